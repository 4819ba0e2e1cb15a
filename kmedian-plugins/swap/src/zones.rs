//! The search on zones, for road networks and points.
//!
//! A few rounds of column generation show which sites belong together in a good set. Rounding the
//! linear relaxation finds that set in the table, and each center then climbs to its best vertex on the
//! graph. A round costs a sample, the columns of the new sites, and one solve for each set that it rounds.
//! On a large graph the rounds run on a [`Coarse`] problem, and only the last climb is on the graph itself.

use kmedian_core::lagrangian::generation::{ColumnGeneration, Purpose};
use kmedian_core::lagrangian::program::Layout;
use kmedian_core::lagrangian::program::volume::Volume;
use kmedian_core::lagrangian::rounding::Rounding;
use kmedian_core::problem::{Coarse, Rules, score};
use kmedian_core::search::climb::Climber;
use kmedian_core::strategy::Strategy;
use kmedian_core::support;
use kmedian_core::{Problem, Vertex};
use rand::RngExt;
use rayon::prelude::*;

use crate::budget::Budget;

/// A coarser problem has so many patches for each center. With fewer, it favours sets that no climb can mend.
const PATCHES: usize = 400;
/// A coarse problem is searched twice, each time with a k's work divided by this. The second search has other zones, and
/// a better set to lay them out on.
const COARSE_PARTS: u64 = 4;
/// So many rounds come before the budget's, to bring the sites of a good set into the master.
/// Each of the budget's rounds brings a search, and the last two rounds always do.
const EXPLORING_ROUNDS: usize = 2;
/// The steps of one solve. The favourite sites are clear long before the bound is tight.
const STEPS: usize = 200;
/// They aim at least this share of the farness above the bound, which zones can lift past the farness itself.
const LEAST_AIM: f64 = 0.003;
/// Annealing takes one in this many parts of a k's work, as rounding leaves it little to find.
const ANNEALING_SHARE: u64 = 40;
/// The last two rounds dive for this share of a k's work: in the first pass if the cells are small, and in any later one.
const FIRST_DIVING: f64 = 0.02;
const LATER_DIVING: f64 = 0.25;
/// Where clients pay all or nothing, gains have many more peaks, and it is the dives that find the set.
const STEP_EXPLORING_ROUNDS: usize = 6;
const STEP_DIVING: f64 = 1.5;

/// If the first set's farness falls below this share, which it seldom does from greedy's start, the
/// cells that the search was laid out on were poor. It starts again, up to this many times in all.
const POOR_START: f64 = 0.85;
const MAX_STARTS: usize = 4;
/// It also starts again if the sets have gained this share and are still as far above the table's bound. The table
/// then flatters sets that leave clients beyond the reach of the old cells.
const MISLEADING: f64 = 0.03;

/// Improves `sets`, which are close in size, ascending, and start with the fixed sites.
pub fn refine(
    problem: Problem,
    sets: &mut [Vec<Vertex>],
    budget: &mut Budget,
    propose: &(dyn Fn(&[Vertex]) + Sync),
) {
    // Later passes look for what a coarser problem cannot show.
    let coarse = (budget.passes == 1)
        .then(|| Coarse::of(problem, PATCHES * sets[sets.len() - 1].len(), &sets.concat()));
    let Some(coarse) = coarse.flatten() else { return search(problem, sets, budget, propose) };
    let mut found: Vec<Vec<Vertex>> = sets.iter().map(|set| coarse.lower(set)).collect();
    let work = budget.work;
    budget.work /= COARSE_PARTS;
    coarse.solve(|problem| {
        let propose = |set: &[Vertex]| propose(&coarse.lift(set));
        (0..2).for_each(|_| search(problem, &mut found, budget, &propose));
    });
    budget.work = work;
    let (seed, sweeps, stop) = (budget.rng.random(), budget.rounds, budget.stop);
    let polish = |(task, set): (usize, &Vec<Vertex>)| {
        let mut set = coarse.lift(set);
        (Climber::new(problem, support::rng(seed, task as u64)).polish(&mut set, sweeps, stop), set)
    };
    let (before, polished): (_, Vec<_>) = rayon::join(
        || score::costs(problem, sets),
        || found.par_iter().enumerate().with_max_len(1).map(polish).collect(),
    );
    for ((set, before), (after, new)) in sets.iter_mut().zip(before).zip(polished) {
        if after < before {
            *set = new;
        }
        propose(set);
    }
}

