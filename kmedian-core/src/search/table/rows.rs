//! The entries of a table, row by row.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::metric::Entry;
use crate::problem::{Rules, State};
use crate::support::{Cost, memory};

/// Rows per parallel task: enough to hide its start.
const TASK_ROWS: usize = 1024;

/// For each row, the sites that save it anything, the largest saving first.
pub struct Rows {
    starts: Vec<usize>,
    entries: Vec<Entry>,
}

impl Rows {
    /// The number of rows.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of entries in all rows.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// One row.
    #[inline]
    pub fn get(&self, row: usize) -> &[Entry] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    /// The largest saving in one row.
    #[inline]
    pub fn top(&self, row: usize) -> f64 {
        self.get(row).first().map_or(0.0, |entry| entry.saving)
    }

    /// What the free sites of `rules` save beyond the open ones. They are numbered in their order.
    pub fn residual(&self, rules: &Rules) -> Residual {
        let (states, mut numbers) = (rules.states(), vec![0; rules.states().len()]);
        rules
            .sites(State::Free)
            .zip(0..)
            .for_each(|(site, number)| numbers[site as usize] = number);
        let rows = Self { starts: vec![0], entries: Vec::new() };
        let mut residual = Residual { rows, origins: Vec::new(), saved: 0.0, work: 1 };
        for row in 0..self.count() {
            let (all, Self { starts, entries }) = (self.get(row), &mut residual.rows);
            let is_open = |entry: &Entry| states[entry.id as usize] == State::Open;
            let end = all.iter().position(is_open).unwrap_or(all.len());
            let saved = all.get(end).map_or(0.0, |entry| entry.saving);
            let better = all[..end]
                .iter()
                .filter(|entry| states[entry.id as usize] == State::Free && entry.saving > saved);
            entries.extend(better.map(|entry| Entry {
                id: numbers[entry.id as usize],
                saving: entry.saving - saved,
            }));
            if starts.last() != Some(&entries.len()) {
                starts.push(entries.len());
                residual.origins.push((row, saved));
            }
            (residual.saved, residual.work) =
                (residual.saved + saved, residual.work + 8 + 3 * end as u64);
        }
        residual.rows.entries.shrink_to_fit();
        residual
    }

    /// The same entries by site, of which there are `count`.
    pub(crate) fn columns(&self, count: usize) -> Vec<Vec<Entry>> {
        let mut sizes = vec![0; count];
        self.entries.iter().for_each(|entry| sizes[entry.id as usize] += 1);
        let mut columns: Vec<Vec<Entry>> = sizes.into_iter().map(Vec::with_capacity).collect();
        for row in 0..self.count() {
            self.get(row).iter().for_each(|entry| {
                columns[entry.id as usize].push(Entry { id: row as u32, ..*entry })
            });
        }
        columns
    }

    /// So many rows from their `columns`.
    pub(crate) fn transposing(columns: &[Vec<Entry>], count: usize) -> Self {
        let mut starts = vec![0; count + 1];
        columns.iter().flatten().for_each(|entry| starts[entry.id as usize + 1] += 1);
        (0..count).for_each(|row| starts[row + 1] += starts[row]);
        let (mut entries, mut cursors) =
            (memory::filled(starts[count], Entry::default()), starts.clone());
        for (column, site) in columns.iter().zip(0..) {
            for &Entry { id, saving } in column {
                entries[cursors[id as usize]] = Entry { id: site, saving };
                cursors[id as usize] += 1;
            }
        }
        let mut rest = &mut entries[..];
        let lists: Vec<&mut [Entry]> =
            starts.windows(2).filter_map(|pair| rest.split_off_mut(..pair[1] - pair[0])).collect();
        lists
            .into_par_iter()
            .with_min_len(TASK_ROWS)
            .for_each(|list| list.sort_unstable_by_key(|entry| Reverse(Cost::new(entry.saving))));
        Self { starts, entries }
    }
}

/// The answer of [`Rows::residual`].
pub struct Residual {
    /// The rows that a free site could still save anything.
    pub rows: Rows,
    /// Each one's old number, and what the open sites save it.
    origins: Vec<(usize, f64)>,
    /// What they save all rows.
    pub saved: f64,
    /// The work done.
    pub work: u64,
}

impl Residual {
    /// Those of `values`, one for each old row, that belong to its rows.
    pub fn kept(&self, values: &[f64]) -> Vec<f64> {
        self.origins.iter().map(|&(row, _)| values[row]).collect()
    }

    /// The same for amounts of savings, which count from what the open sites save.
    pub fn slacks(&self, slacks: &[f64]) -> Vec<f64> {
        self.origins.iter().map(|&(row, saved)| (slacks[row] - saved).max(0.0)).collect()
    }
}
