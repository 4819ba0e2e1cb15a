//! The search within one table: move a center, then assign and recenter in turn (Cooper 1972).

use std::collections::HashSet;

use kmedian_core::problem::Rules;
use kmedian_core::support::{Rng, Stop};
use kmedian_core::transport::{self, Balance, Flow, Piece, Plan, Table};
use rand::RngExt;

/// Assigning and recentering alternate at most this often. Later turns gain next to nothing.
const MAX_TURNS: usize = 6;
/// A set whose split assignment is this share above the cost to beat is given up after one turn.
const HOPELESS: f64 = 0.15;
/// Branch and bound gets this many passes over the centers' table, for a set whose rounded
/// assignment is at most this share above the cost to beat.
const BRANCH_PASSES: u64 = 150;
const CLOSE: f64 = 0.01;
/// A table counts as at most this large for that, as rounding loses little among many clients.
const BRANCH_PAIRS: usize = 2000;

/// Centers, as columns of a table, and what each serves.
#[derive(Clone)]
pub struct Layout {
    pub sites: Vec<usize>,
    pub plan: Plan,
}

impl Layout {
    /// The cost of its plan, and its charges under `rules`.
    pub fn cost(&self, rules: &Rules) -> f64 {
        self.plan.cost + rules.charges(&numbers(&self.sites))
    }
}

/// `columns` as rules number them.
pub fn numbers(columns: &[usize]) -> Vec<u32> {
    columns.iter().map(|&column| column as u32).collect()
}

pub struct Mover<'a> {
    table: &'a Table,
    rules: &'a Rules,
    /// The columns below this are fixed sites.
    fixed: usize,
    stop: Stop<'a>,
    /// The sets that have been assigned, each in ascending order.
    seen: HashSet<Vec<usize>>,
    /// Those of the last accepted set, from which the next assignment starts.
    potentials: Vec<f64>,
    /// Whether the sites differ in capacity.
    is_uneven: bool,
    /// The share of a full center's potential that more capacity counts for when it moves, from 0 to 1.
    appetite: f64,
    pub work: u64,
}

impl<'a> Mover<'a> {
    pub fn new(table: &'a Table, rules: &'a Rules, fixed: usize, stop: Stop<'a>) -> Self {
        let is_uneven = table.capacity.iter().any(|&capacity| capacity != table.capacity[0]);
        let (seen, potentials) = (HashSet::new(), Vec::new());
        Self { table, rules, fixed, stop, seen, potentials, is_uneven, appetite: 0.0, work: 0 }
    }

    /// The sites of `layout` after one center has moved a little or far, if it can.
    pub fn kick(&mut self, layout: &Layout, rng: &mut Rng) -> Option<Vec<usize>> {
        let (mut sites, served) = (layout.sites.clone(), &layout.plan.served);
        let slot = rng.random_range(0..sites.len());
        let host = if rng.random() { slot } else { rng.random_range(0..sites.len()) };
        let mut draw = || served[host].get(rng.random_range(0..served[host].len().max(1)));
        let (one, other) = (draw(), draw());
        let cost = |piece: &&Piece| self.table.cost(piece.client, sites[host]);
        let dearer = one.into_iter().chain(other).max_by(|a, b| cost(a).total_cmp(&cost(b)));
        let site = match if host == slot { one } else { dearer } {
            Some(piece) if rng.random_range(0..8) > 0 => {
                let row = self.table.row(piece.client);
                let closed = (self.fixed..row.len()).filter(|site| !sites.contains(site));
                closed.min_by(|&a, &b| row[a].total_cmp(&row[b]))?
            }
            _ => rng.random_range(0..self.table.sites()),
        };
        self.work += 4 * self.table.sites() as u64;
        let is_allowed = sites[slot].min(site) >= self.fixed && !sites.contains(&site);
        sites[slot] = site;
        if is_allowed && self.is_uneven {
            self.appetite = rng.random::<f64>().powi(2);
            self.make_room(&mut sites, layout, slot, rng);
        }
        is_allowed.then_some(sites)
    }

    /// While `sites` hold too little in all, moves centers other than the `kicked` to larger sites.
    fn make_room(&mut self, sites: &mut [usize], layout: &Layout, kicked: usize, rng: &mut Rng) {
        let (table, usage) = (self.table, self.table.usage.iter().sum::<f64>());
        for _ in 0..sites.len() {
            let lacking = usage - sites.iter().map(|&site| table.capacity[site]).sum::<f64>();
            let slot = rng.random_range(0..sites.len());
            if lacking <= 0.0 {
                return;
            } else if slot == kicked || sites[slot] < self.fixed {
                continue;
            }
            let (sums, own) =
                (totals(table, &layout.plan.served[slot]), table.capacity[sites[slot]]);
            let added_cost = |site: usize| {
                (sums[site] + self.rules.terms(site as u32).charge
                    - sums[sites[slot]]
                    - self.rules.terms(sites[slot] as u32).charge)
                    / (table.capacity[site] - own).min(lacking)
            };
            let is_larger = |site: &usize| table.capacity[*site] > own && !sites.contains(site);
            let larger = (self.fixed..table.sites()).filter(is_larger);
            sites[slot] = larger
                .min_by(|&a, &b| added_cost(a).total_cmp(&added_cost(b)))
                .unwrap_or(sites[slot]);
            self.work += (table.costs.len() / sites.len()) as u64;
        }
    }

