//! Ranks vertices by extended degree: score(v) = the sum of deg(u) over the neighbours u of v.

use kmedian_sdk::{About, Answer, Method, Request, Result, Support};

struct DegreePlus;

impl Method for DegreePlus {
    const ABOUT: About = About::new("degree+", "Highest sum of the neighbours' degrees")
        .supports(Support::ALL)
        .supports(Support::COMPONENTS);

    fn solve(request: &Request) -> Result<Answer> {
        let graph = request.graph();
        let degrees: Vec<u32> =
            graph.vertices().map(|vertex| graph.degree(vertex) as u32).collect();
        Ok(request.top_k_by_neighbors(&degrees))
    }
}

kmedian_sdk::export!(DegreePlus);
