//! The best single center, with a proof, in far fewer searches than one for each site.
//!
//! A group of sites serves everyone at least as well as any one of its members. So if a whole
//! group is no better than the best site so far, one search rules it out. Other groups are split.
//! Groups hold sites that are near each other and, by a sample of clients, equally remote.

use rayon::prelude::*;

use crate::lanes::{self, Lanes};
use crate::sample::{self, Line};
use crate::{Graph, Problem, Stop, Vertex};

/// How many groups are scored at once, and how many clients are sampled: shallow, then deep.
const BATCH: [usize; 2] = [256, 16];
const LANDMARKS: [usize; 2] = [64, 24];
/// A group that is not ruled out is split into this many.
const PARTS: usize = 4;
/// On a shallow graph, a group's estimates differ by about one hop over this.
const BUCKETS_PER_HOP: f64 = 4.0;
/// The sizes of balls are bounded from degrees up to this radius.
const COUNTED_HOPS: usize = 3;

/// The best site found.
#[derive(Clone, Copy, Debug)]
pub struct Median {
    /// The site.
    pub site: Vertex,
    /// Its farness.
    pub farness: f64,
    /// No site has a lower farness than this. It equals `farness` once the proof is complete.
    pub lower_bound: f64,
}

/// The work that a proof is usually given: seconds on a small graph, and more on a large one.
pub fn proof_work(graph: Graph) -> u64 {
    12_000_000_000 + 300 * graph.pass_work()
}

/// Finds the best site of a `problem` without fixed sites, and spends up to `budget` on the proof.
pub fn median(problem: Problem, budget: u64, stop: Stop) -> Median {
    let graph = problem.graph();
    let shallow = lanes::suits(graph);
    let (batch, landmarks) = (BATCH[usize::from(!shallow)], LANDMARKS[usize::from(!shallow)]);
    let line = Line::new(problem, graph.vertices().collect());
    let landmarks: Vec<Vertex> =
        (0..landmarks).map(|at| line.at((at as f64 + 0.5) / landmarks as f64)).collect();
    let estimates = sample::mean_distances(problem, &landmarks, shallow);

    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    let first = batch.min(sites.len());
    sites.select_nth_unstable_by_key(first - 1, |&site| (estimates[site].to_bits(), site));
    sites[..first].sort_unstable();
    let best = Median { site: sites[0], farness: f64::INFINITY, lower_bound: 0.0 };
    let mut judge = Judge { problem, lanes: shallow.then(|| Lanes::new(graph)), work: 0, best };
    judge.score(&sites[..first].chunks(1).collect::<Vec<_>>());
    if first == sites.len() {
        return Median { lower_bound: judge.best.farness, ..judge.best };
    }
    if budget == 0 {
        return judge.best;
    }

    let floors = if shallow && !problem.has_demand() {
        floors(graph)
    } else {
        vec![0.0; graph.vertex_count()]
    };
    let mut open = vec![false; graph.vertex_count()];
    sites[first..].iter().for_each(|&site| open[site] = floors[site] < judge.best.farness);
    let tour = sample::tour(graph, &[judge.best.site]).into_iter().filter(|&site| open[site]);
    let order = sample::by_bucket(tour, |site| {
        if shallow { (estimates[site] * BUCKETS_PER_HOP) as usize } else { 0 }
    });
    let floor = order.iter().map(|&site| floors[site]).fold(judge.best.farness, f64::min);

    // Each group goes with a farness that none of its members can beat.
    let mut groups: Vec<(f64, &[Vertex])> =
        order.chunks(order.len().div_ceil(batch).max(1)).map(|group| (floor, group)).collect();
    let mut split = Vec::new();
    while !groups.is_empty() && judge.work < budget && !stop() {
        let some: Vec<&[Vertex]> =
            groups.drain(groups.len().saturating_sub(batch)..).map(|(_, group)| group).collect();
        for (farness, group) in
            judge.score(&some).into_iter().zip(some).filter(|(_, group)| group.len() > 1)
        {
            split.extend(
                group.chunks(group.len().div_ceil(PARTS)).map(|part| (farness.max(floor), part)),
            );
        }
        if groups.len() < batch {
            groups.append(&mut split);
            groups.retain(|group| group.0 < judge.best.farness);
            groups.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
    }
    let lower_bound =
        groups.iter().chain(&split).map(|group| group.0).fold(judge.best.farness, f64::min);
    Median { lower_bound, ..judge.best }
}

struct Judge<'a> {
    problem: Problem<'a>,
    lanes: Option<Lanes<'a, 4>>,
    work: u64,
    best: Median,
}

impl Judge<'_> {
    /// The farness of each group. A group of one may become the best.
    fn score(&mut self, groups: &[&[Vertex]]) -> Vec<f64> {
        let (problem, graph) = (self.problem, self.problem.graph());
        let scores: Vec<f64> = if let Some(lanes) = &mut self.lanes {
            let scores = lanes.farness(problem, groups);
            self.work = lanes.work();
            scores
        } else {
            self.work += groups.len() as u64 * graph.search_work();
            groups.par_iter().map(|group| problem.farness(group)).collect()
        };
        for (group, &farness) in groups.iter().zip(&scores) {
            if group.len() == 1 && farness < self.best.farness {
                (self.best.site, self.best.farness) = (group[0], farness);
            }
        }
        scores
    }
}

/// A farness in hops that each vertex cannot beat, as a ball is the union of its neighbours' balls.
fn floors(graph: Graph) -> Vec<f64> {
    let others = graph.vertex_count() as u32 - 1;
    // The most other vertices that each can have within the radius so far.
    let mut within: Vec<u32> = graph.vertices().map(|vertex| graph.degree(vertex) as u32).collect();
    let mut floors = vec![f64::from(others); within.len()];
    for radius in 1..=COUNTED_HOPS {
        if radius > 1 {
            let grown = |at| graph.neighbor_sum(Vertex(at), &within).min(others.into()) as u32;
            within = (0..=others).into_par_iter().map(grown).collect();
        }
        floors
            .iter_mut()
            .zip(&within)
            .for_each(|(floor, within)| *floor += f64::from(others - within));
    }
    floors
}
