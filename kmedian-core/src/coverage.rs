//! Which center serves each vertex, kept up to date as centers come and go.

use std::cmp::Reverse;
use std::collections::HashSet;

use rayon::prelude::*;

use crate::limits::Limits;
use crate::{Problem, Search, Step, Vertex, memory};

/// A fresh search is cheaper than removing more than this share of the centers, or this many.
const REBUILD_SHARE: usize = 6;
const MAX_REMOVALS: usize = 16;

struct Census {
    /// Each center's place in `shells`.
    places: Vec<u32>,
    shells: Vec<Vec<u32>>,
}

impl Census {
    fn admit(&mut self, center: Vertex) {
        self.places[center] = self.shells.len() as u32;
        self.shells.push(Vec::new());
    }

    #[inline]
    fn count(&mut self, owner: Vertex, hops: f64, change: i32) {
        if hops.is_finite() {
            let (shells, hops) =
                (&mut self.shells[self.places[owner] as usize], hops as u32 as usize);
            if hops >= shells.len() {
                shells.resize(hops + 1, 0);
            }
            shells[hops] = shells[hops].wrapping_add_signed(change);
        }
    }
}

/// The nearest center of every vertex and the distance to it.
pub struct Coverage<'a> {
    problem: Problem<'a>,
    search: Search<'a>,
    centers: Vec<Vertex>,
    distances: Limits<'a>,
    owners: Vec<Vertex>,
    steps: Vec<Step>,
    /// For each center, how many of its vertices lie at each number of hops, if that is wanted.
    census: Option<Census>,
}

impl<'a> Coverage<'a> {
    /// Serves every vertex from `centers`. Without centers, all distances are infinite.
    pub fn new(problem: Problem<'a>, centers: &[Vertex]) -> Self {
        let graph = problem.graph();
        let mut search = Search::new(graph);
        let mut distances = memory::filled(graph.vertex_count(), f64::INFINITY);
        let mut owners = memory::filled(graph.vertex_count(), Vertex(u32::MAX));
        centers.iter().for_each(|&center| owners[center] = center);
        search.run(centers, |step| {
            distances[step.vertex] = step.distance;
            owners[step.vertex] = owners[step.parent];
            true
        });
        Self {
            problem,
            search,
            centers: centers.to_vec(),
            distances: Limits::new(graph, distances),
            owners,
            steps: Vec::new(),
            census: None,
        }
    }

    /// The centers.
    pub fn centers(&self) -> &[Vertex] {
        &self.centers
    }

    /// Each vertex's distance to its center.
    pub fn distances(&self) -> &[f64] {
        self.distances.values()
    }

