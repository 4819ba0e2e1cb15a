//! Ranks vertices by neighbourhood coreness: C(v) = the sum of the core numbers of the
//! neighbours of v.

use kmedian_sdk::{About, Answer, Method, Parameter, Request, Result, Support, out_core_numbers};

struct Core;

impl Method for Core {
    const ABOUT: About = About::new("core", "Highest sum of the neighbours' core numbers")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .parameters(&[Parameter::ARCS]);

    fn solve(request: &Request) -> Result<Answer> {
        let [graph, turned] = request.followed()?;
        Ok(request.top_k_by_neighbors(graph, &out_core_numbers(graph, turned)))
    }
}

kmedian_sdk::export!(Core);
