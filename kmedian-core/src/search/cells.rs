//! Even choices of clients and sites on a deep graph: as many in each center's cell as in any other.
//!
//! A cell is what one center serves. Cells differ in size many times over, and each needs the
//! same resolution.

use super::gains::credited;
use super::sample::{self, Line};
use super::table::Zones;
use crate::graph::Vertex;
use crate::metric::{Counted, Offer};
use crate::problem::Problem;
use crate::problem::assignment::Assignment;
use crate::support::{Cost, Stop};

/// A sample or a set of zones is worth its error only if it is this many times smaller than the whole.
const LEAST_SAVING: usize = 2;

/// The clients and the free sites in near order, laid out so that each cell is equally wide.
pub struct Cells<'a> {
    problem: Problem<'a>,
    by_demand: Line,
    by_count: Line,
    sites: Line,
    /// For each vertex, the demand of its cell.
    demand: Vec<f64>,
}

/// For each vertex, the sum of `amount` over its cell.
pub(crate) fn cell_sums(assignment: &Assignment, amount: impl Fn(Vertex) -> f64) -> Vec<f64> {
    let (owners, mut sums) = (assignment.owners(), vec![0.0; assignment.owners().len()]);
    (0..).map(Vertex).zip(owners).for_each(|(vertex, &owner)| sums[owner] += amount(vertex));
    owners.iter().map(|&owner| sums[owner]).collect()
}

impl<'a> Cells<'a> {
    /// The cells of `assignment`, which has centers. `problem` has a free site. O(|V|).
    pub fn new(problem: Problem<'a>, assignment: &Assignment) -> Self {
        let order = sample::near_order(problem);
        let line = |amount: &dyn Fn(Vertex) -> f64| {
            let sums = cell_sums(assignment, amount);
            (Line::new(order.clone(), |vertex| amount(vertex) / sums[vertex]), sums)
        };
        let (by_demand, demand) = line(&|client| problem.demand(client));
        let by_count = line(&|client| f64::from(problem.demand(client) > 0.0)).0;
        Self {
            problem,
            by_demand,
            by_count,
            sites: line(&|site| f64::from(problem.is_free(site))).0,
            demand,
        }
    }

    /// The free sites, in near order.
    pub fn sites(&self) -> &[Vertex] {
        self.sites.vertices()
    }

    /// About `count` zones, or `None` if the clients are hardly more.
    pub fn zones(&self, count: usize) -> Option<Zones> {
        (LEAST_SAVING * count < self.by_count.vertices().len()).then(|| {
            let mut seeds = self.by_count.evenly(count, 0.5);
            seeds.dedup();
            Zones::around(self.problem, &seeds)
        })
    }

    /// An estimate of each site's gain at `limits` from about `count` clients, which `offset`,
    /// from 0 to 1, picks. Near sites share their error, so the best of them stands out.
    pub fn estimate_gains(&self, limits: &[f64], count: usize, offset: f64, stop: Stop) -> Counted {
        let offer = |client: Vertex, weight: f64| Offer { client, limit: limits[client], weight };
        let clients = self.by_demand.vertices();
        let offers: Vec<Offer> = if LEAST_SAVING * count < clients.len() {
            let share = self.by_demand.length() / count as f64;
            let drawn = |draws: &[Vertex]| {
                offer(draws[0], draws.len() as f64 * share * self.demand[draws[0]])
            };
            self.by_demand.evenly(count, offset).chunk_by(Vertex::eq).map(drawn).collect()
        } else {
            clients.iter().map(|&client| offer(client, self.problem.demand(client))).collect()
        };
        credited(self.problem, &offers, limits, stop)
    }

    /// The site of highest gain in each of about `count` patches, the best first.
    pub fn peaks(&self, gains: &[f64], count: usize, offset: f64) -> Vec<Vertex> {
        let best =
            |patch: &[Vertex]| patch.iter().copied().max_by_key(|&site| Cost::new(gains[site]));
        let mut peaks: Vec<Vertex> =
            self.sites.stretches(count, offset).into_iter().filter_map(best).collect();
        peaks.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        peaks
    }
}
