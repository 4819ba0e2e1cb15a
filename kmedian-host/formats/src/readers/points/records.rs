//! Points with their other cells, and the choice of the column that names them.

use std::fmt::Display;

use foldhash::HashSet;

use crate::draft::geometry::Geometry;
use crate::draft::quantity::Quantity;
use crate::draft::reading::Reading;
use crate::draft::reference::Reference;
use crate::message::error::quoted;
use crate::text::amount::is_number;
use crate::text::cells::are_distinct;
use crate::text::columns::{self, Role};
use crate::text::rows::{Row, SAMPLE_ROWS};
use crate::text::{names, roles};
use crate::{Error, ReadOptions, Result};

/// The first rows are held whole. Of the others, only the cells that may still matter are.
pub(crate) struct Records {
    pub titles: Vec<String>,
    pub sample: Vec<Row>,
    kept: Vec<Kept>,
    /// So many of the titles have been considered for that.
    considered: usize,
    /// The names and numbers of the columns that the user has asked for.
    asked: Vec<String>,
    /// Where each row was found.
    lines: Vec<u64>,
    pub places: Vec<[f64; 2]>,
    pub reference: Reference,
    /// Whether the file states its system.
    pub is_stated: bool,
    /// How many places are the centroids of polygons.
    pub areas: usize,
    /// The columns that gave the places.
    pub coordinates: Vec<usize>,
    /// The column of the labels, if that is settled.
    pub label: Option<usize>,
    /// The column of the labels if no other will do: a Python frame's index.
    pub spare_label: Option<usize>,
    /// What the rows' numbers count: `line` or `feature`.
    pub unit: &'static str,
    pub has_semicolons: bool,
}

/// The cells of one column below the sample.
struct Kept {
    column: usize,
    text: String,
    ends: Vec<usize>,
}

impl Records {
    pub fn new(unit: &'static str, options: &ReadOptions, wanted: &[(Quantity, String)]) -> Self {
        Self {
            titles: Vec::new(),
            sample: Vec::new(),
            kept: Vec::new(),
            considered: 0,
            asked: wanted
                .iter()
                .map(|wanted| &wanted.1)
                .chain(&options.label_columns)
                .cloned()
                .collect(),
            lines: Vec::new(),
            places: Vec::new(),
            reference: Reference::bare(Geometry::Plane),
            is_stated: false,
            areas: 0,
            coordinates: Vec::new(),
            label: None,
            spare_label: None,
            unit,
            has_semicolons: false,
        }
    }

    pub fn push(&mut self, row: &Row, place: [f64; 2]) {
        self.lines.push(row.line);
        self.places.push(place);
        if self.sample.len() < SAMPLE_ROWS {
            return self.sample.push(row.clone());
        }
        for column in self.considered..self.titles.len().max(row.len()) {
            if self.may_matter(column) {
                self.kept.push(Kept {
                    column,
                    text: String::new(),
                    ends: vec![0; self.lines.len() - 1 - SAMPLE_ROWS],
                });
            }
            self.considered = column + 1;
        }
        for Kept { column, text, ends } in &mut self.kept {
            text.push_str(row.get(*column));
            ends.push(text.len());
        }
    }

    /// Whether `column` is asked for, or could hold the labels or say which rows are candidates.
    fn may_matter(&self, column: usize) -> bool {
        let title = self.titles.get(column).map_or("", String::as_str);
        let is_asked =
            |name: &String| columns::same_name(name, title) || name.parse() == Ok(column + 1);
        let cells = || self.sample.iter().map(|row| row.get(column));
        let could_name = cells().all(|cell| !cell.is_empty())
            && are_distinct(cells())
            && self.rank(column).is_some();
        self.asked.iter().any(is_asked)
            || self.label == Some(column)
            || names::is_candidate_flag(title)
            || could_name
    }

    /// The cell of row number `at` in `column`.
    pub fn cell(&self, at: usize, column: usize) -> &str {
        let Some(at) = at.checked_sub(SAMPLE_ROWS) else { return self.sample[at].get(column) };
        let kept = self.kept.iter().find(|kept| kept.column == column);
        kept.map_or("", |kept| {
            &kept.text[at.checked_sub(1).map_or(0, |before| kept.ends[before])..kept.ends[at]]
        })
    }

    pub fn titles(&self) -> Vec<&str> {
        self.titles.iter().map(String::as_str).collect()
    }

