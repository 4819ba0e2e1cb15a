//! How far a graph extends: in hops on average, and at most.

use std::cmp::Reverse;

use crate::graph::Vertex;
use crate::graph::bits::Bits;
use crate::graph::breadth::BreadthFirst;
use crate::graph::components::Components;
use crate::graph::ways::Ways;
use crate::metric::lengths::buckets::Buckets;
use crate::metric::lengths::settle::settle;

/// Searches rarely reach a vertex together when the mean distance is above this.
const SHALLOW_MEAN_HOPS: f64 = 16.0;

/// Whether the pairs that have a route are a few hops apart on average, as the first vertex of each
/// component sees it. `ways` are undirected or strongly connected. O(|V| + |E|).
pub(crate) fn is_shallow(ways: Ways) -> bool {
    let (mut search, mut seen) = (BreadthFirst::along(ways), Bits::new(ways.ahead.vertex_count()));
    let (mut hops, mut pairs, mut left) = (0.0, 0.0, ways.ahead.vertex_count());
    for root in ways.ahead.vertices() {
        if left == 0 {
            break;
        }
        if !seen.contains(root) {
            let (mut total, mut size) = (0.0, 0);
            search.visit_all(&[root], |step| {
                size += usize::from(seen.insert(step.vertex));
                total += step.distance;
            });
            (hops, pairs) = (hops + total * size as f64, pairs + (size as f64).powi(2));
            left -= size;
        }
    }
    hops <= SHALLOW_MEAN_HOPS * pairs
}

/// For each vertex, a distance that no vertex with a route to it is beyond: the longest way that
/// passes the first vertex of each strong component that it enters. O(|E| + |V| log |V|).
pub(crate) fn farthest_with_route(ways: Ways) -> Vec<f64> {
    let Components { of, .. } = Components::strong(ways.ahead);
    // Arcs lead only to the same component or to a later one in this order.
    let mut order: Vec<Vertex> = ways.ahead.vertices().collect();
    order.sort_by_key(|&vertex| Reverse(of[vertex]));
    let components = || order.chunk_by(|&a, &b| of[a] == of[b]);
    let [mut farthest, to_first] = [ways.ahead, ways.back].map(|arcs| {
        let (mut labels, firsts) =
            (vec![f64::INFINITY; of.len()], || components().map(|all| all[0]));
        firsts().for_each(|first| labels[first] = 0.0);
        settle(arcs, &mut Buckets::new(arcs), &mut labels, firsts(), |a, b| of[a] == of[b]);
        labels
    });
    for members in components() {
        let by_way_of = |&vertex: &Vertex| {
            let entries = ways.back.edges(vertex).filter(|&(tail, _)| of[tail] != of[vertex]);
            entries.map(|(tail, length)| farthest[tail] + length).fold(0.0, f64::max)
                + to_first[vertex]
        };
        let before_first = members.iter().map(by_way_of).fold(0.0, f64::max);
        members.iter().for_each(|&vertex| farthest[vertex] += before_first);
    }
    farthest
}
