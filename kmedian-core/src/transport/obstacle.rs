//! The simple proofs that no set of k centers can serve all clients.

use super::allocation::Allocator;
use crate::graph::Vertex;

/// Why there is no assignment, in the user's amounts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// The clients need more than the largest centers hold together.
    Total {
        /// The sum of the usage.
        usage: f64,
        /// That of the fixed sites' capacities and the largest others.
        capacity: f64,
    },
    /// A client needs more than any site that reaches it holds, or than all of them if it may be split.
    Client {
        /// The client.
        client: Vertex,
        /// What they hold.
        capacity: f64,
    },
    /// There are more than k clients of which no two fit into one center.
    Large {
        /// Their number.
        clients: usize,
        /// The largest capacity.
        capacity: f64,
    },
}

impl Allocator<'_> {
    /// A client that `sites` cannot serve, however many of them are centers.
    pub fn oversized(&self, sites: &[Vertex]) -> Option<Obstacle> {
        let problem = self.problem();
        let mut sites = sites.to_vec();
        sites.sort_by(|&a, &b| problem.capacity(b).total_cmp(&problem.capacity(a)));
        let (is_connected, &largest) =
            (problem.metric().shape().is_connected || self.penalty().is_some(), sites.first()?);
        let mut is_site = vec![false; problem.graph().vertex_count()];
        sites.iter().for_each(|&site| is_site[site] = true);
        let least = self.capacity(sites[sites.len() - 1]);
        let obstacle = |(&client, &usage): (&Vertex, &f64)| {
            if usage <= least || is_connected && problem.is_split() {
                return None;
            }
            let (mut units, mut capacity) = (0.0, 0.0);
            let mut add = |site: Vertex| {
                let join = if problem.is_split() { |a, b| a + b } else { f64::max };
                units = join(units, self.capacity(site));
                capacity = join(capacity, problem.capacity(site));
                units < usage
            };
            if is_connected {
                add(largest);
            } else {
                problem.metric().sites_near(client, f64::INFINITY, &mut |steps| {
                    steps.iter().filter(|step| is_site[step.vertex]).all(|step| add(step.vertex))
                });
            }
            (units < usage).then_some(Obstacle::Client { client, capacity })
        };
        self.clients().iter().zip(self.usage()).find_map(obstacle)
    }

    /// The fixed sites, then the free ones by falling capacity.
    pub fn largest_sites(&self) -> Vec<Vertex> {
        let (problem, mut sites) = (self.problem(), self.problem().all_sites());
        sites[problem.fixed().len()..]
            .sort_by(|&a, &b| problem.capacity(b).total_cmp(&problem.capacity(a)));
        sites
    }

    /// Why `centers` are too few or too small, wherever they stand.
    pub fn shortage(&self, centers: &[Vertex]) -> Option<Obstacle> {
        let problem = self.problem();
        let units = centers.iter().map(|&center| self.capacity(center));
        let held = centers.iter().map(|&center| problem.capacity(center));
        let usage: f64 = self.clients().iter().map(|&client| problem.usage(client)).sum();
        let capacity: f64 = held.clone().sum();
        // Whole units can fall short where the amounts do not, which these figures would not show.
        if units.clone().sum::<f64>() < self.usage().iter().sum() && capacity < usage {
            return Some(Obstacle::Total { usage, capacity });
        }
        let most = units.fold(0.0, f64::max);
        let clients = self.usage().iter().filter(|&&usage| 2.0 * usage > most).count();
        (clients > centers.len() && !problem.is_split())
            .then(|| Obstacle::Large { clients, capacity: held.fold(0.0, f64::max) })
    }
}
