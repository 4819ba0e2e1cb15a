//! The one owner of distance: nothing outside this folder knows how distances are found.
//!
//! A kind of distance is one implementation of [`Metric`]. It must describe itself and offer two
//! searches. Everything else has a plain form in terms of those, which a kind overrides where it
//! has a faster kernel. [`Source`] lists the kinds, and `reference::Matrix` is the smallest example.
//! [`Capped`] and [`Curved`] turn any kind's distances into the finite costs that methods work on.
//!
//! A new kind belongs in this folder. Only here can an override fall back on a plain form, and only
//! this crate can make a [`Step`].

mod costs;
mod demand;
mod growing;
mod hops;
mod lengths;
mod limits;
mod paths;
mod plain;
mod points;
mod profile;
mod savings;
mod source;

use std::panic::RefUnwindSafe;

pub use costs::capped::Capped;
pub use costs::curve::{Curve, Ramp};
pub use costs::curved::Curved;
pub use costs::table::{CostRows, CostTable};
pub use demand::Demand;
pub use growing::Prefixes;
pub use limits::Limits;
pub use paths::Paths;
pub use paths::search::Search;
pub use points::space::{Rounding, Space, Surface};
pub use points::tree::{Coordinates, PointSet};
pub use profile::{ProfileQuery, Ring};
pub use savings::{Column, ColumnQuery, Credits, Entry, MASK_SITES, MaskVisitor, Offer, SiteMask};
pub use source::{Kind, Source};

use rayon::prelude::*;

use crate::graph::ways::Ways;
use crate::graph::{Graph, Step, Vertex};
use crate::support::Stop;

/// What methods may know about a metric to choose their strategy. `false` is always safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// Every distance is a number of hops, so it is whole and can index an array.
    pub counts_hops: bool,
    /// Everything is a few hops from everything, as in a social network. Otherwise it is *deep*.
    pub is_shallow: bool,
    /// The distance from a site to a client is that from the client's vertex to the site's.
    pub is_symmetric: bool,
    /// No detour through a third vertex is shorter than a distance.
    pub has_triangle_inequality: bool,
    /// Every site reaches every client. Otherwise only scoring may use the metric, and methods and
    /// bounds work on it [`Capped`].
    pub is_connected: bool,
}

/// The end from which a search starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// From sites, to the clients that they could serve.
    Site,
    /// From clients, to the sites that could serve them.
    Client,
}

impl Side {
    /// The ways from this side, given those from the sites.
    fn ways(self, outward: Ways) -> Ways {
        if self == Self::Site { outward } else { outward.turned() }
    }
}

/// A number for each of several things, and the work that it took to find them.
#[derive(Clone, Debug)]
pub struct Counted {
    /// The numbers.
    pub values: Vec<f64>,
    /// The work, in the units of [`Search::work`].
    pub work: u64,
}

impl Counted {
    /// Gathers each thing's number and work.
    fn of(each: impl IndexedParallelIterator<Item = (f64, u64)>) -> Self {
        let (values, works): (Vec<f64>, Vec<u64>) = each.unzip();
        Self { values, work: works.iter().sum() }
    }
}

/// Lets the plain forms be compiled once, and not again for every kind of metric.
pub trait AsDyn {
    /// The metric itself.
    fn as_dyn(&self) -> &dyn Metric;
}

impl<M: Metric> AsDyn for M {
    fn as_dyn(&self) -> &dyn Metric {
        self
    }
}

/// The distance at which each site serves each client. Both are vertices, and a site serves its
/// own vertex at 0. Distances are not negative, and both searches must agree on them. A pair
/// without a route is shown by neither, and its distance is infinite.
///
/// A metric knows no demand or candidates, so to it every vertex is both a site and a client.
/// Searches show each vertex at most once, in batches of any size, and return the work done: about
/// one for each edge or distance looked at. Budgets count it, so it must not depend on the threads.
pub trait Metric: AsDyn + Send + Sync + RefUnwindSafe {
    /// The undirected graph that plugins see. It has the same vertices. The core takes their number
    /// from it, but no distances, so a kind without edges may give any connected graph.
    fn graph(&self) -> Graph<'_>;

