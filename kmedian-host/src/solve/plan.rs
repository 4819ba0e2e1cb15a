//! Scores one set of centers, whether a method or the user chose it.

use std::fmt::Display;
use std::sync::Arc;

use kmedian_core::Vertex;
use kmedian_core::transport::allocation::Allocation;
use serde::Serialize;

use super::feasibility;
use super::figures::Plan;
use super::service::{Served, Service, check_precision, least_moving, worst_distance};
use crate::network::section::Section;
use crate::support::error::quoted;
use crate::{Best, Error, Network, Result, Score, Solution};

/// Scores `centers` in `network`, as `kmhost eval` does. They must be candidates, and any fixed site
/// that they lack is added. One search, or under capacities an assignment.
///
/// ```
/// use kmedian_host::{Network, evaluate};
/// let path = Network::from_edges([("a", "b"), ("b", "c"), ("c", "d")])?;
/// let plan = evaluate(&path, ["b"])?;
/// assert_eq!((plan.score.farness, plan.worst_distance), (4.0, 2.0));
/// let last = plan.assignment(&path)?.pop().unwrap();
/// assert_eq!((&*last.client, last.center.as_deref(), last.distance), ("d", Some("b"), 2.0));
/// # Ok::<(), kmedian_host::Error>(())
/// ```
pub fn evaluate<L: Display>(
    network: &Network,
    centers: impl IntoIterator<Item = L>,
) -> Result<Plan> {
    network.check_goal()?;
    let labels: Vec<String> = centers.into_iter().map(|label| label.to_string()).collect();
    Plan::of(network, with_fixed(network, &labels)?)
}

/// The vertices called `labels`, which must be allowed sites, and any fixed site that they lack.
pub(crate) fn with_fixed(network: &Network, labels: &[String]) -> Result<Vec<Vertex>> {
    let (problem, mut centers) = (network.problem(), network.find_all(labels)?);
    let is_barred =
        |center: &&Vertex| !problem.is_free(**center) && !problem.fixed().contains(center);
    if let Some(&center) = centers.iter().find(is_barred) {
        let fault = if network.image.all(Section::Excluded).contains(&center) {
            "is excluded"
        } else {
            "is not a candidate"
        };
        return Err(Error::input(format!("{} {fault}", quoted(&network.label(center)))));
    }
    centers
        .extend(problem.fixed().iter().filter(|site| !centers.contains(site)).collect::<Vec<_>>());
    if centers.is_empty() { Err(Error::input("give at least one center")) } else { Ok(centers) }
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opening_cost: Option<f64>,
}

impl Plan {
    /// Scores `centers`. Under capacities, it is an error if they get no assignment.
    pub(crate) fn of(network: &Network, centers: Vec<Vertex>) -> Result<Self> {
        let allocation = feasibility::allocate(network, &centers)?;
        Self::assigned(network, centers, allocation)
    }

    /// The same with the clients at the centers that `allocation` says, or else at the nearest.
    pub(super) fn assigned(
        network: &Network,
        centers: Vec<Vertex>,
        allocation: Option<Arc<Allocation>>,
    ) -> Result<Self> {
        let mut service = Service::new(network);
        let allocation = allocation.map(|found| least_moving(network, &centers, found));
        let rules = *network.problem().rules();
        let (loads, shells) = service.serve(&centers, allocation.as_ref());
        let score = service.score(&centers);
        check_precision(network.problem(), score.farness, &centers)?;
        Ok(Self {
            k: centers.len(),
            centers: network.label_all(&centers),
            score,
            opening_cost: rules.opening.map(|_| rules.opening_cost(&centers)),
            groups: service.groups(&centers),
            worst_distance: worst_distance(&loads),
            covered_demand: service.covered_demand(),
            shells,
            loads,
            vertices: centers,
            allocation,
        })
    }

    pub(crate) fn figures(&self) -> Figures {
        let Score { value, farness, unreached_demand, mean_distance, .. } = self.score;
        let Self { worst_distance, covered_demand, opening_cost, .. } = *self;
        Figures {
            value,
            farness,
            unreached_demand,
            mean_distance,
            worst_distance,
            covered_demand,
            opening_cost,
        }
    }

    /// Who serves each client of `network`, which must be the one that it was made for. O(|V|) and one search.
    pub fn assignment(&self, network: &Network) -> Result<Vec<Served>> {
        assignment(network, std::slice::from_ref(self))
    }

    /// Moves `service` on to these centers.
    pub(crate) fn enter(&self, service: &mut Service) {
        service.serve(&self.vertices, self.allocation.as_ref());
    }
}

impl Best {
    pub(crate) fn plan(&self) -> Plan {
        Plan {
            k: self.k,
            centers: self.centers.clone(),
            score: self.score(),
            opening_cost: self.opening_cost,
            groups: self.groups.clone(),
            worst_distance: self.worst_distance,
            covered_demand: self.covered_demand,
            shells: self.shells.clone(),
            loads: self.loads.clone(),
            vertices: self.vertices.clone(),
            allocation: self.allocation.clone(),
        }
    }
}

impl Solution {
    /// Who serves each client at `k`, as `--assign` writes it. `network` must be the one that was solved.
    pub fn assignment(&self, network: &Network, k: usize) -> Result<Vec<Served>> {
        let at = self.results.iter().position(|best| best.k == k);
        let at = at.ok_or_else(|| Error::input(format!("there is no result for k = {k}")))?;
        assignment(network, &self.results[..=at].iter().map(Best::plan).collect::<Vec<_>>())
    }
}

/// The assignment of the last of `plans`.
fn assignment(network: &Network, plans: &[Plan]) -> Result<Vec<Served>> {
    check_own(network, plans)?;
    Ok(last_service(network, plans).assignment().collect())
}

/// Refuses `plans` that were made for another network.
pub(super) fn check_own(network: &Network, plans: &[Plan]) -> Result<()> {
    let is_own = |plan: &Plan| {
        let shares = plan.allocation.iter().flat_map(|own| &own.shares).map(|share| &share.client);
        plan.vertices
            .iter()
            .chain(shares)
            .all(|vertex| vertex.index() < network.problem().graph().vertex_count())
            && network.label_all(&plan.vertices) == plan.centers
    };
    if !plans.iter().all(is_own) {
        return Err(Error::input(
            "these centers were not found in this network; evaluate their labels in it",
        ));
    }
    Ok(())
}

/// The service of the last of `plans`. It goes through them all, as `--assign` does, so that a
/// client between two centers goes to the same one in every output.
pub(crate) fn last_service<'a>(network: &'a Network, plans: &[Plan]) -> Service<'a> {
    let mut service = Service::new(network);
    plans.iter().for_each(|plan| plan.enter(&mut service));
    service
}
