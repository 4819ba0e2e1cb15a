//! Greedy: each round adds the site that lowers the farness most.
//!
//! Gains only fall, so an old gain is an upper bound, and a round recounts only the sites whose
//! bounds are highest (Minoux, 1978). Now and then a count of all gains renews all bounds
//! at once. On a large graph the early counts are samples, and a bound is then an optimistic
//! estimate. A large, deep graph goes by [`stages`] while its cells are large. The first center has
//! a search and a proof of its own.
//!
//! Opening costs are taken off the gains. Under limits on sites, a round takes the best site with which the
//! set can still be completed, so each k has a set of its own.

mod lazy;
mod stages;

use std::cell::Cell;

use kmedian_core::problem::{Coarse, Costing, Rules};
use kmedian_core::search::gains::GainCounter;
use kmedian_core::search::median::{MEDIAN_PROOF, median};
use kmedian_core::search::neighbors;
use kmedian_core::strategy::{Estimates, Strategy, Work};
use kmedian_core::support::Signed;
use kmedian_core::{Problem, Vertex};
use kmedian_link::SolverMethod;
use kmedian_sdk::{About, Answer, Request, Result, Support};
use lazy::LazyGreedy;
use stages::Stages;

/// An interim ranking goes to the host whenever it has grown by one in this many, so that sending
/// them all takes linear time.
const PROPOSAL_GROWTH: usize = 16;

/// From this many centers on the rounds take seconds, and a set that needs none is looked for first.
const MANY_CENTERS: usize = 10_000;

/// A coarser problem has so many patches for each center. Its error is then far below that of greedy itself.
const PATCHES: usize = 128;

/// The work of the gains by which the first center is chosen, where sites have charges.
const FIRST_GAINS: Work = Work::new(2.5e7, 0.0).and_searches(32.0);

struct Greedy;

impl SolverMethod for Greedy {
    const ABOUT: About = About::new("greedy", "Adds the center that helps most, one at a time")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .supports(Support::COSTS)
        .supports(Support::POINTS)
        .supports(Support::CENTER)
        .supports(Support::COVERAGE)
        .supports(Support::HARMONIC)
        .supports(Support::RULES)
        .parallel();

    fn solve(request: &Request, problem: Problem) -> Result<Answer> {
        rank(request, problem, None)
    }
}

/// The rounds, which follow a `forced` strategy if there is one.
fn rank(request: &Request, original: Problem, forced: Option<Strategy>) -> Result<Answer> {
    let costing = Costing::of(original);
    let problem = costing.problem(1);
    let (least, count) = (request.ks()[0], problem.graph().vertex_count());
    if least >= MANY_CENTERS.max(count / 2)
        && !problem.is_curved()
        && !problem.has_rules()
        && let Some(mut ranking) = neighbors::ranking(problem, least)
    {
        request.note("no rounds were needed, as every set meets the nearest-neighbour bound");
        ranking.truncate(request.max_k());
        return Ok(Answer::Ranking(ranking));
    }
    let has_gaps = !original.metric().shape().is_connected && !problem.is_curved();
    let rounds = Rounds { request, problem, has_gaps, forced, k: request.max_k() };
    if problem.rules().has_limits() {
        return rounds.within_limits();
    }
    let (mut ranking, mut proposed) = (problem.fixed().to_vec(), 0);
    rounds.extend(&mut ranking, &mut |ranking| {
        if ranking.len() > proposed + proposed / PROPOSAL_GROWTH {
            request.propose(&Answer::Ranking(ranking.to_vec()));
            request.progress(ranking.len() as f64 / request.max_k() as f64);
            proposed = ranking.len();
        }
        true
    });
    Ok(Answer::Ranking(ranking))
}

/// The rounds up to one k.
#[derive(Clone, Copy)]
struct Rounds<'a> {
    request: &'a Request<'a>,
    problem: Problem<'a>,
    /// Whether its costs stand for missing routes.
    has_gaps: bool,
    forced: Option<Strategy>,
    k: usize,
}

