//! Holds the kernels for large, deep graphs against brute force on grids of streets.

use kmedian_core::baseline::{Allowance, baseline};
use kmedian_core::graph::builder::{Csr, Keep, build_with};
use kmedian_core::lagrangian::pricing::GainBounds;
use kmedian_core::lagrangian::program::Iterate;
use kmedian_core::lagrangian::program::volume::Volume;
use kmedian_core::lagrangian::rounding::Rounding;
use kmedian_core::lagrangian::{Aim, Incumbent, Solver, Task};
use kmedian_core::metric::Paths;
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::problem::{Coarse, Costing, Objective, Rules, sets};
use kmedian_core::reference::{self, Instance};
use kmedian_core::search::climb::Climber;
use kmedian_core::search::sample;
use kmedian_core::search::table::{Annealer, Reach, Searchable, Span, Table};
use kmedian_core::strategy::Strategy;
use kmedian_core::{Problem, Vertex, support};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;
use rayon::prelude::*;

fn certified(problem: Problem, set: &[Vertex], stop: impl Fn() -> bool + Sync + Copy) -> Incumbent {
    let mut incumbents = [Incumbent::new(set.to_vec(), problem.farness(set))];
    Solver::new(
        problem,
        Task { timer: &|_| Box::new(stop), forced: Some(Strategy::Zones), ..Task::new(Aim::Fair) },
    )
    .solve(&mut incumbents);
    let [incumbent] = incumbents;
    assert_eq!(sets::check(problem, set.len(), &incumbent.set), Ok(()));
    assert_eq!(incumbent.farness, problem.farness(&incumbent.set));
    incumbent
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn annealing_knows_each_swap_and_ends_where_none_helps(seed: u64, count in 5..30u32) {
        let instance = Instance::constrained(seed, count);
        let (problem, ranking, fixed) = (instance.problem(), instance.random_ranking(seed), instance.fixed.len());
        prop_assume!(ranking.len() > fixed + 3);
        let reach = Reach::new(problem, &ranking[..fixed + 3], Span::Whole);
        let table = Table::new(&reach, reach.columns(&ranking[fixed..]));
        let all: Vec<u32> = (0..table.sites.len() as u32).collect();
        let farness = |open: &[u32]| reference::farness(problem, &table.set(problem.fixed(), open));
        let rules = Rules::exactly(3, all.len());
        let mut state = Annealer::new(&table, &rules, &[0, 1, 2]);
        state.anneal(&rules, [2.0, 0.1], 3000, &mut support::rng(seed, 0), &|| false);
        state.descend(&rules, usize::MAX, &|| false);
        let open = state.open();
        prop_assert_eq!((open.len(), table.empty_farness - state.value()), (3, farness(&open)));
        for &site in all.iter().filter(|site| !open.contains(site)) {
            let swapped = (0..3).map(|at| farness(&[&open[..at], &[site], &open[at + 1..]].concat()));
            let profit = farness(&open) - swapped.fold(f64::INFINITY, f64::min);
            prop_assert!(profit <= 0.0 && state.best_opening(site, &rules).unwrap().profit == profit);
        }
    }

    #[test]
    fn gains_by_groups_are_exact_above_the_threshold_and_bounds_below(seed: u64) {
        let instance = Instance::streets(seed, 36);
        let (problem, sites) = (instance.problem(), sample::near_order(instance.problem()));
        let mut multipliers = problem.distances(&instance.random_ranking(seed)[..12]);
        multipliers.iter_mut().zip(0..).for_each(|(multiplier, at)| *multiplier += f64::from(at * 7 % 5));
        let gain = |site| problem.weigh(&problem.distances(&[site]).iter().zip(&multipliers).map(|(d, multiplier)| (multiplier - d).max(0.0)).collect::<Vec<_>>());
        let threshold = gain(sites[0]);
        let mut bounds = GainBounds::unknown(problem);
        bounds.tighten(problem, &multipliers, &sites[..1], threshold, u64::MAX, &|| false);
        let found = bounds.values;
        for &site in sites.iter().step_by(7) {
            prop_assert!(found[site] == gain(site) || (gain(site)..=threshold).contains(&found[site]));
        }
    }

    #[test]
    fn polishing_never_makes_a_set_worse(seed: u64, k in 2..30usize) {
        let instance = Instance { fixed: vec![Vertex(3)], ..Instance::streets(seed, 36) };
        let (problem, mut set) = (instance.problem(), instance.random_ranking(seed)[..k].to_vec());
        let before = problem.farness(&set);
        let after = Climber::new(problem, support::rng(seed, 0)).polish(&mut set, 2, &|| false);
        prop_assert_eq!(sets::check(problem, k, &set), Ok(()));
        prop_assert!(after <= before && after == reference::farness(problem, &set));
    }
}

