//! Forces each strategy on small problems, and holds its bounds and proofs against brute force.

use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use kmedian_core::lagrangian::program::volume::Volume;
use kmedian_core::lagrangian::program::{Iterate, Layout, pdhg};
use kmedian_core::lagrangian::{Aim, Incumbent, Solver, Task};
use kmedian_core::problem::{Costing, Objective, Rules, sets};
use kmedian_core::proof::{Certificate, Optimality, prove};
use kmedian_core::reference::{self, Instance};
use kmedian_core::search::radii::RadiusTable;
use kmedian_core::search::table::{Reach, Span, Table};
use kmedian_core::strategy::{self, Strategy};
use kmedian_core::{Problem, Vertex};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn solved(problem: Problem, start: &[Vertex], task: Task) -> Incumbent {
    let mut incumbents = [Incumbent::new(start.to_vec(), problem.farness(start))];
    Solver::new(problem, task).solve(&mut incumbents);
    let [incumbent] = incumbents;
    assert_eq!(sets::check(problem, start.len(), &incumbent.set), Ok(()));
    assert_eq!(incumbent.farness, problem.farness(&incumbent.set));
    incumbent
}

/// A ring with random chords. It has no hubs, so its relaxation leaves a gap.
fn even_graph(seed: u64, count: u32) -> Instance {
    let chord =
        |at: u32| [at, (u64::from(at) * (seed % 97 + 5).pow(2) + seed / 97 % 89) as u32 % count];
    Instance::from_edges(
        (0..count).flat_map(|at| [[at, (at + 1) % count], chord(at)]).collect(),
        None,
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn each_strategy_bounds_and_proves_every_kind(seed: u64, count in 3..14u32, strategy in 0..Strategy::ALL.len(), curve in 0..4usize) {
        let objective = [Objective::Median, Objective::Median, Objective::Coverage { radius: 2.0 }, Objective::Harmonic][curve];
        let instance = Instance { objective, ..if curve == 0 { Instance::hops(seed, count) } else { Instance::of_any_kind(seed, count) } };
        let (problem, ranking) = (instance.problem(), instance.random_ranking(seed));
        prop_assume!(objective != Objective::Harmonic || Costing::touching(problem).is_none());
        for (k, aim) in instance.ks(4).into_iter().flat_map(|k| [(k, Aim::Fair), (k, Aim::Optimal)]) {
            let mut certificates = [Certificate::new(problem, ranking[..k].to_vec(), problem.worth(&ranking[..k]))];
            prove(problem, &mut certificates, Task { forced: Some(Strategy::ALL[strategy]), ..Task::new(aim) });
            let ([found], best) = (certificates, reference::all_worths(problem, k)[0]);
            let beyond = if objective.is_gain() { best.value - found.bound } else { found.bound - best.value };
            prop_assert!(beyond <= 1e-12 * best.value || best.unreached < found.worth.unreached, "{found:?} passes {best:?}");
            let is_proved = Optimality::of(problem).holds(&found);
            prop_assert!(is_proved || aim == Aim::Fair, "{found:?}");
            prop_assert!(!is_proved || (found.worth.value - best.value).abs() <= 1e-8 * best.value, "{found:?} is not {best:?}");
        }
    }

    /// Little memory makes the tree go depth first, and can leave sites out of its table.
    #[test]
    fn each_strategy_is_true_wherever_it_stops(seed: u64, count in 12..26u32, strategy in 1..Strategy::ALL.len(), doublings in 0.0..14.0f64, memory in 9..24u32) {
        let instance = if seed % 3 == 0 { Instance::constrained(seed, count) } else { even_graph(seed, count) };
        let (problem, k) = (instance.problem().with_memory(1 << memory), *instance.ks(4).last().unwrap());
        let (start, optimum) = (&instance.random_ranking(seed)[..k], reference::optimum(problem, k));
        let task = |aim| Task { forced: Some(Strategy::ALL[strategy]), ..Task::new(aim) };
        let looks_left = AtomicI64::new(doublings.exp2() as i64);
        let is_up = || looks_left.fetch_sub(1, Relaxed) <= 0;
        let stopped = solved(problem, start, Task { timer: &|_| Box::new(is_up), ..task(Aim::Optimal) });
        let [fair, exact] = [Aim::Fair, Aim::Optimal].map(|aim| solved(problem, start, task(aim)));
        for found in [&stopped, &fair, &exact] {
            prop_assert!(found.lower_bound <= optimum && (found.farness == optimum || !found.is_closed()), "{found:?}, {optimum}");
        }
        prop_assert!(exact.is_closed() || memory < 17, "{exact:?}");
    }

    #[test]
    fn both_methods_come_near_the_relaxation_on_both_layouts(seed: u64, count in 6..16u32) {
        let instance = Instance::hops(seed, count);
        let (problem, ranking, fixed) = (instance.problem(), instance.random_ranking(seed), instance.fixed.len());
        prop_assume!(ranking.len() > fixed + 3);
        let (reach, sites) = (Reach::new(problem, &ranking[..fixed + 3], Span::Whole), &ranking[fixed..]);
        let (rules, optimum) = (Rules::exactly(3, sites.len()), reference::optimum(problem, fixed + 3));
        let radii = RadiusTable::new(&reach, sites.to_vec(), usize::MAX, &|| false).unwrap();
        let mut bounds = Vec::new();
        for layout in [Layout::Distances(Table::new(&reach, reach.columns(sites))), Layout::Radii(radii)] {
            let slacks = layout.slacks(&reach, &problem.distances(&ranking[..fixed + 3]));
            let start = Iterate { slacks, openings: vec![0.0; sites.len()], step: None };
            let mut solutions = vec![pdhg::solve(layout.program(), &rules, &start, &|round| round.steps > 2000)];
            if let Layout::Distances(table) = &layout {
                let volume = Volume { rows: &table.rows, columns: &table.columns, paces: &table.paces(), rules: &rules };
                solutions.push(volume.solve(start, 2000, &|_| table.empty_farness - optimum, &|| false));
            }
            for solution in solutions {
                let multipliers = layout.multipliers(&reach, &solution.iterate.slacks);
                let gain = |&site: &Vertex| problem.weigh(&Vec::from_iter(problem.distances(&[site]).iter().zip(&multipliers).map(|(to, own)| (own - to).max(0.0))));
                let plain = problem.weigh(&multipliers) - rules.best(&Vec::from_iter(sites.iter().map(gain))).gain;
                let bound = layout.empty_farness() - solution.most;
                prop_assert!(bound <= plain + 1e-4 && plain <= optimum + 1e-9 && solution.least <= solution.most + 1e-4);
                bounds.push(bound);
            }
        }
        prop_assert!(bounds.iter().all(|bound| (bound - bounds[0]).abs() <= 0.03 * optimum + 0.01), "{bounds:?}");
    }
}

/// Some of these trees take more than one search.
#[test]
fn a_bound_only_rises_and_more_work_is_never_weaker() {
    let mut has_branched = false;
    for (seed, strategy) in (0..).zip(Strategy::ALL.into_iter().skip(1)) {
        let (instance, bounds) = (even_graph(seed, 90), Mutex::new(Vec::new()));
        let start = &instance.random_ranking(seed)[..7];
        let task = |aim| Task { forced: Some(strategy), ..Task::new(aim) };
        let [gap, fair] =
            [Aim::Gap(0.02), Aim::Fair].map(|aim| solved(instance.problem(), start, task(aim)));
        let report = |round: kmedian_core::lagrangian::Progress| {
            bounds.lock().unwrap().push((round.bound, round.stage))
        };
        let exact =
            solved(instance.problem(), start, Task { report: &report, ..task(Aim::Optimal) });
        let bounds = bounds.into_inner().unwrap();
        has_branched |= bounds.iter().any(|round| round.1 == "branching");
        assert!(bounds.is_sorted_by_key(|round| round.0), "{bounds:?}");
        assert!(exact.is_closed() && gap.farness <= 1.02 * gap.lower_bound);
        assert!(
            [gap, fair]
                .iter()
                .all(|less| less.lower_bound <= exact.farness && exact.farness <= less.farness)
        );
    }
    assert!(has_branched);
}

#[test]
fn the_strategy_follows_the_size_and_the_shape() {
    let tree = |count: u32| {
        Instance::from_edges(
            (1..count).flat_map(|v| [[v / 4, v], [v * 7919 % count, v]]).collect(),
            None,
        )
    };
    let names = |instance: &Instance| strategy::names(instance.problem(), &[1, 20, 300]);
    assert_eq!(names(&tree(1500)), ["1-median", "complete", "complete"]);
    assert_eq!(names(&tree(6000)), ["1-median", "sparse", "sparse"]);
    assert_eq!(names(&tree(12_000)), ["1-median", "radii", "sparse"]);
    assert_eq!(names(&Instance { objective: Objective::Harmonic, ..tree(12_000) })[1], "sparse");
    assert_eq!(names(&Instance { objective: Objective::Center, ..tree(600) })[1], "set cover");
    assert_eq!(names(&Instance::streets(0, 70)), ["1-median", "zones", "zones"]);
}
