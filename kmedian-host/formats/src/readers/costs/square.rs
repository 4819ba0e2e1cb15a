//! A cost table between the same places, of which tools leave out the diagonal or one half.

use foldhash::{HashMap, HashSet};

use crate::draft::edges::{Edges, Id};
use crate::draft::input::Draft;
use crate::draft::labels::NUMBER_LIMIT;
use crate::message::words::count;

/// Fewer places may share their names by chance.
const FEW_PLACES: usize = 3;

/// Fills in what such a table leaves out, where its pattern is too exact to be chance. A table that says `inf`
/// somewhere knows how to say no, and is left as it is.
pub(super) fn settle(graph: &mut Draft) {
    let Draft { edges, reading, amounts, .. } = graph;
    let Some(&[client, site]) = edges.ends.first() else { return };
    if amounts.has_infinity || !edges.ends.iter().any(|ends| ends[0] == site || ends[1] == client) {
        return;
    }
    let [clients, sites] = [0, 1].map(|side| {
        let runs = edges.ends.chunk_by(|a, b| a[side] == b[side]);
        runs.map(|run| run[0][side]).collect::<HashSet<Id>>()
    });
    let mut shared: Vec<Id> = clients.intersection(&sites).copied().collect();
    let mut is_full = costs(edges).count() + shared.len() == clients.len() * sites.len();
    // A list of each pair once lacks the last place among its clients, and the first among its sites.
    let is_list =
        shared.len() >= 2 && [&clients, &sites].iter().all(|side| side.len() == shared.len() + 1);
    let places: Vec<Id> = clients.union(&sites).copied().collect();
    if (is_list || clients == sites) && is_half(edges, &places) {
        mirror(edges);
        let message = "only one triangle of the table has costs, so each counts both ways; write inf where there is no route";
        reading.warn("half-matrix", message);
        (shared, is_full) = (places, true);
    } else if shared.len() < FEW_PLACES.max(clients.len().min(sites.len())) {
        return;
    }
    if costs(edges).any(|([client, site], _)| client == site) {
        return;
    }
    let places = count(shared.len(), "place");
    let message = if is_full {
        shared.sort_unstable();
        shared.iter().for_each(|&place| edges.push([place, place], 0.0));
        format!(
            "took the cost from each of {places} to itself as 0, as the table lacks just those; write inf if there is no such route"
        )
    } else {
        format!(
            "none of {places} has a cost to itself, so a center does not serve its own; if it does, add those costs as 0"
        )
    };
    reading.warn("missing-diagonal", message);
}

/// The pairs that have a route.
fn costs(edges: &Edges) -> impl Iterator<Item = ([Id; 2], f64)> {
    edges
        .ends
        .iter()
        .copied()
        .zip(edges.lengths.iter().flatten().copied())
        .filter(|(_, cost)| cost.is_finite())
}

/// Whether the costs above 0 fill one triangle exactly: in some order of the `places`, they all lead forward.
fn is_half(edges: &Edges, places: &[Id]) -> bool {
    let positive = || costs(edges).filter(|&(_, cost)| cost > 0.0).map(|(ends, _)| ends);
    let (size, has_names) = (places.len(), places.iter().all(|&place| place >= NUMBER_LIMIT));
    // Three gaps among numbered places may be chance, unless zeros fill them.
    let is_telling = size > FEW_PLACES
        || size == FEW_PLACES && (has_names || costs(edges).count() == size * size);
    if !is_telling || positive().count() != size * (size - 1) / 2 {
        return false;
    }
    let mut lead = HashMap::<Id, i64>::default();
    for [client, site] in positive() {
        *lead.entry(client).or_default() += 1;
        *lead.entry(site).or_default() -= 1;
    }
    positive().all(|[client, site]| lead[&client] > lead[&site])
}

/// Gives each pair its cost both ways. The zeros that fill the other triangle are no costs.
fn mirror(edges: &mut Edges) {
    let mut greatest = indexmap::IndexMap::<[Id; 2], f64, foldhash::fast::RandomState>::default();
    for ([a, b], cost) in costs(edges) {
        let known = greatest.entry([a.min(b), a.max(b)]).or_default();
        *known = known.max(cost);
    }
    edges.retain(|_| false);
    for ([a, b], cost) in greatest {
        edges.push([a, b], cost);
        if a != b {
            edges.push([b, a], cost);
        }
    }
}
