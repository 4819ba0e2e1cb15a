//! Finds prices that give a high bound for one k on a large, shallow graph that counts hops.
//!
//! Prices are tuned on the [`RadiusTable`] of a working set of sites. Between rounds, a sample of the
//! clients names the sites that the prices favour. Only ceilings on all gains yield a bound.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::aim::{Aim, Stage, within};
use super::best_first;
use super::incumbent::Incumbent;
use super::prices::Priced;
use super::saddle::Saddle;
use crate::graph::Vertex;
use crate::lagrangian::gain_ceilings::GainCeilings;
use crate::metric::MASK_SITES;
use crate::problem::Granularity;
use crate::problem::Problem;
use crate::search::gains::GainCounter;
use crate::search::radii::{MAX_SITES, RadiusTable};
use crate::search::table::{Reach, Searchable, Span};
use crate::support::{Cost, Stop, Timer};

/// After this much work, about a second, tuning ends at this gap. Each further tenth of a percent
/// costs about as much as all before it.
const GOOD: Stage = Stage { gap: 0.0045, work: 1_000_000_000 };
/// A wider gap gets this much branching, some seconds, to bring it below half a percent.
const NARROWING: Stage = Stage { gap: 0.0049, work: 10_000_000_000 };
/// Prices start this share of the way from the nearest center to the reach.
const FIRST_MARKUP: f64 = 0.2;
/// A round brings in this many sites, and this many for each center.
const JOINING_SITES: usize = 100;
const JOINING_PER_CENTER: usize = 4;
/// A site joins above this share of the least gain that counts, and leaves below this one.
const JOINING_GAIN: f64 = 0.7;
const LEAVING_GAIN: f64 = 0.6;
/// A guard against a slow creep. Tuning usually ends within five rounds.
const MAX_ROUNDS: usize = 16;
/// Tuning on a table ends once the best prices could close no more than this share of the gap, or
/// after this many of the saddle's rounds.
const SETTLED: f64 = 0.1;
const MAX_ADVANCES: usize = 30;
/// The sites that a table lacks count as few if they widen its gap by less than this share.
const MISSING: f64 = 0.1;
/// The work of a sample between rounds, beside this many passes over the graph.
const ESTIMATE_WORK: u64 = 100_000_000;
const ESTIMATE_PASSES: u64 = 10;
/// The work of finding the ceilings, beside this many passes. Counting the highest may take this many times that.
const CEILING_WORK: u64 = 1_000_000_000;
const CEILING_PASSES: u64 = 100;
const COUNTING: u64 = 4;
/// Tuning ends after this much work, about a minute, and this many passes.
const TUNING_WORK: u64 = 40_000_000_000;
const TUNING_PASSES: u64 = 500;
/// Tuning gets this share of the time, which leaves the rest for the ceilings.
const TUNING_TIME: f64 = 0.6;

/// The best prices found for `incumbent`, unless time ran out before any were checked, and the work
/// done. If they leave too wide a gap, it raises the incumbent's bound by branching.
pub(crate) fn tune(
    problem: Problem,
    incumbent: &mut Incumbent,
    granularity: Granularity,
    aim: Aim,
    timer: Timer,
    share: f64,
) -> (Option<Priced>, u64) {
    let (hurry, stop) = (timer(TUNING_TIME * share), timer(share));
    let reach = Reach::new(problem, &incumbent.set, Span::Wide);
    let prices = reach.first_prices(&problem.distances(&incumbent.set), FIRST_MARKUP);
    let sites: Vec<_> = incumbent
        .set
        .iter()
        .filter(|&&site| problem.is_free(site))
        .map(|&site| (site, 1.0))
        .collect();
    let picks = sites.len();
    let mut tuner = Tuner {
        problem,
        incumbent,
        granularity,
        aim,
        picks,
        reach,
        prices,
        sites,
        threshold: 0.0,
        promise: 0.0,
        work: 0,
    };
    let (counter, pass) = (GainCounter::new(problem), problem.metric().pass_work());
    let (mut best, mut is_last) = (None::<Checked>, false);
    for round in 0..=MAX_ROUNDS {
        let offset = (round as f64 + 0.5).sqrt().fract();
        let sampled =
            counter.estimate(&tuner.prices, ESTIMATE_WORK + ESTIMATE_PASSES * pass, offset, &stop);
        tuner.work += sampled.work;
        is_last |=
            round == MAX_ROUNDS || tuner.work > TUNING_WORK + TUNING_PASSES * pass || hurry();
        let mut gains = sampled.values;
        let foreseen = tuner.foresee(&gains, sampled.noise);
        if is_last || round > 0 && tuner.is_good(foreseen) {
            let Some(checked) = tuner.check((sampled.noise == 0.0).then(|| gains.clone()), &stop)
            else {
                break;
            };
            gains.clone_from(&checked.ceilings.counted.values);
            let bound = checked.priced.bound(picks);
            best = best.filter(|best| best.priced.bound(picks) > bound).or(Some(checked));
            if is_last || tuner.is_good(bound) {
                break;
            }
        }
        tuner.admit(&gains);
        is_last = tuner.ascend(&hurry).is_none();
    }
    let priced = best.map(|checked| tuner.narrow(checked, &stop));
    (priced, tuner.work)
}

