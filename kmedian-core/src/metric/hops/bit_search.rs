//! Bit-parallel breadth-first search: up to 256 searches share each pass over the edges, one bit each
//! (Then and others, "The More the Merrier", 2014). It counts hops, and pays on shallow graphs.

use multiversion::multiversion;
use rayon::prelude::*;

use crate::graph::bits::{Bits, ones};
use crate::graph::ways::Ways;
use crate::graph::{Graph, Vertex};
use crate::support::memory;

/// A level pulls from all vertices once its frontier holds more than one in this many edges.
/// Pulling reads in order and in parallel, so it wins long before the frontier is the larger side.
const PULL_SHARE: usize = 10;
/// Vertices per parallel task. It is fixed, so that sums do not depend on the thread count.
const BLOCK: usize = 1 << 12;

/// What a vertex of a level and a pushed edge cost, in edge visits. Both touch whole masks at random.
const VERTEX_WORK: u64 = 8;
const PUSH_WORK: u64 = 4;

/// One bit per lane, in `W` words.
type Mask<const W: usize> = [u64; W];

/// The lanes in `mask`, lowest first.
#[inline]
fn lanes_of<const W: usize>(mask: Mask<W>) -> impl Iterator<Item = usize> {
    (0..mask.len()).flat_map(move |word| ones(mask[word]).map(move |bit| word * 64 + bit))
}

/// The vertices that some lane reaches for the first time at one distance.
pub(crate) struct Level<'a, const W: usize> {
    /// The distance.
    pub distance: f64,
    /// The vertices, in ascending order.
    pub vertices: &'a [Vertex],
    /// For each vertex, the lanes that have reached it by now.
    pub masks: &'a [Mask<W>],
    before: &'a [Mask<W>],
}

impl<const W: usize> Level<'_, W> {
    /// The lanes that reach `vertex` at this distance.
    #[inline]
    pub fn arrivals(&self, vertex: Vertex) -> Mask<W> {
        let (after, before) = (self.masks[vertex], self.before[vertex]);
        std::array::from_fn(|word| after[word] & !before[word])
    }

    /// For each lane, how many vertices it reaches at this distance.
    pub fn counts(&self) -> Vec<f64> {
        // A word holds eight counters of one byte, so a block of 255 cannot overflow them.
        let block = |mut counts: Vec<u32>, block: &[Vertex]| {
            let mut bytes = [[0u64; W]; 8];
            for &vertex in block {
                let arrivals = self.arrivals(vertex);
                for (shift, bytes) in bytes.iter_mut().enumerate() {
                    (0..W).for_each(|word| {
                        bytes[word] += arrivals[word] >> shift & 0x0101_0101_0101_0101
                    });
                }
            }
            counts.iter_mut().enumerate().for_each(|(lane, count)| {
                *count += u32::from(bytes[lane % 8][lane / 64].to_le_bytes()[lane % 64 / 8])
            });
            counts
        };
        let parts: Vec<Vec<u32>> = self
            .vertices
            .par_chunks(255)
            .with_min_len(64)
            .fold(|| vec![0; 64 * W], block)
            .collect();
        (0..64 * W).map(|lane| parts.iter().map(|part| f64::from(part[lane])).sum()).collect()
    }

    /// For each lane, the sum of `weight` over the vertices that it reaches at this distance.
    pub fn totals(&self, weight: impl Fn(Vertex) -> f64 + Sync) -> Vec<f64> {
        let blocks =
            self.vertices.par_chunks(4 * BLOCK).map(|block| self.block_totals(block, &weight));
        let mut totals = vec![0.0; 64 * W];
        for block in blocks.collect::<Vec<_>>() {
            totals.iter_mut().zip(block).for_each(|(total, part)| *total += part);
        }
        totals
    }

    fn block_totals(&self, block: &[Vertex], weight: impl Fn(Vertex) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; 64 * W];
        if block.len() < 64 * W {
            for &vertex in block {
                lanes_of(self.arrivals(vertex)).for_each(|lane| totals[lane] += weight(vertex));
            }
            return totals;
        }
        // Tallying whole bytes takes 8 additions a word, where single bits take up to 64.
        let mut tally = vec![[0.0; 256]; 8 * W];
        for &vertex in block {
            let weight = weight(vertex);
            for (word, rows) in self.arrivals(vertex).into_iter().zip(tally.chunks_exact_mut(8)) {
                if word != 0 {
                    rows.iter_mut()
                        .zip(word.to_le_bytes())
                        .for_each(|(row, byte)| row[byte as usize] += weight);
                }
            }
        }
        for (position, row) in tally.iter().enumerate() {
            for (byte, sum) in row.iter().enumerate() {
                ones(byte as u64).for_each(|bit| totals[position * 8 + bit] += sum);
            }
        }
        totals
    }
}

/// A reusable bit-parallel search. It takes 16 bytes a vertex for each 64 lanes.
pub(crate) struct BitSearch<const W: usize> {
    seen: Vec<Mask<W>>,
    next: Vec<Mask<W>>,
    work: u64,
}

impl<const W: usize> BitSearch<W> {
    /// How many searches run at once.
    pub const COUNT: usize = 64 * W;

