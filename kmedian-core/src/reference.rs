//! Plain, slow twins of the kernels, and small random problems to compare them on.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::builder::{self, Built};
use crate::{Graph, Problem, Vertex, sample};

/// The distance from each vertex to the nearest of `centers`, by Bellman and Ford's relaxation.
pub fn distances(graph: Graph, centers: &[Vertex]) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; graph.vertex_count()];
    centers.iter().for_each(|&center| distances[center] = 0.0);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for vertex in graph.vertices() {
            for (neighbor, length) in graph.edges(vertex) {
                if distances[vertex] + length < distances[neighbor] {
                    distances[neighbor] = distances[vertex] + length;
                    changed = true;
                }
            }
        }
    }
    distances
}

/// The farness of `centers`, from its definition.
pub fn farness(problem: Problem, centers: &[Vertex]) -> f64 {
    let distances = distances(problem.graph(), centers);
    problem.graph().vertices().map(|vertex| problem.demand(vertex) * distances[vertex]).sum()
}

/// The least farness of any allowed set of `k` centers, by trying them all.
pub fn optimum(problem: Problem, k: usize) -> f64 {
    let mut least = f64::INFINITY;
    for_each_set(problem, k, |set| least = least.min(farness(problem, set)));
    least
}

/// Calls `visit` with every allowed set of `k` centers.
pub fn for_each_set(problem: Problem, k: usize, mut visit: impl FnMut(&[Vertex])) {
    let sites: Vec<Vertex> = problem.free_sites().collect();
    let picks = k - problem.fixed().len();
    let mut chosen: Vec<usize> = (0..picks).collect();
    loop {
        let set: Vec<Vertex> =
            problem.fixed().iter().copied().chain(chosen.iter().map(|&at| sites[at])).collect();
        visit(&set);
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

/// Core numbers, by removing a vertex of least degree again and again.
pub fn core_numbers(graph: Graph) -> Vec<u32> {
    let mut cores: Vec<Option<u32>> = vec![None; graph.vertex_count()];
    let mut level = 0;
    loop {
        let degree = |vertex| {
            graph.neighbors(vertex).iter().filter(|&&other| cores[other].is_none()).count() as u32
        };
        let left = graph.vertices().filter(|&vertex| cores[vertex].is_none());
        let Some((least, vertex)) = left.map(|vertex| (degree(vertex), vertex)).min() else {
            return cores.into_iter().flatten().collect();
        };
        level = level.max(least);
        cores[vertex] = Some(level);
    }
}

/// A problem that owns its arrays.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The graph.
    pub built: Built,
    /// Each vertex's demand.
    pub demand: Option<Vec<f64>>,
    /// Nonzero for each candidate.
    pub candidates: Option<Vec<u8>>,
    /// The fixed sites, ascending.
    pub fixed: Vec<Vertex>,
}

impl Instance {
    /// The largest component of `edges`, with no constraints.
    pub fn from_edges(edges: Vec<[u32; 2]>, lengths: Option<Vec<f64>>) -> Self {
        let count = edges.iter().flatten().max().map_or(1, |&last| last as usize + 1);
        Self {
            built: builder::build(count, edges, lengths),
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
        let rng = &mut sample::rng(seed, 1);
        let quarters = |rng: &mut sample::Rng, count: usize| {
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

    /// Borrows the arrays as a problem.
    pub fn problem(&self) -> Problem<'_> {
        Problem::new(
            self.built.csr.graph(),
            self.demand.as_deref(),
            self.candidates.as_deref(),
            &self.fixed,
        )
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
        sites.shuffle(&mut sample::rng(seed, 2));
        [self.fixed.clone(), sites].concat()
    }
}

/// The edges of a connected graph of `count` vertices, of a kind that `seed` picks.
pub fn random_edges(seed: u64, count: u32) -> Vec<[u32; 2]> {
    let rng = &mut sample::rng(seed, 0);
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
