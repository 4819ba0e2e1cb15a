//! Keeps the profits of swaps in a [`Table`]. A row enters them only through sites that beat its
//! second-best open one, so a move recounts just the rows whose best two change.

use rand::RngExt;

use super::served::Served;
use super::{NONE, Table};
use crate::graph::Vertex;
use crate::metric::Entry;
use crate::problem::Rules;
use crate::search::interchange::{Book, Interchange, Searchable, Sums};
use crate::support::Rng;

/// What a row that changes costs beside its entries, in edge visits. Above this many rows a table
/// leaves the cache, and each row costs several misses.
const CACHED_ROW_WORK: u64 = 24;
const UNCACHED_ROW_WORK: u64 = 160;
const CACHED_ROWS: usize = 20_000;

impl Searchable for Table {
    fn sites(&self) -> &[Vertex] {
        &self.sites
    }

    fn value(&self, open: &[u32]) -> f64 {
        self.savings(open).iter().sum()
    }

    fn search(&self, open: &[u32]) -> Interchange<'_> {
        let (mut sums, mut work) = (Sums::new(self.sites.len(), open), 0);
        let mut book = BestTwo { table: self, served: Vec::new() };
        for row in 0..self.rows.count() {
            let (served, looked_at) = book.among_open(row, &sums, NONE);
            book.served.push(served);
            work += looked_at + book.count(row, 1.0, &mut sums);
        }
        Interchange::new(Rules::exactly(open.len(), self.sites.len()), sums, book, work)
    }

    fn rival(&self, site: u32, rng: &mut Rng) -> u32 {
        let column = &self.columns[site as usize];
        if column.is_empty() {
            return site;
        }
        // A column starts with the nearest clients and a row with the nearest sites.
        let mut early =
            |count: usize| ((count as f64 + 1.0).powf(rng.random()) as usize - 1).min(count - 1);
        let row = self.rows.get(column[early(column.len())].id as usize);
        row[early(row.len())].id
    }
}

struct BestTwo<'a> {
    table: &'a Table,
    served: Vec<Served>,
}

impl Book for BestTwo<'_> {
    fn add(&mut self, site: u32, sums: &mut Sums) -> u64 {
        let column = &self.table.columns[site as usize];
        let mut work = column.len() as u64;
        for &Entry { id, saving } in column {
            if let Some(served) = self.served[id as usize].with(site, saving) {
                work += self.serve(id as usize, served, sums);
            }
        }
        work
    }

    fn remove(&mut self, site: u32, sums: &mut Sums) -> u64 {
        let column = &self.table.columns[site as usize];
        let mut work = column.len() as u64;
        for row in column.iter().map(|entry| entry.id as usize) {
            if self.served[row].sites.contains(&site) {
                let (served, looked_at) = self.among_open(row, sums, site);
                work += looked_at + self.serve(row, served, sums);
            }
        }
        work
    }
}

impl BestTwo<'_> {
    /// The best two open sites of `row` other than `closing`, and the work done.
    fn among_open(&self, row: usize, sums: &Sums, closing: u32) -> (Served, u64) {
        Served::among(self.table.rows.get(row), |site| site != closing && sums.is_open(site))
    }

    fn serve(&mut self, row: usize, served: Served, sums: &mut Sums) -> u64 {
        let mut work =
            if self.served.len() > CACHED_ROWS { UNCACHED_ROW_WORK } else { CACHED_ROW_WORK };
        // A row with two equally good sites adds nothing to either's loss or extra.
        if served.savings == self.served[row].savings && served.savings[0] == served.savings[1] {
            self.served[row] = served;
            return work;
        }
        work += self.count(row, -1.0, sums);
        self.served[row] = served;
        work + self.count(row, 1.0, sums)
    }

    /// Adds `row`'s part of every sum, times `sign`. Returns the work done.
    fn count(&self, row: usize, sign: f64, sums: &mut Sums) -> u64 {
        let Served { savings: [first, second], sites: [best, _] } = self.served[row];
        let entries = self.table.rows.get(row);
        sums.value += sign * first;
        let mut better = 0;
        for &Entry { id, saving } in entries.iter().take_while(|entry| entry.saving > first) {
            sums.gains[id as usize] += sign * (saving - first);
            better += 1;
        }
        if first > second {
            let slot = sums.slot(best);
            slot.loss += sign * (first - second);
            for &Entry { id, saving } in entries.iter().take_while(|entry| entry.saving > second) {
                slot.extra[id as usize] +=
                    sign * (if saving < first { saving } else { first } - second);
                better += 1;
            }
        }
        better
    }
}
