//! Solves the k-median problem on networks, with heuristics loaded as plugins.

#[cfg(not(unix))]
compile_error!("kmhost runs on Linux and other Unix systems. On Windows, use WSL.");

#[doc(hidden)]
pub mod cli;
mod clock;
mod error;
mod input;
mod network;
mod output;
mod plugins;
mod progress;
mod solve;

pub use error::{Error, Result};
pub use network::Network;
pub use plugins::worker::serve_if_worker;
pub use solve::solution::{Baseline, Best, Load, MethodRun, Score, Solution, Status};
pub use solve::{Options, solve};
