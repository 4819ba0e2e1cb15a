//! Keeps the profits of swaps in [`RadiusTable`]. Only rows that at most one open site covers enter them.
//! The open sites of 64 rows are counted at once, one word for each binary digit.

use multiversion::multiversion;
use rand::RngExt;
use rayon::prelude::*;

use super::{Block, Code, RadiusTable, sites_of, split};
use crate::graph::Vertex;
use crate::graph::bits::ones;
use crate::problem::{Rules, State};
use crate::search::interchange::{Book, Sums};
use crate::search::table::{Interchange, Searchable};
use crate::support::Rng;

/// What a word of a column, a row that changes and each of its codes cost, in edge visits.
const WORD_WORK: u64 = 3;
const ROW_WORK: u64 = 24;
const CODE_WORK: u64 = 2;

/// How many open sites cover each of 64 rows, the lowest digit first.
#[derive(Clone, Copy, Default)]
struct Counts([u64; 8]);

impl Counts {
    /// Of `rows`, those that no site covers and those that one does.
    #[inline(always)]
    fn few(&self, rows: u64) -> [u64; 2] {
        let few = self.0[1..].iter().fold(rows, |rows, digit| rows & !digit);
        [few & !self.0[0], few & self.0[0]]
    }

    /// Adds one to each of `rows`, or takes one off.
    #[inline(always)]
    fn change(&mut self, mut rows: u64, is_up: bool) {
        for digit in &mut self.0 {
            *digit ^= rows;
            rows &= if is_up { !*digit } else { *digit };
        }
    }
}

impl Block {
    fn words(&self) -> usize {
        self.ends.len().div_ceil(64)
    }

    /// The rows that `site`, one of `count`, covers.
    fn column(&self, site: u32, count: usize) -> &[u64] {
        let words = self.words();
        let transposed = || {
            let (mut columns, mut word) = (vec![0; count * words], vec![0; count]);
            for at in 0..words {
                for row in 64 * at..self.ends.len().min(64 * at + 64) {
                    sites_of(self.row(row)).for_each(|site| word[site] |= 1 << (row % 64));
                }
                for (site, bits) in word.iter_mut().enumerate() {
                    columns[site * words + at] = std::mem::take(bits);
                }
            }
            columns
        };
        &self.columns.get_or_init(transposed)[site as usize * words..][..words]
    }
}

impl Searchable for RadiusTable {
    fn sites(&self) -> &[Vertex] {
        &self.sites
    }

    fn value(&self, open: &[u32]) -> f64 {
        let value = |block: &Block| -> f64 {
            let mut covered = vec![0; block.words()];
            for &site in open {
                let column = block.column(site, self.sites.len());
                covered.iter_mut().zip(column).for_each(|(covered, rows)| *covered |= rows);
            }
            let words = covered.into_iter().zip(block.weights.chunks(64));
            words.map(|(rows, weights)| ones(rows).map(|row| weights[row]).sum::<f64>()).sum()
        };
        // The sums are exact, so their order does not matter.
        self.blocks.par_iter().map(value).sum()
    }

    fn search(&self, open: &[u32]) -> Interchange<'_> {
        let (mut sums, mut work) = (Sums::new(8 * self.groups(), open), 0);
        // The places that fill the last group are no sites.
        let mut rules = Rules::exactly(open.len(), 8 * self.groups());
        (self.sites.len()..8 * self.groups())
            .for_each(|place| rules.decide(place as u32, State::Closed));
        let mut book = Counter { table: self, counts: Vec::new(), open: vec![0; self.groups()] };
        open.iter().for_each(|&site| book.flip(site));
        for block in &self.blocks {
            let mut counts = vec![Counts::default(); block.words()];
            for &site in open {
                let column = block.column(site, self.sites.len());
                counts.iter_mut().zip(column).for_each(|(counts, &rows)| counts.change(rows, true));
            }
            work += start(block, &counts, &book.open, &mut sums);
            book.counts.push(counts);
        }
        sums.value = self.value(open);
        Interchange::new(rules, sums, book, work)
    }

    fn rival(&self, site: u32, rng: &mut Rng) -> u32 {
        /// A row that few sites cover says more about `site`, so the shortest of this many counts.
        const DRAWS: usize = 3;
        let mut draw = || {
            let block = &self.blocks[rng.random_range(0..self.blocks.len())];
            let column = block.column(site, self.sites.len());
            let first = rng.random_range(0..column.len().max(1));
            let at = (first..column.len()).chain(0..first).find(|&at| column[at] != 0)?;
            let bit =
                ones(column[at]).nth(rng.random_range(0..column[at].count_ones() as usize))?;
            Some(block.row(64 * at + bit))
        };
        let Some(row) = (0..DRAWS).filter_map(|_| draw()).min_by_key(|row| row.len()) else {
            return site;
        };
        let sites: Vec<usize> = sites_of(row).collect();
        sites[rng.random_range(0..sites.len())] as u32
    }
}

