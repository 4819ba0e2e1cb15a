//! Tables that can be read as edges, but that more likely hold something else.

use std::collections::HashSet;

use super::choice::Sample;
use crate::draft::edges::Edges;
use crate::text::amount::{self, is_number};
use crate::text::cells::is_cost;
use crate::text::{names, roles};
use crate::{Error, Result, Warning};

const COSTS: &str = "this looks like a table of costs from its rows to its columns; pass \
                     --input-format costs to read it as one, or --columns to read an edge from \
                     each row";
const POINTS: &str = "this looks like a table of points, but each row was read as an edge; pass \
                      --input-format points, or name the edges' ends with --columns";
const BARE_COSTS: &str = "each row was read as an edge, but the columns look alike, as in a table \
                          of costs; pass --input-format costs, or name the edges' ends with \
                          --columns";
const LONG_COSTS: &str = "this looks like a table of costs from clients to sites, but it was read \
                          as edges, so a path may pass through other clients; pass --input-format \
                          costs, or --input-format edgelist if that is intended";
/// Rows that join this share of all pairs are a cost table, if there are [`FEW_PAIRS`] at least.
const DENSE_SHARE: f64 = 0.9;
/// Fewer rows are dense by chance.
const FEW_PAIRS: usize = 6;
/// A longer table of costs shows itself by the loops, repeats and components that are dropped.
const BARE_COST_ROWS: usize = 100;

/// Whether `table` has only numbers, of one range in all columns, that do not number vertices.
fn has_bare_costs(table: &Sample) -> bool {
    let is_index = |&at: &usize| table.titles.get(at).is_some_and(|title| names::is_index(title));
    if !(2..=BARE_COST_ROWS).contains(&table.data.len())
        || table.named_ends().is_some()
        || !names::lengths(table.titles).is_empty()
    {
        return false;
    }
    let numbers = |at| table.cells(at).map(amount::value).collect::<Option<Vec<f64>>>();
    let columns: Option<Vec<_>> =
        table.filled().into_iter().filter(|at| !is_index(at)).map(numbers).collect();
    let Some(columns) = columns.filter(|columns| columns.len() > 2) else { return false };
    let [mut ends, mut rest] = [columns[..2].concat(), columns[2..].concat()];
    ends.sort_by(f64::total_cmp);
    rest.sort_by(f64::total_cmp);
    let spans_half = |a: &[f64], b: &[f64]| {
        let range = a[0]..=a[a.len() - 1];
        2 * b.iter().filter(|&value| range.contains(value)).count() >= b.len()
    };
    let is_numbering = ends[0] <= 1.0 && ends.array_windows().all(|[a, b]| a == b || a + 1.0 == *b);
    !is_numbering && spans_half(&ends, &rest) && spans_half(&rest, &ends)
}

/// The warning that `edges` join nearly every source to every target. If the header `names_roles`,
/// it is enough that no source is a target, or that a place has a row to itself.
pub(super) fn long_costs(edges: &Edges, names_roles: bool) -> Option<Warning> {
    let rows = edges.ends.len();
    let mut sides: [HashSet<u32, foldhash::fast::RandomState>; 2] = Default::default();
    for &[source, target] in &edges.ends {
        sides[0].insert(source);
        sides[1].insert(target);
        if !names_roles && sides[0].len() * sides[1].len() > 2 * rows {
            return None;
        }
    }
    let shared = sides[0].intersection(&sides[1]).count();
    let pairs = sides[0].len() * sides[1].len() - shared;
    let loops = edges.ends.iter().filter(|[source, target]| source == target).count();
    let is_dense = rows as f64 >= DENSE_SHARE * pairs as f64
        && (rows >= FEW_PAIRS || (shared == 0 && rows > 3))
        && sides.iter().all(|side| side.len() > 1);
    let is_likely = is_dense || (names_roles && (shared == 0 || 2 * loops > shared));
    is_likely.then(|| Warning::new("possible-costs", LONG_COSTS))
}

/// Whether `table` has no header, and each row is a new name and then only costs.
fn has_named_costs(table: &Sample) -> bool {
    table.titles.is_empty()
        && table.width > 2
        && table.data.len() > 1
        && table.is_unique(0)
        && !table.cells(0).any(is_number)
        && table.data.iter().all(|row| row.cells().skip(1).all(is_cost))
}

/// Refuses or doubts a `table` whose ends have no names, if it looks like points or costs.
pub(super) fn check(table: &Sample) -> Result<Option<Warning>> {
    let is_bare = || has_bare_costs(table) || has_named_costs(table);
    let bare = || is_bare().then(|| Warning::new("possible-costs", BARE_COSTS));
    Ok(check_header(table)?.or_else(bare))
}

fn check_header(table: &Sample) -> Result<Option<Warning>> {
    let Some((corner, sites)) = table.titles.split_first().filter(|_| table.named_ends().is_none())
    else {
        return Ok(None);
    };
    // A point has one pair of coordinates, and its id is not among the values of another column.
    let (coordinates, others): (Vec<usize>, Vec<usize>) =
        table.filled().into_iter().partition(|&column| table.is_coordinate(column));
    let names =
        |column| table.cells(column).filter(|cell| !is_number(cell)).collect::<HashSet<_>>();
    let is_bare_pair = table.titles.iter().filter(|title| names::is_coordinate(title)).count() == 2
        && [roles::axes(table.titles), roles::degrees(table.titles)]
            .iter()
            .any(|[x, y]| x.len() == 1 && y.len() == 1)
        && table.titles.len() > 2
        && table.is_unique(0);
    if (coordinates.len() == 2 || is_bare_pair)
        && others.array_windows().all(|&[a, b]| names(a).is_disjoint(&names(b)))
    {
        return Ok(Some(Warning::new("possible-points", POINTS)));
    }
    let is_grid = sites.len() > 1
        && table.data.len() > 1
        && names::lengths(sites).len() != 1
        && table.is_unique(0)
        && table.data.iter().all(|row| row.cells().skip(1).all(is_cost));
    let names_rows = !table.cells(0).any(is_number);
    let stems: HashSet<&str> =
        sites.iter().map(|site| site.trim_end_matches(char::is_numeric)).collect();
    // As in S1, S2, S3, unless those are the names that a tool gives to any columns.
    let is_default =
        |stem: &&str| ["", "v", "x", "var", "col", "column"].contains(&&*names::folded(stem));
    let is_series = stems.len() == 1 && !stems.iter().any(is_default);
    let has_numbered_sites = corner.is_empty()
        && sites.iter().all(|site| is_number(site))
        && sites.first() != Some(&"0");
    if is_grid && names_rows && corner.is_empty() && (sites.len() > 2 || is_series) {
        return Err(Error::input(COSTS));
    }
    let is_likely = is_grid
        && (names_rows
            || is_series
            || roles::is_client(corner)
            || (has_numbered_sites && sites.len() > 2));
    Ok(is_likely.then(|| Warning::new("possible-costs", COSTS)))
}
