//! Gives a network its capacities, and refuses those that make no problem.

use std::fmt::Display;

use kmedian_formats::draft::quantity::Quantity;
use kmedian_formats::text::amount;

use super::goal::Objective;
use super::section::Section;
use super::siting::Siting;
use crate::support::error::quoted;
use crate::support::text::name_of;
use crate::{Error, Network, ReadOptions, Result};

impl Network {
    /// The same network, where a center serves a usage of at most `capacity`. O(|V| + |E|).
    ///
    /// ```
    /// let path = kmedian_host::Network::from_edges([(1, 2), (2, 3)])?;
    /// assert!(path.with_capacity(2.0)?.with_usage([(1, 1.5), (3, 2.0)])?.with_split(true).is_ok());
    /// assert!(path.with_capacity(-1.0).is_err());
    /// # Ok::<(), kmedian_host::Error>(())
    /// ```
    pub fn with_capacity(&self, capacity: f64) -> Result<Self> {
        let capacity = amount::check("capacity", capacity, &|| capacity.to_string());
        let mut siting = Siting::new(self);
        siting.start(Quantity::Capacity, capacity.map_err(Error::input)?);
        siting.finish()
    }

    /// The same with a capacity for each site. Every candidate and fixed site needs one.
    pub fn with_capacities<L: Display>(
        &self,
        capacities: impl IntoIterator<Item = (L, f64)>,
    ) -> Result<Self> {
        self.with_amounts(Quantity::Capacity, capacities)
    }

    /// The same network, where only the given clients take anything of a capacity. Otherwise each
    /// takes its demand.
    pub fn with_usage<L: Display>(
        &self,
        usage: impl IntoIterator<Item = (L, f64)>,
    ) -> Result<Self> {
        self.with_amounts(Quantity::Usage, usage)
    }

    /// The same network, where a client may be shared between centers, or must have one.
    pub fn with_split(&self, is_split: bool) -> Result<Self> {
        let image = self.image.with(&[(Section::Split, &[1][..usize::from(is_split)])])?;
        Ok(self.changed(image, self.summary.clone()))
    }

    /// The same with the one capacity and the splitting of `options`.
    pub(super) fn with_capacity_of(mut self, options: &ReadOptions) -> Result<Self> {
        if let Some(capacity) = options.capacity {
            self = self.with_capacity(capacity)?;
        }
        if options.split { self.with_split(true) } else { Ok(self) }
    }

    /// Refuses capacities that are incomplete, or that meet another objective than the median.
    pub(super) fn check_capacities(&self) -> Result<()> {
        let has = |section| self.image.get::<u8>(section).is_some();
        let Some(capacity) = self.image.get::<f64>(Section::Capacity) else {
            let needless = [(Section::Usage, "--usage-column"), (Section::Split, "--split")];
            return match needless.into_iter().find(|&(section, _)| has(section)) {
                Some((_, flag)) => {
                    Err(Error::input(format!("{flag} needs --capacity or --capacity-column")))
                }
                None => Ok(()),
            };
        };
        if self.goal().objective != Objective::Median {
            let name = name_of(self.goal().objective);
            return Err(Error::input(format!(
                "capacities work only with the median objective, not with {name}"
            )));
        }
        match self.problem().all_sites().into_iter().find(|&site| capacity[site].is_nan()) {
            Some(site) => Err(Error::input(format!(
                "the site {} has no capacity; every candidate and fixed site needs one",
                quoted(&self.label(site))
            ))),
            None => Ok(()),
        }
    }
}
