//! One set of centers with all that is said about it, whether a method or the user chose it.

use std::sync::Arc;

use kmedian_core::Vertex;
use kmedian_core::transport::allocation::Allocation;
use serde::Serialize;

use super::feasibility;
use super::service::{Service, check_precision, worst_distance};
use crate::{Best, Load, Network, Result, Score};

/// Its fields are those of [`Best`].
#[derive(Serialize)]
pub(crate) struct Plan {
    pub k: usize,
    pub centers: Vec<String>,
    #[serde(flatten)]
    pub score: Score,
    pub worst_distance: f64,
    pub covered_demand: Option<f64>,
    pub shells: Option<Vec<u64>>,
    pub loads: Vec<Load>,
    #[serde(skip)]
    pub vertices: Vec<Vertex>,
    #[serde(skip)]
    pub allocation: Option<Arc<Allocation>>,
}

/// What a planner compares two sets by.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Figures {
    pub value: f64,
    pub farness: f64,
    pub unreached_demand: f64,
    pub mean_distance: f64,
    pub worst_distance: f64,
    pub covered_demand: Option<f64>,
}

impl Plan {
    /// Scores `centers`. Under capacities, it is an error if they get no assignment.
    pub fn of(network: &Network, centers: Vec<Vertex>) -> Result<Self> {
        let mut service = Service::new(network);
        let allocation = feasibility::allocate(network, &centers)?;
        let (loads, shells) = service.serve(&centers, allocation.as_ref());
        let score = service.score(&centers);
        check_precision(network.problem(), score.farness, &centers)?;
        Ok(Self {
            k: centers.len(),
            centers: network.label_all(&centers),
            score,
            worst_distance: worst_distance(&loads),
            covered_demand: service.covered_demand(),
            shells,
            loads,
            vertices: centers,
            allocation,
        })
    }

    pub fn figures(&self) -> Figures {
        let Score { value, farness, unreached_demand, mean_distance, .. } = self.score;
        let Self { worst_distance, covered_demand, .. } = *self;
        Figures { value, farness, unreached_demand, mean_distance, worst_distance, covered_demand }
    }

    /// Moves `service` on to these centers.
    pub fn enter(&self, service: &mut Service) {
        service.serve(&self.vertices, self.allocation.as_ref());
    }
}

impl Best {
    pub(crate) fn plan(&self) -> Plan {
        Plan {
            k: self.k,
            centers: self.centers.clone(),
            score: self.score(),
            worst_distance: self.worst_distance,
            covered_demand: self.covered_demand,
            shells: self.shells.clone(),
            loads: self.loads.clone(),
            vertices: self.vertices.clone(),
            allocation: self.allocation.clone(),
        }
    }
}

/// The service of the last of `plans`. It goes through them all, as `--assign` does, so that a
/// client between two centers goes to the same one in every output.
pub(crate) fn last_service<'a>(network: &'a Network, plans: &[Plan]) -> Service<'a> {
    let mut service = Service::new(network);
    plans.iter().for_each(|plan| plan.enter(&mut service));
    service
}
