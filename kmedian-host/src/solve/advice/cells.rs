//! The figures of every swap with one site, from one search.
//!
//! A client goes to the new site or to its own center, or to its second nearest if its own is the
//! one that closes (Whitaker, 1983). So each cell is summed twice, and the sums are combined.

use kmedian_core::problem::assignment::Assignment;
use kmedian_core::{Objective, Problem, Vertex};

use crate::solve::plan::Figures;

/// What some clients add to the figures of a set.
#[derive(Clone, Copy, Default)]
struct Sums {
    reached: f64,
    unreached: f64,
    farness: f64,
    worst: f64,
    covered: f64,
    harmonic: f64,
}

impl Sums {
    /// A client is covered below `end`.
    fn count(&mut self, demand: f64, distance: f64, end: f64) {
        if distance.is_infinite() {
            self.unreached += demand;
            return;
        }
        self.reached += demand;
        self.farness += demand * distance;
        self.worst = self.worst.max(distance);
        self.covered += if distance < end { demand } else { 0.0 };
        self.harmonic += if distance > 0.0 { demand / distance } else { 0.0 };
    }

    fn and(self, other: Self) -> Self {
        Self {
            reached: self.reached + other.reached,
            unreached: self.unreached + other.unreached,
            farness: self.farness + other.farness,
            worst: self.worst.max(other.worst),
            covered: self.covered + other.covered,
            harmonic: self.harmonic + other.harmonic,
        }
    }
}

struct Client {
    vertex: Vertex,
    demand: f64,
    /// Its distances with its own center and without it.
    nearest: f64,
    second: f64,
}

/// The clients of each center, and last those that none reaches.
pub(super) struct Cells<'a> {
    problem: Problem<'a>,
    radius: Option<f64>,
    cells: Vec<Vec<Client>>,
}

impl<'a> Cells<'a> {
    pub fn new(problem: Problem<'a>, radius: Option<f64>, centers: &[Vertex]) -> Self {
        let mut assignment = Assignment::new(problem, centers);
        let places: std::collections::HashMap<_, _> = centers.iter().zip(0..).collect();
        let mut cells: Vec<Vec<Client>> = (0..=centers.len()).map(|_| Vec::new()).collect();
        for vertex in problem.clients() {
            let place = places.get(&assignment.owners()[vertex]).map_or(centers.len(), |&at| at);
            let (demand, nearest) = (problem.demand(vertex), assignment.distances()[vertex]);
            cells[place].push(Client { vertex, demand, nearest, second: f64::INFINITY });
        }
        for (&center, cell) in centers.iter().zip(&mut cells).filter(|_| centers.len() > 1) {
            assignment.remove(&[center]);
            cell.iter_mut().for_each(|own| own.second = assignment.distances()[own.vertex]);
            assignment.add(center);
        }
        Self { problem, radius, cells }
    }

    /// The figures with any `site` open and each center closed in turn, and last with none closed.
    pub fn opening(&self, site: Option<Vertex>) -> Vec<Figures> {
        let distances = site.map(|site| self.problem.distances(&[site]));
        let end = self.radius.map_or(0.0, Objective::beyond);
        let sums = |cell: &Vec<Client>| {
            let [mut open, mut closed] = [Sums::default(); 2];
            for client in cell {
                let new = distances.as_ref().map_or(f64::INFINITY, |all| all[client.vertex]);
                open.count(client.demand, client.nearest.min(new), end);
                closed.count(client.demand, client.second.min(new), end);
            }
            [open, closed]
        };
        let sums: Vec<[Sums; 2]> = self.cells.iter().map(sums).collect();
        let mut after = vec![Sums::default(); sums.len() + 1];
        (0..sums.len()).rev().for_each(|at| after[at] = after[at + 1].and(sums[at][0]));
        let mut before = Sums::default();
        let figures = |(&[open, closed], &after): (&[Sums; 2], &Sums)| {
            let all = before.and(closed).and(after);
            before = before.and(open);
            self.figures(all)
        };
        sums.iter().zip(&after[1..]).map(figures).collect()
    }

    fn figures(&self, all: Sums) -> Figures {
        Figures {
            opening_cost: None,
            value: match self.problem.objective() {
                Objective::Center => all.worst,
                Objective::Coverage { .. } => all.covered,
                Objective::Harmonic => all.harmonic,
                _ => all.farness,
            },
            farness: all.farness,
            unreached_demand: all.unreached,
            mean_distance: if all.reached > 0.0 { all.farness / all.reached } else { 0.0 },
            worst_distance: all.worst,
            covered_demand: self.radius.map(|_| all.covered),
        }
    }
}
