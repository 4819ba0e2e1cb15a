//! Enumeration, for the gaps that only rounding keeps open.
//!
//! A Lagrangian bound is a difference of sums, and loses its last digits where those are far larger
//! than the value. If the sets are few, scoring each of them is a proof that needs no difference.

use super::{Grain, Optimality, Task, Verdict};
use crate::problem::{Problem, sets};

/// The most work for all sets of one k: some tens of milliseconds.
const MAX_WORK: f64 = 1e7;

/// Proves each of `verdicts` that is still open and has few sets.
pub(super) fn close_small_gaps(problem: Problem, verdicts: &mut [Verdict], task: Task) {
    let (sites, search) = (problem.free_sites().count(), problem.metric().search_work() as f64);
    let has_few_sets = |verdict: &&mut Verdict| {
        let count = sets::binomial(sites, verdict.set.len() - problem.fixed().len());
        problem.capacities().is_none()
            && (count == 1.0 || count * search <= MAX_WORK && !task.is_stopped())
    };
    for verdict in verdicts.iter_mut().filter(has_few_sets) {
        if !Optimality::of(problem).holds(verdict) {
            sets::for_each_set(problem, verdict.set.len(), |set| verdict.offer(problem, set));
            let (value, error) =
                (verdict.worth.value, Grain::of(problem).error(verdict.worth.value));
            verdict.bound = if verdict.worth.is_gain { value + error } else { value - error };
            verdict.least_unreached = verdict.worth.unreached;
        }
    }
}
