//! Holds each metric's kernels against their plain twins: graphs with and without direction, whole
//! or in pieces, cost tables and points, and the costs that objectives make of them.

use std::collections::{BTreeMap, BTreeSet};

use kmedian_core::graph::builder::{self, Built, Csr, Keep};
use kmedian_core::metric::{
    ColumnQuery, Credits, Cut, Demand, Kind, Metric, Offer, Paths, ProfileQuery, Ring,
    SearchKernels, Side,
};
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::problem::{Costing, Objective, Problem, sets};
use kmedian_core::reference::{self, Instance, Matrix, Measured, random_graph};
use kmedian_core::search::gains::GainCounter;
use kmedian_core::{Graph, Vertex, support};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;
use rand::seq::SliceRandom;

/// What an unreached client pays. It is beyond the range of a lane of whole numbers.
const PENALTY: f64 = (1u64 << 32) as f64;

fn arcs(built: &Built) -> [Graph<'_>; 2] {
    built.arcs.as_ref().map_or([built.csr.graph(); 2], |arcs| arcs.each_ref().map(Csr::graph))
}

fn paths(built: &Built) -> Paths<'_> {
    Paths::along(built.csr.graph(), arcs(built), built.is_connected, None)
}

/// The same distances, in a metric that has only the plain form of everything.
fn twin(built: &Built) -> Matrix<'_> {
    Matrix::new(built.csr.graph(), |site| reference::distances(arcs(built)[0], &[site]))
}

fn vertices(metric: &dyn Metric) -> Vec<Vertex> {
    metric.graph().vertices().collect()
}

fn sums_agree([fast, plain]: [&dyn Metric; 2], ranking: &[Vertex], demand: Demand) {
    let all = vertices(plain);
    let sets: Vec<&[Vertex]> = all.windows(2).chain(all.chunks(7)).chain([&all[..]]).collect();
    let farness = plain.farness(&sets, demand).values;
    assert_eq!(fast.farness(&sets, demand).values, farness);
    assert_eq!(fast.rough_farness(&sets, demand).values, farness);
    for last in [2, 40] {
        let ks: Vec<usize> = (1..=all.len().min(last)).collect();
        let each = |order: &[Vertex]| -> Vec<f64> {
            ks.iter().map(|&k| demand.weigh(&plain.distances(&order[..k]))).collect()
        };
        assert_eq!(fast.prefix_farness(&[&all, ranking], &ks, demand), [each(&all), each(ranking)]);
    }
    for side in [Side::Site, Side::Client] {
        for some in [&ranking[..ranking.len().min(4)], &all[..all.len().min(64)]] {
            assert_eq!(fast.mean_distances(some, side), plain.mean_distances(some, side));
        }
    }
}

fn savings_agree([fast, plain]: [&dyn Metric; 2], centers: &[Vertex], demand: Demand) {
    let all = vertices(plain);
    let sets: Vec<&[Vertex]> = all.windows(2).chain(all.chunks(7)).collect();
    let costs: Vec<f64> = plain.distances(centers).iter().map(|cost| cost.min(PENALTY)).collect();
    let multipliers: Vec<f64> =
        all.iter().map(|vertex| f64::from(vertex.0 * 5 % 17) / 4.0).collect();
    let zones: Vec<u32> = all.iter().map(|vertex| vertex.0 % 5).collect();
    let weights: Vec<f64> = all.iter().map(|&client| demand.at(client)).collect();
    let savings = |metric: &dyn Metric, each, zones| {
        let charged = metric.limits(metric.envelope(&multipliers)).charging(multipliers.clone());
        [metric.limits(costs.clone()), charged].map(|limits| {
            let columns = metric.columns(&all, &limits, ColumnQuery { weights: &weights, zones });
            let columns: Vec<BTreeMap<_, _>> = columns
                .iter()
                .map(|column| column.entries.iter().map(|entry| (entry.id, entry.saving)).collect())
                .collect();
            (metric.gains(&sets, &limits, demand, each).values, columns)
        })
    };
    assert_eq!(savings(fast, 0, None), savings(plain, 0, None));
    assert_eq!(savings(fast, 1 << 20, Some(&zones)), savings(plain, 0, Some(&zones)));
    for limits in [&multipliers, &costs] {
        let offer =
            |&client: &Vertex| Offer { client, limit: limits[client], weight: weights[client] };
        let credited = |metric: &dyn Metric| {
            let mut credits = Credits { sums: vec![0; all.len()], scale: 16.0 };
            metric.credit(&all.iter().map(offer).collect::<Vec<_>>(), &mut credits);
            credits.sums
        };
        assert_eq!(credited(fast), credited(plain));
    }
}

