//! Distances between points, found through a tree of boxes and never stored.

pub(crate) mod space;
pub(crate) mod tree;

use std::sync::OnceLock;

use rayon::prelude::*;

use super::lengths::hierarchy::greater;
use super::limits::BLOCK;
use super::savings::ColumnDraft;
use super::{
    BatchKernels, Column, ColumnQuery, Counted, Credits, Curve, Demand, HopKernels, Limits, Metric,
    Offer, Overlay, OverlayQuery, ProfileQuery, Rates, Ring, SearchKernels, Shape, Side, plain,
};
use crate::graph::{Graph, Step, Vertex};
use crate::support::pool::Pool;
use crate::support::{Cost, Stop, memory};
use space::Rounding;
use tree::{Coordinates, Lanes, PointTree, Range, Source};

/// A pass costs this much for each point, which is about what a junction of a road network does.
const POINT_WORK: u64 = 4;
/// Putting a point in its order of distance costs about this much.
const SORT_WORK: u64 = 40;
/// A search from a client looks at ever wider rings, each with about this many times the points.
const RING_GROWTH: usize = 4;

/// With more than this many centers for each client that has lost its own, only those around them are looked at.
const NEAR_CENTERS: usize = 8;

/// The metric of points on a surface.
pub struct Points<'a> {
    graph: Graph<'a>,
    tree: PointTree,
    drafts: Pool<ColumnDraft>,
    places: OnceLock<Vec<u32>>,
}

impl<'a> Points<'a> {
    /// `graph` has a vertex for each point. O(n).
    pub fn new(graph: Graph<'a>, coordinates: Coordinates) -> Self {
        Self {
            graph,
            tree: PointTree::new(coordinates),
            drafts: Pool::default(),
            places: OnceLock::new(),
        }
    }

    /// Shows `visit` runs of clients with their distances from `sites`: all within `limits`, and some more.
    #[inline]
    fn each_run(
        &self,
        sites: &[Vertex],
        limits: Option<&Limits>,
        mut visit: impl FnMut(std::ops::Range<usize>, &Lanes, &[Source]),
    ) -> u64 {
        let range =
            limits.and_then(Limits::maxima).map_or(Range::Span(f64::INFINITY), Range::Limits);
        self.tree.walk::<1>(sites, range, |block, sources| {
            visit(self.tree.vertices(block), &self.tree.distances(block, sources), sources)
        })
    }

    /// The nearest of `sources` to each vertex of `block`. Of equals it is the lowest.
    fn owners(&self, block: usize, sources: &[Source]) -> [Vertex; BLOCK] {
        let mut owners = [sources[0].vertex; BLOCK];
        if sources.len() > 1 {
            let mut least = [f64::INFINITY; BLOCK];
            for &source in sources {
                for (lane, span) in self.tree.spans(block, source).into_iter().enumerate() {
                    if (span, source.vertex) < (least[lane], owners[lane]) {
                        (least[lane], owners[lane]) = (span, source.vertex);
                    }
                }
            }
        }
        owners
    }

    /// Some centers, among which each of `orphans` has its nearest, unless no client is served beside them.
    fn centers_near(
        &self,
        orphans: &[Vertex],
        limits: &Limits,
        owners: &[Vertex],
    ) -> Option<Vec<Vertex>> {
        let is_served = |at: &usize| limits.values()[*at].is_finite();
        let beside = |orphan: &Vertex| self.tree.vertices(orphan.index() / BLOCK).find(is_served);
        let mut some: Vec<Source> =
            orphans.iter().filter_map(beside).map(|at| self.tree.source(owners[at])).collect();
        some.dedup_by_key(|source| source.vertex);
        let way = |orphan: &Vertex| {
            let spans = some.iter().map(|&source| {
                self.tree.spans(orphan.index() / BLOCK, source)[orphan.index() % BLOCK]
            });
            spans.fold(f64::INFINITY, f64::min)
        };
        let (span, mut near) =
            (orphans.iter().map(way).reduce(f64::max).filter(|span| span.is_finite())?, Vec::new());
        self.tree.walk::<1>(orphans, Range::Span(span), |block, _| {
            let served = self.tree.vertices(block).filter(is_served).map(|at| Vertex(at as u32));
            near.extend(served.filter(|&vertex| owners[vertex] == vertex));
        });
        Some(near)
    }

