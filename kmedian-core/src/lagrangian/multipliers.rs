//! Multipliers with an upper bound on every site's gain, from which a bound follows for every k.

use foldhash::HashMap;

use super::pricing::GainBounds;
use crate::graph::Vertex;
use crate::problem::{Choice, Granularity, Problem, Rules};

pub(super) struct Multipliers {
    /// Each client's multiplier. None is above the distance to a fixed site.
    pub values: Vec<f64>,
    /// The sum of demand times multiplier.
    pub total: f64,
    pub gains: GainBounds,
    /// The sets that they were found for.
    pub rules: Rules,
    /// The sites that the linear relaxation opened, and how far.
    pub openings: HashMap<Vertex, f64>,
}

impl Multipliers {
    pub fn new(problem: Problem, k: usize, values: Vec<f64>, mut gains: GainBounds) -> Self {
        problem.fixed().iter().for_each(|&site| gains.values[site] = 0.0);
        let (total, rules) = (problem.weigh(&values), Rules::of(problem, k));
        Self { values, total, gains, rules, openings: HashMap::default() }
    }

    /// Each client's distance to its nearest neighbour, which it pays unless it is a center.
    pub fn of_neighbors(problem: Problem, k: usize) -> Self {
        let values = problem.neighbor_distances();
        let gains = problem.graph().vertices().map(|site| problem.demand(site) * values[site]);
        let gains = GainBounds::exact(gains.collect());
        Self::new(problem, k, values, gains)
    }

    /// The set that the subproblem chooses.
    pub fn choice(&self) -> Choice {
        self.rules.best(&self.gains.values)
    }

    /// The bounds for 0 to `most` free centers, as far as there are so many sites.
    pub fn bounds_by_size(&self, most: usize, granularity: Granularity) -> Vec<f64> {
        let gains = self.rules.best_by_size(&self.gains.values, most);
        gains.into_iter().map(|gain| granularity.bound(self.total, gain)).collect()
    }

    /// About the memory that they take.
    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.values[..]) + size_of_val(self.rules.states())
    }
}
