//! The distances to ever longer prefixes of a ranking.

use super::{Limits, Metric};
use crate::graph::{Step, Vertex};

/// Each search enters only the clients that the new centers bring closer.
pub struct Prefixes<'a> {
    metric: &'a dyn Metric,
    ranking: &'a [Vertex],
    length: usize,
    distances: Option<Limits<'a>>,
    steps: Vec<Step>,
}

impl<'a> Prefixes<'a> {
    /// O(1).
    pub fn new(metric: &'a dyn Metric, ranking: &'a [Vertex]) -> Self {
        Self { metric, ranking, length: 0, distances: None, steps: Vec::new() }
    }

    /// The distances to the first `k`, which are no fewer than before. After the first call,
    /// `lowered` is told by how much each falls.
    pub fn grow_to(&mut self, k: usize, mut lowered: impl FnMut(f64)) -> &[f64] {
        let Self { metric, steps, .. } = self;
        let added = &self.ranking[std::mem::replace(&mut self.length, k)..k];
        if let Some(distances) = &mut self.distances {
            metric.clients_near(added, Some(distances), &mut |some| steps.extend_from_slice(some));
            for Step { vertex, distance, .. } in steps.drain(..) {
                lowered(distances.charges()[vertex] - distance);
                distances.set(vertex, distance);
            }
        }
        self.distances.get_or_insert_with(|| metric.limits(metric.distances(added))).charges()
    }
}
