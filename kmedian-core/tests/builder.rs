//! Holds the builder's direction and components against their definitions.

use std::collections::{BTreeMap, BTreeSet};

use kmedian_core::graph::builder::{self, Built, Csr, Keep};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const COUNT: u32 = 30;

fn build(rows: &[(u32, u32, u8)], keep: Keep) -> Built {
    let (ends, lengths) = rows.iter().map(|&(u, v, length)| ([u, v], f64::from(length))).unzip();
    builder::build_with(COUNT as usize, ends, Some(lengths), keep)
}

/// The length of each entry of `csr`, by the input's numbers.
fn entries(csr: &Csr, origin: &[u32]) -> BTreeMap<(u32, u32), u8> {
    let graph = csr.graph();
    assert!(graph.vertices().all(|vertex| graph.neighbors(vertex).is_sorted_by(|a, b| a < b)));
    let from = |u| graph.edges(u).map(move |(v, length)| ((origin[u], origin[v]), length as u8));
    graph.vertices().flat_map(from).collect()
}

fn shortest(rows: impl Iterator<Item = (u32, u32, u8)>) -> BTreeMap<(u32, u32), u8> {
    let mut least = BTreeMap::new();
    for (u, v, length) in rows.filter(|row| row.0 != row.1) {
        least.entry((u, v)).and_modify(|old| *old = length.min(*old)).or_insert(length);
    }
    least
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn direction_and_components_are_kept_as_asked(rows in prop::collection::vec((0..COUNT, 0..COUNT, 0..9u8), 0..90), direction: bool, all_components: bool) {
        let keep = Keep { direction, all_components };
        let (written, turned) = (rows.iter().copied(), rows.iter().map(|&(u, v, length)| (v, u, length)));
        let mut lists = [shortest(written.clone().chain(turned.clone())), shortest(written), shortest(turned)];
        let ways = usize::from(direction);
        let mut reach: Vec<u32> = (0..COUNT).map(|vertex| 1 << vertex).collect();
        for _ in 0..COUNT {
            lists[ways].keys().for_each(|&(u, v)| reach[u as usize] |= reach[v as usize]);
        }
        let component = |u: u32| (0..COUNT).filter(|&v| reach[u as usize] == reach[v as usize]).collect::<BTreeSet<_>>();
        let components: BTreeSet<_> = (0..COUNT).map(component).collect();
        let largest = components.iter().rev().max_by_key(|members| members.len()).unwrap();
        let kept = if all_components { (0..COUNT).collect() } else { largest.clone() };
        let before = lists[ways].len();
        lists.iter_mut().for_each(|list| list.retain(|(u, v), _| kept.contains(u) && kept.contains(v)));

        let built = build(&rows, keep);
        prop_assert_eq!((built.origin.len(), built.origin.iter().copied().collect()), (kept.len(), kept));
        prop_assert_eq!(&entries(&built.csr, &built.origin), &lists[0]);
        let arcs = built.arcs.as_ref().map(|arcs| arcs.iter().map(|csr| entries(csr, &built.origin)).collect());
        prop_assert_eq!(arcs, direction.then(|| lists[1..].to_vec()));
        prop_assert_eq!(built.is_connected, !all_components || components.len() == 1);
        prop_assert_eq!(built.components + built.dropped.components, components.len());
        prop_assert_eq!(built.dropped.edges, (before - lists[ways].len()) / (2 - ways));
        prop_assert_eq!(built.dropped.loops + built.dropped.repeats + before / (2 - ways), rows.len());
        prop_assert_eq!(build(&rows.into_iter().rev().collect::<Vec<_>>(), keep).origin, built.origin);
    }
}

#[test]
fn a_long_one_way_ring_needs_no_deep_stack() {
    let count = 200_000;
    let ring = (0..count).map(|tail| [tail, (tail + 1) % count]).collect();
    let keep = Keep { direction: true, all_components: false };
    assert_eq!(builder::build_with(count as usize, ring, None, keep).origin.len(), count as usize);
}
