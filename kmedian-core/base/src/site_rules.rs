//! What sites cost, and which of them may be open together.

use crate::Vertex;

/// The limit on spending in whole units, of which each cost has a number that is rounded down. So sums
/// are exact in any order, and 0.1 and 0.2 fit into 0.3.
#[doc(hidden)]
pub const SPEND_UNITS: u64 = 1 << 50;

/// The costs of sites and the rules on them. The default has none.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SiteRules<'a> {
    /// What it costs to have a center at each vertex. Without a limit on `spend`, the value of a set is
    /// `rate` times its farness plus these.
    pub opening: Option<&'a [f64]>,
    /// The cost of one unit of demand over one of distance.
    pub rate: f64,
    /// The most that the centers may cost together.
    pub spend: Option<f64>,
    /// Today's sites, ascending.
    pub today: &'a [Vertex],
    /// The most centers that are not among them.
    pub max_new: Option<usize>,
    /// Each vertex's group, if there is a rule on groups. A number from `group_count` up is none.
    pub groups: Option<&'a [u32]>,
    /// The number of groups.
    pub group_count: usize,
    /// The least and the most centers in each.
    pub per_group: [usize; 2],
    /// The longest trip. Distances show it already: a pair that is farther apart has no route.
    pub max_distance: Option<f64>,
}

/// A rule that a set breaks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Breach {
    /// The set is over the limit on spending. This is what its centers cost together.
    Spend(f64),
    /// The set has too many centers that are not among today's sites. This is their number.
    New(usize),
    /// A group has too few or too many centers. These are the group and its number of centers.
    Group(u32, usize),
}

impl Default for SiteRules<'_> {
    fn default() -> Self {
        Self {
            opening: None,
            rate: 1.0,
            spend: None,
            today: &[],
            max_new: None,
            groups: None,
            group_count: 0,
            per_group: [0, usize::MAX],
            max_distance: None,
        }
    }
}

impl SiteRules<'_> {
    /// Whether the opening costs are a part of the value.
    #[inline]
    pub fn is_charged(&self) -> bool {
        self.opening.is_some() && self.spend.is_none()
    }

    /// Whether some sets of candidates may be ruled out.
    #[inline]
    pub fn has_limits(&self) -> bool {
        self.spend.is_some() || self.max_new.is_some() || self.groups.is_some()
    }

    /// What `centers` cost together, in whichever order they come.
    pub fn opening_cost(&self, centers: &[Vertex]) -> f64 {
        let mut costs: Vec<f64> =
            self.opening.iter().flat_map(|all| centers.iter().map(|&site| all[site])).collect();
        costs.sort_unstable_by(f64::total_cmp);
        costs.iter().fold(0.0, |sum, cost| sum + cost)
    }

    /// The first rule that the distinct `centers` break. O(k log k + groups).
    pub fn breach(&self, centers: &[Vertex]) -> Option<Breach> {
        let spent: u128 = centers.iter().map(|&site| u128::from(self.spend_units(site))).sum();
        if spent > SPEND_UNITS.into() {
            return Some(Breach::Spend(self.opening_cost(centers)));
        }
        let new = centers.iter().filter(|&&site| self.is_new(site)).count();
        if self.max_new.is_some_and(|most| new > most) {
            return Some(Breach::New(new));
        }
        let mut counts = vec![0; self.groups.map_or(0, |_| self.group_count)];
        centers
            .iter()
            .filter_map(|&site| self.group(site))
            .for_each(|group| counts[group as usize] += 1);
        let [least, most] = self.per_group;
        let (group, count) =
            (0..).zip(counts).find(|(_, count)| !(least..=most).contains(count))?;
        Some(Breach::Group(group, count))
    }

    /// Whether `site` is none of today's.
    pub fn is_new(&self, site: Vertex) -> bool {
        self.today.binary_search(&site).is_err()
    }

    /// The group of `site`, if it has one.
    pub fn group(&self, site: Vertex) -> Option<u32> {
        Some(self.groups?[site]).filter(|&group| (group as usize) < self.group_count)
    }

    /// What `site` takes of the [`SPEND_UNITS`], up to twice as many.
    #[doc(hidden)]
    pub fn spend_units(&self, site: Vertex) -> u64 {
        match self.opening.zip(self.spend) {
            Some((costs, limit)) if costs[site] > 0.0 => {
                ((costs[site] / limit).min(2.0) * (1.0 - f64::EPSILON) * SPEND_UNITS as f64) as u64
            }
            _ => 0,
        }
    }
}
