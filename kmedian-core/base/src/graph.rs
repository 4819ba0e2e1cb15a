//! Vertex ids, and a borrowed undirected graph in compressed sparse row (CSR) form.

use std::ops::{Index, IndexMut, Range};

use bytemuck::{Pod, Zeroable};

/// A vertex, numbered from 0. Slices and vectors can be indexed by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Vertex(pub u32);

// A derive would cost every plugin's first build some seconds.
#[allow(unsafe_code, reason = "a marker")]
// SAFETY: a vertex is a `u32` and nothing else.
unsafe impl Zeroable for Vertex {}
#[allow(unsafe_code, reason = "a marker")]
// SAFETY: the same.
unsafe impl Pod for Vertex {}

impl Vertex {
    /// The vertex's number as an array index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

macro_rules! index_by_vertex {
    ($($container:ty),*) => {$(
        impl<T> Index<Vertex> for $container {
            type Output = T;
            #[inline]
            fn index(&self, vertex: Vertex) -> &T {
                &self[vertex.index()]
            }
        }

        impl<T> IndexMut<Vertex> for $container {
            #[inline]
            fn index_mut(&mut self, vertex: Vertex) -> &mut T {
                &mut self[vertex.index()]
            }
        }
    )*};
}
index_by_vertex!([T], Vec<T>);

/// A vertex that a search has reached.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The vertex.
    pub vertex: Vertex,
    /// The vertex before it on a shortest path. A source is its own parent.
    pub parent: Vertex,
    /// Its distance from the nearest source.
    pub distance: f64,
}

impl Step {
    /// A step as the solver's own searches make it.
    #[doc(hidden)]
    #[inline]
    pub fn new(vertex: Vertex, parent: Vertex, distance: f64) -> Self {
        Self { vertex, parent, distance }
    }
}

/// A simple, undirected graph. Each edge is stored at both of its ends. It is connected, unless
/// the problem keeps all components.
///
/// The same type lists the arcs of a directed graph, each at one end only.
#[derive(Clone, Copy, Debug)]
pub struct Graph<'a> {
    pub(crate) offsets: &'a [u64],
    pub(crate) neighbors: &'a [Vertex],
    pub(crate) lengths: Option<&'a [f64]>,
}

impl<'a> Graph<'a> {
    /// Wraps CSR arrays, which the caller has built or checked.
    #[doc(hidden)]
    pub fn from_csr(
        offsets: &'a [u64],
        neighbors: &'a [Vertex],
        lengths: Option<&'a [f64]>,
    ) -> Self {
        Self { offsets, neighbors, lengths }
    }

    /// The arrays that [`Graph::from_csr`] took.
    #[doc(hidden)]
    #[inline]
    pub fn csr(&self) -> (&'a [u64], &'a [Vertex], Option<&'a [f64]>) {
        (self.offsets, self.neighbors, self.lengths)
    }

    /// The number of vertices, |V|.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of edges, |E|.
    #[inline]
    pub fn edge_count(&self) -> usize {
        self.neighbors.len() / 2
    }

    /// The number of arcs. An undirected edge is two.
    #[inline]
    pub fn arc_count(&self) -> usize {
        self.neighbors.len()
    }

    /// Every vertex, in ascending order.
    #[inline]
    pub fn vertices(
        &self,
    ) -> impl DoubleEndedIterator<Item = Vertex> + ExactSizeIterator + Clone + use<> {
        (0..self.vertex_count() as u32).map(Vertex)
    }

    /// The number of neighbours of `vertex`.
    #[inline]
    pub fn degree(&self, vertex: Vertex) -> usize {
        let range = self.range(vertex);
        range.end - range.start
    }

    /// The neighbours of `vertex`, in ascending order.
    #[inline]
    pub fn neighbors(&self, vertex: Vertex) -> &'a [Vertex] {
        &self.neighbors[self.range(vertex)]
    }

    /// Each neighbour of `vertex` with the length of the edge to it, which is 1 without lengths.
    #[inline]
    pub fn edges(&self, vertex: Vertex) -> impl Iterator<Item = (Vertex, f64)> + use<'a> {
        let (neighbors, lengths) = (self.neighbors, self.lengths);
        self.range(vertex).map(move |at| (neighbors[at], lengths.map_or(1.0, |all| all[at])))
    }

    /// The sum of `values`, which has one entry per vertex, over the neighbours of `vertex`.
    #[inline]
    pub fn neighbor_sum<T: Copy + Into<u64>>(&self, vertex: Vertex, values: &[T]) -> u64 {
        self.neighbor_values(vertex, values).map(Into::into).sum()
    }

    /// Whether edges have lengths. Otherwise distances count hops.
    #[inline]
    pub fn is_weighted(&self) -> bool {
        self.lengths.is_some()
    }

    /// The same graph, counting hops.
    pub fn without_lengths(&self) -> Self {
        Self { lengths: None, ..*self }
    }

    /// Where the entries of `vertex` are in the arrays.
    #[doc(hidden)]
    #[inline]
    pub fn range(&self, vertex: Vertex) -> Range<usize> {
        self.offsets[vertex.index()] as usize..self.offsets[vertex.index() + 1] as usize
    }
}
