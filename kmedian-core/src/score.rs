//! The scorer: the farness of a ranking's prefixes and of separate sets, and what a set must obey.

use rayon::prelude::*;

use crate::lanes::{self, Lanes};
use crate::limits::Limits;
use crate::{Problem, Search, Vertex, prefixes};

/// From this many sets on, one bit-parallel search beats a search for each.
const LANES_FROM_SETS: usize = 8;

/// [`prefixes`] for several rankings, each for the values of `ks` that it is long enough for.
pub fn rankings(problem: Problem, rankings: &[&[Vertex]], ks: &[usize]) -> Vec<Vec<f64>> {
    let is_worthwhile =
        rankings.len() * ks.len() > prefixes::RANKINGS && ks.len() <= prefixes::MAX_PREFIXES;
    if is_worthwhile && !problem.has_demand() && lanes::suits(problem.graph()) {
        return rankings
            .chunks(prefixes::RANKINGS)
            .flat_map(|some| prefixes::farness(problem.graph(), some, ks))
            .collect();
    }
    let score = |ranking: &&[Vertex]| {
        prefixes(problem, ranking, &ks[..ks.partition_point(|&k| k <= ranking.len())])
    };
    rankings.par_iter().with_max_len(1).map(score).collect()
}

/// The farness of the first k of `ranking`, for each k of the ascending `ks`. Each search enters
/// only the vertices that the new centers bring closer.
pub fn prefixes(problem: Problem, ranking: &[Vertex], ks: &[usize]) -> Vec<f64> {
    let Some(&first) = ks.first() else { return Vec::new() };
    let (graph, mut search) = (problem.graph(), Search::new(problem.graph()));
    let mut distances = Limits::new(graph, problem.distances(&ranking[..first]));
    let mut farness = problem.weigh(distances.values());
    let (mut added, mut steps) = (first, Vec::new());
    let score = |&k: &usize| {
        let starts = ranking[added..k].iter().map(|&center| (center, 0.0));
        search.run_within(starts, &distances, |step| steps.push((step.vertex, step.distance)));
        for (vertex, distance) in steps.drain(..) {
            farness -= distances.values()[vertex] - distance;
            distances.set(vertex, distance);
        }
        // Reals are summed afresh, so that a set's farness never depends on the route to it.
        if graph.is_weighted() || problem.has_demand() {
            farness = problem.weigh(distances.values());
        }
        added = k;
        farness
    };
    ks.iter().map(score).collect()
}

/// The farness of each of `sets`.
pub fn sets<S: AsRef<[Vertex]> + Sync>(problem: Problem, sets: &[S]) -> Vec<f64> {
    if sets.len() >= LANES_FROM_SETS && !problem.has_demand() && lanes::suits(problem.graph()) {
        return Lanes::<2>::new(problem.graph()).farness(problem, sets);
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
