//! Every method's scored answers, and the best of them for each k.

use kmedian_core::Vertex;
use kmedian_core::proof::{Certificate, Optimality};
use kmedian_core::support::Deadline;

use super::entry::Entry;
use super::score::Score;
use super::scoring::score_all;
use super::service::{Service, check_precision, least_moving};
use super::solution::{Best, MethodRun};
use super::trial::Trials;
use crate::plugins::supervisor::GRACE;
use crate::support::clock::Clock;
use crate::support::progress;
use crate::{Error, Objective, Result};

/// Under capacities, scoring takes rough assignments once this share of the time left is over, so
/// that the methods and the winner's assignment have the rest.
const SCORING_SHARE: f64 = 0.2;

pub(super) struct Scoreboard<'a> {
    pub trials: Trials<'a>,
    /// In the order that breaks ties: the catalog's, its refused libraries, then the host's own.
    pub entries: Vec<Entry>,
}

/// The first entry with the best score for one k.
pub(super) struct Winner<'a> {
    pub method: &'a str,
    pub set: &'a [Vertex],
    pub score: Score,
}

impl<'a> Scoreboard<'a> {
    pub fn new(trials: Trials<'a>) -> Self {
        Self { trials, entries: trials.catalog.refused.iter().map(Entry::refused).collect() }
    }

    /// Scores the plugins' `entries` and takes them in. Once `clock` is up, it leaves some
    /// unscored, as long as every k has an answer. The last in the catalog go first: the searches,
    /// and the random set, which is quick to assign and does well where rankings bunch up.
    pub fn enter(&mut self, mut entries: Vec<Entry>, clock: &Clock) {
        let (problem, ks) = (self.trials.network.problem(), self.trials.ks);
        let shape = problem.metric().shape();
        // Rankings share one search there. Elsewhere each keeps a thread busy.
        let at_once = if shape.is_shallow && shape.counts_hops {
            usize::MAX
        } else {
            rayon::current_num_threads()
        };
        let catalog = self.trials.catalog;
        let place = |entry: &Entry| catalog.place(&entry.run.name);
        entries.sort_by_key(place);
        let (mut has_scored, hurry) = (false, clock.share(SCORING_SHARE));
        while !entries.is_empty() {
            let mut some = entries.split_off(entries.len().saturating_sub(at_once));
            let has_answers = (0..ks.len()).all(|at| self.winner(at).is_some());
            let is_late =
                if problem.capacities().is_some() { hurry.is_up() } else { clock.is_up() };
            if has_scored && has_answers && is_late {
                some.iter_mut().for_each(|entry| entry.leave_unscored(clock.cause()));
            } else {
                let stop = match has_answers {
                    true if has_scored => clock.clone(),
                    true => clock.extended(GRACE),
                    false => clock.extended(2 * GRACE),
                };
                let (hurry, stop) = (hurry.clone().into_stop(), stop.into_stop());
                let best = |at| self.winner(at).map(|best| (best.set, best.score));
                score_all(&self.trials, &mut some, best, Deadline { hurry: &hurry, stop: &stop });
            }
            has_scored |= some.iter().any(|entry| entry.scores.iter().any(Option::is_some));
            for entry in some {
                let at = self.entries.partition_point(|other| place(other) <= place(&entry));
                self.entries.insert(at, entry);
            }
        }
        // The workers that come next need the memory more.
        problem.metric().free_buffers();
    }

    /// Takes in sets that the host has found and scored itself. They lose all ties.
    pub fn enter_last(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    /// The set that refiners start from for each k: that of the chosen method, or the best so far.
    pub fn starts(&self) -> Vec<Option<Vec<u32>>> {
        let set = |(at, &k): (usize, &usize)| {
            let set = match &self.trials.options.start {
                Some(start) => {
                    let has_set =
                        |entry: &&Entry| entry.run.name == *start && entry.score(at).is_some();
                    self.entries.iter().find(has_set)?.set(at, k)
                }
                None => self.winner(at)?.set,
            };
            Some(bytemuck::cast_slice(set).to_vec())
        };
        self.trials.ks.iter().enumerate().map(set).collect()
    }

    /// The winner for each k. It is an error if some k has none, or if its farness has lost digits.
    pub fn winners(&self) -> Result<Vec<Winner<'_>>> {
        let checked = |(at, &k): (usize, &usize)| {
            let winner = self.winner(at).ok_or_else(|| self.no_answer(k))?;
            check_precision(self.trials.network.problem(), winner.score.farness, winner.set)?;
            Ok(winner)
        };
        self.trials.ks.iter().enumerate().map(checked).collect()
    }

