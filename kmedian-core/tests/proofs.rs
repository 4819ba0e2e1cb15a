//! Holds gains, tables, bounds and exact answers against brute force on seeded random problems.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use kmedian_core::lagrangian::{Aim, Incumbent, Solver, Task};
use kmedian_core::problem::dominance::Reduced;
use kmedian_core::reference::{self, Instance};
use kmedian_core::search::gains::GainCounter;
use kmedian_core::search::median::median;
use kmedian_core::search::neighbors;
use kmedian_core::search::table::{Reach, Searchable, Span, Table};
use kmedian_core::{Problem, Vertex, support};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

/// A plain problem, one with quarters, or one with lengths that no decimals can write.
fn any_instance(seed: u64, count: u32) -> Instance {
    match seed % 3 {
        0 => Instance::plain(seed, count),
        1 => Instance::constrained(seed, count),
        _ => {
            let edges = reference::random_edges(seed, count);
            let lengths =
                edges.iter().map(|[u, v]| f64::from(1 + (u * 7 + v * 3) % 11).sqrt()).collect();
            Instance::from_edges(edges, Some(lengths))
        }
    }
}

/// A problem whose amounts are tiny, huge, far apart, or closer than a proof's tolerance.
fn extreme_instance(seed: u64, count: u32) -> Instance {
    let rng = &mut support::rng(seed, 9);
    let mut amounts = |count: usize, exponents: &[i32]| -> Vec<f64> {
        let scale = 10f64.powi(exponents[rng.random_range(0..exponents.len())]);
        let kind = rng.random_range(0..5);
        let amount = |at| match kind {
            0 => 1.0 + 1e-11 * rng.random::<f64>(),
            1 if at == 0 => 1e15,
            2 => 10f64.powi(rng.random_range(0..20)),
            3 => f64::from(rng.random_range(1..30)) / 10.0,
            _ => f64::from(rng.random_range(1..9)),
        };
        (0..count).map(amount).map(|amount| amount * scale).collect()
    };
    let edges = reference::random_edges(seed, count);
    let lengths = amounts(edges.len(), &[-300, -150, 0, 0, 80]);
    let demand =
        amounts(count as usize, if lengths[0] < 1e-200 { &[30, 80] } else { &[-120, 0, 80] });
    let built = Instance::from_edges(edges, Some(lengths)).built;
    Instance { built, demand: Some(demand), ..Instance::constrained(seed, count) }
}

/// No bound is above the optimum, and no set that is called optimal is short of it.
fn assert_true(problem: Problem, incumbents: &[Incumbent]) {
    for incumbent in incumbents {
        let optimum = reference::optimum(problem, incumbent.set.len());
        assert!(incumbent.lower_bound <= optimum, "{incumbent:?} above {optimum}");
        let is_best = reference::farness(problem, &incumbent.set) <= optimum * (1.0 + 1.01e-9);
        assert!(is_best || !incumbent.is_closed(), "{incumbent:?} is not {optimum}");
    }
}

/// An incumbent for each k, about a random set.
fn random_incumbents(instance: &Instance, seed: u64, most: usize) -> Vec<Incumbent> {
    let ranking = instance.random_ranking(seed);
    instance
        .ks(most)
        .into_iter()
        .map(|k| Incumbent::new(ranking[..k].to_vec(), instance.problem().farness(&ranking[..k])))
        .collect()
}

fn solve(problem: Problem, aim: Aim, incumbents: &mut [Incumbent]) {
    Solver::new(problem, Task::new(aim)).solve(incumbents);
}

