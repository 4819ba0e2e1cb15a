//! A table or an array with a row for each edge. Its types and its index show more than a file could, so what
//! is rather a matrix is refused.

use std::rc::Rc;

use foldhash::HashSet;

use super::bulk::{self, MATRIX_HINT};
use super::matrix;
use crate::draft::edges::Edges;
use crate::draft::input::{Draft, Input};
use crate::message::error::quoted;
use crate::readers::table::{self, Layout};
use crate::typed::frame::{Column, Part, Table, Values};
use crate::typed::view::View;
use crate::{Error, ReadOptions, Result, Warning};

const COSTS_HINT: &str = "for a table of costs pass --input-format costs";

fn no_edges(reason: &str) -> Error {
    Error::input(format!(
        "{reason}this is no table of edges, unless --columns names its ends; {MATRIX_HINT}"
    ))
}

pub(super) fn read(
    table: &Rc<Table>,
    is_array: bool,
    mut graph: Draft,
    options: &ReadOptions,
) -> Result<Draft> {
    let named = bulk::named(table);
    if table.rows == 0 {
        return Err(Error::input("there are no edges"));
    }
    if named.is_empty() {
        refuse_matrix(table, is_array, &mut graph)?;
    }
    let mut view = view(table);
    let mut options = options.clone();
    options.columns = named.iter().map(|&at| view.name_for(at)).collect();
    if view.columns.len() < 2 {
        return Err(Error::input("the table needs two columns for the ends"));
    }
    options.length_column = table.role("length").map(|at| view.name_for(at));
    let is_weighted = options.weighted.unwrap_or(options.length_name().is_some());
    graph.edges = Edges::new(is_weighted).verbatim().directed(options.keeps_direction());
    bulk::through(&view, graph, &options, Vec::new(), |input| {
        let layout = Layout::settle(input)?;
        let ends = [view.column(layout.ends[0])?, view.column(layout.ends[1])?];
        if is_array {
            ends.iter().try_for_each(|end| check_whole(table, end))?;
        } else if let Some(rivals) = &layout.unnamed_rivals {
            let rivals: Vec<&Column> = rivals
                .iter()
                .filter(|&&at| Some(at) != layout.length)
                .map(|&at| view.column(at))
                .collect::<Result<_>>()?;
            let is_said = input
                .graph
                .reading
                .notes
                .iter()
                .any(|note| ["ambiguous-ends", "possible-costs"].contains(&&*note.code));
            input
                .graph
                .reading
                .notes
                .extend(doubt_ends(&view, ends, &rivals)?.filter(|_| !is_said));
        }
        fill(input, layout, &view)
    })
}

/// The columns that may be ends or lengths, the likeliest first.
fn view(table: &Rc<Table>) -> View {
    let is_free = |&at: &usize| table.role("length") != Some(at);
    let (own, levels): (Vec<usize>, _) =
        (table.own().into_iter().filter(is_free).collect(), table.levels());
    let named = table.all(|column| column.part == Part::Named);
    // Several levels of an index are likely the ends, if they have names or no columns could be.
    let could_be_ends = own
        .iter()
        .filter(|&&at| !matches!(table.columns[at].values, Values::Floats { .. }))
        .count()
        > 1;
    let is_index_first = levels.len() > 1 && (named == levels || !could_be_ends);
    // Numbers are no names to go by.
    let has_header = levels.len() > 1 || !own.iter().all(|&at| table.columns[at].is_numbered);
    View {
        has_header,
        ..View::new(table, if is_index_first { [levels, own] } else { [own, named] }.concat())
    }
}

