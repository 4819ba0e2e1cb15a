//! Bounds and proofs for the k-median problem with finite costs.

use std::sync::Mutex;

use rayon::prelude::*;

use super::aim::{Aim, Stage, within};
use super::branch::{self, Goal};
use super::incumbent::Incumbent;
use super::prices::{self, Priced};
use super::{deep, shallow};
use crate::lagrangian::relaxation::Relaxation;
use crate::problem::Granularity;
use crate::problem::Problem;
use crate::problem::dominance::Reduced;
use crate::search::median::{median, proof_work};
use crate::search::radii::RadiusTable;
use crate::search::table::Table;
use crate::support::{Cost, Stop, Timer};

/// Once this many values of k have their own prices and this much work is done, some minutes, the
/// others make do with those prices.
const ENOUGH_KS: usize = 4;
const ENOUGH_WORK: u64 = 150_000_000_000;
/// Graphs with less work than this in one pass give one k too little to share among threads, so
/// they take this many at once. A larger batch would share prices less often.
pub(crate) const SMALL_PASS: u64 = 100_000;
const BATCH: usize = 8;
/// A certificate with a wider gap gets this much branching, some seconds, to narrow it. Smaller gaps
/// close too slowly to be worth that.
const NARROWING: Stage = Stage { gap: 0.0075, work: 6_000_000_000 };
/// Where clients pay all or nothing, prices leave wider gaps, and branching is slower to narrow them.
const STEP_NARROWING: Stage = Stage { gap: 0.015, ..NARROWING };
/// Each search aims to close one in this many parts of the gap, as its size grows fast with its
/// aim. There are at most this many searches.
const NARROWING_PARTS: f64 = 5.0;
const MAX_NARROWINGS: u64 = 64;
/// While several k are unproved, each gets this much branching, then this many times more, and so
/// on. Easy ones then finish first, and the work that is repeated is a small share.
const FIRST_BRANCHING: u64 = 2_000_000_000;
const BRANCHING_GROWTH: u64 = 8;

/// Bounds and proofs for one problem.
pub struct Solver<'a, 't> {
    problem: Problem<'a>,
    reduced: Reduced<'a>,
    granularity: Granularity,
    timer: Timer<'t>,
    /// Told each k as work on it starts.
    report: &'a (dyn Fn(usize) + Sync),
    /// For each number of free centers from 0, the best bound that any prices have given.
    floors: Mutex<Vec<f64>>,
}

impl<'a, 't> Solver<'a, 't> {
    /// Work ends early, with the bounds so far, when `timer` says so.
    pub fn new(problem: Problem<'a>, timer: Timer<'t>, report: &'a (dyn Fn(usize) + Sync)) -> Self {
        let (reduced, granularity) = (Reduced::new(problem), Granularity::of(problem));
        Self { problem, reduced, granularity, timer, report, floors: Mutex::default() }
    }

    /// Runs `work`, and returns the bounds that its prices give for 0 to `picks` free centers.
    pub(crate) fn floors(self, picks: usize, work: impl FnOnce(&Self)) -> Vec<f64> {
        let solver = Self { floors: Mutex::new(vec![0.0; picks + 1]), ..self };
        work(&solver);
        solver.floors.into_inner().unwrap_or_default()
    }

    /// Raises each incumbent's bound, with a limited amount of work. A better set that turns up is kept.
    /// Work on an incumbent ends at the `gap`, if one is named.
    pub fn certify(&self, incumbents: &mut [Incumbent], gap: Option<f64>) {
        self.bound_all(incumbents, Aim::new(gap));
    }

