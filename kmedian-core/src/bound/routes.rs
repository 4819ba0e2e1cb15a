//! Bounds where routes are missing, and sets are compared by unreached demand first.
//!
//! Charge an unreached client any penalty. A set that leaves no more unreached than ours pays no
//! more penalties, so a bound less our penalties is a bound on its farness. It is tight once the
//! penalty is high enough. That no set reaches more is a second proof, of coverage at any distance.

use super::parts;
use super::prover::SMALL_PASS;
use super::verdict::{Task, Verdict};
use crate::kernels::cover::reached_demand;
use crate::problem::assignment::Assignment;
use crate::problem::{Costing, Problem, is_below, longest};

/// A penalty that let a worse set win grows by this factor, at most this often. Prices are slow to
/// find under a penalty that is higher than it need be.
const PENALTY_GROWTH: f64 = 8.0;
const MAX_PENALTIES: usize = 14;

pub(super) fn prove(problem: Problem, verdicts: &mut [Verdict], task: Task) {
    if problem.metric().is_graph() && parts::prove(problem, verdicts, task) {
        return;
    }
    // Clients that no site reaches make no difference between sets.
    let demand = reached_demand(problem, &problem.all_sites());
    if demand.iter().all(|&amount| amount == 0.0) {
        return verdicts.iter_mut().for_each(|verdict| verdict.is_proved = true);
    }
    let reachable = problem.with_demand(Some(&demand));
    let own =
        |verdict: &Verdict| Verdict { worth: reachable.worth(&verdict.set), ..verdict.clone() };
    let mut inner: Vec<Verdict> = verdicts.iter().map(own).collect();

    let reaches_most = if task.is_exact || problem.metric().pass_work() < SMALL_PASS {
        let reaches_most = prove_reach(reachable, inner.iter_mut().collect(), task);
        bound_farness(reachable, &mut inner, task);
        reaches_most
    } else {
        bound_farness(reachable, &mut inner, task);
        inner
            .iter_mut()
            .map(|verdict| verdict.is_proved && reaches_most(reachable, verdict, task))
            .collect()
    };
    for ((verdict, found), reaches_most) in verdicts.iter_mut().zip(inner).zip(reaches_most) {
        verdict.is_proved = found.is_proved && (reaches_most || found.worth.unreached == 0.0);
        verdict.worth = problem.worth(&found.set);
        (verdict.set, verdict.bound) = (found.set, found.bound.min(verdict.worth.value));
    }
}

/// Whether no set reaches more than that of `verdict`, which stays as it is.
fn reaches_most(problem: Problem, verdict: &Verdict, task: Task) -> bool {
    let mut trial = verdict.clone();
    prove_reach(problem, vec![&mut trial], task)[0]
        && !is_below(trial.worth.unreached, verdict.worth.unreached)
}

/// Whether each of `verdicts` is proved to reach the most demand, after it took any better set.
pub(super) fn prove_reach(
    problem: Problem,
    mut verdicts: Vec<&mut Verdict>,
    task: Task,
) -> Vec<bool> {
    let costing = Costing::covering(problem, f64::INFINITY);
    let claims = Task { gap: None, ..task }.claims(costing.problem(0).with_zero(0.0), &verdicts);
    claims
        .iter()
        .zip(&mut verdicts)
        .for_each(|(claim, verdict)| verdict.offer(problem, &claim.set));
    claims.iter().map(|claim| claim.is_proved()).collect()
}

/// Bounds each farness, and says in `is_proved` whether the bound is met.
fn bound_farness(problem: Problem, verdicts: &mut [Verdict], task: Task) {
    let mut open: Vec<(f64, &mut Verdict)> =
        verdicts.iter_mut().map(|verdict| (first_penalty(problem, verdict), verdict)).collect();
    for _ in 0..MAX_PENALTIES {
        let alike = |a: &(f64, &mut Verdict), b: &(f64, &mut Verdict)| {
            a.0 == b.0 && a.1.worth.unreached == b.1.worth.unreached
        };
        let mut again = Vec::new();
        for some in open.chunk_by_mut(alike) {
            let penalty = some[0].0;
            again.extend(bound_at(
                problem,
                penalty,
                some.iter_mut().map(|one| &mut *one.1).collect(),
                task,
            ));
        }
        let mut again = again.into_iter();
        open.retain(|_| again.next() == Some(true) && !task.is_stopped());
        open.iter_mut().for_each(|one| one.0 *= PENALTY_GROWTH);
    }
}

/// One try on `verdicts`, which leave the same demand unreached. Says of each whether `penalty` was too low.
fn bound_at(
    problem: Problem,
    penalty: f64,
    mut verdicts: Vec<&mut Verdict>,
    task: Task,
) -> Vec<bool> {
    let costing = Costing::penalizing(problem, penalty);
    let (costs, unreached) = (costing.problem(0), verdicts[0].worth.unreached);
    let claims = task.claims(costs.with_zero(costs.metric().ceiling() * unreached), &verdicts);
    let settle = |(claim, verdict): (super::Claim, &mut &mut Verdict)| {
        verdict.offer(problem, &claim.set);
        let distances = problem.distances(&verdict.set);
        let charged = costs.farness(&verdict.set);
        let is_faithful = problem.worst_distance(&distances) < costs.metric().ceiling()
            && !is_below(claim.farness, charged);
        // The gap has no penalties in it to lose digits to. A capped distance only makes it safer.
        let penalties = costs.metric().ceiling() * verdict.worth.unreached;
        let bound = match is_faithful {
            true => verdict.worth.farness - (charged - claim.lower_bound),
            false => {
                claim.lower_bound
                    - penalties
                    - 4.0 * f64::EPSILON * distances.len() as f64 * charged
            }
        };
        verdict.bound = verdict.bound.max(if penalties == 0.0 { claim.lower_bound } else { bound });
        let is_same = !is_below(verdict.worth.unreached, unreached);
        verdict.is_proved = is_faithful && is_same && claim.is_proved();
        !(is_faithful && is_same)
    };
    claims.into_iter().zip(&mut verdicts).map(settle).collect()
}

/// A power of two above the set's distances, at which no center that alone reaches some clients
/// would gain by leaving them for a cell's worth of farness.
fn first_penalty(problem: Problem, verdict: &Verdict) -> f64 {
    let costing = Costing::penalizing(problem, 2.0 * longest(problem));
    let (costs, set) = (costing.problem(0), &verdict.set);
    let (assignment, ceiling) = (Assignment::new(costs, set), costs.metric().ceiling());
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
