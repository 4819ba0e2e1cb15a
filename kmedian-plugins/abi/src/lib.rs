//! Version 1 of the binary interface between kmhost and its plugins. **These types are frozen.**
//!
//! Plugin authors use `kmedian-sdk`, or `include/kmedian.h`, which declares the same structs and
//! states their rules. The interface grows through parameters, [`Host::extension`] and new
//! exported symbols, never through a new field.

#![allow(unsafe_code, reason = "this crate is the boundary")]

pub mod extension;
pub mod services;

use std::ffi::{CStr, c_char, c_void};

use abi_stable::StableAbi;
use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;

/// The value of [`Descriptor::abi_version`].
pub const ABI_VERSION: u32 = 1;
/// The static that a Rust plugin exports: an abi_stable library header for [`Module`].
pub const RUST_SYMBOL: &CStr = c"kmedian_plugin_v1";
/// The function that a C plugin exports: it returns the plugin's [`Descriptor`].
pub const C_SYMBOL: &CStr = c"kmedian_plugin_c_v1";
/// The text of the C header.
pub const C_HEADER: &str = include_str!("../include/kmedian.h");

/// Stage: builds its answer from nothing.
pub const STAGE_CONSTRUCTOR: u32 = 0;
/// Stage: runs after the constructors, from their best set for each k.
pub const STAGE_REFINER: u32 = 1;

/// Flag: may be run on a graph with edge lengths.
pub const SUPPORTS_LENGTHS: u32 = 1;
/// Flag: may be run on a problem with demand.
pub const SUPPORTS_DEMAND: u32 = 2;
/// Flag: chooses only among the candidates.
pub const SUPPORTS_CANDIDATES: u32 = 4;
/// Flag: includes the fixed sites in every answer.
pub const SUPPORTS_FIXED: u32 = 8;
/// Flag: can use several threads. Without it a plugin is granted one.
pub const PARALLEL: u32 = 16;
/// Flag: follows the direction of arcs. Without it a plugin sees the undirected view.
pub const SUPPORTS_DIRECTION: u32 = 32;
/// Flag: may be run where some site has no route to some client.
pub const SUPPORTS_COMPONENTS: u32 = 64;
/// Flag: may be run on a cost table.
pub const SUPPORTS_COSTS: u32 = 128;
/// Flag: may be run on points.
pub const SUPPORTS_POINTS: u32 = 256;
/// Flag: aims at the worst distance if that is the objective. Without it a plugin sees the median.
pub const SUPPORTS_CENTER: u32 = 512;
/// Flag: the same for the demand within a radius.
pub const SUPPORTS_COVERAGE: u32 = 1024;
/// Flag: the same for the harmonic sum.
pub const SUPPORTS_HARMONIC: u32 = 2048;
/// Flag: sees the capacities, and may hand over an assignment. Without it a plugin sees none.
pub const SUPPORTS_CAPACITIES: u32 = 4096;
/// Flag: runs only for the objectives that it declares, or for capacities if it declares them.
pub const SPECIALIST: u32 = 8192;
/// Flag: sees the opening costs and the rules on sites, and keeps to them. Without it a plugin sees none, and
/// its sets that break one do not count.
pub const SUPPORTS_RULES: u32 = 16384;

/// Every flag that has a meaning. The other bits are reserved, and a plugin that sets one is refused.
pub const KNOWN_FLAGS: u32 = 8191 | SPECIALIST | SUPPORTS_RULES;

/// The graph in compressed sparse row form, and the problem on it. Absent arrays are null.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Problem {
    /// The number of vertices.
    pub vertex_count: usize,
    /// `vertex_count + 1` positions in `neighbors`.
    pub offsets: *const u64,
    /// Each vertex's neighbours, ascending.
    pub neighbors: *const u32,
    /// A length for each entry of `neighbors`, or null.
    pub lengths: *const f64,
    /// For each vertex, a distinct number that sorts as its label does.
    pub label_order: *const u32,
    /// Each vertex's demand, or null.
    pub demand: *const f64,
    /// Nonzero for each vertex that may be chosen, or null.
    pub candidates: *const u8,
    /// The sites that every answer contains, ascending.
    pub fixed: *const u32,
    /// The number of fixed sites.
    pub fixed_count: usize,
}

/// A parameter that a plugin accepts.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Parameter {
    /// Its name.
    pub name: *const c_char,
    /// Its value unless the user sets one.
    pub default_value: *const c_char,
    /// One line of help.
    pub help: *const c_char,
}

