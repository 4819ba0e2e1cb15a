//! Shortest paths in a graph, counting hops or lengths. This file picks the kernel for each service.

mod extent;
mod singles;
mod step_buffer;

use std::sync::OnceLock;

use rayon::prelude::*;

use super::hops::{Shallow, degrees};
use super::lengths::{self, Batches};
use super::{
    BatchKernels, Column, ColumnQuery, Counted, Credits, Curve, Demand, HopKernels, Limits,
    MaskVisitor, Metric, Offer, Overlay, OverlayQuery, ProfileQuery, Rates, Ring, SearchKernels,
    Shape, Side, plain,
};
use crate::graph::ways::Ways;
use crate::graph::{Graph, Step, Vertex, near_order};
use crate::support::{self, Stop, units};
use singles::Singles;

/// The passes over the graph that a whole search costs, and a profile, which writes no distances.
const HOPS_PASSES: [u64; 2] = [2, 1];
const LENGTHS_PASSES: [u64; 2] = [6, 4];
/// With fewer sources than this, a search for each is quicker than one with vectors.
/// A shallow graph contracts little, so it takes more.
const LEAST_LANES: usize = 4;
const LEAST_SHALLOW_LANES: usize = 8;
/// Searches of less work than this, some hundred vertices, seldom overlap enough to share a vector.
const SHORT_SEARCH: u64 = 4000;
/// Fewer sets or prefixes than this are scored by a search each, which needs no contraction first.
const LEAST_SETS: usize = 8;
/// On a smaller graph every search is quick, and its sums are the same by any route.
const LEAST_VECTOR_VERTICES: usize = 1024;
/// A whole profile in a vector is about this many times as quick as one alone, which can end early.
const WHOLE_PROFILE_GAIN: f64 = 12.0;

/// The metric of a simple graph, with or without direction.
pub struct Paths<'a> {
    /// The undirected view.
    graph: Graph<'a>,
    /// From the sites to their clients.
    ways: Ways<'a>,
    shape: Shape,
    uses_vectors: bool,
    singles: Singles<'a>,
    /// The bit-parallel kernels, where they pay.
    shallow: Option<Shallow<'a>>,
    /// The vector kernels for all other graphs. They contract the graph on first use.
    vectors: OnceLock<Box<dyn Batches + 'a>>,
    places: OnceLock<Vec<u32>>,
    /// [`Metric::farthest`], if some pairs have no route.
    farthest: OnceLock<Vec<f64>>,
}

impl<'a> Paths<'a> {
    /// The metric of a connected, undirected `graph`. It measures its shape, by one search.
    pub fn new(graph: Graph<'a>) -> Self {
        Self::along(graph, [graph; 2], true, None)
    }

