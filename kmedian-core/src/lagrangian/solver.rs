//! Shares the work of bounds and proofs among the values of k of one k-median problem.
//!
//! Every aim starts alike: each k gets multipliers, which bound all the others too, and then the
//! branching that pays. A proof goes on from there, with the same multipliers. So more work never
//! gives a weaker result.

use rayon::prelude::*;

use super::aim::{Aim, Goal, Task};
use super::ascent::ascend;
use super::deepening::Deepening;
use super::incumbent::Incumbent;
use super::multipliers::Multipliers;
use crate::problem::dominance::Reduced;
use crate::problem::{Granularity, Problem, Rules};
use crate::search::median::{MEDIAN_PROOF, median};
use crate::strategy::budgets::BRANCHING;
use crate::strategy::{Estimates, Strategy};
use crate::support::{Cost, Deadline, Stop};

/// Once this many values of k have their own multipliers and this much work is done, some minutes, the
/// others make do with those.
const ENOUGH_KS: usize = 4;
const ENOUGH_WORK: u64 = 150_000_000_000;
/// A small problem takes this many values of k at once. A larger batch would share multipliers less often.
const BATCH: usize = 8;
/// The rounds on the master get this share of a k's time, which leaves the rest for exact pricing.
const MASTER_TIME: f64 = 0.55;
/// While several k are unproved, each gets this many times more work in each turn. Easy ones then finish first.
const TURN_GROWTH: u64 = 4;
/// The multipliers that wait for a later turn may have one part in this many of the memory.
const MEMORY_PARTS: usize = 8;

/// Bounds and proofs for one problem with finite costs.
pub struct Solver<'a, 't> {
    problem: Problem<'a>,
    reduced: Reduced<'a>,
    granularity: Granularity,
    task: Task<'t>,
    /// For each number of free centers from 0, the best bound that any multipliers have given.
    by_size: Vec<f64>,
    branches: bool,
}

/// The work on one k.
struct Job {
    /// Its place among the incumbents.
    at: usize,
    incumbent: Incumbent,
    deepening: Option<Deepening>,
    work: u64,
    /// Whether no further turn could close it.
    is_hopeless: bool,
}

/// What each job of a batch may spend.
#[derive(Clone, Copy)]
struct Turn {
    /// The aim of its branching, and the work.
    aim: Aim,
    allowance: u64,
    /// Its share of the time that is left.
    share: f64,
    /// How many values of k want work.
    among: usize,
}

impl<'a, 't> Solver<'a, 't> {
    /// One pass over the problem.
    pub fn new(problem: Problem<'a>, task: Task<'t>) -> Self {
        let (reduced, granularity) = (Reduced::new(problem), Granularity::of(problem));
        Self { problem, reduced, granularity, task, by_size: Vec::new(), branches: true }
    }

    /// The same, where only the multipliers are wanted.
    pub(crate) fn without_branching(self) -> Self {
        Self { branches: false, ..self }
    }

    /// Raises the bound of each of `incumbents` as far as the task asks, and keeps any better set that
    /// turns up. Unless time runs out, a proof fails only if it needs too large a table.
    pub fn solve(self, incumbents: &mut [Incumbent]) {
        self.solve_and_bound(incumbents, 0);
    }

    /// The same. Returns the bounds that its multipliers give for 0 to `most` free centers, or more.
    pub(crate) fn solve_and_bound(mut self, incumbents: &mut [Incumbent], most: usize) -> Vec<f64> {
        let (problem, fixed) = (self.problem, self.problem.fixed().len());
        let largest = incumbents.iter().map(|one| one.set.len()).max().unwrap_or(fixed);
        self.by_size = vec![0.0; 1 + most.max(largest - fixed)];
        let only_sets = [fixed, fixed + problem.free_sites().count()];
        for only in incumbents
            .iter_mut()
            .filter(|one| only_sets.contains(&one.set.len()) && !problem.is_size_free())
        {
            only.raise(self.granularity.below(only.farness), self.granularity);
        }
        self.share(&Multipliers::of_neighbors(problem, largest), incumbents);
        let jobs = self.bound_each(incumbents);
        if self.task.is_exact() {
            self.prove_each(incumbents, jobs);
        }
        self.by_size
    }

