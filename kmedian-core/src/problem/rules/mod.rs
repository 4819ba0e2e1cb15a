//! Which sets are allowed, and what they cost: the one type that searches and bounds ask.
//!
//! A search keeps a [`Tally`], which says whether a move is allowed. A bound asks for the most that an
//! allowed set gains, which is the Lagrangian subproblem
//!
//! ```text
//! max  sum of (gain(j) - charge(j)) y(j)
//! with limits on the sum of y(j), on its sum in each class, and on some rows, sum of usage(j) y(j).
//! ```
//!
//! A branch of a tree is the same rules with more sites decided.
//!
//! | Question | Module |
//! |---|---|
//! | What does a site or a set use? | [`terms`] |
//! | Which set gains most? | [`counts`] for the limits on counts, and [`choice`] with the rows |
//! | Which blend of sets is nearest? | [`projection`] |
//! | Is there a set at all, and one with these sites? | [`completion`] |

mod choice;
mod completion;
mod counts;
mod projection;
mod terms;

use std::sync::Arc;

pub use choice::{Choice, Prices};
pub use completion::Completion;
pub use terms::{Tally, Terms};

use super::Problem;
use crate::graph::Vertex;

/// What the rules say about one site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// A set may have it or not.
    Free,
    /// Every set has it.
    Open,
    /// No set has it.
    Closed,
}

/// The allowed sets among some sites, which are numbered from 0.
#[derive(Clone, Debug)]
pub struct Rules {
    states: Vec<State>,
    /// How many sites are in each state.
    counts: [usize; 3],
    /// The sizes that a set may have, its open sites included.
    least: usize,
    most: usize,
    /// Without this, only the size counts.
    side: Option<Arc<Side>>,
}

/// The costs and the side constraints.
#[derive(Debug)]
struct Side {
    terms: Vec<Terms>,
    /// What the centers use that are not among the sites, and their charges.
    others: Tally,
    charge: f64,
}

impl Rules {
    /// Any `k` of so many `sites`.
    pub fn exactly(k: usize, sites: usize) -> Self {
        let states = vec![State::Free; sites];
        Self { states, counts: [sites, 0, 0], least: k, most: k, side: None }
    }

    /// Any number of so many `sites`, each at this `charge`.
    pub fn at_cost(charge: f64, sites: usize) -> Self {
        let terms = Terms { charge, ..Terms::default() };
        let side = Side { terms: vec![terms; sites], others: Tally::default(), charge: 0.0 };
        Self { most: sites, side: Some(side.into()), ..Self::exactly(0, sites) }
    }

    /// The sets of `k` that `problem` allows, or of any size if that is free. Its vertices are the sites. O(|V|).
    pub fn of(problem: Problem, k: usize) -> Self {
        let vertices = problem.graph().vertices();
        let mut rules = Self::new(problem, k, vertices, &[]);
        let others = (0..).zip(problem.candidates().unwrap_or_default()).filter(|at| *at.1 == 0);
        others.for_each(|(site, _)| rules.decide(site, State::Closed));
        problem.fixed().iter().for_each(|site| rules.decide(site.0, State::Open));
        rules
    }

    /// The same for what such a set adds to the fixed sites, among these free `sites`.
    pub fn among(problem: Problem, k: usize, sites: &[Vertex]) -> Self {
        Self::new(problem, k, sites.iter().copied(), problem.fixed())
    }

    /// The same among these `sites`, of which the fixed ones are the first.
    pub fn with_fixed_first(problem: Problem, k: usize, sites: &[Vertex]) -> Self {
        let mut rules = Self::new(problem, k, sites.iter().copied(), &[]);
        (0..problem.fixed().len() as u32).for_each(|site| rules.decide(site, State::Open));
        rules
    }

    fn new(
        problem: Problem,
        k: usize,
        sites: impl ExactSizeIterator<Item = Vertex>,
        others: &[Vertex],
    ) -> Self {
        let sizes = if problem.is_size_free() { [1, usize::MAX] } else { [k; 2] };
        let ([least, most], count) =
            (sizes.map(|size| size.saturating_sub(others.len())), sites.len());
        let side = problem.has_rules().then(|| Side {
            terms: sites.map(|site| problem.terms(site)).collect(),
            others: problem.tally(others),
            charge: problem.charges(others),
        });
        Self { least, most, side: side.map(Arc::new), ..Self::exactly(0, count) }
    }

    /// The same rules for what is left to choose among the `kept` sites, which are numbered anew and all
    /// free, beside the centers that are `staying`. A number that is no site stands for one that uses nothing.
    pub fn within(&self, kept: &[u32], staying: &[u32]) -> Self {
        let [least, most] = [self.least, self.most].map(|size| size.saturating_sub(staying.len()));
        let side = self.side.as_ref().map(|_| Side {
            terms: kept.iter().map(|&site| self.terms(site)).collect(),
            others: self.tally(staying),
            charge: self.charges(staying),
        });
        Self { least, most, side: side.map(Arc::new), ..Self::exactly(0, kept.len()) }
    }

