//! Swap: local search that replaces one center by another while that lowers the farness.
//!
//! Values of k that lie close together form one of the [`tiers`], and share a table of what some sites
//! save. The core's strategy says which. On [`zones`] the linear relaxation suggests the sets. Any other
//! [`tier`] gets a [`shortlist`] of sites, on which an iterated local [`search`] runs. Each set is then
//! scored on the graph. Missing [`routes`] are dealt with first.
//!
//! That is one pass over all values of k. The first has an effort of 1 at most, and further ones go on from
//! its sets. So more effort is never worse, however soon the search is stopped. In a [`hurry`], a descent
//! without a table comes first.

mod budget;
mod hurry;
mod pins;
mod pricing;
mod routes;
mod scouting;
mod search;
mod shortlist;
mod tier;
mod tiers;
mod zones;

use budget::Budget;
use kmedian_core::problem::{Costing, sets};
use kmedian_core::search::ties;
use kmedian_core::strategy::Strategy;
use kmedian_core::support;
use kmedian_core::{Objective, Problem, Vertex};
use kmedian_link::SolverMethod;
use kmedian_sdk::{About, Answer, Parameter, Request, Result, Support};
use rayon::prelude::*;
use tiers::Tiers;

/// A later pass has the effort of all before it, up to this. More passes then pay better than longer ones.
const MAX_PASS_EFFORT: f64 = 16.0;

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
        .supports(Support::RULES)
        .parallel()
        .refiner()
        .parameters(&[Parameter::new(
            "effort",
            "1",
            "How much work to spend; 0 only descends to a local optimum, and inf uses all the time",
        )]);

    fn solve(request: &Request, problem: Problem) -> Result<Answer> {
        refine(request, problem, None)
    }
}

/// The search, which takes a `forced` strategy wherever that is valid.
fn refine(request: &Request, problem: Problem, forced: Option<Strategy>) -> Result<Answer> {
    let effort = match request.parameter("effort")? {
        f64::INFINITY if request.seconds_left().is_finite() => f64::INFINITY,
        _ => kmedian_link::effort(request)?,
    };
    let (mut sets, stop) = (starts(request, problem)?, || request.should_stop());
    request.propose(&Answer::Sets(sets.clone()));
    let rng = support::rng(request.seed(), 0);
    let budget = Budget {
        effort: 0.0,
        is_rugged: false,
        work: 0,
        rounds: 0,
        passes: 0,
        rng,
        stop: &stop,
        forced,
    };
    let costing = Costing::of(problem);
    if problem.objective() != Objective::Center {
        hurry::descend_if_short(request, costing.problem(0), &mut sets);
    }
    let mut tiers = Tiers::new(request, problem, costing.problem(0), budget);
    let (mut spent, mut own) = (0.0, effort.min(1.0));
    loop {
        tiers.budget.spend(own, problem, sets.len());
        let report = |share: f64| {
            request.progress(if effort > 1.0 { (spent + share * own) / effort } else { share })
        };
        pass(problem, &costing, &mut tiers, &mut sets, &report);
        spent += own;
        if spent >= effort || stop() {
            return Ok(Answer::Sets(sets));
        }
        own = spent.min(effort - spent).min(MAX_PASS_EFFORT);
    }
}

/// Improves each of `sets` once, and tells `report` the share that it has done.
fn pass(
    problem: Problem,
    costing: &Costing,
    tiers: &mut Tiers,
    sets: &mut [Vec<Vertex>],
    report: &dyn Fn(f64),
) {
    let mut done = sets.partition_point(|set| set.len() == problem.fixed().len());
    let has_gaps = !problem.metric().shape().is_connected && !problem.objective().is_gain();
    if has_gaps {
        routes::reach_more(problem, &mut sets[done..], tiers);
    }
    while done < sets.len() && !(tiers.budget.stop)() {
        done += match has_gaps {
            true => routes::shorten(problem, &mut sets[done..], tiers),
            false => tiers.refine_to_scale(costing, &mut sets[done..]),
        };
        report(done as f64 / sets.len() as f64);
    }
    // The center's own method does this for that objective.
    if problem.objective() != Objective::Center {
        let (count, stop) = (sets.len(), tiers.budget.stop);
        sets.par_iter_mut()
            .with_max_len(1)
            .filter(|_| !stop())
            .for_each(|set| ties::shorten(problem, set, count, stop));
    }
}

/// The best set so far for each k, or else the sites of highest degree, with the fixed sites first.
fn starts(request: &Request, problem: Problem) -> Result<Vec<Vec<Vertex>>> {
    let Answer::Ranking(hubs) = request.top_k(|site| request.graph().degree(site) as f64) else {
        return Ok(Vec::new());
    };
    let start = |&k: &usize| match request.best_set(k) {
        None if problem.rules().has_limits() => sets::following(problem, k, &hubs),
        given => Some(pins::fixed_first(problem, given.unwrap_or(&hubs[..k]))),
    };
    Ok(request.ks().iter().map(start).collect::<Option<_>>().ok_or("no set keeps to the rules")?)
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

    /// The same on a path that is long enough for a coarse problem. Its stretches have 4,401 vertices.
    #[test]
    fn a_large_deep_graph_is_solved_through_a_coarse_one() {
        let found = farness((1..25 * 4401).map(|v| (v - 1, v)), 25, "1");
        assert!((1.0..1.01).contains(&(found / (25.0 * 2200.0 * 2201.0))), "{found}");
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
