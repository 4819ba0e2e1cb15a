//! Lines as rows of cells. Beyond what a CSV parser does, this splits on runs of spaces, allows
//! padding around quotes, keeps networkx's `(0, 1)` and `{...}` whole, and refuses an open quote.

use super::lines::{Head, MAX_LINE, Text};
use super::separator::{Separator, excel_hint};
use crate::{Error, Result};

/// How many rows are looked at to settle a table's layout: enough to outvote titles and damaged
/// rows, and cheap to split by every separator.
pub(crate) const SAMPLE_ROWS: usize = 1000;
/// A header is looked for in this many rows. Exports put a few lines of titles above it.
pub(crate) const TITLE_ROWS: usize = 12;
/// The most cells in a row. Only a hub in an adjacency list comes near it.
const MAX_CELLS: usize = 1 << 23;
/// The most lines that one quoted cell may span. An address or a remark has fewer, so more is a
/// quote left open.
const MAX_QUOTED_LINES: usize = 200;

pub(crate) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) || line.starts_with("// ")
}

/// The most frequent of `values`. Of equals, the one that comes first.
pub(crate) fn usual(values: impl Iterator<Item = usize>) -> usize {
    let mut counts = indexmap::IndexMap::<usize, usize>::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map_or(0, |(value, _)| value)
}

/// The cells of `rows` in `column`.
pub(crate) fn column<'a>(rows: &[&'a Row], column: usize) -> impl Iterator<Item = &'a str> + Clone {
    rows.iter().map(move |row| row.get(column))
}

/// The cells of one row, without their quotes and padding.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub(crate) line: u64,
    /// Whether the line starts as a comment does.
    pub(crate) commented: bool,
    /// Whether a later cell such as `#a` is a name, rather than the start of a comment.
    pub(crate) has_hash_names: bool,
    text: String,
    ends: Vec<usize>,
    /// The column of each cell, ascending, if the row leaves some out.
    columns: Option<Vec<usize>>,
}

impl Row {
    pub(crate) fn of(line: &str, separator: Separator) -> Self {
        let mut row = Self::default();
        row.split(line, separator);
        row
    }

    /// The row that has these `cells`, and was found at `line`.
    pub(crate) fn of_all(line: u64, cells: impl Iterator<Item = impl AsRef<str>>) -> Self {
        let mut row = Self { line, ..Self::default() };
        for cell in cells {
            row.text.push_str(cell.as_ref());
            row.ends.push(row.text.len());
        }
        row
    }

    /// The same for a row that has each of `cells` in its column, and no others.
    pub(crate) fn of_some(line: u64, mut cells: Vec<(usize, &str)>) -> Self {
        cells.sort_unstable();
        let columns = Some(cells.iter().map(|cell| cell.0).collect());
        Self { columns, ..Self::of_all(line, cells.iter().map(|cell| cell.1)) }
    }

