//! Swap: local search that replaces one center by another while that lowers the farness.
//!
//! Values of k that lie close together form one of the [`tiers`], and share a table of what some sites
//! save. The core's strategy says which. On [`zones`] the linear relaxation suggests the sets. Any other
//! [`tier`] gets a [`shortlist`] of sites, on which an iterated local [`search`] runs. Each set is then
//! scored on the graph. Missing [`routes`] are dealt with first.

mod budget;
mod pins;
mod routes;
mod scouting;
mod search;
mod shortlist;
mod tier;
mod tiers;
mod zones;

use budget::Budget;
use kmedian_sdk::unstable::problem::Costing;
use kmedian_sdk::unstable::strategy::{Strategy, Work};
use kmedian_sdk::unstable::support;
use kmedian_sdk::{About, Answer, Method, Parameter, Request, Result, Support, Vertex};
use tiers::Tiers;

/// The work of a run at effort 1, a few seconds, after which kicks rarely pay. With fewer passes a large
/// graph would get no kicks, and more would take minutes there.
const RUN_WORK: Work = Work::new(4e9, 50.0);
/// A run with fewer values of k than this does less work in all, as one k cannot use it.
const FULL_KS: usize = 4;
/// With at most this many values of k, each tier gets a second table around its new sets. With
/// more, the neighbouring sets already bring variety.
const FEW_KS: usize = 12;
/// The share of the effort that is spent under the center objective, where a better median is
/// hardly a better set.
const CENTER_EFFORT: f64 = 0.01;

struct Swap;

impl Method for Swap {
    const ABOUT: About = About::new("swap", "Local search from the best set for each k")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .supports(Support::COSTS)
        .supports(Support::POINTS)
        .supports(Support::CENTER)
        .supports(Support::COVERAGE)
        .supports(Support::HARMONIC)
        .parallel()
        .refiner()
        .parameters(&[Parameter::new(
            "effort",
            "1",
            "How much work to spend; 0 only descends to a local optimum",
        )]);

    fn solve(request: &Request) -> Result<Answer> {
        refine(request, None)
    }
}

/// The search, which takes a `forced` strategy wherever that is valid.
fn refine(request: &Request, forced: Option<Strategy>) -> Result<Answer> {
    let effort = kmedian_sdk::unstable::effort(request)?;
    let is_center = request.problem().objective() == kmedian_sdk::Objective::Center;
    let effort = if is_center { CENTER_EFFORT * effort } else { effort };
    let (problem, ks, stop) = (request.problem(), request.ks(), || request.should_stop());
    let mut sets = starts(request);
    request.propose(&Answer::Sets(sets.clone()));
    let work = effort * RUN_WORK.on(problem) as f64 / ks.len().max(FULL_KS) as f64;
    let rounds = if ks.len() <= FEW_KS { 2 } else { 1 } + effort.max(1.0).log2() as usize;
    let rng = support::rng(request.seed(), 0);
    let budget =
        Budget { effort, is_rugged: false, work: work as u64, rounds, rng, stop: &stop, forced };
    let costing = Costing::of(problem);
    let mut tiers = Tiers::new(request, costing.problem(0), budget);
    let mut done = ks.partition_point(|&k| k == problem.fixed().len());
    let has_gaps = !problem.metric().shape().is_connected && !problem.objective().is_gain();
    if has_gaps {
        routes::reach_more(problem, &mut sets[done..], &mut tiers);
    }
    while done < ks.len() && !stop() {
        done += match has_gaps {
            true => routes::shorten(problem, &mut sets[done..], &mut tiers),
            false => tiers.refine_to_scale(&costing, &mut sets[done..]),
        };
        request.progress(done as f64 / ks.len() as f64);
    }
    Ok(Answer::Sets(sets))
}

/// The best set so far for each k, or else the sites of highest degree, with the fixed sites first.
fn starts(request: &Request) -> Vec<Vec<Vertex>> {
    let Answer::Ranking(hubs) = request.top_k(|site| request.graph().degree(site) as f64) else {
        return Vec::new();
    };
    let start = |&k: &usize| {
        pins::fixed_first(request.problem(), request.best_set(k).unwrap_or(&hubs[..k]))
    };
    request.ks().iter().map(start).collect()
}

kmedian_sdk::export!(Swap);

#[cfg(test)]
mod tests {
    use kmedian_sdk::testing::Trial;
    use kmedian_sdk::unstable::problem::{Costing, Objective};
    use kmedian_sdk::unstable::reference::{self, Instance};
    use kmedian_sdk::unstable::strategy::Strategy;
    use kmedian_sdk::{About, Answer, Method, Parameter, Request, Result, Vertex};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// Swap with the strategy whose number is its parameter.
    struct Forced;

