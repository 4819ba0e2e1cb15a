//! **Unstable:** the kernels behind the stock methods. Anything here may change in any release.
//!
//! A compiled plugin carries its own copy, so it keeps loading. Its source may need changes to
//! build against a later SDK.

#[doc(inline)]
pub use kmedian_core::{
    cover, graph, lagrangian, metric, problem, reference, search, strategy, support, transport,
};
pub use rand;

use crate::{Answer, Request, Result, Vertex};

/// The parameter `effort`, by which a search scales its work.
pub fn effort(request: &Request) -> Result<f64> {
    match request.parameter("effort")? {
        effort @ 0.0..=1e6 => Ok(effort),
        effort => Err(format!("effort must be from 0 to 1000000, not {effort}").into()),
    }
}

/// [`Request::top_k`] for a `score` that is never above `upper_bound`. Hubs come first, so with a bound
/// that follows the degree few other vertices are scored.
pub fn top_k_under(
    request: &Request,
    upper_bound: impl Fn(Vertex) -> f64,
    score: impl FnMut(Vertex) -> f64,
) -> Answer {
    request.top_k_under(upper_bound, score)
}

/// The ranking by the sum of `values` over each vertex's neighbours.
pub fn top_neighbor_sums<T: Copy + Into<u64>>(request: &Request, values: &[T]) -> Answer {
    let (graph, most) = (request.graph(), values.iter().map(|&value| value.into()).max());
    let upper_bound = |vertex| most.unwrap_or(0).saturating_mul(graph.degree(vertex) as u64) as f64;
    request.top_k_under(upper_bound, |vertex| graph.neighbor_sum(vertex, values) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Trial;
    use crate::{About, Method};

    struct Sums<const PRUNES: bool>;

    impl<const PRUNES: bool> Method for Sums<PRUNES> {
        const ABOUT: About = About::new("sums", "Sums with many ties");

        fn solve(request: &Request) -> Result<Answer> {
            let graph = request.graph();
            let values: Vec<u32> = graph.vertices().map(|vertex| vertex.0 % 3).collect();
            Ok(match PRUNES {
                true => top_neighbor_sums(request, &values),
                false => request.top_k(|vertex| graph.neighbor_sum(vertex, &values) as f64),
            })
        }
    }

    #[test]
    fn upper_bounds_change_no_ranking() {
        for seed in 0..40 {
            let trial = Trial::of(reference::Instance::plain(seed, 600));
            let (pruned, plain) = (trial.run::<Sums<true>>(9), trial.run::<Sums<false>>(9));
            assert_eq!(pruned.unwrap().centers, plain.unwrap().centers);
        }
    }
}
