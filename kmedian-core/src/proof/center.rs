//! Bounds for the center objective.
//!
//! A limit is impossible if some of the clients cannot be covered below it, which branch and
//! bound decides. If the best set leaves clients unreached, a limit is
//! impossible if every set leaves more demand than that uncovered, which is a bound on coverage.
//! So it is under rules on sites.

use super::Optimality;
use super::certificate::Certificate;
use super::routes::prove_reach;
use crate::cover::{CoverSearch, Finding, below, reached_demand, shrink, work_for_each};
use crate::lagrangian::Task;
use crate::problem::{Costing, Problem, is_below};
use crate::strategy::budgets::SET_COVER;
use crate::support::{self, Stop};

/// The range in which the bound lies is halved this often, which leaves under half a percent.
const HALVINGS: u64 = 8;

pub(super) fn prove(problem: Problem, certificates: &mut [Certificate], task: Task) {
    // Clients that no site reaches make no difference between sets.
    let demand = reached_demand(problem, &problem.all_sites());
    if demand.iter().all(|&amount| amount == 0.0) {
        return certificates
            .iter_mut()
            .for_each(|certificate| certificate.least_unreached = certificate.worth.unreached);
    }
    let reachable = problem.with_demand(Some(&demand));
    let (work, count) =
        (work_for_each(SET_COVER.on(problem) as f64, certificates.len()), certificates.len());
    let optimality = Optimality::of(problem);
    // Every k has a bound before the first search that may not end.
    for task in task.passes() {
        for (at, certificate) in certificates.iter_mut().enumerate() {
            if optimality.holds(certificate) || task.is_stopped() {
                continue;
            }
            let stop = (task.timer)(if task.is_exact() { 1.0 } else { 1.0 / (count - at) as f64 });
            let set = certificate.set.clone();
            let mut own = Certificate {
                bound: certificate.bound,
                ..Certificate::new(reachable, set.clone(), reachable.worth(&set))
            };
            prove_reach(reachable, vec![&mut own], task);
            let mut spent = 0;
            let left_some = own.worth.unreached > 0.0;
            // Set cover has a fixed size, and cannot refute what only the rules on sites forbid.
            if !left_some && !problem.is_size_free() {
                spent = reaching_all(reachable, &mut own, work, task, &*stop);
            } else {
                let rng = support::rng(0, 0);
                let better = shrink(reachable, &own.set, work / HALVINGS, rng, &*stop, &|_| ());
                own.offer(reachable, &better);
            }
            if (left_some || problem.has_rules()) && !optimality.holds(&own) {
                reaching_some(reachable, &mut own, task);
            }
            certificate.adopt(problem, own);
            certificate.tell(task, "set cover", spent);
        }
    }
}

/// Works on a `certificate` whose set reaches every client. Returns the work done.
fn reaching_all(
    problem: Problem,
    certificate: &mut Certificate,
    work: u64,
    task: Task,
    stop: Stop,
) -> u64 {
    let nearest = problem.worst_distance(&problem.distances(&problem.all_sites()));
    let mut search = CoverSearch::new(problem, &certificate.set, None, support::rng(0, 0), stop);
    let (radius, step) = (search.radius, problem.metric().step());
    let work = task.aim.limit(work / HALVINGS);
    let mut spent = 0;
    let range = [certificate.bound.max(nearest), radius];
    certificate.bound = narrow(range, step, task, |limit| {
        let (finding, done) = if stop() { (Finding::Open, 0) } else { search.examine(limit, work) };
        spent += done;
        (finding, search.radius)
    });
    certificate.offer(problem, &search.best);
    spent
}

/// Works on a `certificate` whose set leaves clients unreached, or is under rules that set cover lacks.
fn reaching_some(problem: Problem, certificate: &mut Certificate, task: Task) {
    let (range, step) = ([certificate.bound, certificate.worth.value], problem.metric().step());
    let unreached = certificate.worth.unreached;
    let bound = narrow(range, step, task, |limit| {
        if task.is_stopped() {
            return (Finding::Open, certificate.worth.value);
        }
        let costing = Costing::covering(problem, limit);
        let incumbent = task
            .without_gap()
            .incumbents(costing.problem(0).with_zero(0.0), &[&mut *certificate])
            .remove(0);
        let worth = problem.worth(&incumbent.set);
        // A set that reaches more has a radius that says nothing about this range.
        if !is_below(worth.unreached, unreached) {
            certificate.offer(problem, &incumbent.set);
        }
        let next = if step > 0.0 { ((limit / step).floor() + 1.0) * step } else { limit };
        let finding = if is_below(unreached, incumbent.lower_bound) {
            Finding::Refuted(next.max(limit))
        } else if certificate.worth.value < limit {
            Finding::Met
        } else {
            Finding::Open
        };
        (finding, certificate.worth.value)
    });
    certificate.bound = bound;
}

/// Narrows the range from a bound to a radius, and returns the bound. `test`
/// says what it finds about a limit, and the best radius since. The limit that would end the task is
/// tried first.
fn narrow(
    [mut bound, mut radius]: [f64; 2],
    step: f64,
    task: Task,
    mut test: impl FnMut(f64) -> (Finding, f64),
) -> f64 {
    let (mut open, mut halvings) = (f64::INFINITY, 0);
    let (is_exact, goal) =
        (task.is_exact(), |radius| below(radius, step).min(task.aim.below(radius)));
    while bound < goal(radius) && halvings < HALVINGS {
        let (top, before) = (goal(radius), radius);
        let limit = if top < open { top } else { bound.midpoint(open) };
        let finding;
        (finding, radius) = test(limit);
        halvings += u64::from(limit < top);
        match finding {
            Finding::Refuted(least) => bound = bound.max(least),
            Finding::Met if radius < before && is_exact => {}
            // From a poor set, limited work must not go into many small gains.
            Finding::Met if radius < before => open = open.min(goal(radius)),
            _ if is_exact => break,
            _ => open = limit,
        }
        if bound >= open {
            break;
        }
    }
    bound.min(radius)
}
