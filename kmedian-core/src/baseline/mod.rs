//! The random baseline E(k): the mean average distance over all sets of k centers.
//!
//! If b of the c free sites lie within distance r of a vertex, a random choice of j sites misses
//! them all with probability C(c - b, j) / C(c, j). Integrating over r gives the vertex's expected
//! distance, so one search per vertex gives E(k) for every k. Large graphs use a stratified sample
//! of the vertices. Other objectives, and problems with missing routes, draw the sets themselves.
//! The sets are drawn without regard to any limits on spending, new sites or groups.

pub mod distribution;
mod drawn;
mod expect;
mod random_sets;
mod ratio;

use rand::RngExt;
use rayon::prelude::*;

use crate::graph::Vertex;
use crate::metric::{Ring, Side};
use crate::problem::Problem;
use crate::search::sample::{self, Line};
use crate::support::{self, Rng, Stop};
use expect::{BATCH, Profiler};

/// Sampling goes on until the standard error is at most this share of the estimate. Methods beat
/// the baseline by tens of percent, and half the error would take four times the work.
pub const MAX_RELATIVE_ERROR: f64 = 0.005;
/// Samples aim below that, which leaves room for the sampling in `ratio`.
const TARGET_ERROR: f64 = 0.95 * MAX_RELATIVE_ERROR;
/// The baseline is exact if searching from every vertex takes no more work than this: under a second.
const EXACT_WORK: u64 = 400_000_000;
/// The first round of a sample takes about this much work, so a small graph gets a small error.
const FIRST_ROUND_WORK: u64 = 50_000_000;
/// The mean distance to this many random vertices predicts a vertex's expected distance. More
/// would cost more searches than they save draws.
const LANDMARKS: usize = 16;
/// E(k) for one k.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Baseline {
    /// The mean average distance. Where routes are missing, a set counts by the demand that it reaches.
    pub average_distance: f64,
    /// The standard error of that mean.
    pub std_error: f64,
    /// Whether no sampling was needed.
    pub exact: bool,
    /// The mean farness.
    pub farness: f64,
    /// The standard error of that mean, which is 0 if it is exact.
    pub farness_error: f64,
    /// The mean value.
    pub value: f64,
    /// The standard error of that mean.
    pub value_error: f64,
    /// The mean demand that is not reached.
    pub unreached: f64,
}

/// A mean and the variance of its estimate, which is `None` if it is exact.
#[derive(Clone, Copy, Debug)]
struct Estimate {
    mean: f64,
    variance: Option<f64>,
}

/// How far the work on a baseline may go.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    /// The most work for an exact answer.
    pub exact_work: u64,
    /// Once this is true, the first estimate will do.
    pub hurry: Stop<'a>,
    /// Once this is true, it gives up even on that.
    pub stop: Stop<'a>,
}

impl Default for Allowance<'_> {
    fn default() -> Self {
        Self { exact_work: EXACT_WORK, hurry: &|| false, stop: &|| false }
    }
}

/// E(k) for each of the ascending `ks`, or `None` if stopped before there was an estimate.
pub fn baseline(
    problem: Problem,
    ks: &[usize],
    seed: u64,
    allowance: Allowance,
) -> Option<Vec<Baseline>> {
    let Allowance { exact_work, hurry, stop } = allowance;
    let (problem, mut rng) = (problem.without_limits(), support::rng(seed, 0));
    if !problem.is_plain() {
        return drawn::baseline(problem, ks, &mut rng, allowance);
    }
    let picks: Vec<usize> = ks.iter().map(|k| k - problem.fixed().len()).collect();
    let profiler = Profiler::new(problem);
    let clients = problem.clients();
    let farness = if clients.len() <= BATCH
        || clients.len() as u64 * problem.metric().rates().profile <= exact_work
    {
        exact(&profiler, &clients, &picks, stop)?
    } else {
        let by_sets = random_sets::estimates(problem, &picks, &mut rng, hurry);
        let by_clients = &picks[..picks.len() - by_sets.len()];
        [sampled(&profiler, &clients, by_clients, &mut rng, allowance)?, by_sets].concat()
    };
    problem.metric().free_buffers();
    let averages = ratio::averages(problem, ks, &farness, &mut rng, hurry);
    let free: Vec<Vertex> = problem.free_sites().filter(|_| problem.rules().is_charged()).collect();
    let (fixed, each) =
        (problem.charges(problem.fixed()), problem.charges(&free) / free.len().max(1) as f64);
    let finish =
        |((Estimate { mean, variance }, farness), &picks): ((Estimate, Estimate), &usize)| {
            Baseline {
                average_distance: mean,
                std_error: variance.map_or(0.0, f64::sqrt),
                exact: variance.is_none(),
                farness: farness.mean,
                farness_error: farness.variance.map_or(0.0, f64::sqrt),
                value: problem.value_of(farness.mean + fixed + picks as f64 * each),
                value_error: problem.value_of(farness.variance.map_or(0.0, f64::sqrt)),
                unreached: 0.0,
            }
        };
    Some(averages.into_iter().zip(farness).zip(&picks).map(finish).collect())
}

