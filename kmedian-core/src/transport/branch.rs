//! The best assignment of whole clients, by depth-first branch and bound on the transport problem.
//!
//! The largest client that the flow splits either goes wholly to the center that has most of it, or
//! not there at all. The flow is repaired after each such step, and never solved again.

use super::flow::{Balance, Flow};
use super::packing::round;
use super::table::Plan;
use crate::support::Stop;

/// The flow is rounded at one node in this many. Rounding costs about as much as that many nodes.
const ROUNDING_INTERVAL: u64 = 8;

/// What a search for an assignment came to.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The best plan that it found.
    pub plan: Option<Plan>,
    /// Whether there is none better. Without a plan, there is then none below the cutoff.
    pub is_complete: bool,
}

/// A client that is held to `site`, or kept from it once `is_second`.
struct Choice {
    client: usize,
    site: usize,
    allowed: Vec<bool>,
    is_second: bool,
}

/// Looks for plans that cost less than `cutoff`, for about `work`. It leaves `flow` restricted.
pub fn branch(flow: &mut Flow, mut cutoff: f64, work: u64, stop: Stop) -> Outcome {
    let (table, end) = (flow.table, flow.work.saturating_add(work));
    let (mut best, mut path): (_, Vec<Choice>) = (None, Vec::new());
    let mut nodes = 0u64;
    loop {
        let balance = flow.balance(table.enough(cutoff), end.saturating_sub(flow.work), stop);
        let split = (balance == Balance::Optimal).then(|| largest_split(flow));
        let found = match split {
            Some(None) => Some(flow.plan()),
            Some(_) if nodes.is_multiple_of(ROUNDING_INTERVAL) => round(flow),
            _ => None,
        };
        if let Some(plan) = found.filter(|plan| plan.cost < table.enough(cutoff)) {
            (cutoff, best) = (plan.cost, Some(plan));
        }
        if let Some(Some((client, site))) = split {
            nodes += 1;
            path.push(Choice { client, site, allowed: flow.allowed(client), is_second: false });
            flow.restrict(client, |other| other == site);
        } else if balance != Balance::Unfinished && !turn(flow, &mut path) {
            return Outcome { plan: best, is_complete: true };
        }
        if balance == Balance::Unfinished || flow.work > end || stop() {
            return Outcome { plan: best, is_complete: false };
        }
    }
}

/// Goes back to the last choice whose second side is still open. False if there is none.
fn turn(flow: &mut Flow, path: &mut Vec<Choice>) -> bool {
    while let Some(Choice { client, site, allowed, is_second }) = path.pop() {
        flow.restrict(client, |other| allowed[other] && (is_second || other != site));
        if !is_second {
            path.push(Choice { client, site, allowed, is_second: true });
            return true;
        }
    }
    false
}

/// The largest client that is split and must not be, and the site with most of it.
fn largest_split(flow: &mut Flow) -> Option<(usize, usize)> {
    let (table, mut best) = (flow.table, None);
    if table.is_split {
        return None;
    }
    // The running cost gathers rounding with every move, so it is summed afresh here.
    flow.cost = 0.0;
    for (site, pieces) in flow.served.iter().enumerate() {
        flow.cost += table.cost_of(pieces, site);
        for piece in pieces {
            let rank = (table.usage[piece.client], piece.amount);
            if rank.1 < rank.0 && best.is_none_or(|(best, _)| rank > best) {
                best = Some((rank, (piece.client, site)));
            }
        }
    }
    flow.work += 3 * table.clients() as u64;
    best.map(|(_, found)| found)
}
