//! The result of a run. Serialised, it is the JSON of `kmhost run`.

use std::sync::Arc;

use indexmap::IndexMap;
use kmedian_core::Vertex;
use kmedian_core::transport::allocation::Allocation;
use serde::{Deserialize, Serialize};

use super::figures::{Comparison, Group, Load};
use super::record::Record;
use super::score::{Baseline, Score, is_unknown, unknown};
use crate::network::summary::Summary;
use crate::plugins::catalog::PAPER;
use crate::support::clock::Stages;
use crate::{Objective, Warning};

/// The version of the JSON output's fields.
pub(crate) const SCHEMA: u32 = 1;
/// The origin of the sets that no plugin found.
const HOST: &str = "host";

/// The best set for each k, and how each method fared.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    pub(crate) schema: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<String>,
    pub(crate) seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) threads: Option<usize>,
    /// What the sets were compared by.
    #[serde(default)]
    pub objective: Objective,
    /// The distance up to which demand counts as covered, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) radius: Option<f64>,
    /// The share of the demand to cover, if the fewest centers were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cover: Option<f64>,
    /// Whether the number of centers was free, so that the result and its bound are about every k.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) free_k: bool,
    /// The rules on sites, in words.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) rules: Vec<String>,
    /// The gap that was named as good enough, as a share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) wanted_gap: Option<f64>,
    /// The seconds that each method was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) budget: Option<f64>,
    /// Whether the time limit or a cancellation ended some work early.
    pub cut_short: bool,
    /// What was dropped or guessed on the way in, and then what went wrong in solving.
    #[serde(default)]
    pub warnings: Vec<Warning>,
    pub(crate) graph: Summary,
    /// Each method, in the order that breaks ties.
    pub methods: Vec<MethodRun>,
    /// The best set for each k, by ascending k.
    pub results: Vec<Best>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) stages: Option<Stages>,
    /// Today's sites, and what changes from them to the set of the largest k.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub compared: Option<Comparison>,
    /// The warnings about the values of k that have no result.
    #[serde(skip)]
    pub(crate) unanswered: Vec<Warning>,
}

/// How one method's run went.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct MethodRun {
    /// The method's name, or the file name of a library that could not be loaded.
    pub name: String,
    /// How it ended.
    pub status: Status,
    /// Why it failed, was stopped or was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The time that the method itself took, or NaN if it ran elsewhere untimed or after
    /// [`Solution::without_timings`].
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub seconds: f64,
    /// The processor time of all its threads and children in those seconds, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    /// The most memory that its process held, with the part of the shared graph that it read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub megabytes: Option<f64>,
    /// Its ranking, if it answers with one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ranking: Option<Vec<String>>,
    /// The method's own remarks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<String>,
    pub(crate) origin: String,
    pub(crate) parameters: IndexMap<String, String>,
    /// The start of what it printed.
    #[serde(skip)]
    pub(crate) output: String,
    /// Whether this is a library that could not be loaded, and no method.
    #[serde(skip)]
    pub(crate) is_refused: bool,
    /// Whether nobody asked for it by name, and it is no method for this kind of distance.
    #[serde(skip)]
    pub(crate) stands_aside: bool,
    #[serde(skip)]
    pub(crate) record: Record,
}

/// How a method's run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It answered for every k.
    #[default]
    Ok,
    /// It crashed, broke a rule or gave an error. None of its answers count.
    Failed,
    /// It was stopped early. The answers it had given count.
    Timeout,
    /// It does not support the problem.
    Skipped,
}

