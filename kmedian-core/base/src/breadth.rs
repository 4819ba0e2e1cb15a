//! Direction-optimising breadth-first search (Beamer, Asanović and Patterson, 2012).

use std::cmp::Reverse;

use crate::bits::{Bits, ones};
use crate::cost::Cost;
use crate::ways::Ways;
use crate::{Graph, Step, Vertex};

/// A frontier is large if it has more than one in this many of the graph's edges, and more edges
/// than one in this many of its vertices. Below that, a waiting vertex rarely finds a parent early.
const LARGE_EDGE_SHARE: usize = 32;
const LARGE_VERTEX_SHARE: usize = 8;
/// Beside a large frontier, a waiting vertex finds a parent after about one in this many of its edges.
const BOTTOM_UP_SHARE: usize = 4;
/// What a vertex that is found costs, in edge visits: it is written, read back and shown.
const VISIT_WORK: u64 = 4;
/// The first so many levels can be closed by bit sets. Shallow graphs have few vertices beyond.
const BIT_LEVELS: usize = 12;

/// For the first levels of a search, the vertices that it may still enter.
#[derive(Clone)]
pub struct OpenLevels<'a> {
    graph: Graph<'a>,
    open: Vec<Bits>,
    /// The sum of the degrees of the vertices that close at each level. The last never do.
    closing_edges: [usize; BIT_LEVELS + 1],
}

impl<'a> OpenLevels<'a> {
    /// Each vertex is open below its entry in `limits`. `graph` lists the arcs that enter it.
    pub fn new(graph: Graph<'a>, limits: &[f64]) -> Self {
        let mut levels = vec![Bits::new(graph.vertex_count()); BIT_LEVELS];
        let mut closing_edges = [0; BIT_LEVELS + 1];
        for (word, limits) in limits.chunks(64).enumerate() {
            let mut closing = [0u64; BIT_LEVELS + 1];
            for (bit, &limit) in limits.iter().enumerate() {
                closing[closing_level(limit)] |= 1 << bit;
                closing_edges[closing_level(limit)] +=
                    graph.degree(Vertex((word * 64 + bit) as u32));
            }
            let mut open = 0;
            for level in (0..BIT_LEVELS).rev() {
                open |= closing[level + 1];
                levels[level].0[word] = open;
            }
        }
        Self { graph, open: levels, closing_edges }
    }

    /// Follows a change of the limit of `vertex`.
    #[inline]
    pub fn change(&mut self, vertex: Vertex, old: f64, new: f64) {
        let (before, after) = (closing_level(old), closing_level(new));
        if before != after {
            self.open[before.min(after)..before.max(after)]
                .iter_mut()
                .for_each(|open| open.flip(vertex));
            self.closing_edges[before] -= self.graph.degree(vertex);
            self.closing_edges[after] += self.graph.degree(vertex);
        }
    }

    /// The vertices that are open at `distance` hops and the sum of their degrees, if that is kept.
    fn at(&self, distance: f64) -> Option<(&Bits, usize)> {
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

/// A reusable search that counts hops, whatever lengths the graph has.
pub struct BreadthFirst<'a> {
    ways: Ways<'a>,
    work: u64,
    starts: Vec<(Vertex, f64)>,
    touched: Vec<Vertex>,
    seen: Bits,
    in_frontier: Bits,
    frontier: Vec<Vertex>,
    /// The next level, each vertex with its parent.
    found: Vec<[Vertex; 2]>,
}

impl<'a> BreadthFirst<'a> {
    pub fn new(graph: Graph<'a>) -> Self {
        Self::along(Ways::both(graph))
    }

    pub fn along(ways: Ways<'a>) -> Self {
        let graph = ways.ahead;
        Self {
            ways,
            work: 0,
            starts: Vec::new(),
            touched: Vec::new(),
            seen: Bits::new(graph.vertex_count()),
            in_frontier: Bits::new(graph.vertex_count()),
            frontier: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Shows `visit` every vertex in reach of `sources`, nearest first.
    pub fn visit_all(&mut self, sources: &[Vertex], mut visit: impl FnMut(Step)) {
        self.run(sources.iter().map(|&source| (source, 0.0)), f64::INFINITY, None, |step| {
            visit(step);
            true
        });
    }

    /// Goes on through each vertex below `horizon` that `enter` accepts, and returns the work done.
    /// `levels` only spare work. It is still `enter` that decides.
    pub fn run(
        &mut self,
        starts: impl Iterator<Item = (Vertex, f64)>,
        horizon: f64,
        levels: Option<&OpenLevels>,
        mut enter: impl FnMut(Step) -> bool,
    ) -> u64 {
        self.work = 0;
        self.starts.clear();
        self.starts.extend(starts);
        let graph = self.ways.ahead;
        self.starts
            .sort_unstable_by_key(|&(vertex, distance)| Reverse((Cost::new(distance), vertex)));
        let mut unexplored = graph.arc_count();
        let mut distance = self.starts.last().map_or(horizon, |start| start.1);
        self.frontier.clear();
        while distance < horizon && !(self.frontier.is_empty() && self.starts.is_empty()) {
            let open = levels.and_then(|levels| levels.at(distance));
            let edges: usize = self.frontier.iter().map(|&vertex| graph.degree(vertex)).sum();
            unexplored -= edges;
            // Bottom-up costs at most the open vertices' edges, and far less if the frontier is large.
            let waiting = open.map_or(unexplored, |(_, open_edges)| open_edges.min(unexplored));
            let is_large = edges
                > (graph.edge_count() / LARGE_EDGE_SHARE)
                    .max(graph.vertex_count() / LARGE_VERTEX_SHARE);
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
            distance = match self.starts.last() {
                Some(start) if self.frontier.is_empty() => start.1,
                _ => distance + 1.0,
            };
        }
        if self.touched.len() > self.seen.0.len() {
            self.seen.0.fill(0);
        } else {
            self.touched.iter().for_each(|vertex| self.seen.0[vertex.index() / 64] = 0);
        }
        self.touched.clear();
        self.work
    }

    /// Lets the frontier, which has `edges` edges, look for unseen vertices.
    fn top_down(&mut self, open: Option<&Bits>, edges: usize) {
        let Self { seen, found, .. } = self;
        self.ways.ahead.arcs_in_batches(&self.frontier, |tails, heads| {
            // Whether a head is new is a coin toss, so a word of them is found without branches.
            let is_new =
                |&head: &Vertex| !seen.contains(head) & open.is_none_or(|open| open.contains(head));
            let new = heads.iter().rev().fold(0, |new, head| new << 1 | u64::from(is_new(head)));
            for at in ones(new) {
                if seen.insert(heads[at]) {
                    found.push([heads[at], tails[at]]);
                }
            }
        });
        self.work += edges as u64;
    }

    /// Lets each unseen vertex look for a parent in the frontier.
    fn bottom_up(&mut self, open: Option<&Bits>) {
        self.frontier.iter().for_each(|&vertex| self.in_frontier.flip(vertex));
        let (back, mut work) = (self.ways.back, self.seen.0.len());
        for (index, seen) in self.seen.0.iter_mut().enumerate() {
            let waiting = !*seen & open.map_or(u64::MAX, |open| open.0[index]);
            for bit in ones(waiting).take_while(|bit| index * 64 + bit < back.vertex_count()) {
                let vertex = Vertex((index * 64 + bit) as u32);
                let neighbors = back.neighbors(vertex);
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
}
