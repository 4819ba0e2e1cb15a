//! The rounds of one tier: build a table, search it, and keep what the graph confirms.

use std::collections::HashMap;

use kmedian_core::problem::{Rules, score};
use kmedian_core::search::median::median;
use kmedian_core::search::sample;
use kmedian_core::search::table::Searchable;
use kmedian_core::strategy::{MAX_MOVING, Strategy};
use kmedian_core::support::Stop;
use kmedian_core::{Problem, Vertex};
use rand::RngExt;

use crate::budget::Budget;
use crate::shortlist::Shortlist;
use crate::{pricing, search};

/// If one in this many of a table's sets turn out worse on the graph, that is no chance. The tier
/// then gets a table this much larger, which is about what a wide reach needs.
const MISLED_SHARE: usize = 5;
const REGROWTH: usize = 4;
/// Where swaps have improved the largest set by more than this share, hubs overlap in ways that swaps alone do
/// not sort out. The sets with at least the second share of its size then get a table from pricing.
const HARD: f64 = 0.001;
const PRICED_SHARE: f64 = 0.6;

/// Improves `sets`, which grow in size and start with the fixed sites, with `work` for each.
pub fn refine(
    problem: Problem,
    sets: &mut [Vec<Vertex>],
    work: u64,
    budget: &mut Budget,
    propose: &(dyn Fn(&[Vertex]) + Sync),
) {
    let (mut growth, mut rounds) = (1, 0..budget.rounds);
    let mut search = Search { problem, sets, propose, gain: 0.0 };
    while rounds.next().is_some() {
        let Some(Shortlist { table, starts, strategy, is_sampled }) =
            Shortlist::new(problem, search.sets, growth, budget)
        else {
            return;
        };
        let rounds_sharing = if strategy == Strategy::Complete { 1 } else { budget.rounds };
        let work = (strategy.budgets().search_share * work as f64) as u64 / rounds_sharing as u64;
        let found = search.improve(&*table, 0, &starts, None, work, budget);
        drop(table);
        let (has_found, misled) = (!found.is_empty(), search.keep(found));
        // A table around the same sets would hold little that is new.
        let is_spent = !is_sampled && !has_found && budget.effort <= 1.0;
        // A narrow table flatters sets that leave clients out of its reach.
        if strategy != Strategy::Complete
            && !is_sampled
            && growth == 1
            && misled * MISLED_SHARE >= search.sets.len()
        {
            (growth, rounds.end) = (REGROWTH, rounds.end + 1);
        }
        if strategy == Strategy::Complete || is_spent || rounds.is_empty() {
            if strategy == Strategy::Radii && search.gain > HARD {
                search.by_pricing(strategy, work, budget);
            }
            return;
        }
    }
}

/// The sets of a tier while they improve.
struct Search<'a> {
    problem: Problem<'a>,
    sets: &'a mut [Vec<Vertex>],
    propose: &'a (dyn Fn(&[Vertex]) + Sync),
    /// The share by which the largest has improved.
    gain: f64,
}

impl Search<'_> {
    /// Searches `table` from the `known` sets, which stand for its own from the place `first` on. A `rounded` set
    /// takes the place of the largest as a start. Returns the sets that got better, each with its place.
    fn improve(
        &self,
        table: &dyn Searchable,
        first: usize,
        known: &[Vec<u32>],
        rounded: Option<Vec<u32>>,
        work: u64,
        budget: &mut Budget,
    ) -> Vec<(usize, Vec<Vertex>)> {
        let rules = Rules::among(self.problem, self.sets[first].len(), table.sites());
        let mut starts = known.to_vec();
        starts.last_mut().into_iter().zip(rounded).for_each(|(start, rounded)| *start = rounded);
        let found = search::improve(table, &rules, &starts, work, budget);
        let value = |open: &[u32]| table.value(open) - rules.charges(open);
        let is_new = |&at: &usize| value(&found[at]) > value(&known[at]);
        (0..known.len())
            .filter(is_new)
            .map(|at| (first + at, table.set(self.problem.fixed(), &found[at])))
            .collect()
    }

    /// Takes those of the sets `found` that are better on the graph. Returns how many were worse.
    fn keep(&mut self, found: Vec<(usize, Vec<Vertex>)>) -> usize {
        let pairs: Vec<_> = found.iter().flat_map(|(at, new)| [&self.sets[*at], new]).collect();
        let (scores, mut misled) = (score::costs(self.problem, &pairs), 0);
        for ((at, new), &[before, after]) in found.into_iter().zip(scores.as_chunks().0) {
            misled += usize::from(after > before);
            if after < before {
                (self.propose)(&new);
                self.sets[at] = new;
                self.gain += if at + 1 == self.sets.len() {
                    (before - after) / self.problem.size(before)
                } else {
                    0.0
                };
            }
        }
        misled
    }

    /// Searches once more in tables from [`pricing`], from the largest sets down while that finds better ones.
    fn by_pricing(&mut self, strategy: Strategy, work: u64, budget: &mut Budget) -> Option<()> {
        let (fixed, mut end) = (self.problem.fixed().len(), self.sets.len());
        loop {
            let least = PRICED_SHARE * self.sets[..end].last()?.len() as f64;
            let first = self.sets.partition_point(|set| (set.len() as f64) < least);
            let (layout, rounded) =
                pricing::relaxed(self.problem, strategy, &self.sets[first..end], budget)?;
            let numbers: HashMap<Vertex, u32> =
                layout.table().sites().iter().copied().zip(0..).collect();
            let number = |set: &Vec<Vertex>| {
                set[fixed..].iter().map(|site| numbers.get(site).copied()).collect()
            };
            let known = self.sets[first..end].iter().map(number).collect::<Option<Vec<_>>>()?;
            let found = self.improve(layout.table(), first, &known, Some(rounded), work, budget);
            drop(layout);
            let count = found.len();
            end = (self.keep(found) < count).then_some(first)?;
        }
    }
}

/// One center alone would need a table of all distances, so it is improved on the graph. It
/// becomes the best one if the problem `is_small`.
pub fn refine_single(problem: Problem, set: &mut [Vertex], is_small: bool, stop: Stop) {
    let found = median(problem, if is_small { u64::MAX } else { 0 }, stop);
    if found.farness < problem.farness(set) {
        set[0] = found.site;
    }
}

/// Improves a large `set` by moving a few near centers at a time while the others stay.
pub fn refine_in_parts(problem: Problem, set: &mut Vec<Vertex>, budget: &mut Budget) {
    let (graph, fixed) = (problem.graph(), problem.fixed().len());
    let mut places = vec![0; graph.vertex_count()];
    let root = Vertex(budget.rng.random_range(0..places.len() as u32));
    sample::tour(problem, &[root])
        .into_iter()
        .enumerate()
        .for_each(|(place, vertex)| places[vertex] = place);
    set[fixed..].sort_by_key(|&center| places[center]);
    let parts = (set.len() - fixed).div_ceil(MAX_MOVING);
    for _ in 0..parts {
        // The part that moves comes back at the end of the set, so the next one is first.
        let moving: Vec<Vertex> =
            set.drain(fixed..fixed + (set.len() - fixed).div_ceil(parts)).collect();
        let mut staying = set.clone();
        staying.sort_unstable();
        let mut sets = [[staying.clone(), moving].concat()];
        refine(
            problem.with_fixed(&staying),
            &mut sets,
            budget.work / parts as u64,
            budget,
            &|_| (),
        );
        set.extend(&sets[0][staying.len()..]);
    }
}
