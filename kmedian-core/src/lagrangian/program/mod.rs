//! The linear relaxation of a table, and the two methods that solve it.
//!
//! With s(r, j) for what site j saves row r, the program opens each site by a fraction y(j) to save
//! the most. Its dual gives each row a *slack* v(r), which is how far the multipliers of its clients
//! lie below their reach, times their demand. For any slacks, no set saves more than
//!
//! ```text
//! sum of v(r) + the most that an allowed set gains,  where  gain(j) = sum of max(0, s(r, j) - v(r)).
//! ```
//!
//! Bounds use [`pdhg`], which converges far and knows how far it is. The search uses [`volume`],
//! whose openings round to better sets after the same work.

mod distances;
pub mod pdhg;
mod radii;
pub mod volume;

use rayon::prelude::*;

use crate::problem::{Prices, Rules};
use crate::search::radii::RadiusTable;
use crate::search::table::{Reach, Rows, Searchable, Table};

/// A parallel task takes at least this many entries, which hide its start. Each has its own gains to
/// add up, so it also takes so many entries for each site, and there are no more tasks than this.
const TASK_ENTRIES: usize = 30_000;
const ENTRIES_PER_SITE: usize = 8;
const MAX_TASKS: usize = 16;
/// What a row costs in each pass beside its entries, in edge visits: loops that end unpredictably.
const ROW_WORK: u64 = 20;

/// Where a method starts, or has got to.
#[derive(Clone, Debug)]
pub struct Iterate {
    /// Each row's slack.
    pub slacks: Vec<f64>,
    /// How far each site is open, from 0 to 1.
    pub openings: Vec<f64>,
    /// The size of the next step, unless the method is to choose it.
    pub step: Option<f64>,
}

/// What a method has found.
pub struct Solution {
    /// Where it ended.
    pub iterate: Iterate,
    /// Each site's gain at those slacks.
    pub gains: Vec<f64>,
    /// What a site must gain to be chosen there.
    pub prices: Prices,
    /// No set saves more, less its charges.
    pub most: f64,
    /// No slacks take `most` below this.
    pub least: f64,
    /// The work done.
    pub work: u64,
}

/// The rows of a table, in either layout.
pub trait Program: Send + Sync {
    /// The dual, starting from `slacks`.
    fn dual(&self, slacks: &[f64]) -> Box<dyn pdhg::Dual + '_>;

    /// What is left once `rules` have decided some sites. Its sites are the free ones, in their order.
    fn narrowed(&self, rules: &Rules, slacks: &[f64]) -> Narrowed;

    /// About the memory that it takes.
    fn bytes(&self) -> usize;
}

/// The answer of [`Program::narrowed`].
pub struct Narrowed {
    pub(super) program: Box<dyn Program>,
    pub(super) slacks: Vec<f64>,
    /// What the open sites save.
    pub(super) saved: f64,
    pub(super) work: u64,
}

/// A table of some sites.
pub enum Layout {
    /// Of what they save each client or zone.
    Distances(Table),
    /// Of the radii that they cover.
    Radii(RadiusTable),
}

impl Layout {
    /// Its rows.
    pub fn program(&self) -> &dyn Program {
        match self {
            Self::Distances(table) => &table.rows,
            Self::Radii(table) => table,
        }
    }

    /// Its sites, for local search.
    pub fn table(&self) -> &dyn Searchable {
        match self {
            Self::Distances(table) => table,
            Self::Radii(table) => table,
        }
    }

    /// The farness that it charges without any of its sites.
    pub fn empty_farness(&self) -> f64 {
        match self {
            Self::Distances(table) => table.empty_farness,
            Self::Radii(table) => table.empty_farness,
        }
    }

    /// Each row's slack at the clients' `multipliers`. The table was made within `reach`.
    pub fn slacks(&self, reach: &Reach, multipliers: &[f64]) -> Vec<f64> {
        match self {
            Self::Distances(table) => distances::slacks(table, reach, multipliers),
            Self::Radii(table) => radii::slacks(table, reach, multipliers),
        }
    }

    /// The multipliers that `slacks` stand for. A client without demand has none.
    pub fn multipliers(&self, reach: &Reach, slacks: &[f64]) -> Vec<f64> {
        match self {
            Self::Distances(table) => distances::multipliers(table, reach, slacks),
            Self::Radii(table) => radii::multipliers(table, reach, slacks),
        }
    }
}

/// Sums over some rows.
#[derive(Clone, Default)]
pub struct Pass {
    gains: Vec<f64>,
    slack: f64,
    /// What the kind of pass measures besides.
    measure: f64,
    work: u64,
}

impl Pass {
    fn plus(mut self, other: &Self) -> Self {
        self.gains.resize(self.gains.len().max(other.gains.len()), 0.0);
        self.gains.iter_mut().zip(&other.gains).for_each(|(sum, gain)| *sum += gain);
        let (slack, measure) = (self.slack + other.slack, self.measure + other.measure);
        Self { slack, measure, work: self.work + other.work, ..self }
    }
}

/// Lets `visit` work on each of `rows` with its entry in `values`, and adds up what it finds about so
/// many `sites`. The tasks do not depend on the number of threads, so neither do the sums.
fn each_row<T: Send>(
    rows: &Rows,
    sites: usize,
    values: &mut [T],
    visit: impl Fn(usize, &mut T, &mut Pass) + Sync,
) -> Pass {
    let tasks = (rows.size() / TASK_ENTRIES.max(ENTRIES_PER_SITE * sites)).clamp(1, MAX_TASKS);
    let size = rows.count().div_ceil(tasks).max(1);
    let task = |(index, values): (usize, &mut [T])| {
        let work = ROW_WORK * values.len() as u64 + sites as u64;
        let mut pass = Pass { gains: vec![0.0; sites], work, ..Pass::default() };
        (index * size..).zip(values).for_each(|(row, value)| visit(row, value, &mut pass));
        pass
    };
    if tasks == 1 {
        return task((0, values));
    }
    let passes: Vec<Pass> = values.par_chunks_mut(size).enumerate().map(task).collect();
    passes.iter().fold(Pass::default(), Pass::plus)
}
