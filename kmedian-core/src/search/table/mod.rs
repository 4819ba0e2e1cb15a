//! A sparse table of what each of some sites saves each client, for searches that need no graph.
//!
//! A client that no center reaches is charged its [`Reach`], so the table never overstates a
//! farness: a set's farness is at least the ceiling less each client's largest saving. Clients
//! whose savings agree at every site share a row.

mod annealing;
mod reach;
mod rows;
mod served;
mod swaps;
mod zones;

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

pub use super::interchange::{Interchange, Move, Searchable};
use crate::graph::Vertex;
use crate::metric::{Column, Entry};
use crate::problem::Problem;
use crate::support::{Stop, memory, units};
pub use annealing::Annealer;
pub use reach::{Reach, Span};
pub use rows::Rows;
pub use zones::Zones;

/// Stands for no row, site or slot.
pub const NONE: u32 = u32::MAX;
/// What making a table costs for each entry, in edge visits: hashing, merging and sorting it.
pub const ENTRY_WORK: u64 = 25;
/// The bytes for each entry: by site, by row, in the columns that it is made from or the rows that a
/// search narrows it to, and a margin.
const ENTRY_BYTES: usize = 4 * size_of::<Entry>();
/// A table of every distance has at most this many entries, and its searches take about a second.
const WHOLE_ENTRIES: usize = 4_000_000;
const WHOLE_WORK: u64 = 2_000_000_000;
/// Savings fill this many bits of the ceiling, which leaves a float room to add them exactly.
pub(crate) const SAVING_BITS: i32 = 50;

/// Savings, already multiplied by demand, both by row and by site.
pub struct Table {
    /// The vertex of each site.
    pub sites: Vec<Vertex>,
    /// For each site, the rows that it saves anything.
    pub columns: Vec<Vec<Entry>>,
    /// The same entries by row.
    pub rows: Rows,
    /// Each row's demand.
    pub weights: Vec<f64>,
    /// Each vertex's row, or [`NONE`] if no site saves it anything.
    pub row_of: Vec<u32>,
    /// The farness that the table charges without any of its sites.
    pub ceiling: f64,
}

impl Table {
    /// The most entries that a table for `problem` may have.
    pub fn room(problem: Problem) -> usize {
        problem.memory() / ENTRY_BYTES
    }

    /// Whether a table of every distance of `problem` is small and quick to make.
    pub fn can_be_whole(problem: Problem) -> bool {
        // Each site takes a whole search, however few the clients are.
        let work = problem.free_sites().count() as u64 * problem.metric().search_work();
        problem.pair_count() <= WHOLE_ENTRIES
            && (work <= WHOLE_WORK || problem.graph().vertex_count().pow(2) <= WHOLE_ENTRIES)
    }

    /// The table of `columns`, which `reach` made.
    ///
    /// Savings are rounded up to 2^-50 of the ceiling. All sums of them are then exact, so they
    /// can be added and taken back any number of times.
    pub fn new(reach: &Reach, columns: Vec<Column>) -> Self {
        let mut table = Self::without_rows(reach, columns);
        table.rows = Rows::transposing(&table.columns, table.weights.len());
        table
    }

    /// The same, unless it has no [room](Table::room) even once equal rows are merged, or is stopped.
    pub fn if_fitting(reach: &Reach, columns: Vec<Column>, stop: Stop) -> Option<Self> {
        let mut table = Self::without_rows(reach, columns);
        let entries: usize = table.columns.iter().map(Vec::len).sum();
        if entries > Self::room(reach.problem) || stop() {
            return None;
        }
        table.rows = Rows::transposing(&table.columns, table.weights.len());
        Some(table)
    }

    fn without_rows(reach: &Reach, columns: Vec<Column>) -> Self {
        let Merged { row_of, leads, weights } = match &reach.zones {
            None => Merged::by_savings(reach, &columns),
            Some(zones) => Merged {
                row_of: zones.of_client.clone(),
                leads: (0..zones.weights.len() as u32).collect(),
                weights: zones.weights.clone(),
            },
        };
        // A zone's savings have their weights already.
        let factor = |weight: &f64| if reach.zones.is_some() { 1.0 } else { *weight };
        let ceiling = reach.ceiling();
        let scale = units::scale(ceiling, SAVING_BITS);
        let merge = |Column { site, mut entries, .. }| {
            entries.retain_mut(|entry| {
                entry.id = leads[entry.id as usize];
                weights
                    .get(entry.id as usize)
                    .map(|weight| {
                        entry.saving = (entry.saving * factor(weight) * scale).ceil() / scale
                    })
                    .is_some()
            });
            entries.shrink_to_fit();
            (site, entries)
        };
        let (sites, columns): (Vec<_>, Vec<_>) = columns.into_par_iter().map(merge).unzip();
        Self { sites, rows: Rows::transposing(&[], 0), columns, weights, row_of, ceiling }
    }