    /// Such as `line 3`, for row number `at`.
    pub fn place_of(&self, at: usize) -> String {
        format!("{} {}", self.unit, self.lines[at])
    }

    pub fn error(&self, at: usize, cause: impl Display) -> Error {
        Error::input(format!("{}: {cause}", self.place_of(at)))
    }

    /// The first row whose cell in `column` is blank or repeats an earlier one.
    fn first_clash(&self, column: usize) -> Option<usize> {
        let mut seen = HashSet::default();
        (0..self.lines.len())
            .find(|&at| self.cell(at, column).is_empty() || !seen.insert(self.cell(at, column)))
    }

    /// Each point's label, from a column that is not `taken`, or else its number from 1.
    pub fn labels(
        &self,
        taken: &[usize],
        options: &ReadOptions,
        reading: &mut Reading,
    ) -> Result<Vec<String>> {
        let (titles, width) = (self.titles(), self.titles.len().max(self.sample[0].len()));
        let find = |name: &String| columns::find_within("", name, &titles, width).ok();
        let given = options.label_columns.iter().find_map(find).or(self.label);
        let column = given.or_else(|| self.guess_label(taken, reading)).or(self.spare_label);
        let shown = self.coordinates.iter().chain(&column);
        reading.columns = shown.map(|&at| columns::name(&titles, at)).collect();
        if self.coordinates.len() < 2 {
            reading.columns.splice(..self.coordinates.len(), ["geometry"; 2].map(str::to_owned));
        }
        let rows = 0..self.lines.len();
        let Some(column) = column else { return Ok(rows.map(|at| (at + 1).to_string()).collect()) };
        match self.first_clash(column).map(|at| (at, self.cell(at, column))) {
            Some((at, "")) => Err(self.error(at, "the point has no label")),
            Some((at, label)) => Err(self.error(at, format!("{} names two points", quoted(label)))),
            None => Ok(rows.map(|at| self.cell(at, column).to_owned()).collect()),
        }
    }

    /// How likely `column` is to hold the labels, from 0 for the likeliest.
    fn rank(&self, column: usize) -> Option<u8> {
        let title = self.titles.get(column).filter(|_| !self.coordinates.contains(&column))?;
        let (name, is_text) =
            (names::folded(title), !self.sample.iter().any(|row| is_number(row.get(column))));
        let ranks = [
            (name == "id", Some(0)),
            (names::is_demand(title) && !is_text, None),
            (names::is_vertex(title) || roles::is_client(title) || roles::is_site(title), Some(1)),
            (names::is_index(title), Some(4)),
            (name.ends_with("id") || name.ends_with("code"), Some(2)),
            (is_text, Some(3)),
        ];
        ranks.into_iter().find(|rank| rank.0)?.1
    }

    fn guess_label(&self, taken: &[usize], reading: &mut Reading) -> Option<usize> {
        let titles = self.titles();
        let free =
            (0..titles.len()).filter(|at| !taken.contains(at) && self.spare_label != Some(*at));
        let mut ranked: Vec<(u8, usize)> =
            free.filter_map(|at| Some((self.rank(at)?, at))).collect();
        ranked.sort_unstable();
        let found = ranked.iter().position(|&(_, at)| self.first_clash(at).is_none());
        let best = found.map(|at| ranked[at]);
        if let Some(&(_, at)) =
            ranked.first().filter(|first| first.0 < best.map_or(u8::MAX, |best| best.0))
        {
            let instead = match best.map(|best| best.1).or(self.spare_label) {
                Some(best) => {
                    format!("took the labels from {}", quoted(&columns::name(&titles, best)))
                }
                None => "numbered the points from 1".to_owned(),
            };
            let (title, place) =
                (quoted(titles[at]), self.place_of(self.first_clash(at).unwrap_or(0)));
            reading.warn(
                "repeated-labels",
                format!("{instead}, as the column {title} is blank or repeats itself at {place}"),
            );
        }
        let ((rank, column), later) = (best?, &ranked[found? + 1..]);
        let rivals = later
            .iter()
            .filter(|other| other.0 <= rank.max(1) && self.first_clash(other.1).is_none());
        reading.notes.extend(Role::Point.doubt(
            &titles,
            &[column],
            &rivals.map(|other| other.1).collect::<Vec<_>>(),
        ));
        Some(column)
    }
}
