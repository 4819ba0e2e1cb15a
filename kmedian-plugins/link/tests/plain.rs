//! The SDK's plain graph and kernels, against the solver's that they stand for in a plugin's tests.

use kmedian_core::problem::Costing;
use kmedian_core::reference::{Instance, random_edges};
use kmedian_core::search::centers::Centers as Fast;
use kmedian_core::{Objective, Problem};
use kmedian_link::testing::trial;
use kmedian_sdk::testing::Trial;
use kmedian_sdk::{About, Answer, Centers, Costed, Request, Vertex};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Lets `look` see the request of a refiner.
fn inspect(trial: &Trial, k: usize, look: impl FnOnce(&Request)) {
    let solve = |request: &Request| {
        look(request);
        Ok(request.top_k(|_| 0.0))
    };
    trial.sets(About::new("look", "").refiner(), [k], solve).unwrap();
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(found == expected || (found - expected).abs() < 1e-9, "{found} is not {expected}");
}

/// Tries every site on both kinds of centers, and makes its best swap.
fn swap_side_by_side(plain: kmedian_sdk::Problem, fast: Problem, start: &[Vertex]) {
    let (mut centers, mut model) = (Centers::new(plain, start), Fast::new(fast, start));
    for site in fast.free_sites() {
        assert_eq!(centers.as_slice(), model.assignment().centers());
        assert_close(centers.farness(), model.assignment().farness());
        for client in fast.graph().vertices() {
            assert_eq!(centers.nearest(client), Some(model.assignment().owners()[client]));
            assert_close(
                centers.second_distance(client),
                model.second_distances().map_or(f64::INFINITY, |all| all[client]),
            );
        }
        assert_close(centers.gain(site), model.gains(&[site])[0]);
        let profits =
            Vec::from_iter(model.profits(site).into_iter().filter(|profit| profit.is_finite()));
        assert_eq!(centers.swaps(site).len(), profits.len());
        centers
            .swaps(site)
            .iter()
            .zip(profits)
            .for_each(|(swap, profit)| assert_close(swap.profit, profit));
        centers
            .worst_distances(site)
            .into_iter()
            .zip(model.worst_distances(site))
            .for_each(|(found, worst)| assert_close(found, worst));
        if let Some(swap) = centers.best_swap(site) {
            centers.apply(swap);
            model.change(&[swap.opens], &[swap.closes]);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Authors' snapshots depend on the numbers of the vertices, and on a refiner's start.
    #[test]
    fn a_trial_has_the_graph_that_the_host_builds(seed: u64, count in 2..90u32, second in 2..30u32) {
        let apart = random_edges(seed / 2, second).into_iter().map(|ends| ends.map(|end| end + count + 3));
        let edges: Vec<[u32; 2]> = random_edges(seed, count).into_iter().chain(apart).collect();
        let lengths = Vec::from_iter((0..edges.len()).map(|at| (at % 5) as f64));
        let rows = Vec::from_iter(edges.iter().zip(&lengths).map(|(&[u, v], &length)| (u, v, length)));
        let built = Instance::from_edges(edges, Some(lengths));
        inspect(&Trial::weighted(&rows).seed(seed), 2, |request| {
            assert_eq!(request.graph().csr(), built.problem().graph().csr());
            assert!(request.graph().vertices().all(|vertex| request.label_order(vertex) == built.built.origin[vertex]));
            assert_eq!(request.best_set(2).unwrap(), &built.random_ranking(seed)[..2]);
        });
    }

    #[test]
    fn plain_kernels_agree_with_the_solver(seed: u64, count in 3..25u32, most in 2..6usize, aim in 0..4usize) {
        let objective = [Objective::Median, Objective::Center, Objective::Coverage { radius: 2.0 }, Objective::Harmonic][aim];
        let seen = [kmedian_sdk::Objective::Median, kmedian_sdk::Objective::Center, kmedian_sdk::Objective::Coverage { radius: 2.0 }, kmedian_sdk::Objective::Harmonic][aim];
        let instance = Instance { objective, ..Instance::constrained(seed, count) };
        let (problem, ks) = (instance.problem(), instance.ks(most));
        prop_assume!(objective != Objective::Harmonic || Costing::touching(problem).is_none() && problem.all_sites().len() > 1);
        let start = instance.random_ranking(seed)[..ks[seed as usize % ks.len()]].to_vec();
        inspect(&trial(&instance).objective(seen), start.len(), |request| {
            let plain = request.problem();
            assert_close(plain.worths(std::slice::from_ref(&start))[0].value, problem.worth(&start).value);
            swap_side_by_side(plain, problem, &start);
            swap_side_by_side(Costed::new(plain).problem(), Costing::of(problem).problem(0), &start);
        });
    }

    #[test]
    fn upper_bounds_change_no_ranking(seed in 0..1000u64) {
        inspect(&trial(&Instance::plain(seed, 300)), 9, |request| {
            let graph = request.graph();
            let values: Vec<u32> = graph.vertices().map(|vertex| vertex.0 % 3).collect();
            let plain: Answer = request.top_k(|vertex| graph.neighbor_sum(vertex, &values) as f64);
            assert_eq!(request.top_k_by_neighbors(graph, &values), plain);
        });
    }
}
