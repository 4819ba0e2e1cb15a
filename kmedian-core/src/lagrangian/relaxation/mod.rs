//! The Lagrangian relaxation of a large, deep problem, on a working set of sites.
//!
//! Prices are tuned on a table of some sites per center, and the sites that the prices favour then
//! join it. The sites that the tuning picks most often also make a very good set, so the same
//! table serves a search and a bound.

mod dive;
mod reach;
mod saddle;
mod tuned;

use foldhash::{HashMap, HashSet};
use rand::RngExt;

use super::volume::{Choice, Volume};
use crate::graph::Vertex;
use crate::metric::Column;
use crate::problem::Problem;
use crate::problem::assignment::Assignment;
use crate::search::cells::Cells;
use crate::search::sample;
use crate::search::table::{ENTRY_WORK, Reach, Table};
use crate::support::{Rng, Stop};
use saddle::Saddle;
use tuned::Annealing;
pub use tuned::Tuned;

/// Up to this many pairs of a site and a client, a table of them all is as quick, and exact.
const WHOLE_PAIRS: usize = 4_000_000;
/// With more sites than this it is slower all the same, unless distances count hops, whose ties shrink it.
const WHOLE_SITES: usize = 1000;
/// The most entries in a table, if there is room. More would only slow its steps.
const MAX_ENTRIES: usize = 16_000_000;
/// The size of a column is foretold from this many sites: one vector search.
const PILOT_SITES: usize = 32;
/// So many columns are found between two looks at the clock: some vector searches for each thread.
const BATCH: usize = 256;
/// A search has this many zones for each center, at which a table overstates every set by much the
/// same half percent. With few centers it can afford more.
const ZONES_PER_CENTER: usize = 48;
const LEAST_ZONES: usize = 2000;
/// Where clients pay all or nothing, every zone on the rim of a center errs, so there are more.
const LEAST_STEP_ZONES: usize = 9000;
/// A sample has this many clients for each center, and at least this many. With fewer, its peaks
/// are too far from the true ones for a climb to find them.
const DRAWS_PER_CENTER: usize = 128;
const LEAST_DRAWS: usize = 384;
/// Counts of sites are for this many centers more than there are, as a few centers can move far.
const EXTRA_CENTERS: usize = 4;
/// The first sites are the best of this many patches for each center, which covers the map.
const FIRST_PATCHES: usize = 8;
/// Later ones are the best of this many, up to this many for each center. More slow every step,
/// and fewer take more rounds.
const PATCHES: usize = 32;
const JOINING: usize = 5;
/// With at most this many sites for each center, the rounds would bring in most of them anyway.
const FEW_SITES: usize = 12;
/// A site leaves below this share of the least gain that counts, unless it was picked this often
/// lately. Prices move by less than that between rounds.
const LEAVING_GAIN: f64 = 0.9;
const STAYING_SHARE: f64 = 0.01;
/// Prices start this share of the way from the nearest center to the reach, about where they end.
const FIRST_MARKUP: f64 = 0.3;
/// The first step size, and the least that a later round starts with, so that it can adapt to new sites.
const FIRST_STEP: f64 = 0.1;
const RESTART_STEP: f64 = 0.02;
/// Steps aim at least this share of the farness above the bound, which zones can lift past the farness itself.
const LEAST_AIM: f64 = 0.003;
/// The primal-dual rounds on one table. With fewer, the prices lag behind the new sites.
const SADDLE_ROUNDS: usize = 7;

/// A working set of sites with prices for all clients.
pub struct Relaxation<'a> {
    problem: Problem<'a>,
    /// The clients and sites of each center that it started from.
    pub cells: Cells<'a>,
    reach: Reach<'a>,
    columns: Vec<Column>,
    /// Each client's price.
    pub prices: Vec<f64>,
    step: f64,
    /// A round brings in this many times the usual number of sites.
    pub density: usize,
    /// How far each site was open in the last tuning.
    shares: HashMap<Vertex, f64>,
    /// The work done so far, in the units of [`crate::Search::work`].
    pub work: u64,
}

impl<'a> Relaxation<'a> {
    /// Whether `problem` is deep, and too large for a table of all its distances.
    pub fn suits(problem: Problem) -> bool {
        let (shape, sites) = (problem.on_ground().metric().shape(), problem.free_sites().count());
        let is_large = sites * problem.graph().vertex_count() > WHOLE_PAIRS
            || sites > WHOLE_SITES && !shape.counts_hops;
        let has_few_clients =
            || problem.clients().len() <= WHOLE_SITES && Table::can_be_whole(problem);
        !shape.is_shallow && is_large && !has_few_clients()
    }

