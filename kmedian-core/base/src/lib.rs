//! What kmhost's solver and its plugin SDK share: the graph, its search, and seeded draws.
//!
//! Use these through `kmedian-sdk` or `kmedian-core`. The hidden modules may change in any release.

mod capacities;
mod cores;
mod dijkstra;
mod graph;
mod search;
mod site_rules;
mod sweep;

#[doc(hidden)]
pub mod bits;
#[doc(hidden)]
pub mod breadth;
#[doc(hidden)]
pub mod cost;
#[doc(hidden)]
pub mod draws;
#[doc(hidden)]
pub mod forest;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod order;
#[doc(hidden)]
pub mod ways;

pub use capacities::Capacities;
pub use cores::{core_numbers, out_core_numbers};
pub use graph::{Graph, Step, Vertex};
pub use search::Search;
pub use site_rules::{Breach, SPEND_UNITS, SiteRules};
