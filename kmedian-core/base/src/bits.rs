//! Sets of vertices, one bit each.

use crate::Vertex;

#[derive(Clone)]
pub struct Bits(pub Vec<u64>);

impl Bits {
    pub fn new(count: usize) -> Self {
        Self(vec![0; count.div_ceil(64)])
    }

    #[inline]
    pub fn contains(&self, vertex: Vertex) -> bool {
        self.0[vertex.index() / 64] >> (vertex.0 % 64) & 1 != 0
    }

    /// Returns whether `vertex` is new to the set.
    #[inline]
    pub fn insert(&mut self, vertex: Vertex) -> bool {
        let new = !self.contains(vertex);
        if new {
            self.flip(vertex);
        }
        new
    }

    /// The vertices in ascending order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Vertex> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(index, &word)| ones(word).map(move |bit| Vertex((index * 64 + bit) as u32)))
    }

    #[inline]
    pub fn flip(&mut self, vertex: Vertex) {
        self.0[vertex.index() / 64] ^= 1 << (vertex.0 % 64);
    }
}

/// The positions of the set bits of `word`, lowest first.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}
