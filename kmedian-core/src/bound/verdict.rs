//! What is proved about a set, in the terms of its own objective.

use super::aim::Aim;
use super::claim::Claim;
use super::prover::Prover;
use crate::graph::Vertex;
use crate::problem::allocation::Allocation;
use crate::problem::{Problem, Worth};
use crate::support::Timer;

/// A set, and what is proved about it.
#[derive(Clone, Debug)]
pub struct Verdict {
    /// The best set known.
    pub set: Vec<Vertex>,
    /// What it is worth.
    pub worth: Worth,
    /// No set of that size has a better value. Where unreached demand comes first, that is about
    /// the sets that leave no more unreached.
    pub bound: f64,
    /// Whether no set is better. Where sums are rounded, the bound stays a little short.
    pub is_proved: bool,
    /// Under capacities, the assignment behind `worth`, if the proof has found a better one.
    pub allocation: Option<Allocation>,
}

impl Verdict {
    /// Nothing is proved yet.
    pub fn new(problem: Problem, set: Vec<Vertex>, worth: Worth) -> Self {
        let bound = if problem.objective().is_gain() { f64::INFINITY } else { 0.0 };
        Self { set, worth, bound, is_proved: false, allocation: None }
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

    pub(super) fn run(self, prover: &Prover, claims: &mut [Claim]) {
        if self.is_exact { prover.solve(claims) } else { prover.certify(claims, self.gap) }
    }

    /// What can be shown about the sets of `verdicts` on `costs`, a problem with finite costs.
    pub(super) fn claims(self, costs: Problem, verdicts: &[&mut Verdict]) -> Vec<Claim> {
        let claim = |verdict: &&mut Verdict| {
            let is_own = !costs.is_curved() && costs.metric().ceiling().is_infinite();
            let farness = if is_own { verdict.worth.farness } else { costs.farness(&verdict.set) };
            Claim::new(verdict.set.clone(), farness)
        };
        let mut claims: Vec<Claim> = verdicts.iter().map(claim).collect();
        self.run(&Prover::new(costs, self.timer, self.report), &mut claims);
        claims
    }

    /// Proves `verdicts` on `costs`, the size of whose farness is the value in `problem`.
    pub(super) fn settle(self, problem: Problem, costs: Problem, verdicts: &mut [Verdict]) {
        let mut verdicts: Vec<&mut Verdict> = verdicts.iter_mut().collect();
        for (claim, verdict) in self.claims(costs, &verdicts).into_iter().zip(&mut verdicts) {
            verdict.offer(problem, &claim.set);
            // The gap is the same in both, and has no constant to lose digits to.
            let (value, gap) = (verdict.worth.value, claim.farness - claim.lower_bound);
            verdict.bound = match problem.objective().is_gain() {
                true => value + gap,
                false => claim.lower_bound.min(value),
            };
            verdict.is_proved = claim.is_proved();
        }
    }
}
