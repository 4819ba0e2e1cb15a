//! Draws the centers uniformly: each vertex gets a random score from the seed.

use kmedian_sdk::{About, Answer, Method, Request, Result, Support};

struct Random;

impl Method for Random {
    const ABOUT: About = About::new("random", "One uniform draw from the seed")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .supports(Support::COSTS)
        .supports(Support::POINTS);

    fn solve(request: &Request) -> Result<Answer> {
        let mut random = request.random(0);
        Ok(request.top_k(|_| random.fraction()))
    }
}

kmedian_sdk::export!(Random);
