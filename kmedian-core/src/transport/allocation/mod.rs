//! The assignment step of the scorer: who serves whom under capacities.

mod moving;
mod parts;

pub use parts::Part;

use rayon::prelude::*;

use crate::graph::Vertex;
use crate::metric::{Capped, Metric};
use crate::problem::assignment::NOBODY;
use crate::problem::{Granularity, Problem, Worth, safe_penalty};
use crate::support::units::{common_step, scale};
use crate::support::{Deadline, Stop};
use crate::transport::{self, Outcome, Piece, Plan, Table};

/// The bytes that an assignment on one table takes for each pair of a client and a center.
const PAIR_BYTES: usize = 24;
/// An assignment of no more work than this, some hundredths of a second, is never hurried.
const UNHURRIED_WORK: u64 = 10_000_000;
/// The work of an assignment for each pair, beside the searches.
const PAIR_WORK: u64 = 30;
/// The distances of an assignment are looked for within a slack around the nearest center, which
/// grows by this factor this often. Whole searches find the rest.
const SLACK_GROWTH: f64 = 3.0;
const SLACKS: i32 = 3;
/// The most pairs of a client and a center, above which an assignment takes minutes.
pub const MAX_PAIRS: usize = 1 << 26;
/// Amounts without a common step are cut to this many bits of the total usage.
const UNIT_BITS: i32 = 48;
/// A capacity is met up to this factor, which is all that rounding does to it.
const MARGIN: f64 = 1.0 + 1e-14;

/// The part of a client that one center serves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Share {
    /// The client.
    pub client: Vertex,
    /// The center.
    pub center: Vertex,
    /// The part, above 0 and up to 1.
    pub share: f64,
    /// How much of the center's capacity it takes.
    pub usage: f64,
    /// The distance between the two. It is infinite beyond a longest trip.
    pub distance: f64,
}

/// An assignment within the capacities.
#[derive(Clone, Debug)]
pub struct Allocation {
    /// By client and then by center. Vertices with neither demand nor usage have none.
    pub shares: Vec<Share>,
    /// What the centers are worth with it.
    pub worth: Worth,
}

/// Why a search has no assignment to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unassigned {
    /// It is proved that there is none.
    Impossible,
    /// The work or the time ran out.
    NotFound,
}

/// A problem with capacities in the terms of a [`Table`].
pub struct Allocator<'a> {
    problem: Problem<'a>,
    /// The vertices with demand or usage that some site reaches: the rows of each table.
    clients: Vec<Vertex>,
    /// The demand that each row stands for.
    demand: Vec<f64>,
    /// The demand of the clients that no site reaches.
    unreached: f64,
    /// The rows' usage in whole units, the sum of that, and the units in 1.
    usage: Vec<f64>,
    total: f64,
    units: f64,
    step: f64,
    /// What stands for the distance of a pair without a route. It is infinite, but for a longest trip: a client
    /// may then have its place at a center that is too far, and counts as unreached.
    penalty: f64,
}

impl<'a> Allocator<'a> {
    /// O(|V|), and one search if routes are missing.
    pub fn new(problem: Problem<'a>) -> Self {
        let counts = |&vertex: &Vertex| problem.demand(vertex) > 0.0 || problem.usage(vertex) > 0.0;
        let mut clients: Vec<Vertex> = problem.graph().vertices().filter(counts).collect();
        let mut unreached = 0.0;
        if !problem.metric().shape().is_connected {
            let nearest = problem.distances(&problem.all_sites());
            unreached = problem.worth_at(&nearest).unreached;
            clients.retain(|&client| nearest[client].is_finite());
        }
        let mut amounts: Vec<f64> = clients.iter().map(|&client| problem.usage(client)).collect();
        let total: f64 = amounts.iter().sum();
        if problem.is_split() {
            let held = problem.all_sites().into_iter().map(|site| problem.capacity(site));
            amounts.extend(held.filter(|&capacity| capacity < total));
        }
        let (step, finest) = (common_step(&amounts), scale(total, UNIT_BITS));
        let is_even = step * finest >= 1.0;
        let units = if is_even { step.recip() } else { finest };
        let whole = |&amount: &f64| match amount * units {
            0.0 => 0.0,
            exact if is_even => exact.round(),
            exact => exact.floor().max(1.0),
        };
        let usage: Vec<f64> = amounts[..clients.len()].iter().map(whole).collect();
        let step = match problem.is_split() {
            true => 0.0,
            false => Granularity::of(problem).step(),
        };
        let demand = clients.iter().map(|&client| problem.demand(client)).collect();
        let penalty = match problem.metric().uncut() {
            Some(_) => Capped::new(problem.metric(), safe_penalty(problem)).cap(),
            None => f64::INFINITY,
        };
        Self {
            problem,
            clients,
            demand,
            unreached,
            total: usage.iter().sum(),
            usage,
            units,
            step,
            penalty,
        }
    }

