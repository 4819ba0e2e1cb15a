//! The search kernel: vertices in order of distance from a set of sources, with pruning.
//!
//! Hop counts use direction-optimising breadth-first search (Beamer, Asanović and Patterson,
//! 2012), and lengths use Dijkstra's algorithm. [`crate::reference::distances`] is the plain twin.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::bits::{Bits, ones};
use crate::limits::Limits;
use crate::{Graph, Vertex, memory};

/// A frontier is large if it has more edges than this share of the graph's.
const LARGE_SHARE: usize = 32;
/// A large frontier is left bottom-up if it has more than this share of the waiting vertices' edges.
const BOTTOM_UP_SHARE: usize = 4;
/// What a vertex that breadth-first search finds costs, in edge visits.
const VISIT_WORK: u64 = 4;
/// What starting a search costs, in edge visits.
const START_WORK: u64 = 24;
/// What a vertex taken from Dijkstra's heap costs, in edge visits.
const HEAP_WORK: u64 = 16;

/// A vertex that a search has reached.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The vertex.
    pub vertex: Vertex,
    /// The vertex before it on a shortest path. A source is its own parent.
    pub parent: Vertex,
    /// Its distance from the nearest source.
    pub distance: f64,
}

/// A reusable search. It keeps its buffers, so a pruned run costs only what it touches.
pub struct Search<'a> {
    graph: Graph<'a>,
    work: u64,
    starts: Vec<(Vertex, f64)>,
    touched: Vec<Vertex>,
    seen: Bits,
    in_frontier: Bits,
    frontier: Vec<Vertex>,
    /// The next level, each vertex with its parent.
    found: Vec<[Vertex; 2]>,
    tentative: Vec<f64>,
    /// Distance bits, vertex and parent in one key. Non-negative floats order as their bits do.
    heap: BinaryHeap<Reverse<u128>>,
}

impl<'a> Search<'a> {
    /// A search over `graph`. O(|V|).
    pub fn new(graph: Graph<'a>) -> Self {
        let count = graph.vertex_count();
        Self {
            graph,
            work: 0,
            starts: Vec::new(),
            touched: Vec::new(),
            seen: Bits::new(count),
            in_frontier: Bits::new(count),
            frontier: Vec::new(),
            found: Vec::new(),
            tentative: memory::filled(if graph.is_weighted() { count } else { 0 }, f64::INFINITY),
            heap: BinaryHeap::new(),
        }
    }

    /// Calls `enter` once for each vertex reached from `sources`, nearest first. The search goes
    /// on through a vertex only if `enter` returns true.
    pub fn run(&mut self, sources: &[Vertex], enter: impl FnMut(Step) -> bool) {
        self.run_from(sources.iter().map(|&source| (source, 0.0)), f64::INFINITY, enter);
    }

    /// Like [`Search::run`] for sources that start at a distance, and only below `horizon`.
    #[doc(hidden)]
    pub fn run_from(
        &mut self,
        starts: impl IntoIterator<Item = (Vertex, f64)>,
        horizon: f64,
        enter: impl FnMut(Step) -> bool,
    ) {
        self.launch(starts, horizon, None, enter);
    }

    /// Calls `visit` for each vertex that is nearer to `starts` than its limit.
    #[doc(hidden)]
    pub fn run_within(
        &mut self,
        starts: impl IntoIterator<Item = (Vertex, f64)>,
        limits: &Limits,
        mut visit: impl FnMut(Step),
    ) {
        self.launch(starts, f64::INFINITY, Some(limits), |step| {
            let open = step.distance < limits.values()[step.vertex];
            if open {
                visit(step);
            }
            open
        });
    }

    /// The cost of the last run in edge visits: a measure of effort that needs no clock.
    pub fn work(&self) -> u64 {
        self.work
    }

    fn launch(
        &mut self,
        starts: impl IntoIterator<Item = (Vertex, f64)>,
        horizon: f64,
        limits: Option<&Limits>,
        enter: impl FnMut(Step) -> bool,
    ) {
        self.starts.clear();
        self.starts.extend(starts.into_iter().filter(|start| start.1 < horizon));
        self.work = START_WORK;
        if self.graph.is_weighted() {
            self.dijkstra(horizon, enter);
        } else {
            self.breadth_first(horizon, limits, enter);
        }
    }

