//! What a method is built from: gains, tables, swaps and samples.

pub mod cells;
pub mod climb;
pub mod cover;
pub mod dominance;
pub mod gains;
pub mod median;
pub mod relaxation;
pub mod sample;
pub mod table;
pub mod top_gains;
pub(crate) mod volume;
