//! PageRank along arcs, by power iteration. The walk leads from clients towards the sites that serve them.
//!
//! A vertex that the walk cannot leave hands its rank to nobody. Sharing it among all would only scale
//! every rank alike.

use kmedian_sdk::rayon::prelude::*;
use kmedian_sdk::{Graph, Vertex};

/// The passes end once no rank grows by more than this share.
const TOLERANCE: f64 = 1e-13;

/// `outward` leads from the sites to their clients, and `inward` back.
pub fn ranks(outward: Graph, inward: Graph, damping: f64, stop: &dyn Fn() -> bool) -> Vec<f64> {
    let mut ranks = vec![1.0 - damping; outward.vertex_count()];
    loop {
        let shares = Vec::from_iter(
            inward.vertices().map(|vertex| ranks[vertex] / inward.degree(vertex) as f64),
        );
        let update = |(at, rank): (usize, &mut f64)| {
            let new = 1.0 - damping
                + damping * outward.neighbor_values(Vertex(at as u32), &shares).sum::<f64>();
            new / std::mem::replace(rank, new) - 1.0
        };
        if ranks.par_iter_mut().enumerate().map(update).reduce(|| 0.0, f64::max) < TOLERANCE
            || stop()
        {
            return ranks;
        }
    }
}