    /// `limits` only spare work here. It is still `enter` that decides.
    fn breadth_first(
        &mut self,
        horizon: f64,
        limits: Option<&Limits>,
        mut enter: impl FnMut(Step) -> bool,
    ) {
        let graph = self.graph;
        self.starts
            .sort_unstable_by_key(|&(vertex, distance)| Reverse((distance.to_bits(), vertex)));
        let mut unexplored = 2 * graph.edge_count();
        let mut distance = self.starts.last().map_or(horizon, |start| start.1);
        self.frontier.clear();
        while distance < horizon && !(self.frontier.is_empty() && self.starts.is_empty()) {
            let open = limits.and_then(|limits| limits.open_at(distance));
            let edges: usize = self.frontier.iter().map(|&vertex| graph.degree(vertex)).sum();
            unexplored -= edges;
            // Bottom-up costs at most the open vertices' edges, and far less if the frontier is large.
            let waiting = open.map_or(unexplored, |(_, open_edges)| open_edges.min(unexplored));
            let is_large = edges > (graph.edge_count() / LARGE_SHARE).max(graph.vertex_count() / 8);
            let goes_up = edges
                > self.seen.0.len() + if is_large { waiting / BOTTOM_UP_SHARE } else { waiting };

            // The vertices of a level are found first and entered after, so that cache misses overlap.
            self.found.clear();
            while let Some((vertex, _)) = self.starts.pop_if(|start| start.1 <= distance) {
                if self.seen.insert(vertex) {
                    self.found.push([vertex, vertex]);
                }
            }
            let open = open.map(|(open, _)| open);
            if goes_up {
                self.bottom_up(open);
            } else {
                self.top_down(open, edges);
            }
            self.work += VISIT_WORK * self.found.len() as u64;
            if self.touched.len() <= self.seen.0.len() {
                self.touched.extend(
                    self.found.iter().map(|[vertex, _]| *vertex).take(self.seen.0.len() + 1),
                );
            }
            self.frontier.clear();
            for &[vertex, parent] in &self.found {
                if enter(Step { vertex, parent, distance }) {
                    self.frontier.push(vertex);
                }
            }
            distance += 1.0;
        }
        if self.touched.len() > self.seen.0.len() {
            self.seen.0.fill(0);
        } else {
            self.touched.iter().for_each(|vertex| self.seen.0[vertex.index() / 64] = 0);
        }
        self.touched.clear();
    }

    /// Lets the frontier, which has `edges` edges, look for unseen vertices.
    fn top_down(&mut self, open: Option<&Bits>, edges: usize) {
        // Whether a neighbour is new is a coin toss, so a batch is gathered without branches.
        const BATCH: usize = 256;
        let (mut batch, mut filled) = ([[Vertex(0); 2]; BATCH], 0);
        let seen = &mut self.seen.0[..];
        for &parent in &self.frontier {
            for &vertex in self.graph.neighbors(parent) {
                let (word, bit) = (vertex.index() / 64, 1 << (vertex.0 % 64));
                let new = bit & !seen[word] & open.map_or(bit, |open| open.0[word]);
                seen[word] |= new;
                batch[filled % BATCH] = [vertex, parent];
                filled += usize::from(new != 0);
                if filled == BATCH {
                    self.found.extend_from_slice(&batch);
                    filled = 0;
                }
            }
        }
        self.found.extend_from_slice(&batch[..filled]);
        self.work += edges as u64;
    }

    /// Lets each unseen vertex look for a parent in the frontier.
    fn bottom_up(&mut self, open: Option<&Bits>) {
        self.frontier.iter().for_each(|&vertex| self.in_frontier.flip(vertex));
        let mut work = self.seen.0.len();
        for (index, seen) in self.seen.0.iter_mut().enumerate() {
            let waiting = !*seen & open.map_or(u64::MAX, |open| open.0[index]);
            for bit in ones(waiting).take_while(|bit| index * 64 + bit < self.graph.vertex_count())
            {
                let vertex = Vertex((index * 64 + bit) as u32);
                let neighbors = self.graph.neighbors(vertex);
                let found = neighbors.iter().position(|&parent| self.in_frontier.contains(parent));
                work += 1 + found.unwrap_or(neighbors.len());
                if let Some(at) = found {
                    *seen |= 1 << bit;
                    self.found.push([vertex, neighbors[at]]);
                }
            }
        }
        self.in_frontier.0.fill(0);
        self.work += work as u64;
    }

    fn dijkstra(&mut self, horizon: f64, mut enter: impl FnMut(Step) -> bool) {
        while let Some((vertex, distance)) = self.starts.pop() {
            self.offer(vertex, vertex, distance);
        }
        while let Some(Reverse(key)) = self.heap.pop() {
            let distance = f64::from_bits((key >> 64) as u64);
            let (vertex, parent) = (Vertex((key >> 32) as u32), Vertex(key as u32));
            self.work += HEAP_WORK;
            if distance > self.tentative[vertex] || !enter(Step { vertex, parent, distance }) {
                continue;
            }
            self.work += self.graph.degree(vertex) as u64;
            for (neighbor, length) in self.graph.edges(vertex) {
                if distance + length < horizon {
                    self.offer(neighbor, vertex, distance + length);
                }
            }
        }
        self.touched.drain(..).for_each(|vertex| self.tentative[vertex] = f64::INFINITY);
    }

    #[inline]
    fn offer(&mut self, vertex: Vertex, parent: Vertex, distance: f64) {
        if distance < self.tentative[vertex] {
            self.touched.push(vertex);
            self.tentative[vertex] = distance;
            let key = u128::from(distance.to_bits()) << 64 | u128::from(vertex.0) << 32;
            self.heap.push(Reverse(key | u128::from(parent.0)));
        }
    }
}
