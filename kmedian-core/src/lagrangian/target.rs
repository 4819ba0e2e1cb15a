//! One search of the [tree] for a set below a target.
//!
//! Reduced-cost fixing at the multipliers of the whole problem leaves few sites that such a set could
//! have. They get a table, as far as the work and the memory allow, and the tree searches that.

use std::cmp::Reverse;

use super::aim::{Aim, Goal};
use super::incumbent::Incumbent;
use super::master::least_price;
use super::multipliers::Multipliers;
use super::program::{Iterate, Layout};
use super::tree::tables::{Flattered, Start, TableRelaxation};
use super::tree::{self, Limits, Pseudocosts, fixing};
use crate::graph::Vertex;
use crate::problem::{Choice, Problem, Rules, State};
use crate::search::radii::{MAX_SITES, RadiusTable};
use crate::search::table::{ENTRY_WORK, FEW_PICKS, Reach, Span, Table};
use crate::strategy;
use crate::support::{Cost, Stop};

/// A table is worth making if the search has this much work for each entry, which is some nodes. It has
/// at least the second number of entries for each client.
const WORK_PER_ENTRY: u64 = 500;
const ENTRIES_PER_CLIENT: usize = 8;
/// The same for each byte that making a table of radii takes.
const WORK_PER_BYTE: u64 = 5;
/// Before equal rows are merged, the columns may have this many times the entries of a table.
const UNMERGED: usize = 3;
/// The nodes that wait may have one part in this many of the memory, and those being solved half as much.
const TREE_MEMORY_PARTS: usize = 3;
/// One node, and the tightening of loose gains, may each take one part in this many of a search's work.
const NODE_PARTS: u64 = 4;

/// What the searches for one k hand on to each other.
pub(super) struct Searcher {
    pub multipliers: Multipliers,
    pub flattered: Flattered,
    /// Whether the sites that any higher target leaves possible do not fit in the memory.
    pub is_out_of_room: bool,
    pseudocosts: Pseudocosts,
}

impl Searcher {
    pub fn new(multipliers: Multipliers) -> Self {
        let (flattered, pseudocosts) = Default::default();
        Self { multipliers, flattered, is_out_of_room: false, pseudocosts }
    }

    /// One search for a set below `target`, of about `limit`. Returns the work done.
    pub fn search(
        &mut self,
        goal: Goal,
        incumbent: &mut Incumbent,
        target: f64,
        limit: u64,
        stop: Stop,
    ) -> u64 {
        let Goal { problem, granularity, .. } = goal;
        let (affordable, room) =
            ((limit / WORK_PER_ENTRY) as usize, UNMERGED * strategy::room(problem));
        let (uses_radii, bytes) = (goal.strategy.uses_radii(), (limit / WORK_PER_BYTE) as usize);
        if !uses_radii && affordable < room.min(ENTRIES_PER_CLIENT * problem.clients().len()) {
            return 0;
        }
        let (sites, mut work) = self.possible_sites(goal, incumbent, target, limit, stop);
        // More sites are slower to step through, which is worth it only where the user insists.
        let most_sites = if goal.aim == Aim::Fair { MAX_SITES } else { usize::MAX };
        let made = match uses_radii {
            true => self.table_of_radii(
                problem.with_memory(bytes.min(problem.memory())),
                incumbent,
                &sites[..sites.len().min(most_sites)],
                stop,
            ),
            false => self.table_of_distances(goal, incumbent, &sites, affordable.min(room), stop),
        };
        let Some((reach, layout, making)) = made else { return work };
        work += making;

        // A set with a site that found no room has a bound from the multipliers alone.
        let (Multipliers { total, gains, values, openings, .. }, choice) =
            (&self.multipliers, self.multipliers.choice());
        let bound_with = |&site: &Vertex| {
            granularity.bound(
                *total,
                choice.gain
                    - choice.prices.opening_penalty(problem.terms(site), gains.values[site]),
            )
        };
        let held = layout.table().sites();
        let target = sites.get(held.len()).map_or(target, |site| target.min(bound_with(site)));
        if incumbent.lower_bound >= target {
            self.is_out_of_room =
                if uses_radii { bytes >= problem.memory() } else { affordable >= room };
            return work;
        }
        // A target that the table has lowered is worth less. A search that is cut short yields little, so it
        // may still take twice that.
        let worth = goal.worth(target - incumbent.lower_bound, incumbent.gap(), incumbent.farness);
        let limit = if goal.aim == Aim::Fair { limit.min(worth.saturating_mul(2)) } else { limit };
        let openings = held.iter().map(|site| openings.get(site).copied().unwrap_or(0.0)).collect();
        let start = Iterate { slacks: layout.slacks(&reach, values), openings, step: None };
        drop(reach);
        let memory = problem.memory() / TREE_MEMORY_PARTS;
        let width = (memory / 2 / layout.program().bytes().max(1)).clamp(1, tree::WIDTH);
        let limits = Limits { work: limit.saturating_sub(work), memory, width, stop };
        let rules = Rules::among(problem, incumbent.set.len(), held);
        let mut relaxation = TableRelaxation::new(
            goal,
            (&layout, &rules),
            incumbent,
            &mut self.flattered,
            target,
            limit / NODE_PARTS,
            stop,
        );
        let start = Start::at_root(&layout, start);
        let outcome =
            tree::search(&mut relaxation, rules.clone(), start, &mut self.pseudocosts, limits);
        drop(relaxation);
        incumbent.raise(outcome.bound, granularity);
        work + outcome.work
    }

