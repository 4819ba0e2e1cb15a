//! The baseline of any problem, from the worth of random sets or of all sets.

use rand::seq::SliceRandom;

use super::{Allowance, Baseline, TARGET_ERROR};
use crate::graph::Vertex;
use crate::problem::{Objective, Problem, Worth, sets};
use crate::support::Deadline;
use crate::support::Rng;
use crate::transport::allocation::Allocator;
use crate::transport::score;

/// All sets of a k are listed if that takes no more work than this: some tens of milliseconds.
const LISTING_WORK: f64 = 2e7;
/// A round draws at least this many rankings, which is enough to judge their spread. On a small
/// problem it takes this much work, or this many.
const LEAST_DRAWS: u64 = 8;
const ROUND_WORK: u64 = 10_000_000;
const MOST_DRAWS: u64 = 2048;
/// Rounds end after this much work, about a second, whatever the error is by then.
const MAX_WORK: u64 = 300_000_000;
/// A quick assignment takes about this much work for each client and center.
const ASSIGNING_WORK: u64 = 200;

/// The sums behind a weighted mean of one figure x with the weights w, and behind its error.
#[derive(Clone, Copy, Default)]
struct Moments {
    w: f64,
    wx: f64,
    ww: f64,
    wwx: f64,
    wwxx: f64,
}

impl Moments {
    fn add(&mut self, x: f64, w: f64) {
        *self = Self {
            w: self.w + w,
            wx: self.wx + w * x,
            ww: self.ww + w * w,
            wwx: self.wwx + w * w * x,
            wwxx: self.wwxx + w * w * x * x,
        };
    }

    fn mean(&self) -> f64 {
        if self.w > 0.0 { self.wx / self.w } else { 0.0 }
    }

    /// The standard error of the mean of `count` draws, as of any ratio of two sums.
    fn error(&self, count: f64) -> f64 {
        let mean = self.mean();
        let squares = (self.wwxx - 2.0 * mean * self.wwx + mean * mean * self.ww).max(0.0);
        if self.w > 0.0 { (squares * count / (count - 1.0)).sqrt() / self.w } else { 0.0 }
    }
}

/// Those of the average distance, the farness, the value and the unreached demand.
#[derive(Clone, Copy, Default)]
struct Sample {
    figures: [Moments; 4],
    count: f64,
    is_whole: bool,
}

impl Sample {
    fn add(&mut self, problem: Problem, worth: &Worth, set: &[Vertex]) {
        if worth.farness.is_infinite() {
            return;
        }
        let average = problem.average_of(worth, set);
        // Where routes are missing, each set has its own clients. Its distances count by their demand, so a
        // set that reaches nobody does not count as one at distance 0.
        let reached = match problem.metric().shape().is_connected {
            true => 1.0,
            false if average > 0.0 => worth.farness / average / problem.total_demand(),
            false => {
                (problem.demand_outside(set) - worth.unreached).max(0.0) / problem.total_demand()
            }
        };
        let of_value = if problem.objective() == Objective::Center { reached } else { 1.0 };
        let figures = [
            (average, reached),
            (worth.farness, 1.0),
            (worth.value, of_value),
            (worth.unreached, 1.0),
        ];
        for (moments, (figure, weight)) in self.figures.iter_mut().zip(figures) {
            moments.add(figure, weight);
        }
        self.count += 1.0;
    }

    fn baseline(&self) -> Baseline {
        let estimate = |moments: Moments| {
            let error = match (self.is_whole, self.count) {
                (true, 1.0..) => 0.0,
                (_, 2.0..) => moments.error(self.count),
                _ => f64::NAN,
            };
            (moments.mean(), error)
        };
        let [average, farness, value, unreached] = self.figures.map(estimate);
        Baseline {
            average_distance: average.0,
            std_error: average.1,
            exact: self.is_whole,
            farness: farness.0,
            farness_error: farness.1,
            value: value.0,
            value_error: value.1,
            unreached: unreached.0,
        }
    }

    fn is_rough(&self) -> bool {
        let Baseline { average_distance, std_error, value, value_error, .. } = self.baseline();
        self.count < 2.0
            || self.figures[0].w == 0.0
            || std_error > TARGET_ERROR * average_distance
            || value_error > TARGET_ERROR * value
    }
}

/// `None` if it is stopped before there is an estimate. Under capacities, a k with too few sets to
/// judge by has a standard error that is not a number.
pub(super) fn baseline(
    problem: Problem,
    ks: &[usize],
    rng: &mut Rng,
    allowance: Allowance,
) -> Option<Vec<Baseline>> {
    let (mut sites, fixed): (Vec<Vertex>, _) = (problem.free_sites().collect(), problem.fixed());
    let (search, mut samples) = (problem.metric().search_work(), vec![Sample::default(); ks.len()]);
    // Under capacities, the mean is over the sets that get a quick assignment.
    let has_capacities = problem.capacities().is_some();
    let clients = if has_capacities { Allocator::new(problem).clients().len() as u64 } else { 0 };
    let assigning =
        |k: usize| if has_capacities { k as u64 * (search + ASSIGNING_WORK * clients) } else { 0 };
    for (sample, &k) in samples.iter_mut().zip(ks) {
        let count = sets::binomial(sites.len(), k - fixed.len());
        sample.is_whole = count == 1.0 && !has_capacities
            || count * (search + assigning(k)) as f64 <= LISTING_WORK;
        sample.is_whole &= count == 1.0 && !has_capacities || !(allowance.stop)();
        if sample.is_whole {
            let worth = |set: &[Vertex]| match has_capacities {
                true => score::set_worths(problem, &[set], Deadline::NONE)[0],
                false => problem.worth(set),
            };
            sets::for_each_set(problem, k, |set| sample.add(problem, &worth(set), set));
        }
    }
    let (mut open, mut work): (Vec<usize>, _) =
        ((0..ks.len()).filter(|&at| !samples[at].is_whole).collect(), 0);
    while let Some(&last) = open.last().filter(|_| !(allowance.stop)()) {
        let open_ks: Vec<usize> = open.iter().map(|&at| ks[at]).collect();
        let each = search * (1 + open.len().ilog2() as u64)
            + (open.len() * problem.graph().vertex_count()) as u64
            + open_ks.iter().map(|&k| assigning(k)).sum::<u64>();
        let count = (ROUND_WORK / each).clamp(LEAST_DRAWS, MOST_DRAWS);
        let draw = |_| [fixed, sites.partial_shuffle(rng, ks[last] - fixed.len()).0].concat();
        let rankings: Vec<Vec<Vertex>> = (0..count).map(draw).collect();
        let rankings: Vec<&[Vertex]> = rankings.iter().map(Vec::as_slice).collect();
        for (ranking, worths) in rankings.iter().zip(score::ranking_worths(
            problem,
            &rankings,
            &open_ks,
            Deadline::at(allowance.stop),
        )) {
            for (&at, worth) in open.iter().zip(&worths) {
                samples[at].add(problem, worth, &ranking[..ks[at]]);
            }
        }
        work += count * each;
        open.retain(|&at| samples[at].is_rough() && work < MAX_WORK && !(allowance.hurry)());
    }
    let is_known = |sample: &Sample| sample.count > 0.0 || has_capacities;
    samples.iter().map(|sample| is_known(sample).then(|| sample.baseline())).collect()
}
