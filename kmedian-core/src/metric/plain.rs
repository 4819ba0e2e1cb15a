//! The plain form of each of a [`Metric`]'s services, from its two searches alone.
//!
//! Nothing here assumes symmetry or the triangle inequality. These are also the twins that the
//! fast kernels are tested against.

use foldhash::HashSet;
use rayon::prelude::*;

use super::profile::Profile;
use super::savings::ColumnDraft;
use super::{
    Column, ColumnQuery, Counted, Credits, Curve, Demand, Limits, MaskVisitor, Metric, Offer,
    Prefixes, ProfileQuery, Ring, Side,
};
use crate::graph::{Step, Vertex};
use crate::support::{Stop, memory};

/// So many landmarks are searched from at once. Each holds a distance for every vertex.
const LANDMARKS_AT_ONCE: usize = 4;

/// Shows `visit` the sites around `client` one by one, while it returns true.
fn each_site(
    metric: &dyn Metric,
    client: Vertex,
    horizon: f64,
    mut visit: impl FnMut(Step) -> bool,
) {
    metric.sites_near(client, horizon, &mut |steps| steps.iter().all(|&step| visit(step)));
}

/// The nearest site to `client` that `accepts` takes.
fn first_site(
    metric: &dyn Metric,
    client: Vertex,
    mut accepts: impl FnMut(Vertex) -> bool,
) -> Option<Step> {
    let mut found = None;
    each_site(metric, client, f64::INFINITY, |step| {
        found = accepts(step.vertex).then_some(step);
        found.is_none()
    });
    found
}

pub(super) fn distances(metric: &dyn Metric, sites: &[Vertex]) -> Vec<f64> {
    let mut distances = memory::filled(metric.graph().vertex_count(), f64::INFINITY);
    metric.clients_near(sites, None, &mut |steps| {
        steps.iter().for_each(|step| distances[step.vertex] = step.distance);
    });
    distances
}

fn distances_from_client(metric: &dyn Metric, client: Vertex) -> Vec<f64> {
    let mut distances = memory::filled(metric.graph().vertex_count(), f64::INFINITY);
    each_site(metric, client, f64::INFINITY, |step| {
        distances[step.vertex] = step.distance;
        true
    });
    distances
}

pub(super) fn second_distances(
    metric: &dyn Metric,
    centers: &[Vertex],
    owners: &[Vertex],
) -> Vec<f64> {
    let centers: HashSet<Vertex> = centers.iter().copied().collect();
    let second = |(client, owner): (usize, &Vertex)| {
        first_site(metric, Vertex(client as u32), |site| site != *owner && centers.contains(&site))
            .map_or(f64::INFINITY, |step| step.distance)
    };
    owners.par_iter().enumerate().map(second).collect()
}

pub(super) fn reassign(metric: &dyn Metric, orphans: &[Vertex], centers: &[Vertex]) -> Vec<Step> {
    let centers: HashSet<Vertex> = centers.iter().copied().collect();
    let step = |&vertex: &Vertex| {
        let center = first_site(metric, vertex, |site| centers.contains(&site))?;
        Some(Step::new(vertex, center.vertex, center.distance))
    };
    orphans.iter().filter_map(step).collect()
}

pub(super) fn nearest_other(metric: &dyn Metric, client: Vertex) -> f64 {
    first_site(metric, client, |site| site != client).map_or(f64::INFINITY, |step| step.distance)
}

pub(super) fn affordable(metric: &dyn Metric, client: Vertex, horizon: f64, work: usize) -> f64 {
    let (mut lowered, mut seen) = (horizon, 0);
    each_site(metric, client, horizon, |step| {
        seen += 1;
        if seen > work {
            lowered = step.distance;
        }
        seen <= work
    });
    lowered
}

pub(super) fn farness(metric: &dyn Metric, sets: &[&[Vertex]], demand: Demand) -> Counted {
    Counted {
        values: sets.par_iter().map(|set| demand.weigh(&metric.distances(set))).collect(),
        work: sets.len() as u64 * metric.search_work(),
    }
}

pub(super) fn prefix_farness(
    metric: &dyn Metric,
    rankings: &[&[Vertex]],
    ks: &[usize],
    demand: Demand,
) -> Vec<Vec<f64>> {
    let score = |ranking: &&[Vertex]| {
        prefixes(metric, ranking, &ks[..ks.partition_point(|&k| k <= ranking.len())], demand)
    };
    rankings.par_iter().with_max_len(1).map(score).collect()
}

