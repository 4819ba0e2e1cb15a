//! Who is served by which center: loads and shells.

use std::sync::Arc;

use kmedian_core::problem::assignment::{Assignment, NOBODY};
use kmedian_core::transport::allocation::{Allocation, Share};
use kmedian_core::{Problem, Vertex};
use rayon::prelude::*;

use super::score::Score;
use super::solution::Load;
use crate::network::section::{Role, Section};
use crate::{Error, Network, Result};

/// Vertices per parallel task: enough to outweigh its own sums for each center. It is fixed, so
/// that sums do not depend on the thread count.
const BLOCK: usize = 1 << 16;

/// Steps through sets of centers. Loads and assignments both come from here, so they agree on a
/// vertex that is equally near to two centers.
pub(crate) struct Service<'a> {
    network: &'a Network,
    assignment: Assignment<'a>,
    /// Under capacities, it takes the place of `assignment` for the clients that it has.
    allocation: Option<Arc<Allocation>>,
    /// Each center's place in the current set.
    places: Vec<u32>,
}

/// A client and its center: a row of `--assign`. A client that is shared has one for each center.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Served {
    /// The client's label.
    pub client: String,
    /// The center's, unless none reaches the client.
    pub center: Option<String>,
    /// The distance between them, or else infinity.
    pub distance: f64,
    /// The part of the client that the center serves, up to 1.
    pub share: f64,
}

/// A [`Load`], or a part of one, without its label.
#[derive(Clone, Copy, Default)]
pub(super) struct Subtotal {
    vertices: u64,
    demand: f64,
    usage: f64,
    pub farthest: f64,
}

impl Subtotal {
    fn of_shells(shells: &[u32]) -> Self {
        let vertices: u32 = shells.iter().sum();
        Self {
            vertices: vertices.into(),
            demand: vertices.into(),
            usage: 0.0,
            farthest: (shells.len() - 1) as f64,
        }
    }

    fn add(&mut self, other: Self) {
        *self = Self {
            vertices: self.vertices + other.vertices,
            demand: self.demand + other.demand,
            usage: self.usage + other.usage,
            farthest: self.farthest.max(other.farthest),
        };
    }
}

/// The greatest distance from a reached client with demand to its center.
pub(crate) fn worst_distance(loads: &[Load]) -> f64 {
    loads.iter().map(|load| load.farthest).fold(0.0, f64::max)
}

/// Refuses a `farness` of `centers` that is too small to tell sets apart.
pub(crate) fn check_precision(problem: Problem, farness: f64, centers: &[Vertex]) -> Result<()> {
    if !problem.underflows(farness, centers) {
        return Ok(());
    }
    Err(Error::input(format!(
        "the farness for k = {} is below {:e}, where demand times distance loses its digits; \
         scale the lengths or the demand up",
        centers.len(),
        Problem::LEAST_FARNESS
    )))
}

