//! The time limit and Ctrl-C, and how long each stage took.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Says when work should end early.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clock {
    deadline: Option<Instant>,
    cancel: Arc<AtomicBool>,
}

impl Clock {
    pub fn new(limit: Option<Duration>, cancel: Arc<AtomicBool>) -> Self {
        Self { deadline: limit.and_then(|limit| Instant::now().checked_add(limit)), cancel }
    }

    /// A clock that ends after `share` of the time that is left on this one.
    pub fn share(&self, share: f64) -> Self {
        Self::new(self.left().map(|left| left.mul_f64(share)), self.cancel.clone())
    }

    pub fn left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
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
    /// Runs `work` and adds its time to `stage`.
    pub fn time<T>(&mut self, stage: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        *self.0.entry(stage.to_owned()).or_default() += start.elapsed().as_secs_f64();
        result
    }
}
