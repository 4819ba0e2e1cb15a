//! What the caller asks of a run.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use kmedian_core::lagrangian::Aim;

use crate::plugins::catalog::Catalog;
use crate::plugins::catalog::discovery::Loading;
use crate::support::clock::Clock;
use crate::{Error, Result};

/// How to solve. Start from [`Options::default`] and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The values of k. If empty, 1 to 10, as far as the problem allows. With opening costs the number of
    /// centers is then free, and there is one result.
    pub k: Vec<RangeInclusive<usize>>,
    /// In place of `k`, under [coverage](crate::Objective::Coverage): find the fewest centers that
    /// cover this share of the demand, from 0 to 1.
    pub cover: Option<f64>,
    /// The methods by name, or `paper` for the paper's eight. If empty, all.
    pub methods: Vec<String>,
    /// Folders of plugins to add to the stock ones.
    pub plugin_folders: Vec<PathBuf>,
    /// Pairs such as `("prank.damping", "0.9")`.
    pub parameters: Vec<(String, String)>,
    /// Rankings made elsewhere: each a name, and a file with rows of `label,score`. In a study, a
    /// folder has such a file for each network. These run whatever `methods` says, as do `sets`,
    /// `variants` and `start`.
    pub scores: Vec<(String, PathBuf)>,
    /// The same for sets made elsewhere, with rows of `k,label`.
    pub sets: Vec<(String, PathBuf)>,
    /// Pairs such as `("long", "swap")`: a plugin again under a new name, by which `parameters`
    /// then knows it. In place of a method, a path with a `/` names a library.
    pub variants: Vec<(String, String)>,
    /// Pairs such as `("prank.damping", ["0.5", "0.9"])`: a variant for each value, or for each combination
    /// where several are of one method.
    pub sweeps: Vec<(String, Vec<String>)>,
    /// Programs as methods: each a name, and the words that start it. `docs/entering.md` has their protocol.
    pub programs: Vec<(String, Vec<String>)>,
    /// A plugin to run inside this process, where a debugger sees it. It runs whatever `methods` says.
    /// Nothing contains it there, and while it runs, standard output goes to standard error.
    pub in_process: Option<String>,
    /// The constructor whose sets every refiner starts from. By default, the best sets so far.
    pub start: Option<String>,
    /// The time that each plugin or program may take.
    pub budget: Option<Duration>,
    /// Whether to find a bound for each k.
    pub certify: bool,
    /// The gap that is good enough, as a share: 0.01 is 1%. It asks for bounds as `certify` does.
    /// Work on a k ends once its gap is this small, and goes on longer while it is not.
    pub gap: Option<f64>,
    /// Whether to search until each k is proved optimal. That can take very long.
    pub exact: bool,
    /// Whether to write a line to standard error for each stage and round.
    pub verbose: bool,
    /// The seed for every random choice.
    pub seed: u64,
    /// The most threads to keep busy, over all processes. By default, one per core.
    pub threads: Option<NonZeroUsize>,
    /// When to stop and give the best so far.
    pub time_limit: Option<Duration>,
    /// The bytes that each plugin may hold beside the shared graph. Linux only.
    pub memory_limit: Option<u64>,
    /// Set this from another thread to stop and get the best so far. The baseline still finishes.
    pub cancel: Arc<AtomicBool>,
    /// A `kmhost` executable to run the plugins in. By default, the running program, which must
    /// then call [`serve_if_worker`](crate::serve_if_worker).
    pub worker: Option<PathBuf>,
    /// Runs no two methods at once, so that their times are their own.
    pub(crate) one_at_a_time: bool,
    /// Keeps each plugin's job and interim answers, for a study.
    pub(crate) keeps_turns: bool,
    /// Leaves out the loads of all but the largest k, as they grow with the sum of all k.
    pub(crate) skips_loads: bool,
}

