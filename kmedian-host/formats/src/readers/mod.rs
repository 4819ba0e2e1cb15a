//! One module for each format, with a `read` and a test of whether a file is its own.

pub(crate) mod adjlist;
mod attributes;
pub(crate) mod costs;
mod courses;
pub(crate) mod dimacs;
pub(crate) mod foreign;
pub(crate) mod frames;
pub(crate) mod gexf;
pub(crate) mod gml;
pub(crate) mod graphml;
pub(crate) mod layers;
pub(crate) mod matrix;
pub(crate) mod metis;
pub(crate) mod mtx;
pub(crate) mod orlib;
pub(crate) mod pajek;
pub(crate) mod points;
pub(crate) mod sif;
pub(crate) mod streets;
pub(crate) mod table;
pub(crate) mod tsplib;
pub(crate) mod xml;
