//! PageRank: the fixed point of PR(v) = (1 - d) + d * the sum of PR(u) / deg(u) over N(v).
//!
//! On an undirected graph the shares x(v) = PR(v) / deg(v) solve (D - dA) x = 1 - d, a symmetric
//! positive definite system. Conjugate gradients solve it in far fewer passes than power
//! iteration. No share is off by more than the largest residual per degree over (1 - d), so the
//! passes end as soon as that error is too small to reorder the top k.

mod directed;

use kmedian_sdk::rayon::prelude::*;
use kmedian_sdk::{About, Answer, Graph, Method, Parameter, Request, Result, Support, Vertex};

/// The error in the shares at which ranks that still overlap count as tied.
const TOLERANCE: f64 = 1e-13;
/// Ranks are compared to this many binary digits, so that rounding does not break true ties.
const RANK_BITS: u32 = 32;
/// Vertices per parallel task. It is fixed, so that sums do not depend on the thread count.
const BLOCK: usize = 1 << 11;

struct PageRank;

impl Method for PageRank {
    const ABOUT: About = About::new("prank", "Highest PageRank")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .parallel()
        .parameters(&[
            Parameter::new("damping", "0.85", "Chance of following an edge, from 0 to below 1"),
            Parameter::ARCS,
        ]);

    fn solve(request: &Request) -> Result<Answer> {
        let damping: f64 = request.parameter("damping")?;
        if !(0.0..1.0).contains(&damping) {
            return Err(format!("damping must be from 0 to below 1, not {damping}").into());
        }
        let [graph, turned] = request.followed()?;
        // An undirected graph has the same lists both ways.
        if !graph
            .vertices()
            .all(|vertex| std::ptr::eq(graph.neighbors(vertex), turned.neighbors(vertex)))
        {
            let ranks = directed::ranks(graph, turned, damping, &|| request.should_stop());
            return Ok(request.top_k(|vertex| rounded(ranks[vertex])));
        }
        let mut solver = Solver::new(graph, damping);
        // Ranks are at least 1 - d, so a larger error settles nothing.
        let mut needed = 0.01;
        loop {
            let error = solver.step();
            let rank = |vertex: Vertex| solver.states[vertex].share * weight(graph, vertex);
            let done = error < TOLERANCE || request.should_stop();
            if done || error < needed {
                let answer = request.top_k(|vertex| rounded(rank(vertex)));
                let Answer::Ranking(top) = &answer else { return Ok(answer) };
                // The closest two of the top show about how small the error must become.
                let chosen = &top[request.problem().fixed().len()..];
                let margin = |pair: &[Vertex]| {
                    (rank(pair[0]) - rank(pair[1]))
                        / (weight(graph, pair[0]) + weight(graph, pair[1]))
                };
                needed = chosen.windows(2).map(margin).fold(f64::INFINITY, f64::min);
                if done || (error < needed && has_no_rival(request, chosen, rank, error)) {
                    return Ok(answer);
                }
                needed = needed.clamp(error / 1e3, error / 2.0);
            }
        }
    }
}

/// The degree, or 1 for a vertex without edges, whose share is then its rank of 1 - d.
fn weight(graph: Graph, vertex: Vertex) -> f64 {
    graph.degree(vertex).max(1) as f64
}

fn rounded(rank: f64) -> f64 {
    let dropped = f64::MANTISSA_DIGITS - RANK_BITS;
    f64::from_bits((rank.to_bits() + (1 << (dropped - 1))) >> dropped << dropped)
}

/// Whether no other site could pass the last of `chosen` if every share were off by `error`.
fn has_no_rival(
    request: &Request,
    chosen: &[Vertex],
    rank: impl Fn(Vertex) -> f64,
    error: f64,
) -> bool {
    let slack = |vertex| error * weight(request.graph(), vertex);
    chosen.last().is_none_or(|&last| {
        let low = rank(last) - slack(last);
        request.problem().free_sites().filter(|&vertex| rank(vertex) + slack(vertex) >= low).count()
            == chosen.len()
    })
}

#[derive(Clone, Copy)]
struct State {
    share: f64,
    /// The residual divided by the degree.
    residual: f64,
    /// The matrix times the direction.
    product: f64,
}

/// Conjugate gradients, with the degrees as the preconditioner.
struct Solver<'a> {
    graph: Graph<'a>,
    damping: f64,
    states: Vec<State>,
    /// Single precision halves what a pass fetches. The residuals follow the rounded direction,
    /// so the error bound holds.
    direction: Vec<f32>,
    /// The sum of degree times squared residual.
    norm: f64,
}

impl<'a> Solver<'a> {
    /// Starts from equal shares, which are right for a regular graph.
    fn new(graph: Graph<'a>, damping: f64) -> Self {
        let share = graph.vertex_count() as f64 / (2 * graph.edge_count()) as f64;
        let start = |at: u32| match graph.degree(Vertex(at)) {
            0 => State { share: 1.0 - damping, residual: 0.0, product: 0.0 },
            degree => State {
                share,
                residual: (1.0 - damping) * (1.0 / degree as f64 - share),
                product: 0.0,
            },
        };
        let mut states: Vec<State> =
            (0..graph.vertex_count() as u32).into_par_iter().map(start).collect();
        let (norm, _) = update(&mut states, |vertex, state| {
            (graph.degree(vertex) as f64 * state.residual.powi(2), 0.0)
        });
        let direction = states.par_iter().map(|state| state.residual as f32).collect();
        Self { graph, damping, states, direction, norm }
    }

    /// Makes one pass over the edges, and returns the most by which a share can be wrong.
    fn step(&mut self) -> f64 {
        if self.norm == 0.0 {
            return 0.0;
        }
        let (graph, damping, directions) = (self.graph, self.damping, &self.direction[..]);
        let direction = |vertex: Vertex| f64::from(directions[vertex]);
        let (curvature, _) = update(&mut self.states, |vertex, state| {
            let around: f64 = graph.neighbor_values(vertex, directions).map(f64::from).sum();
            state.product = graph.degree(vertex) as f64 * direction(vertex) - damping * around;
            (direction(vertex) * state.product, 0.0)
        });
        let length = self.norm / curvature;
        let (norm, largest) = update(&mut self.states, |vertex, state| {
            let degree = weight(graph, vertex);
            state.share += length * direction(vertex);
            state.residual -= length * state.product / degree;
            (degree * state.residual * state.residual, state.residual.abs())
        });
        let turn = norm / std::mem::replace(&mut self.norm, norm);
        let pairs = self.direction.par_iter_mut().zip(&self.states).with_min_len(BLOCK);
        pairs.for_each(|(direction, state)| {
            *direction = (state.residual + turn * f64::from(*direction)) as f32
        });
        largest / (1.0 - damping)
    }
}

/// Applies `change` to every state. Returns the sum of its first results and the largest second.
fn update(
    states: &mut [State],
    change: impl Fn(Vertex, &mut State) -> (f64, f64) + Sync,
) -> (f64, f64) {
    let merge = |all: (f64, f64), one: (f64, f64)| {
        (all.0 + one.0, if one.1 > all.1 { one.1 } else { all.1 })
    };
    let blocks = states.par_chunks_mut(BLOCK).enumerate().with_max_len(1).map(|(index, block)| {
        let vertices = ((index * BLOCK) as u32..).map(Vertex);
        block
            .iter_mut()
            .zip(vertices)
            .map(|(state, vertex)| change(vertex, state))
            .fold((0.0, 0.0), merge)
    });
    blocks.collect::<Vec<_>>().into_iter().fold((0.0, 0.0), merge)
}

kmedian_sdk::export!(PageRank);
