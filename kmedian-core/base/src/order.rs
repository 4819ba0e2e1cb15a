//! The numbering of the vertices, for the cache's sake: hubs first, or tile by tile on a graph
//! without hubs, such as a road network.

use std::cmp::Reverse;

use crate::bits::Bits;
use crate::breadth::BreadthFirst;
use crate::{Graph, Vertex, forest};

/// A graph has hubs if some degree is above this, which no junction or mesh reaches.
const HUB_DEGREE: usize = 24;
/// The mean number of vertices in a tile, whose arrays then fit the first cache.
const TILE: usize = 512;

/// `members`, which are ascending and make up whole components of `graph`, in their new order.
pub fn for_cache(graph: Graph, members: Vec<u32>) -> Vec<u32> {
    let has_hubs = members.iter().any(|&member| graph.degree(Vertex(member)) > HUB_DEGREE);
    if has_hubs { by_falling_degree(graph, members) } else { by_tile(graph, &members) }
}

fn by_tile(graph: Graph, members: &[u32]) -> Vec<u32> {
    let roots: Vec<Vertex> = members.iter().step_by(TILE).map(|&member| Vertex(member)).collect();
    let (mut search, mut placed) = (BreadthFirst::new(graph), Bits::new(graph.vertex_count()));
    let mut steps = Vec::with_capacity(members.len());
    let mut grow = |roots: &[Vertex]| {
        if !placed.contains(roots[0]) {
            search.visit_all(roots, |step| {
                placed.flip(step.vertex);
                steps.push((step.vertex, step.parent));
            });
        }
    };
    grow(&roots);
    // A component that has none of the roots is one tile.
    members.iter().for_each(|&member| grow(&[Vertex(member)]));
    bytemuck::cast_vec(forest::depth_first(graph.vertex_count(), steps))
}

fn by_falling_degree(graph: Graph, members: Vec<u32>) -> Vec<u32> {
    let mut buckets = std::collections::BTreeMap::<_, Vec<u32>>::new();
    let mut small = vec![Vec::new(); 256];
    for member in members {
        let degree = graph.degree(Vertex(member));
        small
            .get_mut(degree)
            .unwrap_or_else(|| buckets.entry(Reverse(degree)).or_default())
            .push(member);
    }
    buckets.into_values().chain(small.into_iter().rev()).flatten().collect()
}
