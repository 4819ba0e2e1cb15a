//! A method's checked answers, with their scores.

use std::sync::Arc;

use kmedian_core::transport::allocation::Allocation;
use kmedian_core::{Problem, Vertex};

use super::record::{Record, Turn};
use super::score::Score;
use super::solution::{MethodRun, Status};
use crate::plugins::catalog::Refused;

/// A method's checked answers, with their scores in the order of the values of k.
pub(super) struct Entry {
    pub run: MethodRun,
    pub ranking: Vec<Vertex>,
    pub sets: Vec<Option<Vec<Vertex>>>,
    pub scores: Vec<Option<Score>>,
}

impl Entry {
    pub fn without_answers(run: MethodRun) -> Self {
        Self { run, ranking: Vec::new(), sets: Vec::new(), scores: Vec::new() }
    }

    pub fn refused(refused: &Refused) -> Self {
        let (name, origin) = (refused.library.file_name(), refused.library.origin());
        Self::without_answers(MethodRun {
            name,
            origin,
            version: Some(String::new()),
            status: Status::Failed,
            is_refused: true,
            error: Some(refused.cause.clone()),
            ..MethodRun::default()
        })
    }

    /// The run, with its answers in its record.
    pub fn into_run(self) -> MethodRun {
        let record = Record { ranking: self.ranking, sets: self.sets, ..self.run.record };
        MethodRun { record, ..self.run }
    }

    /// Says that its answers came to nothing, as `cause` left no time to score them.
    pub fn leave_unscored(&mut self, cause: &str) {
        if matches!(self.run.status, Status::Ok) {
            (self.run.status, self.run.error) =
                (Status::Timeout, Some(format!("not scored before {cause}")));
        }
    }

    pub fn score(&self, at: usize) -> Option<Score> {
        self.scores.get(at).copied().flatten()
    }

    /// The set for `k`, which is value number `at`, if it gave one. It may have no score.
    pub fn given(&self, at: usize, k: usize) -> Option<&[Vertex]> {
        self.sets.get(at).and_then(Option::as_deref).or_else(|| self.ranking.get(..k))
    }

    pub fn allocation(&self, k: usize) -> Option<&Arc<Allocation>> {
        self.run.record.allocations.get(&k)
    }

    /// Scores its set for `k`, which is value number `at`, by `allocation`.
    pub fn allocate(&mut self, problem: Problem, at: usize, k: usize, allocation: Arc<Allocation>) {
        self.scores.resize(self.scores.len().max(at + 1), None);
        self.scores[at] = Some(Score::of(problem, allocation.worth, self.set(at, k)));
        self.run.record.allocations.insert(k, allocation);
    }

    /// Forgets value number `at` of k.
    pub fn forget(&mut self, at: usize) {
        fn remove<T>(all: &mut Vec<T>, at: usize) {
            (at < all.len()).then(|| all.remove(at));
        }
        remove(&mut self.sets, at);
        remove(&mut self.scores, at);
        if let Some(Turn { job, .. }) = &mut self.run.record.turn {
            remove(&mut job.ks, at);
            remove(&mut job.best_sets, at);
        }
    }

    /// The set for `k`, which is value number `at`. The method must have a score for it.
    pub fn set(&self, at: usize, k: usize) -> &[Vertex] {
        self.sets.get(at).and_then(Option::as_deref).unwrap_or_else(|| &self.ranking[..k])
    }
}
