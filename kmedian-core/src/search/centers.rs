//! Whitaker's fast interchange (1983) on the metric itself, with no table.
//!
//! With each client's nearest and second-nearest center, one search from a site j prices its swap with
//! every center i:
//!
//! ```text
//! profit(i, j) = gain(j) - loss(i) + extra(i, j),
//! ```
//!
//! where the loss is what the clients of i pay for going to their second center, and the extra is what
//! they save of that by going to j. The search enters only the clients to which j is nearer than their
//! second center. After a change, the first pricing takes one whole search more.

use std::sync::OnceLock;

use foldhash::HashMap;
use rayon::prelude::*;

use crate::graph::Vertex;
use crate::metric::Limits;
use crate::problem::assignment::Assignment;
use crate::problem::{Problem, is_below};

/// Distinct centers, which know what each change to them is worth.
pub struct Centers<'a> {
    problem: Problem<'a>,
    assignment: Assignment<'a>,
    /// Found on the first use after each change.
    fallback: OnceLock<Fallback<'a>>,
}

/// What happens to the clients of a center that closes.
struct Fallback<'a> {
    /// Each client's distance to its second center or, if there is one center, a distance that no site
    /// is beyond.
    limits: Limits<'a>,
    /// The place of each client's center among the centers, or their number if none reaches it.
    places: Vec<u32>,
    /// For each of those places, by how much the farness then rises.
    losses: Vec<f64>,
}

impl<'a> Centers<'a> {
    /// One search.
    pub fn new(problem: Problem<'a>, centers: &[Vertex]) -> Self {
        Self { problem, assignment: Assignment::new(problem, centers), fallback: OnceLock::new() }
    }

