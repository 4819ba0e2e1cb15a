//! Swap: local search that replaces one center by another while that lowers the farness.
//!
//! Values of k that lie close together form a tier. Each tier gets a [`pool`] of promising sites
//! and a table of what they save, in which the [`search`] runs. The table is the whole problem if
//! that is small. Otherwise its answers are scored again on the graph, and on deep graphs they
//! are then [`polish`]ed there.

mod polish;
mod pool;
mod search;

use kmedian_core::dominance::Reduced;
use kmedian_core::median::median;
use kmedian_core::{Stop, lanes, sample, score};
use kmedian_sdk::rayon::prelude::*;
use kmedian_sdk::{About, Answer, Method, Parameter, Problem, Request, Result, Support, Vertex};
use pool::{Extent, Pool};
use rand::RngExt;

/// The work of a run at effort 1, and the passes over the graph that come on top.
const WORK: f64 = 4e9;
const PASSES: f64 = 50.0;
/// A run with fewer values of k than this does less work in all.
const FULL_KS: usize = 4;
/// With at most this many values of k, each tier gets a second table around its new sets.
const FEW_KS: usize = 12;
/// A tier's last k is at most this many times its first.
const TIER_RATIO: usize = 4;
/// If one in this many of a table's sets turn out worse, the tier gets a table this much larger.
const MISLED_SHARE: usize = 5;
const REGROWTH: usize = 4;
/// A search moves at most this many centers. Larger sets are searched part by part.
const MAX_MOVING: usize = 1024;

struct Swap;

impl Method for Swap {
    const ABOUT: About = About::new("swap", "Local search from the best set for each k")
        .supports(Support::ALL)
        .parallel()
        .refiner()
        .parameters(&[Parameter::new(
            "effort",
            "1",
            "Multiplies the work spent; 0 only descends to a local optimum",
        )]);

