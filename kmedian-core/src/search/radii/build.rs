//! Makes [`RadiusTable`]: a search for each 256 sites, then equal rows are merged.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

use super::{Block, Code, Member, RadiusTable, TAIL, sites_of, stretch};
use crate::graph::Vertex;
use crate::graph::bits::ones;
use crate::metric::{MASK_SITES, SiteMask};
use crate::search::table::{Reach, SAVING_BITS};
use crate::support::{Stop, units};

/// Clients per parallel task: enough to hide its start.
const PIECE: usize = 1 << 13;
/// A block has about this many elements, so that the hash table that merges them stays in the cache.
const BLOCK: usize = 1 << 15;
/// What an element and each of its codes cost to list, hash and merge, in edge visits.
const ELEMENT_WORK: u64 = 40;
const CODE_WORK: u64 = 4;
/// The memory to allow for each code: in the lists that the searches fill, in the parcels that those are
/// sorted into, and in the table.
const CODE_BYTES: usize = 3 * size_of::<Code>();

/// Some clients' elements of one radius.
struct Piece {
    radius: u32,
    clients: Vec<Vertex>,
    /// For each search, how many codes each client has, and those codes, whose groups count from the
    /// search's first.
    parts: Vec<(Vec<u8>, Vec<u16>)>,
}

/// The elements of a piece that belong in one block.
#[derive(Clone, Default)]
struct Parcel {
    radius: u32,
    /// Each one's client, hash, and end in `codes`.
    elements: Vec<(Vertex, u32, u32)>,
    codes: Vec<Code>,
}

/// A row's codes with their hash.
#[derive(PartialEq, Eq)]
struct Key<'a>(u32, &'a [Code]);

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.0);
    }
}

impl RadiusTable {
    /// The table of as many of `sites` as it has room for, but at least the first that are `needed`,
    /// unless it is stopped. The `reach` is of whole hops.
    pub fn new(reach: &Reach, mut sites: Vec<Vertex>, needed: usize, stop: Stop) -> Option<Self> {
        let (tails, mut work) = (tails(reach), 0);
        let mut by_radius = pieces(reach, &tails);
        let radii = by_radius.len();
        let room = reach.problem.memory() / CODE_BYTES;
        for search in 0..sites.len().div_ceil(MASK_SITES) {
            if stop() {
                return None;
            }
            let (first, codes) =
                (search * MASK_SITES, by_radius.iter().flatten().map(Piece::code_count));
            if first >= needed && codes.sum::<usize>() * (search + 1) > room * search {
                sites.truncate(first);
                break;
            }
            let some = &sites[first..sites.len().min(first + MASK_SITES)];
            work += reach.problem.metric().masks(
                some,
                &reach.limits,
                radii - 1,
                &mut |radius, masks| {
                    by_radius[radius].par_iter_mut().for_each(|piece| piece.enter(masks));
                },
            );
        }
        let pieces: Vec<Piece> = by_radius.into_iter().flatten().collect();
        let count = (pieces.par_iter().map(Piece::covered).sum::<usize>() / BLOCK).max(1);
        let parcels = pieces.into_par_iter().map(|piece| piece.parcels(count)).collect();
        let empty_farness = reach.empty_farness();
        let weight = |client: Vertex, radius| {
            let Range { start, end } = stretch(&tails, client, radius);
            reach.weights[client] * (end - start)
        };
        let (blocks, merging) = merged(parcels, &weight, empty_farness);
        (!stop()).then_some(Self {
            sites,
            blocks,
            tails,
            radii,
            empty_farness,
            work: work + merging,
        })
    }

