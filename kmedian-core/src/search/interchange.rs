//! Fast interchange (Resende and Werneck, 2007): a set of open sites that knows the profit of every swap.
//!
//! Opening j and closing i changes the savings by gain(j) - loss(i) + extra(i, j). Each kind of table
//! has a [`Book`], which keeps those sums by recounting just the rows that a move changes. The best swap
//! then costs O(k sites) at most.

use multiversion::multiversion;

use super::table::NONE;
use crate::graph::Vertex;
use crate::problem::{Rules, State, Tally};
use crate::support::{Rng, Signed, Stop};

/// So many floats fill a few vector registers.
const LANES: usize = 16;

/// A table in which sites can be swapped.
pub trait Searchable: Sync {
    /// The vertex of each site.
    fn sites(&self) -> &[Vertex];

    /// What the `open` sites save in all.
    fn value(&self, open: &[u32]) -> f64;

    /// A search that starts with the distinct sites `open`.
    fn search(&self, open: &[u32]) -> Interchange<'_>;

    /// A random site that shares a client with `site`, or else `site`.
    fn rival(&self, site: u32, rng: &mut Rng) -> u32;

    /// The `fixed` sites, then the vertices of the `open` ones in ascending order.
    fn set(&self, fixed: &[Vertex], open: &[u32]) -> Vec<Vertex> {
        let mut free: Vec<Vertex> = open.iter().map(|&site| self.sites()[site as usize]).collect();
        free.sort_unstable();
        [fixed, &free].concat()
    }
}

/// Follows each site that opens or closes, while that has a slot. Both return the work done.
pub(crate) trait Book: Send + Sync {
    fn add(&mut self, site: u32, sums: &mut Sums) -> u64;
    fn remove(&mut self, site: u32, sums: &mut Sums) -> u64;
}

/// A swap of two sites of a table.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// The site that opens.
    pub opens: u32,
    /// The site that closes.
    pub closes: u32,
    /// By how much the savings rise, less any change in the charges.
    pub profit: f64,
}

/// The sums that belong to one open site.
pub(crate) struct Slot {
    pub loss: f64,
    pub extra: Vec<f64>,
    /// Each site whose `extra` is not 0, with that, if `is_listed`.
    listed: Vec<(u32, f64)>,
    is_listed: bool,
}

/// From this many open sites on, each shares clients with few of all sites, and a move changes the
/// sums of few open ones. It then pays to list those sites.
const SPARSE_SLOTS: usize = 48;

impl Slot {
    /// The largest of `gains` plus `extra`, and the work done. `top` is the largest of `gains`.
    fn best_sparsely(&mut self, gains: &[f64], top: f64) -> (f64, u64) {
        let mut work = 0;
        if !std::mem::replace(&mut self.is_listed, true) {
            self.listed.clear();
            for (first, some) in (0..).step_by(LANES).zip(self.extra.chunks(LANES)) {
                if some.iter().fold(0, |bits, extra| bits | extra.to_bits()) != 0 {
                    let sharing = (first..).zip(some).filter(|(_, extra)| **extra != 0.0);
                    self.listed.extend(sharing.map(|(site, &extra)| (site, extra)));
                }
            }
            work += gains.len() / 4;
        }
        // Four maxima at a time, as each must wait for the one before it.
        let (mut largest, (fours, rest)) = ([top; 4], self.listed.as_chunks::<4>());
        let raise = |largest: &mut f64, &(site, extra): &(u32, f64)| {
            let sum = gains[site as usize] + extra;
            *largest = if sum > *largest { sum } else { *largest };
        };
        for four in fours {
            largest.iter_mut().zip(four).for_each(|(largest, entry)| raise(largest, entry));
        }
        rest.iter().for_each(|entry| raise(&mut largest[0], entry));
        (largest.into_iter().fold(top, f64::max), (work + self.listed.len()) as u64)
    }
}

/// The open sites and all that their swaps' profits come from.
pub(crate) struct Sums {
    /// What the open sites save in all.
    pub value: f64,
    pub gains: Vec<f64>,
    open: Vec<u32>,
    /// One for each of `open`, then blank ones for reuse.
    slots: Vec<Slot>,
    slot_of: Vec<u32>,
}

impl Sums {
    /// Blank sums for `count` sites, of which `open` have slots.
    pub fn new(count: usize, open: &[u32]) -> Self {
        let (gains, slot_of) = (vec![0.0; count], vec![NONE; count]);
        let mut sums = Self { value: 0.0, gains, open: Vec::new(), slots: Vec::new(), slot_of };
        open.iter().for_each(|&site| sums.take_slot(site));
        sums
    }

    #[inline]
    pub fn is_open(&self, site: u32) -> bool {
        self.slot_of[site as usize] != NONE
    }

    /// The slot of the open `site`.
    #[inline]
    pub fn slot(&mut self, site: u32) -> &mut Slot {
        let slot = &mut self.slots[self.slot_of[site as usize] as usize];
        slot.is_listed = false;
        slot
    }

