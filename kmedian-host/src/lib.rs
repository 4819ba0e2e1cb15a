//! Solves the k-median problem on networks, with heuristics loaded as plugins.
//!
//! Make a [`Network`], set [`Options`], and call [`solve`], or [`evaluate`] a set of your own.
//! Each plugin runs in a copy of the
//! calling program, so `main` must start with [`serve_if_worker`].
//!
//! ```standalone_crate
#![doc = include_str!("../examples/depots.rs")]
//! ```

#[cfg(not(unix))]
compile_error!("kmhost runs on Linux and other Unix systems. On Windows, use WSL.");

// The layers, lowest first. Each uses only those that are declared before it.
mod support;

mod network;

mod plugins;

mod solve;

mod study;

mod output;

mod pages;

#[doc(hidden)]
pub mod cli;

#[doc(inline)]
pub use kmedian_formats::{Decimal, Direction, Format, Measure, Round, Separator, Travel};
pub use network::goal::Objective;
pub use network::rules::Rules;
#[doc(inline)]
pub use network::{Network, ReadOptions};
pub use output::sheet::{Cell, Sheet};
pub use plugins::worker::serve_if_worker;
pub use solve::figures::{Comparison, Group, Load, Loser, Plan, Shift};
pub use solve::plan::evaluate;
pub use solve::score::{Baseline, Score};
pub use solve::service::Served;
pub use solve::solution::{Best, MethodRun, Solution, Status};
pub use solve::{Options, solve};
pub use study::diff::{Change, ChangeKind, Diff, DiffOptions, diff};
pub use study::spread::Spread;
pub use study::{Study, StudyOptions, study};
#[doc(inline)]
pub use support::error::{Error, Result, Warning};
