//! The sets that a problem allows: check one, count them, or list them all.

use super::{Breach, Problem, Rules};
use crate::graph::Vertex;

/// Checks that `set` is an allowed answer for `k`. The error says what the set does wrong.
pub fn check(problem: Problem, k: usize, set: &[Vertex]) -> Result<(), String> {
    if set.len() != k {
        let noun = if set.len() == 1 { "vertex" } else { "vertices" };
        return Err(format!("returned {} {noun} for k = {k}", set.len()));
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
        None => problem
            .rules()
            .breach(set)
            .map_or(Ok(()), |breach| Err(format!("broke {} for k = {k}", flag(breach)))),
    }
}

/// The flag of the rule behind `breach`.
pub fn flag(breach: Breach) -> &'static str {
    match breach {
        Breach::Spend(_) => "--spend",
        Breach::New(_) => "--max-new",
        _ => "--per-group",
    }
}

/// An allowed set of `k` with as many of the `wanted` sites as fit, the first first, if there is one. It starts
/// with the fixed sites. O(|V|).
pub fn following(problem: Problem, k: usize, wanted: &[Vertex]) -> Option<Vec<Vertex>> {
    let set = Rules::of(problem, k)
        .following(wanted.iter().map(|site| site.0), k - problem.fixed().len())?;
    Some(set.into_iter().map(Vertex).collect())
}

/// Calls `visit` with every allowed set of `k` centers.
pub fn for_each_set(problem: Problem, k: usize, mut visit: impl FnMut(&[Vertex])) {
    let sites: Vec<Vertex> = problem.free_sites().collect();
    let picks = k - problem.fixed().len();
    let mut chosen: Vec<usize> = (0..picks).collect();
    loop {
        let set: Vec<Vertex> =
            problem.fixed().iter().copied().chain(chosen.iter().map(|&at| sites[at])).collect();
        if problem.rules().breach(&set).is_none() {
            visit(&set);
        }
        let Some(last) = (0..picks).rfind(|&at| chosen[at] + picks - at < sites.len()) else {
            return;
        };
        chosen[last] += 1;
        (last + 1..picks).for_each(|at| chosen[at] = chosen[at - 1] + 1);
    }
}

/// The number of ways to choose `k` of `n`. It is exact below 10^14.
pub fn binomial(n: usize, k: usize) -> f64 {
    (0..k.min(n - k))
        .fold(1.0, |ways, taken| (ways * (n - taken) as f64 / (taken + 1) as f64).round())
}
