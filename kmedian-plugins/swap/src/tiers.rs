//! Groups the values of k into tiers, and gives each tier the search of its strategy.

use kmedian_core::problem::Costing;
use kmedian_core::problem::dominance::Reduced;
use kmedian_core::search::neighbors;
use kmedian_core::strategy::{self, MAX_MOVING, Strategy};
use kmedian_core::{Objective, Problem, Vertex};
use kmedian_sdk::Request;

use crate::budget::Budget;
use crate::pins::{self, Pins};
use crate::{tier, zones};

/// A table's rounding is a share of the farness that it was made for. A set whose farness is this
/// many times lower, as when it has got rid of one huge cost, needs a table of its own.
pub const SCALE_RATIO: f64 = 4096.0;

/// Values of k within this share of each other are nearly the same problem, and a sweep hands what it
/// finds for one on to the next. So they share the work of one.
const NEAR: f64 = 0.01;

pub struct Tiers<'a> {
    request: &'a Request<'a>,
    original: Problem<'a>,
    reduced: Reduced<'a>,
    pub budget: Budget<'a>,
}

impl<'a> Tiers<'a> {
    /// `costs` stand for the `original` problem.
    pub fn new(
        request: &'a Request<'a>,
        original: Problem<'a>,
        costs: Problem<'a>,
        budget: Budget<'a>,
    ) -> Self {
        Self { request, original, reduced: strategy::reduction(costs, request.max_k()), budget }
    }

    /// [`Tiers::refine`], where a set does not count as done if its farness is far below the scale of
    /// its table.
    pub fn refine_to_scale(&mut self, costing: &Costing, sets: &mut [Vec<Vertex>]) -> usize {
        let problem = costing.problem(0);
        if problem.is_curved() {
            return self.refine(costing, sets);
        }
        let scale = problem.cost(&sets[0]);
        if scale == 0.0 {
            return 1;
        }
        let count = self.refine(costing, sets);
        let is_done = |set: &Vec<Vertex>| problem.cost(set) * SCALE_RATIO >= scale;
        if is_done(&sets[count - 1]) { count } else { sets[..count - 1].partition_point(is_done) }
    }

    /// Improves the tier that begins with the first of `sets`, and returns how many sets that has.
    pub fn refine(&mut self, costing: &Costing, sets: &mut [Vec<Vertex>]) -> usize {
        let Self { request, original, ref reduced, ref mut budget } = *self;
        let first = sets[0].len();
        let picks = |k: usize| k - original.fixed().len();
        let among_reduced = |about: usize, largest: usize| {
            costing.problem(about).with_candidates(reduced.up_to(largest).candidates())
        };
        let problem = among_reduced(first, first);
        let estimates = budget.estimates(problem);
        let strategy = estimates.choose(first);
        let is_complete = match strategy {
            Strategy::Median => estimates.affords_complete_table(),
            strategy => strategy == Strategy::Complete,
        };
        // The median helps the worst distance only by reaching more, and is slow to refine here.
        if original.objective() == Objective::Center && !is_complete && !problem.is_step() {
            return sets.len();
        } else if strategy == Strategy::Median {
            tier::refine_single(problem, &mut sets[0], is_complete, budget.stop);
            return 1;
        } else if picks(first) > MAX_MOVING
            && !problem.rules().is_charged()
            && neighbors::meets_bound(costing.problem(first), &sets[0])
        {
            return 1;
        }
        let most = (strategy.budgets().tier_ratio * picks(first) as f64) as usize;
        let most = if strategy == Strategy::Zones { most } else { most.min(MAX_MOVING) };
        let belongs =
            |set: &Vec<Vertex>| picks(set.len()) <= most && estimates.is_valid(strategy, set.len());
        let count = sets.partition_point(belongs).max(1);
        let problem = among_reduced(sets[(count - 1) / 2].len(), sets[count - 1].len());
        let shape = original.metric().shape();
        budget.is_rugged = is_complete && !shape.is_graph && !shape.is_connected;

        let (stop, propose) = (budget.stop, |set: &[Vertex]| request.propose_set(set));
        let mut search = |problem: Problem, tier: &mut [Vec<Vertex>]| {
            if strategy == Strategy::Zones {
                zones::refine(problem, tier, budget, &propose)
            } else if tier[0].len() - problem.fixed().len() > MAX_MOVING {
                tier::refine_in_parts(problem, &mut tier[0], budget)
            } else {
                let work = (distinct_share(tier) * budget.work as f64) as u64;
                tier::refine(problem, tier, work, budget, &propose)
            }
        };
        if Pins::are_needed(original, problem, strategy) {
            return pins::refine(problem, &mut sets[..count], search, stop);
        }
        search(problem, &mut sets[..count]);
        count
    }
}

/// The share of `sets`, which grow in size, that count as problems of their own.
fn distinct_share(sets: &[Vec<Vertex>]) -> f64 {
    let step = |[a, b]: &[Vec<Vertex>; 2]| (b.len() - a.len()) as f64 / (NEAR * b.len() as f64);
    (1.0 + sets.array_windows().map(|pair| step(pair).min(1.0)).sum::<f64>()) / sets.len() as f64
}
