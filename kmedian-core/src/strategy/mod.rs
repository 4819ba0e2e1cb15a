//! The one choice of how to solve a k-median problem with finite costs.
//!
//! Searches and bounds work on a table of what sites save clients. A strategy says which table, as
//! the whole one is seldom affordable. Every valid strategy gives true bounds and allowed sets on
//! any problem, so the choice is about time and memory alone. What each may spend is in [`Budgets`].

pub mod budgets;

pub use budgets::{Budgets, Sampling, Sites, Work};

use crate::metric::{Entry, Rates, Shape};
use crate::problem::dominance::Reduced;
use crate::problem::{Objective, Problem};

/// The bytes for each pair of a client and a site in the table of the knapsack relaxation, and the most
/// work that making it may take, about ten seconds.
const KNAPSACK_PAIR_BYTES: usize = 24;
const KNAPSACK_TABLE_WORK: u64 = 4_000_000_000;
/// The bytes for each entry of a table: by site, by row, in the columns that it is made from or the
/// rows that a tree narrows it to, and a margin.
const ENTRY_BYTES: usize = 4 * size_of::<Entry>();
/// A complete table has at most this many entries and takes this much work to make. Either is about
/// a second, and a larger table is slower to search than one of the promising sites.
const COMPLETE_ENTRIES: usize = 4_000_000;
const COMPLETE_WORK: u64 = 2_000_000_000;
/// Lengths leave no equal rows to merge. So on a deep problem, zones are quicker than a complete
/// table once there are more than this many of both sites and clients.
const UNMERGED_SIDE: usize = 1000;
/// From this many vertices on, one search for 256 sites beats a table that can hold more of them.
const RADII_VERTICES: usize = 10_000;
/// From this much work in one pass, making a table takes longer than searching it.
const HUBS_PASS: u64 = 5_000_000;
/// With less work than this in one pass, one k has too little to share among threads.
const SMALL_PASS: u64 = 100_000;
/// Exact greedy rounds take well under a second below this many vertices, or this many for each center.
const STAGED_VERTICES: usize = 8000;
const STAGED_CELL: usize = 24;

/// The most centers that one local search moves, and the most pairs of a center and a site, of which
/// it keeps 8 bytes each. Larger sets are searched part by part.
pub const MAX_MOVING: usize = 1024;
/// See [`MAX_MOVING`].
pub const MAX_SWAPS: usize = 8_000_000;
/// The most sites that may be open in a table of radii, whose rows count them in eight bits.
pub const MAX_RADII_OPEN: usize = 250;

/// How the sets of one size are searched and bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// One center and no table: groups of sites are ruled out by one search each.
    Median,
    /// A table of every distance.
    Complete,
    /// A table of the sites of highest gain, with each client's distances up to its reach.
    Sparse,
    /// The same for hops, as a covering problem over radii that is stored in bits.
    Radii,
    /// [`Strategy::Radii`] on a graph so large that it gets few and small tables, of its hubs.
    Hubs,
    /// For roads and points: a table of a few sites from each patch, with near clients merged.
    Zones,
}

/// What the time and the memory of each strategy follow from.
#[derive(Clone, Copy, Debug)]
pub struct Estimates {
    vertices: usize,
    sites: usize,
    clients: usize,
    fixed: usize,
    /// The entries of a complete table, and those that fit in the memory.
    pairs: usize,
    room: usize,
    rates: Rates,
    /// That of the true distances, if the problem has costs in their place.
    shape: Shape,
    /// Whether a client pays its number of hops.
    has_radii: bool,
    has_rules: bool,
    forced: Option<Strategy>,
}

/// The most entries that a table for `problem` may have.
pub fn room(problem: Problem) -> usize {
    problem.memory() / ENTRY_BYTES
}

/// Whether the knapsack relaxation can have its table of so many `sites` and `clients`. If not, the bound
/// without capacities stands.
pub fn affords_knapsacks(problem: Problem, sites: usize, clients: usize) -> bool {
    sites * clients <= problem.memory() / KNAPSACK_PAIR_BYTES
        && sites as u64 * problem.metric().search_work() <= KNAPSACK_TABLE_WORK
}

impl Strategy {
    /// Every one.
    pub const ALL: [Self; 6] =
        [Self::Median, Self::Complete, Self::Sparse, Self::Radii, Self::Hubs, Self::Zones];

    /// The strategy for sets of `k`. O(|V|), so keep the [`Estimates`] to ask about many k.
    pub fn choose(problem: Problem, k: usize) -> Self {
        Estimates::of(problem).choose(k)
    }

    /// Whether its tables are of radii.
    pub fn uses_radii(self) -> bool {
        matches!(self, Self::Radii | Self::Hubs)
    }

    /// What users see of it.
    pub fn name(self) -> &'static str {
        ["1-median", "complete", "sparse", "radii", "hubs", "zones"][self as usize]
    }
}

