//! How narrow a gap a certificate works for.

use crate::problem::Problem;

/// A gap that the user has named gets this many times the branching: about a minute.
const NAMED_EFFORT: u64 = 8;
/// A named gap is narrowed by this share, so that rounding leaves the result inside it.
const SAFETY: f64 = 1e-6;

/// What ends the work on a certificate.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Aim {
    /// More work no longer pays.
    Fair,
    /// The gap is this share of the bound.
    Named(f64),
    /// As `Fair`, but nothing is narrowed, as a whole search follows.
    Prices,
}

/// A gap, and an amount of work that goes with it.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub gap: f64,
    pub work: u64,
}

impl Aim {
    pub fn new(gap: Option<f64>) -> Self {
        gap.map_or(Self::Fair, Self::Named)
    }

    /// The limit on a search that would be `fair` if no gap were named.
    pub fn work(self, fair: u64) -> u64 {
        if let Self::Named(_) = self { NAMED_EFFORT * fair } else { fair }
    }

    /// The least bound within the named gap of a `cost`, or else the cost.
    pub fn below(self, cost: f64) -> f64 {
        cost / (1.0 + self.gap(&[], 0))
    }

    /// The gap at which tuning ends once it has done `work`. Unless one is named, it is that of the
    /// last of `stages` whose work is done.
    pub fn gap(self, stages: &[Stage], work: u64) -> f64 {
        match self {
            Self::Named(gap) => gap * (1.0 - SAFETY),
            _ => stages.iter().rfind(|stage| stage.work <= work).map_or(0.0, |stage| stage.gap),
        }
    }

    /// Whether the user has named a gap, and `bound` lies within it of `farness`.
    pub fn is_met(self, problem: Problem, farness: f64, bound: f64) -> bool {
        matches!(self, Self::Named(_)) && bound >= within(self.gap(&[], 0), problem, farness)
    }

    /// The gap that branching works for, and the work that it may take. It is `fair` unless a gap is named.
    pub fn narrowing(self, fair: Stage) -> Option<Stage> {
        match self {
            Self::Named(_) => Some(Stage { gap: self.gap(&[], 0), work: self.work(fair.work) }),
            Self::Fair => Some(fair),
            Self::Prices => None,
        }
    }
}

/// The least bound whose gap to `farness` is at most this share of the bound's size.
pub(crate) fn within(gap: f64, problem: Problem, farness: f64) -> f64 {
    // Where the value is a gain, the size grows as the bound falls.
    let sign = if farness < problem.zero() { -1.0 } else { 1.0 };
    farness - problem.size(farness) * gap / (1.0 + sign * gap)
}
