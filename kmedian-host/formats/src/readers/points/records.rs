//! Points with their other cells, and the choice of the column that names them.

use std::collections::HashSet;
use std::fmt::Display;

use crate::draft::points::Geometry;
use crate::draft::reading::Reading;
use crate::message::error::quoted;
use crate::text::amount::is_number;
use crate::text::columns::{self, Role};
use crate::text::rows::Row;
use crate::text::{names, roles};
use crate::{Error, ReadOptions, Result};

pub(super) struct Records {
    pub titles: Vec<String>,
    /// A row for each point.
    pub rows: Vec<Row>,
    pub places: Vec<[f64; 2]>,
    pub geometry: Geometry,
    /// The columns that gave the places.
    pub coordinates: Vec<usize>,
    /// The column of the labels, if that is settled.
    pub label: Option<usize>,
    /// What the rows' numbers count: `line` or `feature`.
    pub unit: &'static str,
    pub has_semicolons: bool,
}

impl Records {
    pub fn titles(&self) -> Vec<&str> {
        self.titles.iter().map(String::as_str).collect()
    }

    pub fn error(&self, row: &Row, cause: impl Display) -> Error {
        Error::input(format!("{} {}: {cause}", self.unit, row.line))
    }

    /// The first row whose cell in `column` is blank or repeats an earlier one.
    fn first_clash(&self, column: usize) -> Option<&Row> {
        let mut seen = HashSet::new();
        self.rows.iter().find(|row| row.get(column).is_empty() || !seen.insert(row.get(column)))
    }

    /// Each point's label, from a column that is not `taken`, or else its number from 1.
    pub fn labels(
        &self,
        taken: &[usize],
        options: &ReadOptions,
        reading: &mut Reading,
    ) -> Result<Vec<String>> {
        let (titles, width) = (self.titles(), self.titles.len().max(self.rows[0].len()));
        let find = |name: &String| columns::find_within("", name, &titles, width).ok();
        let given = options.label_columns.iter().find_map(find).or(self.label);
        let column = given.or_else(|| self.guess_label(taken, reading));
        let shown = self.coordinates.iter().chain(&column);
        reading.columns = shown.map(|&at| columns::name(&titles, at)).collect();
        if self.coordinates.len() < 2 {
            reading.columns.splice(..self.coordinates.len(), ["geometry"; 2].map(str::to_owned));
        }
        let Some(column) = column else {
            return Ok((1..=self.rows.len()).map(|number| number.to_string()).collect());
        };
        match self.first_clash(column).map(|row| (row, row.get(column))) {
            Some((row, "")) => Err(self.error(row, "the point has no label")),
            Some((row, label)) => {
                Err(self.error(row, format!("{} names two points", quoted(label))))
            }
            None => Ok(self.rows.iter().map(|row| row.get(column).to_owned()).collect()),
        }
    }

    fn guess_label(&self, taken: &[usize], reading: &mut Reading) -> Option<usize> {
        let titles = self.titles();
        let rank = |at: usize| {
            let (title, name) = (titles[at], names::folded(titles[at]));
            let is_text = !self.rows.iter().any(|row| is_number(row.get(at)));
            let is_named =
                names::is_vertex(title) || roles::is_client(title) || roles::is_site(title);
            match () {
                () if taken.contains(&at) || self.coordinates.contains(&at) => None,
                () if name == "id" => Some(0),
                () if names::is_demand(title) && !is_text => None,
                () if is_named => Some(1),
                () if names::is_index(title) => Some(4),
                () if name.ends_with("id") || name.ends_with("code") => Some(2),
                () => is_text.then_some(3),
            }
        };
        let mut ranked: Vec<(u8, usize)> =
            (0..titles.len()).filter_map(|at| Some((rank(at)?, at))).collect();
        ranked.sort_unstable();
        let (fit, unfit): (Vec<_>, Vec<_>) =
            ranked.iter().partition(|&&(_, at)| self.first_clash(at).is_none());
        let best: Option<(u8, usize)> = fit.first().copied();
        let is_better = |&&(rank, _): &&(u8, usize)| rank < best.map_or(u8::MAX, |best| best.0);
        if let Some(&(_, at)) = unfit.first().filter(is_better) {
            let (unit, line) = (self.unit, self.first_clash(at).map_or(0, |row| row.line));
            let instead = best.map_or("numbered the points from 1".to_owned(), |(_, best)| {
                format!("took the labels from {}", quoted(&columns::name(&titles, best)))
            });
            let title = quoted(titles[at]);
            let message = format!(
                "{instead}, as the column {title} is blank or repeats itself at {unit} {line}"
            );
            reading.warn("repeated-labels", message);
        }
        let (rank, column) = best?;
        let rivals: Vec<usize> =
            fit[1..].iter().filter(|other| other.0 <= rank.max(1)).map(|other| other.1).collect();
        reading.notes.extend(Role::Point.doubt(&titles, &[column], &rivals));
        Some(column)
    }
}
