//! For each client, the distance from which on a site is of no use to it.
//!
//! Limits are usually the distances to some centers, so a search within them finds just the
//! clients that its source would bring closer. A metric may end such a search at any vertex whose
//! limit it meets. That is exact for distances to centers, and stays so if a constant is added or
//! the greater or lesser of two such limits is taken. It is not for arbitrary numbers.

use super::costs::curve::Curve;
use crate::graph::breadth::OpenLevels;
use crate::graph::{Graph, Vertex};

/// Points come in blocks of this many vertices: four vectors, which make up for looking at a box.
pub(super) const BLOCK: usize = 16;

/// A limit for each vertex, with whatever index its metric keeps beside them.
#[derive(Clone)]
pub struct Limits<'a> {
    values: Vec<f64>,
    index: Index<'a>,
    charges: Option<Vec<f64>>,
    curve: Curve<'a>,
}

#[derive(Clone)]
enum Index<'a> {
    None,
    Levels(OpenLevels<'a>),
    Blocks(Maxima),
}

/// The greatest limit in each block and in each aligned run of blocks. Node 1 covers all, and node
/// i has the halves 2i and 2i + 1.
#[derive(Clone)]
pub(super) struct Maxima(Vec<f64>);

impl Maxima {
    fn new(values: &[f64]) -> Self {
        let leaves = values.len().div_ceil(BLOCK).next_power_of_two();
        let mut nodes = vec![0.0; 2 * leaves];
        nodes[leaves..]
            .iter_mut()
            .zip(values.chunks(BLOCK))
            .for_each(|(node, block)| *node = greatest(block));
        (1..leaves).rev().for_each(|node| nodes[node] = nodes[2 * node].max(nodes[2 * node + 1]));
        Self(nodes)
    }

    #[inline]
    pub fn at(&self, node: usize) -> f64 {
        self.0[node]
    }

    /// Follows a change of the limit of `vertex` from `old`.
    fn change(&mut self, values: &[f64], vertex: Vertex, old: f64) {
        let (block, new) = (vertex.index() / BLOCK, values[vertex]);
        let mut node = self.0.len() / 2 + block;
        if old.max(new) < self.0[node] {
            return;
        }
        let mut most = greatest(&values[block * BLOCK..values.len().min((block + 1) * BLOCK)]);
        while node > 0 && self.0[node] != most {
            self.0[node] = most;
            (most, node) = (most.max(self.0[node ^ 1]), node / 2);
        }
    }
}

fn greatest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, &value| if value > most { value } else { most })
}

impl<'a> Limits<'a> {
    pub(super) fn plain(values: Vec<f64>) -> Self {
        Self { values, index: Index::None, charges: None, curve: Curve::Linear }
    }

    pub(super) fn in_hops(graph: Graph<'a>, values: Vec<f64>) -> Self {
        Self { index: Index::Levels(OpenLevels::new(graph, &values)), ..Self::plain(values) }
    }

    pub(super) fn in_blocks(values: Vec<f64>) -> Self {
        Self { index: Index::Blocks(Maxima::new(&values)), ..Self::plain(values) }
    }

    /// The limits, one per vertex.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same limits, where savings count from `charges`: any numbers that are not above them.
    pub fn charging(self, charges: Vec<f64>) -> Self {
        Self { charges: Some(charges), ..self }
    }

    /// The same limits, none of which is beyond the end of `curve`, where savings are costs on it.
    pub fn along(self, curve: Curve<'a>) -> Self {
        let cost = |(client, &limit)| curve.cost(Vertex(client), limit);
        Self { charges: Some((0..).zip(&self.values).map(cost).collect()), curve, ..self }
    }

    pub(super) fn curve(&self) -> Curve<'a> {
        self.curve
    }

    /// What a site at `distance` saves `client`, which may be negative.
    #[inline(always)]
    pub(super) fn saving(&self, client: Vertex, distance: f64) -> f64 {
        self.charges()[client] - self.curve.cost(client, distance)
    }

    /// The distances or costs from which savings count. They are the limits unless they were given.
    #[inline]
    pub fn charges(&self) -> &[f64] {
        self.charges.as_deref().unwrap_or(&self.values)
    }

    /// Changes one limit, and its charge with it.
    #[inline]
    pub fn set(&mut self, vertex: Vertex, mut value: f64) {
        if let Some(charges) = &mut self.charges {
            let ended = value.min(self.curve.end());
            // Beyond a cut, the value is what a client without a route is charged.
            charges[vertex] = if let Curve::Cut { .. } = self.curve {
                value
            } else {
                self.curve.cost(vertex, ended)
            };
            value = ended;
        }
        let old = std::mem::replace(&mut self.values[vertex], value);
        match &mut self.index {
            Index::None => {}
            Index::Levels(levels) => levels.change(vertex, old, value),
            Index::Blocks(maxima) => maxima.change(&self.values, vertex, old),
        }
    }

    pub(super) fn levels(&self) -> Option<&OpenLevels<'a>> {
        if let Index::Levels(levels) = &self.index { Some(levels) } else { None }
    }

    pub(super) fn maxima(&self) -> Option<&Maxima> {
        if let Index::Blocks(maxima) = &self.index { Some(maxima) } else { None }
    }
}
