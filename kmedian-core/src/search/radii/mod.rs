//! The radius formulation (Cornuéjols, Nemhauser and Wolsey, 1980; Elloumi, 2010) as a table of bits,
//! for distances that count hops.
//!
//! ```text
//! distance(i, S) = the number of radii r = 0, 1, 2, ... for which no site of S is within r of i
//! ```
//!
//! So the problem is maximum coverage. An *element* is a client and a radius below its reach, and each
//! covered element saves the client's demand. One bit-parallel search finds who covers what for 256
//! sites, and elements that the same sites cover share a row. Like a [`Table`](super::table::Table), it
//! never overstates a farness.
//!
//! The penalty for a missing route would be thousands of radii. So all of a client's radii from some
//! depth on are one element, its *tail*, which any site with a route covers.

mod build;
mod swaps;

use std::ops::Range;

use crate::graph::Vertex;
use crate::graph::bits::ones;

/// The most sites that a table should have. With more, the sums for each [`Code`] outgrow the cache.
pub const MAX_SITES: usize = 6144;

/// Some of eight consecutive sites: the number of their group, then a byte with a bit for each.
type Code = u32;

/// The sites of a table, and the elements that they cover.
pub struct RadiusTable {
    pub(crate) sites: Vec<Vertex>,
    pub(crate) blocks: Vec<Block>,
    /// The distances that each vertex's tail stands for, unless none has one.
    tails: Vec<Range<f64>>,
    /// The number of radii that have elements.
    pub radii: usize,
    /// The farness that the table charges without any of its sites.
    pub empty_farness: f64,
    /// The work that it took to make.
    pub work: u64,
}

/// Some rows: the share of one parallel task.
#[derive(Default)]
pub(crate) struct Block {
    ends: Vec<u32>,
    codes: Vec<Code>,
    /// What each row saves once it is covered.
    pub(crate) weights: Vec<f64>,
    pub(crate) members: Vec<Member>,
    /// For each site in turn, a bit for each row that it covers. Only a search makes them.
    columns: std::sync::OnceLock<Vec<u64>>,
}

/// The radius of a tail.
const TAIL: u32 = u32::MAX;

/// An element, and its row in a block.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub(crate) client: Vertex,
    radius: u32,
    pub(crate) row: u32,
}

impl RadiusTable {
    /// The distances that the element of `member` stands for.
    pub(crate) fn stretch(&self, member: Member) -> Range<f64> {
        stretch(&self.tails, member.client, member.radius)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.blocks.iter().map(|block| block.ends.len()).sum()
    }

    /// The work of reading every row once.
    pub fn size(&self) -> u64 {
        self.blocks.iter().map(|block| (block.codes.len() + block.ends.len()) as u64).sum()
    }

    /// The number of groups of eight sites.
    pub(crate) fn groups(&self) -> usize {
        self.sites.len().div_ceil(8)
    }
}

impl Block {
    /// About the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.codes[..]) + size_of_val(&self.members[..]) + 12 * self.ends.len()
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[Code] {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        &self.codes[start as usize..self.ends[row] as usize]
    }
}

fn stretch(tails: &[Range<f64>], client: Vertex, radius: u32) -> Range<f64> {
    if radius == TAIL { tails[client].clone() } else { f64::from(radius)..f64::from(radius) + 1.0 }
}

/// The group and the bits of `code`.
#[inline(always)]
fn split(code: Code) -> (usize, u8) {
    (code as usize >> 8, code as u8)
}

/// The sites in `codes`.
fn sites_of(codes: &[Code]) -> impl Iterator<Item = usize> {
    let each = |(group, bits): (usize, u8)| ones(bits.into()).map(move |bit| 8 * group + bit);
    codes.iter().copied().map(split).flat_map(each)
}
