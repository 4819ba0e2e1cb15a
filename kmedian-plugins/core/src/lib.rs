//! Ranks vertices by neighbourhood coreness: C(v) = the sum of the core numbers of the
//! neighbours of v.

use kmedian_sdk::{About, Answer, Method, Request, Result, Support, core_numbers};

struct Core;

impl Method for Core {
    const ABOUT: About = About::new("core", "Highest sum of the neighbours' core numbers")
        .supports(Support::ALL)
        .supports(Support::COMPONENTS);

    fn solve(request: &Request) -> Result<Answer> {
        Ok(request.top_k_by_neighbors(&core_numbers(request.graph())))
    }
}

kmedian_sdk::export!(Core);
