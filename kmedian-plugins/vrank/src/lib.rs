//! VoteRank (Zhang, Chen, Dong and Zhao, 2016).
//!
//! Every vertex starts with one vote. Each round elects the vertex whose neighbours' votes sum
//! highest, sets its vote to 0, and lowers each neighbour's vote by f, never below 0. Sums only
//! fall, so a heap of old sums needs only its top recounted.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kmedian_sdk::{About, Answer, Graph, Method, Parameter, Request, Result, Support, Vertex};

/// Votes are whole numbers of a small unit, so that ties are exact. A user's f has nine decimals.
const UNITS_FOR_DECIMALS: u64 = 1_000_000_000;

struct VoteRank;

impl Method for VoteRank {
    const ABOUT: About = About::new("vrank", "VoteRank: hubs that are not next to each other")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .parameters(&[
            Parameter::new(
                "f",
                "auto",
                "Vote that a center's neighbours lose, 0 to 1; auto is 1 / average degree",
            ),
            Parameter::ARCS,
        ]);

    fn solve(request: &Request) -> Result<Answer> {
        let (problem, [graph, _]) = (request.problem(), request.followed()?);
        let (whole, loss) = units(request, graph)?;
        let mut votes = vec![whole; graph.vertex_count()];
        let mut ranking = problem.fixed().to_vec();
        ranking.iter().for_each(|&site| elect(graph, &mut votes, site, loss));

        let entry = |sum: u64, vertex| (sum, Reverse(request.label_order(vertex)), vertex);
        let mut race: BinaryHeap<_> = problem
            .free_sites()
            .map(|vertex| entry(graph.degree(vertex) as u64 * whole, vertex))
            .collect();
        while ranking.len() < request.max_k()
            && let Some((old_sum, _, vertex)) = race.pop()
        {
            let sum = graph.neighbor_sum(vertex, &votes);
            if sum < old_sum {
                race.push(entry(sum, vertex));
            } else {
                elect(graph, &mut votes, vertex, loss);
                ranking.push(vertex);
            }
        }
        Ok(Answer::Ranking(ranking))
    }
}

/// One whole vote and f, in units.
fn units(request: &Request, graph: Graph) -> Result<(u64, u64)> {
    if request.parameter::<String>("f")? == "auto" {
        return Ok((graph.arc_count() as u64, graph.vertex_count() as u64));
    }
    let f: f64 = request.parameter("f")?;
    if !(0.0..=1.0).contains(&f) {
        return Err(format!("f must be from 0 to 1, not {f}").into());
    }
    Ok((UNITS_FOR_DECIMALS, (f * UNITS_FOR_DECIMALS as f64).round() as u64))
}

fn elect(graph: Graph, votes: &mut [u64], vertex: Vertex, loss: u64) {
    votes[vertex] = 0;
    for &neighbor in graph.neighbors(vertex) {
        votes[neighbor] = votes[neighbor].saturating_sub(loss);
    }
}

kmedian_sdk::export!(VoteRank);
