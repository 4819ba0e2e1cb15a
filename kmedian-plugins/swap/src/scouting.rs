//! Finds the sites that deserve a place in a table, from samples of the clients.

use std::cmp::Reverse;
use std::collections::HashMap;

use kmedian_core::problem::Rules;
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::search::gains::GainCounter;
use kmedian_core::strategy::Strategy;
use kmedian_core::support::Cost;
use kmedian_core::{Problem, Vertex};
use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::budget::Budget;

/// At most one part in this many of a list goes to the best sites of the cells.
const LEADER_PARTS: usize = 16;

/// Sites in order of promise, with repeats: those that would gain most if half the centers of
/// the first or the last of `sets` were gone, or beside the last.
pub fn promising(
    problem: Problem,
    sets: &[Vec<Vertex>],
    count: usize,
    strategy: Strategy,
    budget: &mut Budget,
) -> Vec<Vertex> {
    let (fixed, counter) = (problem.fixed(), GainCounter::new(problem));
    let (estimates, work) = strategy.budgets().scouting;
    let sites: Vec<Vertex> = problem.free_sites().collect();
    if sites.len() <= count {
        return sites;
    }
    let mut halves = |set: &[Vertex]| {
        let mut free = set[fixed.len()..].to_vec();
        free.shuffle(&mut budget.rng);
        let (one, other) = free.split_at(free.len() / 2);
        [other, one].map(|half| [fixed, half].concat())
    };
    let ([a, b], last) = (halves(&sets[0]), sets[sets.len() - 1].clone());
    let mut rests = match (sets.len() > 1).then(|| halves(&last)) {
        Some([c, d]) => vec![a, c, last, b, d],
        None => vec![a, b, last],
    };
    rests.retain(|rest| !rest.is_empty());
    rests.truncate(estimates);

    let offsets: Vec<f64> = rests.iter().map(|_| budget.rng.random()).collect();
    let rules = problem.has_rules().then(|| Rules::of(problem, sets[sets.len() - 1].len()));
    let top = |(rest, offset): (Vec<Vertex>, f64)| {
        let assignment = Assignment::new(problem, &rest);
        let mut gains =
            counter.estimate(assignment.distances(), work.on(problem), offset, budget.stop).values;
        if let Some(rules) = &rules {
            let prices = rules.best(&gains).prices;
            sites
                .iter()
                .for_each(|&site| gains[site] = prices.levelled(rules.terms(site.0), gains[site]));
        }
        let mut ranked: Vec<(Reverse<Cost>, Vertex)> =
            sites.iter().map(|&site| (Reverse(Cost::new(gains[site])), site)).collect();
        // The highest gains may all lie side by side, so each cell's best site has a place too.
        let mut leaders: HashMap<Vertex, (Reverse<Cost>, Vertex)> = HashMap::new();
        for &runner in ranked.iter().filter(|runner| runner.0.0.get() > 0.0) {
            let leader = leaders.entry(assignment.owners()[runner.1]).or_insert(runner);
            *leader = runner.min(*leader);
        }
        let mut leaders: Vec<_> = leaders.into_values().collect();
        leaders.sort_unstable();
        leaders.truncate(count / LEADER_PARTS);
        ranked.select_nth_unstable(count);
        ranked[..count].sort_unstable();
        leaders.iter().chain(&ranked).take(count).map(|&(_, site)| site).collect()
    };
    let lists: Vec<Vec<Vertex>> = rests.into_par_iter().zip(offsets).map(top).collect();
    (0..count).flat_map(|at| lists.iter().map(move |list| list[at])).collect()
}
