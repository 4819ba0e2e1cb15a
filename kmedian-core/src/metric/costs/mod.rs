//! Distances that are no sums along routes: a table of costs, a longest trip, and the two wrappers that turn any
//! metric's distances into finite costs.

pub(crate) mod capped;
pub(crate) mod curve;
pub(crate) mod curved;
pub(crate) mod cut;
mod inner;
pub(crate) mod table;
