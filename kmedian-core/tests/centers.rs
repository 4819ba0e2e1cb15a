//! Holds the prices of swaps and the searches within limits against their definitions, on every kind of
//! distance and on the costs of every objective.

use kmedian_core::problem::Costing;
use kmedian_core::reference::Instance;
use kmedian_core::search::centers::Centers;
use kmedian_core::search::within::Within;
use kmedian_core::{Objective, Problem, Vertex, support};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

const OBJECTIVES: [Objective; 3] =
    [Objective::Median, Objective::Coverage { radius: 3.0 }, Objective::Harmonic];

/// Whether `found` is `expected`, but for the rounding of sums as large as `scale`.
fn is_close(found: f64, expected: f64, scale: f64) -> bool {
    found == expected || (found - expected).abs() <= 1e-11 * (1.0 + scale)
}

fn check_prices(problem: Problem, start: &[Vertex]) {
    let (mut centers, clients) = (Centers::new(problem, start), problem.clients());
    for site in problem.all_sites() {
        let set = centers.assignment().centers().to_vec();
        let (nearest, own, now) =
            (problem.distances(&set), problem.distances(&[site]), problem.worth(&set));
        let nearer = clients.iter().filter(|&&client| own[client] < nearest[client]);
        let gain: f64 =
            nearer.map(|&client| problem.demand(client) * (nearest[client] - own[client])).sum();
        assert!(
            is_close(centers.gains(&[site])[0], gain, now.farness),
            "the gain of {site:?} is {gain}"
        );

        let (profits, worst) = (centers.profits(site), centers.worst_distances(site));
        for (at, closed) in set.iter().enumerate() {
            let mut swapped = [&set[..at], &set[at + 1..]].concat();
            swapped.extend(Some(site).filter(|site| !swapped.contains(site)));
            let (distances, after) = (problem.distances(&swapped), problem.worth(&swapped));
            let profit = if set.contains(&site) || problem.fixed().contains(closed) {
                f64::NEG_INFINITY
            } else if after.unreached != now.unreached {
                (now.unreached - after.unreached) * f64::INFINITY
            } else {
                now.farness - after.farness
            };
            assert!(
                is_close(profits[at], profit, now.farness + after.farness),
                "{profits:?} at {at} is {profit}"
            );
            let farthest = clients.iter().map(|&client| distances[client]).fold(0.0, f64::max);
            assert!(is_close(worst[at], farthest, 0.0), "{worst:?} at {at} is {farthest}");
        }
        let most = profits.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let first = profits.iter().position(|&profit| profit == most && most > f64::NEG_INFINITY);
        assert_eq!(centers.best_swaps(&[site]), [first.map(|at| (set[at], most))]);
        if let Some(at) = first {
            centers.change(&[site], &[set[at]]);
        }
    }
}

fn check_searches(problem: Problem, seed: u64) {
    let (rng, sites) = (&mut support::rng(seed, 0), problem.all_sites());
    let (nearest, is_open) = (problem.distances(&sites[..1]), seed.is_multiple_of(5));
    let draw = |&distance: &f64| match rng.random_range(0..5) {
        0 if is_open => f64::INFINITY,
        _ if distance.is_infinite() => 4.0,
        quarters => distance * f64::from(quarters) / if seed.is_multiple_of(2) { 4.0 } else { 2.0 },
    };
    let limits: Vec<f64> = nearest.iter().map(draw).collect();
    let within = Within::new(problem.metric(), &limits);
    for site in sites {
        let mut found = Vec::new();
        within.search(site, |client, distance| found.push((client, distance)));
        found.sort_by_key(|entry| entry.0);
        let all = problem.graph().vertices().zip(problem.distances(&[site]));
        assert_eq!(
            found,
            Vec::from_iter(all.filter(|&(client, distance)| distance < limits[client]))
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn prices_and_searches_match_their_definitions(seed: u64, count in 3..18u32, most in 2..6usize, aim in 0..3usize, is_edges: bool) {
        let kind = if is_edges { Instance::constrained(seed, count) } else { Instance::of_any_kind(seed, count) };
        let instance = Instance { objective: OBJECTIVES[aim], ..kind };
        let (problem, ks) = (instance.problem(), instance.ks(most));
        prop_assume!(instance.objective != Objective::Harmonic || Costing::touching(problem).is_none());
        let start = &instance.random_ranking(seed)[..ks[seed as usize % ks.len()]];
        let costing = Costing::of(problem);
        for problem in [problem, costing.problem(0)] {
            check_prices(problem, start);
            check_searches(problem, seed);
        }
    }
}
