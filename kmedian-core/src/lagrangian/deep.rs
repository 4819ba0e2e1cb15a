//! Finds prices that give a high bound for one k on a large, deep graph.
//!
//! Most of the tuning is done on wide zones, with sites that a sample of the clients favours. It
//! ends on narrow zones, where each round's exact gains give a bound and name the missing sites.

use super::aim::{Aim, Stage, within};
use super::incumbent::Incumbent;
use super::prices::Priced;
use crate::lagrangian::relaxation::Relaxation;
use crate::lagrangian::top_gains::top_gains;
use crate::problem::Granularity;
use crate::problem::Problem;
use crate::search::climb::Climber;
use crate::search::table::Searchable;
use crate::support::{self, Rng, Stop, Timer};

/// After this many rounds, samples find few new sites. From the middle one on, the zones are this
/// many times as many, and each round looks for a better set.
const ROUGH_ROUNDS: usize = 4;
const MIDDLE_REFINEMENT: usize = 3;
/// Prices fit a working set too closely if its sites are far apart. So a round brings in the usual
/// number for each so many sites of a cell, up to this many times that number.
const SITES_PER_DENSITY: usize = 600;
const MAX_DENSITY: usize = 4;
/// Clients look only so far past the set that tuning began with. So it begins again, once, if the
/// farness falls by more than this share.
const POOR_START: f64 = 0.0025;
/// A guard against a slow creep. Exact rounds usually reach their goal or stall within five.
const MAX_EXACT_ROUNDS: usize = 10;
/// The first exact round has this many times the zones again, or its square if they would still
/// hold more than this many vertices. They then cost the bound about a tenth of a percent.
const FIRST_REFINEMENT: usize = 4;
const LARGE_ZONE: f64 = 12.0;
/// They are refined by that factor again if they cost it more than this share of a gap that is
/// still above this many times the goal.
const ZONES_SHARE: f64 = 0.5;
const WIDE: f64 = 1.6;
/// Tuning ends at the first gap, or after a minute's work at the second. Each further tenth of a
/// percent costs about as much as all before it.
const GOALS: [Stage; 2] =
    [Stage { gap: 0.0025, work: 0 }, Stage { gap: 0.0095, work: 20_000_000_000 }];
/// It also ends when two rounds leave more than this share of the gap.
const STALL: f64 = 0.8;
/// Tuning gets this share of the time, which leaves the rest for the exact gains.
const TUNING_TIME: f64 = 0.5;
/// The work of annealing in a round, beside this many passes over the graph: a tenth of the round at most.
const SEARCH_WORK: u64 = 20_000_000;
const SEARCH_PASSES: u64 = 60;
/// The work of diving there, if the problem calls for it: about as much as the round itself.
const DIVING_WORK: u64 = 200_000_000;

/// The best prices found for `incumbent`, unless time ran out before any were checked, and the work
/// done. A better set that turns up goes into the incumbent.
pub(crate) fn tune(
    problem: Problem,
    incumbent: &mut Incumbent,
    granularity: Granularity,
    aim: Aim,
    timer: Timer,
    share: f64,
) -> (Option<Priced>, u64) {
    let (hurry, stop) = (timer(TUNING_TIME * share), timer(share));
    let relaxation = Relaxation::new(problem, &incumbent.set, incumbent.set.len());
    let (rng, start) = (support::rng(0, 0), incumbent.farness);
    let mut tuner = Tuner {
        problem,
        incumbent,
        granularity,
        aim,
        relaxation,
        rng,
        hurry: &hurry,
        start,
        bound: 0.0,
        threshold: 0.0,
        best: None,
    };
    tuner.explore();
    if !tuner.began_poorly() {
        tuner.close_in(&stop);
    }
    if tuner.began_poorly() && !tuner.is_within(WIDE) {
        let fresh = Relaxation::new(problem, &tuner.incumbent.set, tuner.incumbent.set.len());
        tuner.relaxation.work += std::mem::replace(&mut tuner.relaxation, fresh).work;
        tuner.explore();
        tuner.close_in(&stop);
    }
    (tuner.best, tuner.relaxation.work)
}

struct Tuner<'a> {
    problem: Problem<'a>,
    incumbent: &'a mut Incumbent,
    granularity: Granularity,
    aim: Aim,
    relaxation: Relaxation<'a>,
    rng: Rng,
    hurry: Stop<'a>,
    /// The farness that it began with.
    start: f64,
    /// What the last table promised, and the least gain that counted there.
    bound: f64,
    threshold: f64,
    best: Option<Priced>,
}