    /// Each winner with its loads, and with what `certificates` prove, if there are any.
    pub fn best_per_k(&self, certificates: &[Certificate]) -> Result<Vec<Best>> {
        progress::show("assigning vertices to centers");
        let network = self.trials.network;
        let mut service = Service::new(network);
        let counts_hops = network.problem().metric().shape().counts_hops;
        let optimality = (!certificates.is_empty()).then(|| Optimality::of(network.problem()));
        let best = |(at, Winner { method, set, score }): (usize, Winner)| {
            let allocation = self
                .leader(at)
                .and_then(|entry| entry.allocation(set.len()))
                .map(|found| least_moving(network, set, found.clone()));
            let (loads, shells) = service.measure(set, allocation.as_ref());
            let has_loads = !self.trials.options.skips_loads || at + 1 == self.trials.ks.len();
            // Scores in bulk can differ in their last digits, unless they count hops. The winner's
            // is that of `eval`.
            let own = if counts_hops { score } else { service.score(set) };
            let settled = |other: Score| if other.worth() == score.worth() { own } else { other };
            let named_score =
                |entry: &Entry| Some((entry.run.name.clone(), settled(entry.score(at)?)));
            let optimal =
                optimality.is_some_and(|test| test.holds_for(own.worth(), &certificates[at]));
            let bound = certificates.get(at).map(|certificate| match own.higher_is_better {
                _ if optimal && optimality.is_some_and(|test| test.is_sharp(own.value)) => {
                    own.value
                }
                true => certificate.bound.max(own.value),
                false => certificate.bound.min(own.value),
            });
            Best {
                k: set.len(),
                k_bound: None,
                winner: method.to_owned(),
                centers: network.label_all(set),
                value: own.value,
                opening_cost: network
                    .problem()
                    .rules()
                    .opening
                    .map(|_| network.problem().rules().opening_cost(set)),
                groups: service.groups(set),
                higher_is_better: own.higher_is_better,
                farness: own.farness,
                average_distance: own.average_distance,
                mean_distance: own.mean_distance,
                unreached_demand: own.unreached_demand,
                worst_distance: loads.iter().map(|load| load.farthest).fold(0.0, f64::max),
                covered_demand: service.covered_demand(),
                shells,
                baseline: None,
                bound: bound.filter(|bound| bound.is_finite()),
                lower_bound: bound.filter(|_| network.goal().objective == Objective::Median),
                optimal,
                strategy: String::new(),
                gain_over_paper: None,
                loads: if has_loads { service.loads(set, &loads) } else { Vec::new() },
                methods: self.entries.iter().filter_map(named_score).collect(),
                has_limits: network.image.rules().has_limits(),
                vertices: set.to_vec(),
                allocation,
            }
        };
        let winners = self.winners()?.into_iter().enumerate();
        Ok(winners.map(best).map(Best::compared_with_paper).collect())
    }

    pub fn into_runs(self) -> Vec<MethodRun> {
        self.entries.into_iter().map(Entry::into_run).collect()
    }

    /// The same without the values of k that `ks` lacks.
    pub fn keeping(mut self, ks: &'a [usize]) -> Self {
        for (at, _) in
            self.trials.ks.iter().enumerate().rev().filter(|(_, k)| ks.binary_search(k).is_err())
        {
            self.entries.iter_mut().for_each(|entry| entry.forget(at));
        }
        self.trials.ks = ks;
        self
    }

    /// The first entry with the best score for value number `at` of k.
    pub fn leader(&self, at: usize) -> Option<&Entry> {
        let scored = self.entries.iter().filter_map(|entry| Some((entry, entry.score(at)?)));
        Some(scored.reduce(|best, other| if other.1.beats(best.1) { other } else { best })?.0)
    }

    pub fn winner(&self, at: usize) -> Option<Winner<'_>> {
        let (entry, k) = (self.leader(at)?, self.trials.ks[at]);
        Some(Winner { method: &entry.run.name, set: entry.set(at, k), score: entry.score(at)? })
    }

    fn no_answer(&self, k: usize) -> Error {
        let cause = |entry: &Entry| {
            Some(format!(
                "{}: {}",
                entry.run.name,
                entry.run.error.as_ref().or(entry.run.notes.last())?
            ))
        };
        let causes: Vec<String> = self.entries.iter().filter_map(cause).collect();
        Error::failure(format!("no method gave a set for k = {k} ({})", causes.join("; ")))
    }
}
