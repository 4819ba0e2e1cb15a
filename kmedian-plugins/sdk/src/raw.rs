//! The arrays of a request, from which a plugin that links kmhost's solver makes its own metric.
//! This may change in any release.

use crate::{Graph, Request};

/// Where the distances come from.
#[derive(Clone, Copy, Debug)]
pub enum Kind<'a> {
    Edges,
    /// The arcs from the sites towards the clients, and turned round.
    Arcs([Graph<'a>; 2]),
    /// Each vertex's costs as its edges, and the number of sites.
    Costs(Graph<'a>, usize),
    /// The coordinates, and their space as `kmedian.h` numbers it.
    Points(&'a [[f64; 2]], u32),
}

/// What the host says of the distances.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    pub kind: Kind<'a>,
    pub is_connected: bool,
    pub is_shallow: Option<bool>,
}

impl Source<'_> {
    /// Shortest paths in a connected graph.
    pub const EDGES: Self = Self { kind: Kind::Edges, is_connected: true, is_shallow: None };
}

/// The distances, the demand and the candidates of `request`.
pub fn arrays<'a>(request: &Request<'a>) -> (Source<'a>, Option<&'a [f64]>, Option<&'a [u8]>) {
    (request.source, request.problem.demand, request.problem.candidates)
}
