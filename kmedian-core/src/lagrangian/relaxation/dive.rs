//! Rounds prices to a set a few sites at a time, and tunes them again in between.
//!
//! Where many sets nearly tie, the prices favour a blend of several. Each site that is settled
//! pushes the blend towards one of them, which no swap from another would have found.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rand::RngExt;

use crate::lagrangian::volume::{Choice, Volume};
use crate::search::table::{Annealer, Rows, Searchable, Table};
use crate::support::{Cost, Rng, Stop};

/// The steps after each choice, and their first size. The prices are nearly right already.
const STEPS: usize = 150;
const FIRST_STEP: f64 = 0.1;
/// Steps aim at least this share of a cell's savings below the bound.
const LEAST_AIM: f64 = 0.05;
/// A site that is picked this often is settled at once, and so is one in this many of those left.
const SURE_SHARE: f64 = 0.9;
const SETTLED_PART: usize = 10;
/// Shares are blurred by up to this, so that dives differ.
const BLUR: f64 = 0.2;
/// A dive frees about this many neighbouring centers. Fewer fall back where they were.
const FREED: usize = 30;
/// It gives up once each center has been freed about this often in vain.
const PATIENCE: usize = 12;

/// Dives in one table.
pub(super) struct Diver<'a> {
    pub table: &'a Table,
    pub paces: Vec<f64>,
    /// Rebates that suit the whole table.
    pub rebates: &'a [f64],
    /// The sites that may be chosen.
    pub sites: &'a [u32],
    pub work: u64,
}

impl Diver<'_> {
    /// Frees some centers of `best` and dives again, for about `work`. Returns the best set.
    pub fn improve(
        &mut self,
        mut best: Vec<u32>,
        work: u64,
        rng: &mut Rng,
        stop: Stop,
    ) -> Vec<u32> {
        let (mut value, end) = (self.table.value(&best), self.work + work);
        let mut dives_left = PATIENCE * best.len().div_ceil(FREED);
        while self.work < end && dives_left > 0 && !stop() {
            dives_left -= 1;
            let staying = self.staying(&best, rng);
            let Some(open) = self.dive(staying, best.len(), value, rng, stop) else { continue };
            let mut search = Annealer::new(self.table, &open);
            search.descend(self.sites, 2, stop);
            self.work += search.work;
            if search.value() > value {
                dives_left = PATIENCE * best.len().div_ceil(FREED);
            }
            if search.value() >= value {
                (value, best) = (search.value(), search.open());
            }
        }
        best
    }

    /// `open` without a random one and those that a walk from it through the table meets first.
    fn staying(&mut self, open: &[u32], rng: &mut Rng) -> Vec<u32> {
        let table = self.table;
        let (mut is_open, mut is_seen) =
            (vec![false; table.sites.len()], vec![false; table.sites.len()]);
        open.iter().for_each(|&site| is_open[site as usize] = true);
        let (mut queue, mut is_read) = (VecDeque::new(), vec![false; table.rows.count()]);
        let mut left = FREED.min(open.len());
        while left > 0 {
            let site =
                queue.pop_front().unwrap_or_else(|| open[rng.random_range(0..open.len())]) as usize;
            left -= usize::from(std::mem::take(&mut is_open[site]));
            let rows = table.columns[site].iter().map(|entry| entry.id as usize);
            for row in rows.filter(|&row| !std::mem::replace(&mut is_read[row], true)) {
                let sites = table.rows.get(row).iter().map(|entry| entry.id);
                queue.extend(
                    sites.filter(|&site| !std::mem::replace(&mut is_seen[site as usize], true)),
                );
                self.work += table.rows.get(row).len() as u64;
            }
        }
        open.iter().copied().filter(|&site| is_open[site as usize]).collect()
    }

    /// `open`, filled up to `count`, unless the prices show that it could not save more than `known`.
    fn dive(
        &mut self,
        mut open: Vec<u32>,
        count: usize,
        known: f64,
        rng: &mut Rng,
        stop: Stop,
    ) -> Option<Vec<u32>> {
        let table = self.table;
        let mut is_active = vec![false; table.sites.len()];
        self.sites.iter().for_each(|&site| is_active[site as usize] = true);
        let (mut rebates, mut rows): (_, Option<Rows>) = (self.rebates.to_vec(), None);
        while open.len() < count {
            open.iter().for_each(|&site| is_active[site as usize] = false);
            let (floors, picks) = (table.savings(&open), count - open.len());
            let mut active: Vec<u32> =
                self.sites.iter().copied().filter(|&site| is_active[site as usize]).collect();
            let before = rows.as_ref().unwrap_or(&table.rows);
            self.work += 2 * before.size() as u64 + 1;
            if active.len() < picks || stop() {
                return None;
            }
            let rows =
                rows.insert(before.filtered(|row, entry| {
                    is_active[entry.id as usize] && entry.saving > floors[row]
                }));
            let choice = Choice {
                rows,
                weights: &self.paces,
                floors: &floors,
                site_count: is_active.len(),
                active: &active,
                picks,
            };
            let mut volume = Volume::new(choice, rebates, FIRST_STEP);
            for _ in (0..STEPS).take_while(|_| !stop()) {
                volume.advance(known.min(volume.best.most - LEAST_AIM * known / count as f64));
            }
            let Volume { best, shares, work, .. } = volume;
            self.work += work;
            if best.most <= known {
                return None;
            }
            rebates = best.rebates;
            active.sort_by_cached_key(|&site| {
                Reverse(Cost::new(shares[site as usize] * (1.0 + BLUR * rng.random::<f64>())))
            });
            let sure =
                active.iter().take_while(|&&site| shares[site as usize] > SURE_SHARE).count();
            open.extend(&active[..sure.max(picks / SETTLED_PART).clamp(1, picks)]);
        }
        Some(open)
    }
}
