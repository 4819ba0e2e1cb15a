//! A sparse table of what each of some sites saves each client, for searches that need no graph.
//!
//! A client that no center reaches is charged its [`Reach`], so the table never overstates a
//! farness: a set's farness is at least the empty farness less each client's largest saving. Clients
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
use crate::strategy;
use crate::support::{memory, units};
pub use annealing::Annealer;
pub use reach::{FEW_PICKS, Reach, Span};
pub use rows::Rows;
pub use zones::Zones;

/// Stands for no row, site or slot.
pub const NONE: u32 = u32::MAX;
/// What making a table costs for each entry, in edge visits: hashing, merging and sorting it.
pub const ENTRY_WORK: u64 = 25;
/// Savings fill this many bits of the empty farness, which leaves a float room to add them exactly.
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
    pub empty_farness: f64,
}

impl Table {
    /// The table of `columns`, which `reach` made.
    ///
    /// Savings are rounded up to 2^-50 of the empty farness. All sums of them are then exact, so they
    /// can be added and taken back any number of times.
    pub fn new(reach: &Reach, columns: Vec<Column>) -> Self {
        let mut table = Self::without_rows(reach, columns);
        table.rows = Rows::transposing(&table.columns, table.weights.len());
        table
    }

    /// The same for as many of `columns` as have room once equal rows are merged, but at least the
    /// first that are `needed`.
    pub fn of_first(reach: &Reach, columns: Vec<Column>, needed: usize) -> Self {
        let (mut table, mut entries) = (Self::without_rows(reach, columns), 0);
        let fits = |column: &&Vec<Entry>| {
            entries += column.len();
            entries <= strategy::room(reach.problem)
        };
        let count = table.columns.iter().take_while(fits).count().max(needed);
        table.columns.truncate(count);
        table.sites.truncate(count);
        table.rows = Rows::transposing(&table.columns, table.weights.len());
        table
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
        let empty_farness = reach.empty_farness();
        let scale = units::scale(empty_farness, SAVING_BITS);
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
        Self { sites, rows: Rows::transposing(&[], 0), columns, weights, row_of, empty_farness }
    }

    /// Each row's largest saving from the `open` sites.
    pub fn savings(&self, open: &[u32]) -> Vec<f64> {
        let mut savings = vec![0.0f64; self.rows.count()];
        for &Entry { id, saving } in open.iter().flat_map(|&site| &self.columns[site as usize]) {
            savings[id as usize] = savings[id as usize].max(saving);
        }
        savings
    }

    /// How fast each row's slack should move: by its demand, and by how far its multiplier can go.
    /// Remote clients need multipliers thousands of times those of the others, and would lag behind.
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
