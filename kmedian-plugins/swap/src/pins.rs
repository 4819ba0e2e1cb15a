//! Where routes are missing, a center that alone reaches some clients stays where it is.
//!
//! Those clients would fill a table with penalties, and leave no room or precision for the rest.

use std::collections::HashSet;

use kmedian_sdk::unstable::problem::assignment::Assignment;
use kmedian_sdk::{Problem, Vertex};

/// What stays the same in a search on some sets that reach the same clients.
pub struct Pins {
    /// How many of the sets that it was made for it serves.
    pub set_count: usize,
    /// The fixed sites and the pinned centers, ascending.
    staying: Vec<Vertex>,
    /// The demand that the sets reach.
    demand: Vec<f64>,
}

impl Pins {
    /// Whether `original`, which `costs` stands for, has missing routes and few such centers that
    /// could gain by a move. In a cost table with gaps, most centers are such and should move.
    pub fn suit(original: Problem, costs: Problem, is_deep: bool) -> bool {
        let metric = original.metric();
        !metric.shape().is_connected && !costs.is_curved() && (is_deep || metric.is_graph())
    }

    /// Pins for the first of `sets`, and for those after it that reach as much.
    pub fn new(problem: Problem, sets: &[Vec<Vertex>]) -> Self {
        let (assignment, ceiling) =
            (Assignment::new(problem, &sets[0]), problem.metric().ceiling());
        let reached = |distances: &[f64]| -> Vec<f64> {
            let amount =
                |client| if distances[client] < ceiling { problem.demand(client) } else { 0.0 };
            problem.graph().vertices().map(amount).collect()
        };
        let (demand, second) = (reached(assignment.distances()), assignment.second_distances());
        let alike = sets[1..].iter().take_while(|set| reached(&problem.distances(set)) == demand);
        let sets = &sets[..1 + alike.count()];

        let is_alone = |&client: &Vertex| demand[client] > 0.0 && second[client] >= ceiling;
        let alone = problem.graph().vertices().filter(is_alone);
        let mut pinned: HashSet<Vertex> = alone.map(|client| assignment.owners()[client]).collect();
        for set in &sets[1..] {
            pinned = set.iter().copied().filter(|center| pinned.contains(center)).collect();
        }
        pinned.extend(problem.fixed());
        let mut staying: Vec<Vertex> = pinned.into_iter().collect();
        staying.sort_unstable();
        Self { set_count: sets.len(), staying, demand }
    }

    /// Lets `search` move the other centers of `sets`.
    pub fn refine(
        &self,
        problem: Problem,
        sets: &mut [Vec<Vertex>],
        search: impl FnOnce(Problem, &mut [Vec<Vertex>]),
    ) {
        let first = sets.partition_point(|set| set.len() == self.staying.len());
        if first == sets.len() || self.demand.iter().all(|&amount| amount == 0.0) {
            return;
        }
        for set in &mut sets[first..] {
            set.retain(|center| self.staying.binary_search(center).is_err());
            set.splice(..0, self.staying.iter().copied());
        }
        search(
            problem.with_demand(Some(&self.demand)).with_fixed(&self.staying),
            &mut sets[first..],
        );
    }
}
