//! Adjacency matrices, with or without labels on their rows and columns. Zero means no edge.

mod recognition;
mod top;

use std::collections::HashSet;

use crate::draft::edges::{Edges, Id};
use crate::draft::input::{Draft, Input};
use crate::draft::symmetry::Symmetry;
use crate::message::error::quoted;
use crate::message::words::name_of;
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::{Error, ReadOptions, Result};
pub(crate) use recognition::recognises;
use top::{Top, is_blank, is_entry};

/// A matrix with this share of its entries is likelier a table of distances than a network.
const FULL_SHARE: f64 = 0.8;

const POSSIBLE_COSTS: &str = "nearly every pair has an entry, as in a table of distances, but each \
    was read as an edge, so zero means none and a path may take a detour; \
    pass --input-format costs, or --input-format matrix if that is intended";
const TWO_SIDED: &str = "the matrix's rows and columns have different labels, so each is a vertex, \
    a path may pass through any of them, and zero means no edge; if these are \
    costs from clients to sites, pass --input-format costs";

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let top = Top::of(&input.head, input.options)
        .ok_or_else(|| Error::input("a matrix needs at least two rows"))?;
    let (graph, size) = (&mut input.graph, top.size);
    let cells = top.body().iter().flat_map(|row| row.cells().skip(usize::from(top.has_row_labels)));
    graph.amounts = graph.amounts.learn(cells, top.separator == Separator::Semicolon);
    let labels = column_labels(&top)?;
    let named: HashSet<&str> = labels.iter().map(String::as_str).collect();
    let columns: Vec<Id> = labels.iter().map(|label| graph.edges.id(label)).collect();
    let (mut row, mut sources, mut symmetry) = (Row::default(), Vec::new(), Symmetry::default());
    while row.read(&mut input.text, top.separator)? {
        if row.commented || row.line < top.rows[0].line + u64::from(top.has_header) {
            continue;
        }
        let cells = size + usize::from(top.has_row_labels);
        if row.len() < cells || row.width() > cells || columns.len() != size {
            return Err(Error::at_line(
                row.line,
                format!(
                    "the row has {} cells, but the matrix has {} columns",
                    row.width().max(row.len().min(cells)),
                    columns.len()
                ),
            ));
        }
        // A row and its column may differ in letter case.
        let is_own = |at: usize| {
            !top.has_row_labels
                || row.get(0).is_empty()
                || labels[at].to_lowercase() == row.get(0).to_lowercase()
                    && !named.contains(row.get(0))
        };
        let own = Some(sources.len()).filter(|&at| at < size && is_own(at)).map(|at| columns[at]);
        let source = own.or_else(|| {
            (top.has_row_labels && !row.get(0).is_empty()).then(|| graph.edges.id(row.get(0)))
        });
        let source = source.ok_or_else(|| {
            Error::at_line(row.line, format!("the matrix has more rows than its {size} columns"))
        })?;
        sources.push(source);
        for (column, &target) in columns.iter().enumerate() {
            match top.entry(&row, column) {
                cell if is_blank(cell) => {}
                cell if is_entry(cell) => {
                    symmetry.add([source, target], cell);
                    graph.add(row.line, [source, target], Some(cell))?;
                }
                cell => {
                    return Err(Error::at_line(
                        row.line,
                        format!("the entry {} is not a number", quoted(cell)),
                    ));
                }
            }
        }
    }
    let is_square = has_same_sides(&graph.edges, &columns, &sources)?;
    if is_square && sources.len() < size {
        return Err(Error::at_line(
            input.text.line_number(),
            format!("the file ends after {} of the matrix's {size} rows", sources.len()),
        ));
    }
    if is_square {
        note_square(graph, &symmetry, size, input.options);
    } else {
        graph.reading.warn("two-sided-matrix", TWO_SIDED);
    }
    graph.edges.listed = [columns, sources].concat();
    graph.reading.separator = Some(name_of(top.separator));
    graph.reading.header_line = top.has_header.then_some(top.rows[0].line);
    Ok(())
}

/// Doubts a square matrix of this `size` that is not symmetric, or that may be a table of distances.
pub(super) fn note_square(
    graph: &mut Draft,
    symmetry: &Symmetry,
    size: usize,
    options: &ReadOptions,
) {
    graph.reading.notes.extend(symmetry.warning());
    let is_full =
        graph.edges.ends.len() as f64 >= FULL_SHARE * (size * size.saturating_sub(1)) as f64;
    let has_lengths = graph.edges.is_weighted() || graph.reading.ignored_lengths;
    if is_full && size > 3 && has_lengths && options.format.is_none() {
        graph.reading.warn("possible-costs", POSSIBLE_COSTS);
    }
}

/// A label for each column, and no two the same.
fn column_labels(top: &Top) -> Result<Vec<String>> {
    let mut labels = top.column_labels();
    if top.has_row_labels && !top.has_header && !top.lacks_labels {
        labels = top.rows.iter().map(|row| row.get(0).to_owned()).collect();
    }
    let mut seen = HashSet::new();
    if let Some(at) = labels.iter().position(|label| label.is_empty() || !seen.insert(label)) {
        let cause = match &*labels[at] {
            "" => format!("vertex {} of the matrix has no label", at + 1),
            label => format!("the label {} names two columns", quoted(label)),
        };
        return Err(Error::at_line(top.rows[0].line, cause));
    }
    Ok(labels)
}

/// Whether each of `rows` has a column. If only a few have none, they are misspelt.
fn has_same_sides(edges: &Edges, columns: &[Id], rows: &[Id]) -> Result<bool> {
    let known: HashSet<&Id> = columns.iter().collect();
    let strays: Vec<&Id> = rows.iter().filter(|row| !known.contains(row)).collect();
    match strays.first() {
        Some(&&stray) if 2 * strays.len() < rows.len() => Err(Error::input(format!(
            "the row {} has no column of its name",
            quoted(&edges.label(stray))
        ))),
        stray => Ok(stray.is_none()),
    }
}
