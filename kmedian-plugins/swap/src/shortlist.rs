//! Chooses the sites and clients of a tier's table, within a limit on its size.

use std::collections::{HashMap, HashSet};

use kmedian_core::metric::MASK_SITES;
use kmedian_core::search::radii::{MAX_SITES, RadiusTable};
use kmedian_core::search::sample::Line;
use kmedian_core::search::table::{Reach, Searchable, Span, Table};
use kmedian_core::strategy::{self, MAX_SWAPS, Strategy};
use kmedian_core::{Problem, Vertex};
use rand::RngExt;
use rayon::join;

use crate::budget::Budget;
use crate::scouting::promising;

/// A table has at most this many entries, about 100 MB, and this many more for each vertex, as
/// columns grow with the graph.
const ENTRIES: usize = 4_000_000;
const ENTRIES_PER_VERTEX: usize = 4;
/// No table is more than this many times that size, whatever the effort.
const MAX_GROWTH: f64 = 8.0;
/// A table of distances takes up to this many times the sites it wants, if they fit. Beyond that none
/// is ever chosen.
const GENEROSITY: usize = 2;

/// A table of some sites, and a tier's sets in it.
pub struct Shortlist {
    pub table: Box<dyn Searchable>,
    /// The tier's sets, as sites of the table.
    pub starts: Vec<Vec<u32>>,
    pub strategy: Strategy,
    /// Whether it has only a sample of the clients.
    pub is_sampled: bool,
}

/// What a table is made for.
struct Order<'a> {
    problem: Problem<'a>,
    strategy: Strategy,
    sets: &'a [Vec<Vertex>],
    /// Their free centers, each once.
    centers: Vec<Vertex>,
    /// The free centers of the largest.
    picks: usize,
    growth: usize,
}

impl Shortlist {
    /// The table around `sets`, which start with the fixed sites, or `None` if it is stopped.
    /// It may have `growth` times the usual number of entries.
    pub fn new(
        problem: Problem,
        sets: &[Vec<Vertex>],
        growth: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let (fixed, k) = (problem.fixed().len(), sets.last()?.len());
        let centers = distinct(sets.iter().flat_map(|set| &set[fixed..]).copied());
        let numbers: HashMap<Vertex, u32> = centers.iter().copied().zip(0..).collect();
        let number = |set: &Vec<Vertex>| set[fixed..].iter().map(|site| numbers[site]).collect();
        let starts = sets.iter().map(number).collect();

        let strategy = match budget.estimates(problem).choose(k) {
            // Sets that have little in common would leave a table of radii no room for other sites.
            strategy if strategy.uses_radii() && centers.len() < MAX_SITES / 4 => strategy,
            Strategy::Complete => Strategy::Complete,
            _ => Strategy::Sparse,
        };
        let order = Order { problem, strategy, sets, centers, picks: k - fixed, growth };
        let (table, is_sampled): (Box<dyn Searchable>, _) = if strategy.uses_radii() {
            (Box::new(order.radii(budget)?), false)
        } else {
            let (table, is_sampled) = order.distances(budget)?;
            (Box::new(table), is_sampled)
        };
        Some(Self { table, starts, strategy, is_sampled })
    }
}

fn distinct(sites: impl Iterator<Item = Vertex>) -> Vec<Vertex> {
    let mut seen = HashSet::new();
    sites.filter(|&site| seen.insert(site)).collect()
}

impl Order<'_> {
    /// The centers, and then the `others` up to `count` in all.
    fn sites(&self, others: impl IntoIterator<Item = Vertex>, count: usize) -> Vec<Vertex> {
        let mut sites = distinct(self.centers.iter().copied().chain(others));
        sites.truncate(count);
        sites
    }

    /// The table of distances, and whether it has only a sample of the clients.
    fn distances(&self, budget: &mut Budget) -> Option<(Table, bool)> {
        let Self { problem, strategy, sets, picks, .. } = *self;
        let room = ((ENTRIES + ENTRIES_PER_VERTEX * problem.graph().vertex_count()) as f64
            * (self.growth as f64 * budget.effort.max(1.0)).min(MAX_GROWTH))
            as usize;
        let (room, mut is_sampled) = (room.min(strategy::room(problem)), false);
        let (sites, needed, reach) = if strategy == Strategy::Complete {
            let sites = self.sites(problem.free_sites(), usize::MAX);
            (sites, usize::MAX, Reach::new(problem, &sets[0], Span::Whole))
        } else {
            let wanted = strategy.budgets().searched.count(picks).min(MAX_SWAPS / picks);
            let most = (GENEROSITY * wanted).min(MAX_SWAPS / picks);
            let others = promising(problem, sets, most, strategy, budget);
            let mut sites = self.sites(others, self.centers.len() + most);
            let needed = sites.len().min(self.centers.len() + wanted);
            let (mut reach, size) =
                Reach::fitting(problem, &sets[0], &sites[..needed], room / needed);
            is_sampled = size * needed > room;
            if is_sampled {
                thin_out(problem, &mut reach.weights, room as f64 / (size * needed) as f64, budget);
                sites.truncate(needed);
            }
            (sites, needed, reach)
        };
        let reach = reach.capped(problem.cost(&sets[0]));
        let columns = reach.columns_within(&sites, needed, room, budget.stop);
        (!(budget.stop)()).then(|| (Table::new(&reach, columns), is_sampled))
    }

    fn radii(&self, budget: &mut Budget) -> Option<RadiusTable> {
        let Self { problem, strategy, sets, .. } = *self;
        let wanted = strategy.budgets().searched.count(self.picks) as f64
            * budget.effort.clamp(1.0, MAX_GROWTH);
        let count =
            (self.centers.len() + wanted as usize).next_multiple_of(MASK_SITES / 4).min(MAX_SITES);
        let span =
            if strategy == Strategy::Hubs && self.growth == 1 { Span::Narrow } else { Span::Wide };
        let (others, reach) = join(
            || promising(problem, sets, count, strategy, budget),
            || Reach::new(problem, &sets[0], span),
        );
        RadiusTable::new(&reach, self.sites(others, count), self.centers.len(), budget.stop)
    }
}

/// Replaces the demand by counts in an even sample of this `share` of the clients.
fn thin_out(problem: Problem, weights: &mut [f64], share: f64, budget: &mut Budget) {
    let graph = problem.graph();
    let count = ((problem.clients().len() as f64 * share) as usize).max(1);
    let order = graph.vertices().collect();
    let (line, offset) = (Line::by_demand(problem, order), budget.rng.random::<f64>());
    weights.fill(0.0);
    line.evenly(count, offset).into_iter().for_each(|client| weights[client] += 1.0);
}
