//! Shares the threads and the time among the methods, the baseline and the proof.
//!
//! The baseline is computed once, as late as is safe: before the first work that goes on until it
//! is stopped, or else at the end, on the cores that finding the loads leaves idle.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use kmedian_core::Problem;
use kmedian_core::baseline::{Allowance, baseline};
use kmedian_core::proof::Certificate;
use kmedian_core::transport::allocation::Allocator;

use super::entry::Entry;
use super::score::Baseline;
use super::scoreboard::Scoreboard;
use super::trial::{Grant, Trials};
use crate::Result;
use crate::plugins::catalog::Plugin;
use crate::plugins::supervisor::GRACE;
use crate::support::clock::{Clock, Stages};
use crate::support::progress;

/// While other work waits, a method gets this share of the time that is left. So one that hangs
/// cannot use up the limit, and an honest one still has most of it.
const TIME_SHARE: f64 = 0.75;
/// The same for the baseline, which the answer does not depend on.
const BASELINE_SHARE: f64 = 0.3;
/// With less time left than this, a worker may not get as far as its first answer.
const SHORT_OF_TIME: Duration = Duration::from_millis(500);
/// The baseline may run this long past its time: as long as a plugin may, and enough for a first
/// estimate on all but the largest graphs.
const BASELINE_GRACE: Duration = Duration::from_millis(500);
/// If one set takes more work than this, a first estimate takes a noticeable time, and is not
/// begun once even that grace is over.
const QUICK_BASELINE_WORK: u64 = 1_000_000;

