//! Holds scores, baselines and proofs against brute force, on every kind of distance and for every
//! objective.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use kmedian_core::baseline::baseline;
use kmedian_core::lagrangian::{Aim, Incumbent, Solver, Task};
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::problem::{Costing, Objective, Worth, score, sets};
use kmedian_core::proof::{Certificate, Enough, Optimality, enough, prove};
use kmedian_core::reference::{self, Instance, Matrix};
use kmedian_core::support;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

fn arbitrary(instance: &Instance, seed: u64) -> Matrix<'_> {
    let (graph, mut rng) = (instance.problem().graph(), support::rng(seed, 3));
    let row = |site| {
        graph
            .vertices()
            .map(|client| if client == site { 0.0 } else { f64::from(rng.random_range(0..40)) })
            .collect()
    };
    Matrix::new(graph, row)
}

/// No bound is beyond a set that it speaks of, and no set that is called optimal is beaten.
fn assert_true(instance: &Instance, certificates: &[Certificate]) {
    let twin = instance.built.twin();
    let problem = instance.problem_on(&twin);
    for certificate in certificates {
        let (k, worth) = (certificate.set.len(), problem.worth(&certificate.set));
        assert_eq!(sets::check(problem, k, &certificate.set), Ok(()));
        assert!(
            !worth.beats(&certificate.worth) && !certificate.worth.beats(&worth),
            "{certificate:?} is {worth:?}"
        );
        let all = reference::all_worths(problem, k);
        let holds = |other: &Worth| match instance.objective.is_gain() {
            true => other.value <= certificate.bound * (1.0 + 1e-14),
            false => {
                other.unreached > worth.unreached
                    || other.value >= certificate.bound * (1.0 - 1e-14)
            }
        };
        assert!(all.iter().all(holds), "{certificate:?} against {:?}", all[0]);
        let is_near = |value: f64| (value - worth.value).abs() <= 1e-8 * worth.value + 1e-9;
        let is_best = is_near(all[0].value)
            && (instance.objective.is_gain() || all[0].unreached == worth.unreached);
        assert!(
            !Optimality::of(instance.problem()).holds(certificate)
                || is_best && is_near(certificate.bound),
            "{certificate:?} is not {:?}",
            all[0]
        );
    }
}

fn any_problem(seed: u64, count: u32) -> Option<Instance> {
    let radius = (seed >> 40) as u8 % 24;
    let objective = match (seed >> 32) % 6 {
        0 => Objective::Coverage { radius: f64::from(radius) / 2.0 },
        1 => Objective::Harmonic,
        2 | 3 => Objective::Center,
        _ => Objective::Median,
    };
    let instance = match (seed >> 48) % 8 {
        0 => Instance { objective, ..Instance::constrained(seed, count) },
        _ => Instance { objective, ..Instance::of_any_kind(seed, count) },
    };
    (objective != Objective::Harmonic || Costing::touching(instance.problem()).is_none())
        .then_some(instance)
}

