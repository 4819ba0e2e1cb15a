//! Shares the threads and the time among the methods, the baseline and the proof.
//!
//! The baseline is computed once, as late as is safe: before the first work that goes on until it
//! is stopped, or else at the end, on the cores that finding the loads leaves idle.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use kmedian_core::baseline::{Allowance, baseline};
use kmedian_core::bound::Verdict;

use super::entry::Entry;
use super::score::Baseline;
use super::trial::{Grant, Trials};
use crate::Result;
use crate::plugins::catalog::Plugin;
use crate::plugins::supervisor::GRACE;
use crate::support::clock::{Clock, Stages};
use crate::support::progress;

/// While other work waits, a method gets this share of the time that is left. So one that hangs
/// cannot use up the limit, and an honest one still has most of it.
const TIME_SHARE: f64 = 0.75;
/// While no method has answered, one may run this long past the limit, so that there is a result.
/// That is enough to rank millions of vertices by degree.
const FIRST_ANSWER_GRACE: Duration = Duration::from_secs(2);
/// With less time left than this, a worker may not get as far as its first answer.
const SHORT_OF_TIME: Duration = Duration::from_millis(500);
/// The baseline may run this long past its time: as long as a plugin may, and enough for a first
/// estimate on all but the largest graphs.
const BASELINE_GRACE: Duration = Duration::from_millis(500);
/// If one search takes more work than this, a first estimate takes a noticeable time, and is not
/// begun once even that grace is over.
const QUICK_BASELINE_WORK: u64 = 1_000_000;

/// Scoring the last sets and finding their loads takes about this long for each unit of work of a
/// search for each k. It is on the slow side, and only a time limit depends on it.
const CLOSING_NANOSECONDS: u64 = 5;

pub(super) struct Schedule<'a> {
    trials: Trials<'a>,
    /// It ends early enough to leave time for the loads.
    clock: Clock,
    constructors: Vec<&'a Plugin>,
    refiners: Vec<&'a Plugin>,
    /// How many methods, and other stages that need time, have yet to start.
    waiting: AtomicUsize,
    answered: AtomicBool,
    /// One for each k, or none if the time ran out.
    baselines: OnceLock<Vec<Baseline>>,
    stages: Mutex<Stages>,
}

impl<'a> Schedule<'a> {
    pub fn new(trials: Trials<'a>, clock: &Clock) -> Result<Self> {
        let plugins = trials.catalog.select_for(&trials.options.methods, &trials.network.image)?;
        trials.check_support(&plugins)?;
        let (refiners, constructors) = plugins.iter().partition(|plugin| plugin.about.is_refiner());
        let baseline_and_proof = 1 + usize::from(trials.options.wants_proof());
        Ok(Self {
            trials,
            clock: clock.sparing(closing_time(trials)),
            constructors,
            refiners,
            waiting: (plugins.len() + baseline_and_proof).into(),
            answered: false.into(),
            baselines: OnceLock::new(),
            stages: trials.network.stages.clone().into(),
        })
    }

    /// The same for a run of which only the sets are wanted.
    pub fn without_baseline(self) -> Self {
        self.waiting.fetch_sub(1, Relaxed);
        Self { baselines: Vec::new().into(), ..self }
    }

    /// Runs the constructors and has `enter` score them. The quick ones come first, so that an early
    /// stop leaves an answer. Under a time limit they are also scored first, while there is time.
    /// The entries from `outside` are scored with the quick ones, whose search they share.
    pub fn run_constructors(
        &self,
        outside: Vec<Entry>,
        mut enter: impl FnMut(Vec<Entry>),
    ) -> Result<()> {
        let (slow, quick): (Vec<&Plugin>, Vec<&Plugin>) =
            self.constructors.iter().partition(|plugin| plugin.about.is_parallel());
        let next_clock = || self.next_clock();
        let mut entries = self.time("constructors", || self.run(&quick, &[], &next_clock))?;
        entries.extend(outside);
        if self.clock.left().is_some() {
            self.time("scoring", || enter(std::mem::take(&mut entries)));
            self.baselines();
        }
        entries.extend(self.time("constructors", || self.run(&slow, &[], &next_clock))?);
        self.time("scoring", || enter(entries));
        Ok(())
    }

    /// Runs any refiners from the `best_sets`, each for the same time.
    pub fn run_refiners(
        &self,
        best_sets: impl FnOnce() -> Vec<Option<Vec<u32>>>,
    ) -> Result<Vec<Entry>> {
        if self.refiners.is_empty() {
            return self.time("refiners", || Ok(Vec::new()));
        }
        self.baselines();
        let (best_sets, each) = (best_sets(), self.time_per_refiner());
        self.time("refiners", || self.run(&self.refiners, &best_sets, &|| self.clock.at_most(each)))
    }

    /// The same for all, so what one leaves unused does not go to those after it.
    fn time_per_refiner(&self) -> Option<Duration> {
        let parallel = self.refiners.iter().filter(|plugin| plugin.about.is_parallel()).count();
        let serial = self.refiners.len() - parallel;
        let turns = (parallel + serial.div_ceil(self.slots())) as u32;
        let share = if self.trials.options.wants_proof() { TIME_SHARE } else { 1.0 };
        // One that is slow to stop must not take the time of the last.
        Some(self.clock.share(share).sparing(GRACE * (turns - 1)).left()? / turns)
    }

