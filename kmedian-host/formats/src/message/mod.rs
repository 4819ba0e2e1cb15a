//! What the user is told.

pub mod error;
pub(crate) mod warning;
pub mod words;
