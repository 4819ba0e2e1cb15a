//! A k-median problem: who needs serving, where centers may stand, and what a set is worth.

use crate::kernels::{Kernels, NOBODY, sure};
use crate::{Capacities, Graph, SiteRules, Vertex};

/// The figure by which sets are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Objective {
    /// The least farness.
    #[default]
    Median,
    /// The least distance of the worst-served client.
    Center,
    /// The most demand within a radius.
    Coverage {
        /// The greatest distance at which a client is covered.
        radius: f64,
    },
    /// The greatest sum of demand over distance, among the clients that are no centers.
    Harmonic,
}

impl Objective {
    /// Whether a higher value is better.
    pub fn is_gain(self) -> bool {
        matches!(self, Self::Coverage { .. } | Self::Harmonic)
    }
}

/// The figures by which the host judges a set. Where a lower value is better, less unreached demand
/// comes before it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Worth {
    /// The objective's own figure.
    pub value: f64,
    /// The sum of demand times distance over the clients that a center reaches.
    pub farness: f64,
    /// The demand of the others.
    pub unreached: f64,
}

/// A graph with optional demand, candidate sites and fixed sites.
///
/// Its searches run on the host's kernels, and follow every kind of distance that the method
/// declares. They panic at a vertex that is out of range.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub(crate) kernels: &'a dyn Kernels,
    pub(crate) graph: Graph<'a>,
    pub(crate) demand: Option<&'a [f64]>,
    pub(crate) candidates: Option<&'a [u8]>,
    pub(crate) fixed: &'a [Vertex],
    pub(crate) objective: Objective,
    pub(crate) capacities: Option<Capacities<'a>>,
    pub(crate) rules: SiteRules<'a>,
}

impl<'a> Problem<'a> {
    /// The graph.
    #[inline]
    pub fn graph(&self) -> Graph<'a> {
        self.graph
    }

    /// The demand at `vertex`, which is 1 unless the user gave amounts.
    #[inline]
    pub fn demand(&self, vertex: Vertex) -> f64 {
        self.demand.map_or(1.0, |amounts| amounts[vertex])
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

    /// What makes a set good.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The limits on what each center serves. [`Problem::farness`] takes no account of them.
    pub fn capacities(&self) -> Option<Capacities<'a>> {
        self.capacities
    }

    /// The opening costs and the rules on sites. [`Centers`](crate::Centers) prices swaps under them.
    pub fn rules(&self) -> SiteRules<'a> {
        self.rules
    }

    /// The most usage that a center at `site` serves, which is infinite without capacities.
    pub fn capacity(&self, site: Vertex) -> f64 {
        self.capacities.map_or(f64::INFINITY, |all| all.capacity[site])
    }

    /// What `client` takes of a capacity.
    pub fn usage(&self, client: Vertex) -> f64 {
        self.capacities.and_then(|all| all.usage).map_or(self.demand(client), |all| all[client])
    }

    /// The distance from each vertex to the nearest of `centers`. One search.
    #[track_caller]
    pub fn distances(&self, centers: &[Vertex]) -> Vec<f64> {
        sure(self.kernels.distances(&without_repeats(centers)))
    }

    /// The sum over all vertices of demand times distance to the nearest of `centers`. One search.
    #[track_caller]
    pub fn farness(&self, centers: &[Vertex]) -> f64 {
        self.weigh(&self.distances(centers))
    }

    /// Calls `visit(site, client, distance)` for each of `sites` in turn, with the clients that are
    /// nearer to it than their entries in `limits`. Finite limits keep each search short, and cost
    /// about one whole search for all of `sites`.
    #[track_caller]
    pub fn search(
        &self,
        sites: &[Vertex],
        limits: &[f64],
        mut visit: impl FnMut(Vertex, Vertex, f64),
    ) {
        sure(self.kernels.search(sites, limits, &mut visit));
    }

    /// What each of `sets` is worth to the host. Sets of one size share their searches. Panics at an
    /// empty set or a repeated center.
    #[track_caller]
    pub fn worths(&self, sets: &[Vec<Vertex>]) -> Vec<Worth> {
        let mut worths = Vec::new();
        for alike in sets.chunk_by(|a, b| a.len() == b.len()) {
            worths.extend(sure(self.kernels.worths(&alike.concat(), alike[0].len())));
        }
        worths
    }

    /// The host's center for each vertex, and the worth of that: the nearest, or under capacities the
    /// best that it finds, if it finds any. A client that is shared gets the center with its greatest
    /// part. Panics as [`Problem::worths`] does.
    #[track_caller]
    pub fn assign(&self, centers: &[Vertex]) -> Option<(Vec<Option<Vertex>>, Worth)> {
        let (owners, worth) = sure(self.kernels.assign(centers));
        let owners = owners.into_iter().map(|owner| (owner != NOBODY).then_some(owner));
        worth.value.is_finite().then(|| (owners.collect(), worth))
    }

    /// The sum of demand times `distances`, in the host's order.
    pub(crate) fn weigh(&self, distances: &[f64]) -> f64 {
        let Some(amounts) = self.demand else { return distances.iter().sum() };
        let terms = amounts.iter().zip(distances).filter(|(amount, _)| **amount > 0.0);
        terms.fold(0.0, |sum, (amount, distance)| sum + amount * distance)
    }
}

impl std::fmt::Debug for Problem<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut text = formatter.debug_struct("Problem");
        text.field("vertices", &self.graph.vertex_count()).field("objective", &self.objective);
        text.finish_non_exhaustive()
    }
}

/// The first of each of `vertices`.
pub(crate) fn without_repeats(vertices: &[Vertex]) -> Vec<Vertex> {
    let mut seen = std::collections::HashSet::with_capacity(vertices.len());
    vertices.iter().copied().filter(|&vertex| seen.insert(vertex)).collect()
}
