//! Adjacency matrices, with or without labels on their rows and columns. Zero means no edge.

use std::collections::HashSet;

use crate::draft::edges::Id;
use crate::draft::format::Format;
use crate::draft::input::Input;
use crate::draft::symmetry::Symmetry;
use crate::message::error::quoted;
use crate::text::amount::{is_number, is_zero};
use crate::text::lines::Head;
use crate::text::names;
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::text::sniff;
use crate::{Error, ReadOptions, Result};

/// A square table of numbers this wide is no edge list, whose rows seldom hold more than two ends,
/// a length and a time.
const SURELY_WIDE: usize = 5;

/// A matrix with this share of its entries is likelier a table of distances than a network.
const FULL_SHARE: f64 = 0.8;

fn is_blank(cell: &str) -> bool {
    ["", "0", "-", "na", "nan", "inf", "infinity", "false"]
        .iter()
        .any(|blank| cell.eq_ignore_ascii_case(blank))
        || is_zero(cell)
}

fn is_entry(cell: &str) -> bool {
    is_blank(cell) || is_number(cell) || cell.eq_ignore_ascii_case("true")
}

/// Whether `rows` are a square with an empty diagonal, beside labels of which some are blank.
fn has_blank_labels(rows: &[Row], has_header: bool) -> bool {
    let Some((header, body)) = rows.split_at_checked(usize::from(has_header)) else { return false };
    let mut labels =
        header.iter().flat_map(|row| row.cells().skip(1)).chain(body.iter().map(|row| row.get(0)));
    let fits =
        |(at, row): (usize, &Row)| is_blank(row.get(at + 1)) && row.cells().skip(1).all(is_entry);
    // In a square without labels, the first column holds entries, and the first row as well.
    let is_bare = has_header && rows.iter().all(|row| row.cells().all(is_entry));
    body.len() > 2
        && !is_bare
        && rows.iter().all(|row| row.len() == body.len() + 1)
        && labels.any(str::is_empty)
        && body.iter().enumerate().all(fits)
}

/// The top of a matrix.
struct Top {
    separator: Separator,
    /// The rows from the first that is no title.
    rows: Vec<Row>,
    has_header: bool,
    has_row_labels: bool,
    /// Whether some of the cells for labels are blank.
    lacks_labels: bool,
    /// The number of columns of entries.
    size: usize,
}

impl Top {
    fn of(head: &Head, options: &ReadOptions) -> Option<Self> {
        let separator = options.separator.unwrap_or_else(|| sniff::separator(head));
        let is_title = |row: &Row| {
            row.cells().filter(|cell| !cell.is_empty()).count() < 2 && !row.cells().all(is_entry)
        };
        let rows: Vec<Row> = Row::sample(head, separator)
            .into_iter()
            .filter(|row| !row.commented)
            .skip_while(is_title)
            .collect();
        if let Some(has_header) =
            [true, false].into_iter().find(|&header| has_blank_labels(&rows, header))
        {
            let size = rows.len() - usize::from(has_header);
            return Some(Self {
                separator,
                rows,
                has_header,
                has_row_labels: true,
                lacks_labels: true,
                size,
            });
        }
        let (first, below) = rows.split_first()?;
        let second = below.first()?;
        // R leaves out the corner above the rows' labels.
        let lacks_corner = first.width() + 1 == second.width()
            && first.len() + 1 == second.len()
            && !first.get(0).is_empty();
        let has_row_labels = lacks_corner
            || !is_entry(second.get(0))
            || (!is_number(first.get(0))
                && first.get(1) == second.get(0)
                && (first.get(0).is_empty()
                    || below.get(1).is_some_and(|row| row.get(0) == first.get(2))));
        let counts = first.width() > 2
            && first.cells().zip(0..).all(|(cell, number)| cell.parse() == Ok(number))
            && below.len() == first.width();
        let has_header = options.header.unwrap_or(
            lacks_corner
                || counts
                || !first.cells().skip(1).all(is_entry)
                || (has_row_labels
                    && first.get(0) != "0"
                    && (first.get(0).is_empty() || first.get(1) == second.get(0))),
        );
        let size = if has_header { first.width() } else { first.len() }
            - usize::from(has_row_labels && !(has_header && lacks_corner));
        Some(Self { separator, rows, has_header, has_row_labels, lacks_labels: false, size })
    }

