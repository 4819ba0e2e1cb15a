//! The sites' side of a primal-dual search: each is open by a share, and the shares add up to k.

/// The first step size. It then stays this share of what the last step could have taken, and grows
/// by no more than this factor (Applegate and others, 2021).
pub(crate) const FIRST_STEP: f64 = 0.3;
const CAUTION: f64 = 0.8;
const GROWTH: f64 = 1.1;
/// A longer step would take a price from one end past the other.
const GREATEST_STEP: f64 = 1.0;
/// The shift that makes shares add up is halved to the last digit of any gain.
const HALVINGS: usize = 60;

/// The shares from 0 to 1 that are nearest to `wanted` and add up to `picks`. An infinite wish is
/// granted, as 0 or 1.
pub(crate) fn nearest(wanted: &[f64], picks: usize) -> Vec<f64> {
    let shifted = |by: f64| wanted.iter().map(move |share| (share - by).clamp(0.0, 1.0));
    let finite = wanted.iter().filter(|share| share.is_finite());
    let (mut low, mut high) = finite.fold((-1.0, 0.0), |(low, high): (f64, f64), &share| {
        (low.min(share - 1.0), high.max(share))
    });
    for _ in 0..HALVINGS {
        let middle = f64::midpoint(low, high);
        if shifted(middle).sum::<f64>() > picks as f64 { low = middle } else { high = middle }
    }
    shifted(high).collect()
}

/// The size of the step after one of `step`. In that, the shares and the gains went from the first
/// of each pair to the second, and the prices `moved`, squared. A share of 1 counts as `unit`.
pub(crate) fn next_step(
    step: f64,
    shares: [&[f64]; 2],
    gains: [&[f64]; 2],
    moved: f64,
    unit: f64,
) -> f64 {
    let (mut size, mut clash) = (moved, 0.0);
    for site in 0..shares[0].len() {
        let change = shares[1][site] - shares[0][site];
        size += unit * change * change;
        clash += change * (gains[1][site] - gains[0][site]);
    }
    (GROWTH * step).min(CAUTION * size / (2.0 * clash.abs())).min(GREATEST_STEP)
}
