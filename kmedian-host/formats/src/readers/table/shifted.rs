//! Tables without a header whose ends are the second and third columns, after a time, a layer or an id.
//!
//! Two columns of ends share many values, but hardly ever within a row. Small lengths may share them too, so
//! this alone only raises a doubt.

use foldhash::HashSet;

use crate::Warning;
use crate::draft::edges::Edges;
use crate::text::rows::{Row, column};

/// Columns of ends share at least this part of their values, unless the graph is large or has two sides.
const ENDS_OVERLAP: f64 = 0.3;
/// Fewer distinct values show nothing.
const FEW_VALUES: usize = 5;
/// Times go in steps of at least so many units, or are at least so large as seconds since 1970 have been
/// since 1980.
const TIME_STEP: u64 = 10;
const EPOCH_SECONDS: u64 = 315_000_000;

fn shared<T: std::hash::Hash + Eq>(sides: [HashSet<T>; 2]) -> f64 {
    sides[0].intersection(&sides[1]).count() as f64
        / sides[0].len().max(sides[1].len()).max(1) as f64
}

/// The share of the values of the richer of two `columns` that the other has too.
pub(super) fn overlap(data: &[&Row], columns: [usize; 2]) -> f64 {
    shared(columns.map(|at| column(data, at).collect()))
}

/// The overlap of the second and third columns, if they look more like ends than the first two do.
pub(super) fn later_ends(data: &[&Row]) -> Option<f64> {
    let own = overlap(data, [1, 2]);
    let is_rich = column(data, 2).collect::<HashSet<_>>().len() >= FEW_VALUES;
    let has_loops = data.iter().any(|row| row.get(1) == row.get(2));
    (is_rich && !has_loops && own >= ENDS_OVERLAP && own > 2.0 * overlap(data, [0, 1]))
        .then_some(own)
}

/// Whether such ends follow a column that rises as the times of a recording do.
pub(super) fn starts_with_time(data: &[&Row]) -> bool {
    let Some(mut times) = column(data, 0)
        .map(|cell| cell.parse().ok())
        .collect::<Option<Vec<u64>>>()
        .filter(|times| times.is_sorted())
    else {
        return false;
    };
    times.dedup();
    let step = times.array_windows().map(|[a, b]| b - a).fold(0, common_divisor);
    times.len() >= FEW_VALUES
        && (step >= TIME_STEP || times[0] >= EPOCH_SECONDS)
        && later_ends(data).is_some()
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// The warning if all the `edges`, and not only the first rows, overlap far less than the `later` ends did.
pub(super) fn doubt(edges: &Edges, later: f64) -> Option<Warning> {
    let own = shared([0, 1].map(|side| edges.ends.iter().map(|ends| ends[side]).collect()));
    let message = "took the edges' ends from the columns 1 and 2, but 2 and 3 look more like them; if the first is a time, a layer or an id, pass --columns 2,3";
    (later > 2.0 * own).then(|| Warning::new("ambiguous-ends", message))
}
