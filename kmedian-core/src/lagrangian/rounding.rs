//! From the openings of a linear relaxation to a good set.
//!
//! The sites that are most open make a start, and local search in the same table improves it: a
//! descent by swaps, or on zones annealing, [partial optimisation](super::popmusic) and a climb on the graph.

use foldhash::HashMap;

use super::popmusic::Popmusic;
use super::program::{Layout, Solution};
use crate::graph::Vertex;
use crate::problem::{Problem, Rules, State};
use crate::search::climb::Climber;
use crate::search::table::{Annealer, Interchange, Searchable, Table};
use crate::strategy::MAX_RADII_OPEN;
use crate::support::{Rng, Stop};

/// A descent after annealing ends after this many sweeps at most. Later ones move a center here and there.
const DESCENT_SWEEPS: usize = 8;
/// A descent by swaps may have one part in this many of the memory.
const MEMORY_PARTS: usize = 8;

/// Descents by swaps in one table, if they fit in the memory.
pub(super) struct Descent<'a> {
    table: Option<&'a dyn Searchable>,
    rules: &'a Rules,
    search: Option<Interchange<'a>>,
}

impl<'a> Descent<'a> {
    pub fn new(problem: Problem, layout: &'a Layout, rules: &'a Rules, picks: usize) -> Self {
        let each_site = match layout {
            Layout::Distances(_) => Some(picks * size_of::<f64>()),
            Layout::Radii(table) if picks <= MAX_RADII_OPEN => {
                Some(picks * size_of::<f64>() + table.row_count() / 8)
            }
            Layout::Radii(_) => None,
        };
        let fits =
            |each: usize| each * layout.table().sites().len() <= problem.memory() / MEMORY_PARTS;
        Self { table: each_site.is_some_and(fits).then_some(layout.table()), rules, search: None }
    }

    pub fn fits(&self) -> bool {
        self.table.is_some()
    }

    /// A set that is no worse than `open`, and the work done. `turn` breaks ties.
    pub fn from(&mut self, open: &[u32], turn: usize, stop: Stop) -> (Vec<u32>, u64) {
        let Some(table) = self.table.filter(|_| !stop()) else { return (open.to_vec(), 0) };
        let search = self.search.get_or_insert_with(|| table.search(open).under(self.rules));
        search.change_to(open);
        search.descend(turn, stop);
        (search.open().to_vec(), std::mem::take(&mut search.work))
    }
}

/// How a table is annealed.
struct Annealing {
    /// Only sites with this share of the least gain that counts are tried. Others are in no good set.
    promise: f64,
    /// The heat falls between these shares of one cell's farness. Hotter, it forgets its good start.
    heat: [f64; 2],
    /// It takes no more work than this many passes over the table, by when a small one has settled.
    sweeps: u64,
}

/// Where a center has many sites to choose from, its farness changes smoothly as it moves.
const SMOOTH: Annealing = Annealing { promise: 0.97, heat: [0.008, 0.001], sweeps: 100 };
/// Where it has few, or clients pay all or nothing, many sets tie and the multipliers say less.
const RUGGED: Annealing = Annealing { promise: 0.8, heat: [0.025, 0.004], sweeps: 200 };

/// Where clients pay all or nothing, good sets lie far apart. A dive may then lose about this share of a cell.
const STEP_HEAT: f64 = 0.02;

/// A solved table of zones, and what its rounding may spend.
pub struct Rounding<'a> {
    /// The problem.
    pub problem: Problem<'a>,
    /// The table.
    pub table: &'a Table,
    /// Its solution.
    pub solution: &'a Solution,
    /// Whether each center has few sites to choose from.
    pub has_few_sites: bool,
    /// The work of annealing.
    pub annealing: u64,
    /// The work of diving.
    pub diving: u64,
    /// The most times that each center climbs.
    pub climbs: usize,
}

