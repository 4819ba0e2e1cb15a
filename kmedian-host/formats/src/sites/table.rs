//! A table whose rows each name a vertex: its separator, its header and its rows.

use std::path::Path;

use crate::readers::foreign;
use crate::source::Source;
use crate::source::wish::Wish;
use crate::text::amount::is_number;
use crate::text::columns::{self, same_name};
use crate::text::lines::Text;
use crate::text::names;
use crate::text::rows::{Row, SAMPLE_ROWS, TITLE_ROWS, usual};
use crate::text::separator::Separator;
use crate::text::sniff;
use crate::text::stream::peek;
use crate::typed::frame::{self, Frame, Part};
use crate::typed::geojson::{self, GeoJson};
use crate::typed::view::View;
use crate::typed::{self, layer};
use crate::{Decimal, Error, Result, Warning};

pub(super) struct SiteTable<'a> {
    /// Whether the graph has a vertex of this label.
    pub is_label: &'a dyn Fn(&str) -> bool,
    text: Text,
    pub separator: Separator,
    pub header: Option<Row>,
    /// The first rows of data.
    pub sample: Vec<Row>,
    /// What was guessed in opening the file.
    pub notes: Vec<Warning>,
    /// The columns that the user has named for something else, which no guess takes if it has a choice.
    pub aside: Vec<usize>,
    /// The decimal mark, if that is known.
    pub decimal: Option<Decimal>,
    /// The Python frame that it shows, if any.
    pub view: Option<View>,
    /// Whether its rows are the features of a layer.
    has_features: bool,
}

impl<'a> SiteTable<'a> {
    /// A row with one of the `wanted` columns' names is the header.
    pub fn open(
        path: &Path,
        is_label: &'a dyn Fn(&str) -> bool,
        has_amounts: bool,
        wanted: &[&String],
        decimal: Option<Decimal>,
    ) -> Result<Self> {
        let hints: &[&str] =
            if has_amounts { &["demand", "client", "population"] } else { &["candidate", "site"] };
        let wish = Wish { name: None, hints, may_be_list: !has_amounts, decimal };
        let mut source = Source::open_with(path, wish)?;
        let first = peek(&mut source.stream, 16)?;
        foreign::check_bytes(&first)?;
        if first.starts_with(frame::MAGIC) {
            let table = Frame::read(source.stream)?.take()?;
            // An index that only counts the rows is a column only if there are too few others.
            let is_spare =
                |part: Part| part == Part::Count && table.own().len() > usize::from(has_amounts);
            let view = View::new(
                &table,
                [
                    table.all(|column| {
                        matches!(column.part, Part::Named | Part::Level | Part::Count)
                            && !is_spare(column.part)
                    }),
                    table.own(),
                ]
                .concat(),
            );
            return Ok(Self {
                view: Some(view.clone()),
                ..Self::typed(Text::new(view.csv())?, is_label, source.notes)?
            });
        }
        if let Some(mut found) = typed::open_layer(&mut source, wish, None)? {
            return Self::of_layer(&mut *found, is_label, source.notes);
        }
        let (mut text, notes) = (Text::new(source.stream)?, source.notes);
        let head = text.head()?;
        if let Some(holds) = geojson::holds(&head) {
            return Self::of_layer(&mut GeoJson::new(&mut text, holds), is_label, notes);
        }
        // A line that is a label as it stands stays whole, whatever is in it.
        let whole = head
            .text
            .lines()
            .take(SAMPLE_ROWS)
            .any(|line| line.trim().contains([' ', ',', ';', '|']) && is_label(line.trim()));
        let separator = match sniff::separator(&head) {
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
        sample.iter().try_for_each(|row| columns::check_width(row.line, row.len()))?;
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
        let is_wanted =
            |cell: &str| !is_number(cell) && wanted.iter().any(|name| same_name(cell, name));
        let (above, width) = (&sample[..first], usual(sample[first..].iter().map(Row::width)));
        let header = sample
            .iter()
            .take(TITLE_ROWS.min(first + 1))
            .rposition(|row| row.cells().any(is_wanted))
            .or_else(|| above.iter().rposition(is_named))
            .or_else(|| {
                above.iter().position(|row| is_header(row) && width > 1 && row.width() >= width)
            })
            .or_else(|| above.iter().rposition(is_header))
            .map(|at| sample.drain(..=at).next_back().unwrap_or_default());
        Ok(Self {
            is_label,
            text,
            separator,
            header,
            sample,
            notes,
            aside: Vec::new(),
            decimal,
            view: None,
            has_features: false,
        })
    }

    fn of_layer(
        layer: &mut dyn layer::Layer,
        is_label: &'a dyn Fn(&str) -> bool,
        notes: Vec<Warning>,
    ) -> Result<Self> {
        Ok(Self {
            has_features: true,
            ..Self::typed(Text::new(layer::as_csv(layer)?)?, is_label, notes)?
        })
    }

    /// A table whose `text` is CSV with a header, as we write it.
    fn typed(
        mut text: Text,
        is_label: &'a dyn Fn(&str) -> bool,
        notes: Vec<Warning>,
    ) -> Result<Self> {
        let (separator, decimal) = (Separator::Comma, Some(Decimal::Point));
        let mut sample = Row::sample(&text.head()?, separator);
        let header = sample.first().is_some_and(|row| row.line == 1).then(|| sample.remove(0));
        Ok(Self {
            is_label,
            text,
            separator,
            header,
            sample,
            notes,
            aside: Vec::new(),
            decimal,
            view: None,
            has_features: false,
        })
    }

    /// What to call `column`.
    pub fn name(&self, column: usize) -> String {
        let name = columns::name(&self.titles(), column);
        self.view.as_ref().map_or(name.clone(), |view| view.title_of(&name))
    }

    /// A header that is only a title has too few cells.
    pub fn titles(&self) -> Vec<&str> {
        let mut titles: Vec<&str> =
            self.header.iter().flat_map(|header| header.cells().take(header.width())).collect();
        let usual = self.usual_width();
        if titles.len() + 1 == usual && usual > 2 {
            titles.insert(0, "");
        }
        if titles.len() < usual || (self.separator == Separator::Space && titles.len() > usual) {
            Vec::new()
        } else {
            titles
        }
    }

    pub fn usual_width(&self) -> usize {
        usual(self.sample.iter().map(Row::width))
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| row.get(column))
    }

    pub fn each_row(&mut self, mut take: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut row = Row::default();
        while row.read(&mut self.text, self.separator)? {
            let is_above = self
                .header
                .as_ref()
                .is_some_and(|header| row.line <= header.line || header.cells().eq(row.cells()));
            if !is_above && (!row.commented || (self.is_label)(row.get(0))) {
                take(&row).map_err(|error| match &self.view {
                    Some(view) => view.error(Error::at_line(row.line, error)),
                    None if self.has_features => error.within(format!("feature {}", row.line - 1)),
                    None => Error::at_line(row.line, error),
                })?;
            }
        }
        Ok(())
    }
}
