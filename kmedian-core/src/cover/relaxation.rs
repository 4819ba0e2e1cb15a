//! Whether some number of sites can cover all rows, by the Lagrangian relaxation of set cover (Beasley,
//! 1990) in the [tree]. For any multipliers u on the rows, no cover has fewer sites than
//!
//! ```text
//! sum of u(r) - sum over the sites of max(0, gain(j) - 1),   where gain(j) = sum of u(r) over the rows of j.
//! ```
//!
//! Every node is [presolved](super::presolve), and each of its steps is one pass over the entries.

use super::presolve::Instance;
use super::rows::Rows;
use crate::lagrangian::subgradient::{self, Lagrangian, Schedule};
use crate::lagrangian::tree::{self, Effort, Limits, Presolved, Relaxation, Relaxed};
use crate::problem::{Problem, Rules, State};
use crate::support::Stop;

/// A bound counts only if it passes a number of sites by this, which is far above its rounding.
const MARGIN: f64 = 1e-6;
/// A node starts from its parent's multipliers, and so takes fewer steps.
const ROOT: Schedule = Schedule { pace: 1.0, patience: 12, steps: 600, momentum: 0.7 };
const NODE: Schedule = Schedule { steps: 80, ..ROOT };
/// A step aims this far above the bound that is needed, or it would only creep up to it.
const OVERSHOOT: f64 = 0.1;
/// Presolving a node counts as the work of this many subgradient steps.
const PRESOLVE_STEPS: u64 = 8;

pub(super) enum Decision {
    /// These sites are a cover.
    Cover(Vec<u32>),
    Impossible,
    /// The work or the time ran out.
    Open,
}

/// Whether `most` sites cover the open `rows`.
pub(super) fn decide(rows: &Rows, most: usize, work_left: &mut u64, stop: Stop) -> Decision {
    let open = (0..rows.len()).filter(|&row| rows.is_open(row));
    let lists: Vec<Vec<u32>> = open.map(|row| rows.sites(row).to_vec()).collect();
    let start = Start { multipliers: vec![0.0; lists.len()], rows: lists, taken: 0 };
    let mut relaxation = CoverRelaxation { rows, most, cover: None, stop };
    // Every node has the same whole bound, so the search may as well be depth first.
    let limits = Limits { work: *work_left, memory: 0, width: 1, stop };
    let rules = Rules::at_cost(1.0, rows.site_count());
    let outcome = tree::search(&mut relaxation, rules, start, &mut Default::default(), limits);
    *work_left = work_left.saturating_sub(outcome.work);
    match relaxation.cover {
        Some(cover) => Decision::Cover(cover),
        None if outcome.bound > most as f64 => Decision::Impossible,
        None => Decision::Open,
    }
}

struct CoverRelaxation<'a> {
    rows: &'a Rows<'a>,
    most: usize,
    cover: Option<Vec<u32>>,
    stop: Stop<'a>,
}

/// What a node of the tree inherits: the uncovered rows, their multipliers, and the number of sites that
/// are in the cover already.
struct Start {
    rows: Vec<Vec<u32>>,
    multipliers: Vec<f64>,
    taken: usize,
}

impl Start {
    fn instance(&self, rules: &Rules) -> Instance {
        let possible =
            |sites: &Vec<u32>| sites.iter().copied().filter(|&site| rules.may_open(site)).collect();
        Instance {
            rows: self.rows.iter().map(possible).collect(),
            multipliers: self.multipliers.clone(),
            names: (0..rules.states().len() as u32).collect(),
            taken: Vec::new(),
        }
    }
}

