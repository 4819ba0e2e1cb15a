//! The host's searches, scores, gains, swap prices and assignments, as a table of C functions.
//! `kmedian.h` states the rules of each. **These types are frozen.**

use std::ffi::{CStr, c_char, c_void};

/// The name of [`Services`], for [`Host::extension`](crate::Host::extension).
pub const SERVICES: &CStr = c"kmedian.services.1";

/// Status: done.
pub const OK: i32 = 0;
/// Status: a vertex is out of range.
pub const BAD_VERTEX: i32 = 1;
/// Status: a center is repeated, or one that should close is none.
pub const BAD_CENTER: i32 = 2;
/// Status: an array has the wrong length.
pub const BAD_LENGTH: i32 = 3;
/// Status: a pointer is null, a limit is negative or no number, or a set of centers is unknown.
pub const BAD_ARGUMENT: i32 = 4;
/// Status: the host has failed.
pub const HOST_FAULT: i32 = 5;

/// In place of a vertex, where there is none.
pub const NOBODY: u32 = u32::MAX;

/// A client that a search has reached.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Reached {
    /// The vertex.
    pub client: u32,
    /// Its distance from the site.
    pub distance: f64,
}

/// The figures by which a set is judged.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Worth {
    /// The objective's own figure.
    pub value: f64,
    /// The sum of demand times distance over the clients that a center reaches.
    pub farness: f64,
    /// The demand of the others.
    pub unreached: f64,
}

/// One center for another.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Swap {
    /// The site that becomes a center.
    pub opens: u32,
    /// The center that goes, or [`NOBODY`].
    pub closes: u32,
    /// By how much the farness falls.
    pub profit: f64,
}

/// The arrays of a set of centers, which last until it changes.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The centers, in the order in which they came.
    pub centers: *const u32,
    /// Their number.
    pub count: usize,
    /// Each vertex's nearest center, or [`NOBODY`].
    pub nearest: *const u32,
    /// Its distance to that.
    pub distances: *const f64,
    /// Its distance to the second-nearest, if those were asked for and there are two centers.
    pub second_distances: *const f64,
}

/// The number under which the host keeps a set of centers.
pub type Centers = u64;

/// Takes the caller's state, a site, and the clients that it reaches. Nonzero ends the searches.
pub type Visit = unsafe extern "C" fn(*mut c_void, u32, *const Reached, usize) -> i32;

type Context = *const c_void;

/// Each function takes `context` first, and each array with its length.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Services {
    /// Opaque to the plugin.
    pub context: Context,
    /// The demand that this table counts for each vertex, or null if all are 1.
    pub demand: *const f64,
    /// The same services on finite costs, under which a lower farness is a better set.
    pub costed: unsafe extern "C" fn(Context) -> *const Services,
    /// What was wrong with this thread's last call that failed.
    pub error: unsafe extern "C" fn(Context) -> *const c_char,
    /// From centers, each vertex's distance to the nearest.
    pub distances: unsafe extern "C" fn(Context, *const u32, usize, *mut f64, usize) -> i32,
    /// From sites and a limit for each vertex, the clients within the limits of each site.
    pub search: unsafe extern "C" fn(
        Context,
        *const u32,
        usize,
        *const f64,
        usize,
        Option<Visit>,
        *mut c_void,
    ) -> i32,
    /// From sets of k, side by side, k and their number, the worth of each.
    pub worth: unsafe extern "C" fn(Context, *const u32, usize, usize, *mut Worth) -> i32,
    /// From centers, the center of each vertex within the capacities, and the worth of that.
    pub assign:
        unsafe extern "C" fn(Context, *const u32, usize, *mut u32, usize, *mut Worth) -> i32,
    /// Makes a set of centers.
    pub centers_new: unsafe extern "C" fn(Context, *const u32, usize, *mut Centers) -> i32,
    /// Frees one.
    pub centers_free: unsafe extern "C" fn(Context, Centers) -> i32,
    /// Opens some sites, and then closes some centers.
    pub change: unsafe extern "C" fn(Context, Centers, *const u32, usize, *const u32, usize) -> i32,
    /// Shows its arrays, with the second distances if the number is nonzero.
    pub view: unsafe extern "C" fn(Context, Centers, u32, *mut View) -> i32,
    /// The gain of each of some sites.
    pub gains: unsafe extern "C" fn(Context, Centers, *const u32, usize, *mut f64) -> i32,
    /// The best swap of each of some sites.
    pub best_swaps: unsafe extern "C" fn(Context, Centers, *const u32, usize, *mut Swap) -> i32,
    /// The profit of a site in the place of each center.
    pub profits: unsafe extern "C" fn(Context, Centers, u32, *mut f64, usize) -> i32,
    /// The worst distance with a site in the place of each center.
    pub worst_distances: unsafe extern "C" fn(Context, Centers, u32, *mut f64, usize) -> i32,
}
