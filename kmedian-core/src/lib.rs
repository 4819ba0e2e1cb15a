//! The mathematics of kmhost: graphs, distances, problems, the random baseline and bounds.
//!
//! This crate reads no files and knows no plugins. Its stable surface is what the crate root
//! shows. The hidden modules serve kmhost and its SDK, and may change in any release. Each uses
//! only those that are declared before it.

#[doc(hidden)]
pub mod support;

#[doc(hidden)]
pub mod graph;

#[doc(hidden)]
pub mod metric;

#[doc(hidden)]
pub mod problem;

#[doc(hidden)]
pub mod strategy;

#[doc(hidden)]
pub mod search;

#[doc(hidden)]
pub mod lagrangian;

#[doc(hidden)]
pub mod cover;

#[doc(hidden)]
pub mod transport;

#[doc(hidden)]
pub mod baseline;

#[doc(hidden)]
pub mod proof;

#[doc(hidden)]
pub mod reference;

#[doc(inline)]
pub use graph::{Graph, Step, Vertex};
#[doc(inline)]
pub use metric::Search;
#[doc(inline)]
pub use problem::{Capacities, Objective, Problem};
