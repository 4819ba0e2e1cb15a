//! Iterated local search (Lourenço, Martin and Stützle, 2003) in a table: force a few swaps, descend, and keep what is no worse.
//!
//! A sweep carries its set from one k to the next, so each k also starts from its neighbours'.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use kmedian_core::problem::{Rules, State};
use kmedian_core::search::table::{Interchange, Searchable};
use kmedian_core::support::{self, Rng, Stop};
use rand::RngExt;
use rayon::prelude::*;

use crate::budget::Budget;

/// How many values of k one sweep takes, at most. The sweeps run in parallel, and each pays for one start.
const SWEEP_KS: usize = 10;
/// A search ends after this many fruitless kicks, and this many more for each center, so that
/// every center has been kicked in several ways.
const PATIENCE: f64 = 60.0;
const PATIENCE_PER_CENTER: f64 = 25.0;
/// While no kick has paid, a search waits only this share of its patience or its work. After one
/// has, it waits this many times as long as the slowest took, which counts as at least this share.
const LEAST_WAIT: f64 = 0.25;
const LONGER: f64 = 3.0;
const PAID_WAIT: f64 = 0.15;
/// In a rugged table it has this many times the patience, and always waits all of it.
const RUGGED_PATIENCE: f64 = 30.0;
/// The most swaps that one kick forces. After more, a descent rarely gets back to as good a set.
const MAX_KICK: usize = 6;

/// The best sets found from `starts`, with `work` for each.
pub fn improve(
    table: &dyn Searchable,
    rules: &Rules,
    starts: &[Vec<u32>],
    work: u64,
    budget: &mut Budget,
) -> Vec<Vec<u32>> {
    let mut best: Vec<(f64, Vec<u32>)> = starts
        .par_iter()
        .map(|open| (table.value(open) - rules.charges(open), open.clone()))
        .collect();
    // There is an even number of sweeps. A single k is searched twice, with different seeds.
    let count = starts.len().div_ceil(2 * SWEEP_KS) * 2;
    let copies = if starts.len() == 1 { 2 } else { 1 };
    // A third pass hands what kicks have found on to the sweeps above.
    let has_paid = AtomicBool::new(false);
    for (pass, upward) in [true, false, true].into_iter().enumerate() {
        if pass == 2 && !(copies == 1 && has_paid.load(Relaxed)) {
            break;
        }
        let seed = budget.rng.random();
        let sweep = |part: usize| {
            let range = if copies > 1 {
                0..1
            } else {
                part * starts.len() / count..(part + 1) * starts.len() / count
            };
            let (first, order): (usize, Vec<usize>) = if upward {
                (range.start.saturating_sub(1), range.collect())
            } else {
                (range.end.min(starts.len() - 1), range.rev().collect())
            };
            let mut walk = Walk {
                table,
                state: table.search(&best[first].1).under(rules),
                rng: support::rng(seed, part as u64),
                longest_wait: 0.0,
                stop: budget.stop,
            };
            let visit = |at: usize| {
                let (work, before) = (work / (2 * copies), walk.state.work);
                walk.arrive(best[at].0, &best[at].1);
                // A kick costs about as much as arriving did.
                if pass < 2 && walk.state.work - before < work {
                    walk.kick_around(work, budget);
                }
                has_paid.fetch_or(walk.longest_wait > 0.0, Relaxed);
                (at, (walk.state.value(), walk.state.open().to_vec()))
            };
            order.into_iter().take_while(|_| !(budget.stop)()).map(visit).collect::<Vec<_>>()
        };
        for (at, found) in
            (0..count).into_par_iter().with_max_len(1).flat_map_iter(sweep).collect::<Vec<_>>()
        {
            if found.0 >= best[at].0 {
                best[at] = found;
            }
        }
    }
    best.into_iter().map(|(_, open)| open).collect()
}

struct Walk<'a> {
    table: &'a dyn Searchable,
    state: Interchange<'a>,
    rng: Rng,
    /// The longest wait for a kick that paid, as a share of the patience or the work.
    longest_wait: f64,
    stop: Stop<'a>,
}

impl Walk<'_> {
    /// Moves on to the size of `known`, and to a local optimum that is worth at least its `value`.
    fn arrive(&mut self, value: f64, known: &[u32]) {
        self.state.resize(known.len());
        if !self.state.is_allowed() {
            self.state.change_to(known);
        }
        self.state.descend(0, self.stop);
        if self.state.value() < value {
            self.state.change_to(known);
            self.state.descend(0, self.stop);
        }
    }

    fn kick_around(&mut self, work: u64, budget: &Budget) {
        let (picks, end) = (self.state.open().len(), self.state.work + work);
        // With one center, the best swap is the best set.
        if picks == 1 || picks == self.table.sites().len() {
            return;
        }
        let (factor, least_wait) = match budget.is_rugged {
            true => (RUGGED_PATIENCE * budget.effort, 1.0),
            false => (budget.effort, LEAST_WAIT),
        };
        let patience = (factor * (PATIENCE + PATIENCE_PER_CENTER * picks as f64))
            .min(factor * 4.0 * self.table.sites().len() as f64);
        let (mut wait, mut since) = (0.0, self.state.work);
        loop {
            // How much of its patience or its work has gone since the last kick that paid.
            let waited = (wait / patience).max((self.state.work - since) as f64 / work as f64);
            let allowed = (LONGER * self.longest_wait).clamp(least_wait, 1.0);
            if !(waited < allowed && self.state.work < end) || (self.stop)() {
                return;
            }
            let (value, open) = (self.state.value(), self.state.open().to_vec());
            let turn = self.rng.random::<u32>() as usize;
            let forced = self.kick(turn);
            self.state.descend(turn, self.stop);
            forced.into_iter().for_each(|site| self.state.rules.decide(site, State::Free));
            self.state.descend(turn, self.stop);
            wait += 1.0;
            if self.state.value() > value {
                (wait, since) = (0.0, self.state.work);
                self.longest_wait = self.longest_wait.max(waited).max(PAID_WAIT);
            }
            if self.state.value() < value {
                self.state.change_to(&open);
            }
        }
    }

    /// Forces some swaps among sites that share clients. Returns the sites that were forced, which the
    /// rules now hold where they are.
    fn kick(&mut self, turn: usize) -> Vec<u32> {
        let (table, mut forced) = (self.table, Vec::new());
        let size = (1 + self.rng.random::<u32>().trailing_zeros() as usize).min(MAX_KICK);
        let mut near = self.state.open()[self.rng.random_range(0..self.state.open().len())];
        for _ in 0..size {
            let site = table.rival(near, &mut self.rng);
            let (swap, state) = if self.state.is_open(site) {
                (self.state.best_move(Some(site), turn), State::Closed)
            } else {
                (self.state.best_opening(site, turn), State::Open)
            };
            if let Some(swap) = swap {
                self.state.apply(swap);
                self.state.rules.decide(site, state);
                forced.push(site);
                near = swap.opens;
            }
        }
        forced
    }
}