    /// The table of the ascending sites `kept`, without the rows that the sites `taken` cover. Its
    /// clients are this table's rows, numbered through all blocks. Also returns what `taken` save.
    pub(crate) fn residual(&self, kept: &[u32], taken: &[u32]) -> (Self, f64) {
        const LEFT_OUT: u32 = u32::MAX;
        const TAKEN: u32 = u32::MAX - 1;
        let weights: Vec<f64> =
            self.blocks.iter().flat_map(|block| &block.weights).copied().collect();
        let (mut numbers, mut counts) = (vec![LEFT_OUT; self.sites.len()], vec![0; self.groups()]);
        for (&site, number) in kept.iter().zip(0..).chain(taken.iter().map(|site| (site, TAKEN))) {
            numbers[site as usize] = number;
            counts[site as usize / 8] |= 1 << (site % 8);
        }
        let count = (weights.len() * kept.len().isqrt() / self.sites.len().isqrt() / BLOCK).max(1);
        let firsts: Vec<usize> = self
            .blocks
            .iter()
            .scan(0, |next, block| Some(std::mem::replace(next, *next + block.ends.len())))
            .collect();
        let narrow = |(block, first): (&Block, usize)| {
            let (mut parcels, mut saved) = (vec![Parcel::default(); count], 0.0);
            let (mut old, mut new) = (Vec::new(), Vec::<Code>::new());
            'rows: for row in 0..block.ends.len() {
                old.clear();
                old.extend(
                    block.row(row).iter().map(|&code| code & (!0xff | counts[code as usize >> 8])),
                );
                new.clear();
                for number in sites_of(&old).map(|site| numbers[site]) {
                    let code = (number / 8) << 8 | 1 << (number % 8);
                    match new.last_mut() {
                        _ if number == TAKEN => {
                            saved += block.weights[row];
                            continue 'rows;
                        }
                        Some(last) if *last >> 8 == code >> 8 => *last |= code,
                        _ => new.push(code),
                    }
                }
                post(&mut parcels, Vertex((first + row) as u32), &new);
            }
            (parcels, saved)
        };
        let (parcels, saved): (_, Vec<f64>) =
            self.blocks.par_iter().zip(firsts).map(narrow).unzip();
        let (blocks, work) = merged(parcels, &|row, _| weights[row], self.empty_farness);
        let sites = kept.iter().map(|&site| self.sites[site as usize]).collect();
        (
            Self { sites, blocks, tails: Vec::new(), work: work + self.size(), ..*self },
            saved.iter().sum(),
        )
    }
}

/// What the element of a client and a radius saves once it is covered.
type Weight<'a> = &'a (dyn Fn(Vertex, u32) -> f64 + Sync);

/// The blocks of `parcels`, which have a list from each task with one for each block, and the work done.
fn merged(parcels: Vec<Vec<Parcel>>, weight: Weight, empty_farness: f64) -> (Vec<Block>, u64) {
    let (mut by_block, mut work) = (vec![Vec::new(); parcels.first().map_or(1, Vec::len)], 0);
    for (at, parcel) in parcels.into_iter().flat_map(|some| some.into_iter().enumerate()) {
        work += ELEMENT_WORK * parcel.elements.len() as u64 + CODE_WORK * parcel.codes.len() as u64;
        by_block[at].push(parcel);
    }
    let scale = units::scale(empty_farness, SAVING_BITS);
    let merge = |parcels: Vec<Parcel>| Block::merging(&parcels, weight, scale);
    (by_block.into_par_iter().with_max_len(1).map(merge).collect(), work)
}

