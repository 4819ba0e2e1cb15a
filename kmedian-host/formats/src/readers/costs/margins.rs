//! The margins of a cost table: a row or a column of totals, capacities or the like, which is no client or site.

use foldhash::HashMap;

use crate::Warning;
use crate::draft::edges::{Edges, Id};
use crate::draft::input::Draft;
use crate::message::error::quoted;
use crate::text::names;

const TOTALS: &str = "total totals grandtotal all sum summe gesamt gesamtergebnis average avg mean min max minimum maximum";
const AMOUNTS: &str =
    "capacity capacities supply demand fixedcost fixedcosts openingcost kapazität";
/// What each side of a table is, by its place in an edge.
const SIDES: [[&str; 2]; 2] = [["row", "client"], ["column", "site"]];
/// A margin may be rounded by this share.
const ROUNDING: f64 = 0.002;
/// At most this many suspects on each side are looked into.
const MAX_SUSPECTS: usize = 8;

/// `what` is such as `the row "Total" as a client`.
pub(super) fn doubt(what: &str) -> Warning {
    Warning::new(
        "possible-totals",
        format!(
            "took {what}; if it is none, delete it, or name a column of demand with --demand-column"
        ),
    )
}

fn is_among(list: &str, label: &str) -> bool {
    let folded = names::folded(label);
    list.split(' ').any(|known| known == folded)
}

/// Leaves out a client or a site that both its name and its costs show to be a margin. One sign alone gets a
/// warning.
pub(super) fn settle(graph: &mut Draft) {
    let is_suspect = |label: &str| is_among(TOTALS, label) || is_among(AMOUNTS, label);
    let named: Vec<Id> = graph.edges.named(is_suspect).take(MAX_SUSPECTS).collect();
    let mut dropped = Vec::new();
    for (side, [line, role]) in SIDES.into_iter().enumerate() {
        let last =
            graph.edges.ends.last().map(|ends| ends[side]).filter(|last| !named.contains(last));
        for &id in named
            .iter()
            .filter(|&&id| graph.edges.ends.iter().any(|ends| ends[side] == id))
            .chain(&last)
        {
            let label = graph.edges.label(id);
            let is_total = is_among(TOTALS, &label);
            if !sums_up(&graph.edges, side, id, &named, is_total) {
                graph.reading.notes.extend(
                    named
                        .contains(&id)
                        .then(|| doubt(&format!("the {line} {} as a {role}", quoted(&label)))),
                );
            } else if is_total {
                graph.reading.warn(
                    "skipped-totals",
                    format!("skipped the {line} {}, which sums up the others", quoted(&label)),
                );
                dropped.push((side, id));
            } else {
                graph.reading.notes.push(doubt(&format!(
                    "the {line} {} as a {role}, though it is the sum of the others",
                    quoted(&label)
                )));
            }
        }
    }
    for (side, id) in dropped {
        let label = graph.edges.label(id);
        graph.edges.retain(|ends| ends[side] != id);
        graph
            .carried
            .iter_mut()
            .filter(|_| side == 0)
            .for_each(|carried| _ = carried.values.shift_remove(&label));
    }
}

/// Whether each cost of `id` on `side` is the sum of the others in its line, leaving out those that are
/// `named` as margins. If it `is_total` by name, their mean, least or greatest will do too.
fn sums_up(edges: &Edges, side: usize, id: Id, named: &[Id], is_total: bool) -> bool {
    let costs = || {
        edges
            .ends
            .iter()
            .zip(edges.lengths.iter().flatten().copied())
            .filter(|(_, cost)| cost.is_finite())
    };
    let own = || {
        costs()
            .filter(|(ends, _)| ends[side] == id && !named.contains(&ends[1 - side]))
            .map(|(ends, cost)| (ends[1 - side], cost))
    };
    let fits = |lines: HashMap<Id, f64>, is_wanted: &dyn Fn(Id) -> bool| {
        let mut others = HashMap::<Id, Vec<f64>>::default();
        for (ends, cost) in costs().filter(|(ends, _)| {
            is_wanted(ends[1 - side]) && ends[side] != id && !named.contains(&ends[side])
        }) {
            others.entry(ends[1 - side]).or_default().push(cost);
        }
        let figures: [fn(&[f64]) -> f64; 4] = [
            |all| all.iter().sum(),
            |all| all.iter().sum::<f64>() / all.len() as f64,
            |all| all.iter().copied().fold(f64::INFINITY, f64::min),
            |all| all.iter().copied().fold(0.0, f64::max),
        ];
        let (figures, least) = if is_total { (&figures[..], 2) } else { (&figures[..1], 3) };
        let agrees = |figure: &fn(&[f64]) -> f64| {
            lines.iter().all(|(line, &cost)| {
                others.get(line).is_some_and(|all| {
                    all.len() >= least
                        && cost > 0.0
                        && (figure(all) - cost).abs() <= ROUNDING * cost
                })
            })
        };
        figures.iter().any(agrees)
    };
    // One line rules nearly every table out, at the cost of a scan.
    let Some(first) =
        own().next().filter(|&first| fits([first].into_iter().collect(), &|line| line == first.0))
    else {
        return false;
    };
    own().any(|(line, _)| line != first.0) && fits(own().collect(), &|_| true)
}
