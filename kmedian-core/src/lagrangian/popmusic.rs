//! Partial optimisation (POPMUSIC; Taillard and Voß, 2002): a few neighbouring centers are chosen again by a
//! [dive](super::dive), while all others stay.
//!
//! A center shares clients only with its neighbours. So a part costs the same however large the table is, and a
//! batch of parts is solved side by side. Each answer is then tried on the whole set, and kept if it is no worse, or
//! if it loses no more than a falling heat allows.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::dive::Dive;
use crate::metric::Entry;
use crate::problem::{Rules, State};
use crate::search::table::{Annealer, ENTRY_WORK, NONE, Rows, Table};
use crate::support::{self, Rng, Stop};

/// The least and the most centers that one part chooses again. With fewer, a dive finds the same ones. With more,
/// it seldom finds a set as good as the one that it replaces.
const FREED: [usize; 2] = [5, 14];
/// So that centers can move across the map, a part also gets this many of the sites that would gain most anywhere,
/// and one of as many centers that are missed least.
const SPARES: usize = 8;
/// A batch has at least this many parts, and else enough to free each center about once.
const LEAST_BATCH: usize = 8;
/// A part takes at least this much work for each entry of its centers' share of the table. If one batch would then cost
/// more than the search may spend, it is skipped.
const PART_WORK: u64 = 100;
/// The search ends after so many batches in a row have found nothing better.
const PATIENCE: usize = 40;

/// A table with a solved relaxation.
pub(super) struct Popmusic<'a> {
    pub table: &'a Table,
    pub slacks: &'a [f64],
    /// The sites that are worth a try are free.
    pub rules: &'a Rules,
    /// At first, a part's answer may lose about this much.
    pub heat: f64,
}

/// The set that a batch starts from.
struct Start<'a> {
    state: &'a Annealer<'a>,
    open: Vec<u32>,
    paces: &'a [f64],
    /// The closed sites that gain most, and the open ones that are missed least.
    spares: [Vec<u32>; 2],
    heat: f64,
}

/// Centers that close, as many sites that open, and what that may lose.
struct Exchange {
    closing: Vec<u32>,
    opening: Vec<u32>,
    allowed_loss: f64,
}

