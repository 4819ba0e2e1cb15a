//! Gives a network its objective.

use kmedian_core::problem::Costing;

use super::goal::{Goal, Objective};
use crate::support::error::quoted;
use crate::{Error, Network, Result};

impl Network {
    /// The same network under `objective`. Coverage needs a `radius`, and with any other objective
    /// the results then have the demand within it. O(1).
    ///
    /// ```
    /// use kmedian_host::{Network, Objective};
    /// let path = Network::from_edges([(1, 2), (2, 3)])?;
    /// assert!(path.with_objective(Objective::Coverage, Some(1.0)).is_ok());
    /// assert!(path.with_objective(Objective::Coverage, None).is_err());
    /// # Ok::<(), kmedian_host::Error>(())
    /// ```
    pub fn with_objective(&self, objective: Objective, radius: Option<f64>) -> Result<Self> {
        let mut image = self.image.try_clone()?;
        image.goal = Goal { objective, radius }.checked()?;
        Ok(self.changed(image, self.summary.clone()))
    }

    pub(crate) fn goal(&self) -> Goal {
        self.image.goal
    }

    /// Refuses an objective that has no value on this network.
    pub(crate) fn check_goal(&self) -> Result<()> {
        self.check_capacities()?;
        self.check_rules()?;
        let is_harmonic = self.goal().objective == Objective::Harmonic;
        let Some(pair) = is_harmonic.then(|| Costing::touching(self.problem())).flatten() else {
            return Ok(());
        };
        let [vertex, site] = pair.map(|vertex| quoted(&self.label(vertex)));
        Err(Error::input(format!(
            "the harmonic objective divides by distances, and {vertex} is at distance 0 from the \
             site {site}; merge the two, or give them a distance above 0"
        )))
    }
}
