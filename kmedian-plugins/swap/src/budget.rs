//! What all tiers of a run share.

use kmedian_sdk::Problem;
use kmedian_sdk::unstable::support::{Rng, Stop};

/// From this much work in one pass, building tables takes longer than searching them.
const HUGE_PASS: u64 = 5_000_000;

/// Whether `problem` calls for fewer and smaller tables.
pub fn is_huge(problem: Problem) -> bool {
    problem.metric().pass_work() >= HUGE_PASS
}

/// How much a search may do, and its source of chance.
pub struct Budget<'a> {
    pub effort: f64,
    /// How long a search waits for a kick that pays, as a multiple of the usual.
    pub patience: f64,
    /// The work for each k.
    pub work: u64,
    /// How many tables each tier gets, each around the sets of the last. On a deep graph it is
    /// also the most sweeps in which a set's centers climb.
    pub rounds: usize,
    pub rng: Rng,
    pub stop: Stop<'a>,
}
