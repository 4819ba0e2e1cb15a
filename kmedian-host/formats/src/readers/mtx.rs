//! Matrix Market, coordinate or dense. A matrix that is not square is a two-sided graph.

use crate::draft::input::{Draft, Input};
use crate::draft::numbered::{check_count, data_lines, edge_count, integers, vertex, vertex_count};
use crate::text::amount::is_zero;
use crate::text::lines::Head;
use crate::{Error, Result};

fn banner(head: &Head) -> Option<String> {
    let first = head.text.lines().map(str::trim).find(|line| !line.is_empty())?;
    Some(first.strip_prefix('%')?.trim_start_matches(['%', ' ']).to_lowercase())
        .filter(|line| line.starts_with("matrixmarket"))
}

/// A file that is only `named` as one must at least start with a square matrix's sizes.
pub(crate) fn recognises(head: &Head, named: bool) -> bool {
    banner(head).is_some()
        || (named
            && matches!(data_lines(head).next().and_then(integers).as_deref(), Some([rows, columns, _]) if rows == columns))
}

#[derive(Clone, Copy)]
struct Sizes {
    rows: u32,
    columns: u32,
    entries: u64,
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let banner = banner(&input.head).unwrap_or_default();
    let (is_dense, is_general) = (banner.contains("array"), banner.contains("general"));
    let is_complex = banner.contains("complex");
    if is_complex && input.graph.edges.is_weighted() {
        return Err(Error::input(
            "complex entries are no lengths; pass --unweighted to count hops",
        ));
    }
    let (graph, mut sizes, mut found) = (&mut input.graph, None, 0);
    let (mut last_comment, mut place, mut first_zero) = (String::new(), [0, 1], None);
    while let Some(line) = input.text.next_line()? {
        let (number, text) = (line.number, line.text.trim());
        if text.is_empty() || text.starts_with('%') {
            last_comment = text.trim_start_matches('%').to_owned();
            continue;
        }
        if sizes.is_none()
            && !is_dense
            && text.split_whitespace().count() == 2
            && integers(&last_comment).is_some_and(|sizes| sizes.len() == 3)
        {
            // Some of Network Repository's files comment their sizes out.
            sizes = Some(read_sizes(number - 1, &last_comment, &banner)?);
        }
        let Some(sizes @ Sizes { rows, columns, .. }) = sizes else {
            sizes = Some(read_sizes(number, text, &banner)?);
            continue;
        };
        let mut words = text.split_whitespace();
        found += 1;
        if !is_dense {
            let ends =
                [vertex(number, words.next(), rows)?, vertex(number, words.next(), columns)?];
            let value = words.next();
            if value.is_none() && (banner.contains("real") || banner.contains("integer")) {
                return Err(Error::at_line(number, "the entry has no value"));
            }
            if ends[0] != ends[1]
                && !is_complex
                && first_zero.is_none()
                && value.is_some_and(is_zero)
            {
                first_zero = Some(number);
            }
            add(graph, number, sizes, ends, value.filter(|_| !is_complex))?;
            continue;
        }
        // A dense matrix goes column by column, and a symmetric one starts each at the diagonal.
        let skipped = u32::from(banner.contains("skew"));
        place[0] = place[0].max(skipped) + 1;
        if place[0] > rows {
            place = [if is_general { 1 } else { place[1] + 1 + skipped }, place[1] + 1];
        }
        let parts: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
        let parts = parts
            .filter(|parts| parts.len() == 1 + usize::from(is_complex))
            .ok_or_else(|| Error::at_line(number, "a dense matrix has one number a line"))?;
        if parts.iter().any(|&part| part != 0.0 && part.is_finite()) && found <= sizes.entries {
            add(graph, number, sizes, place, Some(text).filter(|_| !is_complex))?;
        }
    }
    let Sizes { rows, columns, entries } = sizes.ok_or_else(|| {
        Error::at_line(input.text.line_number(), "the file ends before its line of sizes")
    })?;
    if let Some(line) = first_zero {
        let message =
            format!("took the entries that are listed as zero for edges, first on line {line}");
        graph.reading.warn("zero-entries", message);
    }
    graph.reading.directed = is_general && rows == columns;
    if ["symmetric", "hermitian"].iter().any(|kind| banner.contains(kind)) {
        graph.edges.undirect();
    }
    if rows == columns {
        graph.edges.declare_numbers(1..rows + 1);
    } else {
        graph.edges.declare_sides([rows, columns], input.options.all_components);
    }
    check_count(input.text.line_number(), found, entries, "entries")
}

fn read_sizes(line: u64, text: &str, banner: &str) -> Result<Sizes> {
    let mut words = text.split_whitespace();
    let (rows, columns) = (vertex_count(line, words.next())?, vertex_count(line, words.next())?);
    if rows != columns && banner.contains("array") && !banner.contains("general") {
        return Err(Error::at_line(line, "a symmetric matrix must be square"));
    }
    let side = u64::from(rows);
    let entries = match () {
        () if !banner.contains("array") => edge_count(line, words.next())?,
        () if banner.contains("general") => side * u64::from(columns),
        () => side * (side + 1) / 2 - if banner.contains("skew") { side } else { 0 },
    };
    Ok(Sizes { rows, columns, entries })
}

fn add(
    graph: &mut Draft,
    line: u64,
    sizes: Sizes,
    mut ends: [u32; 2],
    value: Option<&str>,
) -> Result<()> {
    if sizes.rows != sizes.columns {
        ends = [0, 1].map(|side| graph.edges.id_on_side(side, ends[side]));
    }
    graph.add(line, ends, value)
}
