//! A metric's batch services by [vector search](vector_search), for graphs with lengths
//! and for deep ones.

pub(crate) mod buckets;
mod chains;
mod contraction;
pub(crate) mod hierarchy;
mod links;
pub(crate) mod overlay;
pub(crate) mod settle;
mod vector_search;
mod vector_sums;

use std::sync::Arc;

use rayon::prelude::*;

use super::{
    Column, ColumnQuery, Counted, Credits, Curve, Demand, Limits, Offer, ProfileQuery, Ring, Side,
};
use crate::graph::ways::Ways;
use crate::graph::{Graph, Vertex};
use crate::support::Stop;
use crate::support::pool::Pool;
use buckets::Buckets;
use contraction::{Contracted, contract};
use hierarchy::{Hierarchy, Lane};
use links::{Length, TwoWay};
use overlay::{Overlay, OverlayQuery};
use vector_search::{Fence, LANES, VectorSearch};
use vector_sums::{
    Sums, add_credits, fill_columns, rings, sum_distances, sum_prefixes, sum_savings,
};

/// Searches that run at once may take this much memory in all, though two always may.
const MAX_BYTES: usize = 2 << 30;
/// The services, whichever type the lanes have. Each takes its sources [`LANES`] at a time, in the
/// order given, so near ones should be next to each other.
pub(crate) trait Batches:
    Send + Sync + std::panic::RefUnwindSafe + std::panic::UnwindSafe
{
    fn free_buffers(&self);
    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted;
    /// `distances` are those to the first `ks[0]` of `ranking`.
    fn prefix_farness(
        &self,
        ranking: &[Vertex],
        ks: &[usize],
        distances: Vec<f64>,
        demand: Demand,
    ) -> Vec<f64>;
    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand) -> Counted;
    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column>;
    fn credit(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64;
    fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64>;
    fn overlay(&self, query: OverlayQuery) -> Option<Overlay>;
    /// Profiles whose rings are only close to the true ones.
    fn rough_profiles(
        &self,
        clients: &[Vertex],
        query: ProfileQuery,
        stop: Stop,
    ) -> Option<Vec<Vec<Ring>>>;
}

/// The services for `ways`, with whole numbers in the lanes if they fit. No distance is beyond
/// `longest`, which is infinite if some pair has no route: only a real can say so in a sum.
pub(crate) fn fitting<'a>(
    ways: Ways<'a>,
    is_shallow: bool,
    longest: impl FnOnce() -> f64 + Send,
) -> Box<dyn Batches + 'a> {
    match ways.is_undirected() {
        true => in_lanes::<f64>(ways, is_shallow, longest),
        false => in_lanes::<TwoWay>(ways, is_shallow, longest),
    }
}

fn in_lanes<'a, L: Length>(
    ways: Ways<'a>,
    is_shallow: bool,
    longest: impl FnOnce() -> f64 + Send,
) -> Box<dyn Batches + 'a> {
    let lengths = ways.ahead.csr().2.unwrap_or(&[1.0]);
    let greatest = || match lengths.iter().all(|&length| f64::from(length as i32) == length) {
        true => longest() + lengths.iter().copied().fold(0.0, f64::max),
        false => f64::INFINITY,
    };
    let (contracted, greatest) = rayon::join(|| contract::<L>(ways, is_shallow), greatest);
    if greatest < i16::FAR.into() {
        Box::new(Vectors::<i16>::new(ways, contracted))
    } else if greatest < i32::FAR.into() {
        Box::new(Vectors::<i32>::new(ways, contracted))
    } else {
        Box::new(Vectors::<f64>::new(ways, contracted))
    }
}

struct Vectors<'a, T> {
    graph: Graph<'a>,
    hierarchy: Arc<Hierarchy<T>>,
    searches: Pool<VectorSearch<T>>,
}

impl<'a, T: Lane> Vectors<'a, T> {
    fn new<L: Length>(ways: Ways<'a>, contracted: Contracted<L>) -> Self {
        Self {
            graph: ways.ahead,
            hierarchy: Hierarchy::new(contracted, !ways.is_undirected()).into(),
            searches: Pool::shared(),
        }
    }

    fn with_search<R>(&self, work: impl FnOnce(&mut VectorSearch<T>) -> R) -> R {
        self.searches
            .lend(|| VectorSearch::new(self.hierarchy.clone(), Buckets::new(self.graph)), work)
    }

