//! Finds prices that give a high bound for one k on a large, deep graph.
//!
//! Most of the tuning is done on wide zones, with sites that a sample of the clients favours. It
//! ends on narrow zones, where each round's exact gains give a bound and name the missing sites.

use super::claim::Claim;
use super::grain::Grain;
use super::prices::Priced;
use crate::kernels::climb::Climber;
use crate::kernels::relaxation::Relaxation;
use crate::kernels::top_gains::top_gains;
use crate::problem::Problem;
use crate::support::{self, Rng, Stop, Timer};

/// After this many rounds on wide zones, samples find few new sites.
const ROUGH_ROUNDS: usize = 4;
/// A guard against a slow creep. Exact rounds usually reach their goal or stall within five.
const MAX_EXACT_ROUNDS: usize = 10;
/// The steps of one round. With fewer, the prices lag behind the new sites.
const STEPS: usize = 300;
/// The first exact round has this many times the zones, which cost the bound about a fifth of a percent.
const FIRST_REFINEMENT: usize = 14;
/// They are refined by this factor again if they cost it more than this share of a gap that is
/// still above this.
const REFINEMENT: usize = 4;
const ZONES_SHARE: f64 = 0.5;
const WIDE_GAP: f64 = 0.004;
/// Tuning ends at this gap, or when two rounds leave more than this share of it. Each further tenth
/// of a percent costs about as much as all before it.
const GOAL: f64 = 0.0025;
const STALL: f64 = 0.8;
/// Tuning gets this share of the time, which leaves the rest for the exact gains.
const TUNING_TIME: f64 = 0.5;
/// The work of annealing in each exact round: a tenth of the round at most.
const SEARCH_WORK: u64 = 20_000_000;
/// The work of diving there, if the problem calls for it: about as much as the round itself.
const DIVING_WORK: u64 = 200_000_000;

/// The best prices found for `claim`, unless time ran out before any were checked, and the work
/// done. A better set that turns up goes into the claim.
pub(super) fn tune(
    problem: Problem,
    claim: &mut Claim,
    grain: Grain,
    timer: Timer,
    share: f64,
) -> (Option<Priced>, u64) {
    let (hurry, stop) = (timer(TUNING_TIME * share), timer(share));
    let (before, picks) = (claim.farness, claim.set.len() - problem.fixed().len());
    let (first, work) = tune_around(problem, claim, grain, &hurry, &stop);
    let size = problem.size(claim.farness);
    let is_wide = |priced: &Priced| claim.farness - priced.bound(picks) > WIDE_GAP * size;
    // Clients look only so far past the set that tuning began with. If that was poor, so is the bound.
    if before - claim.farness <= GOAL * size || !first.as_ref().is_some_and(is_wide) || hurry() {
        return (first, work);
    }
    let (second, more) = tune_around(problem, claim, grain, &hurry, &stop);
    let both = first.into_iter().chain(second);
    (both.max_by(|a, b| a.bound(picks).total_cmp(&b.bound(picks))), work + more)
}

/// One tuning, on the cells of the set that `claim` has now.
fn tune_around(
    problem: Problem,
    claim: &mut Claim,
    grain: Grain,
    hurry: Stop,
    stop: Stop,
) -> (Option<Priced>, u64) {
    let (centers, picks) = (claim.set.len(), claim.set.len() - problem.fixed().len());
    let relaxation = Relaxation::new(problem, &claim.set, centers);
    let mut tuner = Tuner {
        problem,
        claim,
        grain,
        relaxation,
        rng: support::rng(0, 0),
        hurry,
        bound: 0.0,
        threshold: 0.0,
    };
    tuner.relaxation.admit(tuner.claim.set.clone(), usize::MAX, hurry);
    for round in (0..ROUGH_ROUNDS).take_while(|_| !hurry()) {
        tuner.relaxation.explore(centers, round == 0, &mut tuner.rng, hurry);
        tuner.ascend(false);
    }
    tuner.relaxation.refine_zones(FIRST_REFINEMENT, hurry);

    let (mut best, mut gaps): (Option<Priced>, Vec<f64>) = (None, Vec::new());
    for _ in 0..MAX_EXACT_ROUNDS {
        tuner.ascend(true);
        let Tuner { relaxation, threshold, rng, claim, bound, .. } = &mut tuner;
        let Some(gains) = top_gains(
            problem,
            relaxation.cells.sites(),
            &relaxation.prices,
            *threshold,
            centers,
            stop,
        ) else {
            break;
        };
        relaxation.work += gains.work;
        let priced = Priced::new(problem, relaxation.prices.clone(), &gains.values);
        let above = |value: f64| (value - priced.bound(picks)) / problem.size(claim.farness);
        let (gap, unforeseen) = (above(claim.farness), above(*bound));
        if best.as_ref().is_none_or(|best| priced.bound(picks) > best.bound(picks)) {
            best = Some(priced);
        }
        gaps.push(gap);
        if relaxation.has_zones() && gap > WIDE_GAP && unforeseen > ZONES_SHARE * gap {
            relaxation.refine_zones(REFINEMENT, hurry);
            gaps.clear();
        }
        if gap < GOAL
            || matches!(gaps[..], [.., before, _, last] if last > STALL * before)
            || hurry()
        {
            break;
        }
        relaxation.admit_peaks(&gains.values, *threshold, centers, rng, hurry);
    }
    (best, tuner.relaxation.work)
}

struct Tuner<'a> {
    problem: Problem<'a>,
    claim: &'a mut Claim,
    grain: Grain,
    relaxation: Relaxation<'a>,
    rng: Rng,
    hurry: Stop<'a>,
    /// What the last table promised, and the least gain that counted there.
    bound: f64,
    threshold: f64,
}

impl Tuner<'_> {
    /// Tunes the prices on the working set and, if it `searches`, looks for a better set there.
    fn ascend(&mut self, searches: bool) {
        let Self { problem, claim, relaxation, hurry, .. } = self;
        let picks = claim.set.len() - problem.fixed().len();
        let Some(table) =
            (!hurry()).then(|| relaxation.table()).filter(|table| table.sites.len() >= picks)
        else {
            return;
        };
        let tuned = relaxation.tune(&table, picks, claim.farness, STEPS, hurry);
        if searches && !hurry() {
            let cell = problem.size(claim.farness) / claim.set.len() as f64;
            let open = tuned.search(&table, &claim.set, cell, SEARCH_WORK, &mut self.rng, hurry);
            let open = tuned.dive(&table, open, DIVING_WORK, &mut self.rng, hurry);
            let mut set = table.set(problem.fixed(), &open);
            let sweeps = usize::from(!relaxation.has_few_sites(set.len()));
            Climber::new(*problem, self.rng.clone()).polish(&mut set, sweeps, hurry);
            claim.offer(problem.farness(&set), set, self.grain);
        }
        relaxation.adopt(&table, &tuned, &claim.set);
        relaxation.admit(claim.set.clone(), usize::MAX, hurry);
        (self.bound, self.threshold) = (tuned.bound, tuned.threshold);
    }
}
