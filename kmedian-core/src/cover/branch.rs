//! Decides whether some number of sites can cover all rows, by branch and bound.
//!
//! Give each row any price. No cover has fewer sites than the sum of the prices, less all that any
//! site's rows cost above 1. Each node drops dominated rows and sites, raises that bound by
//! subgradient steps, and settles the sites that it rules in or out.

use std::cmp::Reverse;

use super::rows::Rows;
use crate::support::Stop;

/// A bound counts only if it passes the number of sites by this, which is far above its rounding.
const MARGIN: f64 = 1e-6;
/// The steps at the root, and at a node that starts from its parent's prices.
const ROOT_STEPS: usize = 600;
const NODE_STEPS: usize = 80;
/// A step aims this far above the bound that is needed, or it would only creep up to it.
const OVERSHOOT: f64 = 0.1;
/// The steps shrink by half after this many that found no better bound.
const PATIENCE: usize = 12;
/// Each direction keeps this share of the last, which damps its zigzag.
const MOMENTUM: f64 = 0.7;

pub(super) enum Decision {
    /// These sites are a cover.
    Cover(Vec<u32>),
    Impossible,
    /// The work or the time ran out.
    Open,
}

/// What is left to cover. Its sites are numbered from 0, and `names` has their first numbers.
#[derive(Clone)]
struct Node {
    /// The sites of each row.
    rows: Vec<Vec<u32>>,
    prices: Vec<f64>,
    names: Vec<u32>,
    taken: Vec<u32>,
}

/// Whether `most` sites cover the open `rows`.
pub(super) fn decide(rows: &Rows, most: usize, work_left: &mut u64, stop: Stop) -> Decision {
    let open = (0..rows.len()).filter(|&row| rows.is_open(row));
    let lists: Vec<Vec<u32>> = open.map(|row| rows.sites(row).to_vec()).collect();
    let (prices, names) = (vec![0.0; lists.len()], (0..rows.site_count() as u32).collect());
    let mut stack = vec![Node { rows: lists, prices, names, taken: Vec::new() }];
    let mut steps = ROOT_STEPS;
    while let Some(mut node) = stack.pop() {
        if (steps != ROOT_STEPS && *work_left == 0) || stop() {
            return Decision::Open;
        }
        let (is_possible, mut work) = (node.reduce(most), 8 * node.size());
        if is_possible && node.rows.is_empty() {
            return Decision::Cover(node.taken);
        }
        if is_possible {
            let (columns, left) = (node.columns(), (most - node.taken.len()) as f64);
            let bound = node.raise(&columns, left, steps, &mut work, stop);
            if bound <= left + MARGIN {
                node.split(&columns, left + MARGIN - bound, &mut stack);
            }
        }
        (*work_left, steps) = (work_left.saturating_sub(work), NODE_STEPS);
    }
    Decision::Impossible
}

/// Whether the ascending `part` lies within the ascending `whole`.
fn is_within(part: &[u32], whole: &[u32]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|item| rest.find(|&other| other >= item) == Some(item))
}

impl Node {
    fn size(&self) -> u64 {
        (self.names.len() + self.rows.iter().map(Vec::len).sum::<usize>()) as u64
    }

    /// The ascending rows of each site.
    fn columns(&self) -> Vec<Vec<u32>> {
        let mut columns = vec![Vec::new(); self.names.len()];
        for (row, sites) in (0..).zip(&self.rows) {
            sites.iter().for_each(|&site| columns[site as usize].push(row));
        }
        columns
    }

    /// Keeps the rows that are not `is_gone`.
    fn drop_rows(&mut self, is_gone: &[bool]) {
        let (mut rows, mut prices) = (is_gone.iter(), is_gone.iter());
        self.rows.retain(|_| rows.next() == Some(&false));
        self.prices.retain(|_| prices.next() == Some(&false));
    }

