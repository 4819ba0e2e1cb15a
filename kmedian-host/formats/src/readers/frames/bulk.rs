//! What all readers of typed tables share: opening a view, and taking whole columns of labels and lengths.

use crate::draft::edges::{Edges, Id};
use crate::draft::input::{Draft, Input};
use crate::draft::labels::NUMBER_LIMIT;
use crate::draft::quantity::Quantity;
use crate::message::error::quoted;
use crate::text::cells::{is_infinite, is_no_route};
use crate::text::lines::Text;
use crate::typed::frame::{Column, Table, Values};
use crate::typed::view::View;
use crate::{Error, ReadOptions, Result};

pub(super) const MATRIX_HINT: &str = "wrap an adjacency matrix in scipy.sparse.csr_array, or pass --input-format matrix, costs or points";

/// What `read` makes of `view` as a file, with its messages and its columns in the table's own terms.
pub(super) fn through(
    view: &View,
    graph: Draft,
    options: &ReadOptions,
    wanted: Vec<(Quantity, String)>,
    read: impl FnOnce(&mut Input) -> Result<()>,
) -> Result<Draft> {
    let (mut text, options) = (Text::new(view.csv())?, &view.options(options));
    let head = text.head()?;
    let mut input = Input { text, head, name: String::new(), options, wanted, graph };
    read(&mut input).map_err(|error| view.error(error))?;
    Ok(restated(view, input.graph))
}

pub(super) fn restated(view: &View, mut graph: Draft) -> Draft {
    let reading = &mut graph.reading;
    view.reword(&mut reading.notes);
    let carried = graph.carried.iter_mut().map(|carried| &mut carried.title);
    let titles = reading.columns.iter_mut().chain(&mut reading.direction_columns).chain(carried);
    titles.for_each(|title| *title = view.title_of(title));
    (reading.separator, reading.header_line) = (None, None);
    graph
}

/// The columns that the caller has named with `columns=`, in order.
pub(super) fn named(table: &Table) -> Vec<usize> {
    ["first", "second", "third"].into_iter().map_while(|role| table.role(role)).collect()
}

/// `wanted`, and the quantities that the caller has named a column of `view` for.
pub(super) fn with_roles(
    view: &mut View,
    mut wanted: Vec<(Quantity, String)>,
) -> Vec<(Quantity, String)> {
    for quantity in Quantity::AMOUNTS {
        if let Some(at) = view.table.role(quantity.noun()) {
            wanted.retain(|wanted| wanted.0 != quantity);
            wanted.push((quantity, view.name_for(at)));
        }
    }
    wanted
}

/// The vertex in each row of `column`.
pub(super) fn ids(table: &Table, column: &Column, edges: &mut Edges) -> Result<Vec<Id>> {
    let mut known = Vec::new();
    let id = |row: usize| match &column.values {
        Values::Integers { all } if (0..NUMBER_LIMIT.into()).contains(&all[row]) => {
            Ok(all[row] as Id)
        }
        // A float has a bit for each digit of its mantissa.
        Values::Floats { bits, all }
            if all[row].abs()
                >= 2f64.powi([11, 24, 53][usize::from(*bits > 16) + usize::from(*bits > 32)]) =>
        {
            Err(table.error(row, "the vertex is too large for a float to hold exactly"))
        }
        Values::Texts { texts, codes } if codes[row] >= 0 => {
            known.resize(texts.len(), None);
            Ok(*known[codes[row] as usize]
                .get_or_insert_with(|| edges.id(&texts[codes[row] as usize])))
        }
        _ => match &*column.text(row) {
            "" => Err(table.error(row, "a vertex is missing")),
            text => Ok(edges.id(text)),
        },
    };
    (0..table.rows).map(id).collect()
}

/// The length of the edge between `ends`, or their cost if `graph` is a cost table, from `row` of `column`.
pub(super) fn length(graph: &mut Draft, ends: [Id; 2], column: &Column, row: usize) -> Result<f64> {
    let (is_costs, Draft { amounts, edges, .. }) = (graph.is_costs(), graph);
    let place =
        || format!("from {} to {}", quoted(&edges.label(ends[0])), quoted(&edges.label(ends[1])));
    let found = match column.number(row) {
        Some(cost) if is_costs && (cost.is_nan() || cost == f64::INFINITY) => {
            amounts.has_infinity |= cost.is_infinite();
            Ok(f64::INFINITY)
        }
        Some(length) => amounts.checked(length, &|| {
            format!("{length} {}{}", if is_costs { "" } else { "of the edge " }, place())
        }),
        None if is_costs && is_no_route(&column.text(row)) => {
            amounts.has_infinity |= is_infinite(&column.text(row));
            Ok(f64::INFINITY)
        }
        None => amounts.read(&column.text(row)).map_err(|cause| format!("{cause}, {}", place())),
    };
    found.map_err(Error::input)
}

/// Adds an edge between each pair of `ends`, with the length in its row of `lengths`.
pub(super) fn add_edges(
    graph: &mut Draft,
    ends: [Vec<Id>; 2],
    lengths: Option<&Column>,
) -> Result<()> {
    graph.edges.ends = ends[0].iter().zip(&ends[1]).map(|(&from, &to)| [from, to]).collect();
    let all = |column| {
        (0..graph.edges.ends.len())
            .map(|row| length(graph, [ends[0][row], ends[1][row]], column, row))
            .collect()
    };
    graph.edges.lengths = lengths.map(all).transpose()?;
    Ok(())
}

/// Says that `lengths` are durations, if any are.
pub(super) fn note_durations<'a>(graph: &mut Draft, lengths: impl IntoIterator<Item = &'a Column>) {
    if lengths.into_iter().any(|column| column.is_duration) {
        graph.reading.warn("converted-lengths", "the lengths are durations, and count in seconds");
    }
}
