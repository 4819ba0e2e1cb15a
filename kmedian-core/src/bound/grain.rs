//! What rounding can do to a bound, and what whole numbers can do for it.

use crate::problem::Problem;
use crate::support::units::{DECIMALS, common_step};

/// Where the values of the farness have no usable step, one within this share of its bound counts as meeting it.
/// That is far below any measurement, and far above rounding on a graph small enough for a proof.
const TOLERANCE: f64 = 1e-9;

/// Where a farness is mostly a constant, rounding may not widen that share beyond this.
const WIDEST_TOLERANCE: f64 = 1e-8;

/// The spacing of the values that a problem's farness can take.
#[derive(Clone, Copy, Debug)]
pub struct Grain {
    /// Every farness is a multiple of this, unless it is 0.
    step: f64,
    /// Sums below this are free of rounding. It is 0 unless the amounts are exact in binary, as
    /// 3 and 0.25 are.
    exact_below: f64,
    /// The most that rounding adds to a sum over the vertices, as a share of its terms.
    error: f64,
    /// The farness from which the tolerance is measured.
    zero: f64,
}

impl Grain {
    /// One pass over the lengths and the demand.
    pub fn of(problem: Problem) -> Self {
        let graph = problem.graph();
        let steps = [problem.metric().step(), problem.amounts().0.map_or(1.0, common_step)];
        Self {
            step: steps[0] * steps[1],
            exact_below: steps.map(binary_unit).iter().product::<f64>()
                * 2f64.powi(f64::MANTISSA_DIGITS as i32),
            error: 4.0 * f64::EPSILON * (graph.vertex_count() + 16) as f64,
            zero: problem.zero(),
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
        let bound = (plus - minus - self.error(plus + minus)).max(0.0);
        if self.step == 0.0 {
            return bound;
        }
        self.below((bound / self.step).ceil() * self.step).max(bound)
    }

    /// A value that the true one behind the computed `farness` is not below.
    pub fn below(&self, farness: f64) -> f64 {
        if self.is_exact(farness) { farness } else { farness * (1.0 - self.error) }
    }

    /// The bound once every set has been tried, and the best has `farness`.
    pub fn exhausted(&self, farness: f64) -> f64 {
        self.below(farness).max(self.least_meeting(farness))
    }

    /// The least bound that shows that no set beats `farness`.
    pub fn least_meeting(&self, farness: f64) -> f64 {
        if self.is_exact(farness) {
            return farness;
        }
        // Values that are a step apart differ, however large they are.
        let rounding = 4.0 * self.error * farness;
        let size = (farness - self.zero).abs();
        let slack = match () {
            () if self.step > 2.0 * rounding => rounding,
            () if self.zero == 0.0 || size <= rounding => rounding.max(TOLERANCE * size),
            () => rounding.clamp(TOLERANCE * size, WIDEST_TOLERANCE * size),
        };
        farness - slack
    }

    /// Whether `bound` shows that no set beats `farness`.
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
