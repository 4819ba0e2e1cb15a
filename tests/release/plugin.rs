//! A kmhost plugin. It ranks vertices by score(v) = the sum of 1 / deg(u) over the neighbours u.

use kmedian_sdk::{About, Answer, Method, Request, Result, Support, Vertex};

struct Plugin;

impl Method for Plugin {
    const ABOUT: About =
        About::new("my-method", "Hubs whose neighbours have few others").supports(Support::ALL);

    fn solve(request: &Request) -> Result<Answer> {
        let graph = request.graph();
        let share = |&neighbor: &Vertex| 1.0 / graph.degree(neighbor) as f64;
        Ok(request.top_k(|vertex| graph.neighbors(vertex).iter().map(share).sum()))
    }
}

kmedian_sdk::export!(Plugin);

#[cfg(test)]
mod tests {
    use kmedian_sdk::testing::Trial;

    #[test]
    fn picks_the_hub_of_a_star() {
        let outcome = Trial::new(&[(5, 1), (5, 2), (5, 3)]).run::<super::Plugin>(1).unwrap();
        assert_eq!((outcome.centers, outcome.farness), (vec![5], 3.0));
    }
}
