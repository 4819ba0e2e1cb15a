//! A set of centers that knows what each change to it is worth.

use std::collections::HashMap;
use std::sync::OnceLock;

use kmedian_core::metric::Limits;
use kmedian_core::problem::assignment::{Assignment, NOBODY};

use crate::{Problem, Vertex};

/// Distinct centers, with each client's nearest and second-nearest. Threads may share it to ask
/// about many sites at once.
///
/// ```
/// # use kmedian_sdk::{About, Answer, Centers, Method, Request, Result, testing::Trial};
/// # struct Descent;
/// # impl Method for Descent {
/// #     const ABOUT: About = About::new("descent", "").refiner();
/// fn solve(request: &Request) -> Result<Answer> {
///     let (problem, k) = (request.problem(), request.max_k());
///     let mut centers = Centers::new(problem, request.best_set(k).ok_or("no start")?);
///     let helps = |centers: &Centers, site| centers.best_swap(site).filter(|swap| swap.profit > 0.0);
///     while let Some(swap) = problem.free_sites().find_map(|site| helps(&centers, site)) {
///         centers.apply(swap);
///     }
///     Ok(Answer::Sets(vec![centers.as_slice().to_vec()]))
/// }
/// # }
/// let path = Trial::new(&[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)]);
/// assert_eq!(path.run::<Descent>(2).unwrap().farness, 4.0);
/// ```
pub struct Centers<'a> {
    problem: Problem<'a>,
    assignment: Assignment<'a>,
    /// Found on the first use after each change.
    fallback: OnceLock<Fallback<'a>>,
}

/// What happens to the clients of a center that closes.
struct Fallback<'a> {
    /// Each client's distance to its second center or, if there is none, one that no site is beyond.
    limits: Limits<'a>,
    /// For each center, by how much the farness then rises.
    losses: HashMap<Vertex, f64>,
}

/// One center for another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Swap {
    /// The site that becomes a center.
    pub opens: Vertex,
    /// The center that goes.
    pub closes: Vertex,
    /// By how much the farness falls. With fractional amounts it carries rounding, so compare it
    /// with a small share of the farness and not with 0.
    pub profit: f64,
}

impl<'a> Centers<'a> {
    /// Serves every client from `centers`, which should include the fixed sites. One search.
    pub fn new(problem: Problem<'a>, centers: &[Vertex]) -> Self {
        Self { problem, assignment: Assignment::new(problem, centers), fallback: OnceLock::new() }
    }

    /// The centers, in the order in which they came.
    pub fn as_slice(&self) -> &[Vertex] {
        self.assignment.centers()
    }

    /// Whether `vertex` is a center. O(1).
    pub fn contains(&self, vertex: Vertex) -> bool {
        self.nearest(vertex) == Some(vertex)
    }

    /// The farness, which is infinite without centers. O(|V|).
    pub fn farness(&self) -> f64 {
        self.assignment.farness()
    }

    /// The center that serves `client`, unless there are no centers. O(1).
    pub fn nearest(&self, client: Vertex) -> Option<Vertex> {
        Some(self.assignment.owners()[client]).filter(|&owner| owner != NOBODY)
    }

    /// The distance from `client` to its center. O(1).
    pub fn distance(&self, client: Vertex) -> f64 {
        self.assignment.distances()[client]
    }

    /// The distance from `client` to the nearest of the other centers, or infinity. One search
    /// after each change, and then O(1).
    pub fn second_distance(&self, client: Vertex) -> f64 {
        if self.as_slice().len() < 2 {
            f64::INFINITY
        } else {
            self.fallback().limits.charges()[client]
        }
    }

    /// By how much the farness falls if `site` is added, which is infinite without centers. The
    /// search enters only the clients that `site` brings closer.
    pub fn gain(&self, site: Vertex) -> f64 {
        if self.as_slice().is_empty() {
            return f64::INFINITY;
        }
        self.problem
            .metric()
            .gains(&[&[site]], self.assignment.limits(), self.problem.amounts(), 0)
            .values[0]
    }

    /// Each swap that opens `site` and closes no fixed site. There is none if `site` is a center.
    /// O(k), and a search of the clients to which `site` is nearer than their second center.
    pub fn swaps(&self, site: Vertex) -> Vec<Swap> {
        if self.as_slice().is_empty() || self.contains(site) {
            return Vec::new();
        }
        let Fallback { limits, losses } = self.fallback();
        let (mut gain, mut losses) = (0.0, losses.clone());
        self.problem.metric().clients_near(&[site], Some(limits), &mut |steps| {
            for step in steps {
                let (demand, first) =
                    (self.problem.demand(step.vertex), self.distance(step.vertex));
                gain += demand * (first - step.distance).max(0.0);
                // If its center closes, the client comes here and does not go to its second.
                *losses.entry(self.assignment.owners()[step.vertex]).or_default() -=
                    demand * (limits.charges()[step.vertex] - step.distance.max(first));
            }
        });
        let movable = self
            .as_slice()
            .iter()
            .filter(|center| self.problem.fixed().binary_search(center).is_err());
        movable
            .map(|&closes| Swap { opens: site, closes, profit: gain - losses[&closes] })
            .collect()
    }

    /// The first of [`Centers::swaps`] with the highest profit.
    pub fn best_swap(&self, site: Vertex) -> Option<Swap> {
        self.swaps(site).into_iter().rev().max_by(|a, b| a.profit.total_cmp(&b.profit))
    }

    /// Makes `site` a center, unless it is one.
    pub fn add(&mut self, site: Vertex) {
        if !self.contains(site) {
            self.assignment.add(site);
            self.fallback.take();
        }
    }

    /// Closes `center`. O(|V|), and a search of its clients.
    pub fn remove(&mut self, center: Vertex) {
        self.assignment.remove(&[center]);
        self.fallback.take();
    }

    /// Makes `swap`.
    pub fn apply(&mut self, swap: Swap) {
        self.add(swap.opens);
        self.remove(swap.closes);
    }

    fn fallback(&self) -> &Fallback<'a> {
        self.fallback.get_or_init(|| {
            let metric = self.problem.metric();
            let second = match self.as_slice() {
                &[only] => metric.farthest(only),
                _ => self.assignment.second_distances(),
            };
            let mut losses = HashMap::new();
            for client in self.problem.graph().vertices() {
                *losses.entry(self.assignment.owners()[client]).or_default() +=
                    self.problem.demand(client) * (second[client] - self.distance(client));
            }
            Fallback { limits: metric.limits(second), losses }
        })
    }
}

#[cfg(test)]
mod tests {
    use kmedian_core::reference::{self, Instance};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Centers;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn gains_and_profits_match_their_definitions(seed: u64, count in 3..25u32, most in 2..6usize) {
            let instance = Instance::constrained(seed, count);
            let (problem, ks) = (instance.problem(), instance.ks(most));
            let mut centers = Centers::new(problem, &instance.random_ranking(seed)[..ks[seed as usize % ks.len()]]);
            for site in problem.free_sites() {
                let (before, with) = (centers.farness(), [centers.as_slice(), &[site]].concat());
                prop_assert_eq!(before - centers.gain(site), reference::farness(problem, &with));
                for swap in centers.swaps(site) {
                    let after: Vec<_> = with.iter().copied().filter(|&center| center != swap.closes).collect();
                    prop_assert_eq!(before - swap.profit, reference::farness(problem, &after));
                }
                if let Some(swap) = centers.best_swap(site) {
                    centers.apply(swap);
                    prop_assert_eq!(centers.farness(), before - swap.profit);
                }
            }
        }
    }
}
