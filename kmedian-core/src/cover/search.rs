//! Row generation for the k-center problem (Chen and Chen, 2009): centers that serve every client below
//! a limit.
//!
//! It covers only some clients, then looks at all, and adds the worst-served one of each center that is
//! at the limit or beyond. Few clients ever matter. A round costs one search from the centers that moved,
//! and a short one for each new row.

use std::collections::BTreeMap;

use super::relaxation::{Decision, decide};
use super::rows::Rows;
use super::weighting::Weighting;
use crate::graph::Vertex;
use crate::problem::Problem;
use crate::problem::assignment::Assignment;
use crate::support::{Rng, Stop};

/// The bytes for each entry of the rows, with those that branch and bound copies it to.
const ENTRY_BYTES: usize = 40;
/// Rows are added this many at a time, so that one round cannot go far past that, or past a stop.
const BATCH: usize = 16;
/// The stop is looked at after this many steps, which take some milliseconds at most.
const STEPS_PER_LOOK: u64 = 64;
/// A center that has moved costs a search of about this many cells.
const CELLS_PER_MOVE: usize = 4;
/// Local search gets this many steps for each row before branch and bound takes over.
const STEPS_PER_ROW: u64 = 20;
/// Two searches may add up one path in different orders, and then differ by less than this share.
const ROUNDING: f64 = 1e-11;

/// The limit below which a distance is less than `radius` by more than rounding.
pub(crate) fn below(radius: f64, step: f64) -> f64 {
    let limit = radius * (1.0 - ROUNDING);
    if step > 0.0 { limit.max(radius - step / 2.0) } else { limit }
}

/// How an attempt ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Attempt {
    /// The centers serve every client below the limit, but for rounding.
    Met,
    /// It found no cover of its rows.
    Stuck,
    /// It ran out of work, time or memory.
    Spent,
}

/// What is known about a limit.
pub(crate) enum Finding {
    /// Some set serves all below it.
    Met,
    /// Every set of the pool's sites has a client at this distance or more, which is not below the
    /// limit.
    Refuted(f64),
    Open,
}

pub(crate) struct CoverSearch<'a> {
    problem: Problem<'a>,
    rows: Rows<'a>,
    weighting: Weighting,
    assignment: Assignment<'a>,
    clients: Vec<Vertex>,
    is_row: Vec<bool>,
    /// The best set seen, with the fixed sites first.
    pub best: Vec<Vertex>,
    /// Its greatest distance, which is infinite if it leaves a client unreached.
    pub radius: f64,
    /// No later limit may be above this.
    pub horizon: f64,
    /// The work that it may still do.
    pub work_left: u64,
    stop: Stop<'a>,
}

impl<'a> CoverSearch<'a> {
    /// Starts from `set`. With a `pool`, it looks mostly at the sites that this marks.
    pub fn new(
        problem: Problem<'a>,
        set: &[Vertex],
        pool: Option<Vec<bool>>,
        rng: Rng,
        stop: Stop<'a>,
    ) -> Self {
        let mut rows = Rows::new(problem, pool);
        let free = set.iter().filter(|&&site| problem.is_free(site));
        let weighting = Weighting::new(free.map(|&site| rows.number(site)).collect(), rng);
        let mut search = Self {
            problem,
            rows,
            weighting,
            assignment: Assignment::new(problem, set),
            clients: problem.clients(),
            is_row: vec![false; problem.graph().vertex_count()],
            best: Vec::new(),
            radius: f64::INFINITY,
            horizon: f64::INFINITY,
            work_left: 0,
            stop,
        };
        search.best = search.centers();
        search.look();
        search
    }

    /// How many of the centers are free.
    fn picks(&self) -> usize {
        self.weighting.centers.len()
    }

    /// Goes on from a `cover` of the rows, filled up with present centers.
    fn adopt(&mut self, mut cover: Vec<u32>) {
        let others = self.weighting.centers.iter().filter(|site| !cover.contains(site));
        cover.extend(others.take(self.picks() - cover.len()).collect::<Vec<_>>());
        self.weighting.centers = cover;
    }

