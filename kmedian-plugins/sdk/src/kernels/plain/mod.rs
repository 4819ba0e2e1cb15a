//! Plain kernels for a connected, undirected graph, so that a method can be tested without kmhost.
//! They break ties as the host's do.

mod centers;

use std::sync::OnceLock;

use centers::PlainCenters;

use super::{CenterKernels, Checked, Kernels, Visit};
use crate::{Graph, Objective, Vertex, Worth};

pub(crate) struct Plain<'a> {
    graph: Graph<'a>,
    demand: Option<Vec<f64>>,
    /// The sites that may be chosen, and those that must be.
    free: Vec<Vertex>,
    fixed: &'a [Vertex],
    objective: Objective,
    curve: Curve,
    costed: OnceLock<Box<Self>>,
}

/// What a client pays at each distance.
enum Curve {
    Linear,
    /// 1 beyond this radius.
    Step(f64),
    /// For each client a top and a share: it pays `top - share / distance`, if that is above 0.
    Inverse(Vec<[f64; 2]>),
}

/// A distance counts as within a radius up to this factor above it, for the rounding of its sum.
const RADIUS_MARGIN: f64 = 1.0 + 1e-12;

impl<'a> Plain<'a> {
    pub fn new(
        graph: Graph<'a>,
        demand: Option<Vec<f64>>,
        free: Vec<Vertex>,
        fixed: &'a [Vertex],
        objective: Objective,
    ) -> Self {
        Self {
            graph,
            demand,
            free,
            fixed,
            objective,
            curve: Curve::Linear,
            costed: OnceLock::new(),
        }
    }

    fn demand(&self, client: Vertex) -> f64 {
        self.demand.as_ref().map_or(1.0, |all| all[client])
    }

    fn cost(&self, client: Vertex, distance: f64) -> f64 {
        match &self.curve {
            Curve::Linear => distance,
            Curve::Step(radius) => f64::from(distance > radius * RADIUS_MARGIN),
            Curve::Inverse(ramps) => (ramps[client][0] - ramps[client][1] / distance).max(0.0),
        }
    }

    fn costs(&self, distances: &[f64]) -> Vec<f64> {
        self.graph.vertices().map(|client| self.cost(client, distances[client])).collect()
    }

    fn check(&self, vertices: &[Vertex]) -> Checked<()> {
        match vertices.iter().find(|vertex| vertex.index() >= self.graph.vertex_count()) {
            Some(vertex) => Err(format!("there is no vertex {}", vertex.0)),
            None => Ok(()),
        }
    }

    fn serve(&self, centers: &[Vertex]) -> Checked<PlainCenters<'_, 'a>> {
        self.check(centers)?;
        if let Some(at) = (0..centers.len()).find(|&at| centers[..at].contains(&centers[at])) {
            return Err(format!("the center {} is repeated", centers[at].0));
        }
        Ok(PlainCenters::new(self, centers))
    }

    fn worth(&self, distances: &[f64]) -> Worth {
        let all = self.graph.vertices().map(|client| (self.demand(client), distances[client]));
        let clients: Vec<(f64, f64)> = all.filter(|client| client.0 > 0.0).collect();
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            clients.iter().fold(0.0, |sum, &(demand, distance)| sum + term(demand, distance))
        };
        let farness = sum(&|demand, distance| demand * distance);
        let value = match self.objective {
            Objective::Median => farness,
            Objective::Center => clients.iter().fold(0.0, |worst, client| client.1.max(worst)),
            Objective::Coverage { radius } => {
                sum(&|demand, distance| demand * f64::from(distance <= radius * RADIUS_MARGIN))
            }
            Objective::Harmonic => {
                sum(&|demand, distance| if distance > 0.0 { demand / distance } else { 0.0 })
            }
        };
        Worth { value, farness, unreached: 0.0 }
    }

    /// A client pays a top less the inverse of its distance. Each free site's top times its demand is the
    /// same, so the centers of any set save the same amount by paying nothing.
    fn harmonic(&self) -> (Curve, Option<Vec<f64>>) {
        let sites = super::sure(self.serve(&[self.fixed, &self.free].concat()));
        let most = |client: Vertex| {
            let gap = if sites.nearest[client] == client {
                sites.second().0[client]
            } else {
                sites.lengths[client]
            };
            if gap > 0.0 { gap.recip() } else { 0.0 }
        };
        let bonus =
            self.free.iter().map(|&site| self.demand(site) * most(site)).fold(0.0, f64::max);
        let mut ramps: Vec<[f64; 2]> =
            self.graph.vertices().map(|client| [most(client), 1.0]).collect();
        self.fixed.iter().for_each(|&site| ramps[site] = [0.0; 2]);
        let amounts =
            self.graph.vertices().map(|client| self.demand(client)).filter(|&amount| amount > 0.0);
        let (usual, mut demand) =
            (amounts.clone().sum::<f64>() / amounts.count() as f64, self.demand.clone());
        for &site in self.free.iter().filter(|_| bonus > 0.0) {
            ramps[site] = match &mut demand {
                Some(demand) if demand[site] == 0.0 => {
                    demand[site] = usual;
                    [bonus / usual, 0.0]
                }
                _ => [bonus / self.demand(site), 1.0],
            };
        }
        (Curve::Inverse(ramps), demand)
    }
}

impl Kernels for Plain<'_> {
    fn costed(&self) -> (&dyn Kernels, Option<&[f64]>) {
        if self.objective == Objective::Median {
            return (self, self.demand.as_deref());
        }
        let costed = self.costed.get_or_init(|| {
            let (curve, demand) = match self.objective {
                Objective::Coverage { radius } => (Curve::Step(radius), self.demand.clone()),
                Objective::Harmonic => self.harmonic(),
                _ => (Curve::Linear, self.demand.clone()),
            };
            Box::new(Self {
                curve,
                ..Self::new(self.graph, demand, Vec::new(), self.fixed, Objective::Median)
            })
        });
        costed.costed()
    }

    fn distances(&self, centers: &[Vertex]) -> Checked<Vec<f64>> {
        Ok(self.serve(centers)?.costs)
    }

    fn search(&self, sites: &[Vertex], limits: &[f64], visit: Visit) -> Checked<()> {
        if limits.len() != self.graph.vertex_count() || !limits.iter().all(|&limit| limit >= 0.0) {
            return Err("each vertex needs a limit of 0 or more".to_owned());
        }
        for &site in sites {
            let all = self.graph.vertices().zip(self.distances(&[site])?);
            all.filter(|&(client, distance)| distance < limits[client])
                .for_each(|(client, distance)| visit(site, client, distance));
        }
        Ok(())
    }

    fn worths(&self, sets: &[Vertex], k: usize) -> Checked<Vec<Worth>> {
        if k == 0 {
            return Err("k is 0".to_owned());
        }
        sets.chunks(k).map(|set| Ok(self.worth(&self.distances(set)?))).collect()
    }

    fn assign(&self, centers: &[Vertex]) -> Checked<(Vec<Vertex>, Worth)> {
        Ok((self.serve(centers)?.nearest, self.worths(centers, centers.len())?[0]))
    }

    fn centers(&self, centers: &[Vertex]) -> Checked<Box<dyn CenterKernels + '_>> {
        Ok(Box::new(self.serve(centers)?))
    }
}
