//! The services of [`Paths`](crate::metric::Paths) that take a single search.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::step_buffer::StepBuffer;
use crate::graph::ways::Ways;
use crate::graph::{Step, Vertex};
use crate::metric::lengths::buckets::Buckets;
use crate::metric::lengths::settle::settle;
use crate::metric::{Limits, Search, Side};
use crate::support::pool::Pool;
use crate::support::{Cost, memory};

/// The searches through one graph, and their buffers.
pub(crate) struct Singles<'a> {
    /// From the sites to their clients.
    ways: Ways<'a>,
    /// The searches from sites, and with direction those from clients.
    searches: [Pool<(Search<'a>, Vec<Step>)>; 2],
    /// The queue of searches whose order does not matter.
    queues: Pool<Buckets>,
}

impl<'a> Singles<'a> {
    pub fn new(ways: Ways<'a>) -> Self {
        Self { ways, searches: Default::default(), queues: Pool::default() }
    }

    pub fn free_buffers(&self) {
        self.searches.iter().for_each(Pool::clear);
    }

    fn settle(&self, side: Side, labels: &mut [f64], starts: impl Iterator<Item = Vertex>) {
        let arcs = side.ways(self.ways).ahead;
        self.queues
            .lend(|| Buckets::new(arcs), |queue| settle(arcs, queue, labels, starts, |_, _| true));
    }

    fn with_search<R>(
        &self,
        side: Side,
        work: impl FnOnce(&mut Search<'a>, &mut Vec<Step>) -> R,
    ) -> R {
        self.searches[usize::from(side == Side::Client && !self.ways.is_undirected())].lend(
            || (Search::along(side.ways(self.ways)), Vec::new()),
            |(search, steps)| work(search, steps),
        )
    }

    /// Runs the search that `run` starts, and shows `visit` its steps in batches while it returns true.
    pub fn in_batches(
        &self,
        side: Side,
        mut visit: impl FnMut(&[Step]) -> bool,
        run: impl FnOnce(&mut Search<'a>, &mut StepBuffer),
    ) -> u64 {
        self.with_search(side, |search, steps| {
            let mut batches = StepBuffer::new(steps, &mut visit);
            run(search, &mut batches);
            batches.flush();
            search.work()
        })
    }

    /// Each vertex's distance from the nearest of `starts`, which stand on `side`.
    fn labels(&self, side: Side, starts: impl IntoIterator<Item = (Vertex, f64)>) -> Vec<f64> {
        let mut labels = memory::filled(self.ways.ahead.vertex_count(), f64::INFINITY);
        self.with_search(side, |search, _| {
            search.run_from(starts, f64::INFINITY, |step| {
                labels[step.vertex] = step.distance;
                true
            })
        });
        labels
    }

    pub fn distances(&self, sources: &[Vertex], side: Side) -> Vec<f64> {
        if !self.ways.ahead.is_weighted() {
            return self.labels(side, sources.iter().map(|&source| (source, 0.0)));
        }
        let mut distances = memory::filled(self.ways.ahead.vertex_count(), f64::INFINITY);
        sources.iter().for_each(|&source| distances[source] = 0.0);
        self.settle(side, &mut distances, sources.iter().copied());
        distances
    }

    /// A value must be at least that of each vertex ahead, less the arc to it. Counted down from
    /// the top, that is one search.
    pub fn envelope(&self, values: &[f64]) -> Vec<f64> {
        let (back, top) = (self.ways.back, values.iter().copied().fold(0.0, f64::max));
        let mut depths: Vec<f64> = values.iter().map(|value| top - value).collect();
        let is_steep = |&vertex: &Vertex| {
            back.edges(vertex).any(|(neighbor, length)| depths[vertex] + length < depths[neighbor])
        };
        let starts: Vec<Vertex> = back.vertices().filter(is_steep).collect();
        self.settle(Side::Client, &mut depths, starts.into_iter());
        // This is the most that rounding can take off along a path. As a power of two it keeps
        // differences of whole numbers exact.
        let margin = (top * f64::EPSILON * (values.len() + 2) as f64).log2().ceil().exp2();
        depths.into_iter().map(|depth| top - depth + margin).collect()
    }

    /// The way from a second center enters a vertex's own cell by some arc, so one search from all
    /// such arcs finds it. That goes `by_levels` where they are few.
    pub fn second_distances(
        &self,
        nearest: &[f64],
        owners: &[Vertex],
        by_levels: bool,
    ) -> Vec<f64> {
        let way_in = |vertex: Vertex| {
            let foreign =
                self.ways.back.edges(vertex).filter(|&(tail, _)| owners[tail] != owners[vertex]);
            foreign.map(|(tail, length)| nearest[tail] + length).fold(f64::INFINITY, f64::min)
        };
        let vertices = (0..owners.len() as u32).into_par_iter().map(Vertex);
        if !by_levels {
            let mut second: Vec<f64> = vertices.map(way_in).collect();
            self.settle(Side::Site, &mut second, self.ways.ahead.vertices());
            return second;
        }
        let mut starts: Vec<(Vertex, f64)> =
            vertices.map(|vertex| (vertex, way_in(vertex))).collect();
        // The search takes its starts farthest first, and is quick to see that they are.
        starts
            .par_sort_unstable_by_key(|&(vertex, distance)| Reverse((Cost::new(distance), vertex)));
        self.labels(Side::Site, starts)
    }

    pub fn reassign(
        &self,
        orphans: &[Vertex],
        limits: &Limits,
        owners: &mut [Vertex],
    ) -> Vec<Step> {
        let mut starts = Vec::new();
        for &vertex in orphans {
            let ways = self
                .ways
                .back
                .edges(vertex)
                .map(|(tail, length)| (limits.values()[tail] + length, tail));
            let shortest = ways.min_by_key(|way| Cost::new(way.0));
            if let Some((distance, tail)) = shortest.filter(|way| way.0.is_finite()) {
                owners[vertex] = owners[tail];
                starts.push((vertex, distance));
            }
        }
        let mut steps = Vec::with_capacity(orphans.len());
        self.with_search(Side::Site, |search, _| {
            search.run_within(starts, limits.values(), limits.levels(), |step| steps.push(step))
        });
        steps
    }

    /// The length of the shortest arc into `client`.
    pub fn nearest_other(&self, client: Vertex) -> f64 {
        let back = self.ways.back;
        if !back.is_weighted() && back.degree(client) > 0 {
            return 1.0;
        }
        back.edges(client).map(|(_, length)| length).fold(f64::INFINITY, f64::min)
    }

    pub fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        let (mut lowered, mut edges) = (horizon, 0);
        self.with_search(Side::Client, |search, _| {
            search.run_from([(client, 0.0)], horizon, |step| {
                edges += self.ways.back.degree(step.vertex);
                if edges > work {
                    lowered = lowered.min(step.distance + self.nearest_other(step.vertex));
                }
                edges <= work
            })
        });
        lowered
    }
}