/// Is shown a ranking with its new last site, and says whether that may stay.
type Accept<'a> = &'a mut dyn FnMut(&[Vertex]) -> bool;

impl Rounds<'_> {
    /// Each set starts as the next larger one does, for as long as it may.
    fn within_limits(self) -> Result<Answer> {
        let Self { request, problem, .. } = self;
        let mut sets: Vec<Vec<Vertex>> = Vec::new();
        for &k in request.ks().iter().rev() {
            let rules = Rules::of(problem, k);
            let mut completion = rules.completion().ok_or("no set keeps to the rules")?;
            let larger = sets.last().map_or(&[][..], |set| &set[problem.fixed().len()..k]);
            let mut set = problem.fixed().to_vec();
            set.extend(larger.iter().take_while(|site| completion.take(site.0)));
            while set.len() < k && !request.should_stop() {
                let admits =
                    |site: Vertex| u8::from(problem.is_free(site) && completion.admits(site.0));
                let (admitted, before) =
                    (Vec::from_iter(problem.graph().vertices().map(admits)), set.len());
                let problem = problem.without_limits().with_candidates(Some(&admitted));
                Rounds { problem, k, ..self }
                    .extend_here(&mut set, &mut |set| completion.take(set[set.len() - 1].0));
                if set.len() == before {
                    break;
                }
            }
            sets.push(completion.into_set().into_iter().map(Vertex).collect());
            request.propose_set(&sets[sets.len() - 1]);
        }
        sets.reverse();
        Ok(Answer::Sets(sets))
    }

    /// [`Rounds::extend_here`], on a coarser problem if there is one.
    fn extend(self, ranking: &mut Vec<Vertex>, accept: Accept) {
        if ranking.is_empty() && self.is_one_asked() {
            Self { k: 1, ..self }.extend_here(ranking, accept);
        }
        let coarse =
            (ranking.len() < self.k).then(|| Coarse::of(self.problem, PATCHES * self.k, ranking));
        if let Some(coarse) = coarse.flatten() {
            let mut own = coarse.lower(ranking);
            coarse.solve(|problem| {
                Rounds { problem, ..self }
                    .extend_here(&mut own, &mut |own| accept(&coarse.lift(own)))
            });
            *ranking = coarse.lift(&own);
        }
        self.extend_here(ranking, accept);
    }

    /// Whether the best single center is wanted for its own sake.
    fn is_one_asked(self) -> bool {
        self.request.ks()[0] == 1 && (self.k == 1 || self.k == self.request.max_k())
    }

    /// Adds centers until there are k, or one is not accepted.
    fn extend_here(self, ranking: &mut Vec<Vertex>, accept: Accept) {
        let Self { request, problem, .. } = self;
        let is_refused = Cell::new(false);
        let is_open = |ranking: &[Vertex]| {
            ranking.len() < self.k && !is_refused.get() && !request.should_stop()
        };
        let mut add = |ranking: &mut Vec<Vertex>, center: Option<Vertex>| {
            ranking.extend(center);
            is_refused.set(center.is_none() || !accept(ranking));
            ranking.truncate(ranking.len() - usize::from(is_refused.get() && center.is_some()));
        };
        if ranking.is_empty() {
            add(ranking, self.first_center());
        }
        let estimates = Estimates::of(problem).forcing(self.forced);
        let in_stages =
            |ranking: &[Vertex]| is_open(ranking) && estimates.is_greedy_staged(ranking.len());
        // The samples of a stage would miss the few clients that are not reached, who come first.
        if self.has_gaps && in_stages(ranking) {
            let mut rounds = LazyGreedy::new(request, problem, ranking);
            let (mut before, mut unreached) = (usize::MAX, rounds.unreached());
            while (1..before).contains(&unreached) && is_open(ranking) {
                add(ranking, rounds.next_center());
                (before, unreached) = (unreached, rounds.unreached());
            }
        }
        if in_stages(ranking) {
            let mut stages = Stages::new(problem, ranking);
            while in_stages(ranking) {
                add(ranking, stages.next_center());
            }
        }
        if is_open(ranking) {
            let mut rounds = LazyGreedy::new(request, problem, ranking);
            while is_open(ranking) {
                add(ranking, rounds.next_center());
            }
        }
    }

    fn first_center(self) -> Option<Vertex> {
        let (Self { request, problem, .. }, stop) = (self, || self.request.should_stop());
        // What covers most need not be central, and what is central may be dear.
        if problem.is_step() {
            return LazyGreedy::new(request, problem, &[]).next_center();
        } else if problem.rules().is_charged() {
            let limits = problem.metric().farthest(problem.free_sites().next()?);
            let gains = GainCounter::new(problem)
                .estimate(&limits, FIRST_GAINS.on(problem), 0.5, &stop)
                .values;
            return problem
                .free_sites()
                .min_by_key(|&site| Signed::new(problem.charge(site) - gains[site]));
        }
        let is_asked = self.is_one_asked();
        let work = if is_asked { MEDIAN_PROOF.on(problem) } else { 0 };
        let first = median(problem, work, &stop);
        if is_asked && first.lower_bound < first.farness {
            request.note("k = 1 is not proved; --exact goes on until it is");
        }
        Some(first.site)
    }
}

