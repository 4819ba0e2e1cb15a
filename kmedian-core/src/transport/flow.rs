//! The transport problem, by successive shortest paths between the centers (Ahuja, Magnanti and
//! Orlin 1993, section 9.7).
//!
//! Each center has a potential, and each client is always where its cost plus the potential is least. The
//! overflow of a center moves along the cheapest chain of clients to one with room, and the potentials
//! follow. The nodes are the centers and a sink, to which each passes on what it holds.

use super::table::{Piece, Plan, Table, least};
use crate::support::Stop;

/// With this many clients for each center, a sample of one in so many gives the first potentials. With
/// fewer, the sample's noise moves as many clients as its potentials save.
const SAMPLED_FROM: usize = 256;
const SAMPLE_STRIDE: usize = 8;
/// An arc that is at most this share of its potentials long is free, and counts as one hop. Of the free
/// paths, one with the fewest arcs is then taken, as Edmonds and Karp do. Any other can move the
/// same sliver of a client again and again.
const ROUNDING: f64 = 1e-14;
const HOP: f64 = f64::MIN_POSITIVE;
/// The client of an exit that has left. The exit's cost is then only a lower bound.
const GONE: u32 = u32::MAX;

/// How [`Flow::balance`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Balance {
    /// No capacity is exceeded, and no such flow is cheaper.
    Optimal,
    /// No flow within the capacities costs less than the cutoff.
    Beyond,
    /// The work or the time ran out.
    Unfinished,
}

/// The cheapest way to move a unit of usage from one center to another.
#[derive(Clone, Copy)]
struct Exit {
    rate: f64,
    client: u32,
}

const NO_EXIT: Exit = Exit { rate: f64::INFINITY, client: 0 };

/// All clients of a table, shared among all its sites.
pub struct Flow<'a> {
    pub(super) table: &'a Table,
    /// The table's costs for a unit of usage, or infinity where a pair is barred.
    rates: Vec<f64>,
    pub(super) served: Vec<Vec<Piece>>,
    /// A row for each center, and an entry in it for each other.
    exits: Vec<Exit>,
    /// What each center passes on to the sink.
    held: Vec<f64>,
    /// For each node, what comes in less what goes out, and its potential. The sink is last.
    excess: Vec<f64>,
    potentials: Vec<f64>,
    pub(super) cost: f64,
    /// For each node, the distance while it is not settled, and the node before it.
    labels: Vec<f64>,
    parents: Vec<usize>,
    /// The settled nodes with their distances.
    settled: Vec<(usize, f64)>,
    /// About how many numbers it has looked at.
    pub work: u64,
}

impl<'a> Flow<'a> {
    /// Each client at its best site under `potentials`, which may be empty, unless one has no site.
    pub fn new(table: &'a Table, potentials: &[f64]) -> Option<Self> {
        let count = table.sites();
        let mut potentials =
            if potentials.is_empty() { first_potentials(table) } else { potentials.to_vec() };
        potentials.resize(count + 1, 0.0);
        let mut flow = Self {
            table,
            rates: vec![0.0; table.costs.len()],
            served: vec![Vec::with_capacity(2 * table.clients() / count); count],
            exits: vec![NO_EXIT; count * count],
            held: vec![0.0; count],
            excess: vec![0.0; count + 1],
            potentials,
            cost: 0.0,
            labels: Vec::new(),
            parents: vec![0; count + 1],
            settled: Vec::new(),
            work: 0,
        };
        (0..table.clients()).try_for_each(|client| flow.place(client, |_| true))?;
        flow.excess[count] = -table.usage.iter().sum::<f64>();
        for (site, &capacity) in table.capacity.iter().enumerate() {
            let is_potentiald = flow.potentials[site] > 0.0;
            flow.hold(site, if is_potentiald { capacity } else { capacity.min(flow.excess[site]) });
        }
        Some(flow)
    }

    /// What a unit of each center's capacity is worth.
    pub fn potentials(&self) -> Vec<f64> {
        let (sink, centers) =
            (self.potentials[self.held.len()], &self.potentials[..self.held.len()]);
        centers.iter().map(|potential| (potential - sink).max(0.0)).collect()
    }

    /// The flow as it stands.
    pub fn plan(&self) -> Plan {
        self.table.plan(self.served.clone())
    }

