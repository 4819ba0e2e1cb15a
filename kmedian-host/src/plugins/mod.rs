//! Finding plugins, and running each in a worker process of its own.
//!
//! The host starts itself again as a [`worker`], which loads one library and speaks the [`protocol`],
//! while the [`supervisor`] watches it. The worker makes the [`call`], and offers the plugin its
//! [`extensions`], among them the [`services`]. It can also run a [`program`].
//! Only for a debugger is a worker a thread of the host.

pub(crate) mod about;
mod arrays;
mod call;
pub(crate) mod catalog;
mod channel;
mod ending;
mod extensions;
mod fault;
pub(crate) mod interim;
pub(crate) mod launch;
mod loader;
mod program;
pub(crate) mod protocol;
pub(crate) mod scaffold;
mod services;
mod sight;
pub(crate) mod stock;
pub(crate) mod supervisor;
pub(crate) mod usage;
pub(crate) mod worker;