    /// A span from `client` within which lie half of the `count` points around it in the tree.
    fn span_of_about(&self, client: Vertex, count: usize) -> f64 {
        let (first, total) = (client.index() / count * count, self.graph.vertex_count());
        if count >= total {
            return f64::INFINITY;
        }
        let blocks = first / BLOCK..(first + count).min(total).div_ceil(BLOCK);
        let source = self.tree.source(client);
        let mut spans: Vec<f64> = blocks.flat_map(|block| self.tree.spans(block, source)).collect();
        let middle = spans.len() / 2;
        *spans.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}

/// What each client of `run` pays at its distance.
#[inline(always)]
fn costs(curve: Curve, run: std::ops::Range<usize>, distances: &Lanes) -> Lanes {
    let mut costs = *distances;
    if !matches!(curve, Curve::Linear) {
        costs
            .iter_mut()
            .zip(run)
            .for_each(|(cost, at)| *cost = curve.cost(Vertex(at as u32), *cost));
    }
    costs
}

impl Metric for Points<'_> {
    fn graph(&self) -> Graph<'_> {
        self.graph
    }

    fn shape(&self) -> Shape {
        Shape {
            counts_hops: false,
            is_shallow: false,
            is_symmetric: true,
            has_triangle_inequality: self.tree.space.rounding == Rounding::None,
            is_graph: false,
            is_connected: true,
        }
    }

    fn rates(&self) -> Rates {
        let (count, pass) =
            (self.graph.vertex_count(), POINT_WORK * self.graph.vertex_count() as u64);
        Rates { pass, search: pass, profile: SORT_WORK * pass, pairs: count.saturating_pow(2) }
    }

    fn step(&self) -> f64 {
        f64::from(self.tree.space.rounding != Rounding::None)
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
        let is_within =
            |step: &Step| limits.is_none_or(|limits| step.distance < limits.values()[step.vertex]);
        let own = |&site: &Vertex| Step::new(site, site, 0.0);
        let mut steps: Vec<Step> = sites.iter().map(own).filter(is_within).collect();
        visit(&steps);
        self.each_run(sites, limits, |run, distances, sources| {
            let owners = self.owners(run.start / BLOCK, sources);
            let step = |(lane, at)| Step::new(Vertex(at as u32), owners[lane], distances[lane]);
            let is_site = |step: &Step| {
                step.distance == 0.0 && sources.iter().any(|source| source.vertex == step.vertex)
            };
            steps.clear();
            steps
                .extend(run.enumerate().map(step).filter(|step| is_within(step) && !is_site(step)));
            visit(&steps);
        })
    }

    fn sites_near(
        &self,
        client: Vertex,
        horizon: f64,
        visit: &mut dyn FnMut(&[Step]) -> bool,
    ) -> u64 {
        let (space, end) = (self.tree.space, self.tree.space.span_within(horizon));
        let (mut inner, mut count, mut work) = (-1.0, BLOCK, 0);
        while inner < end {
            let (outer, mut ring) =
                (self.span_of_about(client, count).min(end).max(inner), Vec::new());
            work += self.tree.walk::<1>(&[client], Range::Span(outer), |block, sources| {
                let spans =
                    self.tree.spans(block, sources[0]).into_iter().zip(self.tree.vertices(block));
                let inside = spans.filter(|&(span, _)| span > inner && span <= outer);
                ring.extend(inside.map(|(span, at)| Cost::new(span).packed(at as u64)));
            });
            ring.sort_unstable();
            work += SORT_WORK * ring.len() as u64;
            let step = |(span, at): (Cost, u64)| {
                Step::new(Vertex(at as u32), client, space.distance_at(span.get()))
            };
            let steps = ring.into_iter().map(Cost::unpacked).map(step);
            if !visit(&steps.filter(|step| step.distance < horizon).collect::<Vec<_>>()) {
                break;
            }
            (inner, count) = (outer, count * RING_GROWTH);
        }
        work
    }

    fn farthest(&self, _: Vertex) -> Vec<f64> {
        self.graph
            .vertices()
            .map(|client| self.tree.space.distance_at(self.tree.farthest(client)))
            .collect()
    }

    fn free_buffers(&self) {
        self.drafts.clear();
    }

    fn search_kernels(&self) -> Option<&dyn SearchKernels> {
        Some(self)
    }

    fn batch_kernels(&self) -> Option<&dyn BatchKernels> {
        Some(self)
    }

    fn hop_kernels(&self) -> Option<&dyn HopKernels> {
        None
    }
}

