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
use kmedian_core::problem::Costing;
use kmedian_core::strategy::{Strategy, Work};
use kmedian_core::support;
use kmedian_core::{Problem, Vertex};
use kmedian_link::SolverMethod;
use kmedian_sdk::{About, Answer, Parameter, Request, Result, Support};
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

impl SolverMethod for Swap {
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

    fn solve(request: &Request, problem: Problem) -> Result<Answer> {
        refine(request, problem, None)
    }
}

/// The search, which takes a `forced` strategy wherever that is valid.
fn refine(request: &Request, problem: Problem, forced: Option<Strategy>) -> Result<Answer> {
    let effort = kmedian_link::effort(request)?;
    let is_center = problem.objective() == kmedian_core::Objective::Center;
    let effort = if is_center { CENTER_EFFORT * effort } else { effort };
    let (ks, stop) = (request.ks(), || request.should_stop());
    let mut sets = starts(request, problem);
    request.propose(&Answer::Sets(sets.clone()));
    let work = effort * RUN_WORK.on(problem) as f64 / ks.len().max(FULL_KS) as f64;
    let rounds = if ks.len() <= FEW_KS { 2 } else { 1 } + effort.max(1.0).log2() as usize;
    let rng = support::rng(request.seed(), 0);
    let budget =
        Budget { effort, is_rugged: false, work: work as u64, rounds, rng, stop: &stop, forced };
    let costing = Costing::of(problem);
    let mut tiers = Tiers::new(request, problem, costing.problem(0), budget);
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
fn starts(request: &Request, problem: Problem) -> Vec<Vec<Vertex>> {
    let Answer::Ranking(hubs) = request.top_k(|site| request.graph().degree(site) as f64) else {
        return Vec::new();
    };
    let start = |&k: &usize| pins::fixed_first(problem, request.best_set(k).unwrap_or(&hubs[..k]));
    request.ks().iter().map(start).collect()
}

kmedian_sdk::export!(kmedian_link::Linked<Swap>);

#[cfg(test)]
mod tests {
    use kmedian_core::Problem;
    use kmedian_core::problem::{Costing, Objective};
    use kmedian_core::reference::{self, Instance};
    use kmedian_core::strategy::Strategy;
    use kmedian_link::SolverMethod;
    use kmedian_link::testing::{answer, graph};
    use kmedian_sdk::{About, Answer, Parameter, Request, Result};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// Swap with the strategy whose number is its parameter.
    struct Forced;

    impl SolverMethod for Forced {
        const ABOUT: About = super::Swap::ABOUT
            .parameters(&[Parameter::new("effort", "1", ""), Parameter::new("strategy", "0", "")]);

        fn solve(request: &Request, problem: Problem) -> Result<Answer> {
            super::refine(
                request,
                problem,
                Some(Strategy::ALL[request.parameter::<usize>("strategy")?]),
            )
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
            let set = answer::<super::Swap>(&instance, k, &[]);
            let (found, best) = (problem.worth(&set), reference::all_worths(problem, k)[0]);
            prop_assert!((found.value - best.value).abs() <= 1e-5 * best.value, "{found:?} is not {best:?}");
        }

        #[test]
        fn no_single_swap_improves_the_answer(seed: u64, count in 2..40u32, most in 2..12usize, plain: bool, effort in 0..2u8) {
            let instance = if plain { Instance::plain(seed, count) } else { Instance::constrained(seed, count) };
            let (problem, k) = (instance.problem(), *instance.ks(most).last().unwrap());
            let set = answer::<super::Swap>(&instance, k, &[("effort", &effort.to_string())]);
            for at in problem.fixed().len()..k {
                for site in problem.free_sites() {
                    let swapped = [&set[..at], &[site], &set[at + 1..]].concat();
                    prop_assert!(reference::farness(problem, &swapped) >= problem.farness(&set));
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
                let set = answer::<Forced>(&instance, k, &[("strategy", &strategy.to_string())]);
                instance.problem().farness(&set) == reference::optimum(instance.problem(), k)
            };
            let solved = (0..100).filter(is_solved).count();
            assert!(solved >= 90, "{:?} solved {solved}", Strategy::ALL[strategy]);
        }
    }

    fn farness(edges: impl Iterator<Item = (u32, u32)>, k: usize, effort: &str) -> f64 {
        let instance = graph(edges);
        instance.problem().farness(&answer::<super::Swap>(&instance, k, &[("effort", effort)]))
    }

    /// The best 25 centers of a path of 25 times 201 stand in the middle of equal stretches.
    #[test]
    fn a_deep_graph_is_solved_from_a_random_set() {
        let (found, optimum) =
            (farness((1..25 * 201).map(|v| (v - 1, v)), 25, "1"), 25.0 * 100.0 * 101.0);
        assert!(found < 1.01 * optimum, "{found}");
    }

    /// A hub with 2,100 legs of two edges, of which each wants a center at its knee.
    #[test]
    fn a_large_set_on_a_shallow_graph_is_improved_in_parts() {
        let spider = (1..=2100).flat_map(|leg| [(0, 2 * leg), (2 * leg, 2 * leg + 1)]);
        let found = farness(spider, 2100, "0");
        assert!((2101.0..2300.0).contains(&found), "{found}");
    }

    /// The best 1,100 centers of a path of 3,300 leave everyone else one hop away.
    #[test]
    fn a_large_set_on_a_deep_graph_is_improved() {
        let found = farness((1..3300).map(|v| (v - 1, v)), 1100, "0");
        assert!((2200.0..2500.0).contains(&found), "{found}");
    }
}
