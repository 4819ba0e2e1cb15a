//! Tools that all formats share: from a stream to lines, rows, cells and amounts.

pub mod amount;
pub(crate) mod cells;
pub mod columns;
pub(crate) mod decompress;
pub(crate) mod grid;
pub(crate) mod json;
pub(crate) mod lines;
pub(crate) mod names;
pub(crate) mod roles;
pub mod rows;
pub mod separator;
pub(crate) mod sniff;
pub mod stream;
pub(crate) mod transcode;
