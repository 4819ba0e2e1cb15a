//! Points in a table or an array, and the points, polygons or lines of a GeoDataFrame.

use std::rc::Rc;

use super::bulk;
use crate::draft::input::{Content, Draft};
use crate::draft::quantity::Quantity;
use crate::readers::points::{self, Records};
use crate::readers::streets;
use crate::text::columns::same_name;
use crate::typed::frame::{Part, Table, Values};
use crate::typed::view::View;
use crate::{Error, ReadOptions, Result};

/// An index that someone has set names the points. Any other does so only if no column will.
pub(super) fn points(
    table: &Rc<Table>,
    is_array: bool,
    mut graph: Draft,
    options: &ReadOptions,
    wanted: Vec<(Quantity, String)>,
) -> Result<Draft> {
    let index = table
        .index()
        .filter(|_| table.rows > 0)
        .ok_or_else(|| Error::input("there are no points"))?;
    if is_array && table.own().len() != 2 {
        return Err(Error::input(format!(
            "an array of points has two columns, not the shape ({}, {})",
            table.rows,
            table.own().len()
        )));
    }
    let (mut view, mut options, named) =
        (View::new(table, table.own()), options.clone(), bulk::named(table));
    let has_axes_alone = view.columns.len() == 2 && table.role("geometry").is_none();
    options.columns = named.iter().map(|&at| view.name_for(at)).collect();
    let unnamed_axes = view.columns.iter().map(|&at| &*table.columns[at].title).collect::<Vec<_>>();
    if has_axes_alone && named.is_empty() && !points::names_axes(&unnamed_axes) {
        options.columns = ["1", "2"].map(str::to_owned).into();
        graph.reading.notes.push(points::guessed_axes(&unnamed_axes, [0, 1]));
    }
    let wanted = bulk::with_roles(&mut view, wanted);
    for at in table.all(|column| {
        column.part == Part::Named
            && options.label_columns.iter().any(|name| same_name(name, &column.title))
    }) {
        view.name_for(at);
    }
    let own_index = &table.columns[index];
    let is_set =
        own_index.part == Part::Named || !matches!(own_index.values, Values::Integers { .. });
    options.label_columns.retain(|name| name.parse::<usize>().is_err());
    let name = view.name_for(index);
    let spare = name.parse::<usize>().ok().map(|number| number - 1);
    let finish = |mut records: Records,
                  graph: &mut Draft,
                  options: &ReadOptions,
                  wanted: &[(Quantity, String)]| {
        (records.label, records.spare_label) = (records.label.or(spare.filter(|_| is_set)), spare);
        points::finish(records, graph, options, wanted)
    };
    // Asking for the index keeps its cells, though it is not the first choice.
    let keeping = |options: &ReadOptions| ReadOptions {
        label_columns: [&options.label_columns[..], std::slice::from_ref(&name)].concat(),
        ..options.clone()
    };
    let Some(shapes) = table.role("geometry").filter(|_| named.is_empty()) else {
        return bulk::through(&view, graph, &keeping(&options), wanted, |input| {
            let records = points::of_table(input)?;
            finish(records, &mut input.graph, &view.options(&options), &input.wanted)
        });
    };
    let records = points::of_layer(&mut view.layer(shapes), &keeping(&options), &wanted)?;
    finish(records, &mut graph, &view.options(&options), &wanted)
        .map_err(|error| view.error(error))?;
    if let (Content::Points(points), Some(own)) = (&mut graph.content, table.role("projected")) {
        let own = points::of_layer(&mut View::new(table, Vec::new()).layer(own), &options, &[])?;
        points.projected = Some((own.reference, own.places));
    }
    Ok(bulk::restated(&view, graph))
}

pub(super) fn lines(
    table: &Rc<Table>,
    shapes: usize,
    mut graph: Draft,
    options: &ReadOptions,
) -> Result<Draft> {
    let view =
        View::new(table, table.all(|column| matches!(column.part, Part::Column | Part::Beside)));
    let length_column = table.role("length").map(|at| table.columns[at].title.clone());
    let options = ReadOptions { length_column, ..options.clone() };
    streets::lines::read(&mut view.layer(shapes), &mut graph, &options)
        .map_err(|error| view.error(error))?;
    Ok(bulk::restated(&view, graph))
}
