//! From one row of a table to its edge, its arcs or its cost.

use super::attributes;
use super::layout::Layout;
use super::ways::Open;
use crate::draft::edges::Edges;
use crate::message::error::quoted;
use crate::text::amount::{is_number, is_zero};
use crate::text::cells::{is_infinite, is_no_route};
use crate::text::rows::Row;
use crate::text::separator::Separator;

/// The ways in which `row` may be travelled.
pub(super) fn open_ways(row: &Row, layout: &Layout) -> Result<Open, String> {
    let said = layout.ways.as_ref().map(|ways| ways.read(row.get(ways.column)));
    let Some([there, back]) = layout.costs.map(|costs| costs.map(|at| row.get(at))) else {
        return said.unwrap_or(Ok([true, false]));
    };
    let said = said.and_then(|said| said.ok()).unwrap_or([true, true]);
    let has_back = !is_closed(back) && !is_no_route(back);
    Ok([said[0] && !is_closed(there), said[1] && has_back])
}

pub(super) fn add(
    row: &Row,
    open: Open,
    layout: &mut Layout,
    two_sided: bool,
    edges: &mut Edges,
) -> Result<(), String> {
    let labels = layout.ends.map(|column| row.get(column));
    if labels.contains(&"") {
        let found: Vec<&str> = row.cells().filter(|cell| !cell.is_empty()).collect();
        let need = match layout.is_costs {
            true => "a cost needs a client and a site",
            false => "an edge needs two vertices",
        };
        return Err(format!("{need}, but the row has {}", quoted(&found.join(" "))));
    }
    let lengths =
        layout.length.map(|column| read_lengths(row, column, open, layout)).transpose()?;
    let [there, back] = lengths.unwrap_or([1.0; 2]);
    for carried in &mut layout.carried {
        carried.add(labels[0], row.get(carried.column))?;
    }
    if let Some((least, most)) =
        layout.widths.filter(|&(least, most)| row.len() < least || row.width() > most)
    {
        let (found, expected) =
            if row.len() < least { (row.len(), least) } else { (row.width(), most) };
        let hint = if layout.separator == Separator::Space {
            "quote names with spaces, or pass"
        } else {
            "pass"
        };
        return Err(format!(
            "the row has {found} cells, not {expected}; if that is intended, {hint} --columns or --input-format adjlist"
        ));
    }
    let ends = if two_sided {
        [0, 1].map(|side| edges.id_on_side(side, labels[side]))
    } else {
        labels.map(|label| edges.id(label))
    };
    match (open, &mut edges.returns) {
        ([false, _], Some(_)) => edges.push([ends[1], ends[0]], back),
        ([true, true], Some(returns)) => {
            returns.push((edges.ends.len(), back));
            edges.push(ends, there);
        }
        _ => edges.push(ends, there.min(back)),
    }
    Ok(())
}

/// Whether `cell` is a cost that closes its direction, as a negative one does in pgRouting.
fn is_closed(cell: &str) -> bool {
    cell.starts_with('-') && is_number(cell) && !is_zero(cell)
}

/// The lengths of `row` there and back. A way that is not `open` gets that of the other.
fn read_lengths(
    row: &Row,
    column: usize,
    open: Open,
    layout: &mut Layout,
) -> Result<[f64; 2], String> {
    let cell = attributes::length_in(row.get(column), layout.length_key.as_deref());
    match layout.costs.filter(|costs| costs[0] == column).map(|costs| row.get(costs[1])) {
        Some(back) if !open[0] => Ok([layout.amounts.read(back)?; 2]),
        Some(back) if open[1] && is_number(back) => {
            Ok([layout.amounts.read(cell)?, layout.amounts.read(back)?])
        }
        _ if layout.is_costs && is_no_route(cell) => {
            layout.amounts.has_infinity |= is_infinite(cell);
            Ok([f64::INFINITY; 2])
        }
        _ => Ok([layout.amounts.read(cell)?; 2]),
    }
}
