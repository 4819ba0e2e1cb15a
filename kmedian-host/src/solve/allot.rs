//! Under capacities, gives each k's contenders a thorough assignment, so that its winner has one.

use std::sync::Arc;

use kmedian_core::Vertex;
use kmedian_core::lagrangian::Task;
use kmedian_core::proof;
use kmedian_core::transport::allocation::{Allocation, Allocator, Unassigned};

use super::entry::Entry;
use super::feasibility::Miss;
use super::names::EXHAUSTIVE;
use super::score::Score;
use super::scoreboard::Scoreboard;
use super::scoring::sorted;
use super::solution::MethodRun;
use crate::support::clock::Clock;
use crate::support::progress;

/// A set contends if its quick assignment is within this share of the best, which is about what a
/// thorough one gains. At most this many do for each k.
const MARGIN: f64 = 0.01;
const MAX_CONTENDERS: usize = 3;
/// The share of the time left that the assignments may take if a proof is still to come.
const SHARE_BEFORE_PROOF: f64 = 0.5;

/// Returns the values of k for which no set has an assignment.
pub(super) fn allot(board: &mut Scoreboard, clock: &Clock) -> Vec<Miss> {
    let (problem, ks) = (board.trials.network.problem(), board.trials.ks);
    if problem.capacities().is_none() {
        return Vec::new();
    }
    progress::show("assigning clients within the capacities");
    // Under a time limit, a proof needs some of the time too.
    let clock =
        &clock.share(if board.trials.options.wants_proof() { SHARE_BEFORE_PROOF } else { 1.0 });
    let (allocator, stop) = (Allocator::new(problem), clock.clone().into_stop());
    let (mut misses, mut own) =
        (Vec::new(), Entry::without_answers(MethodRun::of_host(EXHAUSTIVE)));
    let allocate = |set: Vec<Vertex>| Some((allocator.allocate(&set, &stop).ok()?, set));
    let of_k = |&at: &usize| {
        let in_time = contenders(board, at).into_iter().take_while(|_| !stop());
        in_time.filter_map(allocate).collect()
    };
    let places: Vec<usize> = (0..ks.len()).collect();
    let found: Vec<Vec<_>> = allocator.side_by_side(&places, ks[ks.len() - 1], of_k);
    for ((at, &k), found) in ks.iter().enumerate().zip(found) {
        found.into_iter().for_each(|(found, set)| credit(board, at, &set, found.into()));
        // A thorough assignment is no worse than a quick one, so this seldom takes a turn.
        while let Some(entry) = board.leader(at) {
            let (set, known) = (sorted(entry.set(at, k)), entry.allocation(k).cloned());
            if let Some(known) = known {
                credit(board, at, &set, known);
                break;
            }
            let has_answer = board.entries.iter().any(|entry| entry.allocation(k).is_some());
            let found =
                (!(has_answer && stop())).then(|| allocator.allocate(entry.set(at, k), &stop));
            let name = entry.run.name.clone();
            for entry in board.entries.iter_mut().filter(|entry| entry.run.name == name) {
                entry.scores[at] = None;
            }
            found.into_iter().flatten().for_each(|found| credit(board, at, &set, found.into()));
        }
        // If no method gave a set, their errors say more.
        if board.leader(at).is_some() || board.entries.iter().all(|one| one.given(at, k).is_none())
        {
            continue;
        }
        if stop() {
            misses.push(Miss::stopped(k, clock.cause()));
            continue;
        }
        let own_clock = clock.share(1.0 / (ks.len() - at) as f64);
        let timer = |share: f64| own_clock.share(share).into_stop();
        let task = Task { timer: &timer, ..Task::new(board.trials.options.aim_without_gap()) };
        match proof::find_any(&allocator, k, task) {
            Ok((set, found)) => {
                own.sets.resize(ks.len(), None);
                own.sets[at] = Some(set);
                own.allocate(problem, at, k, found.into());
            }
            Err(Unassigned::NotFound) if clock.was_up() || own_clock.is_up() => {
                misses.push(Miss::stopped(k, clock.cause()))
            }
            Err(why) => misses.push(Miss::searched(k, why, problem.rules().has_limits())),
        }
    }
    if !own.sets.is_empty() {
        board.enter_last(own);
    }
    misses
}

/// The sets for value number `at` of k that have no thorough assignment yet and could win with one.
fn contenders(board: &Scoreboard, at: usize) -> Vec<Vec<Vertex>> {
    let k = board.trials.ks[at];
    let reaches_most =
        |score: &Score| board.winner(at).is_none_or(|best| best.score.reaches_as_much_as(*score));
    let value = |entry: &Entry| {
        entry.score(at).filter(reaches_most).map_or(f64::INFINITY, |score| score.value)
    };
    let mut entries: Vec<&Entry> = board.entries.iter().rev().collect();
    entries.sort_by(|a, b| value(a).total_cmp(&value(b)));
    // A quick split assignment that was cut short may be far from the best.
    let margin = if board.trials.network.problem().is_split() { f64::INFINITY } else { MARGIN };
    let limit = entries.first().map_or(0.0, |best| value(best) + margin * value(best).max(1e-300));
    let rules = board.trials.network.image.rules();
    let given = |entry: &&Entry| {
        Some(sorted(entry.given(at, k).filter(|set| rules.breach(set).is_none())?))
    };
    let allotted = entries.iter().filter(|entry| entry.allocation(k).is_some());
    let mut sets: Vec<Vec<Vertex>> = allotted.filter_map(given).collect();
    let done = sets.len();
    for set in entries.iter().filter(|entry| value(entry) <= limit).filter_map(given) {
        if sets.len() < done + MAX_CONTENDERS && !sets.contains(&set) {
            sets.push(set);
        }
    }
    sets.split_off(done)
}

/// Gives `allocation` to every entry whose centers are the ascending `set`, unless it has a better.
fn credit(board: &mut Scoreboard, at: usize, set: &[Vertex], allocation: Arc<Allocation>) {
    let (problem, k) = (board.trials.network.problem(), set.len());
    for entry in &mut board.entries {
        let is_worse = |own: &Arc<Allocation>| allocation.worth.beats(&own.worth);
        if entry.given(at, k).is_some_and(|own| sorted(own) == set)
            && entry.allocation(k).is_none_or(is_worse)
        {
            entry.allocate(problem, at, k, allocation.clone());
        }
    }
}
