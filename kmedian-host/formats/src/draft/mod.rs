//! What a reader is given, and what it fills.

pub mod edges;
pub mod format;
pub mod geometry;
pub mod input;
pub mod labels;
pub mod layout;
pub(crate) mod numbered;
pub mod options;
pub mod points;
pub mod quantity;
pub mod reading;
pub mod reference;
pub(crate) mod roster;
pub(crate) mod shape;
pub(crate) mod symmetry;
pub mod system;