    /// The first turn of each k. Returns the jobs that a proof would go on with.
    fn bound_each(&mut self, incumbents: &mut [Incumbent]) -> Vec<Job> {
        let aim = if self.task.is_exact() { Aim::Fair } else { self.task.aim };
        let allowance = if self.branches { aim.limit(BRANCHING.on(self.problem)) } else { 0 };
        let size = if Estimates::of(self.problem).is_small() { BATCH } else { 1 };
        let mut waiting: Vec<usize> = (0..incumbents.len()).collect();
        let (mut open, mut done, mut work) = (Vec::<Job>::new(), 0, 0);
        while (done < ENOUGH_KS || work < ENOUGH_WORK) && !self.task.is_stopped() {
            let goal = self.goal(self.problem, Strategy::Complete, 1);
            waiting.retain(|&at| !goal.is_met(&incumbents[at]));
            if waiting.is_empty() {
                break;
            }
            // The widest gap goes first, as its multipliers also serve the values of k around it.
            waiting.sort_by_key(|&at| {
                (Cost::new(incumbents[at].lower_bound / incumbents[at].farness), at)
            });
            let share = 1.0 / waiting.len().div_ceil(size).min(ENOUGH_KS) as f64;
            let turn = Turn { aim, allowance, share, among: done + waiting.len() };
            let mut batch: Vec<Job> = waiting
                .drain(..size.min(waiting.len()))
                .map(|at| Job::new(at, incumbents))
                .collect();
            self.take_turns(&mut batch, turn, incumbents);
            (done, work) =
                (done + batch.len(), work + batch.iter().map(|job| job.work).sum::<u64>());
            if self.task.is_exact() {
                self.keep_open(&mut open, batch);
            }
        }
        open.extend(waiting.into_iter().map(|at| Job::new(at, incumbents)));
        open
    }

    /// Gives the `open` jobs ever longer turns, until each is closed or hopeless.
    fn prove_each(&mut self, incumbents: &mut [Incumbent], mut open: Vec<Job>) {
        let mut turn = Turn {
            aim: Aim::Optimal,
            allowance: BRANCHING.on(self.problem) / TURN_GROWTH,
            share: 1.0,
            among: 1,
        };
        while !open.is_empty() && !self.task.is_stopped() {
            let mut waiting = std::mem::take(&mut open);
            while !waiting.is_empty() {
                let mut batch: Vec<Job> = waiting.drain(..BATCH.min(waiting.len())).collect();
                self.take_turns(&mut batch, turn, incumbents);
                self.keep_open(&mut open, batch);
            }
            turn.allowance = turn.allowance.saturating_mul(TURN_GROWTH);
        }
    }

    /// Adds those of `batch` that need another turn to `open`, with their multipliers if there is room.
    fn keep_open(&self, open: &mut Vec<Job>, batch: Vec<Job>) {
        for mut job in
            batch.into_iter().filter(|job| !job.incumbent.is_closed() && !job.is_hopeless)
        {
            let room = self.problem.memory() / MEMORY_PARTS;
            job.deepening.take_if(|own| open.len() * own.searcher.multipliers.bytes() > room);
            open.push(job);
        }
    }

    /// Works on each job of `batch`, and hands what they find on to the `incumbents`.
    fn take_turns(&mut self, batch: &mut [Job], turn: Turn, incumbents: &mut [Incumbent]) {
        // Jobs that run side by side share the memory. They are more than two only if each could hold all distances.
        let estimates = Estimates::of(self.problem);
        let lanes = if estimates.is_small() {
            estimates.complete_tables().max(2).min(batch.len())
        } else {
            1
        };
        let turn = Turn {
            share: if turn.aim == Aim::Optimal {
                1.0
            } else {
                turn.share / batch.len().div_ceil(lanes) as f64
            },
            ..turn
        };
        batch.iter_mut().for_each(|job| job.incumbent.clone_from(&incumbents[job.at]));
        for some in batch.chunks_mut(lanes) {
            let memory = self.problem.memory() / some.len();
            some.par_iter_mut().with_max_len(1).for_each(|job| self.work_on(job, turn, memory));
        }
        batch.iter().for_each(|job| incumbents[job.at].clone_from(&job.incumbent));
        for own in batch.iter().filter_map(|job| job.deepening.as_ref()) {
            self.share(&own.searcher.multipliers, incumbents);
        }
    }

