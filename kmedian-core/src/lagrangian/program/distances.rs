//! The dual of a table of distances.
//!
//! A row's slack moves towards the saving at which the openings of its better sites add up to 1.

use super::pdhg::Dual;
use super::{Narrowed, Pass, Program, each_row};
use crate::metric::Entry;
use crate::problem::Rules;
use crate::search::table::{NONE, Reach, Rows, Table};

/// A step of size 1 moves a slack by up to this share of the savings that are in doubt in its row.
const PACE: f64 = 0.25;
/// What each entry that a pass looks at costs, in edge visits.
const ENTRY_WORK: u64 = 3;

/// Each row's slack at `multipliers`: demand times the way from multiplier to reach.
pub(super) fn slacks(table: &Table, reach: &Reach, multipliers: &[f64]) -> Vec<f64> {
    let mut slacks = vec![0.0; table.rows.count()];
    for (client, &row) in table.row_of.iter().enumerate().filter(|&(_, &row)| row != NONE) {
        slacks[row as usize] +=
            reach.weights[client] * (reach.values()[client] - multipliers[client]).max(0.0);
    }
    slacks
}

pub(super) fn multipliers(table: &Table, reach: &Reach, slacks: &[f64]) -> Vec<f64> {
    let multiplier = |(client, &row): (usize, &u32)| match row {
        _ if reach.weights[client] == 0.0 => 0.0,
        NONE => reach.values()[client],
        row => {
            (reach.values()[client] - slacks[row as usize] / table.weights[row as usize]).max(0.0)
        }
    };
    table.row_of.iter().enumerate().map(multiplier).collect()
}

impl Program for Rows {
    fn dual(&self, slacks: &[f64]) -> Box<dyn Dual + '_> {
        let row = |(row, &slack): (usize, &f64)| {
            let (entries, top) = (self.get(row), self.top(row));
            // The savings in doubt end about twice as far below the best one as the slack is.
            let next = entries.iter().find(|entry| entry.saving < slack.min(top));
            let doubt = next.map_or(top, |entry| top.min(2.0 * (top - entry.saving)));
            Row { slack: slack.min(top), sum: 0.0, scale: PACE * doubt }
        };
        Box::new(Slacks { table: self, rows: slacks.iter().enumerate().map(row).collect() })
    }

    fn narrowed(&self, rules: &Rules, slacks: &[f64]) -> Narrowed {
        let residual = self.residual(rules);
        let (slacks, saved, work) = (residual.slacks(slacks), residual.saved, residual.work);
        Narrowed { program: Box::new(residual.rows), slacks, saved, work }
    }

    fn bytes(&self) -> usize {
        self.size() * size_of::<Entry>() + self.count() * size_of::<usize>()
    }
}

struct Row {
    slack: f64,
    /// The sum of its slacks in this round.
    sum: f64,
    scale: f64,
}

struct Slacks<'a> {
    table: &'a Rows,
    rows: Vec<Row>,
}

/// Adds what a row of `entries` with this `slack` gives the sites.
#[inline(always)]
fn credit(entries: &[Entry], slack: f64, pass: &mut Pass) {
    entries.iter().for_each(|entry| pass.gains[entry.id as usize] += entry.saving - slack);
    pass.slack += slack;
    pass.work += ENTRY_WORK * entries.len() as u64;
}

impl Dual for Slacks<'_> {
    fn step(&mut self, openings: &[f64], step: f64) -> Pass {
        each_row(self.table, openings.len(), &mut self.rows, |at, row, pass| {
            let (entries, rate) = (self.table.get(at), step * row.scale);
            // Each site that saves more than the slack pushes it up by its opening, and 1 pulls it down.
            let (mut wanted, mut below, mut count) = (row.slack - rate, f64::INFINITY, 0);
            for entry in entries {
                if entry.saving <= wanted {
                    break;
                }
                wanted += rate * openings[entry.id as usize];
                (below, count) = (entry.saving, count + 1);
            }
            let slack = wanted.min(below).max(0.0);
            credit(&entries[..count], slack, pass);
            pass.measure +=
                (slack - row.slack) * ((slack - row.slack) / row.scale.max(f64::MIN_POSITIVE));
            (row.slack, row.sum) = (slack, row.sum + slack);
        })
    }

    fn restart(&mut self, openings: &[f64], steps: usize) -> Pass {
        each_row(self.table, openings.len(), &mut self.rows, |at, row, pass| {
            if steps > 0 {
                row.slack = std::mem::take(&mut row.sum) / steps as f64;
            }
            let (entries, mut unserved) = (self.table.get(at), 1.0);
            let count = entries.iter().take_while(|entry| entry.saving > row.slack).count();
            credit(&entries[..count], row.slack, pass);
            for entry in entries {
                let served = openings[entry.id as usize].min(unserved);
                (pass.measure, pass.work) = (pass.measure + served * entry.saving, pass.work + 1);
                unserved -= served;
                if unserved <= 0.0 {
                    break;
                }
            }
        })
    }

    fn slacks(&self) -> Vec<f64> {
        self.rows.iter().map(|row| row.slack).collect()
    }
}
