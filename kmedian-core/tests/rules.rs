//! Holds the rules on sites, and the fixing and the proofs that follow from them, against a list of all sets.

use kmedian_core::lagrangian::tree::fixing::fix;
use kmedian_core::lagrangian::{Aim, Task};
use kmedian_core::problem::{Costing, Objective, Rules, State, Worth, sets};
use kmedian_core::proof::{Certificate, Optimality, find_any, prove, prove_by_bounds};
use kmedian_core::reference::{self, Instance, Ruled};
use kmedian_core::strategy::Strategy;
use kmedian_core::transport::allocation::Allocator;
use kmedian_core::{Capacities, Problem, Vertex};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Rules with `states`, for sets of `k`, or of any size at a cost of 2. Also each allowed set, as bits.
fn allowed(states: &[u8], k: Option<usize>) -> (Rules, Vec<u32>) {
    let mut rules =
        k.map_or(Rules::at_cost(2.0, states.len()), |k| Rules::exactly(k, states.len()));
    let state = |code: u8| [State::Open, State::Closed].get(usize::from(code)).copied();
    (0..)
        .zip(states)
        .for_each(|(site, &code)| rules.decide(site, state(code).unwrap_or(State::Free)));
    let obeys = |set: u32, site: u32| {
        if set >> site & 1 == 1 { rules.may_open(site) } else { rules.may_close(site) }
    };
    let is_allowed = |&set: &u32| {
        k.is_none_or(|k| set.count_ones() as usize == k)
            && (0..states.len() as u32).all(|site| obeys(set, site))
    };
    let sets = (0..1 << states.len()).filter(is_allowed).collect();
    (rules, sets)
}

/// The sizes of the sets that compete with one of `k`.
fn sizes(problem: Problem, k: usize) -> std::ops::RangeInclusive<usize> {
    if problem.is_size_free() {
        problem.fixed().len().max(1)..=problem.all_sites().len()
    } else {
        k..=k
    }
}

fn all_sets(problem: Problem, k: usize) -> Vec<Vec<Vertex>> {
    let mut all = Vec::new();
    sizes(problem, k).for_each(|k| sets::for_each_set(problem, k, |set| all.push(set.to_vec())));
    all
}

