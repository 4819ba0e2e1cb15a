//! The Lagrangian relaxation under capacities (Pirkul, 1987), for the [tree].
//!
//! It is that of the k-median problem, where a site's gain is a [`knapsack`]:
//!
//! ```text
//! gain(j) = max sum of (u(i) - cost(i, j)) x(i)   with   sum of usage(i) x(i) <= capacity(j).
//! ```
//!
//! An evaluation lists the pairs below the multipliers, and solves the knapsacks of the leading sites
//! only. Where all sites are decided, the assignment has a search of its own.

use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::HashSet;
use rayon::prelude::*;

use super::knapsack::{self, Item};
use super::{Flow, Plan, Table};
use crate::lagrangian::Aim;
use crate::lagrangian::subgradient::{self, Lagrangian, Schedule};
use crate::lagrangian::tree::{self, Effort, Limits, Outcome, Presolved, Relaxation, Relaxed};
use crate::problem::{Choice, Rules, State};
use crate::support::{Cost, Stop};

/// The root finds its multipliers from nothing. A branch only adjusts those of its parent.
const ROOT: Schedule = Schedule { pace: 1.5, patience: 30, steps: 3000, momentum: 0.6 };
const NODE: Schedule = Schedule { pace: 1.0, patience: 6, steps: 40, ..ROOT };
const TRIAL: Schedule = Schedule { steps: 15, ..NODE };
/// Without a known set, steps aim this share above the bound.
const BLIND_AIM: f64 = 0.3;
/// The weight of the newest choice in each site's running opening.
const BLEND: f64 = 0.1;
/// The work on the assignment of a set that the relaxation chooses, before all sites are decided.
const TRIAL_WORK: u64 = 200_000;

/// A table of all sites, with each client's sites by rising cost.
pub struct Sorted {
    table: Table,
    orders: Vec<Vec<u32>>,
}

/// What a search asks for.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    /// The usual size of a set, and the sets that are allowed.
    pub k: usize,
    /// See `k`.
    pub rules: &'a Rules,
    /// The cost to beat with its charges, which is infinite if any set will do.
    pub cost: f64,
    /// The gap that is good enough, if it names one.
    pub aim: Aim,
    /// The most work.
    pub work: u64,
    /// The bytes for the tree, or `None` to stop at its root.
    pub memory: Option<usize>,
    /// Ends it at once.
    pub stop: Stop<'a>,
}

/// What it has found.
pub struct Answer {
    /// A better set, and its assignment.
    pub best: Option<(Vec<usize>, Plan)>,
    /// Its bound, and the work done.
    pub outcome: Outcome,
    /// Whether no set is left that could be good enough.
    pub is_complete: bool,
}

impl Sorted {
    /// O(pairs log sites).
    pub fn new(table: Table) -> Self {
        let order = |client: usize| {
            let sites = table.row(client).iter().zip(0..).filter(|(cost, _)| cost.is_finite());
            let mut sites: Vec<(u64, u32)> = sites.map(|(cost, at)| (cost.to_bits(), at)).collect();
            sites.sort_unstable();
            sites.iter().map(|&(_, site)| site).collect()
        };
        Self { orders: (0..table.clients()).into_par_iter().map(order).collect(), table }
    }

    /// Searches the sets by branch and bound.
    pub fn search(&self, question: Question) -> Answer {
        let (table, Question { k, work, memory, stop, .. }) = (&self.table, question);
        let costs =
            || self.orders.iter().enumerate().map(|(client, order)| (table.row(client), order));
        let cost_at =
            |row: &[f64], site: Option<&u32>| site.map_or(0.0, |&site| row[site as usize]);
        let dearest: f64 = costs().map(|(row, order)| cost_at(row, order.last())).sum();
        // Each client starts at its cost if the centers were evenly spread.
        let start =
            costs().map(|(row, order)| cost_at(row, order.get(order.len() / (2 * k)))).collect();
        let mut relaxation = KnapsackRelaxation {
            sorted: self,
            question,
            best: None,
            impossible: 2.0 * (dearest + question.rules.mean_charges(&vec![1.0; table.sites()]))
                + 1.0,
            tried: HashSet::default(),
            spent: 0.into(),
        };
        let rules = question.rules.clone();
        let limits = Limits {
            work: memory.map_or(0, |_| work),
            memory: memory.unwrap_or(0),
            width: tree::WIDTH,
            stop,
        };
        let outcome = tree::search(&mut relaxation, rules, start, &mut Default::default(), limits);
        Answer { is_complete: outcome.bound >= relaxation.cutoff(), best: relaxation.best, outcome }
    }
}

