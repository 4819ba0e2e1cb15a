//! The lists of edges that [contraction](super::contraction) works on.

use rayon::prelude::*;

use crate::graph::Vertex;
use crate::graph::ways::Ways;
use crate::support::memory;

/// One parallel task makes this many lists, which stay in the cache meanwhile.
const BLOCK: usize = 4096;

/// An edge as one of its ends lists it.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub(crate) struct Link<T> {
    pub to: u32,
    pub length: T,
}

impl<L: Length> Link<L> {
    /// The way from the far end of this edge to that of `other`, through the vertex that lists both.
    #[inline(always)]
    pub fn through(&self, other: &Self) -> L {
        self.length.turned().plus(other.length)
    }
}

/// A list for each vertex.
pub(crate) struct Lists<E> {
    pub starts: Vec<usize>,
    pub entries: Vec<E>,
}

impl<E: Copy + Default + Send> Lists<E> {
    pub fn new() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }

    /// None yet, with room for so many `lists` and `entries`.
    pub fn with_room(lists: usize, entries: usize) -> Self {
        let mut starts = memory::reserved(lists + 1);
        starts.push(0);
        Self { starts, entries: memory::reserved(entries) }
    }

    /// So many lists, made in parallel. `push` adds the one of each number to those before it.
    pub fn making(count: usize, push: impl Fn(usize, &mut Self) + Sync) -> Self {
        let block = |first: usize| {
            let mut part = Self::new();
            (first..count.min(first + BLOCK)).for_each(|at| push(at, &mut part));
            part
        };
        let parts: Vec<Self> = (0..count).into_par_iter().step_by(BLOCK).map(block).collect();
        let mut all = Self::with_room(count, parts.iter().map(|part| part.entries.len()).sum());
        for part in parts {
            all.starts.extend(part.starts[1..].iter().map(|end| all.entries.len() + end));
            all.entries.extend(part.entries);
        }
        all
    }

    /// The lists of `count` vertices, from pairs of a vertex and an entry.
    pub fn grouping(count: usize, pairs: impl Iterator<Item = (u32, E)> + Clone) -> Self {
        let mut starts = memory::filled(count + 2, 0);
        pairs.clone().for_each(|(vertex, _)| starts[vertex as usize + 2] += 1);
        (1..=count).for_each(|at| starts[at + 1] += starts[at]);
        let mut entries = memory::filled(starts[count + 1], E::default());
        for (vertex, entry) in pairs {
            entries[starts[vertex as usize + 1]] = entry;
            starts[vertex as usize + 1] += 1;
        }
        starts.pop();
        Self { starts, entries }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn of(&self, vertex: usize) -> &[E] {
        &self.entries[self.starts[vertex]..self.starts[vertex + 1]]
    }

    #[inline(always)]
    pub fn of_mut(&mut self, vertex: usize) -> &mut [E] {
        &mut self.entries[self.starts[vertex]..self.starts[vertex + 1]]
    }

    pub fn push(&mut self, list: impl Iterator<Item = E>) {
        self.entries.extend(list);
        self.starts.push(self.entries.len());
    }
}

impl<L: Length> Lists<Link<L>> {
    /// Ends the list that begins at the entry `start`, after adding `more`. Of two links to one place, it keeps
    /// the shorter way in each direction.
    pub fn merge_in(&mut self, start: usize, more: impl Iterator<Item = Link<L>>) {
        /// Up to this many links, looking through all is quicker than sorting them.
        const SHORT: usize = 32;
        let mut is_long = false;
        for link in more {
            let list = &mut self.entries[start..];
            is_long |= list.len() > SHORT;
            match list.iter_mut().take_while(|_| !is_long).find(|known| known.to == link.to) {
                Some(known) => known.length = link.length.least(known.length),
                None => self.entries.push(link),
            }
        }
        if is_long {
            let mut list = self.entries.split_off(start);
            list.sort_by_key(|link| link.to);
            let merged = |same: &[Link<L>]| Link {
                to: same[0].to,
                length: same.iter().fold(L::CLOSED, |least, link| least.least(link.length)),
            };
            self.entries.extend(list.chunk_by(|a, b| a.to == b.to).map(merged));
        }
        self.starts.push(self.entries.len());
    }
}

/// How long an edge is: one number, or [`TwoWay`]. A way that is closed is infinitely long.
pub(crate) trait Length: Copy + Default + Send + Sync {
    const CLOSED: Self;

    /// The edges of `vertex`, by ascending neighbour.
    fn links(ways: Ways, vertex: Vertex) -> impl Iterator<Item = Link<Self>>;
    /// Away from the end that lists it, and towards that end.
    fn each_way(self) -> TwoWay;
    /// As the other end lists it.
    fn turned(self) -> Self;
    /// Combines two lengths, each way on its own.
    fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        self.zip(other, |a, b| if b < a { b } else { a })
    }

    /// Closes each way in which `detour` is as short.
    #[inline(always)]
    fn unless(self, detour: Self) -> Self {
        self.zip(detour, |own, detour| if detour <= own { f64::INFINITY } else { own })
    }

    #[inline(always)]
    fn shorter_way(self) -> f64 {
        let [away, back] = self.each_way();
        if back < away { back } else { away }
    }

    #[inline(always)]
    fn is_open(self) -> bool {
        self.shorter_way() < f64::INFINITY
    }
}

impl Length for f64 {
    const CLOSED: Self = Self::INFINITY;

    fn links(ways: Ways, vertex: Vertex) -> impl Iterator<Item = Link<Self>> {
        ways.ahead.edges(vertex).map(|(Vertex(to), length)| Link { to, length })
    }

    #[inline(always)]
    fn each_way(self) -> TwoWay {
        [self; 2]
    }

    #[inline(always)]
    fn turned(self) -> Self {
        self
    }

    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        combine(self, other)
    }
}

/// The lengths of the two arcs between a pair of vertices.
pub(crate) type TwoWay = [f64; 2];

impl Length for TwoWay {
    const CLOSED: Self = [f64::INFINITY; 2];

    fn links(ways: Ways, vertex: Vertex) -> impl Iterator<Item = Link<Self>> {
        let mut lists = [ways.ahead, ways.back].map(|arcs| arcs.edges(vertex).peekable());
        std::iter::from_fn(move || {
            let to = lists.iter_mut().filter_map(|arcs| Some(arcs.peek()?.0)).min()?;
            let length = lists
                .each_mut()
                .map(|arcs| arcs.next_if(|arc| arc.0 == to).map_or(f64::INFINITY, |arc| arc.1));
            Some(Link { to: to.0, length })
        })
    }

    #[inline(always)]
    fn each_way(self) -> TwoWay {
        self
    }

    #[inline(always)]
    fn turned(self) -> Self {
        [self[1], self[0]]
    }

    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        [combine(self[0], other[0]), combine(self[1], other[1])]
    }
}
