//! The comparison of methods, over any networks, seeds and plugins.

pub(crate) mod diff;
pub(crate) mod distribution;
mod files;
mod key;
mod known;
pub(crate) mod merit;
mod options;
pub(crate) mod pairs;
pub(crate) mod provenance;
pub(crate) mod rank_tests;
pub(crate) mod ranking;
pub(crate) mod run;
mod runner;
pub(crate) mod series;
pub(crate) mod spread;
pub(crate) mod statistics;
mod store;
mod subject;
mod timing;

use std::path::{Path, PathBuf};

use crate::support::text::count;
use crate::{Objective, Result, Warning};
pub use options::StudyOptions;
use pairs::Pair;
use provenance::Provenance;
use rank_tests::Friedman;
use ranking::{Field, Standing};
use runner::Runner;
use series::{Reference, Series};

/// The results of all methods on many networks, from [`study`].
pub struct Study {
    /// What was dropped or guessed, and what went wrong.
    pub warnings: Vec<Warning>,
    /// The messages of the warnings that are about a network or a method that failed.
    pub problems: Vec<String>,
    /// The columns: the methods, and then [`run::RANDOM`].
    pub(crate) methods: Vec<String>,
    pub(crate) networks: Vec<Series>,
    pub(crate) options: StudyOptions,
    pub(crate) provenance: Provenance,
}

/// Compares the methods on every network at or below `paths`. A network or a method that fails is
/// reported in the study; it is an error only if no network can be solved.
///
/// ```no_run
/// kmedian_host::serve_if_worker();
/// let mut options = kmedian_host::StudyOptions::default();
/// options.seeds = Some(5);
/// let study = kmedian_host::study(&["networks"], &options)?;
/// for table in study.tables() {
///     println!("{}: {} rows", table.title, table.rows.len());
/// }
/// study.write("tables")?;
/// # Ok::<(), kmedian_host::Error>(())
/// ```
pub fn study(paths: &[impl AsRef<Path>], options: &StudyOptions) -> Result<Study> {
    let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
    options.solve.in_own_pool(|| Study::run(&paths, options, Vec::new(), |_, _| {}))
}

impl Study {
    /// Makes the study, which starts with `warnings`. Each warning and note goes to `tell` at once.
    pub(crate) fn run(
        paths: &[PathBuf],
        options: &StudyOptions,
        warnings: Vec<Warning>,
        tell: fn(&str, &str),
    ) -> Result<Self> {
        options.check()?;
        let mut runner = Runner::new(options, tell);
        warnings.into_iter().for_each(|warning| runner.warn(warning));
        let (methods, networks) = runner.solve_all(paths)?;
        let common = ranking::done_by_all(&networks, &methods, Series::is_answered_by).len();
        if common < networks.len() && options.shard.is_none() {
            let message = format!(
                "the methods are ranked on the {common} of {} that all of them answered in full",
                count(networks.len(), "network")
            );
            runner.warn(Warning::new("few-common-networks", message));
        }
        let Runner { warnings, problems, provenance, .. } = runner;
        let provenance = provenance.with_runs(networks.iter().flat_map(|series| &series.runs));
        let mut study =
            Self { warnings, problems, methods, networks, options: options.clone(), provenance };
        if options.shard.is_none()
            && options.seeds > Some(1)
            && let Some(reason) = study.untested()
        {
            tell("warning", &reason);
            study.warnings.push(Warning::new("no-test", reason));
        }
        Ok(study)
    }

    pub(crate) fn field(&self) -> Field<'_> {
        Field::of(&self.networks, &self.methods)
    }

    /// The networks on which all methods have percentages.
    pub(crate) fn common(&self) -> Vec<&Series> {
        self.field().common
    }

    /// The methods that have a rank, best first.
    pub(crate) fn ranked(&self) -> Vec<Standing<'_>> {
        let mut standings = self.standings(Reference::Best);
        standings.retain(|standing| standing.rank.is_some());
        standings
    }

    pub(crate) fn pairs(&self) -> Vec<Pair<'_>> {
        pairs::pairs(&self.field(), &self.ranked(), self.options.against.as_deref())
    }

    /// Its mean ranks are in the order of [`Study::ranked`].
    pub(crate) fn friedman(&self) -> Option<Friedman> {
        pairs::friedman(&self.field(), &self.ranked())
    }

    /// Why some pairs of methods have no test, if that is so.
    pub(crate) fn untested(&self) -> Option<String> {
        let pairs = self.pairs();
        let untested = pairs.iter().filter(|pair| pair.p_wilcoxon.is_none()).count();
        let which = if untested == pairs.len() {
            "no test is given".to_owned()
        } else {
            format!("no test is given for {untested} of the {} pairs", pairs.len())
        };
        let reason = match self.options.seeds {
            _ if untested == 0 => return None,
            Some(2..) => "with one network, every seed repeats the same difference",
            _ => "there is one network and one seed",
        };
        Some(format!("{which}, as there are no independent observations: {reason}; add networks"))
    }

    /// The methods on the common networks, best first.
    pub(crate) fn standings(&self, reference: Reference) -> Vec<Standing<'_>> {
        let mut standings =
            ranking::standings(&self.networks, &self.field(), &self.methods, reference);
        standings.sort_by_key(|standing| standing.rank.unwrap_or(usize::MAX));
        standings
    }

    /// Whether any method leaves demand unreached on any network.
    pub(crate) fn leaves_unreached(&self) -> bool {
        let leaves = |series: &Series| {
            self.methods.iter().any(|method| series.unreached(method) > Some(0.0))
        };
        self.networks.iter().any(leaves)
    }

    pub(crate) fn has_timings(&self) -> bool {
        !self.options.no_timings
    }

    /// The thread counts that the times were taken with, ascending.
    pub(crate) fn threads(&self) -> Vec<usize> {
        let runs = self.networks.iter().flat_map(|series| &series.runs);
        let counts: std::collections::BTreeSet<_> =
            runs.filter_map(|run| run.solution.threads).collect();
        counts.into_iter().collect()
    }

    /// What the reader of the tables must know.
    pub(crate) fn terms(&self) -> String {
        let counts: Vec<_> =
            self.threads().into_iter().map(|number| count(number, "thread")).collect();
        let threads = counts.join(" or ");
        let timing = if !self.has_timings() {
            String::new()
        } else if self.options.one_at_a_time {
            format!(" Methods were timed one at a time, with up to {threads}.")
        } else {
            format!(" Methods shared the cores ({threads}); --one-at-a-time times each alone.")
        };
        let is_idle = |series: &Series| self.methods.iter().any(|method| series.is_idle(method));
        let idle = if self.networks.iter().any(is_idle) {
            " A refiner that improved on no start ranks behind the best of the other methods."
        } else {
            ""
        };
        let reach = if self.leaves_unreached() && !self.options.objective.is_gain() {
            " A method that leaves more demand unreached than the best has no percentage there. Ranks go by unreached demand first."
        } else {
            ""
        };
        let objective = match self.options.objective {
            Objective::Median => "",
            Objective::Center => " Sets are compared by their worst distance.",
            Objective::Coverage => {
                " Sets are compared by their covered demand, so \"above\" is the percent by which one falls short."
            }
            Objective::Harmonic => {
                " Sets are compared by their harmonic sum, so \"above\" is the percent by which one falls short."
            }
        };
        format!(
            "\"random\" is E(k), the mean over random sets of k vertices, exact or sampled. \"The best\" is the best of the other methods for one network and k.{objective}{reach}{idle}{timing}"
        )
    }
}
