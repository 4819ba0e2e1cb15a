//! Bounds where routes are missing, and sets are compared by unreached demand first.
//!
//! Charge an unreached client any penalty, and no client more. A set that leaves no more unreached
//! than ours pays no more penalties, so a bound less our penalties is a bound on its farness. It is
//! tight once the penalty is high enough. That no set reaches more is a second proof, of coverage at
//! any distance.

use super::prover::SMALL_PASS;
use super::{Claim, Optimality, Task, Verdict, parts};
use crate::kernels::cover::reached_demand;
use crate::problem::assignment::Assignment;
use crate::problem::{Costing, Problem, is_below, longest};

/// A penalty that let a worse set win grows by this factor. Multipliers are slow to find under a
/// penalty that is higher than it need be.
const PENALTY_GROWTH: f64 = 8.0;
/// A penalty is chosen anew once the farness has fallen by this factor, or its rounding would drown
/// the gap. There are at most this many penalties in all.
const OUTGROWN: f64 = 1024.0;
const MAX_PENALTIES: usize = 24;

/// A verdict that is being worked on, with its next penalty.
struct Attempt<'a> {
    verdict: &'a mut Verdict,
    penalty: f64,
    is_open: bool,
}

pub(super) fn prove(problem: Problem, verdicts: &mut [Verdict], task: Task) {
    if problem.metric().shape().is_graph && parts::prove(problem, verdicts, task) {
        return;
    }
    // Clients that no site reaches make no difference between sets.
    let demand = reached_demand(problem, &problem.all_sites());
    if demand.iter().all(|&amount| amount == 0.0) {
        return verdicts
            .iter_mut()
            .for_each(|verdict| verdict.least_unreached = verdict.worth.unreached);
    }
    let has_lost_clients = problem.clients().into_iter().any(|client| demand[client] == 0.0);
    let reachable = if has_lost_clients { problem.with_demand(Some(&demand)) } else { problem };
    let in_time = verdicts.iter().enumerate().take_while(|(at, _)| *at == 0 || !task.is_stopped());
    let own = |(_, verdict): (usize, &Verdict)| Verdict {
        worth: reachable.worth(&verdict.set),
        ..verdict.clone()
    };
    let mut inner: Vec<Verdict> = in_time.map(own).collect();
    if task.is_exact || problem.metric().pass_work() < SMALL_PASS {
        // The farness gets a bound whether or not the reach is proved in time.
        task.for_share(0.5, |half| prove_reach(reachable, inner.iter_mut().collect(), half));
        bound_farness(reachable, &mut inner, task);
        if task.is_exact && !task.is_stopped() {
            // Time that is left over goes to a proof of the reach that was cut short.
            let optimality = Optimality::of(reachable);
            let open = inner.iter_mut().filter(|verdict| !optimality.reaches_most(verdict));
            prove_reach(reachable, open.collect(), task);
        }
    } else {
        bound_farness(reachable, &mut inner, task);
        let optimality = Optimality::of(reachable);
        for verdict in inner.iter_mut().filter(|verdict| optimality.meets_bound(verdict)) {
            prove_reach(reachable, vec![verdict], task);
        }
    }
    verdicts.iter_mut().zip(inner).for_each(|(verdict, found)| verdict.adopt(problem, found));
}

/// Bounds the unreached demand of each of `verdicts`, and takes any set that reaches more.
pub(super) fn prove_reach(problem: Problem, mut verdicts: Vec<&mut Verdict>, task: Task) {
    verdicts.retain(|verdict| verdict.worth.unreached > 0.0);
    if verdicts.is_empty() {
        return;
    }
    let costing = Costing::covering(problem, f64::INFINITY);
    let claims = Task { gap: None, ..task }.claims(costing.problem(0).with_zero(0.0), &verdicts);
    for (claim, verdict) in claims.iter().zip(verdicts) {
        verdict.offer(problem, &claim.set);
        verdict.least_unreached = claim.lower_bound.min(verdict.worth.unreached);
    }
}

