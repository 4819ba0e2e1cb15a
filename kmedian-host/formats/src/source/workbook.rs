//! Takes one sheet out of an .xlsx workbook, as CSV with a line for each row.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use calamine::{CellErrorType, DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::wish::{Member, Wish};
use crate::message::error::{quoted, suggestion};
use crate::message::words::grouped;
use crate::text::amount;
use crate::text::columns::MAX_COLUMNS;
use crate::text::rows::in_quotes;
use crate::{Decimal, Error, Result, Warning};

/// The most that a workbook's sheets may unpack to, and the most text that one may give. A million
/// rows of twenty columns take less.
const MAX_SHEETS_MIB: u64 = 2048;
/// The same for its other XML, such as the shared strings, which is held in memory.
const MAX_OTHERS_MIB: u64 = 256;

/// The most cells between a sheet's first and last column, filled or not: a million rows of 256.
const MAX_CELLS: u64 = 1 << 28;

type Packed = BufReader<File>;

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::input(format!("the workbook is damaged ({error})"))
}

fn too_large(limit: u64) -> Error {
    Error::input(format!(
        "the workbook unpacks to more than the limit of {limit} MiB; save the sheet as CSV"
    ))
}

/// The sheet that is named, or else the first whose name has a hint, or else the first. Hidden and empty
/// sheets are passed over, and so is one of notes, which has a single column.
pub(super) fn sheet(
    mut archive: ZipArchive<Packed>,
    wish: Wish,
    notes: &mut Vec<Warning>,
) -> Result<Member> {
    check_size(&mut archive)?;
    let mut book = Xlsx::new(archive.into_inner()).map_err(damaged)?;
    let sheets = book.sheets_metadata().to_vec();
    // Each sheet that could serve, with whether its name has a hint and whether it is a table.
    let mut found = Vec::new();
    for sheet in sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let is_possible = wish.name.map_or(sheet.visible == SheetVisible::Visible, |wanted| {
            wanted.to_lowercase() == sheet.name.to_lowercase()
        });
        let mut last_row = None;
        let is_table = is_possible
            && each_cell(&mut book, &sheet.name, |row, _, _| {
                Ok(last_row.replace(row) != Some(row) && !wish.may_be_list)
            })?;
        found.extend(last_row.map(|_| (&sheet.name, (wish.is_hinted(&sheet.name), is_table))));
    }
    let &(name, (is_hinted, _)) =
        found.iter().rev().max_by_key(|sheet| sheet.1).ok_or_else(|| match wish.name {
            Some(wanted) => {
                let hint = suggestion(wanted, sheets.iter().map(|sheet| &*sheet.name));
                Error::input(format!(
                    "the workbook has no sheet {} with any cells; {hint}",
                    quoted(wanted)
                ))
            }
            None => Error::input("the workbook has no sheet with any cells"),
        })?;
    if let Some((other, _)) = found.iter().find(|other| other.0 != name && other.1.0 == is_hinted) {
        let flag = if wish.hints.is_empty() { "--member or " } else { "" };
        let (name, other) = (quoted(name), quoted(other));
        let message = format!(
            "took the sheet {name} from the workbook, but {other} could serve too; choose with {flag}FILE:NAME"
        );
        notes.push(Warning::new("ambiguous-sheet", message));
    }
    let content = as_csv(&mut book, name, wish.decimal, notes)?;
    Ok(Member { kind: "xlsx", name: name.clone(), content, sides: HashMap::new() })
}

/// Refuses a bomb by what it declares, and then by what it holds.
fn check_size(archive: &mut ZipArchive<Packed>) -> Result<()> {
    let (limits, mut sizes) = ([MAX_OTHERS_MIB, MAX_SHEETS_MIB], [0u64; 2]);
    for at in 0..archive.len() {
        let member = archive.by_index(at).map_err(damaged)?;
        let name = member.name().map_err(damaged)?.to_lowercase();
        let (kind, size) =
            (usize::from(name.contains("worksheets/") || name.contains("media/")), member.size());
        sizes[kind] = sizes[kind].saturating_add(size);
        if sizes[kind] > limits[kind] << 20 {
            return Err(too_large(limits[kind]));
        }
        if io::copy(&mut member.take(size + 1), &mut io::sink()).map_err(damaged)? != size {
            return Err(damaged("a part has not the size that it declares"));
        }
    }
    Ok(())
}

/// Shows `take` the row, column and value of each filled cell until it returns false. Returns
/// whether it did.
fn each_cell(
    book: &mut Xlsx<Packed>,
    name: &str,
    mut take: impl FnMut(u32, u32, &DataRef) -> Result<bool>,
) -> Result<bool> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if !text(cell.get_value()).is_empty() && !take(row, column, cell.get_value())? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// How to write the numbers that a sheet stores, so that those in its text do not change their meaning.
#[derive(Default)]
struct Marks {
    /// Whether its text has decimal commas.
    has_commas: bool,
    /// The columns in which some text is a number with a point or a comma.
    mixed: HashSet<u32>,
}

impl Marks {
    fn note(&mut self, column: u32, value: &DataRef) {
        let text = match value {
            DataRef::SharedString(text) => text.trim(),
            DataRef::String(text) => text.trim(),
            _ => return,
        };
        if text.contains(['.', ',']) && amount::is_number(text) {
            self.has_commas |= amount::shown_decimal([text].into_iter()) == Some(Decimal::Comma);
            self.mixed.insert(column);
        }
    }

