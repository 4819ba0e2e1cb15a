//! Confidence intervals and the paired t-test. `python/tests/test_study.py` holds them against SciPy.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

/// The confidence of every interval.
const CONFIDENCE: f64 = 0.95;

/// Percentages closer than this are equal but for rounding, which is a thousand times smaller still.
pub(crate) const TIE: f64 = 1e-9;

/// A mean, and what Student's t says of it if there are two values or more.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub mean: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// The two-sided p-value for a true mean of 0.
    pub p_value: Option<f64>,
}

impl Estimate {
    pub fn of(values: &[f64]) -> Option<Self> {
        let (count, mean) =
            (values.len() as f64, crate::support::numbers::mean(values.iter().copied())?);
        // Copies of one number say nothing of its variance, unless that is 0 and there is no difference at all.
        let is_told = mean == 0.0 || varies(values);
        let Some(student) = StudentsT::new(0.0, 1.0, count - 1.0).ok().filter(|_| is_told) else {
            return Some(Self { mean, low: None, high: None, p_value: None });
        };
        let error = values.std_dev() / count.sqrt();
        let margin = error * student.inverse_cdf(CONFIDENCE.midpoint(1.0));
        let p_value = if mean == 0.0 { 1.0 } else { 2.0 * student.sf((mean / error).abs()) };
        Some(Self {
            mean,
            low: Some(mean - margin),
            high: Some(mean + margin),
            p_value: Some(p_value),
        })
    }
}

/// Whether `values` differ by more than rounding.
pub(crate) fn varies(values: &[f64]) -> bool {
    values.iter().any(|value| (value - values[0]).abs() > TIE)
}

/// Holm's correction of `p_values` for their number (Holm 1979), in the same order.
pub(crate) fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut least) = (vec![0.0; p_values.len()], 0.0f64);
    for (rank, at) in order.into_iter().enumerate() {
        least = least.max(p_values[at] * (p_values.len() - rank) as f64).min(1.0);
        corrected[at] = least;
    }
    corrected
}

#[cfg(test)]
mod tests {
    use super::{Estimate, holm};

    #[test]
    fn copies_of_one_difference_have_no_p_value() {
        let p_value = |values: &[f64]| Estimate::of(values).unwrap().p_value;
        assert_eq!(
            [p_value(&[0.0; 3]), p_value(&[2.0; 3]), p_value(&[2.0])],
            [Some(1.0), None, None]
        );
    }

    #[test]
    fn the_correction_keeps_the_order_and_stops_at_1() {
        assert_eq!(holm(&[0.75, 0.0625, 0.078125, 0.625]), [1.0, 0.25, 0.25, 1.0]);
    }
}