/// Adds the rows of `view` as `layout` says, to a graph or a cost table.
pub(super) fn fill(input: &mut Input, mut layout: Layout, view: &View) -> Result<()> {
    let missing = |_| Error::input("the table has no column of lengths");
    let lengths = layout.length.map(|at| view.column(at)).transpose().map_err(missing)?;
    bulk::note_durations(&mut input.graph, lengths);
    let [sources, targets] =
        layout.ends.map(|end| bulk::ids(&view.table, view.column(end)?, &mut input.graph.edges));
    let ends = [sources?, targets?];
    if layout.costs.is_none()
        && layout.ways.is_none()
        && layout.carried.is_empty()
        && layout.length_key.is_none()
    {
        bulk::add_edges(&mut input.graph, ends, lengths)?;
        layout.amounts = input.graph.amounts;
    } else {
        table::read_rows(input, &mut layout, false)?;
    }
    table::finish(input, layout, true);
    Ok(())
}

fn refuse_matrix(table: &Table, is_array: bool, graph: &mut Draft) -> Result<()> {
    let (width, is_matrix) = (table.own().len(), matrix::is_likely(table));
    if !is_array {
        let is_counted = table
            .own()
            .iter()
            .enumerate()
            .all(|(at, &own)| table.columns[own].label == Some(at.to_string()));
        let is_refused = matrix::has_same_labels(table) && (!is_counted || is_matrix == Some(true));
        return if is_refused { Err(no_edges("")) } else { Ok(()) };
    }
    if is_matrix == Some(true) || !(2..=3).contains(&width) {
        let shape = format!("({}, {width})", table.rows);
        return Err(Error::input(format!(
            "this is no array of edges with two or three columns, but has the shape {shape}; {MATRIX_HINT}"
        )));
    }
    if is_matrix.is_none() {
        graph.reading.warn(
            "possible-costs",
            format!("read a symmetric 3 by 3 array as three edges; {MATRIX_HINT}"),
        );
    }
    Ok(())
}

fn first_fraction(column: &Column) -> Option<usize> {
    let Values::Floats { all, .. } = &column.values else { return None };
    all.iter().position(|value| value.is_finite() && value.fract() != 0.0)
}

fn check_whole(table: &Table, end: &Column) -> Result<()> {
    first_fraction(end).map_or(Ok(()), |row| {
        Err(table.error(row, format!("the vertex {} is no whole number", end.text(row))))
    })
}

/// Refuses or doubts `ends` that were taken for their place alone, where they may be costs.
fn doubt_ends(view: &View, ends: [&Column; 2], rivals: &[&Column]) -> Result<Option<Warning>> {
    let (table, own) = (&*view.table, view.table.own());
    let fractional: Vec<&Column> =
        ends.into_iter().filter(|end| own.len() > 2 && first_fraction(end).is_some()).collect();
    for end in &fractional {
        // Some ids look like fractions, as census tracts do. Unlike costs, they recur.
        let distinct: HashSet<_> = (0..table.rows).map(|row| end.text(row)).collect();
        if fractional.len() == 2 || 2 * distinct.len() > table.rows {
            return Err(no_edges(&format!(
                "the column {} holds fractions, so ",
                quoted(&end.title)
            )));
        }
    }
    // A third column without a name is the length.
    let rivals = if !view.has_header && own.len() <= 3 { &[] } else { rivals };
    let has_named_rows = table.index().is_some_and(|at| !table.columns[at].is_numeric());
    if has_named_rows
        && own.len() > 2
        && own.iter().all(|&at| table.columns[at].is_numeric())
        && !rivals.is_empty()
    {
        return Err(no_edges(""));
    }
    let numeric = rivals.iter().filter(|rival| rival.is_numeric()).count();
    let is_doubtful = ends.iter().all(|end| end.is_numeric()) && (has_named_rows || numeric > 0)
        || !fractional.is_empty() && numeric < rivals.len()
        || !rivals.is_empty() && table.levels().len() > 1;
    let [source, target] = ends.map(|end| quoted(&end.title));
    let message = format!(
        "took {source} and {target} as the ends of edges; if they are not, pass --columns, or {COSTS_HINT}"
    );
    Ok(is_doubtful.then(|| Warning::new("ambiguous-ends", message)))
}