/// The name of the way in which each of `ks` is solved, for any problem. The center objective and
/// capacities are no k-median problems, and have one way each.
pub fn names(problem: Problem, ks: &[usize]) -> Vec<&'static str> {
    if problem.capacities().is_some() {
        return vec!["knapsack"; ks.len()];
    } else if problem.objective() == Objective::Center {
        return vec!["set cover"; ks.len()];
    }
    let largest = ks.iter().copied().max().unwrap_or(0);
    // Fewer sites change a strategy only where they let a complete table fit.
    let could_fit =
        largest.saturating_sub(problem.fixed().len()) * problem.clients().len() <= COMPLETE_ENTRIES;
    let reduced = if could_fit { reduction(problem, largest) } else { Reduced::none(problem) };
    let estimates = Estimates::of(reduced.up_to(largest));
    ks.iter().map(|&k| estimates.choose(k).name()).collect()
}

/// `problem` without its dominated sites, unless they could be in no table for sets of up to `k`.
/// Finding them takes some passes over the graph, and no site dominates a hub.
pub fn reduction(problem: Problem<'_>, k: usize) -> Reduced<'_> {
    let has_only_hubs = Strategy::choose(problem, k) == Strategy::Hubs;
    if has_only_hubs { Reduced::none(problem) } else { Reduced::new(problem) }
}

impl Estimates {
    /// O(|V|).
    pub fn of(problem: Problem) -> Self {
        let (shape, rates) = (problem.on_ground().metric().shape(), problem.metric().rates());
        let sites = problem.free_sites().count();
        let clients = problem.graph().vertices().filter(|&at| problem.demand(at) > 0.0).count();
        Self {
            vertices: problem.graph().vertex_count(),
            sites,
            clients,
            fixed: problem.fixed().len(),
            pairs: (sites * clients).min(rates.pairs),
            room: room(problem),
            rates,
            shape,
            // The counters of a table of radii could not follow a set that grows.
            has_radii: shape.counts_hops
                && !problem.is_curved()
                && !problem.objective().is_gain()
                && !problem.is_size_free(),
            has_rules: problem.has_rules(),
            forced: None,
        }
    }

    /// Takes `strategy` wherever it is valid, so that tests reach each on problems of any size.
    pub fn forcing(self, strategy: Option<Strategy>) -> Self {
        Self { forced: strategy, ..self }
    }

    /// The strategy for sets of `k`.
    pub fn choose(&self, k: usize) -> Strategy {
        let is_valid = |strategy| self.is_valid(strategy, k);
        if let Some(forced) = self.forced.filter(|&forced| is_valid(forced)) {
            return forced;
        }
        let radii_pay = self.shape.is_shallow && self.vertices >= RADII_VERTICES;
        if is_valid(Strategy::Median) {
            Strategy::Median
        } else if self.affords_complete_table() {
            if is_valid(Strategy::Complete) { Strategy::Complete } else { Strategy::Sparse }
        } else if !self.shape.is_shallow {
            Strategy::Zones
        } else if radii_pay && is_valid(Strategy::Radii) {
            if self.rates.pass < HUBS_PASS { Strategy::Radii } else { Strategy::Hubs }
        } else {
            Strategy::Sparse
        }
    }

    /// The largest k that `strategy` can take.
    pub fn largest_k(&self, strategy: Strategy) -> usize {
        match strategy {
            Strategy::Median => usize::from(self.fixed == 0 && !self.has_rules),
            Strategy::Complete => self.fixed + (MAX_SWAPS / self.sites.max(1)).min(MAX_MOVING),
            Strategy::Radii | Strategy::Hubs if self.has_radii => self.fixed + MAX_RADII_OPEN,
            Strategy::Radii | Strategy::Hubs => 0,
            Strategy::Sparse | Strategy::Zones => usize::MAX,
        }
    }

    /// Whether `strategy` can take sets of `k`, however slowly.
    pub fn is_valid(&self, strategy: Strategy, k: usize) -> bool {
        k <= self.largest_k(strategy)
    }

    /// Whether a table of every distance fits in the memory, and is the quickest.
    pub fn affords_complete_table(&self) -> bool {
        let fits = self.pairs <= self.room.min(COMPLETE_ENTRIES);
        // Each site takes a whole search. On a small, dense graph no strategy needs fewer.
        let is_quick_to_make = self.sites as u64 * self.rates.search <= COMPLETE_WORK
            || self.vertices.saturating_pow(2) <= COMPLETE_ENTRIES;
        let has_equal_rows = self.shape.is_shallow || self.shape.counts_hops;
        let is_quick_to_search = has_equal_rows || self.sites.min(self.clients) <= UNMERGED_SIDE;
        fits && is_quick_to_make && is_quick_to_search
    }

    /// Whether greedy should choose its next center on zones, when it has `centers`.
    pub fn is_greedy_staged(&self, centers: usize) -> bool {
        let has_large_cells = self.vertices >= STAGED_VERTICES.max(STAGED_CELL * centers);
        let pays = !self.shape.is_shallow && has_large_cells;
        self.forced.map_or(pays, |forced| forced == Strategy::Zones)
    }

    /// Whether one k is too little work to share among threads.
    pub fn is_small(&self) -> bool {
        self.rates.pass < SMALL_PASS
    }

    /// How many complete tables fit in the memory.
    pub fn complete_tables(&self) -> usize {
        self.room / self.pairs.max(1)
    }
}