    /// How many plugins that use one thread may run side by side.
    fn slots(&self) -> usize {
        let options = self.trials.options;
        if options.one_at_a_time { 1 } else { options.thread_count() }
    }

    /// Gives `prove` all the time that is left, if a proof is asked for.
    pub fn run_proof(
        &self,
        prove: impl FnOnce(&Clock) -> Result<Vec<Verdict>>,
    ) -> Result<Vec<Verdict>> {
        if !self.trials.options.wants_proof() {
            return Ok(Vec::new());
        }
        self.baselines();
        self.time("proof", || prove(&self.clock))
    }

    /// Runs the last `work`, and beside it the baseline unless that is done or must be timed alone.
    pub fn beside_baseline<T: Send>(
        &self,
        stage: &str,
        work: impl FnOnce() -> T + Send,
    ) -> (T, &[Baseline]) {
        if self.trials.options.one_at_a_time {
            self.baselines();
        }
        rayon::join(|| self.time(stage, work), || self.baselines())
    }

    /// Runs `work` and adds its time to `stage`.
    pub fn time<T>(&self, stage: &str, work: impl FnOnce() -> T) -> T {
        let mut own = Stages::default();
        let result = own.time(stage, work);
        self.stages.lock().unwrap_or_else(PoisonError::into_inner).add(own);
        result
    }

    pub fn stages(&self) -> Stages {
        self.stages.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Whether the baseline or the proof was stopped early.
    pub fn was_cut_short(&self) -> bool {
        self.clock.was_up()
    }

    /// The first call computes them. A cancellation only hurries that, as an answer means little without
    /// its baseline.
    fn baselines(&self) -> &[Baseline] {
        self.baselines.get_or_init(|| {
            progress::show("computing the random baseline");
            let Trials { network, options, ks, .. } = self.trials;
            let clock = self.next_clock();
            let is_slow = network.problem().metric().search_work() > QUICK_BASELINE_WORK;
            if is_slow && self.clock.gives_up_after(BASELINE_GRACE) {
                return Vec::new();
            }
            let (stop, hurry) =
                (clock.deadline_alone(BASELINE_GRACE).into_stop(), clock.into_stop());
            let allowance = Allowance { hurry: &hurry, stop: &stop, ..Allowance::default() };
            let found =
                self.time("baseline", || baseline(network.problem(), ks, options.seed, allowance));
            let total_demand = network.problem().total_demand();
            let is_gain = network.problem().objective().is_gain();
            let of = |found| Baseline::of(found, total_demand, is_gain);
            found.into_iter().flatten().map(of).collect()
        })
    }

    /// Runs `plugins`. Those that use one thread run side by side, and the others take all
    /// threads in turn, so the number of busy threads never exceeds the user's.
    fn run(
        &self,
        plugins: &[&Plugin],
        best_sets: &[Option<Vec<u32>>],
        next_clock: &(dyn Fn() -> Clock + Sync),
    ) -> Result<Vec<Entry>> {
        let (parallel, serial): (Vec<&Plugin>, Vec<&Plugin>) =
            plugins.iter().partition(|plugin| plugin.about.is_parallel());
        let (next, threads) = (AtomicUsize::new(0), self.trials.options.thread_count());
        let take_turns = || -> Result<Vec<Entry>> {
            std::iter::from_fn(|| serial.get(next.fetch_add(1, Relaxed)))
                .map(|plugin| self.run_one(plugin, 1, best_sets, next_clock()))
                .collect()
        };
        let slots = self.slots().min(serial.len());
        let turns: Vec<_> = std::thread::scope(|scope| {
            // Where the system refuses a thread, the others take more turns.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, take_turns).ok();
            let handles: Vec<_> = (1..slots).filter_map(spawn).collect();
            let own = take_turns();
            handles
                .into_iter()
                .map(|handle| {
                    handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
                .chain([own])
                .collect()
        });
        let mut entries: Vec<Entry> =
            turns.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        for plugin in parallel {
            entries.push(self.run_one(plugin, threads, best_sets, next_clock())?);
        }
        Ok(entries)
    }

    /// The clock for the next piece of work.
    fn next_clock(&self) -> Clock {
        if self.waiting.fetch_sub(1, Relaxed) > 1 {
            self.clock.share(TIME_SHARE)
        } else {
            self.clock.clone()
        }
    }

    fn run_one(
        &self,
        plugin: &Plugin,
        threads: usize,
        best_sets: &[Option<Vec<u32>>],
        clock: Clock,
    ) -> Result<Entry> {
        let short_of_time =
            clock.left().is_some_and(|left| left < SHORT_OF_TIME) || clock.is_cancelled();
        let grace = (short_of_time && !self.answered.load(Relaxed)).then_some(FIRST_ANSWER_GRACE);
        let entry = self.trials.run(plugin, Grant { threads, clock, grace, best_sets })?;
        let has_last = self.trials.ks.last() == Some(&entry.ranking.len())
            || entry.sets.last().is_some_and(Option::is_some);
        self.answered.fetch_or(has_last, Relaxed);
        Ok(entry)
    }
}

/// About how long a run takes after its last search for sets has ended.
fn closing_time(Trials { network, ks, .. }: Trials) -> Duration {
    let metric = network.problem().metric();
    // On a shallow graph, the sets for one k and the next have most of their centers in common.
    let searches = if metric.shape().is_shallow { 1 } else { ks.len() as u64 };
    Duration::from_nanos(CLOSING_NANOSECONDS.saturating_mul(searches * metric.search_work()))
}
