//! Finds prices that give a high bound for one k.
//!
//! Prices are tuned on a table of the sites that matter. Between rounds, the gains of all
//! sites bring in the sites that the new prices favour. Only exact gains yield a bound.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::aim::Aim;
use super::incumbent::Incumbent;
use crate::graph::Vertex;
use crate::lagrangian::volume::{Choice, Volume};
use crate::metric::Column;
use crate::problem::Granularity;
use crate::problem::Problem;
use crate::search::gains::{GainCounter, Gains};
use crate::search::table::{ENTRY_WORK, Reach, Span, Table};
use crate::support::{Cost, Stop, Timer};

/// With up to this many pairs of a site and a client, a table of them all is quicker than choosing.
const WHOLE_PAIRS: usize = 200_000;

/// The work that tuning may take, about a minute, past which the bound barely moves.
const TUNING_WORK: u64 = 50_000_000_000;
/// The work of estimating the gains between rounds: about that of a round.
const ESTIMATE_WORK: u64 = 600_000_000;
/// The work of the exact gains that give the bound. Beyond it, lower prices are the better deal.
const PROOF_WORK: u64 = 80_000_000_000;
/// A round takes about this many steps times entries. With fewer steps the average direction has
/// not formed, and with more the table is out of date.
const ROUND_WORK: usize = 40_000_000;
const LEAST_STEPS: usize = 100;
const MOST_STEPS: usize = 400;
/// A guard against a slow creep. Tuning usually stalls within twenty rounds.
const MAX_ROUNDS: usize = 60;
/// Tuning ends when two rounds close less than this share of the gap, or this share of the
/// farness, which no report would show.
const STALL_OF_GAP: f64 = 0.03;
const STALL_OF_FARNESS: f64 = 2e-5;
/// A round brings in this many sites, and this many for each center. More would slow every step,
/// and fewer would take more rounds.
const JOINING_SITES: usize = 150;
const JOINING_PER_CENTER: usize = 3;
/// A site joins above this share of the least gain that counts, and leaves below this one. The
/// room between them keeps sites from coming and going.
const JOINING_GAIN: f64 = 0.8;
const LEAVING_GAIN: f64 = 0.5;
/// Tuning gets this share of the time, which leaves the rest for the exact gains.
const TUNING_TIME: f64 = 0.6;
/// Prices start this share of the way from the nearest center to the reach. Higher ones make the
/// first searches long.
const FIRST_MARKUP: f64 = 0.2;
/// The first round's step size, and the least that a later one starts with, so that it can adapt to new sites.
const FIRST_STEP: f64 = 0.1;
const RESTART_STEP: f64 = 0.02;

/// Prices, with every site's exact gain at them.
pub struct Priced {
    /// Each client's price.
    pub prices: Vec<f64>,
    /// The sum of demand times price.
    pub total: f64,
    /// The free sites with their gains, highest first.
    pub ranked: Vec<(f64, Vertex)>,
}

impl Priced {
    /// `gains` has an entry for each vertex.
    pub fn new(problem: Problem, prices: Vec<f64>, gains: &[f64]) -> Self {
        let mut ranked: Vec<_> = problem.free_sites().map(|site| (gains[site], site)).collect();
        ranked.sort_unstable_by_key(|&(gain, site)| (Reverse(Cost::new(gain)), site));
        Self { total: problem.weigh(&prices), prices, ranked }
    }

    /// The bound for `picks` free centers, before rounding is allowed for.
    pub fn bound(&self, picks: usize) -> f64 {
        self.total - self.top(picks)
    }

    /// The sum of the `picks` highest gains.
    pub fn top(&self, picks: usize) -> f64 {
        self.ranked.iter().take(picks).map(|site| site.0).sum()
    }
}

/// The best prices found for `incumbent`, unless time ran out before any were checked, and the work done.
pub(crate) fn tune(
    problem: Problem,
    incumbent: &Incumbent,
    granularity: Granularity,
    aim: Aim,
    timer: Timer,
    share: f64,
) -> (Option<Priced>, u64) {
    let (hurry, stop) = (timer(TUNING_TIME * share), timer(share));
    let picks = incumbent.set.len() - problem.fixed().len();
    let is_whole = problem.pair_count() <= WHOLE_PAIRS;
    let reach =
        Reach::new(problem, &incumbent.set, if is_whole { Span::Whole } else { Span::Wide })
            .capped(incumbent.farness);
    let markup = if is_whole && !problem.is_curved() { 0.0 } else { FIRST_MARKUP };
    let prices = reach.first_prices(&problem.distances(&incumbent.set), markup);
    let mut tuner = Tuner {
        problem,
        incumbent,
        picks,
        reach,
        prices,
        columns: Vec::new(),
        step: FIRST_STEP,
        work: 0,
    };
    tuner.admit(if is_whole { problem.free_sites().collect() } else { tuner.centers() }, &hurry);

    let counter = GainCounter::new(problem);
    let (mut best, mut history): (Option<Priced>, Vec<f64>) = (None, Vec::new());
    for round in 0..=MAX_ROUNDS {
        let mut gains = counter.estimate(
            &tuner.prices,
            ESTIMATE_WORK,
            (round as f64 + 0.5).sqrt().fract(),
            &stop,
        );
        tuner.work += gains.work;
        let needed = (STALL_OF_GAP * (incumbent.farness - history.last().unwrap_or(&0.0)))
            .max(STALL_OF_FARNESS * problem.size(incumbent.farness));
        let has_stalled =
            matches!(history[..], [.., before, _, last] if (last - before).abs() < needed);
        let is_last = has_stalled || round == MAX_ROUNDS || tuner.work > TUNING_WORK || hurry();
        if is_last && gains.noise > 0.0 {
            let Some(exact) = tuner.prove(&counter, gains.full_work, &stop) else { break };
            gains = exact;
        }
        let priced = Priced::new(problem, tuner.prices.clone(), &gains.values);
        let bound = granularity.bound(priced.total, priced.top(picks));
        let is_done = gains.noise == 0.0
            && (granularity.meets(bound, incumbent.farness)
                || aim.is_met(problem, incumbent.farness, bound));
        if !(is_last || is_done || is_whole) {
            tuner.renew_sites(&priced.ranked, &hurry);
        }
        if gains.noise == 0.0
            && best.as_ref().is_none_or(|best| priced.bound(picks) > best.bound(picks))
        {
            best = Some(priced);
        }
        if is_last || is_done {
            break;
        }
        history.push(tuner.ascend(&hurry));
    }
    (best, tuner.work)
}

