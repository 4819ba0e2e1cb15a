//! The rounds of one tier: build a table, search it, and keep what the graph confirms.

use kmedian_core::median::median;
use kmedian_core::{Stop, sample, score};
use kmedian_sdk::rayon::prelude::*;
use kmedian_sdk::{Problem, Vertex};
use rand::RngExt;

use crate::pool::{Extent, Pool};
use crate::{polish, search};

/// If one in this many of a table's sets turn out worse, the tier gets a table this much larger.
const MISLED_SHARE: usize = 5;
const REGROWTH: usize = 4;
/// A search moves at most this many centers. Larger sets are searched part by part.
pub const MAX_MOVING: usize = 1024;

/// What all tiers share.
pub struct Plan<'a> {
    pub effort: f64,
    /// The work for each k.
    pub work: u64,
    pub rounds: usize,
    pub shallow: bool,
    pub rng: sample::Rng,
    pub stop: Stop<'a>,
}

impl Plan<'_> {
    /// Improves `sets`, which grow in size and start with the fixed sites, with `work` for each.
    pub fn refine(
        &mut self,
        problem: Problem,
        sets: &mut [Vec<Vertex>],
        work: u64,
        propose: &(dyn Fn(&[Vertex]) + Sync),
    ) {
        let (mut farness, mut growth, mut rounds) = (Vec::new(), 1, 0..self.rounds);
        while rounds.next().is_some() {
            let Some(Pool { table, starts, extent }) = Pool::new(problem, sets, growth, self)
            else {
                return;
            };
            let work = if extent == Extent::Whole { work } else { work / self.rounds as u64 };
            let found = search::improve(&table, &starts, work, self);
            let mut found: Vec<Vec<Vertex>> =
                found.iter().map(|open| table.set(problem.fixed(), open)).collect();
            drop(table);
            if !self.shallow && extent != Extent::Whole {
                found.par_iter_mut().for_each(|set| polish::polish(problem, set, work, self.stop));
            }
            let unscored = if farness.is_empty() { &*sets } else { &[] };
            farness
                .extend(score::sets(problem, &unscored.iter().chain(&found).collect::<Vec<_>>()));
            let mut misled = 0;
            for (at, (new, score)) in
                found.into_iter().zip(farness.split_off(sets.len())).enumerate()
            {
                misled += usize::from(score > farness[at]);
                if score < farness[at] {
                    propose(&new);
                    (sets[at], farness[at]) = (new, score);
                }
            }
            match extent {
                Extent::Whole => return,
                // A narrow table flatters sets that leave clients out of its reach.
                Extent::Part if growth == 1 && misled * MISLED_SHARE >= sets.len() => {
                    (growth, rounds.end) = (REGROWTH, rounds.end + 1)
                }
                _ => {}
            }
        }
    }

    /// One center alone would need a table of all distances, so it is improved on the graph.
    pub fn refine_single(&self, problem: Problem, set: &mut [Vertex]) {
        let found = median(problem, 0, self.stop);
        if found.farness < problem.farness(set) {
            set[0] = found.site;
        }
        if !self.shallow {
            polish::polish(problem, set, self.work, self.stop);
        }
    }

    /// Improves a large `set` by moving a few near centers at a time while the others stay.
    pub fn refine_in_parts(&mut self, problem: Problem, set: &mut Vec<Vertex>) {
        let (graph, fixed) = (problem.graph(), problem.fixed().len());
        let mut places = vec![0; graph.vertex_count()];
        let root = Vertex(self.rng.random_range(0..places.len() as u32));
        sample::tour(graph, &[root])
            .into_iter()
            .enumerate()
            .for_each(|(place, vertex)| places[vertex] = place);
        set[fixed..].sort_by_key(|&center| places[center]);
        let parts = (set.len() - fixed).div_ceil(MAX_MOVING);
        for _ in 0..parts {
            // The part that moves comes back at the end of the set, so the next one is first.
            let moving: Vec<Vertex> =
                set.drain(fixed..fixed + (set.len() - fixed).div_ceil(parts)).collect();
            let mut staying = set.clone();
            staying.sort_unstable();
            let mut sets = [[staying.clone(), moving].concat()];
            let (demand, candidates) = problem.arrays();
            self.refine(
                Problem::new(graph, demand, candidates, &staying),
                &mut sets,
                self.work / parts as u64,
                &|_| (),
            );
            set.extend(&sets[0][staying.len()..]);
        }
    }
}