    pub(crate) fn bound_all(&self, incumbents: &mut [Incumbent], aim: Aim) {
        let problem = self.problem;
        let most = problem.fixed().len() + problem.free_sites().count();
        for incumbent in incumbents
            .iter_mut()
            .filter(|incumbent| [problem.fixed().len(), most].contains(&incumbent.set.len()))
        {
            incumbent.raise(self.granularity.below(incumbent.farness), self.granularity);
        }
        self.share_prices(&self.nearest_neighbor_prices(), incumbents);

        let mut waiting: Vec<usize> = (0..incumbents.len()).collect();
        let (mut done, mut work) = (0, 0);
        while (done < ENOUGH_KS || work < ENOUGH_WORK) && !(self.timer)(1.0)() {
            // The widest gap goes first, as its prices also serve the values of k around it.
            waiting.retain(|&at| {
                let incumbent = &incumbents[at];
                !incumbent.is_closed()
                    && !aim.is_met(problem, incumbent.farness, incumbent.lower_bound)
            });
            waiting.sort_by_key(|&at| {
                (Cost::new(incumbents[at].lower_bound / incumbents[at].farness), at)
            });
            let size = if self.is_small() { BATCH } else { 1 }.min(waiting.len());
            if size == 0 {
                return;
            }
            let share = 1.0 / waiting.len().div_ceil(size).min(ENOUGH_KS) as f64;
            let batch: Vec<usize> = waiting.drain(..size).collect();
            let lanes = self.lanes(size);
            let (share, memory) = (share / size.div_ceil(lanes) as f64, problem.memory() / lanes);
            let tune = |&at: &usize| {
                let mut incumbent = incumbents[at].clone();
                let found = self.bound(&mut incumbent, aim, share, memory);
                (incumbent, found)
            };
            let side_by_side =
                |some: &[usize]| some.par_iter().with_max_len(1).map(tune).collect::<Vec<_>>();
            let found: Vec<_> = batch.chunks(lanes).flat_map(side_by_side).collect();
            for (&at, (incumbent, (priced, spent))) in batch.iter().zip(found) {
                incumbents[at].offer(incumbent.farness, incumbent.set, self.granularity);
                incumbents[at].raise(incumbent.lower_bound, self.granularity);
                if let Some(priced) = priced {
                    self.share_prices(&priced, incumbents);
                }
                (done, work) = (done + 1, work + spent);
            }
        }
    }

    /// How many of `count` incumbents are worked on side by side. They share the memory, so they are more
    /// than two only if each could hold all its distances.
    fn lanes(&self, count: usize) -> usize {
        let fitting = Table::room(self.problem) / self.problem.pair_count().max(1);
        if self.is_small() { fitting.clamp(2, BATCH).min(count) } else { 1 }
    }

    /// Works on `incumbent` for `share` of the time, in so much `memory`. Returns any prices, and the work done.
    fn bound(
        &self,
        incumbent: &mut Incumbent,
        aim: Aim,
        share: f64,
        memory: usize,
    ) -> (Option<Priced>, u64) {
        let (problem, stop) =
            (self.reduced.up_to(incumbent.set.len()).with_memory(memory), (self.timer)(share));
        if stop() {
            return (None, 0);
        }
        (self.report)(incumbent.set.len());
        if self.is_median(incumbent) {
            self.prove_median(incumbent, proof_work(self.problem), &stop);
            return (None, 0);
        }
        if RadiusTable::suit(problem, incumbent.set.len() - problem.fixed().len()) {
            return shallow::tune(problem, incumbent, self.granularity, aim, self.timer, share);
        }
        let (priced, spent) = self.tune(problem, incumbent, aim, share);
        let narrowed =
            priced.as_ref().map_or(0, |priced| self.narrow(problem, incumbent, priced, aim, &stop));
        (priced, spent + narrowed)
    }

    /// Improves and bounds each incumbent until it is proved. Unless the timer ends that, an incumbent stays
    /// unproved only if it needs too large a table.
    pub fn solve(&self, incumbents: &mut [Incumbent]) {
        self.bound_all(incumbents, Aim::Prices);
        let mut open: Vec<&mut Incumbent> =
            incumbents.iter_mut().filter(|incumbent| !incumbent.is_closed()).collect();
        let (mut budget, stop) = (FIRST_BRANCHING, (self.timer)(1.0));
        while !open.is_empty() && !stop() {
            let limit = if open.len() == 1 { u64::MAX } else { budget };
            let lanes = self.lanes(open.len());
            let goes_on = |incumbent: &mut &mut Incumbent| {
                !stop() && self.branch(incumbent, limit, self.problem.memory() / lanes)
            };
            let side_by_side = |some: &mut [&mut Incumbent]| {
                some.par_iter_mut().with_max_len(1).map(goes_on).collect::<Vec<_>>()
            };
            let mut go_on =
                open.chunks_mut(lanes).flat_map(side_by_side).collect::<Vec<_>>().into_iter();
            open.retain(|_| go_on.next() == Some(true));
            budget = budget.saturating_mul(BRANCHING_GROWTH);
        }
    }

