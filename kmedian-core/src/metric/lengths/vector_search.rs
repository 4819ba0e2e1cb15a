//! Searches from 32 sources at once, each in a lane of a vector, on a [contracted](super::contraction) graph.
//!
//! A search climbs from its sources and crosses the core, correcting labels until none changes
//! (after Yanagisawa, "A multi-source label-correcting algorithm for the all-pairs shortest paths
//! problem", 2010). One sweep down then settles every other vertex in turn, with no queue (Delling,
//! Goldberg, Nowatzyk and Werneck, "PHAST", 2011), and only as far as its fence lets it.

use std::sync::Arc;

use multiversion::multiversion;

use super::buckets::Buckets;
use super::hierarchy::{Course, Hierarchy, Lane, greater, lesser};
use super::links::Link;
use crate::graph::Vertex;
use crate::metric::Side;
use crate::support::memory;

/// How many searches run at once. With fewer the queue dominates, and with more they are too far apart.
pub(crate) const LANES: usize = 32;
/// A correction that is at most this factor behind a vertex's least lane catches up at once. One
/// from a far source waits its turn, as it does not spread in the same order.
const CATCH_UP: f64 = 0.75;
/// A scan asks for the vectors of this many links ahead, about as many as a core can wait for at once.
const LOOK_AHEAD: usize = 8;
/// What a scan costs, and each of its edges, in edge visits.
const SCAN_WORK: u64 = 20;
const EDGE_WORK: u64 = 6;
/// What a vertex of the sweep costs, and each of its edges.
const SWEEP_WORK: u64 = 16;
const PULL_WORK: u64 = 2;
/// The slot of every vertex that has none of its own. No lane has arrived there.
const UNREACHED: u32 = 0;
const NOT_WAITING: u32 = u32::MAX;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Vector<T>(pub [T; LANES]);

/// Where searches end.
#[derive(Clone, Copy)]
pub(crate) enum Fence<'f> {
    /// No lane enters a vertex at or beyond that vertex's limit.
    Limits(&'f [f64]),
    /// No lane goes to or beyond its own horizon.
    Horizons(&'f [f64; LANES]),
}

impl Fence<'_> {
    pub const OPEN: Self = Self::Horizons(&[f64::INFINITY; LANES]);
}

/// What the queue knows of a vertex that the climb has touched.
#[derive(Clone, Copy)]
struct Mark<T> {
    /// The bucket in which it waits, if any.
    bucket: u32,
    least: T,
    limit: T,
}

/// A reusable search. Its memory grows with the vertices that one run reaches.
pub(crate) struct VectorSearch<T> {
    hierarchy: Arc<Hierarchy<T>>,
    /// Each rank's place in `ranks`, `vectors` and, during the climb, `marks`.
    slots: Vec<u32>,
    ranks: Vec<u32>,
    /// A lane that has not arrived holds its fence during the climb, and [`Lane::FAR`] after it.
    vectors: Vec<Vector<T>>,
    marks: Vec<Mark<T>>,
    queue: Buckets,
    /// A bit for each rank that the sweep has yet to settle.
    due: Vec<u64>,
}

impl<T: Lane> VectorSearch<T> {
    pub fn new(hierarchy: Arc<Hierarchy<T>>, queue: Buckets) -> Self {
        let count = hierarchy.ranks.len();
        // Room that is never written takes no memory, and spares the copies of a growing vector.
        let mut vectors = memory::reserved(count + 2);
        vectors.push(Vector([T::FAR; LANES]));
        Self {
            hierarchy,
            slots: memory::filled(count, UNREACHED),
            ranks: vec![0],
            vectors,
            marks: vec![Mark { bucket: NOT_WAITING, least: T::FAR, limit: T::FAR }],
            queue,
            due: vec![0; count.div_ceil(64)],
        }
    }

