//! Connected components, and strongly connected ones (Tarjan, 1972).

use super::breadth::BreadthFirst;
use super::{Graph, Vertex};

const UNSEEN: u32 = u32::MAX;

/// A division of the vertices into components.
#[derive(Clone, Debug)]
pub struct Components {
    /// The number of each vertex's component.
    pub of: Vec<u32>,
    /// The number of vertices in each component.
    pub sizes: Vec<u32>,
}

impl Components {
    /// The components of an undirected graph. O(|V| + |E|).
    pub fn connected(graph: Graph) -> Self {
        let mut search = BreadthFirst::new(graph);
        let (mut of, mut sizes) = (vec![UNSEEN; graph.vertex_count()], Vec::new());
        for root in graph.vertices() {
            if of[root] == UNSEEN {
                let mut size = 0;
                search.visit_all(&[root], |step| {
                    of[step.vertex] = sizes.len() as u32;
                    size += 1;
                });
                sizes.push(size);
            }
        }
        Self { of, sizes }
    }

    /// The strongly connected components of `arcs`. No arc leads to a component of a higher
    /// number. O(|V| + |E|), without recursion.
    pub fn strong(arcs: Graph) -> Self {
        let count = arcs.vertex_count();
        let (mut of, mut sizes) = (vec![UNSEEN; count], Vec::new());
        // The vertices that are seen and in no component yet, and the lowest place among them
        // that each is known to reach.
        let (mut waiting, mut lowest) = (Vec::new(), vec![UNSEEN; count]);
        // The path from the root: each vertex, its place in `waiting`, and its next arc.
        let mut path: Vec<(Vertex, u32, u32)> = Vec::new();
        for root in arcs.vertices() {
            if lowest[root] == UNSEEN {
                path.push((root, 0, 0));
            }
            while let Some((vertex, place, next)) = path.pop() {
                if lowest[vertex] == UNSEEN {
                    lowest[vertex] = place;
                    waiting.push(vertex);
                }
                let heads = arcs.neighbors(vertex);
                let mut next = next as usize;
                while let Some(&head) = heads.get(next).filter(|&&head| lowest[head] != UNSEEN) {
                    if of[head] == UNSEEN {
                        lowest[vertex] = lowest[vertex].min(lowest[head]);
                    }
                    next += 1;
                }
                if let Some(&head) = heads.get(next) {
                    // This arc is read again once its head is done.
                    path.extend([(vertex, place, next as u32), (head, waiting.len() as u32, 0)]);
                } else if lowest[vertex] == place {
                    let (number, size) = (sizes.len() as u32, waiting.len() as u32 - place);
                    waiting.drain(place as usize..).for_each(|member| of[member] = number);
                    sizes.push(size);
                }
            }
        }
        Self { of, sizes }
    }

    /// The vertices of the largest component, ascending. Of equals, it has the lowest vertex.
    pub fn largest(&self) -> Vec<u32> {
        let most = self.sizes.iter().max();
        let largest = self.of.iter().find(|&&number| Some(&self.sizes[number as usize]) == most);
        (0..).zip(&self.of).filter(|(_, of)| Some(*of) == largest).map(|(at, _)| at).collect()
    }
}
