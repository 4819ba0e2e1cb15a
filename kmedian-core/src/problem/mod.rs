//! A k-median problem: a graph, who needs serving, and where centers may stand.

pub mod assignment;
mod charges;
mod coarse;
mod costing;
pub mod dominance;
mod granularity;
mod objective;
mod rules;
pub mod score;
pub mod sets;
mod worth;

pub use coarse::Coarse;
pub(crate) use costing::safe_penalty;
pub use costing::{Costing, longest};
pub use granularity::Granularity;
pub(crate) use granularity::TOLERANCE;
pub use kmedian_base::{Breach, Capacities, SiteRules};
pub use objective::Objective;
pub use rules::{Choice, Completion, Prices, Rules, State, Tally, Terms};
pub use worth::{Worth, is_below};

use crate::graph::{Graph, Vertex};
use crate::metric::{Curve, Cut, Demand, Metric};

/// The bytes that the tables of one process may take, and how many more for each vertex. With all
/// else, 20,000 vertices then stay under 400 MB.
const TABLE_BYTES: usize = 200_000_000;
const TABLE_BYTES_PER_VERTEX: usize = 4_000;

/// A graph with optional demand, candidate sites and fixed sites.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    metric: &'a dyn Metric,
    graph: Graph<'a>,
    demand: Option<&'a [f64]>,
    candidates: Option<&'a [u8]>,
    fixed: &'a [Vertex],
    objective: Objective,
    capacities: Option<Capacities<'a>>,
    rules: SiteRules<'a>,
    /// Whether a set competes with those of every size.
    is_size_free: bool,
    /// The farness that stands for a value of 0, if this is a [`Costing`] of another problem.
    zero: f64,
    /// The bytes that the tables of a search or a bound may take.
    memory: usize,
}

impl<'a> Problem<'a> {
    /// A farness above this loses less than its last digit to products that are too small to hold.
    #[doc(hidden)]
    pub const LEAST_FARNESS: f64 = 1e-290;

    /// Every vertex is a site, and a client with a demand of 1.
    #[doc(hidden)]
    pub fn new(metric: &'a dyn Metric) -> Self {
        Self {
            metric,
            graph: metric.graph(),
            demand: None,
            candidates: None,
            fixed: &[],
            objective: Objective::Median,
            capacities: None,
            rules: SiteRules::default(),
            is_size_free: false,
            zero: 0.0,
            memory: TABLE_BYTES + TABLE_BYTES_PER_VERTEX * metric.graph().vertex_count(),
        }
    }

    /// The same problem with an amount for each vertex, or with 1 for all.
    #[doc(hidden)]
    pub fn with_demand(self, demand: Option<&'a [f64]>) -> Self {
        Self { demand, ..self }
    }

    /// The same problem where only the vertices with a nonzero entry may be chosen, or all may.
    #[doc(hidden)]
    pub fn with_candidates(self, candidates: Option<&'a [u8]>) -> Self {
        Self { candidates, ..self }
    }

    /// The same problem with the ascending `fixed` as its fixed sites.
    #[doc(hidden)]
    pub fn with_fixed(self, fixed: &'a [Vertex]) -> Self {
        Self { fixed, ..self }
    }

    /// The same problem with another objective.
    #[doc(hidden)]
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// The same problem with these capacities, or with none.
    #[doc(hidden)]
    pub fn with_capacities(self, capacities: Option<Capacities<'a>>) -> Self {
        Self { capacities, ..self }
    }