struct Counter<'a> {
    table: &'a RadiusTable,
    /// For each block, the counts of its rows.
    counts: Vec<Vec<Counts>>,
    /// The open sites of each group.
    open: Vec<u8>,
}

impl Counter<'_> {
    fn flip(&mut self, site: u32) {
        self.open[site as usize / 8] ^= 1 << (site % 8);
    }

    /// Opens or closes `site`, which `self.open` lacks.
    fn change(&mut self, site: u32, opens: bool, sums: &mut Sums) -> u64 {
        let change = |(block, counts): (&Block, &mut Vec<Counts>)| {
            let column = block.column(site, self.table.sites.len());
            change(block, column, counts, &self.open, (site, opens), sums)
        };
        self.table.blocks.iter().zip(&mut self.counts).map(change).sum()
    }
}

impl Book for Counter<'_> {
    fn add(&mut self, site: u32, sums: &mut Sums) -> u64 {
        let work = self.change(site, true, sums);
        self.flip(site);
        work
    }

    fn remove(&mut self, site: u32, sums: &mut Sums) -> u64 {
        self.flip(site);
        self.change(site, false, sums)
    }
}

/// Enters the rows of `block` in blank `sums`. Returns the work done.
#[multiversion(targets("x86_64+avx+avx2"))]
fn start(block: &Block, counts: &[Counts], open: &[u8], sums: &mut Sums) -> u64 {
    let mut work = 0;
    for (at, counts) in counts.iter().enumerate() {
        let [none, one] = counts.few(u64::MAX >> (64 * at + 64).saturating_sub(block.ends.len()));
        for row in ones(none).map(|bit| 64 * at + bit) {
            work += add_to(&mut sums.gains, block.row(row), block.weights[row]);
        }
        for row in ones(one).map(|bit| 64 * at + bit) {
            work +=
                add_to_slot(sums, owner(block.row(row), open), block.row(row), block.weights[row]);
        }
    }
    work
}

/// Follows a site that opens or closes beside the `open` ones. Returns the work done.
#[multiversion(targets("x86_64+avx+avx2"))]
fn change(
    block: &Block,
    column: &[u64],
    counts: &mut [Counts],
    open: &[u8],
    (site, opens): (u32, bool),
    sums: &mut Sums,
) -> u64 {
    let (sign, mut work) = (if opens { 1.0 } else { -1.0 }, WORD_WORK * column.len() as u64);
    for (at, (&rows, counts)) in column.iter().zip(counts).enumerate() {
        let before = counts.few(rows);
        counts.change(rows, opens);
        let [alone, beside_one] = if opens { before } else { counts.few(rows) };
        for row in ones(alone).map(|bit| 64 * at + bit) {
            let (codes, amount) = (block.row(row), sign * block.weights[row]);
            sums.value += amount;
            add_to(&mut sums.gains, codes, -amount);
            work += add_to_slot(sums, site, codes, amount);
        }
        for row in ones(beside_one).map(|bit| 64 * at + bit) {
            let codes = block.row(row);
            work += add_to_slot(sums, owner(codes, open), codes, -sign * block.weights[row]);
        }
    }
    work
}

/// The one `open` site among `codes`.
#[inline(always)]
fn owner(codes: &[Code], open: &[u8]) -> u32 {
    let shared = |(group, bits): (usize, u8)| (group, bits & open[group]);
    let found = codes.iter().copied().map(split).map(shared).find(|&(_, bits)| bits != 0);
    found.map_or(0, |(group, bits)| 8 * group as u32 + bits.trailing_zeros())
}

#[inline(always)]
fn add_to_slot(sums: &mut Sums, site: u32, codes: &[Code], amount: f64) -> u64 {
    let slot = sums.slot(site);
    slot.loss += amount;
    add_to(&mut slot.extra, codes, amount)
}

/// Adds `amount` to the sum of each site in `codes`. Returns the work done.
#[inline(always)]
fn add_to(sums: &mut [f64], codes: &[Code], amount: f64) -> u64 {
    /// Each byte's bits as numbers.
    static BITS: [[f64; 8]; 256] = {
        let (mut all, mut at) = ([[0.0; 8]; 256], 0);
        while at < 8 * 256 {
            all[at / 8][at % 8] = ((at / 8) >> (at % 8) & 1) as f64;
            at += 1;
        }
        all
    };
    let groups = sums.as_chunks_mut::<8>().0;
    for (group, bits) in codes.iter().copied().map(split) {
        let (sums, bits) = (&mut groups[group], &BITS[usize::from(bits)]);
        *sums = std::array::from_fn(|at| sums[at] + amount * bits[at]);
    }
    ROW_WORK + CODE_WORK * codes.len() as u64
}
