//! Seeded draws of vertices in proportion to demand, spread evenly over the graph.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use crate::lanes::Lanes;
use crate::{Graph, Problem, Search, Vertex};

/// The generator behind every draw. Its stream is the same on all platforms.
pub type Rng = rand_chacha::ChaCha8Rng;

/// A generator for `seed`. Different `stream`s give unrelated draws.
pub fn rng(seed: u64, stream: u64) -> Rng {
    let mut rng = Rng::seed_from_u64(seed);
    rng.set_stream(stream);
    rng
}

/// Vertices laid end to end on the unit interval, each as wide as its share of the demand.
pub struct Line {
    vertices: Vec<Vertex>,
    ends: Vec<f64>,
}

impl Line {
    /// Lays out the vertices of `order` that have demand. There must be one.
    pub fn new(problem: Problem, mut order: Vec<Vertex>) -> Self {
        order.retain(|&vertex| problem.demand(vertex) > 0.0);
        let mut sum = 0.0;
        let ends = order.iter().map(|&vertex| {
            sum += problem.demand(vertex);
            sum
        });
        Self { ends: ends.collect(), vertices: order }
    }

    /// The vertices, in their order.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The vertex at `position`, from 0 to 1.
    pub fn at(&self, position: f64) -> Vertex {
        let last = self.ends.len() - 1;
        let point = position * self.ends[last];
        self.vertices[self.ends.partition_point(|&end| end <= point).min(last)]
    }
}

/// The vertices in reach of `roots`, in an order that keeps near ones together: a depth-first walk of the
/// shortest-path forest.
pub fn tour(graph: Graph, roots: &[Vertex]) -> Vec<Vertex> {
    let mut steps = Vec::with_capacity(graph.vertex_count());
    Search::new(graph).run(roots, |step| {
        steps.push((step.vertex, step.parent));
        true
    });
    let mut sizes = vec![1u32; graph.vertex_count()];
    for &(vertex, parent) in steps.iter().rev().filter(|(vertex, parent)| vertex != parent) {
        sizes[parent] += sizes[vertex];
    }
    // Once a vertex is placed, its entry becomes the next free place in its subtree.
    let mut order = vec![Vertex(0); steps.len()];
    let mut next_root = 0;
    for (vertex, parent) in steps {
        let size = sizes[vertex];
        let cursor = if vertex == parent { &mut next_root } else { &mut sizes[parent] };
        let place = *cursor;
        *cursor += size;
        order[place as usize] = vertex;
        sizes[vertex] = place + 1;
    }
    order
}

/// A [`tour`] from `roots` random vertices.
pub fn random_tour(graph: Graph, roots: usize, rng: &mut Rng) -> Vec<Vertex> {
    let vertices: Vec<Vertex> = graph.vertices().collect();
    tour(graph, &vertices.sample(rng, roots).copied().collect::<Vec<_>>())
}

/// Each vertex's mean distance to up to 64 `landmarks`. `shallow` is [`crate::lanes::suits`].
pub fn mean_distances(problem: Problem, landmarks: &[Vertex], shallow: bool) -> Vec<f64> {
    let mut sums = vec![0.0; problem.graph().vertex_count()];
    if shallow {
        Lanes::<1>::new(problem.graph()).run(
            landmarks.as_chunks::<1>().0,
            f64::INFINITY,
            None,
            |level| {
                for &vertex in level.vertices {
                    sums[vertex] +=
                        level.distance * f64::from(level.arrivals(vertex)[0].count_ones());
                }
            },
        );
    } else {
        for some in landmarks.chunks(4) {
            for distances in
                some.par_iter().map(|&landmark| problem.distances(&[landmark])).collect::<Vec<_>>()
            {
                sums.iter_mut().zip(distances).for_each(|(sum, distance)| *sum += distance);
            }
        }
    }
    sums.iter_mut().for_each(|sum| *sum /= landmarks.len() as f64);
    sums
}

/// `vertices` by ascending `key`, which is small. Those with equal keys keep their order.
pub fn by_bucket(
    vertices: impl Iterator<Item = Vertex>,
    key: impl Fn(Vertex) -> usize,
) -> Vec<Vertex> {
    let mut buckets = Vec::new();
    for vertex in vertices {
        let key = key(vertex);
        buckets.resize(buckets.len().max(key + 1), Vec::new());
        buckets[key].push(vertex);
    }
    buckets.concat()
}
