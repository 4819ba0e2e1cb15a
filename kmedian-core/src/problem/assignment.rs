//! Which center serves each vertex, kept up to date as centers come and go.

use foldhash::{HashMap, HashSet};

use super::Problem;
use crate::graph::{Step, Vertex};
use crate::metric::{Limits, Metric};
use crate::support::memory;

/// A fresh search is cheaper than removing more than one in this many centers, whose clients are
/// searched twice, or more than this many, as each removal looks at every center.
const REBUILD_SHARE: usize = 6;
const MAX_REMOVALS: usize = 16;
/// What a step changes is asked for this many steps early, so that the cache misses overlap.
const STEPS_AHEAD: usize = 16;

/// The owner of a vertex that no center reaches.
pub const NOBODY: Vertex = Vertex(u32::MAX);

/// For each center, how many of its vertices lie at each number of hops.
#[derive(Clone)]
struct ShellCounts {
    /// Each center's place in `shells`.
    places: Vec<u32>,
    shells: Vec<Vec<u32>>,
}

impl ShellCounts {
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
#[derive(Clone)]
pub struct Assignment<'a> {
    problem: Problem<'a>,
    /// The problem's metric, or its ground, by which clients choose their centers.
    metric: &'a dyn Metric,
    centers: Vec<Vertex>,
    distances: Limits<'a>,
    /// The same limits along the problem's curve, if it has one.
    costs: Option<Limits<'a>>,
    owners: Vec<Vertex>,
    steps: Vec<Step>,
    /// Kept only once it has been asked for.
    counts: Option<ShellCounts>,
    /// For each center, the vertices that it has served, kept from the first removal on.
    cells: Option<HashMap<Vertex, Vec<Vertex>>>,
}

impl<'a> Assignment<'a> {
    /// Serves every vertex from `centers`. Without centers, all distances are infinite.
    pub fn new(problem: Problem<'a>, centers: &[Vertex]) -> Self {
        let (metric, count) = (problem.on_ground().metric(), problem.graph().vertex_count());
        let mut distances = memory::filled(count, f64::INFINITY);
        let mut owners = memory::filled(count, NOBODY);
        centers.iter().for_each(|&center| owners[center] = center);
        metric.clients_near(centers, None, &mut |steps| {
            for step in steps {
                distances[step.vertex] = step.distance;
                owners[step.vertex] = owners[step.parent];
            }
        });
        let costs = problem.metric().ground().map(|(_, curve)| {
            let ended = distances.iter().map(|distance| distance.min(curve.end()));
            metric.limits(ended.collect()).along(curve)
        });
        Self {
            problem,
            metric,
            costs,
            centers: centers.to_vec(),
            distances: metric.limits(distances),
            owners,
            steps: Vec::new(),
            counts: None,
            cells: None,
        }
    }

    /// The centers.
    pub fn centers(&self) -> &[Vertex] {
        &self.centers
    }

    /// Each vertex's distance to its center, or the cost of that.
    pub fn distances(&self) -> &[f64] {
        self.limits().charges()
    }

    /// The distances themselves.
    pub fn ground_distances(&self) -> &[f64] {
        self.distances.charges()
    }