    /// The metric of the arcs that lead `outward` from sites, which `inward` lists turned round and
    /// `graph` without direction. If another process has measured `is_shallow`, it is O(1), and a
    /// wrong answer only costs time.
    pub fn along(
        graph: Graph<'a>,
        [outward, inward]: [Graph<'a>; 2],
        is_connected: bool,
        is_shallow: Option<bool>,
    ) -> Self {
        let (ways, counts_hops) = (Ways { ahead: outward, back: inward }, !outward.is_weighted());
        let is_shallow = is_shallow.unwrap_or_else(|| {
            extent::is_shallow(if is_connected { ways } else { Ways::both(graph) })
        });
        let uses_bits = is_shallow && counts_hops;
        Self {
            graph,
            ways,
            shape: Shape {
                counts_hops,
                is_shallow,
                is_connected,
                is_symmetric: ways.is_undirected(),
                has_triangle_inequality: true,
                is_graph: ways.is_undirected(),
            },
            uses_vectors: !uses_bits && graph.vertex_count() >= LEAST_VECTOR_VERTICES,
            singles: Singles::new(ways),
            shallow: uses_bits.then(|| Shallow::new(ways, is_connected)),
            vectors: OnceLock::new(),
            places: OnceLock::new(),
            farthest: OnceLock::new(),
        }
    }

    /// Uses the vector kernels however small or shallow the graph is, so that tests can reach them.
    #[doc(hidden)]
    pub fn with_vectors(self) -> Self {
        let shape = Shape { is_shallow: false, ..self.shape };
        Self { uses_vectors: true, shallow: None, shape, ..self }
    }

    /// The vector kernels, unless `count` sources are too few for them or bits serve better.
    fn vectors_for(&self, count: usize) -> Option<&dyn Batches> {
        let set_up = || {
            let longest = || match self.shape.is_connected {
                true => self.farthest(Vertex(0)).into_iter().fold(0.0, f64::max),
                false => f64::INFINITY,
            };
            lengths::fitting(self.ways, self.shape.is_shallow, longest)
        };
        let least = if self.shape.is_shallow { LEAST_SHALLOW_LANES } else { LEAST_LANES };
        (self.uses_vectors && count >= least)
            .then(|| &**self.vectors.get_or_init(|| support::on_own_threads(set_up)))
    }

    fn vectors_for_sets(&self, count: usize) -> Option<&dyn Batches> {
        self.vectors_for(if count < LEAST_SETS { 0 } else { count })
    }
}

impl Metric for Paths<'_> {
    fn graph(&self) -> Graph<'_> {
        self.graph
    }

    fn shape(&self) -> Shape {
        self.shape
    }

    fn rates(&self) -> Rates {
        let pass = (self.graph.vertex_count() + self.ways.ahead.arc_count()) as u64;
        let [search, profile] = if self.shape.counts_hops { HOPS_PASSES } else { LENGTHS_PASSES };
        Rates {
            pass,
            search: search * pass,
            profile: if self.shallow.is_some() {
                Shallow::profile_work(pass)
            } else {
                profile * pass
            },
            pairs: self.graph.vertex_count().saturating_pow(2),
        }
    }

    fn step(&self) -> f64 {
        self.ways.ahead.csr().2.map_or(1.0, units::common_step)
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
        let visit = |steps: &[Step]| {
            visit(steps);
            true
        };
        self.singles.in_batches(Side::Site, visit, |search, batches| match limits {
            Some(limits) => search.run_within(
                sites.iter().map(|&site| (site, 0.0)),
                limits.values(),
                limits.levels(),
                |step| _ = batches.push(step),
            ),
            None => search.run(sites, |step| batches.push(step)),
        })
    }

    fn sites_near(
        &self,
        client: Vertex,
        horizon: f64,
        visit: &mut dyn FnMut(&[Step]) -> bool,
    ) -> u64 {
        self.singles.in_batches(Side::Client, visit, |search, batches| {
            search.run_from([(client, 0.0)], horizon, |step| batches.push(step))
        })
    }

    /// No site is farther than the way through `anchor`. Sites without a route do not count.
    fn farthest(&self, anchor: Vertex) -> Vec<f64> {
        if !self.shape.is_connected {
            return self.farthest.get_or_init(|| extent::farthest_with_route(self.ways)).clone();
        }
        let (distances, longest) =
            (self.distances(&[anchor]), |all: &[f64]| all.iter().copied().fold(0.0, f64::max));
        let radius = match self.shape.is_symmetric {
            true => longest(&distances),
            false => longest(&self.singles.distances(&[anchor], Side::Client)),
        };
        distances.into_iter().map(|distance| distance + radius).collect()
    }

    fn free_buffers(&self) {
        self.singles.free_buffers();
        self.vectors.get().inspect(|vectors| vectors.free_buffers());
        self.shallow.iter().for_each(Shallow::free_buffers);
    }

    fn search_kernels(&self) -> Option<&dyn SearchKernels> {
        Some(self)
    }

    fn batch_kernels(&self) -> Option<&dyn BatchKernels> {
        Some(self)
    }

    fn hop_kernels(&self) -> Option<&dyn HopKernels> {
        self.shape.counts_hops.then_some(self)
    }
}

impl SearchKernels for Paths<'_> {
    fn limits(&self, values: Vec<f64>) -> Limits<'_> {
        if self.shape.counts_hops {
            Limits::in_hops(self.ways.back, values)
        } else {
            Limits::plain(values)
        }
    }

    fn envelope(&self, values: &[f64]) -> Vec<f64> {
        self.singles.envelope(values)
    }

    fn distances(&self, sites: &[Vertex]) -> Vec<f64> {
        self.singles.distances(sites, Side::Site)
    }

    fn second_distances(&self, _: &[Vertex], nearest: &[f64], owners: &[Vertex]) -> Vec<f64> {
        self.singles.second_distances(nearest, owners, self.shallow.is_some())
    }

    fn reassign(
        &self,
        orphans: &[Vertex],
        _: &[Vertex],
        limits: &Limits,
        owners: &mut [Vertex],
    ) -> Vec<Step> {
        self.singles.reassign(orphans, limits, owners)
    }

    fn nearest_other(&self, client: Vertex) -> f64 {
        self.singles.nearest_other(client)
    }

    fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        self.singles.affordable(client, horizon, work)
    }
}

