//! Fast interchange (Resende and Werneck, 2007): a set of open sites that knows the profit of every swap.
//!
//! Opening j and closing i changes the savings by gain(j) - loss(i) + extra(i, j). Each kind of table
//! has a [`Book`], which keeps those sums by recounting just the rows that a move changes. The best swap
//! then costs O(k sites) at most.

use multiversion::multiversion;

use super::table::NONE;
use crate::graph::Vertex;
use crate::problem::{Rules, State};
use crate::support::{Cost, Rng, Stop};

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
    /// By how much the savings rise.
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
    /// The work done so far, in the units of [`crate::Search::work`].
    pub work: u64,
}

impl<'a> Interchange<'a> {
    /// `book` has filled in `sums`, with `work`.
    pub(crate) fn new(rules: Rules, sums: Sums, book: impl Book + 'a, work: u64) -> Self {
        Self { rules, sums, book: Box::new(book), work }
    }

    /// The open sites.
    pub fn open(&self) -> &[u32] {
        &self.sums.open
    }

    /// Whether `site` is open.
    pub fn is_open(&self, site: u32) -> bool {
        self.sums.is_open(site)
    }

    /// What the open sites save in all.
    pub fn value(&self) -> f64 {
        self.sums.value
    }

    /// Opens or closes the best sites, one at a time, until `count` are open.
    pub fn resize(&mut self, count: usize) {
        while self.sums.open.len() < count {
            let sites = (0..self.sums.gains.len() as u32).rev();
            let closed = sites.filter(|&site| !self.is_open(site) && self.rules.may_open(site));
            let Some(site) = closed.max_by_key(|&site| Cost::new(self.sums.gains[site as usize]))
            else {
                return;
            };
            self.add(site);
        }
        while self.sums.open.len() > count {
            let slot =
                (0..self.sums.open.len()).min_by_key(|&slot| Cost::new(self.sums.slots[slot].loss));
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

    /// Makes the best swap while one has a profit. See [`Interchange::best_move`] for `turn`.
    pub fn descend(&mut self, turn: usize, stop: Stop) {
        while !stop()
            && let Some(swap) = self.best_move(None, turn).filter(|swap| swap.profit > 0.0)
        {
            self.apply(swap);
        }
    }

    /// The best allowed swap that closes `only`, if that is given. `turn` says
    /// where the search for the first of equals starts.
    pub fn best_move(&mut self, only: Option<u32>, turn: usize) -> Option<Move> {
        let allowed = |(&gain, &state): (&f64, &State)| {
            if state == State::Closed { f64::NEG_INFINITY } else { gain }
        };
        let mut gains: Vec<f64> =
            self.sums.gains.iter().zip(self.rules.states()).map(allowed).collect();
        self.sums.open.iter().for_each(|&site| gains[site as usize] = f64::NEG_INFINITY);
        let (mut best, mut profit) = (None, f64::NEG_INFINITY);
        let is_sparse = only.is_none() && self.sums.open.len() >= SPARSE_SLOTS;
        let top = is_sparse.then(|| largest_sum(&gains, &gains) / 2.0);
        for at in rotation(self.sums.open.len(), turn) {
            if only.is_none_or(|only| only == self.sums.open[at])
                && self.rules.may_close(self.sums.open[at])
            {
                let slot = &mut self.sums.slots[at];
                let (most, work) = match top {
                    Some(top) => slot.best_sparsely(&gains, top),
                    None => (largest_sum(&gains, &slot.extra), gains.len() as u64 / 4),
                };
                let found = most - slot.loss;
                self.work += 4 + work;
                if found > profit {
                    (best, profit) = (Some(at), found);
                }
            }
        }
        let Slot { loss, extra, .. } = &self.sums.slots[best?];
        let opens =
            rotation(gains.len(), turn).find(|&site| gains[site] + extra[site] - loss == profit)?;
        self.work += gains.len() as u64;
        Some(Move { opens: opens as u32, closes: self.sums.open[best?], profit })
    }

    /// The best allowed swap that opens the closed site `opens`.
    pub fn best_opening(&self, opens: u32, turn: usize) -> Option<Move> {
        let swap = |at: usize| {
            let Slot { loss, extra, .. } = &self.sums.slots[at];
            Move {
                opens,
                closes: self.sums.open[at],
                profit: self.sums.gains[opens as usize] + extra[opens as usize] - loss,
            }
        };
        rotation(self.sums.open.len(), turn)
            .map(swap)
            .filter(|swap| self.rules.allows_swap(swap.opens, swap.closes))
            .max_by(|a, b| a.profit.total_cmp(&b.profit))
    }

    fn add(&mut self, site: u32) {
        self.sums.take_slot(site);
        self.work += self.book.add(site, &mut self.sums);
    }

    fn remove(&mut self, site: u32) {
        self.work += self.book.remove(site, &mut self.sums);
        self.sums.free_slot(site);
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
