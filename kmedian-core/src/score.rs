//! The scorer: the farness of a ranking's prefixes and of separate sets, and what a set must obey.

use rayon::prelude::*;

use crate::coverage::Coverage;
use crate::lanes::{self, Lanes};
use crate::{Problem, Search, Vertex};

/// From this many sets on, one bit-parallel search beats a search for each.
const LANES_FROM_SETS: usize = 8;

/// The farness of the first k of `ranking`, for each k of the ascending `ks`. Each search enters
/// only the vertices that the new centers bring closer.
pub fn prefixes(problem: Problem, ranking: &[Vertex], ks: &[usize]) -> Vec<f64> {
    let graph = problem.graph();
    let mut search = Search::new(graph);
    if !graph.is_weighted() && !problem.has_demand() {
        return prefix_hops(&mut search, graph.vertex_count(), ranking, ks);
    }
    // Reals are summed afresh for each k, so that a set's farness never depends on the route to it.
    let mut coverage = Coverage::new(problem, &ranking[..ks.first().copied().unwrap_or(0)]);
    let mut added = ks.first().copied().unwrap_or(0);
    let score = |&k: &usize| {
        ranking[added..k].iter().for_each(|&center| coverage.add(center));
        added = k;
        coverage.farness()
    };
    ks.iter().map(score).collect()
}

fn prefix_hops(search: &mut Search, count: usize, ranking: &[Vertex], ks: &[usize]) -> Vec<f64> {
    let mut hops = vec![u32::MAX; count];
    let mut farness = count as u64 * u64::from(u32::MAX);
    let mut added = 0;
    let score = |&k: &usize| {
        search.run(&ranking[added..k], |step| {
            let saved = hops[step.vertex].saturating_sub(step.distance as u32);
            hops[step.vertex] -= saved;
            farness -= u64::from(saved);
            saved > 0
        });
        added = k;
        farness as f64
    };
    ks.iter().map(score).collect()
}

/// The farness of each of `sets`.
pub fn sets<S: AsRef<[Vertex]> + Sync>(problem: Problem, sets: &[S]) -> Vec<f64> {
    if sets.len() >= LANES_FROM_SETS && !problem.has_demand() && lanes::suits(problem.graph()) {
        return Lanes::new(problem.graph()).farness(problem, sets);
    }
    sets.par_iter().map(|set| problem.farness(set.as_ref())).collect()
}

/// Checks that `set` is an allowed answer for `k`. The error says what the set does wrong.
pub fn check(problem: Problem, k: usize, set: &[Vertex]) -> Result<(), String> {
    if set.len() != k {
        return Err(format!("returned {} vertices for k = {k}", set.len()));
    }
    let count = problem.graph().vertex_count();
    let mut sorted = set.to_vec();
    sorted.sort_unstable();
    if let Some(last) = sorted.last().filter(|last| last.index() >= count) {
        return Err(format!("returned vertex id {}, but ids end at {}", last.0, count - 1));
    }
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(format!("returned vertex id {} twice", pair[0].0));
    }
    if problem.fixed().iter().any(|site| sorted.binary_search(site).is_err()) {
        return Err(format!("left out a fixed site for k = {k}"));
    }
    match set.iter().find(|&&vertex| {
        !problem.is_free(vertex) && problem.fixed().binary_search(&vertex).is_err()
    }) {
        Some(vertex) => Err(format!("returned vertex id {}, which is no candidate", vertex.0)),
        None => Ok(()),
    }
}
