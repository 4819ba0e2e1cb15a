//! Among assignments that are equally good, the one that moves least demand from its usual center.
//!
//! Each such move is charged so little that all of them together cost less than any real difference. The
//! usual search then improves the assignment on that table.

use super::{Allocation, Allocator};
use crate::graph::Vertex;
use crate::problem::is_below;
use crate::transport::{self, Piece};

/// Where costs have no usable step, all moves together cost this share of the assignment.
const LEAST_SHARE: f64 = 1e-7;

impl Allocator<'_> {
    /// An assignment to the ascending `centers` that is as good as `known` and moves less, if it finds one.
    pub fn least_moving(
        &self,
        centers: &[Vertex],
        known: &Allocation,
        usual: &dyn Fn(Vertex) -> Option<Vertex>,
    ) -> Option<Allocation> {
        if centers.len() > self.room() {
            return None;
        }
        let (mut table, mut served) = (self.table(centers), vec![Vec::new(); centers.len()]);
        for share in &known.shares {
            let (client, slot) = (
                self.clients.binary_search(&share.client).ok()?,
                centers.binary_search(&share.center).ok()?,
            );
            served[slot].push(Piece { client, amount: (share.share * self.usage[client]).round() });
        }
        let all =
            (self.step / 2.0).max(LEAST_SHARE * known.worth.farness).max(f64::MIN_POSITIVE.sqrt());
        let each = all / self.demand.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for ((row, &client), demand) in
            table.costs.chunks_mut(centers.len()).zip(&self.clients).zip(&self.demand)
        {
            row.iter_mut()
                .zip(centers)
                .filter(|(_, center)| usual(client) != Some(**center))
                .for_each(|(cost, _)| *cost += each * demand);
        }
        table.step = 0.0;
        let found = self.allocation(
            centers,
            &transport::thorough(&table, Some(table.plan(served)), &|| false).plan?,
        );
        let moved = |own: &Allocation| -> f64 {
            let moved = own.shares.iter().filter(|share| usual(share.client) != Some(share.center));
            moved.map(|share| share.share * self.problem.demand(share.client)).sum()
        };
        let is_as_good = !known.worth.beats(&found.worth) && !found.worth.beats(&known.worth);
        (is_as_good && is_below(moved(&found), moved(known))).then_some(found)
    }
}
