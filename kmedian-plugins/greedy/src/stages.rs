//! The rounds on a large, deep graph, where thousands of sites gain nearly the same.
//!
//! A stage multiplies the number of centers. It takes the best site of each patch by a sample of
//! the clients, and chooses among those on a table of zones. Each choice then climbs to the best
//! site near it, on the graph.

use std::collections::BinaryHeap;

use kmedian_core::metric::{Column, Entry};
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::search::cells::Cells;
use kmedian_core::search::climb::Climber;
use kmedian_core::search::sample;
use kmedian_core::search::table::Reach;
use kmedian_core::support::{self, Signed};
use kmedian_core::{Problem, Vertex};

/// A stage ends with this many times the centers that it began with, and this many more. Each
/// costs a few whole searches, and a longer one needs finer patches.
const GROWTH: usize = 3;
const EXTRA_CENTERS: usize = 8;
/// A cell with less than this share of the mean farness gets no further center in one stage.
const TINY_CELL: f64 = 0.05;
/// For each center at its end, a stage has this many sites, zones and sampled clients. Finer ones
/// gain less than the climb does.
const SITES: usize = 6;
const ZONES: usize = 12;
const DRAWS: usize = 16;

pub struct Stages<'a> {
    problem: Problem<'a>,
    assignment: Assignment<'a>,
    climber: Climber<'a>,
    columns: Vec<Column>,
    /// What each row saves through the centers of this stage.
    saved: Vec<f64>,
    /// An upper bound on the gain of each column that is not yet chosen.
    heap: BinaryHeap<(Signed, usize)>,
    /// The number of centers at which this stage ends.
    end: usize,
    /// Each row's weight, unless its savings have that already.
    weights: Option<Vec<f64>>,
}

impl<'a> Stages<'a> {
    pub fn new(problem: Problem<'a>, centers: &[Vertex]) -> Self {
        Self {
            problem,
            assignment: Assignment::new(problem, centers),
            climber: Climber::new(problem, support::rng(0, 0)),
            columns: Vec::new(),
            saved: Vec::new(),
            heap: BinaryHeap::new(),
            end: 0,
            weights: None,
        }
    }

    /// Chooses and adds the next center.
    pub fn next_center(&mut self) -> Option<Vertex> {
        loop {
            if self.assignment.centers().len() >= self.end || self.heap.is_empty() {
                self.begin_stage();
            }
            let (bound, at) = self.heap.pop()?;
            let (gain, site) = (self.gain(at), self.columns[at].site);
            if gain < bound {
                self.heap.push((gain, at));
            } else if self.assignment.owners()[site] != site {
                for &Entry { id, saving } in &self.columns[at].entries {
                    self.saved[id as usize] = saving.max(self.saved[id as usize]);
                }
                let center = self.climber.climb(&self.assignment, site);
                self.assignment.add(center);
                return Some(center);
            }
        }
    }

    fn gain(&self, column: usize) -> Signed {
        let beyond = |&Entry { id, saving }: &Entry| {
            (saving - self.saved[id as usize]).max(0.0)
                * self.weights.as_ref().map_or(1.0, |weights| weights[id as usize])
        };
        Signed::new(
            self.columns[column].entries.iter().map(beyond).sum::<f64>()
                - self.problem.charge(self.columns[column].site),
        )
    }

    /// How many cells may get further centers. With missing routes, most can be tiny components.
    fn growing_cells(&self) -> usize {
        let (problem, centers) = (self.problem, self.assignment.centers());
        let (cap, distances) = (problem.metric().cap(), self.assignment.distances());
        if problem.is_curved() || cap.is_infinite() {
            return centers.len();
        }
        let mut costs = vec![0.0; distances.len()];
        for client in problem.graph().vertices().filter(|&client| distances[client] < cap) {
            costs[self.assignment.owners()[client]] += problem.demand(client) * distances[client];
        }
        let least = TINY_CELL * costs.iter().sum::<f64>() / centers.len() as f64;
        centers.iter().filter(|&&center| costs[center] >= least).count().max(1)
    }

    fn begin_stage(&mut self) {
        let (problem, distances) = (self.problem, self.assignment.distances());
        let (centers, growing) = (self.assignment.centers().len(), self.growing_cells());
        let grown = GROWTH * growing + EXTRA_CENTERS;
        self.end = centers - growing + grown;
        // Every cell gets the same resolution, which must do for those that grow.
        let resolution = grown * centers / growing;
        let cells = Cells::new(problem, &self.assignment);
        let (gains, zones) = rayon::join(
            || cells.estimate_gains(distances, DRAWS * resolution, 0.5, &|| false),
            || cells.zones(ZONES * resolution),
        );
        let mut sites = cells.peaks(&net_gains(problem, gains.values), SITES * resolution, 0.0);
        sites.retain(|&site| self.assignment.owners()[site] != site);
        if sites.is_empty() {
            sites.extend(
                cells.sites().iter().filter(|&&site| self.assignment.owners()[site] != site),
            );
        }
        sample::sort_near(problem, &mut sites);
        // No fixed site is nearer than a client's center, so none need be searched from.
        let mut reach = Reach::of(problem.with_fixed(&[]), distances.to_vec());
        reach.zones = zones;
        self.columns = reach.columns(&sites);
        self.saved = vec![0.0; distances.len()];
        self.weights = reach.zones.is_none().then_some(reach.weights);
        self.heap = (0..sites.len()).map(|at| (self.gain(at), at)).collect();
    }
}

/// `gains` less the charges, and raised by one amount so that none is negative.
fn net_gains(problem: Problem, mut gains: Vec<f64>) -> Vec<f64> {
    if problem.rules().is_charged() {
        let most = problem.free_sites().map(|site| problem.charge(site)).fold(0.0, f64::max);
        problem.free_sites().for_each(|site| gains[site] += most - problem.charge(site));
    }
    gains
}
