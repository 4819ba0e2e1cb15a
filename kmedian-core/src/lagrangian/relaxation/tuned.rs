//! Tuned prices on a table, and the set that they suggest.

use foldhash::HashMap;

use super::dive::Diver;
use crate::graph::Vertex;
use crate::search::table::{Annealer, Searchable, Table};
use crate::support::{Rng, Stop};

/// A descent ends after this many sweeps at most. Later ones move a center here and there.
const DESCENT_SWEEPS: usize = 8;

/// How a table is annealed.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Annealing {
    /// Only sites with this share of the least gain that counts are tried. Others are in no good set.
    pub promise: f64,
    /// The heat falls between these shares of one cell's farness. Hotter, it forgets its good start.
    pub heat: [f64; 2],
    /// It takes no more work than this many passes over the table, by when a small one has settled.
    pub sweeps: u64,
}

impl Annealing {
    /// Where a center has many sites to choose from, its farness changes smoothly as it moves.
    pub const SMOOTH: Self = Self { promise: 0.97, heat: [0.008, 0.001], sweeps: 100 };
    /// Where it has few, or clients pay all or nothing, many sets tie and the prices say less.
    pub const RUGGED: Self = Self { promise: 0.85, heat: [0.025, 0.004], sweeps: 200 };
}

/// What tuning on one table has found.
pub struct Tuned {
    pub(super) picks: usize,
    pub(super) rebates: Vec<f64>,
    pub(super) gains: Vec<f64>,
    /// How often each site was picked lately, from 0 to 1.
    pub(super) shares: Vec<f64>,
    pub(super) step: f64,
    pub(super) work: u64,
    pub(super) annealing: Annealing,
    /// The bound that would hold if the table had every site, and no zone had to choose.
    pub bound: f64,
    /// The least gain among the sites that the prices pick.
    pub threshold: f64,
}

impl Tuned {
    /// The best set that annealing finds in `table` with about `work`, from the favourite sites or
    /// from `known`, if that is better. `cell` is the farness of one center's clients.
    pub fn search(
        &self,
        table: &Table,
        known: &[Vertex],
        cell: f64,
        work: u64,
        rng: &mut Rng,
        stop: Stop,
    ) -> Vec<u32> {
        let Annealing { heat, sweeps, .. } = self.annealing;
        let numbers: HashMap<Vertex, u32> = table.sites.iter().copied().zip(0..).collect();
        let known: Vec<u32> = known.iter().filter_map(|site| numbers.get(site).copied()).collect();
        let all: Vec<u32> = (0..table.sites.len() as u32).collect();
        let promising = self.promising();
        let mut search = Annealer::new(table, &self.favorites(table));
        search.descend(&all, DESCENT_SWEEPS, stop);
        let mut best = (search.value(), search.open());
        if known.len() == self.picks && table.value(&known) > best.0 {
            search = Annealer::new(table, &known);
            search.descend(&all, DESCENT_SWEEPS, stop);
            best = (search.value(), search.open());
        }
        let work = work.min(sweeps * table.rows.size() as u64);
        search.anneal(&promising, heat.map(|share| share * cell), work, rng, stop);
        search.descend(&all, DESCENT_SWEEPS, stop);
        if search.value() > best.0 { search.open() } else { best.1 }
    }

    /// The best set that dives from `open` find with about `work`, where swaps alone get stuck.
    pub fn dive(
        &self,
        table: &Table,
        open: Vec<u32>,
        work: u64,
        rng: &mut Rng,
        stop: Stop,
    ) -> Vec<u32> {
        if self.annealing != Annealing::RUGGED {
            return open;
        }
        let (paces, sites) = (table.paces(), &self.promising());
        Diver { table, paces, rebates: &self.rebates, sites, work: 0 }
            .improve(open, work, rng, stop)
    }

    fn promising(&self) -> Vec<u32> {
        let least = self.annealing.promise * self.threshold;
        (0..).zip(&self.gains).filter(|&(_, &gain)| gain >= least).map(|(site, _)| site).collect()
    }

    /// The sites that were picked most often, passing over any that mostly serves the rows of an
    /// earlier one while there are others.
    fn favorites(&self, table: &Table) -> Vec<u32> {
        let mut order: Vec<usize> = (0..table.sites.len()).collect();
        order.sort_by(|&a, &b| {
            self.shares[b].total_cmp(&self.shares[a]).then(self.gains[b].total_cmp(&self.gains[a]))
        });
        let (mut is_served, mut chosen, mut passed) =
            (vec![false; table.rows.count()], Vec::new(), Vec::new());
        for site in order {
            if chosen.len() == self.picks {
                break;
            }
            let rows = || {
                table.columns[site]
                    .iter()
                    .filter(|entry| entry.saving > self.rebates[entry.id as usize])
                    .map(|entry| entry.id as usize)
            };
            if 2 * rows().filter(|&row| is_served[row]).count() < rows().count() {
                rows().for_each(|row| is_served[row] = true);
                chosen.push(site as u32);
            } else {
                passed.push(site as u32);
            }
        }
        chosen.into_iter().chain(passed).take(self.picks).collect()
    }
}
