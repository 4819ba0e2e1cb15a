//! Bounds and proofs under capacities: branch and bound on the sites with the bound of
//! [`filling`](super::filling), and on the assignment wherever all k sites are decided.

use foldhash::HashSet;

use super::certificate::{Certificate, Task};
use super::filling::{Filling, Pace, Point, State};
use crate::graph::Vertex;
use crate::lagrangian::aim::Aim;
use crate::problem::Granularity;
use crate::support::Stop;
use crate::transport::allocation::{Allocation, Allocator, Unassigned};
use crate::transport::{self, Flow, Plan, Table};

/// The bytes for each pair of a client and a site. Without that much memory, the bound without
/// capacities stands. So it does if the searches from all sites take more than this work, about ten seconds.
const PAIR_BYTES: usize = 24;
const MAX_SEARCH_WORK: u64 = 4_000_000_000;
/// The work for one k: a few seconds for a bound, and a few minutes for a proof.
const CERTIFY_WORK: u64 = 2_000_000_000;
const EXACT_WORK: u64 = 100_000_000_000;
/// The work of deciding whether there is any set at all, unless a proof is asked for.
const DECIDING_WORK: u64 = 300_000_000;
/// The work on the assignment of a set that the relaxation chooses, before all sites are decided.
const TRIAL_WORK: u64 = 200_000;
/// The root finds its prices from nothing. A branch only adjusts those of its parent.
const ROOT: Pace = Pace { first: 1.5, patience: 30, steps: 3000 };
const BRANCH: Pace = Pace { first: 1.0, patience: 6, steps: 40 };

/// The costs at all sites, the fixed ones first.
pub(super) struct Capacitated<'a> {
    allocator: &'a Allocator<'a>,
    sites: Vec<Vertex>,
    table: Table,
}

/// The search for one k.
struct Tree<'a, 't> {
    table: &'t Table,
    filling: &'a mut Filling<'t>,
    k: usize,
    /// The cost to beat, and the set that has it if it was found here.
    cost: f64,
    best: Option<(Vec<usize>, Plan)>,
    /// More than any plan costs, so that a bound from here up shows that there is none.
    ceiling: f64,
    tried: HashSet<Vec<usize>>,
    aim: Aim,
    limit: u64,
    stop: Stop<'a>,
}

impl<'a> Capacitated<'a> {
    /// `None` if the problem is too large, or the `task` is stopped.
    pub fn new(allocator: &'a Allocator<'a>, task: Task) -> Option<Self> {
        let problem = allocator.problem();
        let sites = problem.all_sites();
        let is_small = sites.len() * allocator.clients().len() <= problem.memory() / PAIR_BYTES
            && sites.len() as u64 * problem.metric().search_work() <= MAX_SEARCH_WORK;
        let table = is_small.then(|| allocator.table_unless(&sites, &|| task.is_stopped()))??;
        Some(Self { allocator, sites, table })
    }

    /// Raises the bound of each of `certificates`, and takes any better set or assignment.
    pub fn settle(&self, certificates: Vec<&mut Certificate>, task: Task) {
        let (count, granularity) = (certificates.len(), Granularity::of(self.allocator.problem()));
        let mut filling = Filling::new(&self.table);
        for (at, certificate) in
            certificates.into_iter().enumerate().take_while(|_| !task.is_stopped())
        {
            (task.report)(certificate.set.len());
            let stop = (task.timer)(1.0 / (count - at) as f64);
            let work = if task.is_exact {
                EXACT_WORK
            } else {
                task.aim().work(CERTIFY_WORK / count.isqrt() as u64)
            };
            let mut tree = Tree::new(
                &mut filling,
                certificate.set.len(),
                certificate.worth.value,
                work,
                &*stop,
            );
            tree.aim = task.aim();
            let branches = task.is_exact || task.gap.is_some();
            let bound = tree.search(self.allocator.problem().fixed().len(), branches);
            if let Some((set, allocation)) = self.found(&tree) {
                (certificate.set, certificate.worth) = (set, allocation.worth);
                certificate.allocation = Some(allocation);
            }
            let value = certificate.worth.value;
            // The search has passed over the sets that cost enough, which whole clients round up.
            let bound = bound.min(self.table.enough(value)).max(0.0);
            let bound = if self.table.is_split { bound } else { granularity.bound(bound, 0.0) };
            certificate.bound = certificate.bound.max(bound).min(value);
        }
    }

    /// Any set of `k` with an assignment.
    pub fn decide(&self, k: usize, task: Task) -> Result<(Vec<Vertex>, Allocation), Unassigned> {
        let stop = (task.timer)(1.0);
        let work = if task.is_exact { EXACT_WORK } else { DECIDING_WORK };
        let mut filling = Filling::new(&self.table);
        let mut tree = Tree::new(&mut filling, k, f64::INFINITY, work, &*stop);
        let bound = tree.search(self.allocator.problem().fixed().len(), true);
        self.found(&tree).ok_or(if bound >= tree.enough() {
            Unassigned::Impossible
        } else {
            Unassigned::NotFound
        })
    }

