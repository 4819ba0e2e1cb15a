//! What all tables have in common: finding the column that the user names, and saying so when
//! the choice was a guess.

use crate::message::error::{quoted, suggestion};
use crate::{Error, Result, Warning};

/// The most columns in a table: four times what a spreadsheet holds.
pub(crate) const MAX_COLUMNS: usize = 1 << 16;
/// A warning names at most this many other columns, so that it stays readable.
const RIVALS_SHOWN: usize = 6;

pub(crate) fn check_width(line: u64, width: usize) -> Result<()> {
    if width > MAX_COLUMNS {
        return Err(Error::at_line(line, format!("the row has more than {MAX_COLUMNS} columns")));
    }
    Ok(())
}

pub fn same_name(a: &str, b: &str) -> bool {
    a.trim_start_matches(['#', '%', ' ']).to_lowercase()
        == b.trim_start_matches(['#', '%', ' ']).to_lowercase()
}

/// The column that `flag` calls `wanted`: a header's name, or else a number from 1.
pub(crate) fn find(flag: &str, wanted: &str, titles: &[&str]) -> Result<usize> {
    let named = titles
        .iter()
        .position(|&title| title == wanted)
        .or_else(|| titles.iter().position(|title| same_name(title, wanted)));
    match (wanted.parse::<usize>(), named) {
        (Ok(0), None) => Err(Error::input(format!("{flag} counts from 1"))),
        (Ok(number @ 1..), _) if named.is_none() || number <= titles.len() => Ok(number - 1),
        (_, Some(column)) => Ok(column),
        _ if titles.is_empty() => Err(Error::input(format!(
            "no header has a column {}; give its number, from 1",
            quoted(wanted)
        ))),
        _ => Err(Error::input(format!(
            "there is no column {}; {}",
            quoted(wanted),
            suggestion(wanted, titles.iter().copied())
        ))),
    }
}

/// The same, where the table has `width` columns.
pub(crate) fn find_within(
    flag: &str,
    wanted: &str,
    titles: &[&str],
    width: usize,
) -> Result<usize> {
    match find(flag, wanted, titles)? {
        column if column < width => Ok(column),
        _ => Err(Error::input(format!("there is no column {}", quoted(wanted)))),
    }
}

/// What to call `column`: its title, or its number from 1 if the title would not find it.
pub(crate) fn name(titles: &[&str], column: usize) -> String {
    let title =
        titles.get(column).filter(|title| !title.is_empty() && !titles[..column].contains(title));
    title.map_or((column + 1).to_string(), |&title| title.to_owned())
}

/// What a column is chosen for.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Ends,
    Length,
    Demand,
    Client,
    Candidate,
    Point,
    Coordinates,
}

impl Role {
    /// The warning that `chosen` got this role although `rivals` could serve, if there are any.
    pub fn doubt(self, titles: &[&str], chosen: &[usize], rivals: &[usize]) -> Option<Warning> {
        let (code, what, flag) = match self {
            Self::Ends => ("ambiguous-ends", "the edges' ends", "--columns SOURCE,TARGET"),
            Self::Length => ("ambiguous-length", "the lengths", "--columns SOURCE,TARGET,LENGTH"),
            Self::Demand => ("ambiguous-demand", "the demand", "--demand-column"),
            Self::Client => ("ambiguous-label", "the clients' labels", "--label-column"),
            Self::Candidate => ("ambiguous-label", "the candidates' labels", "--label-column"),
            Self::Point => ("ambiguous-label", "the points' labels", "--label-column"),
            Self::Coordinates => ("ambiguous-coordinates", "the coordinates", "--columns X,Y"),
        };
        let list = |columns: &[usize], joint: &str| {
            let shown = columns.iter().take(RIVALS_SHOWN).map(|&at| quoted(&name(titles, at)));
            shown.collect::<Vec<_>>().join(joint)
        };
        let noun = if chosen.len() == 1 { "column" } else { "columns" };
        let (chosen, others) = (list(chosen, " and "), list(rivals, " or "));
        let message = format!(
            "took {what} from the {noun} {chosen}, but {others} could serve too; choose with {flag}"
        );
        (!rivals.is_empty()).then(|| Warning::new(code, message))
    }
}

/// How a warning about ignored directions ends.
pub const KEEP_DIRECTION: &str = "pass --direction to-centers or from-centers to follow them";

/// The warning that the column `title` gives edges a direction.
pub(crate) fn ignored_direction(title: &str) -> Warning {
    let message = format!("ignored the directions in {}; {KEEP_DIRECTION}", quoted(title));
    Warning::new("ignored-direction", message)
}
