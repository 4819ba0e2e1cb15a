//! Holds the kernels for large, shallow graphs against brute force on small ones.

use kmedian_core::lagrangian::pricing::GainBounds;
use kmedian_core::lagrangian::{Aim, Incumbent, Solver, Task};
use kmedian_core::reference::{self, Instance};
use kmedian_core::search::radii::RadiusTable;
use kmedian_core::search::table::{Reach, Searchable, Span};
use kmedian_core::strategy::Strategy;
use kmedian_core::{Problem, Vertex, support};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

fn gain(problem: Problem, multipliers: &[f64], site: Vertex) -> f64 {
    let saving = |(multiplier, distance): (&f64, f64)| (multiplier - distance).max(0.0);
    let distances = reference::distances(problem.graph(), &[site]);
    problem.weigh(&multipliers.iter().zip(distances).map(saving).collect::<Vec<_>>())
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
        let table = RadiusTable::new(&reach, ranking[fixed..].to_vec(), usize::MAX, &|| false).unwrap();
        let mut state = table.search(&[3, 1]);
        state.change_to(&[0, 1, 2]);
        let farness = |open: &[u32]| problem.farness(&table.set(problem.fixed(), open));
        prop_assert_eq!([state.value(), table.value(&[0, 1, 2])], [table.empty_farness - farness(&[0, 1, 2]); 2]);
        let swapped = (3..table.sites().len() as u32).flat_map(|site| [[site, 1, 2], [0, site, 2], [0, 1, site]]);
        let least = swapped.map(|open| farness(&open)).fold(f64::INFINITY, f64::min);
        let swap = state.best_move(None, seed as usize).unwrap();
        prop_assert_eq!(farness(&[0, 1, 2]) - swap.profit, least);
        state.apply(swap);
        prop_assert_eq!([table.empty_farness - state.value(), farness(state.open())], [least; 2]);
    }

    #[test]
    fn bounds_by_hops_are_above_the_gains_and_exact_above_the_threshold(seed: u64, count in 6..200u32, budget in 0..3000u64) {
        let instance = Instance::hops(seed, count);
        let (problem, ranking) = (instance.problem(), instance.random_ranking(seed));
        let centers = &ranking[..ranking.len().min(4)];
        let reach = Reach::new(problem, centers, Span::Wide);
        let multipliers = reach.first_multipliers(&problem.distances(centers), 0.25);
        let (mut bounds, _) = GainBounds::by_hops(problem, &multipliers, budget, &|| false).unwrap();
        let gains: Vec<f64> = problem.graph().vertices().map(|site| gain(problem, &multipliers, site)).collect();
        prop_assert!(problem.free_sites().all(|site| bounds.values[site] >= gains[site]));
        let threshold = gains[centers[centers.len() - 1]];
        bounds.tighten_highest(problem, &multipliers, centers, threshold, u64::MAX / 2, &|| false);
        for site in problem.free_sites() {
            prop_assert!((gains[site]..=gains[site].max(threshold)).contains(&bounds.values[site]));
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
    let task = |gap| Task { forced: Some(Strategy::Radii), ..Task::new(Aim::Gap(gap)) };
    let optimum = reference::all_worths(problem, 3)[0].farness;
    for gap in [0.05, 0.001, 0.0] {
        let mut incumbents = [Incumbent::new(start.to_vec(), problem.farness(start))];
        Solver::new(problem, task(gap)).solve(&mut incumbents);
        let [incumbent] = incumbents;
        assert_eq!(incumbent.farness, problem.farness(&incumbent.set));
        assert!(incumbent.lower_bound <= optimum, "{incumbent:?} above {optimum}");
        assert!(incumbent.farness <= (1.0 + gap) * incumbent.lower_bound, "{incumbent:?}");
    }
}
