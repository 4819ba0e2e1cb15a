//! Distances alone, by correcting labels in about their order, which spares the heap.

use super::buckets::Buckets;
use crate::graph::{Graph, Vertex};

const NOT_WAITING: u32 = u32::MAX;

/// Lowers `labels` until none is above a neighbour's plus the edge to it. Only `starts` may be too
/// low for their neighbours. Only the arcs that are `open` count. The result is Dijkstra's to the bit.
pub(crate) fn settle(
    graph: Graph,
    queue: &mut Buckets,
    labels: &mut [f64],
    starts: impl Iterator<Item = Vertex>,
    open: impl Fn(Vertex, Vertex) -> bool,
) {
    let mut waiting = vec![NOT_WAITING; labels.len()];
    for start in starts.filter(|&start| labels[start].is_finite()) {
        waiting[start] = queue.of(labels[start]);
        queue.push(waiting[start], start.0);
    }
    while let Some((bucket, number)) = queue.pop() {
        let vertex = Vertex(number);
        if waiting[vertex] != bucket {
            continue;
        }
        waiting[vertex] = NOT_WAITING;
        let label = labels[vertex];
        for (neighbor, length) in graph.edges(vertex) {
            if label + length < labels[neighbor] && open(vertex, neighbor) {
                labels[neighbor] = label + length;
                let bucket = queue.of(label + length);
                if bucket < waiting[neighbor] {
                    waiting[neighbor] = bucket;
                    queue.push(bucket, neighbor.0);
                }
            }
        }
    }
}