    /// Searches from up to [`LANES`] groups of sources on `side`, and returns the work done.
    pub fn run<S: AsRef<[Vertex]>>(&mut self, groups: &[S], side: Side, fence: Fence) -> u64 {
        self.ranks.drain(1..).for_each(|rank| self.slots[rank as usize] = UNREACHED);
        self.vectors.truncate(1);
        self.marks.truncate(1);
        let (limits, horizons) = match fence {
            Fence::Limits(limits) => (Some(limits), [T::FAR; LANES]),
            Fence::Horizons(horizons) => (None, horizons.map(T::above)),
        };
        let (hierarchy, zero) = (self.hierarchy.clone(), T::default());
        let course = hierarchy.course(side);
        for (lane, group) in groups.iter().enumerate() {
            for &source in group.as_ref() {
                let rank = hierarchy.ranks[source];
                let slot = match self.slots[rank as usize] {
                    UNREACHED => self.touch(rank, limit_at(&course, limits, rank), &horizons),
                    slot => slot as usize,
                };
                (self.vectors[slot].0[lane], self.marks[slot].least) = (zero, zero);
                self.enqueue(slot, 0.0);
            }
        }
        climb(self, &course, limits, &horizons) + sweep(self, &course, limits, &horizons)
    }

    /// The vertices that the last run touched, with their distances. A lane that did not arrive
    /// holds [`Lane::FAR`].
    #[inline(always)]
    pub fn reached(&self) -> impl Iterator<Item = (Vertex, &[T; LANES])> {
        let vertices = self.ranks.iter().map(|&rank| self.hierarchy.vertices[rank as usize]);
        vertices.zip(self.vectors.iter().map(|vector| &vector.0)).skip(1)
    }

    /// The distances of `vertex`, if the last run touched it.
    #[inline(always)]
    pub fn at(&self, vertex: Vertex) -> Option<&[T; LANES]> {
        let slot = self.slots[self.hierarchy.ranks[vertex] as usize];
        (slot != UNREACHED).then(|| &self.vectors[slot as usize].0)
    }

    #[inline(always)]
    fn touch(&mut self, rank: u32, limit: T, horizons: &[T; LANES]) -> usize {
        let mut fence = *horizons;
        fence.iter_mut().for_each(|lane| *lane = lesser(*lane, limit));
        self.slots[rank as usize] = self.ranks.len() as u32;
        self.ranks.push(rank);
        self.vectors.push(Vector(fence));
        self.marks.push(Mark { bucket: NOT_WAITING, least: T::FAR, limit });
        self.marks.len() - 1
    }

    #[inline(always)]
    fn enqueue(&mut self, slot: usize, key: f64) {
        let bucket = self.queue.of(key);
        if bucket < self.marks[slot].bucket {
            self.marks[slot].bucket = bucket;
            self.queue.push(bucket, slot as u32);
        }
    }

    #[inline(always)]
    fn prefetch(&self, rank: u32) {
        memory::prefetch(&self.vectors[self.slots[rank as usize] as usize]);
    }

    #[inline(always)]
    fn make_due(&mut self, ranks: &[u32]) {
        ranks.iter().for_each(|&rank| self.due[rank as usize / 64] |= 1 << (rank % 64));
    }
}

#[inline(always)]
fn limit_at<T: Lane>(course: &Course<'_, T>, limits: Option<&[f64]>, rank: u32) -> T {
    limits.map_or(T::FAR, |limits| T::above(limits[course.vertices[rank as usize]]))
}

/// Sets each lane that is not below its fence to [`Lane::FAR`]. Returns whether any is left.
#[inline(always)]
fn fence_in<T: Lane>(distances: &mut [T; LANES], limit: T, horizons: &[T; LANES]) -> bool {
    let mut any = false;
    for lane in 0..LANES {
        let is_inside = distances[lane] < lesser(limit, horizons[lane]);
        any |= is_inside;
        distances[lane] = if is_inside { distances[lane] } else { T::FAR };
    }
    any
}

