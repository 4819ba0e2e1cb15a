//! Adjacency lists: from rows in any order, and again under new numbers.

use rayon::prelude::*;

use crate::graph::{Graph, Vertex};
use crate::support::Cost;
use crate::support::memory::{self, prefetch_at};

/// Each task that fills adjacency lists reads all the edges, so more tasks than this gain little.
const MAX_FILL_TASKS: usize = 8;
/// About how many list entries one parallel task sorts: enough to hide its start, few enough to share evenly.
const TASK_ENTRIES: usize = 1 << 16;

/// The new numbers in a list are asked for this many lists early, by when they have arrived.
const RENAMED_AHEAD: usize = 6;

/// The arrays behind a [`Graph`].
#[derive(Clone, Debug)]
pub struct Csr {
    offsets: Vec<u64>,
    neighbors: Vec<Vertex>,
    lengths: Option<Vec<f64>>,
}

impl Csr {
    /// Borrows the arrays as a graph.
    pub fn graph(&self) -> Graph<'_> {
        Graph::from_csr(&self.offsets, &self.neighbors, self.lengths.as_deref())
    }

    /// A path through the vertices in their order, with these `lengths` between them.
    pub(crate) fn path(lengths: impl Iterator<Item = f64>) -> Self {
        let lengths: Vec<f64> = lengths.collect();
        let rows = (0..lengths.len() as u32).map(|at| [at, at + 1]).collect();
        Self::of_rows::<true>(lengths.len() + 1, rows, Some(lengths))
    }

    /// Lists the second end of each row at its first, and with `BOTH_WAYS` the first at the second
    /// too. Loops are left out, and of repeats the shortest counts.
    pub(super) fn of_rows<const BOTH_WAYS: bool>(
        count: usize,
        rows: Vec<[u32; 2]>,
        lengths: Option<Vec<f64>>,
    ) -> Self {
        let Some(lengths) = lengths else {
            let (offsets, ends) = adjacency::<_, BOTH_WAYS>(count, rows, |_, end| end, |&end| end);
            return Self { offsets, neighbors: bytemuck::cast_vec(ends), lengths: None };
        };
        let entry = |row: usize, end| (end, Cost::new(lengths[row]));
        let (offsets, entries) = adjacency::<_, BOTH_WAYS>(count, rows, entry, |entry| entry.0);
        with_lengths(offsets, entries)
    }

    /// The lists of the same arcs turned round, and with `BOTH_WAYS` as they are too.
    pub(super) fn turned<const BOTH_WAYS: bool>(&self) -> Self {
        let graph = self.graph();
        let into = |tail| graph.neighbors(tail).iter().map(move |head| [head.0, tail.0]);
        let rows = graph.vertices().flat_map(into).collect();
        Self::of_rows::<BOTH_WAYS>(graph.vertex_count(), rows, self.lengths.clone())
    }

    /// The number of entries in all lists.
    pub(super) fn entry_count(&self) -> usize {
        self.neighbors.len()
    }
}

fn with_lengths(offsets: Vec<u64>, entries: Vec<(u32, Cost)>) -> Csr {
    let (neighbors, lengths) =
        entries.into_iter().map(|(end, length)| (Vertex(end), length.get())).unzip();
    Csr { offsets, neighbors, lengths: Some(lengths) }
}

/// Sorted adjacency lists without loops, holding the least entry for each neighbour.
fn adjacency<E: Copy + Default + Ord + Send + Sync, const BOTH_WAYS: bool>(
    count: usize,
    edges: Vec<[u32; 2]>,
    entry: impl Fn(usize, u32) -> E + Sync,
    end_of: impl Fn(&E) -> u32 + Sync,
) -> (Vec<u64>, Vec<E>) {
    let tasks = rayon::current_num_threads().min(MAX_FILL_TASKS);
    let mut degrees = memory::filled(count, 0u64);
    let span = count.div_ceil(tasks);
    degrees.par_chunks_mut(span).enumerate().for_each(|(task, degrees)| {
        for_ends_in::<BOTH_WAYS>(&edges, task * span, degrees.len(), |ends| {
            ends.iter().for_each(|end| prefetch_at(degrees.as_ptr(), end.at as usize));
            ends.iter().for_each(|end| degrees[end.at as usize] += 1);
        });
    });
    let offsets = running_sum(degrees.iter().copied());
    let mut entries = memory::filled(offsets[count] as usize, E::default());
    let share = entries.len().div_ceil(tasks);
    split_lists(&offsets, &mut entries, share).into_par_iter().for_each(
        |(first, offsets, entries)| {
            let mut cursors: Vec<u64> = offsets.iter().map(|offset| offset - offsets[0]).collect();
            let mut places = Vec::new();
            for_ends_in::<BOTH_WAYS>(&edges, first, offsets.len() - 1, |ends| {
                ends.iter().for_each(|end| prefetch_at(cursors.as_ptr(), end.at as usize));
                places.extend(ends.iter().map(|end| {
                    let cursor = &mut cursors[end.at as usize];
                    prefetch_at(entries.as_ptr(), *cursor as usize);
                    std::mem::replace(cursor, *cursor + 1) as usize
                }));
                for (place, end) in places.drain(..).zip(ends) {
                    entries[place] = entry(end.edge, end.other);
                }
            });
        },
    );
    drop((edges, degrees));

    let kept: Vec<Vec<u32>> = split_lists(&offsets, &mut entries, TASK_ENTRIES)
        .into_par_iter()
        .map(|(_, offsets, entries)| {
            lists(offsets).map(|list| sort_distinct(&mut entries[list], &end_of)).collect()
        })
        .collect();
    let packed = running_sum(kept.iter().flatten().map(|&degree| u64::from(degree)));
    if packed[count] < offsets[count] {
        for (list, &from) in lists(&packed).zip(&offsets) {
            entries.copy_within(from as usize..from as usize + list.len(), list.start);
        }
        entries.truncate(packed[count] as usize);
        entries.shrink_to_fit();
    }
    (packed, entries)
}

