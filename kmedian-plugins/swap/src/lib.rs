//! Swap: local search that replaces one center by another while that lowers the farness.
//!
//! Values of k that lie close together form a [`tier`]. Each tier gets a [`working_set`] of
//! promising sites and a table of what they save, in which the [`search`] runs. The table is the
//! whole problem if that is small. Otherwise its answers are scored again on the graph. Large,
//! [`deep`] graphs have a search of their own.

mod budget;
mod deep;
mod pins;
mod scouting;
mod search;
mod tier;
mod working_set;

use budget::Budget;
use kmedian_sdk::unstable::kernels::dominance::Reduced;
use kmedian_sdk::unstable::kernels::elements::Elements;
use kmedian_sdk::unstable::kernels::relaxation::Relaxation;
use kmedian_sdk::unstable::problem::Costing;
use kmedian_sdk::unstable::support;
use kmedian_sdk::{About, Answer, Method, Parameter, Problem, Request, Result, Support, Vertex};
use pins::Pins;
use tier::MAX_MOVING;

/// The work of a run at effort 1, a few seconds, after which kicks rarely pay.
const RUN_WORK: f64 = 4e9;
/// So many passes over the graph come on top, as every move costs more on a large one. With
/// fewer it would get no kicks, and more would take minutes there.
const EXTRA_GRAPH_PASSES: f64 = 50.0;
/// A run with fewer values of k than this does less work in all, as one k cannot use it.
const FULL_KS: usize = 4;
/// With at most this many values of k, each tier gets a second table around its new sets. With
/// more, the neighbouring sets already bring variety.
const FEW_KS: usize = 12;
/// A tier's last k is at most this many times its first, whose reach the table must have.
const TIER_RATIO: f64 = 4.0;
/// A table of bits takes longer to make than to search, so fewer are worth a longer reach.
const BITS_TIER_RATIO: f64 = 8.0;
/// On a deep graph the sites and prices that suit one k suit only those this near to it.
const DEEP_TIER_RATIO: f64 = 2.2;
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
        let effort = kmedian_sdk::unstable::effort(request)?;
        let is_center = request.problem().objective() == kmedian_sdk::Objective::Center;
        let effort = if is_center { CENTER_EFFORT * effort } else { effort };
        let costing = Costing::of(request.problem());
        let (problem, ks, stop) = (costing.problem(0), request.ks(), || request.should_stop());
        let mut sets = starts(request);
        request.propose(&Answer::Sets(sets.clone()));
        let work = effort * (RUN_WORK + EXTRA_GRAPH_PASSES * problem.metric().pass_work() as f64)
            / ks.len().max(FULL_KS) as f64;
        let rounds = if ks.len() <= FEW_KS { 2 } else { 1 } + effort.max(1.0).log2() as usize;
        let mut budget = Budget {
            effort,
            work: work as u64,
            rounds,
            rng: support::rng(request.seed(), 0),
            stop: &stop,
        };

        // A huge graph's tables of bits hold little but hubs, which no site dominates.
        let has_hub_tables = budget::is_huge(problem) && Elements::suit(problem, ks[ks.len() - 1]);
        let reduced = if has_hub_tables { Reduced::none(problem) } else { Reduced::new(problem) };
        let mut done = ks.partition_point(|&k| k == problem.fixed().len());
        while done < ks.len() && !stop() {
            let (first, picks) = (ks[done], |k: usize| k - problem.fixed().len());
            let is_deep = Relaxation::suits(reduced.up_to(first));
            let is_small = !is_deep && working_set::is_small(reduced.up_to(first));
            // The median helps the worst distance only by reaching more, and is slow to refine here.
            if is_center && !is_small && request.problem().metric().shape().is_connected {
                break;
            }
            let times = |ratio: f64| (ratio * picks(first) as f64) as usize;
            let most = match () {
                () if is_small => MAX_MOVING,
                () if first == 1 => 1,
                () if is_deep => times(DEEP_TIER_RATIO),
                () if Elements::suit(problem, times(BITS_TIER_RATIO)) => times(BITS_TIER_RATIO),
                () => times(TIER_RATIO).min(MAX_MOVING),
            };
            let mut end = ks.partition_point(|&k| picks(k) <= most).max(done + 1);
            let has_pins = !is_small && Pins::suit(request.problem(), problem, is_deep);
            let pins = has_pins.then(|| Pins::new(problem, &sets[done..end]));
            end = pins.as_ref().map_or(end, |pins| done + pins.set_count);
            let around = costing.problem(ks[(done + end - 1) / 2]);
            let problem = around.with_candidates(reduced.up_to(ks[end - 1]).candidates());
            let propose = |set: &[Vertex]| request.propose_set(set);
            let mut refine = |problem: Problem, tier: &mut [Vec<Vertex>]| match () {
                () if is_deep => deep::refine(problem, tier, &mut budget, &propose),
                () if tier[0].len() - problem.fixed().len() > MAX_MOVING => {
                    tier::refine_in_parts(problem, &mut tier[0], &mut budget)
                }
                () => tier::refine(problem, tier, budget.work, &mut budget, &propose),
            };
            match pins {
                _ if first == 1 && !is_small => {
                    tier::refine_single(problem, &mut sets[done], &stop)
                }
                Some(pins) => pins.refine(problem, &mut sets[done..end], refine),
                None => refine(problem, &mut sets[done..end]),
            }
            done = end;
            request.progress(done as f64 / ks.len() as f64);
        }
        Ok(Answer::Sets(sets))
    }
}

/// The best set so far for each k, or else the sites of highest degree, with the fixed sites first.
fn starts(request: &Request) -> Vec<Vec<Vertex>> {
    let fixed = request.problem().fixed();
    let Answer::Ranking(hubs) = request.top_k(|site| request.graph().degree(site) as f64) else {
        return Vec::new();
    };
    let start = |&k: &usize| {
        let free = request
            .best_set(k)
            .unwrap_or(&hubs[..k])
            .iter()
            .filter(|site| fixed.binary_search(site).is_err());
        fixed.iter().chain(free).copied().collect()
    };
    request.ks().iter().map(start).collect()
}

kmedian_sdk::export!(Swap);

#[cfg(test)]
mod tests {
    use kmedian_sdk::Vertex;
    use kmedian_sdk::testing::Trial;
    use kmedian_sdk::unstable::problem::{Costing, Objective};
    use kmedian_sdk::unstable::reference::{self, Instance};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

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