impl BatchKernels for Paths<'_> {
    fn places(&self) -> Option<&[u32]> {
        (!self.shape.is_shallow)
            .then(|| &self.places.get_or_init(|| near_order::places(self.graph))[..])
    }

    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        match &self.shallow {
            Some(shallow) if demand.0.is_none() && Shallow::pays_for_sets(sets.len()) => {
                shallow.farness(sets, demand)
            }
            _ => match self.vectors_for_sets(sets.len()) {
                Some(vectors) => vectors.farness(sets, demand),
                None => plain::farness(self, sets, demand),
            },
        }
    }

    fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        if let Some(shallow) = &self.shallow {
            return shallow.farness(sets, demand);
        }
        match self.vectors_for(sets.len()) {
            Some(vectors) => vectors.farness(sets, demand),
            None => plain::farness(self, sets, demand),
        }
    }

    fn prefix_farness(
        &self,
        rankings: &[&[Vertex]],
        ks: &[usize],
        demand: Demand,
    ) -> Vec<Vec<f64>> {
        // Vectors may differ in the last digits, so it must not matter how many rankings come at once.
        if let Some(vectors) = self.vectors_for_sets(ks.len().saturating_sub(1)) {
            let score = |ranking: &&[Vertex]| match &ks
                [..ks.partition_point(|&k| k <= ranking.len())]
            {
                [] => Vec::new(),
                ks => {
                    vectors.prefix_farness(ranking, ks, self.distances(&ranking[..ks[0]]), demand)
                }
            };
            return rankings.par_iter().with_max_len(1).map(score).collect();
        }
        let fast =
            self.shallow.as_ref().and_then(|shallow| shallow.prefix_farness(rankings, ks, demand));
        fast.unwrap_or_else(|| plain::prefix_farness(self, rankings, ks, demand))
    }

    fn gains(&self, sites: &[&[Vertex]], limits: &Limits, demand: Demand, each: u64) -> Counted {
        let is_short = (1..SHORT_SEARCH).contains(&each);
        if let Some(vectors) = self.vectors_for(if is_short { 0 } else { sites.len() }) {
            return vectors.gains(sites, limits, demand);
        }
        match &self.shallow {
            Some(shallow)
                if Shallow::pays_for_work(each * sites.len() as u64, self.rates().pass) =>
            {
                shallow.gains(sites, limits, demand)
            }
            _ => plain::gains(self, sites, limits, demand),
        }
    }

    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        match self.vectors_for(sites.len()) {
            Some(vectors) => vectors.columns(sites, limits, query),
            None => plain::columns(self, sites, limits, query),
        }
    }

    fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        match self.vectors_for(offers.len()) {
            Some(vectors) => vectors.credit(curve, offers, credits),
            None => plain::credit(self, curve, offers, credits),
        }
    }

    fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64> {
        match &self.shallow {
            Some(shallow) => shallow.mean_distances(landmarks, side),
            None => match self.vectors_for(landmarks.len()) {
                Some(vectors) => vectors.mean_distances(landmarks, side),
                None => plain::mean_distances(self, landmarks, side),
            },
        }
    }

    fn overlay(&self, query: OverlayQuery) -> Option<Overlay> {
        let vectors = self.vectors_for(if self.shape.is_connected { usize::MAX } else { 0 })?;
        vectors.overlay(query)
    }

    fn profiles(
        &self,
        clients: &[Vertex],
        query: ProfileQuery,
        stop: Stop,
    ) -> Option<Vec<Vec<Ring>>> {
        let is_rough_and_long =
            query.growth > 1.0 && query.enough * WHOLE_PROFILE_GAIN >= query.sites as f64;
        match &self.shallow {
            Some(shallow) => (!stop()).then(|| shallow.profiles(clients, query)),
            None => match self.vectors_for(if is_rough_and_long { clients.len() } else { 0 }) {
                Some(vectors) => vectors.rough_profiles(clients, query, stop),
                None => plain::profiles(self, clients, query, stop),
            },
        }
    }
}

impl HopKernels for Paths<'_> {
    fn masks(&self, sites: &[Vertex], limits: &Limits, radii: usize, visit: MaskVisitor) -> u64 {
        match &self.shallow {
            Some(shallow) => shallow.masks(sites, limits, radii, visit),
            None => plain::masks(self, sites, limits, radii, visit),
        }
    }

    fn hop_sums(&self, values: &[f64]) -> Vec<f64> {
        degrees::hop_sums(self.ways, values)
    }

    fn farness_bounds(&self, demand: Demand) -> Option<Vec<f64>> {
        (self.shallow.is_some() && self.shape.is_connected && demand.0.is_none())
            .then(|| degrees::farness_bounds(self.ways))
    }

    fn needed_sites(
        &self,
        demand: Demand,
        is_free: &(dyn Fn(Vertex) -> bool + Sync),
    ) -> Option<Vec<u8>> {
        demand.0.is_none().then(|| degrees::needed_sites(self.ways, is_free))
    }
}
