//! Lines as rows of cells. Beyond what a CSV parser does, this splits on runs of spaces, allows
//! padding around quotes, keeps networkx's `(0, 1)` and `{...}` whole, and refuses an open quote.

use super::amount::is_number;
use super::text::{Head, MAX_LINE, Text};
use crate::{Error, Result};

/// How many rows are looked at to settle a table's layout.
const SAMPLE_ROWS: usize = 1000;
/// The most lines that one quoted cell may span.
const MAX_QUOTED_LINES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Separator {
    Tab,
    Semicolon,
    Comma,
    Pipe,
    /// Any run of spaces and tabs
    Space,
}

impl Separator {
    pub fn char(self) -> char {
        ['\t', ';', ',', '|', ' '][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["tab", "semicolon", "comma", "pipe", "space"][self as usize]
    }

    fn matches(self, char: char) -> bool {
        char == self.char() || (self == Self::Space && char == '\t')
    }

    /// The separator that splits the most lines of `head` into two or more cells.
    pub fn detect(head: &Head) -> Self {
        use Separator::{Comma, Pipe, Semicolon, Space, Tab};
        let all = [Tab, Semicolon, Comma, Pipe, Space];
        let declared = head.text.lines().next().and_then(excel_hint);
        if let Some(separator) =
            all.into_iter().find(|separator| declared == Some(separator.char()))
        {
            return separator;
        }
        let lines: Vec<&str> = head
            .text
            .lines()
            .filter(|line| !line.trim().is_empty() && !is_comment(line))
            .take(SAMPLE_ROWS)
            // The commas in networkx's trailing {...} separate nothing.
            .map(|line| {
                line.find('{')
                    .filter(|_| line.trim_end().ends_with('}') && line.contains(':'))
                    .map_or(line, |at| &line[..=at])
            })
            .collect();
        let split = |separator| -> Vec<Row> {
            let rows = lines.iter().map(|line| Row::of(line, separator));
            rows.filter(|row| {
                row.len() > 1 && row.get(0).starts_with('(') <= row.get(0).contains(')')
            })
            .collect()
        };
        let counts = all.map(|separator| split(separator).len());
        // A title or a damaged row may lack the separator, while names may all contain spaces.
        let most = counts.into_iter().max().unwrap_or(0);
        let enough = |count: usize| {
            count > 0 && (count * 10 >= most * 8 || (count > 1 && count + 2 >= most))
        };
        let mut fitting = all
            .into_iter()
            .zip(counts)
            .filter(|&(_, count)| enough(count))
            .map(|(separator, _)| separator);
        let Some(first) = fitting.next().filter(|&first| first != Space) else { return Space };
        let even = |separator| {
            let rows = split(separator);
            let width = usual(rows.iter().map(Row::len));
            rows.iter().filter(|row| row.len() == width).count()
        };
        let best = fitting
            .filter(|&other| other != Space)
            .fold(first, |best, other| if even(other) > even(best) + 2 { other } else { best });
        // "1 2<tab>5" and "a b 1,5" are separated by spaces, though another separator splits them.
        let (by_best, by_space) = (split(best), split(Space));
        let spaced_numbers =
            |row: &Row| row.get(0).contains(' ') && row.get(0).split_whitespace().all(is_number);
        let decimal_tail = |row: &Row| {
            row.len() > 2
                && row.cells().take(2).all(|cell| !cell.contains(','))
                && row.cells().skip(2).all(is_number)
        };
        let mixed = best == Tab
            && by_best.iter().any(spaced_numbers)
            && by_space.iter().skip(1).all(|row| row.cells().all(is_number));
        let decimals = best == Comma
            && by_space.len() == lines.len()
            && by_space.iter().skip(usize::from(lines.len() > 1)).all(decimal_tail)
            && by_best.len() <= by_space.len()
            && (by_best.len() < lines.len() || decimal_tail(&by_space[0]));
        if mixed || decimals { Space } else { best }
    }
}

/// The separator in the `sep=;` line that Excel reads and some tools write.
fn excel_hint(line: &str) -> Option<char> {
    line.trim_matches('"')
        .strip_prefix("sep=")
        .and_then(|rest| rest.chars().next().filter(|_| rest.len() == 1))
}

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

/// The cells of one row, without their quotes and padding.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub line: u64,
    /// Whether the line starts as a comment does.
    pub commented: bool,
    text: String,
    ends: Vec<usize>,
}

impl Row {
    pub fn of(line: &str, separator: Separator) -> Self {
        let mut row = Self::default();
        row.split(line, separator);
        row
    }

    /// The first rows of `head` that hold anything, comments included.
    pub fn sample(head: &Head, separator: Separator) -> Vec<Self> {
        let (mut text, mut row, mut rows, mut data) =
            (Text::over(head), Self::default(), Vec::new(), 0);
        while data < SAMPLE_ROWS && row.read(&mut text, separator).unwrap_or(false) {
            data += usize::from(!row.commented);
            rows.push(row.clone());
        }
        rows
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        if self.text.is_empty() {
            0
        } else {
            1 + self.ends.partition_point(|&end| end < self.text.len())
        }
    }

    /// The cell in `column`, which is empty beyond the row's end.
    pub fn get(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text[column.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.get(column))
    }

    /// Reads the next row that holds anything. Returns false at the end of the text.
    pub fn read(&mut self, text: &mut Text, separator: Separator) -> Result<bool> {
        while let Some(line) = text.next_line()? {
            (self.line, self.commented) = (line.number, is_comment(&line.text));
            if line.number == 1 && excel_hint(&line.text).is_some() {
                continue;
            }
            if !self.split(&line.text, separator) && !self.commented {
                let start = line.text.into_owned();
                self.read_on(start, text, separator)?;
            }
            if self.width() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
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
            if spaced && (rest.is_empty() || (after_ends && rest.starts_with(['#', '%']))) {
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
