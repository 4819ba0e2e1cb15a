//! The scorer: the worth of rankings' prefixes and of separate sets.

use rayon::prelude::*;

use super::allocation::Allocator;
use super::{Problem, Worth};
use crate::graph::Vertex;
use crate::metric::Prefixes;
use crate::support::Deadline;

/// For each of `rankings`, the farness of its first k, for each of the ascending `ks` that it is
/// long enough for.
pub fn rankings(problem: Problem, rankings: &[&[Vertex]], ks: &[usize]) -> Vec<Vec<f64>> {
    problem.metric().prefix_farness(rankings, ks, problem.amounts())
}

/// The farness of each of `sets`.
pub fn sets<S: AsRef<[Vertex]>>(problem: Problem, sets: &[S]) -> Vec<f64> {
    let sets: Vec<&[Vertex]> = sets.iter().map(AsRef::as_ref).collect();
    problem.metric().farness(&sets, problem.amounts()).values
}

/// [`rankings`] for any problem. Under capacities it takes a quick assignment, and the worth of a
/// set for which it finds none before the `deadline` is infinite.
pub fn ranking_worths(
    problem: Problem,
    all: &[&[Vertex]],
    ks: &[usize],
    deadline: Deadline,
) -> Vec<Vec<Worth>> {
    if problem.is_plain() {
        let worths = |row: Vec<f64>| row.into_iter().map(Worth::of_farness).collect();
        return rankings(problem, all, ks).into_iter().map(worths).collect();
    }
    if problem.capacities().is_some() {
        let allocator = Allocator::new(problem);
        let score = |ranking: &&[Vertex]| allocator.prefix_worths(ranking, ks, deadline);
        return allocator.side_by_side(all, ks.last().copied().unwrap_or(0), score);
    }
    let score = |ranking: &&[Vertex]| {
        let ks = &ks[..ks.partition_point(|&k| k <= ranking.len())];
        let mut prefixes = Prefixes::new(problem.metric(), ranking);
        ks.iter().map(|&k| problem.worth_at(prefixes.grow_to(k, |_| ()))).collect()
    };
    all.par_iter().with_max_len(1).map(score).collect()
}

/// [`sets`] for any problem, with capacities as in [`ranking_worths`].
pub fn set_worths<S: AsRef<[Vertex]> + Sync>(
    problem: Problem,
    all: &[S],
    deadline: Deadline,
) -> Vec<Worth> {
    if problem.is_plain() {
        return sets(problem, all).into_iter().map(Worth::of_farness).collect();
    }
    if problem.capacities().is_some() {
        let allocator = Allocator::new(problem);
        let worth =
            |set: &S| allocator.prefix_worths(set.as_ref(), &[set.as_ref().len()], deadline)[0];
        return allocator.side_by_side(
            all,
            all.iter().map(|set| set.as_ref().len()).max().unwrap_or(0),
            worth,
        );
    }
    all.par_iter().map(|set| problem.worth(set.as_ref())).collect()
}
