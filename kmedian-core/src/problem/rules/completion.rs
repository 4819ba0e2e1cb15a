//! An allowed set, into which wanted sites are swapped one by one.
//!
//! It starts as the one that spends least, so there is an allowed set just if that one is. Under the counts
//! it is the greedy algorithm's. If that has too many new sites, the cheapest exchanges of a new one for an
//! old one keep it the cheapest of its kind (Gabow and Tarjan, 1984).

use std::cmp::Reverse;

use super::counts::Counts;
use super::terms::{NEW, SPEND};
use super::{Rules, State, Tally};
use crate::support::Cost;

/// A rounding looks at this many sites for each that it wants, and this many more.
const LOOKS: [usize; 2] = [4, 64];

/// An allowed set, of which some sites are chosen and the others only hold places.
#[derive(Clone)]
pub struct Completion<'a> {
    rules: &'a Rules,
    tally: Tally,
    chosen: Vec<u32>,
    /// The dearest first.
    spare: Vec<u32>,
}

impl Rules {
    /// Whether any set is allowed.
    pub fn is_feasible(&self) -> bool {
        if self.has_limits() { self.completion().is_some() } else { self.picks().is_some() }
    }

    fn has_limits(&self) -> bool {
        self.side.as_ref().is_some_and(|side| side.others.has_limits())
    }

    /// The smallest and cheapest allowed set, of which the open sites are chosen. O(sites), and that again
    /// for each new site too many.
    pub fn completion(&self) -> Option<Completion<'_>> {
        let (mut counts, chosen) = (Counts::of(self)?, self.open());
        let spend = |site: u32| self.terms(site).usage[SPEND];
        let mut spare = counts.best(|site| -1.0 - spend(site) as f64).sites;
        let mut tally = self.tally(&[&chosen[..], &spare].concat());
        while tally.row_room(NEW).is_some_and(|room| room < 0.0) {
            let is_unused_old =
                |site: &&u32| self.terms(**site).usage[NEW] == 0 && !spare.contains(site);
            let cheapest = |members: &Vec<u32>| {
                members.iter().filter(is_unused_old).copied().min_by_key(|&site| spend(site))
            };
            let old: Vec<Option<u32>> = counts.members.iter().map(cheapest).collect();
            let elsewhere = old
                .iter()
                .flatten()
                .copied()
                .filter(|&site| tally.has_room(self.terms(site).class))
                .min_by_key(|&site| spend(site));
            let new = spare.iter().enumerate().filter(|at| self.terms(*at.1).usage[NEW] > 0);
            let exchanges = new.flat_map(|(at, &site)| {
                let class = self.terms(site).class;
                old[class]
                    .into_iter()
                    .chain(elsewhere.filter(|_| tally.has_spare(class)))
                    .map(move |other| (at, other))
            });
            let (at, other) = exchanges
                .min_by_key(|&(at, other)| spend(other) as i64 - spend(spare[at]) as i64)?;
            tally.add(self.terms(other));
            tally.remove(self.terms(std::mem::replace(&mut spare[at], other)));
        }
        spare.sort_by_key(|&site| (Reverse(self.terms(site).usage), site));
        tally.is_allowed().then_some(Completion { rules: self, tally, chosen, spare })
    }

    /// An allowed set with about so many `picks` of the `wanted` sites, the first first, if there is one. It
    /// starts with the open sites.
    pub fn following(
        &self,
        wanted: impl IntoIterator<Item = u32>,
        picks: usize,
    ) -> Option<Vec<u32>> {
        let (least, most) = self.picks()?;
        let (picks, mut seen) = (picks.clamp(least, most), foldhash::HashSet::default());
        let free = wanted
            .into_iter()
            .filter(|&site| self.states[site as usize] == State::Free && seen.insert(site));
        let wanted: Vec<u32> = free.take(LOOKS[0] * picks + LOOKS[1]).collect();
        let first = wanted.get(..picks).map(|first| [&self.open(), first].concat());
        first.filter(|set| self.allows(set)).or_else(|| {
            let (mut completion, size) = (self.completion()?, self.count(State::Open) + picks);
            for site in wanted {
                _ = completion.chosen.len() < size && completion.take(site);
            }
            Some(completion.into_set())
        })
    }

    /// An allowed set of the sites that are most open, and as large as `openings` add up to.
    pub fn rounded(&self, openings: &[f64]) -> Option<Vec<u32>> {
        let (mut sites, picks) =
            (Vec::from_iter(self.sites(State::Free)), self.rounded_picks(openings));
        let order = |&site: &u32| (Reverse(Cost::new(openings[site as usize].max(0.0))), site);
        let looks = if self.has_limits() { LOOKS[0] * picks + LOOKS[1] } else { picks };
        if looks < sites.len() {
            sites.select_nth_unstable_by_key(looks, order);
            sites.truncate(looks);
        }
        sites.sort_unstable_by_key(order);
        self.following(sites, picks)
    }

    /// The number of free sites that `openings` stand for.
    pub fn rounded_picks(&self, openings: &[f64]) -> usize {
        match self.picks().unwrap_or_default() {
            (least, most) if least == most => least,
            (least, most) => {
                (self.sites(State::Free).map(|site| openings[site as usize]).sum::<f64>().round()
                    as usize)
                    .clamp(least, most)
            }
        }
    }
}

/// How a site gets into a [`Completion`].
enum Way {
    InPlaceOf(usize),
    Beside,
}

impl Completion<'_> {
    /// Whether it could choose the free `site` next. O(k).
    pub fn admits(&self, site: u32) -> bool {
        self.way(site).is_some()
    }

    /// Chooses the free `site` if it can, and returns whether it has.
    pub fn take(&mut self, site: u32) -> bool {
        let Some(way) = self.way(site) else { return false };
        self.tally.add(self.rules.terms(site));
        if let Way::InPlaceOf(at) = way {
            self.tally.remove(self.rules.terms(self.spare.remove(at)));
        }
        self.chosen.push(site);
        true
    }

    /// The chosen sites, then the others.
    pub fn into_set(self) -> Vec<u32> {
        [self.chosen, self.spare].concat()
    }

    fn way(&self, site: u32) -> Option<Way> {
        let (rules, terms) = (self.rules, self.rules.terms(site));
        if self.chosen.contains(&site) {
            return None;
        }
        let own = self.spare.iter().position(|&other| other == site);
        let place = own.or_else(|| {
            self.spare.iter().position(|&other| self.tally.allows_swap(terms, rules.terms(other)))
        });
        let may_grow =
            self.chosen.len() + self.spare.len() < rules.most && self.tally.allows_opening(terms);
        place.map(Way::InPlaceOf).or(may_grow.then_some(Way::Beside))
    }
}
