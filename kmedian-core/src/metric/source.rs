//! The arrays behind a metric, from which the host and each plugin make the same one.

use super::costs::capped::Capped;
use super::costs::table::{CostRows, Costs};
use super::points::Points;
use super::points::tree::Coordinates;
use super::{Metric, Paths};
use crate::graph::Graph;

/// All that a metric is made from.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// The simple, undirected view, which has the same vertices.
    pub graph: Graph<'a>,
    /// Where the distances come from.
    pub kind: Kind<'a>,
    /// Whether every site reaches every client.
    pub is_connected: bool,
    /// Whether the graph is shallow, if that has been measured.
    pub is_shallow: Option<bool>,
}

/// A kind of distance.
#[derive(Clone, Copy, Debug)]
pub enum Kind<'a> {
    /// Shortest paths in the view itself.
    Edges,
    /// Shortest paths along arcs.
    Arcs {
        /// The way from a site towards its clients.
        outward: Graph<'a>,
        /// Its reverse.
        inward: Graph<'a>,
    },
    /// A cost table.
    Costs(CostRows<'a>),
    /// Points.
    Points(Coordinates<'a>),
}

impl<'a> Source<'a> {
    /// The metric. It takes one pass or search.
    pub fn metric(self) -> Box<dyn Metric + 'a> {
        let paths =
            |arcs| Box::new(Paths::along(self.graph, arcs, self.is_connected, self.is_shallow));
        match self.kind {
            Kind::Edges => paths([self.graph; 2]),
            Kind::Arcs { outward, inward } => paths([outward, inward]),
            // Only pairs that never count, such as two sites, are then without a cost.
            Kind::Costs(rows) if self.is_connected => {
                let costs: Box<dyn Metric> = Box::new(Costs::new(self.graph, rows));
                let longest = rows.costs.iter().copied().fold(1.0, f64::max);
                Box::new(Capped::owning(costs, 2.0 * longest).complete())
            }
            Kind::Costs(rows) => Box::new(Costs::new(self.graph, rows)),
            Kind::Points(coordinates) => Box::new(Points::new(self.graph, coordinates)),
        }
    }
}
