//! The linear relaxation of [`RadiusTable`], by restarted primal-dual steps (Chambolle and Pock, 2011;
//! Applegate and others, 2021).
//!
//! Each site is open by a share, and each row has a price: the part of its weight that it offers to
//! every site that covers it. No set saves more than the parts that the rows keep plus the largest
//! gains. A price rises while its row is covered less than once, and a share while its gain is high.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::offers::{Offers, Part, Totals};
use crate::graph::Vertex;
use crate::lagrangian::shares::{self, FIRST_STEP};
use crate::search::radii::{Block, RadiusTable, stretch};
use crate::search::table::{Reach, Searchable};

/// A round takes this many steps, and the next starts from their mean.
const STEPS: usize = 12;

/// What a branch has decided about a site.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// Nothing.
    Free,
    /// Every set has it.
    Open,
    /// No set has it.
    Closed,
}

/// A search for prices in progress.
#[derive(Clone)]
pub struct Saddle {
    /// Its table.
    pub table: Arc<RadiusTable>,
    /// The open sites that the table no longer has, and what they save.
    taken: (Vec<Vertex>, f64),
    picks: usize,
    parts: Vec<Part>,
    /// Each site's state. At most `picks` are open, and at least as many are not closed.
    pub states: Vec<State>,
    /// By how much each site is open, from 0 to 1.
    pub shares: Vec<f64>,
    /// Each site's gain at the prices.
    pub gains: Vec<f64>,
    /// The most that any set saves, by the prices.
    pub most: f64,
    /// What the shares saved when the last round began. No prices take `most` below it.
    pub least: f64,
    step: f64,
    /// The work done so far, in the units of [`crate::Search::work`].
    pub work: u64,
}

impl Saddle {
    /// Starts from the clients' `prices` and the sites' `shares`, for sets of `picks` sites.
    pub fn new(
        table: RadiusTable,
        demand: &[f64],
        prices: &[f64],
        shares: Vec<f64>,
        picks: usize,
    ) -> Self {
        let part = |block: &Block| {
            let mut offers = vec![0.0; block.ends.len()];
            for member in &block.members {
                let Range { start, end } = stretch(&table.tails, member.client, member.radius);
                let price = prices[member.client].clamp(start, end) - start;
                offers[member.row as usize] += demand[member.client] * price;
            }
            let price = |(offer, weight): (f64, &f64)| ((offer / weight) as f32).min(1.0);
            Part::new(offers.into_iter().zip(&block.weights).map(price).collect())
        };
        Self {
            parts: table.blocks.par_iter().map(part).collect(),
            work: table.work,
            table: table.into(),
            taken: (Vec::new(), 0.0),
            picks,
            states: vec![State::Free; shares.len()],
            shares,
            gains: Vec::new(),
            most: f64::INFINITY,
            least: 0.0,
            step: FIRST_STEP,
        }
    }

    /// The clients' prices. No site of the table gains more at them than its entry in `gains`.
    pub fn prices(&self, reach: &Reach) -> Vec<f64> {
        let top = |(&reach, &weight): (&f64, &f64)| if weight > 0.0 { reach } else { 0.0 };
        let mut prices: Vec<f64> = reach.values().iter().zip(&reach.weights).map(top).collect();
        for (block, part) in self.table.blocks.iter().zip(&self.parts) {
            for member in &block.members {
                let Range { start, end } = stretch(&self.table.tails, member.client, member.radius);
                prices[member.client] -=
                    (end - start) * (1.0 - f64::from(part.prices[member.row as usize]));
            }
        }
        prices.into_iter().map(|price| price.max(0.0)).collect()
    }

    /// About the memory that it takes, with its part of the table.
    pub fn bytes(&self) -> usize {
        let rows: usize = self.parts.iter().map(|part| part.prices.len()).sum();
        self.table.bytes() / Arc::strong_count(&self.table)
            + size_of::<f32>() * rows
            + 17 * self.states.len()
    }

    /// The sites in `state`.
    pub fn sites(&self, state: State) -> Vec<u32> {
        (0..).zip(&self.states).filter(|site| *site.1 == state).map(|site| site.0).collect()
    }

    /// The `fixed` sites, the open ones, and the free ones of highest share.
    pub fn rounded(&self, fixed: &[Vertex]) -> Vec<Vertex> {
        let mut free = self.sites(State::Free);
        free.sort_by(|&a, &b| self.shares[b as usize].total_cmp(&self.shares[a as usize]));
        let picked = [&self.sites(State::Open), &free[..self.free_picks()]].concat();
        self.table.set(&[fixed, &self.taken.0].concat(), &picked)
    }

