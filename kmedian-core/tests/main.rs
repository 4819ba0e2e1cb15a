//! Holds the kernels, the bounds and the baseline against their plain references.

mod best_first;
mod builder;
mod capacities;
mod deep;
mod kernels;
mod kinds;
mod metrics;
mod proofs;
mod shallow;
mod spaces;
