//! Center: lowers the worst distance by covering the clients within ever smaller radii.
//!
//! Each k starts from the better of the best set so far and a farthest-first set. A set never does
//! worse than that for a smaller k, unless rules on sites make it.
//! Last, trips are shortened where that leaves the worst one as it is.

use kmedian_core::cover::{farthest_first, shrink, work_for_each};
use kmedian_core::problem::sets::following;
use kmedian_core::search::ties;
use kmedian_core::strategy::Work;
use kmedian_core::support;
use kmedian_core::{Problem, Vertex};
use kmedian_link::SolverMethod;
use kmedian_sdk::{About, Answer, Parameter, Request, Result, Support};
use rayon::prelude::*;

/// The work on one k at effort 1, a few seconds, after which a better radius is rare. Each look at all
/// clients is a search.
const WORK_PER_K: Work = Work::new(1e9, 0.0).and_searches(350.0);

struct Center;

impl SolverMethod for Center {
    const ABOUT: About = About::new("center", "Covers the worst-served clients at smaller radii")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .supports(Support::COSTS)
        .supports(Support::POINTS)
        .supports(Support::CENTER)
        .supports(Support::RULES)
        .specialist()
        .parallel()
        .refiner()
        .parameters(&[Parameter::new("effort", "1", "How much work to spend at most")]);

    fn solve(request: &Request, problem: Problem) -> Result<Answer> {
        let effort = kmedian_link::effort(request)?;
        let (ks, stop) = (request.ks(), || request.should_stop());
        let work = effort * WORK_PER_K.on(problem) as f64;
        let spread = farthest_first(problem, problem.fixed(), request.max_k(), &stop);
        let is_better = |set: &[Vertex], other: &[Vertex]| {
            !stop() && problem.worth(set).beats(&problem.worth(other))
        };
        let start = |&k: &usize| {
            let own = if problem.has_rules() {
                following(problem, k, &spread)?
            } else {
                spread[..k].to_vec()
            };
            Some(
                request
                    .best_set(k)
                    .filter(|given| !is_better(&own, given))
                    .map_or(own, <[Vertex]>::to_vec),
            )
        };
        let sets: Option<Vec<Vec<Vertex>>> = ks.par_iter().map(start).collect();
        let mut sets = sets.ok_or("no set keeps to the rules")?;
        request.propose(&Answer::Sets(sets.clone()));
        sets.par_iter_mut().with_max_len(1).filter(|_| !stop()).for_each(|set| {
            let rng = support::rng(request.seed(), set.len() as u64);
            let propose = |set: &[Vertex]| request.propose_set(set);
            *set = shrink(problem, set, work_for_each(work, ks.len()), rng, &stop, &propose);
        });
        for at in (1..sets.len()).filter(|_| !problem.has_rules()) {
            if is_better(&sets[at - 1], &sets[at]) {
                sets[at] = farthest_first(problem, &sets[at - 1], ks[at], &stop);
            }
        }
        sets.par_iter_mut()
            .with_max_len(1)
            .filter(|_| !stop())
            .for_each(|set| ties::shorten(problem, set, ks.len(), &stop));
        Ok(Answer::Sets(sets))
    }
}

kmedian_sdk::export!(kmedian_link::Linked<Center>);

#[cfg(test)]
mod tests {
    use kmedian_core::Objective;
    use kmedian_core::reference::{self, Instance};
    use kmedian_link::testing::{answer, graph};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn small_problems_get_their_optimum_if_a_set_reaches_all(seed: u64, count in 3..13u32, most in 2..5usize) {
            let instance = Instance { objective: Objective::Center, ..Instance::of_any_kind(seed, count) };
            let (problem, k) = (instance.problem(), *instance.ks(most).last().unwrap());
            let set = answer::<super::Center>(&instance, k, &[]);
            let (found, best) = (problem.worth(&set), reference::all_worths(problem, k)[0]);
            if best.unreached == problem.worth(&problem.all_sites()).unreached {
                prop_assert!(found.unreached == best.unreached && found.value <= best.value * (1.0 + 1e-9), "{found:?} is not {best:?}");
            }
        }
    }

    /// Ten stretches of 21 vertices have a radius of 10.
    #[test]
    fn a_path_is_cut_into_equal_stretches() {
        let path = Instance { objective: Objective::Center, ..graph((1..210).map(|v| (v - 1, v))) };
        assert_eq!(path.problem().worth(&answer::<super::Center>(&path, 10, &[])).value, 10.0);
    }
}
