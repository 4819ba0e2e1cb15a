//! Some columns of a typed table, as the CSV that a file would hold or as a layer. So one reader decides
//! what a column means, wherever it comes from.

use std::io::{self, Cursor, Read, Write};
use std::rc::Rc;

use super::frame::{Column, Part, Table, Values};
use super::layer::{Facts, Feature, Holds, Layer, Take, by_row};
use crate::draft::system::System;
use crate::text::rows::{Row, in_quotes};
use crate::text::stream::Stream;
use crate::{Decimal, Error, ReadOptions, Result, Separator, Warning};

#[derive(Clone)]
pub(crate) struct View {
    pub table: Rc<Table>,
    /// The positions of its columns in the table.
    pub columns: Vec<usize>,
    pub has_header: bool,
}

impl View {
    pub fn new(table: &Rc<Table>, columns: Vec<usize>) -> Self {
        Self { table: table.clone(), columns, has_header: true }
    }

    pub fn column(&self, at: usize) -> Result<&Column> {
        let missing = || Error::input(format!("the table has no column {}", at + 1));
        Ok(&self.table.columns[*self.columns.get(at).ok_or_else(missing)?])
    }

    /// What a flag would call the table's column number `at`, which joins the view if it must.
    pub fn name_for(&mut self, at: usize) -> String {
        let position = self.columns.iter().position(|&own| own == at).unwrap_or_else(|| {
            self.columns.push(at);
            self.columns.len() - 1
        });
        (position + 1).to_string()
    }

    /// `options`, with what is known of the CSV.
    pub fn options(&self, options: &ReadOptions) -> ReadOptions {
        let (separator, decimal) = (Some(Separator::Comma), Some(Decimal::Point));
        ReadOptions { separator, decimal, header: Some(self.has_header), ..options.clone() }
    }

    /// An index without a name has no title, as in `to_csv`.
    fn titles(&self) -> Vec<String> {
        let is_lone = self.table.levels().len() == 1;
        let title = |column: &Column| match column.part {
            Part::Level | Part::Count if is_lone => String::new(),
            _ => column.title.clone(),
        };
        self.columns.iter().map(|&at| title(&self.table.columns[at])).collect()
    }

    pub fn csv(&self) -> Stream {
        let header =
            self.titles().iter().map(|title| in_quotes(title)).collect::<Vec<_>>().join(",") + "\n";
        let ready = Cursor::new(if self.has_header { header.into_bytes() } else { Vec::new() });
        Box::new(Csv { view: self.clone(), row: 0, ready })
    }

    /// The table's own title for the column that a reader calls `name`: a title, or a number from 1.
    pub fn title_of(&self, name: &str) -> String {
        let titled = self.titles().iter().position(|title| self.has_header && title == name);
        let column = titled
            .or_else(|| name.parse::<usize>().ok()?.checked_sub(1))
            .and_then(|at| self.column(at).ok());
        column.map_or(name, |column| &column.title).to_owned()
    }

    /// `message` with the names of rows in place of the numbers of lines.
    pub fn reworded(&self, message: &str) -> String {
        let name = |row: usize| (row < self.table.rows).then(|| self.table.row_name(row));
        by_row(message, 1 + u64::from(self.has_header), name)
    }

    pub fn error(&self, error: Error) -> Error {
        Error::input(self.reworded(&error.to_string()))
    }

    pub fn reword(&self, notes: &mut [Warning]) {
        notes.iter_mut().for_each(|note| note.message = self.reworded(&note.message));
    }

    /// The same rows, with the shapes in the table's column number `shapes`.
    pub fn layer(&self, shapes: usize) -> Shaped {
        let column = &self.table.columns[shapes];
        let system = if let Values::Shapes { crs: Some(crs), .. } = &column.values {
            Some(System::parse(crs))
        } else {
            None
        };
        let first = (0..self.table.rows).filter_map(|row| column.shape(row).ok());
        let has_lines =
            first.take(crate::text::rows::SAMPLE_ROWS).any(|shape| !shape.lines.is_empty());
        let facts =
            Facts::new("geopandas", if has_lines { Holds::Lines } else { Holds::Places }, system);
        Shaped { view: self.clone(), shapes, facts: Facts { unit: "line", ..facts } }
    }
}

struct Csv {
    view: View,
    row: usize,
    ready: Cursor<Vec<u8>>,
}

impl Read for Csv {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let View { table, columns, .. } = &self.view;
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let mut lines = Vec::new();
            while lines.len() < out.len() && self.row < table.rows {
                for (column, at) in columns.iter().map(|&at| &table.columns[at]).zip(0..) {
                    let (text, comma) = (column.text(self.row), if at > 0 { "," } else { "" });
                    write!(
                        lines,
                        "{comma}{}",
                        if column.is_numeric() || text.is_empty() {
                            text
                        } else {
                            in_quotes(&text).into()
                        }
                    )?;
                }
                lines.push(b'\n');
                self.row += 1;
            }
            self.ready = Cursor::new(lines);
        }
        self.ready.read(out)
    }
}

/// A GeoDataFrame. Its features are numbered as the lines of its CSV.
pub(crate) struct Shaped {
    view: View,
    shapes: usize,
    facts: Facts,
}

impl Shaped {
    pub fn holds(&self) -> Holds {
        self.facts.holds
    }
}

impl Layer for Shaped {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn each(&mut self, take: Take) -> Result<()> {
        let (View { table, columns, .. }, titles) = (&self.view, self.view.titles());
        for at in 0..table.rows {
            let row = Row::of_all(
                at as u64 + 2,
                columns.iter().map(|&column| table.columns[column].text(at)),
            );
            let shape = table.columns[self.shapes].shape(at);
            shape
                .and_then(|shape| take(Feature { titles: &titles, row, shape }))
                .map_err(|cause| table.error(at, cause))?;
        }
        Ok(())
    }
}
