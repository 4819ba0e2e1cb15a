//! The search where no table of all clients fits: near centers move together, with their own clients,
//! while the others stay (Taillard and Voss's POPMUSIC, 2002).

use kmedian_core::Vertex;
use kmedian_core::problem::assignment::{Assignment, NOBODY};
use kmedian_core::support::{Deadline, Rng, Stop};
use kmedian_core::transport::Plan;
use kmedian_core::transport::allocation::{Allocator, Part};

use crate::moves::Layout;
use crate::pool::Pool;
use crate::search::Search;

/// A part has room for this many sites for each of its centers.
const SITES_PER_CENTER: usize = 4;
/// Each sweep draws the borders between the parts elsewhere.
const SWEEPS: usize = 2;

/// Whether sets of `k` leave a table of all clients no room for other sites.
pub fn are_needed(allocator: &Allocator, k: usize) -> bool {
    2 * k > allocator.room()
}

/// Improves `set` with that much `work`, and shows it with its assignment after each part.
pub fn refine(
    allocator: &Allocator,
    set: &mut [Vertex],
    work: u64,
    rng: &mut Rng,
    stop: Stop,
    show: &dyn Fn(&[Vertex], &Plan),
) {
    let Some(mut plan) = allocator.by_parts(set, 0, Deadline::at(stop)) else { return };
    for sweep in 0..SWEEPS {
        for part in allocator.parts(set, &plan, SITES_PER_CENTER, sweep as f64 / SWEEPS as f64) {
            if stop() {
                return;
            }
            let work = work / (SWEEPS * set.len()) as u64 * part.slots.len() as u64;
            refine_part(allocator, &part, set, &mut plan, work, rng, stop);
            show(set, &plan);
        }
    }
}

fn refine_part(
    allocator: &Allocator,
    part: &Part,
    set: &mut [Vertex],
    plan: &mut Plan,
    work: u64,
    rng: &mut Rng,
    stop: Stop,
) {
    let (problem, centers): (_, Vec<Vertex>) =
        (allocator.problem(), part.slots.iter().map(|&slot| set[slot]).collect());
    let mut own_centers = centers.clone();
    own_centers.sort_unstable();
    // Its sites are those in its centers' cells, and those in no cell.
    let assignment = Assignment::new(problem, set);
    let is_own = |&owner: &Vertex| owner == NOBODY || own_centers.binary_search(&owner).is_ok();
    let is_offered = |site| u8::from(problem.is_free(site) && is_own(&assignment.owners()[site]));
    let mut offered: Vec<u8> = problem.graph().vertices().map(is_offered).collect();
    set.iter().for_each(|&center| offered[center] = u8::from(is_own(&center)));
    let fixed: Vec<Vertex> = problem.fixed().iter().copied().filter(is_own).collect();
    let own = allocator.part(
        problem.without_limits().with_candidates(Some(&offered)).with_fixed(&fixed),
        &part.pieces,
    );
    if part.pieces.is_empty() {
        return;
    }
    let Some(pool) = Pool::around(&own, &centers, 1, rng, stop) else { return };
    let sites = pool.columns(&centers);
    let start = Layout { plan: pool.table.columns(&sites).plan(part.served(plan)), sites };
    let best = Search { pool: &pool, work, rng: rng.clone(), stop }.run(start, &|_| ());
    let mut moved = set.to_vec();
    part.slots.iter().zip(pool.vertices(&best.sites)).for_each(|(&slot, site)| moved[slot] = site);
    if problem.rules().breach(&moved).is_none() {
        part.put_back(&best.plan, plan);
        set.copy_from_slice(&moved);
    }
}