/// With 300 candidates among 14,400 vertices there are zones and samples, and still few enough pairs to list.
#[test]
fn bounds_on_streets_are_true_and_tight_and_bring_a_better_set() {
    for seed in 0..4 {
        let candidates = Some((0..14_400).map(|at| u8::from(at % 48 == 0)).collect());
        let instance = Instance { candidates, ..Instance::streets(seed, 120) };
        let (problem, start) = (instance.problem(), &instance.random_ranking(seed)[..2]);

        let weighed = |site| {
            problem
                .distances(&[site])
                .iter()
                .zip(0..)
                .map(|(d, at)| (16.0 * d * problem.demand(Vertex(at))) as u32)
                .collect()
        };
        let rows: Vec<Vec<u32>> = problem.free_sites().map(weighed).collect();
        let pair = |a: &[u32], b: &[u32]| {
            a.iter().zip(b).map(|(a, b)| u64::from(*a.min(b))).fold(0, u64::wrapping_add)
        };
        let pairs =
            rows.iter().enumerate().flat_map(|(at, a)| rows[..at].iter().map(move |b| pair(a, b)));
        let optimum = pairs.min().unwrap() as f64 / 16.0;

        let incumbent = certified(problem, start, || false);
        assert!(
            incumbent.lower_bound <= optimum && incumbent.farness < 1.01 * incumbent.lower_bound,
            "{incumbent:?}"
        );
        for looks in [5, 400, 2000] {
            let left = std::sync::atomic::AtomicI32::new(looks);
            let is_up = || left.fetch_sub(1, std::sync::atomic::Ordering::Relaxed) <= 0;
            assert!(certified(problem, start, is_up).lower_bound <= optimum);
        }
    }
}

#[test]
fn fractional_lengths_give_the_same_proof_on_any_number_of_threads() {
    let streets = Instance::streets(0, 50);
    let graph = streets.problem().graph();
    let edges: Vec<[u32; 2]> =
        graph.vertices().flat_map(|u| graph.neighbors(u).iter().map(move |v| [u.0, v.0])).collect();
    let lengths = edges.iter().map(|[u, v]| f64::from(1 + (u * v) % 11).sqrt()).collect::<Vec<_>>();
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let instance = Instance::from_edges(edges.clone(), Some(lengths.clone()));
            format!(
                "{:?}",
                certified(instance.problem(), &instance.random_ranking(0)[..9], || false)
            )
        })
    };
    assert_eq!(on(1), on(3));
}

