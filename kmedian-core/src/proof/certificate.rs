//! What is proved about a set, in the terms of its own objective.

use crate::graph::Vertex;
use crate::lagrangian::Incumbent;
use crate::lagrangian::aim::Aim;
use crate::lagrangian::solver::Solver;
use crate::problem::{Problem, Worth};
use crate::support::Timer;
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

/// How far a proof goes, and its line back to the caller.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// Whether it goes on until each set is proved optimal. Otherwise its work is limited.
    pub is_exact: bool,
    /// Without `is_exact`, the gap that is good enough, as a share of the bound. With `None`, work
    /// ends once it no longer pays.
    pub gap: Option<f64>,
    /// Work ends early, with the bounds so far, when this says so.
    pub timer: Timer<'a>,
    /// Told each k as work on it starts.
    pub report: &'a (dyn Fn(usize) + Sync),
}

impl Task<'_> {
    /// A task that nothing stops, and that reports to nobody.
    pub fn new(is_exact: bool) -> Self {
        Self { is_exact, gap: None, timer: &|_| Box::new(|| false), report: &|_| () }
    }

    pub(super) fn aim(self) -> Aim {
        Aim::new(self.gap.filter(|_| !self.is_exact))
    }

    pub(super) fn is_stopped(self) -> bool {
        (self.timer)(1.0)()
    }

    /// Lets `work` have the same task with this `share` of the time that is left.
    pub(super) fn for_share<T>(self, share: f64, work: impl FnOnce(Task) -> T) -> T {
        let end = (self.timer)(share);
        let timer = |part: f64| -> Box<dyn Fn() -> bool + Sync + '_> {
            let (end, own) = (&end, (part < 1.0).then(|| (self.timer)(share * part)));
            Box::new(move || end() || own.as_ref().is_some_and(|own| own()))
        };
        work(Task { timer: &timer, is_exact: self.is_exact, gap: self.gap, report: self.report })
    }

    pub(super) fn run(self, solver: &Solver, incumbents: &mut [Incumbent]) {
        if self.is_exact { solver.solve(incumbents) } else { solver.certify(incumbents, self.gap) }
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
            Incumbent::new(certificate.set.clone(), farness)
        };
        let has_time = |(at, _): &(usize, _)| is_own || *at == 0 || !self.is_stopped();
        let in_time = certificates.iter().enumerate().take_while(has_time);
        let mut incumbents: Vec<Incumbent> =
            in_time.map(|(_, certificate)| incumbent(certificate)).collect();
        self.run(&Solver::new(costs, self.timer, self.report), &mut incumbents);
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
                false => incumbent.lower_bound.min(value),
            };
        }
    }
}
