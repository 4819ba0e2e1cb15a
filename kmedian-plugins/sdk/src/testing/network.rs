//! The graph of a [`Trial`](super::Trial), built and numbered as kmhost would.

use std::collections::BTreeMap;

use crate::{Graph, Search, Vertex};

/// A graph that owns its arrays.
#[derive(Clone, Debug)]
pub(super) struct Network {
    offsets: Vec<u64>,
    neighbors: Vec<Vertex>,
    lengths: Option<Vec<f64>>,
}

impl Network {
    /// The largest component of `edges`, and the number that each of its vertices had there. Of repeated
    /// edges the shortest counts, and of equally large components the one with the lowest number.
    pub fn largest(edges: &[[u32; 2]], lengths: Option<&[f64]>) -> (Self, Vec<u32>) {
        let count = edges.iter().flatten().max().map_or(1, |&last| last as usize + 1);
        let mut arcs = BTreeMap::<[u32; 2], f64>::new();
        for (at, &[u, v]) in edges.iter().enumerate().filter(|(_, [u, v])| u != v) {
            for ends in [[u, v], [v, u]] {
                let shortest = arcs.entry(ends).or_insert(f64::INFINITY);
                *shortest = lengths.map_or(1.0, |all| all[at]).min(*shortest);
            }
        }
        let whole = Self::of(count, &arcs, lengths.is_some());
        let (mut search, mut is_seen) = (Search::new(whole.graph()), vec![false; count]);
        let mut largest = Vec::new();
        for root in whole.graph().vertices() {
            let mut members = Vec::new();
            search.run(&[root], |step| {
                let is_new = !std::mem::replace(&mut is_seen[step.vertex], true);
                members.extend(is_new.then_some(step.vertex.0));
                is_new
            });
            if members.len() > largest.len() {
                largest = members;
            }
        }
        largest.sort_unstable();
        let numbers = kmedian_base::order::for_cache(whole.graph(), largest);
        let places: BTreeMap<u32, u32> = numbers.iter().copied().zip(0..).collect();
        let renumbered =
            |([u, v], length): ([u32; 2], f64)| Some(([*places.get(&u)?, places[&v]], length));
        let arcs = arcs.into_iter().filter_map(renumbered).collect();
        (Self::of(numbers.len(), &arcs, lengths.is_some()), numbers)
    }

    fn of(count: usize, arcs: &BTreeMap<[u32; 2], f64>, has_lengths: bool) -> Self {
        let mut offsets = vec![0; count + 1];
        arcs.keys().for_each(|&[tail, _]| offsets[tail as usize + 1] += 1);
        (0..count).for_each(|at| offsets[at + 1] += offsets[at]);
        let neighbors = arcs.keys().map(|&[_, head]| Vertex(head)).collect();
        Self { offsets, neighbors, lengths: has_lengths.then(|| arcs.values().copied().collect()) }
    }

    pub fn copy(graph: Graph) -> Self {
        let (offsets, neighbors, lengths) = graph.csr();
        Self {
            offsets: offsets.to_vec(),
            neighbors: neighbors.to_vec(),
            lengths: lengths.map(<[f64]>::to_vec),
        }
    }

    pub fn graph(&self) -> Graph<'_> {
        Graph::from_csr(&self.offsets, &self.neighbors, self.lengths.as_deref())
    }
}
