//! What the services keep for one run of a plugin: its problem, and its sets of centers.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use kmedian_abi::services as abi;
use kmedian_core::problem::assignment::{Assignment, NOBODY};
use kmedian_core::problem::{Costing, Worth, score};
use kmedian_core::search::centers::Centers;
use kmedian_core::transport::allocation::{Allocation, Allocator};
use kmedian_core::{Problem, Vertex};

use super::arguments::{Fault, Outcome};
use crate::plugins::sight::Sight;

/// One table's side of a run: that of the distances, or that of the costs.
pub(in crate::plugins) struct Services<'s, 'a> {
    problem: &'s (dyn Fn() -> Problem<'a> + Sync),
    /// Those on costs, unless these are.
    pub(super) costed: Option<&'s Services<'s, 'a>>,
    shared: &'s Shared<'a>,
    pub(super) table: OnceLock<abi::Services>,
}

#[derive(Default)]
struct Shared<'a> {
    sets: RwLock<HashMap<abi::Centers, Arc<RwLock<Centers<'a>>>>>,
    sets_made: AtomicU64,
    /// What was wrong with the first call that failed.
    fault: OnceLock<String>,
}

/// Lets `work` have the services on the problem in `sight`. They cost nothing until the plugin asks.
pub(in crate::plugins) fn offer<R>(sight: Sight, work: impl FnOnce(&Services) -> R) -> R {
    let metric = OnceLock::new();
    let problem = || sight.problem(&**metric.get_or_init(|| sight.metric()));
    let costing = OnceLock::new();
    let costs = || costing.get_or_init(|| Costing::of(problem())).problem(0);
    let distances = || problem();
    let shared = Shared::default();
    let costed =
        Services { problem: &costs, costed: None, shared: &shared, table: OnceLock::new() };
    work(&Services { problem: &distances, costed: Some(&costed), table: OnceLock::new(), ..costed })
}

impl<'a> Services<'_, 'a> {
    /// Notes the `text` of a call that was refused.
    pub(super) fn refuse(&self, text: String) {
        _ = self.shared.fault.set(text);
    }

    /// Why the method fails, if it has misused a service.
    pub fn fault(&self) -> Option<&str> {
        self.shared.fault.get().map(String::as_str)
    }

    pub(super) fn problem(&self) -> Problem<'a> {
        (self.problem)()
    }

    pub(super) fn keep(&self, centers: Centers<'a>) -> abi::Centers {
        let number = self.shared.sets_made.fetch_add(1, Relaxed) + 1;
        let mut sets = self.shared.sets.write().unwrap_or_else(PoisonError::into_inner);
        sets.insert(number, Arc::new(RwLock::new(centers)));
        number
    }

    pub(super) fn free(&self, set: abi::Centers) -> Outcome {
        let mut sets = self.shared.sets.write().unwrap_or_else(PoisonError::into_inner);
        sets.remove(&set).map(drop).ok_or_else(|| Fault::unknown_set(set))
    }

    fn set(&self, set: abi::Centers) -> Outcome<Arc<RwLock<Centers<'a>>>> {
        let sets = self.shared.sets.read().unwrap_or_else(PoisonError::into_inner);
        sets.get(&set).cloned().ok_or_else(|| Fault::unknown_set(set))
    }

    /// Many threads may ask about one set at once. A change waits for them.
    pub(super) fn ask<T>(
        &self,
        set: abi::Centers,
        ask: impl FnOnce(&Centers) -> Outcome<T>,
    ) -> Outcome<T> {
        ask(&self.set(set)?.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn change(&self, set: abi::Centers, opens: &[Vertex], closes: &[Vertex]) -> Outcome {
        let set = self.set(set)?;
        let mut centers = set.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(site) = opens.iter().find(|&&site| centers.contains(site)) {
            return Err(Fault::new(
                abi::BAD_CENTER,
                format!("vertex {} is a center already", site.0),
            ));
        }
        if let Some(site) =
            closes.iter().find(|&site| !centers.contains(*site) && !opens.contains(site))
        {
            return Err(Fault::new(abi::BAD_CENTER, format!("vertex {} is no center", site.0)));
        }
        centers.change(opens, closes);
        Ok(())
    }

    pub(super) fn worths(&self, sets: &[&[Vertex]]) -> Vec<Worth> {
        let problem = self.problem();
        if problem.capacities().is_none() {
            return score::set_worths(problem, sets);
        }
        let allocator = Allocator::new(problem);
        let worth = |set: &&[Vertex]| allocate(&allocator, set).worth;
        allocator.side_by_side(sets, sets.first().map_or(0, |set| set.len()), worth)
    }

    /// The center of each vertex, and what that is worth.
    pub(super) fn assign(&self, centers: &[Vertex]) -> (Vec<Vertex>, Worth) {
        let problem = self.problem();
        let nearest = Assignment::new(problem, centers);
        let mut owners = nearest.owners().to_vec();
        if problem.capacities().is_none() {
            return (owners, problem.charged(problem.worth_at(nearest.distances()), centers));
        }
        let Allocation { shares, worth } = allocate(&Allocator::new(problem), centers);
        if worth.value.is_infinite() {
            owners.fill(NOBODY);
        }
        for parts in shares.chunk_by(|a, b| a.client == b.client) {
            let greatest = parts.iter().max_by(|a, b| a.share.total_cmp(&b.share));
            owners[parts[0].client] = greatest.unwrap_or(&parts[0]).center;
        }
        (owners, worth)
    }
}

/// The assignment by which the host would score `centers`, or an empty one of infinite cost.
fn allocate(allocator: &Allocator, centers: &[Vertex]) -> Allocation {
    allocator.allocate(centers, &|| false).unwrap_or(Allocation {
        shares: Vec::new(),
        worth: Worth { unreached: f64::INFINITY, ..Worth::of_farness(f64::INFINITY) },
    })
}
