//! Distances that end at a ceiling, so that methods and bounds never meet infinity.
//!
//! A client that no center reaches is served at the ceiling, as if by a long detour.

use std::ops::Deref;

use crate::graph::{Graph, Step, Vertex};
use crate::metric::{
    Column, ColumnQuery, Counted, Credits, Curve, Demand, Limits, MaskVisitor, Metric, Offer,
    ProfileQuery, Ring, Shape, Side, plain,
};
use crate::support::Stop;

/// Whole numbers below this are exact in a float.
const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// The lesser of another metric's distance and a ceiling.
pub struct Capped<'a> {
    inner: Inner<'a>,
    ceiling: f64,
    /// Only pairs that never count, such as two sites of a cost table, reach the ceiling.
    is_complete: bool,
}

enum Inner<'a> {
    Borrowed(&'a dyn Metric),
    Owned(Box<dyn Metric + 'a>),
}

impl<'a> Deref for Inner<'a> {
    type Target = dyn Metric + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Borrowed(metric) => *metric,
            Self::Owned(metric) => &**metric,
        }
    }
}

impl<'a> Capped<'a> {
    /// The ceiling is `least`, rounded up to a multiple of the metric's step.
    pub fn new(inner: &'a dyn Metric, least: f64) -> Self {
        Self::around(Inner::Borrowed(inner), least)
    }

    pub(crate) fn owning(inner: Box<dyn Metric + 'a>, least: f64) -> Self {
        Self::around(Inner::Owned(inner), least)
    }

    fn around(inner: Inner<'a>, least: f64) -> Self {
        let step = inner.step();
        let ceiling = if step > 0.0 { (least / step).ceil() * step } else { least };
        Self { inner, ceiling, is_complete: false }
    }

    /// The same, where every site reaches every client below the ceiling.
    pub(crate) fn complete(self) -> Self {
        Self { is_complete: true, ..self }
    }

    fn cap(&self, mut values: Vec<f64>) -> Vec<f64> {
        values.iter_mut().for_each(|value| *value = value.min(self.ceiling));
        values
    }

    /// A step at the ceiling for each of `vertices` that is not among the `shown`.
    fn rest(
        &self,
        vertices: impl Iterator<Item = Vertex>,
        shown: impl Iterator<Item = Vertex>,
        parent: Vertex,
    ) -> Vec<Step> {
        let mut is_shown = vec![false; self.inner.graph().vertex_count()];
        shown.for_each(|vertex| is_shown[vertex] = true);
        let rest = vertices.filter(|&vertex| !is_shown[vertex]);
        rest.map(|vertex| Step { vertex, parent, distance: self.ceiling }).collect()
    }
}