impl Options {
    /// Sets the parameter `name` of `method` to any `value` that can be written out.
    ///
    /// ```
    /// let options = kmedian_host::Options::default().with_parameter("swap", "effort", 4);
    /// assert_eq!(options.parameters, [("swap.effort".to_owned(), "4".to_owned())]);
    /// ```
    pub fn with_parameter(
        mut self,
        method: &str,
        name: &str,
        value: impl std::fmt::Display,
    ) -> Self {
        self.parameters.push((format!("{method}.{name}"), value.to_string()));
        self
    }

    /// How far a proof goes.
    pub(crate) fn aim(&self) -> Aim {
        self.gap.map_or(self.aim_without_gap(), Aim::Gap)
    }

    /// The same for a question that the gap is not about.
    pub(crate) fn aim_without_gap(&self) -> Aim {
        if self.exact { Aim::Optimal } else { Aim::Fair }
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }

    /// Does `work` on threads of its own, so that the caller's pool is left alone.
    pub(crate) fn in_own_pool<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.thread_count()).build();
        pool.map_err(Error::failure)?.install(work)
    }

    /// A clock whose time limit starts now.
    pub(crate) fn start_clock(&self) -> Clock {
        Clock::new(self.time_limit, self.cancel.clone())
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Whether it asks for bounds, with or without a gap to reach.
    pub(crate) fn certifies(&self) -> bool {
        self.certify || self.gap.is_some()
    }

    pub(crate) fn wants_proof(&self) -> bool {
        self.certifies() || self.exact
    }

    /// The name and the file of each method that ran elsewhere.
    pub(crate) fn outside(&self) -> impl Iterator<Item = &(String, PathBuf)> {
        self.scores.iter().chain(&self.sets)
    }

    pub(crate) fn loading(&self) -> Loading<'_> {
        Loading {
            worker: self.worker.as_deref(),
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
        }
    }

    /// Refuses values that no network could make sense of.
    fn check(&self) -> Result<()> {
        if self.budget.is_some_and(|budget| budget.is_zero()) {
            return Err(Error::input("--budget must be more than 0 seconds"));
        }
        if self.gap.is_some_and(|gap| !(0.0..1.0).contains(&gap)) {
            return Err(Error::input("--gap must be from 0 to below 100%"));
        }
        let swept = self
            .sweeps
            .iter()
            .flat_map(|(key, values)| values.iter().map(move |value| (key, value)));
        let mut settings = self.parameters.iter().map(|(key, value)| (key, value)).chain(swept);
        let is_endless = |(key, value): &(&String, &String)| {
            key.ends_with(".effort") && value.parse() == Ok(f64::INFINITY)
        };
        if let (Some((key, value)), None) =
            (settings.find(is_endless), self.budget.or(self.time_limit))
        {
            return Err(Error::input(format!(
                "{key}={value} would never end; give --budget or --time-limit"
            )));
        }
        if self.gap.is_some() && self.exact {
            return Err(Error::input("--exact leaves no gap, so it cannot be used with --gap"));
        }
        Ok(())
    }

    /// The plugins on offer. Finds a bad value, method or parameter before any long work.
    pub(crate) fn catalog(&self) -> Result<Catalog> {
        self.check()?;
        let mut catalog = Catalog::discover(&self.plugin_folders, self.loading())?;
        for (name, method) in &self.variants {
            let added = catalog.add_variant(name, method, self.loading());
            added.map_err(|error| error.within("--variant"))?;
        }
        for (name, words) in &self.programs {
            catalog.add_program(name, words).map_err(|error| error.within("--program"))?;
        }
        catalog
            .add_sweeps(&self.sweeps, &self.parameters)
            .map_err(|error| error.within("--sweep"))?;
        if let Some(name) = &self.in_process {
            catalog.add_debugged(name).map_err(|error| error.within("--in-process"))?;
        }
        self.outside().try_for_each(|(name, _)| catalog.add_outside(name))?;
        if let Some(start) = &self.start {
            catalog.add_start(start).map_err(|error| error.within("--start"))?;
        }
        catalog.check(&self.methods, &self.parameters)?;
        Ok(catalog)
    }
}
