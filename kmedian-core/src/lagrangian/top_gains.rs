//! The highest gains at some prices, exactly, without a search from every site.
//!
//! A group of sites gains at least as much as any of its members. So a group of near sites whose
//! gain is below those that count is settled by one lane of one search, and the others are split.

use crate::graph::Vertex;
use crate::metric::{Counted, Limits};
use crate::problem::Problem;
use crate::support::Stop;

/// The first groups are one in this many of the sites for each center. Larger ones gain so much
/// more than their best member that they are seldom settled.
const GROUPS_PER_CENTER: usize = 128;
/// A group that is not settled is split into this many. Below that size it is not tried.
const PARTS: usize = 4;
/// So many groups are searched between two looks at the clock.
const BATCH: usize = 512;

/// For each of `sites`, which are in near order, a number that its gain at `prices` is not above.
/// It is the gain itself wherever that is above `threshold`. `centers` is about how many cells
/// there are. If it is stopped the numbers are looser, or there are none.
pub fn top_gains(
    problem: Problem,
    sites: &[Vertex],
    prices: &[f64],
    threshold: f64,
    centers: usize,
    stop: Stop,
) -> Option<Counted> {
    let metric = problem.metric();
    let limits = metric.limits(metric.envelope(prices)).charging(prices.to_vec());
    let mut gains =
        Counted { values: vec![f64::INFINITY; prices.len()], work: metric.search_work() };
    let size = sites.len() / centers / GROUPS_PER_CENTER;
    lower(problem, &limits, (sites, size), threshold, &mut gains, &|_| stop());
    let is_complete = sites.iter().all(|&site| gains.values[site].is_finite());
    gains.values.iter_mut().filter(|gain| gain.is_infinite()).for_each(|gain| *gain = 0.0);
    is_complete.then_some(gains)
}

/// Lowers the ceilings in `gains` of `sites`, which are in near order, by groups of `size` and then
/// their parts, until each is the gain itself or not above `threshold`, or the work `is_enough`.
pub(crate) fn lower(
    problem: Problem,
    limits: &Limits,
    (sites, size): (&[Vertex], usize),
    threshold: f64,
    gains: &mut Counted,
    is_enough: &dyn Fn(u64) -> bool,
) {
    let metric = problem.metric();
    // On a shallow graph, any one group's search is long.
    let each = if metric.shape().is_shallow { metric.pass_work() } else { 0 };
    let mut groups: Vec<&[Vertex]> = sites.chunks(if size < PARTS { 1 } else { size }).collect();
    while !groups.is_empty() {
        let mut parts = Vec::new();
        for some in groups.chunks(BATCH) {
            if is_enough(gains.work) {
                return;
            }
            let found = metric.gains(some, limits, problem.amounts(), each);
            gains.work += found.work;
            for (group, gain) in some.iter().zip(found.values) {
                group.iter().for_each(|&site| gains.values[site] = gain.min(gains.values[site]));
                if gain > threshold && group.len() > 1 {
                    let size = group.len().div_ceil(PARTS);
                    parts.extend(group.chunks(if size > 2 { size } else { 1 }));
                }
            }
        }
        groups = parts;
    }
}
