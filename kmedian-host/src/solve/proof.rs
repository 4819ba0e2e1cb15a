//! The host's own part: bounds for `--certify`, and the search of `--exact`.

use std::time::Instant;

use kmedian_core::lagrangian::Task;
use kmedian_core::proof::{self, Certificate, Optimality};
use kmedian_core::{Problem, Vertex};

use super::entry::Entry;
use super::log;
use super::names::{CERTIFY, COVER, EXACT, SIZING};
use super::options::Options;
use super::score::{Score, unknown};
use super::scoreboard::{Scoreboard, Winner};
use super::solution::{MethodRun, Status};
use crate::Result;
use crate::support::clock::Clock;
use crate::support::progress;

/// Bounds each winner on `board`, or proves it under `--exact`, and enters the better sets that it finds.
pub(super) fn prove(board: &mut Scoreboard, clock: &Clock) -> Result<Vec<Certificate>> {
    let (options, problem) = (board.trials.options, board.trials.network.problem());
    let certificate =
        |winner: &Winner| Certificate::new(problem, winner.set.to_vec(), winner.score.worth());
    let winners = board.winners()?;
    let mut certificates: Vec<Certificate> = winners.iter().map(certificate).collect();
    let before: Vec<Score> = winners.iter().map(|winner| winner.score).collect();

    let entry = settle(problem, &mut certificates, options, clock);
    if options.exact
        || entry.scores.iter().flatten().zip(before).any(|(own, before)| own.beats(before))
    {
        board.enter_last(entry);
    }
    Ok(certificates)
}

/// Does the work on `certificates`, and returns their sets as one more method's.
pub(super) fn settle(
    problem: Problem,
    certificates: &mut [Certificate],
    options: &Options,
    clock: &Clock,
) -> Entry {
    let (is_exact, started) = (options.exact, Instant::now());
    progress::show(if is_exact { "proving" } else { "finding bounds" });
    let (timer, report) = (|share| clock.share(share).into_stop(), log::rounds(options));
    let task = Task { timer: &timer, report: &report, ..Task::new(options.aim()) };
    proof::prove(problem, certificates, task);

    let mut entry = entry(problem, certificates, if is_exact { EXACT } else { CERTIFY });
    entry.run.seconds = started.elapsed().as_secs_f64();
    let optimality = Optimality::of(problem);
    if let Some(first) =
        certificates.iter().find(|certificate| is_exact && !optimality.holds(certificate))
    {
        let (status, cause) = why_unproved(first.set.len(), clock);
        (entry.run.status, entry.run.error) = (status, Some(cause));
    }
    entry
}

/// Enters the `set` that the search of `--cover` found, unless a method has one as good.
pub(super) fn enter_cover(board: &mut Scoreboard, set: &[Vertex]) {
    let problem = board.trials.network.problem();
    let worth = problem.worth(set);
    if !board.winners().is_ok_and(|winners| !worth.beats(&winners[0].score.worth())) {
        let mut entry = entry(problem, &[Certificate::new(problem, set.to_vec(), worth)], COVER);
        entry.run.seconds = unknown();
        board.enter_last(entry);
    }
}

/// Enters the `entries` of the search over all sizes. Its own is left out if a method has a set as good.
pub(super) fn enter_sized(board: &mut Scoreboard, entries: Vec<Entry>) {
    for entry in entries {
        let is_matched = board
            .winner(0)
            .is_some_and(|best| entry.score(0).is_none_or(|own| !own.beats(best.score)));
        if entry.run.name != SIZING || !is_matched {
            board.enter_last(entry);
        }
    }
}

/// The sets of `certificates` as one more method's.
pub(super) fn entry(problem: Problem, certificates: &[Certificate], name: &str) -> Entry {
    let mut run = MethodRun::of_host(name);
    let allocation = |one: &Certificate| Some((one.set.len(), one.allocation.clone()?.into()));
    run.record.allocations = certificates.iter().filter_map(allocation).collect();
    let score =
        |certificate: &Certificate| Some(Score::of(problem, certificate.worth, &certificate.set));
    Entry {
        run,
        ranking: Vec::new(),
        sets: certificates.iter().map(|certificate| Some(certificate.set.clone())).collect(),
        scores: certificates.iter().map(score).collect(),
    }
}

fn why_unproved(k: usize, clock: &Clock) -> (Status, String) {
    if clock.was_up() {
        (Status::Timeout, format!("stopped by {} before k = {k} was proved", clock.cause()))
    } else {
        (
            Status::Skipped,
            format!("k = {k} leaves too many sites possible for a proof; its bound stands"),
        )
    }
}
