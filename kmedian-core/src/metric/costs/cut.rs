//! A longest trip: a pair that is farther apart has no route.
//!
//! Its limits keep the other metric's searches within the trip, and have the true values as their charges.

use super::inner::Inner;
use crate::graph::{Graph, Step, Vertex};
use crate::metric::{
    BatchKernels, Column, ColumnQuery, Counted, Credits, Curve, Demand, HopKernels, Limits, Metric,
    Offer, Overlay, OverlayQuery, ProfileQuery, Rates, Ring, SearchKernels, Shape, Side, plain,
};
use crate::support::Stop;

/// Another metric's distances below an end.
pub struct Cut<'a> {
    inner: Inner<'a>,
    end: f64,
}

impl<'a> Cut<'a> {
    /// `end` is above 0, and the least distance that is too long.
    pub fn new(inner: &'a dyn Metric, end: f64) -> Self {
        Self::around(Inner::Borrowed(inner), end)
    }

    /// The same where it owns the other.
    pub fn owning(inner: Box<dyn Metric + 'a>, end: f64) -> Self {
        Self::around(Inner::Owned(inner), end)
    }

    fn around(inner: Inner<'a>, end: f64) -> Self {
        Self { end: if inner.shape().counts_hops { end.ceil() } else { end }, inner }
    }

    fn cut(&self, distance: f64) -> f64 {
        if distance < self.end { distance } else { f64::INFINITY }
    }

    /// `values` as far as the other metric need search. Hops end at whole numbers.
    fn searched(&self, values: &[f64]) -> Vec<f64> {
        let counts_hops = self.inner.shape().counts_hops;
        values
            .iter()
            .map(|&value| if counts_hops { value.ceil() } else { value }.min(self.end))
            .collect()
    }
}

impl Metric for Cut<'_> {
    fn graph(&self) -> Graph<'_> {
        self.inner.graph()
    }

    fn shape(&self) -> Shape {
        Shape {
            counts_hops: false,
            has_triangle_inequality: false,
            is_graph: false,
            is_connected: false,
            ..self.inner.shape()
        }
    }

    fn rates(&self) -> Rates {
        self.inner.rates()
    }

    fn step(&self) -> f64 {
        self.inner.step()
    }

    fn cap(&self) -> f64 {
        f64::INFINITY
    }

    fn ground(&self) -> Option<(&dyn Metric, Curve<'_>)> {
        None
    }

    fn uncut(&self) -> Option<(&dyn Metric, f64)> {
        Some((&*self.inner, self.end))
    }

    fn clients_near(
        &self,
        sites: &[Vertex],
        limits: Option<&Limits>,
        visit: &mut dyn FnMut(&[Step]),
    ) -> u64 {
        let mut near = Vec::new();
        self.inner.clients_near(sites, limits, &mut |steps| {
            near.clear();
            near.extend(steps.iter().filter(|step| step.distance < self.end));
            visit(&near);
        })
    }

    fn sites_near(
        &self,
        client: Vertex,
        horizon: f64,
        visit: &mut dyn FnMut(&[Step]) -> bool,
    ) -> u64 {
        self.inner.sites_near(client, horizon.min(self.end), visit)
    }

    fn farthest(&self, anchor: Vertex) -> Vec<f64> {
        self.searched(&self.inner.farthest(anchor))
    }

    fn free_buffers(&self) {
        self.inner.free_buffers();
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

impl SearchKernels for Cut<'_> {
    fn limits(&self, values: Vec<f64>) -> Limits<'_> {
        self.inner
            .limits(self.searched(&values))
            .along(Curve::Cut { end: self.end })
            .charging(values)
    }

    fn envelope(&self, values: &[f64]) -> Vec<f64> {
        let wide = self.inner.envelope(&self.searched(values));
        wide.into_iter().zip(values).map(|(wide, &value)| wide.max(value)).collect()
    }

    fn distances(&self, sites: &[Vertex]) -> Vec<f64> {
        self.inner.distances(sites).into_iter().map(|distance| self.cut(distance)).collect()
    }

    /// The other metric needs the nearest centers beyond the end too, which takes one more search.
    fn second_distances(&self, centers: &[Vertex], _: &[f64], owners: &[Vertex]) -> Vec<f64> {
        let (mut nearest, mut owners) = (vec![f64::INFINITY; owners.len()], owners.to_vec());
        self.inner.clients_near(centers, None, &mut |steps| {
            for step in steps {
                (nearest[step.vertex], owners[step.vertex]) = (step.distance, owners[step.parent]);
            }
        });
        let second = self.inner.second_distances(centers, &nearest, &owners);
        second.into_iter().map(|distance| self.cut(distance)).collect()
    }

    /// One whole search.
    fn reassign(
        &self,
        orphans: &[Vertex],
        centers: &[Vertex],
        _: &Limits,
        owners: &mut [Vertex],
    ) -> Vec<Step> {
        let (mut is_orphan, mut found) = (vec![false; owners.len()], Vec::new());
        orphans.iter().for_each(|&orphan| is_orphan[orphan] = true);
        self.clients_near(centers, None, &mut |steps| {
            found.extend(steps.iter().filter(|step| is_orphan[step.vertex]))
        });
        found
    }

    fn nearest_other(&self, client: Vertex) -> f64 {
        self.cut(self.inner.nearest_other(client))
    }

    fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        let lowered = self.inner.affordable(client, horizon.min(self.end), work);
        if lowered < horizon.min(self.end) { lowered } else { horizon }
    }
}

impl BatchKernels for Cut<'_> {
    fn places(&self) -> Option<&[u32]> {
        self.inner.places()
    }

    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        plain::farness(self, sets, demand)
    }

    fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        plain::farness(self, sets, demand)
    }

    fn prefix_farness(
        &self,
        rankings: &[&[Vertex]],
        ks: &[usize],
        demand: Demand,
    ) -> Vec<Vec<f64>> {
        plain::prefix_farness(self, rankings, ks, demand)
    }

    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand, each: u64) -> Counted {
        self.inner.gains(groups, limits, demand, each)
    }

    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        self.inner.columns(sites, limits, query)
    }

    fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        match curve {
            Curve::Linear => self.inner.credit_along(Curve::Cut { end: self.end }, offers, credits),
            _ => plain::credit(self, curve, offers, credits),
        }
    }

    fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64> {
        plain::mean_distances(self, landmarks, side)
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
