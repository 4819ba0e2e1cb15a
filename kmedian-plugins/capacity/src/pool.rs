//! The sites that a search may use, with each client's cost at each of them.

use std::collections::{HashMap, HashSet};

use kmedian_core::Vertex;
use kmedian_core::problem::Rules;
use kmedian_core::support::{Rng, Stop};
use kmedian_core::transport::Table;
use kmedian_core::transport::allocation::Allocator;
use rand::seq::SliceRandom;
use rayon::prelude::*;

/// The searches from all sites of a pool take at most this much work, a few seconds.
const MAX_SEARCH_WORK: u64 = 2_000_000_000;
/// Each client keeps this many of its cheapest sites, to which moves bring centers.
pub const NEAREST: usize = 3;

pub struct Pool {
    /// The vertex of each column. The fixed sites come first.
    sites: Vec<Vertex>,
    pub fixed: usize,
    pub table: Table,
    /// The terms of the columns.
    pub rules: Rules,
    /// Each client's cheapest columns.
    pub nearest: Vec<[usize; NEAREST]>,
    /// The columns by falling capacity, or none if all hold the same.
    pub by_capacity: Vec<usize>,
}

impl Pool {
    /// All sites, unless they are too many or it is stopped.
    pub fn whole(allocator: &Allocator, stop: Stop) -> Option<Self> {
        let sites = Some(allocator.problem().all_sites());
        Self::of(allocator, sites.filter(|sites| sites.len() <= room(allocator))?, stop)
    }

    /// `centers`, the sites nearest to them, and as many at random. It is one of `shares` pools,
    /// which together take the work of a few.
    pub fn around(
        allocator: &Allocator,
        centers: &[Vertex],
        shares: usize,
        rng: &mut Rng,
        stop: Stop,
    ) -> Option<Self> {
        let problem = allocator.problem();
        let size = (room(allocator) / shares.isqrt()).max(2 * centers.len());
        let each = (size - centers.len()).div_ceil(2 * centers.len());
        let mut sites = [problem.fixed(), centers].concat();
        for &center in centers {
            let mut near = Vec::new();
            problem.metric().sites_near(center, f64::INFINITY, &mut |steps| {
                near.extend(steps.iter().map(|step| step.vertex).filter(|&at| problem.is_free(at)));
                near.len() < each * each
            });
            // They lie closer together near the center.
            sites.extend((1..=each).filter_map(|step| near.get(step * step)));
        }
        sites.extend(&allocator.largest_sites()[..centers.len()]);
        sites.extend(problem.rules().today.iter().filter(|&&site| problem.is_free(site)));
        let mut others: Vec<Vertex> = problem.free_sites().collect();
        sites.extend_from_slice(others.partial_shuffle(rng, each * centers.len()).0);
        let mut seen = HashSet::new();
        sites.retain(|&site| seen.insert(site));
        sites.truncate(size);
        Self::of(allocator, sites, stop)
    }

    fn of(allocator: &Allocator, sites: Vec<Vertex>, stop: Stop) -> Option<Self> {
        let table = allocator.table_unless(&sites, stop)?;
        let (fixed, rules) = (
            allocator.problem().fixed().len(),
            Rules::with_fixed_first(allocator.problem(), 0, &sites),
        );
        Some(Self::new(sites, fixed, table, rules))
    }

    fn new(sites: Vec<Vertex>, fixed: usize, table: Table, rules: Rules) -> Self {
        let cheapest = |client: usize| {
            let mut best = [(f64::INFINITY, 0); NEAREST];
            for (site, &cost) in table.row(client).iter().enumerate() {
                if cost < best[NEAREST - 1].0 {
                    best[NEAREST - 1] = (cost, site);
                    best.sort_by(|a, b| a.0.total_cmp(&b.0));
                }
            }
            best.map(|(_, site)| site)
        };
        let nearest = (0..table.clients()).into_par_iter().map(cheapest).collect();
        let mut by_capacity: Vec<usize> = (fixed..table.sites()).collect();
        by_capacity.sort_by(|&a, &b| table.capacity[b].total_cmp(&table.capacity[a]));
        if by_capacity.iter().all(|&site| table.capacity[site] == table.capacity[by_capacity[0]]) {
            by_capacity.clear();
        }
        Self { sites, fixed, table, rules, nearest, by_capacity }
    }

    /// The same with a fixed first column that holds all, and costs more than any other way.
    pub fn with_overflow(&self) -> Self {
        let table = &self.table;
        let finite = table.costs.iter().copied().filter(|cost| cost.is_finite());
        let charges = self.rules.mean_charges(&vec![1.0; table.sites()]);
        let penalty = (1.0 + finite.fold(0.0, f64::max)) * table.clients() as f64 + charges;
        let total: f64 = table.usage.iter().sum();
        let mean = (total / table.clients() as f64).max(1.0);
        let mut costs = Vec::with_capacity(table.costs.len() + table.clients());
        for (client, usage) in table.usage.iter().enumerate() {
            costs.push(penalty * (1.0 + usage / mean));
            costs.extend(table.row(client));
        }
        let (usage, capacity) = (table.usage.clone(), [&[total], &table.capacity[..]].concat());
        let table = Table {
            usage,
            capacity,
            costs,
            is_split: table.is_split,
            step: 0.0,
            has_penalties: false,
        };
        let columns: Vec<u32> = [u32::MAX].into_iter().chain(0..self.sites.len() as u32).collect();
        Self::new(Vec::new(), self.fixed + 1, table, self.rules.within(&columns, &[]))
    }

    pub fn columns(&self, set: &[Vertex]) -> Vec<usize> {
        let columns: HashMap<&Vertex, usize> = self.sites.iter().zip(0..).collect();
        set.iter().map(|site| columns[site]).collect()
    }

    pub fn vertices(&self, columns: &[usize]) -> Vec<Vertex> {
        columns.iter().map(|&at| self.sites[at]).collect()
    }
}

/// How many sites a pool can afford.
fn room(allocator: &Allocator) -> usize {
    let searches = MAX_SEARCH_WORK / allocator.problem().metric().search_work().max(1);
    allocator.room().min(searches as usize)
}
