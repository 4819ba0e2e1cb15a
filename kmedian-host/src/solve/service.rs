//! Who is served by which center: loads and shells.

use std::collections::HashSet;
use std::sync::Arc;

use kmedian_core::problem::assignment::{Assignment, NOBODY};
use kmedian_core::problem::is_below;
use kmedian_core::transport::allocation::{Allocation, Allocator, Share};
use kmedian_core::{Problem, Vertex};
use rayon::prelude::*;

use super::feasibility::allocate;
use super::figures::{Group, Load};
use super::score::Score;
use crate::network::groups::Groups;
use crate::network::section::{Role, Section};
use crate::{Error, Network, Result};

/// Vertices per parallel task: enough to outweigh its own sums for each center. It is fixed, so
/// that sums do not depend on the thread count.
const BLOCK: usize = 1 << 16;

/// The shares of one client add up to 1 within this.
const ROUNDING: f64 = 1e-12;

/// Steps through sets of centers. Loads and assignments both come from here, so they agree on a
/// vertex that is equally near to two centers.
pub(crate) struct Service<'a> {
    network: &'a Network,
    assignment: Assignment<'a>,
    /// Under capacities, it takes the place of `assignment` for the clients that it has.
    allocation: Option<Arc<Allocation>>,
    /// Each center's place in the current set.
    places: Vec<u32>,
    /// Each vertex's center today and the distance to it, or none at all.
    usual: &'a [Option<(Vertex, f64)>],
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
    /// The center that serves most of it today, if there are such sites and one reaches it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub today_center: Option<String>,
    /// The distance to that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub today_distance: Option<f64>,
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

