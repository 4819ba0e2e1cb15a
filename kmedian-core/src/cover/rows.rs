//! Some clients, each with the sites that are nearer to it than a limit.

use rayon::prelude::*;

use crate::graph::Vertex;
use crate::problem::{Problem, Tally, Terms};

/// A row keeps this many of its nearest sites even if they are not in the pool, so that a client
/// with few sites near it still has some.
const NEAREST: usize = 16;

/// A client's free sites, nearest first, up to the first fixed one.
struct Row {
    sites: Vec<u32>,
    distances: Vec<f64>,
    /// The distance to that fixed site, or else the horizon of the search.
    end: f64,
    /// How many of the sites count at the present limit.
    near: usize,
}

/// An instance of set cover. Sites have numbers of their own, in the order in which they turned up.
pub(crate) struct Rows<'a> {
    problem: Problem<'a>,
    /// If there is one, only the sites that it marks are listed.
    pool: Option<Vec<bool>>,
    rows: Vec<Row>,
    /// For each site, the rows that it covers.
    columns: Vec<Vec<u32>>,
    vertices: Vec<Vertex>,
    /// Empty unless there are limits on sites.
    terms: Vec<Terms>,
    /// For each vertex, 1 more than its number as a site, or 0.
    numbers: Vec<u32>,
    limit: f64,
    entries: usize,
}

impl<'a> Rows<'a> {
    pub(super) fn new(problem: Problem<'a>, pool: Option<Vec<bool>>) -> Self {
        let numbers = vec![0; problem.graph().vertex_count()];
        let (rows, columns, vertices, terms) = Default::default();
        Self { problem, pool, rows, columns, vertices, terms, numbers, limit: 0.0, entries: 0 }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn site_count(&self) -> usize {
        self.columns.len()
    }

    pub(super) fn entries(&self) -> usize {
        self.entries
    }

    /// Whether `row` needs a free site, as no fixed one covers it.
    pub fn is_open(&self, row: usize) -> bool {
        self.rows[row].end >= self.limit
    }

    /// The sites that cover `row`, if it is open.
    pub fn sites(&self, row: usize) -> &[u32] {
        &self.rows[row].sites[..self.rows[row].near]
    }

    pub(super) fn column(&self, site: u32) -> &[u32] {
        &self.columns[site as usize]
    }

    pub(super) fn vertex(&self, site: u32) -> Vertex {
        self.vertices[site as usize]
    }

    /// What `site` adds to a set under the rules.
    pub(super) fn terms(&self, site: u32) -> Terms {
        self.terms.get(site as usize).copied().unwrap_or_default()
    }

    /// What the free `centers` and the fixed sites use of the limits on sites, if there are any.
    pub(super) fn tally(&self, centers: &[u32]) -> Option<Tally> {
        let mut tally =
            self.problem.rules().has_limits().then(|| self.problem.tally(self.problem.fixed()))?;
        centers.iter().for_each(|&center| tally.add(self.terms(center)));
        Some(tally)
    }

    pub(super) fn number(&mut self, vertex: Vertex) -> u32 {
        if self.numbers[vertex] == 0 {
            self.vertices.push(vertex);
            self.terms
                .extend(self.problem.rules().has_limits().then(|| self.problem.terms(vertex)));
            self.columns.push(Vec::new());
            self.numbers[vertex] = self.vertices.len() as u32;
        }
        self.numbers[vertex] - 1
    }

    /// The highest limit at which the rows are the same as now, if there is no pool.
    pub fn next_distance(&self) -> f64 {
        let open = self.rows.iter().filter(|row| row.end >= self.limit);
        let next = |row: &Row| row.distances.get(row.near).copied().unwrap_or(row.end);
        open.map(next).fold(f64::INFINITY, f64::min)
    }

    /// Moves to `limit`, which is not above the horizon of any row. Returns the work done.
    pub(super) fn set_limit(&mut self, limit: f64) -> u64 {
        self.limit = limit;
        (0..self.len()).map(|row| self.fit(row)).sum()
    }

    /// Adds a row for each of `clients`, good for limits up to `horizon`. Returns the work done.
    pub(super) fn add(&mut self, clients: &[Vertex], horizon: f64) -> u64 {
        let found: Vec<_> =
            clients.par_iter().map(|&client| self.search(client, horizon)).collect();
        let metric = self.problem.metric();
        let (mut work, slowness) = (0, metric.search_work().div_ceil(metric.pass_work()));
        for (near, end, searched) in found {
            let (sites, distances) =
                near.iter().map(|&(site, distance)| (self.number(site), distance)).unzip();
            self.entries += near.len();
            self.rows.push(Row { sites, distances, end, near: 0 });
            work += slowness * searched + self.fit(self.len() - 1);
        }
        work
    }

    /// The sites of a row with their distances, its end, and the work done.
    fn search(&self, client: Vertex, horizon: f64) -> (Vec<(Vertex, f64)>, f64, u64) {
        let (problem, mut near, mut end) = (self.problem, Vec::new(), horizon);
        let work = problem.metric().sites_near(client, horizon, &mut |steps| {
            for step in steps {
                if problem.fixed().binary_search(&step.vertex).is_ok() {
                    end = end.min(step.distance);
                    return false;
                }
                let is_listed =
                    near.len() < NEAREST || self.pool.as_ref().is_none_or(|pool| pool[step.vertex]);
                if is_listed && problem.is_free(step.vertex) {
                    near.push((step.vertex, step.distance));
                }
            }
            true
        });
        (near, end, work)
    }

    /// Brings the row `at` and its sites' columns to the limit. Returns the work done.
    fn fit(&mut self, at: usize) -> u64 {
        let (limit, row, mut work) = (self.limit, &mut self.rows[at], 1);
        let near = row.distances.partition_point(|&distance| distance < limit);
        let near = if row.end >= limit { near } else { 0 };
        for &site in row.sites.get(row.near..near).unwrap_or_default() {
            self.columns[site as usize].push(at as u32);
            work += 4;
        }
        for &site in row.sites.get(near..row.near).unwrap_or_default() {
            let column = &mut self.columns[site as usize];
            work += 4 + column.len() as u64 / 4;
            column.retain(|&other| other != at as u32);
        }
        row.near = near;
        work
    }
}