impl Relaxation for CoverRelaxation<'_> {
    type Start = Start;

    fn presolve(&self, start: &Start, rules: &mut Rules) -> Option<Presolved<Start>> {
        let mut instance = start.instance(rules);
        let work = PRESOLVE_STEPS * instance.size();
        instance.take(&Vec::from_iter(rules.states().iter().map(|&state| state == State::Open)));
        if !instance.reduce(self.most.saturating_sub(start.taken)) {
            // Without free sites the node is one set, which turns out to be no cover.
            instance.names.clear();
        }
        let Instance { rows, multipliers, names, taken } = instance;
        taken.iter().for_each(|&site| rules.decide(site, State::Open));
        let start = Start { rows, multipliers, taken: start.taken + taken.len() };
        Some(Presolved { start, sites: names, work })
    }

    fn solve(&self, start: &Start, rules: &Rules, effort: Effort) -> Relaxed<Start> {
        let instance = start.instance(rules);
        let (columns, left) = (instance.columns(), self.most as f64 - start.taken as f64);
        let mut covering = Covering { columns: &columns, left, evaluations: 0, stop: self.stop };
        let schedule = if effort == Effort::Root { ROOT } else { NODE };
        let work = instance.size();
        let Instance { rows, multipliers, .. } = instance;
        let multipliers = subgradient::ascend(&mut covering, multipliers, schedule);
        let gains: Vec<f64> = columns.iter().map(|column| gain(column, &multipliers)).collect();

        // It branches on the best site of the row that has the fewest for its multiplier.
        let merit = |&row: &usize| (multipliers[row] + MARGIN) / rows[row].len() as f64;
        let row = (0..rows.len()).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let sites = row.iter().flat_map(|&row| rows[row].iter().rev());
        let site = sites.max_by(|&&a, &&b| gains[a as usize].total_cmp(&gains[b as usize]));
        Relaxed {
            // The rules charge for the sites that are in the cover already.
            value: multipliers.iter().sum::<f64>() - rules.best(&gains).gain,
            candidates: site.map(|&site| (site, 1.0)).into_iter().collect(),
            gains,
            rounded: None,
            work: work * covering.evaluations,
            start: Start { rows, multipliers, taken: start.taken },
        }
    }

    fn bound(&self, value: f64) -> f64 {
        (value - MARGIN).ceil()
    }

    /// Any cover ends the search.
    fn cutoff(&self) -> f64 {
        if self.cover.is_some() { 0.0 } else { self.most as f64 + 1.0 }
    }

    fn try_set(&mut self, set: &[u32]) -> u64 {
        self.settle(set).1
    }

    fn settle(&mut self, set: &[u32]) -> (bool, u64) {
        let mut is_covered: Vec<bool> =
            (0..self.rows.len()).map(|row| !self.rows.is_open(row)).collect();
        let covered = set.iter().flat_map(|&site| self.rows.column(site));
        covered.for_each(|&row| is_covered[row as usize] = true);
        if set.len() <= self.most && !is_covered.contains(&false) {
            self.cover = Some(set.to_vec());
        }
        (true, is_covered.len() as u64)
    }

    fn bytes(&self, start: &Start) -> usize {
        start.rows.iter().map(|sites| size_of_val(&sites[..])).sum()
    }
}

fn gain(column: &[u32], multipliers: &[f64]) -> f64 {
    column.iter().map(|&row| multipliers[row as usize]).sum()
}

/// The Lagrangian function of one node's set cover. `left` is how many more sites the cover may have.
struct Covering<'a> {
    columns: &'a [Vec<u32>],
    left: f64,
    evaluations: u64,
    stop: Stop<'a>,
}

impl Lagrangian for Covering<'_> {
    fn evaluate(&mut self, multipliers: &[f64], slopes: &mut [f64]) -> f64 {
        let mut value: f64 = multipliers.iter().sum();
        slopes.fill(1.0);
        for column in self.columns {
            let profit = gain(column, multipliers) - 1.0;
            if profit > 0.0 {
                value -= profit;
                column.iter().for_each(|&row| slopes[row as usize] -= 1.0);
            }
        }
        self.evaluations += 1;
        value
    }

    fn rise(&self, value: f64, best: f64) -> Option<f64> {
        (best <= self.left + 2.0 * MARGIN && !(self.stop)())
            .then_some(self.left + OVERSHOOT - value)
    }
}

/// Whether `most` free sites can serve every client below `limit`, by the tree alone. Tests hold it against
/// brute force, as in a run local search finds most covers before the tree is asked.
#[doc(hidden)]
pub fn can_cover(problem: Problem, limit: f64, most: usize) -> Option<bool> {
    let mut rows = Rows::new(problem, None);
    rows.set_limit(limit);
    rows.add(&problem.clients(), limit);
    let mut work = u64::MAX;
    match decide(&rows, most, &mut work, &|| false) {
        Decision::Cover(_) => Some(true),
        Decision::Impossible => Some(false),
        Decision::Open => None,
    }
}
