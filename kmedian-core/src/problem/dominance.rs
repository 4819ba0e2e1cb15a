//! Dominance (Staus, Komusiewicz, Morawietz and Sommer, 2023): a problem without the sites that no best
//! set needs. With hops and unit demand, a site can go if a neighbour is next to all its other neighbours.
//! It costs about one pass over the edges.

use crate::problem::Problem;

/// A problem, and the same with fewer candidates.
pub struct Reduced<'a> {
    problem: Problem<'a>,
    candidates: Vec<u8>,
    count: usize,
}

impl<'a> Reduced<'a> {
    /// Asks the metric which sites can go.
    pub fn new(problem: Problem<'a>) -> Self {
        let is_free = |site| problem.is_free(site);
        // A site that is nearer to all may cost more, or be ruled out.
        let hops = problem.metric().hop_kernels().filter(|_| !problem.has_rules());
        let candidates = hops
            .and_then(|hops| hops.needed_sites(problem.amounts(), &is_free))
            .unwrap_or_default();
        Self { problem, count: candidates.iter().map(|&flag| usize::from(flag)).sum(), candidates }
    }

    /// Keeps all sites.
    pub fn none(problem: Problem<'a>) -> Self {
        Self { problem, candidates: Vec::new(), count: 0 }
    }

    /// A problem that has the same least farness as the original, for every k up to `k`.
    pub fn up_to(&self, k: usize) -> Problem<'_> {
        let problem = self.problem;
        if self.count == 0 || self.count + problem.fixed().len() < k {
            return problem;
        }
        problem.with_candidates(Some(&self.candidates))
    }
}
