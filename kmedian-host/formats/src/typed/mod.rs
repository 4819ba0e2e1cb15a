//! Inputs whose cells and shapes are stored with their types: the layers of a GIS, and the tables that the
//! Python package sends.

pub(crate) mod frame;
pub(crate) mod geojson;
mod geopackage;
pub(crate) mod layer;
mod shapefile;
pub(crate) mod view;

use self::layer::Layer;
use crate::Result;
use crate::source::wish::Wish;
use crate::source::{SQLITE, Source};
use crate::text::stream::peek;

/// The layer of `source`, if it is a Shapefile or a GeoPackage. Of several layers, one of lines is taken if
/// the caller `wants_lines`, and one of points or polygons if not.
pub(crate) fn open_layer(
    source: &mut Source,
    wish: Wish,
    wants_lines: Option<bool>,
) -> Result<Option<Box<dyn Layer>>> {
    let first = peek(&mut source.stream, 36)?;
    Ok(if first.starts_with(SQLITE) {
        Some(Box::new(geopackage::GeoPackage::open(source, wish, wants_lines)?))
    } else if shapefile::recognises(&first) {
        Some(Box::new(shapefile::Shapefile::open(source)?))
    } else {
        None
    })
}
