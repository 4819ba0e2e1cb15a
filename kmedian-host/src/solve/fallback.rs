//! The host's own sets, for the values of k where time ran out before any method had answered, or where every
//! answer breaks a rule on sites.

use kmedian_core::problem::sets;
use kmedian_core::{Problem, Vertex, support};
use rand::seq::SliceRandom;

use super::entry::Entry;
use super::names::FALLBACK;
use super::score::unknown;
use super::scoreboard::Scoreboard;
use super::solution::{MethodRun, Status};
use crate::support::clock::Clock;

/// Enters a ranking if `clock` or the rules have left some k without a set. It begins with the largest set that a
/// method gave.
pub(super) fn complete(board: &mut Scoreboard, clock: &Clock) {
    let (problem, ks) = (board.trials.network.problem(), board.trials.ks);
    let was_stopped = (clock.left().is_some() || clock.is_cancelled())
        && board.entries.iter().any(|entry| entry.run.status == Status::Timeout);
    let has_answer = |entry: &Entry| entry.run.status == Status::Ok;
    let was_refused = problem.rules().has_limits() && board.entries.iter().any(has_answer);
    if !(was_stopped || was_refused) || (0..ks.len()).all(|at| board.winner(at).is_some()) {
        return;
    }
    let answers =
        board.entries.iter().flat_map(|entry| entry.sets.iter().flatten().chain([&entry.ranking]));
    // Under capacities, the answers so far are those for which no assignment was found.
    let begun = answers.max_by_key(|set| set.len()).filter(|_| problem.capacities().is_none());
    let mut is_ranked = vec![false; problem.graph().vertex_count()];
    let ranking: Vec<Vertex> = (problem.fixed().iter().chain(begun.into_iter().flatten()).copied())
        .chain(free_sites_by_promise(problem, board.trials.options.seed))
        .filter(|&site| !std::mem::replace(&mut is_ranked[site], true))
        .take(ks[ks.len() - 1])
        .collect();
    let run = MethodRun { seconds: unknown(), ..MethodRun::of_host(FALLBACK) };
    let allowed = |&k: &usize| {
        problem.rules().has_limits().then(|| sets::following(problem, k, &ranking)).flatten()
    };
    let sets = ks.iter().map(allowed).collect();
    board.enter(vec![Entry { run, ranking, sets, scores: Vec::new() }], clock);
}

/// The same before the refiners, so that they have an allowed set to start from.
pub(super) fn start_within_rules(board: &mut Scoreboard, clock: &Clock) {
    let problem = board.trials.network.problem();
    if problem.rules().has_limits() && problem.capacities().is_none() {
        complete(board, clock);
    }
}

/// The largest capacities first, or else the hubs of a shallow graph. Ties go at random, which
/// spreads the sites as the vertices are spread.
fn free_sites_by_promise(problem: Problem, seed: u64) -> Vec<Vertex> {
    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    sites.shuffle(&mut support::rng(seed, 0));
    if problem.capacities().is_some() {
        sites.sort_by(|&a, &b| problem.capacity(b).total_cmp(&problem.capacity(a)));
    } else if problem.metric().shape().is_shallow {
        sites.sort_by_cached_key(|&site| std::cmp::Reverse(problem.graph().degree(site)));
    }
    sites
}
