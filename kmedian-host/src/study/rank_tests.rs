//! Tests by rank, as Demšar (2006) recommends for comparing methods over many data sets.
//! `python/tests/test_statistics.py` holds them against SciPy.

use std::cmp::Ordering;

use statrs::distribution::{ChiSquared, Continuous, ContinuousCDF, Normal};

/// A p-value below this counts as significant, as is the custom.
pub(crate) const SIGNIFICANT: f64 = 0.05;
/// Up to so many differences, Wilcoxon's test counts all ways to sign them: without and with ties or
/// zeros. Beyond that it takes the normal approximation. These are SciPy's choices.
const MOST_EXACT: usize = 50;
const MOST_EXACT_WITH_TIES: usize = 13;

/// The rank of each of `values` from 1, where equal ones share their mean rank. Also the sum of t³ - t over
/// each t that are equal.
fn ranks<T>(values: &[T], order: impl Fn(&T, &T) -> Ordering) -> (Vec<f64>, f64) {
    let count =
        |value, wanted| values.iter().filter(|other| order(other, value) == wanted).count() as f64;
    let rank = |value| count(value, Ordering::Less) + (count(value, Ordering::Equal) + 1.0) / 2.0;
    let ties = values.iter().map(|value| count(value, Ordering::Equal).powi(2) - 1.0).sum();
    (values.iter().map(rank).collect(), ties)
}

/// The two-sided p-value of Wilcoxon's signed-rank test (1945). Each difference is a sign and a size.
/// Zeros are dropped, and there is no correction for continuity.
pub(crate) fn wilcoxon<T: PartialOrd>(differences: &[(Ordering, T)]) -> f64 {
    let signed = Vec::from_iter(differences.iter().filter(|difference| difference.0.is_ne()));
    let (ranks, ties) = ranks(&signed, |a, b| a.1.partial_cmp(&b.1).unwrap_or(Ordering::Equal));
    let positive = signed.iter().zip(&ranks).filter(|(difference, _)| difference.0.is_gt());
    let (count, sum) = (signed.len() as f64, positive.map(|(_, rank)| rank).sum::<f64>());
    let total = count * (count + 1.0) / 2.0;
    let is_plain = ties == 0.0 && signed.len() == differences.len();
    if signed.is_empty() {
        1.0
    } else if differences.len() <= if is_plain { MOST_EXACT } else { MOST_EXACT_WITH_TIES } {
        // The chance of each sum of the positive ranks, which are whole when doubled.
        let mut chances = vec![0.0; 2 * total as usize + 1];
        chances[0] = 1.0;
        for step in ranks.iter().map(|rank| (2.0 * rank) as usize) {
            for at in (0..chances.len()).rev() {
                chances[at] =
                    (chances[at] + at.checked_sub(step).map_or(0.0, |below| chances[below])) / 2.0;
            }
        }
        (2.0 * chances[..=(2.0 * sum.min(total - sum)) as usize].iter().sum::<f64>()).min(1.0)
    } else {
        let variance = (total * (2.0 * count + 1.0) - ties / 4.0) / 12.0;
        2.0 * Normal::standard().sf((sum - total / 2.0).abs() / variance.sqrt())
    }
}

/// Friedman's test (1937) of whether some methods rank alike, with Nemenyi's critical difference (1963).
pub(crate) struct Friedman {
    pub networks: usize,
    /// For each method.
    pub mean_ranks: Vec<f64>,
    /// Its chi-squared, corrected for ties.
    pub statistic: f64,
    pub p_value: f64,
    /// Two mean ranks that are further apart differ significantly.
    pub critical_difference: f64,
}

impl Friedman {
    /// From a row for each network with a result for each method. It needs two rows and three methods.
    pub fn of<T>(rows: &[Vec<T>], order: impl Fn(&T, &T) -> Ordering) -> Option<Self> {
        let methods = rows.get(1).map(Vec::len).filter(|&count| count > 2)?;
        let (mut sums, mut ties) = (vec![0.0; methods], 0.0);
        for (own, tied) in rows.iter().map(|row| ranks(row, &order)) {
            sums.iter_mut().zip(own).for_each(|(sum, rank)| *sum += rank);
            ties += tied;
        }
        let (n, k) = (rows.len() as f64, methods as f64);
        let squares: f64 = sums.iter().map(|sum| (sum - n * (k + 1.0) / 2.0).powi(2)).sum();
        let statistic = if squares == 0.0 {
            0.0
        } else {
            12.0 * squares / (n * k * (k + 1.0) - ties / (k - 1.0))
        };
        Some(Self {
            networks: rows.len(),
            mean_ranks: sums.iter().map(|sum| sum / n).collect(),
            statistic,
            p_value: ChiSquared::new(k - 1.0).ok()?.sf(statistic),
            critical_difference: normal_range(methods) * (k * (k + 1.0) / (12.0 * n)).sqrt(),
        })
    }
}

/// The range that `count` standard normal values exceed with the chance [`SIGNIFICANT`].
fn normal_range(count: usize) -> f64 {
    /// The least value lies this near to 0, and is integrated over in steps of this size.
    const REACH: f64 = 8.0;
    const STEP: f64 = 0.05;
    let normal = Normal::standard();
    let chance_within = |range: f64| {
        let places = (0..=(2.0 * REACH / STEP) as u32).map(|at| f64::from(at) * STEP - REACH);
        let rest_within =
            |least| (normal.cdf(least + range) - normal.cdf(least)).powi(count as i32 - 1);
        count as f64
            * STEP
            * places.map(|least| normal.pdf(least) * rest_within(least)).sum::<f64>()
    };
    let (mut low, mut high) = (0.0f64, 2.0 * REACH);
    while high - low > 1e-10 {
        let middle = low.midpoint(high);
        if chance_within(middle) < 1.0 - SIGNIFICANT { low = middle } else { high = middle }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::{Friedman, wilcoxon};

    /// The expected values are SciPy's.
    #[test]
    fn wilcoxon_with_and_without_ties_and_zeros() {
        let p_value = |values: &[i32]| {
            wilcoxon(&Vec::from_iter(values.iter().map(|value| (value.cmp(&0), value.abs()))))
        };
        let long = |count: i32, period: i32| {
            Vec::from_iter((1..=count).map(|at| (at % period) * if at % 3 == 0 { -1 } else { 1 }))
        };
        for (values, expected) in [
            (vec![1, 2, 3, -4, 5, 6, 7], 0.1093750000),
            (vec![0, 1, 1, -1, 2, 2, 3, 0], 0.1250000000),
            (long(13, 5), 0.5537109375),
            (long(14, 5), 0.3048264704),
            (long(50, 99), 0.0261669682),
            (long(51, 99), 0.0558521820),
        ] {
            assert!(
                (p_value(&values) / expected - 1.0).abs() < 1e-8,
                "{values:?}: {}",
                p_value(&values)
            );
        }
    }

    #[test]
    fn friedman_with_ties() {
        let rows =
            [[1, 2, 3, 3], [1, 1, 2, 4], [2, 1, 3, 4], [1, 3, 2, 3], [5, 5, 5, 5]].map(Vec::from);
        let found = Friedman::of(&rows, i32::cmp).unwrap();
        assert_eq!(found.mean_ranks, [1.6, 2.1, 2.8, 3.5]);
        for (found, expected) in [found.statistic, found.p_value, found.critical_difference]
            .into_iter()
            .zip([8.3513513514, 0.03928191607, 2.0976056586])
        {
            assert!((found / expected - 1.0_f64).abs() < 1e-8, "{found} is not {expected}");
        }
    }
}
