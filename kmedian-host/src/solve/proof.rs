//! The host's own part: bounds for `--certify`, and the search of `--exact`.

use std::time::Instant;

use kmedian_core::lagrangian::Task;
use kmedian_core::proof::{self, Certificate, Optimality};
use kmedian_core::{Problem, Vertex};

use super::entry::Entry;
use super::log;
use super::names::{CERTIFY, COVER, EXACT};
use super::score::{Score, unknown};
use super::scoreboard::{Scoreboard, Winner};
use super::solution::{MethodRun, Status};
use crate::Result;
use crate::support::clock::Clock;
use crate::support::progress;

/// Bounds each winner on `board`, or proves it under `--exact`, and enters the better sets that it finds.
pub(super) fn prove(board: &mut Scoreboard, clock: &Clock) -> Result<Vec<Certificate>> {
    let (options, is_exact) = (board.trials.options, board.trials.options.exact);
    let (problem, started) = (board.trials.network.problem(), Instant::now());
    let certificate =
        |winner: &Winner| Certificate::new(problem, winner.set.to_vec(), winner.score.worth());
    let winners = board.winners()?;
    let mut certificates: Vec<Certificate> = winners.iter().map(certificate).collect();
    let before: Vec<Score> = winners.iter().map(|winner| winner.score).collect();

    progress::show(if is_exact { "proving" } else { "finding bounds" });
    let (timer, report) = (|share| clock.share(share).into_stop(), log::rounds(options));
    let task = Task { timer: &timer, report: &report, ..Task::new(options.aim()) };
    proof::prove(problem, &mut certificates, task);

    let mut entry = entry(problem, &certificates, if is_exact { EXACT } else { CERTIFY });
    entry.run.seconds = started.elapsed().as_secs_f64();
    let optimality = Optimality::of(problem);
    if let Some(first) =
        certificates.iter().find(|certificate| is_exact && !optimality.holds(certificate))
    {
        let (status, cause) = why_unproved(first.set.len(), clock);
        (entry.run.status, entry.run.error) = (status, Some(cause));
    }
    if is_exact || entry.scores.iter().flatten().zip(before).any(|(own, before)| own.beats(before))
    {
        board.enter_last(entry);
    }
    Ok(certificates)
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

/// The sets of `certificates` as one more method's.
fn entry(problem: Problem, certificates: &[Certificate], name: &str) -> Entry {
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
