//! One network solved with one seed, and what a study keeps of that.

use bytemuck::cast_slice;
use indexmap::IndexMap;
use kmedian_core::support::Deadline;
use kmedian_core::{Graph, Vertex};
use serde::{Deserialize, Serialize};

use super::options::StudyOptions;
use super::spread::{self, Reach};
use super::timing::{self, Moment};
use crate::plugins::catalog::Catalog;
use crate::solve::solve_with;
use crate::support::machine;
use crate::{Best, MethodRun, Network, Options, Result, Score, Solution, Status};

/// In a study this column is the baseline E(k), not the one draw of the plugin.
pub(crate) const RANDOM: &str = "random";

#[derive(Serialize, Deserialize)]
pub(crate) struct Run {
    pub solution: Solution,
    pub has_demand: bool,
    pub has_centers: bool,
    #[serde(default)]
    pub total_demand: f64,
    /// What it was timed on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machine: Option<String>,
    pub details: IndexMap<String, Details>,
}

/// What a solution does not say of a method. Each list is in the order of the values of k.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Details {
    /// The score of a refiner's start.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub start: Vec<Option<Score>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub centers: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spread: Vec<Option<Reach>>,
    /// Its answers before the last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub interim: Vec<Moment>,
    /// When it first gave its last set.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub found: Vec<Option<f64>>,
}

impl Run {
    pub(super) fn solve(
        network: &Network,
        catalog: &Catalog,
        study: &StudyOptions,
        seed: u64,
    ) -> Result<Self> {
        let arcs = study.spread.map(|_| spread::arcs(network)).transpose()?;
        let options = Options { k: study.ks(network)?, seed, ..study.solve.clone() };
        let mut solution = solve_with(network, catalog, &options, &options.start_clock())?;
        // A refused library is reported once for the study, which also reports on the methods.
        solution.methods.retain(|method| !method.is_refused && !method.stands_aside);
        solution.warnings = network.summary.warnings();
        let details = |method: &MethodRun| {
            (method.name.clone(), Details::of(method, &solution.results, network, study))
        };
        let mut details: IndexMap<_, _> = solution.methods.iter().map(details).collect();
        for (method, reaches) in solution.methods.iter().zip(reaches(&solution, arcs, study)) {
            details[&method.name].spread = reaches;
        }
        if !study.no_timings {
            let firsts: Vec<f64> = solution.methods.iter().map(|method| method.seconds).collect();
            timing::repeat_short(&mut solution, network, catalog, &options)?;
            // The interim answers of a repeated method keep their share of its time.
            for (method, first) in solution.methods.iter().zip(firsts) {
                let Details { interim, found, .. } = &mut details[&method.name];
                let times = interim
                    .iter_mut()
                    .map(|moment| &mut moment.seconds)
                    .chain(found.iter_mut().flatten());
                times
                    .filter(|seconds| **seconds > 0.0)
                    .for_each(|seconds| *seconds *= method.seconds / first);
            }
        }
        for method in &mut solution.methods {
            (method.record, method.ranking) = Default::default();
        }
        for best in &mut solution.results {
            (best.loads, best.centers, best.vertices, best.allocation) = Default::default();
        }
        let (has_demand, total_demand) =
            (network.problem().has_demand(), network.problem().total_demand());
        let (has_centers, machine) = (study.centers, Some(machine::description()));
        Ok(Self { solution, has_demand, has_centers, total_demand, machine, details }
            .shown_as(study))
    }

    /// The same without times, if the study shows none.
    pub(super) fn shown_as(mut self, study: &StudyOptions) -> Self {
        if study.no_timings {
            (self.solution, self.machine) = (self.solution.without_timings(), None);
            self.details
                .values_mut()
                .for_each(|details| (details.interim, details.found) = Default::default());
        }
        self
    }

    /// Whether running it again would give no more.
    pub(super) fn is_sound(&self) -> bool {
        let methods = &self.solution.methods;
        !self.solution.cut_short && methods.iter().all(|method| method.status != Status::Failed)
    }

    pub fn method(&self, name: &str) -> Option<&MethodRun> {
        self.solution.methods.iter().find(|method| method.name == name)
    }

