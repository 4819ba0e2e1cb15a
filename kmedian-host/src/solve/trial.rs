//! One method's turn: run its plugin, and check what it proposes. Scores follow for several at once.

use std::time::Duration;

use bytemuck::cast_slice;
use kmedian_core::problem::sets;
use kmedian_core::transport::allocation::Allocator;
use kmedian_core::{Problem, Vertex};

use super::entry::Entry;
use super::options::Options;
use super::record::Turn;
use super::solution::{MethodRun, Status};
use crate::network::feature::{self, Feature};
use crate::plugins::catalog::{Catalog, Plugin};
use crate::plugins::launch::Launch;
use crate::plugins::protocol::{Job, Library, Order, Place};
use crate::plugins::supervisor::{GRACE, Report};
use crate::support::clock::Clock;
use crate::support::progress;
use crate::{Error, Network, Result};

/// What all the methods of a run share.
#[derive(Clone, Copy)]
pub(super) struct Trials<'a> {
    pub network: &'a Network,
    pub catalog: &'a Catalog,
    pub options: &'a Options,
    pub ks: &'a [usize],
}

/// What one method is given.
pub(super) struct Grant<'a> {
    pub threads: usize,
    pub clock: Clock,
    /// How long it may go on once the clock is up. With `None` it does not start then.
    pub grace: Option<Duration>,
    pub best_sets: &'a [Option<Vec<u32>>],
}

impl Trials<'_> {
    /// Refuses a run in which no method takes the network's kind of distance.
    pub fn check_support(&self, plugins: &[&Plugin]) -> Result<()> {
        let lacking = |plugin: &&Plugin| {
            plugin
                .about
                .lacks(&self.network.image)
                .into_iter()
                .find(|feature| feature.is_distance())
        };
        let lacking: Vec<Feature> =
            plugins.iter().map(lacking).collect::<Option<_>>().unwrap_or_default();
        let (Some(first), None) = (lacking.first(), self.options.outside().next()) else {
            return Ok(());
        };
        let subject = match plugins {
            [only] => format!("{} does not support", only.about.name),
            _ => "none of the methods supports".to_owned(),
        };
        Err(Error::input(format!(
            "{subject} {}; `kmhost plugins list` shows which do",
            first.name()
        )))
    }

    /// Whether `plugin` takes this problem, and so needs time.
    pub fn suits(&self, Plugin { about, .. }: &Plugin) -> bool {
        about.is_for(&self.network.image) && about.lacks(&self.network.image).is_empty()
    }

    pub fn run(&self, plugin: &Plugin, grant: Grant) -> Result<Entry> {
        let (problem, about) = (self.network.problem(), &plugin.about);
        let settings = self.catalog.settings(plugin, &self.options.parameters)?;
        let run = MethodRun {
            name: about.name.clone(),
            version: Some(about.version.clone()),
            origin: plugin.library.origin(),
            parameters: settings.iter().cloned().collect(),
            ..MethodRun::default()
        };
        let ended = |run, status, cause: String| {
            Ok(Entry::without_answers(MethodRun { status, error: Some(cause), ..run }))
        };

        if !about.is_for(&self.network.image) {
            let cause = format!("is only for {}", feature::names(&about.aims()).join(" or "));
            return ended(run, Status::Skipped, cause);
        }
        let lacking = about.lacks(&self.network.image);
        if !lacking.is_empty() {
            let stands_aside = matches!(plugin.library, Library::Stock(_))
                && !self.catalog.is_named(&about.name, &self.options.methods)
                && lacking.iter().any(|feature| feature.is_distance());
            let mut cause = format!("does not support {}", feature::names(&lacking).join(" or "));
            if matches!(plugin.library, Library::Program(_))
                && !lacking.iter().any(|feature| feature.is_distance())
            {
                cause += ", as its command names no such file";
            }
            return ended(MethodRun { stands_aside, ..run }, Status::Skipped, cause);
        }
        if let Some(start) = &self.options.start
            && let Some(at) = grant.best_sets.iter().position(Option::is_none)
        {
            let cause = format!("its start, {start}, gave no set for k = {}", self.ks[at]);
            return ended(run, Status::Skipped, cause);
        }
        if grant.clock.is_up() && grant.grace.is_none() {
            return ended(
                run,
                Status::Timeout,
                format!("not started before {}", grant.clock.cause()),
            );
        }

        progress::show(format!("running {}", about.name));
        // A program's worker shares the budget among the values of k, and does not count their starts.
        let is_program = matches!(plugin.library, Library::Program(_));
        let budget = self.options.budget.filter(|_| !is_program);
        let folder =
            is_program.then(|| tempfile::Builder::new().prefix("kmhost-").tempdir()).transpose();
        let folder =
            folder.map_err(|error| Error::from(error).within("cannot make a temporary folder"))?;
        let clock = grant.clock.at_most(budget);
        let is_budgeted =
            budget.is_some_and(|budget| grant.clock.left().is_none_or(|left| budget < left));
        let job = Job {
            weighted: Feature::Lengths.is_in(&self.network.image),
            is_shallow: problem.metric().shape().is_shallow,
            goal: self.network.goal(),
            ks: self.ks.to_vec(),
            seed: self.options.seed,
            threads: grant.threads,
            seconds_left: clock.left().map(|left| left.as_secs_f64()),
            settings,
            best_sets: grant.best_sets.to_vec(),
            budget: self.options.budget.map(|budget| budget.as_secs_f64()),
            memory_limit: self.options.memory_limit,
            folder: folder.as_ref().map(|folder| folder.path().to_owned()),
        };
        let launch = Launch {
            program: &self.catalog.program,
            library: &plugin.library,
            place: if self.options.in_process.as_ref() == Some(&about.name) {
                Place::Host
            } else {
                Place::Process
            },
            name: &about.name,
            graph: Some(self.network.image.file()),
            clock,
            grace: grant.grace.unwrap_or(GRACE),
            memory_limit: self.options.memory_limit.filter(|_| !is_program),
        };
        let kept_job = self.options.keeps_turns.then(|| job.clone());
        let mut report = launch.watch(&Order::Solve(job), kept_job.is_some())?;
        // One that sees no rules has not promised to keep to them. Its sets that break one get no score.
        let promised = if about.supports().contains(&Feature::Rules) {
            problem
        } else {
            problem.without_limits()
        };
        let output = String::from_utf8_lossy(&report.output).into_owned();
        let mut run = MethodRun {
            seconds: report.seconds,
            cpu_seconds: report.usage.cpu_seconds,
            megabytes: report.usage.bytes.map(|bytes| bytes as f64 / 1e6),
            notes: report.notes.clone(),
            output,
            ..run
        };
        if let Err(cause) =
            report.failure.clone().map_or_else(|| check(promised, self.ks, &report), Err)
        {
            return ended(run, Status::Failed, cause);
        }
        for (k, owners) in &report.owners {
            match Allocator::new(problem).adopt(cast_slice(&report.sets[k]), cast_slice(owners)) {
                Ok(allocation) => _ = run.record.allocations.insert(*k, allocation.into()),
                Err(cause) => return ended(run, Status::Failed, format!("{cause} for k = {k}")),
            }
        }
        let turn = |(job, interim)| Turn { library: plugin.library.clone(), job, interim };
        run.record.turn = kept_job.zip(report.interim.take()).map(turn);
        if report.stopped {
            let is_spent = is_budgeted && !grant.clock.is_cancelled();
            let ranked = report.ranking.as_ref().map_or(0, Vec::len);
            // To use up a budget is no fault in a method that has all its answers.
            if is_spent && self.ks.iter().all(|k| *k <= ranked || report.sets.contains_key(k)) {
                run.notes.push("used its whole budget".to_owned());
            } else {
                let cause = if is_spent { "its budget" } else { grant.clock.cause() };
                (run.status, run.error) = (Status::Timeout, Some(format!("stopped by {cause}")));
            }
        }
        let ranking: Vec<Vertex> =
            cast_slice(report.ranking.as_deref().unwrap_or_default()).to_vec();
        run.ranking = (report.ranking.is_some() && report.sets.is_empty())
            .then(|| self.network.label_all(&ranking));
        let sets = self
            .ks
            .iter()
            .map(|k| report.sets.get(k).map(|set| cast_slice(set).to_vec()))
            .collect();
        Ok(Entry { run, ranking, sets, scores: Vec::new() })
    }
}

