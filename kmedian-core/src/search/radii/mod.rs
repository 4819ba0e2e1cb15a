//! A table of bits for a large, shallow graph that counts hops.
//!
//! There the problem is maximum coverage. An *element* is a client and a radius below its reach, and
//! a site covers it if it lies within that radius. Each covered element saves the client's demand.
//! One bit-parallel search finds who covers what for 256 sites, and elements that the same sites
//! cover share a row. Like a [`Table`](super::table::Table), it never overstates a farness.
//!
//! The penalty for a missing route would be thousands of radii. So all of a client's radii from some
//! depth on are one element, its *tail*, which any site with a route covers.

mod build;
mod swaps;

use std::ops::Range;

use crate::graph::Vertex;
use crate::graph::bits::ones;
use crate::problem::Problem;

/// The most sites in a table. With more, the sums for each [`Code`] would outgrow the cache.
pub const MAX_SITES: usize = 6144;
/// The most sites that may be open, as a row counts them in eight bits.
pub const MAX_OPEN: usize = 250;
/// On a smaller graph a table of distances is quick too, and can hold more of the sites.
const LEAST_VERTICES: usize = 10_000;

/// Some of eight consecutive sites: the number of their group, then a byte with a bit for each.
type Code = u32;

/// The sites of a table, and the elements that they cover.
pub struct RadiusTable {
    sites: Vec<Vertex>,
    pub(crate) blocks: Vec<Block>,
    /// The distances that each vertex's tail stands for, unless none has one.
    pub(crate) tails: Vec<Range<f64>>,
    /// The number of radii that have elements.
    pub radii: usize,
    /// The farness that the table charges without any of its sites.
    pub ceiling: f64,
    /// The work that it took to make.
    pub work: u64,
}

/// Some rows: the share of one parallel task.
#[derive(Default)]
pub(crate) struct Block {
    pub(crate) ends: Vec<u32>,
    codes: Vec<Code>,
    /// What each row saves once it is covered.
    pub(crate) weights: Vec<f64>,
    pub(crate) members: Vec<Member>,
    /// For each site in turn, a bit for each row that it covers. Only a search makes them.
    columns: std::sync::OnceLock<Vec<u64>>,
}

/// The radius of a tail.
const TAIL: u32 = u32::MAX;

/// The distances that the element of `client` at `radius` stands for.
pub(crate) fn stretch(tails: &[Range<f64>], client: Vertex, radius: u32) -> Range<f64> {
    if radius == TAIL { tails[client].clone() } else { f64::from(radius)..f64::from(radius) + 1.0 }
}

/// An element, and its row in a block.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub(crate) client: Vertex,
    pub(crate) radius: u32,
    pub(crate) row: u32,
}

impl RadiusTable {
    /// Whether this kind of table is the better one for `picks` free centers of `problem`.
    pub fn suit(problem: Problem, picks: usize) -> bool {
        let (metric, shape) = (problem.metric(), problem.metric().shape());
        shape.counts_hops
            && shape.is_shallow
            && metric.ground().is_none()
            && picks <= MAX_OPEN
            && problem.graph().vertex_count() >= LEAST_VERTICES
    }

    /// The work of reading every row once.
    pub fn size(&self) -> u64 {
        self.blocks.iter().map(|block| (block.codes.len() + block.ends.len()) as u64).sum()
    }

    /// About the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        let bytes = |block: &Block| {
            size_of_val(&block.codes[..]) + size_of_val(&block.members[..]) + 12 * block.ends.len()
        };
        self.blocks.iter().map(bytes).sum()
    }

    /// The number of groups of eight sites.
    pub(crate) fn groups(&self) -> usize {
        self.sites.len().div_ceil(8)
    }
}

impl Block {
    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[Code] {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        &self.codes[start as usize..self.ends[row] as usize]
    }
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
