//! Holds the best-first tree against brute force, on graphs far smaller than it is meant for.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use kmedian_core::bound::best_first::branch;
use kmedian_core::bound::{Claim, Grain, Priced};
use kmedian_core::kernels::gains::GainCounter;
use kmedian_core::kernels::table::{Reach, Span};
use kmedian_core::reference::{self, Instance};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn its_bound_is_true_and_meets_the_optimum_in_the_end(seed: u64, count in 8..18u32, doublings in 8.0..20.0f64) {
        let instance = Instance::hops(seed, count);
        let (problem, ranking, k) = (instance.problem(), instance.random_ranking(seed), instance.fixed.len() + 3);
        prop_assume!(ranking.len() > k);
        let (reach, grain) = (Reach::new(problem, &ranking[..k], Span::Whole), Grain::of(problem));
        let prices = problem.distances(&ranking[..k]);
        let gains = GainCounter::new(problem).exact(&prices, &|| false).unwrap().values;
        let (priced, optimum) = (Priced::new(problem, prices, &gains), reference::optimum(problem, k));
        for budget in [doublings.exp2() as u64, u64::MAX] {
            let mut claim = Claim::new(ranking[..k].to_vec(), problem.farness(&ranking[..k]));
            let goal = claim.farness;
            branch(&reach, &mut claim, &priced, grain, (goal, budget), &|| false);
            prop_assert!(claim.lower_bound <= optimum, "{claim:?} above {optimum}");
            prop_assert_eq!(claim.farness, reference::farness(problem, &claim.set));
            prop_assert!(budget < u64::MAX || claim.is_closed() && claim.farness == optimum, "{claim:?}");
        }
    }
}
