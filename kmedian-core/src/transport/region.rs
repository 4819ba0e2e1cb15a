//! A few adjacent centers with their clients, as a problem of its own (Taillard and Voss 2002).

use rand::RngExt;

use super::table::{Piece, Plan, Table};
use crate::support::Rng;

/// This many of a center's clients say well enough which centers are near it.
const WITNESSES: usize = 16;
/// The distances between centers are stretched at random by up to this factor, so that regions vary.
const STRETCH: f64 = 1.5;

/// The place of the center `seed` in `plan`, and those of the nearest others: `size` in all.
/// `sites` has each center's column in `table`.
pub fn adjacent(
    table: &Table,
    sites: &[usize],
    plan: &Plan,
    seed: usize,
    size: usize,
    rng: &mut Rng,
) -> Vec<usize> {
    let own = &plan.served[seed];
    let remoteness = |(slot, &site): (usize, &usize)| {
        let witnesses = own.iter().step_by(own.len().div_ceil(WITNESSES).max(1));
        let (mut missing, mut sum) = (0, f64::MIN_POSITIVE);
        for cost in witnesses.map(|piece| table.cost(piece.client, site)) {
            if cost.is_finite() { sum += cost } else { missing += 1 }
        }
        (slot != seed, missing, (sum * rng.random_range(1.0..STRETCH)).to_bits(), slot)
    };
    let mut all: Vec<_> = sites.iter().enumerate().map(remoteness).collect();
    if size < all.len() {
        all.select_nth_unstable(size);
        all.truncate(size);
    }
    all.sort_unstable();
    all.into_iter().map(|(.., slot)| slot).collect()
}

/// What some centers of a plan serve.
pub struct Region {
    /// Those centers' places in the plan.
    pub slots: Vec<usize>,
    /// Its clients, as pieces of the whole table's.
    pieces: Vec<Piece>,
    /// Their costs.
    pub table: Table,
}

impl Region {
    /// The clients of the centers at `slots` of `plan`, with these `columns` of `table` as sites.
    pub fn new(table: &Table, plan: &Plan, slots: &[usize], columns: &[usize]) -> Self {
        let mut pieces: Vec<Piece> =
            slots.iter().flat_map(|&slot| &plan.served[slot]).copied().collect();
        pieces.sort_by_key(|piece| piece.client);
        pieces.dedup_by(|next, kept| {
            let is_same = next.client == kept.client;
            kept.amount += if is_same { next.amount } else { 0.0 };
            is_same
        });
        Self { slots: slots.to_vec(), table: table.part(pieces.iter().copied(), columns), pieces }
    }

    /// What its clients cost in `plan`, whose centers are at `sites` of `table`.
    pub fn cost(&self, table: &Table, sites: &[usize], plan: &Plan) -> f64 {
        self.slots.iter().map(|&slot| table.cost_of(&plan.served[slot], sites[slot])).sum()
    }

    /// Its part of `plan`, which has this `cost`.
    pub fn plan(&self, plan: &Plan, cost: f64) -> Plan {
        let row = |client| self.pieces.partition_point(|own| own.client < client);
        let inner = |piece: &Piece| Piece { client: row(piece.client), ..*piece };
        let served = self.slots.iter().map(|&slot| plan.served[slot].iter().map(inner).collect());
        Plan { served: served.collect(), cost }
    }

    /// Writes the region's `own` plan into the whole `plan`, where its clients had cost `before`.
    pub fn put_back(&self, own: &Plan, before: f64, plan: &mut Plan) {
        for (&slot, served) in self.slots.iter().zip(&own.served) {
            let outer =
                |piece: &Piece| Piece { client: self.pieces[piece.client].client, ..*piece };
            plan.served[slot] = served.iter().map(outer).collect();
        }
        plan.cost += own.cost - before;
    }
}
