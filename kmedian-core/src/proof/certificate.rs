//! What is proved about a set, in the terms of its own objective.

use crate::graph::Vertex;
use crate::lagrangian::{Aim, Incumbent, Progress, Solver, Task};
use crate::problem::{Problem, Worth};
use crate::transport::allocation::Allocation;

/// A set, and what is proved about it.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// The best set known.
    pub set: Vec<Vertex>,
    /// What it is worth.
    pub worth: Worth,
    /// No set of that size has a better value. Where unreached demand comes first, that is about
    /// the sets that leave no more unreached.
    pub bound: f64,
    /// No set of that size leaves less demand unreached.
    pub least_unreached: f64,
    /// Under capacities, the assignment behind `worth`, if the proof has found a better one.
    pub allocation: Option<Allocation>,
}

impl Certificate {
    /// Nothing is proved yet.
    pub fn new(problem: Problem, set: Vec<Vertex>, worth: Worth) -> Self {
        let bound = if problem.objective().is_gain() { f64::INFINITY } else { 0.0 };
        Self { set, worth, bound, least_unreached: 0.0, allocation: None }
    }

    /// Takes the set and the bounds of `inner`, which is about `problem` without the clients that no
    /// site reaches.
    pub(super) fn adopt(&mut self, problem: Problem, inner: Self) {
        if inner.set != self.set {
            self.worth = problem.worth(&inner.set);
        }
        let reach_gap = inner.worth.unreached - inner.least_unreached;
        self.least_unreached = self.least_unreached.max(self.worth.unreached - reach_gap);
        // A bound on the sets that leave more unreached also holds for those that leave less.
        (self.set, self.bound) = (inner.set, self.bound.max(inner.bound).min(self.worth.value));
    }

    /// Tells the caller of `task` where it stands after a `stage` that took `work`.
    pub(super) fn tell(&self, task: Task, stage: &'static str, work: u64) {
        let (k, value, bound) = (self.set.len(), self.worth.value, self.bound);
        (task.report)(Progress { k, stage, work, value, bound });
    }

    /// Takes `set` if it is better.
    pub(super) fn offer(&mut self, problem: Problem, set: &[Vertex]) {
        if set != self.set {
            let worth = problem.worth(set);
            if worth.beats(&self.worth) {
                (self.set, self.worth) = (set.to_vec(), worth);
            }
        }
    }
}

impl Task<'_> {
    /// The task itself, after one with limited work if it has none.
    pub(super) fn passes(self) -> impl Iterator<Item = Self> {
        self.is_exact().then_some(Self { aim: Aim::Fair, ..self }).into_iter().chain([self])
    }

    /// What can be shown about the sets of `certificates` on `costs`, a problem with finite costs. If it
    /// is stopped, only the first few may have an incumbent.
    pub(super) fn incumbents(
        self,
        costs: Problem,
        certificates: &[&mut Certificate],
    ) -> Vec<Incumbent> {
        let is_own = !costs.is_curved() && costs.metric().cap().is_infinite();
        let incumbent = |certificate: &&mut Certificate| {
            let farness =
                if is_own { certificate.worth.farness } else { costs.farness(&certificate.set) };
            Incumbent::new(certificate.set.clone(), farness + costs.charges(&certificate.set))
        };
        let has_time = |(at, _): &(usize, _)| is_own || *at == 0 || !self.is_stopped();
        let in_time = certificates.iter().enumerate().take_while(has_time);
        let mut incumbents: Vec<Incumbent> =
            in_time.map(|(_, certificate)| incumbent(certificate)).collect();
        Solver::new(costs, self).solve(&mut incumbents);
        incumbents
    }

    /// Proves `certificates` on `costs`, the size of whose farness is the value in `problem`.
    pub(super) fn settle(self, problem: Problem, costs: Problem, certificates: &mut [Certificate]) {
        let mut certificates: Vec<&mut Certificate> = certificates.iter_mut().collect();
        for (incumbent, certificate) in
            self.incumbents(costs, &certificates).into_iter().zip(&mut certificates)
        {
            certificate.offer(problem, &incumbent.set);
            // The gap is the same in both, and has no constant to lose digits to.
            let (value, gap) = (certificate.worth.value, incumbent.farness - incumbent.lower_bound);
            certificate.bound = match problem.objective().is_gain() {
                true => value + gap,
                false => problem.value_of(incumbent.lower_bound).min(value),
            };
        }
    }
}
