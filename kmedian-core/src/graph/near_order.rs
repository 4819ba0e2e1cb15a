//! An order of the vertices in which any stretch is a compact patch of the graph, as on a
//! space-filling curve. Neighbours are paired, the pairs are paired, and so on.

use super::{Graph, Vertex};

const NONE: u32 = u32::MAX;

/// Patches of the graph, and how many edges join each two.
struct Patches {
    sizes: Vec<u32>,
    starts: Vec<usize>,
    /// A neighbouring patch, and the number of edges to it.
    links: Vec<[u32; 2]>,
}

/// Each vertex's place in that order. O(|E|) on a road network, and O(|E| log |V|) at worst.
pub(crate) fn places(graph: Graph) -> Vec<u32> {
    let mut patches = Patches {
        sizes: vec![1; graph.vertex_count()],
        starts: graph.csr().0.iter().map(|&offset| offset as usize).collect(),
        links: graph.csr().1.iter().map(|&Vertex(neighbor)| [neighbor, 1]).collect(),
    };
    let mut levels = Vec::new();
    while !patches.links.is_empty() {
        let (parents, sizes) = patches.pair_up();
        let merged = patches.merge(&parents, sizes);
        levels.push((parents, std::mem::replace(&mut patches, merged).sizes));
    }
    // From the top down, each patch takes the next stretch of its parent's.
    let stretch = |next: &mut u32, &size: &u32| Some(std::mem::replace(next, *next + size));
    let mut firsts: Vec<u32> = patches.sizes.iter().scan(0, stretch).collect();
    for (parents, sizes) in levels.into_iter().rev() {
        let first = |(parent, size): (u32, u32)| {
            firsts[parent as usize] += size;
            firsts[parent as usize] - size
        };
        firsts = parents.into_iter().zip(sizes).map(first).collect();
    }
    firsts
}

impl Patches {
    fn links_of(&self, patch: usize) -> &[[u32; 2]] {
        &self.links[self.starts[patch]..self.starts[patch + 1]]
    }

    /// Each patch's parent, and each parent's size. A patch takes the neighbour with the most
    /// edges for its size, which keeps patches round and even. One that is left over joins a pair.
    fn pair_up(&self) -> (Vec<u32>, Vec<u32>) {
        let (mut parents, mut sizes) = (vec![NONE; self.sizes.len()], Vec::new());
        let best = |patch: usize, size_of: &dyn Fn(usize) -> Option<u32>| {
            let fit = |&[other, edges]: &[u32; 2]| {
                Some((edges as f32 / size_of(other as usize)? as f32, other as usize))
            };
            self.links_of(patch)
                .iter()
                .filter_map(fit)
                .reduce(|a, b| if b.0 > a.0 { b } else { a })
                .map(|best| best.1)
        };
        for patch in 0..parents.len() {
            if parents[patch] != NONE {
                continue;
            }
            if let Some(other) =
                best(patch, &|other| (parents[other] == NONE).then(|| self.sizes[other]))
            {
                (parents[patch], parents[other]) = (sizes.len() as u32, sizes.len() as u32);
                sizes.push(self.sizes[patch] + self.sizes[other]);
            } else if let Some(other) = best(patch, &|other| Some(sizes[parents[other] as usize])) {
                parents[patch] = parents[other];
                sizes[parents[patch] as usize] += self.sizes[patch];
            } else {
                // It is a whole component.
                parents[patch] = sizes.len() as u32;
                sizes.push(self.sizes[patch]);
            }
        }
        (parents, sizes)
    }

    fn merge(&self, parents: &[u32], sizes: Vec<u32>) -> Self {
        // Each parent's children, as a linked list.
        let (mut first, mut next) = (vec![NONE; sizes.len()], vec![NONE; parents.len()]);
        for (child, &parent) in parents.iter().enumerate() {
            next[child] = std::mem::replace(&mut first[parent as usize], child as u32);
        }
        let mut merged = Self { starts: vec![0], links: Vec::new(), sizes };
        let mut link_to = vec![usize::MAX; first.len()];
        for (parent, mut child) in first.into_iter().enumerate() {
            while child != NONE {
                for &[other, edges] in self.links_of(child as usize) {
                    let other = parents[other as usize] as usize;
                    if (merged.starts[parent]..merged.links.len()).contains(&link_to[other]) {
                        merged.links[link_to[other]][1] =
                            merged.links[link_to[other]][1].saturating_add(edges);
                    } else if other != parent {
                        link_to[other] = merged.links.len();
                        merged.links.push([other as u32, edges]);
                    }
                }
                child = next[child as usize];
            }
            merged.starts.push(merged.links.len());
        }
        merged
    }
}