/// Scoring the last sets and finding their loads takes about this long for each unit of work of a
/// search for each k. It is on the slow side, and only a time limit depends on it.
const CLOSING_NANOSECONDS: u64 = 5;
/// Naming a center and writing its load takes about this much work.
const LOAD_WORK: u64 = 100;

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
        let (mut refiners, constructors): (Vec<&Plugin>, _) =
            plugins.iter().partition(|plugin| plugin.about.is_refiner());
        // A specialist makes the best use of the time that the others leave.
        refiners.sort_by_key(|plugin| plugin.about.is_specialist());
        let suited = plugins.iter().filter(|plugin| trials.suits(plugin)).count();
        let baseline_and_proof = 1 + usize::from(trials.options.wants_proof());
        Ok(Self {
            trials,
            clock: clock.sparing(closing_time(trials)),
            constructors,
            refiners,
            waiting: (suited + baseline_and_proof).into(),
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
        let next_clock = |_: &Plugin| self.next_clock(TIME_SHARE);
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

    /// Runs any refiners from the best sets on `board`, and enters theirs by `scoring_clock`. Each has an
    /// equal share of the time, and what those before it have left unless they are being compared.
    pub fn run_refiners(&self, board: &mut Scoreboard, scoring_clock: &Clock) -> Result<()> {
        if self.refiners.is_empty() {
            return self.time("refiners", || Ok(()));
        }
        self.baselines();
        let options = self.trials.options;
        let clock = self.clock.share(if options.wants_proof() { TIME_SHARE } else { 1.0 });
        let suited = self.refiners.iter().filter(|plugin| self.trials.suits(plugin));
        let (parallel, serial): (Vec<&Plugin>, Vec<&Plugin>) =
            suited.partition(|plugin| plugin.about.is_parallel());
        let each = share_of(&clock, parallel.len() + serial.len().div_ceil(self.slots()));
        let next_clock = |plugin: &Plugin| {
            let place = parallel.iter().position(|other| other.about.name == plugin.about.name);
            match place.filter(|_| !options.one_at_a_time && options.start.is_none()) {
                Some(place) => clock.at_most(share_of(&clock, parallel.len() - place)),
                None => self.clock.at_most(each),
            }
        };
        let mut starts = board.starts();
        // Where no constructor's set meets the capacities, another refiner's may give a specialist its start.
        let lacks_start = starts.iter().any(Option::is_none);
        let waits = |plugin: &Plugin| lacks_start && plugin.about.is_specialist();
        for wave in self.refiners.chunk_by(|a, b| waits(a) == waits(b)) {
            if waits(wave[0]) {
                starts =
                    starts.into_iter().zip(board.starts()).map(|(old, new)| old.or(new)).collect();
            }
            let entries = self.time("refiners", || self.run(wave, &starts, &next_clock))?;
            self.time("scoring", || board.enter(entries, scoring_clock));
        }
        Ok(())
    }

    /// How many plugins that use one thread may run side by side.
    fn slots(&self) -> usize {
        let options = self.trials.options;
        if options.one_at_a_time { 1 } else { options.thread_count() }
    }

    /// Gives `prove` all the time that is left, if a proof is asked for.
    pub fn run_proof(
        &self,
        prove: impl FnOnce(&Clock) -> Result<Vec<Certificate>>,
    ) -> Result<Vec<Certificate>> {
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
            let clock = self.next_clock(BASELINE_SHARE);
            let is_slow =
                scoring_work(network.problem(), &ks[ks.len() - 1..]) > QUICK_BASELINE_WORK;
            if is_slow && self.clock.gives_up_after(BASELINE_GRACE) {
                return Vec::new();
            }
            let end = match is_slow {
                true => clock
                    .deadline_alone(BASELINE_GRACE)
                    .at_most(self.clock.extended(BASELINE_GRACE).left()),
                false => clock.deadline_alone(BASELINE_GRACE),
            };
            let (stop, hurry) = (end.into_stop(), clock.into_stop());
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
        next_clock: &(dyn Fn(&Plugin) -> Clock + Sync),
    ) -> Result<Vec<Entry>> {
        let (parallel, serial): (Vec<&Plugin>, Vec<&Plugin>) =
            plugins.iter().partition(|plugin| plugin.about.is_parallel());
        let clock_for = |plugin| {
            if self.trials.suits(plugin) { next_clock(plugin) } else { self.clock.clone() }
        };
        let (next, threads) = (AtomicUsize::new(0), self.trials.options.thread_count());
        let take_turns = || -> Result<Vec<Entry>> {
            std::iter::from_fn(|| serial.get(next.fetch_add(1, Relaxed)))
                .map(|plugin| self.run_one(plugin, 1, best_sets, clock_for(plugin)))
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
            entries.push(self.run_one(plugin, threads, best_sets, clock_for(plugin))?);
        }
        Ok(entries)
    }

    /// The clock for the next piece of work, which gets this `share` of the time if more work waits.
    fn next_clock(&self, share: f64) -> Clock {
        if self.waiting.fetch_sub(1, Relaxed) > 1 {
            self.clock.share(share)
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
        // While no method has answered, one may start late, but none runs on beyond the usual grace.
        let grace = self.clock.extended(GRACE).left().map_or(GRACE, |left| left.min(GRACE));
        let may_be_late = short_of_time && !self.answered.load(Relaxed) && !grace.is_zero();
        let grace = may_be_late.then_some(grace);
        let entry = self.trials.run(plugin, Grant { threads, clock, grace, best_sets })?;
        let has_last = self.trials.ks.last() == Some(&entry.ranking.len())
            || entry.sets.last().is_some_and(Option::is_some);
        self.answered.fetch_or(has_last, Relaxed);
        Ok(entry)
    }
}

/// The time for each of so many `turns`. One that is slow to stop must not take that of the last.
fn share_of(clock: &Clock, turns: usize) -> Option<Duration> {
    let turns = turns.max(1) as u32;
    Some(clock.sparing(GRACE * (turns - 1)).left()? / turns)
}

/// About how long a run takes after its last search for sets has ended.
fn closing_time(Trials { network, ks, .. }: Trials) -> Duration {
    let loads = LOAD_WORK * ks.iter().sum::<usize>() as u64;
    let work = scoring_work(network.problem(), ks).saturating_add(loads);
    Duration::from_nanos(CLOSING_NANOSECONDS.saturating_mul(work))
}

/// The work of scoring one set for each of `ks`.
fn scoring_work(problem: Problem, ks: &[usize]) -> u64 {
    if problem.capacities().is_some() {
        return Allocator::new(problem).work(ks.iter().sum());
    }
    // On a shallow graph, the sets for one k and the next have most of their centers in common.
    let share_a_search = problem.metric().shape().is_shallow && problem.is_plain();
    problem.metric().search_work() * if share_a_search { 1 } else { ks.len() as u64 }
}
