//! A second table for the largest sets of a tier, whose sites come from column generation.
//!
//! Scouting finds the sites that would gain most beside a set. A better set can need others, and several swaps
//! at once. The linear relaxation shows both. It costs about as much as the first table and its search.

use kmedian_core::lagrangian::generation::{ColumnGeneration, Purpose};
use kmedian_core::lagrangian::program::Layout;
use kmedian_core::lagrangian::program::pdhg::{self, Round};
use kmedian_core::problem::Rules;
use kmedian_core::strategy::Strategy;
use kmedian_core::{Problem, Vertex};

use crate::budget::Budget;

/// The steps of the solve. The openings are clear long before the bound is tight.
const STEPS: usize = 50;

/// A table that has the centers of `sets`, and the rounding of its relaxation for the last of them.
pub fn relaxed(
    problem: Problem,
    strategy: Strategy,
    sets: &[Vec<Vertex>],
    budget: &mut Budget,
) -> Option<(Layout, Vec<u32>)> {
    let (last, stop) = (sets.last()?, budget.stop);
    let mut generation =
        ColumnGeneration::new(problem, strategy, last, last.len(), Purpose::Search);
    generation.sample(&mut budget.rng, stop);
    let layout = generation.extend(
        &sets.concat(),
        last.len() - problem.fixed().len(),
        &mut budget.rng,
        stop,
    )?;
    let rules = Some(Rules::among(problem, last.len(), layout.table().sites()))
        .filter(Rules::is_feasible)?;
    let is_done = |round: Round| round.steps >= STEPS || stop();
    let solution =
        pdhg::solve(layout.program(), &rules, &generation.master.start(&layout), &is_done);
    Some((layout, rules.rounded(&solution.iterate.openings)?))
}