    /// One turn of `job`, in so much `memory`.
    fn work_on(&self, job: &mut Job, turn: Turn, memory: usize) {
        let Job { incumbent, deepening, work, .. } = job;
        let (hurry, stop) =
            ((self.task.timer)(MASTER_TIME * turn.share), (self.task.timer)(turn.share));
        if stop() || incumbent.is_closed() {
            return;
        }
        let (k, before) = (incumbent.set.len(), incumbent.farness);
        let problem = self.reduced.up_to(k);
        let strategy = Estimates::of(problem).forcing(self.task.forced).choose(k);
        let goal = self.goal(problem.with_memory(memory), strategy, 1);
        if strategy == Strategy::Median {
            return prove_median(
                goal,
                incumbent,
                turn.allowance.max(MEDIAN_PROOF.on(problem)),
                &*stop,
            );
        }
        let branching = Goal { aim: turn.aim, ..self.goal(goal.problem, strategy, turn.among) };
        let mut allowance = turn.allowance;
        loop {
            if deepening.as_ref().is_none_or(|own| own.is_outgrown(goal, incumbent)) {
                let (found, spent) =
                    ascend(goal, incumbent, Deadline { hurry: &*hurry, stop: &*stop });
                (*deepening, *work) =
                    (found.map(|found| Deepening::new(found, incumbent)), *work + spent);
            }
            let Some(own) = deepening else { return };
            let spent = own.run(branching, incumbent, allowance, &*stop);
            (allowance, *work) = (allowance.saturating_sub(spent), *work + spent);
            // A better set rules more sites out, so the rest may fit next time.
            job.is_hopeless = own.searcher.is_out_of_room
                && incumbent.farness == before
                && turn.aim == Aim::Optimal;
            if !own.is_outgrown(goal, incumbent) || goal.is_met(incumbent) || stop() {
                return;
            }
        }
    }

    /// The goal of one k `among` so many.
    fn goal<'g>(&'g self, problem: Problem<'g>, strategy: Strategy, among: usize) -> Goal<'g> {
        let (Task { aim, report, .. }, granularity) = (self.task, self.granularity);
        let thrift = (among as f64 / ENOUGH_KS as f64).sqrt().max(1.0);
        Goal { problem, strategy, granularity, aim, report, thrift }
    }

    /// Gives each of `incumbents` the bound that `multipliers` imply. Dropping dominated sites is sound
    /// for every k that the rest can fill.
    fn share(&mut self, multipliers: &Multipliers, incumbents: &mut [Incumbent]) {
        let bounds = multipliers.bounds_by_size(self.by_size.len() - 1, self.granularity);
        self.by_size
            .iter_mut()
            .zip(bounds)
            .skip(1)
            .for_each(|(best, bound)| *best = best.max(bound));
        for incumbent in incumbents {
            let (problem, k) = (self.problem, incumbent.set.len());
            let bound = match problem.has_rules() {
                true => self.granularity.bound(
                    multipliers.total,
                    Rules::of(problem, k).best(&multipliers.gains.values).gain,
                ),
                false => self.by_size[k - problem.fixed().len()],
            };
            incumbent.raise(bound, self.granularity);
        }
    }
}

impl Job {
    fn new(at: usize, incumbents: &[Incumbent]) -> Self {
        Self { at, incumbent: incumbents[at].clone(), deepening: None, work: 0, is_hopeless: false }
    }
}

fn prove_median(goal: Goal, incumbent: &mut Incumbent, budget: u64, stop: Stop) {
    let found = median(goal.problem, budget, stop);
    incumbent.offer(found.farness, vec![found.site], goal.granularity);
    let bound =
        if found.lower_bound < found.farness { found.lower_bound } else { incumbent.farness };
    incumbent.raise(goal.granularity.below(bound), goal.granularity);
    goal.tell(incumbent, "groups of sites", found.work);
}
