//! What rounding can do to a bound, and what whole numbers can do for it.

use crate::problem::Problem;
use crate::support::units::{DECIMALS, common_step};

/// A value within this share of its bound meets it, unless all values are known to be further apart.
/// That is far below any measurement.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// The spacing of the values that a problem's farness can take, with any charges in it.
#[derive(Clone, Copy, Debug)]
pub struct Granularity {
    /// Every farness is a multiple of this, unless it is 0.
    step: f64,
    /// Sums below this are free of rounding. It is 0 unless the amounts are exact in binary, as
    /// 3 and 0.25 are.
    exact_below: f64,
    /// The most that rounding adds to a sum over the vertices, as a share of its terms.
    error: f64,
    /// The farness from which the tolerance is measured.
    zero: f64,
    /// Where the values have no usable step, a search ends within this share of the optimum.
    tolerance: f64,
}

impl Granularity {
    /// One pass over the lengths and the demand.
    pub fn of(problem: Problem) -> Self {
        let graph = problem.graph();
        let steps = [problem.metric().step(), problem.amounts().0.map_or(1.0, common_step)];
        let (mut step, mut unit) =
            (steps[0] * steps[1], steps.map(binary_unit).iter().product::<f64>());
        if problem.rules().is_charged() && step > 0.0 {
            let amounts: Vec<f64> = problem
                .all_sites()
                .into_iter()
                .map(|site| problem.charge(site))
                .chain([step])
                .collect();
            step = common_step(&amounts);
            // Dividing by the rate, and multiplying again, rounds unless it is 1.
            unit = if problem.rules().rate == 1.0 { unit.min(binary_unit(step)) } else { 0.0 };
        }
        Self {
            step,
            exact_below: unit * 2f64.powi(f64::MANTISSA_DIGITS as i32),
            error: 4.0 * f64::EPSILON * (graph.vertex_count() + 16) as f64,
            zero: problem.zero(),
            // Unreached demand comes before any value, so it has no tolerance. The rest leave a margin.
            tolerance: if problem.is_step() && problem.zero() == 0.0 {
                0.0
            } else {
                TOLERANCE / 2.0
            },
        }
    }

    /// The least by which two values of the farness differ, or 0 if that is not known.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The most that rounding adds to a sum over the vertices whose terms come to `size`.
    pub fn error(&self, size: f64) -> f64 {
        self.error * size
    }

    /// A true bound from `plus - minus`, which was computed with rounding.
    pub fn bound(&self, plus: f64, minus: f64) -> f64 {
        if minus == f64::NEG_INFINITY {
            return f64::INFINITY;
        }
        let bound = (plus - minus - self.error(plus + minus.abs())).max(0.0);
        if self.step == 0.0 {
            return bound;
        }
        self.below((bound / self.step).ceil() * self.step).max(bound)
    }

    /// A value that the true one behind the computed `farness` is not below. It is the bound once
    /// every set has been tried.
    pub fn below(&self, farness: f64) -> f64 {
        if self.is_exact(farness) { farness } else { farness * (1.0 - self.error) }
    }

    /// The most by which a bound that should equal `farness` falls short of it through rounding.
    pub fn rounding(&self, farness: f64) -> f64 {
        4.0 * self.error * farness
    }

    /// The least bound at which a search for a set below `farness` ends.
    pub fn least_meeting(&self, farness: f64) -> f64 {
        if self.is_exact(farness) {
            return farness;
        }
        let rounding = self.rounding(farness);
        // Values that are a step apart differ, however large they are.
        let has_steps = self.step > 2.0 * rounding;
        let tolerated = if has_steps { 0.0 } else { self.tolerance * (farness - self.zero).abs() };
        farness - rounding.max(tolerated)
    }

    /// Whether `bound` ends the search for a set below `farness`.
    pub fn meets(&self, bound: f64, farness: f64) -> bool {
        bound >= self.least_meeting(farness)
    }

    /// Whether sums up to `farness` are free of rounding.
    fn is_exact(&self, farness: f64) -> bool {
        farness < self.exact_below
    }
}

/// The greatest power of two up to 1 that divides the decimal `step`, or 0.
fn binary_unit(step: f64) -> f64 {
    let mut units = (0..=DECIMALS).map(|bits| 0.5f64.powi(bits));
    units.find(|unit| step > 0.0 && (step / unit).fract() == 0.0).unwrap_or(0.0)
}