/// An assignment to `centers` that is as good as `found`, and keeps as much demand at today's center as it can.
pub(super) fn least_moving(
    network: &Network,
    centers: &[Vertex],
    found: Arc<Allocation>,
) -> Arc<Allocation> {
    if network.today().is_empty() {
        return found;
    }
    let (service, problem) = (Service::new(network), network.problem());
    let (mut sorted, none) = (centers.to_vec(), vec![0; network.vertex_count()]);
    sorted.sort_unstable();
    let own = if problem.rules().max_distance.is_some() {
        problem
    } else {
        problem.with_candidates(Some(&none)).with_fixed(&sorted)
    };
    let usual = |client| service.today(client).map(|today| today.0);
    Allocator::new(own).least_moving(&sorted, &found, &usual).map_or(found, Arc::new)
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
        let usual = network.usual.get_or_init(|| {
            if network.today().is_empty() {
                return Vec::new();
            }
            let mut today = Self::without_today(network);
            // If they get no assignment, their own plan says so.
            today.measure(
                network.today(),
                allocate(network, network.today()).ok().flatten().as_ref(),
            );
            network.problem().graph().vertices().map(|client| today.serving(client)).collect()
        });
        Self { usual, ..Self::without_today(network) }
    }

    fn without_today(network: &'a Network) -> Self {
        Self {
            usual: &[],
            network,
            assignment: Assignment::new(network.problem(), &[]),
            allocation: None,
            places: vec![0; network.vertex_count()],
        }
    }

    /// The score of the current `centers`. O(|V|).
    pub fn score(&self, centers: &[Vertex]) -> Score {
        let problem = self.network.problem();
        let nearest = || problem.charged(problem.worth_at(self.assignment.distances()), centers);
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
        let (center, distance) = (self.nearest(client), self.assignment.distances()[client]);
        let nearest = Share { client, center, share: 1.0, usage: 0.0, distance };
        let reached = own.iter().copied().filter(|share| share.distance.is_finite());
        reached.chain((own.is_empty() && center != NOBODY).then_some(nearest))
    }

    /// The nearest center to `client`. Of equally near ones, it is today's.
    #[inline]
    fn nearest(&self, client: Vertex) -> Vertex {
        let (owners, distances) = (self.assignment.owners(), self.assignment.distances());
        let stays = |&(center, distance): &(Vertex, f64)| {
            owners[center] == center
                && owners[client] != client
                && !is_below(distances[client], distance)
        };
        self.today(client).filter(stays).map_or(owners[client], |(center, _)| center)
    }

    /// The center that serves most of `client` today, and the distance to it.
    #[inline]
    pub fn today(&self, client: Vertex) -> Option<(Vertex, f64)> {
        self.usual.get(client.index()).copied().flatten()
    }

    /// The part of `client` that no center reaches.
    pub fn unreached(&self, client: Vertex) -> f64 {
        let rest = 1.0 - self.shares(client).map(|own| own.share).sum::<f64>();
        if rest > ROUNDING { rest } else { 0.0 }
    }

    /// The current centers that have no room left, or have turned away a client to whom they are nearest.
    pub fn full_centers(&self, centers: &[Vertex], loads: &[Load]) -> HashSet<Vertex> {
        let shares = self.allocation.iter().flat_map(|own| &own.shares);
        let turned_away = shares.filter(|share| {
            share.usage > 0.0 && is_below(self.assignment.distances()[share.client], share.distance)
        });
        let is_full = |(_, load): &(&Vertex, &Load)| {
            load.usage
                .zip(load.capacity)
                .is_some_and(|(usage, capacity)| !is_below(usage, capacity))
        };
        centers
            .iter()
            .zip(loads)
            .filter(is_full)
            .map(|(&center, _)| center)
            .chain(turned_away.map(|share| self.nearest(share.client)))
            .collect()
    }

    /// The figures of each group of clients under the current `centers`. O(|V|).
    pub fn groups(&self, centers: &[Vertex]) -> Vec<Group> {
        let (network, problem) = (self.network, self.network.problem());
        let Some(groups) = Groups::of(&network.image, Role::Client) else { return Vec::new() };
        let end = network.goal().radius.map(kmedian_core::Objective::beyond);
        let blank = |name: &str| Group {
            group: name.to_owned(),
            covered_demand: end.map(|_| 0.0),
            ..Group::default()
        };
        let mut all: Vec<Group> =
            groups.names.iter().map(|name| blank(name)).chain([blank("")]).collect();
        for client in problem.clients() {
            let (group, demand) =
                (&mut all[groups.at(client).unwrap_or(groups.names.len())], problem.demand(client));
            group.demand += demand;
            group.unreached_demand += self.unreached(client) * demand;
            for Share { share, distance, .. } in self.shares(client) {
                group.mean_distance += share * demand * distance;
                group.worst_distance = group.worst_distance.max(distance);
                group
                    .covered_demand
                    .iter_mut()
                    .filter(|_| Some(distance) < end)
                    .for_each(|covered| *covered += share * demand);
            }
        }
        if let Some(sites) = Groups::of(&network.image, Role::Site) {
            let own = centers
                .iter()
                .filter_map(|&center| groups.names.get_index_of(&sites.names[sites.at(center)?]));
            own.for_each(|group| all[group].centers += 1);
        }
        all.iter_mut()
            .filter(|group| group.mean_distance > 0.0)
            .for_each(|group| group.mean_distance /= group.demand - group.unreached_demand);
        all.pop_if(|none| none.demand == 0.0);
        all
    }

    /// Who serves each client, in the order of their labels.
    pub fn assignment(&self) -> impl Iterator<Item = Served> {
        let label = |vertex| self.network.label(vertex).into_owned();
        self.network.clients().flat_map(move |client| {
            let served = move |center: Option<Vertex>, distance, share| Served {
                client: label(client),
                center: center.map(label),
                distance,
                share,
                today_center: self.today(client).map(|today| label(today.0)),
                today_distance: self.today(client).map(|today| today.1),
            };
            let shares = self
                .shares(client)
                .map(move |own| served(Some(own.center), own.distance, own.share));
            shares.chain((self.unreached(client) > 0.0).then(|| served(None, f64::INFINITY, 0.0)))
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
        let subtotals: Vec<Subtotal> =
            match own.filter(|_| !problem.has_demand() && self.usual.is_empty()) {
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
                    add(self.nearest(vertex), 1.0, 0.0, distances[vertex]);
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
