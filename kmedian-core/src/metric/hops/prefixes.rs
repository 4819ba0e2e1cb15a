//! Scores every prefix of eight rankings in one search, on a shallow graph without demand.
//!
//! For each ranking, a vertex holds one byte: the first prefix that has a center within the
//! current radius. One radius further, that is the least byte among it and its neighbours. A
//! prefix's farness is the number of vertices that it has not reached, summed over the radii.

use rayon::prelude::*;

use crate::graph::bits::Bits;
use crate::graph::ways::Ways;
use crate::graph::{Graph, Vertex};
use crate::support::memory;

/// How many rankings go at once: a byte each in one word. A byte numbers this many prefixes.
pub(crate) const RANKINGS: usize = 8;
pub(crate) const MAX_PREFIXES: usize = u8::MAX as usize;
/// A step pulls from all vertices once those that changed hold more than one in this many
/// edges, as pulling reads in order and in parallel.
const PULL_SHARE: usize = 8;
/// Vertices per parallel task: enough to hide its 16 KiB of counts.
const BLOCK: usize = 1 << 13;

type Firsts = [u8; RANKINGS];
/// For each ranking, how many vertices hold each byte.
type ByteCounts = [[i64; 256]; RANKINGS];

/// For each of `rankings`, the farness of its first k for each of `ks` that it is long enough for.
pub(crate) fn farness(ways: Ways, rankings: &[&[Vertex]], ks: &[usize]) -> Vec<Vec<f64>> {
    let graph = ways.ahead;
    // Lanes without a ranking count as done.
    let blank: Firsts = std::array::from_fn(|lane| if lane < rankings.len() { u8::MAX } else { 0 });
    let (mut old, mut new) = rayon::join(
        || memory::filled(graph.vertex_count(), blank),
        || memory::filled(graph.vertex_count(), blank),
    );
    let (mut counts, mut changed) = ([[0; 256]; RANKINGS], Vec::new());
    for (lane, ranking) in rankings.iter().enumerate() {
        for (place, &center) in ranking.iter().enumerate().take(ks[ks.len() - 1]) {
            new[center][lane] = ks.partition_point(|&k| k <= place) as u8;
            changed.push(center);
        }
    }
    changed.sort_unstable();
    changed.dedup();
    changed.iter().for_each(|&vertex| recount(&mut counts, old[vertex], new[vertex]));

    let mut sums: Vec<Vec<f64>> = rankings
        .iter()
        .map(|ranking| vec![0.0; ks.partition_point(|&k| k <= ranking.len())])
        .collect();
    // Adds `cost` of the number of vertices that each prefix has not reached.
    let mut charge = |counts: &ByteCounts, cost: fn(i64) -> f64| {
        for (sums, row) in sums.iter_mut().zip(counts) {
            let mut unreached = graph.vertex_count() as i64;
            for (sum, count) in sums.iter_mut().zip(row) {
                unreached -= count;
                *sum += cost(unreached);
            }
        }
    };
    while !changed.is_empty() {
        charge(&counts, |unreached| unreached as f64);
        let edges: usize =
            changed.par_iter().with_min_len(BLOCK).map(|&vertex| graph.degree(vertex)).sum();
        changed = if edges > graph.arc_count() / PULL_SHARE {
            std::mem::swap(&mut old, &mut new);
            pull(ways.back, &old, &mut new, &mut counts)
        } else {
            push(graph, &changed, &mut old, &mut new, &mut counts)
        };
    }
    charge(&counts, |unreached| if unreached > 0 { f64::INFINITY } else { 0.0 });
    sums
}

fn push(
    graph: Graph,
    from: &[Vertex],
    old: &mut [Firsts],
    new: &mut [Firsts],
    counts: &mut ByteCounts,
) -> Vec<Vertex> {
    from.iter().for_each(|&vertex| old[vertex] = new[vertex]);
    let mut touched = Bits::new(old.len());
    graph.change_heads(from, new, |parent, vertex, firsts| {
        *firsts = least(*firsts, old[parent]);
        touched.0[vertex.index() / 64] |= 1 << (vertex.0 % 64);
    });
    let changed: Vec<Vertex> =
        touched.iter().filter(|&vertex| old[vertex] != new[vertex]).collect();
    changed.iter().for_each(|&vertex| recount(counts, old[vertex], new[vertex]));
    changed
}

fn pull(graph: Graph, old: &[Firsts], new: &mut [Firsts], counts: &mut ByteCounts) -> Vec<Vertex> {
    let block = |(index, new): (usize, &mut [Firsts])| {
        let (mut counts, mut changed) = (Box::new([[0; 256]; RANKINGS]), Vec::new());
        for (new, vertex) in new.iter_mut().zip(((index * BLOCK) as u32..).map(Vertex)) {
            let (mut firsts, mut others) = (old[vertex], graph.neighbor_values(vertex, old));
            while others.len() > 0 && firsts != [0; RANKINGS] {
                firsts = others.by_ref().take(16).fold(firsts, least);
            }
            *new = firsts;
            if firsts != old[vertex] {
                recount(&mut counts, old[vertex], firsts);
                changed.push(vertex);
            }
        }
        (counts, changed)
    };
    let mut changed = Vec::new();
    for (part, some) in
        new.par_chunks_mut(BLOCK).enumerate().with_max_len(1).map(block).collect::<Vec<_>>()
    {
        counts
            .as_flattened_mut()
            .iter_mut()
            .zip(part.as_flattened())
            .for_each(|(count, more)| *count += more);
        changed.extend(some);
    }
    changed
}

#[inline(always)]
fn least(a: Firsts, b: Firsts) -> Firsts {
    let vector = |bytes: Firsts| bytemuck::cast::<_, wide::u8x16>([u64::from_ne_bytes(bytes), 0]);
    bytemuck::cast::<_, [u64; 2]>(vector(a).min(vector(b)))[0].to_ne_bytes()
}

#[inline(always)]
fn recount(counts: &mut ByteCounts, old: Firsts, new: Firsts) {
    for lane in 0..RANKINGS {
        counts[lane][usize::from(old[lane])] -= 1;
        counts[lane][usize::from(new[lane])] += 1;
    }
}
