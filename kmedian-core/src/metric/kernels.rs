//! The services that a [`Metric`] may have faster forms of, and the one way in to each: it takes the
//! metric's kernel if there is one, and the [`plain`] form otherwise.

use super::{
    Column, ColumnQuery, Counted, Credits, Curve, Demand, Limits, MaskVisitor, Metric, Offer,
    Overlay, OverlayQuery, ProfileQuery, Ring, Side, plain,
};
use crate::graph::{Step, Vertex};
use crate::support::Stop;

/// Services that take about one search.
pub trait SearchKernels: Sync {
    /// `values` as the limits of searches.
    fn limits(&self, values: Vec<f64>) -> Limits<'_>;

    /// The least numbers from `values` up that can serve as [`Limits`]. They are `values`
    /// themselves only if [`Metric::clients_near`] is exact for any limits at all.
    fn envelope(&self, values: &[f64]) -> Vec<f64>;

    /// Each client's distance to the nearest of `sites`.
    fn distances(&self, sites: &[Vertex]) -> Vec<f64>;

    /// Each client's distance to the nearest of `centers` other than its owner, given the nearest.
    fn second_distances(&self, centers: &[Vertex], nearest: &[f64], owners: &[Vertex]) -> Vec<f64>;

    /// The steps by which `orphans` get to the nearest of `centers`. `limits` holds the distances
    /// of all other clients, and infinity for the orphans. It may set the owner of an orphan that
    /// is its own parent.
    fn reassign(
        &self,
        orphans: &[Vertex],
        centers: &[Vertex],
        limits: &Limits,
        owners: &mut [Vertex],
    ) -> Vec<Step>;

    /// The distance from `client` to the nearest site at another vertex.
    fn nearest_other(&self, client: Vertex) -> f64;

    /// `horizon`, lowered until a search from `client` out to it takes about `work` at most.
    fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64;
}

/// Services that take a search for each of many sources, which can share their passes.
pub trait BatchKernels: Sync {
    /// Each vertex's place in an order that keeps near ones together, if there is one. Batches of
    /// sources are quickest when they come in that order.
    fn places(&self) -> Option<&[u32]>;

    /// The farness of each of `sets`, as [`Demand::weigh`] sums it. On a large graph with fractional
    /// lengths, the distances may differ in their last digits from those of a single search.
    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted;

    /// [`BatchKernels::farness`], summed in any fixed order, for a caller that has many more to come.
    fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted;

    /// For each of `rankings`, the farness of its first k, for each of the ascending `ks` that it
    /// is long enough for.
    fn prefix_farness(&self, rankings: &[&[Vertex]], ks: &[usize], demand: Demand)
    -> Vec<Vec<f64>>;

    /// By how much each of `groups` of sites would lower the sum of demand times limit. One group
    /// alone is expected to take the work `each`, or 0 if that is not known.
    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand, each: u64) -> Counted;

    /// What each of `sites` saves the clients within their `limits`.
    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column>;

    /// Adds what `offers` give each site to `credits`, on one thread, where limits and savings are
    /// costs on `curve`. Returns the work done.
    fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64;

    /// Each vertex's mean distance to up to 64 `landmarks`, which stand on `side`.
    fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64>;

    /// A smaller graph with the same distances, if it can make one.
    fn overlay(&self, query: OverlayQuery) -> Option<Overlay>;

    /// The rings around each of `clients`, unless it is stopped.
    fn profiles(
        &self,
        clients: &[Vertex],
        query: ProfileQuery,
        stop: Stop,
    ) -> Option<Vec<Vec<Ring>>>;
}

/// Services that only hops along edges allow.
pub trait HopKernels: Sync {
    /// For each radius below `radii` in turn, shows `visit` which of up to
    /// [`MASK_SITES`](super::MASK_SITES) `sites` lie within it of each client whose limit is above it. Last, as the radius
    /// `radii`, it shows those that lie below each client's limit at all. Returns the work done.
    fn masks(&self, sites: &[Vertex], limits: &Limits, radii: usize, visit: MaskVisitor) -> u64;

    /// For each site, the sum of `values` over the vertices that are one hop on from it.
    fn hop_sums(&self, values: &[f64]) -> Vec<f64>;

    /// For each site, a farness that it cannot beat as the only center, if that is cheap to know.
    fn farness_bounds(&self, demand: Demand) -> Option<Vec<f64>>;

    /// Nonzero for each free site that a best set may need, if some can be ruled out.
    fn needed_sites(
        &self,
        demand: Demand,
        is_free: &(dyn Fn(Vertex) -> bool + Sync),
    ) -> Option<Vec<u8>>;
}

