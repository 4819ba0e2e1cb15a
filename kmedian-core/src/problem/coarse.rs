//! Coarsening (Walshaw, 2004): a large problem on an [`Overlay`], where a search takes a fraction of the time.
//!
//! Each client's demand moves to the nearest vertex that is left. That changes the farness of all sets by much
//! the same, so a good set there is a good start here. It gives no bound.

use super::Problem;
use crate::graph::Vertex;
use crate::metric::{Kind, Metric, Overlay, OverlayQuery, Source};

/// An overlay pays if a patch has at least this many vertices. It keeps more than one vertex for each.
const LEAST_SAVING: usize = 5;
/// On a smaller graph, a search spends its time in its tables.
const LEAST_VERTICES: usize = 100_000;

/// At least this share of the sites must be merged into a vertex that is a site too. Otherwise, as when all sites are
/// dead ends, the overlay lacks the good ones.
const LEAST_SITE_SHARE: f64 = 0.9;

/// A smaller problem, whose sites are some of the original's.
pub struct Coarse<'a> {
    original: Problem<'a>,
    overlay: Overlay,
    demand: Vec<f64>,
    candidates: Vec<u8>,
    fixed: Vec<Vertex>,
}

impl<'a> Coarse<'a> {
    /// Coarsens `problem`, if it is large and deep enough. It is cut into about so many `patches` of near vertices, each
    /// of which is merged into one. The sites in `kept` stay.
    pub fn of(problem: Problem<'a>, patches: usize, kept: &[Vertex]) -> Option<Self> {
        let count = problem.graph().vertex_count();
        let pays = count >= LEAST_VERTICES.max(LEAST_SAVING * patches)
            && !problem.metric().shape().is_shallow;
        pays.then(|| Self::with_patches(problem, patches, kept, count / 3))?
    }

    /// The same for a problem of any size, unless it would have more vertices than `most`.
    pub fn with_patches(
        original: Problem<'a>,
        patches: usize,
        kept: &[Vertex],
        most: usize,
    ) -> Option<Self> {
        // The rules list their sites by the original's numbers.
        let kernels = original.metric().batch_kernels().filter(|_| !original.has_rules())?;
        let count = original.graph().vertex_count();
        // Rare sites are all kept. Of common ones, those that the overlay has anyway usually do.
        let are_rare = 2 * original.free_sites().count() < count;
        let mut kept = [original.fixed(), kept].concat();
        kept.extend(original.free_sites().take_while(|_| are_rare));
        kept.sort_unstable();
        kept.dedup();
        if kept.len() > most {
            return None;
        }
        let [by_count, by_demand] =
            [count as f64, original.total_demand()].map(|all| patches as f64 / all / 2.0);
        let width = |vertex| (by_count + by_demand * original.demand(vertex)) as f32;
        let overlay = kernels.overlay(OverlayQuery { kept: &kept, width: &width, most })?;

        let mut demand = vec![0.0; overlay.built.origin.len()];
        original
            .graph()
            .vertices()
            .for_each(|client| demand[overlay.stand_ins[client]] += original.demand(client));
        let is_free = |&origin: &u32| u8::from(original.is_free(Vertex(origin)));
        let mut candidates: Vec<u8> = overlay.built.origin.iter().map(is_free).collect();
        let (free, stood_for) = original.free_sites().fold((0, 0), |(free, stood_for), site| {
            (free + 1, stood_for + usize::from(candidates[overlay.stand_ins[site]]))
        });
        if (stood_for as f64) < LEAST_SITE_SHARE * free as f64 {
            return None;
        }
        let mut fixed: Vec<Vertex> =
            original.fixed().iter().map(|&site| overlay.stand_ins[site]).collect();
        fixed.sort_unstable();
        fixed.iter().for_each(|&site| candidates[site] = 1);
        Some(Self { original, overlay, demand, candidates, fixed })
    }

    /// Lets `work` have it as a problem.
    pub fn solve<T>(&self, work: impl FnOnce(Problem) -> T) -> T {
        let built = &self.overlay.built;
        let kind = match &built.arcs {
            Some([outward, inward]) => {
                Kind::Arcs { outward: outward.graph(), inward: inward.graph() }
            }
            None => Kind::Edges,
        };
        let metric: Box<dyn Metric> =
            Source { graph: built.csr.graph(), kind, is_connected: true, is_shallow: Some(false) }
                .metric();
        let problem = Problem::new(&*metric).with_memory(self.original.memory());
        work(
            problem
                .with_demand(Some(&self.demand))
                .with_candidates(Some(&self.candidates))
                .with_fixed(&self.fixed),
        )
    }

    /// Its numbers for a `set` of kept sites, which starts with the fixed ones.
    pub fn lower(&self, set: &[Vertex]) -> Vec<Vertex> {
        let free = set[self.fixed.len()..].iter().map(|&site| self.overlay.stand_ins[site]);
        self.fixed.iter().copied().chain(free).collect()
    }

    /// The reverse.
    pub fn lift(&self, set: &[Vertex]) -> Vec<Vertex> {
        let free =
            set[self.fixed.len()..].iter().map(|&site| Vertex(self.overlay.built.origin[site]));
        self.original.fixed().iter().copied().chain(free).collect()
    }
}
