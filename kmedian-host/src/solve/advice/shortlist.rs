//! Which sites to try where there are too many: those with high estimated gains, an even sample,
//! and then the neighbours of the best so far.

use std::collections::HashSet;

use kmedian_core::problem::Costing;
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::search::gains::GainCounter;
use kmedian_core::{Problem, Vertex};

/// The gains and the even sample each get one in this many tries. The rest go to neighbours.
const START_SHARE: usize = 4;
/// A round tries up to this many neighbours of a site: about those of two junctions.
const NEIGHBOURS: usize = 6;
/// The estimate of the gains may take the work of this many searches.
const GAIN_SEARCHES: u64 = 16;

/// Gives up to `most` of the `free` sites to `try_all`, which returns the best sites so far.
/// Returns how many were tried.
pub(super) fn search(
    problem: Problem,
    centers: &[Vertex],
    free: &[Vertex],
    most: usize,
    mut try_all: impl FnMut(&[Vertex]) -> Vec<Vertex>,
) -> usize {
    let share = (most / START_SHARE).max(1);
    let mut untried: HashSet<Vertex> = free.iter().copied().collect();
    let mut next = by_gain(problem, centers, free);
    next.truncate(share);
    next.extend(free.iter().step_by(free.len().div_ceil(share)));
    next.retain(|site| untried.remove(site));
    let mut tried = 0;
    while !next.is_empty() {
        tried += next.len();
        let mut leaders = try_all(&next);
        leaders.reverse();
        next.clear();
        for &leader in leaders.iter().chain(centers) {
            let goal = (next.len() + NEIGHBOURS).min(most.saturating_sub(tried));
            if next.len() < goal {
                problem.metric().sites_near(leader, f64::INFINITY, &mut |steps| {
                    let (room, near) = (goal - next.len(), steps.iter().map(|step| step.vertex));
                    next.extend(near.filter(|site| untried.remove(site)).take(room));
                    next.len() < goal
                });
            }
        }
    }
    tried
}

/// `free` by falling gain beside `centers`, as a sample of the clients tells it.
fn by_gain(problem: Problem, centers: &[Vertex], free: &[Vertex]) -> Vec<Vertex> {
    let costing = Costing::of(problem);
    let costs = costing.problem(centers.len() + 1);
    let (assignment, work) = (Assignment::new(costs, centers), costs.metric().search_work());
    let gains = GainCounter::new(costs)
        .estimate(assignment.distances(), GAIN_SEARCHES * work, 0.5, &|| false)
        .values;
    let mut sites = free.to_vec();
    sites.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
    sites
}