    /// Takes the sites that are marked. They stay in no row.
    fn take(&mut self, is_taken: &[bool]) {
        let taken = self.names.iter().zip(is_taken).filter(|(_, is_taken)| **is_taken);
        self.taken.extend(taken.map(|(name, _)| name));
        let is_covered = |sites: &Vec<u32>| sites.iter().any(|&site| is_taken[site as usize]);
        self.drop_rows(&self.rows.iter().map(is_covered).collect::<Vec<_>>());
    }

    /// Simplifies it until nothing changes. Returns false if `most` sites plainly cannot do.
    fn reduce(&mut self, most: usize) -> bool {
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

    /// Drops each row that is covered whenever another is, which gets its price.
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
                    self.prices[row] += self.prices[other];
                }
            }
        }
        self.drop_rows(&is_gone);
    }

    /// What taking the site of `column` adds to the bound. If negative, leaving it adds as much.
    fn excess(column: &[u32], prices: &[f64]) -> f64 {
        1.0 - column.iter().map(|&row| prices[row as usize]).sum::<f64>()
    }

    /// Improves the prices until their bound passes `left`, and returns that bound.
    fn raise(
        &mut self,
        columns: &[Vec<u32>],
        left: f64,
        steps: usize,
        work: &mut u64,
        stop: Stop,
    ) -> f64 {
        let (mut prices, size) = (self.prices.clone(), self.size());
        let (mut best, mut pace, mut idle) = (f64::NEG_INFINITY, 1.0, 0);
        let (mut direction, mut lacks) = (vec![0.0; prices.len()], vec![0.0; prices.len()]);
        for _ in 0..steps {
            let mut bound: f64 = prices.iter().sum();
            lacks.fill(1.0);
            for column in columns {
                let excess = Self::excess(column, &prices);
                if excess < 0.0 {
                    bound += excess;
                    column.iter().for_each(|&row| lacks[row as usize] -= 1.0);
                }
            }
            *work += size;
            if bound > best {
                (best, idle) = (bound, 0);
                self.prices.copy_from_slice(&prices);
            } else if idle == PATIENCE {
                (pace, idle) = (pace / 2.0, 0);
            }
            idle += 1;
            for ((way, lack), &price) in direction.iter_mut().zip(&lacks).zip(&prices) {
                *way = MOMENTUM * *way + lack;
                *way = if price > 0.0 { *way } else { way.max(0.0) };
            }
            let norm: f64 = direction.iter().map(|way| way * way).sum();
            if best > left + MARGIN || norm < MARGIN || stop() {
                break;
            }
            let length = pace * (left + OVERSHOOT - bound) / norm;
            for (price, way) in prices.iter_mut().zip(&direction) {
                *price = (*price + length * way).clamp(0.0, 1.0);
            }
        }
        best
    }

    /// Settles the sites that would use up more than the `slack` of the bound. If there are none,
    /// it branches on the best site of the row with the fewest for its price.
    fn split(mut self, columns: &[Vec<u32>], slack: f64, stack: &mut Vec<Self>) {
        let excesses: Vec<f64> =
            columns.iter().map(|column| Self::excess(column, &self.prices)).collect();
        let excess = |site: &u32| excesses[*site as usize];
        if excesses.iter().any(|excess| excess.abs() > slack) {
            self.rows.iter_mut().for_each(|sites| sites.retain(|site| excess(site) <= slack));
            self.take(&excesses.iter().map(|excess| -excess > slack).collect::<Vec<_>>());
            return stack.push(self);
        }
        let merit = |&row: &usize| (self.prices[row] + MARGIN) / self.rows[row].len() as f64;
        let row = (0..self.rows.len()).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let sites = row.iter().flat_map(|&row| &self.rows[row]);
        let Some(&site) = sites.min_by(|a, b| excess(a).total_cmp(&excess(b))) else { return };
        let mut with = self.clone();
        with.take(&(0..columns.len() as u32).map(|other| other == site).collect::<Vec<_>>());
        self.rows.iter_mut().for_each(|sites| sites.retain(|&other| other != site));
        stack.extend([self, with]);
    }
}
