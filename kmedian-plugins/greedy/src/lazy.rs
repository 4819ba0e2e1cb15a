//! The rounds after the first: a heap of upper bounds on the gains, recounted from the top.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kmedian_core::metric::Counted;
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::problem::{Rules, State};
use kmedian_core::search::gains::GainCounter;
use kmedian_core::support::Signed;
use kmedian_core::{Problem, Vertex};
use kmedian_sdk::Request;

/// Renewing all bounds may take this much work, which makes it exact on a small graph, and this
/// many passes besides, which keeps the sample's size up on a large one.
const RENEWAL_WORK: u64 = 25_000_000;
const RENEWAL_PASSES: u64 = 6;
/// While bounds are estimates, so many rounds may each recount as much as a renewal costs. Later
/// ones, whose centers matter less, get less in proportion.
const FULL_ROUNDS: u64 = 8;
/// An estimate's bound lies this many standard errors above it, so the best site is rarely missed.
const OPTIMISM: f64 = 3.0;
/// The most sites that are recounted at once: one bit-parallel search.
const MAX_BATCH: usize = 128;
/// With lengths it is a vector search for each of two threads.
const VECTOR_BATCH: usize = 64;
/// What putting a site in the heap costs, in edge visits.
const HEAP_WORK: u64 = 8;

/// A site with its bound, less its charge. The highest bound is greatest, and of equals the first label.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Runner {
    bound: Signed,
    label: Reverse<u32>,
    site: Vertex,
}

pub struct LazyGreedy<'a> {
    request: &'a Request<'a>,
    problem: Problem<'a>,
    assignment: Assignment<'a>,
    counter: GainCounter<'a>,
    /// Its centers are open.
    rules: Rules,
    /// Each site's last exact gain.
    counted: Vec<f64>,
    heap: BinaryHeap<Runner>,
    is_sampled: bool,
    /// On a deep graph with sampled bounds, each site's distance when its bound was set.
    renewed_at: Vec<f64>,
    /// The work that may go into recounts before another renewal pays.
    credit: u64,
    round: u64,
}

impl<'a> LazyGreedy<'a> {
    pub fn new(request: &'a Request<'a>, problem: Problem<'a>, centers: &[Vertex]) -> Self {
        let mut rules = Rules::of(problem, request.max_k());
        centers.iter().for_each(|center| rules.decide(center.0, State::Open));
        Self {
            request,
            problem,
            assignment: Assignment::new(problem, centers),
            counter: GainCounter::new(problem),
            rules,
            counted: vec![f64::INFINITY; problem.graph().vertex_count()],
            heap: BinaryHeap::new(),
            is_sampled: true,
            renewed_at: Vec::new(),
            credit: 0,
            round: 0,
        }
    }

    /// Chooses and adds the next center.
    pub fn next_center(&mut self) -> Option<Vertex> {
        let (problem, metric) = (self.problem, self.problem.metric());
        self.round += 1;
        let budget = self.renewal_work() * FULL_ROUNDS / self.round.max(FULL_ROUNDS);
        let (mut recounted, mut best): (Vec<Runner>, Option<Runner>) = (Vec::new(), None);
        let (mut spent, mut size, mut renewed) = (0, 2, false);
        loop {
            if self.credit == 0 && !renewed {
                self.renew_bounds();
                (recounted, best, spent, size, renewed) = (Vec::new(), None, 0, 2, true);
            }
            let sites: Vec<Vertex> =
                std::iter::from_fn(|| self.contender(best)).take(size).collect();
            if sites.is_empty() {
                break;
            }
            let each = spent / recounted.len().max(1) as u64;
            let Counted { values: gains, work } = metric.gains(
                &sites.chunks(1).collect::<Vec<_>>(),
                self.assignment.limits(),
                problem.amounts(),
                each,
            );
            for (&site, gain) in sites.iter().zip(gains) {
                self.counted[site] = gain;
                recounted.push(self.runner(site, gain));
                best = best.max(recounted.last().copied());
            }
            (spent, self.credit) = (spent + work, self.credit.saturating_sub(work));
            if (self.is_sampled && spent > budget) || self.request.should_stop() {
                break;
            }
            let most = if problem.on_ground().metric().shape().counts_hops {
                MAX_BATCH
            } else {
                VECTOR_BATCH
            };
            let is_costly = metric.shape().is_shallow && spent > metric.pass_work();
            size = if is_costly { most } else { (2 * size).min(most) };
        }
        let center = best?.site;
        self.heap.extend(recounted.into_iter().filter(|runner| runner.site != center));
        self.rules.decide(center.0, State::Open);
        self.assignment.add(center);
        Some(center)
    }

    /// How many clients no center reaches. O(|V|).
    pub fn unreached(&self) -> usize {
        let (cap, distances) = (self.problem.metric().cap(), self.assignment.distances());
        let is_unreached =
            |&client: &Vertex| distances[client] >= cap && self.problem.demand(client) > 0.0;
        self.problem.graph().vertices().filter(is_unreached).count()
    }

    /// Takes the site of the highest bound, if that is above `best`.
    fn contender(&mut self, best: Option<Runner>) -> Option<Vertex> {
        loop {
            self.heap.peek().filter(|&&top| Some(top) > best)?;
            let Runner { bound, site, .. } = self.heap.pop()?;
            let distance = self.assignment.distances()[site];
            // Near a new center of a deep graph, thousands of bounds are far too high at once.
            // Gains there shrink faster than the square of the distance.
            let Some(before) =
                self.renewed_at.get_mut(site.index()).filter(|before| distance < **before)
            else {
                return Some(site);
            };
            let ratio = distance / std::mem::replace(before, distance);
            self.heap
                .push(self.runner(site, (bound.get() + self.problem.charge(site)) * ratio * ratio));
        }
    }

    fn renewal_work(&self) -> u64 {
        RENEWAL_WORK + RENEWAL_PASSES * self.problem.metric().pass_work()
    }

    fn runner(&self, site: Vertex, bound: f64) -> Runner {
        Runner {
            bound: Signed::new(bound - self.problem.charge(site)),
            label: Reverse(self.request.label_order(site)),
            site,
        }
    }

    fn renew_bounds(&mut self) {
        let offset = (self.round as f64).sqrt().fract();
        let gains = self.counter.estimate(
            self.assignment.distances(),
            self.renewal_work(),
            offset,
            &|| self.request.should_stop(),
        );
        let runner = |site: Vertex| {
            let (gain, margin) = (gains.values[site], OPTIMISM * OPTIMISM * gains.noise);
            self.runner(
                site,
                (gain + (margin * gain).sqrt() + margin / 2.0).min(self.counted[site]),
            )
        };
        self.heap = self.rules.sites(State::Free).map(Vertex).map(runner).collect();
        self.is_sampled = gains.noise > 0.0;
        self.renewed_at = if self.is_sampled
            && !self.problem.metric().shape().is_shallow
            && !self.problem.is_curved()
        {
            self.assignment.distances().to_vec()
        } else {
            Vec::new()
        };
        self.credit = gains.work + HEAP_WORK * self.counted.len() as u64;
    }
}
