//! The volume algorithm (Barahona and Anbil, 2000) on a table of distances.
//!
//! ```text
//! v <- best v - step (most - target) direction / |direction|^2
//! ```
//!
//! The direction is a running mean of the subgradients, and only steps that lower the bound are kept.
//! The same mean of the chosen sets gives the openings. A step is one pass over the entries above
//! the slacks, and one over the columns of the chosen sites.

use rayon::prelude::*;

use super::{Iterate, Solution, each_row};
use crate::metric::Entry;
use crate::problem::{Choice, Rules, State};
use crate::search::table::Rows;
use crate::support::Stop;

/// The weight of the newest subgradient in the mean. More makes the direction zigzag, and less makes
/// it lag. The first ones get more.
const BLEND: f64 = 0.025;
/// The step shrinks after this many failures, by this factor: the values of Barahona and Anbil.
const PATIENCE: usize = 20;
const SHRINK: f64 = 0.66;
/// It grows by this factor after a success with the wind behind it, a little faster than theirs.
const GROW: f64 = 1.15;
/// The first step size, and the least that a warm start takes, so that it can adapt to new sites.
const FIRST_STEP: f64 = 0.1;
const RESTART_STEP: f64 = 0.02;
/// A greater step overshoots its target.
const GREATEST_STEP: f64 = 2.0;

/// Covers are counted by one parallel task for so many rows. Each has a sum for every row, so there are few.
const TASK_ROWS: usize = 20_000;
const MAX_TASKS: usize = 4;

/// Slacks, and what follows from them.
struct Point {
    slacks: Vec<f64>,
    gains: Vec<f64>,
    choice: Choice,
    most: f64,
}

/// One program, and how fast each of its rows moves.
pub struct Volume<'a> {
    /// The rows.
    pub rows: &'a Rows,
    /// The same entries by site.
    pub columns: &'a [Vec<Entry>],
    /// See [`Table::paces`](crate::search::table::Table::paces).
    pub paces: &'a [f64],
    /// The allowed sets.
    pub rules: &'a Rules,
}

impl Volume<'_> {
    /// Takes so many `steps` from `start`. Given the best bound so far, `target` is the one to aim at.
    pub fn solve(
        &self,
        start: Iterate,
        steps: usize,
        target: &dyn Fn(f64) -> f64,
        stop: Stop,
    ) -> Solution {
        let (mut direction, mut work) = (vec![0.0; self.rows.count()], 0);
        let mut openings = vec![0.0; self.rules.states().len()];
        let mut best = self.point(start.slacks, &direction, 0.0, &mut work);
        let (_, mut norm) = self.blend(&best, 1.0, &mut direction, &mut openings);
        let mut step = start.step.map_or(FIRST_STEP, |step| step.max(RESTART_STEP));
        let mut failures = 0usize;
        for done in (1..=steps).take_while(|_| !stop()) {
            let distance = (best.most - target(best.most)).max(0.0);
            let length = if norm > 0.0 { step * distance / norm } else { 0.0 };
            let point = self.point(best.slacks.clone(), &direction, length, &mut work);
            let weight = BLEND.max(2.0 / (done + 4) as f64);
            let agrees;
            (agrees, norm) = self.blend(&point, weight, &mut direction, &mut openings);
            if point.most < best.most {
                (best, failures) = (point, 0);
                step = (step * if agrees { GROW } else { 1.0 }).min(GREATEST_STEP);
            } else {
                failures += 1;
                step *= if failures.is_multiple_of(PATIENCE) { SHRINK } else { 1.0 };
            }
        }
        let Point { slacks, gains, choice, most } = best;
        let iterate = Iterate { slacks, openings, step: Some(step) };
        Solution { iterate, gains, prices: choice.prices, most, least: 0.0, work }
    }

    /// The point `length` along `direction` from `slacks`.
    fn point(&self, mut slacks: Vec<f64>, direction: &[f64], length: f64, work: &mut u64) -> Point {
        let Self { rows, paces, rules, .. } = *self;
        let pass = each_row(rows, rules.states().len(), &mut slacks, |row, slack, pass| {
            *slack = (*slack - length * paces[row] * direction[row]).min(rows.top(row)).max(0.0);
            pass.slack += *slack;
            for entry in rows.get(row).iter().take_while(|entry| entry.saving > *slack) {
                pass.gains[entry.id as usize] += entry.saving - *slack;
                pass.work += 2;
            }
        });
        *work += pass.work;
        let choice = rules.best(&pass.gains);
        Point { slacks, most: pass.slack + choice.gain, gains: pass.gains, choice }
    }

    /// How often the sites, each `chosen` by some part, save each row more than its slack.
    fn covers(&self, chosen: &[f32], slacks: &[f64]) -> Vec<f32> {
        let task = |(columns, parts): (&[Vec<Entry>], &[f32])| {
            let mut covers = vec![0.0; slacks.len()];
            for (column, &part) in columns.iter().zip(parts).filter(|(_, part)| **part > 0.0) {
                for &Entry { id, saving } in column {
                    covers[id as usize] += if saving > slacks[id as usize] { part } else { 0.0 };
                }
            }
            covers
        };
        let size = chosen.len().div_ceil((slacks.len() / TASK_ROWS).clamp(1, MAX_TASKS)).max(1);
        let all: Vec<Vec<f32>> =
            self.columns.par_chunks(size).zip(chosen.par_chunks(size)).map(task).collect();
        let plus = |mut sums: Vec<f32>, more: Vec<f32>| {
            sums.iter_mut().zip(more).for_each(|(sum, cover)| *sum += cover);
            sums
        };
        all.into_iter().reduce(plus).unwrap_or_else(|| vec![0.0; slacks.len()])
    }

    /// Blends `point` into the `direction` and the `openings` by `weight`. Returns whether its
    /// subgradient agreed with the direction, and the squared norm of the new one.
    fn blend(
        &self,
        point: &Point,
        weight: f64,
        direction: &mut [f64],
        openings: &mut [f64],
    ) -> (bool, f64) {
        let mut chosen: Vec<f32> =
            self.rules.states().iter().map(|&state| f32::from(state == State::Open)).collect();
        point.choice.picked.iter().for_each(|&(site, part)| chosen[site as usize] = part as f32);
        for (opening, &part) in openings.iter_mut().zip(&chosen) {
            *opening += weight * (f64::from(part) - *opening);
        }
        let covers = self.covers(&chosen, &point.slacks);
        let (mut agreement, mut norm) = (0.0, 0.0);
        for (((direction, cover), &slack), pace) in
            direction.iter_mut().zip(covers).zip(&point.slacks).zip(self.paces)
        {
            let slope = 1.0 - f64::from(cover);
            // A slack of 0 cannot follow the direction down.
            let most = if slack > 0.0 { f64::INFINITY } else { 0.0 };
            let free = |direction: f64| if direction < most { direction } else { most };
            agreement += pace * slope * free(*direction);
            *direction += weight * (slope - *direction);
            norm += pace * free(*direction) * *direction;
        }
        (agreement > 0.0, norm)
    }
}
