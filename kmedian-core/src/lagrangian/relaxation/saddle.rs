//! Tunes rebates on a table by restarted primal-dual steps (Hamedani and Aybat, 2021).
//!
//! Each site is open by a share, which rises while its gain is high. Each row's rebate moves towards
//! the saving at which the shares of its better sites add up to 1. On a large table this takes far
//! fewer steps than the volume algorithm.

use rayon::prelude::*;

use crate::lagrangian::shares::{self, FIRST_STEP};
use crate::search::table::Table;

/// A round takes this many steps, and the next starts from their mean.
const STEPS: usize = 20;
/// A step of size 1 moves a rebate by up to this share of its row's best saving.
const PACE: f64 = 0.25;
/// A parallel task takes about this many entries, which hide its start. Each has its own gains to
/// add up, so there are no more tasks than this.
const TASK_ENTRIES: usize = 100_000;
const MAX_TASKS: usize = 16;
/// What a row and each entry that it looks at cost in a step, in edge visits.
const ROW_WORK: u64 = 20;
const ENTRY_WORK: u64 = 3;

/// A search for rebates in progress.
pub(super) struct Saddle<'a> {
    table: &'a Table,
    picks: usize,
    pub rebates: Vec<f64>,
    pub shares: Vec<f64>,
    pub gains: Vec<f64>,
    /// The least gain among the sites that the rebates pick.
    pub threshold: f64,
    /// The most that any choice saves.
    pub most: f64,
    step: f64,
    pub work: u64,
}

impl<'a> Saddle<'a> {
    pub fn new(table: &'a Table, rebates: Vec<f64>, shares: &[f64], picks: usize) -> Self {
        let shares = shares::nearest(shares, picks);
        let (gains, threshold, most) = Default::default();
        let mut saddle = Self {
            table,
            picks,
            rebates,
            shares,
            gains,
            threshold,
            most,
            step: FIRST_STEP,
            work: 0,
        };
        saddle.move_rebates(0.0);
        saddle
    }

    /// One round of steps.
    pub fn advance(&mut self) {
        let whole = self.table.ceiling / self.picks as f64;
        let unit = if self.threshold > 0.0 { self.threshold } else { whole.max(f64::MIN_POSITIVE) };
        let (mut rebates, mut sums) = (vec![0.0; self.rebates.len()], vec![0.0; self.shares.len()]);
        let add = |means: &mut [f64], values: &[f64]| {
            means.iter_mut().zip(values).for_each(|(mean, value)| *mean += value / STEPS as f64)
        };
        let mut earlier = self.gains.clone();
        for _ in 0..STEPS {
            let ahead = self.gains.iter().zip(&earlier).map(|(new, old)| (2.0 * new - old) / unit);
            let wanted: Vec<f64> = self
                .shares
                .iter()
                .zip(ahead)
                .map(|(share, gain)| share + self.step * gain)
                .collect();
            let before = std::mem::replace(&mut self.shares, shares::nearest(&wanted, self.picks));
            earlier.clone_from(&self.gains);
            let moved = self.move_rebates(self.step * PACE) / PACE;
            self.step = shares::next_step(
                self.step,
                [&before, &self.shares],
                [&earlier, &self.gains],
                moved,
                unit,
            );
            add(&mut rebates, &self.rebates);
            add(&mut sums, &self.shares);
        }
        (self.rebates, self.shares) = (rebates, sums);
        self.move_rebates(0.0);
    }

    /// Moves each rebate by up to `rate` times its row's best saving, and takes the gains. Returns
    /// the sum of the squared moves, each over that saving.
    fn move_rebates(&mut self, rate: f64) -> f64 {
        let (rows, shares) = (&self.table.rows, &self.shares);
        let block = rows.count().div_ceil((rows.size() / TASK_ENTRIES).clamp(1, MAX_TASKS)).max(1);
        let task = |(index, rebates): (usize, &mut [f64])| {
            let (mut gains, mut moved, mut work) = (vec![0.0; shares.len()], 0.0, 0);
            for (row, rebate) in (index * block..).zip(rebates.iter_mut()) {
                let entries = rows.get(row);
                let top = entries.first().map_or(0.0, |entry| entry.saving);
                // Each site that saves more than the rebate pushes it up by its share, and 1 pulls it down.
                let (mut wanted, mut below, mut count) = (*rebate - rate * top, top, 0);
                for entry in entries {
                    if entry.saving <= wanted {
                        break;
                    }
                    wanted += rate * top * shares[entry.id as usize];
                    (below, count) = (entry.saving, count + 1);
                }
                let new = wanted.min(below).max(0.0);
                entries[..count]
                    .iter()
                    .for_each(|entry| gains[entry.id as usize] += entry.saving - new);
                moved += (new - *rebate).powi(2) / top.max(f64::MIN_POSITIVE);
                (*rebate, work) = (new, work + ROW_WORK + ENTRY_WORK * count as u64);
            }
            (gains, rebates.iter().sum::<f64>(), moved, work)
        };
        let parts: Vec<_> = self.rebates.par_chunks_mut(block).enumerate().map(task).collect();
        (self.gains, self.most) = (vec![0.0; shares.len()], 0.0);
        let mut moved = 0.0;
        for (gains, rebates, part, work) in parts {
            self.gains.iter_mut().zip(gains).for_each(|(sum, gain)| *sum += gain);
            (self.most, moved, self.work) = (self.most + rebates, moved + part, self.work + work);
        }
        let mut gains = self.gains.clone();
        let (higher, last, _) = gains.select_nth_unstable_by(self.picks - 1, |a, b| b.total_cmp(a));
        (self.threshold, self.most) = (*last, self.most + higher.iter().sum::<f64>() + *last);
        moved
    }
}
