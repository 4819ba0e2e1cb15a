//! A problem's rules on sites, and what opening costs add to a set.
//!
//! Searches and bounds divide the value by the rate. They lower the *cost* of a set, which is its farness
//! plus the *charges* of its centers: their opening costs over the rate.

use super::{Problem, SiteRules, Worth};
use crate::graph::Vertex;

#[doc(hidden)]
impl<'a> Problem<'a> {
    /// The same problem under `rules`. Their longest trip is the metric's business.
    #[doc(hidden)]
    pub fn with_rules(self, rules: SiteRules<'a>) -> Self {
        Self { rules, ..self }
    }

    /// The same problem where a bound is about the sets of every size.
    #[doc(hidden)]
    pub fn with_free_size(self) -> Self {
        Self { is_size_free: true, ..self }
    }

    /// The same problem with no limits on spending, new sites or groups.
    #[doc(hidden)]
    pub fn without_limits(mut self) -> Self {
        let opening = self.rules.opening.filter(|_| self.rules.is_charged());
        let rules = &mut self.rules;
        (rules.opening, rules.spend, rules.max_new, rules.groups) = (opening, None, None, None);
        self
    }

    /// The same problem where no opening cost is a part of the value.
    #[doc(hidden)]
    pub fn without_charges(mut self) -> Self {
        self.rules.opening = self.rules.opening.filter(|_| !self.rules.is_charged());
        self
    }

    /// The costs of sites and the rules on them.
    #[doc(hidden)]
    pub fn rules(&self) -> &SiteRules<'a> {
        &self.rules
    }

    /// Whether it is about more than the best k places.
    #[inline]
    #[doc(hidden)]
    pub fn has_rules(&self) -> bool {
        self.rules.is_charged() || self.rules.has_limits() || self.is_size_free
    }

    /// See [`Problem::with_free_size`].
    #[doc(hidden)]
    pub fn is_size_free(&self) -> bool {
        self.is_size_free
    }

    /// What a center at `site` adds to the cost.
    #[inline]
    #[doc(hidden)]
    pub fn charge(&self, site: Vertex) -> f64 {
        self.rules
            .opening
            .filter(|_| self.rules.is_charged())
            .map_or(0.0, |all| all[site] / self.rules.rate)
    }

    /// The same for all of `centers`.
    pub fn charges(&self, centers: &[Vertex]) -> f64 {
        if self.rules.is_charged() {
            self.rules.opening_cost(centers) / self.rules.rate
        } else {
            0.0
        }
    }

    /// The farness of `centers` plus their charges. One search.
    pub fn cost(&self, centers: &[Vertex]) -> f64 {
        self.farness(centers) + self.charges(centers)
    }

    /// The value that `cost` stands for.
    #[doc(hidden)]
    pub fn value_of(&self, cost: f64) -> f64 {
        if self.rules.is_charged() { self.rules.rate * cost } else { cost }
    }

    /// `worth`, which is about distances alone, with the opening costs of `centers` in its value.
    #[doc(hidden)]
    pub fn charged(&self, worth: Worth, centers: &[Vertex]) -> Worth {
        match self.rules.is_charged() {
            true => Worth {
                value: self.rules.rate * worth.farness + self.rules.opening_cost(centers),
                ..worth
            },
            false => worth,
        }
    }
}
