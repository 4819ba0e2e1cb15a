//! What is proved about a set, for any problem.
//!
//! [`prove`] brings each to a form that has a relaxation: a k-median problem with finite costs for
//! the [Lagrangian solver](crate::lagrangian), set cover for the center objective, or knapsacks under
//! capacities. Those only raise bounds, and [`Optimality`] alone decides what is called optimal.

mod capacitated;
mod center;
mod certificate;
mod enough;
mod enumeration;
mod optimality;
mod parts;
mod routes;

use capacitated::Capacitated;
pub use certificate::Certificate;
pub use enough::{Enough, enough, least_size};
pub use optimality::Optimality;

use crate::graph::Vertex;
use crate::lagrangian::{Aim, Task};
use crate::problem::{Costing, Objective, Problem, is_below};
use crate::search::ties;
use crate::transport::allocation::{Allocation, Allocator, Unassigned};

/// Bounds each of `certificates`, or proves it if the `task` says so. A better set that turns up is kept.
pub fn prove(problem: Problem, certificates: &mut [Certificate], task: Task) {
    let (before, count): (Vec<Vec<Vertex>>, _) =
        (certificates.iter().map(|own| own.set.clone()).collect(), certificates.len());
    prove_by_bounds(problem, certificates, task);
    for (certificate, _) in certificates
        .iter_mut()
        .zip(before)
        .filter(|(own, before)| own.set != *before && problem.capacities().is_none())
    {
        let mut set = certificate.set.clone();
        ties::shorten(problem, &mut set, count, &|| task.is_stopped());
        certificate.offer(problem, &set);
    }
    enumeration::close_small_gaps(problem, certificates, task);
}

/// The same without listing any sets, or breaking ties.
pub fn prove_by_bounds(problem: Problem, certificates: &mut [Certificate], task: Task) {
    match problem.objective() {
        _ if problem.capacities().is_some() => prove_within_capacities(problem, certificates, task),
        Objective::Median if problem.metric().shape().is_connected => {
            task.settle(problem, problem, certificates)
        }
        Objective::Median => routes::prove(problem, certificates, task),
        Objective::Center => center::prove(problem, certificates, task),
        Objective::Coverage { .. } | Objective::Harmonic => {
            let costing = Costing::of(problem);
            for some in certificates.chunk_by_mut(|_, _| costing.is_steady()) {
                task.settle(problem, costing.problem(some[0].set.len()), some);
                if task.is_stopped() {
                    break;
                }
            }
        }
    }
}

/// The bound without capacities comes first. It is the proof where they make no difference.
fn prove_within_capacities(problem: Problem, certificates: &mut [Certificate], task: Task) {
    let (free, allocator) = (problem.with_capacities(None), Allocator::new(problem));
    let freed = |certificate: &Certificate| {
        Certificate::new(free, certificate.set.clone(), free.worth(&certificate.set))
    };
    let mut relaxed: Vec<Certificate> = certificates.iter().map(freed).collect();
    let are_loose =
        relaxed.iter().zip(&*certificates).all(|(free, own)| !free.worth.beats(&own.worth));
    let aim = if task.is_exact() && !are_loose { Aim::Fair } else { task.aim };
    task.for_share(0.5, |half| prove(free, &mut relaxed, Task { aim, ..half }));
    for (certificate, relaxed) in certificates.iter_mut().zip(relaxed) {
        if are_loose
            && relaxed.worth.beats(&certificate.worth)
            && !task.is_stopped()
            && let Ok(found) = allocator.allocate(&relaxed.set, &|| task.is_stopped())
            && found.worth.beats(&certificate.worth)
        {
            (certificate.set, certificate.worth) = (relaxed.set, found.worth);
            certificate.allocation = Some(found);
        }
        // Every set that has an assignment serves all that any site reaches, unless trips can be too long.
        let least =
            if allocator.penalty().is_some() { relaxed.least_unreached } else { f64::INFINITY };
        certificate.least_unreached = least.min(certificate.worth.unreached);
        // That bound is about the sets that leave no more unreached than its own.
        if !is_below(relaxed.worth.unreached, certificate.worth.unreached) {
            certificate.bound = relaxed.bound.min(certificate.worth.value);
        }
    }
    let optimality = Optimality::of(problem);
    if certificates.iter().any(|certificate| !optimality.holds(certificate))
        && let Some(capacitated) = Capacitated::new(&allocator, task)
    {
        capacitated.settle(
            certificates.iter_mut().filter(|certificate| !optimality.holds(certificate)).collect(),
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
