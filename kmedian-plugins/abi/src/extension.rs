//! What [`Host::extension`](crate::Host::extension) can return. Each struct is frozen under its
//! name, and lasts until the plugin's `solve` returns.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;

/// The name of [`Shape`].
pub const SHAPE: &CStr = c"kmedian.shape.1";

/// What the host has measured about the graph, so that no plugin need do it again.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// Nonzero if everything is a few hops from everything, as in a social network.
    pub is_shallow: u32,
}

/// The name of [`Labels`].
pub const LABELS: &CStr = c"kmedian.labels.1";

/// The user's name for each vertex.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Labels {
    /// The labels in the order of the vertices, as UTF-8 with a NUL after each.
    pub text: *const c_char,
    /// Where each vertex's label starts in `text`, and then where `text` ends.
    pub starts: *const usize,
}

/// The name of [`Distances`].
pub const DISTANCES: &CStr = c"kmedian.distances.1";

/// Kind: shortest paths in the problem's graph.
pub const KIND_EDGES: u32 = 0;
/// Kind: shortest paths along arcs.
pub const KIND_ARCS: u32 = 1;
/// Kind: the costs of a table.
pub const KIND_COSTS: u32 = 2;
/// Kind: distances between points.
pub const KIND_POINTS: u32 = 3;

/// A list for each vertex, in compressed sparse row form.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Rows {
    /// One position in `others` for each vertex, and then the size of `others`.
    pub offsets: *const u64,
    /// The other end of each entry.
    pub others: *const u32,
    /// Its length or cost, or null if all are 1.
    pub values: *const f64,
}

impl Rows {
    /// The rows of another kind.
    pub const NONE: Self = Self { offsets: null(), others: null(), values: null() };
}

/// Where the distances come from. The arrays of the other kinds are null.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Distances {
    /// One of the `KIND_` values. A plugin meets only those that it declares.
    pub kind: u32,
    /// Nonzero if every site has a route to every client.
    pub is_connected: u32,
    /// The arcs that lead from a site towards its clients, by ascending end.
    pub outward: Rows,
    /// The same arcs, turned round.
    pub inward: Rows,
    /// Each site's clients and each client's sites, by rising cost.
    pub costs: Rows,
    /// The sites of a cost table are the vertices below this, and its clients the rest.
    pub site_count: usize,
    /// Two coordinates for each vertex.
    pub points: *const f64,
    /// Their surface, plus 256 times the rounding of distances, as `kmedian.h` lists them.
    pub space: u32,
}

/// The name of [`Objective`].
pub const OBJECTIVE: &CStr = c"kmedian.objective.1";

/// Objective: the least farness.
pub const OBJECTIVE_MEDIAN: u32 = 0;
/// Objective: the least distance of the worst-served client with demand.
pub const OBJECTIVE_CENTER: u32 = 1;
/// Objective: the most demand within the radius.
pub const OBJECTIVE_COVERAGE: u32 = 2;
/// Objective: the greatest sum of demand over distance, outside the centers.
pub const OBJECTIVE_HARMONIC: u32 = 3;

/// What makes a set good.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Objective {
    /// One of the `OBJECTIVE_` values. A plugin meets only those that it declares, and the median.
    pub kind: u32,
    /// The greatest distance at which a client is covered, or 0 for the other kinds.
    pub radius: f64,
}

/// The name of [`Capacities`].
pub const CAPACITIES: &CStr = c"kmedian.capacities.1";

/// The limits on what each center serves. It exists only if the problem has them, and the plugin
/// declares them.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Capacities {
    /// The capacity of each vertex that is a candidate or a fixed site.
    pub capacity: *const f64,
    /// What each vertex takes of that, or null if it takes its demand.
    pub usage: *const f64,
    /// Nonzero if a client may be shared between centers.
    pub is_split: u32,
    /// Like [`Host::set`](crate::Host::set), with the center of each vertex. The host checks and
    /// scores that assignment, and keeps it until it gets another set for `k`.
    pub assign: unsafe extern "C" fn(
        context: *const c_void,
        k: usize,
        centers: *const u32,
        owners: *const u32,
    ),
}

/// The name of [`Rules`].
pub const RULES: &CStr = c"kmedian.rules.1";

/// What sites cost, and which may be open together. It exists only if the problem has any such rule, and the
/// plugin declares them.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// The opening cost of each vertex that is a candidate or a fixed site, or null.
    pub opening: *const f64,
    /// Where `spend` is infinite, a set's value is this times its farness, plus its opening costs.
    pub rate: f64,
    /// The most that the centers may cost together.
    pub spend: f64,
    /// Today's sites, ascending.
    pub today: *const u32,
    /// Their number.
    pub today_count: usize,
    /// The most centers that are not among them, or `usize::MAX`.
    pub max_new: usize,
    /// Each vertex's group, or null. A number from `group_count` up is none.
    pub groups: *const u32,
    /// The number of groups.
    pub group_count: usize,
    /// The least centers in each.
    pub least_per_group: usize,
    /// The most, or `usize::MAX`.
    pub most_per_group: usize,
    /// The longest trip, or infinity. The services' distances show it already.
    pub max_distance: f64,
}
