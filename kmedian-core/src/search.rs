//! The search kernel: vertices in order of distance from a set of sources, with pruning.
//!
//! Hop counts use direction-optimising breadth-first search (Beamer, Asanović and Patterson,
//! 2012), and lengths use Dijkstra's algorithm. [`crate::reference::distances`] is the plain twin.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Graph, Vertex};

/// A level runs bottom-up once its frontier holds more than this share of the unexplored edges.
const BOTTOM_UP_SHARE: usize = 12;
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
    next: Vec<Vertex>,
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
            next: Vec::new(),
            tentative: vec![f64::INFINITY; if graph.is_weighted() { count } else { 0 }],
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
        self.starts.clear();
        self.starts.extend(starts.into_iter().filter(|start| start.1 < horizon));
        self.work = 1;
        if self.graph.is_weighted() {
            self.dijkstra(horizon, enter);
        } else {
            self.breadth_first(horizon, enter);
        }
    }

    /// The cost of the last run in edge visits: a measure of effort that needs no clock.
    pub fn work(&self) -> u64 {
        self.work
    }

    fn breadth_first(&mut self, horizon: f64, mut enter: impl FnMut(Step) -> bool) {
        let graph = self.graph;
        self.starts
            .sort_unstable_by_key(|&(vertex, distance)| Reverse((distance.to_bits(), vertex)));
        let mut unexplored = 2 * graph.edge_count();
        let mut distance = self.starts.last().map_or(horizon, |start| start.1);
        self.frontier.clear();
        while distance < horizon && !(self.frontier.is_empty() && self.starts.is_empty()) {
            let (touched, next) = (&mut self.touched, &mut self.next);
            let mut reach = |vertex, parent| {
                touched.push(vertex);
                if enter(Step { vertex, parent, distance }) {
                    next.push(vertex);
                }
            };
            while let Some((vertex, _)) = self.starts.pop_if(|start| start.1 <= distance) {
                if self.seen.insert(vertex) {
                    reach(vertex, vertex);
                }
            }
            let edges: usize = self.frontier.iter().map(|&vertex| graph.degree(vertex)).sum();
            if edges > graph.vertex_count().max(unexplored / BOTTOM_UP_SHARE) {
                self.frontier.iter().for_each(|&vertex| _ = self.in_frontier.insert(vertex));
                self.work += bottom_up(graph, &self.in_frontier, &mut self.seen, reach);
                self.in_frontier.0.fill(0);
            } else {
                for &parent in &self.frontier {
                    for &vertex in graph.neighbors(parent) {
                        if self.seen.insert(vertex) {
                            reach(vertex, parent);
                        }
                    }
                }
                self.work += edges as u64;
            }
            unexplored -= edges;
            std::mem::swap(&mut self.frontier, &mut self.next);
            self.next.clear();
            distance += 1.0;
        }
        self.work += 2 * self.touched.len() as u64;
        if self.touched.len() > self.seen.0.len() {
            self.seen.0.fill(0);
        } else {
            self.touched.iter().for_each(|vertex| self.seen.0[vertex.index() / 64] = 0);
        }
        self.touched.clear();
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

/// Lets each unseen vertex look for a parent in the frontier. Returns the work done.
fn bottom_up(
    graph: Graph,
    frontier: &Bits,
    seen: &mut Bits,
    mut reach: impl FnMut(Vertex, Vertex),
) -> u64 {
    let mut work = 0;
    for (index, word) in seen.0.iter_mut().enumerate() {
        for bit in ones(!*word).take_while(|bit| index * 64 + bit < graph.vertex_count()) {
            let vertex = Vertex((index * 64 + bit) as u32);
            let neighbors = graph.neighbors(vertex);
            let found = neighbors.iter().position(|&parent| frontier.contains(parent));
            work += 1 + found.unwrap_or(neighbors.len()) as u64;
            if let Some(at) = found {
                *word |= 1 << bit;
                reach(vertex, neighbors[at]);
            }
        }
    }
    work
}

/// The positions of the set bits of `word`, lowest first.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// A set of vertices, one bit each.
struct Bits(Vec<u64>);

impl Bits {
    fn new(count: usize) -> Self {
        Self(vec![0; count.div_ceil(64)])
    }

    #[inline]
    fn contains(&self, vertex: Vertex) -> bool {
        self.0[vertex.index() / 64] >> (vertex.0 % 64) & 1 != 0
    }

    /// Returns whether `vertex` is new to the set.
    #[inline]
    fn insert(&mut self, vertex: Vertex) -> bool {
        let new = !self.contains(vertex);
        if new {
            self.0[vertex.index() / 64] |= 1 << (vertex.0 % 64);
        }
        new
    }
}
