//! Small problems that own their arrays, drawn from a seed.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::kinds::{Measured, random_graph};
use crate::graph::Vertex;
use crate::graph::builder::{self, Keep};
use crate::metric::Metric;
use crate::problem::{Objective, Problem};
use crate::support::{self, Rng};

/// A problem that owns its arrays.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The graph.
    pub built: Measured,
    /// Each vertex's demand.
    pub demand: Option<Vec<f64>>,
    /// Nonzero for each candidate.
    pub candidates: Option<Vec<u8>>,
    /// The fixed sites, ascending.
    pub fixed: Vec<Vertex>,
    /// What makes a set good.
    pub objective: Objective,
}

impl Instance {
    /// The largest component of `edges`, with no constraints.
    pub fn from_edges(edges: Vec<[u32; 2]>, lengths: Option<Vec<f64>>) -> Self {
        let count = edges.iter().flatten().max().map_or(1, |&last| last as usize + 1);
        Self {
            built: Measured::graph(builder::build(count, edges, lengths)),
            objective: Objective::Median,
            demand: None,
            candidates: None,
            fixed: Vec::new(),
        }
    }

    /// A star, path, cycle, clique, tree or random graph of `count` vertices, at least 2.
    pub fn plain(seed: u64, count: u32) -> Self {
        Self::from_edges(random_edges(seed, count), None)
    }

    /// Such a graph with each of lengths, demand, candidates and fixed sites at even odds. The
    /// amounts are quarters, zero included, so sums of them are exact.
    pub fn constrained(seed: u64, count: u32) -> Self {
        let rng = &mut support::rng(seed, 1);
        let quarters = |rng: &mut Rng, count: usize| {
            rng.random::<bool>().then(|| {
                (0..count).map(|_| f64::from(rng.random_range(0..12)) / 4.0).collect::<Vec<_>>()
            })
        };
        let edges = random_edges(seed, count);
        let lengths = quarters(rng, edges.len());
        let mut instance = Self::from_edges(edges, lengths);
        instance.demand = quarters(rng, count as usize)
            .filter(|demand| demand.iter().any(|&amount| amount > 0.0));
        if rng.random() {
            let mut mask: Vec<u8> = (0..count).map(|_| rng.random_range(0..2)).collect();
            mask[rng.random_range(0..count as usize)] = 1;
            instance.candidates = Some(mask);
        }
        if rng.random() {
            instance.fixed = (0..2).map(|_| Vertex(rng.random_range(0..count))).collect();
            instance.fixed.sort_unstable();
            instance.fixed.dedup();
        }
        instance
    }

    /// The same without lengths.
    pub fn hops(seed: u64, count: u32) -> Self {
        Self { built: Self::plain(seed, count).built, ..Self::constrained(seed, count) }
    }

    /// Such constraints on a directed or broken-up graph, a cost table or points, with up to `count` vertices.
    pub fn of_any_kind(seed: u64, count: u32) -> Self {
        let sites = 1 + (seed / 8) as u32 % (count - 1);
        let keep = |direction, all_components| Keep { direction, all_components };
        let built = match seed % 6 {
            0 => Measured::graph(random_graph(seed / 6, count, keep(true, false))),
            1 => Measured::graph(random_graph(seed / 6, count, keep(false, true))),
            2 => Measured::graph(random_graph(seed / 6, count, keep(true, true))),
            3 => Measured::points(seed, count),
            _ => Measured::table(seed, sites, count - sites),
        };
        let size = built.origin.len() as u32;
        if size < 2 {
            return Self::constrained(seed, count);
        }
        let mut instance = Self { built, ..Self::constrained(seed, size) };
        if seed % 6 > 3 {
            let amount =
                |at: u32| instance.demand.as_ref().map_or(1.0, |all| all[at as usize] + 0.25);
            instance.demand =
                Some((0..size).map(|at| if at < sites { 0.0 } else { amount(at) }).collect());
            instance.candidates = Some((0..size).map(|at| u8::from(at < sites)).collect());
            instance.fixed.retain(|site| site.0 < sites);
        }
        instance
    }

    /// A grid of `side` by `side` with some streets missing, which is deep from a side of about 30
    /// on. It counts hops, or has whole lengths, or has quarters and demand.
    pub fn streets(seed: u64, side: u32) -> Self {
        let rng = &mut support::rng(seed, 4);
        let across = (0..side * side).filter(|at| at % side > 0).map(|at| [at - 1, at]);
        let down = (side..side * side).filter(|at| at % side == 0 || rng.random_bool(0.6));
        let edges: Vec<_> = across.chain(down.map(|at| [at - side, at])).collect();
        let unit = [None, Some(1.0), Some(0.25)][rng.random_range(0..3)];
        let mut amounts = |count: usize, unit: f64| {
            (0..count).map(|_| unit * f64::from(rng.random_range(0..12))).collect()
        };
        let lengths = unit.map(|unit| amounts(edges.len(), unit));
        let demand = unit
            .filter(|&unit| unit < 1.0 && side > 2)
            .map(|unit| amounts((side * side) as usize, unit));
        Self { demand, ..Self::from_edges(edges, lengths) }
    }

    /// Borrows the arrays as a problem.
    pub fn problem(&self) -> Problem<'_> {
        self.problem_on(self.built.metric())
    }

    /// The same clients and sites at the distances of `metric`.
    pub fn problem_on<'a>(&'a self, metric: &'a dyn Metric) -> Problem<'a> {
        Problem::new(metric)
            .with_demand(self.demand.as_deref())
            .with_candidates(self.candidates.as_deref())
            .with_fixed(&self.fixed)
            .with_objective(self.objective)
    }

    /// The vertex that had `number` in the list of edges.
    pub fn vertex(&self, number: u32) -> Vertex {
        Vertex(self.built.origin.iter().take_while(|&&other| other != number).count() as u32)
    }

    /// Every k that the problem allows, up to `most`.
    pub fn ks(&self, most: usize) -> Vec<usize> {
        (self.fixed.len().max(1)..=most.min(self.fixed.len() + self.problem().free_sites().count()))
            .collect()
    }

    /// The fixed sites, then the free ones in random order.
    pub fn random_ranking(&self, seed: u64) -> Vec<Vertex> {
        let mut sites: Vec<Vertex> = self.problem().free_sites().collect();
        sites.shuffle(&mut support::rng(seed, 2));
        [self.fixed.clone(), sites].concat()
    }
}

/// The edges of a connected graph of `count` vertices, of a kind that `seed` picks.
pub fn random_edges(seed: u64, count: u32) -> Vec<[u32; 2]> {
    let rng = &mut support::rng(seed, 0);
    match rng.random_range(0..10) {
        0 => (1..count).map(|v| [0, v]).collect(),
        1 => (1..count).map(|v| [v - 1, v]).collect(),
        2 => (0..count).map(|v| [v, (v + 1) % count]).collect(),
        3 if count <= 40 => (0..count).flat_map(|u| (0..u).map(move |v| [u, v])).collect(),
        _ => {
            let mut edges: Vec<_> = (1..count).map(|v| [rng.random_range(0..v), v]).collect();
            let extra = rng.random_range(0..=2 * count);
            edges.extend(
                (0..extra).map(|_| [rng.random_range(0..count), rng.random_range(0..count)]),
            );
            edges
        }
    }
}