    /// Starts around `set`, with no sites, and zones for about `centers` cells. `problem` has a free site.
    pub fn new(problem: Problem<'a>, set: &[Vertex], centers: usize) -> Self {
        let (metric, assignment) = (problem.metric(), Assignment::new(problem, set));
        let has_few_sites = are_few(problem.free_sites().count(), centers);
        let (cells, mut reach) = rayon::join(
            || Cells::new(problem, &assignment),
            || reach::around(problem, &assignment, has_few_sites),
        );
        let least = if problem.is_step() { LEAST_STEP_ZONES } else { LEAST_ZONES };
        reach.zones = cells.zones(least.max(ZONES_PER_CENTER * centers));
        let prices = reach.first_prices(assignment.distances(), FIRST_MARKUP);
        Self {
            problem,
            cells,
            reach,
            columns: Vec::new(),
            prices,
            step: FIRST_STEP,
            density: 1,
            shares: set.iter().map(|&center| (center, 1.0)).collect(),
            work: 4 * metric.search_work(),
        }
    }

    /// Finds all columns again, for `factor` times the zones, if it has any. The least useful go if
    /// there is no room.
    pub fn refine_zones(&mut self, factor: usize, stop: Stop) {
        let Some(zones) = self.reach.zones.take() else { return };
        self.reach.zones = self.cells.zones(factor * zones.weights.len());
        let sites: Vec<Vertex> = self.columns.drain(..).map(|column| column.site).collect();
        self.add_columns(sites, self.staying_entries(), stop);
    }

    /// Adds up to `most` of the free `sites` that it lacks, the first first, while the table has room.
    pub fn admit(&mut self, sites: impl IntoIterator<Item = Vertex>, most: usize, stop: Stop) {
        let mut held: HashSet<Vertex> = self.columns.iter().map(|column| column.site).collect();
        let sites = sites
            .into_iter()
            .filter(|&site| self.problem.is_free(site) && held.insert(site))
            .take(most)
            .collect();
        self.add_columns(sites, self.max_entries(), stop);
    }

    fn max_entries(&self) -> usize {
        Table::room(self.problem).min(MAX_ENTRIES)
    }

    /// No more than this many stay from one round to the next, which leaves room for new sites.
    fn staying_entries(&self) -> usize {
        self.max_entries() / 5 * 4
    }

    /// Adds the first of `sites`, until the table has about so many `entries`.
    fn add_columns(&mut self, mut sites: Vec<Vertex>, entries: usize, stop: Stop) {
        let room =
            entries.saturating_sub(self.columns.iter().map(|column| column.entries.len()).sum());
        if sites.len() * self.row_count() > room && !stop() {
            let pilots: Vec<Vertex> =
                sites.iter().copied().step_by(sites.len().div_ceil(PILOT_SITES)).collect();
            let entries: usize =
                self.reach.columns(&pilots).iter().map(|column| column.entries.len()).sum();
            sites.truncate(room * pilots.len() / entries.max(1));
        }
        sample::sort_near(self.problem, &mut sites);
        for some in sites.chunks(BATCH).take_while(|_| !stop()) {
            self.columns.extend(
                self.reach.columns(some).into_iter().inspect(|column| self.work += column.work),
            );
        }
    }

    /// Adds the sites that a sample of the clients favours at the prices. There are about
    /// `centers` cells. The first sites are spread evenly, as the prices mean little yet.
    pub fn explore(&mut self, centers: usize, is_first: bool, rng: &mut Rng, stop: Stop) {
        if self.has_few_sites(centers) {
            return self.admit(self.cells.sites().to_vec(), usize::MAX, stop);
        }
        let gains = self.cells.estimate_gains(
            &self.prices,
            LEAST_DRAWS.max(DRAWS_PER_CENTER * self.density.isqrt() * centers),
            rng.random(),
            stop,
        );
        self.work += gains.work;
        if is_first {
            let peaks = self.cells.peaks(
                &gains.values,
                FIRST_PATCHES * (centers + EXTRA_CENTERS),
                rng.random(),
            );
            self.admit(peaks, usize::MAX, stop);
        } else {
            self.admit_peaks(&gains.values, 0.0, centers, rng, stop);
        }
    }

    /// Adds the sites whose `gains` are highest among those that it lacks in their patches, and above `floor`.
    pub fn admit_peaks(
        &mut self,
        gains: &[f64],
        floor: f64,
        centers: usize,
        rng: &mut Rng,
        stop: Stop,
    ) {
        let mut gains = gains.to_vec();
        self.columns.iter().for_each(|column| gains[column.site] = 0.0);
        let peaks = self.cells.peaks(
            &gains,
            PATCHES * self.density.isqrt() * (centers + EXTRA_CENTERS),
            rng.random(),
        );
        let peaks = peaks.into_iter().take_while(|&site| gains[site] > floor);
        self.admit(peaks, JOINING * self.density * (centers + EXTRA_CENTERS), stop);
    }

    /// Whether [`Relaxation::explore`] takes every site at once.
    pub fn has_few_sites(&self, centers: usize) -> bool {
        are_few(self.cells.sites().len(), centers)
    }

