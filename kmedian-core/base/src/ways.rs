//! The arcs that a search follows, listed at both of their ends.

use crate::Graph;

/// In an undirected graph, both lists are the graph itself.
#[derive(Clone, Copy, Debug)]
pub struct Ways<'a> {
    /// The arcs that leave each vertex.
    pub ahead: Graph<'a>,
    /// The arcs that enter each vertex.
    pub back: Graph<'a>,
}

impl<'a> Ways<'a> {
    /// Each edge of `graph`, both ways.
    pub fn both(graph: Graph<'a>) -> Self {
        Self { ahead: graph, back: graph }
    }

    pub fn turned(self) -> Self {
        Self { ahead: self.back, back: self.ahead }
    }

    /// Whether both lists are the same arrays.
    pub fn is_undirected(self) -> bool {
        let (ahead, back) = (self.ahead, self.back);
        std::ptr::eq(ahead.offsets, back.offsets)
            && std::ptr::eq(ahead.neighbors, back.neighbors)
            && ahead.lengths.map(<[f64]>::as_ptr) == back.lengths.map(<[f64]>::as_ptr)
    }
}
