//! Which sets are allowed: the one type that searches and bounds ask.
//!
//! A search asks whether a move is allowed. A bound asks for the most that an allowed set gains,
//! which is the Lagrangian subproblem
//!
//! ```text
//! max  sum of (gain(j) - opening cost) y(j)   with   least <= sum of y(j) <= most,
//! ```
//!
//! and takes O(sites). A branch of a tree is the same rules with more sites decided. Any further rule
//! on sites is a cost on y(j) or a row over y, and belongs in [`Rules::best`], [`Rules::project`] and
//! [`Rules::allows_swap`].

use std::cmp::Reverse;

use super::Problem;
use crate::support::Cost;

/// Openings meet their sum to within this.
const SUM_TOLERANCE: f64 = 1e-9;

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
    opening_cost: f64,
}

/// The allowed set that gains most.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Its free sites.
    pub picked: Vec<u32>,
    /// What all its sites gain, less their opening costs.
    pub gain: f64,
    /// The gain that a set gives up to make room for one more site.
    pub displaced: f64,
    /// The gain that it gets back for giving up a site.
    replacement: f64,
}

impl Choice {
    /// By how much less a set gains if it must have a free site of this `gain`.
    pub fn opening_penalty(&self, gain: f64) -> f64 {
        (self.displaced - gain).max(0.0)
    }

    /// The same if it must not have it.
    pub fn closing_penalty(&self, gain: f64) -> f64 {
        (gain - self.replacement).max(0.0)
    }
}

impl Rules {
    /// Any `k` of so many `sites`.
    pub fn exactly(k: usize, sites: usize) -> Self {
        let states = vec![State::Free; sites];
        Self { states, counts: [sites, 0, 0], least: k, most: k, opening_cost: 0.0 }
    }

    /// Any number of so many `sites`, each at this `opening_cost`.
    pub fn at_cost(opening_cost: f64, sites: usize) -> Self {
        Self { most: sites, opening_cost, ..Self::exactly(0, sites) }
    }

    /// The sets of `k` that `problem` allows. Its vertices are the sites. O(|V|).
    pub fn of(problem: Problem, k: usize) -> Self {
        let mut rules = Self::exactly(k, problem.graph().vertex_count());
        let others = (0..).zip(problem.candidates().unwrap_or_default()).filter(|at| *at.1 == 0);
        others.for_each(|(site, _)| rules.decide(site, State::Closed));
        problem.fixed().iter().for_each(|site| rules.decide(site.0, State::Open));
        rules
    }

    /// The same rules for what is left to choose, among so many `sites` that are all free.
    pub fn narrowed(&self, sites: usize) -> Self {
        let (open, left) = (self.count(State::Open), Self::exactly(0, sites));
        let [least, most] = [self.least, self.most].map(|size| size.saturating_sub(open));
        Self { least, most, opening_cost: self.opening_cost, ..left }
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

    /// Whether an allowed set stays so if it `opens` one site and `closes` another.
    #[inline]
    pub fn allows_swap(&self, opens: u32, closes: u32) -> bool {
        self.may_open(opens) && self.may_close(closes)
    }

    /// The least and the most free sites that a set may have, unless no set is allowed.
    pub fn picks(&self) -> Option<(usize, usize)> {
        let [free, open, _] = self.counts;
        let (least, most) = (self.least.saturating_sub(open), self.most.checked_sub(open)?);
        (least <= free).then_some((least, most.min(free)))
    }

    /// The only set that is allowed, if there is just one.
    pub fn only_set(&self) -> Option<Vec<u32>> {
        let (least, most) = self.picks()?;
        let sites = self.sites(State::Open).chain(self.sites(State::Free).take(least));
        (most == 0 || least == self.count(State::Free)).then(|| sites.collect())
    }

    /// The allowed set of the highest `gains`, which are not negative. Ties go to the first site.
    pub fn best(&self, gains: &[f64]) -> Choice {
        let (gain, cost) = (|site: u32| gains[site as usize], self.opening_cost);
        let (least, most) = self.picks().unwrap_or_default();
        let mut picked: Vec<u32> = self.sites(State::Free).collect();
        let paying = || picked.iter().filter(|&&site| gain(site) > cost).count();
        let count = if least < most { paying().clamp(least, most) } else { least };
        let mut next = f64::NEG_INFINITY;
        if count < picked.len() {
            let order = |&site: &u32| (Reverse(Cost::new(gain(site))), site);
            next = gain(*picked.select_nth_unstable_by_key(count, order).1);
        }
        picked.truncate(count);
        let weakest = picked.iter().map(|&site| gain(site)).fold(f64::INFINITY, f64::min);
        let open = self.sites(State::Open).take(self.count(State::Open));
        Choice {
            gain: open.chain(picked.iter().copied()).map(|site| gain(site) - cost).sum(),
            // A set that may grow or shrink can also pay or save one opening cost.
            displaced: if count < most { weakest.min(cost) } else { weakest },
            replacement: if count > least { next.max(cost) } else { next },
            picked,
        }
    }

    /// The whole of that set: the open sites, then the picked ones.
    pub fn best_set(&self, gains: &[f64]) -> Vec<u32> {
        self.sites(State::Open).chain(self.best(gains).picked).collect()
    }

    /// The most that 0, 1, 2 and up to `most` free sites gain, as far as there are so many.
    pub fn best_by_size(&self, gains: &[f64], most: usize) -> Vec<f64> {
        let mut free: Vec<f64> = self.sites(State::Free).map(|at| gains[at as usize]).collect();
        if most < free.len() {
            free.select_nth_unstable_by(most, |a, b| b.total_cmp(a));
            free.truncate(most);
        }
        free.sort_unstable_by(|a, b| b.total_cmp(a));
        let sums = free.iter().scan(0.0, |sum, gain| {
            *sum += gain - self.opening_cost;
            Some(*sum)
        });
        [0.0].into_iter().chain(sums).collect()
    }

    /// Moves fractional `openings` to the nearest blend of allowed sets. All free ones shift by one
    /// amount within 0 and 1, which Newton's method finds, or bisection where that strays.
    pub fn project(&self, openings: &mut [f64]) {
        let free: Vec<f64> = self.sites(State::Free).map(|at| openings[at as usize]).collect();
        let sum_and_slope = |shift: f64| {
            free.iter().fold((0.0, 0.0), |(sum, slope), wanted| {
                let opening = (wanted - shift).clamp(0.0, 1.0);
                (sum + opening, slope + f64::from(opening == wanted - shift))
            })
        };
        let (least, most) = self.picks().unwrap_or_default();
        let [mut low, mut high] = free
            .iter()
            .fold([-1.0, 1.0], |[low, high]: [f64; 2], &at| [low.min(at - 1.0), high.max(at)]);
        let (mut shift, (mut sum, mut slope)) = (0.0, sum_and_slope(0.0));
        let size = sum.clamp(least as f64, most as f64);
        while (sum - size).abs() > SUM_TOLERANCE {
            *(if sum > size { &mut low } else { &mut high }) = shift;
            let newton = shift + (sum - size) / slope;
            shift = if low < newton && newton < high { newton } else { low.midpoint(high) };
            if !(low < shift && shift < high) {
                break;
            }
            (sum, slope) = sum_and_slope(shift);
        }
        for (opening, state) in openings.iter_mut().zip(&self.states) {
            *opening = match state {
                State::Free => (*opening - shift).clamp(0.0, 1.0),
                State::Open => 1.0,
                State::Closed => 0.0,
            };
        }
    }
}
