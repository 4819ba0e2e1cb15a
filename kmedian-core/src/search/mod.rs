//! What a search for sets is built from: gains, tables of savings, and local search in them.

pub mod cells;
pub mod centers;
pub mod climb;
pub mod gains;
pub mod interchange;
pub mod median;
pub mod neighbors;
pub mod radii;
pub mod sample;
pub mod table;
pub mod ties;
pub mod within;
