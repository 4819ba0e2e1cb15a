//! Distances that end at a cap, so that methods and bounds never meet infinity.
//!
//! A client that no center reaches is served at the cap, as if by a long detour.

use super::inner::Inner;
use crate::graph::{Graph, Step, Vertex};
use crate::metric::{
    BatchKernels, Column, ColumnQuery, Counted, Credits, Curve, Demand, HopKernels, Limits, Metric,
    Offer, Overlay, OverlayQuery, ProfileQuery, Rates, Ring, SearchKernels, Shape, Side, plain,
};
use crate::support::Stop;

/// Whole numbers below this are exact in a float.
const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// The lesser of another metric's distance and a cap.
pub struct Capped<'a> {
    inner: Inner<'a>,
    cap: f64,
    /// Only pairs that never count, such as two sites of a cost table, reach the cap.
    is_complete: bool,
}

impl<'a> Capped<'a> {
    /// The cap is `least`, rounded up to a multiple of the metric's step.
    pub fn new(inner: &'a dyn Metric, least: f64) -> Self {
        Self::around(Inner::Borrowed(inner), least)
    }

    pub(crate) fn owning(inner: Box<dyn Metric + 'a>, least: f64) -> Self {
        Self::around(Inner::Owned(inner), least)
    }

    fn around(inner: Inner<'a>, least: f64) -> Self {
        let step = inner.step();
        let cap = if step > 0.0 { (least / step).ceil() * step } else { least };
        Self { inner, cap, is_complete: false }
    }

    /// The same, where every site reaches every client below the cap.
    pub(crate) fn complete(self) -> Self {
        Self { is_complete: true, ..self }
    }

    fn clip(&self, mut values: Vec<f64>) -> Vec<f64> {
        values.iter_mut().for_each(|value| *value = value.min(self.cap));
        values
    }

    /// A step at the cap for each of `vertices` that is not among the `shown`.
    fn rest(
        &self,
        vertices: impl Iterator<Item = Vertex>,
        shown: impl Iterator<Item = Vertex>,
        parent: Vertex,
    ) -> Vec<Step> {
        let mut is_shown = vec![false; self.inner.graph().vertex_count()];
        shown.for_each(|vertex| is_shown[vertex] = true);
        let rest = vertices.filter(|&vertex| !is_shown[vertex]);
        rest.map(|vertex| Step::new(vertex, parent, self.cap)).collect()
    }
}

impl Metric for Capped<'_> {
    fn graph(&self) -> Graph<'_> {
        self.inner.graph()
    }

    fn shape(&self) -> Shape {
        let shape = self.inner.shape();
        Shape { is_connected: true, is_graph: shape.is_graph && self.is_complete, ..shape }
    }

    fn rates(&self) -> Rates {
        self.inner.rates()
    }

    fn step(&self) -> f64 {
        self.inner.step()
    }

    fn cap(&self) -> f64 {
        if self.is_complete { f64::INFINITY } else { self.cap }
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
        let (None, Some(&first)) = (limits, sites.first()) else {
            return self.inner.clients_near(sites, limits, visit);
        };
        let (mut shown, mut near) = (Vec::new(), Vec::new());
        let work = self.inner.clients_near(sites, None, &mut |steps| {
            near.clear();
            near.extend(steps.iter().filter(|step| step.distance < self.cap));
            shown.extend(near.iter().map(|step: &Step| step.vertex));
            visit(&near);
        });
        visit(&self.rest(self.graph().vertices(), shown.into_iter(), first));
        work
    }

    fn sites_near(
        &self,
        client: Vertex,
        horizon: f64,
        visit: &mut dyn FnMut(&[Step]) -> bool,
    ) -> u64 {
        if horizon <= self.cap {
            return self.inner.sites_near(client, horizon, visit);
        }
        let (mut shown, mut goes_on) = (Vec::new(), true);
        let work = self.inner.sites_near(client, self.cap, &mut |steps| {
            shown.extend(steps.iter().map(|step| step.vertex));
            goes_on = visit(steps);
            goes_on
        });
        if goes_on {
            visit(&self.rest(self.graph().vertices(), shown.into_iter(), client));
        }
        work
    }

    fn farthest(&self, anchor: Vertex) -> Vec<f64> {
        if self.is_complete {
            return self.inner.farthest(anchor);
        }
        vec![self.cap; self.graph().vertex_count()]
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
        self.inner.hop_kernels()
    }
}

impl SearchKernels for Capped<'_> {
    fn limits(&self, values: Vec<f64>) -> Limits<'_> {
        self.inner.limits(self.clip(values))
    }

    fn envelope(&self, values: &[f64]) -> Vec<f64> {
        self.clip(self.inner.envelope(&self.clip(values.to_vec())))
    }

    fn distances(&self, sites: &[Vertex]) -> Vec<f64> {
        self.clip(self.inner.distances(sites))
    }

    fn second_distances(&self, centers: &[Vertex], nearest: &[f64], owners: &[Vertex]) -> Vec<f64> {
        let second = self.inner.second_distances(centers, nearest, owners);
        if centers.len() > 1 { self.clip(second) } else { second }
    }

    fn reassign(
        &self,
        orphans: &[Vertex],
        centers: &[Vertex],
        limits: &Limits,
        owners: &mut [Vertex],
    ) -> Vec<Step> {
        let mut steps = self.inner.reassign(orphans, centers, limits, owners);
        steps.retain(|step| step.distance < self.cap);
        if let Some(&first) = centers.first().filter(|_| steps.len() < orphans.len()) {
            steps.extend(self.rest(
                orphans.iter().copied(),
                steps.iter().map(|step| step.vertex),
                first,
            ));
        }
        steps
    }

    fn nearest_other(&self, client: Vertex) -> f64 {
        self.inner.nearest_other(client).min(self.cap)
    }

    fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        self.inner.affordable(client, horizon.min(self.cap), work)
    }
}

impl BatchKernels for Capped<'_> {
    fn places(&self) -> Option<&[u32]> {
        self.inner.places()
    }

    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        if self.is_complete {
            self.inner.farness(sets, demand)
        } else {
            plain::farness(self, sets, demand)
        }
    }

    /// Where sums are exact, a farness is the caps less a gain, which has the faster kernels.
    fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        let count = self.graph().vertex_count();
        let most = self.cap * count as f64;
        if !(self.shape().counts_hops && demand.0.is_none() && most < EXACT_BELOW) {
            return plain::farness(self, sets, demand);
        }
        let limits = self.limits(vec![self.cap; count]);
        let mut found = self.gains(sets, &limits, demand, self.rates().search);
        found.values.iter_mut().for_each(|value| *value = most - *value);
        found
    }

    fn prefix_farness(
        &self,
        rankings: &[&[Vertex]],
        ks: &[usize],
        demand: Demand,
    ) -> Vec<Vec<f64>> {
        if self.is_complete {
            return self.inner.prefix_farness(rankings, ks, demand);
        }
        plain::prefix_farness(self, rankings, ks, demand)
    }

    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand, each: u64) -> Counted {
        self.inner.gains(groups, limits, demand, each)
    }

    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        self.inner.columns(sites, limits, query)
    }

    /// No offer's limit may be above the cap.
    fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        self.inner.credit_along(curve, offers, credits)
    }

    fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64> {
        if self.is_complete {
            return self.inner.mean_distances(landmarks, side);
        }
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
        if self.is_complete {
            return self.inner.profiles(clients, query, stop);
        }
        plain::profiles(self, clients, query, stop)
    }
}
