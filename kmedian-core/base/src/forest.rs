//! An order of the vertices that keeps near ones together.

use crate::Vertex;

/// A depth-first walk of a forest on some of `count` vertices. `steps` pairs each vertex with its
/// parent, parents first. A root is its own parent.
pub fn depth_first(count: usize, steps: Vec<(Vertex, Vertex)>) -> Vec<Vertex> {
    let mut sizes = vec![1u32; count];
    for &(vertex, parent) in steps.iter().rev().filter(|(vertex, parent)| vertex != parent) {
        sizes[parent] += sizes[vertex];
    }
    // Once a vertex is placed, its entry becomes the next free place in its subtree.
    let mut order = vec![Vertex(0); steps.len()];
    let mut next_root = 0;
    for (vertex, parent) in steps {
        let size = sizes[vertex];
        let cursor = if vertex == parent { &mut next_root } else { &mut sizes[parent] };
        let place = *cursor;
        *cursor += size;
        order[place as usize] = vertex;
        sizes[vertex] = place + 1;
    }
    order
}
