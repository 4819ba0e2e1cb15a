//! The k-center problem as a series of set covers (Minieka, 1970): the radius is below r just if k sites
//! cover every client below r.
//!
//! [`search`] answers that for one r, on few [`rows`]. It finds covers by [`weighting`], and refutes them
//! by their [`relaxation`]. This file lowers r in ever shorter strides.

mod presolve;
mod relaxation;
mod rows;
mod search;
mod weighting;

use std::collections::BinaryHeap;

use rand::RngExt;
pub use relaxation::can_cover;
use search::Attempt;
pub(crate) use search::{CoverSearch, Finding, below};

use crate::graph::Vertex;
use crate::problem::Problem;
use crate::problem::assignment::Assignment;
use crate::support::{Cost, Rng, Stop};

/// The first limit is this share below the radius. Small strides would take many looks at all
/// clients, and a long one that fails is wasted.
const FIRST_STRIDE: f64 = 0.08;
/// A stride that fails shrinks by this factor. Below the least, any better radius will do.
const STRIDE_SHRINK: f64 = 3.0;
const LEAST_STRIDE: f64 = 0.002;
/// A stride gets this many steps for each row, as a shorter one is still to come.
const STRIDE_STEPS: u64 = 10;
/// The last attempt gets the square of the rows and this many steps, in which few rows are solved.
const LEAST_STEPS: u64 = 2000;
/// Before that, one part in this many of the work left goes to a proof that no radius is better.
const PROOF_PARTS: u64 = 8;
/// A deep problem is searched on a sample of this many sites for each center, within these ends.
/// More make the rows long and the steps slow, and with fewer no site is at the right place.
const POOL_PER_CENTER: usize = 400;
const LEAST_POOL: usize = 1 << 15;
const MOST_POOL: usize = 1 << 18;
/// The work on one k falls with this power of their number, so a hundred take three times as long
/// as one.
const SHARING: f64 = 0.75;

/// The part of `work` for each of `count` values of k.
pub fn work_for_each(work: f64, count: usize) -> u64 {
    (work / (count as f64).powf(SHARING)) as u64
}

/// The demand of the clients that one of `sites` reaches.
pub(crate) fn reached_demand(problem: Problem, sites: &[Vertex]) -> Vec<f64> {
    demand_below(problem, sites, f64::INFINITY)
}

/// The demand of the clients that one of `sites` serves below `limit`.
pub(crate) fn demand_below(problem: Problem, sites: &[Vertex], limit: f64) -> Vec<f64> {
    let distances = problem.distances(sites);
    let amount = |client| if distances[client] < limit { problem.demand(client) } else { 0.0 };
    problem.graph().vertices().map(amount).collect()
}

/// `start` and more, up to `k` sites: each the nearest to the client that is then served worst
/// (Gonzalez, 1985). The first k of them are a set for each k.
pub fn farthest_first(problem: Problem, start: &[Vertex], k: usize, stop: Stop) -> Vec<Vertex> {
    let mut assignment = Assignment::new(problem, start);
    let key = |assignment: &Assignment, client| (Cost::new(assignment.distances()[client]), client);
    let mut queue: BinaryHeap<(Cost, Vertex)> =
        problem.clients().into_iter().map(|client| key(&assignment, client)).collect();
    while let Some((distance, client)) = queue.pop().filter(|_| assignment.centers().len() < k) {
        if key(&assignment, client).0 < distance {
            queue.push(key(&assignment, client));
            continue;
        }
        if stop() {
            break;
        }
        let mut nearest = None;
        problem.metric().sites_near(client, distance.get(), &mut |steps| {
            let mut sites = steps.iter().map(|step| step.vertex);
            let is_new =
                |&site: &Vertex| problem.is_free(site) && assignment.owners()[site] != site;
            nearest = nearest.or_else(|| sites.find(is_new));
            nearest.is_none()
        });
        nearest.into_iter().for_each(|site| assignment.add(site));
    }
    let rest = problem.free_sites().filter(|&site| assignment.owners()[site] != site);
    assignment.centers().iter().copied().chain(rest).take(k).collect()
}

/// A set that is no worse than `set` under the center objective, found with about that much `work`.
/// If it finds none that reaches every client that can be reached, it keeps to those of `set`.
pub fn shrink(
    problem: Problem,
    set: &[Vertex],
    work: u64,
    rng: Rng,
    stop: Stop,
    propose: &dyn Fn(&[Vertex]),
) -> Vec<Vertex> {
    if problem.metric().shape().is_connected {
        return descend(problem, set, work, rng, stop, propose);
    }
    let set = reach_all(problem, set, work / 4, rng.clone(), stop).unwrap_or_else(|| set.to_vec());
    let demand = reached_demand(problem, &set);
    descend(problem.with_demand(Some(&demand)), &set, work, rng, stop, propose)
}

/// A set as large as `set` that reaches every client that any site does, if about that much `work`
/// finds one.
pub fn reach_all(
    problem: Problem,
    set: &[Vertex],
    work: u64,
    rng: Rng,
    stop: Stop,
) -> Option<Vec<Vertex>> {
    let demand = reached_demand(problem, &problem.all_sites());
    let mut search = CoverSearch::new(problem.with_demand(Some(&demand)), set, None, rng, stop);
    if search.radius.is_infinite() {
        search.work_left = work;
        search.attempt(f64::INFINITY, |rows| LEAST_STEPS + rows * rows);
    }
    search.radius.is_finite().then_some(search.best)
}

/// [`shrink`] from a `set` that reaches every client.
fn descend(
    problem: Problem,
    set: &[Vertex],
    work: u64,
    mut rng: Rng,
    stop: Stop,
    propose: &dyn Fn(&[Vertex]),
) -> Vec<Vertex> {
    let (pool, step) = (pool(problem, set, &mut rng), problem.metric().step());
    let mut search = CoverSearch::new(problem, set, pool, rng, stop);
    search.work_left = work;
    let (mut stride, mut may_prove) = (FIRST_STRIDE, true);
    while search.radius > 0.0 {
        let (before, is_last) = (search.radius, stride < LEAST_STRIDE);
        let attempt = match is_last {
            true if may_prove => {
                let left = search.work_left;
                let (finding, done) = search.examine(below(before, step), left / PROOF_PARTS);
                search.work_left = left - done;
                match finding {
                    Finding::Met => Attempt::Met,
                    Finding::Refuted(_) => break,
                    Finding::Open => {
                        may_prove = false;
                        continue;
                    }
                }
            }
            true => search.attempt(below(before, step), |rows| LEAST_STEPS + rows * rows),
            false => search.attempt(before * (1.0 - stride), |rows| STRIDE_STEPS * rows),
        };
        if search.radius < before {
            propose(&search.best);
        }
        match attempt {
            Attempt::Met if search.radius < before => {}
            Attempt::Stuck if !is_last => stride /= STRIDE_SHRINK,
            Attempt::Stuck if search.radius < before => {}
            _ => break,
        }
    }
    search.best
}

/// The sites to look at, if they are too many. On a shallow graph a sample would miss the hubs.
fn pool(problem: Problem, set: &[Vertex], rng: &mut Rng) -> Option<Vec<bool>> {
    let size = (POOL_PER_CENTER * set.len()).clamp(LEAST_POOL, MOST_POOL);
    let share = size as f64 / problem.free_sites().count() as f64;
    (share < 1.0 && !problem.metric().shape().is_shallow).then(|| {
        let mut pool: Vec<bool> =
            problem.graph().vertices().map(|_| rng.random_bool(share)).collect();
        set.iter().for_each(|&site| pool[site] = true);
        pool
    })
}
