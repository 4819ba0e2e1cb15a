//! The one test of whether a set is called optimal. Solvers only raise bounds.
//!
//! A set is optimal if its value meets its bound and, where unreached demand comes first, that
//! meets its bound too.

use super::Certificate;
use crate::problem::{Granularity, Objective, Problem, TOLERANCE, Worth};
use crate::support::units::common_step;

/// The tolerance where the bound is a difference of two larger sums: for an objective that is a gain,
/// and where demand is unreached.
const WIDER_TOLERANCE: f64 = 1e-8;

/// What it takes to be optimal in one problem.
#[derive(Clone, Copy, Debug)]
pub struct Optimality {
    /// Every value is a multiple of this, unless it is 0.
    value_step: f64,
    /// The same for every amount of unreached demand.
    demand_step: f64,
    granularity: Granularity,
}

impl Optimality {
    /// One pass over the lengths and the demand.
    pub fn of(problem: Problem) -> Self {
        let (granularity, demand_step) =
            (Granularity::of(problem), problem.amounts().0.map_or(1.0, common_step));
        let value_step = match problem.objective() {
            Objective::Median if problem.is_split() => 0.0,
            Objective::Median => problem.value_of(granularity.step()),
            Objective::Center => problem.metric().step(),
            Objective::Coverage { .. } => demand_step,
            Objective::Harmonic => 0.0,
        };
        Self { value_step, demand_step, granularity }
    }

    /// Whether the bounds of `certificate` show that no set is better than its own.
    pub fn holds(&self, certificate: &Certificate) -> bool {
        self.meets_bound(certificate)
            && (certificate.worth.is_gain || self.reaches_most(certificate))
    }

    /// The same for another set of that size, which is worth `worth`.
    pub fn holds_for(&self, worth: Worth, certificate: &Certificate) -> bool {
        self.holds(&Certificate { set: Vec::new(), worth, allocation: None, ..*certificate })
    }

    /// Whether no other value can lie within the slack of `value`, so that an optimal one is its own bound.
    pub fn is_sharp(&self, value: f64) -> bool {
        self.value_step > 4.0 * self.granularity.rounding(value)
    }

    /// Whether the value of `certificate` meets its bound.
    pub(super) fn meets_bound(&self, Certificate { worth, bound, .. }: &Certificate) -> bool {
        let gap = if worth.is_gain { bound - worth.value } else { worth.value - bound };
        let is_difference = worth.is_gain || worth.unreached > 0.0;
        let tolerance = if is_difference { WIDER_TOLERANCE } else { TOLERANCE };
        gap <= self.slack(worth.value, self.value_step, tolerance)
    }

    /// Whether no set leaves less demand unreached than that of `certificate`.
    pub(super) fn reaches_most(
        &self,
        Certificate { worth, least_unreached, .. }: &Certificate,
    ) -> bool {
        worth.unreached - least_unreached <= self.slack(worth.unreached, self.demand_step, 0.0)
    }

    /// The widest gap at which a `figure` that is a multiple of `step` meets its bound.
    fn slack(&self, figure: f64, step: f64, tolerance: f64) -> f64 {
        // The solver and the scorer each have their own rounding.
        let rounding = 2.0 * self.granularity.rounding(figure);
        let slack = rounding.max(tolerance * figure);
        if step > 2.0 * rounding { slack.min(step / 2.0) } else { slack }
    }
}