impl Rounding<'_> {
    fn is_rugged(&self) -> bool {
        self.has_few_sites || self.problem.is_step()
    }

    /// About the work that it takes.
    pub(super) fn work(&self) -> u64 {
        self.annealing + self.diving
    }

    /// A set as large as `known`, which has this `farness`, and its own farness.
    pub fn set(
        &self,
        known: &[Vertex],
        farness: f64,
        rng: &mut Rng,
        stop: Stop,
    ) -> (Vec<Vertex>, f64) {
        let Self { problem, table, solution, .. } = *self;
        let is_rugged = self.is_rugged();
        let Annealing { promise, heat, sweeps } = if is_rugged { RUGGED } else { SMOOTH };
        let all = Rules::among(problem, known.len(), &table.sites);
        let picks = all.rounded_picks(&solution.iterate.openings);
        let Some(favorites) = all.following(self.favorites(picks), picks) else {
            return (known.to_vec(), farness);
        };
        let mut promising = all.clone();
        let prices = &solution.prices;
        let hopeless = (0..).zip(&solution.gains).filter(|&(site, &gain)| {
            prices.levelled(all.terms(site), gain) < promise * prices.threshold
        });
        hopeless.for_each(|(site, _)| promising.decide(site, State::Closed));
        let descended = |open: &[u32]| {
            let mut search = Annealer::new(table, &all, open);
            search.descend(&all, DESCENT_SWEEPS, stop);
            search
        };
        let numbers: HashMap<Vertex, u32> = table.sites.iter().copied().zip(0..).collect();
        let held: Vec<u32> = known.iter().filter_map(|site| numbers.get(site).copied()).collect();
        let mut search = descended(&favorites);
        if held.len() + problem.fixed().len() == known.len()
            && table.value(&held) - all.charges(&held) > search.value()
        {
            search = descended(&held);
        }
        let (value, start) = (search.value(), search.open());
        let cell = problem.size(farness) / known.len() as f64;
        let work = self.annealing.min(sweeps * table.rows.size() as u64);
        search.anneal(&promising, heat.map(|share| share * cell), work, rng, stop);
        search.descend(&all, DESCENT_SWEEPS, stop);
        let has_improved = search.value() > value;
        let open = if self.diving > 0 && !start.is_empty() {
            let search = if has_improved { search } else { Annealer::new(table, &all, &start) };
            let heat = if problem.is_step() { STEP_HEAT * cell } else { 0.0 };
            let parts =
                Popmusic { table, slacks: &solution.iterate.slacks, rules: &promising, heat };
            parts.improve(search, self.diving, rng, stop)
        } else if has_improved {
            search.open()
        } else {
            start
        };
        let mut set = table.set(problem.fixed(), &open);
        let farness = Climber::new(problem, rng.clone()).polish(&mut set, self.climbs, stop);
        (set, farness)
    }

    /// The sites that are most open. The first `picks` pass over any that mostly serves the rows of an earlier
    /// one while there are others.
    fn favorites(&self, picks: usize) -> Vec<u32> {
        let (table, Solution { iterate, gains, .. }) = (self.table, self.solution);
        let mut order: Vec<usize> = (0..table.sites.len()).collect();
        order.sort_by(|&a, &b| {
            iterate.openings[b].total_cmp(&iterate.openings[a]).then(gains[b].total_cmp(&gains[a]))
        });
        let (mut is_served, mut chosen, mut passed) =
            (vec![false; table.rows.count()], Vec::new(), Vec::new());
        let mut order = order.into_iter();
        while chosen.len() < picks
            && let Some(site) = order.next()
        {
            let entries = table.columns[site].iter();
            let entries = entries.filter(|entry| entry.saving > iterate.slacks[entry.id as usize]);
            let rows = entries.map(|entry| entry.id as usize);
            if 2 * rows.clone().filter(|&row| is_served[row]).count() < rows.clone().count() {
                rows.for_each(|row| is_served[row] = true);
                chosen.push(site as u32);
            } else {
                passed.push(site as u32);
            }
        }
        chosen.into_iter().chain(passed).chain(order.map(|site| site as u32)).collect()
    }
}
