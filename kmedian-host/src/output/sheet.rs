//! A titled table of text and numbers, which can go to a terminal, a CSV file, JSON or a page.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::csv;
use super::grid::{Grid, WIDTH, paragraph};
use crate::Result;
use crate::support::text::{clipped, fixed, grouped, visible};

/// The widest cell in a terminal. It holds most file names, and leaves two thirds of a line to
/// figures.
const MAX_NAME: usize = 28;

/// So many columns at most say what a row is about.
const MAX_LEADING: usize = 3;

/// Beyond this many decimals, a small number is shown with an exponent.
const MAX_DECIMALS: usize = 6;

/// One place in a [`Sheet`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A name or a word.
    Text(String),
    /// A number, and how many decimals people see of it.
    Number(f64, usize),
    /// There is no figure.
    Empty,
}

impl Cell {
    pub(crate) fn number(value: Option<f64>, decimals: usize) -> Self {
        value
            .filter(|value| value.is_finite())
            .map_or(Self::Empty, |value| Self::Number(value, decimals))
    }

    /// A number that may be tiny, of which people see two digits at least.
    pub(crate) fn precise(value: f64) -> Self {
        let decimals = if value > 0.0 { 1.0 - value.log10().floor() } else { 0.0 };
        Self::Number(value, decimals.max(3.0) as usize)
    }

    pub(crate) fn shown(&self) -> String {
        match *self {
            Self::Text(ref text) => visible(text).into_owned(),
            Self::Number(value @ 0.0..1e15, 0) => grouped(value.round() as u128),
            Self::Number(value @ 1e15.., _) => format!("{value:.2e}"),
            Self::Number(value, decimals) if decimals > MAX_DECIMALS => format!("{value:.1e}"),
            Self::Number(value, decimals) => fixed(value, decimals),
            Self::Empty => "-".to_owned(),
        }
    }

    fn exact(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(value, _) => value.to_string(),
            Self::Empty => String::new(),
        }
    }
}

/// A titled table. It serialises as one object for each row.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// Its name as a file or a JSON field.
    pub name: &'static str,
    /// What it shows.
    pub title: String,
    /// The names of the columns.
    pub header: Vec<String>,
    /// Each has a cell for each column.
    pub rows: Vec<Vec<Cell>>,
    /// The same columns, as a page or a paper heads them.
    pub(crate) headings: Vec<String>,
    /// What they call the text in a cell.
    rename: fn(&str) -> &str,
    /// The row and column of each figure that stands out.
    best: BTreeSet<(usize, usize)>,
    /// The columns that are empty on request. CSV keeps their places, and JSON leaves them out.
    pub(crate) withheld: &'static [&'static str],
}

impl Sheet {
    pub(crate) fn new<S: Into<String>>(
        name: &'static str,
        title: impl Into<String>,
        header: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let header: Vec<String> = header.into_iter().map(Into::into).collect();
        Self {
            name,
            title: title.into(),
            headings: header.clone(),
            header,
            best: BTreeSet::new(),
            withheld: &[],
            rename: |text| text,
            rows: rows.into_iter().collect(),
        }
    }

    pub(crate) fn headed<S: Into<String>>(self, headings: impl IntoIterator<Item = S>) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), ..self }
    }

    pub(crate) fn renaming(self, rename: fn(&str) -> &str) -> Self {
        Self { rename, ..self }
    }

    /// A cell as a page or a paper shows it.
    pub(crate) fn shown(&self, row: usize, column: usize) -> String {
        (self.rename)(&self.rows[row][column].shown()).to_owned()
    }

    /// Marks each figure for whose row and column `is_best` holds.
    pub(crate) fn marking(self, is_best: impl Fn(usize, usize) -> bool) -> Self {
        let places = (0..self.rows.len())
            .flat_map(|row| (0..self.header.len()).map(move |column| (row, column)));
        Self { best: places.filter(|&(row, column)| is_best(row, column)).collect(), ..self }
    }

    pub(crate) fn is_best(&self, row: usize, column: usize) -> bool {
        self.best.contains(&(row, column))
    }

    pub(crate) fn is_text(&self, column: usize) -> bool {
        matches!(self.rows.first().map(|row| &row[column]), Some(Cell::Text(_)))
    }

    /// For a terminal. Columns that do not fit follow below, beside the leading names again.
    pub(crate) fn text(&self) -> String {
        let column = |at: usize| -> Vec<String> {
            let cells = std::iter::once(visible(&self.header[at]).into_owned())
                .chain(self.rows.iter().map(|row| row[at].shown()));
            cells.map(|cell| clipped(&cell, MAX_NAME)).collect()
        };
        let width = |at: usize| {
            column(at)
                .iter()
                .map(|cell| unicode_width::UnicodeWidthStr::width(&**cell))
                .max()
                .unwrap_or(0)
        };
        let (mut blocks, mut used): (Vec<Vec<usize>>, _) = (Vec::new(), WIDTH);
        let last_name = (1..self.header.len().min(MAX_LEADING + 1) - 1)
            .rfind(|&at| self.is_text(0) && self.is_text(at));
        let leading = last_name.map_or(1, |at| at + 1);
        for at in leading..self.header.len() {
            used += 2 + width(at);
            if used > WIDTH {
                blocks.push((0..leading).collect());
                used = (0..leading).map(|at| width(at) + 2).sum::<usize>() + width(at);
            }
            blocks.last_mut().iter_mut().for_each(|block| block.push(at));
        }
        // The names that lead a row go left.
        let side =
            |&at: &usize| if at == 0 || (0..=at).all(|at| self.is_text(at)) { '<' } else { '>' };
        let render = |block: Vec<usize>| {
            let (columns, mut grid): (Vec<_>, _) = (
                block.iter().map(|&at| column(at)).collect(),
                Grid::new(block.iter().map(side).collect::<String>()),
            );
            (0..=self.rows.len())
                .for_each(|row| grid.row(columns.iter().map(|column| &column[row])));
            grid.render()
        };
        paragraph(&self.title) + &blocks.into_iter().map(render).collect::<Vec<_>>().join("\n")
    }

    pub(crate) fn csv(&self, out: &mut dyn std::io::Write) -> Result<()> {
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::exact).collect());
        csv::write(out, std::iter::once(self.header.clone()).chain(rows))
    }
}

/// One object for each row.
impl Serialize for Sheet {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let value = |cell: &Cell| match cell {
            Cell::Text(text) => text.as_str().into(),
            Cell::Number(value, _) => (*value).into(),
            Cell::Empty => serde_json::Value::Null,
        };
        serializer.collect_seq(self.rows.iter().map(|row| {
            let fields = self.header.iter().map(String::as_str).zip(row.iter().map(value));
            fields.filter(|field| !self.withheld.contains(&field.0)).collect::<IndexMap<_, _>>()
        }))
    }
}
