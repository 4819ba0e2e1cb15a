//! Bounds where routes are missing, and sets are compared by unreached demand first.
//!
//! Charge an unreached client any penalty, and no client more. A set that leaves no more unreached
//! than ours pays no more penalties, so a bound less our penalties is a bound on its farness. It is
//! tight once the penalty is high enough. That no set reaches more is a second proof, of coverage at
//! any distance.

use super::{Certificate, Optimality, parts};
use crate::cover::reached_demand;
use crate::lagrangian::Incumbent;
use crate::lagrangian::Task;
use crate::problem::assignment::Assignment;
use crate::problem::{Costing, Problem, is_below, longest};
use crate::strategy::Estimates;

/// A penalty that let a worse set win grows by this factor. Multipliers are slow to find under a
/// penalty that is higher than it need be.
const PENALTY_GROWTH: f64 = 8.0;
/// A penalty is chosen anew once the farness has fallen by this factor, or its rounding would drown
/// the gap. There are at most this many penalties in all.
const OUTGROWN: f64 = 1024.0;
const MAX_PENALTIES: usize = 24;

/// A certificate that is being worked on, with its next penalty.
struct Attempt<'a> {
    certificate: &'a mut Certificate,
    penalty: f64,
    is_open: bool,
}

pub(super) fn prove(problem: Problem, certificates: &mut [Certificate], task: Task) {
    // Rules on sites tie the components together.
    if problem.metric().shape().is_graph
        && !problem.has_rules()
        && parts::prove(problem, certificates, task)
    {
        return;
    }
    // Clients that no site reaches make no difference between sets.
    let demand = reached_demand(problem, &problem.all_sites());
    let reaches_none = demand.iter().all(|&amount| amount == 0.0);
    if reaches_none && !problem.rules().is_charged() {
        return certificates
            .iter_mut()
            .for_each(|certificate| certificate.least_unreached = certificate.worth.unreached);
    }
    let has_lost_clients =
        !reaches_none && problem.clients().into_iter().any(|client| demand[client] == 0.0);
    let reachable = if has_lost_clients { problem.with_demand(Some(&demand)) } else { problem };
    let in_time =
        certificates.iter().enumerate().take_while(|(at, _)| *at == 0 || !task.is_stopped());
    let own = |(_, certificate): (usize, &Certificate)| Certificate {
        worth: reachable.worth(&certificate.set),
        ..certificate.clone()
    };
    let mut inner: Vec<Certificate> = in_time.map(own).collect();
    if task.is_exact() || Estimates::of(problem).is_small() {
        // The farness gets a bound whether or not the reach is proved in time.
        task.for_share(0.5, |half| prove_reach(reachable, inner.iter_mut().collect(), half));
        bound_farness(reachable, &mut inner, task);
        if task.is_exact() && !task.is_stopped() {
            // Time that is left over goes to a proof of the reach that was cut short.
            let optimality = Optimality::of(reachable);
            let open = inner.iter_mut().filter(|certificate| !optimality.reaches_most(certificate));
            prove_reach(reachable, open.collect(), task);
        }
    } else {
        bound_farness(reachable, &mut inner, task);
        let optimality = Optimality::of(reachable);
        for certificate in
            inner.iter_mut().filter(|certificate| optimality.meets_bound(certificate))
        {
            prove_reach(reachable, vec![certificate], task);
        }
    }
    certificates
        .iter_mut()
        .zip(inner)
        .for_each(|(certificate, found)| certificate.adopt(problem, found));
}

/// Bounds the unreached demand of each of `certificates`, and takes any set that reaches more.
pub(super) fn prove_reach(problem: Problem, mut certificates: Vec<&mut Certificate>, task: Task) {
    certificates.retain(|certificate| certificate.worth.unreached > 0.0);
    if certificates.is_empty() {
        return;
    }
    let costing = Costing::covering(problem, f64::INFINITY);
    let incumbents =
        task.without_gap().incumbents(costing.problem(0).with_zero(0.0), &certificates);
    for (incumbent, certificate) in incumbents.iter().zip(certificates) {
        certificate.offer(problem, &incumbent.set);
        certificate.least_unreached = incumbent.lower_bound.min(certificate.worth.unreached);
    }
}

