//! Tells a matrix from an edge list, which may be as wide as it is long.

use std::collections::HashSet;

use super::top::{Top, is_blank, is_entry};
use crate::draft::format::Format;
use crate::text::amount::is_number;
use crate::text::lines::Head;
use crate::text::names;
use crate::{Error, ReadOptions, Result};

/// A square table of numbers this wide is no edge list, whose rows seldom hold more than two ends,
/// a length and a time.
const SURELY_WIDE: usize = 5;
/// A table of this many columns is a matrix even if its entries or its last rows are odd.
const VERY_WIDE: usize = 4 * SURELY_WIDE;

pub(crate) fn recognises(head: &Head, options: &ReadOptions) -> Result<bool> {
    let Some(top) = Top::of(head, options) else { return Ok(false) };
    if top.lacks_labels {
        return Ok(true);
    }
    // However damaged its entries, a table whose rows are named like its columns is no edge list.
    match top.mirroring_column() {
        Some(0) if top.has_header => return Ok(true),
        Some(column) => {
            return Err(Error::input(format!(
                "this looks like a matrix with its row labels in column {}; move them first, or pass --input-format edgelist",
                column + 1
            )));
        }
        None => {}
    }
    let (body, size) = (top.body(), top.size);
    let entries = || body.iter().flat_map(|row| (0..size).map(|column| top.entry(row, column)));
    let names_ends = top.has_header
        && size < SURELY_WIDE
        && names::ends(&top.rows[0].cells().collect::<Vec<_>>())
            .is_some_and(|(_, naming)| naming == names::Naming::Words);
    if size < 2
        || names_ends
        || body.iter().any(|row| row.width() > size + 1)
        || entries().all(str::is_empty)
        || !entries().all(is_entry)
    {
        return Ok(false);
    }
    let is_binary =
        entries().all(|cell| is_blank(cell) || cell.parse() == Ok(1.0) || !is_number(cell));
    let is_hollow = body.iter().enumerate().all(|(at, row)| is_blank(top.entry(row, at)));
    let is_square = body.len() == size
        || (body.len() < size && body.len() > 1 && (!head.whole || size >= VERY_WIDE));
    if top.has_row_labels {
        let columns: HashSet<String> = top.column_labels().into_iter().collect();
        let rows: HashSet<&str> = body.iter().map(|row| row.get(0)).collect();
        let same_labels = top.has_header
            && rows.len() == body.len()
            && rows.iter().all(|&label| columns.contains(label));
        let is_named = !is_number(body[0].get(0));
        if is_named
            && !top.has_header
            && is_hollow
            && size > 2
            && body.len() == size
            && rows.len() == size
        {
            return Ok(true);
        }
        if is_named || size >= SURELY_WIDE || !same_labels {
            return Ok((same_labels && body.len() > 1)
                || (is_binary && is_named && size > 2 && rows.len() == body.len()));
        }
    }

    let is_symmetric = body.len() == size
        && is_hollow
        && (0..size).all(|a| (0..a).all(|b| top.entry(&body[a], b) == top.entry(&body[b], a)));
    // Distances under the names of their places need no labels on the rows.
    let titles: Vec<&str> = top.rows[0].cells().collect();
    let names_places =
        top.has_header && names::ends(&titles).is_none() && names::lengths(&titles).is_empty();
    if names_places && !top.has_row_labels && size > 2 && body.len() == size && is_hollow {
        return Ok(true);
    }
    match () {
        // Five rows of an edge list with five columns are square too, but their diagonal is not empty.
        () if (SURELY_WIDE..VERY_WIDE).contains(&size)
            && is_square
            && !(is_binary || top.has_header || is_hollow) =>
        {
            Err(Format::Matrix.or_edgelist("an adjacency matrix"))
        }
        () if size >= SURELY_WIDE => Ok(is_binary
            || (is_square
                && (is_symmetric || !top.has_header || top.has_row_labels || size >= VERY_WIDE))),
        () if size == 2 || body.len() != size => Ok(false),
        () if is_binary || (is_symmetric && (size > 3 || top.has_header)) => Ok(true),
        () if is_symmetric || (size > 3 && !top.has_header && is_hollow) => {
            Err(Format::Matrix.or_edgelist("an adjacency matrix"))
        }
        () => Ok(false),
    }
}
