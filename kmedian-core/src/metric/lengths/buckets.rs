//! A queue that gives out vertices in about the order of their distances, in constant time.
//!
//! A bucket is the leading bits of a distance as a float, so its width is a fixed share of the
//! distance, and no choice of width can be wrong for a graph that mixes long and short edges.

use crate::graph::Graph;

/// A typical distance is taken as this many edges of the median length, among about this many. It
/// need be right only to a factor of thousands.
const TYPICAL_EDGES: f64 = 256.0;
const SAMPLED_LENGTHS: usize = 255;
/// A bucket spans two to minus this of its distance. Wider ones make searches correct more
/// labels, and narrower ones spread the queue over more memory.
const FRACTION_BITS: u32 = 11;
/// Distances within two to this of a typical one, either way, get buckets of their own.
const RANGE_BITS: u32 = 16;
const BUCKETS: usize = (2 * RANGE_BITS as usize) << FRACTION_BITS;
const NONE: u32 = u32::MAX;

/// Numbers in buckets. Each bucket is first in, first out.
pub(crate) struct Buckets {
    /// What turns a typical distance into 1.
    scale: f64,
    /// Each bucket's first and last node.
    ends: Vec<[u32; 2]>,
    /// A number, and the next node of its bucket or of the spare ones.
    nodes: Vec<[u32; 2]>,
    spare: u32,
    /// A bit for each bucket in use, a bit for each word of those, and a bit for each word of these.
    used: Vec<u64>,
    used_words: [u64; BUCKETS / 64 / 64],
    used_groups: u64,
}

impl Buckets {
    /// Buckets for the distances in `graph`.
    pub fn new(graph: Graph) -> Self {
        let lengths = graph.csr().2.unwrap_or_default();
        let sampled = lengths.iter().copied().step_by(lengths.len() / SAMPLED_LENGTHS + 1);
        let mut sampled: Vec<f64> = sampled.filter(|&length| length > 0.0).collect();
        sampled.sort_by(f64::total_cmp);
        let typical = TYPICAL_EDGES * sampled.get(sampled.len() / 2).unwrap_or(&1.0);
        Self {
            scale: typical.max(f64::MIN_POSITIVE).recip(),
            ends: vec![[0; 2]; BUCKETS],
            nodes: Vec::new(),
            spare: NONE,
            used: vec![0; BUCKETS / 64],
            used_words: [0; _],
            used_groups: 0,
        }
    }

    /// The bucket of `distance`.
    #[inline(always)]
    pub fn of(&self, distance: f64) -> u32 {
        const SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - FRACTION_BITS;
        const FIRST: u64 = (1f64.to_bits() >> SHIFT) - BUCKETS as u64 / 2;
        ((distance * self.scale).to_bits() >> SHIFT).saturating_sub(FIRST).min(BUCKETS as u64 - 1)
            as u32
    }

    #[inline(always)]
    pub fn push(&mut self, bucket: u32, number: u32) {
        let mut node = self.spare;
        if node == NONE {
            node = self.nodes.len() as u32;
            self.nodes.push([number, NONE]);
        } else {
            self.spare = std::mem::replace(&mut self.nodes[node as usize], [number, NONE])[1];
        }
        let (bucket, word) = (bucket as usize, bucket as usize / 64);
        let is_used = self.used[word] >> (bucket % 64) & 1 != 0;
        // Whether the bucket is in use is a coin toss, so both cases take the same steps.
        let [first, last] = std::hint::select_unpredictable(is_used, self.ends[bucket], [node; 2]);
        self.nodes[last as usize][1] = node;
        self.ends[bucket] = [first, node];
        self.used[word] |= 1 << (bucket % 64);
        self.used_words[word / 64] |= 1 << (word % 64);
        self.used_groups |= 1 << (word / 64);
    }

    /// Takes the first number of the lowest bucket. Returns the bucket and the number.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<(u32, u32)> {
        let group = (self.used_groups != 0).then(|| self.used_groups.trailing_zeros() as usize)?;
        let word = 64 * group + self.used_words[group].trailing_zeros() as usize;
        let bucket = 64 * word + self.used[word].trailing_zeros() as usize;
        let [first, last] = self.ends[bucket];
        let [number, next] = self.nodes[first as usize];
        self.ends[bucket][0] = next;
        self.nodes[first as usize][1] = std::mem::replace(&mut self.spare, first);
        self.used[word] ^= u64::from(first == last) << (bucket % 64);
        self.used_words[group] ^= u64::from(self.used[word] == 0) << (word % 64);
        self.used_groups ^= u64::from(self.used_words[group] == 0) << group;
        Some((bucket as u32, number))
    }
}
