//! Bounds and proofs under capacities, by the [knapsack relaxation](crate::transport::relaxation).

use super::certificate::Certificate;
use crate::graph::Vertex;
use crate::lagrangian::{Aim, Task};
use crate::problem::{Granularity, Rules, longest};
use crate::strategy;
use crate::strategy::budgets::{KNAPSACK_BOUND, KNAPSACK_DECISION, KNAPSACK_PROOF};
use crate::support::units::common_step;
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
        Some(Self { allocator, sites, sorted: Sorted::new(table) })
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
            let (k, cost) =
                (certificate.set.len(), self.allocator.cost(&certificate.set, &certificate.worth));
            let rules = &Rules::with_fixed_first(problem, k, &self.sites);
            let answer = self.sorted.search(Question {
                k,
                rules,
                cost,
                aim: task.aim,
                work,
                memory,
                stop: &*stop,
            });
            if let Some((set, allocation)) = answer.best.map(|best| self.allocated(best))
                && allocation.worth.beats(&certificate.worth)
            {
                (certificate.set, certificate.worth) = (set, allocation.worth);
                certificate.allocation = Some(allocation);
            }
            let bound = answer.outcome.bound.max(0.0);
            let bound = if problem.is_split() { bound } else { granularity.bound(bound, 0.0) };
            // A set that leaves no more unreached than ours pays no more penalties.
            let penalties =
                self.allocator.penalties(&certificate.worth) * (1.0 + 4.0 * f64::EPSILON);
            certificate.bound = certificate
                .bound
                .max(problem.value_of(bound - penalties))
                .min(certificate.worth.value);
            certificate.least_unreached = certificate
                .least_unreached
                .max(self.least_unreached(bound))
                .min(certificate.worth.unreached);
            certificate.tell(task, "knapsack relaxation", answer.outcome.work);
        }
    }

    /// The least unreached demand of a set that costs `bound` or more: all else explains only so much of that.
    fn least_unreached(&self, bound: f64) -> f64 {
        let (problem, lost) = (self.allocator.problem(), self.allocator.lost_demand());
        let Some(penalty) = self.allocator.penalty() else { return lost };
        let rest = problem.total_demand() * longest(problem) + problem.charges(&self.sites);
        let least = ((bound - rest) / penalty * (1.0 - 4.0 * f64::EPSILON)).max(0.0);
        let step =
            if problem.is_split() { 0.0 } else { problem.amounts().0.map_or(1.0, common_step) };
        lost + if step > 0.0 { (least / step).ceil() * step } else { least }
    }

    /// Any set of `k` with an assignment.
    pub fn decide(&self, k: usize, task: Task) -> Result<(Vec<Vertex>, Allocation), Unassigned> {
        let work = if task.is_exact() { KNAPSACK_PROOF } else { KNAPSACK_DECISION };
        let (work, stop) = (work.on(self.allocator.problem()), (task.timer)(1.0));
        // A depth-first search gets to whole sets soonest.
        let question = Question {
            k,
            rules: &Rules::with_fixed_first(self.allocator.problem(), k, &self.sites),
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