impl Popmusic<'_> {
    /// The best set that it finds from that of `state`, in about `work`.
    pub fn improve(&self, mut state: Annealer, work: u64, rng: &mut Rng, stop: Stop) -> Vec<u32> {
        let mut best = (state.value(), state.open());
        let entries = self.table.rows.size() * FREED[1] / best.1.len().max(FREED[1]);
        if (PART_WORK * entries as u64 + 1) * LEAST_BATCH as u64 > work {
            return best.1;
        }
        // What a part really costs is known after the first batch.
        let (paces, mut spent, mut usual, mut fruitless) = (self.table.paces(), 0, None, 0);
        while spent < work && fruitless < PATIENCE && !stop() {
            let (open, before, seed) = (state.open(), state.work, rng.random());
            let spares = state.extremes(self.rules, SPARES);
            let mut middles = open.clone();
            middles.shuffle(rng);
            let affordable = usual.map_or(0, |usual: u64| (work - spent) / usual) as usize;
            let count = (2 * open.len() / (FREED[0] + FREED[1])).min(affordable).max(LEAST_BATCH);
            let heat = self.heat * (1.0 - spent as f64 / work as f64);
            let start = Start { state: &state, open, paces: &paces, spares, heat };
            let solve = |at: usize| {
                let (mut work, mut rng) = (0, support::rng(seed, at as u64));
                (
                    self.solve_part(&start, middles[at % middles.len()], &mut rng, &mut work, stop),
                    work,
                )
            };
            let found: Vec<_> = (0..count).into_par_iter().with_max_len(1).map(solve).collect();
            let own: u64 = found.iter().map(|part| part.1).sum();
            for Exchange { closing, opening, allowed_loss } in
                found.into_iter().filter_map(|part| part.0)
            {
                state.try_exchange(&closing, &opening, allowed_loss);
            }
            state.descend(self.rules, 1, stop);
            (spent, usual) = (spent + own + state.work - before, Some(own / count as u64 + 1));
            fruitless += 1;
            if state.value() > best.0 {
                (best, fruitless) = ((state.value(), state.open()), 0);
            }
        }
        best.1
    }

    /// What a dive makes of the part around the center `middle`.
    fn solve_part(
        &self,
        start: &Start,
        middle: u32,
        rng: &mut Rng,
        work: &mut u64,
        stop: Stop,
    ) -> Option<Exchange> {
        let Start { state, spares: [gaining, idle], .. } = start;
        let mut sites = self.around(state, middle, rng.random_range(FREED[0]..=FREED[1]), work);
        sites.extend(gaining.iter().chain(idle.get(rng.random_range(0..SPARES))));
        sites.sort_unstable();
        sites.dedup();
        let freed: Vec<u32> = sites.iter().copied().filter(|&site| state.is_open(site)).collect();
        let is_freed = |site: u32| freed.binary_search(&site).is_ok();

        // Each row's number in the part, and what the centers that stay save it.
        let (mut numbers, mut rows) = (HashMap::<u32, (u32, f64)>::default(), Vec::new());
        let mut column = |&site: &u32| -> Vec<Entry> {
            let beyond = |&Entry { id, saving }: &Entry| {
                let (number, saved) =
                    numbers.entry(id).or_insert_with(|| (NONE, state.saving_without(id, is_freed)));
                if saving > *saved && *number == NONE {
                    *number = rows.len() as u32;
                    rows.push((id as usize, *saved));
                }
                (saving > *saved).then_some(Entry { id: *number, saving: saving - *saved })
            };
            self.table.columns[site as usize].iter().filter_map(beyond).collect()
        };
        let columns: Vec<Vec<Entry>> = sites.iter().map(&mut column).collect();
        let staying: Vec<u32> =
            start.open.iter().copied().filter(|&site| !is_freed(site)).collect();
        let saved: f64 = rows
            .iter()
            .map(|&(row, saved)| state.saving_without(row as u32, |_| false) - saved)
            .sum();
        let allowed_loss = -start.heat * (1.0 - rng.random::<f64>()).ln();
        let mut rules = self.rules.within(&sites, &staying);
        // Most dives would only find the same centers again, so while it is warm, half must do without one.
        if start.heat > 0.0 && rng.random() {
            rules.decide(sites.partition_point(|&site| site < middle) as u32, State::Closed);
        }
        let dive = Dive {
            rows: Rows::transposing(&columns, rows.len()),
            rules,
            slacks: rows.iter().map(|&(row, saved)| (self.slacks[row] - saved).max(0.0)).collect(),
            paces: rows.iter().map(|&(row, _)| start.paces[row]).collect(),
            picks: freed.len(),
            known: saved - self.rules.charges(&start.open) - allowed_loss,
            cell: state.value().abs() / start.open.len() as f64,
        };
        *work += ENTRY_WORK * dive.rows.size() as u64 + staying.len() as u64;
        let picked: Vec<u32> =
            dive.run(rng, work, stop)?.into_iter().map(|at| sites[at as usize]).collect();
        let closing = freed.iter().copied().filter(|site| !picked.contains(site)).collect();
        let opening = picked.into_iter().filter(|&site| !is_freed(site)).collect();
        Some(Exchange { closing, opening, allowed_loss })
    }

    /// The centers and free sites that a walk through the table from `middle` meets. It ends after that many `centers`.
    fn around(&self, state: &Annealer, middle: u32, centers: usize, work: &mut u64) -> Vec<u32> {
        let (mut queue, mut sites, mut left) = (VecDeque::from([middle]), Vec::new(), centers);
        let (mut seen, mut read) = (HashSet::from_iter([middle]), HashSet::default());
        let counts =
            |&site: &u32| state.is_open(site) || self.rules.states()[site as usize] == State::Free;
        while let Some(site) = queue.pop_front() {
            if state.is_open(site) && left == 0 {
                continue;
            }
            sites.push(site);
            left -= usize::from(state.is_open(site));
            for row in self.table.columns[site as usize]
                .iter()
                .take_while(|_| left > 0)
                .filter(|entry| read.insert(entry.id))
            {
                // A row leads to the sites that would serve it in the relaxation, and to its center.
                let least =
                    self.slacks[row.id as usize].min(state.saving_without(row.id, |_| false));
                let near = self
                    .table
                    .rows
                    .get(row.id as usize)
                    .iter()
                    .take_while(|entry| entry.saving >= least);
                queue.extend(
                    near.inspect(|_| *work += 2)
                        .map(|entry| entry.id)
                        .filter(counts)
                        .filter(|&site| seen.insert(site)),
                );
            }
        }
        sites
    }
}
