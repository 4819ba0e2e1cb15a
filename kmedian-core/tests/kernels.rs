//! Holds each fast kernel against its plain twin on seeded random problems.

use std::collections::{BTreeMap, BTreeSet};

use kmedian_core::Vertex;
use kmedian_core::baseline::{Allowance, MAX_RELATIVE_ERROR, baseline, distribution};
use kmedian_core::graph::{builder, core_numbers};
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::problem::{score, sets};
use kmedian_core::reference::{self, Instance};
use kmedian_core::search::sample;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn builder_keeps_the_shortest_edges_of_the_largest_component(
        rows in prop::collection::vec((0..30u32, 0..30u32, 0..5u8), 1..60),
    ) {
        let mut shortest = BTreeMap::new();
        let mut component: Vec<u32> = (0..30).collect();
        for &(u, v, length) in rows.iter().filter(|(u, v, _)| u != v) {
            let least = shortest.entry((u.min(v), u.max(v))).or_insert(length);
            *least = length.min(*least);
            let (a, b) = (component[u as usize], component[v as usize]);
            component.iter_mut().filter(|root| **root == a.max(b)).for_each(|root| *root = a.min(b));
        }
        let size = |root: &u32| component.iter().filter(|other| *other == root).count();
        let largest = (0..30).rev().max_by_key(size).unwrap();
        let distinct = shortest.len();
        shortest.retain(|&(u, _), _| component[u as usize] == largest);

        let edges = rows.iter().map(|&(u, v, _)| [u, v]).collect();
        let built = builder::build(30, edges, Some(rows.iter().map(|row| f64::from(row.2)).collect()));
        let graph = built.csr.graph();
        let mut found = BTreeMap::new();
        for vertex in graph.vertices() {
            prop_assert!(graph.neighbors(vertex).is_sorted());
            for (other, length) in graph.edges(vertex) {
                let (u, v) = (built.origin[vertex], built.origin[other]);
                found.insert((u.min(v), u.max(v)), length as u8);
            }
        }
        prop_assert_eq!(graph.edge_count(), shortest.len());
        prop_assert_eq!(found, shortest);
        prop_assert_eq!(built.dropped.vertices, 30 - size(&largest));
        prop_assert_eq!(built.dropped.components + 1, component.iter().collect::<BTreeSet<_>>().len());
        prop_assert_eq!(built.dropped.loops + built.dropped.repeats + distinct, rows.len());
    }

    #[test]
    fn scorer_matches_the_definition(seed: u64, count in 2..150u32) {
        let instance = Instance::constrained(seed, count);
        let (problem, ranking, ks) = (instance.problem(), instance.random_ranking(seed), instance.ks(12));
        let sets: Vec<&[Vertex]> = ks.iter().map(|&k| &ranking[..k]).collect();
        let expected: Vec<f64> = sets.iter().map(|set| reference::farness(problem, set)).collect();
        prop_assert_eq!(&score::rankings(problem, &[&ranking], &ks)[0], &expected);
        prop_assert_eq!(&score::sets(problem, &sets), &expected);
    }

    #[test]
    fn rankings_are_scored_together_as_alone(seed: u64, count in 2..400u32, number in 1..11u64) {
        let instance = Instance::plain(seed, count);
        let ks: Vec<usize> = instance.ks(40).into_iter().filter(|k| !(seed as usize ^ k).is_multiple_of(3)).collect();
        let rankings: Vec<Vec<Vertex>> = (0..number).map(|at| instance.random_ranking(at).into_iter().take(44 - 4 * at as usize).collect()).collect();
        let scores = score::rankings(instance.problem(), &rankings.iter().map(Vec::as_slice).collect::<Vec<_>>(), &ks);
        for (ranking, scores) in rankings.iter().zip(scores) {
            let prefixes = ks.iter().filter_map(|&k| ranking.get(..k));
            prop_assert_eq!(scores, prefixes.map(|set| reference::farness(instance.problem(), set)).collect::<Vec<_>>());
        }
    }

    #[test]
    fn assignment_knows_the_two_nearest_centers(seed: u64, count in 3..60u32) {
        let instance = Instance::constrained(seed, count);
        let (problem, mut centers) = (instance.problem(), instance.random_ranking(seed));
        centers.truncate(14);
        let mut assignment = Assignment::new(problem, &centers[..centers.len().div_ceil(2).max(centers.len() - 1)]);
        centers.drain(..(seed as usize % 4).min(centers.len() - 1));
        let counts_hops = problem.metric().shape().counts_hops;
        if counts_hops {
            assignment.shells(&[]);
        }
        assignment.change_to(&centers);
        for &center in centers.iter().filter(|_| counts_hops) {
            let own = problem.graph().vertices().filter(|&vertex| assignment.owners()[vertex] == center);
            let mut hops: Vec<usize> = own.map(|vertex| assignment.distances()[vertex] as usize).collect();
            hops.sort_unstable();
            let shells: Vec<u32> = hops.chunk_by(|a, b| a == b).map(|shell| shell.len() as u32).collect();
            prop_assert_eq!(assignment.shells(&[center])[0], shells);
        }
        let rows: Vec<Vec<f64>> = centers.iter().map(|&center| reference::distances(problem.graph(), &[center])).collect();
        let second = assignment.second_distances();
        for vertex in problem.graph().vertices() {
            let mut sorted: Vec<f64> = rows.iter().map(|row| row[vertex]).chain([f64::INFINITY]).collect();
            sorted.sort_by(f64::total_cmp);
            let owner = centers.iter().position(|&center| center == assignment.owners()[vertex]).unwrap();
            prop_assert_eq!([assignment.distances()[vertex], rows[owner][vertex], second[vertex]], [sorted[0], sorted[0], sorted[1]]);
        }
    }

    #[test]
    fn core_numbers_match_plain_peeling(seed: u64, count in 2..60u32) {
        let instance = Instance::plain(seed, count);
        let graph = instance.problem().graph();
        prop_assert_eq!(core_numbers(graph), reference::core_numbers(graph));
    }

    #[test]
    fn enumeration_tallies_every_set(seed: u64, count in 2..12u32, pick: usize) {
        let instance = Instance { demand: None, candidates: None, fixed: Vec::new(), ..Instance::constrained(seed, count) };
        let (problem, k) = (instance.problem(), 1 + pick % count as usize);
        let (tally, mut all) = (distribution::enumerate(problem, k, &|_| ()).unwrap(), Vec::new());
        sets::for_each_set(problem, k, |set| all.push(reference::farness(problem, set)));
        all.sort_by(f64::total_cmp);
        let bins = tally.counts.iter().enumerate().flat_map(|(bin, &sets)| std::iter::repeat_n(bin, sets as usize));
        prop_assert!(bins.eq(all.iter().map(|farness| (farness / tally.width) as usize)));
        prop_assert_eq!([tally.least.0, problem.farness(&tally.least.1), tally.most, tally.sums[0]], [all[0], all[0], all[all.len() - 1], all.iter().sum()]);
    }

    #[test]
    fn a_tour_visits_every_vertex_once(seed: u64, count in 2..60u32) {
        let instance = Instance::constrained(seed, count);
        let graph = instance.problem().graph();
        let mut tour = sample::tour(instance.problem(), &instance.random_ranking(seed)[..1]);
        tour.sort();
        prop_assert!(tour.into_iter().eq(graph.vertices()));
    }

    #[test]
    fn exact_baseline_is_the_mean_over_all_sets(seed: u64, count in 2..10u32) {
        let instance = Instance::constrained(seed, count);
        let (problem, ks) = (instance.problem(), instance.ks(10));
        for (&k, found) in ks.iter().zip(baseline(problem, &ks, seed, Default::default()).unwrap()) {
            let mut averages = Vec::new();
            sets::for_each_set(problem, k, |set| {
                let outside: f64 = problem.graph().vertices().filter(|v| !set.contains(v)).map(|v| problem.demand(v)).sum();
                averages.push(if outside > 0.0 { reference::farness(problem, set) / outside } else { 0.0 });
            });
            let mean = averages.iter().sum::<f64>() / averages.len() as f64;
            prop_assert!(found.exact && (found.average_distance - mean).abs() < 1e-9, "k {k}: {found:?}, not {mean}");
        }
    }
}

