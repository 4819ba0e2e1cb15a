//! What the edges alone tell about sites, where distances count hops.

use rayon::prelude::*;

use crate::graph::Vertex;
use crate::graph::ways::Ways;

/// Only sites up to this degree are tested for dominance. Larger ones are rarely dominated, and costly to test.
const MAX_DEGREE: usize = 128;
/// The sizes of balls are bounded from degrees up to this radius. Further out the bound is the whole graph.
const COUNTED_HOPS: usize = 3;

/// Nonzero for each free site that no neighbour dominates, if every demand is 1. O(|E| log |V|) in practice.
///
/// Take a site whose neighbours are all next to one of them, u. As a center it can move to u:
/// nobody else gets farther, and it loses the 1 that u gains. If u is a center already, the site
/// serves only itself, and any other site saves as much. With direction, u needs an arc to the
/// site, and to each other vertex that the site has one to.
pub(crate) fn needed_sites(ways: Ways, is_free: impl Fn(Vertex) -> bool + Sync) -> Vec<u8> {
    let graph = ways.ahead;
    // Of two sites with the same neighbourhood, the lower stays.
    let dominates = |better: Vertex, site: Vertex| {
        (graph.degree(better), site) > (graph.degree(site), better)
            && is_free(better)
            && graph.neighbors(site).iter().rev().all(|&other| {
                other == better || ways.back.neighbors(other).binary_search(&better).is_ok()
            })
    };
    let is_needed = |site: Vertex| {
        is_free(site)
            && (graph.degree(site) > MAX_DEGREE
                || !ways.back.neighbors(site).iter().any(|&better| dominates(better, site)))
    };
    (0..graph.vertex_count() as u32)
        .into_par_iter()
        .map(|at| is_needed(Vertex(at)).into())
        .collect()
}

/// For each vertex, the sum of `values` at the heads of its arcs.
pub(crate) fn hop_sums(ways: Ways, values: &[f64]) -> Vec<f64> {
    let sum = |at| ways.ahead.neighbor_values(Vertex(at), values).sum();
    (0..values.len() as u32).into_par_iter().map(sum).collect()
}

/// A farness that each vertex cannot beat if every demand is 1, as a ball is the union of its
/// neighbours' balls.
pub(crate) fn farness_bounds(ways: Ways) -> Vec<f64> {
    let graph = ways.ahead;
    // Where each neighbour's ball holds the vertex, that makes up for the neighbour itself.
    let each = u64::from(!ways.is_undirected());
    let others = graph.vertex_count() as u32 - 1;
    // The most other vertices that each can have within the radius so far.
    let mut within: Vec<u32> = graph.vertices().map(|vertex| graph.degree(vertex) as u32).collect();
    let mut bounds = vec![f64::from(others); within.len()];
    for radius in 1..=COUNTED_HOPS {
        if radius > 1 {
            let grown = |at| {
                let sum = graph.neighbor_sum(Vertex(at), &within);
                (sum + each * graph.degree(Vertex(at)) as u64).min(others.into()) as u32
            };
            within = (0..=others).into_par_iter().map(grown).collect();
        }
        bounds
            .iter_mut()
            .zip(&within)
            .for_each(|(bound, within)| *bound += f64::from(others - within));
    }
    bounds
}
