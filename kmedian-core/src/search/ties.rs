//! Among the sets of one worst distance, one covered demand, or one demand within the longest trip, a set with shorter trips.
//!
//! It is a descent by swaps on the metric. One set of [`Centers`] prices the farness, and another keeps the
//! demand within the radius from falling. A sweep over all sites costs about two searches for each cell's site.

use super::centers::Centers;
use crate::graph::Vertex;
use crate::problem::{Costing, Objective, Problem};
use crate::strategy::Work;
use crate::support::{Cost, Stop};
use rayon::prelude::*;

/// The work for one k: some tenths of a second, and on a large graph a look at the sites beside the centers.
const WORK: Work = Work::new(1e8, 0.0).and_searches(20.0);
/// The best swap of so many sites is made.
const BATCH: usize = 64;
/// A loss below this share of the demand may be rounding.
const ROUNDING: f64 = 1e-12;

/// Lowers the farness of `set` while that leaves its value as good, if the objective has such ties. It is
/// one `among` so many sets, which share the work.
pub fn shorten(problem: Problem, set: &mut Vec<Vertex>, among: usize, stop: Stop) {
    let has_ties = match problem.objective() {
        Objective::Median => problem.metric().uncut().is_some(),
        objective => objective != Objective::Harmonic,
    };
    if !has_ties {
        return;
    }
    let mut worth = problem.worth(set);
    let radius = match problem.objective() {
        Objective::Center => worth.value,
        Objective::Coverage { radius } => radius,
        _ => f64::INFINITY,
    };
    if worth.farness == 0.0 {
        return;
    }
    let median = problem.with_objective(Objective::Median);
    let costings = [
        Costing::clipped(median, worth.farness + problem.charges(set)),
        Costing::covering(problem, radius),
    ];
    let [mut trips, mut covers] =
        costings.each_ref().map(|costing| Centers::new(costing.problem(0), set));
    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    sites.sort_by_key(|&site| Cost::new(trips.assignment().distances()[site]));

    // A site's search enters about two cells, and a swap takes some whole searches.
    let search = problem.metric().search_work();
    let (each, mut left) = (
        2 * search / set.len() as u64 + set.len() as u64,
        WORK.on(problem) / among.isqrt().max(1) as u64,
    );
    let mut fruitless = 0;
    for batch in sites.chunks(BATCH).cycle() {
        if fruitless >= sites.len() || left == 0 || stop() {
            break;
        }
        let swaps = batch
            .iter()
            .zip(trips.best_swaps(batch))
            .filter(|(_, swap)| swap.is_some_and(|swap| swap.1 > 0.0));
        let helpful: Vec<Vertex> = swaps.map(|(&site, _)| site).collect();
        (fruitless, left) = (
            fruitless + batch.len(),
            left.saturating_sub(each * (batch.len() + 2 * helpful.len()) as u64),
        );
        // Finding the fallback is parallel work too, so no thread of the pool may wait for it.
        covers.best_swaps(&[]);
        let best = |&site: &Vertex| {
            let swaps = set.iter().zip(trips.profits(site)).zip(covers.profits(site));
            let harmless = swaps.filter(|&((_, profit), covered)| {
                profit > 0.0 && covered >= -ROUNDING * problem.total_demand()
            });
            harmless.map(|((&closes, profit), _)| (Cost::new(profit), site, closes)).max()
        };
        let Some((_, opens, closes)) = helpful.par_iter().filter_map(best).max() else { continue };
        let moved: Vec<Vertex> =
            set.iter().copied().filter(|&center| center != closes).chain([opens]).collect();
        let found = problem.worth(&moved);
        left = left.saturating_sub(4 * search);
        if found.beats(&worth) {
            [&mut trips, &mut covers]
                .into_iter()
                .for_each(|centers| centers.change(&[opens], &[closes]));
            (*set, worth, fruitless) = (moved, found, 0);
        }
    }
}