impl SearchKernels for Points<'_> {
    fn limits(&self, values: Vec<f64>) -> Limits<'_> {
        Limits::in_blocks(values)
    }

    fn envelope(&self, values: &[f64]) -> Vec<f64> {
        values.to_vec()
    }

    fn distances(&self, sites: &[Vertex]) -> Vec<f64> {
        let mut all = memory::filled(self.graph.vertex_count(), f64::INFINITY);
        self.each_run(sites, None, |run, distances, _| {
            all[run.clone()].copy_from_slice(&distances[..run.len()])
        });
        all
    }

    fn second_distances(&self, centers: &[Vertex], _: &[f64], _: &[Vertex]) -> Vec<f64> {
        let mut all = memory::filled(self.graph.vertex_count(), f64::INFINITY);
        if centers.len() < 2 {
            return all;
        }
        self.tree.walk::<2>(centers, Range::Span(f64::INFINITY), |block, sources| {
            let [mut first, mut second] = [[f64::INFINITY; BLOCK]; 2];
            for &source in sources {
                for (lane, span) in self.tree.spans(block, source).into_iter().enumerate() {
                    second[lane] = second[lane].min(greater(first[lane], span));
                    first[lane] = first[lane].min(span);
                }
            }
            let run = self.tree.vertices(block);
            all[run.clone()].copy_from_slice(&self.tree.space.distances_at(second)[..run.len()]);
        });
        all
    }

    /// Only the blocks that hold an orphan have no finite limit.
    fn reassign(
        &self,
        orphans: &[Vertex],
        centers: &[Vertex],
        limits: &Limits,
        owners: &mut [Vertex],
    ) -> Vec<Step> {
        let near = (centers.len() > NEAR_CENTERS * orphans.len())
            .then(|| self.centers_near(orphans, limits, owners));
        let (near, mut steps) = (near.flatten(), Vec::new());
        let centers = near.as_deref().unwrap_or(centers);
        let range = limits.maxima().map_or(Range::Span(f64::INFINITY), Range::Unlimited);
        self.tree.walk::<1>(centers, range, |block, sources| {
            let (distances, owners) =
                (self.tree.distances(block, sources), self.owners(block, sources));
            let step = |(lane, at)| Step::new(Vertex(at as u32), owners[lane], distances[lane]);
            let all = self.tree.vertices(block).enumerate().map(step);
            steps.extend(all.filter(|step| limits.values()[step.vertex] == f64::INFINITY));
        });
        steps
    }

    fn nearest_other(&self, client: Vertex) -> f64 {
        plain::nearest_other(self, client)
    }

    fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        plain::affordable(self, client, horizon, work)
    }
}

impl BatchKernels for Points<'_> {
    fn places(&self) -> Option<&[u32]> {
        Some(self.places.get_or_init(|| (0..self.graph.vertex_count() as u32).collect()))
    }

    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        plain::farness(self, sets, demand)
    }

    fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        self.farness(sets, demand)
    }

    fn prefix_farness(
        &self,
        rankings: &[&[Vertex]],
        ks: &[usize],
        demand: Demand,
    ) -> Vec<Vec<f64>> {
        plain::prefix_farness(self, rankings, ks, demand)
    }

    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand, _: u64) -> Counted {
        let count = |group: &&[Vertex]| {
            let mut sums = [0.0; BLOCK];
            let work = self.each_run(group, Some(limits), |run, distances, _| {
                let distances = &costs(limits.curve(), run.clone(), distances);
                let charges = &limits.charges()[run.clone()];
                let amounts = demand.0.map_or(&[1.0; BLOCK][..], |amounts| &amounts[run]);
                for (((sum, charge), distance), amount) in
                    sums.iter_mut().zip(charges).zip(distances).zip(amounts)
                {
                    *sum += amount * greater(charge - distance, 0.0);
                }
            });
            (sums.iter().sum::<f64>(), work)
        };
        Counted::of(groups.par_iter().map(count))
    }

    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        let column = |&site: &Vertex| {
            self.drafts.lend(ColumnDraft::default, |draft| {
                let work = self.each_run(&[site], Some(limits), |run, distances, _| {
                    for (at, distance) in run.zip(distances) {
                        let client = Vertex(at as u32);
                        draft.add(query, client, limits.saving(client, *distance));
                    }
                });
                draft.finish(site, work)
            })
        };
        sites.par_iter().map(column).collect()
    }

    fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        let credit = |&Offer { client, limit, weight }: &Offer| {
            let range =
                Range::Span(self.tree.space.span_within(curve.horizon(client, limit, false)));
            self.tree.walk::<1>(&[client], range, |block, sources| {
                let sums = &mut credits.sums[self.tree.vertices(block)];
                for (sum, distance) in
                    sums.iter_mut().zip(curve.costs(client, self.tree.distances(block, sources)))
                {
                    *sum += Credits::rounded_up(
                        greater(limit - distance, 0.0) * weight * credits.scale,
                    );
                }
            })
        };
        offers.iter().map(credit).sum()
    }

    fn mean_distances(&self, landmarks: &[Vertex], _: Side) -> Vec<f64> {
        plain::mean_distances(self, landmarks, Side::Site)
    }

    fn overlay(&self, _: OverlayQuery) -> Option<Overlay> {
        None
    }

    fn profiles(
        &self,
        clients: &[Vertex],
        query: ProfileQuery,
        stop: Stop,
    ) -> Option<Vec<Vec<Ring>>> {
        plain::profiles(self, clients, query, stop)
    }
}
