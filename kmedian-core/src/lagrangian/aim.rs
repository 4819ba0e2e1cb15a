//! When the work on a bound ends: once it no longer pays, at the user's gap, or with a proof.

use super::incumbent::Incumbent;
use crate::problem::{Granularity, Problem};
use crate::strategy::{Strategy, Work};
use crate::support::Timer;

/// Under `--gap`, a search may do this many times the work that it gets under `--certify`.
const NAMED_EFFORT: u64 = 8;
/// The work that a proof of optimality is worth, on top of what narrowing its gap is worth.
const PROOF: Work = Work::new(1e8, 50.0);
/// The solver aims this share below the user's gap, so that rounding cannot push the result past it.
const SAFETY: f64 = 1e-6;

/// How far a proof goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    /// While more work pays.
    Fair,
    /// Until the gap is this share of the bound, within a limit on the work.
    Gap(f64),
    /// Until the set is proved optimal.
    Optimal,
}

impl Aim {
    /// The limit on a search that [`Aim::Fair`] gives this much `work`.
    pub(crate) fn limit(self, work: u64) -> u64 {
        match self {
            Self::Fair => work,
            Self::Gap(_) => NAMED_EFFORT * work,
            Self::Optimal => u64::MAX,
        }
    }

    /// The least bound within the named gap of a `cost`, or else the cost.
    pub(crate) fn below(self, cost: f64) -> f64 {
        cost / (1.0 + self.gap())
    }

    fn gap(self) -> f64 {
        if let Self::Gap(gap) = self { gap * (1.0 - SAFETY) } else { 0.0 }
    }
}

/// Where the work on one k stands, after a round or a search.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// The number of centers.
    pub k: usize,
    /// What has just been done.
    pub stage: &'static str,
    /// The work that it took.
    pub work: u64,
    /// The value of the best set.
    pub value: f64,
    /// The bound on it.
    pub bound: f64,
}

/// What is asked of a proof, and its line back to the caller.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// How far it goes.
    pub aim: Aim,
    /// Work ends early, with the bounds so far, when this says so.
    pub timer: Timer<'a>,
    /// Told of each round.
    pub report: &'a (dyn Fn(Progress) + Sync),
    /// A strategy to take wherever it is valid, for tests.
    pub forced: Option<Strategy>,
}

impl Task<'_> {
    /// A task that nothing stops, and that reports to nobody.
    pub fn new(aim: Aim) -> Self {
        Self { aim, timer: &|_| Box::new(|| false), report: &|_| (), forced: None }
    }

    pub(crate) fn is_exact(self) -> bool {
        self.aim == Aim::Optimal
    }

    /// The same task for a question that the user's gap is not about.
    pub(crate) fn without_gap(self) -> Self {
        if let Aim::Gap(_) = self.aim { Self { aim: Aim::Fair, ..self } } else { self }
    }

    pub(crate) fn is_stopped(self) -> bool {
        (self.timer)(1.0)()
    }

    /// Lets `work` have the same task with this `share` of the time that is left.
    pub(crate) fn for_share<T>(self, share: f64, work: impl FnOnce(Task) -> T) -> T {
        let end = (self.timer)(share);
        let timer = |part: f64| -> Box<dyn Fn() -> bool + Sync + '_> {
            let (end, own) = (&end, (part < 1.0).then(|| (self.timer)(share * part)));
            Box::new(move || end() || own.as_ref().is_some_and(|own| own()))
        };
        work(Task { timer: &timer, aim: self.aim, report: self.report, forced: self.forced })
    }
}

/// A task on one k-median problem, with the strategy for one k.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    pub problem: Problem<'a>,
    pub strategy: Strategy,
    pub granularity: Granularity,
    pub aim: Aim,
    pub report: &'a (dyn Fn(Progress) + Sync),
    /// The work that a higher bound is worth is divided by this, when many values of k share a run.
    pub thrift: f64,
}

impl Goal<'_> {
    /// The bound at which the work on a set of this `farness` ends.
    pub fn bound(&self, farness: f64) -> f64 {
        // Where the value is a gain, the size of the bound grows as the bound on the farness falls.
        let (sign, gap) = (if farness < self.problem.zero() { -1.0 } else { 1.0 }, self.aim.gap());
        let within = farness - self.problem.size(farness) * gap / (1.0 + sign * gap);
        within.min(self.granularity.least_meeting(farness))
    }

    pub fn is_met(&self, incumbent: &Incumbent) -> bool {
        incumbent.lower_bound >= self.bound(incumbent.farness)
    }

    /// Tells the caller where `incumbent` stands after a `stage` that took `work`.
    pub fn tell(&self, incumbent: &Incumbent, stage: &'static str, work: u64) {
        let [value, bound] =
            [incumbent.farness, incumbent.lower_bound].map(|at| self.problem.size(at));
        (self.report)(Progress { k: incumbent.set.len(), stage, work, value, bound });
    }

    /// The work that it is worth to close `rise` of the `gap` below `farness`. A gap counts by its square,
    /// as users gain more by narrowing a wide one than by polishing a narrow one.
    pub fn worth(&self, rise: f64, gap: f64, farness: f64) -> u64 {
        let problem = self.problem;
        let percent = |gap: f64| 100.0 * gap / problem.size(farness);
        let rise = rise.min(gap);
        let squares = percent(gap).powi(2) - percent(gap - rise).powi(2);
        let narrowing = squares * self.strategy.budgets().one_percent.on(problem) as f64;
        ((narrowing + rise / gap * PROOF.on(problem) as f64) / self.thrift) as u64
    }

    /// Whether to spend `work` for such a `rise`.
    pub fn pays(&self, work: u64, rise: f64, gap: f64, farness: f64) -> bool {
        self.aim != Aim::Fair || work <= self.worth(rise, gap, farness)
    }
}