/// Holds `found` against the `best` worth of any set.
fn assert_true(problem: Problem, found: &Certificate, best: Worth, must_prove: bool) {
    assert_eq!(sets::check(problem, found.set.len(), &found.set), Ok(()));
    let beyond = if best.is_gain { best.value - found.bound } else { found.bound - best.value };
    assert!(
        beyond <= 1e-12 * best.value || !best.is_gain && best.unreached < found.worth.unreached,
        "{found:?} passes {best:?}"
    );
    let is_proved = Optimality::of(problem).holds(found);
    assert!(
        is_proved || !must_prove,
        "{found:?} is not proved beside {best:?} under {:?}",
        problem.rules()
    );
    let is_best = (found.worth.value - best.value).abs() <= 1e-8 * best.value
        && (best.is_gain || found.worth.unreached == best.unreached);
    assert!(is_best || !is_proved, "{found:?} is not {best:?}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn choices_and_completions_keep_to_every_rule(seed: u64, count in 2..11u32, k in 1..6usize, is_free: bool) {
        let instance = Instance::constrained(seed, count);
        let ruled = Ruled::new(&instance, seed);
        let problem = if is_free { ruled.problem().with_free_size() } else { ruled.problem() };
        prop_assume!(instance.ks(6).contains(&k) && problem.has_rules());
        let (rules, all) = (Rules::of(problem, k), all_sets(problem, k));
        prop_assert_eq!(rules.is_feasible(), !all.is_empty());
        let Some(cheapest) = rules.completion() else { return Ok(()) };
        let vertices = |set: Vec<u32>| Vec::from_iter(set.into_iter().map(Vertex));
        let cheapest = vertices(cheapest.into_set());
        prop_assert_eq!(sets::check(problem, cheapest.len(), &cheapest), Ok(()));
        let cost = |set: &[Vertex]| problem.rules().opening_cost(set);
        prop_assert!(problem.rules().spend.is_none() || all.iter().all(|set| cost(set) >= cost(&cheapest).min(2.0 * problem.rules().spend.unwrap())));

        let gains: Vec<f64> = (0..count).map(|site| (seed.rotate_left(5 * site) % 9) as f64).collect();
        let (choice, gain) = (rules.best(&gains), |set: &[Vertex]| set.iter().map(|&site| gains[site]).sum::<f64>() - problem.charges(set));
        for (set, site) in all.iter().flat_map(|set| problem.free_sites().map(move |site| (set, site))) {
            let penalty = match set.contains(&site) {
                true => choice.prices.opening_penalty(problem.terms(site), gains[site]),
                false => choice.prices.closing_penalty(problem.terms(site), gains[site]),
            };
            prop_assert!(gain(set) <= choice.gain - penalty + 1e-9, "{set:?} passes {choice:?} at {site:?}");
        }
        // The blend gains as much as the bound says, so no prices are better.
        let blend: f64 = choice.picked.iter().map(|&(site, part)| part * gain(&[Vertex(site)])).sum();
        prop_assert!((blend + gain(problem.fixed()) - choice.gain).abs() < 1e-6, "{choice:?}");

        let wanted: Vec<f64> = gains.iter().map(|gain| gain / 3.0 - 1.0).collect();
        let mut openings = wanted.clone();
        rules.project(&mut openings);
        for set in &all {
            let towards = |site: Vertex| (wanted[site] - openings[site]) * (f64::from(set.contains(&site)) - openings[site]);
            prop_assert!(problem.free_sites().map(towards).sum::<f64>() < 1e-4, "{openings:?}");
        }
        let rounded = vertices(rules.rounded(&openings).unwrap());
        prop_assert!(sets::check(problem, rounded.len(), &rounded).is_ok() && sizes(problem, k).contains(&rounded.len()));
    }

    #[test]
    fn each_strategy_proves_every_kind_under_rules(seed: u64, count in 3..17u32, strategy in 0..Strategy::ALL.len(), curve in 0..7usize, is_free: bool) {
        let objective = [Objective::Coverage { radius: 2.0 }, Objective::Harmonic, Objective::Center].get(curve).copied().unwrap_or(Objective::Median);
        let instance = Instance { objective, ..match seed % 3 { 0 => Instance::hops(seed / 3, count), _ => Instance::of_any_kind(seed / 3, count) } };
        let ruled = Ruled::new(&instance, seed);
        let is_free = is_free && objective != Objective::Harmonic && ruled.problem().rules().opening.is_some() && count < 14;
        let problem = if is_free { ruled.problem().with_free_size() } else { ruled.problem() };
        prop_assume!(objective != Objective::Harmonic || Costing::touching(problem).is_none());
        for (k, aim) in instance.ks(4).into_iter().flat_map(|k| [(k, Aim::Fair), (k, Aim::Optimal)]) {
            let Some(start) = sets::following(ruled.problem(), k, &instance.random_ranking(seed)) else { continue };
            let mut certificates = [Certificate::new(problem, start.clone(), problem.worth(&start))];
            prove_by_bounds(problem, &mut certificates, Task { forced: Some(Strategy::ALL[strategy]), ..Task::new(aim) });
            let best = sizes(problem, k).filter_map(|k| reference::all_worths(problem, k).first().copied()).reduce(|a, b| if b.beats(&a) { b } else { a });
            // Rounding keeps a bound on a harmonic sum of 0 above it.
let is_zero = objective == Objective::Harmonic && best.unwrap().value == 0.0;
assert_true(problem, &certificates[0], best.unwrap(), aim == Aim::Optimal && !is_zero);
        }
    }

    #[test]
    fn capacities_are_proved_under_rules(seed: u64, count in 3..9u32, is_split: bool, is_free: bool) {
        let instance = Instance::of_any_kind(seed, count);
        let (ruled, total) = (Ruled::new(&instance, seed), instance.problem().total_demand());
        let capacity: Vec<f64> = (0..count).map(|site| (total * (2 + seed.rotate_left(3 * site) % 4) as f64 / 6.0).ceil()).collect();
        let fixed_size = ruled.problem().with_capacities(Some(Capacities::new(&capacity[..instance.built.origin.len()], None, is_split)));
        let problem = if is_free && fixed_size.rules().opening.is_some() { fixed_size.with_free_size() } else { fixed_size };
        let allocator = Allocator::new(fixed_size);
        for k in instance.ks(3).into_iter().filter(|&k| Rules::of(fixed_size, k).is_feasible()) {
            let worths = |problem| all_sets(problem, k).into_iter().filter_map(|set| Some(allocator.allocate(&set, &|| false).ok()?.worth));
            let found = find_any(&allocator, k, Task::new(Aim::Optimal));
            prop_assert_eq!(found.is_ok(), worths(fixed_size).next().is_some());
            let Ok((set, allocation)) = found else { continue };
            let mut certificates = [Certificate::new(problem, set, allocation.worth)];
            prove(problem, &mut certificates, Task::new(Aim::Optimal));
            let best = worths(problem).reduce(|a, b| if b.beats(&a) { b } else { a }).unwrap();
            // Penalties for trips that are too long take the last digits of a bound.
            assert_true(problem, &certificates[0], best, allocator.penalties(&best) == 0.0);
            prop_assert!(!best.beats(&certificates[0].worth) || is_split, "{:?} is not {best:?}", certificates[0]);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_best_set_and_the_fixed_sites_are_those_of_all_sets(
        sites in prop::collection::vec((0..7u8, 0..6u8), 1..8),
        k in prop::option::of(0..6usize),
        slack in 0..4u8,
    ) {
        let (states, gains): (Vec<u8>, Vec<f64>) = sites.iter().map(|&(state, gain)| (state, f64::from(gain))).unzip();
        let ((mut rules, sets), cost) = (allowed(&states, k), if k.is_some() { 0.0 } else { 2.0 });
        prop_assert_eq!((rules.picks().is_some(), rules.only_set().is_some()), (!sets.is_empty(), sets.len() == 1));
        let gain = |set: u32| (0..).zip(&gains).filter(|at| set >> at.0 & 1 == 1).map(|at| at.1 - cost).sum::<f64>();
        let Some(most) = sets.iter().map(|&set| gain(set)).reduce(f64::max) else { return Ok(()) };
        let best = rules.sites(State::Open).chain(rules.best(&gains).picked.iter().map(|pick| pick.0)).map(|site| 1 << site).sum();
        prop_assert!(sets.contains(&best) && gain(best) == most && (0.0..1e-12).contains(&(rules.best(&gains).gain - most)));

        fix(&mut rules, &gains, |penalty| penalty > f64::from(slack));
        let good: Vec<u32> = sets.into_iter().filter(|&set| gain(set) >= most - f64::from(slack)).collect();
        for site in 0..states.len() as u32 {
            let has = |bit| good.iter().any(|set| set >> site & 1 == bit);
            prop_assert_eq!([rules.may_close(site), rules.may_open(site)], [0, 1].map(has));
        }
    }

    #[test]
    fn no_allowed_set_is_nearer_than_the_projection(sites in prop::collection::vec((0..7u8, -3.0..3.0f64), 1..8), k in 0..6usize) {
        let (states, wanted): (Vec<u8>, Vec<f64>) = sites.into_iter().unzip();
        let ((rules, sets), mut openings) = (allowed(&states, Some(k)), wanted.clone());
        rules.project(&mut openings);
        for set in sets {
            prop_assert!((openings.iter().sum::<f64>() - k as f64).abs() < 1e-8);
            let towards = |(site, (own, wanted)): (u32, (&f64, &f64))| (wanted - own) * (f64::from(set >> site & 1) - own);
            prop_assert!((0..).zip(openings.iter().zip(&wanted)).map(towards).sum::<f64>() < 1e-7);
        }
    }
}