    /// The score in `method`'s column, for value number `at` of k.
    pub fn score(&self, at: usize, method: &str) -> Option<Score> {
        let best = &self.solution.results[at];
        if method == RANDOM {
            Some(best.baseline?.score())
        } else {
            best.methods.get(method).copied()
        }
    }

    /// The time in `method`'s column, unless it gave no answer.
    pub fn seconds(&self, method: &str) -> Option<f64> {
        if method == RANDOM {
            return self.solution.stages.as_ref()?.get("baseline");
        }
        let has_answered =
            self.solution.results.iter().any(|best| best.methods.contains_key(method));
        Some(self.method(method)?.seconds).filter(|seconds| has_answered && seconds.is_finite())
    }

    /// The same for another `figure` of what it has used.
    pub fn used(&self, method: &str, figure: fn(&MethodRun) -> Option<f64>) -> Option<f64> {
        self.seconds(method).filter(|_| method != RANDOM).and_then(|_| figure(self.method(method)?))
    }

    /// The time by which `method` had a score that `suffices` for value number `at` of k, if it ends with one.
    pub fn seconds_until(
        &self,
        at: usize,
        method: &str,
        suffices: impl Fn(Score) -> bool,
    ) -> Option<f64> {
        let whole =
            self.seconds(method).filter(|_| self.score(at, method).is_some_and(&suffices))?;
        let Some(details) = self.details.get(method) else { return Some(whole) };
        let is_met =
            |scores: &[Option<Score>]| scores.get(at).copied().flatten().is_some_and(&suffices);
        let interim = details
            .interim
            .iter()
            .find(|moment| is_met(&moment.scores))
            .map(|moment| moment.seconds);
        let times = [
            is_met(&details.start).then_some(0.0),
            interim,
            details.found.get(at).copied().flatten(),
        ];
        Some(times.into_iter().flatten().fold(whole, f64::min))
    }
}

/// For each method and k, how far the study's spread reaches, if it has one.
fn reaches(
    solution: &Solution,
    arcs: Option<Graph>,
    study: &StudyOptions,
) -> Vec<Vec<Option<Reach>>> {
    let Some((spread, graph)) = study.spread.zip(arcs) else { return Vec::new() };
    let mut sets = Vec::new();
    for method in &solution.methods {
        sets.extend(solution.results.iter().enumerate().map(|(at, best)| {
            method.record.centers(at, best.k).filter(|_| best.methods.contains_key(&method.name))
        }));
    }
    let given: Vec<&[Vertex]> = sets.iter().flatten().copied().collect();
    let mut found =
        spread.simulate(graph, &given, solution.seed, &study.solve.cancel).into_iter().flatten();
    let mut all = sets.iter().map(|set| set.and_then(|_| found.next()));
    solution.methods.iter().map(|_| all.by_ref().take(solution.results.len()).collect()).collect()
}

impl Details {
    fn of(method: &MethodRun, results: &[Best], network: &Network, study: &StudyOptions) -> Self {
        let (mut details, record) = (Self::default(), &method.record);
        if study.centers {
            let labels = |(at, best): (usize, &Best)| {
                network.label_all(record.centers(at, best.k).unwrap_or_default())
            };
            details.centers = results.iter().enumerate().map(labels).collect();
        }
        let Some(turn) = &record.turn else { return details };
        let starts = &turn.job.best_sets;
        let given: Vec<&[Vertex]> = starts.iter().flatten().map(|set| cast_slice(set)).collect();
        if !given.is_empty() {
            let mut scores = Score::of_sets(network.problem(), &given, Deadline::NONE).into_iter();
            details.start = starts
                .iter()
                .map(|set| {
                    set.as_ref().and_then(|_| scores.next().filter(|score| score.has_assignment()))
                })
                .collect();
        }
        if !study.no_timings {
            details.interim = timing::moments(network.problem(), turn, method.seconds);
            let found =
                |best: &Best| Some(turn.interim.found.get(&best.k)?.clamp(0.0, method.seconds));
            details.found = results.iter().map(found).collect();
        }
        details
    }
}
