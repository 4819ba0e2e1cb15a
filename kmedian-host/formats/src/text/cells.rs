//! The words that tools write in a cell for yes, no and nothing, and what a run of cells shows.

use std::collections::HashSet;

use super::amount;

/// What a cell of a column of yes and no says. A blank one says no.
pub(crate) fn truth(cell: &str) -> Option<bool> {
    match &*cell.to_lowercase() {
        "true" | "t" | "yes" | "y" | "x" | "1" | "1.0" | "wahr" | "ja" | "vrai" | "oui" | "sí"
        | "si" | "sim" | "verdadero" | "vero" | "waar" | "да" | "истина" => Some(true),
        "false" | "f" | "no" | "n" | "" | "0" | "0.0" | "falsch" | "nein" | "faux" | "non"
        | "não" | "falso" | "nee" | "onwaar" | "нет" | "ложь" => Some(false),
        number => amount::value(number)
            .filter(|bit| [0.0, 1.0].contains(bit) && number.contains(['.', ',']))
            .map(|bit| bit == 1.0),
    }
}

/// Whether `cell` is blank, or a mark for a value that is not known.
pub(crate) fn is_unknown(cell: &str) -> bool {
    ["", "na", "nan", "n/a", "#n/a", "<na>", "null", "<null>", "none", "\\n", "-", "–", "—"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// Whether `cell`, in a cost table, says that there is no route.
pub(crate) fn is_no_route(cell: &str) -> bool {
    is_unknown(cell) || is_infinite(cell)
}

/// Whether `cell` says outright that there is no route.
pub(crate) fn is_infinite(cell: &str) -> bool {
    ["inf", "+inf", "infinity", "∞", "unreachable", "no route"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// Whether `cell` can stand in a cost table.
pub(crate) fn is_cost(cell: &str) -> bool {
    amount::is_number(cell) || is_no_route(cell)
}

/// Whether `cell` stands in for a number. Unlike [`is_unknown`], it takes infinity and no blank.
pub(crate) fn is_missing(cell: &str) -> bool {
    ["na", "nan", "n/a", "null", "none", "inf", "-inf", "infinity", "-"]
        .contains(&cell.to_lowercase().as_str())
}

/// Whether `cells` count from 0 or 1.
pub(crate) fn are_numbered<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let count_from = |first| cells.clone().zip(first..).all(|(cell, at)| cell.parse() == Ok(at));
    count_from(0) || count_from(1)
}

/// Whether no two of `cells` are the same.
pub(crate) fn are_distinct<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    cells.all(|cell| seen.insert(cell))
}