    /// Tries to serve every client below `limit`. Given the number of rows, `patience` says how many
    /// steps a cover of them may take.
    pub fn attempt(&mut self, limit: f64, patience: impl Fn(u64) -> u64) -> Attempt {
        let work = self.rows.set_limit(limit);
        self.spend(work);
        loop {
            let has_hope = self.weighting.recount(&self.rows);
            let mut steps_left = if has_hope { patience(self.rows.len() as u64) } else { 0 };
            while !self.weighting.is_cover() {
                if steps_left == 0 {
                    self.weighting.level();
                    return Attempt::Stuck;
                }
                if steps_left % STEPS_PER_LOOK == 0 && self.is_spent() {
                    return Attempt::Spent;
                }
                let work = self.weighting.step(&self.rows);
                self.spend(work);
                steps_left -= 1;
            }
            self.look();
            let unserved = self.unserved(limit);
            if unserved.is_empty() {
                return Attempt::Met;
            }
            for some in unserved.chunks(BATCH) {
                if self.is_spent() || self.rows.entries() > self.problem.memory() / ENTRY_BYTES {
                    return Attempt::Spent;
                }
                some.iter().for_each(|&client| self.is_row[client] = true);
                let work = self.rows.add(some, self.horizon.max(limit));
                self.spend(work);
            }
        }
    }

    /// Finds out about `limit` with about that much `work`, in place of its own. Returns the work
    /// done too.
    pub fn examine(&mut self, limit: f64, work: u64) -> (Finding, u64) {
        let mut for_branching = work / 2;
        self.work_left = work / 2;
        let finding = loop {
            let attempt = self.attempt(limit, |rows| STEPS_PER_ROW * rows);
            if attempt == Attempt::Met {
                break Finding::Met;
            }
            match decide(&self.rows, self.picks(), &mut for_branching, self.stop) {
                Decision::Impossible => break Finding::Refuted(self.rows.next_distance()),
                // Branch and bound knows no limits on sites, so only its refutations hold under those.
                Decision::Cover(cover)
                    if !self.problem.rules().has_limits()
                        && attempt == Attempt::Stuck
                        && for_branching > 0 =>
                {
                    self.adopt(cover)
                }
                _ => break Finding::Open,
            }
        };
        (finding, work - for_branching - self.work_left)
    }

    fn spend(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    fn is_spent(&self) -> bool {
        self.work_left == 0 || (self.stop)()
    }

    fn centers(&self) -> Vec<Vertex> {
        let free = self.weighting.centers.iter().map(|&site| self.rows.vertex(site));
        self.problem.fixed().iter().copied().chain(free).collect()
    }

    /// Serves all clients from the present centers, and keeps those if they are the best.
    fn look(&mut self) {
        let centers = self.centers();
        let moved = centers.iter().filter(|&&site| self.assignment.owners()[site] != site).count();
        let share = (CELLS_PER_MOVE * moved).min(centers.len()) as f64 / centers.len() as f64;
        let searched = (share * self.problem.metric().search_work() as f64) as u64;
        self.spend(searched + 2 * self.is_row.len() as u64);
        self.assignment.change_to(&centers);
        let distances = self.assignment.distances();
        let radius = self.clients.iter().map(|&client| distances[client]).fold(0.0, f64::max);
        if radius < self.radius {
            (self.best, self.radius) = (centers, radius);
            self.horizon = self.horizon.min(radius.next_up());
        }
    }

    /// The farthest client of each center, among those that are not below `limit` and have no row.
    fn unserved(&self, limit: f64) -> Vec<Vertex> {
        let (distances, mut farthest) = (self.assignment.distances(), BTreeMap::new());
        for &client in &self.clients {
            if distances[client] >= limit && !self.is_row[client] {
                let other = farthest.entry(self.assignment.owners()[client]).or_insert(client);
                if distances[client] > distances[*other] {
                    *other = client;
                }
            }
        }
        farthest.into_values().collect()
    }
}