/// Small k sample the clients, and large ones sample sets.
#[test]
fn sampled_baselines_on_streets_agree_with_the_exact_one() {
    for seed in 0..3 {
        let (instance, ks) = (Instance::streets(seed, 56), [1, 7, 80]);
        let within = |exact_work| {
            baseline(
                instance.problem(),
                &ks,
                seed,
                Allowance { exact_work, ..Allowance::default() },
            )
            .unwrap()
        };
        for (sampled, exact) in within(0).iter().zip(within(u64::MAX)) {
            assert!(sampled.farness_error > 0.0 && exact.farness_error == 0.0);
            assert!(
                (sampled.farness - exact.farness).abs() < 4.0 * sampled.farness_error,
                "{sampled:?}, not {exact:?}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_coarse_problem_keeps_distances_and_moves_demand_to_the_nearest_vertex(seed: u64, direction: bool, scale in 0..3usize) {
        let mut rng = support::rng(seed, 0);
        let edges = reference::random_edges(seed, 150);
        let lengths = edges.iter().map(|_| [1.0, 3000.0, 0.25][scale] * f64::from(rng.random_range(1..9))).collect();
        let built = build_with(150, edges, Some(lengths), Keep { direction, all_components: false });
        let arcs = built.arcs.as_ref().map_or([&built.csr; 2], |[outward, inward]| [outward, inward]).map(Csr::graph);
        let metric = Paths::along(built.csr.graph(), arcs, true, None).with_vectors();
        let count = built.origin.len() as u32;
        prop_assume!(count > 2);
        let (fixed, kept) = ([Vertex(count - 1)], Vertex(rng.random_range(0..count - 1)));
        let problem = Problem::new(&metric).with_fixed(&fixed);
        let coarse = Coarse::with_patches(problem, 5, &[kept], usize::MAX).unwrap();
        let set = coarse.lower(&[fixed[0], kept]);
        prop_assert_eq!(coarse.lift(&set), [fixed[0], kept]);
        coarse.solve(|small| {
            let lift = |vertex| if vertex == set[0] { fixed[0] } else { coarse.lift(&[set[0], vertex])[1] };
            let vertices: Vec<Vertex> = small.graph().vertices().map(lift).collect();
            for (site, &origin) in small.graph().vertices().zip(&vertices) {
                let truth = reference::distances(arcs[0], &[origin]);
                assert_eq!(small.distances(&[site]), Vec::from_iter(vertices.iter().map(|&at| truth[at])));
            }
            let nearest = reference::distances(arcs[0], &vertices);
            let mut demand = vec![0.0; vertices.len()];
            for client in problem.graph().vertices().filter(|&client| client != fixed[0]) {
                let stand_in = coarse.lower(&[fixed[0], client])[1];
                assert_eq!(reference::distances(arcs[0], &[vertices[stand_in]])[client], nearest[client]);
                demand[stand_in] += 1.0;
            }
            demand[set[0]] += 1.0;
            assert_eq!(small.amounts().0, Some(&demand[..]));
        });
    }

    #[test]
    fn removing_one_of_many_centers_among_points_is_exact(seed: u64) {
        let instance = Instance { built: reference::Measured::points(seed, 400), ..Instance::plain(seed, 400) };
        let (problem, mut centers) = (instance.problem(), instance.random_ranking(seed)[..150].to_vec());
        let mut assignment = Assignment::new(problem, &centers);
        for gone in centers.split_off(100) {
            assignment.remove(&[gone]);
            prop_assert_eq!(assignment.distances(), problem.distances(assignment.centers()));
        }
    }
}

#[test]
fn a_set_that_climbs_in_parts_improves_alike_on_any_number_of_threads() {
    let instance = Instance::streets(1, 330);
    let (problem, start) = (instance.problem(), instance.random_ranking(1)[..100].to_vec());
    let [one, three] = [1, 3].map(|threads| {
        let (mut set, pool) =
            (start.clone(), rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
        let cost = pool
            .install(|| Climber::new(problem, support::rng(1, 0)).polish(&mut set, 1, &|| false));
        (cost, set)
    });
    assert_eq!(one, three);
    assert_eq!((one.0, sets::check(problem, 100, &one.1)), (problem.farness(&one.1), Ok(())));
    let moved = start.iter().zip(&one.1).filter(|(before, after)| before != after).count();
    assert!(moved > 75 && one.0 < problem.farness(&start), "{moved}");
}

/// Coverage has many sets that no swap improves.
#[test]
fn dives_in_parts_improve_a_rounded_set_and_keep_it_valid() {
    let mut gains = Vec::new();
    for seed in 0..6 {
        let streets = Instance::streets(seed, 30);
        let random = streets.problem().farness(&streets.random_ranking(seed)[..30]);
        let radius = random / streets.problem().total_demand();
        let instance = Instance { objective: Objective::Coverage { radius }, ..streets };
        let (costing, known) =
            (Costing::of(instance.problem()), &instance.random_ranking(seed)[..30]);
        let problem = costing.problem(30);
        let reach = Reach::new(problem, known, Span::Whole);
        let table = Table::new(&reach, reach.columns(&problem.all_sites()));
        let rules = Rules::among(problem, 30, &table.sites);
        let volume = Volume {
            rows: &table.rows,
            columns: &table.columns,
            paces: &table.paces(),
            rules: &rules,
        };
        let start =
            Iterate { slacks: vec![0.0; table.rows.count()], openings: Vec::new(), step: None };
        let solution = &volume.solve(start, 300, &|most| 0.9 * most, &|| false);
        let [plain, dived] = [0, 200_000_000].map(|diving| {
            let rounding = Rounding {
                problem,
                table: &table,
                solution,
                has_few_sites: true,
                annealing: 0,
                diving,
                climbs: 0,
            };
            let (set, farness) =
                rounding.set(known, problem.farness(known), &mut support::rng(seed, 0), &|| false);
            assert_eq!((sets::check(problem, 30, &set), problem.farness(&set)), (Ok(()), farness));
            farness
        });
        gains.push(plain - dived);
    }
    assert!(
        gains.iter().all(|&gain| gain >= 0.0)
            && gains.iter().filter(|&&gain| gain > 0.0).count() >= 4,
        "{gains:?}"
    );
}

/// The first task to need the contraction makes it in parallel, while the others wait for it.
#[test]
fn many_threads_can_be_the_first_to_need_the_contraction() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(16).build().unwrap();
    for seed in 0..4 {
        let instance = Instance::streets(seed, 100);
        let (problem, sites) = (instance.problem(), instance.random_ranking(seed));
        let sets: Vec<&[Vertex]> = sites[..8].chunks(1).collect();
        let task = |_| problem.metric().farness(&sets, problem.amounts()).values[0];
        let found: Vec<f64> =
            pool.install(|| (0..64).into_par_iter().with_max_len(1).map(task).collect());
        assert_eq!(found, [problem.farness(sets[0]); 64]);
    }
}

/// A search may start from centers that dominance has taken out of the candidates.
#[test]
fn a_coarse_problem_keeps_centers_that_are_no_candidates() {
    let candidates = Some((0..1600).map(|at| u8::from(at % 400 == 0)).collect());
    let instance = Instance { candidates, ..Instance::streets(1, 40) };
    let set = Vec::from_iter((1..40).map(Vertex));
    let coarse = Coarse::with_patches(instance.problem(), 4, &set, usize::MAX).unwrap();
    assert_eq!(coarse.lift(&coarse.lower(&set)), set);
}
