//! What the first rows of a matrix say of its labels and its size.

use std::collections::HashSet;

use crate::ReadOptions;
use crate::text::amount::{is_number, is_zero};
use crate::text::lines::Head;
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::text::sniff;

pub(super) fn is_blank(cell: &str) -> bool {
    ["", "0", "-", "na", "nan", "inf", "infinity", "false"]
        .iter()
        .any(|blank| cell.eq_ignore_ascii_case(blank))
        || is_zero(cell)
}

pub(super) fn is_entry(cell: &str) -> bool {
    is_blank(cell) || is_number(cell) || cell.eq_ignore_ascii_case("true")
}

/// Whether `rows` are a square beside labels of which some are blank. Its diagonal must be empty, unless the
/// other labels are the same on both sides.
fn has_blank_labels(rows: &[Row], has_header: bool) -> bool {
    let Some((header, body)) = rows.split_at_checked(usize::from(has_header)) else { return false };
    let mut labels =
        header.iter().flat_map(|row| row.cells().skip(1)).chain(body.iter().map(|row| row.get(0)));
    let sides =
        || header.iter().flat_map(|row| row.cells().skip(1)).zip(body.iter().map(|row| row.get(0)));
    let agree = sides()
        .all(|(above, beside)| above == beside || above.is_empty() || beside.is_empty())
        && sides().any(|(above, beside)| above == beside && !is_entry(above));
    let fits = |(at, row): (usize, &Row)| {
        (agree || is_blank(row.get(at + 1))) && row.cells().skip(1).all(is_entry)
    };
    // In a square without labels, the first column holds entries, and the first row as well.
    let is_bare = has_header && rows.iter().all(|row| row.cells().all(is_entry));
    body.len() > 2
        && !is_bare
        && rows.iter().all(|row| row.len() == body.len() + 1)
        && labels.any(str::is_empty)
        && body.iter().enumerate().all(fits)
}

/// The top of a matrix.
pub(super) struct Top {
    pub separator: Separator,
    /// The rows from the first that is no title.
    pub rows: Vec<Row>,
    pub has_header: bool,
    pub has_row_labels: bool,
    /// Whether some of the cells for labels are blank.
    pub lacks_labels: bool,
    /// The number of columns of entries.
    pub size: usize,
}

impl Top {
    pub fn of(head: &Head, options: &ReadOptions) -> Option<Self> {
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

    pub fn body(&self) -> &[Row] {
        &self.rows[usize::from(self.has_header)..]
    }

    pub fn entry<'a>(&self, row: &'a Row, column: usize) -> &'a str {
        row.get(column + usize::from(self.has_row_labels))
    }

    /// The column, if any, that mostly repeats the names in the first row.
    pub fn mirroring_column(&self) -> Option<usize> {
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

    pub fn column_labels(&self) -> Vec<String> {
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
