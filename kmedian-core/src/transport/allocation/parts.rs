//! Assignments where a table of all pairs would take too much memory or time.
//!
//! Each client first goes to the nearest center that has room, which takes a few searches and no
//! table. Groups of near centers then share their own clients anew, each on a table that fits.

use super::Allocator;
use crate::graph::Vertex;
use crate::problem::Costing;
use crate::problem::assignment::{Assignment, NOBODY};
use crate::support::{Cost, Deadline, Stop};
use crate::transport::{self, Piece, Plan};

/// A thorough assignment has this many sweeps, each of which groups the centers another way.
pub(super) const THOROUGH_SWEEPS: usize = 3;

/// Some near centers of a plan, with what they serve.
pub struct Part {
    /// Those centers' places in the plan.
    pub slots: Vec<usize>,
    /// Their clients, by rising row. A client that they share is one piece.
    pub pieces: Vec<Piece>,
}

impl Part {
    /// What its centers serve in `plan`, where the rows are its own pieces.
    pub fn served(&self, plan: &Plan) -> Vec<Vec<Piece>> {
        let row = |client| self.pieces.partition_point(|own| own.client < client);
        let inner = |piece: &Piece| Piece { client: row(piece.client), ..*piece };
        self.slots.iter().map(|&slot| plan.served[slot].iter().map(inner).collect()).collect()
    }

    /// Writes its `own` plan into the whole `plan`, but for the cost.
    pub fn put_back(&self, own: &Plan, plan: &mut Plan) {
        let outer = |piece: &Piece| Piece { client: self.pieces[piece.client].client, ..*piece };
        for (&slot, served) in self.slots.iter().zip(&own.served) {
            plan.served[slot] = served.iter().map(outer).collect();
        }
    }
}

impl Allocator<'_> {
    /// An assignment to `centers` after so many `sweeps`, or fewer if it must hurry.
    pub fn by_parts(&self, centers: &[Vertex], sweeps: usize, deadline: Deadline) -> Option<Plan> {
        let (mut plan, hurry) = (self.nearest_with_room(centers, deadline.stop)?, deadline.hurry);
        for sweep in (0..sweeps).take_while(|_| !hurry()) {
            for part in self.parts(centers, &plan, 1, sweep as f64 / sweeps as f64) {
                let sites: Vec<Vertex> = part.slots.iter().map(|&slot| centers[slot]).collect();
                let Some(table) = self.part(self.problem, &part.pieces).table_unless(&sites, hurry)
                else {
                    return Some(plan);
                };
                let before = table.plan(part.served(&plan)).cost;
                if let Some(own) = transport::quick(&table, hurry).filter(|own| own.cost < before) {
                    part.put_back(&own, &mut plan);
                    plan.cost += own.cost - before;
                }
            }
        }
        Some(plan)
    }

    /// The centers of `plan` in groups, each of which has room for a table of `sites_per_center`
    /// times its centers. `offset`, from 0 to 1, shifts their borders.
    pub fn parts(
        &self,
        centers: &[Vertex],
        plan: &Plan,
        sites_per_center: usize,
        offset: f64,
    ) -> Vec<Part> {
        let mut order: Vec<usize> = (0..centers.len()).collect();
        if let Some(places) = self.problem.metric().places() {
            order.sort_by_key(|&slot| places[centers[slot]]);
        }
        // A part's table shrinks with the square of their number, but their clients are uneven.
        let most_pairs = self.room() * self.clients.len() / sites_per_center;
        let even = (most_pairs * centers.len() / self.clients.len().max(1)).isqrt();
        order.rotate_left((offset * even as f64) as usize % centers.len());
        let mut parts: Vec<Part> = Vec::new();
        for slot in order {
            let own = &plan.served[slot];
            let fits = |part: &&mut Part| {
                (part.slots.len() + 1) * (part.pieces.len() + own.len()) <= most_pairs
            };
            match parts.last_mut().filter(fits) {
                Some(part) => {
                    part.slots.push(slot);
                    part.pieces.extend(own);
                }
                None => parts.push(Part { slots: vec![slot], pieces: own.clone() }),
            }
        }
        for Part { pieces, .. } in &mut parts {
            pieces.sort_by_key(|piece| piece.client);
            pieces.dedup_by(|next, kept| {
                kept.amount += if next.client == kept.client { next.amount } else { 0.0 };
                next.client == kept.client
            });
        }
        parts
    }

    /// In each round, the clients that are left go to the nearest center with room for the largest
    /// of them, for as long as they fit. `None` if some client is left without a center.
    fn nearest_with_room(&self, centers: &[Vertex], stop: Stop) -> Option<Plan> {
        let is_split = self.problem.is_split();
        let mut room: Vec<f64> = centers.iter().map(|&center| self.capacity(center)).collect();
        let slots: foldhash::HashMap<Vertex, usize> = centers.iter().copied().zip(0..).collect();
        // A client that is larger than the spare room of an average center may not fit at the end.
        let spare =
            (room.iter().sum::<f64>() - self.usage.iter().sum::<f64>()) / centers.len() as f64;
        let mut plan = Plan { served: vec![Vec::new(); centers.len()], cost: 0.0 };
        let whole = |(client, &amount): (usize, &f64)| Piece { client, amount };
        let mut left: Vec<Piece> = self.usage.iter().enumerate().map(whole).collect();
        let costing = self.penalty().map(|penalty| Costing::penalizing(self.problem, penalty));
        let mut assignment = Assignment::new(
            costing.as_ref().map_or(self.problem, |costing| costing.problem(0)),
            &[],
        );
        while let Some(largest) = left.iter().map(|piece| piece.amount).reduce(f64::max) {
            let needed = if is_split { largest.min(1.0) } else { largest };
            let open = centers.iter().zip(&room).filter(|(_, room)| **room >= needed);
            assignment.change_to(&open.map(|(&center, _)| center).collect::<Vec<_>>());
            let (owners, distances) = (assignment.owners(), assignment.distances());
            left.sort_by_cached_key(|piece| {
                let urgency = if is_split || piece.amount <= spare { 0.0 } else { piece.amount };
                (
                    std::cmp::Reverse(Cost::new(urgency)),
                    Cost::new(distances[self.clients[piece.client]]),
                )
            });
            let mut has_placed = false;
            left.retain_mut(|piece| {
                let client = self.clients[piece.client];
                if owners[client] == NOBODY {
                    return true;
                }
                let (slot, usage) = (slots[&owners[client]], self.usage[piece.client]);
                let amount = if is_split { piece.amount.min(room[slot]) } else { piece.amount };
                if amount > room[slot] || amount == 0.0 && piece.amount > 0.0 {
                    return true;
                }
                let share = if amount == usage { 1.0 } else { amount / usage };
                plan.served[slot].push(Piece { amount, ..*piece });
                plan.cost += share * self.demand[piece.client] * distances[client];
                (room[slot], piece.amount, has_placed) =
                    (room[slot] - amount, piece.amount - amount, true);
                piece.amount > 0.0
            });
            if !has_placed || !left.is_empty() && stop() {
                return None;
            }
        }
        Some(plan)
    }
}
