//! The Lagrangian relaxation of the k-median problem.

pub(crate) mod aim;
pub mod best_first;
mod branch;
mod deep;
pub mod gain_ceilings;
mod incumbent;
mod offers;
mod prices;
pub mod relaxation;
pub mod saddle;
mod shallow;
mod shares;
pub(crate) mod solver;
pub mod top_gains;
mod volume;

pub use incumbent::Incumbent;
pub use prices::Priced;
pub use solver::Solver;
