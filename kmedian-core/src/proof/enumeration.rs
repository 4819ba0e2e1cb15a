//! Enumeration, for the gaps that only rounding keeps open.
//!
//! A Lagrangian bound is a difference of sums, and loses its last digits where those are far larger
//! than the value. If the sets are few, scoring each of them is a proof that needs no difference.

use super::{Certificate, Optimality};
use crate::lagrangian::Task;
use crate::problem::{Granularity, Problem, sets};

/// The most work for all sets of one k: some tens of milliseconds.
const MAX_WORK: f64 = 1e7;

/// Proves each of `certificates` that is still open and has few sets.
pub(super) fn close_small_gaps(problem: Problem, certificates: &mut [Certificate], task: Task) {
    let (sites, search) = (problem.free_sites().count(), problem.metric().search_work() as f64);
    let fixed = problem.fixed().len();
    let has_few_sets = |certificate: &&mut Certificate| {
        let count = match problem.is_size_free() {
            true => (sites as f64).exp2(),
            false => sets::binomial(sites, certificate.set.len() - fixed),
        };
        problem.capacities().is_none()
            && (count == 1.0 || count * search <= MAX_WORK && !task.is_stopped())
    };
    for certificate in certificates.iter_mut().filter(has_few_sets) {
        if !Optimality::of(problem).holds(certificate) {
            let k = certificate.set.len();
            for k in if problem.is_size_free() { fixed.max(1)..=fixed + sites } else { k..=k } {
                sets::for_each_set(problem, k, |set| certificate.offer(problem, set));
            }
            let (value, error) =
                (certificate.worth.value, Granularity::of(problem).error(certificate.worth.value));
            certificate.bound =
                if certificate.worth.is_gain { value + error } else { value - error };
            certificate.least_unreached = certificate.worth.unreached;
        }
    }
}