/// Follows links up and through the core. A vertex waits by its least lane and passes on all lanes
/// together, so that near sources, which arrive in nearly the same order, share their scans.
#[multiversion(targets("x86_64+avx+avx2+bmi1+bmi2"))]
fn climb<T: Lane>(
    search: &mut VectorSearch<T>,
    course: &Course<'_, T>,
    limits: Option<&[f64]>,
    horizons: &[T; LANES],
) -> u64 {
    let mut work = 0;
    while let Some((bucket, slot)) = search.queue.pop() {
        let mark = &mut search.marks[slot as usize];
        if mark.bucket != bucket {
            continue;
        }
        mark.bucket = NOT_WAITING;
        let (Mark { least, limit, .. }, mut here) = (*mark, search.vectors[slot as usize].0);
        fence_in(&mut here, limit, horizons);
        let links = course.up.of(search.ranks[slot as usize] as usize);
        work += SCAN_WORK + EDGE_WORK * links.len() as u64;
        links.iter().take(LOOK_AHEAD).for_each(|link| search.prefetch(link.to));
        for (at, &Link { to, length }) in links.iter().enumerate() {
            if let Some(later) = links.get(at + LOOK_AHEAD) {
                search.prefetch(later.to);
            }
            let slot = match search.slots[to as usize] {
                UNREACHED => match limit_at(course, limits, to) {
                    limit if least + length >= limit => continue,
                    limit => search.touch(to, limit, horizons),
                },
                slot => slot as usize,
            };
            if let Some(changed) = relax(&here, length, &mut search.vectors[slot].0) {
                let least = lesser(search.marks[slot].least, least + length);
                search.marks[slot].least = least;
                search.enqueue(slot, greater(least.into(), changed.into() * CATCH_UP));
            }
        }
    }
    work
}

/// Settles the vertices outside the core by ascending rank, each from those above it.
#[multiversion(targets("x86_64+avx+avx2+bmi1+bmi2"))]
fn sweep<T: Lane>(
    search: &mut VectorSearch<T>,
    course: &Course<'_, T>,
    limits: Option<&[f64]>,
    horizons: &[T; LANES],
) -> u64 {
    for slot in 1..search.marks.len() {
        let rank = search.ranks[slot];
        let is_inside = fence_in(&mut search.vectors[slot].0, search.marks[slot].limit, horizons);
        if rank as usize >= course.core_size {
            search.make_due(&[rank]);
        } else if is_inside {
            search.make_due(course.down.of(rank as usize));
        }
    }
    let mut work = search.due.len() as u64 / 4;
    for word in 0..search.due.len() {
        while search.due[word] != 0 {
            let rank = 64 * word + search.due[word].trailing_zeros() as usize;
            search.due[word] &= search.due[word] - 1;
            let (slot, links) = (search.slots[rank] as usize, course.from_above.of(rank));
            // Compilers keep the lanes in vector registers only while they are written to memory.
            search.vectors.push(search.vectors[slot]);
            let Some((Vector(distances), settled)) = search.vectors.split_last_mut() else { break };
            for &Link { to, length } in links {
                pull(distances, &settled[search.slots[to as usize] as usize].0, length);
            }
            work += SWEEP_WORK + PULL_WORK * links.len() as u64;
            let is_inside = fence_in(distances, limit_at(course, limits, rank as u32), horizons);
            if is_inside && slot == UNREACHED as usize {
                search.slots[rank] = search.ranks.len() as u32;
                search.ranks.push(rank as u32);
            } else {
                search.vectors.swap_remove(slot);
            }
            if is_inside {
                search.make_due(course.down.of(rank));
            }
        }
    }
    work
}

#[inline(always)]
fn pull<T: Lane>(distances: &mut [T; LANES], above: &[T; LANES], length: T) {
    for lane in 0..LANES {
        distances[lane] = lesser(above[lane] + length, distances[lane]);
    }
}

/// Lowers `there` to the way from `here`. Returns the least lane that changed.
#[inline(always)]
fn relax<T: Lane>(here: &[T; LANES], length: T, there: &mut [T; LANES]) -> Option<T> {
    let (mut changed, mut any) = ([T::FAR; LANES], false);
    for lane in 0..LANES {
        let way = here[lane] + length;
        any |= way < there[lane];
        changed[lane] = if way < there[lane] { way } else { T::FAR };
    }
    if !any {
        return None;
    }
    for lane in 0..LANES {
        there[lane] = lesser(changed[lane], there[lane]);
    }
    for half in [16, 8, 4, 2, 1] {
        for lane in 0..half {
            changed[lane] = lesser(changed[lane], changed[lane + half]);
        }
    }
    Some(changed[0])
}
