//! The paper's comparison of methods, over any networks and plugins.

mod files;
mod store;
pub(crate) mod tables;

use std::path::{Path, PathBuf};

use crate::clock::Clock;
use crate::input::{self, ReadOptions};
use crate::plugins::catalog::Catalog;
use crate::solve::solution::percent_above;
use crate::solve::solve_with;
use crate::{Best, Error, Options, Result, Solution, Status, progress};
use store::Store;

/// In a study this column is the baseline E(k), not the one draw of the plugin.
const RANDOM: &str = "random";

pub(crate) struct Study {
    /// The columns: the methods, and then [`RANDOM`].
    pub methods: Vec<String>,
    /// Each network's name and solution.
    pub networks: Vec<(String, Solution)>,
    /// What went wrong along the way, a line each.
    pub problems: Vec<String>,
    pub options: Options,
}

impl Study {
    /// Solves every network at or below `paths`. With `out`, results are kept there for a later run.
    pub fn run(
        paths: &[PathBuf],
        out: Option<&Path>,
        read: &ReadOptions,
        options: Options,
    ) -> Result<Self> {
        let catalog = Catalog::discover(&options)?;
        catalog.check(&options)?;
        let plugins = catalog.select(&options.methods)?;
        let store = out.map(|out| Store::new(out, &plugins, read, &options)).transpose()?;
        let mut methods: Vec<String> = plugins
            .iter()
            .map(|plugin| plugin.about.name.clone())
            .filter(|name| name != RANDOM)
            .collect();
        methods.push(RANDOM.to_owned());
        let mut study = Self { methods, networks: Vec::new(), problems: Vec::new(), options };
        catalog.refused.iter().for_each(|refused| {
            study.complain(format!("{} was refused: {}", refused.library.origin(), refused.cause))
        });

        let files = files::find(paths, out);
        for (at, (name, path)) in files.iter().enumerate() {
            progress::within(format!("{} of {}, {name}", at + 1, files.len()));
            let slot = store.as_ref().and_then(|store| store.slot(path));
            let kept = slot.as_ref().and_then(store::Slot::load);
            if kept.is_some() {
                progress::say("note", format!("{name}: reusing its earlier result"));
            }
            let outcome = kept.map_or_else(|| study.solve(path, read, &catalog), Ok);
            if Clock::new(None, study.options.cancel.clone()).is_cancelled() {
                study.complain(format!(
                    "stopped by Ctrl-C at {name}; {}",
                    if out.is_some() {
                        "the same command resumes"
                    } else {
                        "with --out a study can resume"
                    }
                ));
                break;
            }
            match outcome {
                Ok(solution) => {
                    let failures = solution
                        .methods
                        .iter()
                        .filter(|run| !run.version.is_empty() || study.methods.contains(&run.name));
                    let failures: Vec<String> = failures
                        .filter_map(|run| {
                            Some(format!(
                                "{name}: {} {}: {}",
                                run.name,
                                run.status.name(),
                                run.error.as_ref()?
                            ))
                        })
                        .collect();
                    let is_sound = !solution.cut_short
                        && !solution.methods.iter().any(|run| {
                            run.status == Status::Failed && study.methods.contains(&run.name)
                        });
                    slot.filter(|_| is_sound).map_or(Ok(()), |slot| slot.save(&solution))?;
                    failures.into_iter().for_each(|failure| study.complain(failure));
                    solution
                        .graph
                        .reading
                        .notes
                        .iter()
                        .for_each(|note| progress::say("warning", format!("{name}: {note}")));
                    study.networks.push((name.clone(), solution));
                }
                Err(error) => study.complain(format!("left out {error}")),
            }
        }
        if study.networks.is_empty() {
            return Err(Error::input("no network could be studied"));
        }
        Ok(study)
    }

    fn complain(&mut self, problem: String) {
        progress::say("warning", &problem);
        self.problems.push(problem);
    }

    /// Solves one network, for the values of k that leave some vertex outside the centers.
    fn solve(&self, path: &Path, read: &ReadOptions, catalog: &Catalog) -> Result<Solution> {
        let clock = Clock::new(self.options.time_limit, self.options.cancel.clone());
        let network = input::read(path, read)?;
        let most = network.vertex_count() - 1;
        let k: Vec<_> = self
            .options
            .k
            .iter()
            .filter(|range| *range.start() <= most)
            .map(|range| *range.start()..=most.min(*range.end()))
            .collect();
        if k.is_empty() {
            return Err(Error::input(format!(
                "{}: a study needs k below its {} vertices",
                network.name,
                most + 1
            )));
        }
        let mut solution =
            solve_with(&network, catalog, &Options { k, ..self.options.clone() }, &clock)
                .map_err(|error| error.within(&network.name))?;
        solution
            .results
            .iter_mut()
            .for_each(|best| (best.loads, best.centers, best.vertices) = Default::default());
        Ok(solution)
    }

    /// The average distance in `method`'s column.
    fn score(best: &Best, method: &str) -> Option<f64> {
        if method == RANDOM {
            Some(best.baseline?.average_distance)
        } else {
            Some(best.methods.get(method)?.average_distance)
        }
    }

    /// By how many percent `method` is above the best method of the study.
    pub fn above_best(&self, best: &Best, method: &str) -> Option<f64> {
        let others = self
            .methods
            .iter()
            .filter(|other| *other != RANDOM)
            .filter_map(|other| Self::score(best, other));
        let own = Self::score(best, method)?;
        Some(percent_above(own, others.reduce(f64::min).unwrap_or(own)))
            .filter(|percent| percent.is_finite())
    }

    /// What the reader of the tables must know.
    pub fn terms(&self) -> String {
        let threads = crate::output::text::count(self.options.thread_count(), "thread");
        let timing = if self.options.one_at_a_time {
            format!("Methods were timed one at a time, with up to {threads}.")
        } else {
            format!("Methods shared the cores ({threads}); --one-at-a-time times each alone.")
        };
        format!(
            "\"random\" is E(k), the mean over all sets of k vertices. \"The best\" is the best of the other methods for one network and k. {timing}"
        )
    }
}