impl Tuner<'_> {
    fn picks(&self) -> usize {
        self.incumbent.set.len() - self.problem.fixed().len()
    }

    /// Whether it is worth beginning again.
    fn began_poorly(&self) -> bool {
        self.start - self.incumbent.farness > POOR_START * self.problem.size(self.incumbent.farness)
            && !(self.hurry)()
    }

    /// Whether the best prices leave no more than `times` the gap that it works for.
    fn is_within(&self, times: f64) -> bool {
        let gap = times * self.aim.gap(&GOALS, self.relaxation.work);
        let enough = within(gap, self.problem, self.incumbent.farness)
            .min(self.granularity.least_meeting(self.incumbent.farness));
        self.best.as_ref().is_some_and(|best| best.bound(self.picks()) >= enough)
    }

    /// The rounds on samples.
    fn explore(&mut self) {
        let (centers, hurry) = (self.incumbent.set.len(), self.hurry);
        let cell = self.relaxation.cells.sites().len() / centers;
        self.relaxation.density = (cell / SITES_PER_DENSITY).clamp(1, MAX_DENSITY);
        self.relaxation.admit(self.incumbent.set.clone(), usize::MAX, hurry);
        for round in (0..ROUGH_ROUNDS).take_while(|_| !hurry()) {
            self.relaxation.explore(centers, round == 0, &mut self.rng, hurry);
            if round == ROUGH_ROUNDS / 2 {
                self.relaxation.refine_zones(MIDDLE_REFINEMENT, hurry);
            }
            self.ascend(round >= ROUGH_ROUNDS / 2 && self.relaxation.density > 1);
        }
    }

    /// The rounds on exact gains.
    fn close_in(&mut self, stop: Stop) {
        let (problem, centers, picks, hurry) =
            (self.problem, self.incumbent.set.len(), self.picks(), self.hurry);
        let are_large = self.relaxation.zone_size() > LARGE_ZONE * FIRST_REFINEMENT as f64;
        self.relaxation.refine_zones(FIRST_REFINEMENT.pow(1 + u32::from(are_large)), hurry);
        let mut gaps = Vec::new();
        for _ in 0..MAX_EXACT_ROUNDS {
            self.ascend(true);
            let Self { relaxation, threshold, .. } = self;
            let sites = relaxation.cells.sites();
            let Some(gains) =
                top_gains(problem, sites, &relaxation.prices, *threshold, centers, stop)
            else {
                return;
            };
            relaxation.work += gains.work;
            let priced = Priced::new(problem, relaxation.prices.clone(), &gains.values);
            let mut held: Vec<f64> = relaxation.sites().map(|site| gains.values[site]).collect();
            held.sort_unstable_by(|a, b| b.total_cmp(a));
            let zones_cost = self.bound - (priced.total - held.iter().take(picks).sum::<f64>());
            let gap = self.incumbent.farness - priced.bound(picks);
            self.best = self
                .best
                .take()
                .filter(|best| best.bound(picks) >= priced.bound(picks))
                .or(Some(priced));
            gaps.push(gap);
            if self.relaxation.zone_size() > 1.0
                && !self.is_within(WIDE)
                && zones_cost > ZONES_SHARE * gap
            {
                self.relaxation.refine_zones(FIRST_REFINEMENT, hurry);
                gaps.clear();
            }
            let has_stalled = matches!(gaps[..], [.., before, _, last] if last > STALL * before);
            if self.is_within(1.0) || has_stalled || hurry() {
                return;
            }
            self.relaxation.admit_peaks(
                &gains.values,
                self.threshold,
                centers,
                &mut self.rng,
                hurry,
            );
        }
    }

    /// Tunes the prices on the working set and, if it `searches`, looks for a better set there.
    fn ascend(&mut self, searches: bool) {
        let picks = self.picks();
        let Self { problem, incumbent, relaxation, hurry, .. } = self;
        let Some(table) =
            (!hurry()).then(|| relaxation.table()).filter(|table| table.sites.len() >= picks)
        else {
            return;
        };
        let tuned = relaxation.settle(&table, picks, hurry);
        if searches && !hurry() {
            let cell = problem.size(incumbent.farness) / incumbent.set.len() as f64;
            let work = SEARCH_WORK + SEARCH_PASSES * problem.metric().pass_work();
            let open = tuned.search(&table, &incumbent.set, cell, work, &mut self.rng, hurry);
            let open = tuned.dive(&table, open, DIVING_WORK, &mut self.rng, hurry);
            let mut set = table.set(problem.fixed(), &open);
            let sweeps = usize::from(!relaxation.has_few_sites(set.len()));
            Climber::new(*problem, self.rng.clone()).polish(&mut set, sweeps, hurry);
            incumbent.offer(problem.farness(&set), set, self.granularity);
        }
        relaxation.adopt(&table, &tuned, &incumbent.set);
        relaxation.admit(incumbent.set.clone(), usize::MAX, hurry);
        (self.bound, self.threshold) = (tuned.bound, tuned.threshold);
    }
}