    /// Those distances as the limits of a search.
    pub fn limits(&self) -> &Limits<'a> {
        self.costs.as_ref().unwrap_or(&self.distances)
    }

    /// Each vertex's center, or [`NOBODY`].
    pub fn owners(&self) -> &[Vertex] {
        &self.owners
    }

    /// For each of `centers`, how many of its vertices lie 0, 1, 2 and more hops away, in a metric
    /// that counts them. The first call is O(|V|). After it the counts follow each change.
    pub fn shells(&mut self, centers: &[Vertex]) -> Vec<&[u32]> {
        let counts = self.counts.get_or_insert_with(|| {
            let mut counts = ShellCounts { places: vec![0; self.owners.len()], shells: Vec::new() };
            self.centers.iter().for_each(|&center| counts.admit(center));
            self.owners
                .iter()
                .zip(self.distances.values())
                .for_each(|(&owner, &hops)| counts.count(owner, hops, 1));
            counts
        });
        let shells = |&center: &Vertex| {
            let shells = &counts.shells[counts.places[center] as usize];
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
        if self.centers.is_empty() {
            *self = Self::new(self.problem, &[center]);
            return;
        }
        self.centers.push(center);
        if let Some(counts) = &mut self.counts {
            counts.admit(center);
            counts.count(self.owners[center], self.distances.values()[center], -1);
        }
        self.distances.set(center, f64::INFINITY);
        self.owners[center] = center;
        let mut steps = std::mem::take(&mut self.steps);
        self.metric.clients_near(&[center], Some(&self.distances), &mut |some| {
            steps.extend_from_slice(some)
        });
        self.follow(&steps);
        steps.clear();
        self.steps = steps;
    }

    /// Removes centers, and serves their vertices from the others.
    pub fn remove(&mut self, gone: &[Vertex]) {
        if gone.is_empty() {
            return;
        }
        let graph = self.problem.graph();
        self.centers.retain(|center| !gone.contains(center));
        let mut orphans = Vec::new();
        let cells = self.cells.get_or_insert_with(|| {
            let mut cells = HashMap::<Vertex, Vec<Vertex>>::default();
            let mut vertices = graph.vertices();
            for run in self.owners.chunk_by(Vertex::eq) {
                cells.entry(run[0]).or_default().extend(vertices.by_ref().take(run.len()));
            }
            cells
        });
        for &center in gone {
            let mut cell = cells.remove(&center).unwrap_or_default();
            cell.retain(|&vertex| self.owners[vertex] == center);
            cell.sort_unstable();
            cell.dedup();
            orphans.extend(cell);
        }
        orphans.iter().for_each(|&vertex| self.set(vertex, f64::INFINITY));
        let steps =
            self.metric.reassign(&orphans, &self.centers, &self.distances, &mut self.owners);
        self.follow(&steps);
        if steps.len() < orphans.len() {
            orphans.retain(|&vertex| self.distances.charges()[vertex].is_infinite());
            orphans.into_iter().for_each(|vertex| self.owners[vertex] = NOBODY);
        }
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
    pub fn second_distances(&self) -> Vec<f64> {
        let mut second =
            self.metric.second_distances(&self.centers, self.ground_distances(), &self.owners);
        if let Some((_, curve)) = self.problem.metric().ground() {
            (0..).zip(&mut second).for_each(|(at, cost)| *cost = curve.cost(Vertex(at), *cost));
        }
        second
    }

    #[inline]
    fn set(&mut self, vertex: Vertex, distance: f64) {
        self.distances.set(vertex, distance);
        if let Some(costs) = &mut self.costs {
            costs.set(vertex, distance);
        }
    }

    /// Hands each vertex of `steps` to the owner of its parent.
    fn follow(&mut self, steps: &[Step]) {
        for (at, step) in steps.iter().enumerate() {
            if let Some(later) = steps.get(at + STEPS_AHEAD) {
                memory::prefetch_at(self.owners.as_ptr(), later.parent.index());
                memory::prefetch_at(self.owners.as_ptr(), later.vertex.index());
                memory::prefetch_at(self.distances.values().as_ptr(), later.vertex.index());
            }
            let owner = self.owners[step.parent];
            if let Some(counts) = &mut self.counts {
                counts.count(self.owners[step.vertex], self.distances.values()[step.vertex], -1);
                counts.count(owner, step.distance, 1);
            }
            self.set(step.vertex, step.distance);
            self.owners[step.vertex] = owner;
        }
        if let Some(cells) = &mut self.cells {
            for run in steps.chunk_by(|a, b| self.owners[a.vertex] == self.owners[b.vertex]) {
                cells
                    .entry(self.owners[run[0].vertex])
                    .or_default()
                    .extend(run.iter().map(|step| step.vertex));
            }
        }
    }
}