struct KnapsackRelaxation<'a> {
    sorted: &'a Sorted,
    /// Its cost is that of the best set so far.
    question: Question<'a>,
    best: Option<(Vec<usize>, Plan)>,
    /// More than any plan costs, so that a bound from here up shows that there is none.
    impossible: f64,
    tried: HashSet<Vec<usize>>,
    spent: AtomicU64,
}

impl KnapsackRelaxation<'_> {
    /// Looks for a better assignment to the ascending `sites` with up to `work`. Returns whether none is
    /// left, and the work done.
    fn assign(&mut self, sites: Vec<usize>, work: u64) -> (bool, u64) {
        let (table, Question { cost, stop, .. }) =
            (self.sorted.table.columns(&sites), self.question);
        let charges =
            self.question.rules.charges(&Vec::from_iter(sites.iter().map(|&site| site as u32)));
        let Some(mut flow) = Flow::new(&table, &[]).filter(|_| charges < cost) else {
            return (true, 0);
        };
        let cost = cost - charges;
        let left = self.question.work.saturating_sub(*self.spent.get_mut());
        flow.balance(table.enough(cost), left, stop);
        let outcome = super::branch(&mut flow, cost, work.min(left), stop);
        *self.spent.get_mut() += flow.work;
        if let Some(plan) = outcome.plan {
            (self.question.cost, self.best) = (plan.cost + charges, Some((sites, plan)));
        }
        (outcome.is_complete, flow.work)
    }
}

fn ascending(set: &[u32]) -> Vec<usize> {
    let mut sites: Vec<usize> = set.iter().map(|&site| site as usize).collect();
    sites.sort_unstable();
    sites
}

impl Relaxation for KnapsackRelaxation<'_> {
    /// Each client's multiplier.
    type Start = Vec<f64>;

    fn presolve(&self, _: &Vec<f64>, _: &mut Rules) -> Option<Presolved<Vec<f64>>> {
        None
    }

    fn solve(&self, start: &Vec<f64>, rules: &Rules, effort: Effort) -> Relaxed<Vec<f64>> {
        let count = rules.states().len();
        let (items, gains, openings) = (vec![Vec::new(); count], Vec::new(), vec![0.0; count]);
        let mut knapsacks = Knapsacks { relaxation: self, rules, items, gains, openings, work: 0 };
        let schedule = match effort {
            Effort::Root => ROOT,
            Effort::Node => NODE,
            Effort::Trial => TRIAL,
        };
        let multipliers = subgradient::ascend(&mut knapsacks, start.clone(), schedule);
        let value = knapsacks.evaluate(&multipliers, &mut vec![0.0; start.len()]);
        let Knapsacks { gains, openings, work, .. } = knapsacks;
        self.spent.fetch_add(work, Ordering::Relaxed);
        let mut chosen = vec![0.0; count];
        rules.best(&gains).picked.into_iter().for_each(|(site, part)| chosen[site as usize] = part);
        let (candidates, rounded) = (tree::in_doubt(rules, &openings), rules.rounded(&chosen));
        Relaxed { start: multipliers, value, gains, candidates, rounded, work }
    }

    fn bound(&self, value: f64) -> f64 {
        value
    }

    fn cutoff(&self) -> f64 {
        let Question { cost, aim, .. } = self.question;
        self.sorted.table.enough(cost).min(aim.below(cost)).min(self.impossible)
    }

    fn try_set(&mut self, set: &[u32]) -> u64 {
        if self.tried.insert(ascending(set)) {
            self.assign(ascending(set), TRIAL_WORK).1
        } else {
            0
        }
    }

    fn settle(&mut self, set: &[u32]) -> (bool, u64) {
        self.assign(
            ascending(set),
            if self.question.memory.is_some() { u64::MAX } else { TRIAL_WORK },
        )
    }

    fn bytes(&self, start: &Vec<f64>) -> usize {
        size_of_val(&start[..])
    }
}