kmedian_sdk::export!(kmedian_link::Linked<Greedy>);

#[cfg(test)]
mod tests {
    use kmedian_core::Problem;
    use kmedian_core::graph::builder::{Keep, build_with};
    use kmedian_core::problem::{Costing, Objective, Worth};
    use kmedian_core::reference::{self, Instance};
    use kmedian_core::search::centers::Centers;
    use kmedian_core::strategy::Strategy;
    use kmedian_link::SolverMethod;
    use kmedian_link::testing::answer;
    use kmedian_sdk::{About, Answer, Request, Result};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    struct Staged;

    impl SolverMethod for Staged {
        const ABOUT: About = super::Greedy::ABOUT;

        fn solve(request: &Request, problem: Problem) -> Result<Answer> {
            super::rank(request, problem, Some(Strategy::Zones))
        }
    }

    /// A path of 9,000 vertices beside 300 pairs. 30 centers on the path could leave a farness of 675,000,
    /// and greedy's come within a third of that.
    #[test]
    fn tiny_components_do_not_starve_the_large_one() {
        let pairs = (0..300).map(|pair| [9000 + 2 * pair, 9001 + 2 * pair]);
        let edges = (1..9000).map(|at| [at - 1, at]).chain(pairs).collect();
        let keep = Keep { direction: false, all_components: true };
        let built = reference::Measured::graph(build_with(9600, edges, None, keep));
        let instance = Instance { built, ..Instance::plain(0, 2) };
        let farness = instance.problem().farness(&answer::<super::Greedy>(&instance, 330, &[]));
        assert!((675_000.0..900_000.0).contains(&farness), "{farness}");
    }

    #[test]
    fn a_coarse_problem_gives_nearly_the_best_next_center() {
        let candidates = Some((0..108_900).map(|at| u8::from(at % 900 == 0)).collect());
        let instance = Instance {
            candidates,
            fixed: vec![kmedian_core::Vertex(7)],
            ..Instance::streets(1, 330)
        };
        let ranking = answer::<super::Greedy>(&instance, 6, &[]);
        assert_eq!(ranking[0], instance.fixed[0]);
        for at in [1, 5] {
            let so_far = Centers::new(instance.problem(), &ranking[..at]);
            let best =
                so_far.gains(&instance.problem().all_sites()).into_iter().fold(0.0, f64::max);
            assert!(so_far.gains(&[ranking[at]])[0] > 0.9 * best, "center {at}");
        }
    }

