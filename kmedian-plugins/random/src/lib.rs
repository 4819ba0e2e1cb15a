//! Draws the centers uniformly: each vertex gets a random score from the seed.

use rand::{RngExt, SeedableRng};

use kmedian_sdk::{About, Answer, Method, Request, Result, Support};

struct Random;

impl Method for Random {
    const ABOUT: About =
        About::new("random", "One uniform draw from the seed").supports(Support::ALL);

    fn solve(request: &Request) -> Result<Answer> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(request.seed());
        Ok(request.top_k(|_| rng.random()))
    }
}

kmedian_sdk::export!(Random);