    /// An allocator with a row for each of `pieces`, which chooses among the sites of `problem`.
    pub fn part<'b>(&self, problem: Problem<'b>, pieces: &[Piece]) -> Allocator<'b> {
        let share = |piece: &Piece| match self.usage[piece.client] {
            whole if whole == piece.amount => 1.0,
            whole => piece.amount / whole,
        };
        Allocator {
            problem,
            clients: pieces.iter().map(|piece| self.clients[piece.client]).collect(),
            demand: pieces.iter().map(|piece| share(piece) * self.demand[piece.client]).collect(),
            usage: pieces.iter().map(|piece| piece.amount).collect(),
            unreached: self.unreached,
            total: self.total,
            units: self.units,
            step: self.step,
            penalty: self.penalty,
        }
    }

    /// How many sites a table of all clients has room for.
    pub fn room(&self) -> usize {
        self.problem.memory() / PAIR_BYTES / self.clients.len().max(1)
    }

    /// `work` on each of `all`, for as many at once as there is room for tables of `sites`.
    pub fn side_by_side<T: Sync, R: Send>(
        &self,
        all: &[T],
        sites: usize,
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        let each = |some: &[T]| some.par_iter().with_max_len(1).map(&work).collect::<Vec<_>>();
        all.chunks((self.room() / sites.max(1)).max(1)).flat_map(each).collect()
    }

    /// About the work of a quick assignment to `k` centers.
    pub fn work(&self, k: usize) -> u64 {
        k as u64 * (self.problem.metric().search_work() + PAIR_WORK * self.clients.len() as u64)
    }

    /// `stop`, unless an assignment to `k` centers takes no noticeable time.
    fn hurry<'s>(&self, k: usize, stop: Stop<'s>) -> Stop<'s> {
        if self.work(k) <= UNHURRIED_WORK { &|| false } else { stop }
    }

    /// The problem.
    pub fn problem(&self) -> Problem<'a> {
        self.problem
    }

    /// What a unit of demand costs in a table if its center is beyond the longest trip, if there is one.
    pub fn penalty(&self) -> Option<f64> {
        Some(self.penalty).filter(|penalty| penalty.is_finite())
    }

    /// The cost in its tables, with the charges, of `centers` that are worth `worth`.
    pub fn cost(&self, centers: &[Vertex], worth: &Worth) -> f64 {
        worth.farness + self.problem.charges(centers) + self.penalties(worth)
    }

    /// The part of that which is for the clients beyond the longest trip.
    pub fn penalties(&self, worth: &Worth) -> f64 {
        self.penalty().map_or(0.0, |penalty| penalty * (worth.unreached - self.unreached).max(0.0))
    }

    /// The demand that no site reaches.
    pub fn lost_demand(&self) -> f64 {
        self.unreached
    }

    /// The clients that must be served, ascending.
    pub fn clients(&self) -> &[Vertex] {
        &self.clients
    }

    /// The usage of each, in the tables' units.
    pub(super) fn usage(&self) -> &[f64] {
        &self.usage
    }

    /// What `site` holds, in the tables' units.
    pub(super) fn capacity(&self, site: Vertex) -> f64 {
        (self.problem.capacity(site) * self.units * MARGIN).floor().min(self.total)
    }

    /// The costs at `sites`. One search for each.
    pub fn table(&self, sites: &[Vertex]) -> Table {
        self.fill(sites, &|| false)
    }

    /// The same, unless it is stopped.
    pub fn table_unless(&self, sites: &[Vertex], stop: Stop) -> Option<Table> {
        Some(self.fill(sites, stop)).filter(|_| !stop())
    }

    fn fill(&self, sites: &[Vertex], stop: Stop) -> Table {
        /// So many columns fill a few cache lines of each row.
        const BAND: usize = 32;
        let capacity: Vec<f64> = sites.iter().map(|&site| self.capacity(site)).collect();
        let (mut costs, is_split) =
            (vec![0.0; self.clients.len() * sites.len()], self.problem.is_split());
        for (band, some) in sites.chunks(BAND).enumerate().take_while(|_| !stop()) {
            let columns: Vec<Vec<f64>> = some.par_iter().map(|&site| self.column(site)).collect();
            for (client, row) in costs.chunks_mut(sites.len()).enumerate() {
                let (demand, usage) = (self.demand[client], self.usage[client]);
                for (site, column) in (band * BAND..).zip(&columns) {
                    let is_open =
                        column[client].is_finite() && (is_split || usage <= capacity[site]);
                    row[site] = if is_open { demand * column[client] } else { f64::INFINITY };
                }
            }
        }
        Table {
            usage: self.usage.clone(),
            capacity,
            costs,
            is_split,
            step: self.step,
            has_penalties: self.penalty().is_some(),
        }
    }

    /// Each client's distance from `site`.
    fn column(&self, site: Vertex) -> Vec<f64> {
        let distances = self.problem.distances(&[site]);
        self.clients.iter().map(|&client| distances[client].min(self.penalty)).collect()
    }

    /// What `centers` are worth if their clients travel `farness`, and some more demand is `stranded`.
    fn worth(&self, centers: &[Vertex], farness: f64, stranded: f64) -> Worth {
        let worth =
            Worth { unreached: self.unreached + stranded, ..Worth::of_farness(farness + 0.0) };
        self.problem.charged(worth, centers)
    }

    /// The worth of the first k of `ranking` under a quick assignment, for each of the ascending
    /// `ks` that it is long enough for. All its figures are infinite where none is found in time.
    pub fn prefix_worths(
        &self,
        ranking: &[Vertex],
        ks: &[usize],
        deadline: Deadline,
    ) -> Vec<Worth> {
        let ks = &ks[..ks.partition_point(|&k| k <= ranking.len())];
        let widest = ks.iter().copied().rfind(|&k| k <= self.room()).unwrap_or(0);
        let (hurry, stop) = (self.hurry(widest, deadline.hurry), deadline.stop);
        let table = (!stop()).then(|| self.table_unless(&ranking[..widest], hurry)).flatten();
        let worth = |k: usize| {
            let centers = &ranking[..k];
            if stop()
                || centers.iter().map(|&center| self.capacity(center)).sum::<f64>() < self.total
            {
                return None;
            }
            let plan = match table.as_ref().filter(|_| k <= widest && !hurry()) {
                Some(table) if k == widest => transport::quick(table, hurry),
                Some(table) => transport::quick(&table.columns(&(0..k).collect::<Vec<_>>()), hurry),
                None => None,
            };
            let is_hurried = k > widest || hurry();
            plan.or_else(|| {
                (is_hurried && !stop()).then(|| self.by_parts(centers, 1, deadline)).flatten()
            })
            .map(|plan| match self.penalty() {
                Some(_) => self.allocation(centers, &plan).worth,
                None => self.worth(centers, plan.cost, 0.0),
            })
        };
        ks.iter()
            .map(|&k| worth(k).unwrap_or_else(|| self.worth(&[], f64::INFINITY, f64::INFINITY)))
            .collect()
    }

    /// A thorough assignment to `centers`, which is no worse than the quick one, or a rough one if it
    /// must `hurry`.
    pub fn allocate(&self, centers: &[Vertex], hurry: Stop) -> Result<Allocation, Unassigned> {
        let quick = self.hurry(centers.len(), hurry);
        let table =
            (centers.len() <= self.room()).then(|| self.table_unless(centers, quick)).flatten();
        let outcome =
            table.map(|table| transport::thorough(&table, transport::quick(&table, quick), hurry));
        let plan = match outcome {
            Some(Outcome { plan: None, is_complete: true }) => return Err(Unassigned::Impossible),
            Some(Outcome { plan: Some(plan), .. }) => Some(plan),
            _ => {
                self.by_parts(centers, parts::THOROUGH_SWEEPS, Deadline { hurry, ..Deadline::NONE })
            }
        };
        plan.map(|plan| self.allocation(centers, &plan)).ok_or(Unassigned::NotFound)
    }

    /// `plan`, whose centers are `centers`, with its distances.
    pub fn allocation(&self, centers: &[Vertex], plan: &Plan) -> Allocation {
        let mut shares = Vec::new();
        for ((&center, pieces), distances) in
            centers.iter().zip(&plan.served).zip(self.distances(centers, plan))
        {
            for (piece, distance) in pieces.iter().zip(distances) {
                let (client, whole) = (self.clients[piece.client], self.usage[piece.client]);
                let (share, usage) = match piece.amount == whole {
                    true => (1.0, self.problem.usage(client)),
                    false => (piece.amount / whole, piece.amount / self.units),
                };
                shares.push(Share { client, center, share, usage, distance });
            }
        }
        shares.sort_unstable_by_key(|share| (share.client, share.center));
        let (mut farness, mut stranded) = (0.0, 0.0);
        for Share { client, share, distance, .. } in &shares {
            let demand = share * self.problem.demand(*client);
            if distance.is_finite() { farness += demand * distance } else { stranded += demand }
        }
        Allocation { worth: self.worth(centers, farness, stranded), shares }
    }

    /// The distance of each piece of `plan`. Most clients are not much farther from their center than
    /// from the nearest, so most searches are short.
    fn distances(&self, centers: &[Vertex], plan: &Plan) -> Vec<Vec<f64>> {
        let (metric, nearest) = (self.problem.metric(), self.problem.distances(centers));
        let finite = self
            .clients
            .iter()
            .map(|&client| nearest[client])
            .filter(|distance| distance.is_finite());
        let mean = finite.sum::<f64>() / self.clients.len().max(1) as f64;
        let mut found: Vec<Vec<f64>> =
            plan.served.iter().map(|pieces| vec![f64::INFINITY; pieces.len()]).collect();
        for round in 0..=SLACKS {
            let slack = mean * SLACK_GROWTH.powi(round);
            let ground = metric.uncut().map_or(metric, |uncut| uncut.0);
            let slack = if ground.shape().counts_hops { slack.ceil() } else { slack };
            let limits = (round < SLACKS)
                .then(|| metric.limits(nearest.iter().map(|distance| distance + slack).collect()));
            let all = found.par_iter_mut().zip(centers).zip(&plan.served);
            let open = all.filter(|((own, _), _)| own.contains(&f64::INFINITY));
            open.for_each(|((own, &center), pieces)| {
                let places: foldhash::HashMap<Vertex, usize> =
                    pieces.iter().map(|piece| self.clients[piece.client]).zip(0..).collect();
                metric.clients_near(&[center], limits.as_ref(), &mut |steps| {
                    for step in steps {
                        places.get(&step.vertex).inspect(|&&at| own[at] = step.distance);
                    }
                });
            });
        }
        found
    }

    /// Each vertex's center in `plan`, which splits no client, or [`NOBODY`].
    pub fn owners(&self, centers: &[Vertex], plan: &Plan) -> Vec<Vertex> {
        let mut owners = vec![NOBODY; self.problem.graph().vertex_count()];
        for (&center, pieces) in centers.iter().zip(&plan.served) {
            pieces.iter().for_each(|piece| owners[self.clients[piece.client]] = center);
        }
        owners
    }

    /// Checks and scores `owners`, a center for each vertex. The error says what is wrong with it.
    pub fn adopt(&self, centers: &[Vertex], owners: &[Vertex]) -> Result<Allocation, String> {
        if owners.len() != self.problem.graph().vertex_count() {
            return Err(format!("assigned {} vertices, not each of them", owners.len()));
        }
        let slots: foldhash::HashMap<Vertex, usize> = centers.iter().copied().zip(0..).collect();
        let mut served = vec![Vec::new(); centers.len()];
        for (row, (&client, &amount)) in self.clients.iter().zip(&self.usage).enumerate() {
            let slot = slots.get(&owners[client]);
            let slot =
                slot.ok_or_else(|| format!("assigned vertex id {} to no center", client.0))?;
            served[*slot].push(Piece { client: row, amount });
        }
        for (&center, pieces) in centers.iter().zip(&served) {
            if pieces.iter().map(|piece| piece.amount).sum::<f64>() > self.capacity(center) {
                return Err(format!("exceeded the capacity of vertex id {}", center.0));
            }
        }
        let allocation = self.allocation(centers, &Plan { served, cost: 0.0 });
        match allocation
            .shares
            .iter()
            .find(|share| share.distance.is_infinite() && self.penalty().is_none())
        {
            Some(share) => Err(format!("assigned vertex id {} without a route", share.client.0)),
            None => Ok(allocation),
        }
    }
}
