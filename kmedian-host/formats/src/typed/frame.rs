//! The typed tables that the Python package sends. This is no public format: it changes with the package.
//!
//! After the magic bytes come the size of a JSON header as a u64, that header, and then the values of each
//! column of each table in turn. All numbers are little-endian.

use std::borrow::Cow;
use std::io::Read;
use std::rc::Rc;

use bytemuck::Pod;
use serde::Deserialize;

use crate::draft::shape::Shape;
use crate::text::stream::Stream;
use crate::{Error, Result};

pub(crate) const MAGIC: &[u8] = b"\x89KMT\r\n\x1a\n";
/// Values are read this many at a time, so a declared size alone allocates nothing.
const BLOCK: usize = 1 << 16;

/// What the object was in Python.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Form {
    /// A pandas table, whose columns may mean anything.
    Table,
    /// An array, whose columns have no names.
    Array,
    /// A graph: a table of vertices, and one of edges whose ends are rows of the first.
    Graph,
    /// The same for the entries of a sparse matrix.
    Sparse,
    /// A table of labels and amounts for each quantity.
    Mappings,
}

#[derive(Deserialize)]
pub(crate) struct Frame {
    pub form: Form,
    #[serde(default)]
    pub is_directed: bool,
    /// The coordinate system of a graph's vertices.
    pub crs: Option<String>,
    pub tables: Vec<Table>,
}

#[derive(Deserialize)]
pub(crate) struct Table {
    pub rows: usize,
    pub columns: Vec<Column>,
}

/// Which part of a table a column is.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Part {
    #[default]
    Column,
    /// A level of the index that has a name.
    Named,
    /// One without a name.
    Level,
    /// An index that only counts the rows.
    Count,
    /// The rows' names, where the index has several levels.
    Names,
    /// Values that the caller gave beside the table.
    Beside,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub(crate) enum Values {
    /// An i64 for each row.
    Integers {
        #[serde(skip)]
        all: Vec<i64>,
    },
    /// An f64, which is NaN for a gap. In Python it had so many `bits`.
    Floats {
        bits: u32,
        #[serde(skip)]
        all: Vec<f64>,
    },
    /// An i32 that picks one of the `texts`, or is negative for a gap.
    Texts {
        texts: Vec<String>,
        #[serde(skip)]
        codes: Vec<i32>,
    },
    /// The end of each row's well-known binary as a u64, and then those bytes.
    Shapes {
        crs: Option<String>,
        #[serde(skip)]
        ends: Vec<u64>,
        #[serde(skip)]
        bytes: Vec<u8>,
    },
}

#[derive(Deserialize)]
pub(crate) struct Column {
    /// No two in a table are the same.
    pub title: String,
    /// Its name as the label of a site or a vertex.
    pub label: Option<String>,
    /// Whether that name is a number.
    #[serde(default)]
    pub is_numbered: bool,
    #[serde(default)]
    pub part: Part,
    /// What the caller has named it for, such as `length`.
    #[serde(default)]
    pub roles: Vec<String>,
    /// Whether its values are the seconds of durations.
    #[serde(default)]
    pub is_duration: bool,
    pub values: Values,
}

fn damaged() -> Error {
    Error::input("the typed tables are cut short or damaged")
}

impl Frame {
    pub fn read(mut stream: Stream) -> Result<Self> {
        let size = numbers::<u64>(&mut stream, 2)?[1];
        let header = numbers::<u8>(&mut stream, size as usize)?;
        let mut frame: Self = serde_json::from_slice(&header).map_err(|_| damaged())?;
        for Table { rows, columns } in &mut frame.tables {
            columns.iter_mut().try_for_each(|column| column.values.fill(&mut stream, *rows))?;
            *rows *= usize::from(!columns.is_empty());
        }
        Ok(frame)
    }

    /// Takes the first table out.
    pub fn take(&mut self) -> Result<Rc<Table>> {
        (!self.tables.is_empty()).then(|| Rc::new(self.tables.remove(0))).ok_or_else(damaged)
    }
}