/// The same on the vertices of `problem` itself.
fn search(
    problem: Problem,
    sets: &mut [Vec<Vertex>],
    budget: &mut Budget,
    propose: &(dyn Fn(&[Vertex]) + Sync),
) {
    let (mut farness, stop) = (score::costs(problem, sets), budget.stop);
    for _ in (0..MAX_STARTS).take_while(|_| !stop()) {
        let before = farness[0];
        let gap = search_around(problem, sets, &mut farness, budget, propose);
        let gain = (before - farness[0]) / problem.size(before);
        let was_poor = gain > 1.0 - POOR_START || gain > MISLEADING && gap > MISLEADING;
        if !was_poor {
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
    let mut generation =
        ColumnGeneration::new(problem, Strategy::Zones, &sets[0], centers, Purpose::Search);
    let has_few_sites = generation.has_few_sites();
    let exploring = if problem.is_step() { STEP_EXPLORING_ROUNDS } else { EXPLORING_ROUNDS };
    let diving = match (problem.is_step(), budget.passes) {
        (true, _) => STEP_DIVING,
        (false, 1) if has_few_sites => FIRST_DIVING,
        (false, 1) => 0.0,
        (false, _) => LATER_DIVING,
    };
    let rounds = budget.rounds + if has_few_sites { 0 } else { exploring };
    let mut gap = 0.0;
    for round in 0..rounds {
        generation.sample(&mut budget.rng, stop);
        let layout =
            generation.extend(&sets.concat(), sets[last].len() - fixed, &mut budget.rng, stop);
        let Some(layout @ Layout::Distances(table)) = &layout else { break };
        // A table that had no room for the sets' own centers may allow no set.
        if !sets.iter().all(|set| Rules::among(problem, set.len(), &table.sites).is_feasible()) {
            break;
        }
        let (start, paces) = (generation.master.start(layout), table.paces());
        let solve = |at: usize| {
            let rules = Rules::among(problem, sets[at].len(), &table.sites);
            let (known, least) =
                (table.empty_farness - farness[at], LEAST_AIM * problem.size(farness[at]));
            let volume =
                Volume { rows: &table.rows, columns: &table.columns, paces: &paces, rules: &rules };
            volume.solve(start.clone(), STEPS, &|most| known.min(most - least), stop)
        };
        // The master follows the middle k. Each other k is solved only when its set is rounded.
        let (solution, seed) = (solve(middle), budget.rng.random());
        // A table of every site and client leaves nothing for a climb on the graph.
        let is_whole = has_few_sites && generation.master.zone_size() == 1.0;
        let round_off = |(task, at): (usize, usize)| {
            let own = (at != middle).then(|| solve(at));
            let rounding = Rounding {
                problem,
                table,
                solution: own.as_ref().unwrap_or(&solution),
                has_few_sites,
                annealing: budget.work / ANNEALING_SHARE,
                diving: if round + 2 >= rounds { (diving * budget.work as f64) as u64 } else { 0 },
                climbs: if is_whole { 0 } else { budget.rounds },
            };
            (at, rounding.set(&sets[at], farness[at], &mut support::rng(seed, task as u64), stop))
        };
        let found: Vec<_> = rounded(sets.len(), rounds - round, budget.rounds)
            .into_par_iter()
            .enumerate()
            .with_max_len(1)
            .filter(|_| !stop())
            .map(round_off)
            .collect();
        for (at, (set, score)) in found {
            if score < farness[at] {
                propose(&set);
                (farness[at], sets[at]) = (score, set);
            }
        }
        gap = (farness[middle] - (table.empty_farness - solution.most))
            / problem.size(farness[middle]);
        generation.master.adopt(layout, &solution, &sets.concat());
    }
    gap
}

/// Which of `count` sets are rounded when so many rounds are `left`, of which the last `searching` do so.
/// The last round takes them all. Earlier ones take the smallest and the largest, which brings their
/// climbed centers into the master. A single set gets two tries each time.
fn rounded(count: usize, left: usize, searching: usize) -> Vec<usize> {
    match left {
        1 if count > 1 => (0..count).collect(),
        _ if left <= searching.max(2) => vec![0, count - 1],
        _ => Vec::new(),
    }
}
