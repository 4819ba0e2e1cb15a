//! What all tiers of a run share.

use kmedian_core::strategy::{Estimates, Strategy, Work};
use kmedian_core::support::{Rng, Stop};
use kmedian_core::{Objective, Problem};

/// The work of a run at effort 1, a few seconds, after which kicks rarely pay. With fewer passes a large
/// graph would get no kicks, and more would take minutes there.
const RUN_WORK: Work = Work::new(4e9, 50.0);
/// A run with fewer values of k than this does less work in all, as one k cannot use it.
const FULL_KS: usize = 4;
/// With at most this many values of k, each tier gets a second table around its new sets. With
/// more, the neighbouring sets already bring variety.
const FEW_KS: usize = 12;
/// The share of the effort that is spent under the center objective, where a better median is
/// hardly a better set.
const CENTER_EFFORT: f64 = 0.01;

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
    /// The passes over all values of k that have begun.
    pub passes: usize,
    pub rng: Rng,
    pub stop: Stop<'a>,
    /// A strategy to take wherever it is valid, for tests.
    pub forced: Option<Strategy>,
}

impl Budget<'_> {
    /// Makes it that of a pass with this `effort` over so many values of k.
    pub fn spend(&mut self, effort: f64, problem: Problem, ks: usize) {
        self.passes += 1;
        self.effort =
            if problem.objective() == Objective::Center { CENTER_EFFORT * effort } else { effort };
        self.work = (self.effort * RUN_WORK.on(problem) as f64 / ks.max(FULL_KS) as f64) as u64;
        self.rounds = if ks <= FEW_KS { 2 } else { 1 } + self.effort.max(1.0).log2() as usize;
    }

    /// What the strategies for `problem` are chosen from.
    pub fn estimates(&self, problem: Problem) -> Estimates {
        Estimates::of(problem).forcing(self.forced)
    }
}
