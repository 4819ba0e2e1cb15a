//! The time limit and Ctrl-C, and how long each stage took.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Says when work should end early.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clock {
    deadline: Option<Instant>,
    cancel: Arc<AtomicBool>,
    /// Whether this clock or a share of it has ended some work.
    was_up: Arc<AtomicBool>,
}

impl Clock {
    pub fn new(limit: Option<Duration>, cancel: Arc<AtomicBool>) -> Self {
        Self {
            deadline: limit.and_then(|limit| Instant::now().checked_add(limit)),
            cancel,
            was_up: Arc::default(),
        }
    }

    /// A clock that ends after `share` of the time that is left on this one.
    pub fn share(&self, share: f64) -> Self {
        let limit = self.left().map(|left| left.mul_f64(share));
        Self { was_up: self.was_up.clone(), ..Self::new(limit, self.cancel.clone()) }
    }

    /// A clock that ends with this one, or after `limit` if that comes first.
    pub fn at_most(&self, limit: Option<Duration>) -> Self {
        let own = limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline: self.deadline.into_iter().chain(own).min(), ..self.clone() }
    }

    /// A clock that ends `reserve` before this one, but keeps at least half of the time left.
    pub fn sparing(&self, reserve: Duration) -> Self {
        let limit = self.left().map(|left| left - reserve.min(left / 2));
        Self { was_up: self.was_up.clone(), ..Self::new(limit, self.cancel.clone()) }
    }

    /// A clock that ends `grace` after this one or after now, and that no cancellation ends.
    pub fn deadline_alone(&self, grace: Duration) -> Self {
        let limit = self.left().map(|left| left.saturating_add(grace));
        Self { was_up: self.was_up.clone(), ..Self::new(limit, Arc::default()) }
    }

    /// A clock that ends `grace` after this one, and that no cancellation ends.
    pub fn extended(&self, grace: Duration) -> Self {
        let deadline = self.deadline.and_then(|deadline| deadline.checked_add(grace));
        Self { deadline, cancel: Arc::default(), was_up: self.was_up.clone() }
    }

    /// The same clock, but a deadline that has passed is now. Graces count from there.
    pub fn caught_up(&self) -> Self {
        Self {
            deadline: self.deadline.map(|deadline| deadline.max(Instant::now())),
            ..self.clone()
        }
    }

    pub fn left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether the deadline is more than `grace` ago. [`Clock::was_up`] remembers if so.
    pub fn gives_up_after(&self, grace: Duration) -> bool {
        let is_late = self.deadline.is_some_and(|deadline| deadline.elapsed() > grace);
        self.was_up.fetch_or(is_late, Ordering::Relaxed);
        is_late
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// What ends work when the clock is up.
    pub fn cause(&self) -> &'static str {
        if self.is_cancelled() { "Ctrl-C" } else { "the time limit" }
    }

    /// The test that long computations ask. [`Clock::was_up`] remembers if it says to stop.
    pub fn into_stop(self) -> Box<dyn Fn() -> bool + Sync> {
        Box::new(move || self.is_up().then(|| self.was_up.store(true, Ordering::Relaxed)).is_some())
    }

    pub fn was_up(&self) -> bool {
        self.was_up.load(Ordering::Relaxed)
    }

    pub fn is_up(&self) -> bool {
        self.is_cancelled() || self.left().is_some_and(|left| left.is_zero())
    }
}

/// Seconds per stage, in the order of first use.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
pub(crate) struct Stages(indexmap::IndexMap<String, f64>);

impl Stages {
    pub fn add(&mut self, other: Self) {
        for (stage, seconds) in other.0 {
            *self.0.entry(stage).or_default() += seconds;
        }
    }

    pub fn get(&self, stage: &str) -> Option<f64> {
        self.0.get(stage).copied()
    }

    pub fn set(&mut self, stage: &str, seconds: f64) {
        self.0.insert(stage.to_owned(), seconds);
    }

    /// Runs `work` and adds its time to `stage`.
    pub fn time<T>(&mut self, stage: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        *self.0.entry(stage.to_owned()).or_default() += start.elapsed().as_secs_f64();
        result
    }
}
