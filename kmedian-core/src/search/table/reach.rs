//! How far each client looks for a center, and the columns that follow from it.

use super::zones::Zones;
use crate::graph::Vertex;
use crate::metric::{Column, ColumnQuery, Limits};
use crate::problem::Problem;
use crate::problem::assignment::Assignment;
use crate::support::Stop;

/// Mean distances above this many hops get more than one hop of margin. Below it, each further hop
/// multiplies a column's size.
const DEEP_HOPS: f64 = 8.0;
/// A client that only one center reaches tells this many more hops apart. Sets that serve it from
/// further away are seldom good.
const DEPTH_MARGIN: f64 = 2.0;
/// Only so few centers move far enough to need every distance.
pub const FEW_PICKS: usize = 16;
/// The size of a column is foretold from so many sites, and so many columns are found between two looks
/// at the clock. On a deep problem near sites share their searches, so both are more.
const PILOT_SITES: [usize; 2] = [6, 32];
const BATCH: [usize; 2] = [64, 256];

/// How much a table knows around a given set of centers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    /// Every distance, so every set is scored exactly.
    Whole,
    /// The narrow span, and some way beyond the nearest center.
    Wide,
    /// Up to the second-nearest center, so every single swap is scored exactly.
    Narrow,
}

/// For each client, the distance that a table charges if no center is nearer.
pub struct Reach<'a> {
    pub(crate) problem: Problem<'a>,
    pub(crate) limits: Limits<'a>,
    /// Each vertex's demand, or its weight in a sample.
    pub weights: Vec<f64>,
    /// The groups of clients that share a row, if they are given.
    pub zones: Option<Zones>,
    /// Where hops end at a penalty: for each client, how many of them a table of bits tells apart.
    pub(crate) depths: Option<Vec<f64>>,
}

impl<'a> Reach<'a> {
    /// The reach around `centers`, which include the fixed sites. It ends at the nearest fixed site.
    pub fn new(problem: Problem<'a>, centers: &[Vertex], span: Span) -> Self {
        let reach = if span == Span::Whole || centers.len() == 1 {
            problem.metric().farthest(centers[0])
        } else {
            let assignment = Assignment::new(problem, centers);
            let mut second = assignment.second_distances();
            if span == Span::Wide {
                let mean = mean_distance(problem, assignment.distances());
                let margin = match problem.metric().shape().counts_hops {
                    true if mean > DEEP_HOPS => mean.round(),
                    false if !problem.is_step() => mean,
                    _ => 1.0,
                };
                second
                    .iter_mut()
                    .zip(assignment.distances())
                    .for_each(|(second, first)| *second = second.max(first + margin));
            }
            second
        };
        let metric = problem.metric();
        let has_penalty = metric.shape().counts_hops && metric.cap().is_finite();
        Self {
            depths: has_penalty.then(|| depths(problem, centers, &reach)),
            ..Self::of(problem, reach)
        }
    }

    /// The reach `values`, which can serve as [`Limits`]. It ends at the nearest fixed site.
    pub fn of(problem: Problem<'a>, mut reach: Vec<f64>) -> Self {
        let graph = problem.graph();
        if !problem.fixed().is_empty() {
            reach
                .iter_mut()
                .zip(problem.distances(problem.fixed()))
                .for_each(|(reach, fixed)| *reach = reach.min(fixed));
        }
        Self {
            problem,
            limits: problem.metric().limits(reach),
            zones: None,
            depths: None,
            weights: graph.vertices().map(|vertex| problem.demand(vertex)).collect(),
        }
    }

    /// The widest reach whose columns for sites like `sites` have at most `size` entries on
    /// average, or else the narrowest. Also returns that average.
    pub fn fitting(
        problem: Problem<'a>,
        centers: &[Vertex],
        sites: &[Vertex],
        size: usize,
    ) -> (Self, usize) {
        let clients = problem.clients().len();
        if clients <= size {
            return (Self::new(problem, centers, Span::Whole), clients);
        }
        let measured = |span| {
            let reach = Self::new(problem, centers, span);
            let size = reach.column_size(sites);
            (reach, size)
        };
        let narrow = measured(Span::Narrow);
        // A wide span is at least half again as large as a narrow one.
        (3 * narrow.1 / 2 <= size)
            .then(|| measured(Span::Wide))
            .filter(|wide| wide.1 <= size)
            .unwrap_or(narrow)
    }

    /// The same, where each client looks at least as far as its entry in `distances`, if there are any.
    pub fn beyond(self, distances: &[f64]) -> Self {
        if distances.is_empty() {
            return self;
        }
        let (problem, cap) = (self.problem, self.problem.metric().cap());
        let deeper = |(depth, &distance): (f64, &f64)| {
            if distance < cap { depth.max(distance) } else { depth }
        };
        let wider =
            self.values().iter().zip(distances).map(|(reach, distance)| reach.max(*distance));
        let (wider, depths) = (Self::of(problem, wider.collect()), self.depths);
        Self {
            depths: depths.map(|own| own.into_iter().zip(distances).map(deeper).collect()),
            ..wider
        }
    }