    fn cell(&self, column: u32, value: &DataRef) -> String {
        let mut cell = text(value);
        if self.has_commas
            && matches!(value, DataRef::Float(_) | DataRef::DateTime(_))
            && cell.contains('.')
        {
            // With a fourth decimal, 2.125 cannot be two thousand.
            cell.extend(amount::shown_decimal([&*cell].into_iter()).is_none().then_some('0'));
            return if self.mixed.contains(&column) {
                in_quotes(&cell.replace('.', ","))
            } else {
                cell
            };
        }
        cell
    }
}

fn as_csv(
    book: &mut Xlsx<Packed>,
    name: &str,
    decimal: Option<Decimal>,
    notes: &mut Vec<Warning>,
) -> Result<File> {
    let mut marks = Marks::default();
    let (mut left, mut right, mut rows, mut first_time) = (u32::MAX, 0, (0, None), None);
    each_cell(book, name, |row, column, value| {
        (left, right) = (left.min(column), right.max(column));
        marks.note(column, value);
        rows = (rows.0 + u64::from(rows.1 != Some(row)), Some(row));
        if rows.0 * u64::from(right - left + 1) > MAX_CELLS && (right as usize) < MAX_COLUMNS {
            return Err(Error::input(format!(
                "by row {}, the sheet spans more than the limit of {} cells, as it reaches to column {}; delete any stray cells",
                u64::from(row) + 1,
                grouped(MAX_CELLS.into()),
                right + 1
            )));
        }
        if matches!(value, DataRef::DateTime(time) if time.as_f64() < 1.0 || time.is_duration()) {
            first_time.get_or_insert(u64::from(row) + 1);
        }
        Ok(true)
    })?;
    if right as usize >= MAX_COLUMNS {
        return Err(damaged("a cell lies beyond the last column"));
    }
    notes.extend(first_time.map(|row| {
        Warning::new(
            "times-as-days",
            format!("read times as fractions of a day, first in row {row}"),
        )
    }));
    marks.has_commas = decimal.map_or(marks.has_commas, |decimal| decimal == Decimal::Comma);

    // A cell that is merged down a column stands in each of those rows, as where pandas writes an index.
    let merged = book.merge_cells_by_sheet_name(name).map_err(damaged)?;
    let merged = merged.iter().filter(|area| area.start.1 == area.end.1);
    let last_rows: HashMap<(u32, u32), u32> = merged.map(|area| (area.start, area.end.0)).collect();
    let mut out = Rows {
        out: BufWriter::new(tempfile::tempfile()?),
        span: [left, right],
        row: 0,
        cells: BTreeMap::new(),
        size: 0,
    };
    let mut last = None;
    each_cell(book, name, |row, column, value| {
        if last.replace((row, column)) >= Some((row, column)) {
            return Err(damaged("its cells are out of order"));
        }
        out.go_to(row)?;
        out.cells.insert(
            column,
            (marks.cell(column, value), last_rows.get(&(row, column)).copied().unwrap_or(row)),
        );
        Ok(true)
    })?;
    out.go_to(out.row.saturating_add(1))?;
    let mut file = out.out.into_inner().map_err(io::IntoInnerError::into_error)?;
    file.rewind()?;
    Ok(file)
}

/// Writes a sheet's rows as lines.
struct Rows {
    out: BufWriter<File>,
    /// The first and the last column.
    span: [u32; 2],
    row: u32,
    /// The cells of that row by their columns, each with the last row that it stands in.
    cells: BTreeMap<u32, (String, u32)>,
    size: u64,
}

impl Rows {
    /// Ends the current row, unless it is `row`.
    fn go_to(&mut self, row: u32) -> Result<()> {
        if row == self.row {
            return Ok(());
        }
        let (mut line, mut at) = (String::new(), self.span[0]);
        let last = self.cells.last_key_value().map(|_| (self.span[1], ""));
        for (column, cell) in
            self.cells.iter().map(|(&column, cell)| (column, &*cell.0)).chain(last)
        {
            line.extend(
                std::iter::repeat_n(",", (column - std::mem::replace(&mut at, column)) as usize)
                    .chain([cell]),
            );
        }
        self.size += line.len() as u64 + u64::from(row - self.row);
        if self.size > MAX_SHEETS_MIB << 20 {
            return Err(too_large(MAX_SHEETS_MIB));
        }
        self.out.write_all(line.as_bytes())?;
        io::copy(&mut io::repeat(b'\n').take((row - self.row).into()), &mut self.out)?;
        self.cells.retain(|_, cell| cell.1 >= row);
        self.row = row;
        Ok(())
    }
}

/// `value` as a cell of CSV.
fn text(value: &DataRef) -> String {
    let cell = |text: &str| match text.trim() {
        text if text.chars().all(char::is_alphanumeric) => text.to_owned(),
        text => in_quotes(&text.replace(['\r', '\n'], " ")),
    };
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::DateTime(time) => time.as_f64().to_string(),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::Error(CellErrorType::NA) => "NA".to_owned(),
        DataRef::Error(error) => cell(&error.to_string()),
        DataRef::SharedString(text) => cell(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            cell(text)
        }
    }
}
