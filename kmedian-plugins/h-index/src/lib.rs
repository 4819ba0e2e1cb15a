//! Ranks vertices by H-index: the largest h such that h neighbours have degree h or more.

use kmedian_sdk::{About, Answer, Method, Parameter, Request, Result, Support};

struct HIndex;

impl Method for HIndex {
    const ABOUT: About = About::new("h-index", "Most neighbours of at least that degree")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .parameters(&[Parameter::ARCS]);

    fn solve(request: &Request) -> Result<Answer> {
        let [graph, _] = request.followed()?;
        let degrees: Vec<u32> =
            graph.vertices().map(|vertex| graph.degree(vertex) as u32).collect();
        let mut counts = Vec::new();
        Ok(request.top_k_under(
            |vertex| f64::from(degrees[vertex]),
            |vertex| {
                // How many neighbours have each degree. No h is above the vertex's own.
                let most = graph.degree(vertex);
                counts.clear();
                counts.resize(most + 1, 0);
                graph
                    .neighbor_values(vertex, &degrees)
                    .for_each(|at| counts[most.min(at as usize)] += 1);
                let mut from_h_up = 0;
                let is_met = |&h: &usize| {
                    from_h_up += counts[h];
                    from_h_up >= h
                };
                (0..=most).rev().find(is_met).unwrap_or(0) as f64
            },
        ))
    }
}

kmedian_sdk::export!(HIndex);
