//! Dijkstra's algorithm, with a binary heap that keeps outdated entries until they come up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cost::Cost;
use crate::memory;
use crate::{Graph, Step, Vertex};

/// What a vertex taken from the heap costs, in edge visits: about one for each level that it sinks.
const HEAP_WORK: u64 = 16;

pub(crate) struct Dijkstra<'a> {
    graph: Graph<'a>,
    tentative: Vec<f64>,
    touched: Vec<Vertex>,
    /// Distance, vertex and parent in one key.
    heap: BinaryHeap<Reverse<u128>>,
}

impl<'a> Dijkstra<'a> {
    pub fn new(graph: Graph<'a>) -> Self {
        let tentative = memory::filled(graph.vertex_count(), f64::INFINITY);
        Self { graph, tentative, touched: Vec::new(), heap: BinaryHeap::new() }
    }

    /// Goes on through each vertex below `horizon` that `enter` accepts, and returns the work done.
    pub fn run(
        &mut self,
        starts: impl Iterator<Item = (Vertex, f64)>,
        horizon: f64,
        mut enter: impl FnMut(Step) -> bool,
    ) -> u64 {
        let mut work = 0;
        starts.for_each(|(vertex, distance)| self.offer(vertex, vertex, distance));
        while let Some(Reverse(key)) = self.heap.pop() {
            let (distance, ends) = Cost::unpacked(key);
            let (vertex, parent, distance) =
                (Vertex((ends >> 32) as u32), Vertex(ends as u32), distance.get());
            work += HEAP_WORK;
            if distance > self.tentative[vertex] || !enter(Step { vertex, parent, distance }) {
                continue;
            }
            work += self.graph.degree(vertex) as u64;
            for (neighbor, length) in self.graph.edges(vertex) {
                if distance + length < horizon {
                    self.offer(neighbor, vertex, distance + length);
                }
            }
        }
        self.touched.drain(..).for_each(|vertex| self.tentative[vertex] = f64::INFINITY);
        work
    }

    #[inline]
    fn offer(&mut self, vertex: Vertex, parent: Vertex, distance: f64) {
        if distance < self.tentative[vertex] {
            self.touched.push(vertex);
            self.tentative[vertex] = distance;
            self.heap.push(Reverse(
                Cost::new(distance).packed(u64::from(vertex.0) << 32 | u64::from(parent.0)),
            ));
        }
    }
}
