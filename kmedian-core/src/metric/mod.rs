//! The one owner of distance: nothing outside this folder knows how distances are found.
//!
//! A kind of distance is one implementation of [`Metric`], which describes it and offers two
//! searches. All other services have a plain form in terms of those. A kind that has faster ones
//! offers them as [`SearchKernels`], [`BatchKernels`] and [`HopKernels`].
//!
//! | Folder | Distances |
//! |---|---|
//! | `paths` | Shortest paths in a graph. It picks among the kernels of the next two. |
//! | `hops` | Bit-parallel searches, for shallow graphs without lengths |
//! | `lengths` | Dijkstra's algorithm, and searches in vectors on a contracted graph |
//! | `points` | Points in a plane or on the globe |
//! | `costs` | A table of costs, a [`Cut`] at the longest trip, and [`Capped`] and [`Curved`], which make any distances finite costs |
//!
//! [`Source`] lists the kinds, and `reference::Matrix` is the smallest example.

mod costs;
mod demand;
mod growing;
mod hops;
mod kernels;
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
pub use costs::cut::Cut;
pub use costs::table::{CostRows, CostTable};
pub use demand::Demand;
pub use growing::Prefixes;
pub use kernels::{BatchKernels, HopKernels, SearchKernels};
pub use kmedian_base::Search;
pub use lengths::overlay::{Overlay, OverlayQuery};
pub use limits::Limits;
pub use paths::Paths;
pub use points::space::{Rounding, Space, Surface};
pub use points::tree::{Coordinates, PointSet};
pub use profile::{ProfileQuery, Ring};
pub use savings::{Column, ColumnQuery, Credits, Entry, MASK_SITES, MaskVisitor, Offer, SiteMask};
pub use source::{Kind, Source};

use rayon::prelude::*;

use crate::graph::ways::Ways;
use crate::graph::{Graph, Step, Vertex};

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
    /// The distances are the shortest paths in [`Metric::graph`] itself.
    pub is_graph: bool,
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

/// The work of a metric's searches, by which strategies are chosen and budgets are scaled.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    /// That of looking once at all that the metric stores.
    pub pass: u64,
    /// About that of one whole search.
    pub search: u64,
    /// About that for one client of many in [`BatchKernels::profiles`], if it looks at all sites.
    pub profile: u64,
    /// At least the number of pairs of a site and a client that are nearer than the cap.
    pub pairs: usize,
}

/// The distance at which each site serves each client. Both are vertices, and a site serves its
/// own vertex at 0. Distances are not negative, and both searches must agree on them. A pair
/// without a route is shown by neither, and its distance is infinite.
///
/// A metric knows no demand or candidates, so to it every vertex is both a site and a client.
/// Searches show each vertex at most once, in batches of any size, and return the work done: about
/// one for each edge or distance looked at. Budgets count it, so it must not depend on the threads.
///
/// No method has a default, here or in the traits of [kernels](SearchKernels). So a wrapper that
/// leaves one out does not compile.
pub trait Metric: Send + Sync + RefUnwindSafe {
    /// The undirected graph that plugins see. It has the same vertices. The core takes their number
    /// from it, but no distances, so a kind without edges may give any connected graph.
    fn graph(&self) -> Graph<'_>;

    /// What kind of metric this is. It must be cheap to ask.
    fn shape(&self) -> Shape;

    /// The work that its searches take. It must be cheap to ask.
    fn rates(&self) -> Rates;

    /// A number of which every distance is a multiple, or 0 if none is known. Bounds are rounded up
    /// by it, so a wrong one makes them false.
    fn step(&self) -> f64;

    /// What a client is charged if no center is of use to it, or else infinity. No distance, limit
    /// or multiplier is above it.
    fn cap(&self) -> f64;

    /// If its distances are costs: the metric behind them, and the curve that makes them.
    fn ground(&self) -> Option<(&dyn Metric, Curve<'_>)>;

    /// If it is a [`Cut`]: the metric behind it, and the least distance that is too long.
    fn uncut(&self) -> Option<(&dyn Metric, f64)>;

    /// Shows `visit` each client that is strictly nearer to one of `sites` than its limit, or all
    /// clients if there are no `limits`. It shows none if `sites` is empty.
    ///
    /// A step has the distance from the nearest site. Its parent is that site, or a client of that
    /// site that was shown before it. A site is its own parent, even if another is 0 away, and
    /// comes before its clients. The order is otherwise free. A search that goes no further where
    /// it meets a limit needs its own [`SearchKernels::envelope`].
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

    /// For each client, a limit that no site is beyond. `anchor` is any central site.
    fn farthest(&self, anchor: Vertex) -> Vec<f64>;

    /// Frees the buffers that it keeps between searches.
    fn free_buffers(&self);

    /// Its own forms of single searches, if it has any.
    fn search_kernels(&self) -> Option<&dyn SearchKernels>;

    /// Its own forms of many searches at once, if it has any.
    fn batch_kernels(&self) -> Option<&dyn BatchKernels>;

    /// What it knows from its edges, if every distance is a number of hops along them.
    fn hop_kernels(&self) -> Option<&dyn HopKernels>;
}

impl std::fmt::Debug for dyn Metric + '_ {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.shape().fmt(formatter)
    }
}