/// The best set found for one k.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Best {
    /// The number of centers, fixed sites included.
    pub k: usize,
    /// The fewest that could cover the share, if [that](crate::Options::cover) was the question.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k_bound: Option<usize>,
    /// The method that found the set.
    pub winner: String,
    /// The centers' labels.
    pub centers: Vec<String>,
    /// What they cost together, if sites have opening costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opening_cost: Option<f64>,
    /// The [objective](Objective)'s own figure: the farness, the worst distance, the covered demand
    /// or the harmonic sum. With opening costs and no limit on them, it is the rate times the farness plus those.
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub value: f64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) higher_is_better: bool,
    /// The sum of demand times distance to the nearest center, over all clients that one reaches.
    /// Under capacities it is the distance to the center that serves the client.
    pub farness: f64,
    /// The demand of the other clients. Under the median and the center objective, a set that
    /// leaves less is better, whatever its value.
    #[serde(default)]
    pub unreached_demand: f64,
    /// The farness divided by the reached demand outside the centers.
    pub average_distance: f64,
    /// The farness divided by all the reached demand, that at the centers too.
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub mean_distance: f64,
    /// The greatest distance from a reached client with demand to its center.
    #[serde(default = "unknown", skip_serializing_if = "is_unknown")]
    pub worst_distance: f64,
    /// The demand within the radius, if one was given.
    pub covered_demand: Option<f64>,
    /// The number of vertices at distance 0, 1, 2 and so on, if distances count hops.
    pub shells: Option<Vec<u64>>,
    /// What a random set achieves, unless time ran out before that was known.
    pub baseline: Option<Baseline>,
    /// A value that no set can beat, if a proof was asked for. Where unreached demand comes first,
    /// it is about the sets that leave no more.
    pub bound: Option<f64>,
    /// The same, if the objective is the median.
    pub lower_bound: Option<f64>,
    /// Whether it is proved that no set is better or, with a `k_bound`, that no fewer centers do.
    pub optimal: bool,
    /// A short name for the way in which this k is searched and bounded. It is for people, and may change.
    #[serde(default)]
    pub strategy: String,
    /// By how many percent the value is better than that of the best of the paper's methods, if
    /// any ran and reached as much.
    pub gain_over_paper: Option<f64>,
    /// What each center serves, in the order of `centers`.
    pub loads: Vec<Load>,
    /// The figures of each group of clients, if they have groups.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Group>,
    /// The score of each method that answered for this k.
    pub methods: IndexMap<String, Score>,
    /// Whether the set keeps to limits on sites, as those of the baseline need not.
    #[serde(skip)]
    pub(crate) has_limits: bool,
    #[serde(skip)]
    pub(crate) vertices: Vec<Vertex>,
    #[serde(skip)]
    pub(crate) allocation: Option<Arc<Allocation>>,
}

impl Solution {
    /// The same without times, the thread count and versions, so that equal answers serialise alike.
    pub fn without_timings(mut self) -> Self {
        for run in &mut self.methods {
            (run.seconds, run.cpu_seconds, run.megabytes, run.version) =
                (unknown(), None, None, None);
        }
        Self { version: None, threads: None, stages: None, ..self }
    }

    pub(crate) fn has_timings(&self) -> bool {
        self.stages.is_some()
    }
}

impl MethodRun {
    /// That of the host's own work, which finds sets under this `name`.
    pub(crate) fn of_host(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            origin: HOST.to_owned(),
            ..Self::default()
        }
    }

    pub(crate) fn is_of_host(&self) -> bool {
        self.origin == HOST
    }
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        ["ok", "failed", "timeout", "skipped"][self as usize]
    }
}

impl Best {
    pub(crate) fn compared_with_paper(self) -> Self {
        let paper = Score::best(PAPER.iter().filter_map(|&name| self.methods.get(name).copied()));
        Self { gain_over_paper: paper.and_then(|paper| self.score().gain_over(paper)), ..self }
    }

    pub(crate) fn score(&self) -> Score {
        let Self { farness, unreached_demand, average_distance, mean_distance, .. } = *self;
        let Self { value, higher_is_better, .. } = *self;
        Score {
            value,
            higher_is_better,
            farness,
            unreached_demand,
            average_distance,
            mean_distance,
        }
    }

    /// The score that no set can beat unless it leaves less unreached, if a proof was asked for.
    pub(crate) fn bound(&self) -> Option<Score> {
        let is_charged = self.opening_cost.is_some() && self.value != self.farness;
        let of_median = self
            .lower_bound
            .filter(|_| !is_charged)
            .map(|farness| self.score().with_farness(farness));
        of_median.or_else(|| Some(Score { value: self.bound?, ..self.score() }))
    }

    /// Whether it is proved that no set of k is better.
    pub(crate) fn is_best_of_its_size(&self) -> bool {
        if self.k_bound.is_some() { self.bound == Some(self.value) } else { self.optimal }
    }

    /// By at most what share of the bound the set is worse than the optimum, if a proof was asked for.
    /// 0.01 is 1%, as in [`Options::gap`](crate::Options::gap).
    pub fn gap(&self) -> Option<f64> {
        Some(self.gap_percent()? / 100.0)
    }

    /// The same in percent.
    pub(crate) fn gap_percent(&self) -> Option<f64> {
        self.score().excess_over(self.bound()?)
    }
}
