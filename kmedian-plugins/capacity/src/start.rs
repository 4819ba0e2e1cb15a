//! The first set that has an assignment.

use kmedian_core::transport;

use crate::moves::Layout;
use crate::search::Search;

/// The search for a start runs up to this often, each time with the work of the search proper but
/// at least this much. It ends as soon as all clients are served.
const ATTEMPTS: usize = 3;
const LEAST_WORK: u64 = 20_000_000;

/// `sites` with an assignment, or else a set for which a search finds one. That search lets clients
/// overflow at a high cost.
pub fn find(search: &mut Search, sites: Vec<usize>) -> Option<Layout> {
    let pool = search.pool;
    if let Some(plan) = transport::quick(&pool.table.columns(&sites), search.stop) {
        return Some(Layout { sites, plan });
    }
    let wider = pool.with_overflow();
    let sites: Vec<usize> = [0].into_iter().chain(sites.iter().map(|site| site + 1)).collect();
    let mut layout =
        Layout { plan: transport::quick(&wider.table.columns(&sites), search.stop)?, sites };
    let (work, rng) = (search.work.max(LEAST_WORK), search.rng.clone());
    let mut search = Search { pool: &wider, work, rng, stop: search.stop };
    for _ in 0..ATTEMPTS {
        layout = search.until_served(layout);
    }
    let served = layout.plan.served.split_off(1);
    let sites = layout.sites[1..].iter().map(|site| site - 1).collect::<Vec<_>>();
    let is_served = layout.plan.served[0].is_empty();
    is_served.then(|| Layout { plan: pool.table.columns(&sites).plan(served), sites })
}
