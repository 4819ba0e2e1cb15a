//! The numbers of the rules on sites, as an image holds them.

use kmedian_core::problem::SiteRules;

/// Each is NaN where the user gave none.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub rate: f64,
    pub spend: f64,
    pub max_new: f64,
    /// The most is infinite if it was left out.
    pub per_group: [f64; 2],
    pub max_distance: f64,
}

impl Limits {
    /// Those in `section`, or none if it is absent.
    pub fn of(section: &[f64]) -> Self {
        let [rate, spend, max_new, least, most, max_distance] =
            section.try_into().unwrap_or([f64::NAN; 6]);
        Self { rate, spend, max_new, per_group: [least, most], max_distance }
    }

    pub fn section(self) -> [f64; 6] {
        [
            self.rate,
            self.spend,
            self.max_new,
            self.per_group[0],
            self.per_group[1],
            self.max_distance,
        ]
    }

    /// The rules, for sites with these `groups`: one for each vertex and then their number, or none at all.
    pub fn rules(self, groups: &[u32]) -> SiteRules<'_> {
        let given = |number: f64| Some(number).filter(|number| !number.is_nan());
        let mut rules = SiteRules::default();
        (rules.rate, rules.spend) = (given(self.rate).unwrap_or(1.0), given(self.spend));
        (rules.max_new, rules.max_distance) =
            (given(self.max_new).map(|most| most as usize), given(self.max_distance));
        if let Some((&count, groups)) =
            groups.split_last().filter(|_| given(self.per_group[0]).is_some())
        {
            (rules.groups, rules.group_count) = (Some(groups), count as usize);
            rules.per_group = self.per_group.map(|end| end as usize);
        }
        rules
    }
}