/// The oracle is the paper's way: score many random sets.
#[test]
fn sampled_baseline_agrees_with_sampled_sets() {
    const DRAWS: u64 = 1500;
    for seed in 0..12 {
        let instance = Instance::constrained(seed, 1200);
        let (problem, ks) = (instance.problem(), [2, 10, 50]);
        let rankings: Vec<_> = (0..DRAWS).map(|draw| instance.random_ranking(draw)).collect();
        for (k, found) in ks.into_iter().zip(
            baseline(problem, &ks, seed, Allowance { exact_work: 0, ..Allowance::default() })
                .unwrap(),
        ) {
            let average = |ranking: &Vec<Vertex>| {
                problem.average_distance(problem.farness(&ranking[..k]), &ranking[..k])
            };
            let averages: Vec<f64> = rankings.iter().map(average).collect();
            let mean = averages.iter().sum::<f64>() / DRAWS as f64;
            let variance = averages.iter().map(|average| (average - mean).powi(2)).sum::<f64>()
                / (DRAWS * DRAWS) as f64;
            let allowed = 4.0 * (variance + found.std_error.powi(2)).sqrt() + 2e-3 * mean;
            assert!(
                (found.average_distance - mean).abs() <= allowed,
                "seed {seed}, k {k}: {found:?}, not {mean}"
            );
            assert!(found.std_error <= MAX_RELATIVE_ERROR * found.average_distance);
        }
    }
}
