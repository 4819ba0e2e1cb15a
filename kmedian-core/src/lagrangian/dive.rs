//! Diving (Berthold, 2006) in a neighbourhood: free some near centers, then open the sites that the
//! linear relaxation favours a few at a time, and solve it again in between.
//!
//! Where many sets nearly tie, the relaxation is a blend of several. Each site that is settled pushes
//! it towards one of them, which no swap from another would have found. A dive costs one pass over the
//! table, and then some solves on the rows around the freed centers.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rand::RngExt;

use super::program::volume::Volume;
use super::program::{Iterate, Solution};
use crate::problem::{Rules, State};
use crate::search::table::{Annealer, Rows, Searchable, Table};
use crate::support::{Cost, Rng, Stop};

/// The steps after each choice. The slacks are nearly right already.
const STEPS: usize = 150;
/// Steps aim at least this share of a cell's savings below the bound.
const LEAST_AIM: f64 = 0.05;
/// A site that is this far open is settled at once, and so is one in this many of those left.
const SURE_OPENING: f64 = 0.9;
const SETTLED_PART: usize = 10;
/// Openings are blurred by up to this, so that dives differ.
const BLUR: f64 = 0.2;
/// A dive frees about this many neighbouring centers. Fewer fall back where they were.
const FREED: usize = 30;
/// It gives up once each center has been freed about this often in vain.
const PATIENCE: usize = 12;

/// Dives in one table.
pub(super) struct Diver<'a> {
    table: &'a Table,
    paces: Vec<f64>,
    slacks: &'a [f64],
    rules: &'a Rules,
    work: u64,
}

impl<'a> Diver<'a> {
    /// The `slacks` suit the whole `table`.
    pub fn new(table: &'a Table, slacks: &'a [f64], rules: &'a Rules) -> Self {
        Self { table, paces: table.paces(), slacks, rules, work: 0 }
    }

    /// Frees some centers of `best` and dives again, for about `work`. Returns the best set.
    pub fn improve(
        &mut self,
        mut best: Vec<u32>,
        work: u64,
        rng: &mut Rng,
        stop: Stop,
    ) -> Vec<u32> {
        let (mut value, end) =
            (self.table.value(&best) - self.rules.charges(&best), self.work + work);
        let mut dives_left = PATIENCE * best.len().div_ceil(FREED);
        while self.work < end && dives_left > 0 && !stop() {
            dives_left -= 1;
            let staying = self.staying(&best, rng);
            let Some(open) = self.dive(staying, best.len(), value, rng, stop) else { continue };
            let mut search = Annealer::new(self.table, self.rules, &open);
            search.descend(self.rules, 2, stop);
            self.work += search.work;
            if search.value() > value {
                dives_left = PATIENCE * best.len().div_ceil(FREED);
            }
            if search.value() >= value {
                (value, best) = (search.value(), search.open());
            }
        }
        best
    }

    /// `open` without a random one and those that a walk from it through the table meets first.
    fn staying(&mut self, open: &[u32], rng: &mut Rng) -> Vec<u32> {
        let table = self.table;
        let (mut is_open, mut is_seen) =
            (vec![false; table.sites.len()], vec![false; table.sites.len()]);
        open.iter().for_each(|&site| is_open[site as usize] = true);
        let (mut queue, mut is_read) = (VecDeque::new(), vec![false; table.rows.count()]);
        let mut left = FREED.min(open.len());
        while left > 0 {
            let site =
                queue.pop_front().unwrap_or_else(|| open[rng.random_range(0..open.len())]) as usize;
            left -= usize::from(std::mem::take(&mut is_open[site]));
            let rows = table.columns[site].iter().map(|entry| entry.id as usize);
            for row in rows.filter(|&row| !std::mem::replace(&mut is_read[row], true)) {
                let sites = table.rows.get(row).iter().map(|entry| entry.id);
                queue.extend(
                    sites.filter(|&site| !std::mem::replace(&mut is_seen[site as usize], true)),
                );
                self.work += table.rows.get(row).len() as u64;
            }
        }
        open.iter().copied().filter(|&site| is_open[site as usize]).collect()
    }

    /// `open`, filled up to `count`, unless the bound shows that it could not save more than `known`.
    fn dive(
        &mut self,
        mut open: Vec<u32>,
        count: usize,
        known: f64,
        rng: &mut Rng,
        stop: Stop,
    ) -> Option<Vec<u32>> {
        let mut rules = self.rules.clone();
        open.iter().for_each(|&site| rules.decide(site, State::Open));
        let mut names: Vec<u32> = (0..rules.states().len() as u32).collect();
        let (mut slacks, mut paces) = (self.slacks.to_vec(), self.paces.clone());
        let (mut rows, mut saved): (Option<Rows>, _) = (None, 0.0);
        while open.len() < count {
            let residual = rows.as_ref().unwrap_or(&self.table.rows).residual(&rules);
            let kept: Vec<u32> = rules.sites(State::Free).collect();
            names = kept.iter().map(|&site| names[site as usize]).collect();
            (slacks, paces) = (residual.slacks(&slacks), residual.kept(&paces));
            (saved, self.work) = (saved + residual.saved, self.work + residual.work);
            rules = rules.narrowed(&kept);
            let picks = Some(count - open.len())
                .filter(|&picks| picks <= names.len() && rules.is_feasible() && !stop())?;

            let volume = Volume { rows: rows.insert(residual.rows), paces: &paces, rules: &rules };
            let target =
                |most: f64| (known - saved).min(most - LEAST_AIM * known.abs() / count as f64);
            let start = Iterate { slacks, openings: Vec::new(), step: None };
            let Solution { iterate, most, work, .. } = volume.solve(start, STEPS, &target, stop);
            self.work += work;
            if saved + most <= known {
                return None;
            }
            let Iterate { openings, .. } = &iterate;
            let mut order: Vec<usize> = (0..names.len()).collect();
            order.sort_by_cached_key(|&site| {
                Reverse(Cost::new(openings[site] * (1.0 + BLUR * rng.random::<f64>())))
            });
            let sure = order.iter().take_while(|&&site| openings[site] > SURE_OPENING).count();
            for &site in &order[..sure.max(picks / SETTLED_PART).clamp(1, picks)] {
                rules.decide(site as u32, State::Open);
                open.push(names[site]);
            }
            slacks = iterate.slacks;
        }
        self.rules.allows(&open).then_some(open)
    }
}
