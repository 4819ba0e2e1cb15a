//! The rounds after the first: a heap of ceilings, recounted from the top.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use kmedian_core::coverage::Coverage;
use kmedian_core::gains::Survey;
use kmedian_core::lanes::{self, Lanes};
use kmedian_sdk::rayon::prelude::*;
use kmedian_sdk::{Request, Search, Vertex};

/// A survey may take this much work, and this many passes over the graph besides.
const SURVEY_WORK: u64 = 25_000_000;
const SURVEY_PASSES: u64 = 6;
/// While ceilings are estimates, so many rounds may each recount as much as a survey costs. Later
/// ones get less in proportion.
const FULL_ROUNDS: u64 = 8;
/// An estimate's ceiling lies this many standard errors above it.
const OPTIMISM: f64 = 3.0;
/// A bit-parallel search costs about this many passes over the graph.
const LANES_PASSES: u64 = 3;
const LANES: usize = 128;

/// A ceiling's bits, which order as it does, then the tie-break, then the site.
type Runner = (u64, Reverse<u32>, Vertex);

pub struct Race<'a> {
    request: &'a Request<'a>,
    coverage: Coverage<'a>,
    survey: Survey<'a>,
    searches: Mutex<Vec<Search<'a>>>,
    lanes: Option<Lanes<'a, { LANES / 64 }>>,
    /// Each site's last exact gain, or NaN once it is chosen.
    counted: Vec<f64>,
    heap: BinaryHeap<Runner>,
    is_sampled: bool,
    /// On a deep graph with sampled ceilings, each site's distance when its ceiling was set.
    surveyed_at: Vec<f64>,
    /// The work that may go into recounts before another survey pays.
    credit: u64,
    round: u64,
}

impl<'a> Race<'a> {
    pub fn new(request: &'a Request<'a>, centers: &[Vertex]) -> Self {
        let (problem, graph) = (request.problem(), request.graph());
        let mut counted = vec![f64::INFINITY; graph.vertex_count()];
        centers.iter().for_each(|&center| counted[center] = f64::NAN);
        Self {
            request,
            coverage: Coverage::new(problem, centers),
            survey: Survey::new(problem),
            searches: Mutex::default(),
            lanes: lanes::suits(graph).then(|| Lanes::new(graph)),
            counted,
            heap: BinaryHeap::new(),
            is_sampled: true,
            surveyed_at: Vec::new(),
            credit: 0,
            round: 0,
        }
    }

    /// Chooses and adds the next center.
    pub fn next_center(&mut self) -> Option<Vertex> {
        self.round += 1;
        let budget = self.survey_work() * FULL_ROUNDS / self.round.max(FULL_ROUNDS);
        let (mut recounted, mut best): (Vec<Runner>, Option<Runner>) = (Vec::new(), None);
        let (mut spent, mut size, mut surveyed) = (0, 2, false);
        loop {
            if self.credit == 0 && !surveyed {
                self.renew_ceilings();
                (recounted, best, spent, size, surveyed) = (Vec::new(), None, 0, 2, true);
            }
            let sites: Vec<Vertex> =
                std::iter::from_fn(|| self.contender(best)).take(size).collect();
            if sites.is_empty() {
                break;
            }
            let (gains, work) = self.recount(&sites, spent / recounted.len().max(1) as u64);
            for (&site, gain) in sites.iter().zip(gains) {
                self.counted[site] = gain;
                recounted.push(self.runner(site, gain));
                best = best.max(recounted.last().copied());
            }
            (spent, self.credit) = (spent + work, self.credit.saturating_sub(work));
            if (self.is_sampled && spent > budget) || self.request.should_stop() {
                break;
            }
            let is_costly = self.lanes.is_some() && spent > self.request.graph().pass_work();
            size = if is_costly { LANES } else { (2 * size).min(LANES) };
        }
        let center = best?.2;
        self.heap.extend(recounted.into_iter().filter(|runner| runner.2 != center));
        self.counted[center] = f64::NAN;
        self.coverage.add(center);
        Some(center)
    }

    /// Takes the site of the highest ceiling, if that is above `best`.
    fn contender(&mut self, best: Option<Runner>) -> Option<Vertex> {
        loop {
            self.heap.peek().filter(|&&top| Some(top) > best)?;
            let (ceiling, _, site) = self.heap.pop()?;
            let distance = self.coverage.distances()[site];
            // Near a new center of a deep graph, thousands of ceilings are far too high at once.
            // Gains there shrink faster than the square of the distance.
            let Some(before) =
                self.surveyed_at.get_mut(site.index()).filter(|before| distance < **before)
            else {
                return Some(site);
            };
            let ratio = distance / std::mem::replace(before, distance);
            self.heap.push(self.runner(site, f64::from_bits(ceiling) * ratio * ratio));
        }
    }

    fn survey_work(&self) -> u64 {
        SURVEY_WORK + SURVEY_PASSES * self.request.graph().pass_work()
    }

    fn runner(&self, site: Vertex, ceiling: f64) -> Runner {
        (ceiling.to_bits(), Reverse(self.request.label_order(site)), site)
    }

    fn renew_ceilings(&mut self) {
        let offset = (self.round as f64).sqrt().fract();
        let gains =
            self.survey.estimate(self.coverage.distances(), self.survey_work(), offset, &|| {
                self.request.should_stop()
            });
        let runner = |site: Vertex| {
            let (gain, margin) = (gains.values[site], OPTIMISM * OPTIMISM * gains.noise);
            self.runner(
                site,
                (gain + (margin * gain).sqrt() + margin / 2.0).min(self.counted[site]),
            )
        };
        self.heap = self
            .request
            .problem()
            .free_sites()
            .filter(|&site| !self.counted[site].is_nan())
            .map(runner)
            .collect();
        self.is_sampled = gains.noise > 0.0;
        self.surveyed_at = if self.is_sampled && self.lanes.is_none() {
            self.coverage.distances().to_vec()
        } else {
            Vec::new()
        };
        self.credit = gains.work + 8 * self.counted.len() as u64;
    }

    /// The exact gains of `sites`, and the work done. One search is expected to take `each`.
    fn recount(&mut self, sites: &[Vertex], each: u64) -> (Vec<f64>, u64) {
        let (problem, graph, limits) =
            (self.request.problem(), self.request.graph(), self.coverage.limits());
        if let Some(lanes) = self
            .lanes
            .as_mut()
            .filter(|_| each * sites.len() as u64 > LANES_PASSES * graph.pass_work())
        {
            let (mut gains, before) = (vec![0.0; sites.len()], lanes.work());
            lanes.run(sites.as_chunks::<1>().0, f64::INFINITY, Some(limits.values()), |level| {
                let totals = level.totals(|vertex| {
                    problem.demand(vertex) * (limits.values()[vertex] - level.distance)
                });
                gains.iter_mut().zip(totals).for_each(|(gain, total)| *gain += total);
            });
            return (gains, lanes.work() - before);
        }
        let recount = |&site: &Vertex| {
            let spare = self.searches.lock().ok().and_then(|mut spare| spare.pop());
            let mut search = spare.unwrap_or_else(|| Search::new(graph));
            let counted =
                (limits.gain(&mut search, &[site], |vertex| problem.demand(vertex)), search.work());
            if let Ok(mut spare) = self.searches.lock() {
                spare.push(search);
            }
            counted
        };
        let (gains, works): (Vec<f64>, Vec<u64>) = sites.par_iter().map(recount).unzip();
        (gains, works.iter().sum())
    }
}
