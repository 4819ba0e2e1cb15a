//! Finds where a table's data starts, below any title, and whether a header stands above it.

use crate::draft::format::Format;
use crate::message::error::quoted;
use crate::text::amount::is_number;
use crate::text::cells::{are_numbered, is_missing};
use crate::text::columns::same_name;
use crate::text::names::{self, Naming};
use crate::text::roles;
use crate::text::rows::{Row, SAMPLE_ROWS, TITLE_ROWS, column, usual};
use crate::text::separator::Separator;
use crate::{Error, ReadOptions, Result};

/// The top of a table.
pub(super) struct Top<'a> {
    pub titles: &'a [&'a Row],
    pub header: Option<&'a Row>,
    pub data: &'a [&'a Row],
    /// The header's names, if only their absence from the data makes it one.
    pub doubtful: Vec<String>,
}

/// Splits `rows`, which hold no comments.
pub(super) fn find<'a>(
    rows: &'a [&'a Row],
    separator: Separator,
    options: &ReadOptions,
) -> Result<Top<'a>> {
    let top = |at: usize, has_header: bool| Top {
        titles: &rows[..at],
        header: rows.get(at).copied().filter(|_| has_header),
        data: &rows[(at + usize::from(has_header)).min(rows.len())..],
        doubtful: Vec::new(),
    };
    let width = usual(rows.iter().rev().map(|row| row.width()));
    let early = || rows.iter().enumerate().take(TITLE_ROWS);
    if options.header != Some(false) {
        let wanted: Vec<&String> = options
            .columns
            .iter()
            .chain(&options.length_column)
            .filter(|column| column.parse::<usize>().is_err())
            .collect();
        let has_wanted = |row: &Row| {
            !wanted.is_empty()
                && wanted.iter().any(|name| row.cells().any(|cell| same_name(cell, name)))
        };
        if let Some((at, _)) = early().find(|(_, row)| has_wanted(row)) {
            return Ok(top(at, true));
        }
        let names_roles = |row: &Row| {
            options.format == Some(Format::Costs)
                && !row.cells().any(is_number)
                && roles::cost_ends(&row.cells().collect::<Vec<_>>()).is_some()
                && (separator != Separator::Space || row.width() <= width.max(3))
        };
        if let Some((at, _)) = early().find(|(_, row)| names_roles(row)) {
            return Ok(top(at, true));
        }
        // Rows above a header are titles only if they do not look like data.
        let could_be_header = |at: usize| {
            rows[..at].iter().all(|row| {
                row.width() != width || !rows.get(at + 1).is_some_and(|data| same_kinds(row, data))
            }) || rows[..at].iter().all(|row| is_title(row, width, separator))
        };
        for (at, row) in
            early().filter(|&(at, row)| row.width() <= width + 8 && could_be_header(at))
        {
            let Some((ends, naming)) = names::ends(&row.cells().collect::<Vec<_>>()) else {
                continue;
            };
            if separator == Separator::Space
                && row.width() > width
                && rows
                    .get(at + 1)
                    .is_some_and(|next| names::ends(&next.cells().collect::<Vec<_>>()).is_some())
            {
                continue;
            }
            let others = || rows[at + 1..].iter().filter(|other| !other.cells().eq(row.cells()));
            let reused = ends
                .iter()
                .filter(|&&end| {
                    others().any(|other| other.cells().any(|cell| cell == row.get(end)))
                })
                .count();
            if options.header == Some(true)
                || stands_out(row, &rows[at + 1..])
                || (naming == Naming::Words && reused < 2)
            {
                return Ok(top(at, true));
            }
            match naming {
                Naming::Words => return Err(ambiguous(row.line, row.get(ends[0]))),
                Naming::Numbered if reused == 0 && at + 1 < rows.len() => {
                    return Ok(Top {
                        doubtful: ends.map(|end| row.get(end).to_owned()).into(),
                        ..top(at, true)
                    });
                }
                Naming::Numbered => break,
            }
        }
    }
    let mut at = early()
        .take_while(|&(at, row)| at + 1 < rows.len() && is_title(row, width, separator))
        .count();
    // R leaves the column of row names out of the header, and names may hold spaces.
    if at > 0
        && rows[at - 1].width() + 1 == width
        && width > 2
        && are_numbered(column(&rows[at..], 0))
    {
        at -= 1;
        return Ok(top(at, options.header != Some(false)));
    }
    Ok(top(
        at,
        options.header.unwrap_or_else(|| {
            rows.get(at).is_some_and(|row| {
                stands_out(row, &rows[at + 1..]) || names_later_ends(row, &rows[at + 1..])
            })
        }),
    ))
}

