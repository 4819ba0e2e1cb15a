//! The graphs, tables and arrays that Python hands over. A table's columns are chosen by the readers of
//! files, from a view of it as CSV. Its values are then taken as they are, without becoming text.

mod bulk;
mod costs;
mod edges;
mod graph;
mod matrix;
mod places;

use crate::draft::input::Draft;
use crate::draft::quantity::Quantity;
use crate::message::words::name_of;
use crate::typed::frame::{Form, Frame};
use crate::typed::layer::Holds;
use crate::typed::view::View;
use crate::{Error, Format, ReadOptions, Result};

pub(crate) fn read(
    mut frame: Frame,
    mut graph: Draft,
    options: &ReadOptions,
    wanted: Vec<(Quantity, String)>,
) -> Result<Draft> {
    let table = frame.take()?;
    if matches!(frame.form, Form::Graph | Form::Sparse) {
        return graph::of_vertices(&table, &*frame.take()?, &frame, &mut graph, options)
            .map(|()| graph);
    }
    let (is_array, shapes) = (frame.form == Form::Array, table.role("geometry"));
    let holds = shapes.map(|at| View::new(&table, Vec::new()).layer(at).holds());
    let is_map = options.has_places()
        || options.travel.is_some()
        || options.measure.is_some()
        || options.snap.is_some();
    let format = match (options.format, holds) {
        (Some(format), _) => format,
        (None, Some(Holds::Places)) if table.role("first").is_none() => Format::Points,
        (None, Some(Holds::Lines)) if is_map => Format::Lines,
        (None, _) if !is_array && matrix::is_distances(&table) => Format::Matrix,
        (None, _) => Format::Edgelist,
    };
    graph.reading.format = name_of(format);
    match (format, shapes) {
        (Format::Costs, _) => costs::read(&table, is_array, graph, options, wanted),
        (Format::Points, _) => places::points(&table, is_array, graph, options, wanted),
        (Format::Matrix, _) => matrix::read(&table, &mut graph, options).map(|()| graph),
        (Format::Lines, Some(shapes)) if graph::has_ends(&table, options) => {
            graph::of_lines(&table, shapes, &mut graph, options).map(|()| graph)
        }
        (Format::Lines, Some(shapes)) => places::lines(&table, shapes, graph, options),
        (Format::Lines, None) => Err(Error::input("the table has no lines; pass a GeoDataFrame")),
        _ => edges::read(&table, is_array, graph, options),
    }
}