struct Tuner<'a> {
    problem: Problem<'a>,
    incumbent: &'a Incumbent,
    picks: usize,
    reach: Reach<'a>,
    prices: Vec<f64>,
    columns: Vec<Column>,
    step: f64,
    work: u64,
}

impl Tuner<'_> {
    fn centers(&self) -> Vec<Vertex> {
        self.incumbent
            .set
            .iter()
            .copied()
            .filter(|site| self.problem.fixed().binary_search(site).is_err())
            .collect()
    }

    fn entries(&self) -> usize {
        self.columns.iter().map(|column| column.entries.len()).sum()
    }

    fn admit(&mut self, sites: Vec<Vertex>, stop: Stop) {
        let mut entries = self.entries();
        for some in sites.chunks(16) {
            if entries > Table::room(self.problem) || stop() {
                return;
            }
            for column in self.reach.columns(some) {
                (entries, self.work) = (entries + column.entries.len(), self.work + column.work);
                self.columns.push(column);
            }
        }
    }

    fn renew_sites(&mut self, ranked: &[(f64, Vertex)], stop: Stop) {
        let held: HashSet<Vertex> = self.columns.iter().map(|column| column.site).collect();
        let centers: HashSet<Vertex> = self.centers().into_iter().collect();
        let gain = |column: &Column| -> f64 {
            let beyond = |client: usize, saving: f64| {
                self.reach.weights[client]
                    * (saving - self.reach.values()[client] + self.prices[client]).max(0.0)
            };
            column.entries.iter().map(|entry| beyond(entry.id as usize, entry.saving)).sum()
        };
        let mut gains: Vec<f64> = self.columns.iter().map(gain).collect();
        let mut keep = gains.clone().into_iter();
        gains.sort_unstable_by(|a, b| b.total_cmp(a));
        let least = gains.get(self.picks - 1).map_or(0.0, |&gain| gain);
        let is_full = self.entries() > Table::room(self.problem);
        let floor =
            if is_full { gains[gains.len() * 3 / 4] } else { 0.0 }.max(LEAVING_GAIN * least);
        self.columns.retain(|column| {
            keep.next().is_some_and(|gain| gain >= floor) || centers.contains(&column.site)
        });
        let joining = ranked
            .iter()
            .take_while(|site| site.0 > JOINING_GAIN * least)
            .map(|site| site.1)
            .filter(|site| !held.contains(site));
        self.admit(joining.take(JOINING_SITES + JOINING_PER_CENTER * self.picks).collect(), stop);
    }

    /// One round on the table. Returns the bound that would hold if it had every site.
    fn ascend(&mut self, stop: Stop) -> f64 {
        if self.columns.len() < self.picks || stop() {
            return 0.0;
        }
        self.work += ENTRY_WORK * self.entries() as u64;
        let table = Table::new(&self.reach, self.columns.clone());
        let (floors, active) =
            (vec![0.0; table.rows.count()], (0..table.sites.len() as u32).collect::<Vec<_>>());
        let choice = Choice {
            rows: &table.rows,
            weights: &table.weights,
            floors: &floors,
            site_count: active.len(),
            active: &active,
            picks: self.picks,
        };
        let mut volume = Volume::new(
            choice,
            table.rebates(&self.reach, &self.prices),
            self.step.max(RESTART_STEP),
        );
        let steps = (ROUND_WORK / (table.rows.size() + 1)).clamp(LEAST_STEPS, MOST_STEPS);
        for _ in (0..steps).take_while(|_| !stop()) {
            volume.advance(table.ceiling - self.incumbent.farness);
        }
        self.prices = table.prices(&self.reach, &volume.best.rebates);
        (self.step, self.work) = (volume.step, self.work + volume.work);
        table.ceiling - volume.best.most
    }

    /// Exact gains, at prices that are lowered first if `full_work` is too much.
    fn prove(&mut self, counter: &GainCounter, full_work: u64, stop: Stop) -> Option<Gains> {
        self.columns = Vec::new();
        if full_work > PROOF_WORK {
            self.prices = counter.affordable(
                &self.prices,
                (PROOF_WORK / 8) as usize / self.prices.len(),
                stop,
            );
        }
        counter.exact(&self.prices, stop).inspect(|gains| self.work += gains.work)
    }
}
