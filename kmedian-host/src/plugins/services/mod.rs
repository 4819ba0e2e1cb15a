//! The host's kernels as a plugin reaches them: `kmedian.services.1` of `kmedian.h`.
//!
//! The [`table`] holds the C functions. They check their [`arguments`], and then work on the [`state`] of
//! the run.

mod arguments;
mod state;
mod table;

pub(super) use state::{Services, offer};