    /// Charges no client more than twice `farness`. A set that leaves one so far away is worse
    /// than `farness` either way, and one huge length would otherwise drown the rest in rounding.
    pub fn capped(mut self, farness: f64) -> Self {
        // A table of radii needs whole hops.
        let counts_hops = self.problem.metric().shape().counts_hops;
        let whole = |cap: f64| if counts_hops { cap.ceil() } else { cap };
        let cap = |(&reach, &weight): (&f64, &f64)| reach.min(whole(2.0 * farness / weight));
        let charges = self.values().iter().zip(&self.weights).map(cap).collect();
        self.limits = self.limits.charging(charges);
        self
    }

    /// Multipliers that lie `markup` of the way from the `nearest` center to the reach.
    pub fn first_multipliers(&self, nearest: &[f64], markup: f64) -> Vec<f64> {
        let multiplier = |(client, (&nearest, &reach)): (Vertex, (&f64, &f64))| {
            let multiplier = nearest + markup * (reach - nearest);
            // A curve can leap between a center's own vertex and the next.
            match self.problem.is_curved() {
                true => multiplier.max(self.problem.metric().nearest_other(client).min(reach)),
                false => multiplier,
            }
        };
        self.problem
            .graph()
            .vertices()
            .zip(nearest.iter().zip(self.values()))
            .map(multiplier)
            .collect()
    }

    /// Charges no client more than its entry in `most`.
    pub fn within(mut self, most: &[f64]) -> Self {
        let charges =
            self.values().iter().zip(most).map(|(reach, most)| reach.min(*most)).collect();
        self.limits = self.limits.charging(charges);
        self
    }

    /// Each vertex's reach.
    pub fn values(&self) -> &[f64] {
        self.limits.charges()
    }

    /// The farness if every client is charged its reach.
    pub fn empty_farness(&self) -> f64 {
        self.weights.iter().zip(self.values()).map(|(weight, reach)| weight * reach).sum()
    }

    /// The column of each of `sites`.
    pub fn columns(&self, sites: &[Vertex]) -> Vec<Column> {
        let zones = self.zones.as_ref().map(|zones| &zones.of_client[..]);
        let query = ColumnQuery { weights: &self.weights, zones };
        self.problem.metric().columns(sites, &self.limits, query)
    }

    /// The columns of the first of `sites`, until they are as many as are `needed` and have more than so
    /// many `entries`, or it is stopped.
    pub fn columns_within(
        &self,
        sites: &[Vertex],
        needed: usize,
        entries: usize,
        stop: Stop,
    ) -> Vec<Column> {
        let (mut columns, mut size) = (Vec::new(), 0);
        for some in sites.chunks(BATCH[usize::from(self.is_deep())]) {
            if (columns.len() >= needed && size > entries) || stop() {
                break;
            }
            columns.extend(
                self.columns(some).into_iter().inspect(|column| size += column.entries.len()),
            );
        }
        columns
    }

    /// About the mean number of entries in the columns of `sites`.
    pub fn column_size(&self, sites: &[Vertex]) -> usize {
        let step = sites.len().div_ceil(PILOT_SITES[usize::from(self.is_deep())]).max(1);
        let pilots: Vec<Vertex> = sites.iter().copied().step_by(step).collect();
        self.columns(&pilots).iter().map(|column| column.entries.len()).sum::<usize>()
            / pilots.len().max(1)
    }

    fn is_deep(&self) -> bool {
        !self.problem.on_ground().metric().shape().is_shallow
    }
}

/// Each client's `reach`. Where that is the penalty, it is a little beyond the client's center, or
/// beyond most centers if it has none.
fn depths(problem: Problem, centers: &[Vertex], reach: &[f64]) -> Vec<f64> {
    let (penalty, nearest) = (problem.metric().cap(), problem.distances(centers));
    let reached = nearest.iter().filter(|&&hops| hops < penalty);
    let usual = (2.0 * reached.clone().sum::<f64>() / reached.count().max(1) as f64).ceil();
    let depth = |(&reach, &nearest): (&f64, &f64)| match (reach < penalty, nearest < penalty) {
        (true, _) => reach,
        (false, true) => nearest + DEPTH_MARGIN,
        (false, false) => usual + DEPTH_MARGIN,
    };
    reach.iter().zip(&nearest).map(depth).collect()
}

/// The size of the mean of `distances`, leaving out those at the cap.
fn mean_distance(problem: Problem, distances: &[f64]) -> f64 {
    let cap = problem.metric().cap();
    let below: Vec<f64> = distances.iter().map(|&at| if at < cap { at } else { 0.0 }).collect();
    let sum = problem.weigh(&below);
    (if problem.is_curved() { problem.size(sum) } else { sum }) / problem.total_demand()
}
