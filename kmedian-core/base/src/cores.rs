//! Core numbers, by peeling one level at a time (Kabir and Madduri, "PKC", 2017).

use crate::{Graph, Vertex};

/// For each vertex, the largest c such that it lies in a subgraph of least degree c.
/// O(|E|), since a vertex is scanned at no more levels than its degree.
pub fn core_numbers(graph: Graph) -> Vec<u32> {
    out_core_numbers(graph, graph)
}

/// The same by the number of arcs of `graph` that leave each vertex. `turned` has those arcs turned round.
pub fn out_core_numbers(graph: Graph, turned: Graph) -> Vec<u32> {
    let mut degrees: Vec<u32> =
        graph.vertices().map(|vertex| graph.degree(vertex) as u32).collect();
    let mut left: Vec<Vertex> = graph.vertices().collect();
    let (mut queue, mut peeled) = (Vec::new(), Vec::new());
    let mut level = 0;
    while !left.is_empty() {
        left.retain(|&vertex| {
            if degrees[vertex] == level {
                queue.push(vertex);
            }
            degrees[vertex] > level
        });
        while !queue.is_empty() {
            std::mem::swap(&mut peeled, &mut queue);
            queue.clear();
            turned.change_heads(&peeled, &mut degrees, |_, neighbor, degree| {
                if *degree == level + 1 {
                    queue.push(neighbor);
                }
                *degree -= u32::from(*degree > level);
            });
        }
        level += 1;
    }
    degrees
}
