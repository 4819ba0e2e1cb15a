//! Holds the best-first tree against brute force, on graphs far smaller than it is meant for.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use kmedian_core::lagrangian::best_first::branch;
use kmedian_core::lagrangian::{Incumbent, Priced};
use kmedian_core::problem::Granularity;
use kmedian_core::reference::{self, Instance};
use kmedian_core::search::gains::GainCounter;
use kmedian_core::search::table::{Reach, Span};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn its_bound_is_true_and_meets_the_optimum_in_the_end(seed: u64, count in 8..18u32, doublings in 8.0..20.0f64) {
        let instance = Instance::hops(seed, count);
        let (problem, ranking, k) = (instance.problem(), instance.random_ranking(seed), instance.fixed.len() + 3);
        prop_assume!(ranking.len() > k);
        let (reach, granularity) = (Reach::new(problem, &ranking[..k], Span::Whole), Granularity::of(problem));
        let prices = problem.distances(&ranking[..k]);
        let gains = GainCounter::new(problem).exact(&prices, &|| false).unwrap().values;
        let (priced, optimum) = (Priced::new(problem, prices, &gains), reference::optimum(problem, k));
        for budget in [doublings.exp2() as u64, u64::MAX] {
            let mut incumbent = Incumbent::new(ranking[..k].to_vec(), problem.farness(&ranking[..k]));
            let goal = incumbent.farness;
            branch(&reach, &mut incumbent, &priced, granularity, (goal, budget), &|| false);
            prop_assert!(incumbent.lower_bound <= optimum, "{incumbent:?} above {optimum}");
            prop_assert_eq!(incumbent.farness, reference::farness(problem, &incumbent.set));
            prop_assert!(budget < u64::MAX || incumbent.is_closed() && incumbent.farness == optimum, "{incumbent:?}");
        }
    }
}
