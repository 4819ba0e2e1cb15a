//! What a method is built from: gains, tables, swaps and samples.

pub mod cells;
pub mod climb;
pub mod cover;
pub mod dominance;
pub mod elements;
pub mod gain_ceilings;
pub mod gains;
pub mod median;
pub mod neighbors;
pub mod relaxation;
pub mod sample;
mod shares;
pub mod table;
pub mod top_gains;
pub(crate) mod volume;
