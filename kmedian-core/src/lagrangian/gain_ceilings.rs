//! The highest gains at some prices on a shallow graph, where a search from every client is too slow.
//!
//! Every route from a site starts with a hop. So a site gains at most its own client's price, plus
//! what its neighbours gain at prices that are one lower, and those take far shorter searches to
//! find. Only the sites whose ceilings are high are then counted exactly.

use super::top_gains;
use crate::graph::Vertex;
use crate::metric::{Counted, MASK_SITES};
use crate::problem::Problem;
use crate::search::gains::GainCounter;
use crate::search::sample;
use crate::search::table::Reach;
use crate::support::Stop;

/// Sites with high ceilings are counted in groups of near ones: about this many groups, of no more
/// than this size. Larger ones gain too much to be ruled out.
const GROUPS: usize = 2 * MASK_SITES;
const LARGEST_GROUP: usize = 16;
/// The work of foretelling what all gains would take, in passes over the graph.
const PILOT_PASSES: u64 = 2;
/// A price above this many hops is about a missing route. No lowering would shorten its search.
const HIGHEST_LOWERED: f64 = 16.0;
/// Sums along a hop are raised by this share, which is more than rounding takes off any.
const ROUNDING: f64 = 1e-6;

/// For each site, a number that its gain at some prices is not above.
pub struct GainCeilings {
    /// Each vertex's number, and the work done so far.
    pub counted: Counted,
    /// The free sites whose numbers are above this have had their turn to be counted.
    exact_above: f64,
}

impl GainCeilings {
    /// Ceilings that are the gains themselves.
    pub fn exact(values: Vec<f64>) -> Self {
        Self { counted: Counted { values, work: 0 }, exact_above: 0.0 }
    }

    /// Ceilings that take about `budget`, unless it is stopped or the metric has no hops.
    pub fn new(problem: Problem, prices: &[f64], budget: u64, stop: Stop) -> Option<Self> {
        let (metric, counter) = (problem.metric(), GainCounter::new(problem));
        let lowered = |hops: usize| -> Vec<f64> {
            let lower = |&price: &f64| {
                if price > HIGHEST_LOWERED { 0.0 } else { (price - hops as f64).max(0.0) }
            };
            prices.iter().map(lower).collect()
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
        if prices.iter().any(|&price| price > HIGHEST_LOWERED) {
            let high: Vec<f64> =
                prices.iter().zip(lowered(0)).map(|(price, low)| price - low).collect();
            let rest = counter.exact(&high, stop)?;
            values.iter_mut().zip(rest.values).for_each(|(value, more)| *value += more);
            work += rest.work;
        }
        let work = work + exact.work + hops as u64 * metric.pass_work();
        let exact_above = if hops > 0 { f64::INFINITY } else { 0.0 };
        Some(Self { counted: Counted { values, work }, exact_above })
    }

    /// Counts the sites whose ceilings are above `floor`, for about `budget`. `prices` are those that
    /// it was made for, and none is above `reach`. `centers` are spread over the graph.
    pub fn tighten(
        &mut self,
        (reach, prices): (&Reach, &[f64]),
        centers: &[Vertex],
        floor: f64,
        budget: u64,
        stop: Stop,
    ) {
        let (problem, end) = (reach.problem, self.counted.work + budget);
        if floor >= self.exact_above {
            return;
        }
        let is_loose = |&site: &Vertex| {
            let ceiling = self.counted.values[site];
            floor < ceiling && ceiling <= self.exact_above && problem.is_free(site)
        };
        let sites: Vec<Vertex> =
            sample::tour(problem, centers).into_iter().filter(is_loose).collect();
        let size = sites.len().div_ceil(GROUPS).min(LARGEST_GROUP);
        let limits = reach.limits.clone().charging(prices.to_vec());
        let is_enough = |work| work > end || stop();
        top_gains::lower(problem, &limits, (&sites, size), floor, &mut self.counted, &is_enough);
        self.exact_above = floor;
    }
}