    fn body(&self) -> &[Row] {
        &self.rows[usize::from(self.has_header)..]
    }

    fn entry<'a>(&self, row: &'a Row, column: usize) -> &'a str {
        row.get(column + usize::from(self.has_row_labels))
    }

    /// The column, if any, that mostly repeats the names in the first row.
    fn mirroring_column(&self) -> Option<usize> {
        let (first, below) = self.rows.split_first()?;
        let names: HashSet<String> =
            first.cells().filter(|cell| !is_entry(cell)).map(str::to_lowercase).collect();
        let numbers = below
            .iter()
            .filter(|row| row.cells().filter(|cell| is_number(cell)).count() + 2 >= names.len())
            .count();
        let mirrors = |&column: &usize| {
            let found: HashSet<String> = below
                .iter()
                .map(|row| row.get(column).to_lowercase())
                .filter(|cell| names.contains(cell))
                .collect();
            found.len() > 2 && 3 * found.len() >= 2 * below.len() && 2 * numbers > below.len()
        };
        [0, first.len() - 1].into_iter().chain(1..first.len().min(16)).find(mirrors)
    }

    fn column_labels(&self) -> Vec<String> {
        let first = &self.rows[0];
        let is_unlabelled = !self.has_header && self.rows.iter().all(|row| row.get(0).is_empty());
        let label = |at: usize| {
            if self.lacks_labels && !is_unlabelled {
                let above =
                    Some(first.get(at + 1)).filter(|label| self.has_header && !label.is_empty());
                above.unwrap_or(self.body()[at].get(0)).to_owned()
            } else if self.has_header {
                first.get(first.width() - self.size + at).to_owned()
            } else {
                at.to_string()
            }
        };
        (0..self.size).map(label).collect()
    }
}

