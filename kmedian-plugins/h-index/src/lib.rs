//! Ranks vertices by H-index: the largest h such that h neighbours have degree h or more.

use kmedian_sdk::{About, Answer, Method, Request, Result, Support};

struct HIndex;

impl Method for HIndex {
    const ABOUT: About = About::new("h-index", "Most neighbours of at least that degree")
        .supports(Support::ALL)
        .supports(Support::COMPONENTS);

    fn solve(request: &Request) -> Result<Answer> {
        let graph = request.graph();
        let degrees: Vec<u32> =
            graph.vertices().map(|vertex| graph.degree(vertex) as u32).collect();
        let mut around = Vec::new();
        Ok(request.top_k(|vertex| {
            around.clear();
            around.extend(graph.neighbors(vertex).iter().map(|&neighbor| degrees[neighbor]));
            around.sort_unstable_by(|a, b| b.cmp(a));
            around.iter().zip(1..).take_while(|&(&degree, h)| degree >= h).count() as f64
        }))
    }
}

kmedian_sdk::export!(HIndex);
