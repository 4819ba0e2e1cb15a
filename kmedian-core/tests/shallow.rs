//! Holds the kernels for large, shallow graphs against brute force on small ones.

use kmedian_core::lagrangian::gain_ceilings::GainCeilings;
use kmedian_core::lagrangian::saddle::Saddle;
use kmedian_core::lagrangian::{Incumbent, Solver};
use kmedian_core::reference::{self, Instance};
use kmedian_core::search::radii::RadiusTable;
use kmedian_core::search::table::{Reach, Searchable, Span};
use kmedian_core::{Problem, Vertex, support};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

fn gain(problem: Problem, prices: &[f64], site: Vertex) -> f64 {
    let saving = |(price, distance): (&f64, f64)| (price - distance).max(0.0);
    let distances = reference::distances(problem.graph(), &[site]);
    problem.weigh(&prices.iter().zip(distances).map(saving).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// More than 256 sites take a second search.
    #[test]
    fn the_best_swap_among_elements_is_the_best_on_the_graph(seed: u64, count in prop_oneof![9 => 6..40u32, 1 => 260..300u32], narrow: bool) {
        let instance = Instance::hops(seed, count);
        let (problem, ranking, fixed) = (instance.problem(), instance.random_ranking(seed), instance.fixed.len());
        prop_assume!(ranking.len() > fixed + 3);
        let reach = Reach::new(problem, &ranking[..fixed + 3], if narrow { Span::Narrow } else { Span::Whole });
        let table = RadiusTable::new(&reach, ranking[fixed..].to_vec(), &|| false).unwrap();
        let mut state = table.search(&[3, 1]);
        state.change_to(&[0, 1, 2]);
        let farness = |open: &[u32]| problem.farness(&table.set(problem.fixed(), open));
        prop_assert_eq!([state.value(), table.value(&[0, 1, 2])], [table.ceiling - farness(&[0, 1, 2]); 2]);
        let swapped = (3..table.sites().len() as u32).flat_map(|site| [[site, 1, 2], [0, site, 2], [0, 1, site]]);
        let least = swapped.map(|open| farness(&open)).fold(f64::INFINITY, f64::min);
        let swap = state.best_move(None, &[], seed as usize).unwrap();
        prop_assert_eq!(farness(&[0, 1, 2]) - swap.profit, least);
        state.apply(swap);
        prop_assert_eq!([table.ceiling - state.value(), farness(state.open())], [least; 2]);
    }

    #[test]
    fn a_saddle_never_promises_more_than_the_optimum(seed: u64, count in 6..16u32) {
        let instance = Instance::hops(seed, count);
        let (problem, ranking, fixed) = (instance.problem(), instance.random_ranking(seed), instance.fixed.len());
        prop_assume!(ranking.len() > fixed + 3);
        let (reach, sites) = (Reach::new(problem, &ranking[..fixed + 3], Span::Whole), &ranking[fixed..]);
        let table = RadiusTable::new(&reach, sites.to_vec(), &|| false).unwrap();
        let mut saddle = Saddle::new(table, &reach.weights, &problem.distances(&ranking[..fixed + 3]), vec![0.0; sites.len()], 3);
        let optimum = reference::optimum(problem, fixed + 3);
        for _ in 0..20 {
            saddle.advance();
            prop_assert!(saddle.table.ceiling - saddle.most <= optimum + 1e-9);
        }
        prop_assert!(saddle.table.ceiling - saddle.most >= 0.85 * optimum - 0.01);
        let prices = saddle.prices(&reach);
        for (&site, own) in sites.iter().zip(&saddle.gains) {
            prop_assert!(gain(problem, &prices, site) <= own + 1e-4);
        }
    }

    #[test]
    fn gain_ceilings_are_above_the_gains_and_exact_above_the_floor(seed: u64, count in 6..200u32, budget in 0..3000u64) {
        let instance = Instance::hops(seed, count);
        let (problem, ranking) = (instance.problem(), instance.random_ranking(seed));
        let centers = &ranking[..ranking.len().min(4)];
        let reach = Reach::new(problem, centers, Span::Wide);
        let prices = reach.first_prices(&problem.distances(centers), 0.25);
        let mut ceilings = GainCeilings::new(problem, &prices, budget, &|| false).unwrap();
        let gains: Vec<f64> = problem.graph().vertices().map(|site| gain(problem, &prices, site)).collect();
        prop_assert!(problem.free_sites().all(|site| ceilings.counted.values[site] >= gains[site]));
        let floor = gains[centers[centers.len() - 1]];
        ceilings.tighten((&reach, &prices), centers, floor, u64::MAX / 2, &|| false);
        for site in problem.free_sites() {
            prop_assert!((gains[site]..=gains[site].max(floor)).contains(&ceilings.counted.values[site]));
        }
    }
}

/// 40 candidates among 12,000 vertices are few enough to list all sets of three.
#[test]
fn a_named_gap_is_met_and_true_on_a_large_shallow_graph() {
    let rng = &mut support::rng(0, 0);
    let mut end = || (12_000.0 * rng.random::<f64>().powi(3)) as u32;
    let edges = (1..12_000).flat_map(|v| [[v / 7, v], [v, end()]]).collect();
    let mut instance = Instance::from_edges(edges, None);
    let mut candidates = vec![0; 12_000];
    (30..70).for_each(|number| candidates[instance.vertex(number)] = 1);
    instance.candidates = Some(candidates);
    let (problem, start) = (instance.problem(), &instance.random_ranking(0)[..3]);
    assert!(RadiusTable::suit(problem, 3));
    let optimum = reference::all_worths(problem, 3)[0].farness;
    for gap in [0.05, 0.001, 0.0] {
        let mut incumbents = [Incumbent::new(start.to_vec(), problem.farness(start))];
        Solver::new(problem, &|_| Box::new(|| false), &|_| ()).certify(&mut incumbents, Some(gap));
        let [incumbent] = incumbents;
        assert_eq!(incumbent.farness, problem.farness(&incumbent.set));
        assert!(incumbent.lower_bound <= optimum, "{incumbent:?} above {optimum}");
        assert!(incumbent.farness <= (1.0 + gap) * incumbent.lower_bound, "{incumbent:?}");
    }
}
