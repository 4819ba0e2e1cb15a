//! What makes a set good on a network.

use kmedian_core::problem;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// The figure by which sets are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The least sum of demand times distance
    #[default]
    Median,
    /// The least distance of the worst-served client
    Center,
    /// The most demand within the radius
    Coverage,
    /// The greatest sum of demand over distance, outside the centers
    Harmonic,
}

impl Objective {
    /// Whether a higher value is better.
    pub(crate) fn is_gain(self) -> bool {
        Goal { objective: self, radius: None }.in_core().is_gain()
    }
}

/// An objective, and the radius within which demand counts as covered.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Goal {
    pub objective: Objective,
    pub radius: Option<f64>,
}

impl Goal {
    /// Whether it is the median without a radius, of which outputs say nothing.
    pub fn is_plain(self) -> bool {
        self.objective == Objective::Median && self.radius.is_none()
    }

    /// Refuses a radius that is no distance, or that is missing.
    pub fn checked(self) -> Result<Self> {
        match self.radius {
            Some(radius) if !(0.0..f64::INFINITY).contains(&radius) => {
                Err(Error::input(format!("--radius must be a distance of 0 or more, not {radius}")))
            }
            None if self.objective == Objective::Coverage => Err(Error::input(
                "coverage needs --radius, the greatest distance at which a client is covered",
            )),
            _ => Ok(self),
        }
    }

    pub fn in_core(self) -> problem::Objective {
        match self.objective {
            Objective::Median => problem::Objective::Median,
            Objective::Center => problem::Objective::Center,
            Objective::Coverage => {
                problem::Objective::Coverage { radius: self.radius.unwrap_or_default() }
            }
            Objective::Harmonic => problem::Objective::Harmonic,
        }
    }
}
