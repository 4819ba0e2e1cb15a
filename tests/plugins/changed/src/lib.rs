//! A plugin that claims interface 1 with a descriptor of another layout.

use abi_stable::StableAbi;
use abi_stable::library::RootModule;
use abi_stable::library::{CheckTypeLayout, LibHeader, RootModuleError};
use abi_stable::marker_type::ErasedPrefix;
use abi_stable::prefix_type::{PrefixRef, PrefixRefTrait, PrefixTypeTrait};
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::RResult;

#[repr(C)]
#[derive(StableAbi)]
pub struct Descriptor {
    pub abi_version: u32,
    pub stage: u64,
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

#[unsafe(export_name = "kmedian_plugin_v1")]
static HEADER: LibHeader =
    unsafe { LibHeader::from_constructor::<ModuleRef>(module, CheckTypeLayout::Yes) };

extern "C" fn module() -> RResult<PrefixRef<ErasedPrefix>, RootModuleError> {
    RResult::ROk(unsafe { Module { descriptor }.leak_into_prefix().to_prefix_ref().cast() })
}

extern "C" fn descriptor() -> *const Descriptor {
    &Descriptor { abi_version: 1, stage: 0 }
}
