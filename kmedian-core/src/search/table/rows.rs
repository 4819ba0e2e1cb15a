//! The entries of a table, row by row.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::metric::Entry;
use crate::support::{Cost, memory};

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

    /// The same rows with only the entries that `keep` accepts for a row.
    pub fn filtered(&self, keep: impl Fn(usize, Entry) -> bool) -> Self {
        let mut rows = Self { starts: vec![0], entries: Vec::new() };
        for row in 0..self.count() {
            rows.entries.extend(self.get(row).iter().filter(|&&entry| keep(row, entry)));
            rows.starts.push(rows.entries.len());
        }
        rows
    }

    pub(super) fn transposing(columns: &[Vec<Entry>], count: usize) -> Self {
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
            .for_each(|list| list.sort_unstable_by_key(|entry| Reverse(Cost::new(entry.saving))));
        Self { starts, entries }
    }
}
