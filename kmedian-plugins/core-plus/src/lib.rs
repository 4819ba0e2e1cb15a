//! Ranks vertices by extended coreness: score(v) = the sum of C(u) over the neighbours u of v,
//! where C(u) is the sum of the core numbers of the neighbours of u.

use kmedian_sdk::{About, Answer, Method, Request, Result, Support, core_numbers};

struct CorePlus;

impl Method for CorePlus {
    const ABOUT: About = About::new("core+", "Highest sum of the neighbours' core scores")
        .supports(Support::ALL)
        .supports(Support::COMPONENTS);

    fn solve(request: &Request) -> Result<Answer> {
        let graph = request.graph();
        let cores = core_numbers(graph);
        let coreness: Vec<u64> =
            graph.vertices().map(|vertex| graph.neighbor_sum(vertex, &cores)).collect();
        Ok(request.top_k_by_neighbors(&coreness))
    }
}

kmedian_sdk::export!(CorePlus);
