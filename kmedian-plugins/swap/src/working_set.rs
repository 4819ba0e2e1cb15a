//! Chooses the sites and clients of a tier's table, within a limit on its size.

use std::collections::{HashMap, HashSet};

use kmedian_sdk::rayon::join;
use kmedian_sdk::unstable::metric::MASK_SITES;
use kmedian_sdk::unstable::rand::RngExt;
use kmedian_sdk::unstable::search::radii::{MAX_SITES, RadiusTable};
use kmedian_sdk::unstable::search::sample::Line;
use kmedian_sdk::unstable::search::table::{Reach, Searchable, Span, Table};
use kmedian_sdk::{Problem, Vertex};

use crate::budget::{Budget, is_huge};
use crate::scouting::{Scouting, promising};

/// A search moves at most this many centers, as it keeps a number for each pair of a center and a
/// site. Larger sets are searched part by part.
pub const MAX_MOVING: usize = 1024;

/// A table has at most this many entries, about 100 MB, and this many more for each vertex, as
/// columns grow with the graph.
const ENTRIES: usize = 4_000_000;
const ENTRIES_PER_VERTEX: usize = 4;

/// No table is more than this many times that size, whatever the effort.
const MAX_GROWTH: f64 = 8.0;
/// Beside its centers, a table wants this many sites and this many for each center. On a shallow
/// graph the good sites are few.
const WANTED_SITES: usize = 48;
const WANTED_PER_CENTER: usize = 2;
/// It takes up to this many times the sites it wants, if they fit. Beyond that none is ever chosen.
const GENEROSITY: usize = 8;
/// The most pairs of a center and a site, of which each search keeps 8 bytes.
const MAX_PAIRS: usize = 8_000_000;
/// A table of bits wants more, as its sites are cheap, and with fewer it misses good sets. On a huge
/// graph the hubs stand out more, and each 256 sites cost seconds.
const BIT_SITES: usize = 150;
const BIT_SITES_PER_CENTER: usize = 4;
const HUGE_SITES: usize = 48;
const HUGE_SITES_PER_CENTER: usize = 3;
/// How many columns are found between two looks at the table's size: enough for all threads.
const BATCH: usize = 32;

/// A table of some sites, and a tier's sets in it.
pub struct WorkingSet {
    pub table: Box<dyn Searchable>,
    /// The tier's sets, as sites of the table.
    pub starts: Vec<Vec<u32>>,
    pub extent: Extent,
}

/// How much of the problem a table holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Some of the sites.
    Part,
    /// Some of the sites, as a table of bits.
    Bits,
    /// Some of the sites, and a sample of the clients.
    Sample,
}

/// The most centers that a search can move on a table of every distance of `problem`, which is 0 if
/// that is too large.
pub fn whole_picks(problem: Problem) -> usize {
    let picks = (MAX_PAIRS / problem.free_sites().count().max(1)).min(MAX_MOVING);
    if Table::can_be_whole(problem) { picks } else { 0 }
}

impl WorkingSet {
    /// The table around `sets`, which start with the fixed sites, or `None` if it is stopped.
    /// It may have `growth` times the usual number of entries.
    pub fn new(
        problem: Problem,
        sets: &[Vec<Vertex>],
        growth: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let fixed = problem.fixed().len();
        let is_whole = sets.last()?.len() - fixed <= whole_picks(problem);
        let mut seen = HashSet::new();
        let mut sites: Vec<Vertex> = sets
            .iter()
            .flat_map(|set| &set[fixed..])
            .copied()
            .filter(|&site| seen.insert(site))
            .collect();
        let (centers, picks) = (sites.len(), sets.last()?.len() - fixed);
        let room = ((ENTRIES + ENTRIES_PER_VERTEX * problem.graph().vertex_count()) as f64
            * (growth as f64 * budget.effort.max(1.0)).min(MAX_GROWTH)) as usize;
        let room = room.min(Table::room(problem));
        let mut extent = if is_whole { Extent::Whole } else { Extent::Part };
        let wanted = (WANTED_SITES + WANTED_PER_CENTER * picks).min(MAX_PAIRS / picks);

        let numbers: HashMap<Vertex, u32> = sites.iter().copied().zip(0..).collect();
        let starts = sets
            .iter()
            .map(|set| set[fixed..].iter().map(|site| numbers[site]).collect())
            .collect();
        if !is_whole && RadiusTable::suit(problem, picks) && centers < MAX_SITES / 4 {
            let table = Box::new(bits(problem, sets, sites, growth, budget)?);
            return Some(Self { table, starts, extent: Extent::Bits });
        }
        let reach = if is_whole {
            sites.extend(problem.free_sites().filter(|&site| seen.insert(site)));
            Reach::new(problem, &sets[0], Span::Whole)
        } else {
            let most = (GENEROSITY * wanted).min(MAX_PAIRS / picks);
            sites.extend(
                promising(problem, sets, most, Scouting::of_distances(problem), budget)
                    .into_iter()
                    .filter(|&site| seen.insert(site))
                    .take(most),
            );
            let needed = sites.len().min(centers + wanted);
            let (mut reach, size) =
                Reach::fitting(problem, &sets[0], &sites[..needed], room / needed);
            if size * needed > room {
                thin_out(problem, &mut reach.weights, room as f64 / (size * needed) as f64, budget);
                sites.truncate(needed);
                extent = Extent::Sample;
            }
            reach
        };
        let reach = reach.capped(problem.farness(&sets[0]));
        let (mut columns, mut entries) = (Vec::new(), 0);
        for some in sites.chunks(BATCH) {
            if (budget.stop)() {
                return None;
            }
            if !is_whole && columns.len() >= centers + wanted && entries > room {
                break;
            }
            columns.extend(
                reach.columns(some).into_iter().inspect(|column| entries += column.entries.len()),
            );
        }
        Some(Self { table: Box::new(Table::new(&reach, columns)), starts, extent })
    }
}

/// The table of bits that has `sites`, which are the centers of `sets`, and the most promising others.
fn bits(
    problem: Problem,
    sets: &[Vec<Vertex>],
    mut sites: Vec<Vertex>,
    growth: usize,
    budget: &mut Budget,
) -> Option<RadiusTable> {
    let (is_huge, picks) = (is_huge(problem), sets.last()?.len() - problem.fixed().len());
    let wanted = match is_huge {
        true => HUGE_SITES + HUGE_SITES_PER_CENTER * picks,
        false => BIT_SITES + BIT_SITES_PER_CENTER * picks,
    };
    let wanted = wanted as f64 * budget.effort.clamp(1.0, MAX_GROWTH);
    let count = (sites.len() + wanted as usize).next_multiple_of(MASK_SITES / 4).min(MAX_SITES);
    let span = if is_huge && growth == 1 { Span::Narrow } else { Span::Wide };
    let (joining, reach) = join(
        || promising(problem, sets, count, Scouting::of_bits(problem), budget),
        || Reach::new(problem, &sets[0], span),
    );
    let (centers, mut seen): (_, HashSet<Vertex>) = (sites.len(), sites.iter().copied().collect());
    sites.extend(joining.into_iter().filter(|&site| seen.insert(site)));
    sites.truncate(count);
    RadiusTable::of_first(&reach, sites, centers, budget.stop)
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
