//! Interface 1 as it was released. Never edit this copy: compiled plugins have it built in.

use std::ffi::{c_char, c_void};

use abi_stable::StableAbi;
use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;

#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Problem {
    pub vertex_count: usize,
    pub offsets: *const u64,
    pub neighbors: *const u32,
    pub lengths: *const f64,
    pub label_order: *const u32,
    pub demand: *const f64,
    pub candidates: *const u8,
    pub fixed: *const u32,
    pub fixed_count: usize,
}

#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Parameter {
    pub name: *const c_char,
    pub default_value: *const c_char,
    pub help: *const c_char,
}

#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Setting {
    pub name: *const c_char,
    pub value: *const c_char,
}

#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Request {
    pub ks: *const usize,
    pub k_count: usize,
    pub seed: u64,
    pub threads: usize,
    pub seconds_left: f64,
    pub settings: *const Setting,
    pub setting_count: usize,
    pub best_sets: *const *const u32,
}

#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Host {
    pub context: *const c_void,
    pub ranking: unsafe extern "C" fn(*const c_void, *const u32, usize),
    pub set: unsafe extern "C" fn(*const c_void, usize, *const u32, usize),
    pub progress: unsafe extern "C" fn(*const c_void, f64),
    pub note: unsafe extern "C" fn(*const c_void, *const c_char),
    pub fail: unsafe extern "C" fn(*const c_void, *const c_char),
    pub should_stop: unsafe extern "C" fn(*const c_void) -> u32,
    pub extension: unsafe extern "C" fn(*const c_void, *const c_char) -> *const c_void,
}

#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct Descriptor {
    pub abi_version: u32,
    pub stage: u32,
    pub flags: u32,
    pub name: *const c_char,
    pub version: *const c_char,
    pub summary: *const c_char,
    pub parameters: *const Parameter,
    pub parameter_count: usize,
    pub solve: unsafe extern "C" fn(*const Problem, *const Request, *const Host) -> i32,
}

#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = ModuleRef)))]
pub struct Module {
    #[sabi(last_prefix_field)]
    pub descriptor: extern "C" fn() -> *const Descriptor,
}

impl RootModule for ModuleRef {
    abi_stable::declare_root_module_statics! {ModuleRef}
    const BASE_NAME: &'static str = "kmedian_plugin";
    const NAME: &'static str = "kmedian_plugin";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}
