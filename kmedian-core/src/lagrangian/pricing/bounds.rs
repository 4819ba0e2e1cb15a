//! Upper bounds on every site's gain, where a search from each site or client is too slow.
//!
//! **By groups.** A group of sites gains at least as much as any of its members. So one lane of one
//! search settles a group of near sites whose gain is below those that count, and the others are split.
//!
//! **By hops.** Every route from a site starts with a hop, so with multipliers u,
//!
//! ```text
//! gain(j, u) <= w(j) u(j) + sum over the neighbours n of j of gain(n, u - 1),
//! ```
//!
//! and each hop less makes the searches many times shorter.

use crate::graph::Vertex;
use crate::metric::MASK_SITES;
use crate::problem::Problem;
use crate::search::gains::GainCounter;
use crate::search::sample;
use crate::support::Stop;

/// On a deep problem, the first groups are one in this many of the sites for each center. Larger ones
/// gain so much more than their best member that they are seldom settled.
const GROUPS_PER_CENTER: usize = 128;
/// On a shallow one that is so from this size on.
const LARGEST_SHALLOW_GROUP: usize = 16;
/// A group that is not settled is split into this many. Below that size it is not tried.
const PARTS: usize = 4;
/// So many groups are searched between two looks at the clock.
const BATCH: usize = 2 * MASK_SITES;
/// The work of foretelling what all gains would take, in passes over the graph.
const PILOT_PASSES: u64 = 2;
/// A multiplier above this many hops is about a missing route. No lowering would shorten its search.
const HIGHEST_LOWERED: f64 = 16.0;
/// Searches on a shallow graph miss the cache, so their work counts this many times.
const SHALLOW_SLOWNESS: u64 = 2;
/// Sums along a hop are raised by this share, which is more than rounding takes off any.
const ROUNDING: f64 = 1e-6;

/// For each free site, a number that its gain at some multipliers is not above.
pub struct GainBounds {
    /// Each vertex's number.
    pub values: Vec<f64>,
    /// The sites whose numbers are above this have had their turn to be counted.
    exact_above: f64,
}

impl GainBounds {
    /// The gains themselves.
    pub fn exact(values: Vec<f64>) -> Self {
        Self { values, exact_above: 0.0 }
    }

    /// Infinity for each free site.
    pub fn unknown(problem: Problem) -> Self {
        let bound = |site| if problem.is_free(site) { f64::INFINITY } else { 0.0 };
        Self { values: problem.graph().vertices().map(bound).collect(), exact_above: f64::INFINITY }
    }

    /// Bounds by as few hops as take about `budget`, and the work done, unless it is stopped or the
    /// metric has no hops.
    pub fn by_hops(
        problem: Problem,
        multipliers: &[f64],
        budget: u64,
        stop: Stop,
    ) -> Option<(Self, u64)> {
        let (metric, counter) = (problem.metric(), GainCounter::new(problem));
        let lowered = |hops: usize| -> Vec<f64> {
            let lower =
                |&own: &f64| if own > HIGHEST_LOWERED { 0.0 } else { (own - hops as f64).max(0.0) };
            multipliers.iter().map(lower).collect()
        };
        let (mut hops, mut work) = (0, 0);
        let exact = loop {
            let limits = lowered(hops);
            let pilot = counter.estimate(&limits, PILOT_PASSES * metric.pass_work(), 0.5, stop);
            work += pilot.work;
            if pilot.full_work <= budget || limits.iter().all(|&limit| limit == 0.0) {
                break counter.exact(&limits, stop)?;
            }
            hops += 1;
        };
        let mut values = exact.values;
        for hops in (0..hops).rev() {
            values = metric.hop_kernels()?.hop_sums(&values);
            for (site, own) in problem.graph().vertices().zip(lowered(hops)) {
                values[site] = (values[site] + problem.demand(site) * own) * (1.0 + ROUNDING);
            }
        }
        if multipliers.iter().any(|&own| own > HIGHEST_LOWERED) {
            let high: Vec<f64> =
                multipliers.iter().zip(lowered(0)).map(|(own, low)| own - low).collect();
            let rest = counter.exact(&high, stop)?;
            values.iter_mut().zip(rest.values).for_each(|(value, more)| *value += more);
            work += rest.work;
        }
        let exact_above = if hops > 0 { f64::INFINITY } else { 0.0 };
        Some((
            Self { values, exact_above },
            SHALLOW_SLOWNESS * (work + exact.work) + hops as u64 * metric.pass_work(),
        ))
    }

    /// [`GainBounds::tighten`] in stages, so that a small `budget` goes to the highest bounds.
    pub fn tighten_highest(
        &mut self,
        problem: Problem,
        multipliers: &[f64],
        centers: &[Vertex],
        threshold: f64,
        budget: u64,
        stop: Stop,
    ) -> u64 {
        let (mut count, mut work) = (PARTS * BATCH, 0);
        while threshold < self.exact_above && work < budget && !stop() {
            let is_loose = |bound: &f64| threshold < *bound && *bound <= self.exact_above;
            let mut loose: Vec<f64> =
                problem.free_sites().map(|site| self.values[site]).filter(is_loose).collect();
            let is_last = loose.len() <= count;
            let stage = if is_last {
                threshold
            } else {
                loose.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1.next_down()
            };
            work += self.tighten(problem, multipliers, centers, stage, budget - work, stop);
            count *= PARTS;
        }
        work
    }

    /// Lowers the bounds by groups until each is the gain at `multipliers` or not above `threshold`, for
    /// about `budget`. `centers` are spread over the map. Returns the work done.
    pub fn tighten(
        &mut self,
        problem: Problem,
        multipliers: &[f64],
        centers: &[Vertex],
        threshold: f64,
        budget: u64,
        stop: Stop,
    ) -> u64 {
        if threshold >= self.exact_above {
            return 0;
        }
        let metric = problem.metric();
        let is_deep = metric.places().is_some();
        let mut sites =
            if is_deep { sample::near_order(problem) } else { sample::tour(problem, centers) };
        let is_loose = |bound: f64| threshold < bound && bound <= self.exact_above;
        sites.retain(|&site| is_loose(self.values[site]) && problem.is_free(site));
        self.exact_above = threshold;
        // On a shallow graph, any one group's search is long.
        let (size, each, slowness) = match is_deep {
            true => (sites.len() / centers.len() / GROUPS_PER_CENTER, 0, 1),
            false => (
                sites.len().div_ceil(BATCH).min(LARGEST_SHALLOW_GROUP),
                metric.pass_work(),
                SHALLOW_SLOWNESS,
            ),
        };
        let limits = metric.limits(metric.envelope(multipliers)).charging(multipliers.to_vec());
        let mut groups: Vec<&[Vertex]> =
            sites.chunks(if size < PARTS { 1 } else { size }).collect();
        let mut work = metric.search_work();
        while !groups.is_empty() {
            let mut parts = Vec::new();
            for some in groups.chunks(BATCH) {
                if work > budget || stop() {
                    return slowness * work;
                }
                let found = metric.gains(some, &limits, problem.amounts(), each);
                work += found.work;
                for (group, gain) in some.iter().zip(found.values) {
                    group.iter().for_each(|&site| self.values[site] = gain.min(self.values[site]));
                    if gain > threshold && group.len() > 1 {
                        let size = group.len().div_ceil(PARTS);
                        parts.extend(group.chunks(if size > 2 { size } else { 1 }));
                    }
                }
            }
            groups = parts;
        }
        slowness * work
    }
}
