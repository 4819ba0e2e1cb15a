//! The classic reductions of set cover (Garfinkel and Nemhauser, 1972): take a row's only site, drop a
//! site whose rows another covers too, and drop a row that is covered whenever another is. A sweep
//! compares each row and each site with those that share its rarest member.

use std::cmp::Reverse;

/// What is left to cover. Its sites are numbered from 0, and `names` has the numbers that they began with.
#[derive(Clone)]
pub(super) struct Instance {
    /// The sites of each row.
    pub rows: Vec<Vec<u32>>,
    pub multipliers: Vec<f64>,
    pub names: Vec<u32>,
    /// The names of the sites that are in the cover already.
    pub taken: Vec<u32>,
}

/// Whether the ascending `part` lies within the ascending `whole`.
fn is_within(part: &[u32], whole: &[u32]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|item| rest.find(|&other| other >= item) == Some(item))
}

impl Instance {
    pub fn size(&self) -> u64 {
        (self.names.len() + self.rows.iter().map(Vec::len).sum::<usize>()) as u64
    }

    /// The ascending rows of each site.
    pub fn columns(&self) -> Vec<Vec<u32>> {
        let mut columns = vec![Vec::new(); self.names.len()];
        for (row, sites) in (0..).zip(&self.rows) {
            sites.iter().for_each(|&site| columns[site as usize].push(row));
        }
        columns
    }

    /// Keeps the rows that are not `is_gone`.
    fn drop_rows(&mut self, is_gone: &[bool]) {
        let (mut rows, mut multipliers) = (is_gone.iter(), is_gone.iter());
        self.rows.retain(|_| rows.next() == Some(&false));
        self.multipliers.retain(|_| multipliers.next() == Some(&false));
    }

    /// Takes the sites that are marked. They stay in no row.
    pub fn take(&mut self, is_taken: &[bool]) {
        let taken = self.names.iter().zip(is_taken).filter(|(_, is_taken)| **is_taken);
        self.taken.extend(taken.map(|(name, _)| name));
        let is_covered = |sites: &Vec<u32>| sites.iter().any(|&site| is_taken[site as usize]);
        self.drop_rows(&self.rows.iter().map(is_covered).collect::<Vec<_>>());
    }

    /// Simplifies it until nothing changes. Returns false if `most` sites plainly cannot do.
    pub fn reduce(&mut self, most: usize) -> bool {
        loop {
            let is_short = self.taken.len() + usize::from(!self.rows.is_empty()) > most;
            if is_short || self.rows.iter().any(Vec::is_empty) {
                return false;
            }
            let before = self.rows.len();
            self.drop_dominated_sites();
            let mut is_needed = vec![false; self.names.len()];
            for sites in self.rows.iter().filter(|sites| sites.len() == 1) {
                is_needed[sites[0] as usize] = true;
            }
            self.take(&is_needed);
            self.drop_dominated_rows();
            if self.rows.len() == before {
                return true;
            }
        }
    }

    /// Drops each site whose rows another covers too, and leaves the rows ascending.
    fn drop_dominated_sites(&mut self) {
        let columns = self.columns();
        let mut order: Vec<usize> = (0..columns.len()).collect();
        order.sort_by_key(|&site| Reverse(columns[site].len()));
        self.rows.iter_mut().for_each(Vec::clear);
        // Each kept site has a summary of its rows, which settles most comparisons.
        let mut kept: Vec<(usize, u128)> = Vec::new();
        for site in order {
            let column = &columns[site];
            let lists = column.iter().map(|&row| &self.rows[row as usize]);
            let Some(rivals) = lists.min_by_key(|sites| sites.len()) else { break };
            let bits = column.iter().fold(0, |bits, row| bits | 1 << (row % u128::BITS));
            let mut rivals = rivals.iter().map(|&rival| kept[rival as usize]);
            if !rivals.any(|(rival, own)| bits & !own == 0 && is_within(column, &columns[rival])) {
                column.iter().for_each(|&row| self.rows[row as usize].push(kept.len() as u32));
                kept.push((site, bits));
            }
        }
        self.names = kept.into_iter().map(|(site, _)| self.names[site]).collect();
    }

    /// Drops each row that is covered whenever another is, which gets its multiplier.
    fn drop_dominated_rows(&mut self) {
        let (columns, mut is_gone) = (self.columns(), vec![false; self.rows.len()]);
        for (row, sites) in self.rows.iter().enumerate() {
            let lists = sites.iter().map(|&site| &columns[site as usize]);
            let Some(others) = lists.min_by_key(|rows| rows.len()).filter(|_| !is_gone[row]) else {
                continue;
            };
            for other in others.iter().map(|&other| other as usize) {
                if other != row && !is_gone[other] && is_within(sites, &self.rows[other]) {
                    is_gone[other] = true;
                    self.multipliers[row] += self.multipliers[other];
                }
            }
        }
        self.drop_rows(&is_gone);
    }
}
