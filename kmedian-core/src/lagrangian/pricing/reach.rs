//! How far the clients look on a deep problem.

use crate::graph::Vertex;
use crate::problem::Problem;
use crate::problem::assignment::Assignment;
use crate::search::cells::cell_sums;
use crate::search::table::Reach;

/// A cell's margin is at most this many times that of a middling one. A few remote clients would
/// otherwise send all of their cell looking across the map.
const MAX_MARGIN: f64 = 4.0;
/// In a cell of few sites a client looks further by this share, as one move can take both of its
/// centers away. The table is small then.
const FEW_SITES_STRETCH: f64 = 0.5;

/// Each client looks as far as its second center, and at least its cell's mean distance past its first.
pub(super) fn around<'a>(
    problem: Problem<'a>,
    assignment: &Assignment,
    has_few_sites: bool,
) -> Reach<'a> {
    let (metric, nearest, set) = (problem.metric(), assignment.distances(), assignment.centers());
    let cost = assignment.farness() + problem.charges(set);
    if set.len() == 1 || problem.is_step() {
        return Reach::of(problem, metric.farthest(set[0])).capped(cost);
    }
    let tops = problem.is_curved().then(|| metric.farthest(set[0]));
    let size = |vertex: Vertex| match &tops {
        Some(tops) if nearest[vertex] > 0.0 => tops[vertex] - nearest[vertex],
        _ if nearest[vertex] >= metric.cap() => 0.0,
        _ => nearest[vertex],
    };
    let (sums, sizes) = (cell_sums(assignment, size), cell_sums(assignment, |_| 1.0));
    let means: Vec<f64> = sums.iter().zip(sizes).map(|(sum, size)| sum / size).collect();
    let (most, step) = (MAX_MARGIN * middling(&means), metric.step());
    // Clients can share a row only if their savings are exactly equal.
    let rounded = |length: f64| if step > 0.0 { (length / step).round() * step } else { length };
    let stretch = if has_few_sites && tops.is_none() { FEW_SITES_STRETCH } else { 0.0 };
    let wide = |((second, nearest), mean): ((f64, &f64), f64)| {
        second.max(nearest + rounded(mean.min(most))) + rounded(stretch * second)
    };
    let wide: Vec<f64> =
        assignment.second_distances().into_iter().zip(nearest).zip(means).map(wide).collect();
    Reach::of(problem, metric.envelope(&wide)).within(&wide).capped(cost)
}

/// The median of the positive `values`, or 0.
fn middling(values: &[f64]) -> f64 {
    let mut values: Vec<f64> = values.iter().copied().filter(|&value| value > 0.0).collect();
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