fn plain_gain(problem: Problem, limits: &[f64], site: Vertex) -> f64 {
    let distances = reference::distances(problem.graph(), &[site]);
    problem
        .graph()
        .vertices()
        .map(|client| problem.demand(client) * (limits[client] - distances[client]).max(0.0))
        .sum()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn gains_match_their_definition(seed: u64, count in 2..60u32, edges in 0..30usize) {
        let instance = Instance::constrained(seed, count);
        let (problem, counter) = (instance.problem(), GainCounter::new(instance.problem()));
        let wanted: Vec<f64> = (0..count).map(|vertex| f64::from(vertex * 5 % 17) / 4.0).collect();
        let lowered = counter.affordable(&wanted, edges, &|| false);
        prop_assert!(lowered.iter().zip(&wanted).all(|(lowered, wanted)| lowered <= wanted));
        for limits in [wanted, lowered] {
            let expected: Vec<f64> = problem.graph().vertices().map(|site| plain_gain(problem, &limits, site)).collect();
            prop_assert_eq!(counter.estimate(&limits, u64::MAX, 0.5, &|| false).values, expected);
        }
    }

    #[test]
    fn the_median_is_the_best_site(seed: u64, count in 2..700u32, budget in 0..300_000u64) {
        let instance = Instance { fixed: Vec::new(), ..any_instance(seed, count) };
        let problem = instance.problem();
        let least = problem.free_sites().map(|site| problem.farness(&[site])).fold(f64::INFINITY, f64::min);
        let (hasty, proved) = (median(problem, budget, &|| false), median(problem, u64::MAX, &|| false));
        prop_assert!(hasty.lower_bound <= least && least <= hasty.farness);
        prop_assert_eq!([proved.lower_bound, proved.farness, problem.farness(&[proved.site])], [least; 3]);
    }

    #[test]
    fn dominated_sites_are_not_needed(seed: u64, count in 2..13u32) {
        let instance = Instance { demand: None, ..Instance::hops(seed, count) };
        let reduced = Reduced::new(instance.problem());
        for k in instance.ks(5) {
            prop_assert_eq!(reference::optimum(reduced.up_to(k), k), reference::optimum(instance.problem(), k));
        }
    }

    #[test]
    fn the_best_swap_in_a_table_is_the_best_on_the_graph(seed: u64, count in 4..30u32, narrow: bool) {
        let instance = Instance::constrained(seed, count);
        let (problem, ranking, fixed) = (instance.problem(), instance.random_ranking(seed), instance.fixed.len());
        prop_assume!(ranking.len() > fixed + 3);
        let reach = Reach::new(problem, &ranking[..fixed + 3], if narrow { Span::Narrow } else { Span::Whole });
        let table = Table::new(&reach, reach.columns(&ranking[fixed..]));
        let mut state = table.search(&[3, 1]);
        state.change_to(&[0, 1, 2]);
        let farness = |open: &[u32]| reference::farness(problem, &table.set(problem.fixed(), open));
        prop_assert_eq!(table.empty_farness - state.value(), farness(&[0, 1, 2]));
        let swapped = (3..table.sites.len() as u32).flat_map(|site| [[site, 1, 2], [0, site, 2], [0, 1, site]]);
        let least = swapped.map(|open| farness(&open)).fold(f64::INFINITY, f64::min);
        let swap = state.best_move(None, seed as usize).unwrap();
        prop_assert_eq!(farness(&[0, 1, 2]) - swap.profit, least);
        state.apply(swap);
        prop_assert_eq!([table.empty_farness - state.value(), farness(state.open())], [least; 2]);
    }

    #[test]
    fn the_best_swap_among_many_centers_is_the_best_of_all(seed: u64) {
        let instance = Instance::plain(seed, 70);
        let (problem, ranking) = (instance.problem(), instance.random_ranking(seed));
        let reach = Reach::new(problem, &ranking[..50], Span::Whole);
        let table = Table::new(&reach, reach.columns(&ranking));
        let mut state = table.search(&(0..50).collect::<Vec<u32>>());
        // The second move reads lists that the first has left.
        for _ in 0..2 {
            let (open, closed) = (state.open(), (0..70).filter(|&site| !state.is_open(site)));
            let swapped = closed.flat_map(|site| (0..50).map(move |at| [&open[..at], &[site], &open[at + 1..]].concat()));
            let most = swapped.map(|open| table.value(&open)).fold(0.0, f64::max);
            let swap = state.best_move(None, seed as usize).unwrap();
            prop_assert_eq!(state.value() + swap.profit, most);
            state.apply(swap);
        }
    }

    #[test]
    fn sets_that_meet_the_nearest_neighbor_bound_are_optimal(seed: u64, count in 2..11u32) {
        let instance = Instance::constrained(seed, count);
        let (problem, random) = (instance.problem(), instance.random_ranking(seed));
        prop_assert!(random.len() < count as usize || neighbors::ranking(problem, random.len()).is_some());
        for k in instance.ks(10) {
            let is_optimal = |set: &[Vertex]| reference::farness(problem, set) == reference::optimum(problem, set.len());
            prop_assert!(!neighbors::meets_bound(problem, &random[..k]) || is_optimal(&random[..k]));
            if let Some(ranking) = neighbors::ranking(problem, k) {
                prop_assert!((k..=ranking.len()).all(|k| is_optimal(&ranking[..k])));
            }
        }
    }

    #[test]
    fn bounds_never_pass_the_optimum(seed: u64, count in 2..15u32, is_stopped: bool) {
        let instance = any_instance(seed, count);
        let mut incumbents = random_incumbents(&instance, seed, 5);
        let task = Task { timer: &|_| Box::new(move || is_stopped), ..Task::new(Aim::Fair) };
        Solver::new(instance.problem(), task).solve(&mut incumbents);
        for incumbent in incumbents {
            let optimum = reference::optimum(instance.problem(), incumbent.set.len());
            prop_assert!(incumbent.lower_bound <= optimum, "{incumbent:?} above {optimum}");
            prop_assert!(is_stopped || incumbent.lower_bound >= 0.9 * optimum, "{incumbent:?} far below {optimum}");
        }
    }

    #[test]
    fn proofs_hold_for_extreme_amounts(seed: u64, count in 2..14u32) {
        let instance = extreme_instance(seed, count);
        let (problem, mut incumbents) = (instance.problem(), random_incumbents(&instance, seed, 4));
        solve(problem, Aim::Fair, &mut incumbents);
        assert_true(problem, &incumbents);
        solve(problem, Aim::Optimal, &mut incumbents);
        assert_true(problem, &incumbents);
        prop_assert!(incumbents.iter().all(Incumbent::is_closed));
    }

    #[test]
    fn proofs_hold_when_stopped_in_mid_search(seed: u64, count in 6..18u32, doublings in 0.0..13.0f64) {
        let instance = if seed % 2 == 0 { any_instance(seed, count) } else { extreme_instance(seed, count) };
        let (problem, mut incumbents) = (instance.problem(), random_incumbents(&instance, seed, 4));
        let looks_left = AtomicI64::new(doublings.exp2() as i64);
        let is_up = || looks_left.fetch_sub(1, Relaxed) <= 0;
        Solver::new(problem, Task { timer: &|_| Box::new(is_up), ..Task::new(Aim::Optimal) }).solve(&mut incumbents);
        assert_true(problem, &incumbents);
    }

    #[test]
    fn exact_finds_the_optimum_from_a_random_set(seed: u64, count in 2..20u32) {
        let instance = any_instance(seed, count);
        let (problem, mut incumbents) = (instance.problem(), random_incumbents(&instance, seed, 4));
        solve(problem, Aim::Optimal, &mut incumbents);
        for incumbent in incumbents {
            let (k, farness) = (incumbent.set.len(), reference::farness(problem, &incumbent.set));
            prop_assert_eq!(kmedian_core::problem::sets::check(problem, k, &incumbent.set), Ok(()));
            prop_assert!(incumbent.is_closed() && (farness - reference::optimum(problem, k)).abs() < 1e-9 && (farness - incumbent.farness).abs() < 1e-9);
        }
    }
}

