//! The [scorer](score) for any problem. Under capacities it takes a quick assignment, and the worth
//! of a set for which it finds none before the deadline is infinite.

use super::allocation::Allocator;
use crate::graph::Vertex;
use crate::problem::{Problem, Worth, score};
use crate::support::Deadline;

/// For each of `all` rankings, the worth of its first k, for each of the ascending `ks` that it is
/// long enough for.
pub fn ranking_worths(
    problem: Problem,
    all: &[&[Vertex]],
    ks: &[usize],
    deadline: Deadline,
) -> Vec<Vec<Worth>> {
    if problem.capacities().is_none() {
        return score::ranking_worths(problem, all, ks);
    }
    let allocator = Allocator::new(problem);
    let score = |ranking: &&[Vertex]| allocator.prefix_worths(ranking, ks, deadline);
    allocator.side_by_side(all, ks.last().copied().unwrap_or(0), score)
}

/// The worth of each of `all` sets.
pub fn set_worths<S: AsRef<[Vertex]> + Sync>(
    problem: Problem,
    all: &[S],
    deadline: Deadline,
) -> Vec<Worth> {
    if problem.capacities().is_none() {
        return score::set_worths(problem, all);
    }
    let allocator = Allocator::new(problem);
    let worth = |set: &S| allocator.prefix_worths(set.as_ref(), &[set.as_ref().len()], deadline)[0];
    let largest = all.iter().map(|set| set.as_ref().len()).max().unwrap_or(0);
    allocator.side_by_side(all, largest, worth)
}
