//! What `kmhost study --out` writes: the page, the tables and the figures.

mod critical;
mod figures;
pub(crate) mod folder;
mod report;
