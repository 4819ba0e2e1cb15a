//! The files of demand and of candidates: tables whose rows each name a vertex of the graph.

use std::path::Path;

use super::ReadOptions;
use super::amount::{Amounts, is_number};
use super::rows::Row;
use super::separator::Separator;
use super::source::{self, Source};
use super::table::names;
use super::text::Text;
use crate::error::quoted;
use crate::network::siting::Siting;
use crate::{Error, Network, Result};

/// A header is looked for in this many rows.
const TITLE_ROWS: usize = 12;

/// Reads `label,amount` rows into `siting`.
pub(crate) fn read_demand(path: &Path, options: &ReadOptions, siting: &mut Siting) -> Result<()> {
    let mut read = || {
        let mut table = Table::open(path, siting.network, true)?;
        let amount = table.amount_column()?;
        let label = table.label_column(Some(amount));
        let cells = table.sample.iter().map(|row| row.get(amount));
        let mut amounts = Amounts::new("demand", options.decimal)
            .learn(cells, table.separator == Separator::Semicolon);
        let (spaced, width) = (table.separator == Separator::Space, table.width());
        siting.start_demand();
        table.each_row(|row| {
            // Between spaces, a name with spaces is all but the last cell.
            let (name, amount) = match row.width() {
                found if spaced && width == 2 && found > 2 => (row.cells().take(found - 1).collect::<Vec<_>>().join(" "), found - 1),
                found if found > width => return Err(Error::input(format!("the row has {found} cells, not {width}; quote a cell that holds the separator"))),
                _ => (row.get(label).to_owned(), amount),
            };
            siting.add_demand(&name, amounts.read(row.get(amount)).map_err(Error::input)?)
        })
    };
    within(path, read())
}

/// Reads a label a line into `siting`.
pub(crate) fn read_candidates(path: &Path, siting: &mut Siting) -> Result<()> {
    let mut read = || {
        let mut table = Table::open(path, siting.network, false)?;
        let (label, has_header) = (table.label_column(None), table.header.is_some());
        siting.start_candidates();
        table.each_row(|row| match row.cells().filter(|cell| !cell.is_empty()).count() {
            2.. if !has_header => Err(Error::input(format!(
                "{} has more cells after it; give one label a line, or add a header",
                quoted(row.get(label))
            ))),
            _ => siting.add_candidate(row.get(label)),
        })
    };
    within(path, read())
}

fn within(path: &Path, result: Result<()>) -> Result<()> {
    result.map_err(|error| error.within(source::display_name(path)))
}

struct Table<'a> {
    network: &'a Network,
    text: Text,
    separator: Separator,
    header: Option<Row>,
    /// The first rows of data.
    sample: Vec<Row>,
}

impl<'a> Table<'a> {
    fn open(path: &Path, network: &'a Network, has_amounts: bool) -> Result<Self> {
        let mut text = Text::new(Source::open(path, None)?.stream)?;
        let head = text.head()?;
        let is_label = |cell: &str| network.find(cell).is_ok();
        // A line that is a label as it stands stays whole, whatever is in it.
        let whole = head
            .text
            .lines()
            .take(1000)
            .any(|line| line.trim().contains([' ', ',', ';', '|']) && is_label(line.trim()));
        let separator = match Separator::detect(&head) {
            found
                if !has_amounts
                    && (whole
                        || (found == Separator::Space && !head.text.contains([',', ';']))) =>
            {
                Separator::Tab
            }
            Separator::Space if !has_amounts => {
                if head.text.contains(';') {
                    Separator::Semicolon
                } else {
                    Separator::Comma
                }
            }
            found => found,
        };
        let mut sample = Row::sample(&head, separator);
        sample.retain(|row| !row.commented || is_label(row.get(0)));
        let is_named = |row: &Row| {
            if has_amounts {
                row.cells().skip(1).any(names::is_demand)
            } else {
                !row.cells().any(is_label) && row.cells().any(names::is_vertex)
            }
        };
        let is_data = |row: &Row| {
            row.cells().any(is_label)
                && !row.get(0).is_empty()
                && (!is_named(row) || row.cells().any(is_number))
        };
        let first = sample.iter().take(TITLE_ROWS).position(is_data).unwrap_or(sample.len().min(1));
        // Any other row above the data may be a misspelt one, and is left to fail.
        let all_numbers = sample[first..]
            .iter()
            .all(|row| row.cells().all(|cell| cell.is_empty() || is_number(cell)));
        let is_header = |row: &Row| {
            is_named(row)
                || (row.get(0).is_empty()
                    && sample.get(first).is_none_or(|data| !data.get(0).is_empty()))
                || (!row.cells().any(is_number)
                    && (all_numbers || row.width() > 1)
                    && !row.cells().any(is_label))
        };
        let header = sample[..first]
            .iter()
            .rposition(is_header)
            .map(|at| sample.drain(..=at).next_back().unwrap_or_default());
        Ok(Self { network, text, separator, header, sample })
    }

    /// A header that is only a title has too few cells.
    fn titles(&self) -> Vec<&str> {
        let mut titles: Vec<&str> =
            self.header.iter().flat_map(|header| header.cells().take(header.width())).collect();
        let usual = super::rows::usual(self.sample.iter().map(Row::width));
        if titles.len() + 1 == usual && usual > 2 {
            titles.insert(0, "");
        }
        if titles.len() < usual || (self.separator == Separator::Space && titles.len() > usual) {
            Vec::new()
        } else {
            titles
        }
    }

    fn width(&self) -> usize {
        self.titles().len().max(2)
    }

    fn amount_column(&self) -> Result<usize> {
        let titles = self.titles();
        let is_amount = |&at: &usize| {
            !names::is_index(titles[at])
                && !names::is_vertex(titles[at])
                && self.sample.iter().any(|row| is_number(row.get(at)))
        };
        match (
            titles.iter().position(|title| names::is_demand(title)),
            &(0..titles.len()).filter(is_amount).collect::<Vec<_>>()[..],
        ) {
            (Some(named), _) => Ok(named),
            _ if titles.len() <= 2 => Ok(1),
            (_, &[only]) => Ok(only),
            _ if titles.len() == 3 && titles[0].is_empty() => Ok(2),
            _ => Err(Error::input(
                "it is not clear which column has the demand; call it \"demand\" in the header",
            )),
        }
    }

    /// Of the columns that mostly hold labels, the one that is named most like it.
    fn label_column(&self, taken: Option<usize>) -> usize {
        let titles = self.titles();
        let rank = |&at: &usize| {
            let known =
                self.sample.iter().filter(|row| self.network.find(row.get(at)).is_ok()).count();
            let title = titles.get(at).copied().unwrap_or_default();
            let is_counter = title.is_empty() || title.to_lowercase().starts_with("unnamed");
            (
                2 * known > self.sample.len(),
                !is_counter,
                names::is_vertex(title),
                !names::is_index(title),
            )
        };
        (0..titles.len().max(1)).rev().filter(|&at| Some(at) != taken).max_by_key(rank).unwrap_or(0)
    }

    fn each_row(&mut self, mut take: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut row = Row::default();
        while row.read(&mut self.text, self.separator)? {
            let is_above = self
                .header
                .as_ref()
                .is_some_and(|header| row.line <= header.line || header.cells().eq(row.cells()));
            if !is_above && (!row.commented || self.network.find(row.get(0)).is_ok()) {
                take(&row).map_err(|error| Error::at_line(row.line, error))?;
            }
        }
        Ok(())
    }
}