/// Whether `row` has titles such as `bus0` and `bus1` after its first, and none of its cells comes again.
fn names_later_ends(row: &Row, below: &[&Row]) -> bool {
    let titles: Vec<&str> = row.cells().collect();
    let is_reused = || {
        below
            .iter()
            .any(|other| other.cells().any(|cell| !cell.is_empty() && titles.contains(&cell)))
    };
    // Names such as bus2 and bus3 below them make it a first edge.
    let is_series = |[first, _]: [usize; 2]| {
        let stem = titles[first].trim_end_matches(char::is_numeric);
        column(below, first).all(|cell| cell.starts_with(stem)) && !names::is_vertex(titles[0])
    };
    names::twins(&titles).is_some_and(|twins| twins[0] > 0 && !is_series(twins))
        && !row.cells().any(is_number)
        && !is_reused()
}

/// The number of edges, if the first of `rows` has just that and the number of vertices, above rows that also
/// have a length. If they are not the `whole` file, there must be room for the rest.
pub(super) fn declared_edges(rows: &[&Row], whole: bool, options: &ReadOptions) -> Option<u64> {
    let (first, below) = rows
        .split_first()
        .filter(|_| options.header != Some(false) && options.format != Some(Format::Costs))?;
    let (vertices, edges): (u64, u64) = (first.get(0).parse().ok()?, first.get(1).parse().ok()?);
    let is_edge = |row: &&Row| {
        row.width() > 2
            && row.cells().take(2).all(|end| end.parse().is_ok_and(|end: u64| end <= vertices))
    };
    let is_all = whole && rows.len() < SAMPLE_ROWS;
    let fits = if is_all { edges == below.len() as u64 } else { edges >= below.len() as u64 };
    (first.width() == 2 && below.len() > 1 && fits && below.iter().all(is_edge)).then_some(edges)
}

pub(super) fn ambiguous(line: u64, name: &str) -> Error {
    Error::at_line(
        line,
        format!(
            "this looks like a header, but {} is also a vertex; pass --header or --no-header",
            quoted(name)
        ),
    )
}

/// Whether `row` is prose that does not fit a table of `width` columns.
fn is_title(row: &Row, width: usize, separator: Separator) -> bool {
    let filled = row.cells().filter(|cell| !cell.is_empty()).count();
    let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
    let misfit = filled < 2
        || (separator == Separator::Space
            && row.width() != width
            && !row.cells().skip(2).all(is_number));
    (misfit || (first.ends_with(':') && row.width() <= width)) && !is_number(first)
}

fn same_kinds(a: &Row, b: &Row) -> bool {
    a.cells().map(is_number).eq(b.cells().map(is_number))
}

/// Whether `row` is all text, above numbers in both of the first two columns or in a later one.
fn stands_out(row: &Row, below: &[&Row]) -> bool {
    let below: Vec<&&Row> = below.iter().filter(|other| !other.cells().eq(row.cells())).collect();
    let numbers = |column: usize| {
        below.iter().filter(|other| is_number(other.get(column))).count() * 10 > below.len() * 8
    };
    let named = |column: usize| !row.get(column).is_empty() && !is_missing(row.get(column));
    let reused = below.iter().any(|other| {
        other
            .cells()
            .take(2)
            .any(|cell| !cell.is_empty() && row.cells().take(2).any(|name| name == cell))
    });
    // pandas numbers columns that have no names, and leaves the corner above its index empty.
    let pandas = row.get(0).is_empty()
        && row.width() > 2
        && !below.is_empty()
        && below.iter().all(|other| !other.get(0).is_empty());
    let text = !row.cells().any(is_number) && !reused;
    let starts_with_length =
        row.width() > 2 && numbers(0) && !names::lengths(&[row.get(0)]).is_empty();
    pandas
        || (text
            && ((numbers(0) && numbers(1))
                || starts_with_length
                || (2..row.width()).any(|column| named(column) && numbers(column))))
}
