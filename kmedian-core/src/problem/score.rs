//! The scorer: the worth of rankings' prefixes and of separate sets.

use rayon::prelude::*;

use super::{Problem, Worth};
use crate::graph::Vertex;
use crate::metric::Prefixes;

/// For each of `rankings`, the farness of its first k, for each of the ascending `ks` that it is
/// long enough for.
pub fn rankings(problem: Problem, rankings: &[&[Vertex]], ks: &[usize]) -> Vec<Vec<f64>> {
    problem.metric().prefix_farness(rankings, ks, problem.amounts())
}

/// The [cost](Problem::cost) of each of `sets`.
pub fn costs<S: AsRef<[Vertex]>>(problem: Problem, all: &[S]) -> Vec<f64> {
    sets(problem, all)
        .into_iter()
        .zip(all)
        .map(|(farness, set)| farness + problem.charges(set.as_ref()))
        .collect()
}

/// The farness of each of `sets`.
pub fn sets<S: AsRef<[Vertex]>>(problem: Problem, sets: &[S]) -> Vec<f64> {
    let sets: Vec<&[Vertex]> = sets.iter().map(AsRef::as_ref).collect();
    problem.metric().farness(&sets, problem.amounts()).values
}

/// [`rankings`] for any objective. Each client goes to its nearest center.
pub fn ranking_worths(problem: Problem, all: &[&[Vertex]], ks: &[usize]) -> Vec<Vec<Worth>> {
    if problem.is_plain() {
        let worths = |(row, ranking): (Vec<f64>, &&[Vertex])| {
            row.into_iter()
                .zip(ks)
                .map(|(farness, &k)| problem.charged(Worth::of_farness(farness), &ranking[..k]))
                .collect()
        };
        return rankings(problem, all, ks).into_iter().zip(all).map(worths).collect();
    }
    let score = |ranking: &&[Vertex]| {
        let ks = &ks[..ks.partition_point(|&k| k <= ranking.len())];
        let mut prefixes = Prefixes::new(problem.metric(), ranking);
        ks.iter()
            .map(|&k| problem.charged(problem.worth_at(prefixes.grow_to(k, |_| ())), &ranking[..k]))
            .collect()
    };
    all.par_iter().with_max_len(1).map(score).collect()
}

/// [`sets`] for any objective.
pub fn set_worths<S: AsRef<[Vertex]> + Sync>(problem: Problem, all: &[S]) -> Vec<Worth> {
    if problem.is_plain() {
        let worth =
            |(farness, set): (f64, &S)| problem.charged(Worth::of_farness(farness), set.as_ref());
        return sets(problem, all).into_iter().zip(all).map(worth).collect();
    }
    all.par_iter().map(|set| problem.worth(set.as_ref())).collect()
}
