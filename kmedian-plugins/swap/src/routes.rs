//! Where routes are missing, a set first reaches as much demand as it can, and then keeps that
//! while its farness falls. No one penalty would rank sets by both and leave digits for the second.

use kmedian_core::cover::{reach_all, shrink};
use kmedian_core::problem::score::set_worths;
use kmedian_core::problem::{Costing, Worth, is_below};
use kmedian_core::{Objective, Problem, Vertex};

use crate::pins::fixed_first;
use crate::tiers::{SCALE_RATIO, Tiers};

/// A tier has at most this many sets, as each takes searches of its own before the tier is known.
const MAX_SETS: usize = 64;
/// Its sets share a penalty, so none has more than this many times the farness of the first.
const MAX_RISE: f64 = 16.0;
/// A search for a set cover may take this much work even at a low effort: some hundredths of a second.
const LEAST_COVER_WORK: u64 = 20_000_000;

/// Lowers the unreached demand of `sets`, which grow in size.
pub fn reach_more(problem: Problem, sets: &mut [Vec<Vertex>], tiers: &mut Tiers) {
    let (least, stop) = (problem.worth(&problem.all_sites()).unreached, tiers.budget.stop);
    let mut open = sets.partition_point(|set| is_below(least, problem.worth(set).unreached));
    let (before, work) = (sets[..open].to_vec(), (tiers.budget.work / 4).max(LEAST_COVER_WORK));
    // If a set cannot reach everybody, no smaller one can.
    while open > 0
        && let Some(set) = reach_all(problem, &sets[open - 1], work, tiers.budget.rng.clone(), stop)
    {
        open -= 1;
        sets[open] = fixed_first(problem, &set);
    }
    let (covering, mut done) = (Costing::covering(problem, f64::INFINITY), 0);
    while done < open && !stop() {
        done += tiers.refine(&covering, &mut sets[done..open]);
    }
    if problem.objective() == Objective::Center {
        // These sets win by their reach, and no other method gets to lower their worst distance.
        for (set, _) in sets.iter_mut().zip(before).filter(|(set, before)| *set != before) {
            let shrunk = shrink(problem, set, work, tiers.budget.rng.clone(), stop, &|_| ());
            *set = fixed_first(problem, &shrunk);
        }
    }
}

/// Lowers the farness of the first few of `sets`, and returns how many of them are done.
pub fn shorten(problem: Problem, sets: &mut [Vec<Vertex>], tiers: &mut Tiers) -> usize {
    let mut before = set_worths(problem, &sets[..sets.len().min(MAX_SETS)]);
    let cost = |worth: &Worth| {
        if problem.rules().is_charged() {
            worth.value / problem.rules().rate
        } else {
            worth.farness
        }
    };
    let most = MAX_RISE * cost(&before[0]);
    before.truncate(before.iter().take_while(|worth| cost(worth) <= most).count());
    let scale = before.iter().map(cost).fold(0.0, f64::max);
    if scale == 0.0 {
        return before.len();
    }
    let mut found = sets[..before.len()].to_vec();
    let count = tiers.refine(&Costing::clipped(problem, scale), &mut found);
    let after = set_worths(problem, &found[..count]);
    for ((set, found), (before, after)) in
        sets.iter_mut().zip(found).zip(before.iter_mut().zip(after))
    {
        if after.beats(before) {
            (*set, *before) = (found, after);
        }
    }
    let is_done = |worth: &&Worth| cost(worth) * SCALE_RATIO >= scale;
    before[..count].iter().take_while(is_done).count()
}