    /// What comes of `sites`, if it costs less than `limit` with its charges. If `drifts`, the centers first follow
    /// the split assignment, which is quick but blind to how whole clients fit.
    pub fn settle(&mut self, mut sites: Vec<usize>, limit: f64, drifts: bool) -> Option<Layout> {
        let (mut best, mut potentials): (Option<Layout>, _) = (None, self.potentials.clone());
        for turn in 1..=MAX_TURNS {
            let mut key = sites.clone();
            key.sort_unstable();
            if self.seen.contains(&key) || !self.rules.allows(&numbers(&sites)) {
                break;
            }
            let table = self.table.columns(&sites);
            let Some(mut flow) = Flow::new(&table, &potentials) else { break };
            let limit = best.as_ref().map_or(limit, |best| best.cost(self.rules))
                - self.rules.charges(&numbers(&sites));
            let may_drift = (drifts || table.is_split) && turn < MAX_TURNS;
            let slack = if may_drift { HOPELESS / (turn * turn) as f64 } else { 0.0 };
            let cutoff = if may_drift && turn == 1 { f64::INFINITY } else { limit * (1.0 + slack) };
            let is_solved = flow.balance(cutoff, u64::MAX, self.stop) == Balance::Optimal;
            potentials = flow.potentials();
            let mut next = None;
            if is_solved && may_drift {
                next = self.recentered(&sites, &flow.plan(), &potentials);
            }
            if is_solved && (next.is_none() || table.is_split) {
                self.seen.insert(key);
                let found = self.whole(&table, &mut flow, limit);
                next = next.or_else(|| self.recentered(&sites, found.as_ref()?, &[]));
                if let Some(plan) = found.filter(|plan| plan.cost < table.enough(limit)) {
                    (best, self.potentials) = (Some(Layout { sites, plan }), potentials.clone());
                }
            }
            self.work += flow.work + 2 * table.costs.len() as u64;
            let Some(next) = next else { break };
            sites = next;
        }
        best
    }

    /// A plan from the balanced `flow`, unless that shows that none is below `limit`.
    fn whole(&self, table: &Table, flow: &mut Flow, limit: f64) -> Option<Plan> {
        if flow.balance(table.enough(limit), 0, self.stop) != Balance::Optimal {
            return None;
        } else if table.is_split {
            return Some(flow.plan());
        }
        let rounded = transport::round(flow);
        let cost = rounded.as_ref().map_or(limit, |plan| plan.cost);
        if cost > limit * (1.0 + CLOSE) {
            return rounded;
        }
        let work = BRANCH_PASSES * table.costs.len().min(BRANCH_PAIRS) as u64;
        transport::branch(flow, cost.min(limit), work, self.stop).plan.or(rounded)
    }

    /// `sites` with each at the best site that holds its clients in `plan`, if any moves. A
    /// center that has one of `potentials` is full, and also values more room.
    fn recentered(
        &mut self,
        sites: &[usize],
        plan: &Plan,
        potentials: &[f64],
    ) -> Option<Vec<usize>> {
        let (table, mut moved) = (self.table, sites.to_vec());
        for (slot, pieces) in plan.served.iter().enumerate() {
            if sites[slot] < self.fixed {
                continue;
            }
            let (mut sums, load): (_, f64) =
                (totals(table, pieces), pieces.iter().map(|at| at.amount).sum());
            if let Some(potential) = potentials.get(slot).filter(|_| self.is_uneven) {
                let worth = |capacity: f64| self.appetite * potential * (capacity - load).min(load);
                sums.iter_mut().zip(&table.capacity).for_each(|(sum, &room)| *sum -= worth(room));
            }
            let (terms, tally) =
                (|site: usize| self.rules.terms(site as u32), self.rules.tally(&numbers(&moved)));
            if self.rules.has_terms() {
                sums.iter_mut().enumerate().for_each(|(site, sum)| *sum += terms(site).charge);
            }
            for site in self.fixed..sums.len() {
                if sums[site] < sums[moved[slot]]
                    && tally.allows_swap(terms(site), terms(sites[slot]))
                    && table.capacity[site] >= load
                    && !moved.contains(&site)
                {
                    moved[slot] = site;
                }
            }
        }
        self.work += table.costs.len() as u64 / 4;
        (moved != sites).then_some(moved)
    }
}

/// The cost of `pieces` at each site of `table`.
pub fn totals(table: &Table, pieces: &[Piece]) -> Vec<f64> {
    let mut sums = vec![0.0; table.sites()];
    for &piece in pieces {
        let share = table.share(piece);
        sums.iter_mut().zip(table.row(piece.client)).for_each(|(sum, cost)| *sum += share * cost);
    }
    sums
}
