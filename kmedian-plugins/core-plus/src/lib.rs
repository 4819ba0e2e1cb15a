//! Ranks vertices by extended coreness: score(v) = the sum of C(u) over the neighbours u of v,
//! where C(u) is the sum of the core numbers of the neighbours of u.

use kmedian_sdk::{About, Answer, Method, Parameter, Request, Result, Support, out_core_numbers};

struct CorePlus;

impl Method for CorePlus {
    const ABOUT: About = About::new("core+", "Highest sum of the neighbours' core scores")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .parameters(&[Parameter::ARCS]);

    fn solve(request: &Request) -> Result<Answer> {
        let [graph, turned] = request.followed()?;
        let cores = out_core_numbers(graph, turned);
        let coreness: Vec<u64> =
            graph.vertices().map(|vertex| graph.neighbor_sum(vertex, &cores)).collect();
        Ok(request.top_k_by_neighbors(graph, &coreness))
    }
}

kmedian_sdk::export!(CorePlus);