    /// Moves clients until the flow is optimal, its bound reaches `cutoff`, or it has done `work`.
    pub fn balance(&mut self, cutoff: f64, work: u64, stop: Stop) -> Balance {
        let (sink, end) = (self.held.len(), self.work.saturating_add(work));
        // Potentials only rise, and would lose their digits over a long search.
        let base = self.potentials[sink];
        self.potentials.iter_mut().for_each(|potential| *potential -= base);
        loop {
            let owed = self.potentials.iter().zip(&self.excess);
            let owed: f64 =
                owed.map(|(potential, excess)| (potential - self.potentials[sink]) * excess).sum();
            if self.cost + owed >= cutoff {
                return Balance::Beyond;
            }
            let Some(source) = self.excess.iter().position(|&excess| excess > 0.0) else {
                return Balance::Optimal;
            };
            if self.work > end || stop() {
                return Balance::Unfinished;
            }
            let Some(target) = self.find_path(source) else { return Balance::Beyond };
            self.augment(source, target);
        }
    }

    /// Whether `client` may go to each site.
    pub(super) fn allowed(&self, client: usize) -> Vec<bool> {
        let count = self.held.len();
        self.rates[client * count..][..count].iter().map(|rate| rate.is_finite()).collect()
    }

    /// From now on `client` may go only to the `allowed` sites, of which there must be one.
    pub(super) fn restrict(&mut self, client: usize, allowed: impl Fn(usize) -> bool) {
        for site in 0..self.held.len() {
            self.take(site, client, f64::INFINITY);
        }
        self.place(client, allowed);
    }

    fn place(&mut self, client: usize, allowed: impl Fn(usize) -> bool) -> Option<()> {
        let (table, count) = (self.table, self.held.len());
        let (usage, rates) = (table.usage[client], &mut self.rates[client * count..][..count]);
        let (per_unit, potentiald) = if usage > 0.0 { (usage.recip(), 1.0) } else { (1.0, 0.0) };
        for (site, (rate, cost)) in rates.iter_mut().zip(table.row(client)).enumerate() {
            *rate = if allowed(site) { cost * per_unit } else { f64::INFINITY };
        }
        let offers = rates
            .iter()
            .zip(&self.potentials)
            .map(|(rate, potential)| rate + potentiald * potential);
        let (site, _) = least(offers)?;
        self.work += 2 * count as u64;
        self.give(site, table.whole(client));
        Some(())
    }

    fn hold(&mut self, site: usize, amount: f64) {
        self.held[site] += amount;
        self.excess[site] -= amount;
        self.excess[self.held.len()] += amount;
    }

    fn give(&mut self, site: usize, piece: Piece) {
        let (count, client) = (self.held.len(), piece.client);
        self.excess[site] += piece.amount;
        self.cost += self.table.share(piece) * self.table.cost(client, site);
        if piece.amount < self.table.usage[client]
            && let Some(own) = self.served[site].iter_mut().find(|own| own.client == client)
        {
            own.amount += piece.amount;
            return;
        }
        self.served[site].push(piece);
        if piece.amount > 0.0 {
            let rates = &self.rates[client * count..][..count];
            for (exit, rate) in self.exits[site * count..][..count].iter_mut().zip(rates) {
                if rate - rates[site] < exit.rate {
                    *exit = Exit { rate: rate - rates[site], client: client as u32 };
                }
            }
        }
        self.work += count as u64;
    }

    /// Takes up to `most` of `client` from `site`.
    fn take(&mut self, site: usize, client: usize, most: f64) {
        let (count, pieces) = (self.held.len(), &mut self.served[site]);
        self.work += pieces.len() as u64 / 2;
        let Some(at) = pieces.iter().rposition(|piece| piece.client == client) else { return };
        let amount = most.min(pieces[at].amount);
        pieces[at].amount -= amount;
        self.excess[site] -= amount;
        self.cost -= self.table.share(Piece { client, amount }) * self.table.cost(client, site);
        if pieces[at].amount == 0.0 {
            pieces.swap_remove(at);
            let exits = self.exits[site * count..][..count].iter_mut();
            exits.filter(|exit| exit.client == client as u32).for_each(|exit| exit.client = GONE);
            self.work += count as u64;
        }
    }

    fn renew_exit(&mut self, from: usize, to: usize) {
        let (count, pieces) = (self.held.len(), &self.served[from]);
        let rate = |piece: &Piece| match &self.rates[piece.client * count..] {
            rates if piece.amount > 0.0 => rates[to] - rates[from],
            _ => f64::INFINITY,
        };
        let exit = |(at, rate): (usize, f64)| Exit { rate, client: pieces[at].client as u32 };
        self.exits[from * count + to] = least(pieces.iter().map(rate)).map_or(NO_EXIT, exit);
        self.work += 2 * pieces.len() as u64;
    }

