//! The search on a large, deep graph, such as a road network.
//!
//! Tuned prices show which sites belong together in a good set. Annealing among those finds the
//! set in a table of zones, and each center then climbs to its best vertex on the graph.

use kmedian_sdk::rayon::prelude::*;
use kmedian_sdk::unstable::lagrangian::relaxation::Relaxation;
use kmedian_sdk::unstable::problem::score;
use kmedian_sdk::unstable::rand::RngExt;
use kmedian_sdk::unstable::search::climb::Climber;
use kmedian_sdk::unstable::search::table::Searchable;
use kmedian_sdk::unstable::support;
use kmedian_sdk::{Problem, Vertex};

use crate::budget::Budget;

/// So many rounds come before the budget's, to bring the sites of a good set into the working set.
/// Each of the budget's rounds brings a search, and the last two rounds always do.
const EXPLORING_ROUNDS: usize = 2;
/// The steps of one tuning. The favourite sites are clear long before the bound is tight.
const STEPS: usize = 200;
/// Annealing takes one in this many parts of a k's work, as rounding leaves it little to find.
const ANNEALING_SHARE: u64 = 40;
/// The last round dives for this share of a k's work, if the cells are small.
const DIVING: f64 = 0.02;
/// Where clients pay all or nothing, gains have many more peaks, and it is the dives that find the set.
const STEP_EXPLORING_ROUNDS: usize = 4;
const STEP_DIVING: f64 = 0.7;

/// If the first set's farness falls below this share, which it seldom does from greedy's start, the
/// cells that the search was laid out on were poor. It starts again, up to this many times in all.
const POOR_START: f64 = 0.85;
const MAX_STARTS: usize = 4;
/// So it does if the sets have gained this share and are still as far above the table's bound. The table
/// then flatters sets that leave clients beyond the reach of the old cells.
const MISLEADING: f64 = 0.03;

/// Improves `sets`, which are close in size, ascending, and start with the fixed sites.
pub fn refine(
    problem: Problem,
    sets: &mut [Vec<Vertex>],
    budget: &mut Budget,
    propose: &(dyn Fn(&[Vertex]) + Sync),
) {
    let mut farness = score::sets(problem, sets);
    for _ in 0..MAX_STARTS {
        let before = farness[0];
        let gap = search_around(problem, sets, &mut farness, budget, propose);
        let gain = (before - farness[0]) / problem.size(before);
        let was_poor = gain > 1.0 - POOR_START || gain > MISLEADING && gap > MISLEADING;
        if !was_poor || (budget.stop)() {
            return;
        }
    }
}

/// One search, on the cells of the first of `sets`. It keeps their `farness` up to date, and returns the
/// share by which the middle one is above the bound of its last table.
fn search_around(
    problem: Problem,
    sets: &mut [Vec<Vertex>],
    farness: &mut [f64],
    budget: &mut Budget,
    propose: &(dyn Fn(&[Vertex]) + Sync),
) -> f64 {
    let (fixed, stop, middle, last) =
        (problem.fixed().len(), budget.stop, sets.len() / 2, sets.len() - 1);
    let centers = sets[middle].len();
    let mut relaxation = Relaxation::new(problem, &sets[0], centers);
    let has_all_sites = relaxation.has_few_sites(centers);
    let (exploring, diving) = match problem.is_step() {
        true => (STEP_EXPLORING_ROUNDS, STEP_DIVING),
        false => (EXPLORING_ROUNDS, DIVING),
    };
    let rounds = budget.rounds + if has_all_sites { 0 } else { exploring };
    let mut gap = 0.0;
    for round in 0..rounds {
        relaxation.admit(sets.concat(), usize::MAX, stop);
        relaxation.explore(centers, round == 0, &mut budget.rng, stop);
        let Some(table) = (!stop())
            .then(|| relaxation.table())
            .filter(|table| table.sites.len() + fixed >= sets[last].len())
        else {
            break;
        };
        let tune =
            |at: usize| relaxation.tune(&table, sets[at].len() - fixed, farness[at], STEPS, stop);
        let (tuned, seed) = (tune(middle), budget.rng.random());
        let search = |(task, at): (usize, usize)| {
            let (own, mut rng) =
                ((at != middle).then(|| tune(at)), support::rng(seed, task as u64));
            let (cell, work) =
                (problem.size(farness[at]) / sets[at].len() as f64, budget.work / ANNEALING_SHARE);
            let tuned = own.as_ref().unwrap_or(&tuned);
            let mut open = tuned.search(&table, &sets[at], cell, work, &mut rng, stop);
            if round + 1 == rounds {
                open =
                    tuned.dive(&table, open, (diving * budget.work as f64) as u64, &mut rng, stop);
            }
            let mut set = table.set(problem.fixed(), &open);
            let sweeps =
                if has_all_sites && relaxation.zone_size() == 1.0 { 0 } else { budget.rounds };
            (at, Climber::new(problem, rng).polish(&mut set, sweeps, stop), set)
        };
        // Early searches serve to bring exact peaks into the working set. A single k gets two tries.
        let searched: Vec<usize> = match rounds - round {
            1 if last > 0 => (0..=last).collect(),
            left if left <= budget.rounds.max(2) => vec![0, last],
            _ => Vec::new(),
        };
        let found: Vec<_> = searched
            .into_par_iter()
            .enumerate()
            .with_max_len(1)
            .filter(|_| !stop())
            .map(search)
            .collect();
        for (at, score, set) in found {
            if score < farness[at] {
                propose(&set);
                (farness[at], sets[at]) = (score, set);
            }
        }
        gap = (farness[middle] - tuned.bound) / problem.size(farness[middle]);
        relaxation.adopt(&table, &tuned, &sets.concat());
    }
    gap
}
