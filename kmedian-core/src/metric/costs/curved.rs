//! Costs in place of distances, so that all that is built for the median serves another objective.

use foldhash::HashMap;

use super::curve::{Curve, Ramp};
use crate::graph::{Graph, Step, Vertex};
use crate::metric::{
    BatchKernels, Column, ColumnQuery, Counted, Credits, Demand, HopKernels, Limits, Metric, Offer,
    Overlay, OverlayQuery, Prefixes, ProfileQuery, Rates, Ring, SearchKernels, Shape, Side, plain,
};
use crate::support::Stop;

/// The cost of each distance of its ground: a metric in which every site reaches every client.
pub struct Curved<'a> {
    ground: Box<dyn Metric + 'a>,
    end: f64,
    /// Without these the curve is a step.
    ramps: Option<Vec<Ramp>>,
}

impl<'a> Curved<'a> {
    /// The costs of [`Curve::Step`].
    pub fn step_at(ground: Box<dyn Metric + 'a>, end: f64) -> Self {
        Self { ground, end, ramps: None }
    }

    /// The costs of [`Curve::Inverse`].
    pub fn inverse(ground: Box<dyn Metric + 'a>, ramps: Vec<Ramp>, end: f64) -> Self {
        Self { ground, end, ramps: Some(ramps) }
    }

    fn curve(&self) -> Curve<'_> {
        let end = self.end;
        self.ramps.as_deref().map_or(Curve::Step { end }, |ramps| Curve::Inverse { ramps, end })
    }

    fn horizon(&self, client: Vertex, cost: f64) -> f64 {
        self.curve().horizon(client, cost, self.ground.shape().counts_hops)
    }

    fn costs(&self, distances: &[f64]) -> Vec<f64> {
        let cost = |(client, &distance)| self.curve().cost(Vertex(client), distance);
        (0..).zip(distances).map(cost).collect()
    }

    /// What each client pays at most.
    fn tops(&self) -> Vec<f64> {
        self.ground.graph().vertices().map(|client| self.curve().cost(client, self.end)).collect()
    }
}

impl Metric for Curved<'_> {
    fn graph(&self) -> Graph<'_> {
        self.ground.graph()
    }

    fn shape(&self) -> Shape {
        Shape {
            counts_hops: false,
            is_symmetric: false,
            is_graph: false,
            has_triangle_inequality: false,
            ..self.ground.shape()
        }
    }

    fn rates(&self) -> Rates {
        self.ground.rates()
    }

    fn step(&self) -> f64 {
        f64::from(self.ramps.is_none())
    }

    fn cap(&self) -> f64 {
        if self.ramps.is_none() { 1.0 } else { f64::INFINITY }
    }

    fn ground(&self) -> Option<(&dyn Metric, Curve<'_>)> {
        Some((&*self.ground, self.curve()))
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
        // A way may lead through clients that gain nothing, so each step names its site.
        let (mut roots, mut costed, curve) = (HashMap::default(), Vec::new(), self.curve());
        self.ground.clients_near(sites, limits, &mut |steps| {
            costed.clear();
            for &Step { vertex, mut parent, distance, .. } in steps {
                let distance = curve.cost(vertex, distance);
                if let Some(limits) = limits {
                    parent = match sites {
                        &[only] => only,
                        _ => *roots.get(&parent).unwrap_or(&parent),
                    };
                    roots.extend((sites.len() > 1).then_some((vertex, parent)));
                    if distance >= limits.charges()[vertex] {
                        continue;
                    }
                }
                costed.push(Step::new(vertex, parent, distance));
            }
            visit(&costed);
        })
    }

    fn sites_near(
        &self,
        client: Vertex,
        horizon: f64,
        visit: &mut dyn FnMut(&[Step]) -> bool,
    ) -> u64 {
        let (mut costed, curve) = (Vec::new(), self.curve());
        let takes_all = horizon > curve.cost(client, self.end);
        let reach = if takes_all { f64::INFINITY } else { self.horizon(client, horizon) };
        self.ground.sites_near(client, reach, &mut |steps| {
            let cost = |step: &Step| {
                Step::new(step.vertex, step.parent, curve.cost(client, step.distance))
            };
            costed.clear();
            costed.extend(steps.iter().map(cost).filter(|step| step.distance < horizon));
            visit(&costed)
        })
    }

    fn farthest(&self, _: Vertex) -> Vec<f64> {
        self.tops()
    }

    fn free_buffers(&self) {
        self.ground.free_buffers();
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

// Where these take a plain form, the ground's kernel relies on distances that add up along paths,
// and costs do not.
impl SearchKernels for Curved<'_> {
    /// They are the ground's, wide enough for any `values`, which are their charges. One search.
    fn limits(&self, mut values: Vec<f64>) -> Limits<'_> {
        values.iter_mut().zip(self.tops()).for_each(|(value, top)| *value = value.min(top));
        let horizon = |(client, &cost)| self.horizon(Vertex(client), cost);
        let horizons: Vec<f64> = (0..).zip(&values).map(horizon).collect();
        let mut horizons = self.ground.envelope(&horizons);
        if self.ground.shape().counts_hops {
            horizons.iter_mut().for_each(|horizon| *horizon = horizon.floor());
        }
        self.ground.limits(horizons).along(self.curve()).charging(values)
    }

    fn envelope(&self, values: &[f64]) -> Vec<f64> {
        values.to_vec()
    }

    fn distances(&self, sites: &[Vertex]) -> Vec<f64> {
        self.costs(&self.ground.distances(sites))
    }

    fn second_distances(&self, centers: &[Vertex], _: &[f64], owners: &[Vertex]) -> Vec<f64> {
        plain::second_distances(self, centers, owners)
    }

    fn reassign(
        &self,
        orphans: &[Vertex],
        centers: &[Vertex],
        _: &Limits,
        _: &mut [Vertex],
    ) -> Vec<Step> {
        plain::reassign(self, orphans, centers)
    }

    fn nearest_other(&self, client: Vertex) -> f64 {
        self.curve().cost(client, self.ground.nearest_other(client))
    }

    fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        let wanted = self.horizon(client, horizon);
        let lowered = self.ground.affordable(client, wanted, work);
        if lowered < wanted { self.curve().cost(client, lowered).min(horizon) } else { horizon }
    }
}

impl BatchKernels for Curved<'_> {
    fn places(&self) -> Option<&[u32]> {
        self.ground.places()
    }

    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        plain::farness(self, sets, demand)
    }

    /// A farness is the tops less a gain, which has the faster kernels and ends where the curve does.
    fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        let ends = vec![self.end; self.graph().vertex_count()];
        let limits = self.ground.limits(ends).along(self.curve());
        let most = demand.weigh(limits.charges());
        let mut found = self.ground.gains(sets, &limits, demand, self.rates().search);
        found.values.iter_mut().for_each(|value| *value = (most - *value).max(0.0));
        found
    }

    fn prefix_farness(
        &self,
        rankings: &[&[Vertex]],
        ks: &[usize],
        demand: Demand,
    ) -> Vec<Vec<f64>> {
        let score = |ranking: &&[Vertex]| {
            let mut prefixes = Prefixes::new(&*self.ground, ranking);
            let ks = ks.iter().take_while(|&&k| k <= ranking.len());
            ks.map(|&k| demand.weigh(&self.costs(prefixes.grow_to(k, |_| ())))).collect()
        };
        rankings.iter().map(score).collect()
    }

    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand, each: u64) -> Counted {
        self.ground.gains(groups, limits, demand, each)
    }

    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        self.ground.columns(sites, limits, query)
    }

    fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        plain::credit(self, curve, offers, credits)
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
