//! The gain of every site at once, exactly or by systematic sampling (Madow, 1949):
//!
//! ```text
//! gain(j) = sum over the clients i of w(i) max(0, limit(i) - d(i, j))
//! ```
//!
//! Each client searches out to its own limit and credits the vertices that it finds, which costs one short
//! search for each. If that is too much work, a sample of the clients does. Credits are added as whole
//! multiples of a tiny unit and rounded up, so their order does not matter and an exact gain is never too low.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::sample::{self, Line};
use crate::graph::Vertex;
use crate::metric::{Counted, Credits, Metric, Offer};
use crate::problem::Problem;
use crate::support::{Stop, memory, units};

/// Each task keeps a sum for every vertex, so there are no more than this.
const MAX_TASKS: usize = 16;
/// The least size of a sample. A smaller one would not even show what a client costs.
const FIRST_DRAWS: usize = 16;
/// A sample of this size is trusted to foretell the work of all clients, to within about a third.
const PILOT_DRAWS: usize = 64;
/// Exact gains are worth this many times the budget of a sample.
const EXACT_BONUS: f64 = 1.5;
/// A task takes this many clients at once: one vector search.
const BATCH: usize = 32;
/// Sums fill this many bits, which leaves room in an `i64` for rounding every term up.
const SUM_BITS: i32 = 60;
/// Steps of this length fill the unit interval evenly, however many are taken.
const GOLDEN_STEP: f64 = 0.618_033_988_749_895;

/// A gain for each vertex.
pub struct Gains {
    /// The gains, or unbiased estimates of them.
    pub values: Vec<f64>,
    /// An estimate's variance is about its value times this. It is 0 if the gains are exact.
    pub noise: f64,
    /// The work done.
    pub work: u64,
    /// About the work that exact gains take.
    pub full_work: u64,
}

/// The clients of a problem, ready to be asked.
pub struct GainCounter<'a> {
    problem: Problem<'a>,
    line: Line,
}

impl<'a> GainCounter<'a> {
    /// O(|V|).
    pub fn new(problem: Problem<'a>) -> Self {
        Self { problem, line: Line::by_demand(problem, sample::near_order(problem)) }
    }

    /// The gains under finite `limits`: exact if that takes about `budget` at most, and otherwise
    /// from a sample that `offset`, from 0 to 1, picks.
    pub fn estimate(&self, limits: &[f64], budget: u64, offset: f64, stop: Stop) -> Gains {
        let (problem, cap) = (self.problem, self.problem.metric().cap());
        if cap.is_infinite() {
            return self.estimate_alike(limits, budget, offset, stop);
        }
        // Clients at the cap weigh far more than the others, so each kind has its own sample.
        let count = limits.len();
        let mut sum = Gains { values: vec![0.0; count], noise: 0.0, work: 0, full_work: 0 };
        for is_at_cap in [true, false] {
            let counts = |limit: f64| limit > 0.0 && (limit >= cap) == is_at_cap;
            let amount = |client| if counts(limits[client]) { problem.demand(client) } else { 0.0 };
            let demand: Vec<f64> = problem.graph().vertices().map(amount).collect();
            if demand.iter().any(|&amount| amount > 0.0) {
                let some = problem.with_demand(Some(&demand)).with_zero(0.0);
                let line = Line::by_demand(some, self.line.vertices().to_vec());
                let part = GainCounter { problem: some, line }
                    .estimate_alike(limits, budget, offset, stop);
                sum.values.iter_mut().zip(part.values).for_each(|(sum, gain)| *sum += gain);
                sum.noise = sum.noise.max(part.noise);
                (sum.work, sum.full_work) = (sum.work + part.work, sum.full_work + part.full_work);
            }
        }
        sum
    }

    fn estimate_alike(&self, limits: &[f64], budget: u64, offset: f64, stop: Stop) -> Gains {
        let clients = self.line.vertices().len();
        let most = self.line.vertices().iter().map(|&client| limits[client]).fold(0.0, f64::max);
        let (mut ledger, mut offers) =
            (Ledger::new(self.problem, most * clients as f64), Vec::new());
        let (mut drawn, mut more) = (0, FIRST_DRAWS.min(clients));
        while more > 0 {
            let draw = |at: usize| self.line.at((offset + at as f64 * GOLDEN_STEP).fract());
            let mut draws: Vec<Vertex> = (drawn..drawn + more).map(draw).collect();
            sample::sort_near(self.problem, &mut draws);
            let offer = |&client: &Vertex| Offer { client, limit: limits[client], weight: 1.0 };
            ledger.add(&draws, offer, &|| false);
            offers.extend(draws.iter().map(offer));
            drawn += more;
            let each = ledger.work() as f64 / drawn as f64;
            if stop() {
                break;
            }
            if drawn >= PILOT_DRAWS.min(clients)
                && each * clients as f64 <= EXACT_BONUS * budget as f64
            {
                match self.exact(limits, stop) {
                    Some(exact) => return exact,
                    None => break,
                }
            }
            let left = (budget.saturating_sub(ledger.work()) as f64 / each) as usize;
            more = if left < drawn / 8 { 0 } else { left.min(3 * drawn).min(clients - drawn) };
        }
        let weight = self.problem.total_demand() / drawn as f64;
        // A credit is 1 on most shallow graphs, and a part of the limit on deep ones.
        let (problem, metric) = (self.problem, self.problem.metric());
        let mean_limit = problem.size(problem.weigh(limits)) / problem.total_demand();
        let credit = match mean_limit >= metric.cap() {
            true => mean_limit,
            false => (mean_limit / 3.0).max(f64::from(metric.shape().counts_hops)),
        };
        let (work, mut values) = (ledger.work(), ledger.sums(weight));
        offers.iter_mut().for_each(|offer| offer.weight = weight);
        count_own(problem, &offers, limits, &mut values);
        Gains {
            values,
            noise: weight * credit,
            work,
            full_work: work / drawn as u64 * clients as u64,
        }
    }