    /// A search over `count` vertices.
    pub fn new(count: usize) -> Self {
        Self { seen: memory::filled(count, [0; W]), next: memory::filled(count, [0; W]), work: 0 }
    }

    /// Searches from up to [`Self::COUNT`] sets of sources and shows `visit` each level.
    /// No lane enters a vertex at or beyond its entry in `limits`. Returns the work done.
    pub fn run<S: AsRef<[Vertex]>>(
        &mut self,
        ways: Ways,
        sources: &[S],
        limits: Option<&[f64]>,
        mut visit: impl FnMut(&Level<W>),
    ) -> u64 {
        if std::mem::take(&mut self.work) > 0 {
            rayon::join(|| self.seen.fill([0; W]), || self.next.fill([0; W]));
        }
        let open =
            |vertex: Vertex, distance: f64| limits.is_none_or(|limits| distance < limits[vertex]);
        let (mut all, mut frontier) = ([0; W], Vec::new());
        for (lane, set) in sources.iter().enumerate() {
            all[lane / 64] |= 1 << (lane % 64);
            for &source in set.as_ref().iter().filter(|&&source| open(source, 0.0)) {
                self.next[source][lane / 64] |= 1 << (lane % 64);
                frontier.push(source);
            }
        }
        frontier.sort_unstable();
        frontier.dedup();
        let mut distance = 0.0;
        while !frontier.is_empty() {
            visit(&Level { distance, vertices: &frontier, before: &self.seen, masks: &self.next });
            self.work += VERTEX_WORK * frontier.len() as u64;
            distance += 1.0;
            let edges: usize = frontier.iter().map(|&vertex| ways.ahead.degree(vertex)).sum();
            frontier = if edges > ways.ahead.arc_count() / PULL_SHARE {
                self.pull(ways.back, all, distance, limits)
            } else {
                self.work += PUSH_WORK * edges as u64;
                self.push(ways.ahead, &frontier, |vertex| open(vertex, distance))
            };
        }
        self.work
    }

    /// For each vertex, the lanes of the last run that reached it.
    pub fn masks(&self) -> &[Mask<W>] {
        &self.next
    }

    /// Which lanes of the last run reached all of `vertices`.
    pub fn reached_all(&self, vertices: impl Iterator<Item = Vertex>) -> impl Fn(usize) -> bool {
        let common = vertices.fold([u64::MAX; W], |common: Mask<W>, vertex| {
            std::array::from_fn(|word| common[word] & self.next[vertex][word])
        });
        move |lane| common[lane / 64] >> (lane % 64) & 1 != 0
    }

    fn push(
        &mut self,
        graph: Graph,
        frontier: &[Vertex],
        open: impl Fn(Vertex) -> bool,
    ) -> Vec<Vertex> {
        frontier.iter().for_each(|&vertex| self.seen[vertex] = self.next[vertex]);
        let mut changed = Bits::new(self.seen.len());
        let seen = &self.seen;
        graph.change_heads(frontier, &mut self.next, |parent, vertex, mask| {
            if open(vertex) {
                let merged = union(*mask, seen[parent]);
                changed.0[vertex.index() / 64] |=
                    u64::from(differ(merged, *mask)) << (vertex.0 % 64);
                *mask = merged;
            }
        });
        changed.iter().collect()
    }

    fn pull(
        &mut self,
        graph: Graph,
        all: Mask<W>,
        distance: f64,
        limits: Option<&[f64]>,
    ) -> Vec<Vertex> {
        std::mem::swap(&mut self.seen, &mut self.next);
        let seen = &self.seen;
        let blocks = self.next.par_chunks_mut(BLOCK).enumerate().with_max_len(1);
        let blocks: Vec<_> = blocks
            .map(|(index, next)| {
                pull_block(graph, seen, index * BLOCK, next, all, distance, limits)
            })
            .collect();
        self.work += (graph.vertex_count() + graph.arc_count()) as u64;
        blocks.concat()
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn pull_block<const W: usize>(
    graph: Graph<'_>,
    seen: &[Mask<W>],
    first: usize,
    next: &mut [Mask<W>],
    all: Mask<W>,
    distance: f64,
    limits: Option<&[f64]>,
) -> Vec<Vertex> {
    let mut changed = Vec::new();
    for (offset, next) in next.iter_mut().enumerate() {
        let vertex = Vertex((first + offset) as u32);
        let mut mask = seen[vertex];
        if differ(mask, all) && limits.is_none_or(|limits| distance < limits[vertex]) {
            let mut others = graph.neighbor_values(vertex, seen);
            while others.len() > 0 && differ(mask, all) {
                mask = others.by_ref().take(8).fold(mask, union);
            }
            if differ(mask, seen[vertex]) {
                changed.push(vertex);
            }
        }
        *next = mask;
    }
    changed
}

#[inline(always)]
fn union<const W: usize>(a: Mask<W>, b: Mask<W>) -> Mask<W> {
    std::array::from_fn(|word| a[word] | b[word])
}

#[inline(always)]
fn differ<const W: usize>(a: Mask<W>, b: Mask<W>) -> bool {
    (0..W).fold(0, |bits, word| bits | (a[word] ^ b[word])) != 0
}
