//! Who is served by which center: loads and shells.

use kmedian_core::coverage::Coverage;
use kmedian_core::{Problem, Vertex};
use rayon::prelude::*;

use super::solution::Load;
use crate::Network;

/// Vertices per parallel task. It is fixed, so that sums do not depend on the thread count.
const BLOCK: usize = 1 << 16;

/// Distances below this many hops are short.
const SHORT: usize = 32;

/// Steps through sets of centers. Loads and assignments both come from here, so they agree on a
/// vertex that is equally near to two centers.
pub(crate) struct Service<'a> {
    network: &'a Network,
    pub coverage: Coverage<'a>,
    /// Each center's place in the current set.
    places: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    vertices: u64,
    demand: f64,
    farthest: f64,
}

impl<'a> Service<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self {
            network,
            coverage: Coverage::new(network.problem(), &[]),
            places: vec![0; network.vertex_count()],
        }
    }

    /// Moves on to `centers`. Returns their loads and, without lengths, their shells.
    pub fn serve(&mut self, centers: &[Vertex]) -> (Vec<Load>, Option<Vec<u64>>) {
        let problem = self.network.problem();
        self.coverage.change_to(centers);
        centers.iter().zip(0..).for_each(|(&center, place)| self.places[center] = place);
        let size = BLOCK.max(centers.len());
        let starts = (0..self.places.len()).into_par_iter().step_by(size);
        let blocks: Vec<_> = starts
            .map(|start| {
                self.tally(problem, start..self.places.len().min(start + size), centers.len())
            })
            .collect();

        let load = |(place, &center): (usize, &Vertex)| {
            let parts = blocks.iter().map(|(tallies, _)| tallies[place]);
            Load {
                center: self.network.label(center).into_owned(),
                vertices: parts.clone().map(|part| part.vertices).sum(),
                demand: parts.clone().map(|part| part.demand).sum(),
                farthest: parts.map(|part| part.farthest).fold(0.0, f64::max),
            }
        };
        let depth = blocks.iter().map(|(_, shells)| shells.len()).max().unwrap_or(0);
        let shells = (0..depth)
            .map(|hops| blocks.iter().filter_map(|(_, shells)| shells.get(hops)).sum())
            .collect();
        (
            centers.iter().enumerate().map(load).collect(),
            (!problem.graph().is_weighted()).then_some(shells),
        )
    }

    /// The quick way to [`Service::tally`] a plain graph of short distances: one count a vertex.
    fn count_hops(
        &self,
        problem: Problem,
        block: std::ops::Range<usize>,
        k: usize,
    ) -> Option<(Vec<Tally>, Vec<u64>)> {
        if problem.graph().is_weighted() || problem.has_demand() || k * SHORT > block.len() {
            return None;
        }
        let mut counts = vec![[0u32; SHORT]; k];
        for (&distance, &owner) in
            self.coverage.distances()[block.clone()].iter().zip(&self.coverage.owners()[block])
        {
            *counts[self.places[owner] as usize].get_mut(distance as u32 as usize)? += 1;
        }
        let tally = |counts: &[u32; SHORT]| {
            let vertices: u32 = counts.iter().sum();
            let farthest = counts.iter().rposition(|&count| count > 0).unwrap_or(0);
            Tally { vertices: vertices.into(), demand: vertices.into(), farthest: farthest as f64 }
        };
        let tallies: Vec<Tally> = counts.iter().map(tally).collect();
        let depth = tallies.iter().map(|tally| tally.farthest as usize).max()?;
        Some((
            tallies,
            (0..=depth)
                .map(|hops| counts.iter().map(|counts| u64::from(counts[hops])).sum())
                .collect(),
        ))
    }

    fn tally(
        &self,
        problem: Problem,
        block: std::ops::Range<usize>,
        k: usize,
    ) -> (Vec<Tally>, Vec<u64>) {
        if let Some(counted) = self.count_hops(problem, block.clone(), k) {
            return counted;
        }
        let (mut tallies, mut shells) = (vec![Tally::default(); k], Vec::new());
        for vertex in block.map(|index| Vertex(index as u32)) {
            let distance = self.coverage.distances()[vertex];
            let tally = &mut tallies[self.places[self.coverage.owners()[vertex]] as usize];
            tally.vertices += 1;
            tally.demand += problem.demand(vertex);
            tally.farthest = tally.farthest.max(distance);
            if !problem.graph().is_weighted() {
                let hops = distance as usize;
                if hops >= shells.len() {
                    shells.resize(hops + 1, 0);
                }
                shells[hops] += 1;
            }
        }
        (tallies, shells)
    }
}