    /// The cells that hold anything, each with its column.
    pub(crate) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        let columns = (1..=self.ends.len()).map(|count| self.columns_up_to(count) - 1);
        columns.map(|column| (column, self.get(column))).filter(|cell| !cell.1.is_empty())
    }

    /// The first rows of `head` that hold anything, comments included.
    pub(crate) fn sample(head: &Head, separator: Separator) -> Vec<Self> {
        let (mut text, mut row, mut rows, mut data) =
            (Text::over(head), Self::default(), Vec::new(), 0);
        while data < SAMPLE_ROWS && row.read(&mut text, separator).unwrap_or(false) {
            data += usize::from(!row.commented);
            rows.push(row.clone());
        }
        rows
    }

    pub(crate) fn len(&self) -> usize {
        self.columns_up_to(self.ends.len())
    }

    /// How many columns the first `count` cells that it holds span.
    fn columns_up_to(&self, count: usize) -> usize {
        self.columns.as_ref().filter(|_| count > 0).map_or(count, |all| all[count - 1] + 1)
    }

    /// Whether it is commented, but could start with a name such as `#rust` and have more after that.
    pub(crate) fn could_be_data(&self) -> bool {
        self.commented
            && self.width() > 1
            && self.get(0).chars().nth(1).is_some_and(char::is_alphanumeric)
    }

    /// The number of cells up to the last that is not empty.
    pub(crate) fn width(&self) -> usize {
        if self.text.is_empty() {
            0
        } else {
            self.columns_up_to(1 + self.ends.partition_point(|&end| end < self.text.len()))
        }
    }

    /// The cell in `column`, which is empty beyond the row's end.
    pub(crate) fn get(&self, column: usize) -> &str {
        let held = self.columns.as_ref().map_or(Ok(column), |all| all.binary_search(&column));
        let Ok(column) = held else { return "" };
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text[column.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.get(column))
    }

    /// Reads the next row that holds anything. Returns false at the end of the text.
    pub(crate) fn read(&mut self, text: &mut Text, separator: Separator) -> Result<bool> {
        while let Some(line) = text.next_line()? {
            (self.line, self.commented) = (line.number, is_comment(&line.text));
            if line.number == 1 && excel_hint(&line.text).is_some() {
                continue;
            }
            if !self.split(&line.text, separator) && !self.commented {
                let start = line.text.into_owned();
                self.read_on(start, text, separator)?;
            }
            self.check_length()?;
            if self.width() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Refuses a row that was too long to be split to its end.
    pub(crate) fn check_length(&self) -> Result<()> {
        if self.len() > MAX_CELLS {
            return Err(Error::at_line(
                self.line,
                format!("the row has more than {MAX_CELLS} cells"),
            ));
        }
        Ok(())
    }

    /// Joins further lines to `joined` until its quoted cell closes.
    fn read_on(&mut self, mut joined: String, text: &mut Text, separator: Separator) -> Result<()> {
        for _ in 0..MAX_QUOTED_LINES {
            let Some(line) = text.next_line()?.filter(|_| joined.len() < MAX_LINE) else { break };
            joined.extend(["\n", &line.text]);
            if line.text.contains('"') && self.split(&joined, separator) {
                return Ok(());
            }
        }
        Err(Error::at_line(self.line, "a quote is opened and never closed"))
    }

    /// Returns false if the line ends inside a quoted cell.
    pub fn split(&mut self, line: &str, separator: Separator) -> bool {
        self.text.clear();
        self.ends.clear();
        let spaced = separator == Separator::Space;
        let is_padding = |char: char| char.is_whitespace() && (spaced || !separator.matches(char));
        let ends_cell = |rest: &str| {
            if spaced { rest } else { rest.trim_start_matches(is_padding) }
                .chars()
                .next()
                .is_none_or(|char| separator.matches(char))
        };
        let mut rest = line;
        loop {
            rest = rest.trim_start_matches(is_padding);
            let after_ends = self.ends.len() >= 2;
            let opens_comment = |rest: &str| {
                rest.strip_prefix(['#', '%']).is_some_and(|name| {
                    !(self.has_hash_names && name.starts_with(char::is_alphanumeric))
                })
            };
            if self.len() > MAX_CELLS
                || (spaced && (rest.is_empty() || (after_ends && opens_comment(rest))))
            {
                return true;
            }
            let start = self.text.len();
            let quoted =
                rest.starts_with('"').then(|| unquote(&rest[1..], &mut self.text, ends_cell));
            rest = match quoted {
                Some(None) => return false,
                Some(Some(after)) if ends_cell(after) => after,
                // Quotes that do not span the cell are part of its text.
                _ => {
                    self.text.truncate(start);
                    let group = match rest.as_bytes().first() {
                        Some(b'{') if after_ends && rest.trim_end().ends_with('}') => {
                            Some(rest.len())
                        }
                        Some(b'(') => rest
                            .bytes()
                            .take(256)
                            .position(|byte| byte == b')')
                            .map(|at| at + 1)
                            .filter(|&end| ends_cell(&rest[end..])),
                        _ => None,
                    };
                    let end = group
                        .or_else(|| rest.find(|char| separator.matches(char)))
                        .unwrap_or(rest.len());
                    self.text.push_str(rest[..end].trim_end());
                    &rest[end..]
                }
            };
            self.ends.push(self.text.len());
            match rest.find(|char| separator.matches(char)) {
                Some(at) => rest = &rest[at + 1..],
                None => return true,
            }
        }
    }
}

/// Appends the quoted text at the start of `rest` to `cell`, and returns what follows its closing
/// quote. A quote inside is doubled, or follows a backslash as R writes it.
fn unquote<'a>(
    mut rest: &'a str,
    cell: &mut String,
    ends_cell: impl Fn(&str) -> bool,
) -> Option<&'a str> {
    loop {
        let (text, after) = rest.split_once('"')?;
        let escaped = text.strip_suffix('\\').filter(|_| !ends_cell(after));
        cell.push_str(escaped.unwrap_or(text));
        rest = match (escaped, after.strip_prefix('"')) {
            (Some(_), _) => after,
            (None, Some(after_double)) => after_double,
            (None, None) => return Some(after),
        };
        cell.push('"');
    }
}

/// `text` as a cell of CSV that [`Row`] reads back.
pub(crate) fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
