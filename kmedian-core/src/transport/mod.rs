//! Assigns clients to centers that have capacities, on a plain [`Table`] of costs.
//!
//! A [`Flow`] solves the transport problem, which is the answer if clients may be split. Otherwise
//! it is rounded and repaired, and branch and bound on the split clients closes the gap: for the
//! whole table if that is small, or else for one [`Region`] of adjacent centers at a time.

pub mod allocation;
mod branch;
mod flow;
mod knapsack;
mod obstacle;
mod packing;
mod region;
pub mod relaxation;
pub mod score;
mod table;

pub use branch::{Outcome, branch};
pub use flow::{Balance, Flow};
pub use obstacle::Obstacle;
pub use packing::round;
pub use region::{Region, adjacent};
pub use table::{Piece, Plan, Table};

use crate::support::{self, Stop};

/// The work on the transport problem after which a quick assignment rounds what it has, besides
/// this many passes over the table. Only sets that bunch up in one corner need more.
const QUICK_WORK: u64 = 30_000_000;
const QUICK_PASSES: u64 = 8;
/// The work of branch and bound in a quick assignment for which rounding has failed.
const RESCUE_WORK: u64 = 300_000;
/// The same in a thorough one: for the whole table, some tens of milliseconds, and for one region.
const BRANCH_WORK: u64 = 30_000_000;
const REGION_WORK: u64 = 1_000_000;
/// Each sweep solves a region of this many centers around every center. Small regions are solved
/// exactly, and large ones find longer chains.
const SWEEPS: [usize; 5] = [4, 6, 8, 5, 10];

/// An assignment to all sites of `table`, at the cost of a few passes over it, unless it is stopped.
pub fn quick(table: &Table, stop: Stop) -> Option<Plan> {
    let mut flow = Flow::new(table, &[])?;
    let work = QUICK_WORK + QUICK_PASSES * table.costs.len() as u64;
    match flow.balance(f64::INFINITY, work, stop) {
        Balance::Beyond => return None,
        Balance::Unfinished if stop() => return None,
        Balance::Optimal if table.is_split => return Some(flow.plan()),
        _ => {}
    }
    round(&mut flow).or_else(|| {
        let work = if table.is_split { u64::MAX } else { RESCUE_WORK };
        branch(&mut flow, f64::INFINITY, work, stop).plan
    })
}

/// The best assignment that it finds in about a second, from `known` if there is one. Unless it is
/// stopped, it is optimal if clients may be split, or if the table is small.
pub fn thorough(table: &Table, known: Option<Plan>, stop: Stop) -> Outcome {
    if stop() {
        return Outcome { plan: known, is_complete: false };
    }
    let Some(mut flow) = Flow::new(table, &[]) else {
        return Outcome { plan: None, is_complete: true };
    };
    flow.balance(f64::INFINITY, u64::MAX, stop);
    let cutoff = known.as_ref().map_or(f64::INFINITY, |plan| plan.cost);
    let mut outcome = branch(&mut flow, cutoff, BRANCH_WORK, stop);
    outcome.plan = outcome.plan.or(known);
    let Some(plan) = outcome.plan.as_mut().filter(|_| !outcome.is_complete) else { return outcome };
    let (sites, rng): (Vec<usize>, _) = ((0..table.sites()).collect(), &mut support::rng(0, 0));
    for size in SWEEPS.into_iter().filter(|&size| size < sites.len()) {
        for seed in sites.iter().take_while(|_| !stop()) {
            let slots = adjacent(table, &sites, plan, *seed, size, rng);
            let region = Region::new(table, plan, &slots, &slots);
            let Some(mut flow) = Flow::new(&region.table, &[]) else { continue };
            let cost = region.cost(table, &sites, plan);
            if let Some(better) = branch(&mut flow, cost, REGION_WORK, stop).plan {
                region.put_back(&better, cost, plan);
            }
        }
    }
    outcome
}
