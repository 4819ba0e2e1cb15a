//! What one site adds to a set under the rules, and what a set has used so far.
//!
//! A limit on counts splits the sites into *classes*: the groups, or else the new sites. Any other limit
//! is a *row*: spending, and new sites where the groups have taken the classes.

use std::sync::Arc;

use kmedian_base::SPEND_UNITS;

use crate::graph::Vertex;
use crate::problem::Problem;

/// The rows, by their numbers.
pub(super) const SPEND: usize = 0;
pub(super) const NEW: usize = 1;
/// What counts as 1 in each, in the linear relaxation.
pub(super) const UNITS: [f64; 2] = [SPEND_UNITS as f64, 1.0];

/// One site under the rules.
#[derive(Clone, Copy, Debug, Default)]
pub struct Terms {
    /// Its opening cost in units of farness, if that is a part of the value.
    pub charge: f64,
    pub(super) usage: [u64; 2],
    /// Class 0 has no limit.
    pub(super) class: usize,
}

impl Terms {
    /// What it takes of the limit on spending, in whole units.
    pub fn spend(&self) -> i64 {
        self.usage[SPEND] as i64
    }

    /// Its coefficient in `row`.
    pub(super) fn share(&self, row: usize) -> f64 {
        self.usage[row] as f64 / UNITS[row]
    }
}

#[derive(Debug)]
pub(super) struct Limits {
    pub rows: [Option<u128>; 2],
    /// The least and the most sites of each class.
    pub classes: Vec<[usize; 2]>,
}

/// What some sites use of the limits.
#[derive(Clone, Debug)]
pub struct Tally {
    pub(super) limits: Arc<Limits>,
    pub(super) usage: [u128; 2],
    pub(super) counts: Vec<usize>,
}

impl Default for Tally {
    /// That of no sites, under no limits.
    fn default() -> Self {
        Self::under(Limits { rows: [None; 2], classes: vec![[0, usize::MAX]] })
    }
}

impl Tally {
    fn under(limits: Limits) -> Self {
        Self { usage: [0; 2], counts: vec![0; limits.classes.len()], limits: limits.into() }
    }

    /// Whether any set could be ruled out.
    #[inline]
    pub fn has_limits(&self) -> bool {
        self.counts.len() > 1 || self.limits.rows != [None; 2]
    }

    /// Counts one more site.
    pub fn add(&mut self, site: Terms) {
        self.counts[site.class] += 1;
        self.usage = [SPEND, NEW].map(|row| self.usage[row] + u128::from(site.usage[row]));
    }

    /// Counts one less.
    pub fn remove(&mut self, site: Terms) {
        self.counts[site.class] -= 1;
        self.usage = [SPEND, NEW].map(|row| self.usage[row] - u128::from(site.usage[row]));
    }

    /// Whether the sites keep to every limit.
    pub fn is_allowed(&self) -> bool {
        let mut classes = self.counts.iter().zip(&self.limits.classes);
        self.fits(Terms::default(), Terms::default())
            && classes.all(|(count, [least, most])| (least..=most).contains(&count))
    }

    /// Whether an allowed set stays so if it `opens` one site and `closes` another.
    #[inline]
    pub fn allows_swap(&self, opens: Terms, closes: Terms) -> bool {
        self.fits(opens, closes)
            && (opens.class == closes.class
                || self.has_room(opens.class) && self.has_spare(closes.class))
    }

    /// The same if it only `opens` one.
    pub fn allows_opening(&self, opens: Terms) -> bool {
        self.fits(opens, Terms::default()) && self.has_room(opens.class)
    }

    /// The same if it only `closes` one.
    pub fn allows_closing(&self, closes: Terms) -> bool {
        self.has_spare(closes.class)
    }

    #[inline]
    pub(super) fn has_room(&self, class: usize) -> bool {
        self.counts[class] < self.limits.classes[class][1]
    }

    #[inline]
    pub(super) fn has_spare(&self, class: usize) -> bool {
        self.counts[class] > self.limits.classes[class][0]
    }

    #[inline]
    fn fits(&self, opens: Terms, closes: Terms) -> bool {
        [SPEND, NEW].into_iter().all(|row| {
            let after = self.usage[row] + u128::from(opens.usage[row]);
            self.limits.rows[row].is_none_or(|limit| after <= limit + u128::from(closes.usage[row]))
        })
    }

    /// How many more sites each class needs and takes, unless one has too many.
    pub(super) fn class_room(&self) -> Option<Vec<[usize; 2]>> {
        let room = |(&count, &[least, most]): (&usize, &[usize; 2])| {
            Some([least.saturating_sub(count), most.checked_sub(count)?])
        };
        self.counts.iter().zip(&self.limits.classes).map(room).collect()
    }

    /// What is left of `row` if it has a limit, in the units of [`Terms::share`]. It may be negative.
    pub(super) fn row_room(&self, row: usize) -> Option<f64> {
        Some((self.limits.rows[row]? as i128 - self.usage[row] as i128) as f64 / UNITS[row])
    }
}

impl Problem<'_> {
    /// What `site` adds to a set.
    #[doc(hidden)]
    pub fn terms(&self, site: Vertex) -> Terms {
        let rules = &self.rules;
        let is_new = rules.max_new.is_some() && rules.is_new(site);
        let (class, new) = match rules.groups {
            Some(_) => (rules.group(site).map_or(0, |group| group as usize + 1), is_new),
            None => (usize::from(is_new), false),
        };
        Terms { charge: self.charge(site), usage: [rules.spend_units(site), new.into()], class }
    }

    /// What `sites` use of the limits.
    #[doc(hidden)]
    pub fn tally(&self, sites: &[Vertex]) -> Tally {
        let (rules, mut classes) = (&self.rules, vec![[0, usize::MAX]]);
        let mut rows = [rules.spend.map(|_| SPEND_UNITS.into()), None];
        match rules.groups {
            Some(_) => {
                classes.resize(1 + rules.group_count, rules.per_group);
                rows[NEW] = rules.max_new.map(|most| most as u128);
            }
            None => classes.extend(rules.max_new.map(|most| [0, most])),
        }
        let mut tally = Tally::under(Limits { rows, classes });
        sites.iter().for_each(|&site| tally.add(self.terms(site)));
        tally
    }
}
