//! Draws of vertices in proportion to demand, spread evenly over the graph.

use foldhash::HashMap;

use crate::graph::{Vertex, forest};
use crate::problem::Problem;

/// Vertices laid end to end on the unit interval, each as wide as its share of some amount.
pub struct Line {
    vertices: Vec<Vertex>,
    ends: Vec<f64>,
}

impl Line {
    /// Lays out the vertices of `order` that have a width. There must be one.
    pub fn new(mut order: Vec<Vertex>, width: impl Fn(Vertex) -> f64) -> Self {
        order.retain(|&vertex| width(vertex) > 0.0);
        let mut sum = 0.0;
        let ends = order.iter().map(|&vertex| {
            sum += width(vertex);
            sum
        });
        Self { ends: ends.collect(), vertices: order }
    }

    /// Lays out the clients of `order` by their demand.
    pub fn by_demand(problem: Problem, order: Vec<Vertex>) -> Self {
        Self::new(order, |vertex| problem.demand(vertex))
    }

    /// The sum of the widths.
    pub fn length(&self) -> f64 {
        self.ends[self.ends.len() - 1]
    }

    /// The vertices at `count` evenly spaced positions, in their order and with repeats. `offset`,
    /// from 0 to 1, shifts them.
    pub fn evenly(&self, count: usize, offset: f64) -> Vec<Vertex> {
        (0..count).map(|at| self.at((at as f64 + offset) / count as f64)).collect()
    }

    /// The line cut at those positions, without the empty stretches.
    pub fn stretches(&self, count: usize, offset: f64) -> Vec<&[Vertex]> {
        let stretch = |at: usize| (self.ends[at] / self.length() * count as f64 + offset) as usize;
        let cuts = (1..self.ends.len()).filter(|&at| stretch(at) != stretch(at - 1));
        let mut start = 0;
        cuts.chain([self.ends.len()])
            .map(|end| &self.vertices[std::mem::replace(&mut start, end)..end])
            .collect()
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

/// The vertices in an order that keeps near ones together: a depth-first walk of the
/// shortest-path forest from `roots`.
pub fn tour(problem: Problem, roots: &[Vertex]) -> Vec<Vertex> {
    let count = problem.graph().vertex_count();
    let mut steps = Vec::with_capacity(count);
    problem.metric().clients_near(roots, None, &mut |some| {
        steps.extend(some.iter().map(|step| (step.vertex, step.parent)))
    });
    forest::depth_first(count, steps)
}

/// `vertices` by ascending `key`. Those with equal keys keep their order.
pub fn by_bucket(
    vertices: impl Iterator<Item = Vertex>,
    key: impl Fn(Vertex) -> usize,
) -> Vec<Vertex> {
    let mut buckets = HashMap::<usize, Vec<Vertex>>::default();
    vertices.for_each(|vertex| buckets.entry(key(vertex)).or_default().push(vertex));
    let mut buckets: Vec<_> = buckets.into_iter().collect();
    buckets.sort_unstable_by_key(|bucket| bucket.0);
    buckets.into_iter().flat_map(|bucket| bucket.1).collect()
}

/// All vertices, near ones together if the metric knows how.
pub fn near_order(problem: Problem) -> Vec<Vertex> {
    let mut order: Vec<Vertex> = problem.graph().vertices().collect();
    if let Some(places) = problem.metric().places() {
        problem.graph().vertices().for_each(|vertex| order[places[vertex] as usize] = vertex);
    }
    order
}

/// Puts `vertices` in that order, in which batches of them are quickest to search from.
pub fn sort_near(problem: Problem, vertices: &mut [Vertex]) {
    if let Some(places) = problem.metric().places() {
        vertices.sort_unstable_by_key(|&vertex| places[vertex]);
    }
}

/// What counts as one hop among the mean `distances` of a shallow graph's vertices.
pub fn hop_length(problem: Problem, distances: &[f64]) -> f64 {
    // Mean distances in shallow graphs are about this many hops.
    const MEAN_HOPS: f64 = 4.0;
    if problem.metric().shape().counts_hops {
        return 1.0;
    }
    (distances.iter().sum::<f64>() / distances.len() as f64 / MEAN_HOPS).max(f64::MIN_POSITIVE)
}
