//! The small and awkward problems of `kmhost plugins check`.

use kmedian_formats::draft::quantity::Quantity;

use crate::network::feature::Feature;
use crate::network::siting::Siting;
use crate::{Network, ReadOptions, Result};

/// A cost table has no more sites than this, which is above the greatest k of a large problem.
const MAX_SITES: u32 = 40;
/// One center covers all of some problems at this radius, and little of others.
const RADIUS: f64 = 1.5;

/// Each graph's description and edges.
pub(super) fn graphs() -> Vec<(&'static str, Vec<[u32; 2]>)> {
    vec![
        ("a single edge", vec![[0, 1]]),
        ("a star of 9 vertices", (1..9).map(|v| [0, v]).collect()),
        ("a path of 12 vertices", (1..12).map(|v| [v - 1, v]).collect()),
        ("a cycle of 10 vertices", (0..10).map(|v| [v, (v + 1) % 10]).collect()),
        ("a clique of 7 vertices", (0..7).flat_map(|u| (0..u).map(move |v| [u, v])).collect()),
        (
            "a graph of 120 vertices with hubs",
            (1..120).flat_map(|v| [[v / 3, v], [v * v % 11, v]]).collect(),
        ),
        ("a path of 600 vertices", (1..600).map(|v| [v - 1, v]).collect()),
    ]
}

/// A problem with `features`, on the graph of `ends` or on as many clients. The constraints go
/// against the hubs.
pub(super) fn network(ends: &[[u32; 2]], features: &[Feature]) -> Result<Network> {
    let has = |feature| features.contains(&feature);
    let count = ends.iter().flatten().max().map_or(0, |last| last + 1);
    let plain = if has(Feature::Costs) {
        costs(count, has(Feature::Components))
    } else if has(Feature::Points) {
        // Some lie on one line, and some at one place.
        let point = |at: u32| (at, f64::from(at / 2 % 17), f64::from(at / 8) * 0.5);
        Network::from_points((0..count).map(point), &ReadOptions::default())
    } else {
        graph(ends, count, has)
    }?;
    let (mut siting, sites) = (Siting::new(&plain), plain.in_label_order().count());
    if has(Feature::Demand) {
        siting.start_empty(Quantity::Demand);
        for client in 0..plain.clients().count() {
            siting.add(Quantity::Demand, &client.to_string(), (client % 3) as f64 * 2.5)?;
        }
    }
    if has(Feature::Candidates) {
        siting.start_candidates();
        (1..sites).step_by(2).try_for_each(|site| siting.add_candidate(&site.to_string()))?;
    }
    if has(Feature::Fixed) {
        siting.fix(&[((sites - 1) / 2 * 2).to_string()])?;
    }
    if has(Feature::Capacities) {
        // The least values of k then have no assignment.
        siting.start(Quantity::Capacity, f64::from(count) / 2.0 + 5.0);
    }
    if has(Feature::Rules) {
        // Dear sites are every third, and the limit allows few of them.
        siting.start_empty(Quantity::Opening);
        (0..sites).try_for_each(|site| {
            siting.add(Quantity::Opening, &site.to_string(), f64::from(site % 3 == 0) * 2.5)
        })?;
        siting.limit_spending(5.0);
    }
    let objective = features.iter().find_map(|feature| feature.objective());
    siting.finish()?.with_objective(objective.unwrap_or_default(), Some(RADIUS))
}

fn graph(ends: &[[u32; 2]], count: u32, has: impl Fn(Feature) -> bool) -> Result<Network> {
    let (mut rows, mut options) = (ends.to_vec(), ReadOptions::default());
    (options.weighted, options.all_components) =
        (Some(has(Feature::Lengths)), has(Feature::Components));
    if has(Feature::Components) {
        // A loop names a vertex that may have no edge.
        rows = rows.chunks(3).flat_map(|three| three.iter().take(2)).copied().collect();
        rows.extend((0..=count).map(|vertex| [vertex; 2]));
    }
    if has(Feature::Direction) {
        options = options.with_direction("from-centers")?;
        let back: Vec<_> = rows.iter().step_by(2).map(|&[u, v]| [v, u]).collect();
        let ring = (0..count).map(|vertex| [vertex, (vertex + 1) % count]);
        rows.extend(back.into_iter().chain(ring.filter(|_| !has(Feature::Components))));
    }
    let edge = |[u, v]: [u32; 2]| (u, v, f64::from((u + 2 * v) % 4) * 0.75);
    Network::from_edges_with(rows.into_iter().map(edge), &options)
}

/// Costs that tie, are zero, and are often beaten by a detour.
fn costs(clients: u32, has_gaps: bool) -> Result<Network> {
    let pair = move |client: u32, site: u32| match has_gaps && (client + site) % 3 == 2 {
        true => (client, site, f64::INFINITY),
        false => {
            (client, site, f64::from((client * client + 7 * site + client * site) % 11) * 0.75)
        }
    };
    let sites = 0..clients.min(MAX_SITES);
    Network::from_costs(sites.flat_map(|site| (0..clients).map(move |client| pair(client, site))))
}
