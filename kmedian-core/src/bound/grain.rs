//! What rounding can do to a bound, and what whole numbers can do for it.

use crate::Problem;

/// Where a farness is no exact integer, one within this share of its bound counts as meeting it.
pub const TOLERANCE: f64 = 1e-9;
/// The most decimals that are looked for.
const DECIMALS: i32 = 6;

/// The spacing of the values that a problem's farness can take.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grain {
    /// Every farness is a multiple of this, unless it is 0.
    step: f64,
    is_whole: bool,
    /// The most that rounding adds to a sum over the vertices, as a share of its terms.
    error: f64,
}

impl Grain {
    pub fn of(problem: Problem) -> Self {
        let graph = problem.graph();
        let steps =
            [graph.csr().2, problem.arrays().0].map(|values| values.map_or(1.0, common_step));
        Self {
            step: steps[0] * steps[1],
            is_whole: steps.iter().all(|&step| step >= 1.0 && step.fract() == 0.0),
            error: 4.0 * f64::EPSILON * (graph.vertex_count() + 16) as f64,
        }
    }

    /// The least by which two values of the farness differ, or 0 if that is not known.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// A true bound from `plus - minus`, which was computed with rounding.
    pub fn bound(&self, plus: f64, minus: f64) -> f64 {
        let bound = (plus - minus - self.error * (plus + minus)).max(0.0);
        if self.step > 0.0 { (bound / self.step).ceil() * self.step } else { bound }
    }

    /// Whether `bound` shows that no set beats `farness`.
    pub fn meets(&self, bound: f64, farness: f64) -> bool {
        let is_exact = self.is_whole && farness < 2f64.powi(f64::MANTISSA_DIGITS as i32);
        bound >= farness - if is_exact { 0.0 } else { TOLERANCE * farness }
    }
}

/// The greatest decimal number that divides all `values`, or 0.
fn common_step(values: &[f64]) -> f64 {
    let step_at = |scale: f64| {
        let divisor = values.iter().try_fold(0u64, |mut divisor, value| {
            let units = (value * scale).round();
            let mut rest = (units < 1e15 && units / scale == *value).then_some(units as u64)?;
            while rest > 0 && divisor != 1 {
                (divisor, rest) = (rest, divisor % rest);
            }
            Some(divisor)
        });
        divisor.map(|divisor| divisor as f64 / scale)
    };
    (0..=DECIMALS).find_map(|decimals| step_at(10f64.powi(decimals))).unwrap_or(0.0)
}
