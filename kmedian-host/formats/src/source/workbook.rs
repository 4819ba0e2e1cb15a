//! Takes one sheet out of an .xlsx workbook, as CSV with a line for each row.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use calamine::{CellErrorType, DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use crate::message::error::{quoted, suggestion};
use crate::message::words::grouped;
use crate::text::columns::MAX_COLUMNS;
use crate::{Error, Result, Warning};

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

/// The sheet that is `wanted`, or else the first whose name has one of `hints`, or else the first.
/// Hidden and empty sheets are passed over.
pub(super) fn sheet(
    mut archive: ZipArchive<Packed>,
    wanted: Option<&str>,
    hints: &[&str],
    notes: &mut Vec<Warning>,
) -> Result<(String, File)> {
    check_size(&mut archive)?;
    let mut book = Xlsx::new(archive.into_inner()).map_err(damaged)?;
    let sheets = book.sheets_metadata().to_vec();
    let mut names = Vec::new();
    for sheet in sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let is_possible = wanted.map_or(sheet.visible == SheetVisible::Visible, |wanted| {
            wanted.to_lowercase() == sheet.name.to_lowercase()
        });
        if is_possible && each_cell(&mut book, &sheet.name, |_, _, _| Ok(false))? {
            names.push(&sheet.name);
        }
    }
    let is_hinted = |name: &&&String| hints.iter().any(|hint| name.to_lowercase().contains(hint));
    let name = *names.iter().find(is_hinted).or(names.first()).ok_or_else(|| match wanted {
        Some(wanted) => {
            let hint = suggestion(wanted, sheets.iter().map(|sheet| &*sheet.name));
            Error::input(format!(
                "the workbook has no sheet {} with any cells; {hint}",
                quoted(wanted)
            ))
        }
        None => Error::input("the workbook has no sheet with any cells"),
    })?;
    let is_rival = |other: &&&String| **other != name && is_hinted(other) == is_hinted(&&name);
    if let Some(other) = names.iter().find(is_rival) {
        let advice = match hints.first() {
            Some(hint) => format!("to choose, let only its name have the word {}", quoted(hint)),
            None => "choose with --member".to_owned(),
        };
        let (name, other) = (quoted(name), quoted(other));
        let message = format!(
            "took the sheet {name} from the workbook, but {other} could serve too; {advice}"
        );
        notes.push(Warning::new("ambiguous-sheet", message));
    }
    Ok((name.clone(), as_csv(&mut book, name, notes)?))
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

fn as_csv(book: &mut Xlsx<Packed>, name: &str, notes: &mut Vec<Warning>) -> Result<File> {
    let (mut left, mut right, mut rows, mut first_time) = (u32::MAX, 0, (0, None), None);
    each_cell(book, name, |row, column, value| {
        (left, right) = (left.min(column), right.max(column));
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
    let mut out = BufWriter::new(tempfile::tempfile()?);
    // The cell that was written last.
    let (mut last, mut size): (Option<(u32, u32)>, u64) = (None, 0);
    let mut write = |piece: &str, times: u32| {
        size += piece.len() as u64 * u64::from(times);
        if size > MAX_SHEETS_MIB << 20 {
            return Err(too_large(MAX_SHEETS_MIB));
        }
        Ok((0..times).try_for_each(|_| out.write_all(piece.as_bytes()))?)
    };
    each_cell(book, name, |row, column, value| {
        if last >= Some((row, column)) {
            return Err(damaged("its cells are out of order"));
        }
        let (last_row, mut last_column) = last.unwrap_or((0, left));
        if row > last_row {
            write(",", if last.is_some() { right - last_column } else { 0 })?;
            write("\n", row - last_row)?;
            last_column = left;
        }
        write(",", column - last_column)?;
        write(&text(value), 1)?;
        last = Some((row, column));
        Ok(true)
    })?;
    write(",", last.map_or(0, |(_, column)| right - column))?;
    write("\n", 1)?;
    let mut file = out.into_inner().map_err(io::IntoInnerError::into_error)?;
    file.rewind()?;
    Ok(file)
}

/// `value` as a cell of CSV.
fn text(value: &DataRef) -> String {
    let cell = |text: &str| match text.trim() {
        text if text.chars().all(char::is_alphanumeric) => text.to_owned(),
        text => format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " ")),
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
