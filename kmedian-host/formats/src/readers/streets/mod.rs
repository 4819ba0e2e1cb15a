//! Street maps: OpenStreetMap's own formats, and the lines of a GIS. Each gives nodes and the ways through
//! them to one [`Map`](map::Map), under one set of [`rules`].

mod blocks;
mod limits;
pub(crate) mod lines;
mod map;
mod messages;
pub(crate) mod overpass;
pub(crate) mod pbf;
mod properties;
pub(crate) mod rules;
mod snap;
pub(crate) mod text;
