//! Means and percentages.

/// By how many percent `value` is above `reference`.
pub(crate) fn percent_above(value: f64, reference: f64) -> f64 {
    if value == reference { 0.0 } else { 100.0 * (value - reference) / reference }
}

/// The mean of `values`, if there are any.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The mean of `values`, if there are any and none is missing.
pub(crate) fn mean_of_all(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    mean(values.into_iter().collect::<Option<Vec<_>>>()?)
}
