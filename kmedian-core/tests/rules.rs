//! Holds the rules on sites, and the fixing that follows from them, against a list of all sets.

use kmedian_core::lagrangian::tree::fixing::fix;
use kmedian_core::problem::{Rules, State};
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
        let best = rules.best_set(&gains).iter().map(|site| 1 << site).sum();
        prop_assert!(sets.contains(&best) && gain(best) == most && rules.best(&gains).gain == most);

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