/// Adds an element to the one of `parcels` that its `codes` pick, unless it has none.
#[inline]
fn post(parcels: &mut [Parcel], client: Vertex, codes: &[Code]) {
    // The fraction of the golden ratio, whose multiples spread evenly.
    let mix = |hash: u64, &code: &Code| {
        (hash.rotate_left(23) ^ u64::from(code)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    if !codes.is_empty() {
        let hash = (codes.iter().fold(0, mix) >> 32) as u32;
        let parcel = &mut parcels[((u64::from(hash) * parcels.len() as u64) >> 32) as usize];
        parcel.codes.extend_from_slice(codes);
        parcel.elements.push((client, hash, parcel.codes.len() as u32));
    }
}

/// The distances from each vertex's depth to its reach, if it has a depth.
fn tails(reach: &Reach) -> Vec<Range<f64>> {
    let pairs = reach.depths.iter().flatten().zip(reach.values());
    pairs.map(|(&depth, &reach)| depth.min(reach)..reach).collect()
}

/// For each radius, the clients that tell it apart, and last those that have one of `tails`.
fn pieces(reach: &Reach, tails: &[Range<f64>]) -> Vec<Vec<Piece>> {
    let all = || reach.problem.graph().vertices().filter(|&client| reach.weights[client] > 0.0);
    let split = |radius: u32, clients: &[Vertex]| -> Vec<Piece> {
        clients
            .chunks(PIECE)
            .map(|some| Piece { radius, clients: some.to_vec(), parts: Vec::new() })
            .collect()
    };
    let depth = |client: Vertex| {
        tails.get(client.index()).map_or(reach.values()[client], |tail| tail.start)
    };
    let mut clients: Vec<Vertex> = all().collect();
    let of_radius = |radius: u32| {
        clients.retain(|&client| depth(client) > f64::from(radius));
        (!clients.is_empty()).then(|| split(radius, &clients))
    };
    let with_tails: Vec<Vertex> =
        all().filter(|&client| depth(client) < reach.values()[client]).collect();
    (0..).map_while(of_radius).chain([split(TAIL, &with_tails)]).collect()
}

impl Piece {
    fn enter(&mut self, masks: &[SiteMask]) {
        let mut codes = Vec::new();
        let encode = |&client: &Vertex| {
            let (mask, before) = (masks[client], codes.len());
            for at in ones(nonzero_bytes(mask)) {
                codes.push((at << 8) as u16 | (mask[at / 8] >> (at % 8 * 8)) as u16 & 0xff);
            }
            (codes.len() - before) as u8
        };
        let counts = self.clients.iter().map(encode).collect();
        codes.shrink_to_fit();
        self.parts.push((counts, codes));
    }

    fn code_count(&self) -> usize {
        self.parts.iter().map(|(_, codes)| codes.len()).sum()
    }

    /// How many of its elements some site covers.
    fn covered(&self) -> usize {
        (0..self.clients.len()).filter(|&at| self.parts.iter().any(|part| part.0[at] > 0)).count()
    }

    /// Those elements, shared by their hash among `count` blocks.
    fn parcels(self, count: usize) -> Vec<Parcel> {
        let mut parcels = vec![Parcel { radius: self.radius, ..Parcel::default() }; count];
        let mut parts: Vec<(&[u8], &[u16])> =
            self.parts.iter().map(|(counts, codes)| (&counts[..], &codes[..])).collect();
        let mut row = Vec::new();
        for (at, &client) in self.clients.iter().enumerate() {
            row.clear();
            for (search, (counts, codes)) in parts.iter_mut().enumerate() {
                let first = ((search * size_of::<SiteMask>()) << 8) as Code;
                let own = codes.split_off(..usize::from(counts[at])).unwrap_or_default();
                row.extend(own.iter().map(|&code| first + Code::from(code)));
            }
            post(&mut parcels, client, &row);
        }
        parcels.iter_mut().for_each(|parcel| parcel.codes.shrink_to_fit());
        parcels
    }
}

/// A bit for each byte of `mask` that is not 0.
#[inline(always)]
fn nonzero_bytes(mask: SiteMask) -> u64 {
    const LOW: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    // The product gathers the top bit of each byte in the top byte.
    let of = |word: u64| {
        ((((word & LOW) + LOW) | word) & !LOW).wrapping_mul(0x0002_0408_1020_4081) >> 56
    };
    mask.into_iter().rev().fold(0, |bits, word| bits << 8 | of(word))
}

impl Block {
    /// Weights are rounded up to whole parts of 1 / `scale`, so that all sums of them are exact.
    fn merging(parcels: &[Parcel], weight: Weight, scale: f64) -> Self {
        let count = parcels.iter().map(|parcel| parcel.elements.len()).sum();
        let mut block = Self { members: Vec::with_capacity(count), ..Self::default() };
        let mut rows = HashMap::with_capacity(count.min(BLOCK));
        for parcel in parcels {
            let mut start = 0;
            for &(client, hash, end) in &parcel.elements {
                let codes =
                    &parcel.codes[std::mem::replace(&mut start, end) as usize..end as usize];
                let row = *rows.entry(Key(hash, codes)).or_insert_with(|| {
                    block.codes.extend_from_slice(codes);
                    block.ends.push(block.codes.len() as u32);
                    block.weights.push(0.0);
                    block.ends.len() as u32 - 1
                });
                block.weights[row as usize] += weight(client, parcel.radius);
                block.members.push(Member { client, radius: parcel.radius, row });
            }
        }
        block.weights.iter_mut().for_each(|weight| *weight = (*weight * scale).ceil() / scale);
        block.codes.shrink_to_fit();
        block
    }
}
