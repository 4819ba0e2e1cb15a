//! The restricted master of [column generation](super::generation): the sites that matter so far,
//! and the multipliers that their table gives.

use foldhash::{HashMap, HashSet};

use super::program::{Iterate, Layout, Solution};
use crate::graph::Vertex;
use crate::metric::Column;
use crate::problem::{Prices, Problem};
use crate::search::radii::{MAX_SITES, RadiusTable};
use crate::search::sample;
use crate::search::table::{ENTRY_WORK, Reach, Table, Zones};
use crate::strategy::{self, Strategy};
use crate::support::Stop;

/// The most entries in a table, if there is room. More would only slow its steps.
const MAX_ENTRIES: usize = 16_000_000;
/// No more than this share of the room stays from one round to the next, and the rest is for new sites.
const STAYING_ROOM: f64 = 0.8;
/// A site that is open by this much stays, whatever its gain.
const STAYING_OPENING: f64 = 0.01;

/// Some sites with their columns, and a multiplier for every client.
pub struct Master<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) strategy: Strategy,
    pub(super) reach: Reach<'a>,
    pub(super) multipliers: Vec<f64>,
    /// What a site had to gain in the last solution.
    pub(super) prices: Prices,
    /// How far that opened each site.
    pub(super) openings: HashMap<Vertex, f64>,
    /// The work done so far, in the units of [`crate::Search::work`].
    pub(super) work: u64,
    /// The most useful first. A table of radii finds all its entries at once, so its columns are empty.
    columns: Vec<Column>,
    /// The most entries, or the most sites in a table of radii.
    room: usize,
    step: Option<f64>,
}

impl<'a> Master<'a> {
    /// Starts with no sites. The centers of `set` serve the clients at the `nearest` distances.
    pub(super) fn new(
        strategy: Strategy,
        reach: Reach<'a>,
        set: &[Vertex],
        nearest: &[f64],
    ) -> Self {
        let problem = reach.problem;
        Self {
            problem,
            strategy,
            multipliers: reach.first_multipliers(nearest, strategy.budgets().first_markup),
            reach,
            prices: Prices::unknown(problem.has_rules()),
            openings: set.iter().map(|&center| (center, 1.0)).collect(),
            work: 4 * problem.metric().search_work(),
            columns: Vec::new(),
            room: if strategy.uses_radii() {
                MAX_SITES
            } else {
                strategy::room(problem).min(MAX_ENTRIES)
            },
            step: None,
        }
    }

    /// Its sites.
    pub fn sites(&self) -> impl Iterator<Item = Vertex> {
        self.columns.iter().map(|column| column.site)
    }

    /// Makes the `gains` of all vertices [compare](Prices::levelled) with each other and with the threshold.
    pub(super) fn level(&self, gains: &mut [f64]) {
        if self.problem.has_rules() {
            (0..).map(Vertex).zip(gains).for_each(|(site, gain)| {
                *gain = self.prices.levelled(self.problem.terms(site), *gain)
            });
        }
    }

    /// The least gain at which any site would have counted.
    pub(super) fn least_price(&self) -> f64 {
        least_price(self.problem, &self.prices)
    }

    /// Whether it has adopted any solution.
    pub(super) fn is_solved(&self) -> bool {
        self.step.is_some()
    }

    /// About how many vertices share a row. Above 1, the table is only close to the problem.
    pub fn zone_size(&self) -> f64 {
        self.multipliers.len() as f64 / self.row_count() as f64
    }

    pub(super) fn row_count(&self) -> usize {
        self.reach.zones.as_ref().map_or(self.multipliers.len(), |zones| zones.weights.len())
    }

    /// The room that `column` takes.
    fn size(&self, column: &Column) -> usize {
        if self.strategy.uses_radii() { 1 } else { column.entries.len() }
    }

    fn staying_room(&self) -> usize {
        (STAYING_ROOM * self.room as f64) as usize
    }

    /// Finds all columns again for other `zones`. The least useful go if there is no room.
    pub(super) fn change_zones(&mut self, zones: Option<Zones>, stop: Stop) {
        self.reach.zones = zones;
        let sites: Vec<Vertex> = self.columns.drain(..).map(|column| column.site).collect();
        self.add_columns(sites, self.staying_room(), stop);
    }

