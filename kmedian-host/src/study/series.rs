//! One network's runs, and the figures that the tables take from them. Methods are compared by
//! their [`Score`]s, so a set that reaches less than another has no figure against it.

use std::collections::BTreeMap;

use super::merit::Merit;
use super::run::{RANDOM, Run};
use crate::support::numbers::{mean, mean_of_all};
use crate::{Best, MethodRun, Score};

pub(crate) struct Series {
    pub name: String,
    /// What its files are named by: its name without endings, and unlike any other network's.
    pub stem: String,
    /// One for each seed. They have the same values of k.
    pub runs: Vec<Run>,
    /// The best known value for some k.
    pub known: BTreeMap<usize, f64>,
    /// For each k, the best score of any method with any seed.
    best: Vec<Option<Score>>,
    /// For each k, the tightest bound, and the optimum if that was proved.
    bounds: Vec<Option<Score>>,
    optima: Vec<Option<Score>>,
}

/// What a score is compared with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reference {
    Best,
    Bound,
    Optimum,
}

impl Series {
    /// `methods` are the columns, among which the best is found.
    pub(super) fn new(
        name: String,
        stem: String,
        runs: Vec<Run>,
        known: BTreeMap<usize, f64>,
        methods: &[String],
    ) -> Self {
        let per_k = |score: &dyn Fn(&Best) -> Option<Score>,
                     choose: fn(Vec<Score>) -> Option<Score>| {
            let scores = |at: usize| {
                runs.iter().filter_map(|run| score(&run.solution.results[at])).collect()
            };
            (0..runs[0].solution.results.len()).map(|at| choose(scores(at))).collect()
        };
        let of_methods = |best: &Best| {
            let others = methods.iter().filter(|method| *method != RANDOM);
            Score::best(others.filter_map(|method| best.methods.get(method).copied()))
        };
        Self {
            best: per_k(&of_methods, Score::best),
            bounds: per_k(&Best::bound, tightest),
            optima: per_k(&|best| best.optimal.then(|| best.score()), Score::best),
            name,
            stem,
            runs,
            known,
        }
    }

    pub fn ks(&self) -> impl Iterator<Item = usize> {
        self.runs[0].solution.results.iter().map(|best| best.k)
    }

    /// The `reference` for value number `at` of k.
    pub fn reference(&self, reference: Reference, at: usize) -> Option<Score> {
        match reference {
            Reference::Best => self.best[at],
            Reference::Bound => self.bounds[at],
            Reference::Optimum => self.optima[at],
        }
    }

    /// `method`'s score for value number `at` of k, if it compares with the best.
    pub fn comparable(&self, run: &Run, at: usize, method: &str) -> Option<Score> {
        run.score(at, method)
            .filter(|&own| self.best[at].is_none_or(|best| own.compares_with(best)))
    }

    /// By how many percent `method` is above the best, for value number `at` of k.
    pub fn above_best(&self, run: &Run, at: usize, method: &str) -> Option<f64> {
        let own = run.score(at, method)?;
        own.excess_over(self.best[at].unwrap_or(own))
    }

    /// The values of k, by number, whose `reference` is above 0, so that there are percentages of it.
    fn judged(&self, reference: Reference) -> impl Iterator<Item = (usize, Score)> {
        let all =
            (0..self.best.len()).filter_map(move |at| Some((at, self.reference(reference, at)?)));
        all.filter(|(_, score)| score.worth().value > 0.0)
    }

    /// Whether any method can have a figure against `reference`.
    pub fn has(&self, reference: Reference) -> bool {
        self.judged(reference).next().is_some()
    }

    /// The mean over k of the percent by which `score` is above `reference`. It needs every k
    /// that has a reference above 0, so that all methods are judged on the same ones.
    pub fn mean_above(
        &self,
        reference: Reference,
        score: impl Fn(usize) -> Option<Score>,
    ) -> Option<f64> {
        mean_of_all(self.judged(reference).map(|(at, reference)| score(at)?.excess_over(reference)))
    }