fn numbers<T: Pod>(stream: &mut Stream, count: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    while values.len() < count {
        let start = values.len();
        values.resize(start + BLOCK.min(count - start), T::zeroed());
        stream.read_exact(bytemuck::cast_slice_mut(&mut values[start..])).map_err(|_| damaged())?;
    }
    Ok(values)
}

impl Values {
    fn fill(&mut self, stream: &mut Stream, rows: usize) -> Result<()> {
        let is_sound = match self {
            Self::Integers { all } => numbers(stream, rows).map(|found| *all = found).is_ok(),
            Self::Floats { all, .. } => numbers(stream, rows).map(|found| *all = found).is_ok(),
            Self::Texts { texts, codes } => {
                *codes = numbers(stream, rows)?;
                codes.iter().all(|&code| i64::from(code) < texts.len() as i64)
            }
            Self::Shapes { ends, bytes, .. } => {
                *ends = numbers(stream, rows)?;
                *bytes = numbers(stream, ends.last().map_or(0, |&end| end as usize))?;
                ends.is_sorted()
            }
        };
        if is_sound { Ok(()) } else { Err(damaged()) }
    }
}

impl Table {
    /// The positions of the columns that pass `test`, other than those of shapes.
    pub fn all(&self, test: impl Fn(&Column) -> bool) -> Vec<usize> {
        (0..self.columns.len())
            .filter(|&at| !self.columns[at].has_shapes() && test(&self.columns[at]))
            .collect()
    }

    pub fn own(&self) -> Vec<usize> {
        self.all(|column| column.part == Part::Column)
    }

    pub fn levels(&self) -> Vec<usize> {
        self.all(|column| matches!(column.part, Part::Named | Part::Level | Part::Count))
    }

    /// The column that the caller has named for `role`.
    pub fn role(&self, role: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.roles.iter().any(|own| own == role))
    }

    pub fn titled(&self, title: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.title == title)
    }

    /// The column that names the rows, if a single one does.
    pub fn index(&self) -> Option<usize> {
        let levels = Some(self.levels()).filter(|levels| levels.len() == 1);
        self.columns
            .iter()
            .position(|column| column.part == Part::Names)
            .or(levels.map(|levels| levels[0]))
    }

    /// Such as `row 3`.
    pub fn row_name(&self, row: usize) -> String {
        let levels = self.index().map_or(self.levels(), |index| vec![index]);
        match &levels.iter().map(|&at| self.columns[at].text(row)).collect::<Vec<_>>()[..] {
            [] => format!("row {row}"),
            [only] => format!("row {only}"),
            several => format!("row ({})", several.join(", ")),
        }
    }

    pub fn error(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}: {cause}", self.row_name(row)))
    }
}

impl Column {
    pub fn is_numeric(&self) -> bool {
        matches!(self.values, Values::Integers { .. } | Values::Floats { .. })
    }

    pub fn has_shapes(&self) -> bool {
        matches!(self.values, Values::Shapes { .. })
    }

    /// The cell of `row`, which is empty for a gap.
    pub fn text(&self, row: usize) -> Cow<'_, str> {
        match &self.values {
            Values::Integers { all } => all[row].to_string().into(),
            Values::Floats { all, .. } if !all[row].is_nan() => (all[row] + 0.0).to_string().into(),
            Values::Texts { texts, codes } => {
                texts.get(codes[row] as usize).map_or("", String::as_str).into()
            }
            _ => "".into(),
        }
    }

    /// The number in `row`, if the column is one of numbers. It is NaN for a gap.
    pub fn number(&self, row: usize) -> Option<f64> {
        match &self.values {
            Values::Integers { all } => Some(all[row] as f64),
            Values::Floats { all, .. } => Some(all[row]),
            _ => None,
        }
    }

    pub fn shape(&self, row: usize) -> std::result::Result<Shape, String> {
        let Values::Shapes { ends, bytes, .. } = &self.values else { return Ok(Shape::default()) };
        let bytes = &bytes
            [row.checked_sub(1).map_or(0, |before| ends[before]) as usize..ends[row] as usize];
        if bytes.is_empty() { Ok(Shape::default()) } else { Shape::of_binary(bytes) }
    }
}