    /// Runs `work` on each batch of `items`, on as many threads as memory allows.
    fn each_batch<I: Sync, R: Send>(
        &self,
        items: &[I],
        work: impl Fn(&mut VectorSearch<T>, &[I]) -> R + Sync,
    ) -> Vec<R> {
        let tasks = (MAX_BYTES / (self.graph.vertex_count() * size_of::<[T; LANES]>())).max(2);
        let least = if tasks < rayon::current_num_threads() {
            items.len().div_ceil(LANES * tasks)
        } else {
            1
        };
        let batches = items.par_chunks(LANES).with_min_len(least).with_max_len(1);
        batches.map(|batch| self.with_search(|search| work(search, batch))).collect()
    }

    /// A sum for each of `groups`, which `sum` takes from its search.
    fn count(
        &self,
        groups: &[&[Vertex]],
        fence: Fence,
        sum: impl Fn(&VectorSearch<T>) -> Sums + Sync,
    ) -> Counted {
        let parts = self.each_batch(groups, |search, groups| {
            (search.run(groups, Side::Site, fence), sum(search))
        });
        Counted {
            values: parts.iter().flat_map(|part| part.1).take(groups.len()).collect(),
            work: parts.iter().map(|part| part.0).sum(),
        }
    }
}

impl<T: Lane> Batches for Vectors<'_, T> {
    fn free_buffers(&self) {
        self.searches.clear();
    }

    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        self.count(sets, Fence::OPEN, |search| sum_distances(search, self.graph, demand))
    }

    fn prefix_farness(
        &self,
        ranking: &[Vertex],
        ks: &[usize],
        mut distances: Vec<f64>,
        demand: Demand,
    ) -> Vec<f64> {
        let added: Vec<&[Vertex]> = ks.windows(2).map(|pair| &ranking[pair[0]..pair[1]]).collect();
        let mut farness = vec![demand.weigh(&distances)];
        self.with_search(|search| {
            for groups in added.chunks(LANES) {
                search.run(groups, Side::Site, Fence::Limits(&distances));
                farness.extend(&sum_prefixes(search, &mut distances, demand)[..groups.len()]);
            }
        });
        farness
    }

    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand) -> Counted {
        self.count(groups, Fence::Limits(limits.values()), |search| {
            sum_savings(search, limits, demand)
        })
    }

    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        let batches = self.each_batch(sites, |search, sites| {
            let work =
                search.run(sites.as_chunks::<1>().0, Side::Site, Fence::Limits(limits.values()))
                    / sites.len() as u64;
            let mut columns: Vec<Column> =
                sites.iter().map(|&site| Column { site, entries: Vec::new(), work }).collect();
            fill_columns(search, limits, query, &mut columns);
            columns.iter_mut().for_each(|column| column.entries.shrink_to_fit());
            columns
        });
        batches.into_iter().flatten().collect()
    }

    fn credit(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        let batch = |offers: &[Offer]| {
            let horizon =
                |offer: &Offer| curve.horizon(offer.client, offer.limit, !self.graph.is_weighted());
            let horizons = std::array::from_fn(|lane| offers.get(lane).map_or(0.0, horizon));
            let clients: Vec<[Vertex; 1]> = offers.iter().map(|offer| [offer.client]).collect();
            self.with_search(|search| {
                let work = search.run(&clients, Side::Client, Fence::Horizons(&horizons));
                add_credits(search, curve, offers, credits);
                work
            })
        };
        offers.chunks(LANES).map(batch).sum()
    }

    fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64> {
        let mut sums = vec![0.0; self.graph.vertex_count()];
        for some in landmarks.chunks(LANES) {
            self.with_search(|search| {
                search.run(some.as_chunks::<1>().0, side, Fence::OPEN);
                let total =
                    |lanes: &[T; LANES]| lanes[..some.len()].iter().map(|&lane| lane.into()).sum();
                for vertex in self.graph.vertices() {
                    sums[vertex] += search.at(vertex).map_or(f64::INFINITY, total);
                }
            });
        }
        sums.into_iter().map(|sum| sum / landmarks.len() as f64).collect()
    }

    fn overlay(&self, query: OverlayQuery) -> Option<Overlay> {
        self.hierarchy.overlay(query)
    }

    fn rough_profiles(
        &self,
        clients: &[Vertex],
        query: ProfileQuery,
        stop: Stop,
    ) -> Option<Vec<Vec<Ring>>> {
        let batches = self.each_batch(clients, |search, clients| {
            (!stop()).then(|| {
                let end = |lane| {
                    clients
                        .get(lane)
                        .zip(query.ends)
                        .map_or(f64::INFINITY, |(&client, ends): (&Vertex, _)| ends[client])
                };
                search.run(
                    clients.as_chunks::<1>().0,
                    Side::Client,
                    Fence::Horizons(&std::array::from_fn(end)),
                );
                rings(search, clients, query)
            })
        });
        Some(batches.into_iter().collect::<Option<Vec<_>>>()?.concat())
    }
}