// A default in place of the inner metric's kernel would be slow or weak, and nothing would show it.
#[deny(clippy::missing_trait_methods)]
impl Metric for Capped<'_> {
    fn graph(&self) -> Graph<'_> {
        self.inner.graph()
    }

    fn shape(&self) -> Shape {
        Shape { is_connected: true, ..self.inner.shape() }
    }

    fn ceiling(&self) -> f64 {
        if self.is_complete { f64::INFINITY } else { self.ceiling }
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
            near.extend(steps.iter().filter(|step| step.distance < self.ceiling));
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
        if horizon <= self.ceiling {
            return self.inner.sites_near(client, horizon, visit);
        }
        let (mut shown, mut goes_on) = (Vec::new(), true);
        let work = self.inner.sites_near(client, self.ceiling, &mut |steps| {
            shown.extend(steps.iter().map(|step| step.vertex));
            goes_on = visit(steps);
            goes_on
        });
        if goes_on {
            visit(&self.rest(self.graph().vertices(), shown.into_iter(), client));
        }
        work
    }

    fn pass_work(&self) -> u64 {
        self.inner.pass_work()
    }

    fn search_work(&self) -> u64 {
        self.inner.search_work()
    }

    fn profile_work(&self) -> u64 {
        self.inner.profile_work()
    }

    fn pair_count(&self) -> usize {
        self.inner.pair_count()
    }

    fn ground(&self) -> Option<(&dyn Metric, Curve<'_>)> {
        None
    }

    fn is_graph(&self) -> bool {
        self.is_complete && self.inner.is_graph()
    }

    fn step(&self) -> f64 {
        self.inner.step()
    }

    fn free_buffers(&self) {
        self.inner.free_buffers();
    }

    fn limits(&self, values: Vec<f64>) -> Limits<'_> {
        self.inner.limits(self.cap(values))
    }

    fn envelope(&self, values: &[f64]) -> Vec<f64> {
        self.cap(self.inner.envelope(&self.cap(values.to_vec())))
    }

    fn places(&self) -> Option<&[u32]> {
        self.inner.places()
    }

    fn distances(&self, sites: &[Vertex]) -> Vec<f64> {
        self.cap(self.inner.distances(sites))
    }

    fn second_distances(&self, centers: &[Vertex], nearest: &[f64], owners: &[Vertex]) -> Vec<f64> {
        let second = self.inner.second_distances(centers, nearest, owners);
        if centers.len() > 1 { self.cap(second) } else { second }
    }

    fn reassign(
        &self,
        orphans: &[Vertex],
        centers: &[Vertex],
        limits: &Limits,
        owners: &mut [Vertex],
    ) -> Vec<Step> {
        let mut steps = self.inner.reassign(orphans, centers, limits, owners);
        steps.retain(|step| step.distance < self.ceiling);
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
        self.inner.nearest_other(client).min(self.ceiling)
    }

    fn farthest(&self, anchor: Vertex) -> Vec<f64> {
        if self.is_complete {
            return self.inner.farthest(anchor);
        }
        vec![self.ceiling; self.graph().vertex_count()]
    }

    fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        self.inner.affordable(client, horizon.min(self.ceiling), work)
    }

    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        if self.is_complete {
            self.inner.farness(sets, demand)
        } else {
            plain::farness(self, sets, demand)
        }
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

    /// Where sums are exact, a farness is the ceilings less a gain, which has the faster kernels.
    fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        let count = self.graph().vertex_count();
        let most = self.ceiling * count as f64;
        if !(self.shape().counts_hops && demand.0.is_none() && most < EXACT_BELOW) {
            return plain::farness(self, sets, demand);
        }
        let limits = self.limits(vec![self.ceiling; count]);
        let mut found = self.gains(sets, &limits, demand, self.search_work());
        found.values.iter_mut().for_each(|value| *value = most - *value);
        found
    }

    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand, each: u64) -> Counted {
        self.inner.gains(groups, limits, demand, each)
    }

    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        self.inner.columns(sites, limits, query)
    }

    /// No offer's limit may be above the ceiling.
    fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        self.inner.credit_along(curve, offers, credits)
    }

    fn credit(&self, offers: &[Offer], credits: &mut Credits) -> u64 {
        self.inner.credit(offers, credits)
    }

    fn masks(&self, sites: &[Vertex], limits: &Limits, radii: usize, visit: MaskVisitor) -> u64 {
        self.inner.masks(sites, limits, radii, visit)
    }

    fn hop_sums(&self, values: &[f64]) -> Option<Vec<f64>> {
        self.inner.hop_sums(values)
    }

    fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64> {
        if self.is_complete {
            return self.inner.mean_distances(landmarks, side);
        }
        plain::mean_distances(self, landmarks, side)
    }

    /// The inner floors count distances above the ceiling in full.
    fn farness_floors(&self, demand: Demand) -> Option<Vec<f64>> {
        self.is_complete.then(|| self.inner.farness_floors(demand)).flatten()
    }

    /// A site that is no nearer to anyone than its neighbour stays so under any ceiling.
    fn needed_sites(
        &self,
        demand: Demand,
        is_free: &(dyn Fn(Vertex) -> bool + Sync),
    ) -> Option<Vec<u8>> {
        self.inner.needed_sites(demand, is_free)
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
