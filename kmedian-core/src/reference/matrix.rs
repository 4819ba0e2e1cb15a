//! The smallest kind of distance: a full matrix, with no kernel of its own.

use crate::graph::{Graph, Step, Vertex};
use crate::metric::{BatchKernels, Curve, HopKernels, Limits, Metric, Rates, SearchKernels, Shape};
use crate::support::Cost;

/// Any distances at all, symmetric or not.
pub struct Matrix<'a> {
    graph: Graph<'a>,
    /// For each site, its distance to each client.
    rows: Vec<Vec<f64>>,
    is_connected: bool,
}

impl<'a> Matrix<'a> {
    /// `distances` gives a site's distance to each vertex of `graph`, and 0 to its own.
    pub fn new(graph: Graph<'a>, distances: impl FnMut(Vertex) -> Vec<f64>) -> Self {
        let rows: Vec<Vec<f64>> = graph.vertices().map(distances).collect();
        Self { graph, is_connected: rows.iter().flatten().all(|cost| cost.is_finite()), rows }
    }
}

impl Metric for Matrix<'_> {
    fn graph(&self) -> Graph<'_> {
        self.graph
    }

    fn shape(&self) -> Shape {
        Shape {
            counts_hops: false,
            is_shallow: false,
            is_symmetric: false,
            is_graph: false,
            has_triangle_inequality: false,
            is_connected: self.is_connected,
        }
    }

    fn rates(&self) -> Rates {
        let pass = self.rows.len() as u64;
        Rates { pass, search: pass, profile: pass, pairs: self.rows.len().pow(2) }
    }

    fn step(&self) -> f64 {
        0.0
    }

    fn cap(&self) -> f64 {
        f64::INFINITY
    }

    fn ground(&self) -> Option<(&dyn Metric, Curve<'_>)> {
        None
    }

    fn uncut(&self) -> Option<(&dyn Metric, f64)> {
        None
    }

    fn clients_near(
        &self,
        sites: &[Vertex],
        limits: Option<&Limits>,
        visit: &mut dyn FnMut(&[Step]),
    ) -> u64 {
        let step = |vertex: Vertex| {
            // A site serves itself, even if another is 0 away.
            let parent = *sites
                .iter()
                .min_by_key(|&&site| (Cost::new(self.rows[site][vertex]), site != vertex))?;
            let distance = self.rows[parent][vertex];
            let limit = limits.map_or(f64::INFINITY, |limits| limits.values()[vertex]);
            (distance < limit).then_some(Step::new(vertex, parent, distance))
        };
        let mut steps: Vec<Step> = self.graph.vertices().filter_map(step).collect();
        // Sites come before their clients.
        steps.sort_by_key(|step| step.vertex != step.parent);
        visit(&steps);
        (sites.len() * self.rows.len()) as u64
    }

    fn sites_near(
        &self,
        client: Vertex,
        horizon: f64,
        visit: &mut dyn FnMut(&[Step]) -> bool,
    ) -> u64 {
        let step = |vertex: Vertex| Step::new(vertex, client, self.rows[vertex][client]);
        let mut steps: Vec<Step> =
            self.graph.vertices().map(step).filter(|step| step.distance < horizon).collect();
        steps.sort_by_key(|step| Cost::new(step.distance));
        visit(&steps);
        self.rows.len() as u64
    }

    fn farthest(&self, _: Vertex) -> Vec<f64> {
        let longest = |client: Vertex| {
            self.rows
                .iter()
                .map(|row| row[client])
                .filter(|cost| cost.is_finite())
                .fold(0.0, f64::max)
        };
        self.graph.vertices().map(longest).collect()
    }

    fn free_buffers(&self) {}

    fn search_kernels(&self) -> Option<&dyn SearchKernels> {
        None
    }

    fn batch_kernels(&self) -> Option<&dyn BatchKernels> {
        None
    }

    fn hop_kernels(&self) -> Option<&dyn HopKernels> {
        None
    }
}
