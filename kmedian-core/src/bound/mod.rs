//! Lower bounds on the farness, and exact answers.
//!
//! Give every client any price. A client's distance to a set is at least its price less what each
//! center undercuts that price by. So no set of k sites has a farness below the sum of the prices
//! less the k largest gains, where a site's gain is all that it undercuts. Any prices give a true
//! bound for every k. [`prices`] looks for good ones, or on a large graph [`shallow`] or [`deep`],
//! and [`branch`] closes the gap that is left. [`prove`] brings every other problem to that form.

mod aim;
pub mod best_first;
mod branch;
mod capacitated;
mod center;
mod claim;
mod deep;
mod enough;
mod enumeration;
mod filling;
mod grain;
mod knapsack;
mod optimality;
mod parts;
mod prices;
mod prover;
mod routes;
mod shallow;
mod verdict;

use capacitated::Capacitated;
pub use claim::Claim;
pub use enough::{Enough, enough, least_size};
pub use grain::Grain;
pub use optimality::Optimality;
pub use prices::Priced;
pub use prover::Prover;
pub use verdict::{Task, Verdict};

use crate::graph::Vertex;
use crate::problem::allocation::{Allocation, Allocator, Unassigned};
use crate::problem::{Costing, Objective, Problem};

/// Bounds each of `verdicts`, or proves it if the `task` says so. A better set that turns up is kept.
pub fn prove(problem: Problem, verdicts: &mut [Verdict], task: Task) {
    match problem.objective() {
        _ if problem.capacities().is_some() => prove_within_capacities(problem, verdicts, task),
        Objective::Median if problem.metric().shape().is_connected => {
            task.settle(problem, problem, verdicts)
        }
        Objective::Median => routes::prove(problem, verdicts, task),
        Objective::Center => center::prove(problem, verdicts, task),
        Objective::Coverage { .. } | Objective::Harmonic => {
            let costing = Costing::of(problem);
            for some in verdicts.chunk_by_mut(|_, _| costing.is_steady()) {
                task.settle(problem, costing.problem(some[0].set.len()), some);
                if task.is_stopped() {
                    break;
                }
            }
        }
    }
    enumeration::close_small_gaps(problem, verdicts, task);
}

/// The bound without capacities comes first. It is the proof where they make no difference.
fn prove_within_capacities(problem: Problem, verdicts: &mut [Verdict], task: Task) {
    let (free, allocator) = (problem.with_capacities(None), Allocator::new(problem));
    let freed =
        |verdict: &Verdict| Verdict::new(free, verdict.set.clone(), free.worth(&verdict.set));
    let mut relaxed: Vec<Verdict> = verdicts.iter().map(freed).collect();
    let are_loose = relaxed.iter().zip(&*verdicts).all(|(free, own)| !free.worth.beats(&own.worth));
    let is_exact = task.is_exact && are_loose;
    task.for_share(0.5, |half| prove(free, &mut relaxed, Task { is_exact, ..half }));
    for (verdict, relaxed) in verdicts.iter_mut().zip(relaxed) {
        if are_loose
            && relaxed.worth.beats(&verdict.worth)
            && !task.is_stopped()
            && let Ok(found) = allocator.allocate(&relaxed.set, &|| task.is_stopped())
            && found.worth.beats(&verdict.worth)
        {
            (verdict.set, verdict.worth) = (relaxed.set, found.worth);
            verdict.allocation = Some(found);
        }
        verdict.bound = relaxed.bound.min(verdict.worth.value);
        // Every set that has an assignment serves all that any site reaches.
        verdict.least_unreached = verdict.worth.unreached;
    }
    let optimality = Optimality::of(problem);
    if verdicts.iter().any(|verdict| !optimality.holds(verdict))
        && let Some(capacitated) = Capacitated::new(&allocator, task)
    {
        capacitated.settle(
            verdicts.iter_mut().filter(|verdict| !optimality.holds(verdict)).collect(),
            task,
        );
    }
}

/// Searches all sets of `k` for one with an assignment.
pub fn find_any(
    allocator: &Allocator,
    k: usize,
    task: Task,
) -> Result<(Vec<Vertex>, Allocation), Unassigned> {
    Capacitated::new(allocator, task).ok_or(Unassigned::NotFound)?.decide(k, task)
}
