//! Whether some number of centers can cover a given demand.

use super::certificate::Certificate;
use crate::cover::{CoverSearch, Finding, demand_below};
use crate::graph::Vertex;
use crate::lagrangian::{Aim, Incumbent, Solver, Task};
use crate::problem::{Costing, Objective, Problem, is_below};
use crate::strategy::Strategy;
use crate::strategy::budgets::SET_COVER;
use crate::support;

/// A search over k asks about this many questions, which share the work of one bound.
const QUESTIONS: u64 = 4;

/// The answer of [`enough`].
#[derive(Clone, Debug)]
pub enum Enough {
    /// This set does.
    Yes(Vec<Vertex>),
    /// It is proved that none does.
    No,
    /// Neither was found.
    Unknown,
}

/// Whether a set as large as `start` has a demand of `need` within `radius`.
pub fn enough(problem: Problem, radius: f64, need: f64, start: &[Vertex], task: Task) -> Enough {
    let problem = problem.with_objective(Objective::Coverage { radius });
    let checked = |set: Vec<Vertex>| match problem.worth(&set).value >= need {
        true => Enough::Yes(set),
        false => Enough::Unknown,
    };
    let limit = Objective::beyond(radius);
    let demand = demand_below(problem, &problem.all_sites(), limit);
    let coverable = problem.with_demand(Some(&demand));
    let least = demand.iter().copied().filter(|&amount| amount > 0.0).fold(f64::INFINITY, f64::min);
    if need > 0.0 && is_below(coverable.total_demand() - least, need) {
        // No client can be spared, so this is set cover.
        let stop = (task.timer)(1.0);
        let mut search = CoverSearch::new(coverable, start, None, support::rng(0, 0), &*stop);
        search.horizon = limit;
        let work = if task.is_exact() { u64::MAX } else { SET_COVER.on(problem) / QUESTIONS };
        return match search.examine(limit, work).0 {
            Finding::Met => checked(search.best),
            Finding::Refuted(_) => Enough::No,
            Finding::Open => Enough::Unknown,
        };
    }
    let costing = Costing::of(problem);
    let mut certificates = [Certificate::new(problem, start.to_vec(), problem.worth(start))];
    for task in task.passes() {
        if certificates[0].worth.value < need {
            task.settle(problem, costing.problem(start.len()), &mut certificates);
        }
        if is_below(certificates[0].bound, need) {
            return Enough::No;
        }
    }
    checked(std::mem::take(&mut certificates[0].set))
}

/// A size below which no set has a demand of `need` within `radius`. The multipliers that are found
/// for the size of `near` bound every other size too. The task's gap counts only where they are slow
/// to find.
pub fn least_size(problem: Problem, radius: f64, need: f64, near: &[Vertex], task: Task) -> usize {
    let costing = Costing::covering(problem, radius);
    let (costs, fixed) = (costing.problem(near.len()), problem.fixed().len());
    let mut incumbents = [Incumbent::new(near.to_vec(), costs.farness(near))];
    let is_slow = Strategy::choose(costs, near.len()) == Strategy::Zones;
    let task = if is_slow { task } else { Task { aim: Aim::Fair, ..task } };
    let uncovered =
        Solver::new(costs, task).without_branching().solve_and_bound(&mut incumbents, 0);
    let falls_short = |uncovered: &f64| is_below(problem.total_demand(), need + uncovered);
    fixed + uncovered.iter().rposition(falls_short).map_or(0, |at| at + 1)
}
