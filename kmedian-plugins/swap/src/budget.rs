//! What all tiers of a run share.

use kmedian_core::Problem;
use kmedian_core::strategy::{Estimates, Strategy};
use kmedian_core::support::{Rng, Stop};

/// How much a search may do, and its source of chance.
pub struct Budget<'a> {
    pub effort: f64,
    /// Whether the table is one of costs with gaps, where most kicks lose some client and are undone.
    pub is_rugged: bool,
    /// The work for each k.
    pub work: u64,
    /// How many tables each tier gets, each around the sets of the last. On a deep graph it is
    /// also the most sweeps in which a set's centers climb.
    pub rounds: usize,
    pub rng: Rng,
    pub stop: Stop<'a>,
    /// A strategy to take wherever it is valid, for tests.
    pub forced: Option<Strategy>,
}

impl Budget<'_> {
    /// What the strategies for `problem` are chosen from.
    pub fn estimates(&self, problem: Problem) -> Estimates {
        Estimates::of(problem).forcing(self.forced)
    }
}