    /// Each row's largest saving from the `open` sites.
    pub fn savings(&self, open: &[u32]) -> Vec<f64> {
        let mut savings = vec![0.0f64; self.rows.count()];
        for &Entry { id, saving } in open.iter().flat_map(|&site| &self.columns[site as usize]) {
            savings[id as usize] = savings[id as usize].max(saving);
        }
        savings
    }

    /// How fast each row's rebate should move: by its demand, and by how far its price can go.
    /// Remote clients need prices thousands of times those of the others, and would lag behind.
    pub fn paces(&self) -> Vec<f64> {
        let pace = |(row, &weight): (usize, &f64)| match self.rows.get(row).first() {
            Some(best) => {
                // The power of three quarters does better than 1 and than a half. Roots round alike everywhere.
                let root = (best.saving / weight).sqrt();
                weight * root * root.sqrt()
            }
            None => 0.0,
        };
        self.weights.iter().enumerate().map(pace).collect()
    }

    /// Each row's rebate at `prices`: demand times the way from price to reach.
    pub fn rebates(&self, reach: &Reach, prices: &[f64]) -> Vec<f64> {
        let mut rebates = vec![0.0; self.rows.count()];
        for (client, &row) in self.row_of.iter().enumerate().filter(|&(_, &row)| row != NONE) {
            rebates[row as usize] +=
                reach.weights[client] * (reach.values()[client] - prices[client]).max(0.0);
        }
        rebates
    }

    /// The prices that `rebates` stand for. A client without demand has none.
    pub fn prices(&self, reach: &Reach, rebates: &[f64]) -> Vec<f64> {
        let price = |(client, &row): (usize, &u32)| match row {
            _ if reach.weights[client] == 0.0 => 0.0,
            NONE => reach.values()[client],
            row => (reach.values()[client] - rebates[row as usize] / self.weights[row as usize])
                .max(0.0),
        };
        self.row_of.iter().enumerate().map(price).collect()
    }
}

/// Which clients share a row.
struct Merged {
    row_of: Vec<u32>,
    /// The row of each number in a column that speaks for one, or else [`NONE`].
    leads: Vec<u32>,
    weights: Vec<f64>,
}

impl Merged {
    /// Clients whose savings agree at every site.
    fn by_savings(reach: &Reach, columns: &[Column]) -> Self {
        let mut prints = memory::filled(reach.weights.len(), 0u128);
        for column in columns {
            for &Entry { id, saving } in &column.entries {
                prints[id as usize] =
                    prints[id as usize].wrapping_add(fingerprint(column.site, saving));
            }
        }
        let (mut rows, mut weights) = (HashMap::new(), Vec::new());
        let mut row_of = vec![NONE; prints.len()];
        // The first client of each row speaks for it.
        let mut leads = row_of.clone();
        for (client, print) in prints.into_iter().enumerate().filter(|&(_, print)| print != 0) {
            row_of[client] = *rows.entry(print).or_insert_with(|| {
                leads[client] = weights.len() as u32;
                weights.push(0.0);
                leads[client]
            });
            weights[row_of[client] as usize] += reach.weights[client];
        }

        Self { row_of, leads, weights }
    }
}

/// 128 well-mixed bits, so that sums of them tell any two rows apart.
#[inline]
fn fingerprint(site: Vertex, saving: f64) -> u128 {
    // The fraction of the golden ratio, whose multiples spread evenly.
    const ODD: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;
    let mix = |bits: u128| (bits ^ bits >> 61).wrapping_mul(ODD);
    let bits = mix(mix(u128::from(site.0) << 96 | u128::from(saving.to_bits()) << 8 | 1));
    bits ^ bits >> 67
}
