//! Graphs: how they are built, and their components. The graph itself and its searches are in
//! `kmedian-base`, which the plugin SDK shares.

pub mod builder;
pub mod components;
pub(crate) mod near_order;

pub use kmedian_base::{Graph, Step, Vertex, core_numbers};
pub(crate) use kmedian_base::{bits, breadth, forest, ways};
