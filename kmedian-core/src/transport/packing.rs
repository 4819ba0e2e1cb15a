//! From a flow to whole clients: round it, clear the overflow, and improve it by shifts, exchanges
//! and ejection chains.

use super::flow::Flow;
use super::table::{Plan, Table, least};

/// Repair and improvement each stop after this much work, besides this many passes over the table.
/// Only where clients are so many that rounding loses little do they get that far.
const WORK: u64 = 2_000_000;
const PASSES: u64 = 12;
/// A client may push this many others out of a center. Longer chains seldom pay.
const MAX_EJECTED: usize = 3;
/// A move must save more than this share of the client's cost, or rounding could make it circle.
const LEAST_GAIN: f64 = 1e-9;

/// Whole clients, which may exceed the capacities.
struct Packing<'a> {
    table: &'a Table,
    owners: Vec<usize>,
    members: Vec<Vec<usize>>,
    /// Negative where a center overflows.
    room: Vec<f64>,
    /// The least that each client loses by leaving its center.
    detours: Vec<f64>,
    work: u64,
}

/// A plan of whole clients near `flow`, which need not be balanced, if it finds one.
pub fn round(flow: &mut Flow) -> Option<Plan> {
    let table = flow.table;
    let mut largest = vec![(0, -1.0); table.clients()];
    for (site, pieces) in flow.served.iter().enumerate() {
        for piece in pieces {
            if piece.amount > largest[piece.client].1 {
                largest[piece.client] = (site, piece.amount);
            }
        }
    }
    let mut packing = Packing::new(table, largest.into_iter().map(|(site, _)| site).collect());
    packing.spill(&flow.potentials());
    let fits = packing.squeeze() || {
        flow.work += packing.work;
        packing = Packing::new(table, largest_first(table));
        packing.squeeze()
    };
    if fits {
        packing.improve();
    }
    flow.work += packing.work;
    let pieces = |members: &Vec<usize>| members.iter().map(|&client| table.whole(client)).collect();
    fits.then(|| table.plan(packing.members.iter().map(pieces).collect()))
}

/// Each client's center if the largest go first, each to the fullest center in which it fits.
fn largest_first(table: &Table) -> Vec<usize> {
    let mut order: Vec<usize> = (0..table.clients()).collect();
    order.sort_by(|&a, &b| table.usage[b].total_cmp(&table.usage[a]));
    let (mut owners, mut room) = (vec![0; order.len()], table.capacity.clone());
    let most = room.iter().copied().fold(0.0, f64::max);
    for client in order {
        let misfit = |(cost, room): (&f64, &f64)| match room - table.usage[client] {
            _ if cost.is_infinite() => f64::INFINITY,
            left if left < 0.0 => most - left,
            left => left,
        };
        owners[client] =
            least(table.row(client).iter().zip(&room).map(misfit)).map_or(0, |at| at.0);
        room[owners[client]] -= table.usage[client];
    }
    owners
}

impl<'a> Packing<'a> {
    fn new(table: &'a Table, owners: Vec<usize>) -> Self {
        let mut members = vec![Vec::with_capacity(2 * owners.len() / table.sites()); table.sites()];
        let mut room = table.capacity.clone();
        for (client, &site) in owners.iter().enumerate() {
            members[site].push(client);
            room[site] -= table.usage[client];
        }
        Self { table, members, room, detours: Vec::new(), work: 8 * owners.len() as u64, owners }
    }

    fn work_limit(&self) -> u64 {
        self.work + WORK + PASSES * self.table.costs.len() as u64
    }

    fn shift(&mut self, client: usize, to: usize) {
        let from = std::mem::replace(&mut self.owners[client], to);
        if let Some(at) = self.members[from].iter().rposition(|&other| other == client) {
            self.members[from].swap_remove(at);
        }
        self.members[to].push(client);
        self.room[from] += self.table.usage[client];
        self.room[to] -= self.table.usage[client];
    }

    /// The other center where `client` loses least, and that loss, if each adds its `surcharge`.
    #[inline]
    fn way_out(&self, client: usize, surcharge: impl Fn(usize) -> f64) -> Option<(usize, f64)> {
        let (row, own) = (self.table.row(client), self.owners[client]);
        let loss = |(site, cost): (usize, &f64)| match site == own {
            true => f64::INFINITY,
            false => cost - row[own] + surcharge(site),
        };
        least(row.iter().enumerate().map(loss))
    }