    fn take_slot(&mut self, site: u32) {
        self.slot_of[site as usize] = self.open.len() as u32;
        self.open.push(site);
        if self.slots.len() < self.open.len() {
            let extra = vec![0.0; self.gains.len()];
            self.slots.push(Slot { loss: 0.0, extra, listed: Vec::new(), is_listed: false });
        }
    }

    fn free_slot(&mut self, site: u32) {
        let slot = self.slot_of[site as usize];
        self.slots.swap(slot as usize, self.open.len() - 1);
        self.slot_of[self.open[self.open.len() - 1] as usize] = slot;
        self.slot_of[site as usize] = NONE;
        self.open.swap_remove(slot as usize);
    }
}

/// The state of a local search. It takes 8 bytes for each pair of an open site and any site.
pub struct Interchange<'a> {
    sums: Sums,
    book: Box<dyn Book + 'a>,
    /// The moves that it may make.
    pub rules: Rules,
    tally: Tally,
    /// Each site's charge, or none if the rules have no terms.
    charges: Vec<f64>,
    /// The work done so far, in the units of [`crate::Search::work`].
    pub work: u64,
}

impl<'a> Interchange<'a> {
    /// `book` has filled in `sums`, with `work`.
    pub(crate) fn new(rules: Rules, sums: Sums, book: impl Book + 'a, work: u64) -> Self {
        Self {
            tally: rules.tally(&sums.open),
            rules,
            charges: Vec::new(),
            sums,
            book: Box::new(book),
            work,
        }
    }

    /// The same search under the terms and the sizes of `rules`, which are about its table's sites.
    pub fn under(mut self, rules: &Rules) -> Self {
        if rules.has_terms() {
            let places: Vec<u32> = (0..self.sums.gains.len() as u32).collect();
            let old = std::mem::replace(&mut self.rules, rules.within(&places, &[]));
            old.sites(State::Closed).for_each(|place| self.rules.decide(place, State::Closed));
            self.charges = places.iter().map(|&site| rules.terms(site).charge).collect();
            self.tally = rules.tally(&self.sums.open);
        }
        self
    }

    /// Whether the open sites keep to the limits.
    pub fn is_allowed(&self) -> bool {
        self.tally.is_allowed()
    }

    /// The open sites.
    pub fn open(&self) -> &[u32] {
        &self.sums.open
    }

    /// Whether `site` is open.
    pub fn is_open(&self, site: u32) -> bool {
        self.sums.is_open(site)
    }

    /// What the open sites save in all, less their charges.
    pub fn value(&self) -> f64 {
        self.sums.value - self.rules.charges(&self.sums.open)
    }

    /// Opens or closes the best sites, one at a time, until `count` are open.
    pub fn resize(&mut self, count: usize) {
        while self.sums.open.len() < count {
            let sites = (0..self.sums.gains.len() as u32).rev();
            let closed = sites.filter(|&site| !self.is_open(site) && self.rules.may_open(site));
            let Some(site) = closed.max_by_key(|&site| Signed::new(self.net_gain(site))) else {
                return;
            };
            self.add(site);
        }
        while self.sums.open.len() > count {
            let slot =
                (0..self.sums.open.len()).min_by_key(|&slot| Signed::new(self.net_loss(slot)));
            self.remove(self.sums.open[slot.unwrap_or_default()]);
        }
    }

    /// Makes `open` the open sites, by the changes alone.
    pub fn change_to(&mut self, open: &[u32]) {
        let new: Vec<u32> = open.iter().copied().filter(|&site| !self.is_open(site)).collect();
        let mut stays = vec![false; self.sums.gains.len()];
        open.iter().for_each(|&site| stays[site as usize] = true);
        let gone: Vec<u32> =
            self.sums.open.iter().copied().filter(|&site| !stays[site as usize]).collect();
        new.into_iter().for_each(|site| self.add(site));
        gone.into_iter().for_each(|site| self.remove(site));
    }

    /// Makes a swap.
    pub fn apply(&mut self, swap: Move) {
        self.add(swap.opens);
        self.remove(swap.closes);
    }

    /// Makes the best swap while one has a profit, and opens or closes single sites if the size is free. See
    /// [`Interchange::best_move`] for `turn`.
    pub fn descend(&mut self, turn: usize, stop: Stop) {
        while !stop() {
            let least = self.rounding();
            if self.change_size(least) {
                continue;
            }
            let Some(swap) = self.best_move(None, turn).filter(|swap| swap.profit > least) else {
                return;
            };
            self.apply(swap);
        }
    }

    /// The profit that rounding could make up. Savings have none, but charges do.
    fn rounding(&self) -> f64 {
        if self.charges.is_empty() {
            0.0
        } else {
            16.0 * f64::EPSILON * (self.sums.value + self.rules.charges(&self.sums.open))
        }
    }

