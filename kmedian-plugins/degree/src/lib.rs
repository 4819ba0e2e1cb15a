//! Ranks vertices by degree: score(v) = deg(v).

use kmedian_sdk::{About, Answer, Method, Request, Result, Support};

struct Degree;

impl Method for Degree {
    const ABOUT: About =
        About::new("degree", "Highest degree").supports(Support::ALL).supports(Support::COMPONENTS);

    fn solve(request: &Request) -> Result<Answer> {
        let graph = request.graph();
        Ok(request.top_k(|vertex| graph.degree(vertex) as f64))
    }
}

kmedian_sdk::export!(Degree);
