//! Sites that no best set needs.
//!
//! Take unit lengths and demand, and a site whose neighbours are all next to one of them, u. As a
//! center it can move to u: nobody else gets farther, and it loses the 1 that u gains. If u is a
//! center already, the site serves only itself, and any other site saves as much.

use rayon::prelude::*;

use crate::{Problem, Vertex};

/// Only sites up to this degree are examined.
const MAX_DEGREE: usize = 128;

/// A problem, and the same with fewer candidates.
pub struct Reduced<'a> {
    problem: Problem<'a>,
    candidates: Vec<u8>,
    count: usize,
}

impl<'a> Reduced<'a> {
    /// O(|E| log |V|) in practice.
    pub fn new(problem: Problem<'a>) -> Self {
        let graph = problem.graph();
        if graph.is_weighted() || problem.has_demand() {
            return Self { problem, candidates: Vec::new(), count: 0 };
        }
        // Of two sites with the same neighbourhood, the lower stays.
        let dominates = |better: Vertex, site: Vertex| {
            (graph.degree(better), site) > (graph.degree(site), better)
                && problem.is_free(better)
                && graph.neighbors(site).iter().rev().all(|&other| {
                    other == better || graph.neighbors(other).binary_search(&better).is_ok()
                })
        };
        let is_needed = |site: Vertex| {
            problem.is_free(site)
                && (graph.degree(site) > MAX_DEGREE
                    || !graph.neighbors(site).iter().any(|&better| dominates(better, site)))
        };
        let candidates: Vec<u8> = (0..graph.vertex_count() as u32)
            .into_par_iter()
            .map(|at| is_needed(Vertex(at)).into())
            .collect();
        Self { problem, count: candidates.iter().map(|&flag| usize::from(flag)).sum(), candidates }
    }

    /// A problem that has the same least farness as the original, for every k up to `k`.
    pub fn up_to(&self, k: usize) -> Problem<'_> {
        let problem = self.problem;
        if self.count == 0 || self.count + problem.fixed().len() < k {
            return problem;
        }
        Problem::new(problem.graph(), None, Some(&self.candidates), problem.fixed())
    }
}