    /// What kind of metric this is. It must be cheap to ask.
    fn shape(&self) -> Shape;

    /// Shows `visit` each client that is strictly nearer to one of `sites` than its limit, or all
    /// clients if there are no `limits`. It shows none if `sites` is empty.
    ///
    /// A step has the distance from the nearest site. Its parent is that site, or a client of that
    /// site that was shown before it. A site is its own parent, even if another is 0 away, and
    /// comes before its clients. The order is otherwise free. A search that goes no further where
    /// it meets a limit needs its own [`Metric::envelope`].
    fn clients_near(
        &self,
        sites: &[Vertex],
        limits: Option<&Limits>,
        visit: &mut dyn FnMut(&[Step]),
    ) -> u64;

    /// Shows `visit` the sites below `horizon` from `client`, nearest first, while it returns true.
    /// They include the client's own vertex, and none at exactly `horizon`, which may be infinite.
    fn sites_near(
        &self,
        client: Vertex,
        horizon: f64,
        visit: &mut dyn FnMut(&[Step]) -> bool,
    ) -> u64;

    /// The work of looking once at all that the metric stores. Budgets scale with it, so override
    /// it if the size of the graph says little about that.
    fn pass_work(&self) -> u64 {
        (self.graph().vertex_count() + 2 * self.graph().edge_count()) as u64
    }

    /// About the work of one whole search.
    fn search_work(&self) -> u64 {
        self.pass_work()
    }

    /// About the work for one client of many in [`Metric::profiles`], if it looks at all sites.
    fn profile_work(&self) -> u64 {
        self.search_work()
    }

    /// At least the number of pairs of a site and a client that are nearer than the ceiling.
    fn pair_count(&self) -> usize {
        self.graph().vertex_count().saturating_pow(2)
    }

    /// A number of which every distance is a multiple, or 0 if none is known. Bounds are rounded up
    /// by it, so a wrong one makes them false.
    fn step(&self) -> f64 {
        0.0
    }

    /// What a client is charged if no center is of use to it, if that is finite. No distance, limit
    /// or price is above it.
    fn ceiling(&self) -> f64 {
        f64::INFINITY
    }

    /// If its distances are costs: the metric behind them, and the curve that makes them.
    fn ground(&self) -> Option<(&dyn Metric, Curve<'_>)> {
        None
    }

    /// Whether its distances are the shortest paths in [`Metric::graph`] itself.
    fn is_graph(&self) -> bool {
        false
    }

    /// Frees the buffers that it keeps between searches.
    fn free_buffers(&self) {}