    /// The centers, in the order in which they came, and whom they serve.
    pub fn assignment(&self) -> &Assignment<'a> {
        &self.assignment
    }

    /// Whether `vertex` is a center.
    pub fn contains(&self, vertex: Vertex) -> bool {
        self.assignment.owners()[vertex] == vertex
    }

    /// Each client's distance to the nearest of the other centers, if there are two or more.
    pub fn second_distances(&self) -> Option<&[f64]> {
        (self.assignment.centers().len() > 1).then(|| self.fallback().limits.charges())
    }

    /// Adds `opens`, which are no centers, and then removes `closes`.
    pub fn change(&mut self, opens: &[Vertex], closes: &[Vertex]) {
        opens.iter().for_each(|&site| self.assignment.add(site));
        self.assignment.remove(closes);
        self.fallback.take();
    }

    /// By how much the farness falls if each of `sites` alone is added. It is infinite without centers,
    /// and for a site that reaches demand which they do not.
    pub fn gains(&self, sites: &[Vertex]) -> Vec<f64> {
        let (problem, nearest) = (self.problem, self.assignment.distances());
        if self.assignment.centers().is_empty() {
            return vec![f64::INFINITY; sites.len()];
        } else if problem.metric().shape().is_connected {
            let groups: Vec<&[Vertex]> = sites.chunks(1).collect();
            let limits = self.assignment.limits();
            return problem.metric().gains(&groups, limits, problem.amounts(), 0).values;
        }
        let gain = |&site: &Vertex| {
            let mut gain = 0.0;
            problem.metric().clients_near(&[site], Some(self.assignment.limits()), &mut |steps| {
                for step in steps.iter().filter(|step| problem.demand(step.vertex) > 0.0) {
                    gain += problem.demand(step.vertex) * (nearest[step.vertex] - step.distance);
                }
            });
            gain
        };
        sites.par_iter().map(gain).collect()
    }

    /// For each center, by how much the cost falls if `site` takes its place. It is minus infinity for
    /// a fixed site or where the rules forbid it, and for all if `site` is a center. A swap that changes the unreached demand has an
    /// infinite profit or loss.
    pub fn profits(&self, site: Vertex) -> Vec<f64> {
        let centers = self.assignment.centers();
        let mut profits = if centers.is_empty() || self.contains(site) {
            vec![f64::NEG_INFINITY; centers.len()]
        } else if self.problem.metric().shape().is_connected {
            self.profits_by_pruned_search(site)
        } else {
            self.profits_with_missing_routes(site)
        };
        let tally = self.problem.has_rules().then(|| self.problem.tally(centers));
        for (profit, center) in profits.iter_mut().zip(centers) {
            if self.problem.fixed().binary_search(center).is_ok() {
                *profit = f64::NEG_INFINITY;
            } else if let Some(tally) = &tally {
                let [opens, closes] = [site, *center].map(|site| self.problem.terms(site));
                *profit = if tally.allows_swap(opens, closes) {
                    *profit + closes.charge - opens.charge
                } else {
                    f64::NEG_INFINITY
                };
            }
        }
        profits
    }

    /// For each of `sites`, the first center with the highest of its [profits](Centers::profits), and that
    /// profit. There is none if all are minus infinity.
    pub fn best_swaps(&self, sites: &[Vertex]) -> Vec<Option<(Vertex, f64)>> {
        // Finding the fallback is parallel work too, so no thread of the pool may wait for it.
        self.fallback();
        let best = |&site: &Vertex| {
            let swaps = self.assignment.centers().iter().copied().zip(self.profits(site));
            swaps.rev().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|swap| swap.1 > f64::NEG_INFINITY)
        };
        sites.par_iter().map(best).collect()
    }

    /// For each center, the distance of the worst-served client with demand if `site` takes its place.
    /// One whole search.
    pub fn worst_distances(&self, site: Vertex) -> Vec<f64> {
        self.fold_swaps(&self.problem.distances(&[site]), |_, distance| distance, f64::max)
    }

    fn profits_by_pruned_search(&self, site: Vertex) -> Vec<f64> {
        let Fallback { limits, places, losses } = self.fallback();
        let (nearest, second) = (self.assignment.distances(), limits.charges());
        let (mut gain, mut losses) = (0.0, losses.clone());
        self.problem.metric().clients_near(&[site], Some(limits), &mut |steps| {
            for step in steps {
                let (demand, first) = (self.problem.demand(step.vertex), nearest[step.vertex]);
                gain += demand * (first - step.distance).max(0.0);
                losses[places[step.vertex] as usize] -=
                    demand * (second[step.vertex] - step.distance.max(first));
            }
        });
        losses[..losses.len() - 1].iter().map(|loss| gain - loss).collect()
    }

    fn profits_with_missing_routes(&self, site: Vertex) -> Vec<f64> {
        let (own, add) = (self.problem.distances(&[site]), |a, b| a + b);
        let lost = |demand, distance: f64| if distance.is_finite() { 0.0 } else { demand };
        let paid =
            |demand, distance: f64| if distance.is_finite() { demand * distance } else { 0.0 };
        let now = self.problem.worth_at(self.assignment.distances());
        let profit = |(unreached, farness): (f64, f64)| {
            if is_below(unreached, now.unreached) {
                f64::INFINITY
            } else if is_below(now.unreached, unreached) {
                f64::NEG_INFINITY
            } else {
                now.farness - farness
            }
        };
        let unreached = self.fold_swaps(&own, lost, add);
        unreached.into_iter().zip(self.fold_swaps(&own, paid, add)).map(profit).collect()
    }

    /// For each center, the `join` of every client's `term` of its demand and its distance, if a site at
    /// the distances `own` takes the center's place.
    fn fold_swaps(
        &self,
        own: &[f64],
        term: impl Fn(f64, f64) -> f64,
        join: impl Fn(f64, f64) -> f64,
    ) -> Vec<f64> {
        let (count, second) = (self.assignment.centers().len(), self.second_distances());
        // What each center's clients add up to while it stays, and once it has gone.
        let (mut staying, mut gone) = (vec![0.0; count + 1], vec![0.0; count + 1]);
        for client in self.problem.clients() {
            let (place, demand) =
                (self.fallback().places[client] as usize, self.problem.demand(client));
            let first = self.assignment.distances()[client];
            let second = second.map_or(f64::INFINITY, |all| all[client]);
            staying[place] = join(staying[place], term(demand, own[client].min(first)));
            gone[place] = join(gone[place], term(demand, own[client].min(second)));
        }
        let (mut before, mut after) = (0.0, 0.0);
        for (place, back) in (0..=count).zip((0..=count).rev()) {
            gone[place] = join(gone[place], before);
            gone[back] = join(gone[back], after);
            (before, after) = (join(before, staying[place]), join(after, staying[back]));
        }
        gone.truncate(count);
        gone
    }

    fn fallback(&self) -> &Fallback<'a> {
        self.fallback.get_or_init(|| {
            let (problem, centers) = (self.problem, self.assignment.centers());
            let second = match centers {
                [] => problem.metric().farthest(Vertex(0)),
                &[only] => problem.metric().farthest(only),
                _ => self.assignment.second_distances(),
            };
            let numbers: HashMap<Vertex, u32> = centers.iter().copied().zip(0..).collect();
            let place = |owner| numbers.get(owner).copied().unwrap_or(centers.len() as u32);
            let places: Vec<u32> = self.assignment.owners().iter().map(place).collect();
            let mut losses = vec![0.0; centers.len() + 1];
            for client in problem.graph().vertices() {
                losses[places[client] as usize] +=
                    problem.demand(client) * (second[client] - self.assignment.distances()[client]);
            }
            Fallback { limits: problem.metric().limits(second), places, losses }
        })
    }
}
