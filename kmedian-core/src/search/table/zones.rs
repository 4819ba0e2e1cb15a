//! Demand point aggregation (Francis, Lowe and Tamir, 2002): small patches of clients that a table treats
//! as one. Finding them takes one search.
//!
//! A zone's saving is the exact sum of its clients'. The table errs only in that a zone cannot be
//! shared between two centers, so the error falls with the square of a zone's width.

use crate::graph::Vertex;
use crate::problem::Problem;
use crate::problem::assignment::Assignment;

/// A partition of the clients.
pub struct Zones {
    /// Each vertex's zone.
    pub of_client: Vec<u32>,
    /// Each zone's demand.
    pub weights: Vec<f64>,
}

impl Zones {
    /// A zone for each of the distinct `seeds`, with the clients that are nearest to it. One search.
    pub fn around(problem: Problem, seeds: &[Vertex]) -> Self {
        let mut numbers = vec![0; problem.graph().vertex_count()];
        seeds.iter().zip(0..).for_each(|(&seed, number)| numbers[seed] = number);
        let of_client: Vec<u32> = Assignment::new(problem.on_ground(), seeds)
            .owners()
            .iter()
            .map(|&seed| numbers[seed])
            .collect();
        let mut weights = vec![0.0; seeds.len()];
        problem
            .graph()
            .vertices()
            .for_each(|client| weights[of_client[client] as usize] += problem.demand(client));
        Self { of_client, weights }
    }
}