/// Graphs of this size leave sites out of the table, so only counting all gains keeps the bound true.
#[test]
fn bounds_hold_beyond_the_table() {
    for seed in 0..3 {
        let instance = Instance { candidates: None, fixed: Vec::new(), ..any_instance(seed, 800) };
        let problem = instance.problem();
        let rows: Vec<Vec<f64>> =
            problem.free_sites().map(|site| problem.distances(&[site])).collect();
        let pair = |a: usize, b: usize| {
            problem.weigh(&rows[a].iter().zip(&rows[b]).map(|(a, b)| a.min(*b)).collect::<Vec<_>>())
        };
        let optimum = (0..rows.len())
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .map(|(a, b)| pair(a, b))
            .fold(f64::INFINITY, f64::min);
        let mut incumbents = random_incumbents(&instance, seed, 2).split_off(1);
        solve(problem, Aim::Fair, &mut incumbents);
        assert!(incumbents[0].lower_bound <= optimum, "seed {seed}");
        solve(problem, Aim::Optimal, &mut incumbents);
        assert!(
            incumbents[0].is_closed() && (incumbents[0].farness - optimum).abs() < 1e-6,
            "seed {seed}"
        );
    }
}

#[test]
fn sampled_gains_are_near_the_exact_ones() {
    let instance = Instance::from_edges((1..20_000).map(|v| [v / 4, v]).collect(), None);
    let (problem, counter) = (instance.problem(), GainCounter::new(instance.problem()));
    let limits = problem.distances(&[instance.vertex(0)]);
    let exact = counter.exact(&limits, &|| false).unwrap();
    let sampled = counter.estimate(&limits, exact.work / 10, 0.3, &|| false);
    assert!(sampled.noise > 0.0);
    for (estimate, gain) in
        sampled.values.iter().zip(&exact.values).filter(|(_, gain)| **gain > 1000.0)
    {
        assert!(
            (estimate - gain).abs() < 4.0 * (gain * sampled.noise).sqrt(),
            "{estimate}, not {gain}"
        );
    }
}

#[test]
fn proofs_do_not_depend_on_the_thread_count() {
    for seed in [2, 5, 8, 11] {
        let instance = any_instance(seed, 500);
        let on = |threads| {
            let mut incumbents = random_incumbents(&instance, seed, 4);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve(instance.problem(), Aim::Fair, &mut incumbents));
            format!("{incumbents:?}")
        };
        assert_eq!(on(1), on(3));
    }
}

/// The search would have to list every set if the long edge blurred the bounds.
#[test]
fn one_huge_length_does_not_blur_the_bounds() {
    let edges: Vec<[u32; 2]> = (1..60).map(|v| [v / 3, v]).collect();
    let optimum = |pendant: f64| {
        let length = |v: u32| if v == 59 { pendant } else { f64::from(1 + v * 7 % 9) };
        let instance = Instance::from_edges(edges.clone(), Some((1..60).map(length).collect()));
        let mut incumbents = random_incumbents(&instance, 0, 14).split_off(13);
        solve(instance.problem(), Aim::Optimal, &mut incumbents);
        assert!(incumbents[0].is_closed());
        incumbents[0].farness
    };
    assert_eq!(optimum(1e15), optimum(1e3));
}
