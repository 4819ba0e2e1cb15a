//! For each vertex, the distance at which a search may no longer enter it.
//!
//! Limits are usually the distances to some centers, so a search within them finds just the
//! vertices that its source would bring closer. That is exact as long as the limits of two
//! neighbours differ by no more than the edge between them.

use crate::bits::Bits;
use crate::{Graph, Search, Vertex, memory};

/// On graphs without lengths, the first so many levels are also kept as bit sets.
const BIT_LEVELS: usize = 12;

/// A limit for each vertex.
#[derive(Clone)]
pub struct Limits<'a> {
    graph: Graph<'a>,
    values: Vec<f64>,
    /// For each level, the vertices whose limit is above it.
    open: Vec<Bits>,
    /// The sum of the degrees of the vertices that close at each level. The last never do.
    closing_edges: [usize; BIT_LEVELS + 1],
}

impl<'a> Limits<'a> {
    /// No limits at all.
    pub fn none(graph: Graph<'a>) -> Self {
        Self::new(graph, memory::filled(graph.vertex_count(), f64::INFINITY))
    }

    /// The limits `values`, one per vertex.
    pub fn new(graph: Graph<'a>, values: Vec<f64>) -> Self {
        let mut limits =
            Self { graph, values, open: Vec::new(), closing_edges: [0; BIT_LEVELS + 1] };
        if !graph.is_weighted() {
            limits.open = vec![Bits::new(graph.vertex_count()); BIT_LEVELS];
            for (word, values) in limits.values.chunks(64).enumerate() {
                let mut closing = [0u64; BIT_LEVELS + 1];
                for (bit, &value) in values.iter().enumerate() {
                    closing[closing_level(value)] |= 1 << bit;
                    limits.closing_edges[closing_level(value)] +=
                        graph.degree(Vertex((word * 64 + bit) as u32));
                }
                let mut open = 0;
                for level in (0..BIT_LEVELS).rev() {
                    open |= closing[level + 1];
                    limits.open[level].0[word] = open;
                }
            }
        }
        limits
    }

    /// The limits, one per vertex.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Changes one limit.
    #[inline]
    pub fn set(&mut self, vertex: Vertex, value: f64) {
        let before = closing_level(std::mem::replace(&mut self.values[vertex], value));
        let after = closing_level(value);
        if before != after && !self.open.is_empty() {
            self.open[before.min(after)..before.max(after)]
                .iter_mut()
                .for_each(|open| open.flip(vertex));
            self.closing_edges[before] -= self.graph.degree(vertex);
            self.closing_edges[after] += self.graph.degree(vertex);
        }
    }

    /// By how much `sites` would lower the sum of `demand` times limit.
    pub fn gain(
        &self,
        search: &mut Search,
        sites: &[Vertex],
        demand: impl Fn(Vertex) -> f64,
    ) -> f64 {
        let mut gain = 0.0;
        search.run_within(sites.iter().map(|&site| (site, 0.0)), self, |step| {
            gain += demand(step.vertex) * (self.values[step.vertex] - step.distance);
        });
        gain
    }

    /// The vertices that are open at `distance` hops and the sum of their degrees, if that is kept.
    pub(crate) fn open_at(&self, distance: f64) -> Option<(&Bits, usize)> {
        let level = distance as usize;
        Some((self.open.get(level)?, self.closing_edges[level + 1..].iter().sum()))
    }
}

/// The first level that may not enter a vertex of this `limit`.
#[inline]
fn closing_level(limit: f64) -> usize {
    let whole = limit.min(BIT_LEVELS as f64) as u8;
    (usize::from(whole) + usize::from(f64::from(whole) < limit)).min(BIT_LEVELS)
}
