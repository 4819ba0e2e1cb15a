//! The rounds of [column generation](super::generation) that give one k its multipliers.
//!
//! The master's own bound is only a promise, as it lacks sites. Exact pricing turns it into a true one.
//! The master's openings also show the most that any multipliers could give, so the rounds end once
//! the way up to that is a small part of the gap, or no longer pays.

use super::aim::Goal;
use super::generation::{ColumnGeneration, Purpose};
use super::incumbent::Incumbent;
use super::multipliers::Multipliers;
use super::program::pdhg::{self, Round};
use super::program::{Layout, Solution};
use super::rounding::{Descent, Rounding};
use crate::problem::Rules;
use crate::search::gains::Gains;
use crate::strategy::{Sampling, Work};
use crate::support::{self, Deadline, Rng};

/// A guard against a slow creep. The rounds usually end within ten.
const MAX_ROUNDS: usize = 60;
/// What is no more than this share of the gap is not worth another step or round.
const SETTLED: f64 = 0.1;
/// A round is expected to close this share of what the best multipliers could.
const ROUND_YIELD: f64 = 0.5;
/// The rounds have stalled if three of them leave more than this share of the bound's possible rise.
const STALL: f64 = 0.8;
/// A sampled gain counts as sure up to this many standard errors below itself.
const DOUBT: f64 = 2.0;
/// Zones are split by this factor halfway through the sampled rounds, and by the second after them, twice
/// if they would still hold more than this many vertices. They then cost about a tenth of a percent.
const MIDDLE_SPLIT: usize = 3;
const SPLIT: usize = 4;
const LARGE_ZONE: f64 = 12.0;
/// Zones are split again when merging clients explains this share of the gap.
const ZONE_ERROR_SHARE: f64 = 0.5;
/// The work of annealing in a round, which is a tenth of the round at most, and that of diving.
const ANNEALING: Work = Work::new(2e7, 20.0);
const DIVING: Work = Work::new(2e8, 0.0);
/// The work of diving grows by this much for each free center.
const CENTER_DIVING: u64 = 400_000;
/// Centers beyond this number add no work of diving, which keeps a round to some seconds.
const MOST_DIVING_PICKS: usize = 5000;
/// With no more free centers than this, a smooth problem gets no dives: each would solve most of the master again.
const LEAST_DIVING_PICKS: usize = 30;
/// Each new start must follow a fall in the farness that is this many times as large as the last needed.
const RESTART_GROWTH: f64 = 4.0;

/// Finds multipliers for `incumbent`, and raises its bound by them. A better set that turns up is kept.
/// Returns the best ones, unless time ran out before any were priced, and the work done.
pub(super) fn ascend(
    goal: Goal,
    incumbent: &mut Incumbent,
    deadline: Deadline,
) -> (Option<Multipliers>, u64) {
    let (mut best, mut work) = (None, 0);
    let mut poor_start = goal.strategy.budgets().poor_start;
    loop {
        let Incumbent { set, farness, .. } = &*incumbent;
        let generation =
            ColumnGeneration::new(goal.problem, goal.strategy, set, set.len(), Purpose::Bound);
        let outgrown = farness - poor_start * goal.problem.size(*farness);
        let rng = support::rng(0, 0);
        let mut ascent = Ascent {
            goal,
            incumbent,
            generation,
            deadline,
            rng,
            outgrown,
            best: &mut best,
            shortfalls: Vec::new(),
        };
        let ending = ascent.run();
        work += ascent.work();
        drop(ascent);
        if ending == Ending::Done {
            return (best.map(|(_, multipliers)| multipliers), work);
        }
        poor_start = (RESTART_GROWTH * poor_start).min(0.5);
    }
}

#[derive(PartialEq, Eq)]
enum Ending {
    Done,
    /// The set that the clients' reach was laid out around has turned out poor.
    Outgrown,
}

/// What the master says of the bound.
#[derive(Clone, Copy)]
struct Promise {
    /// What its multipliers would give if it lacked no site and merged no clients.
    bound: f64,
    /// No multipliers within the clients' reach give more.
    limit: f64,
}

struct Ascent<'a> {
    goal: Goal<'a>,
    incumbent: &'a mut Incumbent,
    generation: ColumnGeneration<'a>,
    deadline: Deadline<'a>,
    rng: Rng,
    /// Below this farness it is better to start again.
    outgrown: f64,
    /// The highest bound so far, before rounding, and its multipliers.
    best: &'a mut Option<(f64, Multipliers)>,
    /// After each exact round, how far that bound was below the most that multipliers could give.
    shortfalls: Vec<f64>,
}