    fn found(&self, tree: &Tree) -> Option<(Vec<Vertex>, Allocation)> {
        let (columns, plan) = tree.best.as_ref()?;
        let set: Vec<Vertex> = columns.iter().map(|&site| self.sites[site]).collect();
        let allocation = self.allocator.allocation(&set, plan);
        Some((set, allocation))
    }
}

impl<'a, 't> Tree<'a, 't> {
    fn new(filling: &'a mut Filling<'t>, k: usize, cost: f64, work: u64, stop: Stop<'a>) -> Self {
        let (table, limit) = (filling.table, filling.work + work);
        let dearest = |client| {
            table.row(client).iter().copied().filter(|cost| cost.is_finite()).fold(0.0, f64::max)
        };
        let ceiling = 2.0 * (0..table.clients()).map(dearest).sum::<f64>() + 1.0;
        Self {
            table,
            filling,
            k,
            cost,
            best: None,
            ceiling,
            tried: HashSet::default(),
            aim: Aim::Fair,
            limit,
            stop,
        }
    }

    /// A bound from this up ends a branch.
    fn enough(&self) -> f64 {
        self.table.enough(self.cost).min(self.aim.below(self.cost)).min(self.ceiling)
    }

    /// A cost that no set is below, unless it is no better than the best. The first `fixed` sites
    /// are open. It stops at the root unless it `branches`.
    fn search(&mut self, fixed: usize, branches: bool) -> f64 {
        let mut states = vec![State::Free; self.table.sites()];
        states[..fixed].fill(State::Open);
        let root = Point { prices: self.filling.first_prices(self.k), ..Point::default() };
        let (mut stack, mut pace) = (vec![(states, root)], ROOT);
        let mut undecided = f64::INFINITY;
        while let Some((mut states, parent)) = stack.pop() {
            if self.filling.work > self.limit
                || (self.stop)()
                || !branches && pace.steps < ROOT.steps
            {
                undecided = undecided.min(parent.bound);
                continue;
            }
            let (goal, end) = ([self.cost, self.enough()], (self.limit, self.stop));
            let mut point = self.filling.ascend(parent.prices, (&states, self.k), goal, pace, end);
            pace = BRANCH;
            if point.bound < self.enough() {
                self.assign(&point.chosen, TRIAL_WORK, false);
            }
            if point.bound >= self.enough() {
                continue;
            }
            let next = self.narrow(&mut states, &point);
            point.bound = point.bound.max(parent.bound);
            let Some(site) = next else {
                let work = if branches { u64::MAX } else { TRIAL_WORK };
                if !self.assign(&point.chosen, work, true) {
                    undecided = undecided.min(point.bound);
                }
                continue;
            };
            let child = Point { prices: point.prices, bound: point.bound, ..Point::default() };
            for state in [State::Closed, State::Open] {
                states[site] = state;
                stack.push((states.clone(), child.clone()));
            }
        }
        // Under a named gap, branches have ended that may hold a slightly better set.
        let goal = self.aim.below(self.cost);
        if goal < self.table.enough(self.cost) { undecided.min(goal) } else { undecided }
    }

    /// Decides the sites for which the other choice would lift the bound far enough. Returns the
    /// site to branch on, or `None` if the chosen are the only set left.
    fn narrow(&self, states: &mut [State], point: &Point) -> Option<usize> {
        let slack = self.enough() - point.bound;
        let is_free = |&site: &usize| states[site] == State::Free;
        let picks: Vec<usize> = point.chosen.iter().copied().filter(is_free).collect();
        let weakest = point.gains[*picks.last()?];
        let mut has_others = false;
        for (site, state) in states.iter_mut().enumerate().filter(|(_, at)| **at == State::Free) {
            match picks.contains(&site) {
                true if point.gains[site] - point.next_gain > slack => *state = State::Open,
                false if weakest - point.gains[site] > slack => *state = State::Closed,
                is_picked => has_others |= !is_picked,
            }
        }
        picks.into_iter().find(|&site| has_others && states[site] == State::Free)
    }

    /// Looks for a better assignment to `sites`, unless it has before and need not `insist`. True
    /// if none is left.
    fn assign(&mut self, sites: &[usize], work: u64, insist: bool) -> bool {
        let mut sites = sites.to_vec();
        sites.sort_unstable();
        if !self.tried.insert(sites.clone()) && !insist {
            return false;
        }
        let table = self.table.columns(&sites);
        let Some(mut flow) = Flow::new(&table, &[]) else { return true };
        let left = self.limit.saturating_sub(self.filling.work);
        flow.balance(table.enough(self.cost), left, self.stop);
        let outcome = transport::branch(&mut flow, self.cost, work.min(left), self.stop);
        self.filling.work += flow.work;
        if let Some(plan) = outcome.plan {
            (self.cost, self.best) = (plan.cost, Some((sites, plan)));
        }
        outcome.is_complete
    }
}
