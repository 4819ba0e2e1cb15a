//! Holds the kernels, the bounds and the baseline against their plain references.

mod builder;
mod capacities;
mod centers;
mod covers;
mod deep;
mod kernels;
mod kinds;
mod metrics;
mod proofs;
mod rules;
mod shallow;
mod spaces;
mod strategies;