    /// Those distances as the limits of a search.
    pub fn limits(&self) -> &Limits<'a> {
        &self.distances
    }

    /// Each vertex's center.
    pub fn owners(&self) -> &[Vertex] {
        &self.owners
    }

    /// For each of `centers`, how many of its vertices lie 0, 1, 2 and more hops away, on a graph
    /// without lengths. The first call is O(|V|). After it the counts follow each change.
    pub fn shells(&mut self, centers: &[Vertex]) -> Vec<&[u32]> {
        let census = self.census.get_or_insert_with(|| {
            let mut census = Census { places: vec![0; self.owners.len()], shells: Vec::new() };
            self.centers.iter().for_each(|&center| census.admit(center));
            self.owners
                .iter()
                .zip(self.distances.values())
                .for_each(|(&owner, &hops)| census.count(owner, hops, 1));
            census
        });
        let shells = |&center: &Vertex| {
            let shells = &census.shells[census.places[center] as usize];
            &shells[..shells.partition_point(|&count| count > 0)]
        };
        centers.iter().map(shells).collect()
    }

    /// The farness of the centers. O(|V|).
    pub fn farness(&self) -> f64 {
        self.problem.weigh(self.distances())
    }

    /// Adds a center, by a search that enters only the vertices it brings closer.
    pub fn add(&mut self, center: Vertex) {
        self.centers.push(center);
        if let Some(census) = &mut self.census {
            census.admit(center);
            census.count(self.owners[center], self.distances.values()[center], -1);
        }
        self.distances.set(center, f64::INFINITY);
        self.owners[center] = center;
        self.spread([(center, 0.0)]);
    }

    /// Removes centers, and serves their vertices from the others.
    pub fn remove(&mut self, gone: &[Vertex]) {
        let graph = self.problem.graph();
        self.centers.retain(|center| !gone.contains(center));
        let mut orphans = Vec::new();
        for center in gone {
            orphans.extend(
                graph
                    .vertices()
                    .zip(&self.owners)
                    .filter(|(_, owner)| *owner == center)
                    .map(|(vertex, _)| vertex),
            );
        }
        orphans.iter().for_each(|&vertex| self.distances.set(vertex, f64::INFINITY));
        let mut starts = Vec::new();
        for vertex in orphans {
            let ways = graph
                .edges(vertex)
                .map(|(neighbor, length)| (self.distances()[neighbor] + length, neighbor));
            if let Some((distance, neighbor)) = ways.min_by(|a, b| a.0.total_cmp(&b.0)) {
                self.owners[vertex] =
                    if distance.is_finite() { self.owners[neighbor] } else { vertex };
                starts.push((vertex, distance));
            }
        }
        self.spread(starts);
    }

    /// Makes `centers` the centers, by the changes alone if they are few.
    pub fn change_to(&mut self, centers: &[Vertex]) {
        let (old, new): (HashSet<_>, HashSet<_>) =
            (self.centers.iter().copied().collect(), centers.iter().collect());
        let gone: Vec<Vertex> =
            self.centers.iter().copied().filter(|center| !new.contains(center)).collect();
        if old.is_empty() || gone.len() > (old.len() / REBUILD_SHARE).min(MAX_REMOVALS) {
            *self = Self::new(self.problem, centers);
            return;
        }
        centers.iter().filter(|center| !old.contains(center)).for_each(|&center| self.add(center));
        self.remove(&gone);
    }

    /// Each vertex's distance to its second-nearest center, or infinity if there is one center.
    pub fn second_distances(&mut self) -> Vec<f64> {
        let graph = self.problem.graph();
        let (distances, owners) = (self.distances.values(), &self.owners);
        let starts = (0..owners.len() as u32).into_par_iter().map(Vertex).map(|vertex| {
            let foreign =
                graph.edges(vertex).filter(|&(neighbor, _)| owners[neighbor] != owners[vertex]);
            (
                vertex,
                foreign
                    .map(|(neighbor, length)| distances[neighbor] + length)
                    .fold(f64::INFINITY, f64::min),
            )
        });
        let mut starts: Vec<(Vertex, f64)> = starts.collect();
        // The search takes its starts farthest first, and is quick to see that they are.
        starts
            .par_sort_unstable_by_key(|&(vertex, distance)| Reverse((distance.to_bits(), vertex)));
        let mut second = memory::filled(graph.vertex_count(), f64::INFINITY);
        self.search.run_from(starts, f64::INFINITY, |step| {
            second[step.vertex] = step.distance;
            true
        });
        second
    }

    /// Searches on from `starts`, whose owners are set, through every vertex that gets closer.
    fn spread(&mut self, starts: impl IntoIterator<Item = (Vertex, f64)>) {
        self.search.run_within(starts, &self.distances, |step| self.steps.push(step));
        for step in self.steps.drain(..) {
            let owner = self.owners[step.parent];
            if let Some(census) = &mut self.census {
                census.count(self.owners[step.vertex], self.distances.values()[step.vertex], -1);
                census.count(owner, step.distance, 1);
            }
            self.distances.set(step.vertex, step.distance);
            self.owners[step.vertex] = owner;
        }
    }
}
