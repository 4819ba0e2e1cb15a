//! The 1-median (Hakimi, 1964), by branch and bound on groups of sites:
//!
//! ```text
//! farness(group) <= farness(j)   for each site j of the group
//! ```
//!
//! So if a whole group is no better than the best site so far, one lane of one search rules it out. Other
//! groups are split. Groups hold sites that are near each other and, by a sample of clients, equally
//! remote. At worst it costs a third more than a search from each site, and usually far less.

use super::sample::{self, Line};
use crate::graph::Vertex;
use crate::metric::{Counted, Side};
use crate::problem::Problem;
use crate::strategy::Work;
use crate::support::{Cost, Stop};

/// How many groups are scored at once: one bit-parallel search, or a vector search for each of two
/// threads. A larger batch would keep a better site from ruling out groups sooner.
const SHALLOW_BATCH: usize = 256;
const DEEP_BATCH: usize = 64;
/// How many clients foretell a site's farness: one search of either kind.
const SHALLOW_LANDMARKS: usize = 64;
const DEEP_LANDMARKS: usize = 32;
/// A group that is not ruled out is split into this many. Fewer parts take more rounds, and more
/// take more searches.
const PARTS: usize = 4;
/// On a shallow graph, a group's estimates differ by about one hop over this. One near site would
/// keep a group of remote ones from being ruled out.
const BUCKETS_PER_HOP: f64 = 4.0;
/// The work that a proof is usually given: seconds on a small graph, and more on a large one.
pub const MEDIAN_PROOF: Work = Work::new(1.2e10, 300.0);

/// The best site found.
#[derive(Clone, Copy, Debug)]
pub struct Median {
    /// The site.
    pub site: Vertex,
    /// Its farness.
    pub farness: f64,
    /// No site has a lower farness than this. It equals `farness` once the proof is complete.
    pub lower_bound: f64,
    /// The work done.
    pub work: u64,
}

/// Finds the best site of a `problem` without fixed sites, and spends up to `budget` on the proof.
pub fn median(problem: Problem, budget: u64, stop: Stop) -> Median {
    let found = search(problem, budget, stop);
    problem.metric().free_buffers();
    // The search may have summed in another order than the scorer does.
    let farness = problem.farness(&[found.site]);
    let is_proved = found.lower_bound >= found.farness;
    Median {
        farness,
        lower_bound: if is_proved { farness } else { found.lower_bound.min(farness) },
        ..found
    }
}

fn search(problem: Problem, budget: u64, stop: Stop) -> Median {
    let (graph, metric, ground) = (problem.graph(), problem.metric(), problem.on_ground());
    let shallow = metric.shape().is_shallow;
    let (batch, landmarks) = if shallow && ground.metric().shape().counts_hops {
        (SHALLOW_BATCH, SHALLOW_LANDMARKS)
    } else {
        (DEEP_BATCH, DEEP_LANDMARKS)
    };
    let line = Line::by_demand(problem, sample::near_order(problem));
    let landmarks: Vec<Vertex> =
        (0..landmarks).map(|at| line.at((at as f64 + 0.5) / landmarks as f64)).collect();
    let estimates = ground.metric().mean_distances(&landmarks, Side::Client);

    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    let first = batch.min(sites.len());
    sites.select_nth_unstable_by_key(first - 1, |&site| (Cost::new(estimates[site]), site));
    sites[..first].sort_unstable();
    let best = Median { site: sites[0], farness: f64::INFINITY, lower_bound: 0.0, work: 0 };
    let mut judge = Judge { problem, best };
    judge.score(&sites[..first].chunks(1).collect::<Vec<_>>());
    if first == sites.len() {
        return Median { lower_bound: judge.best.farness, ..judge.best };
    }
    if budget == 0 {
        return judge.best;
    }

    // Bounds from degrees count distances above a cap in full.
    let hops = metric.hop_kernels().filter(|_| metric.cap().is_infinite());
    let bounds = hops.and_then(|hops| hops.farness_bounds(problem.amounts()));
    let bounds = bounds.unwrap_or_else(|| vec![0.0; graph.vertex_count()]);
    let mut open = vec![false; graph.vertex_count()];
    sites[first..].iter().for_each(|&site| open[site] = bounds[site] < judge.best.farness);
    let order = if shallow {
        let tour = sample::tour(ground, &[judge.best.site]).into_iter().filter(|&site| open[site]);
        let hop = sample::hop_length(ground, &estimates);
        sample::by_bucket(tour, |site| (estimates[site] / hop * BUCKETS_PER_HOP) as usize)
    } else {
        sample::near_order(problem).into_iter().filter(|&site| open[site]).collect()
    };
    let least = order.iter().map(|&site| bounds[site]).fold(judge.best.farness, f64::min);

    // Each group goes with a farness that none of its members can beat.
    let mut groups: Vec<(f64, &[Vertex])> =
        order.chunks(order.len().div_ceil(batch).max(1)).map(|group| (least, group)).collect();
    let mut split = Vec::new();
    while !groups.is_empty() && judge.best.work < budget && !stop() {
        let some: Vec<&[Vertex]> =
            groups.drain(groups.len().saturating_sub(batch)..).map(|(_, group)| group).collect();
        for (farness, group) in
            judge.score(&some).into_iter().zip(some).filter(|(_, group)| group.len() > 1)
        {
            split.extend(
                group.chunks(group.len().div_ceil(PARTS)).map(|part| (farness.max(least), part)),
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

/// Scores groups, and keeps the best site and the work so far.
struct Judge<'a> {
    problem: Problem<'a>,
    best: Median,
}

impl Judge<'_> {
    /// The farness of each group. A group of one may become the best.
    fn score(&mut self, groups: &[&[Vertex]]) -> Vec<f64> {
        let Counted { values: scores, work } =
            self.problem.metric().rough_farness(groups, self.problem.amounts());
        self.best.work += work;
        for (group, &farness) in groups.iter().zip(&scores) {
            if group.len() == 1 && farness < self.best.farness {
                (self.best.site, self.best.farness) = (group[0], farness);
            }
        }
        scores
    }
}