/// The Lagrangian of one node.
struct Knapsacks<'a> {
    relaxation: &'a KnapsackRelaxation<'a>,
    rules: &'a Rules,
    /// For each site, the clients that it would gain by.
    items: Vec<Vec<Item>>,
    /// At least each site's gain in the last evaluation, and just that for the chosen.
    gains: Vec<f64>,
    /// How often each site has been chosen lately.
    openings: Vec<f64>,
    work: u64,
}

impl Knapsacks<'_> {
    fn list_items(&mut self, multipliers: &[f64]) {
        let Sorted { table, orders, .. } = self.relaxation.sorted;
        self.items.iter_mut().for_each(Vec::clear);
        for (client, (order, multiplier)) in orders.iter().zip(multipliers).enumerate() {
            let (row, usage) = (table.row(client), table.usage[client]);
            for &site in order.iter().take_while(|&&site| row[site as usize] < *multiplier) {
                self.work += 4;
                if self.rules.may_open(site) {
                    let gain = multiplier - row[site as usize];
                    self.items[site as usize].push(Item { client, gain, usage, taken: 0.0 });
                }
            }
        }
    }

    /// The choice of the rules, with the open sites among those picked. A gain is bounded without the capacity,
    /// then with split clients, then with whole ones. Only the sites that lead move on to the next stage.
    fn choose(&mut self) -> Choice {
        let (table, rules) = (&self.relaxation.sorted.table, self.rules);
        let sum = |items: &Vec<Item>| items.iter().fold(0.0, |sum, item| sum + item.gain);
        self.gains = self.items.iter().map(sum).collect();
        let (mut stages, last_stage) =
            (vec![0; self.gains.len()], if table.is_split { 1 } else { 2 });
        loop {
            let mut choice = rules.best(&self.gains);
            choice.picked.extend(rules.sites(State::Open).map(|site| (site, 1.0)));
            // The first site beyond them is solved too, which sharpens the penalties of fixing.
            let penalty = |&site: &u32| {
                Cost::new(
                    choice.prices.opening_penalty(rules.terms(site), self.gains[site as usize]),
                )
            };
            let next = rules
                .sites(State::Free)
                .filter(|site| penalty(site).get() > 0.0)
                .min_by_key(penalty);
            let leading =
                choice.picked.iter().map(|pick| pick.0).chain(next).map(|site| site as usize);
            let rough: Vec<usize> = leading.filter(|&site| stages[site] < last_stage).collect();
            if rough.is_empty() {
                return choice;
            }
            self.work += 2 * stages.len() as u64;
            for site in rough {
                let (items, room, gain) =
                    (&mut self.items[site], table.capacity[site], &mut self.gains[site]);
                if stages[site] == 0 {
                    self.work += 20 * items.len() as u64;
                    *gain = gain.min(knapsack::continuous(items, room));
                } else if let Some(whole) = knapsack::whole(items, room, &mut self.work) {
                    *gain = gain.min(whole);
                }
                stages[site] += 1;
            }
        }
    }
}

impl Lagrangian for Knapsacks<'_> {
    /// Rounding is taken off.
    fn evaluate(&mut self, multipliers: &[f64], slopes: &mut [f64]) -> f64 {
        self.list_items(multipliers);
        let Choice { picked, gain, .. } = self.choose();
        self.work += 8 * (self.gains.len() + multipliers.len()) as u64;
        slopes.fill(1.0);
        self.openings.iter_mut().for_each(|opening| *opening *= 1.0 - BLEND);
        for &(site, part) in &picked {
            self.openings[site as usize] += BLEND * part;
            self.items[site as usize]
                .iter()
                .for_each(|item| slopes[item.client] -= part * item.taken);
        }
        let plus: f64 = multipliers.iter().sum();
        let gains: f64 = picked.iter().map(|&(site, _)| self.gains[site as usize]).sum();
        plus - gain
            - 4.0 * f64::EPSILON * (multipliers.len() + picked.len() + 16) as f64 * (plus + gains)
    }

    fn rise(&self, _: f64, best: f64) -> Option<f64> {
        let Question { cost, work, stop, .. } = self.relaxation.question;
        let aim = if cost.is_finite() { cost } else { (1.0 + BLIND_AIM) * best.abs() + 1.0 };
        (best < self.relaxation.cutoff() && self.work <= work && !stop()).then_some(aim - best)
    }
}
