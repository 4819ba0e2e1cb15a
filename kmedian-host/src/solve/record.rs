//! What a study needs of a method's turn beyond its scores. It is worked on after the run, so that
//! it takes no time from the methods.

use std::collections::BTreeMap;
use std::sync::Arc;

use kmedian_core::Vertex;
use kmedian_core::transport::allocation::Allocation;

use crate::plugins::interim::Interim;
use crate::plugins::protocol::{Job, Library};

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub ranking: Vec<Vertex>,
    /// In the order of the values of k.
    pub sets: Vec<Option<Vec<Vertex>>>,
    /// Under capacities, the assignment behind the score for each k that has a thorough one.
    pub allocations: BTreeMap<usize, Arc<Allocation>>,
    /// Only for a plugin, and under `Options::keeps_turns`.
    pub turn: Option<Turn>,
}

/// What a plugin was given, and what it said on its way.
#[derive(Clone, Debug)]
pub(crate) struct Turn {
    pub library: Library,
    pub job: Job,
    pub interim: Interim,
}

impl Record {
    /// The method's centers for `k`, which is value number `at`, if it answered.
    pub fn centers(&self, at: usize, k: usize) -> Option<&[Vertex]> {
        self.sets.get(at).and_then(Option::as_deref).or_else(|| self.ranking.get(..k))
    }
}
