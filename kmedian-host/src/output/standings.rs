//! How each method of a run compares with the best sets.

use crate::support::numbers::{mean, mean_of_all};
use crate::{MethodRun, Solution};

/// How one method compares with the best sets.
pub(crate) struct Standing<'a> {
    pub run: &'a MethodRun,
    /// For how many k no method did better, if it answered.
    pub wins: Option<usize>,
    /// For how many k it leaves more unreached than the best.
    pub shortfalls: usize,
    /// By how many percent it is worse than the best on average, if it answered without a shortfall.
    pub above: Option<f64>,
}

impl Standing<'_> {
    /// Why a method that answered has no figure.
    pub fn remark(&self) -> Option<String> {
        (self.shortfalls > 0)
            .then(|| format!("reaches less demand for {} of the k", self.shortfalls))
    }
}

/// The heading of [`Standing::above`].
pub(crate) fn distance_from_best(solution: &Solution) -> &'static str {
    if solution.objective.is_gain() { "below best" } else { "above best" }
}

/// The standing of each method that was meant to run, best first.
pub(crate) fn standings<'a>(solution: &'a Solution) -> Vec<Standing<'a>> {
    let standing = |run: &'a MethodRun| {
        let results = solution.results.iter();
        let scores = results.filter_map(|best| Some((*best.methods.get(&run.name)?, best.score())));
        let excesses = scores.clone().map(|(own, best)| own.excess_over(best));
        let wins = scores.clone().filter(|&(own, best)| !best.outdoes(own)).count();
        let lost = mean(scores.map(|(own, best)| own.unreached_demand - best.unreached_demand));
        let shortfalls = excesses.clone().filter(Option::is_none).count();
        let above = mean_of_all(excesses);
        let order = [lost.map(|lost| if shortfalls > 0 { lost } else { 0.0 }), above];
        let standing = Standing { run, wins: lost.map(|_| wins), shortfalls, above };
        (order.map(|figure| figure.unwrap_or(f64::INFINITY)), standing)
    };
    let mut rows: Vec<_> =
        solution.methods.iter().filter(|run| !run.stands_aside).map(standing).collect();
    rows.sort_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    rows.into_iter().map(|(_, standing)| standing).collect()
}
