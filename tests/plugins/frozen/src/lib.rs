//! A plugin built on a frozen copy of interface 1. It ranks the vertices by label, last first.

pub mod v1;

use abi_stable::library::{CheckTypeLayout, LibHeader, RootModuleError};
use abi_stable::marker_type::ErasedPrefix;
use abi_stable::prefix_type::{PrefixRef, PrefixRefTrait, PrefixTypeTrait};
use abi_stable::std_types::RResult;
use v1::{Descriptor, Host, Module, ModuleRef, Problem, Request};

#[unsafe(export_name = "kmedian_plugin_v1")]
static HEADER: LibHeader =
    unsafe { LibHeader::from_constructor::<ModuleRef>(module, CheckTypeLayout::Yes) };

extern "C" fn module() -> RResult<PrefixRef<ErasedPrefix>, RootModuleError> {
    RResult::ROk(unsafe { Module { descriptor }.leak_into_prefix().to_prefix_ref().cast() })
}

extern "C" fn descriptor() -> *const Descriptor {
    Box::leak(Box::new(Descriptor {
        abi_version: 1,
        stage: 0,
        flags: 0,
        name: c"frozen".as_ptr(),
        version: c"1.0.0".as_ptr(),
        summary: c"The last labels".as_ptr(),
        parameters: std::ptr::null(),
        parameter_count: 0,
        solve,
    }))
}

unsafe extern "C" fn solve(
    problem: *const Problem,
    request: *const Request,
    host: *const Host,
) -> i32 {
    unsafe {
        let (problem, request, host) = (*problem, *request, *host);
        let mut ranking: Vec<u32> = (0..problem.vertex_count as u32).collect();
        ranking.sort_by_key(|&vertex| !*problem.label_order.add(vertex as usize));
        (host.ranking)(host.context, ranking.as_ptr(), *request.ks.add(request.k_count - 1));
    }
    0
}
