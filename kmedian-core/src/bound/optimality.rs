//! The one test of whether a set is called optimal. Solvers only raise bounds.
//!
//! A set is optimal if its value meets its bound and, where unreached demand comes first, that
//! meets its bound too.

use super::{Grain, Verdict};
use crate::problem::{Objective, Problem, Worth};
use crate::support::units::common_step;

/// A value within this share of its bound meets it, unless all values are known to be further apart.
/// That is far below any measurement.
pub(super) const TOLERANCE: f64 = 1e-9;
/// The same where the bound is a difference of two larger sums: for an objective that is a gain, and
/// where demand is unreached.
const WIDER_TOLERANCE: f64 = 1e-8;

/// What it takes to be optimal in one problem.
#[derive(Clone, Copy, Debug)]
pub struct Optimality {
    /// Every value is a multiple of this, unless it is 0.
    value_step: f64,
    /// The same for every amount of unreached demand.
    demand_step: f64,
    grain: Grain,
}

impl Optimality {
    /// One pass over the lengths and the demand.
    pub fn of(problem: Problem) -> Self {
        let (grain, demand_step) =
            (Grain::of(problem), problem.amounts().0.map_or(1.0, common_step));
        let value_step = match problem.objective() {
            Objective::Median if problem.is_split() => 0.0,
            Objective::Median => grain.step(),
            Objective::Center => problem.metric().step(),
            Objective::Coverage { .. } => demand_step,
            Objective::Harmonic => 0.0,
        };
        Self { value_step, demand_step, grain }
    }

    /// Whether the bounds of `verdict` show that no set is better than its own.
    pub fn holds(&self, verdict: &Verdict) -> bool {
        self.meets_bound(verdict) && (verdict.worth.is_gain || self.reaches_most(verdict))
    }

    /// The same for another set of that size, which is worth `worth`.
    pub fn holds_for(&self, worth: Worth, verdict: &Verdict) -> bool {
        self.holds(&Verdict { set: Vec::new(), worth, allocation: None, ..*verdict })
    }

    /// Whether no other value can lie within the slack of `value`, so that an optimal one is its own bound.
    pub fn is_sharp(&self, value: f64) -> bool {
        self.value_step > 4.0 * self.grain.rounding(value)
    }

    /// Whether the value of `verdict` meets its bound.
    pub(super) fn meets_bound(&self, Verdict { worth, bound, .. }: &Verdict) -> bool {
        let gap = if worth.is_gain { bound - worth.value } else { worth.value - bound };
        let is_difference = worth.is_gain || worth.unreached > 0.0;
        let tolerance = if is_difference { WIDER_TOLERANCE } else { TOLERANCE };
        gap <= self.slack(worth.value, self.value_step, tolerance)
    }

    /// Whether no set leaves less demand unreached than that of `verdict`.
    pub(super) fn reaches_most(&self, Verdict { worth, least_unreached, .. }: &Verdict) -> bool {
        worth.unreached - least_unreached <= self.slack(worth.unreached, self.demand_step, 0.0)
    }

    /// The widest gap at which a `figure` that is a multiple of `step` meets its bound.
    fn slack(&self, figure: f64, step: f64, tolerance: f64) -> f64 {
        // The solver and the scorer each have their own rounding.
        let rounding = 2.0 * self.grain.rounding(figure);
        let slack = rounding.max(tolerance * figure);
        if step > 2.0 * rounding { slack.min(step / 2.0) } else { slack }
    }
}
