//! A cost table between the same places, of which tools leave out the diagonal or one half.

use foldhash::{HashMap, HashSet};

use crate::draft::edges::{Edges, Id};
use crate::draft::input::Draft;
use crate::message::words::count;

/// Fewer places may share their names by chance.
const FEW_PLACES: usize = 3;
/// A half table has a cost above 0 for at least this share of its pairs.
const FULL_SHARE: f64 = 0.9;

/// Fills in what such a table implies, unless it says `inf` somewhere, and so knows how to say no.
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
    let mut places: Vec<Id> = clients.union(&sites).copied().collect();
    if places.len() >= FEW_PLACES
        && shared.len() + 2 >= places.len()
        && is_half(edges, places.len(), shared.len())
    {
        mirror(edges);
        reading.warn("half-matrix", "only one triangle of the table has costs, so each counts both ways; write inf where there is no route");
        shared = std::mem::take(&mut places);
    } else if shared.len() < FEW_PLACES || shared.len() < clients.len().min(sites.len()) {
        return;
    }
    if !costs(edges).any(|([client, site], _)| client == site) {
        shared.sort_unstable();
        shared.iter().for_each(|&place| edges.push([place, place], 0.0));
        let message = format!(
            "took the cost from each of {} to itself as 0, as the table has none; write inf if there is no such route",
            count(shared.len(), "place")
        );
        reading.warn("missing-diagonal", message);
    }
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

/// Whether the costs above 0 fill one triangle: in some order of the places, they all lead forward.
fn is_half(edges: &Edges, places: usize, shared: usize) -> bool {
    let positive = || {
        costs(edges)
            .filter(|&([client, site], cost)| client != site && cost > 0.0)
            .map(|(ends, _)| ends)
    };
    let (pairs, found) = (places * (places - 1) / 2, positive().count());
    if found > pairs || (found as f64) < FULL_SHARE * pairs as f64 || shared < 2 {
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