    /// `values` as the limits of searches.
    fn limits(&self, values: Vec<f64>) -> Limits<'_> {
        Limits::plain(values)
    }

    /// The least numbers from `values` up that can serve as [`Limits`]. The plain form returns
    /// `values`, which is right only if [`Metric::clients_near`] is exact for any limits at all.
    fn envelope(&self, values: &[f64]) -> Vec<f64> {
        values.to_vec()
    }

    /// Each vertex's place in an order that keeps near ones together, if there is one. Batches of
    /// sources are quickest when they come in that order.
    fn places(&self) -> Option<&[u32]> {
        None
    }

    /// Each client's distance to the nearest of `sites`.
    fn distances(&self, sites: &[Vertex]) -> Vec<f64> {
        plain::distances(self.as_dyn(), sites)
    }

    /// Each client's distance to the nearest of `centers` other than its owner, given the nearest.
    fn second_distances(
        &self,
        centers: &[Vertex],
        _nearest: &[f64],
        owners: &[Vertex],
    ) -> Vec<f64> {
        plain::second_distances(self.as_dyn(), centers, owners)
    }

    /// The steps by which `orphans` get to the nearest of `centers`. `limits` holds the distances
    /// of all other clients, and infinity for the orphans. It may set the owner of an orphan that
    /// is its own parent.
    fn reassign(
        &self,
        orphans: &[Vertex],
        centers: &[Vertex],
        _limits: &Limits,
        _owners: &mut [Vertex],
    ) -> Vec<Step> {
        plain::reassign(self.as_dyn(), orphans, centers)
    }

    /// The distance from `client` to the nearest site at another vertex.
    fn nearest_other(&self, client: Vertex) -> f64 {
        plain::nearest_other(self.as_dyn(), client)
    }

    /// For each client, a limit that no site is beyond. `anchor` is any central site.
    fn farthest(&self, _anchor: Vertex) -> Vec<f64> {
        plain::farthest(self.as_dyn())
    }

    /// `horizon`, lowered until a search from `client` out to it takes about `work` at most.
    fn affordable(&self, client: Vertex, horizon: f64, work: usize) -> f64 {
        plain::affordable(self.as_dyn(), client, horizon, work)
    }

    /// The farness of each of `sets`, as [`Demand::weigh`] sums it. On a large graph with fractional
    /// lengths, the distances may differ in their last digits from those of a single search.
    fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        plain::farness(self.as_dyn(), sets, demand)
    }

    /// [`Metric::farness`], summed in any fixed order, for a caller that has many more to come.
    fn rough_farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        self.farness(sets, demand)
    }

    /// For each of `rankings`, the farness of its first k, for each of the ascending `ks` that it
    /// is long enough for.
    fn prefix_farness(
        &self,
        rankings: &[&[Vertex]],
        ks: &[usize],
        demand: Demand,
    ) -> Vec<Vec<f64>> {
        plain::prefix_farness(self.as_dyn(), rankings, ks, demand)
    }

    /// By how much each of `groups` of sites would lower the sum of demand times limit. One group
    /// alone is expected to take the work `_each`, or 0 if that is not known.
    fn gains(&self, groups: &[&[Vertex]], limits: &Limits, demand: Demand, _each: u64) -> Counted {
        plain::gains(self.as_dyn(), groups, limits, demand)
    }

    /// What each of `sites` saves the clients within their `limits`.
    fn columns(&self, sites: &[Vertex], limits: &Limits, query: ColumnQuery) -> Vec<Column> {
        plain::columns(self.as_dyn(), sites, limits, query)
    }

    /// Adds what `offers` give each site to `credits`, on one thread. Returns the work done.
    fn credit(&self, offers: &[Offer], credits: &mut Credits) -> u64 {
        self.credit_along(Curve::Linear, offers, credits)
    }

    /// [`Metric::credit`], where limits and savings are costs on `curve`.
    fn credit_along(&self, curve: Curve, offers: &[Offer], credits: &mut Credits) -> u64 {
        plain::credit(self.as_dyn(), curve, offers, credits)
    }

    /// Where distances count hops: for each radius below `radii` in turn, shows `visit` which of up to
    /// [`MASK_SITES`] `sites` lie within it of each client whose limit is above it. Last, as the radius
    /// `radii`, it shows those that lie below each client's limit at all. Returns the work done.
    fn masks(&self, sites: &[Vertex], limits: &Limits, radii: usize, visit: MaskVisitor) -> u64 {
        plain::masks(self.as_dyn(), sites, limits, radii, visit)
    }

    /// For each site, the sum of `values` over the vertices that are one hop on from it, if every
    /// route starts with such a hop.
    fn hop_sums(&self, _values: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// Each vertex's mean distance to up to 64 `landmarks`, which stand on `side`.
    fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64> {
        plain::mean_distances(self.as_dyn(), landmarks, side)
    }

    /// The rings around each of `clients`, unless it is stopped.
    fn profiles(
        &self,
        clients: &[Vertex],
        query: ProfileQuery,
        stop: Stop,
    ) -> Option<Vec<Vec<Ring>>> {
        plain::profiles(self.as_dyn(), clients, query, stop)
    }

    /// For each site, a farness that it cannot beat as the only center, if that is cheap to know.
    fn farness_floors(&self, _demand: Demand) -> Option<Vec<f64>> {
        None
    }

    /// Nonzero for each free site that a best set may need, if some can be ruled out.
    fn needed_sites(
        &self,
        _demand: Demand,
        _is_free: &(dyn Fn(Vertex) -> bool + Sync),
    ) -> Option<Vec<u8>> {
        None
    }
}

impl std::fmt::Debug for dyn Metric + '_ {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.shape().fmt(formatter)
    }
}