fn hops_agree([fast, plain]: [&dyn Metric; 2], centers: &[Vertex]) {
    let (all, limits) = (vertices(plain), plain.distances(centers));
    let masks = |metric: &dyn Metric| {
        let (sites, mut found) = (&all[..all.len().min(256)], Vec::new());
        metric.masks(sites, &metric.limits(limits.clone()), 6, &mut |radius, masks| {
            let clients = all.iter().filter(|&&client| limits[client] > radius as f64);
            found.extend(clients.map(|&client| masks[client]));
        });
        found
    };
    assert_eq!(masks(fast), masks(plain));
    let values: Vec<f64> = all.iter().map(|vertex| f64::from(vertex.0 % 7)).collect();
    let sum = |&site: &Vertex| -> f64 {
        plain
            .distances(&[site])
            .iter()
            .zip(&values)
            .filter(|pair| *pair.0 == 1.0)
            .map(|pair| pair.1)
            .sum()
    };
    assert_eq!(fast.hop_kernels().unwrap().hop_sums(&values), Vec::from_iter(all.iter().map(sum)));
}

fn profiles_agree([fast, plain]: [&dyn Metric; 2], centers: &[Vertex]) {
    let (all, distances) = (vertices(plain), plain.distances(centers));
    let is_site: Vec<bool> = all.iter().map(|vertex| vertex.0 % 3 > 0).collect();
    let profiles = |metric: &dyn Metric, query| {
        metric.profiles(&all[..all.len().min(64)], query, &|| false).unwrap()
    };
    let area = |rings: &[Ring]| rings.iter().map(|ring| ring.width / (1.0 + ring.inside)).sum();
    for (is_site, ends) in [(Some(&is_site[..]), Some(&distances[..])), (None, None)] {
        let query =
            ProfileQuery { is_site, sites: all.len(), ends, enough: f64::INFINITY, growth: 1.0 };
        let exact = profiles(plain, query);
        assert_eq!(profiles(fast, query), exact);
        for (rough, exact) in
            profiles(fast, ProfileQuery { growth: 1.001, ..query }).iter().zip(exact)
        {
            let [rough, exact]: [f64; 2] = [area(rough), area(&exact)];
            assert!((rough - exact).abs() <= 0.02 * exact, "{rough} is far from {exact}");
        }
    }
}