    /// Closes or opens the one site with the highest profit above `least`, if the rules let it.
    fn change_size(&mut self, least: f64) -> bool {
        let ([fewest, most], count) = (self.rules.sizes(), self.sums.open.len());
        if fewest == most {
            return false;
        }
        let (rules, tally) = (&self.rules, &self.tally);
        let closing = self.sums.open.iter().enumerate().filter(|&(_, &site)| {
            count > fewest && rules.may_close(site) && tally.allows_closing(rules.terms(site))
        });
        let opening = rules.sites(State::Free).filter(|&site| {
            count < most && !self.is_open(site) && tally.allows_opening(rules.terms(site))
        });
        let moves = closing
            .map(|(slot, &site)| (site, -self.net_loss(slot)))
            .chain(opening.map(|site| (site, self.net_gain(site))));
        let best = moves.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > least);
        self.work += self.charges.len() as u64;
        best.inspect(
            |&(site, _)| if self.is_open(site) { self.remove(site) } else { self.add(site) },
        )
        .is_some()
    }

    fn net_gain(&self, site: u32) -> f64 {
        self.sums.gains[site as usize] - self.rules.terms(site).charge
    }

    fn net_loss(&self, slot: usize) -> f64 {
        self.sums.slots[slot].loss - self.rules.terms(self.sums.open[slot]).charge
    }

    /// The best allowed swap that closes `only`, if that is given. `turn` says
    /// where the search for the first of equals starts.
    pub fn best_move(&mut self, only: Option<u32>, turn: usize) -> Option<Move> {
        let allowed = |(&gain, &state): (&f64, &State)| {
            if state == State::Closed { f64::NEG_INFINITY } else { gain }
        };
        let mut gains: Vec<f64> =
            self.sums.gains.iter().zip(self.rules.states()).map(allowed).collect();
        gains.iter_mut().zip(&self.charges).for_each(|(gain, charge)| *gain -= charge);
        self.sums.open.iter().for_each(|&site| gains[site as usize] = f64::NEG_INFINITY);
        let (mut best, mut profit) = (None, f64::NEG_INFINITY);
        let is_sparse = only.is_none() && self.sums.open.len() >= SPARSE_SLOTS;
        let top = is_sparse.then(|| largest_sum(&gains, &gains) / 2.0);
        for at in rotation(self.sums.open.len(), turn) {
            let (closes, loss) = (self.sums.open[at], self.net_loss(at));
            if only.is_none_or(|only| only == closes) && self.rules.may_close(closes) {
                let slot = &mut self.sums.slots[at];
                let (mut most, work) = match top {
                    Some(top) => slot.best_sparsely(&gains, top),
                    None => (largest_sum(&gains, &slot.extra), gains.len() as u64 / 4),
                };
                // The limits are looked at only where a swap could be the best.
                if most - loss > profit && self.tally.has_limits() {
                    let sums = (0..)
                        .zip(&gains)
                        .zip(&slot.extra)
                        .map(|((site, gain), extra)| (site, gain + extra));
                    let is_better = |most: f64, site, sum: f64| {
                        sum > most && self.rules.allows_swap(&self.tally, site, closes)
                    };
                    most = sums.fold(f64::NEG_INFINITY, |most, (site, sum)| {
                        if is_better(most, site, sum) { sum } else { most }
                    });
                    self.work += 2 * gains.len() as u64;
                }
                self.work += 4 + work;
                if most - loss > profit {
                    (best, profit) = (Some(at), most - loss);
                }
            }
        }
        let (closes, loss, extra) =
            (self.sums.open[best?], self.net_loss(best?), &self.sums.slots[best?].extra);
        let is_best = |&site: &usize| {
            gains[site] + extra[site] - loss == profit
                && self.rules.allows_swap(&self.tally, site as u32, closes)
        };
        let opens = rotation(gains.len(), turn).find(is_best)?;
        self.work += gains.len() as u64;
        Some(Move { opens: opens as u32, closes, profit })
    }

    /// The best allowed swap that opens the closed site `opens`.
    pub fn best_opening(&self, opens: u32, turn: usize) -> Option<Move> {
        let swap = |at: usize| {
            let profit = self.net_gain(opens) + self.sums.slots[at].extra[opens as usize]
                - self.net_loss(at);
            Move { opens, closes: self.sums.open[at], profit }
        };
        rotation(self.sums.open.len(), turn)
            .map(swap)
            .filter(|swap| self.rules.allows_swap(&self.tally, swap.opens, swap.closes))
            .max_by(|a, b| a.profit.total_cmp(&b.profit))
    }

    fn add(&mut self, site: u32) {
        self.sums.take_slot(site);
        self.tally.add(self.rules.terms(site));
        self.work += self.book.add(site, &mut self.sums);
    }

    fn remove(&mut self, site: u32) {
        self.work += self.book.remove(site, &mut self.sums);
        self.sums.free_slot(site);
        self.tally.remove(self.rules.terms(site));
    }
}

/// The numbers below `count`, starting from `turn` and wrapping around.
fn rotation(count: usize, turn: usize) -> impl Iterator<Item = usize> {
    let start = turn % count.max(1);
    (start..count).chain(0..start)
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn largest_sum(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut largest = [f64::NEG_INFINITY; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            let sum = a[lane] + b[lane];
            largest[lane] = if sum > largest[lane] { sum } else { largest[lane] };
        }
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a + b).chain(largest).fold(f64::NEG_INFINITY, f64::max)
}