impl dyn Metric + '_ {
    /// See [`Rates::pass`](super::Rates::pass).
    pub fn pass_work(&self) -> u64 {
        self.rates().pass
    }

    /// See [`Rates::search`](super::Rates::search).
    pub fn search_work(&self) -> u64 {
        self.rates().search
    }

    /// See [`SearchKernels::limits`].
    pub fn limits(&self, values: Vec<f64>) -> Limits<'_> {
        match self.search_kernels() {
            Some(kernels) => kernels.limits(values),
            None => Limits::plain(values),
        }
    }

    /// See [`SearchKernels::envelope`].
    pub fn envelope(&self, values: &[f64]) -> Vec<f64> {
        match self.search_kernels() {
            Some(kernels) => kernels.envelope(values),
            None => values.to_vec(),
        }
    }

    /// See [`SearchKernels::distances`].
    pub fn distances(&self, sites: &[Vertex]) -> Vec<f64> {
        match self.search_kernels() {
            Some(kernels) => kernels.distances(sites),
            None => plain::distances(self, sites),
        }
    }

    /// See [`SearchKernels::second_distances`].
    pub fn second_distances(
        &self,
        centers: &[Vertex],
        nearest: &[f64],
        owners: &[Vertex],
    ) -> Vec<f64> {
        match self.search_kernels() {
            Some(kernels) => kernels.second_distances(centers, nearest, owners),
            None => plain::second_distances(self, centers, owners),
        }
    }

    /// See [`SearchKernels::reassign`].
    pub fn reassign(
        &self,
        orphans: &[Vertex],
        centers: &[Vertex],
        limits: &Limits,
        owners: &mut [Vertex],
    ) -> Vec<Step> {
        match self.search_kernels() {
            Some(kernels) => kernels.reassign(orphans, centers, limits, owners),
            None => plain::reassign(self, orphans, centers),
        }
    }

    /// See [`SearchKernels::nearest_other`].
    pub fn nearest_other(&self, client: Vertex) -> f64 {
        match self.search_kernels() {
            Some(kernels) => kernels.nearest_other(client),
            None => plain::nearest_other(self, client),
        }
    }

    /// See [`SearchKernels::affordable`].
    pub fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        match self.search_kernels() {
            Some(kernels) => kernels.affordable(client, horizon, work),
            None => plain::affordable(self, client, horizon, work),
        }
    }

    /// See [`BatchKernels::places`].
    pub fn places(&self) -> Option<&[u32]> {
        match self.batch_kernels() {
            Some(kernels) => kernels.places(),
            None => None,
        }
    }

    /// See [`BatchKernels::farness`].
    pub fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        match self.batch_kernels() {
            Some(kernels) => kernels.farness(sets, demand),
            None => plain::farness(self, sets, demand),
        }
    }

    /// See [`BatchKernels::rough_farness`].
    pub fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        match self.batch_kernels() {
            Some(kernels) => kernels.rough_farness(sets, demand),
            None => self.farness(sets, demand),
        }
    }

    /// See [`BatchKernels::prefix_farness`].
    pub fn prefix_farness(
        &self,
        rankings: &[&[Vertex]],
        ks: &[usize],
        demand: Demand,
    ) -> Vec<Vec<f64>> {
        match self.batch_kernels() {
            Some(kernels) => kernels.prefix_farness(rankings, ks, demand),
            None => plain::prefix_farness(self, rankings, ks, demand),
        }
    }

    /// See [`BatchKernels::gains`].
    pub fn gains(
        &self,
        groups: &[&[Vertex]],
        limits: &Limits,
        demand: Demand,
        each: u64,
    ) -> Counted {
        match self.batch_kernels() {
            Some(kernels) => kernels.gains(groups, limits, demand, each),
            None => plain::gains(self, groups, limits, demand),
        }
    }

    /// See [`BatchKernels::columns`].
    pub fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        match self.batch_kernels() {
            Some(kernels) => kernels.columns(sites, limits, query),
            None => plain::columns(self, sites, limits, query),
        }
    }

    /// See [`BatchKernels::credit_along`].
    pub fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        match self.batch_kernels() {
            Some(kernels) => kernels.credit_along(curve, offers, credits),
            None => plain::credit(self, curve, offers, credits),
        }
    }

    /// See [`BatchKernels::mean_distances`].
    pub fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64> {
        match self.batch_kernels() {
            Some(kernels) => kernels.mean_distances(landmarks, side),
            None => plain::mean_distances(self, landmarks, side),
        }
    }

    /// See [`BatchKernels::profiles`].
    pub fn profiles(
        &self,
        clients: &[Vertex],
        query: ProfileQuery,
        stop: Stop,
    ) -> Option<Vec<Vec<Ring>>> {
        match self.batch_kernels() {
            Some(kernels) => kernels.profiles(clients, query, stop),
            None => plain::profiles(self, clients, query, stop),
        }
    }

    /// [`BatchKernels::credit_along`] in the metric's own distances or costs.
    pub fn credit(&self, offers: &[Offer], credits: &mut Credits) -> u64 {
        let (metric, curve) = self.ground().unwrap_or((self, Curve::Linear));
        metric.credit_along(curve, offers, credits)
    }

    /// See [`HopKernels::masks`].
    pub fn masks(
        &self,
        sites: &[Vertex],
        limits: &Limits,
        radii: usize,
        visit: MaskVisitor,
    ) -> u64 {
        match self.hop_kernels() {
            Some(kernels) => kernels.masks(sites, limits, radii, visit),
            None => plain::masks(self, sites, limits, radii, visit),
        }
    }
}