    fn solve(request: &Request) -> Result<Answer> {
        let effort: f64 = request.parameter("effort")?;
        if !(0.0..=1e6).contains(&effort) {
            return Err(format!("effort must be from 0 to 1000000, not {effort}").into());
        }
        let (problem, ks, stop) = (request.problem(), request.ks(), || request.should_stop());
        let mut sets = starts(request);
        request.propose(&Answer::Sets(sets.clone()));
        let work = effort * (WORK + PASSES * problem.graph().pass_work() as f64)
            / ks.len().max(FULL_KS) as f64;
        let rounds = if ks.len() <= FEW_KS { 2 } else { 1 } + effort.max(1.0).log2() as usize;
        let mut plan = Plan {
            effort,
            work: work as u64,
            rounds,
            shallow: lanes::suits(problem.graph()),
            rng: sample::rng(request.seed(), 0),
            stop: &stop,
        };

        let reduced = Reduced::new(problem);
        let mut done = ks.partition_point(|&k| k == problem.fixed().len());
        while done < ks.len() && !stop() {
            let picks = |k: usize| k - problem.fixed().len();
            let last = if pool::is_small(reduced.up_to(ks[done])) {
                MAX_MOVING
            } else {
                MAX_MOVING.min(TIER_RATIO * picks(ks[done]))
            };
            let is_single = ks[done] == 1 && last < MAX_MOVING;
            let end =
                if is_single { 1 } else { ks.partition_point(|&k| picks(k) <= last).max(done + 1) };
            let (problem, tier) = (reduced.up_to(ks[end - 1]), &mut sets[done..end]);
            if is_single {
                plan.refine_single(problem, &mut tier[0]);
            } else if picks(ks[done]) > MAX_MOVING {
                plan.refine_in_parts(problem, &mut tier[0]);
            } else {
                plan.refine(problem, tier, plan.work, &|set| request.propose_set(set));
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

/// What all tiers share.
struct Plan<'a> {
    effort: f64,
    /// The work for each k.
    work: u64,
    rounds: usize,
    shallow: bool,
    rng: sample::Rng,
    stop: Stop<'a>,
}

impl Plan<'_> {
    /// Improves `sets`, which grow in size and start with the fixed sites, with `work` for each.
    fn refine(
        &mut self,
        problem: Problem,
        sets: &mut [Vec<Vertex>],
        work: u64,
        propose: &(dyn Fn(&[Vertex]) + Sync),
    ) {
        let (mut farness, mut growth, mut rounds) = (Vec::new(), 1, 0..self.rounds);
        while rounds.next().is_some() {
            let Some(Pool { table, starts, extent }) = Pool::new(problem, sets, growth, self)
            else {
                return;
            };
            let work = if extent == Extent::Whole { work } else { work / self.rounds as u64 };
            let found = search::improve(&table, &starts, work, self);
            let mut found: Vec<Vec<Vertex>> =
                found.iter().map(|open| table.set(problem.fixed(), open)).collect();
            drop(table);
            if !self.shallow && extent != Extent::Whole {
                found.par_iter_mut().for_each(|set| polish::polish(problem, set, work, self.stop));
            }
            let unscored = if farness.is_empty() { &*sets } else { &[] };
            farness
                .extend(score::sets(problem, &unscored.iter().chain(&found).collect::<Vec<_>>()));
            let mut misled = 0;
            for (at, (new, score)) in
                found.into_iter().zip(farness.split_off(sets.len())).enumerate()
            {
                misled += usize::from(score > farness[at]);
                if score < farness[at] {
                    propose(&new);
                    (sets[at], farness[at]) = (new, score);
                }
            }
            match extent {
                Extent::Whole => return,
                // A narrow table flatters sets that leave clients out of its reach.
                Extent::Part if growth == 1 && misled * MISLED_SHARE >= sets.len() => {
                    (growth, rounds.end) = (REGROWTH, rounds.end + 1)
                }
                _ => {}
            }
        }
    }

    /// One center alone would need a table of all distances, so it is improved on the graph.
    fn refine_single(&self, problem: Problem, set: &mut [Vertex]) {
        let found = median(problem, 0, self.stop);
        if found.farness < problem.farness(set) {
            set[0] = found.site;
        }
        if !self.shallow {
            polish::polish(problem, set, self.work, self.stop);
        }
    }

    /// Improves a large `set` by moving a few near centers at a time while the others stay.
    fn refine_in_parts(&mut self, problem: Problem, set: &mut Vec<Vertex>) {
        let (graph, fixed) = (problem.graph(), problem.fixed().len());
        let mut places = vec![0; graph.vertex_count()];
        let root = Vertex(self.rng.random_range(0..places.len() as u32));
        sample::tour(graph, &[root])
            .into_iter()
            .enumerate()
            .for_each(|(place, vertex)| places[vertex] = place);
        set[fixed..].sort_by_key(|&center| places[center]);
        let parts = (set.len() - fixed).div_ceil(MAX_MOVING);
        for _ in 0..parts {
            // The part that moves comes back at the end of the set, so the next one is first.
            let moving: Vec<Vertex> =
                set.drain(fixed..fixed + (set.len() - fixed).div_ceil(parts)).collect();
            let mut staying = set.clone();
            staying.sort_unstable();
            let mut sets = [[staying.clone(), moving].concat()];
            let (demand, candidates) = problem.arrays();
            self.refine(
                Problem::new(graph, demand, candidates, &staying),
                &mut sets,
                self.work / parts as u64,
                &|_| (),
            );
            set.extend(&sets[0][staying.len()..]);
        }
    }
}

kmedian_sdk::export!(Swap);

#[cfg(test)]
mod tests {
    use kmedian_core::reference::{self, Instance};
    use kmedian_sdk::Vertex;
    use kmedian_sdk::testing::Trial;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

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

    /// The best 1,100 centers of a path of 3,300 leave everyone else one hop away.
    #[test]
    fn a_large_set_is_improved_in_parts() {
        let path: Vec<_> = (1..3300).map(|v| (v - 1, v)).collect();
        let outcome = Trial::new(&path).parameter("effort", "0").run::<super::Swap>(1100).unwrap();
        assert!((2200.0..2500.0).contains(&outcome.farness), "{}", outcome.farness);
    }
}
