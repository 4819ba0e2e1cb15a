//! What `--verbose` says: a line on standard error for each stage of a run, and each round of a proof.

use std::time::Instant;

use kmedian_core::lagrangian::Progress;

use super::options::Options;
use super::scoreboard::Scoreboard;
use super::solution::Solution;
use crate::support::numbers::percent_above;
use crate::support::progress;
use crate::support::text::{amount, fixed};

/// Says how each k will be searched and bounded.
pub(super) fn strategies(options: &Options, ks: &[usize], names: &[&str]) {
    let pairs: Vec<_> = ks.iter().zip(names).filter(|_| options.verbose).collect();
    for run in pairs.chunk_by(|a, b| a.1 == b.1) {
        let ks = match run {
            [(first, _), .., (last, _)] => format!("{first} to {last}"),
            _ => run[0].0.to_string(),
        };
        progress::say("strategy", format!("k = {ks}, {}", run[0].1));
    }
}

/// Says the best value for each k after a `stage` that began at `started`.
pub(super) fn stage(stage: &str, board: &Scoreboard, started: Instant) {
    let (ks, seconds) = (board.trials.ks, fixed(started.elapsed().as_secs_f64(), 2));
    for (at, k) in ks.iter().enumerate().filter(|_| board.trials.options.verbose) {
        let found = board
            .winner(at)
            .map(|best| format!("value {} by {}", amount(best.score.value), best.method));
        progress::say(
            stage,
            format!("k = {k}, {seconds} s, {}", found.as_deref().unwrap_or("no set")),
        );
    }
}

/// Says what each result has come to.
pub(super) fn results(options: &Options, solution: &Solution) {
    for best in solution.results.iter().filter(|_| options.verbose) {
        let bound = best.bound.map(|bound| bound_and_gap(best.value, bound)).unwrap_or_default();
        progress::say("result", format!("k = {}, value {}{bound}", best.k, amount(best.value)));
    }
}

/// What a proof reports its rounds to. The seconds count from now.
pub(super) fn rounds(options: &Options) -> impl Fn(Progress) + Sync + use<> {
    let (is_verbose, started) = (options.verbose, Instant::now());
    move |Progress { k, stage, work, value, bound }| {
        let standing = format!("value {}{}", amount(value), bound_and_gap(value, bound));
        progress::show(format!("k = {k}: {standing}"));
        if is_verbose {
            let seconds = fixed(started.elapsed().as_secs_f64(), 2);
            progress::say(stage, format!("k = {k}, {seconds} s, work {work:.1e}, {standing}"));
        }
    }
}

fn bound_and_gap(value: f64, bound: f64) -> String {
    let gap = percent_above(value, bound).abs();
    let gap = if gap.is_finite() { format!(", gap {}%", fixed(gap, 3)) } else { String::new() };
    format!(", bound {}{gap}", amount(bound))
}