    /// The sites that a set below `target` could have, by rising penalty, and the work done.
    fn possible_sites(
        &mut self,
        goal: Goal,
        incumbent: &Incumbent,
        target: f64,
        limit: u64,
        stop: Stop,
    ) -> (Vec<Vertex>, u64) {
        let (Goal { problem, granularity, .. }, multipliers) = (goal, &mut self.multipliers);
        let choice = multipliers.choice();
        // Only a site that gains this much can be in such a set, so only those gains must be exact.
        let least_gain =
            least_price(problem, &choice.prices) - (target - (multipliers.total - choice.gain));
        let Multipliers { values, gains, .. } = multipliers;
        let work = gains.tighten_highest(
            problem,
            values,
            &incumbent.set,
            least_gain,
            limit / NODE_PARTS,
            stop,
        );

        let (mut rules, Choice { gain, prices, .. }, gains) =
            (multipliers.rules.clone(), multipliers.choice(), &multipliers.gains.values);
        let bound = |penalty: f64| granularity.bound(multipliers.total, gain - penalty);
        fixing::fix(&mut rules, gains, |penalty| bound(penalty) >= target);
        let is_possible = |site: &Vertex| rules.states()[*site] != State::Closed;
        let mut sites: Vec<Vertex> = problem.free_sites().filter(is_possible).collect();
        let penalty =
            |site: Vertex| Cost::new(prices.opening_penalty(problem.terms(site), gains[site]));
        sites.sort_by_cached_key(|&site| (penalty(site), Reverse(Cost::new(gains[site])), site));
        (sites, work + problem.metric().pass_work())
    }

    /// The table of as many of `sites` as fit, its reach and the work done, unless it is stopped.
    fn table_of_radii<'a>(
        &self,
        problem: Problem<'a>,
        incumbent: &Incumbent,
        sites: &[Vertex],
        stop: Stop,
    ) -> Option<(Reach<'a>, Layout, u64)> {
        let reach = Reach::new(problem, &incumbent.set, Span::Wide)
            .beyond(&self.flattered.distances)
            .capped(incumbent.farness);
        let table = RadiusTable::new(
            &reach,
            sites.to_vec(),
            incumbent.set.len() - problem.fixed().len(),
            stop,
        )?;
        let work = table.work;
        Some((reach, Layout::Radii(table), work))
    }

    /// The same from columns of about so many `entries` in all.
    fn table_of_distances<'a>(
        &self,
        goal: Goal<'a>,
        incumbent: &Incumbent,
        sites: &[Vertex],
        entries: usize,
        stop: Stop,
    ) -> Option<(Reach<'a>, Layout, u64)> {
        let (problem, picks) = (goal.problem, incumbent.set.len() - goal.problem.fixed().len());
        let room = strategy::room(problem).min(entries);
        let size = match picks <= FEW_PICKS {
            // A table of pairs that are stored anyway is whole at no risk.
            true if problem.metric().rates().pairs <= room => usize::MAX,
            true => room / sites.len().max(1),
            false => (room / sites.len().max(1)).min(problem.clients().len() - 1),
        };
        let reach = Reach::fitting(problem, &incumbent.set, sites, size)
            .0
            .beyond(&self.flattered.distances)
            .capped(incumbent.farness);
        let columns = reach.columns_within(sites, picks, entries, stop);
        let work = columns
            .iter()
            .map(|column| column.work + ENTRY_WORK * column.entries.len() as u64)
            .sum();
        let table = (!stop()).then(|| Table::of_first(&reach, columns, picks))?;
        Some((reach, Layout::Distances(table), work))
    }
}