    /// A path of 40,000 vertices, each with two leaves. Only the leaves are sites, and an overlay would have none.
    #[test]
    fn sites_that_an_overlay_lacks_are_still_chosen() {
        let legs = (0..80_000).map(|leaf| (leaf / 2, 40_000 + leaf));
        let whole = kmedian_link::testing::graph((1..40_000).map(|at| (at - 1, at)).chain(legs));
        let graph = whole.problem().graph();
        let candidates = Some(graph.vertices().map(|at| u8::from(graph.degree(at) == 1)).collect());
        let instance = Instance { candidates, ..whole };
        // The best two leave an eighth of the path on average. Greedy starts near the middle, and leaves about a sixth.
        let mean =
            instance.problem().farness(&answer::<super::Greedy>(&instance, 2, &[])) / 120_000.0;
        assert!((5000.0..7000.0).contains(&mean), "{mean}");
    }

    #[test]
    fn stages_choose_nearly_the_best_next_center() {
        let candidates = Some((0..22_500).map(|at| u8::from(at % 60 == 0)).collect());
        let instance = Instance { candidates, ..Instance::streets(1, 150) };
        let ranking = answer::<super::Greedy>(&instance, 14, &[]);
        for at in [1, 5, 13] {
            let so_far = Centers::new(instance.problem(), &ranking[..at]);
            let best =
                so_far.gains(&instance.problem().all_sites()).into_iter().fold(0.0, f64::max);
            assert!(so_far.gains(&[ranking[at]])[0] > 0.9 * best, "center {at}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn each_center_is_the_best_next_one_on_any_kind(seed: u64, count in 3..30u32, curve in 0..3usize) {
            let objective = [Objective::Median, Objective::Coverage { radius: 3.0 }, Objective::Harmonic][curve];
            let instance = Instance { objective, ..Instance::of_any_kind(seed, count) };
            let (problem, k) = (instance.problem(), *instance.ks(6).last().unwrap());
            prop_assume!(objective != Objective::Harmonic || Costing::touching(problem).is_none());
            let ranking = answer::<super::Greedy>(&instance, k, &[]);
            for at in problem.fixed().len()..k {
                let (chosen, mut others) = (problem.worth(&ranking[..=at]), problem.free_sites().filter(|site| !ranking[..at].contains(site)));
                let is_better = |other: Worth| other.beats(&chosen) && (other.value - chosen.value).abs() > 1e-5 * chosen.value;
                prop_assert_eq!(others.find(|&site| is_better(problem.worth(&[&ranking[..at], &[site]].concat()))), None);
            }
        }

        /// With so few vertices every site is in a stage's table, and no clients are merged.
        #[test]
        fn the_first_staged_center_is_the_best_next_one(seed: u64, count in 3..20u32) {
            let instance = Instance { fixed: Vec::new(), ..Instance::constrained(seed, count) };
            let (problem, k) = (instance.problem(), *instance.ks(5).last().unwrap());
            prop_assume!(k > 1);
            let centers = answer::<Staged>(&instance, k, &[]);
            let with = |site| reference::farness(problem, &[centers[0], site]);
            prop_assert_eq!(with(centers[1]), problem.free_sites().map(with).fold(f64::INFINITY, f64::min));
        }

        #[test]
        fn each_center_is_the_best_next_one(seed: u64, count in 2..50u32) {
            let instance = Instance::constrained(seed, count);
            let (problem, k) = (instance.problem(), *instance.ks(8).last().unwrap());
            let ranking = answer::<super::Greedy>(&instance, k, &[]);
            for at in problem.fixed().len()..k {
                let with = |site| reference::farness(problem, &[&ranking[..at], &[site]].concat());
                prop_assert_eq!(with(ranking[at]), problem.free_sites().map(with).fold(f64::INFINITY, f64::min));
            }
        }
    }
}
