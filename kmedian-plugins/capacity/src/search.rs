//! Solves regions of adjacent centers again and again. A region may take a slightly worse layout,
//! by a threshold that falls to 0 as the work is spent.

use std::collections::HashSet;

use kmedian_core::support::{self, Rng, Stop};
use kmedian_core::transport::{Region, adjacent};
use rand::RngExt;
use rayon::prelude::*;

use crate::moves::{Layout, Mover, numbers, totals};
use crate::pool::Pool;

/// How many centers a region has. Smaller ones are quicker, but cannot shift load as far.
const SIZES: std::ops::RangeInclusive<usize> = 4..=9;
/// One region in this many has two distant halves, between which a center can jump.
const JUMP_INTERVAL: u32 = 5;
/// The moves that a region gets for each of its centers, which repay making its table.
const KICKS: usize = 3;
/// The share of moves after which the centers drift. The others try sets that only suit whole clients.
const DRIFT_SHARE: f64 = 0.6;
/// The most sites that each center brings into its region, besides its clients' nearest.
const MAX_SITES: usize = 24;
/// Regions without a common center run side by side: one for so many centers, up to the most.
const CENTERS_PER_REGION: usize = 12;
const MAX_BATCH: usize = 32;
/// At first a move may add up to this share of one center's mean cost.
const FIRST_THRESHOLD: f64 = 0.08;
/// A search hands over its best layout this often.
const REPORTS: u64 = 8;
/// It spends at most this much work on each pair of a client and a site for each center, which is
/// plenty for a tiny problem.
const PAIR_WORK: u64 = 5_000;

pub struct Search<'a> {
    pub pool: &'a Pool,
    pub work: u64,
    pub rng: Rng,
    pub stop: Stop<'a>,
}

/// A region with the layout that it has come to, in the pool's columns.
struct Proposal {
    region: Region,
    before: f64,
    layout: Option<Layout>,
    work: u64,
}

