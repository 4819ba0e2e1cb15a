//! The rounds of one tier: build a table, search it, and keep what the graph confirms.

use kmedian_core::problem::{Rules, score};
use kmedian_core::search::median::median;
use kmedian_core::search::sample;
use kmedian_core::strategy::{MAX_MOVING, Strategy};
use kmedian_core::support::Stop;
use kmedian_core::{Problem, Vertex};
use rand::RngExt;

use crate::budget::Budget;
use crate::search;
use crate::shortlist::Shortlist;

/// If one in this many of a table's sets turn out worse, more than chance would make so, the tier
/// gets a table this much larger, which is about what a wide reach needs.
const MISLED_SHARE: usize = 5;
const REGROWTH: usize = 4;

/// Improves `sets`, which grow in size and start with the fixed sites, with `work` for each.
pub fn refine(
    problem: Problem,
    sets: &mut [Vec<Vertex>],
    work: u64,
    budget: &mut Budget,
    propose: &(dyn Fn(&[Vertex]) + Sync),
) {
    let (mut growth, mut rounds) = (1, 0..budget.rounds);
    while rounds.next().is_some() {
        let Some(Shortlist { table, starts, strategy, is_sampled }) =
            Shortlist::new(problem, sets, growth, budget)
        else {
            return;
        };
        let rounds_sharing = if strategy == Strategy::Complete { 1 } else { budget.rounds };
        let work = (strategy.budgets().search_share * work as f64) as u64 / rounds_sharing as u64;
        let rules = Rules::among(problem, sets[0].len(), table.sites());
        let found = search::improve(&*table, &rules, &starts, work, budget);
        let value = |open: &[u32]| table.value(open) - rules.charges(open);
        let is_new = |&at: &usize| value(&found[at]) > value(&starts[at]);
        let new = |at: usize| (at, table.set(problem.fixed(), &found[at]));
        let found: Vec<_> = (0..sets.len()).filter(is_new).map(new).collect();
        drop(table);
        let pairs: Vec<_> = found.iter().flat_map(|(at, new)| [&sets[*at], new]).collect();
        let (scores, mut misled) = (score::costs(problem, &pairs), 0);
        let has_found = !found.is_empty();
        for ((at, new), &[before, after]) in found.into_iter().zip(scores.as_chunks().0) {
            misled += usize::from(after > before);
            if after < before {
                propose(&new);
                sets[at] = new;
            }
        }
        // A table of radii around the same sets would hold little that is new.
        let is_spent = strategy.uses_radii() && !has_found && budget.effort <= 1.0;
        if strategy == Strategy::Complete || is_spent {
            return;
        }
        // A narrow table flatters sets that leave clients out of its reach.
        if !is_sampled && growth == 1 && misled * MISLED_SHARE >= sets.len() {
            (growth, rounds.end) = (REGROWTH, rounds.end + 1);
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
