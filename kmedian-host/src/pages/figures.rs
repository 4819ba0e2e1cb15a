//! Numbers as a page shows them, alike in its tables and on its map.

use crate::output::sheet::Cell;

pub(super) fn number(value: f64) -> Cell {
    Cell::Number(value, if value.fract() == 0.0 { 0 } else { 2 })
}

/// `part` of `total`.
pub(super) fn percent(part: f64, total: f64) -> Cell {
    Cell::Number(100.0 * part / total, 1)
}