    /// The same search on a table of its free sites alone, whose prices belong to no clients.
    pub fn narrowed(&self) -> Self {
        let [free, open] = [State::Free, State::Open].map(|state| self.sites(state));
        let weights: Vec<f64> =
            self.table.blocks.iter().flat_map(|block| &block.weights).copied().collect();
        let prices: Vec<f64> =
            self.parts.iter().flat_map(|part| &part.prices).map(|&price| price.into()).collect();
        let (table, saved) = self.table.narrowed(&free, &open, &weights);
        let shares = free.iter().map(|&site| self.shares[site as usize]).collect();
        let taken = (self.table.set(&self.taken.0, &open), self.taken.1 + saved);
        Self {
            taken,
            step: self.step,
            ..Self::new(table, &weights, &prices, shares, self.free_picks())
        }
    }

    /// The gains of the free sites that the prices pick, and of those that they pass over, highest first.
    pub fn ranked(&self) -> [Vec<f64>; 2] {
        let free = self.states.iter().zip(&self.gains).filter(|(state, _)| **state == State::Free);
        let mut picked: Vec<f64> = free.map(|(_, &gain)| gain).collect();
        picked.sort_unstable_by(|a, b| b.total_cmp(a));
        let passed = picked.split_off(self.free_picks());
        [picked, passed]
    }

    /// How many of the free sites a set has.
    pub fn free_picks(&self) -> usize {
        self.picks - self.states.iter().filter(|&&state| state == State::Open).count()
    }

    /// One round of steps, which brings all the public fields up to date.
    pub fn advance(&mut self) {
        self.shares = self.feasible(self.shares.clone());
        let covers = self.covers(&self.shares);
        self.least =
            self.taken.1 + self.pass(|block, part, offers| part.sort_out(block, &covers, offers));
        // The sites in doubt gain about this much. Prices of 0 leave nothing to go by but the whole.
        let last = self.ranked()[0].last().copied().filter(|&gain| gain > 0.0);
        let unit = last.unwrap_or(self.table.ceiling / self.picks as f64).max(f64::MIN_POSITIVE);
        let mut sums = vec![0.0; self.shares.len()];
        for _ in 0..STEPS {
            let (before, gains) = (std::mem::take(&mut self.shares), self.gains.clone());
            let wanted =
                before.iter().zip(&gains).map(|(share, gain)| share + self.step * (gain / unit));
            self.shares = self.feasible(wanted.collect());
            let ahead: Vec<f64> =
                self.shares.iter().zip(&before).map(|(new, old)| 2.0 * new - old).collect();
            let (covers, rate) = (self.covers(&ahead), self.step as f32);
            let moved = self.pass(|block, part, offers| part.step(block, &covers, rate, offers));
            self.step = shares::next_step(
                self.step,
                [&before, &self.shares],
                [&gains, &self.gains],
                moved,
                unit,
            );
            sums.iter_mut().zip(&self.shares).for_each(|(sum, share)| *sum += share);
        }
        self.shares = sums.into_iter().map(|sum| sum / STEPS as f64).collect();
        self.pass(|block, part, offers| part.average(block, STEPS, offers));
    }

    /// Lets `visit` work on each block, and takes the gains. Returns the sum of the measures.
    fn pass(&mut self, visit: impl Fn(&Block, &mut Part, &mut Offers) + Sync) -> f64 {
        let blank = || Offers::new(self.table.groups());
        let task = |offers: &mut Offers, (block, part): (&Block, &mut Part)| {
            visit(block, part, offers);
            offers.take().plus(&part.idle)
        };
        let all: Vec<Totals> =
            self.table.blocks.par_iter().zip(&mut self.parts).map_init(blank, task).collect();
        let totals = all.iter().fold(Totals::default(), Totals::plus);
        self.gains = totals.gains[..self.states.len()].to_vec();
        let open = self.states.iter().zip(&self.gains).filter(|(state, _)| **state == State::Open);
        self.most = self.taken.1
            + totals.kept
            + open.map(|(_, gain)| gain).chain(&self.ranked()[0]).sum::<f64>();
        self.work += totals.work + (all.len() * 64 * self.gains.len()) as u64;
        totals.measure
    }

    /// For each code, the sum of its sites' `shares`.
    fn covers(&self, shares: &[f64]) -> Vec<f32> {
        let mut covers = vec![0.0; 256 * self.table.groups()];
        for (covers, shares) in covers.chunks_mut(256).zip(shares.chunks(8)) {
            for bits in 1..1usize << shares.len() {
                covers[bits] =
                    covers[bits & (bits - 1)] + shares[bits.trailing_zeros() as usize] as f32;
            }
        }
        covers
    }

    /// The shares nearest to `wanted` that fit the states and add up to the picks.
    fn feasible(&self, mut wanted: Vec<f64>) -> Vec<f64> {
        for (share, state) in wanted.iter_mut().zip(&self.states) {
            match state {
                State::Free => {}
                State::Open => *share = f64::INFINITY,
                State::Closed => *share = f64::NEG_INFINITY,
            }
        }
        shares::nearest(&wanted, self.picks)
    }
}
