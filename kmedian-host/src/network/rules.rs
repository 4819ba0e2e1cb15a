//! Gives a network today's sites, opening costs and rules, and refuses those that make no problem.

use std::fmt::Display;
use std::ops::RangeInclusive;

use kmedian_core::Vertex;
use kmedian_formats::draft::quantity::Quantity;
use kmedian_formats::text::amount;

use super::goal::Objective;
use super::limits::Limits;
use super::section::Section;
use super::siting::Siting;
use crate::support::error::quoted;
use crate::support::text::name_of;
use crate::{Error, Network, Result};

/// Today's sites and the rules on sites, as the flags of the same names say them. Start from
/// [`Rules::default`], which has none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// Today's sites. Results are compared with them, and `max_new` counts from them.
    pub compare: Vec<String>,
    /// The sites that may not be chosen.
    pub exclude: Vec<String>,
    /// What it costs to have any one site open. See also [`Network::with_opening_costs`].
    pub opening_cost: Option<f64>,
    /// The cost of one unit of demand over one of distance. By default 1.
    pub rate: Option<f64>,
    /// The most that the open sites may cost together. The costs are then no part of the value.
    pub spend: Option<f64>,
    /// The most centers that are not among today's.
    pub max_new: Option<usize>,
    /// How many centers each [group of sites](Network::with_groups) has.
    pub per_group: Option<RangeInclusive<usize>>,
    /// A pair that is farther apart than this has no route.
    pub max_distance: Option<f64>,
}

impl Rules {
    /// Puts what it has in place of what `siting` has of the same.
    pub(super) fn apply(&self, siting: &mut Siting) -> Result<()> {
        let checked = |flag: &str, noun: &'static str, value: Option<f64>| {
            let check = |value: f64| amount::check(noun, value, &|| value.to_string());
            value.map(check).transpose().map_err(|cause| Error::input(cause).within(flag))
        };
        if self.rate == Some(0.0) {
            return Err(Error::input("--rate must be above 0"));
        } else if self.per_group.as_ref().is_some_and(RangeInclusive::is_empty) {
            return Err(Error::input("--per-group runs backwards"));
        }
        if let Some(cost) = checked("--opening-cost", "opening cost", self.opening_cost)? {
            siting.start(Quantity::Opening, cost);
        }
        let (old, end) =
            (
                siting.limits,
                |end: usize| if end == usize::MAX { f64::INFINITY } else { end as f64 },
            );
        siting.limits = Limits {
            rate: checked("--rate", "rate", self.rate)?.unwrap_or(old.rate),
            spend: checked("--spend", "amount", self.spend)?.unwrap_or(old.spend),
            max_new: self.max_new.map_or(old.max_new, |most| most as f64),
            per_group: self
                .per_group
                .as_ref()
                .map_or(old.per_group, |range| [*range.start(), *range.end()].map(end)),
            max_distance: checked("--max-distance", "distance", self.max_distance)?
                .unwrap_or(old.max_distance),
        };
        if !self.compare.is_empty() {
            siting.compare(&self.compare).map_err(|error| error.within("--compare"))?;
        }
        siting.exclude(&self.exclude).map_err(|error| error.within("--exclude"))
    }
}

impl Network {
    /// The same network under `rules`. It keeps those of its own that `rules` say nothing of. O(|V| + |E|).
    ///
    /// ```
    /// use kmedian_host::{Network, Rules, evaluate};
    /// let path = Network::from_edges([("a", "b"), ("b", "c"), ("c", "d")])?;
    /// let mut rules = Rules::default();
    /// (rules.compare, rules.rate) = (vec!["a".to_owned()], Some(2.0));
    /// let path = path.with_opening_costs([("a", 1.0), ("b", 5.0), ("c", 5.0), ("d", 1.0)])?.with_rules(&rules)?;
    /// let plan = evaluate(&path, ["b"])?;
    /// assert_eq!((plan.score.value, plan.opening_cost), (2.0 * 4.0 + 5.0, Some(5.0)));
    /// let compared = plan.compared(&path)?.unwrap();
    /// assert_eq!((compared.better_demand, compared.worse_demand), (3.0, 1.0));
    /// # Ok::<(), kmedian_host::Error>(())
    /// ```
    pub fn with_rules(&self, rules: &Rules) -> Result<Self> {
        let mut siting = Siting::new(self);
        rules.apply(&mut siting)?;
        siting.finish()
    }