/// A parameter's value in one run.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Setting {
    /// The parameter's name.
    pub name: *const c_char,
    /// Its value.
    pub value: *const c_char,
}

/// What the host asks for.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Request {
    /// The values of k, ascending.
    pub ks: *const usize,
    /// The number of values, at least 1.
    pub k_count: usize,
    /// The seed for every random choice.
    pub seed: u64,
    /// The number of threads granted.
    pub threads: usize,
    /// Seconds left at the call, or infinity.
    pub seconds_left: f64,
    /// One setting for each declared parameter.
    pub settings: *const Setting,
    /// The number of settings.
    pub setting_count: usize,
    /// For each k, the best k vertices so far, or null if there are none.
    pub best_sets: *const *const u32,
}

/// The host's side of a run. Each function takes `context` first and may be called from any thread.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Host {
    /// Opaque to the plugin.
    pub context: *const c_void,
    /// Proposes a ranking, whose first k vertices answer each k. Replaces an earlier ranking.
    pub ranking: unsafe extern "C" fn(*const c_void, *const u32, usize),
    /// Proposes the set for one k: k, the vertices, their count. Replaces an earlier set for it.
    pub set: unsafe extern "C" fn(*const c_void, usize, *const u32, usize),
    /// Reports the share of the work done, from 0 to 1.
    pub progress: unsafe extern "C" fn(*const c_void, f64),
    /// Adds a remark to the method's result.
    pub note: unsafe extern "C" fn(*const c_void, *const c_char),
    /// Gives the reason why the run fails.
    pub fail: unsafe extern "C" fn(*const c_void, *const c_char),
    /// Nonzero once the plugin should propose what it has and return.
    pub should_stop: unsafe extern "C" fn(*const c_void) -> u32,
    /// Looks up a later addition to the interface by name. Null if this host lacks it.
    pub extension: unsafe extern "C" fn(*const c_void, *const c_char) -> *const c_void,
}

/// A plugin's description of itself. It and its strings last until the process ends.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Descriptor {
    /// [`ABI_VERSION`].
    pub abi_version: u32,
    /// One of the `STAGE_` values.
    pub stage: u32,
    /// `SUPPORTS_` flags and [`PARALLEL`].
    pub flags: u32,
    /// The method's name.
    pub name: *const c_char,
    /// The plugin's version.
    pub version: *const c_char,
    /// One line on what the method does.
    pub summary: *const c_char,
    /// The parameters it accepts.
    pub parameters: *const Parameter,
    /// The number of parameters.
    pub parameter_count: usize,
    /// Runs the method, and returns 0 on success. The arguments last until it returns.
    pub solve: unsafe extern "C" fn(*const Problem, *const Request, *const Host) -> i32,
}

pub use module::{Module, ModuleRef};

#[allow(
    missing_docs,
    clippy::undocumented_unsafe_blocks,
    reason = "abi_stable generates code here"
)]
mod module {
    use super::{Descriptor, StableAbi};

    /// The root module of a Rust plugin. Loading it checks the layout of every type above.
    #[repr(C)]
    #[derive(StableAbi)]
    #[sabi(kind(Prefix(prefix_ref = ModuleRef)))]
    pub struct Module {
        #[sabi(last_prefix_field)]
        pub descriptor: extern "C" fn() -> *const Descriptor,
    }
}

impl RootModule for ModuleRef {
    abi_stable::declare_root_module_statics! {ModuleRef}
    const BASE_NAME: &'static str = "kmedian_plugin";
    const NAME: &'static str = "kmedian_plugin";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}

/// A slice from the other side of the interface, or `None` for null.
///
/// # Safety
/// A non-null `start` must point to `count` values that stay unchanged for `'a`.
#[doc(hidden)]
pub unsafe fn slice<'a, T>(start: *const T, count: usize) -> Option<&'a [T]> {
    // SAFETY: the caller's promise.
    (!start.is_null()).then(|| unsafe { std::slice::from_raw_parts(start, count) })
}

/// A copy of a string from the other side of the interface. Null is the empty string.
///
/// # Safety
/// A non-null `start` must point to a NUL-terminated string.
#[doc(hidden)]
pub unsafe fn text(start: *const c_char) -> String {
    if start.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(start) }.to_string_lossy().into_owned()
}

/// `text` as a C string, without any NUL that it holds.
#[doc(hidden)]
pub fn c_text(text: &str) -> std::ffi::CString {
    std::ffi::CString::new(text.replace('\0', "")).unwrap_or_default()
}