pub(crate) fn recognises(head: &Head, options: &ReadOptions) -> Result<bool> {
    let Some(layout) = Top::of(head, options) else { return Ok(false) };
    if layout.lacks_labels {
        return Ok(true);
    }
    // However damaged its entries, a table whose rows are named like its columns is no edge list.
    match layout.mirroring_column() {
        Some(0) if layout.has_header => return Ok(true),
        Some(column) => {
            return Err(Error::input(format!(
                "this looks like a matrix with its row labels in column {}; move them first, or pass --input-format edgelist",
                column + 1
            )));
        }
        None => {}
    }
    let (body, size) = (layout.body(), layout.size);
    let entries = || body.iter().flat_map(|row| (0..size).map(|column| layout.entry(row, column)));
    let names_ends = layout.has_header
        && size < SURELY_WIDE
        && names::ends(&layout.rows[0].cells().collect::<Vec<_>>())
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
    let is_hollow = body.iter().enumerate().all(|(at, row)| is_blank(layout.entry(row, at)));
    let is_square = body.len() == size
        || (body.len() < size && body.len() > 1 && (!head.whole || size >= 4 * SURELY_WIDE));
    if layout.has_row_labels {
        let columns: HashSet<String> = layout.column_labels().into_iter().collect();
        let rows: HashSet<&str> = body.iter().map(|row| row.get(0)).collect();
        let same_labels = layout.has_header
            && rows.len() == body.len()
            && rows.iter().all(|&label| columns.contains(label));
        let is_named = !is_number(body[0].get(0));
        if is_named
            && !layout.has_header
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
        && (0..size)
            .all(|a| (0..a).all(|b| layout.entry(&body[a], b) == layout.entry(&body[b], a)));
    match () {
        // Five rows of an edge list with five columns are square too, but their diagonal is not empty.
        () if (SURELY_WIDE..4 * SURELY_WIDE).contains(&size)
            && is_square
            && !(is_binary || layout.has_header || is_hollow) =>
        {
            Err(Format::Matrix.or_edgelist("an adjacency matrix"))
        }
        () if size >= SURELY_WIDE => Ok(is_binary
            || (is_square
                && (is_symmetric
                    || !layout.has_header
                    || layout.has_row_labels
                    || size >= 4 * SURELY_WIDE))),
        () if size == 2 || body.len() != size => Ok(false),
        () if is_binary || (is_symmetric && (size > 3 || layout.has_header)) => Ok(true),
        () if is_symmetric || (size > 3 && !layout.has_header && is_hollow) => {
            Err(Format::Matrix.or_edgelist("an adjacency matrix"))
        }
        () => Ok(false),
    }
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let layout = Top::of(&input.head, input.options)
        .ok_or_else(|| Error::input("a matrix needs at least two rows"))?;
    let (graph, size) = (&mut input.graph, layout.size);
    let cells =
        layout.body().iter().flat_map(|row| row.cells().skip(usize::from(layout.has_row_labels)));
    graph.amounts = graph.amounts.learn(cells, layout.separator == Separator::Semicolon);
    let mut labels = layout.column_labels();
    if layout.has_row_labels && !layout.has_header && !layout.lacks_labels {
        labels = layout.rows.iter().map(|row| row.get(0).to_owned()).collect();
    }
    let mut seen = HashSet::new();
    if let Some(at) = labels.iter().position(|label| label.is_empty() || !seen.insert(label)) {
        let cause = match &*labels[at] {
            "" => format!("vertex {} of the matrix has no label", at + 1),
            label => format!("the label {} names two columns", quoted(label)),
        };
        return Err(Error::at_line(layout.rows[0].line, cause));
    }
    let columns: Vec<Id> = labels.iter().map(|label| graph.edges.id(label)).collect();
    let (mut row, mut sources, mut symmetry) = (Row::default(), Vec::new(), Symmetry::default());
    while row.read(&mut input.text, layout.separator)? {
        if row.commented || row.line < layout.rows[0].line + u64::from(layout.has_header) {
            continue;
        }
        let cells = size + usize::from(layout.has_row_labels);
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
            !layout.has_row_labels
                || row.get(0).is_empty()
                || labels[at].to_lowercase() == row.get(0).to_lowercase()
                    && !seen.contains(&row.get(0).to_owned())
        };
        let own = Some(sources.len()).filter(|&at| at < size && is_own(at)).map(|at| columns[at]);
        let source = own.or_else(|| {
            (layout.has_row_labels && !row.get(0).is_empty()).then(|| graph.edges.id(row.get(0)))
        });
        let source = source.ok_or_else(|| {
            Error::at_line(row.line, format!("the matrix has more rows than its {size} columns"))
        })?;
        sources.push(source);
        for (column, &target) in columns.iter().enumerate() {
            match layout.entry(&row, column) {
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
    let known: HashSet<&Id> = columns.iter().collect();
    let strays = sources.iter().filter(|source| !known.contains(source)).count();
    if let Some(&stray) =
        sources.iter().find(|source| !known.contains(source)).filter(|_| 2 * strays < sources.len())
    {
        return Err(Error::input(format!(
            "the row {} has no column of its name",
            quoted(&graph.edges.label(stray))
        )));
    }
    if sources.len() < size && strays == 0 {
        return Err(Error::at_line(
            input.text.line_number(),
            format!("the file ends after {} of the matrix's {size} rows", sources.len()),
        ));
    }
    if strays == 0 {
        graph.reading.notes.extend(symmetry.warning());
        let is_full = graph.edges.ends.len() as f64 >= FULL_SHARE * (size * (size - 1)) as f64;
        let has_lengths = graph.edges.is_weighted() || graph.reading.ignored_lengths;
        if is_full && size > 3 && has_lengths && input.options.format.is_none() {
            let message = "nearly every pair has an entry, as in a table of distances, but each \
                           was read as an edge, so zero means none and a path may take a detour; \
                           pass --input-format costs, or --input-format matrix if that is intended";
            graph.reading.warn("possible-costs", message);
        }
    } else {
        let message = "the matrix's rows and columns have different labels, so each is a vertex, \
                       a path may pass through any of them, and zero means no edge; if these are \
                       costs from clients to sites, pass --input-format costs";
        graph.reading.warn("two-sided-matrix", message);
    }
    graph.edges.listed = [columns, sources].concat();
    graph.reading.separator = Some(layout.separator.name().to_owned());
    graph.reading.header_line = layout.has_header.then_some(layout.rows[0].line);
    Ok(())
}