    /// The same network with an opening cost for each site. Every candidate, fixed site and site of today
    /// needs one. Without [`Rules::spend`], they are a part of the value.
    pub fn with_opening_costs<L: Display>(
        &self,
        costs: impl IntoIterator<Item = (L, f64)>,
    ) -> Result<Self> {
        self.with_amounts(Quantity::Opening, costs)
    }

    /// The same network with a group for some sites, for [`Rules::per_group`].
    pub fn with_groups<L: Display, G: Display>(
        &self,
        groups: impl IntoIterator<Item = (L, G)>,
    ) -> Result<Self> {
        self.with_names(Quantity::SiteGroup, groups)
    }

    /// The same for clients. Figures are then also given by group.
    pub fn with_client_groups<L: Display, G: Display>(
        &self,
        groups: impl IntoIterator<Item = (L, G)>,
    ) -> Result<Self> {
        self.with_names(Quantity::ClientGroup, groups)
    }

    fn with_names<L: Display, G: Display>(
        &self,
        quantity: Quantity,
        groups: impl IntoIterator<Item = (L, G)>,
    ) -> Result<Self> {
        let mut siting = Siting::new(self);
        siting.start_empty(quantity);
        groups.into_iter().try_for_each(|(label, name)| {
            siting.add_group(quantity, &label.to_string(), &name.to_string())
        })?;
        siting.finish()
    }

    /// Today's sites, as they were given.
    pub(crate) fn today(&self) -> &[Vertex] {
        self.image.all(Section::Compared)
    }

    /// Refuses a rule that lacks what it is about, or has no meaning under the objective.
    pub(super) fn check_rules(&self) -> Result<()> {
        let (rules, limits, objective) =
            (self.image.rules(), self.image.limits(), self.goal().objective);
        let (has_rate, lacks_costs) = (!limits.rate.is_nan(), rules.opening.is_none());
        let is_fixed = |site: &&Vertex| self.image.all(Section::Fixed).contains(*site);
        let is_unpriced = |&site: &Vertex| rules.opening.is_some_and(|costs| costs[site].is_nan());
        let sites = || self.problem().all_sites().into_iter().chain(rules.today.iter().copied());
        Err(Error::input(match () {
            () if rules.spend.is_some() && lacks_costs => "--spend needs --opening-column or --opening-cost".to_owned(),
            () if has_rate && lacks_costs => "--rate needs --opening-column or --opening-cost".to_owned(),
            () if has_rate && rules.spend.is_some() => "with --spend the opening costs are a limit and no part of the value, so --rate has no meaning".to_owned(),
            () if rules.max_new.is_some() && rules.today.is_empty() => "--max-new needs today's sites, from --compare or --compare-column".to_owned(),
            () if !limits.per_group[0].is_nan() && rules.group_count == 0 => "--per-group needs --group-column, in --sites or else in --candidates".to_owned(),
            () if rules.is_charged() && objective != Objective::Median => format!(
                "opening costs cannot be added to the value of the {} objective; give --spend to make them a limit",
                name_of(objective)
            ),
            () if let Some(&site) = self.image.all(Section::Excluded).iter().find(is_fixed) => {
                format!("{} is both fixed and excluded", quoted(&self.label(site)))
            }
            () if !lacks_costs && let Some(site) = sites().find(is_unpriced) => format!(
                "the site {} has no opening cost; every candidate, fixed site and site of today needs one",
                quoted(&self.label(site))
            ),
            () => return Ok(()),
        }))
    }
}