/// Bounds each farness. Verdicts with the same penalty share their multipliers.
fn bound_farness(problem: Problem, certificates: &mut [Certificate], task: Task) {
    let longest = longest(problem);
    let in_time =
        certificates.iter_mut().enumerate().take_while(|(at, _)| *at == 0 || !task.is_stopped());
    let mut attempts: Vec<Attempt> = in_time
        .map(|(_, certificate)| Attempt {
            penalty: first_penalty(problem, longest, certificate),
            certificate,
            is_open: true,
        })
        .collect();
    for _ in 0..MAX_PENALTIES {
        let are_alike = |a: &Attempt, b: &Attempt| {
            a.penalty == b.penalty && a.certificate.worth.unreached == b.certificate.worth.unreached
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
    let (costs, unreached) = (costing.problem(0), attempts[0].certificate.worth.unreached);
    let penalty = costs.metric().cap();
    let certificates: Vec<&mut Certificate> =
        attempts.iter_mut().map(|one| &mut *one.certificate).collect();
    let incumbents: Vec<Incumbent> =
        task.incumbents(costs.with_zero(penalty * unreached), &certificates);
    for (incumbent, attempt) in incumbents.into_iter().zip(attempts) {
        let cost = |own: &Certificate| own.worth.farness + problem.charges(&own.set);
        let (before, certificate) = (cost(attempt.certificate), &mut *attempt.certificate);
        certificate.offer(problem, &incumbent.set);
        let distances = problem.distances(&certificate.set);
        let charged = costs.cost(&certificate.set);
        // The penalty was high enough if our set is as good under it as any that was found.
        let is_faithful =
            problem.worst_distance(&distances) < penalty && !is_below(incumbent.farness, charged);
        let penalties = penalty * certificate.worth.unreached;
        let bound = if penalties == 0.0 {
            incumbent.lower_bound
        } else if is_faithful {
            // The gap has no penalties in it to lose digits to.
            cost(certificate) - (charged - incumbent.lower_bound)
        } else {
            incumbent.lower_bound
                - penalties
                - 4.0 * f64::EPSILON * distances.len() as f64 * charged
        };
        certificate.bound = certificate.bound.max(problem.value_of(bound));
        if is_below(certificate.worth.unreached, unreached) || cost(certificate) * OUTGROWN < before
        {
            attempt.penalty = first_penalty(problem, longest, certificate);
        } else {
            (attempt.penalty, attempt.is_open) = (PENALTY_GROWTH * penalty, !is_faithful);
        }
    }
}

/// A power of two well above the set's distances, at which no center that alone reaches some
/// clients would gain by leaving them for a cell's worth of farness. No route is above `longest`.
fn first_penalty(problem: Problem, longest: f64, certificate: &Certificate) -> f64 {
    let worst = problem.worst_distance(&problem.distances(&certificate.set));
    let clip =
        if worst > 0.0 { (PENALTY_GROWTH * worst).min(2.0 * longest) } else { 2.0 * longest };
    let costing = Costing::penalizing(problem, clip);
    let (costs, set) = (costing.problem(0), &certificate.set);
    let (assignment, cap) = (Assignment::new(costs, set), costs.metric().cap());
    let (second, mut sole) = (assignment.second_distances(), vec![0.0; assignment.owners().len()]);
    for client in problem.clients() {
        if assignment.distances()[client] < cap && second[client] >= cap {
            sole[assignment.owners()[client]] += problem.demand(client);
        }
    }
    let least = sole.into_iter().filter(|&amount| amount > 0.0).fold(f64::INFINITY, f64::min);
    let cell = (certificate.worth.farness + problem.charges(set)) / set.len() as f64;
    cap.max(cell / least).log2().ceil().exp2()
}