    impl Method for Forced {
        const ABOUT: About = super::Swap::ABOUT
            .parameters(&[Parameter::new("effort", "1", ""), Parameter::new("strategy", "0", "")]);

        fn solve(request: &Request) -> Result<Answer> {
            super::refine(request, Some(Strategy::ALL[request.parameter::<usize>("strategy")?]))
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn small_problems_of_any_kind_get_their_optimum(seed: u64, count in 3..11u32, most in 1..5usize, curve in 0..3usize) {
            let objective = [Objective::Median, Objective::Coverage { radius: 3.0 }, Objective::Harmonic][curve];
            let instance = Instance { objective, ..Instance::of_any_kind(seed, count) };
            let (problem, k) = (instance.problem(), *instance.ks(most.max(2)).last().unwrap());
            prop_assume!(objective != Objective::Harmonic || Costing::touching(problem).is_none());
            let centers = Trial::of(instance.clone()).run::<super::Swap>(k).unwrap().centers;
            let set: Vec<Vertex> = centers.iter().map(|&number| instance.vertex(number)).collect();
            let (found, best) = (problem.worth(&set), reference::all_worths(problem, k)[0]);
            prop_assert!((found.value - best.value).abs() <= 1e-5 * best.value, "{found:?} is not {best:?}");
        }

        #[test]
        fn no_single_swap_improves_the_answer(seed: u64, count in 2..40u32, most in 2..12usize, plain: bool, effort in 0..2u8) {
            let instance = if plain { Instance::plain(seed, count) } else { Instance::constrained(seed, count) };
            let (problem, k) = (instance.problem(), *instance.ks(most).last().unwrap());
            let outcome = Trial::of(instance.clone()).parameter("effort", &effort.to_string()).run::<super::Swap>(k).unwrap();
            let set: Vec<Vertex> = outcome.centers.iter().map(|&number| instance.vertex(number)).collect();
            for at in problem.fixed().len()..k {
                for site in problem.free_sites() {
                    let swapped = [&set[..at], &[site], &set[at + 1..]].concat();
                    prop_assert!(reference::farness(problem, &swapped) >= outcome.farness);
                }
            }
        }
    }

    /// A table that holds only part of a problem can miss its optimum, but seldom does.
    #[test]
    fn every_strategy_finds_most_optima() {
        for strategy in 0..Strategy::ALL.len() {
            let is_solved = |&seed: &u64| {
                let instance = if seed % 2 == 0 {
                    Instance::hops(seed, 13)
                } else {
                    Instance::constrained(seed, 13)
                };
                let k = *instance.ks(4).last().unwrap();
                let trial =
                    Trial::of(instance.clone()).parameter("strategy", &strategy.to_string());
                trial.run::<Forced>(k).unwrap().farness == reference::optimum(instance.problem(), k)
            };
            let solved = (0..100).filter(is_solved).count();
            assert!(solved >= 90, "{:?} solved {solved}", Strategy::ALL[strategy]);
        }
    }

    /// The best 25 centers of a path of 25 times 201 stand in the middle of equal stretches.
    #[test]
    fn a_deep_graph_is_solved_from_a_random_set() {
        let path: Vec<_> = (1..25 * 201).map(|v| (v - 1, v)).collect();
        let (outcome, optimum) =
            (Trial::new(&path).run::<super::Swap>(25).unwrap(), 25.0 * 100.0 * 101.0);
        assert!(outcome.farness < 1.01 * optimum, "{}", outcome.farness);
    }

    /// A hub with 2,100 legs of two edges, of which each wants a center at its knee.
    #[test]
    fn a_large_set_on_a_shallow_graph_is_improved_in_parts() {
        let spider: Vec<_> =
            (1..=2100).flat_map(|leg| [(0, 2 * leg), (2 * leg, 2 * leg + 1)]).collect();
        let outcome =
            Trial::new(&spider).parameter("effort", "0").run::<super::Swap>(2100).unwrap();
        assert!((2101.0..2300.0).contains(&outcome.farness), "{}", outcome.farness);
    }

    /// The best 1,100 centers of a path of 3,300 leave everyone else one hop away.
    #[test]
    fn a_large_set_on_a_deep_graph_is_improved() {
        let path: Vec<_> = (1..3300).map(|v| (v - 1, v)).collect();
        let outcome = Trial::new(&path).parameter("effort", "0").run::<super::Swap>(1100).unwrap();
        assert!((2200.0..2500.0).contains(&outcome.farness), "{}", outcome.farness);
    }
}