impl Ascent<'_> {
    fn picks(&self) -> usize {
        self.incumbent.set.len() - self.goal.problem.fixed().len()
    }

    /// Each round solves the master and then prices: by a sample at first, and exactly from then on.
    fn run(&mut self) -> Ending {
        let (goal, Deadline { hurry, stop }) = (self.goal, self.deadline);
        let mut reported = 0;
        self.generation.sample(&mut self.rng, stop);
        for round in 0..=MAX_ROUNDS {
            self.split_zones_on_time(round);
            let promise = self.solve_master(round);
            if self.incumbent.farness < self.outgrown && !goal.is_met(self.incumbent) && !hurry() {
                return Ending::Outgrown;
            }
            let promise = promise.filter(|_| round < MAX_ROUNDS && !hurry());
            let sample_suffices = self.sample(round, promise, self.work() - reported);
            let is_priced = !sample_suffices && self.price();
            let work = self.work() - reported;
            reported = self.work();
            if sample_suffices {
                goal.tell(self.incumbent, "sampled pricing", work);
                continue;
            }
            goal.tell(self.incumbent, "exact pricing", work);
            let Some(promise) = promise.filter(|_| is_priced) else { break };
            if !self.is_rising(promise, work) || hurry() {
                break;
            }
            // Split the zones when merging clients explains most of the remaining gap.
            if self.aggregation_error(promise) > ZONE_ERROR_SHARE * self.incumbent.gap() {
                self.generation.split_zones(SPLIT, hurry);
            }
        }
        Ending::Done
    }

    fn work(&self) -> u64 {
        self.generation.master.work
    }

    /// Notes what an exact round of this much `work` has left to gain. Returns whether the bound rises
    /// fast enough for another.
    fn is_rising(&mut self, promise: Promise, work: u64) -> bool {
        let (bound, farness) =
            (self.best.as_ref().map_or(0.0, |best| best.0), self.incumbent.farness);
        let shortfall = promise.limit.min(farness) - bound;
        self.shortfalls.push(shortfall);
        let has_stalled =
            matches!(self.shortfalls[..], [.., before, _, _, last] if last > STALL * before);
        let recent_rise = match self.shortfalls[..] {
            [.., before, _, last] => (before - last) / 2.0,
            _ => shortfall,
        };
        !has_stalled
            && self.goal.pays(work, recent_rise, farness - bound, farness)
            && self.is_worth_a_round(bound, shortfall, work)
    }

    /// Whether to spend `work` on a `bound` that could rise by its `shortfall` at most.
    fn is_worth_a_round(&self, bound: f64, shortfall: f64, work: u64) -> bool {
        let (goal, farness) = (self.goal, self.incumbent.farness);
        let is_met = goal.granularity.bound(bound, 0.0) >= goal.bound(farness)
            || goal.is_met(self.incumbent);
        !is_met
            && shortfall > SETTLED * (farness - bound)
            && goal.pays(work, ROUND_YIELD * shortfall, farness - bound, farness)
    }

    /// Zones are wide while only samples price, and narrow from then on.
    fn split_zones_on_time(&mut self, round: usize) {
        let Sampling::Rounds(sampled) = self.goal.strategy.budgets().sampling else { return };
        let are_large = self.generation.master.zone_size() > LARGE_ZONE * SPLIT as f64;
        if round == sampled / 2 {
            self.generation.split_zones(MIDDLE_SPLIT, self.deadline.hurry);
        } else if round == sampled {
            self.generation
                .split_zones(if are_large { SPLIT * SPLIT } else { SPLIT }, self.deadline.hurry);
        }
    }

    /// Extends the master, solves it and looks for a better set in it, unless it has to hurry.
    fn solve_master(&mut self, round: usize) -> Option<Promise> {
        let (goal, hurry, picks) = (self.goal, self.deadline.hurry, self.picks());
        let layout = self.generation.extend(&self.incumbent.set, picks, &mut self.rng, hurry)?;
        let (master, farness) = (&self.generation.master, self.incumbent.farness);
        let rules =
            Some(Rules::among(goal.problem, self.incumbent.set.len(), layout.table().sites()))
                .filter(Rules::is_feasible)?;
        let is_done = |round: Round| {
            let bound = layout.empty_farness() - round.most;
            let is_settled = round.most - round.least < SETTLED * (farness - bound);
            // The sites that it lacks will take a little off. Zones can lift a promise past the farness.
            let likely = goal.granularity.bound(bound, 2.0 * SETTLED * (farness - bound).max(0.0));
            let is_enough = master.reach.zones.is_none() && likely >= goal.bound(farness);
            let is_spent = round.steps >= goal.strategy.budgets().master_steps || hurry();
            is_spent || round.steps > 0 && (is_settled || is_enough)
        };
        let solution = pdhg::solve(layout.program(), &rules, &master.start(&layout), &is_done);
        self.seek_set(&layout, &solution, &rules, round);
        self.generation.master.adopt(&layout, &solution, &self.incumbent.set);
        let [bound, limit] =
            [solution.most, solution.least].map(|saved| layout.empty_farness() - saved);
        Some(Promise { bound, limit })
    }

    /// Offers the incumbent the rounding of `solution`.
    fn seek_set(&mut self, layout: &Layout, solution: &Solution, rules: &Rules, round: usize) {
        let (Goal { problem, strategy, granularity, .. }, hurry) = (self.goal, self.deadline.hurry);
        let (set, farness) = match (layout, strategy.budgets().sampling) {
            _ if hurry() => return,
            // The first sites on wide zones suggest no better set than a search has found.
            (_, Sampling::Rounds(sampled)) if round < sampled - 1 => return,
            (Layout::Distances(table), Sampling::Rounds(_)) => {
                let has_few_sites = self.generation.has_few_sites();
                let is_local =
                    self.picks() > LEAST_DIVING_PICKS || has_few_sites || problem.is_step();
                let diving =
                    DIVING.on(problem) + CENTER_DIVING * self.picks().min(MOST_DIVING_PICKS) as u64;
                let (annealing, diving) =
                    (ANNEALING.on(problem), if is_local { diving } else { 0 });
                let climbs = usize::from(!has_few_sites);
                let rounding =
                    Rounding { problem, table, solution, has_few_sites, annealing, diving, climbs };
                self.generation.master.work += rounding.work();
                rounding.set(&self.incumbent.set, self.incumbent.farness, &mut self.rng, hurry)
            }
            _ => {
                let Some(most_open) = rules.rounded(&solution.iterate.openings) else { return };
                let (open, work) =
                    Descent::new(problem, layout, rules, self.picks()).from(&most_open, 0, hurry);
                self.generation.master.work += work;
                let set = layout.table().set(problem.fixed(), &open);
                (set.clone(), problem.cost(&set))
            }
        };
        self.incumbent.offer(farness, set, granularity);
    }

    /// Prices by a sample if the strategy still does. Returns whether another round should follow from
    /// that alone, which would take about `work`. Without a `promise`, none does.
    fn sample(&mut self, round: usize, promise: Option<Promise>, work: u64) -> bool {
        let stop = self.deadline.stop;
        if let Sampling::Rounds(sampled) = self.goal.strategy.budgets().sampling {
            let goes_on = round < sampled && promise.is_some();
            if goes_on {
                self.generation.sample(&mut self.rng, stop);
            }
            return goes_on;
        }
        self.generation.sample(&mut self.rng, stop);
        let (Some(promise), Some(gains)) = (promise, &self.generation.gains) else { return false };
        // A sample that has taken every client is exact pricing already.
        gains.noise > 0.0 && {
            let lacking = self.surely_lacking(gains);
            self.is_worth_a_round(promise.bound - lacking, lacking, work)
        }
    }

    /// By how much the sites that the master lacks would surely lower its promise, by sampled `gains`.
    fn surely_lacking(&self, Gains { values, noise, .. }: &Gains) -> f64 {
        let (problem, master) = (self.goal.problem, &self.generation.master);
        let mut excesses: Vec<f64> =
            values.iter().map(|gain| gain - DOUBT * (noise * gain).sqrt()).collect();
        master.level(&mut excesses);
        excesses.iter_mut().for_each(|gain| *gain = (*gain - master.prices.threshold).max(0.0));
        master.sites().chain(problem.fixed().iter().copied()).for_each(|site| excesses[site] = 0.0);
        Rules::of(problem, self.incumbent.set.len())
            .best_by_size(&excesses, self.picks())
            .pop()
            .unwrap_or(0.0)
    }

    /// Prices exactly, and keeps the multipliers if they are the best. Returns false if it is stopped.
    fn price(&mut self) -> bool {
        let (Goal { problem, granularity, .. }, k) = (self.goal, self.incumbent.set.len());
        let Some(gains) = self.generation.price(&self.incumbent.set, self.deadline.stop) else {
            return false;
        };
        let master = &self.generation.master;
        let mut found = Multipliers::new(problem, k, master.multipliers.clone(), gains);
        found.openings = master.openings.clone();
        let (total, gain) = (found.total, found.choice().gain);
        self.incumbent.raise(granularity.bound(total, gain), granularity);
        if self.best.as_ref().is_none_or(|best| best.0 < total - gain) {
            *self.best = Some((total - gain, found));
        }
        true
    }

    /// By how much merging clients has lifted the `promise` above what the master's own sites give.
    fn aggregation_error(&self, promise: Promise) -> f64 {
        let ColumnGeneration { master, gains: Some(gains), .. } = &self.generation else {
            return 0.0;
        };
        let held: Vec<f64> = master.sites().map(|site| gains.values[site]).collect();
        let sites: Vec<_> = master.sites().collect();
        let gain =
            Rules::among(self.goal.problem, self.incumbent.set.len(), &sites).best(&held).gain;
        promise.bound - (self.goal.problem.weigh(&master.multipliers) - gain)
    }
}