/// Bounds each farness. Verdicts with the same penalty share their multipliers.
fn bound_farness(problem: Problem, verdicts: &mut [Verdict], task: Task) {
    let longest = longest(problem);
    let in_time =
        verdicts.iter_mut().enumerate().take_while(|(at, _)| *at == 0 || !task.is_stopped());
    let mut attempts: Vec<Attempt> = in_time
        .map(|(_, verdict)| Attempt {
            penalty: first_penalty(problem, longest, verdict),
            verdict,
            is_open: true,
        })
        .collect();
    for _ in 0..MAX_PENALTIES {
        let are_alike = |a: &Attempt, b: &Attempt| {
            a.penalty == b.penalty && a.verdict.worth.unreached == b.verdict.worth.unreached
        };
        for some in attempts.chunk_by_mut(are_alike) {
            bound_at(problem, longest, some, task);
            if task.is_stopped() {
                return;
            }
        }
        attempts.retain(|attempt| attempt.is_open);
    }
}

/// One try on `attempts`, which have the same penalty and leave the same demand unreached.
fn bound_at(problem: Problem, longest: f64, attempts: &mut [Attempt], task: Task) {
    let costing = Costing::penalizing(problem, attempts[0].penalty);
    let (costs, unreached) = (costing.problem(0), attempts[0].verdict.worth.unreached);
    let penalty = costs.metric().cap();
    let verdicts: Vec<&mut Verdict> = attempts.iter_mut().map(|one| &mut *one.verdict).collect();
    let claims: Vec<Claim> = task.claims(costs.with_zero(penalty * unreached), &verdicts);
    for (claim, attempt) in claims.into_iter().zip(attempts) {
        let (before, verdict) = (attempt.verdict.worth.farness, &mut *attempt.verdict);
        verdict.offer(problem, &claim.set);
        let distances = problem.distances(&verdict.set);
        let charged = costs.farness(&verdict.set);
        // The penalty was high enough if our set is as good under it as any that was found.
        let is_faithful =
            problem.worst_distance(&distances) < penalty && !is_below(claim.farness, charged);
        let penalties = penalty * verdict.worth.unreached;
        let bound = if penalties == 0.0 {
            claim.lower_bound
        } else if is_faithful {
            // The gap has no penalties in it to lose digits to.
            verdict.worth.farness - (charged - claim.lower_bound)
        } else {
            claim.lower_bound - penalties - 4.0 * f64::EPSILON * distances.len() as f64 * charged
        };
        verdict.bound = verdict.bound.max(bound);
        if is_below(verdict.worth.unreached, unreached) || verdict.worth.farness * OUTGROWN < before
        {
            attempt.penalty = first_penalty(problem, longest, verdict);
        } else {
            (attempt.penalty, attempt.is_open) = (PENALTY_GROWTH * penalty, !is_faithful);
        }
    }
}

/// A power of two well above the set's distances, at which no center that alone reaches some
/// clients would gain by leaving them for a cell's worth of farness. No route is above `longest`.
fn first_penalty(problem: Problem, longest: f64, verdict: &Verdict) -> f64 {
    let worst = problem.worst_distance(&problem.distances(&verdict.set));
    let clip =
        if worst > 0.0 { (PENALTY_GROWTH * worst).min(2.0 * longest) } else { 2.0 * longest };
    let costing = Costing::penalizing(problem, clip);
    let (costs, set) = (costing.problem(0), &verdict.set);
    let (assignment, ceiling) = (Assignment::new(costs, set), costs.metric().cap());
    let (second, mut sole) = (assignment.second_distances(), vec![0.0; assignment.owners().len()]);
    for client in problem.clients() {
        if assignment.distances()[client] < ceiling && second[client] >= ceiling {
            sole[assignment.owners()[client]] += problem.demand(client);
        }
    }
    let least = sole.into_iter().filter(|&amount| amount > 0.0).fold(f64::INFINITY, f64::min);
    let cell = verdict.worth.farness / set.len() as f64;
    ceiling.max(cell / least).log2().ceil().exp2()
}
