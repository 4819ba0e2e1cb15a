//! The figure that a table or a page leads with, and its comparison with the baseline.

use crate::support::numbers::percent_above;
use crate::support::text::{amount, distance};
use crate::{Best, Network, Objective, Score};

#[derive(Clone, Copy)]
pub(crate) enum Yardstick {
    /// The paper's average distance, over the demand outside the centers.
    Average,
    /// The mean distance, over all the demand.
    Mean,
    /// An objective's own figure.
    Value(Objective),
    /// The value where opening costs are a part of it.
    Cost,
}

impl Yardstick {
    pub fn of(network: &Network) -> Self {
        Self::charged(network)
            .unwrap_or(Self::given(network.goal().objective, network.problem().has_demand()))
    }

    pub fn charged(network: &Network) -> Option<Self> {
        network.image.rules().is_charged().then_some(Self::Cost)
    }

    /// With demand, the average's divisor depends on the set, so a better set can have a higher
    /// average. The mean always follows the farness.
    pub fn given(objective: Objective, has_demand: bool) -> Self {
        match objective {
            Objective::Median if has_demand => Self::Mean,
            Objective::Median => Self::Average,
            _ => Self::Value(objective),
        }
    }

    /// The heading of a column.
    pub fn name(self) -> &'static str {
        self.full_name().split(' ').next().unwrap_or_default()
    }

    /// What a sentence or an axis calls it.
    pub fn full_name(self) -> &'static str {
        match self {
            Self::Average => "average distance",
            Self::Mean => "mean distance",
            Self::Cost => "total cost",
            Self::Value(Objective::Median) => "farness",
            Self::Value(Objective::Center) => "worst distance",
            Self::Value(Objective::Coverage) => "covered demand",
            Self::Value(Objective::Harmonic) => "harmonic sum",
        }
    }

    /// Whether a higher figure is better.
    pub fn is_gain(self) -> bool {
        matches!(self, Self::Value(objective) if objective.is_gain())
    }

    /// What a chart calls the figure that no set can beat.
    pub fn bound_name(self) -> &'static str {
        if self.is_gain() { "upper bound" } else { "lower bound" }
    }

    /// One set's `figure` for people.
    pub fn shown(self, figure: f64) -> String {
        match self {
            Self::Cost | Self::Value(Objective::Center | Objective::Coverage) => amount(figure),
            _ => distance(figure),
        }
    }

    pub fn score(self, score: Score) -> f64 {
        match self {
            Self::Average => score.average_distance,
            Self::Mean => score.mean_distance,
            Self::Value(_) | Self::Cost => score.value,
        }
    }

    pub fn best(self, best: &Best) -> f64 {
        self.score(best.score())
    }

    /// The figure that no set can beat, if a proof was asked for and is about this figure.
    pub fn bound(self, best: &Best) -> Option<f64> {
        let is_about = matches!(self, Self::Value(_) | Self::Cost)
            || best.lower_bound.is_some()
                && (best.opening_cost.is_none() || best.value == best.farness);
        let bound = best.bound().filter(|_| is_about)?;
        Some(self.score(if best.is_best_of_its_size() { best.score() } else { bound }))
    }

    /// The baseline. Where sampling or rounding put it past the bound, the bound is nearer the truth.
    pub fn baseline(self, best: &Best) -> Option<f64> {
        let baseline = best.baseline?.score();
        // Random sets keep to no limits, so they may well pass a bound that is about the allowed ones.

        Some(
            match self
                .bound(best)
                .filter(|_| baseline.compares_with(best.score()))
                .filter(|_| !best.has_limits)
            {
                Some(bound) if self.is_gain() => self.score(baseline).min(bound),
                bound => self.score(baseline).max(bound.unwrap_or(0.0)),
            },
        )
    }

    /// The baseline's standard error in percent, if it was sampled.
    pub fn sampling_error(self, best: &Best) -> Option<f64> {
        let baseline = best.baseline?;
        let error = match self {
            Self::Average => baseline.std_error,
            Self::Mean => baseline.mean_std_error,
            Self::Value(_) | Self::Cost => baseline.value_std_error,
        };
        (error > 0.0).then(|| 100.0 * error / self.score(baseline.score()))
    }

    /// By how many percent the best set is better than the baseline, if they compare.
    pub fn improvement(self, best: &Best) -> Option<f64> {
        let (figure, baseline) = (self.best(best), self.baseline(best)?);
        match self.is_gain() {
            true => Some(percent_above(figure, baseline)).filter(|percent| percent.is_finite()),
            false => improvement(best, figure, baseline),
        }
    }
}

/// By how many percent a distance of `best` is below that of its `baseline`, if both reach as much.
pub(super) fn improvement(best: &Best, distance: f64, baseline: f64) -> Option<f64> {
    let percent = 0.0 - percent_above(distance, baseline);
    let compares = best.baseline?.score().reaches_as_much_as(best.score());
    (compares && percent.is_finite()).then_some(percent)
}
