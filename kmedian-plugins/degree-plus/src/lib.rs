//! Ranks vertices by extended degree: score(v) = the sum of deg(u) over the neighbours u of v.

use kmedian_sdk::{About, Answer, Method, Parameter, Request, Result, Support};

struct DegreePlus;

impl Method for DegreePlus {
    const ABOUT: About = About::new("degree+", "Highest sum of the neighbours' degrees")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .parameters(&[Parameter::ARCS]);

    fn solve(request: &Request) -> Result<Answer> {
        let [graph, _] = request.followed()?;
        let degrees: Vec<u32> =
            graph.vertices().map(|vertex| graph.degree(vertex) as u32).collect();
        Ok(request.top_k_by_neighbors(graph, &degrees))
    }
}

kmedian_sdk::export!(DegreePlus);
