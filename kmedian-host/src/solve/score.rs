//! How good a set is. All that the host says about which of two is better, or by how much, comes
//! from here.

use kmedian_core::problem::{Worth, is_below};
use kmedian_core::support::Deadline;
use kmedian_core::transport::score;
use kmedian_core::{Problem, Vertex, baseline};
use serde::{Deserialize, Serialize};

use crate::support::numbers::percent_above;

/// Where less than this share of the demand is reached, the total less the rest has too few digits.
const LEAST_SHARE: f64 = 1e-6;

/// How good one set is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// As [`Best::value`](crate::Best::value).
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub value: f64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) higher_is_better: bool,
    /// As [`Best::farness`](crate::Best::farness).
    pub farness: f64,
    /// As [`Best::unreached_demand`](crate::Best::unreached_demand).
    #[serde(default)]
    pub unreached_demand: f64,
    /// As [`Best::average_distance`](crate::Best::average_distance).
    pub average_distance: f64,
    /// As [`Best::mean_distance`](crate::Best::mean_distance).
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub mean_distance: f64,
}

/// What a set of k centers achieves, in the mean over all such sets.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Baseline {
    /// The mean of [`Score::value`].
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub value: f64,
    /// Its standard error.
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub value_std_error: f64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) higher_is_better: bool,
    /// The mean of [`Score::average_distance`].
    pub average_distance: f64,
    /// Its standard error.
    pub std_error: f64,
    /// Whether it was computed without sampling.
    pub exact: bool,
    /// The mean farness, divided by the mean of the demand that is reached.
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub mean_distance: f64,
    /// Its standard error.
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub mean_std_error: f64,
    /// The mean of [`Score::farness`].
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub farness: f64,
    /// The mean of [`Score::unreached_demand`].
    #[serde(default)]
    pub unreached_demand: f64,
}

/// Stands for a figure that stored JSON does not have.
pub(super) fn unknown() -> f64 {
    f64::NAN
}

pub(super) fn is_unknown(figure: &f64) -> bool {
    figure.is_nan()
}

impl Score {
    /// The score of `centers`, whose `worth` is known.
    pub(crate) fn of(problem: Problem, worth: Worth, centers: &[Vertex]) -> Self {
        let (Worth { value, farness, unreached, .. }, total) = (worth, problem.total_demand());
        let average_distance = problem.average_of(&worth, centers);
        let at_centers = || centers.iter().map(|&center| problem.demand(center)).sum::<f64>();
        let mean_distance = match total - unreached {
            _ if farness == 0.0 => 0.0,
            reached if reached > LEAST_SHARE * total => farness / reached,
            _ => farness / (farness / average_distance + at_centers()),
        };
        let (higher_is_better, unreached_demand) = (worth.is_gain, unreached);
        Self { value, higher_is_better, farness, unreached_demand, average_distance, mean_distance }
    }

    /// The score of each of `sets`.
    pub(crate) fn of_sets(problem: Problem, sets: &[&[Vertex]], deadline: Deadline) -> Vec<Self> {
        let worths = score::set_worths(problem, sets, deadline).into_iter().zip(sets);
        worths.map(|(worth, set)| Self::of(problem, worth, set)).collect()
    }

    /// For each of `rankings`, the score of its first k, for each of `ks` that it is long enough for.
    pub(crate) fn of_rankings(
        problem: Problem,
        rankings: &[&[Vertex]],
        ks: &[usize],
        deadline: Deadline,
    ) -> Vec<Vec<Self>> {
        let scores = |(worths, ranking): (Vec<Worth>, &&[Vertex])| {
            worths
                .into_iter()
                .zip(ks)
                .map(|(worth, &k)| Self::of(problem, worth, &ranking[..k]))
                .collect()
        };
        score::ranking_worths(problem, rankings, ks, deadline)
            .into_iter()
            .zip(rankings)
            .map(scores)
            .collect()
    }

    pub(crate) fn worth(self) -> Worth {
        let mut worth = Worth::of_farness(self.farness);
        (worth.unreached, worth.is_gain) = (self.unreached_demand, self.higher_is_better);
        // Stored results without a value are about the median.
        if !is_unknown(&self.value) {
            worth.value = self.value;
        }
        worth
    }

    /// What the same centers would score under the median if their distances summed to `farness`.
    pub(crate) fn with_farness(self, farness: f64) -> Self {
        let share = if farness == self.farness { 1.0 } else { farness / self.farness };
        let [average_distance, mean_distance] =
            [self.average_distance, self.mean_distance].map(|distance| share * distance);
        Self { value: farness, farness, average_distance, mean_distance, ..self }
    }

    /// False for a set that got no assignment within the capacities.
    pub(crate) fn has_assignment(self) -> bool {
        self.unreached_demand.is_finite()
    }

    /// Whether it is better than `other` by more than rounding.
    pub(crate) fn beats(self, other: Self) -> bool {
        self.worth().beats(&other.worth())
    }

    /// The same without the farness as a tie breaker, unless that is the value.
    pub(crate) fn outdoes(self, other: Self) -> bool {
        let untied = |score: Self| {
            let mut worth = score.worth();
            worth.farness = 0.0;
            worth.unreached = if worth.is_gain { 0.0 } else { worth.unreached };
            worth
        };
        untied(self).beats(&untied(other))
    }

    /// The first of `scores` that no other beats.
    pub(crate) fn best(scores: impl IntoIterator<Item = Self>) -> Option<Self> {
        scores.into_iter().reduce(|best, other| if other.beats(best) { other } else { best })
    }

    /// Whether their values say which is better, as they do unless unreached demand comes first.
    pub(crate) fn compares_with(self, other: Self) -> bool {
        self.higher_is_better || self.reaches_as_much_as(other)
    }

    /// Whether both leave as much unreached. Otherwise their distances are about other clients.
    pub(crate) fn reaches_as_much_as(self, other: Self) -> bool {
        let (own, others) = (self.unreached_demand, other.unreached_demand);
        !is_below(own, others) && !is_below(others, own)
    }

    /// By how many percent it is worse than `reference`, if they compare.
    pub(crate) fn excess_over(self, reference: Self) -> Option<f64> {
        self.compares_with(reference).then(|| self.value_over(reference))
    }

    /// The same for their values alone, whatever they reach.
    pub(crate) fn value_over(self, reference: Self) -> f64 {
        let above = percent_above(self.worth().value, reference.worth().value);
        if self.higher_is_better { 0.0 - above } else { above }
    }

    /// By how many percent it is better than `reference`, if they compare.
    pub(crate) fn gain_over(self, reference: Self) -> Option<f64> {
        self.excess_over(reference).map(|excess| 0.0 - excess)
    }
}

impl Baseline {
    pub(crate) fn of(found: baseline::Baseline, total_demand: f64, higher_is_better: bool) -> Self {
        let unreached_demand = found.unreached;
        let reached = total_demand - unreached_demand;
        let per_demand = |sum: f64| if reached > 0.0 { sum / reached } else { 0.0 };
        Self {
            value: found.value,
            value_std_error: found.value_error,
            higher_is_better,
            average_distance: found.average_distance,
            std_error: found.std_error,
            exact: found.exact,
            mean_distance: per_demand(found.farness),
            mean_std_error: per_demand(found.farness_error),
            farness: found.farness,
            unreached_demand,
        }
    }

    pub(crate) fn score(self) -> Score {
        let Self { farness, unreached_demand, average_distance, mean_distance, .. } = self;
        let Self { value, higher_is_better, .. } = self;
        Score {
            value,
            higher_is_better,
            farness,
            unreached_demand,
            average_distance,
            mean_distance,
        }
    }
}
