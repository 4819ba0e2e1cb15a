//! Rules on the sites of a small problem, drawn from a seed.

use rand::RngExt;

use super::Instance;
use crate::graph::Vertex;
use crate::metric::Cut;
use crate::problem::{Objective, Problem, SiteRules};
use crate::support;

/// An instance with some of opening costs, a limit on spending, on new sites and on groups, and a longest trip.
pub struct Ruled<'a> {
    instance: &'a Instance,
    numbers: SiteRules<'static>,
    opening: Option<Vec<f64>>,
    today: Vec<Vertex>,
    groups: Option<Vec<u32>>,
    cut: Option<Cut<'a>>,
}

impl<'a> Ruled<'a> {
    /// The rules need not allow any set.
    pub fn new(instance: &'a Instance, seed: u64) -> Self {
        let (rng, mut numbers) = (&mut support::rng(seed, 9), SiteRules::default());
        let (vertices, unit) =
            (instance.problem().graph().vertices(), [0.25, 3.0, 0.1, 1e6][rng.random_range(0..4)]);
        let opening: Option<Vec<f64>> = rng
            .random_bool(0.7)
            .then(|| vertices.clone().map(|_| unit * f64::from(rng.random_range(0..9))).collect());
        if opening.is_some() && (instance.objective != Objective::Median || rng.random_bool(0.4)) {
            numbers.spend = Some(unit * f64::from(rng.random_range(0..16)));
        } else if opening.is_some() {
            numbers.rate = [1.0, 1.0, 0.5, 0.3][rng.random_range(0..4)];
        }
        numbers.max_new = rng.random_bool(0.35).then(|| rng.random_range(0..3));
        numbers.group_count = rng.random_range(1..4);
        numbers.per_group =
            [[0, 1], [1, 1], [1, usize::MAX], [1, 2], [0, 2]][rng.random_range(0..5)];
        numbers.max_distance =
            rng.random_bool(0.3).then(|| f64::from(rng.random_range(0..12)) / 2.0);
        Self {
            instance,
            opening,
            today: vertices.clone().filter(|_| rng.random_bool(0.3)).collect(),
            groups: rng.random_bool(0.35).then(|| {
                vertices.map(|_| rng.random_range(0..=numbers.group_count as u32)).collect()
            }),
            cut: numbers
                .max_distance
                .map(|longest| Cut::new(instance.built.metric(), Objective::beyond(longest))),
            numbers,
        }
    }

    /// Borrows it as a problem.
    pub fn problem(&self) -> Problem<'_> {
        let mut rules: SiteRules = self.numbers;
        (rules.opening, rules.today, rules.groups) =
            (self.opening.as_deref(), &self.today, self.groups.as_deref());
        self.cut
            .as_ref()
            .map_or(self.instance.problem(), |cut| self.instance.problem_on(cut))
            .with_rules(rules)
    }
}