    /// The exact gains under finite `limits`, unless it is stopped.
    pub fn exact(&self, limits: &[f64], stop: Stop) -> Option<Gains> {
        Some(self.count_all(limits, stop)).filter(|_| !stop())
    }

    /// `limits`, each lowered until a search out to it takes about `work` at most.
    pub fn affordable(&self, limits: &[f64], work: usize, stop: Stop) -> Vec<f64> {
        let lower = |(at, &limit): (usize, &f64)| {
            let client = Vertex(at as u32);
            let counts = self.problem.demand(client) > 0.0 && !stop();
            if counts { self.problem.metric().affordable(client, limit, work) } else { 0.0 }
        };
        limits.par_iter().enumerate().map(lower).collect()
    }

    /// Credits every client, or those before it is stopped.
    fn count_all(&self, limits: &[f64], stop: Stop) -> Gains {
        let mut ledger = Ledger::new(self.problem, self.problem.weigh(limits));
        let offer = |&client: &Vertex| Offer {
            client,
            limit: limits[client],
            weight: self.problem.demand(client),
        };
        ledger.add(self.line.vertices(), offer, stop);
        let work = ledger.work();
        Gains { values: ledger.sums(1.0), noise: 0.0, work, full_work: work }
    }
}

/// Each site's credits so far, in parts for the threads.
struct Ledger<'a> {
    metric: &'a dyn Metric,
    parts: Vec<(Credits, u64)>,
}

impl<'a> Ledger<'a> {
    /// No sum may exceed `most`.
    fn new(problem: Problem<'a>, most: f64) -> Self {
        let scale = units::scale(most, SUM_BITS);
        let part =
            |_| (Credits { sums: memory::filled(problem.graph().vertex_count(), 0), scale }, 0);
        let parts =
            (0..rayon::current_num_threads().min(MAX_TASKS)).into_par_iter().map(part).collect();
        Self { metric: problem.metric(), parts }
    }

    /// Adds the offer of each of `clients`, or of those before it is stopped.
    fn add<C: Sync>(&mut self, clients: &[C], offer: impl Fn(&C) -> Offer + Sync, stop: Stop) {
        let (next, metric) = (AtomicUsize::new(0), self.metric);
        let shape = metric.ground().map_or(metric, |(ground, _)| ground).shape();
        // One search from a client of a shallow graph can be long enough for a task.
        let size = if shape.is_shallow && shape.counts_hops {
            (clients.len() / 256).clamp(1, BATCH)
        } else {
            BATCH
        };
        self.parts.par_iter_mut().for_each(|(credits, work)| {
            while let Some(some) =
                clients.chunks(size).nth(next.fetch_add(1, Relaxed)).filter(|_| !stop())
            {
                *work += metric.credit(&some.iter().map(&offer).collect::<Vec<_>>(), credits);
            }
        });
    }

    fn work(&self) -> u64 {
        self.parts.iter().map(|part| part.1).sum()
    }

    fn sums(&self, weight: f64) -> Vec<f64> {
        let Credits { sums, scale } = &self.parts[0].0;
        let sum = |at: usize| {
            self.parts.iter().map(|part| part.0.sums[at]).sum::<i64>() as f64 / scale * weight
        };
        (0..sums.len()).into_par_iter().map(sum).collect()
    }
}

/// What a sample's `offers` give each site in all, where the clients have `limits`. Near offers
/// should be next to each other.
pub fn credited(problem: Problem, offers: &[Offer], limits: &[f64], stop: Stop) -> Counted {
    let mut ledger =
        Ledger::new(problem, offers.iter().map(|offer| offer.weight * offer.limit).sum());
    ledger.add(offers, |&offer| offer, stop);
    let mut values = ledger.sums(1.0);
    count_own(problem, offers, limits, &mut values);
    Counted { values, work: ledger.work() }
}

/// Puts what each site saves its own vertex in place of what `offers` said about that. On a curve
/// it can be most of a gain, and a sample would make too much of the sites that it hit.
fn count_own(problem: Problem, offers: &[Offer], limits: &[f64], gains: &mut [f64]) {
    if problem.is_curved() {
        offers.iter().for_each(|offer| gains[offer.client] -= offer.weight * offer.limit);
        for site in problem.graph().vertices() {
            gains[site] = gains[site].max(0.0) + problem.demand(site) * limits[site];
        }
    }
}
