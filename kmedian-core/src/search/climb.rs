//! Hill climbing: each center in turn walks to the best site near it, on the graph itself. It is the
//! location step of Maranzana (1964), where clients may also change their center:
//!
//! ```text
//! center <- the site j around it with the highest sum of w(i) max(0, d(i, other centers) - d(i, j))
//! ```
//!
//! On a deep graph that gain changes smoothly, so a short walk finds the top of its hill. A step is one
//! vector search over about one cell.

use foldhash::HashSet;
use rand::RngExt;
use rayon::prelude::*;

use crate::graph::Vertex;
use crate::problem::Problem;
use crate::problem::assignment::Assignment;
use crate::support::{self, Rng, Stop};

/// A step tries this many sites, which is one vector search. This many of them are the nearest,
/// and the others lie ever further out, so that a step can cross a dip.
const TRIED: usize = 32;
const NEAREST: usize = 16;
/// A step looks as far as one in this many of the sites of a cell. Moves beyond that are a table's job.
const CELL_SHARE: usize = 12;
/// Few walks take more steps than this, and one that creeps along a path is not worth following.
const MAX_STEPS: usize = 8;
/// A gain must rise by this share to count, so that rounding moves no center.
const LEAST_RISE: f64 = 1e-12;

/// A set climbs in parts from this many vertices on.
const PARTED_VERTICES: usize = 100_000;
/// A part has at least this many centers, so that most are not at its border.
const PART_CENTERS: usize = 24;
/// Each part copies the assignment, so there are no more than this.
const MAX_PARTS: usize = 4;

/// What all walks on one problem share.
pub struct Climber<'a> {
    problem: Problem<'a>,
    site_count: usize,
    rng: Rng,
}

impl<'a> Climber<'a> {
    /// O(|V|).
    pub fn new(problem: Problem<'a>, rng: Rng) -> Self {
        Self { problem, site_count: problem.free_sites().count(), rng }
    }

    /// The site that would add most to `assignment`, which has centers, of those on a walk from `start`.
    pub fn climb(&mut self, assignment: &Assignment, start: Vertex) -> Vertex {
        let (problem, mut best) = (self.problem, start);
        let mut tally = problem.tally(if problem.has_rules() { assignment.centers() } else { &[] });
        tally.add(problem.terms(start));
        let may_move = |site| tally.allows_swap(problem.terms(site), problem.terms(start));
        for _ in 0..MAX_STEPS {
            let mut sites = self.around(assignment, best);
            sites.retain(|&site| site == best || may_move(site));
            let groups: Vec<&[Vertex]> = sites.chunks(1).collect();
            let gains = problem.metric().gains(&groups, assignment.limits(), problem.amounts(), 0);
            let net = sites
                .iter()
                .zip(&gains.values)
                .map(|(site, gain)| (site, gain - problem.charge(*site)));
            let least =
                gains.values[0] * (1.0 + LEAST_RISE) - problem.charge(best) * (1.0 - LEAST_RISE);
            match net.rev().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, gain)| *gain > least) {
                Some((&site, _)) => best = site,
                None => break,
            }
        }
        best
    }

    /// Lets each free center of `set` climb while the others stay, up to `sweeps` times. Returns the
    /// [cost](Problem::cost), which does not rise.
    ///
    /// The parts of a large set climb side by side, each as if the others stayed. Only the centers along
    /// their borders can get in each other's way.
    pub fn polish(&mut self, set: &mut [Vertex], sweeps: usize, stop: Stop) -> f64 {
        let problem = self.problem;
        let assignment = Assignment::new(problem, set);
        let mut free: Vec<usize> =
            (0..set.len()).filter(|&at| set.len() > 1 && problem.is_free(set[at])).collect();
        // Moves that are each within the limits need not be so together.
        let is_whole =
            problem.has_rules() || sweeps == 0 || problem.graph().vertex_count() < PARTED_VERTICES;
        let parts = if is_whole { 1 } else { (free.len() / PART_CENTERS).clamp(1, MAX_PARTS) };
        if parts == 1 {
            return self.sweep(assignment, set, &free, sweeps, stop);
        }
        // Vertices are numbered tile by tile, so this roughly groups the centers by place.
        free.sort_unstable_by_key(|&at| set[at]);
        let (parts, seed) =
            (Vec::from_iter(free.chunks(free.len().div_ceil(parts))), self.rng.random());
        let climb = |(task, part): (usize, &&[usize])| {
            let (mut own, mut climber) =
                (set.to_vec(), Self { rng: support::rng(seed, task as u64), ..*self });
            (climber.sweep(assignment.clone(), &mut own, part, sweeps, stop), own)
        };
        let mut found: Vec<(f64, Vec<Vertex>)> =
            parts.par_iter().enumerate().with_max_len(1).map(climb).collect();
        let (mut merged, mut taken) = (set.to_vec(), HashSet::default());
        for (part, (_, own)) in parts.iter().zip(&found) {
            part.iter().for_each(|&at| merged[at] = own[at]);
        }
        if merged.iter().all(|&center| taken.insert(center)) {
            found.push((problem.cost(&merged), merged));
        }
        let (cost, best) = found.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        set.copy_from_slice(&best);
        cost
    }

    /// The same for the centers at the `moving` places of `set`, one after another.
    fn sweep(
        &mut self,
        mut assignment: Assignment,
        set: &mut [Vertex],
        moving: &[usize],
        sweeps: usize,
        stop: Stop,
    ) -> f64 {
        for _ in 0..sweeps {
            let mut has_moved = false;
            for &at in moving.iter().take_while(|_| !stop()) {
                assignment.remove(&set[at..=at]);
                let best = self.climb(&assignment, set[at]);
                assignment.add(best);
                has_moved |= std::mem::replace(&mut set[at], best) != best;
            }
            if !has_moved {
                break;
            }
        }
        assignment.farness() + self.problem.charges(set)
    }

    /// `start`, then some free sites around it that are no centers.
    fn around(&mut self, assignment: &Assignment, start: Vertex) -> Vec<Vertex> {
        let (problem, mut near) = (self.problem, vec![start]);
        let wanted = TRIED.max(self.site_count / assignment.centers().len() / CELL_SHARE);
        // Beyond the next center, a site is in another cell.
        let horizon = assignment.ground_distances()[start];
        problem.on_ground().metric().sites_near(start, horizon, &mut |steps| {
            near.extend(steps.iter().map(|step| step.vertex).filter(|&site| {
                site != start && problem.is_free(site) && assignment.owners()[site] != site
            }));
            near.len() < wanted
        });
        near.truncate(wanted);
        if near.len() > TRIED {
            let ratio = near.len() as f64 / NEAREST as f64;
            for at in NEAREST..TRIED {
                let share =
                    ((at - NEAREST) as f64 + self.rng.random::<f64>()) / (TRIED - NEAREST) as f64;
                let other =
                    ((NEAREST as f64 * ratio.powf(share)) as usize).clamp(at, near.len() - 1);
                near.swap(at, other);
            }
            near.truncate(TRIED);
        }
        near
    }
}