    /// The length of the arc between two nodes, less what their potentials make up for.
    #[inline]
    fn length(&self, from: usize, to: usize) -> f64 {
        let sink = self.held.len();
        let rate = match () {
            () if from != sink && to != sink => self.exits[from * sink + to].rate,
            () if from == sink && self.held[to] > 0.0 => 0.0,
            () if to == sink && self.held[from] < self.table.capacity[from] => 0.0,
            () => f64::INFINITY,
        };
        let [here, there] = [self.potentials[from], self.potentials[to]];
        let length = rate + there - here;
        if length > ROUNDING * (here.abs() + there.abs()) { length } else { HOP }
    }

    /// Dijkstra's search for the nearest node that is short, after which the path is 0 long.
    fn find_path(&mut self, source: usize) -> Option<usize> {
        let sink = self.held.len();
        self.labels.clear();
        self.labels.resize(sink + 1, f64::INFINITY);
        self.settled.clear();
        let (mut node, mut distance) = (source, 0.0);
        while self.excess[node] >= 0.0 {
            // No comparison with NaN holds, so a settled node is passed over.
            self.labels[node] = f64::NAN;
            self.settled.push((node, distance));
            for to in (0..=sink).filter(|&to| to != node) {
                let through = distance + self.length(node, to);
                if through < self.labels[to] {
                    (self.labels[to], self.parents[to]) = (through, node);
                }
            }
            (node, distance) = self.nearest()?;
        }
        if distance > HOP * self.potentials.len() as f64 {
            self.settled.iter().for_each(|&(node, own)| self.potentials[node] += distance - own);
        }
        Some(node)
    }

    /// The next node to settle. An exit whose client is gone is renewed only when it would be used.
    fn nearest(&mut self) -> Option<(usize, f64)> {
        let sink = self.held.len();
        loop {
            self.work += 3 * sink as u64 + 8;
            let (node, distance) = least(self.labels.iter().copied())?;
            let (node, from) = match self.labels[sink] == distance {
                true => (sink, sink),
                false => (node, self.parents[node]),
            };
            if from == sink || self.exits[from * sink + node].client != GONE {
                return Some((node, distance));
            }
            self.renew_exit(from, node);
            let ways = self.settled.iter().map(|&(from, own)| own + self.length(from, node));
            let (at, distance) = least(ways).unwrap_or((0, f64::INFINITY));
            (self.labels[node], self.parents[node]) = (distance, self.settled[at].0);
        }
    }

    fn augment(&mut self, source: usize, target: usize) {
        let sink = self.held.len();
        let (mut amount, mut to) = (self.excess[source].min(-self.excess[target]), target);
        let mover =
            |flow: &Self, from: usize, to: usize| flow.exits[from * sink + to].client as usize;
        while to != source {
            let from = self.parents[to];
            amount = amount.min(match () {
                () if from == sink => self.held[to],
                () if to == sink => self.table.capacity[from] - self.held[from],
                () => {
                    let client = mover(self, from, to);
                    let piece = self.served[from].iter().rfind(|piece| piece.client == client);
                    piece.map_or(0.0, |piece| piece.amount)
                }
            });
            to = from;
        }
        // From the end, so that no center changes before its own exit is used.
        to = target;
        while to != source {
            let from = self.parents[to];
            match () {
                () if from == sink => self.hold(to, -amount),
                () if to == sink => self.hold(from, amount),
                () => {
                    let client = mover(self, from, to);
                    self.take(from, client, amount);
                    self.give(to, Piece { client, amount });
                }
            }
            to = from;
        }
    }
}

/// The potentials of a sample of the clients, or none if they are few.
fn first_potentials(table: &Table) -> Vec<f64> {
    if table.clients() < SAMPLED_FROM * table.sites() {
        return Vec::new();
    }
    let pieces = (0..table.clients()).step_by(SAMPLE_STRIDE).map(|client| table.whole(client));
    let mut sample = table.part(pieces, &(0..table.sites()).collect::<Vec<_>>());
    let share = sample.usage.iter().sum::<f64>() / table.usage.iter().sum::<f64>().max(1.0);
    sample.capacity.iter_mut().for_each(|capacity| *capacity = (*capacity * share).ceil());
    let Some(mut flow) = Flow::new(&sample, &[]) else { return Vec::new() };
    let is_solved = flow.balance(f64::INFINITY, u64::MAX, &|| false) == Balance::Optimal;
    if is_solved { flow.potentials() } else { Vec::new() }
}
