//! Definitions in their slowest form, and small random problems to hold the kernels against them.

mod instance;
mod kinds;
mod matrix;
mod ruled;

pub use instance::{Instance, random_edges};
pub use kinds::{Measured, random_graph};
pub use matrix::Matrix;
pub use ruled::Ruled;

use crate::graph::{Graph, Vertex};
use crate::problem::sets::for_each_set;
use crate::problem::{Problem, Worth};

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

/// The farness of `centers`, by shortest paths in the problem's graph, whatever its metric is.
pub fn farness(problem: Problem, centers: &[Vertex]) -> f64 {
    let distances = distances(problem.graph(), centers);
    problem.graph().vertices().map(|vertex| problem.demand(vertex) * distances[vertex]).sum()
}

/// The least [`farness`] of any allowed set of `k` centers, by trying them all.
pub fn optimum(problem: Problem, k: usize) -> f64 {
    let mut least = f64::INFINITY;
    for_each_set(problem, k, |set| least = least.min(farness(problem, set)));
    least
}

/// The worth of every allowed set of `k` centers, the best first.
pub fn all_worths(problem: Problem, k: usize) -> Vec<Worth> {
    let mut worths: Vec<Worth> = Vec::new();
    for_each_set(problem, k, |set| {
        worths.push(problem.worth(set));
        let last = worths.len() - 1;
        if worths[last].beats(&worths[0]) {
            worths.swap(0, last);
        }
    });
    worths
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