/// Prices with a ceiling on every gain.
struct Checked {
    priced: Priced,
    ceilings: GainCeilings,
}

struct Tuner<'a> {
    problem: Problem<'a>,
    incumbent: &'a mut Incumbent,
    granularity: Granularity,
    aim: Aim,
    picks: usize,
    reach: Reach<'a>,
    prices: Vec<f64>,
    /// The working set, each site with its share.
    sites: Vec<(Vertex, f64)>,
    /// The least gain that counted in the last table, and the bound that it promised.
    threshold: f64,
    promise: f64,
    work: u64,
}

impl Tuner<'_> {
    /// Whether `bound` is all that is asked for, or nearly what the table promised.
    fn is_good(&self, bound: f64) -> bool {
        self.is_enough(bound)
            || self.promise - bound <= MISSING * (self.incumbent.farness - self.promise)
    }

    fn is_enough(&self, bound: f64) -> bool {
        self.granularity.meets(self.granularity.bound(bound, 0.0), self.incumbent.farness)
            || bound
                >= within(self.aim.gap(&[GOOD], self.work), self.problem, self.incumbent.farness)
    }

    /// The table's promise, less what the sites that it lacks surely gain above the threshold.
    fn foresee(&self, gains: &[f64], noise: f64) -> f64 {
        /// An estimate counts as sure up to this many standard errors below itself.
        const DOUBT: f64 = 2.0;
        let held: HashMap<Vertex, f64> = self.sites.iter().copied().collect();
        let excess =
            |site: Vertex| gains[site] - DOUBT * (noise * gains[site]).sqrt() - self.threshold;
        let lacking = self
            .problem
            .free_sites()
            .filter(|&site| excess(site) > 0.0 && !held.contains_key(&site));
        let mut excesses: Vec<f64> = lacking.map(excess).collect();
        excesses.sort_unstable_by(|a, b| b.total_cmp(a));
        self.promise - excesses.iter().take(self.picks).sum::<f64>()
    }

    /// Takes in the sites of highest `gains`, up to a whole number of searches.
    fn admit(&mut self, gains: &[f64]) {
        let held: HashMap<Vertex, f64> = self.sites.iter().copied().collect();
        let is_joining = |site: &Vertex| {
            gains[*site] > JOINING_GAIN * self.threshold && !held.contains_key(site)
        };
        let mut joining: Vec<Vertex> = self.problem.free_sites().filter(is_joining).collect();
        let wanted = self.sites.len() + JOINING_SITES + JOINING_PER_CENTER * self.picks;
        let room = wanted.next_multiple_of(MASK_SITES / 4).min(MAX_SITES) - self.sites.len();
        let order = |&site: &Vertex| (Reverse(Cost::new(gains[site])), site);
        if joining.len() > room {
            joining.select_nth_unstable_by_key(room, order);
            joining.truncate(room);
        }
        joining.sort_unstable_by_key(order);
        self.sites.extend(joining.into_iter().map(|site| (site, 0.0)));
    }

    /// Tunes the prices on the working set, and lets the sites go that are far from being picked.
    fn ascend(&mut self, stop: Stop) -> Option<()> {
        let (sites, mut shares): (_, Vec<f64>) = self.sites.iter().copied().unzip();
        let table = RadiusTable::of_first(&self.reach, sites, self.picks + 1, stop)?;
        let room = if table.sites().len() < shares.len() { table.sites().len() } else { MAX_SITES };
        self.sites.truncate(room);
        shares.truncate(self.sites.len());
        let mut saddle = Saddle::new(table, &self.reach.weights, &self.prices, shares, self.picks);
        let table = saddle.table.clone();
        for _ in 0..MAX_ADVANCES {
            saddle.advance();
            self.work += std::mem::take(&mut saddle.work);
            self.promise = table.ceiling - saddle.most;
            let gap = self.incumbent.farness - self.promise;
            // The sites that it lacks will take a little off.
            if saddle.most - saddle.least < SETTLED * gap
                || self.is_enough(self.promise - 2.0 * MISSING * gap)
                || stop()
            {
                break;
            }
        }
        best_first::offer(self.problem, &saddle, self.incumbent, self.granularity);
        self.prices = saddle.prices(&self.reach);
        self.threshold = saddle.ranked()[0].last().copied().unwrap_or(0.0);
        let stays = |&at: &usize| {
            saddle.shares[at] > 0.0 || saddle.gains[at] >= LEAVING_GAIN * self.threshold
        };
        let mut staying: Vec<usize> = (0..self.sites.len()).filter(stays).collect();
        staying.sort_by_key(|&at| {
            Reverse((Cost::new(saddle.shares[at]), Cost::new(saddle.gains[at])))
        });
        staying.truncate((room * 3 / 4).max(self.picks));
        self.sites = staying.into_iter().map(|at| (table.sites()[at], saddle.shares[at])).collect();
        Some(())
    }

    fn ceiling_work(&self) -> u64 {
        CEILING_WORK + CEILING_PASSES * self.problem.metric().pass_work()
    }

    /// A ceiling on every gain at the prices, unless it is stopped.
    /// The `exact` gains serve if they are known.
    fn check(&mut self, exact: Option<Vec<f64>>, stop: Stop) -> Option<Checked> {
        let find = || GainCeilings::new(self.problem, &self.prices, self.ceiling_work(), stop);
        let mut ceilings = exact.map(GainCeilings::exact).or_else(find)?;
        ceilings.tighten(
            (&self.reach, &self.prices),
            &self.incumbent.set,
            self.threshold,
            COUNTING * self.ceiling_work(),
            stop,
        );
        self.work += std::mem::take(&mut ceilings.counted.work);
        Some(Checked {
            priced: Priced::new(self.problem, self.prices.clone(), &ceilings.counted.values),
            ceilings,
        })
    }

    /// Branches among the sites that the prices leave possible, if their gap is too wide.
    fn narrow(&mut self, Checked { priced, mut ceilings }: Checked, stop: Stop) -> Priced {
        let (problem, picks) = (self.problem, self.picks);
        let Some(Stage { gap, work: budget }) = self.aim.narrowing(NARROWING) else {
            return priced;
        };
        let goal = within(gap, problem, self.incumbent.farness);
        if self.granularity.bound(priced.total, priced.top(picks))
            >= goal.min(self.granularity.least_meeting(self.incumbent.farness))
        {
            return priced;
        }
        // A set with a site that gains less than this meets the goal.
        let floor = priced.total - priced.top(picks - 1) - goal;
        ceilings.tighten(
            (&self.reach, &priced.prices),
            &self.incumbent.set,
            floor,
            self.ceiling_work(),
            stop,
        );
        let priced = Priced::new(problem, priced.prices, &ceilings.counted.values);
        self.work += ceilings.counted.work
            + best_first::branch(
                &self.reach,
                self.incumbent,
                &priced,
                self.granularity,
                (goal, budget),
                stop,
            );
        priced
    }
}