fn prefixes(metric: &dyn Metric, ranking: &[Vertex], ks: &[usize], demand: Demand) -> Vec<f64> {
    let is_whole = metric.shape().counts_hops && demand.0.is_none();
    let (mut prefixes, mut last) = (Prefixes::new(metric, ranking), f64::INFINITY);
    let score = |&k: &usize| {
        let (is_known, mut fall) = (last.is_finite(), 0.0);
        let distances = prefixes.grow_to(k, |by| fall += by);
        // Reals are summed afresh, so that a set's farness never depends on the route to it.
        last = if is_whole && is_known { last - fall } else { demand.weigh(distances) };
        last
    };
    ks.iter().map(score).collect()
}

pub(super) fn gains(
    metric: &dyn Metric,
    groups: &[&[Vertex]],
    limits: &Limits,
    demand: Demand,
) -> Counted {
    let count = |group: &&[Vertex]| {
        let mut gain = 0.0;
        let work = metric.clients_near(group, Some(limits), &mut |steps| {
            for step in steps {
                gain += demand.at(step.vertex) * limits.saving(step.vertex, step.distance).max(0.0);
            }
        });
        (gain, work)
    };
    Counted::of(groups.par_iter().map(count))
}

pub(super) fn columns(
    metric: &dyn Metric,
    sites: &[Vertex],
    limits: &Limits,
    query: ColumnQuery,
) -> Vec<Column> {
    let column = |draft: &mut ColumnDraft, &site: &Vertex| {
        let work = metric.clients_near(&[site], Some(limits), &mut |steps| {
            for &Step { vertex, distance, .. } in steps {
                draft.add(query, vertex, limits.saving(vertex, distance));
            }
        });
        draft.finish(site, work)
    };
    sites.par_iter().map_init(ColumnDraft::default, column).collect()
}

pub(super) fn credit(
    metric: &dyn Metric,
    curve: Curve,
    offers: &[Offer],
    credits: &mut Credits,
) -> u64 {
    let (sums, scale) = (&mut credits.sums[..], credits.scale);
    let counts_hops = metric.shape().counts_hops;
    let credit = |&Offer { client, limit, weight }: &Offer| {
        let (mut distance, mut units) = (-1.0, 0);
        metric.sites_near(client, curve.horizon(client, limit, counts_hops), &mut |steps| {
            steps.iter().for_each(|step| memory::prefetch_at(sums.as_ptr(), step.vertex.index()));
            for step in steps {
                if step.distance != distance {
                    distance = step.distance;
                    let saving = (limit - curve.cost(client, distance)).max(0.0);
                    units = Credits::rounded_up(saving * weight * scale);
                }
                sums[step.vertex] += units;
            }
            true
        })
    };
    offers.iter().map(credit).sum()
}

pub(super) fn masks(
    metric: &dyn Metric,
    sites: &[Vertex],
    limits: &Limits,
    radii: usize,
    visit: MaskVisitor,
) -> u64 {
    let (mut arrivals, mut work) = (vec![Vec::new(); radii + 1], 0);
    for (lane, &site) in sites.iter().enumerate() {
        work += metric.clients_near(&[site], Some(limits), &mut |steps| {
            for step in steps {
                arrivals[radii.min(step.distance as usize)].push((step.vertex, lane));
            }
        });
    }
    let mut masks = vec![[0; 4]; metric.graph().vertex_count()];
    for (radius, arrivals) in arrivals.into_iter().enumerate() {
        arrivals
            .into_iter()
            .for_each(|(client, lane)| masks[client][lane / 64] |= 1 << (lane % 64));
        visit(radius, &masks);
    }
    work
}

pub(super) fn mean_distances(metric: &dyn Metric, landmarks: &[Vertex], side: Side) -> Vec<f64> {
    let search = |&landmark: &Vertex| match side {
        Side::Site => metric.distances(&[landmark]),
        Side::Client => distances_from_client(metric, landmark),
    };
    let mut sums = vec![0.0; metric.graph().vertex_count()];
    for some in landmarks.chunks(LANDMARKS_AT_ONCE) {
        for distances in some.par_iter().map(search).collect::<Vec<_>>() {
            sums.iter_mut().zip(distances).for_each(|(sum, distance)| *sum += distance);
        }
    }
    sums.into_iter().map(|sum| sum / landmarks.len() as f64).collect()
}

pub(super) fn profiles(
    metric: &dyn Metric,
    clients: &[Vertex],
    query: ProfileQuery,
    stop: Stop,
) -> Option<Vec<Vec<Ring>>> {
    let search_from = |&client: &Vertex| {
        if stop() {
            return None;
        }
        let mut profile = Profile::new(client, query);
        each_site(metric, client, profile.end, |step| {
            let is_wanted = profile.inside <= query.enough;
            if is_wanted && query.counts(step.vertex) {
                profile.add(step.distance, 1.0);
            }
            is_wanted
        });
        Some(profile.finish())
    };
    clients.par_iter().map(search_from).collect()
}
