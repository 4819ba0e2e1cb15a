//! What swap does when time is too short for its tables: fast interchange on the metric itself.
//!
//! A table makes each swap cheap, but nothing improves while it is being made. So this descent gets all of
//! a time in which no table would be ready, a part of a somewhat longer one, and none of any other.

use std::cmp::Reverse;
use std::time::Instant;

use kmedian_core::search::centers::Centers;
use kmedian_core::strategy::Work;
use kmedian_core::support::{self, Stop};
use kmedian_core::{Problem, Vertex};
use kmedian_sdk::Request;
use rand::seq::SliceRandom;

/// About the work before a table gives its first set, and the work that a thread does in a second.
const FIRST_TABLE: Work = Work::new(2e8, 300.0);
const WORK_PER_SECOND: f64 = 5e8;
/// With up to this many times the time for that, the descent gets one part in as many.
const SPARE: f64 = 4.0;
/// A descent that has gained this share had a poor start. It goes on for as long again.
const POOR_START: f64 = 0.01;
/// A batch has so many sites, or fewer where their searches would take more than this work.
const BATCH: usize = 64;
const BATCH_WORK: u64 = 5_000_000;
/// The best one in so many of a batch's sites are priced again with the next.
const RUNNERS_UP: usize = 8;
/// A swap is taken only if it lowers the farness by more than this share. A smaller gain may be rounding.
const ROUNDING: f64 = 1e-9;

/// Improves `sets` on the costs of `problem`, if `request` is short of time.
pub fn descend_if_short(request: &Request, problem: Problem, sets: &mut [Vec<Vertex>]) {
    // Values of k that are far apart have a table each.
    let tables = 1.0 + (request.max_k() as f64 / request.ks()[0] as f64).log(SPARE);
    let speed = WORK_PER_SECOND * rayon::current_num_threads() as f64;
    let needed = tables * FIRST_TABLE.on(problem) as f64 / speed;
    let seconds = match request.seconds_left() {
        left if left < needed => left,
        left if left < SPARE * needed => left / SPARE,
        _ => return,
    };
    let (mut sites, count) = (order(problem, request.seed()), sets.len() as f64);
    while !request.should_stop() {
        let (started, mut gain) = (Instant::now(), 0.0);
        for (done, set) in (1..).zip(&mut *sets) {
            let end = seconds * f64::from(done) / count;
            let stop = || started.elapsed().as_secs_f64() > end || request.should_stop();
            if !stop() {
                gain += descend(problem, set, &mut sites, &stop, &|set| request.propose_set(set))
                    / count;
            }
        }
        if gain < POOR_START {
            return;
        }
    }
}

/// The sites in a random order. On a shallow graph every other one is the next hub.
fn order(problem: Problem, seed: u64) -> Vec<Vertex> {
    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    let hubs = if problem.on_ground().metric().shape().is_shallow { sites.len() / 2 } else { 0 };
    if hubs > 0 {
        sites.sort_by_key(|&site| Reverse(problem.graph().degree(site)));
    }
    let (hubs, others) = sites.split_at_mut(hubs);
    others.shuffle(&mut support::rng(seed, 1));
    others
        .iter()
        .enumerate()
        .flat_map(|(at, other)| hubs.get(at).into_iter().chain([other]))
        .copied()
        .collect()
}

/// Prices `sites` batch by batch, and makes each batch's best swap. Returns the share of the farness that
/// they gained, and leaves the sites that are next in front.
fn descend(
    problem: Problem,
    set: &mut Vec<Vertex>,
    sites: &mut [Vertex],
    stop: Stop,
    propose: &dyn Fn(&[Vertex]),
) -> f64 {
    let mut centers = Centers::new(problem, set);
    let before = centers.assignment().farness();
    let least = ROUNDING * before;
    // A site's search enters about one cell.
    let affordable = BATCH_WORK * set.len() as u64 / problem.metric().search_work().max(1);
    let (mut fruitless, mut priced, mut promising) = (0, 0, Vec::new());
    for batch in sites.chunks((affordable as usize).clamp(2, BATCH)).cycle() {
        if fruitless >= sites.len() || stop() {
            break;
        }
        (fruitless, priced) = (fruitless + batch.len(), priced + batch.len());
        promising.extend_from_slice(batch);
        let swaps = promising.iter().copied().zip(centers.best_swaps(&promising));
        let helpful =
            swaps.filter_map(|(site, swap)| Some((site, swap.filter(|swap| swap.1 > least)?)));
        let mut helpful: Vec<_> = helpful.collect();
        helpful.sort_by(|a, b| a.1.1.total_cmp(&b.1.1));
        if let Some((opens, (closes, _))) = helpful.pop() {
            centers.change(&[opens], &[closes]);
            propose(centers.assignment().centers());
            fruitless = 0;
        }
        promising =
            helpful.iter().rev().take(batch.len() / RUNNERS_UP).map(|swap| swap.0).collect();
    }
    *set = centers.assignment().centers().to_vec();
    let gain =
        (before - centers.assignment().farness()) / problem.size(before).max(f64::MIN_POSITIVE);
    // Each k starts from the hubs, until a descent has to go on.
    sites.rotate_left(if gain < POOR_START { 0 } else { priced % sites.len() });
    gain
}
