//! Bounds and proofs under capacities, by the [knapsack relaxation](crate::transport::relaxation).

use super::certificate::Certificate;
use crate::graph::Vertex;
use crate::lagrangian::{Aim, Task};
use crate::problem::Granularity;
use crate::strategy;
use crate::strategy::budgets::{KNAPSACK_BOUND, KNAPSACK_DECISION, KNAPSACK_PROOF};
use crate::transport::Plan;
use crate::transport::allocation::{Allocation, Allocator, Unassigned};
use crate::transport::relaxation::{Question, Sorted};

/// The tree may have one part in this many of the memory.
const MEMORY_PARTS: usize = 4;

/// The costs at all sites, the fixed ones first.
pub(super) struct Capacitated<'a> {
    allocator: &'a Allocator<'a>,
    sites: Vec<Vertex>,
    sorted: Sorted,
}

impl<'a> Capacitated<'a> {
    /// `None` if the problem is too large, or the `task` is stopped.
    pub fn new(allocator: &'a Allocator<'a>, task: Task) -> Option<Self> {
        let problem = allocator.problem();
        let sites = problem.all_sites();
        let fits = strategy::affords_knapsacks(problem, sites.len(), allocator.clients().len());
        let table = fits.then(|| allocator.table_unless(&sites, &|| task.is_stopped()))??;
        Some(Self { allocator, sites, sorted: Sorted::new(table, problem.fixed().len()) })
    }

    /// Raises the bound of each of `certificates`, and takes any better set or assignment.
    pub fn settle(&self, certificates: Vec<&mut Certificate>, task: Task) {
        let (problem, count) = (self.allocator.problem(), certificates.len());
        let granularity = Granularity::of(problem);
        let each = KNAPSACK_BOUND.on(problem) / count.isqrt().max(1) as u64;
        let work = task.aim.limit(each).min(KNAPSACK_PROOF.on(problem));
        // Each node here solves many knapsacks, so branching pays only where the user insists.
        let memory = (task.aim != Aim::Fair).then_some(problem.memory() / MEMORY_PARTS);
        for (at, certificate) in
            certificates.into_iter().enumerate().take_while(|_| !task.is_stopped())
        {
            let stop = (task.timer)(1.0 / (count - at) as f64);
            let (k, cost) = (certificate.set.len(), certificate.worth.value);
            let answer =
                self.sorted.search(Question { k, cost, aim: task.aim, work, memory, stop: &*stop });
            if let Some((set, allocation)) = answer.best.map(|best| self.allocated(best)) {
                (certificate.set, certificate.worth) = (set, allocation.worth);
                certificate.allocation = Some(allocation);
            }
            let bound = answer.outcome.bound.max(0.0);
            let bound = if problem.is_split() { bound } else { granularity.bound(bound, 0.0) };
            certificate.bound = certificate.bound.max(bound).min(certificate.worth.value);
            certificate.tell(task, "knapsack relaxation", answer.outcome.work);
        }
    }

    /// Any set of `k` with an assignment.
    pub fn decide(&self, k: usize, task: Task) -> Result<(Vec<Vertex>, Allocation), Unassigned> {
        let work = if task.is_exact() { KNAPSACK_PROOF } else { KNAPSACK_DECISION };
        let (work, stop) = (work.on(self.allocator.problem()), (task.timer)(1.0));
        // A depth-first search gets to whole sets soonest.
        let question = Question {
            k,
            cost: f64::INFINITY,
            aim: Aim::Fair,
            work,
            memory: Some(0),
            stop: &*stop,
        };
        let answer = self.sorted.search(question);
        let failure =
            if answer.is_complete { Unassigned::Impossible } else { Unassigned::NotFound };
        answer.best.map(|best| self.allocated(best)).ok_or(failure)
    }

    fn allocated(&self, (columns, plan): (Vec<usize>, Plan)) -> (Vec<Vertex>, Allocation) {
        let set: Vec<Vertex> = columns.iter().map(|&site| self.sites[site]).collect();
        let allocation = self.allocator.allocation(&set, &plan);
        (set, allocation)
    }
}