/// Checks every proposal. One that was stopped may leave values of k unanswered.
fn check(problem: Problem, ks: &[usize], report: &Report) -> std::result::Result<(), String> {
    let ranking: &[Vertex] = cast_slice(report.ranking.as_deref().unwrap_or_default());
    for (&k, set) in &report.sets {
        sets::check(problem, k, cast_slice(set))?;
    }
    // Every prefix between the shortest and the longest is sound if those two are.
    let covered = &ks[..ks.partition_point(|&k| k <= ranking.len())];
    let ends = covered.last().into_iter().chain(covered.first());
    let limited = covered.iter().filter(|_| problem.rules().has_limits());
    // Limits are the exception. A set of its own takes the place of a prefix.
    for &k in ends {
        sets::check(problem.without_limits(), k, &ranking[..k])?;
    }
    for &k in limited.filter(|k| !report.sets.contains_key(k)) {
        sets::check(problem, k, &ranking[..k])?;
    }
    sets::check(Problem::new(problem.metric()), ranking.len(), ranking)?;
    match ks[covered.len()..].iter().rfind(|k| !report.stopped && !report.sets.contains_key(k)) {
        Some(k) if report.ranking.is_some() => {
            Err(format!("returned {} vertices for k = {k}", ranking.len()))
        }
        Some(_) if report.sets.is_empty() => Err("returned no answer".to_owned()),
        Some(k) => Err(format!("returned no set for k = {k}")),
        None => Ok(()),
    }
}