impl<'a> Service<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self {
            network,
            assignment: Assignment::new(network.problem(), &[]),
            allocation: None,
            places: vec![0; network.vertex_count()],
        }
    }

    /// The score of the current `centers`. O(|V|).
    pub fn score(&self, centers: &[Vertex]) -> Score {
        let problem = self.network.problem();
        let nearest = || problem.worth_at(self.assignment.distances());
        Score::of(problem, self.allocation.as_ref().map_or_else(nearest, |own| own.worth), centers)
    }

    /// The demand within the radius of the current centers, if there is a radius. O(|V|).
    pub fn covered_demand(&self) -> Option<f64> {
        let radius = self.network.goal().radius?;
        let problem = self.network.problem();
        let Some(allocation) = &self.allocation else {
            return Some(problem.demand_within(radius, self.assignment.distances()));
        };
        let end = kmedian_core::Objective::beyond(radius);
        let covered = allocation.shares.iter().filter(|share| share.distance < end);
        Some(covered.fold(0.0, |sum, share| sum + share.share * problem.demand(share.client)))
    }

    /// What each center serves of `client`, which is nothing if none reaches it.
    pub fn shares(&self, client: Vertex) -> impl Iterator<Item = Share> {
        let all = self.allocation.as_ref().map_or(&[][..], |own| &own.shares);
        let own = &all[all.partition_point(|share| share.client < client)..];
        let own = &own[..own.partition_point(|share| share.client == client)];
        let (center, distance) =
            (self.assignment.owners()[client], self.assignment.distances()[client]);
        let nearest = Share { client, center, share: 1.0, usage: 0.0, distance };
        own.iter().copied().chain((own.is_empty() && center != NOBODY).then_some(nearest))
    }

    /// Who serves each client, in the order of their labels.
    pub fn assignment(&self) -> impl Iterator<Item = Served> {
        let label = |vertex| self.network.label(vertex).into_owned();
        self.network.clients().flat_map(move |client| {
            let served = move |Share { center, distance, share, .. }| Served {
                client: label(client),
                center: Some(label(center)),
                distance,
                share,
            };
            let unreached = || Served {
                client: label(client),
                center: None,
                distance: f64::INFINITY,
                share: 0.0,
            };
            self.shares(client).map(served).chain(self.serving(client).is_none().then(unreached))
        })
    }

    /// The center that serves most of `client` and the distance to it, unless none reaches it.
    pub fn serving(&self, client: Vertex) -> Option<(Vertex, f64)> {
        let most = self.shares(client).max_by(|a, b| a.share.total_cmp(&b.share))?;
        Some((most.center, most.distance))
    }

    /// Moves on to `centers`, which under capacities need an `allocation`. Returns their loads and,
    /// where distances count hops and clients go to the nearest center, their shells.
    pub fn serve(
        &mut self,
        centers: &[Vertex],
        allocation: Option<&Arc<Allocation>>,
    ) -> (Vec<Load>, Option<Vec<u64>>) {
        let (subtotals, shells) = self.measure(centers, allocation);
        (self.loads(centers, &subtotals), shells)
    }

    /// The same without labels.
    pub(super) fn measure(
        &mut self,
        centers: &[Vertex],
        allocation: Option<&Arc<Allocation>>,
    ) -> (Vec<Subtotal>, Option<Vec<u64>>) {
        let problem = self.network.problem();
        self.assignment.change_to(centers);
        self.allocation = allocation.cloned();
        let has_shells = problem.metric().shape().counts_hops && allocation.is_none();
        let own = has_shells.then(|| self.assignment.shells(centers));
        let shells = own.as_ref().map(|own| {
            let mut shells = vec![0; own.iter().map(|counts| counts.len()).max().unwrap_or(0)];
            own.iter().for_each(|counts| {
                shells.iter_mut().zip(*counts).for_each(|(sum, &count)| *sum += u64::from(count))
            });
            shells
        });
        let subtotals: Vec<Subtotal> = match own.filter(|_| !problem.has_demand()) {
            Some(own) => own.into_iter().map(Subtotal::of_shells).collect(),
            None => self.add_up(problem, centers),
        };
        (subtotals, shells)
    }

    /// The loads of the current `centers`, which have these `subtotals`.
    pub(super) fn loads(&self, centers: &[Vertex], subtotals: &[Subtotal]) -> Vec<Load> {
        let (problem, allocation) = (self.network.problem(), self.allocation.as_ref());
        let load =
            |(&center, &Subtotal { vertices, demand, usage, farthest }): (&Vertex, &Subtotal)| {
                Load {
                    center: self.network.label(center).into_owned(),
                    vertices,
                    demand,
                    farthest,
                    // Whole units keep to the capacity exactly, but a sum of fractions may round past it.
                    usage: allocation.map(|_| usage.min(problem.capacity(center))),
                    capacity: allocation.map(|_| problem.capacity(center)),
                }
            };
        centers.iter().zip(subtotals).map(load).collect()
    }

    /// One pass over all vertices.
    fn add_up(&mut self, problem: Problem, centers: &[Vertex]) -> Vec<Subtotal> {
        centers.iter().zip(0..).for_each(|(&center, place)| self.places[center] = place);
        let (size, roles) = (BLOCK.max(centers.len()), self.network.image.all(Section::Roles));
        let (owners, distances) = (self.assignment.owners(), self.assignment.distances());
        let block = |start: usize| {
            let mut subtotals = vec![Subtotal::default(); centers.len()];
            for vertex in
                (start..self.places.len().min(start + size)).map(|index| Vertex(index as u32))
            {
                let mut add = |center: Vertex, share: f64, usage, distance| {
                    let demand = share * problem.demand(vertex);
                    let farthest = if demand > 0.0 { distance } else { 0.0 };
                    let part = Subtotal { vertices: 1, demand, usage, farthest };
                    subtotals[self.places[center] as usize].add(part);
                };
                if !Role::Client.is_at(roles, vertex.index()) {
                    continue;
                } else if self.allocation.is_some() {
                    self.shares(vertex)
                        .for_each(|own| add(own.center, own.share, own.usage, own.distance));
                } else if owners[vertex] != NOBODY {
                    add(owners[vertex], 1.0, 0.0, distances[vertex]);
                }
            }
            subtotals
        };
        let mut subtotals = vec![Subtotal::default(); centers.len()];
        for part in
            (0..self.places.len()).into_par_iter().step_by(size).map(block).collect::<Vec<_>>()
        {
            subtotals.iter_mut().zip(part).for_each(|(sum, more)| sum.add(more));
        }
        subtotals
    }
}