    /// The sites of the working set.
    pub fn sites(&self) -> impl Iterator<Item = Vertex> {
        self.columns.iter().map(|column| column.site)
    }

    /// About how many vertices share a row. Above 1, the table is only close to the problem.
    pub fn zone_size(&self) -> f64 {
        self.prices.len() as f64 / self.row_count() as f64
    }

    fn row_count(&self) -> usize {
        self.reach.zones.as_ref().map_or(self.prices.len(), |zones| zones.weights.len())
    }

    /// The table of the working set. Near sites get near numbers, which spares the cache.
    pub fn table(&mut self) -> Table {
        if let Some(places) = self.problem.metric().places() {
            self.columns.sort_unstable_by_key(|column| places[column.site]);
        }
        let table = Table::new(&self.reach, self.columns.clone());
        self.work += ENTRY_WORK * table.rows.size() as u64;
        table
    }

    /// Tunes the prices on `table` for `picks` of its sites, close to the best that there are.
    pub fn settle(&self, table: &Table, picks: usize, stop: Stop) -> Tuned {
        let share = |site| self.shares.get(site).copied().unwrap_or(0.0);
        let shares: Vec<f64> = table.sites.iter().map(share).collect();
        let mut saddle =
            Saddle::new(table, table.rebates(&self.reach, &self.prices), &shares, picks);
        (0..SADDLE_ROUNDS).take_while(|_| !stop()).for_each(|_| saddle.advance());
        let Saddle { rebates, shares, gains, threshold, most, work, .. } = saddle;
        let (bound, annealing) = (table.ceiling - most, self.annealing(picks));
        Tuned { picks, rebates, gains, shares, step: self.step, work, bound, threshold, annealing }
    }

    /// Tunes them roughly, for `steps`, which leaves shares that round to a better set. Some set has `farness`.
    pub fn tune(
        &self,
        table: &Table,
        picks: usize,
        farness: f64,
        steps: usize,
        stop: Stop,
    ) -> Tuned {
        let (floors, active): (_, Vec<u32>) =
            (vec![0.0; table.rows.count()], (0..table.sites.len() as u32).collect());
        let paces = table.paces();
        let choice = Choice {
            rows: &table.rows,
            weights: &paces,
            floors: &floors,
            site_count: active.len(),
            active: &active,
            picks,
        };
        let mut volume = Volume::new(
            choice,
            table.rebates(&self.reach, &self.prices),
            self.step.max(RESTART_STEP),
        );
        for _ in (0..steps).take_while(|_| !stop()) {
            let least = LEAST_AIM * self.problem.size(farness);
            volume.advance((table.ceiling - farness).min(volume.best.most - least));
        }
        let Volume { best, shares, step, work, .. } = volume;
        let threshold = best.order[..picks]
            .iter()
            .map(|&site| best.gains[site as usize])
            .fold(f64::INFINITY, f64::min);
        Tuned {
            picks,
            rebates: best.rebates,
            gains: best.gains,
            shares,
            step,
            work,
            bound: table.ceiling - best.most,
            threshold,
            annealing: self.annealing(picks),
        }
    }

    fn annealing(&self, picks: usize) -> Annealing {
        match self.has_few_sites(picks) || self.problem.is_step() {
            true => Annealing::RUGGED,
            false => Annealing::SMOOTH,
        }
    }

    /// Takes the prices of `tuned`, and lets the sites go that are far from being picked at them,
    /// other than those to `keep`. `table` must be its latest.
    pub fn adopt(&mut self, table: &Table, tuned: &Tuned, keep: &[Vertex]) {
        let keep: HashSet<&Vertex> = keep.iter().collect();
        self.prices = table.prices(&self.reach, &tuned.rebates);
        (self.step, self.work) = (tuned.step, self.work + tuned.work);
        self.shares = table.sites.iter().copied().zip(tuned.shares.iter().copied()).collect();
        let mut columns: Vec<_> = self
            .columns
            .drain(..)
            .zip(tuned.gains.iter().zip(&tuned.shares))
            .map(|(column, (&gain, &share))| {
                let is_needed = share > STAYING_SHARE || keep.contains(&column.site);
                (if is_needed { f64::INFINITY } else { gain }, column)
            })
            .filter(|(gain, _)| *gain >= LEAVING_GAIN * tuned.threshold)
            .collect();
        // If new sites or finer zones need room, the last go.
        columns.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut entries, most) = (0, self.staying_entries());
        let fits = |(gain, column): &(f64, Column)| {
            entries += column.entries.len();
            entries <= most || gain.is_infinite()
        };
        self.columns = columns.into_iter().take_while(fits).map(|(_, column)| column).collect();
    }
}

fn are_few(sites: usize, centers: usize) -> bool {
    sites <= FEW_SITES * (centers + EXTRA_CENTERS)
}