    /// Adds those of `sites` that it lacks, the first first, while the table has room.
    pub(super) fn admit(&mut self, mut sites: Vec<Vertex>, stop: Stop) {
        let mut held: HashSet<Vertex> =
            self.sites().chain(self.problem.fixed().iter().copied()).collect();
        sites.retain(|&site| held.insert(site));
        self.add_columns(sites, self.room, stop);
    }

    fn add_columns(&mut self, mut sites: Vec<Vertex>, room: usize, stop: Stop) {
        let room = room.saturating_sub(self.columns.iter().map(|column| self.size(column)).sum());
        if self.strategy.uses_radii() {
            let empty = |site| Column { site, entries: Vec::new(), work: 0 };
            return self.columns.extend(sites.into_iter().take(room).map(empty));
        }
        // Near sites are quickest to search from together, so the least useful must go first.
        if sites.len() * self.row_count() > room
            && self.problem.metric().places().is_some()
            && !stop()
        {
            sites.truncate(room / self.reach.column_size(&sites).max(1));
        }
        sample::sort_near(self.problem, &mut sites);
        let columns = self.reach.columns_within(&sites, 0, room, stop);
        self.work += columns.iter().map(|column| column.work).sum::<u64>();
        self.columns.extend(columns);
    }

    /// Its table, unless it is stopped or has fewer sites than `picks`.
    pub(super) fn layout(&mut self, picks: usize, stop: Stop) -> Option<Layout> {
        if self.columns.len() < picks || stop() {
            return None;
        }
        if self.strategy.uses_radii() {
            let table = RadiusTable::new(&self.reach, self.sites().collect(), picks + 1, stop)?;
            if table.sites.len() < self.columns.len() {
                self.room = table.sites.len();
                self.columns.truncate(self.room);
            }
            self.work += table.work;
            return Some(Layout::Radii(table));
        }
        // Near sites get near numbers, which spares the cache.
        if let Some(places) = self.problem.metric().places() {
            self.columns.sort_unstable_by_key(|column| places[column.site]);
        }
        let table = Table::new(&self.reach, self.columns.clone());
        self.work += ENTRY_WORK * table.rows.size() as u64;
        Some(Layout::Distances(table))
    }

    /// Where the last solution stands in `layout`, which is its latest.
    pub fn start(&self, layout: &Layout) -> Iterate {
        let opening = |site| self.openings.get(&site).copied().unwrap_or(0.0);
        let slacks = layout.slacks(&self.reach, &self.multipliers);
        Iterate { slacks, openings: self.sites().map(opening).collect(), step: self.step }
    }

    /// Takes the `solution` of its latest `layout`, and lets the sites go that are far from being
    /// chosen there, other than those to `keep`.
    pub fn adopt(&mut self, layout: &Layout, solution: &Solution, keep: &[Vertex]) {
        let Solution { iterate, gains, prices, work, .. } = solution;
        self.multipliers = layout.multipliers(&self.reach, &iterate.slacks);
        self.openings = self.sites().zip(iterate.openings.iter().copied()).collect();
        (self.prices, self.step, self.work) = (prices.clone(), iterate.step, self.work + work);

        let keep: HashSet<&Vertex> = keep.iter().collect();
        let merit = |(column, (&gain, &opening)): (Column, (&f64, &f64))| {
            let is_needed = opening > STAYING_OPENING || keep.contains(&column.site);
            (
                if is_needed {
                    f64::INFINITY
                } else {
                    prices.levelled(self.problem.terms(column.site), gain)
                },
                column,
            )
        };
        let mut columns: Vec<_> =
            self.columns.drain(..).zip(gains.iter().zip(&iterate.openings)).map(merit).collect();
        columns
            .retain(|(gain, _)| *gain >= self.strategy.budgets().leaving_gain * prices.threshold);
        columns.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut used = 0;
        let fits = |(gain, column): &(f64, Column)| {
            used += self.size(column);
            used <= self.staying_room() || gain.is_infinite()
        };
        self.columns = columns.into_iter().take_while(fits).map(|(_, column)| column).collect();
    }
}

/// The lowest of `prices` among the free sites of `problem`.
pub(super) fn least_price(problem: Problem, prices: &Prices) -> f64 {
    if !problem.has_rules() {
        return prices.threshold;
    }
    problem
        .free_sites()
        .map(|site| prices.of(problem.terms(site)))
        .fold(f64::INFINITY, f64::min)
        .max(0.0)
}
