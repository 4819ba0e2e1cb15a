//! The volume algorithm (Barahona and Anbil, 2000) on the rows of a table.
//!
//! Give each row a rebate. No set saves more than all rebates plus the largest gains, where a
//! site's gain is what it saves beyond the rebates. The rebates move against a running average of
//! that bound's slopes, and only steps that lower it are kept.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::search::table::Rows;
use crate::support::Cost;

/// The weight of the newest slope in the average. More makes the direction zigzag, and less makes
/// it lag. The first slopes get more.
const BLEND: f64 = 0.025;
/// The step shrinks after this many failures, by this factor: the values of Barahona and Anbil.
const PATIENCE: usize = 20;
const SHRINK: f64 = 0.66;
/// It grows by this factor after a success with the wind behind it, a little faster than theirs.
const GROW: f64 = 1.15;
/// Below the least step nothing moves, and above the greatest a step overshoots its target.
const LEAST_STEP: f64 = 1e-4;
const GREATEST_STEP: f64 = 2.0;
/// A parallel task takes about this many entries, which hide its start. Each has its own gains to
/// add up, so there are no more tasks than this.
const TASK_ENTRIES: usize = 300_000;
const MAX_TASKS: usize = 16;
/// What a row costs in each step beside its entries, in edge visits: two loops that end unpredictably.
const ROW_WORK: u64 = 20;

/// The choice of `picks` of the `active` sites.
pub(crate) struct Choice<'a> {
    pub rows: &'a Rows,
    pub weights: &'a [f64],
    /// What each row saves anyway, through sites that are chosen already.
    pub floors: &'a [f64],
    pub site_count: usize,
    pub active: &'a [u32],
    pub picks: usize,
}

/// Rebates, and what follows from them.
#[derive(Clone)]
pub(crate) struct Point {
    pub rebates: Vec<f64>,
    pub gains: Vec<f64>,
    /// The active sites, the `picks` of highest gain first.
    pub order: Vec<u32>,
    /// The most that any choice saves.
    pub most: f64,
}

/// A descent in progress.
pub(crate) struct Volume<'a> {
    choice: Choice<'a>,
    pub best: Point,
    /// How often each site has been among the picks lately, from 0 to 1.
    pub shares: Vec<f64>,
    pub step: f64,
    pub work: u64,
    direction: Vec<f64>,
    norm: f64,
    failures: usize,
    steps: usize,
    /// Rows per parallel task. It does not depend on the thread count, so neither do the sums.
    block: usize,
}

impl<'a> Volume<'a> {
    pub fn new(choice: Choice<'a>, rebates: Vec<f64>, step: f64) -> Self {
        let (rows, sites) = (choice.rows.count(), choice.site_count);
        let mut volume = Self {
            best: Point {
                rebates,
                gains: Vec::new(),
                order: choice.active.to_vec(),
                most: f64::INFINITY,
            },
            shares: vec![0.0; sites],
            step,
            work: 0,
            direction: vec![0.0; rows],
            norm: 0.0,
            failures: 0,
            steps: 0,
            block: rows.div_ceil((choice.rows.size() / TASK_ENTRIES).clamp(1, MAX_TASKS)).max(1),
            choice,
        };
        volume.best = volume.try_step(0.0);
        volume.blend(&volume.best.clone(), 1.0);
        volume
    }

    /// Takes one step, aiming at a bound of `target`.
    pub fn advance(&mut self, target: f64) {
        let length = if self.norm > 0.0 {
            self.step * (self.best.most - target).max(0.0) / self.norm
        } else {
            0.0
        };
        let point = self.try_step(length);
        let is_better = point.most < self.best.most;
        self.steps += 1;
        let agreement = self.blend(&point, BLEND.max(2.0 / (self.steps + 4) as f64));
        if is_better {
            (self.best, self.failures) = (point, 0);
            self.step = (self.step * if agreement > 0.0 { GROW } else { 1.0 }).min(GREATEST_STEP);
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(PATIENCE) {
                self.step = (self.step * SHRINK).max(LEAST_STEP);
            }
        }
    }

    fn try_step(&mut self, length: f64) -> Point {
        let Choice { rows, weights, floors, site_count, picks, .. } = self.choice;
        let mut rebates = self.best.rebates.clone();
        let task = |(index, rebates): (usize, &mut [f64])| {
            let (mut gains, mut work) = (vec![0.0; site_count], 0);
            for (row, rebate) in (index * self.block..).zip(rebates.iter_mut()) {
                let entries = rows.get(row);
                let top = entries.first().map_or(0.0, |entry| entry.saving);
                *rebate = (*rebate - length * weights[row] * self.direction[row])
                    .min(top)
                    .max(floors[row]);
                for entry in entries.iter().take_while(|entry| entry.saving > *rebate) {
                    gains[entry.id as usize] += entry.saving - *rebate;
                    work += 2;
                }
            }
            (gains, rebates.iter().sum::<f64>(), work)
        };
        let parts: Vec<(Vec<f64>, f64, u64)> =
            rebates.par_chunks_mut(self.block).enumerate().map(task).collect();
        let (mut gains, mut most) = (vec![0.0; site_count], 0.0);
        for (part, rebates, work) in parts {
            gains.iter_mut().zip(part).for_each(|(gain, part)| *gain += part);
            most += rebates;
            self.work += work + site_count as u64;
        }
        self.work += ROW_WORK * rows.count() as u64;
        let mut order = self.best.order.clone();
        order.select_nth_unstable_by_key(picks - 1, |&site| {
            (Reverse(Cost::new(gains[site as usize])), site)
        });
        most += order[..picks].iter().map(|&site| gains[site as usize]).sum::<f64>();
        Point { rebates, gains, order, most }
    }

    /// Blends the slope at `point` into the direction. Returns how well the two agreed.
    fn blend(&mut self, point: &Point, weight: f64) -> f64 {
        let Choice { rows, weights, floors, site_count, picks, .. } = self.choice;
        let mut picked = vec![0u8; site_count];
        point.order[..picks].iter().for_each(|&site| picked[site as usize] = 1);
        self.shares
            .iter_mut()
            .zip(&picked)
            .for_each(|(share, &picked)| *share += weight * (f64::from(picked) - *share));
        let task = |(index, direction): (usize, &mut [f64])| {
            let (mut agreement, mut norm) = (0.0, 0.0);
            for (row, direction) in (index * self.block..).zip(direction) {
                let rebate = point.rebates[row];
                let serving = rows.get(row).iter().take_while(|entry| entry.saving > rebate);
                let slope = 1.0
                    - f64::from(
                        serving.map(|entry| u32::from(picked[entry.id as usize])).sum::<u32>(),
                    );
                // A rebate at its floor cannot follow the direction down.
                let is_held = |direction: f64| rebate <= floors[row] && direction > 0.0;
                agreement +=
                    if is_held(*direction) { 0.0 } else { weights[row] * slope * *direction };
                *direction += weight * (slope - *direction);
                norm +=
                    if is_held(*direction) { 0.0 } else { weights[row] * *direction * *direction };
            }
            (agreement, norm)
        };
        let parts: Vec<(f64, f64)> =
            self.direction.par_chunks_mut(self.block).enumerate().map(task).collect();
        self.norm = parts.iter().map(|part| part.1).sum();
        parts.iter().map(|part| part.0).sum()
    }
}