impl Search<'_> {
    /// The best layout that it finds from `layout`. It shows some on the way, and the last.
    pub fn run(&mut self, mut layout: Layout, show: &dyn Fn(&Layout)) -> Layout {
        let (table, k) = (&self.pool.table, layout.sites.len());
        let rules = &self.pool.rules;
        let mut mover = Mover::new(table, rules, self.pool.fixed, self.stop);
        layout = mover.settle(layout.sites.clone(), layout.cost(rules), true).unwrap_or(layout);
        let work = self.work.min(PAIR_WORK.saturating_mul((table.costs.len() * k) as u64));
        let (mut best, mut spent, mut reports) = (layout.clone(), 0, 0);
        while spent < work && best.cost(rules) > 0.0 && !(self.stop)() {
            if spent >= work / REPORTS * reports {
                show(&best);
                reports += 1;
            }
            let heat = 1.0 - spent as f64 / work as f64;
            let regions = self.regions(&layout);
            let threshold = FIRST_THRESHOLD * heat * best.cost(rules) / k as f64;
            spent += self.solve(regions, threshold, &mut layout);
            if layout.cost(rules) < table.enough(best.cost(rules)) {
                best = layout.clone();
            }
        }
        show(&best);
        best
    }

    /// Improves `layout` until its first center serves nobody, or the work is spent.
    pub fn until_served(&mut self, mut layout: Layout) -> Layout {
        let (mut spent, k) = (0, layout.sites.len());
        let work =
            self.work.min(PAIR_WORK.saturating_mul((self.pool.table.costs.len() * k) as u64));
        while spent < work && !layout.plan.served[0].is_empty() && !(self.stop)() {
            let mut regions = self.regions(&layout);
            regions.truncate(1);
            regions[0].retain(|&slot| slot > 0);
            regions[0].push(0);
            // Sets that leave as much unserved may replace each other.
            let threshold = self.pool.table.cost(0, 0) / self.pool.table.clients() as f64;
            spent += self.solve(regions, threshold, &mut layout);
        }
        layout
    }

    /// Some regions without a common center, each as its centers' places in `layout`.
    fn regions(&mut self, layout: &Layout) -> Vec<Vec<usize>> {
        let (k, rng) = (layout.sites.len(), &mut self.rng);
        let (mut regions, mut taken) = (Vec::new(), HashSet::new());
        for _ in 0..(k / CENTERS_PER_REGION).clamp(1, MAX_BATCH) {
            let size = rng.random_range(SIZES);
            let parts = if size < k && rng.random_ratio(1, JUMP_INTERVAL) { 2 } else { 1 };
            let mut slots = Vec::new();
            for _ in 0..parts {
                let (seed, size) = (rng.random_range(0..k), size.div_ceil(parts));
                slots.extend(adjacent(
                    &self.pool.table,
                    &layout.sites,
                    &layout.plan,
                    seed,
                    size,
                    rng,
                ));
            }
            if slots.iter().all(|slot| !taken.contains(slot)) {
                slots.retain(|&slot| taken.insert(slot));
                regions.push(slots);
            }
        }
        regions
    }

    /// Searches each of `regions`, and changes `layout` to what they come to. Returns the work.
    fn solve(&mut self, regions: Vec<Vec<usize>>, threshold: f64, layout: &mut Layout) -> u64 {
        let (seed, mut work) = (self.rng.random(), 0);
        let mut is_open = vec![false; self.pool.table.sites()];
        layout.sites.iter().for_each(|&site| is_open[site] = true);
        let propose = |(stream, slots): (usize, &Vec<usize>)| {
            let rng = &mut support::rng(seed, stream as u64);
            self.propose(layout, slots, &is_open, threshold, rng)
        };
        let proposals: Vec<Proposal> = regions.par_iter().enumerate().map(propose).collect();
        for Proposal { region, before, layout: own, work: more } in proposals {
            work += more;
            // Another region may have opened the same site.
            let is_own = |site| region.slots.iter().any(|&slot| layout.sites[slot] == site);
            let is_free = |own: &Layout| own.sites.iter().all(|&at| !is_open[at] || is_own(at));
            // Or it may have used up what the rules allow.
            let is_allowed = |own: &Layout| {
                let mut sites = numbers(&layout.sites);
                region
                    .slots
                    .iter()
                    .zip(&own.sites)
                    .for_each(|(&slot, &site)| sites[slot] = site as u32);
                self.pool.rules.allows(&sites)
            };
            if let Some(own) = own.filter(is_free).filter(is_allowed) {
                region.put_back(&own.plan, before, &mut layout.plan);
                for (&slot, &site) in region.slots.iter().zip(&own.sites) {
                    (layout.sites[slot], is_open[site]) = (site, true);
                }
            }
        }
        work
    }

    fn propose(
        &self,
        layout: &Layout,
        slots: &[usize],
        is_open: &[bool],
        threshold: f64,
        rng: &mut Rng,
    ) -> Proposal {
        let (pool, columns) = (self.pool, self.columns(layout, slots, is_open));
        let region = Region::new(&pool.table, &layout.plan, slots, &columns);
        let before = region.cost(&pool.table, &layout.sites, &layout.plan);
        let column = |&slot: &usize| columns.partition_point(|&site| site < layout.sites[slot]);
        let sites = slots.iter().map(column).collect();
        let mut own = Layout { sites, plan: region.plan(&layout.plan, before) };
        let fixed = columns.partition_point(|&site| site < pool.fixed);
        let staying = (0..layout.sites.len())
            .filter(|slot| !slots.contains(slot))
            .map(|slot| layout.sites[slot] as u32);
        let rules = pool.rules.within(&numbers(&columns), &staying.collect::<Vec<_>>());
        let (mut mover, mut has_moved) =
            (Mover::new(&region.table, &rules, fixed, self.stop), false);
        for kick in 0..=KICKS * slots.len() {
            let sites = if kick == 0 { Some(own.sites.clone()) } else { mover.kick(&own, rng) };
            let Some(sites) = sites.filter(|_| !(self.stop)()) else { continue };
            let limit =
                own.cost(&rules) + if kick == 0 { 0.0 } else { threshold * rng.random::<f64>() };
            let drifts = kick > 0 && rng.random_bool(DRIFT_SHARE);
            if let Some(found) = mover.settle(sites, limit, drifts) {
                (own, has_moved) = (found, true);
            }
        }
        own.sites.iter_mut().for_each(|site| *site = columns[*site]);
        let making = region.table.clients() * (pool.table.sites() / 4 + columns.len())
            + 16 * (layout.sites.len() + pool.table.sites());
        Proposal {
            work: mover.work + making as u64,
            region,
            before,
            layout: has_moved.then_some(own),
        }
    }

    /// The sites of the region of `slots`, ascending: its centers, and closed ones that suit its
    /// clients.
    fn columns(&self, layout: &Layout, slots: &[usize], is_open: &[bool]) -> Vec<usize> {
        let (table, mut columns) = (&self.pool.table, Vec::new());
        let (rules, tally) = (&self.pool.rules, self.pool.rules.tally(&numbers(&layout.sites)));
        for (pieces, center) in slots
            .iter()
            .map(|&slot| (&layout.plan.served[slot], rules.terms(layout.sites[slot] as u32)))
        {
            let (mut sums, load) = (totals(table, pieces), pieces.iter().map(|at| at.amount).sum());
            if rules.has_terms() {
                (0..).zip(&mut sums).for_each(|(site, sum)| *sum += rules.terms(site).charge);
            }
            let count = (pieces.len() + 4).min(MAX_SITES);
            let is_barred = |site: usize| {
                rules.has_terms() && !tally.allows_swap(rules.terms(site as u32), center)
            };
            let rank = |site: usize| {
                (is_barred(site) || table.capacity[site] < load, sums[site].to_bits(), site)
            };
            let mut ranked: Vec<_> = (0..sums.len()).map(rank).collect();
            if count < ranked.len() {
                ranked.select_nth_unstable(count);
            }
            columns.extend(ranked.iter().take(count).map(|&(.., site)| site));
            // A site that is cheaper for them than all larger ones lets the center grow or shrink.
            let mut least = f64::INFINITY;
            for &site in &self.pool.by_capacity {
                if sums[site] < least {
                    least = sums[site];
                    columns.push(site);
                }
            }
            let some = pieces.iter().step_by(pieces.len().div_ceil(MAX_SITES).max(1));
            columns.extend(some.flat_map(|piece| self.pool.nearest[piece.client]));
        }
        columns.retain(|&site| !is_open[site]);
        columns.extend(slots.iter().map(|&slot| layout.sites[slot]));
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}
