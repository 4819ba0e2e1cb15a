//! A layer of features is points or a street map, by what it holds.

use super::{points, streets};
use crate::draft::input::{Draft, Input};
use crate::draft::quantity::Quantity;
use crate::typed::geojson::{self, GeoJson};
use crate::typed::layer::{Holds, Layer};
use crate::{Error, Format, ReadOptions, Result};

pub(crate) fn read(
    layer: &mut dyn Layer,
    graph: &mut Draft,
    options: &ReadOptions,
    wanted: &[(Quantity, String)],
) -> Result<()> {
    graph.reading.format = layer.facts().format.to_owned();
    match layer.facts().holds {
        Holds::Places if options.format != Some(Format::Lines) => {
            if !options.columns.is_empty() {
                return Err(Error::input(
                    "--columns does not apply to features; name the labels with --label-column",
                ));
            }
            let records = points::of_layer(layer, options, wanted)?;
            points::finish(records, graph, options, wanted)
        }
        _ => streets::lines::read(layer, graph, options),
    }
}

/// Reads GeoJSON, which `holds` that unless its start shows otherwise.
pub(crate) fn read_text(input: &mut Input, holds: Holds) -> Result<()> {
    let mut layer = GeoJson::new(&mut input.text, geojson::holds(&input.head).unwrap_or(holds));
    read(&mut layer, &mut input.graph, input.options, &input.wanted)
}
