//! Today against a plan: the sites that change, and who gains and loses by it.

use std::collections::HashSet;

use kmedian_core::Vertex;
use kmedian_core::problem::is_below;

use super::feasibility::allocate;
use super::figures::{Comparison, Loser, Plan, Shift};
use super::plan::{check_own, last_service};
use super::service::Service;
use crate::network::groups::Groups;
use crate::network::section::Role;
use crate::{Network, Result, Warning};

/// So many of the clients that lose most are named.
const NAMED: usize = 5;

/// Some of a client's demand, with its center and its distance in the plan.
type Part = (f64, Option<Vertex>, f64);

impl Shift {
    /// Counts the `parts` of one client, which has this center and distance `today`.
    fn add(&mut self, today: Option<(Vertex, f64)>, parts: &[Part]) {
        let (before, mut counts) = (today.map_or(f64::INFINITY, |today| today.1), [false; 3]);
        for &(demand, center, distance) in parts {
            let kinds = [
                is_below(distance, before),
                is_below(before, distance),
                today.is_some_and(|today| Some(today.0) != center),
            ];
            let sums = [&mut self.better_demand, &mut self.worse_demand, &mut self.moved_demand];
            for ((sum, counts), _) in
                sums.into_iter().zip(&mut counts).zip(kinds).filter(|kind| kind.1)
            {
                (*sum, *counts) = (*sum + demand, true);
            }
            let means = [&mut self.mean_gain, &mut self.mean_loss]
                .into_iter()
                .zip(&mut self.weights)
                .zip(kinds);
            for ((mean, weight), _) in
                means.filter(|kind| kind.1 && (distance - before).is_finite())
            {
                *weight += demand;
                *mean += ((distance - before).abs() - *mean) * (demand / *weight);
            }
        }
        let clients = [&mut self.better_clients, &mut self.worse_clients, &mut self.moved_clients];
        clients
            .into_iter()
            .zip(counts)
            .for_each(|(clients, counts)| *clients += usize::from(counts));
    }
}

impl Comparison {
    /// The warning if today's sites have no assignment within the capacities.
    pub(crate) fn overfull(&self, network: &Network) -> Option<Warning> {
        let Plan { allocation, vertices, .. } = &self.today;
        let cause = allocation.is_none().then(|| allocate(network, vertices).err())??;
        let message = format!("today's figures have each client at its nearest site, as {cause}");
        Some(Warning::new("overfull-today", message))
    }

    /// Today's sites against the last of `plans`, if `network` has any.
    pub(crate) fn of(network: &Network, plans: &[Plan]) -> Result<Option<Self>> {
        let (Some(plan), Some(today)) = (plans.last(), today(network)?) else { return Ok(None) };
        let (service, problem) = (last_service(network, plans), network.problem());
        let groups = Groups::of(&network.image, Role::Client);
        let named = |name: &String| Shift { group: Some(name.clone()), ..Shift::default() };
        let (mut shift, mut by_group) =
            (Shift::default(), Vec::from_iter(plan.groups.iter().map(|own| named(&own.group))));
        let mut losses = Vec::new();
        for client in network.clients().filter(|&client| problem.demand(client) > 0.0) {
            let (before, parts) =
                (service.today(client), parts(&service, client, problem.demand(client)));
            shift.add(before, &parts);
            if let Some(groups) = &groups {
                by_group[groups.at(client).unwrap_or(groups.names.len())].add(before, &parts);
            }
            let worst = parts.into_iter().max_by(|a, b| a.2.total_cmp(&b.2));
            losses.extend(
                before
                    .zip(worst)
                    .filter(|(before, worst)| is_below(before.1, worst.2))
                    .map(|pair| (client, pair)),
            );
        }
        losses.sort_by(|(_, (a, x)), (_, (b, y))| {
            (y.2 - b.1).total_cmp(&(x.2 - a.1)).then(y.0.total_cmp(&x.0))
        });
        let label = |vertex| network.label(vertex).into_owned();
        let loser = |(client, ((usual, today_distance), (demand, center, distance))): (
            Vertex,
            ((Vertex, f64), Part),
        )| Loser {
            client: label(client),
            demand,
            today_center: label(usual),
            today_distance,
            center: center.map(label),
            distance: center.map(|_| distance),
        };
        let those = |these: &[Vertex], others: &[Vertex], are_in: bool| {
            let others: HashSet<_> = others.iter().collect();
            these
                .iter()
                .filter(|site| others.contains(site) == are_in)
                .map(|&site| label(site))
                .collect()
        };
        Ok(Some(Self {
            opened: those(&plan.vertices, &today.vertices, false),
            closed: those(&today.vertices, &plan.vertices, false),
            kept: those(&today.vertices, &plan.vertices, true),
            losers: losses.into_iter().take(NAMED).map(loser).collect(),
            today,
            shift,
            by_group,
        }))
    }
}

/// Today's sites, scored, if `network` has any. They stand already, so they need keep to no rule, nor
/// have room for all.
pub(crate) fn today(network: &Network) -> Result<Option<Plan>> {
    let plan = |sites: &[Vertex]| {
        Plan::assigned(network, sites.to_vec(), allocate(network, sites).ok().flatten())
    };
    let sites = Some(network.today()).filter(|sites| !sites.is_empty());
    sites.map(plan).transpose().map_err(|error| error.within("--compare"))
}

fn parts(service: &Service, client: Vertex, demand: f64) -> Vec<Part> {
    let shares =
        service.shares(client).map(|own| (own.share * demand, Some(own.center), own.distance));
    let unreached = Some(service.unreached(client)).filter(|&part| part > 0.0);
    shares.chain(unreached.map(|part| (part * demand, None, f64::INFINITY))).collect()
}

impl Plan {
    /// What it changes from [today's sites](crate::Rules::compare), if `network` has any. That must be the
    /// network that it was made for.
    pub fn compared(&self, network: &Network) -> Result<Option<Comparison>> {
        let plans = std::slice::from_ref(self);
        check_own(network, plans).and_then(|()| Comparison::of(network, plans))
    }
}
