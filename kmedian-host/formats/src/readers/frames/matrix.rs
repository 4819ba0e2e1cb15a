//! An adjacency matrix in a table or an array. Zero, NaN and infinity are no edge.

use foldhash::HashSet;

use super::bulk;
use crate::draft::edges::{Edges, Id};
use crate::draft::input::Draft;
use crate::draft::reading::STRUCTURE;
use crate::draft::symmetry::Symmetry;
use crate::readers::matrix::note_square;
use crate::text::amount;
use crate::text::names;
use crate::typed::frame::{Column, Part, Table};
use crate::{Error, ReadOptions, Result};

fn own(table: &Table) -> Vec<&Column> {
    table.own().into_iter().map(|at| &table.columns[at]).collect()
}

fn entry(column: &Column, row: usize) -> Option<f64> {
    column.number(row).or_else(|| amount::value(&column.text(row)))
}

fn is_hollow(columns: &[&Column]) -> bool {
    columns
        .iter()
        .enumerate()
        .all(|(at, column)| entry(column, at).is_some_and(|value| value == 0.0 || value.is_nan()))
}

/// Whether the rows are named as the columns are, in any order.
pub(super) fn has_same_labels(table: &Table) -> bool {
    let columns: HashSet<&str> =
        own(table).iter().filter_map(|column| column.label.as_deref()).collect();
    let is_same = |index: usize| {
        let rows: HashSet<_> = (0..table.rows).map(|row| table.columns[index].text(row)).collect();
        rows.len() == table.rows && rows.iter().all(|row| columns.contains(&**row))
    };
    columns.len() == table.rows && table.index().is_some_and(is_same)
}

/// Whether the table is a square with a zero diagonal, whose columns are named for places and whose rows are not.
pub(super) fn is_distances(table: &Table) -> bool {
    let columns = own(table);
    let titles: Vec<&str> = columns.iter().map(|column| &*column.title).collect();
    columns.len() == table.rows
        && table.rows > 2
        && table.columns.iter().all(|column| column.roles.is_empty())
        && table.index().is_some_and(|at| table.columns[at].part == Part::Count)
        && columns.iter().all(|column| column.is_numeric())
        && !has_same_labels(table)
        && names::ends(&titles).is_none()
        && names::lengths(&titles).is_empty()
        && is_hollow(&columns)
}

/// Whether the table is far likelier a matrix than edges, or `None` if it is as likely.
pub(super) fn is_likely(table: &Table) -> Option<bool> {
    let (columns, size) = (own(table), table.rows);
    let values = || columns.iter().flat_map(|column| (0..size).map(|row| entry(column, row)));
    if columns.len() != size || size < 2 || values().any(|value| value.is_none()) {
        return Some(false);
    }
    let is_symmetric =
        (0..size).all(|a| (0..a).all(|b| entry(columns[a], b) == entry(columns[b], a)));
    let is_binary = values().all(|value| value == Some(0.0) || value == Some(1.0));
    if size == 2 {
        // Both readings of [[0, 1], [1, 0]] are the one edge.
        return Some(is_hollow(&columns) && is_symmetric && !is_binary);
    }
    let pair = |row: usize| [columns[0].text(row), columns[1].text(row)];
    let edges: HashSet<_> = (0..size)
        .map(pair)
        .filter(|[a, b]| a != b)
        .map(|[a, b]| (a.clone().min(b.clone()), a.max(b)))
        .collect();
    let is_matrix =
        is_hollow(&columns) || is_binary || is_symmetric && (size > 3 || edges.len() < size);
    (is_matrix || !is_symmetric).then_some(is_matrix)
}

pub(super) fn read(table: &Table, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
    let columns = own(table);
    if columns.len() != table.rows {
        return Err(Error::input(format!(
            "an adjacency matrix must be square, not ({}, {})",
            table.rows,
            columns.len()
        )));
    }
    let index =
        table.index().map(|at| &table.columns[at]).filter(|index| index.part != Part::Count);
    if index.is_some() && !has_same_labels(table) {
        return Err(Error::input(
            "an adjacency matrix has the same labels on its rows and its columns",
        ));
    }
    let is_weighted = options.weighted == Some(true);
    graph.edges = Edges::new(is_weighted).verbatim().directed(options.keeps_direction());
    let targets: Vec<Id> = columns
        .iter()
        .map(|column| graph.edges.id(column.label.as_ref().unwrap_or(&column.title)))
        .collect();
    let sources = match index {
        Some(index) => bulk::ids(table, index, &mut graph.edges)?,
        None if has_same_labels(table) => (0..table.rows as Id).collect(),
        None => targets.clone(),
    };
    if targets.iter().collect::<HashSet<_>>().len() < targets.len() {
        return Err(Error::input("two columns of the matrix have the same name"));
    }
    let mut symmetry = Symmetry::default();
    for (column, &target) in columns.iter().zip(&targets) {
        for (row, &source) in sources.iter().enumerate() {
            let value = entry(column, row).or(match &*column.text(row) {
                "" | "False" => Some(0.0),
                "True" => Some(1.0),
                _ => None,
            });
            let value = value.ok_or_else(|| table.error(row, "an entry is not a number"))?;
            if value != 0.0 && value < f64::INFINITY {
                let length = if is_weighted && value != 1.0 {
                    bulk::length(graph, [source, target], column, row)?
                } else {
                    1.0
                };
                graph.reading.ignored_lengths |=
                    value != 1.0 && options.format.is_none() && !is_weighted;
                symmetry.add_number([source, target], value);
                graph.edges.push([source, target], length);
            }
        }
    }
    bulk::note_durations(graph, columns.iter().copied().filter(|_| is_weighted));
    note_square(graph, &symmetry, table.rows, options);
    (graph.edges.listed, graph.reading.format) = (targets, STRUCTURE.to_owned());
    Ok(())
}
