//! The Lagrangian relaxation of the k-median problem (Cornuéjols, Fisher and Nemhauser, 1977).
//!
//! Relax the rule that each client i is served once, with a multiplier u(i). With demand w and
//! distance d, a site's *gain* is
//!
//! ```text
//! gain(j) = sum over i of w(i) max(0, u(i) - d(i, j)),
//! ```
//!
//! and no set has a farness below the sum of w(i) u(i) less the most that an allowed set gains. Any
//! multipliers give a true bound for every k, and the best give that of the linear relaxation.
//!
//! | Step | Module |
//! |---|---|
//! | Share the work among the values of k | [`Solver`], by the user's [`Aim`] |
//! | Find multipliers | [`ascent`]: rounds of [`generation`], between the [`master`] and [`pricing`] |
//! | Solve the linear program of a table | [`program`] |
//! | Turn its solution into a set | [`rounding`], then [`popmusic`] with its [`dive`]s |
//! | Close the gap that is left | [`deepening`], which runs the [`tree`] for one [`target`] after another |
//!
//! Capacities and set cover have relaxations of their own, for the same tree and [`subgradient`] step.

mod aim;
mod ascent;
mod deepening;
mod dive;
pub mod generation;
mod incumbent;
pub mod master;
mod multipliers;
mod popmusic;
pub mod pricing;
pub mod program;
pub mod rounding;
mod solver;
pub(crate) mod subgradient;
mod target;
pub mod tree;

pub use aim::{Aim, Progress, Task};
pub use incumbent::Incumbent;
pub use solver::Solver;