fn searches_agree([fast, plain]: [&dyn Metric; 2], centers: &[Vertex]) {
    let (all, distances) = (vertices(plain), plain.distances(centers));
    assert_eq!(fast.distances(centers), distances);
    let mut assignment = Assignment::new(Problem::new(fast), centers);
    assert_eq!(
        assignment.second_distances(),
        plain.second_distances(centers, &distances, assignment.owners())
    );
    assignment.remove(&centers[1..]);
    assert_eq!(assignment.distances(), plain.distances(&centers[..1]));

    let bounds = fast.hop_kernels().and_then(|hops| hops.farness_bounds(Demand(None)));
    let farthest = fast.farthest(centers[0]);
    for &vertex in &all {
        let [found, sites] = [fast, plain].map(|metric| {
            let mut steps = Vec::new();
            metric.sites_near(vertex, f64::INFINITY, &mut |some| {
                steps.extend(some.iter().map(|step| (step.distance, step.vertex)));
                true
            });
            assert!(steps.is_sorted_by_key(|step| step.0));
            steps.into_iter().map(|(distance, site)| (site, distance)).collect::<BTreeMap<_, _>>()
        });
        assert_eq!(found, sites);
        assert!(farthest[vertex].is_finite() && sites.values().all(|&to| to <= farthest[vertex]));
        assert_eq!(fast.nearest_other(vertex), plain.nearest_other(vertex));
        assert!(fast.affordable(vertex, PENALTY, 8) <= PENALTY);
        assert_eq!(fast.affordable(vertex, PENALTY, usize::MAX), PENALTY);
        let farness = || plain.distances(&[vertex]).iter().sum::<f64>();
        assert!(bounds.as_ref().is_none_or(|bounds| bounds[vertex] <= farness()));
    }
    if let Some(places) = fast.places() {
        let places: BTreeSet<Vertex> = places.iter().copied().map(Vertex).collect();
        assert_eq!(Vec::from_iter(places), all);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 240, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn paths_agree_with_their_plain_twin(seed: u64, count in 2..160u32, direction: bool, all_components: bool, vectors: bool) {
        let built = random_graph(seed, count, Keep { direction, all_components });
        let fast = if vectors { paths(&built).with_vectors() } else { paths(&built) };
        let (plain, rng) = (twin(&built), &mut support::rng(seed, 6));
        let mut ranking = vertices(&plain);
        ranking.shuffle(rng);
        let centers = &ranking[..rng.random_range(1..6).min(ranking.len())];
        // Few clients are more often all reached.
        let share = [0.02, 0.9][rng.random_range(0..2)];
        let amounts: Vec<f64> = ranking.iter().map(|_| f64::from(rng.random_bool(share)) * f64::from(rng.random_range(1..12)) / 4.0).collect();
        let (pair, demand) = ([&fast as &dyn Metric, &plain], Demand(rng.random::<bool>().then_some(&amounts)));

        searches_agree(pair, centers);
        sums_agree(pair, &ranking, demand);
        savings_agree(pair, centers, demand);
        if fast.shape().counts_hops {
            hops_agree(pair, centers);
        }
        profiles_agree(pair, centers);
    }

    #[test]
    fn points_and_tables_agree_with_their_plain_twin(seed: u64, count in 2..200u32, is_table: bool) {
        let sites = 1 + seed as u32 % (count - 1);
        let built = if is_table { Measured::table(seed, sites, count - sites) } else { Measured::points(seed, count) };
        let (fast, plain) = (built.metric(), built.twin());
        // A complete table has a cap between its sites, and sums of other distances are rounded.
        prop_assume!(if is_table { !built.is_connected } else { fast.step() > 0.0 });
        let mut ranking = vertices(&plain);
        ranking.shuffle(&mut support::rng(seed, 6));
        let (pair, centers) = ([fast, &plain], &ranking[..(1 + seed as usize % 9).min(ranking.len())]);
        searches_agree(pair, centers);
        sums_agree(pair, &ranking, Demand(None));
        savings_agree(pair, centers, Demand(None));
        profiles_agree(pair, centers);
    }

    #[test]
    fn costs_agree_with_a_matrix_of_them(seed: u64, count in 3..90u32, curve in 0..3, radius in 0..12, vectors: bool) {
        let objective = [Objective::Median, Objective::Coverage { radius: f64::from(radius) }, Objective::Harmonic][curve as usize];
        let instance = Instance { objective, ..Instance::of_any_kind(seed, count) };
        let is_graph = matches!(instance.built.source().kind, Kind::Edges | Kind::Arcs { .. });
        let forced = (vectors && is_graph).then(|| paths(&instance.built).with_vectors());
        let original = forced.as_ref().map_or(instance.problem(), |metric| instance.problem_on(metric));
let cut = (seed % 5 < 2).then(|| Cut::new(original.metric(), Objective::beyond((seed / 5 % 14) as f64 / 2.0)));
        let original = cut.as_ref().map_or(original, |cut| instance.problem_on(cut));
        if let Some(cut) = &cut {
            let (end, whole) = (cut.uncut().unwrap().1, cut.uncut().unwrap().0);
            let plain = Matrix::new(cut.graph(), |site| whole.distances(&[site]).into_iter().map(|to| if to < end { to } else { f64::INFINITY }).collect());
            let ranking = instance.random_ranking(seed);
            searches_agree([cut, &plain], &ranking[..ranking.len().min(3)]);
        }
        let costing = Costing::of(original);
        let (problem, ranking) = (costing.problem(0), instance.random_ranking(seed));
        let (fast, demand) = (problem.metric(), problem.amounts());
        let plain: &dyn Metric = &Matrix::new(fast.graph(), |site| fast.distances(&[site]));
        let tolerance = 1e-9 * problem.weigh(&fast.farthest(ranking[0]));
        let assert_near = |found: &[f64], wanted: &[f64]| {
            assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance), "{found:?} is not {wanted:?}");
        };

        let centers = &ranking[..ranking.len().min(3)];
        let mut assignment = Assignment::new(problem, &ranking[..ranking.len().min(5)]);
        assignment.remove(&ranking[1..ranking.len().min(5)]);
        centers[1..].iter().for_each(|&center| assignment.add(center));
        prop_assert_eq!(assignment.distances(), plain.distances(centers));

        let groups: Vec<&[Vertex]> = ranking.chunks(1).chain(ranking.windows(2)).collect();
        assert_near(&fast.rough_farness(&groups, demand).values, &plain.farness(&groups, demand).values);
        let tops = fast.farthest(centers[0]);
        let multipliers: Vec<f64> = tops.iter().zip(0..).map(|(top, at)| top * f64::from(at % 9) / 8.0).collect();
        let charged = fast.limits(fast.envelope(&multipliers)).charging(multipliers.clone());
        for limits in [assignment.limits(), &charged] {
            let wanted = plain.gains(&groups, &plain.limits(limits.charges().to_vec()), demand, 0).values;
            [0, 1 << 20].into_iter().for_each(|each| assert_near(&fast.gains(&groups, limits, demand, each).values, &wanted));
            let counted = GainCounter::new(problem).exact(limits.charges(), &|| false).unwrap().values;
            assert_near(&ranking.iter().map(|&site| counted[site]).collect::<Vec<_>>(), &wanted);
        }
    }

    #[test]
    fn the_needed_sites_hold_a_best_set(seed: u64, count in 2..11u32, k in 1..4usize, direction: bool, all_components: bool) {
        let built = random_graph(seed, count, Keep { direction, all_components });
        let metric = paths(&built);
        let Some(needed) = metric.hop_kernels().and_then(|hops| hops.needed_sites(Demand(None), &|_| true)) else { return Ok(()) };
        let least = |candidates| {
            let mut least = f64::INFINITY;
            sets::for_each_set(Problem::new(&metric).with_candidates(candidates), k, |set| {
                least = least.min(metric.distances(set).iter().map(|cost| cost.min(PENALTY)).sum());
            });
            least
        };
        if needed.iter().filter(|&&is_needed| is_needed != 0).count() >= k {
            prop_assert_eq!(least(Some(&needed)), least(None));
        }
    }
}

#[test]
fn loose_vertices_do_not_make_a_long_path_shallow() {
    let keep = Keep { direction: false, all_components: true };
    let is_shallow = |rows| paths(&builder::build_with(5000, rows, None, keep)).shape().is_shallow;
    assert!(!is_shallow((4800..4999).map(|at| [at, at + 1]).collect()));
    assert!(is_shallow((4800..4999).map(|at| [at, 4999]).collect()));
}
