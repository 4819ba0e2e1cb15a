//! The best set known for one k, and the lower bound beside it.

use crate::graph::Vertex;
use crate::problem::Granularity;

/// A set, and what is proved about its size.
#[derive(Clone, Debug)]
pub struct Incumbent {
    /// The best set known, the fixed sites among it.
    pub set: Vec<Vertex>,
    /// Its farness. Here and in all of the relaxation, that includes any charges: it is the [cost](crate::Problem::cost).
    pub farness: f64,
    /// No set of that size has a lower farness.
    pub lower_bound: f64,
    is_closed: bool,
}

impl Incumbent {
    /// Nothing is proved yet.
    pub fn new(set: Vec<Vertex>, farness: f64) -> Self {
        Self { set, farness, lower_bound: 0.0, is_closed: false }
    }

    /// Whether its gap is as small as a search can make it, so that no work on it is left.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub(super) fn gap(&self) -> f64 {
        self.farness - self.lower_bound
    }

    pub(super) fn raise(&mut self, bound: f64, granularity: Granularity) {
        self.lower_bound = self.lower_bound.max(bound).min(self.farness);
        self.is_closed = granularity.meets(self.lower_bound, self.farness);
    }

    pub(super) fn offer(&mut self, farness: f64, set: Vec<Vertex>, granularity: Granularity) {
        if farness < self.farness {
            (self.farness, self.set) = (farness, set);
            self.raise(0.0, granularity);
        }
    }
}
