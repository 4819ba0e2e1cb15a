//! The nearest-neighbour bound, which decides problems where most vertices are centers.
//!
//! A client that is no center pays at least the distance to its nearest neighbour. So no set is below
//! the sum of those costs less the k largest. O(|V|) and one search.

use crate::graph::Vertex;
use crate::problem::{Problem, is_below};

/// Whether the farness of `set` meets the bound, so that the set is optimal.
pub fn meets_bound(problem: Problem, set: &[Vertex]) -> bool {
    let distances = problem.neighbor_distances();
    let cost = |site: Vertex| problem.demand(site) * distances[site];
    let mut savings: Vec<f64> = problem.free_sites().map(cost).collect();
    let picks = (set.len() - problem.fixed().len()).min(savings.len());
    if picks > 0 {
        savings.select_nth_unstable_by(picks - 1, |a, b| b.total_cmp(a));
    }
    let others = problem.clients().into_iter().filter(|&client| !problem.is_free(client));
    let bound: f64 = others.map(cost).chain(savings[picks..].iter().copied()).sum();
    !is_below(bound, problem.farness(set))
}

/// A ranking of all sites whose first `k`, and so every longer prefix, meet the bound, if it finds one.
/// It leaves the cheapest sites for last, each of which keeps its nearest neighbour among the first.
pub fn ranking(problem: Problem, k: usize) -> Option<Vec<Vertex>> {
    let distances = problem.neighbor_distances();
    let cost = |site: Vertex| problem.demand(site) * distances[site];
    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    sites.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    let wanted = (problem.fixed().len() + sites.len()).saturating_sub(k);
    let (mut last, mut is_last) = (Vec::new(), vec![false; distances.len()]);
    let mut is_needed = is_last.clone();
    for &site in &sites {
        if last.len() == wanted || cost(site) > cost(sites[wanted - 1]) {
            break;
        } else if is_needed[site] {
            continue;
        }
        let mut neighbor = None;
        problem.metric().sites_near(site, distances[site].next_up(), &mut |steps| {
            let mut near = steps.iter().map(|step| step.vertex);
            neighbor = neighbor.or(near.find(|&other| other != site && !is_last[other]));
            neighbor.is_none()
        });
        if neighbor.is_some() || cost(site) == 0.0 {
            neighbor.into_iter().for_each(|neighbor| is_needed[neighbor] = true);
            is_last[site] = true;
            last.push(site);
        }
    }
    sites.retain(|&site| !is_last[site]);
    last.reverse();
    let ranking = [problem.fixed(), &sites, &last].concat();
    (last.len() == wanted && meets_bound(problem, &ranking[..k])).then_some(ranking)
}