    /// The same for `method` in one run.
    pub fn run_above(&self, reference: Reference, run: &Run, method: &str) -> Option<f64> {
        self.mean_above(reference, |at| run.score(at, method))
    }

    /// The same over all seeds.
    pub fn above(&self, reference: Reference, method: &str) -> Option<f64> {
        mean_of_all(self.runs.iter().map(|run| self.run_above(reference, run, method)))
    }

    /// Each seed's run with the number of each value of k.
    fn cases(&self) -> impl Iterator<Item = (&Run, usize)> {
        self.runs.iter().flat_map(|run| (0..self.best.len()).map(move |at| (run, at)))
    }

    /// How far `method` is from the best in one run, if it answered every k.
    pub fn run_merit(&self, run: &Run, method: &str) -> Option<Merit> {
        let unreached = |(at, best): (usize, &Option<Score>)| {
            let own = run.score(at, method)?;
            let best = best.filter(|&best| !own.compares_with(best)).unwrap_or(own);
            Some(100.0 * (own.unreached_demand - best.unreached_demand) / run.total_demand)
        };
        let above = self
            .judged(Reference::Best)
            .filter_map(|(at, best)| Some(run.score(at, method)?.value_over(best)));
        Some(Merit {
            unreached: mean_of_all(self.best.iter().enumerate().map(unreached))?,
            above: mean(above).unwrap_or(0.0),
        })
    }

    /// The same over all seeds.
    pub fn merit(&self, method: &str) -> Option<Merit> {
        Merit::mean(self.runs.iter().map(|run| self.run_merit(run, method)))
    }

    /// Whether `method` answered every k with every seed.
    pub fn is_answered_by(&self, method: &str) -> bool {
        self.cases().all(|(run, at)| run.score(at, method).is_some())
    }

    /// Whether it also reached as much as the best, and so has a percentage.
    pub fn is_matched_by(&self, method: &str) -> bool {
        self.cases().all(|(run, at)| self.comparable(run, at, method).is_some())
    }

    /// The demand that `method` leaves unreached, in the mean over k and seeds.
    pub fn unreached(&self, method: &str) -> Option<f64> {
        mean_of_all(self.cases().map(|(run, at)| Some(run.score(at, method)?.unreached_demand)))
    }

    pub fn seconds(&self, method: &str) -> Option<f64> {
        mean_of_all(self.runs.iter().map(|run| run.seconds(method)))
    }

    /// The mean of a `figure` of what `method` has used.
    pub fn used(&self, method: &str, figure: fn(&MethodRun) -> Option<f64>) -> Option<f64> {
        mean_of_all(self.runs.iter().map(|run| run.used(method, figure)))
    }

    /// A refiner's score and that of its start, for each k and seed that has both.
    fn refinements(&self, method: &str) -> impl Iterator<Item = (Score, Score)> {
        self.cases().filter_map(move |(run, at)| {
            run.score(at, method).zip(*run.details.get(method)?.start.get(at)?)
        })
    }

    /// By how many percent a refiner is below its start, in the mean.
    pub fn gain(&self, method: &str) -> Option<f64> {
        let gains = self.refinements(method).filter_map(|(own, start)| own.gain_over(start));
        mean(gains.filter(|gain| gain.is_finite()))
    }

    /// Whether `method` is a refiner that improved on no start.
    pub fn is_idle(&self, method: &str) -> bool {
        self.refinements(method).next().is_some()
            && !self.refinements(method).any(|(own, start)| own.outdoes(start))
    }
}

/// Of the `bounds` on the sets that reach the most, the one that says the most.
fn tightest(bounds: Vec<Score>) -> Option<Score> {
    let widest = Score::best(bounds.iter().copied())?;
    let alike = bounds.into_iter().filter(|bound| bound.compares_with(widest));
    alike.reduce(|tightest, other| if tightest.beats(other) { other } else { tightest })
}
