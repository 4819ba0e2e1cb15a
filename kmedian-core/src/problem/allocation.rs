//! The assignment step of the scorer: who serves whom under capacities.

use rayon::prelude::*;

use super::assignment::NOBODY;
use super::{Problem, Worth};
use crate::graph::Vertex;
use crate::support::Stop;
use crate::support::units::{common_step, scale};
use crate::transport::{self, Plan, Table};

/// The most pairs of a client and a center. Scoring one set takes 24 bytes for each.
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
    /// The distance between the two.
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

/// A problem with capacities in the terms of a [`Table`].
pub struct Allocator<'a> {
    problem: Problem<'a>,
    /// The vertices with demand or usage that some site reaches: the rows of each table.
    clients: Vec<Vertex>,
    /// The demand of those that none reaches.
    unreached: f64,
    /// Their usage in whole units, the sum of that, and the units in 1.
    usage: Vec<f64>,
    total: f64,
    units: f64,
    step: f64,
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
            false => problem.metric().step() * problem.amounts().0.map_or(1.0, common_step),
        };
        Self { problem, clients, unreached, total: usage.iter().sum(), usage, units, step }
    }

    /// The problem.
    pub fn problem(&self) -> Problem<'a> {
        self.problem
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
                let (demand, usage) =
                    (self.problem.demand(self.clients[client]), self.usage[client]);
                for (site, column) in (band * BAND..).zip(&columns) {
                    let is_open =
                        column[client].is_finite() && (is_split || usage <= capacity[site]);
                    row[site] = if is_open { demand * column[client] } else { f64::INFINITY };
                }
            }
        }
        Table { usage: self.usage.clone(), capacity, costs, is_split, step: self.step }
    }

    /// Each client's distance from `site`.
    fn column(&self, site: Vertex) -> Vec<f64> {
        let distances = self.problem.distances(&[site]);
        self.clients.iter().map(|&client| distances[client]).collect()
    }

    /// What a plan of `cost` is worth.
    fn worth(&self, cost: f64) -> Worth {
        let mut worth = Worth::of_farness(cost + 0.0);
        worth.unreached = if cost.is_finite() { self.unreached } else { f64::INFINITY };
        worth
    }

    /// The worth of the first k of `ranking` under a quick assignment, for each of the ascending
    /// `ks` that it is long enough for. All its figures are infinite where none is found.
    pub fn prefix_worths(&self, ranking: &[Vertex], ks: &[usize]) -> Vec<Worth> {
        let ks = &ks[..ks.partition_point(|&k| k <= ranking.len())];
        let table = self.table(&ranking[..ks.last().copied().unwrap_or(0)]);
        let worth = |&k: &usize| {
            let plan = match k == table.sites() {
                _ if table.capacity[..k].iter().sum::<f64>() < self.total => None,
                true => transport::quick(&table),
                false => transport::quick(&table.columns(&(0..k).collect::<Vec<_>>())),
            };
            self.worth(plan.map_or(f64::INFINITY, |plan| plan.cost))
        };
        ks.iter().map(worth).collect()
    }

    /// A thorough assignment to `centers`, which is no worse than the quick one. Without one, it
    /// says whether it is proved that there is none.
    pub fn allocate(&self, centers: &[Vertex], stop: Stop) -> Result<Allocation, bool> {
        let table = self.table(centers);
        let outcome = transport::thorough(&table, transport::quick(&table), stop);
        outcome.plan.map(|plan| self.allocation(centers, &plan)).ok_or(outcome.is_complete)
    }

    /// `plan`, whose centers are `centers`, with its distances. One search for each center.
    pub fn allocation(&self, centers: &[Vertex], plan: &Plan) -> Allocation {
        let shares = |(&center, pieces): (&Vertex, &Vec<transport::Piece>)| {
            let distances = self.problem.distances(&[center]);
            let share = |piece: &transport::Piece| {
                let (client, whole) = (self.clients[piece.client], self.usage[piece.client]);
                let (share, usage) = match piece.amount == whole {
                    true => (1.0, self.problem.usage(client)),
                    false => (piece.amount / whole, piece.amount / self.units),
                };
                Share { client, center, share, usage, distance: distances[client] }
            };
            pieces.iter().map(share).collect::<Vec<_>>()
        };
        let mut shares: Vec<Share> =
            centers.par_iter().zip(&plan.served).flat_map(shares).collect();
        shares.sort_unstable_by_key(|share| (share.client, share.center));
        let cost = |share: &Share| share.share * self.problem.demand(share.client) * share.distance;
        Allocation { worth: self.worth(shares.iter().map(cost).sum()), shares }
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
            served[*slot].push(transport::Piece { client: row, amount });
        }
        for (&center, pieces) in centers.iter().zip(&served) {
            if pieces.iter().map(|piece| piece.amount).sum::<f64>() > self.capacity(center) {
                return Err(format!("exceeded the capacity of vertex id {}", center.0));
            }
        }
        let allocation = self.allocation(centers, &Plan { served, cost: 0.0 });
        match allocation.shares.iter().find(|share| share.distance.is_infinite()) {
            Some(share) => Err(format!("assigned vertex id {} without a route", share.client.0)),
            None => Ok(allocation),
        }
    }
}