    /// The limits on what each center serves. [`Problem::farness`] takes no account of them.
    pub fn capacities(&self) -> Option<Capacities<'a>> {
        self.capacities
    }

    /// The most usage that a center at `site` serves, which is infinite without capacities.
    pub fn capacity(&self, site: Vertex) -> f64 {
        self.capacities.map_or(f64::INFINITY, |all| all.capacity[site])
    }

    /// What `client` takes of a capacity.
    pub fn usage(&self, client: Vertex) -> f64 {
        self.capacities.and_then(|all| all.usage).map_or(self.demand(client), |all| all[client])
    }

    /// Whether a client may be shared between centers.
    #[doc(hidden)]
    pub fn is_split(&self) -> bool {
        self.capacities.is_some_and(|all| all.is_split)
    }

    /// The same problem, where only the part of a farness above or below `zero` means anything.
    pub(crate) fn with_zero(self, zero: f64) -> Self {
        Self { zero, ..self }
    }

    /// The same problem with so many `bytes` for its tables, as when others are solved beside it.
    #[doc(hidden)]
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// The bytes that the tables of a search or a bound may take. They grow with the vertices.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// For each vertex, the least distance at which it is served unless it is a free center.
    #[doc(hidden)]
    pub fn neighbor_distances(&self) -> Vec<f64> {
        let mut distances: Vec<f64> =
            self.graph.vertices().map(|client| self.metric.nearest_other(client)).collect();
        self.fixed.iter().for_each(|&site| distances[site] = 0.0);
        distances
    }

    /// What makes a set good.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The figure that a user sees of `farness`. Gaps and tolerances are shares of it.
    #[doc(hidden)]
    pub fn size(&self, farness: f64) -> f64 {
        (farness - self.zero).abs()
    }

    pub(crate) fn zero(&self) -> f64 {
        self.zero
    }

    /// `metric` as it is under the longest trip of `rules`.
    #[doc(hidden)]
    pub fn metric_under<'m>(
        metric: Box<dyn Metric + 'm>,
        rules: &SiteRules,
    ) -> Box<dyn Metric + 'm> {
        match rules.max_distance {
            Some(longest) => Box::new(Cut::owning(metric, Objective::beyond(longest))),
            None => metric,
        }
    }

    /// The same clients and sites at the true distances, if its own are costs.
    #[doc(hidden)]
    pub fn on_ground(self) -> Self {
        self.metric.ground().map_or(self, |(metric, _)| Self { metric, zero: 0.0, ..self })
    }

    /// Whether its distances are costs.
    #[doc(hidden)]
    pub fn is_curved(&self) -> bool {
        self.metric.ground().is_some()
    }

    /// Whether a client pays all or nothing.
    #[doc(hidden)]
    pub fn is_step(&self) -> bool {
        matches!(self.metric.ground(), Some((_, Curve::Step { .. })))
    }

    /// The fixed sites, then the free ones.
    #[doc(hidden)]
    pub fn all_sites(&self) -> Vec<Vertex> {
        self.fixed.iter().copied().chain(self.free_sites()).collect()
    }

    /// What finds its distances.
    #[doc(hidden)]
    pub fn metric(&self) -> &'a dyn Metric {
        self.metric
    }

    /// The demand of all vertices.
    #[doc(hidden)]
    pub fn amounts(&self) -> Demand<'a> {
        Demand(self.demand)
    }

    /// Nonzero for each candidate, or `None` if every vertex is one.
    #[doc(hidden)]
    pub fn candidates(&self) -> Option<&'a [u8]> {
        self.candidates
    }

    /// The graph.
    #[inline]
    pub fn graph(&self) -> Graph<'a> {
        self.graph
    }

    /// The demand at `vertex`, which is 1 unless the user gave amounts.
    #[inline]
    pub fn demand(&self, vertex: Vertex) -> f64 {
        self.amounts().at(vertex)
    }

    /// Whether the user gave amounts of demand.
    pub fn has_demand(&self) -> bool {
        self.demand.is_some()
    }

    /// The demand of all vertices together. O(|V|) if the user gave amounts.
    pub fn total_demand(&self) -> f64 {
        self.demand.map_or(self.graph.vertex_count() as f64, |demand| demand.iter().sum())
    }

    /// The sites that every set must contain, in ascending order. They count towards k.
    pub fn fixed(&self) -> &'a [Vertex] {
        self.fixed
    }

    /// Whether a method may choose `vertex`: it is a candidate, and not already fixed.
    #[inline]
    pub fn is_free(&self, vertex: Vertex) -> bool {
        self.candidates.is_none_or(|mask| mask[vertex] != 0)
            && self.fixed.binary_search(&vertex).is_err()
    }

    /// The vertices that a method may choose, in ascending order.
    pub fn free_sites(&self) -> impl Iterator<Item = Vertex> + use<'a> {
        let problem = *self;
        self.graph.vertices().filter(move |&vertex| problem.is_free(vertex))
    }

    /// The distance from each vertex to the nearest of `centers`. One search.
    pub fn distances(&self, centers: &[Vertex]) -> Vec<f64> {
        self.metric.distances(centers)
    }

    /// The sum over all vertices of demand times distance to the nearest of `centers`. One search.
    pub fn farness(&self, centers: &[Vertex]) -> f64 {
        self.weigh(&self.distances(centers))
    }

    /// The sum of demand times `distances`, always added in the same order.
    #[doc(hidden)]
    pub fn weigh(&self, distances: &[f64]) -> f64 {
        self.amounts().weigh(distances)
    }

    /// `farness` divided by the demand outside `centers`, or 0 if there is none.
    #[doc(hidden)]
    pub fn average_distance(&self, farness: f64, centers: &[Vertex]) -> f64 {
        if farness == 0.0 { 0.0 } else { farness / self.demand_outside(centers) }
    }

    pub(crate) fn demand_outside(&self, centers: &[Vertex]) -> f64 {
        let Some(demand) = self.demand else {
            return (self.graph.vertex_count() - centers.len()) as f64;
        };
        // Subtracting from the total would cancel badly when the centers hold nearly all of it.
        let mut sorted = centers.to_vec();
        sorted.sort_unstable();
        let (mut outside, mut from) = (0.0, 0);
        for end in sorted.iter().map(|center| center.index()).chain([demand.len()]) {
            outside += demand[from..end].iter().sum::<f64>();
            from = end + 1;
        }
        outside
    }

    /// Whether `farness`, that of `centers`, is so small that its products have lost digits.
    #[doc(hidden)]
    pub fn underflows(&self, farness: f64, centers: &[Vertex]) -> bool {
        self.has_demand() && farness < Self::LEAST_FARNESS && {
            let distances = self.distances(centers);
            // Under capacities, a client with a near center may be left unreached, and add nothing.
            self.farness(centers) < Self::LEAST_FARNESS
                && self
                    .clients()
                    .into_iter()
                    .any(|client| distances[client] > 0.0 && distances[client].is_finite())
        }
    }

    /// The vertices with demand.
    #[doc(hidden)]
    pub fn clients(&self) -> Vec<Vertex> {
        self.graph.vertices().filter(|&vertex| self.demand(vertex) > 0.0).collect()
    }
}