    /// The same beside its open sites.
    pub fn narrowed(&self, kept: &[u32]) -> Self {
        self.within(kept, &self.open())
    }

    /// Changes the state of `site`.
    pub fn decide(&mut self, site: u32, state: State) {
        let old = std::mem::replace(&mut self.states[site as usize], state);
        self.counts[old as usize] -= 1;
        self.counts[state as usize] += 1;
    }

    /// Each site's state.
    #[inline]
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The sites in `state`, ascending.
    pub fn sites(&self, state: State) -> impl Iterator<Item = u32> + '_ {
        (0..).zip(&self.states).filter(move |site| *site.1 == state).map(|site| site.0)
    }

    fn open(&self) -> Vec<u32> {
        self.sites(State::Open).take(self.count(State::Open)).collect()
    }

    /// Their number.
    pub fn count(&self, state: State) -> usize {
        self.counts[state as usize]
    }

    /// Whether a set may take in `site`.
    #[inline]
    pub fn may_open(&self, site: u32) -> bool {
        self.states[site as usize] != State::Closed
    }

    /// Whether a set may give up `site`.
    #[inline]
    pub fn may_close(&self, site: u32) -> bool {
        self.states[site as usize] != State::Open
    }

    /// Whether an allowed set with this `tally` stays so if it `opens` one site and `closes` another.
    #[inline]
    pub fn allows_swap(&self, tally: &Tally, opens: u32, closes: u32) -> bool {
        self.may_open(opens)
            && self.may_close(closes)
            && (self.side.is_none() || tally.allows_swap(self.terms(opens), self.terms(closes)))
    }

    /// Whether sites differ in more than their gains.
    #[inline]
    pub fn has_terms(&self) -> bool {
        self.side.is_some()
    }

    /// What `site` adds to a set.
    #[inline]
    pub fn terms(&self, site: u32) -> Terms {
        self.side
            .as_ref()
            .and_then(|side| side.terms.get(site as usize))
            .copied()
            .unwrap_or_default()
    }

    /// What the set of `sites` uses of the limits.
    pub fn tally(&self, sites: &[u32]) -> Tally {
        let mut tally = self.side.as_ref().map(|side| side.others.clone()).unwrap_or_default();
        sites.iter().for_each(|&site| tally.add(self.terms(site)));
        tally
    }

    /// Whether that set keeps to the limits, whatever its size.
    pub fn allows(&self, sites: &[u32]) -> bool {
        self.side.is_none() || self.tally(sites).is_allowed()
    }

    /// What that set is charged.
    pub fn charges(&self, sites: &[u32]) -> f64 {
        let charges = |side: &Arc<Side>| {
            sites.iter().fold(side.charge, |sum, &site| sum + self.terms(site).charge)
        };
        self.side.as_ref().map_or(0.0, charges)
    }

    /// The same for fractional `openings`.
    pub fn mean_charges(&self, openings: &[f64]) -> f64 {
        let charges = |side: &Arc<Side>| {
            side.terms
                .iter()
                .zip(openings)
                .fold(side.charge, |sum, (site, part)| sum + site.charge * part)
        };
        self.side.as_ref().map_or(0.0, charges)
    }

    /// The least and the most sites of a set.
    pub fn sizes(&self) -> [usize; 2] {
        [self.least, self.most]
    }

    /// The least and the most free sites that a set may have by its size, unless none fits.
    pub fn picks(&self) -> Option<(usize, usize)> {
        let [free, open, _] = self.counts;
        let (least, most) = (self.least.saturating_sub(open), self.most.checked_sub(open)?);
        (least <= free).then_some((least, most.min(free)))
    }

    /// The set, if the size leaves only one and that is allowed.
    pub fn only_set(&self) -> Option<Vec<u32>> {
        let (least, most) = self.picks()?;
        let sites = self.sites(State::Open).chain(self.sites(State::Free).take(least));
        (most == 0 || least == self.count(State::Free))
            .then(|| sites.collect::<Vec<_>>())
            .filter(|set| self.allows(set))
    }

    /// The most that 0, 1, 2 and up to `most` free sites gain, as far as there are so many. It takes no
    /// account of charges and limits, which can only lower that.
    pub fn best_by_size(&self, gains: &[f64], most: usize) -> Vec<f64> {
        let mut free: Vec<f64> = self.sites(State::Free).map(|at| gains[at as usize]).collect();
        if most < free.len() {
            free.select_nth_unstable_by(most, |a, b| b.total_cmp(a));
            free.truncate(most);
        }
        free.sort_unstable_by(|a, b| b.total_cmp(a));
        let sums = free.iter().scan(0.0, |sum, gain| {
            *sum += gain;
            Some(*sum)
        });
        [0.0].into_iter().chain(sums).collect()
    }
}