/// One end of an edge.
#[derive(Clone, Copy, Default)]
struct End {
    edge: usize,
    /// Its vertex, counted from the first of a task's.
    at: u32,
    other: u32,
}

/// Shows `visit` each end in `first..first + span` of no loop, in batches whose cache misses can
/// overlap. Without `BOTH_WAYS`, only the first end of an edge counts.
fn for_ends_in<const BOTH_WAYS: bool>(
    edges: &[[u32; 2]],
    first: usize,
    span: usize,
    mut visit: impl FnMut(&[End]),
) {
    const BATCH: usize = 256;
    let mut batch = [End::default(); 2 * BATCH + 1];
    for (index, some) in edges.chunks(BATCH).enumerate() {
        let mut filled = 0;
        for (edge, &[u, v]) in (index * BATCH..).zip(some) {
            for (end, other) in [(u, v), (v, u)].into_iter().take(1 + usize::from(BOTH_WAYS)) {
                // Whether an end is in range is a coin toss, so there is no branch on it.
                let at = end.wrapping_sub(first as u32);
                batch[filled] = End { edge, at, other };
                filled += usize::from(((at as usize) < span) & (u != v));
            }
        }
        visit(&batch[..filled]);
    }
}

/// Sorts `list`, moves the first entry for each neighbour to the front, and counts those.
fn sort_distinct<E: Copy + Ord>(list: &mut [E], end_of: impl Fn(&E) -> u32) -> u32 {
    list.sort_unstable();
    let mut kept = list.len().min(1);
    for at in 1..list.len() {
        if end_of(&list[at]) != end_of(&list[kept - 1]) {
            list[kept] = list[at];
            kept += 1;
        }
    }
    kept as u32
}

/// Cuts `entries` between lists into parts of about `size`: first vertex, offsets, entries.
fn split_lists<'a, E>(
    offsets: &'a [u64],
    mut entries: &'a mut [E],
    size: usize,
) -> Vec<(usize, &'a [u64], &'a mut [E])> {
    let (mut parts, mut first, count) = (Vec::new(), 0, offsets.len() - 1);
    while first < count {
        let end = offsets
            .partition_point(|&offset| offset < offsets[first] + size as u64)
            .clamp(first + 1, count);
        let (part, rest) = entries.split_at_mut((offsets[end] - offsets[first]) as usize);
        parts.push((first, &offsets[first..=end], part));
        (entries, first) = (rest, end);
    }
    parts
}

/// The range of each list, counted from the first.
fn lists(offsets: &[u64]) -> impl Iterator<Item = std::ops::Range<usize>> {
    offsets.windows(2).map(|pair| (pair[0] - offsets[0]) as usize..(pair[1] - offsets[0]) as usize)
}

fn running_sum(sizes: impl Iterator<Item = u64>) -> Vec<u64> {
    let sums = sizes.scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    });
    std::iter::once(0).chain(sums).collect()
}

/// The subgraph on `origin`, whose vertex i is `origin[i]`. `is_closed` promises that no list of
/// those vertices names another.
pub(super) fn renumber(graph: Graph, origin: &[u32], is_closed: bool) -> Csr {
    const LEFT_OUT: u32 = u32::MAX;
    let mut new_id = memory::filled(graph.vertex_count(), LEFT_OUT);
    origin.iter().enumerate().for_each(|(new, &old)| new_id[old as usize] = new as u32);
    let list_of = |vertex: usize| {
        graph.prefetch_lists(bytemuck::cast_slice(origin), vertex + RENAMED_AHEAD);
        let later = origin.get(vertex + RENAMED_AHEAD).map(|&old| graph.neighbors(Vertex(old)));
        later.unwrap_or_default().iter().for_each(|end| prefetch_at(new_id.as_ptr(), end.index()));
        let edges = graph.edges(Vertex(origin[vertex])).map(|(end, length)| (new_id[end], length));
        edges.filter(|&(end, _)| is_closed || end != LEFT_OUT)
    };
    let degree = |vertex: usize| match is_closed {
        true => graph.degree(Vertex(origin[vertex])),
        false => list_of(vertex).count(),
    };
    let offsets = running_sum((0..origin.len()).map(|vertex| degree(vertex) as u64));
    if graph.is_weighted() {
        let entries = sorted_lists(&offsets, |vertex| {
            list_of(vertex).map(|(end, length)| (end, Cost::new(length)))
        });
        return with_lengths(offsets, entries);
    }
    let neighbors = sorted_lists(&offsets, |vertex| list_of(vertex).map(|(end, _)| end));
    Csr { offsets, neighbors: bytemuck::cast_vec(neighbors), lengths: None }
}

fn sorted_lists<E, I>(offsets: &[u64], list_of: impl Fn(usize) -> I + Sync) -> Vec<E>
where
    E: Copy + Default + Ord + Send,
    I: Iterator<Item = E>,
{
    let mut entries = memory::filled(offsets[offsets.len() - 1] as usize, E::default());
    split_lists(offsets, &mut entries, TASK_ENTRIES).into_par_iter().for_each(
        |(first, offsets, entries)| {
            // Filling every list before sorting any lets the cache misses overlap.
            for (at, list) in lists(offsets).enumerate() {
                entries[list]
                    .iter_mut()
                    .zip(list_of(first + at))
                    .for_each(|(slot, entry)| *slot = entry);
            }
            lists(offsets).for_each(|list| entries[list].sort_unstable());
        },
    );
    entries
}
