//! What a solution warns of: methods that failed, work that was cut short, and wide gaps.

use super::solution::{Best, MethodRun, Solution};
use crate::{Objective, Warning};

/// A gap of more than this many percent says nothing of a set, as a simple ranking does that well.
const WEAK_GAP: f64 = 20.0;
/// A gap that is just the wanted one may be this many times larger after rounding.
const ROUNDING: f64 = 1.0 + 1e-9;

/// A method that has used this share of the budget was held back by it. It is at a disadvantage if another
/// had this many times its processor time.
const HELD_BACK: f64 = 0.8;
const UNEQUAL_CPU: f64 = 1.25;

impl Solution {
    /// The warnings that are about the solving, not the network.
    pub(crate) fn solving_warnings(&self) -> Vec<Warning> {
        self.methods
            .iter()
            .filter_map(MethodRun::warning)
            .chain(self.unanswered.iter().cloned())
            .chain(self.cut_short_warning())
            .chain(self.wide_gap_warning())
            .chain(self.weak_bound_warning())
            .chain(self.unequal_cpu_warning())
            .collect()
    }

    /// Names the values of k whose gap is above `percent`, if there are any.
    fn wider_than(&self, percent: f64) -> Option<String> {
        let is_wide = |best: &&Best| {
            !best.is_best_of_its_size()
                && best.gap_percent().is_some_and(|gap| gap > ROUNDING * percent)
        };
        let mut wide = self.results.iter().filter(is_wide);
        let first = wide.next()?.k;
        Some(match wide.count() {
            0 => format!("k = {first}"),
            count => format!("k = {first} and {count} more"),
        })
    }

    pub(crate) fn wide_gap_warning(&self) -> Option<Warning> {
        let ks = self.wider_than(100.0 * self.wanted_gap?)?;
        let advice = if self.cut_short { "give it more time" } else { "--exact goes on longer" };
        let message = format!("the gap for {ks} is wider than --gap asks for; {advice}");
        Some(Warning::new("wide-gap", message))
    }

    fn weak_bound_warning(&self) -> Option<Warning> {
        // A gap that the user has called good enough is not weak.
        let ks = self.wider_than(WEAK_GAP).filter(|_| self.wanted_gap.is_none())?;
        let name = if self.objective == Objective::Median { "lower bound" } else { "bound" };
        let advice = if self.cut_short { "give it more time" } else { "ask for fewer values of k" };
        let message = format!(
            "the {name} for {ks} is true but too weak to say how good the set is; {advice}"
        );
        Some(Warning::new("weak-bound", message))
    }

    pub(crate) fn unequal_cpu_warning(&self) -> Option<Warning> {
        let budget = self.budget?;
        let answered = self.methods.iter().filter(|run| run.error.is_none());
        let timed = answered.filter_map(|run| Some((run.cpu_seconds?, run)));
        let by_cpu = |a: &(f64, &MethodRun), b: &(f64, &MethodRun)| a.0.total_cmp(&b.0);
        let (least, held) =
            timed.clone().filter(|(_, run)| run.seconds >= HELD_BACK * budget).min_by(by_cpu)?;
        let (most, other) = timed.max_by(by_cpu).filter(|most| most.0 > UNEQUAL_CPU * least)?;
        let message = format!(
            "in the same budget, {} had {most:.2} s of CPU and {} had {least:.2} s; --threads 1 gives each one core",
            other.name, held.name
        );
        Some(Warning::new("unequal-cpu", message))
    }

    pub(crate) fn cut_short_warning(&self) -> Option<Warning> {
        let message = "cut short: these are the best results found in the time given";
        self.cut_short.then(|| Warning::new("cut-short", message))
    }
}

impl MethodRun {
    /// Why it gave no full answer, if it did not.
    pub(crate) fn warning(&self) -> Option<Warning> {
        let (status, error) =
            (self.status.name(), self.error.as_ref().filter(|_| !self.stands_aside)?);
        Some(Warning::new(&format!("method-{status}"), format!("{} {status}: {error}", self.name)))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::Solution;

    /// The warnings about a farness of 129 above a bound of 100.
    fn warnings(wanted_gap: Option<f64>, k_bound: Option<usize>) -> Vec<crate::Warning> {
        let best = json!({
            "k": 1, "k_bound": k_bound, "optimal": k_bound.is_some(), "winner": "", "centers": [],
            "value": 129, "farness": 129, "average_distance": 1, "bound": 100, "lower_bound": 100,
            "loads": [], "methods": {},
        });
        let solution = json!({
            "schema": 1, "seed": 0, "wanted_gap": wanted_gap, "cut_short": false, "graph": {},
            "methods": [], "results": [best],
        });
        serde_json::from_value::<Solution>(solution).unwrap().solving_warnings()
    }

    #[test]
    fn a_gap_is_held_against_the_wanted_one_if_there_is_one() {
        assert_eq!(warnings(None, None)[0].code, "weak-bound");
        assert_eq!([0.29, 0.5].map(|gap| warnings(Some(gap), None)), [[], []]);
        let message = "the gap for k = 1 is wider than --gap asks for; --exact goes on longer";
        // A proof that no fewer centers do says nothing of the gap.
        for k_bound in [None, Some(1)] {
            assert_eq!(warnings(Some(0.28), k_bound), [crate::Warning::new("wide-gap", message)]);
        }
    }
}
