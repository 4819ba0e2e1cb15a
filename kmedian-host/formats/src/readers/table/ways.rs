//! The column that says which ways a row may be travelled, as OpenStreetMap, OSMnx, Gephi and GIS
//! tools write it.

use std::collections::HashSet;

use super::choice::Sample;
use crate::draft::edges::Edges;
use crate::draft::reading::Reading;
use crate::message::error::quoted;
use crate::text::cells::{is_unknown, truth};
use crate::text::names;

/// Whether a row runs from its source to its target, and whether it runs back.
pub(super) type Open = [bool; 2];

/// Only OSMnx writes this column, and it gives each way of a street a row.
pub(super) const LISTS_BOTH: &str = "reversed";

const FORWARD: Open = [true, false];
const BACKWARD: Open = [false, true];
const BOTH: Open = [true, true];

/// Whose letters a column has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    /// Yes is one way.
    OneWay,
    /// Yes is both ways.
    TwoWay,
    /// `F` is forward, `T` backward and `B` both, as in Geofabrik's and HERE's files.
    Letters,
    /// `FT` is forward, `TF` backward and `N` closed, as in ArcGIS.
    Esri,
    /// `Directed` or `Undirected`, as in Gephi. A blank is an arc.
    Kind,
}

pub(crate) struct Ways {
    pub column: usize,
    dialect: Dialect,
    /// Whether a two-way street may have a row for each way, with its own length, as in OSMnx.
    pub lists_both: bool,
}

impl Ways {
    /// The column of `table` that gives directions, if it has one.
    pub(super) fn find(table: &Sample, ends: [usize; 2], reading: &mut Reading) -> Option<Self> {
        let is_kind = |cell: &str| {
            ["directed", "undirected", "mutual"].iter().any(|kind| cell.eq_ignore_ascii_case(kind))
        };
        let title = |column: usize| table.titles.get(column).copied().unwrap_or_default();
        let lists_both = table.titles.contains(&LISTS_BOTH);
        for column in table.filled().into_iter().filter(|column| !ends.contains(column)) {
            let (name, cells) = (names::folded(title(column)), table.cells(column));
            let has = |marks: &[&str]| cells.clone().any(|cell| marks.contains(&cell));
            let dialect = match &*name {
                _ if cells.clone().all(|cell| cell.is_empty() || is_kind(cell)) => Dialect::Kind,
                "twoway" | "bidirectional" => Dialect::TwoWay,
                "directed" => Dialect::OneWay,
                _ if !names::is_direction(&name) || names::forward_of(&name).is_some() => continue,
                _ if has(&["FT", "TF", "ft", "tf"]) => Dialect::Esri,
                _ if has(&["B"]) => Dialect::Letters,
                _ => Dialect::OneWay,
            };
            let ways = Self { column, dialect, lists_both };
            // A column of this name may as well hold the points of the compass.
            if name == "direction" && cells.clone().any(|cell| ways.read(cell).is_err()) {
                let message = format!(
                    "the column {} does not say forward, backward or both, so each row is one arc",
                    quoted(title(column))
                );
                reading.warn("unknown-directions", message);
                continue;
            }
            if dialect == Dialect::OneWay && has(&["T", "F"]) {
                let message = format!(
                    "took T and F in the column {} for true and false; if they are directions, write TF and FT",
                    quoted(title(column))
                );
                reading.warn("ambiguous-directions", message);
            }
            return Some(ways);
        }
        None
    }

    pub fn read(&self, cell: &str) -> Result<Open, String> {
        let unknown = || {
            format!(
                "the direction {} is not known; write yes, no, or -1 for backward",
                quoted(cell)
            )
        };
        Ok(match (self.dialect, &*cell.to_lowercase()) {
            (Dialect::Letters, "f") | (Dialect::Kind, "") => FORWARD,
            (Dialect::Letters, "t") => BACKWARD,
            (Dialect::Letters | Dialect::Esri, "n") => [false, false],
            (Dialect::Letters | Dialect::Esri, "b") => BOTH,
            (_, "ft" | "forward" | "directed" | "oneway" | "one-way" | "ab") => FORWARD,
            (_, "tf" | "-1" | "-1.0" | "backward" | "reverse" | "reversed" | "ba") => BACKWARD,
            (_, "both" | "undirected" | "mutual" | "twoway" | "two-way" | "2") => BOTH,
            (_, "reversible" | "alternating" | "unknown") => BOTH,
            // OSMnx lists the values of the ways that it has merged into one arc.
            (_, list) if list.starts_with('[') => FORWARD,
            (dialect, word) => {
                let is_yes = truth(word).or(is_unknown(word).then_some(false));
                if is_yes.ok_or_else(unknown)? == (dialect == Dialect::TwoWay) {
                    BOTH
                } else {
                    FORWARD
                }
            }
        })
    }
}

/// Takes back each way back that has a two-way row of its own.
pub(super) fn drop_listed_returns(edges: &mut Edges) {
    let (ends, Some(returns)) = (&edges.ends, &mut edges.returns) else { return };
    let listed: HashSet<[u32; 2]> = returns.iter().map(|&(at, _)| ends[at]).collect();
    returns.retain(|&(at, _)| !listed.contains(&[ends[at][1], ends[at][0]]));
}