fn random_certificates(instance: &Instance, seed: u64) -> Vec<Certificate> {
    let (problem, ranking, ks) =
        (instance.problem(), instance.random_ranking(seed), instance.ks(5));
    let worths = score::ranking_worths(problem, &[&ranking], &ks).concat();
    ks.iter()
        .zip(worths)
        .map(|(&k, worth)| Certificate::new(problem, ranking[..k].to_vec(), worth))
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn every_problem_is_bounded_and_proved(seed: u64, count in 3..14u32) {
        let Some(instance) = any_problem(seed, count) else { return Ok(()) };
        for is_exact in [false, true] {
            let mut certificates = random_certificates(&instance, seed);
            prove(instance.problem(), &mut certificates, Task::new(if is_exact { Aim::Optimal } else { Aim::Fair }));
            assert_true(&instance, &certificates);
            prop_assert!(!is_exact || certificates.iter().all(|certificate| Optimality::of(instance.problem()).holds(certificate)), "{certificates:?}");
        }
    }

    #[test]
    fn a_named_gap_is_true_and_met(seed: u64, count in 3..13u32, percent in 0..30u8) {
        let Some(instance) = any_problem(seed, count) else { return Ok(()) };
        let (mut certificates, gap) = (random_certificates(&instance, seed), f64::from(percent) / 100.0);
        prove(instance.problem(), &mut certificates, Task::new(Aim::Gap(gap)));
        assert_true(&instance, &certificates);
        for Certificate { worth, bound, .. } in certificates {
            prop_assert!((worth.value - bound).abs() <= gap * bound + 1e-5, "{worth:?} and {bound}");
        }
    }

    #[test]
    fn bounds_hold_wherever_a_proof_is_stopped(seed: u64, count in 3..14u32, doublings in 0.0..12.0f64) {
        let Some(instance) = any_problem(seed, count) else { return Ok(()) };
        let (mut certificates, looks_left) = (random_certificates(&instance, seed), AtomicI64::new(doublings.exp2() as i64));
        let is_up = || looks_left.fetch_sub(1, Relaxed) <= 0;
        prove(instance.problem(), &mut certificates, Task { timer: &|_| Box::new(is_up), ..Task::new(Aim::Optimal) });
        assert_true(&instance, &certificates);
    }

    #[test]
    fn a_size_is_enough_just_if_a_set_of_it_covers_the_need(seed: u64, count in 3..13u32, radius in 0..12u8, tenths in 5..14u8) {
        let radius = f64::from(radius) / 2.0;
        let instance = Instance { objective: Objective::Coverage { radius }, ..Instance::of_any_kind(seed, count) };
        let (problem, ranking) = (instance.problem(), instance.random_ranking(seed));
        let need = problem.worth(&problem.all_sites()).value * f64::from(tenths.min(10)) / 10.0 * (1.0 - 1e-12);
        for k in instance.ks(4) {
            let most = reference::all_worths(problem, k)[0].value;
            match enough(problem, radius, need, &ranking[..k], Task::new(Aim::Optimal)) {
                Enough::Yes(set) => prop_assert!(sets::check(problem, k, &set).is_ok() && problem.worth(&set).value >= need),
                Enough::No => prop_assert!(most < need),
                Enough::Unknown => prop_assert!(false, "{most} against {need}"),
            }
        }
    }

    #[test]
    fn every_baseline_is_the_mean_of_all_sets(seed: u64, count in 3..11u32) {
        let Some(instance) = any_problem(seed, count) else { return Ok(()) };
        let (twin, ks) = (instance.built.twin(), instance.ks(3));
        for (&k, found) in ks.iter().zip(baseline(instance.problem(), &ks, seed, Default::default()).unwrap()) {
            let all = reference::all_worths(instance.problem_on(&twin), k);
            let mean = |figure: fn(&Worth) -> f64| all.iter().map(figure).sum::<f64>() / all.len() as f64;
            // With missing routes, a distance counts by the demand outside the set that it reaches.
            let (problem, mut sums) = (instance.problem_on(&twin), [0.0; 3]);
            sets::for_each_set(problem, k, |set| {
                let (worth, distances) = (problem.worth(set), problem.distances(set));
                let served = problem.graph().vertices().filter(|&client| !set.contains(&client) && distances[client].is_finite());
                let reached: f64 = served.map(|client| problem.demand(client)).sum();
                sums = [sums[0] + reached, sums[1] + worth.farness, sums[2] + reached * worth.value];
            });
            let [_, average, worst] = sums.map(|sum| if sum == 0.0 { 0.0 } else { sum / sums[0] });
            let has_gaps = !instance.problem().metric().shape().is_connected;
            prop_assert!(!has_gaps || (found.average_distance - average).abs() <= 1e-9 * average, "{found:?}, {average}");
            let value = if has_gaps && instance.objective == Objective::Center { worst } else { mean(|set| set.value) };
            let pairs = [[found.value, value], [found.farness, mean(|set| set.farness)], [found.unreached, mean(|set| set.unreached)]];
            prop_assert!(found.exact && pairs.iter().all(|[a, b]| (a - b).abs() <= 1e-9 * b), "{pairs:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 160, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Random distances leave little to the reductions, so these proofs branch.
    #[test]
    fn the_center_of_any_distances_is_proved(seed: u64, count in 14..24u32, k in 2..5usize) {
        let instance = Instance { objective: Objective::Center, ..Instance::plain(seed, count) };
        let matrix = arbitrary(&instance, seed);
        let (problem, mut set) = (instance.problem_on(&matrix), instance.random_ranking(seed));
        set.truncate(k);
        let mut certificates = [Certificate::new(problem, set.clone(), problem.worth(&set))];
        prove(problem, &mut certificates, Task::new(Aim::Optimal));
        let mut least = f64::INFINITY;
        sets::for_each_set(problem, set.len(), |set| least = least.min(problem.worth(set).value));
        prop_assert_eq!((Optimality::of(problem).holds(&certificates[0]), certificates[0].bound, certificates[0].worth.value), (true, least, least));
    }

    #[test]
    fn any_distances_are_assigned_scored_and_proved(seed: u64, count in 2..12u32) {
        let instance = Instance::constrained(seed, count);
        let matrix = arbitrary(&instance, seed);
        let (problem, ranking, ks) = (instance.problem_on(&matrix), instance.random_ranking(seed), instance.ks(4));

        let mut assignment = Assignment::new(problem, &ranking);
        assignment.remove(&ranking[ks[0]..]);
        prop_assert_eq!(assignment.distances(), problem.distances(&ranking[..ks[0]]));

        let scores = score::rankings(problem, &[&ranking], &ks).concat();
        let mut incumbents: Vec<Incumbent> = ks.iter().zip(scores).map(|(&k, farness)| Incumbent::new(ranking[..k].to_vec(), farness)).collect();
        prop_assert!(incumbents.iter().all(|incumbent| incumbent.farness == problem.farness(&incumbent.set)));
        Solver::new(problem, Task::new(Aim::Optimal)).solve(&mut incumbents);
        for (incumbent, baseline) in incumbents.iter().zip(baseline(problem, &ks, seed, Default::default()).unwrap()) {
            let mut all = Vec::new();
            sets::for_each_set(problem, incumbent.set.len(), |set| all.push(problem.farness(set)));
            prop_assert!(incumbent.is_closed() && all.iter().all(|&farness| farness >= incumbent.lower_bound.max(incumbent.farness)));
            prop_assert!((baseline.farness - all.iter().sum::<f64>() / all.len() as f64).abs() < 1e-9);
        }
    }
}
