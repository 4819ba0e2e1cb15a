//! Ranks vertices by degree: score(v) = deg(v).

use kmedian_sdk::{About, Answer, Method, Parameter, Request, Result, Support};

struct Degree;

impl Method for Degree {
    const ABOUT: About = About::new("degree", "Highest degree")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .parameters(&[Parameter::ARCS]);

    fn solve(request: &Request) -> Result<Answer> {
        let [graph, _] = request.followed()?;
        Ok(request.top_k(|vertex| graph.degree(vertex) as f64))
    }
}

kmedian_sdk::export!(Degree);
