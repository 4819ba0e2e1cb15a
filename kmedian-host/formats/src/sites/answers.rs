//! The answers of a method that ran elsewhere: a score for each vertex, or a set for each k. And the best
//! known values, which answers are held against.

use std::path::Path;

use super::table::SiteTable;
use crate::message::error::quoted;
use crate::text::amount::is_number;
use crate::text::columns::same_name;
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::{Error, Result, source};

/// The titles of the further columns, in the order of the fields of [`Stamp`].
const FURTHER: [&str; 3] = ["seed", "seconds", ALL_SECONDS];
/// The title of a column with the time that all the answers of a seed took together.
pub const ALL_SECONDS: &str = "all_seconds";

/// What a row says beside its answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stamp {
    /// Its line.
    pub line: u64,
    /// The seed that it was found with.
    pub seed: Option<u64>,
    /// The time that its set or its ranking took.
    pub seconds: Option<f64>,
    /// See [`ALL_SECONDS`].
    pub all_seconds: Option<f64>,
}

/// Shows `take` the label and the score in each row of `label,score`. `is_known` says whether the
/// graph has a label, which tells a header from data.
pub fn scores(
    path: &Path,
    is_known: &dyn Fn(&str) -> bool,
    take: &mut dyn FnMut(Stamp, &str, f64) -> Result<()>,
) -> Result<()> {
    each_pair(path, is_known, ("score", 1), &mut |Pair { stamp, label, number, separator }| {
        let fault = || Error::input(format!("the score {} is not a number", quoted(number)));
        take(stamp, label, float(number, separator).ok_or_else(fault)? + 0.0)
    })
}

/// Shows `take` the k and the label of each row of `k,label`.
pub fn sets(
    path: &Path,
    is_known: &dyn Fn(&str) -> bool,
    take: &mut dyn FnMut(Stamp, usize, &str) -> Result<()>,
) -> Result<()> {
    each_pair(path, is_known, ("k", 0), &mut |Pair { stamp, label, number, .. }| {
        take(stamp, k(number)?, label)
    })
}

/// Shows `take` each row of `network,k,value`. With a header, those may be any of the columns.
pub fn references(path: &Path, take: &mut dyn FnMut(&str, usize, f64) -> Result<()>) -> Result<()> {
    let mut read = || {
        let mut table = SiteTable::open(path, &|_| false, true, &[], None)?;
        let (titles, separator) = (table.titles(), table.separator);
        let named = ["network", "k", "value"]
            .map(|title| titles.iter().position(|own| same_name(own, title)));
        let [network, size, value] = match named {
            [Some(network), Some(size), Some(value)] => [network, size, value],
            [None | Some(0), None | Some(1), None | Some(2)] if table.usual_width() == 3 => {
                [0, 1, 2]
            }
            _ if table.sample.is_empty() => return Err(Error::input("there are no rows")),
            _ => return Err(Error::input("it needs the columns network, k and value")),
        };
        let width = titles.len().max(3);
        table.each_row(|row| {
            if row.width() > width {
                return Err(Error::input(format!(
                    "the row has {} cells, and not {width}",
                    row.width()
                )));
            }
            take(row.get(network), k(row.get(size))?, amount("value", row.get(value), separator)?)
        })
    };
    read().map_err(|error| error.within(source::display_name(path)))
}

fn k(cell: &str) -> Result<usize> {
    let k = cell.strip_suffix(".0").unwrap_or(cell).parse().ok().filter(|&k| k > 0);
    k.ok_or_else(|| Error::input(format!("k is {}, not a whole number from 1", quoted(cell))))
}

fn float(cell: &str, separator: Separator) -> Option<f64> {
    let has_decimal_comma = separator != Separator::Comma && cell.contains(',');
    let number: Option<f64> =
        if has_decimal_comma { cell.replace(',', ".").parse() } else { cell.parse() }.ok();
    number.filter(|number| !number.is_nan())
}

fn amount(title: &str, cell: &str, separator: Separator) -> Result<f64> {
    let amount = float(cell, separator).filter(|amount| (0.0..f64::INFINITY).contains(amount));
    amount
        .ok_or_else(|| Error::input(format!("the {title} {} is not a number from 0", quoted(cell))))
}

struct Pair<'a> {
    stamp: Stamp,
    label: &'a str,
    number: &'a str,
    separator: Separator,
}

/// Reads rows of a label and a number. The number is in the column called `title`, or else in the
/// `usual` one of the two. A header may name [further](FURTHER) columns.
fn each_pair(
    path: &Path,
    is_known: &dyn Fn(&str) -> bool,
    (title, usual): (&str, usize),
    take: &mut dyn FnMut(Pair) -> Result<()>,
) -> Result<()> {
    let is_label = |cell: &str| !cell.is_empty() && is_known(cell);
    let mut read = || {
        let mut table = SiteTable::open(path, &is_label, true, &[], None)?;
        // A header passes for data where a vertex is called as a column is.
        if table.header.is_none() {
            let is_header = |row: &&Row| {
                same_name(row.get(usual), title) || row.width() > 2 && !row.cells().any(is_number)
            };
            table.header = table.sample.first().filter(is_header).cloned();
        }
        let (titles, separator) = (table.titles(), table.separator);
        let further = FURTHER
            .map(|name| titles.iter().position(|own| titles.len() > 2 && same_name(own, name)));
        let mut own =
            Vec::from_iter((0..titles.len().max(2)).filter(|&at| !further.contains(&Some(at))));
        // pandas and R write row numbers first, without a title.
        if own.len() == 3 && titles[own[0]].is_empty() {
            own.remove(0);
        }
        let is_number_column =
            |&at: &usize| titles.get(at).is_some_and(|own| same_name(own, title));
        let at = own.iter().take(2).position(is_number_column).unwrap_or(usual);
        let (width, mut is_empty) = (titles.len().max(2), true);
        table.each_row(|row| {
            if own.len() != 2 || row.width() > width {
                return Err(Error::input(format!(
                    "the row has {} cells, but only a label and its {title} are read, and columns that a header calls seed and seconds",
                    row.width()
                )));
            }
            is_empty = false;
            let [seed, seconds, all_seconds] = further.map(|at| at.map(|at| row.get(at)).filter(|cell| !cell.is_empty()));
            let whole = |cell: &str| cell.strip_suffix(".0").unwrap_or(cell).parse().map_err(|_| Error::input(format!("the seed {} is not a whole number from 0", quoted(cell))));
            let time = |cell| amount("time", cell, separator);
            let stamp = Stamp { line: row.line, seed: seed.map(whole).transpose()?, seconds: seconds.map(time).transpose()?, all_seconds: all_seconds.map(time).transpose()? };
            take(Pair { stamp, label: row.get(own[1 - at]), number: row.get(own[at]), separator })
        })?;
        if is_empty { Err(Error::input("there are no rows")) } else { Ok(()) }
    };
    read().map_err(|error| error.within(source::display_name(path)))
}
