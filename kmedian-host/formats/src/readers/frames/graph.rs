//! A graph or a sparse matrix, whose ends are settled, and OSMnx's table of edges, whose index has them.

use foldhash::HashMap;

use super::bulk;
use crate::draft::edges::{Edges, Id};
use crate::draft::input::Draft;
use crate::draft::reading::STRUCTURE;
use crate::draft::symmetry::Symmetry;
use crate::readers::attributes::LENGTH;
use crate::readers::courses::{self, Courses};
use crate::typed::frame::{Column, Form, Frame, Table, Values};
use crate::{Error, ReadOptions, Result};

/// The first column of `vertices` has their labels. The first two of `edges` are rows of that.
pub(super) fn of_vertices(
    vertices: &Table,
    edges: &Table,
    frame: &Frame,
    graph: &mut Draft,
    options: &ReadOptions,
) -> Result<()> {
    let damaged = || Error::input("an edge ends at no vertex");
    graph.edges =
        Edges::new(false).verbatim().directed(options.keeps_direction() && frame.is_directed);
    let ids = bulk::ids(vertices, vertices.columns.first().ok_or_else(damaged)?, &mut graph.edges)?;
    let side = |at: usize| match edges.columns.get(at).map(|column| &column.values) {
        Some(Values::Integers { all }) => {
            all.iter().map(|&row| ids.get(row as usize).copied()).collect::<Option<Vec<Id>>>()
        }
        _ => None,
    };
    let ends = [side(0).ok_or_else(damaged)?, side(1).ok_or_else(damaged)?];
    let mut courses = Courses::default();
    frame.crs.iter().for_each(|crs| courses.note_graph("crs", crs));
    for column in &vertices.columns[1..] {
        for (row, &id) in ids.iter().enumerate().filter(|(row, _)| !column.text(*row).is_empty()) {
            courses.note_vertex(|| Ok(id), &column.title, &column.text(row))?;
        }
    }
    graph.edges.listed = ids;
    graph.reading.directed = frame.is_directed && frame.form == Form::Graph;
    finish(edges, ends, courses, graph, options)?;
    if let Some(entries) = edges.titled("entry").filter(|_| frame.form == Form::Sparse) {
        note_entries(entries, graph);
    }
    Ok(())
}

/// Doubts a sparse matrix that stores zeros or is not symmetric.
fn note_entries(entries: &Column, graph: &mut Draft) {
    let (mut symmetry, mut zero) = (Symmetry::default(), None);
    for (row, &ends) in graph.edges.ends.iter().enumerate() {
        let value = entries.number(row).unwrap_or(1.0);
        symmetry.add_number(ends, value);
        zero = zero.or((value == 0.0 && ends[0] != ends[1]).then_some(ends[0]));
    }
    graph.reading.notes.extend(symmetry.warning());
    if let Some(row) = zero {
        graph.reading.warn("zero-entries", format!("took the stored zeros for edges, first in row {row}; eliminate_zeros() removes them"));
    }
}

/// Whether a table of lines names its ends as OSMnx's does, and is not to be read by the rules of a map.
pub(super) fn has_ends(table: &Table, options: &ReadOptions) -> bool {
    let titles: Vec<&str> = table.levels().iter().map(|&at| &*table.columns[at].title).collect();
    titles.starts_with(&["u", "v"]) && options.travel.is_none() && options.snap.is_none()
}

/// Reads such a table, whose lines are in the column `shapes`.
pub(super) fn of_lines(
    table: &Table,
    shapes: usize,
    graph: &mut Draft,
    options: &ReadOptions,
) -> Result<()> {
    graph.edges = Edges::new(false).verbatim().directed(options.keeps_direction());
    let levels = table.levels();
    let [sources, targets] =
        [0, 1].map(|at| bulk::ids(table, &table.columns[levels[at]], &mut graph.edges));
    let (ends, column) = ([sources?, targets?], &table.columns[shapes]);
    let tips =
        |row: usize| match &column.shape(row).map_err(|cause| table.error(row, cause))?.lines[..] {
            [line] if line.len() > 1 => Ok([line[0], line[line.len() - 1]]),
            _ => Err(table.error(row, "the edge has no single line")),
        };
    let tips: Vec<[[f64; 2]; 2]> = (0..table.rows).map(tips).collect::<Result<_>>()?;
    // A line may be drawn from either end. A vertex lies where all of its lines have a tip.
    let key =
        |row: usize, side: usize, tip: usize| (ends[side][row], tips[row][tip].map(f64::to_bits));
    let mut votes = HashMap::<_, usize>::default();
    for row in 0..table.rows {
        [[0, 0], [0, 1], [1, 0], [1, 1]]
            .into_iter()
            .for_each(|[side, tip]| *votes.entry(key(row, side, tip)).or_default() += 1);
    }
    let mut courses = Courses::default();
    for row in 0..table.rows {
        let support = |turn: usize| votes[&key(row, 0, turn)] + votes[&key(row, 1, 1 - turn)];
        let turn = usize::from(support(1) > support(0));
        (0..2).for_each(|side| courses.place_vertex(ends[side][row], tips[row][side ^ turn]));
    }
    if let Values::Shapes { crs: Some(crs), .. } = &column.values {
        courses.note_graph("crs", crs);
    }
    graph.reading.directed = true;
    finish(table, ends, courses, graph, options)?;
    graph
        .reading
        .columns
        .splice(..graph.reading.columns.len().min(2), ["u", "v"].map(str::to_owned));
    Ok(())
}

/// Adds the `edges` between `ends`, with their lengths and their courses.
fn finish(
    edges: &Table,
    ends: [Vec<Id>; 2],
    mut courses: Courses,
    graph: &mut Draft,
    options: &ReadOptions,
) -> Result<()> {
    let named = edges.role("length").map(|at| &edges.columns[at]);
    let options = &courses::with_measure(&ReadOptions {
        length_column: named.map(|column| column.title.clone()),
        ..options.clone()
    })?;
    let lengths = match options.columns.get(2) {
        Some(name) => Some(edges.titled(name).ok_or_else(|| {
            Error::input(format!(
                "--measure needs the edges to have the attribute {name}, as OSMnx can add it"
            ))
        })?),
        // Hops mean nothing on a map.
        None => named.or(edges
            .titled(LENGTH)
            .filter(|_| options.has_places() && options.weighted != Some(false))),
    };
    bulk::note_durations(graph, lengths);
    bulk::add_edges(graph, ends, lengths)?;
    graph.reading.format = STRUCTURE.to_owned();
    let title =
        lengths.map(|column| &*column.title).filter(|title| !title.is_empty() && *title != "entry");
    graph.reading.columns =
        title.map_or(Vec::new(), |title| ["source", "target", title].map(str::to_owned).into());
    let described: Vec<&Column> = edges
        .columns
        .iter()
        .filter(|column| courses::KEYS.contains(&&*column.title) || column.has_shapes())
        .collect();
    for row in (0..edges.rows).filter(|_| !described.is_empty()) {
        for column in &described {
            match column.has_shapes() {
                true => courses.note_course(column.shape(row).unwrap_or_default()),
                false => courses.note_edge(&column.title, &column.text(row)),
            }
        }
        courses.end_edge(row);
    }
    courses::to_minutes(graph, options);
    courses.finish(graph, options)
}
