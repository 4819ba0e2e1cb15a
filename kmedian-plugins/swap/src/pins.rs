//! Where routes are missing, a center that alone reaches some clients stays out of the search.
//!
//! Those clients would fill a table with penalties, and leave no room or precision for the rest.
//! Such a center moves only to the median of its cell (Maranzana 1964).

use std::collections::HashSet;

use kmedian_core::problem::assignment::Assignment;
use kmedian_core::search::median::median;
use kmedian_core::strategy::Strategy;
use kmedian_core::support::Stop;
use kmedian_core::{Problem, Vertex};

/// A search frees pinned centers when it brings others near them, and then runs again, this often in all.
const ROUNDS: usize = 3;
/// A cell gets a new median if it has this share of the farness.
const LEAST_SHARE: f64 = 0.002;
/// The costliest cell does, and as many more as this work allows, at so many searches for each.
const RECENTER_WORK: u64 = 1_000_000_000;
const MEDIAN_SEARCHES: u64 = 100;

/// Lets `search` improve the first few of `sets` around their pins, and returns how many those are.
pub fn refine(
    problem: Problem,
    mut sets: &mut [Vec<Vertex>],
    mut search: impl FnMut(Problem, &mut [Vec<Vertex>]),
    stop: Stop,
) -> usize {
    let mut pins = Pins::new(problem, sets);
    for round in 0..ROUNDS {
        sets = &mut sets[..pins.set_count];
        if pins.recenter(problem, sets, stop) {
            pins = Pins::new(problem, sets);
            sets = &mut sets[..pins.set_count];
        }
        pins.refine(problem, sets, &mut search);
        let before = pins.staying;
        if round + 1 == ROUNDS || stop() {
            break;
        }
        pins = Pins::new(problem, sets);
        if before.iter().all(|center| pins.staying.binary_search(center).is_ok()) {
            break;
        }
    }
    sets.len()
}

/// What stays the same in a search on some sets that reach the same clients.
pub struct Pins {
    /// How many of the sets that it was made for it serves.
    set_count: usize,
    /// The fixed sites and the pinned centers, ascending.
    staying: Vec<Vertex>,
    /// The demand that the sets reach.
    demand: Vec<f64>,
}

impl Pins {
    /// Whether `original`, which `costs` stands for, has missing routes and few such centers that
    /// could gain by a move. In a cost table with gaps, most centers are such and should move.
    pub fn are_needed(original: Problem, costs: Problem, strategy: Strategy) -> bool {
        let shape = original.metric().shape();
        let has_few = match strategy {
            Strategy::Complete => false,
            Strategy::Zones => true,
            _ => shape.is_graph,
        };
        !shape.is_connected && !costs.is_curved() && has_few
    }

    /// Pins for the first of `sets`, and for those after it that reach as much.
    fn new(problem: Problem, sets: &[Vec<Vertex>]) -> Self {
        let (assignment, cap) = (Assignment::new(problem, &sets[0]), problem.metric().cap());
        let reached = |distances: &[f64]| -> Vec<f64> {
            let amount =
                |client| if distances[client] < cap { problem.demand(client) } else { 0.0 };
            problem.graph().vertices().map(amount).collect()
        };
        let (demand, second) = (reached(assignment.distances()), assignment.second_distances());
        let alike = sets[1..].iter().take_while(|set| reached(&problem.distances(set)) == demand);
        let sets = &sets[..1 + alike.count()];

        let is_alone = |&client: &Vertex| demand[client] > 0.0 && second[client] >= cap;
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

    /// Moves pinned centers to the medians of their cells in the first of `sets`, and in each other
    /// set that gains by it. Returns whether any has moved.
    fn recenter(&self, problem: Problem, sets: &mut [Vec<Vertex>], stop: Stop) -> bool {
        let (assignment, mut costs) =
            (Assignment::new(problem, &sets[0]), vec![0.0; self.demand.len()]);
        let owners = assignment.owners();
        for client in problem.graph().vertices().filter(|&client| self.demand[client] > 0.0) {
            costs[owners[client]] += self.demand[client] * assignment.distances()[client];
        }
        let least = LEAST_SHARE * costs.iter().sum::<f64>();
        let is_worthwhile = |center: &Vertex| {
            costs[*center] > least && problem.fixed().binary_search(center).is_err()
        };
        let mut centers: Vec<Vertex> = self.staying.iter().copied().filter(is_worthwhile).collect();
        centers.sort_by(|&a, &b| costs[b].total_cmp(&costs[a]));
        centers.truncate(
            1 + (RECENTER_WORK / (MEDIAN_SEARCHES * problem.metric().search_work())) as usize,
        );
        let mut has_moved = false;
        for center in centers.into_iter().take_while(|_| !stop()) {
            let amount = |client| if owners[client] == center { self.demand[client] } else { 0.0 };
            let cell: Vec<f64> = problem.graph().vertices().map(amount).collect();
            let best = median(problem.with_demand(Some(&cell)).with_fixed(&[]), 0, stop);
            for set in sets
                .iter_mut()
                .filter(|set| best.farness < costs[center] && !set.contains(&best.site))
            {
                let moved: Vec<Vertex> =
                    set.iter().map(|&site| if site == center { best.site } else { site }).collect();
                if problem.rules().breach(&moved).is_none()
                    && problem.cost(&moved) < problem.cost(set)
                {
                    (*set, has_moved) = (moved, true);
                }
            }
        }
        has_moved
    }

    /// Lets `search` move the other centers of `sets`.
    fn refine(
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
        sets.iter_mut().for_each(|set| *set = fixed_first(problem, set));
    }
}

/// `set` in the order that searches expect.
pub fn fixed_first(problem: Problem, set: &[Vertex]) -> Vec<Vertex> {
    let free = set.iter().filter(|site| problem.fixed().binary_search(site).is_err());
    problem.fixed().iter().chain(free).copied().collect()
}