    /// Passes each center's overflow on to those with room or with lower `potentials`.
    fn spill(&mut self, potentials: &[f64]) {
        let (table, mut order) = (self.table, (0..potentials.len()).collect::<Vec<_>>());
        order.sort_by(|&a, &b| potentials[b].total_cmp(&potentials[a]));
        let mut is_done = vec![false; order.len()];
        for site in order {
            is_done[site] = true;
            while self.room[site] < 0.0 {
                let over = -self.room[site];
                let eviction = |&client: &usize| {
                    let usage = Some(table.usage[client]).filter(|&usage| usage > 0.0)?;
                    let (to, loss) = self.way_out(client, |to| match self.room[to] {
                        room if room >= usage => 0.0,
                        _ if is_done[to] => f64::INFINITY,
                        room => (usage - room.max(0.0)) * potentials[to],
                    })?;
                    Some((loss / usage.min(over), client, to))
                };
                let mut all: Vec<_> = self.members[site].iter().filter_map(eviction).collect();
                self.work += 2 * (self.members[site].len() * table.sites()) as u64;
                all.sort_by(|a, b| a.0.total_cmp(&b.0));
                // The losses are still about right until half of the overflow is gone.
                for &(_, client, to) in &all {
                    let fits = !is_done[to] || self.room[to] >= table.usage[client];
                    if fits && -2.0 * self.room[site] > over {
                        self.shift(client, to);
                    }
                }
                if all.is_empty() {
                    break;
                }
            }
        }
    }

    /// Makes the shifts and exchanges that lessen the overflow most cheaply. True if none is left.
    fn squeeze(&mut self) -> bool {
        let limit = self.work_limit();
        while self.work < limit {
            let mut has_moved = false;
            for site in 0..self.room.len() {
                if self.room[site] < 0.0 && self.work < limit {
                    has_moved |= self.relieve(site);
                }
            }
            if !has_moved {
                break;
            }
        }
        self.room.iter().all(|&room| room >= 0.0)
    }

    fn relieve(&mut self, site: usize) -> bool {
        let (table, over) = (self.table, -self.room[site]);
        let mut best = (f64::INFINITY, None);
        for (to, &room) in self.room.iter().enumerate().filter(|&(_, &room)| room > 0.0) {
            for &client in &self.members[site] {
                let loss = table.cost(client, to) - table.cost(client, site);
                for other in self.members[to].iter().copied().map(Some).chain([None]) {
                    let moved = table.usage[client] - other.map_or(0.0, |other| table.usage[other]);
                    let relief = moved.min(over) - (moved - room).max(0.0);
                    let back = |other| table.cost(other, site) - table.cost(other, to);
                    if relief > 0.0 && (loss + other.map_or(0.0, back)) / relief < best.0 {
                        best =
                            ((loss + other.map_or(0.0, back)) / relief, Some((client, to, other)));
                    }
                }
            }
            self.work += 2 * (self.members[site].len() * (1 + self.members[to].len())) as u64;
        }
        let Some((client, to, other)) = best.1 else { return false };
        self.shift(client, to);
        other.into_iter().for_each(|other| self.shift(other, site));
        true
    }

    fn detour(&self, client: usize) -> f64 {
        self.way_out(client, |_| 0.0).map_or(f64::INFINITY, |(_, loss)| loss)
    }

    /// Moves clients to cheaper centers while that pays.
    fn improve(&mut self) {
        let (table, limit) = (self.table, self.work_limit());
        self.detours = (0..table.clients()).map(|client| self.detour(client)).collect();
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            self.work += table.costs.len() as u64;
            for client in 0..table.clients() {
                if self.detours[client] < 0.0 && self.work < limit {
                    has_moved |= (0..table.sites()).any(|to| self.push_in(client, to));
                }
            }
        }
    }

    /// Moves `client` to `site`, and others out of its way, if that lowers the cost.
    fn push_in(&mut self, client: usize, site: usize) -> bool {
        let (table, from) = (self.table, self.owners[client]);
        let mut gain = table.cost(client, from) * (1.0 - LEAST_GAIN) - table.cost(client, site);
        if gain <= 0.0 {
            return false;
        }
        self.shift(client, site);
        let (mut moved, mut count) = ([client; MAX_EJECTED + 1], 1);
        while self.room[site] < 0.0 && count <= MAX_EJECTED {
            let (over, mut best) = (-self.room[site], None);
            self.work += self.members[site].len() as u64 + 8;
            for &other in &self.members[site] {
                let usage = table.usage[other];
                if other == client || usage == 0.0 || self.detours[other] >= gain {
                    continue;
                }
                self.work += 2 * table.sites() as u64;
                let barrier = |to: usize| if self.room[to] >= usage { 0.0 } else { f64::INFINITY };
                let Some((to, loss)) = self.way_out(other, barrier) else { continue };
                // One that ends the chain goes before any that does not.
                let rank = (usage < over, loss / usage.min(over));
                if loss < gain && best.is_none_or(|(best, _)| rank < best) {
                    best = Some((rank, (other, to, loss)));
                }
            }
            let Some((_, (other, to, loss))) = best else { break };
            self.shift(other, to);
            (gain, moved[count], count) = (gain - loss, other, count + 1);
        }
        if self.room[site] < 0.0 {
            moved[1..count].iter().for_each(|&other| self.shift(other, site));
            self.shift(client, from);
            return false;
        }
        moved[..count].iter().for_each(|&client| self.detours[client] = self.detour(client));
        true
    }
}