    /// Narrows a wide gap step by step, as a search that aims only a little above the bound is
    /// short. Returns the work done.
    fn narrow(
        &self,
        problem: Problem,
        incumbent: &mut Incumbent,
        priced: &Priced,
        aim: Aim,
        stop: Stop,
    ) -> u64 {
        self.share_prices(priced, std::slice::from_mut(incumbent));
        let mut spent = 0;
        let fair = if problem.is_step() { STEP_NARROWING } else { NARROWING };
        while let Some(Stage { gap, work: budget }) = aim.narrowing(fair)
            && incumbent.lower_bound < within(gap, problem, incumbent.farness)
            && spent < budget
            && !incumbent.is_closed()
            && !stop()
        {
            let bound = self.granularity.bound(
                incumbent.lower_bound
                    + (incumbent.farness - incumbent.lower_bound) / NARROWING_PARTS,
                0.0,
            );
            let goal = Goal { bound, budget: budget - spent };
            spent += branch::branch(problem, incumbent, priced, self.granularity, goal, stop)
                .unwrap_or(budget)
                .max(budget / MAX_NARROWINGS);
        }
        spent
    }

    /// Works on `incumbent` for up to `budget`, in so much `memory`. Returns whether more work could close it.
    fn branch(&self, incumbent: &mut Incumbent, budget: u64, memory: usize) -> bool {
        let (problem, stop) =
            (self.reduced.up_to(incumbent.set.len()).with_memory(memory), (self.timer)(1.0));
        (self.report)(incumbent.set.len());
        if self.is_median(incumbent) {
            self.prove_median(incumbent, budget, &stop);
            return !incumbent.is_closed();
        }
        let Some(priced) = self.tune(problem, incumbent, Aim::Prices, 1.0).0 else { return false };
        self.share_prices(&priced, std::slice::from_mut(incumbent));
        let (goal, before) = (Goal { bound: f64::INFINITY, budget }, incumbent.farness);
        if incumbent.is_closed()
            || branch::branch(problem, incumbent, &priced, self.granularity, goal, &stop).is_some()
        {
            return !incumbent.is_closed();
        }
        // The sites that are still possible do not fit. Searches that aim lower need fewer, and a better
        // set rules more out.
        self.bound(incumbent, Aim::Named(0.0), 1.0, memory);
        !incumbent.is_closed() && incumbent.farness < before
    }

    /// Prices for `incumbent`, found in `share` of the time, and the work done.
    fn tune(
        &self,
        problem: Problem,
        incumbent: &mut Incumbent,
        aim: Aim,
        share: f64,
    ) -> (Option<Priced>, u64) {
        if Relaxation::suits(problem) {
            deep::tune(problem, incumbent, self.granularity, aim, self.timer, share)
        } else {
            prices::tune(problem, incumbent, self.granularity, aim, self.timer, share)
        }
    }

    fn prove_median(&self, incumbent: &mut Incumbent, budget: u64, stop: Stop) {
        let found = median(self.reduced.up_to(1), budget, stop);
        incumbent.offer(found.farness, vec![found.site], self.granularity);
        let bound = match found.lower_bound < found.farness {
            true => self.granularity.below(found.lower_bound),
            false => self.granularity.below(incumbent.farness),
        };
        incumbent.raise(bound, self.granularity);
    }

    fn is_small(&self) -> bool {
        self.problem.metric().pass_work() < SMALL_PASS
    }

    fn is_median(&self, incumbent: &Incumbent) -> bool {
        incumbent.set.len() == 1 && self.problem.fixed().is_empty()
    }

    /// Gives each incumbent the bound that `priced` implies. Dropping dominated sites is sound for
    /// every k that the rest can fill.
    fn share_prices(&self, priced: &Priced, incumbents: &mut [Incumbent]) {
        if let Ok(mut floors) = self.floors.lock() {
            let mut top = 0.0;
            for (floor, &(gain, _)) in floors.iter_mut().skip(1).zip(&priced.ranked) {
                top += gain;
                *floor = floor.max(self.granularity.bound(priced.total, top));
            }
        }
        for incumbent in incumbents {
            let picks = incumbent.set.len() - self.problem.fixed().len();
            if picks <= priced.ranked.len() {
                incumbent.raise(
                    self.granularity.bound(priced.total, priced.top(picks)),
                    self.granularity,
                );
            }
        }
    }

    /// A client that is no center is at least as far from one as its nearest neighbour is.
    fn nearest_neighbor_prices(&self) -> Priced {
        let (problem, graph) = (self.problem, self.problem.graph());
        let prices = problem.neighbor_distances();
        let gains: Vec<f64> =
            graph.vertices().map(|vertex| problem.demand(vertex) * prices[vertex]).collect();
        Priced::new(problem, prices, &gains)
    }
}