/// The expected farness for each number of `picks`, from a search at every client.
fn exact(
    profiler: &Profiler,
    clients: &[Vertex],
    picks: &[usize],
    stop: Stop,
) -> Option<Vec<Estimate>> {
    let mut widths = vec![0.0; profiler.sites + 1];
    for batch in clients.chunks(BATCH) {
        for (&client, profile) in batch.iter().zip(profiler.profiles(batch, None, stop)?) {
            let demand = profiler.problem.demand(client);
            profile
                .into_iter()
                .for_each(|Ring { inside, width }| widths[inside as usize] += demand * width);
        }
    }
    let merged: Vec<_> = widths
        .into_iter()
        .enumerate()
        .map(|(inside, width)| Ring { inside: inside as f64, width })
        .collect();
    let means = expect::expected_distances(&merged, profiler.sites, picks);
    Some(means.into_iter().map(|mean| Estimate { mean, variance: None }).collect())
}

/// The expected farness for each number of `picks`, from rounds of two draws per stratum. The
/// rounds double in size, and each serves only the k whose error is still too large.
fn sampled(
    profiler: &Profiler,
    clients: &[Vertex],
    picks: &[usize],
    rng: &mut Rng,
    allowance: Allowance,
) -> Option<Vec<Estimate>> {
    if picks.is_empty() {
        return Some(Vec::new());
    }
    let problem = profiler.problem;
    let (predictions, order) = predict(profiler, rng);
    let (line, total) = (Line::by_demand(problem, order), problem.total_demand());
    let mean_prediction = problem.weigh(&predictions) / total;
    let mut estimates = vec![Estimate { mean: 0.0, variance: None }; picks.len()];
    let mut regressions = vec![Regression::default(); picks.len()];
    let mut open: Vec<usize> = (0..picks.len()).collect();
    let affordable = (FIRST_ROUND_WORK / problem.metric().rates().profile) as usize;
    let first_round = (affordable.min(clients.len() / 8) / BATCH).max(1) * BATCH;
    let mut drawn = 0;
    while !open.is_empty() {
        let stop = if drawn > 0 { allowance.hurry } else { allowance.stop };
        let open_picks: Vec<usize> = open.iter().map(|&at| picks[at]).collect();
        if drawn >= clients.len() {
            let exact = exact(profiler, clients, &open_picks, stop).unwrap_or_default();
            open.iter().zip(exact).for_each(|(&at, estimate)| estimates[at] = estimate);
            break;
        }
        let strata = drawn.max(first_round) / 2;
        let position = |draw: usize| ((draw / 2) as f64 + rng.random::<f64>()) / strata as f64;
        let draws: Vec<Vertex> =
            (0..2 * strata).map(position).map(|position| line.at(position)).collect();
        for batch in draws.chunks(BATCH) {
            let Some(profiles) = profiler.profiles(batch, Some(open_picks[0]), stop) else {
                return (drawn > 0).then_some(estimates);
            };
            let expected =
                |profile: &Vec<_>| expect::expected_distances(profile, profiler.sites, &open_picks);
            for (values, pair) in
                profiles.par_iter().map(expected).collect::<Vec<_>>().chunks(2).zip(batch.chunks(2))
            {
                let predicted = [0, 1].map(|side| predictions[pair[side]] - mean_prediction);
                for (column, &at) in open.iter().enumerate() {
                    regressions[at].add(predicted, [values[0][column], values[1][column]]);
                }
            }
        }
        drawn += draws.len();
        open.retain(|&at| {
            let (mean, variance) = regressions[at].estimate(total / drawn as f64);
            estimates[at] = Estimate { mean, variance: Some(variance) };
            variance.sqrt() > TARGET_ERROR * mean
        });
    }
    Some(estimates)
}

/// Sums over pairs of draws from one stratum, of a value y and a control x whose mean is zero.
#[derive(Clone, Copy, Default)]
struct Regression {
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Regression {
    fn add(&mut self, x: [f64; 2], y: [f64; 2]) {
        let (dx, dy) = (x[0] - x[1], y[0] - y[1]);
        *self = Self {
            x: self.x + x[0] + x[1],
            y: self.y + y[0] + y[1],
            xx: self.xx + dx * dx,
            xy: self.xy + dx * dy,
            yy: self.yy + dy * dy,
        };
    }

    /// The sum of y corrected by x, and its variance, both after multiplying y by `scale`.
    fn estimate(&self, scale: f64) -> (f64, f64) {
        // An expected distance changes by no more than the vertex moves.
        let slope = if self.xx > 0.0 { (self.xy / self.xx).clamp(0.0, 1.0) } else { 0.0 };
        let variance = (self.yy - 2.0 * slope * self.xy + slope * slope * self.xx).max(0.0);
        ((self.y - slope * self.x) * scale, variance * scale * scale)
    }
}

/// Each vertex's mean distance to some landmarks, and all vertices in an order along which the
/// expected distance changes slowly.
fn predict(profiler: &Profiler, rng: &mut Rng) -> (Vec<f64>, Vec<Vertex>) {
    let (problem, graph) = (profiler.problem, profiler.problem.graph());
    let landmarks: Vec<_> =
        (0..LANDMARKS).map(|_| Vertex(rng.random_range(0..graph.vertex_count() as u32))).collect();
    let means = problem.metric().mean_distances(&landmarks, Side::Site);
    let order = if problem.metric().shape().is_shallow {
        let hop = sample::hop_length(problem, &means);
        sample::by_bucket(graph.vertices(), |vertex| {
            (means[vertex] / hop * LANDMARKS as f64) as usize
        })
    } else {
        sample::near_order(problem)
    };
    (means, order)
}
