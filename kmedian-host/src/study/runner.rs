//! Goes through the networks and seeds: reuses or solves each, and reports what goes wrong.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::PathBuf;

use super::files;
use super::known::Known;
use super::options::StudyOptions;
use super::provenance::Provenance;
use super::run::{RANDOM, Run};
use super::series::Series;
use super::store::{Shelf, Store};
use super::subject::Subject;
use crate::plugins::catalog::Catalog;
use crate::support::error::{quoted, reason};
use crate::support::progress;
use crate::support::text::count;
use crate::{Error, MethodRun, Network, Result, Warning};

pub(super) struct Runner<'a> {
    options: &'a StudyOptions,
    tell: fn(&str, &str),
    pub warnings: Vec<Warning>,
    pub problems: Vec<String>,
    pub provenance: Provenance,
}

impl<'a> Runner<'a> {
    pub fn new(options: &'a StudyOptions, tell: fn(&str, &str)) -> Self {
        Self {
            options,
            tell,
            warnings: Vec::new(),
            problems: Vec::new(),
            provenance: Provenance::default(),
        }
    }

    /// Returns the study's columns, and each network that could be solved.
    pub fn solve_all(&mut self, paths: &[PathBuf]) -> Result<(Vec<String>, Vec<Series>)> {
        let options = self.options;
        let catalog = options.solve.catalog()?;
        let plugins = catalog.select(&options.solve.methods)?;
        let names = plugins.iter().map(|plugin| &plugin.about.name);
        if names.chain(options.solve.outside().map(|(name, _)| name)).any(|name| name == "network")
        {
            return Err(Error::input(
                "a study's tables have a column \"network\" of their own; give the method another name",
            ));
        }
        for path in options.side_inputs() {
            path.metadata()
                .map_err(|error| Error::input(format!("{}: {}", path.display(), reason(&error))))?;
        }
        if let Some(name) = options.against.as_ref().filter(|name| *name != RANDOM) {
            catalog
                .check_runs(name, &options.solve.methods)
                .map_err(|error| error.within("--against"))?;
        }
        let known = options.reference.as_deref().map(Known::read).transpose()?.unwrap_or_default();
        self.provenance = Provenance::new(options, &plugins);
        let store =
            options.out.as_ref().map(|out| Store::open(out, &catalog, options)).transpose()?;
        if let Some(older @ 1..) = store.as_ref().map(Store::older_results) {
            let results = count(older, "result");
            (self.tell)(
                "note",
                &format!(
                    "leaving {results} of an earlier kmhost in place, unused, as its plugins were others"
                ),
            );
        }
        let unused = catalog.unused(&options.solve.methods, &options.solve.parameters)?;
        unused.into_iter().for_each(|warning| self.warn(warning));
        catalog.refused.iter().for_each(|refused| self.complain(refused.warning()));

        let found = files::find(paths, options.out.iter().chain(options.side_inputs()));
        for path in &found.skipped {
            let message = format!("{}: skipped, as it is not named like a network", path.display());
            self.warn(Warning::new("skipped-file", message));
        }
        if let [first, others @ ..] =
            &known.strangers(found.networks.iter().map(|(_, path)| path.as_path()))[..]
        {
            let rest = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            self.warn(Warning::new(
                "unused-reference",
                format!(
                    "the reference has values for {}{rest}, which the study lacks",
                    quoted(first)
                ),
            ));
        }
        let mut solved = Vec::new();
        for (at, (name, path)) in found.networks.iter().enumerate() {
            let seeds = options.own_seeds(at);
            if seeds.is_empty() {
                continue;
            }
            progress::within(format!("{} of {}, {name}", at + 1, found.networks.len()));
            let subject = Subject::new(name, path, options, &known.of(path))
                .map_err(|error| error.within(path.display()));
            let runs =
                subject.and_then(|subject| self.solve(&subject, &seeds, &catalog, store.as_ref()));
            if options.solve.is_cancelled() {
                let advice = if store.is_some() {
                    "the same command resumes"
                } else {
                    "with --out a study can resume"
                };
                self.complain(Warning::new(
                    "cut-short",
                    format!("stopped by Ctrl-C at {name}; {advice}"),
                ));
                break;
            }
            match runs {
                Ok(runs) => solved.push(Solved {
                    name: name.clone(),
                    stem: files::stem(path),
                    runs,
                    known: known.of(path),
                }),
                Err(error) => {
                    self.complain(Warning::new("skipped-network", format!("left out {error}")))
                }
            }
        }
        // A shard's bad network must not keep a scheduler from the run that makes the tables.
        if solved.is_empty() && (options.shard.is_none() || found.networks.is_empty()) {
            return Err(Error::input("no network could be studied"));
        }
        Ok(tabulated(solved))
    }

    /// One run for each of `seeds`. The network is read only if one must be solved.
    fn solve(
        &mut self,
        subject: &Subject,
        seeds: &[u64],
        catalog: &Catalog,
        store: Option<&Store>,
    ) -> Result<Vec<Run>> {
        let (name, options) = (subject.name, &subject.options);
        let shelf = store.map(|store| store.shelf(subject));
        let (mut network, mut runs, mut reused) = (None::<Network>, Vec::new(), 0);
        for &seed in seeds {
            let kept = shelf.iter().flatten().find_map(|shelf| shelf.load(seed, options));
            let place = if options.seeds > Some(1) {
                format!("{name}, seed {seed}")
            } else {
                name.to_owned()
            };
            reused += usize::from(kept.is_some());
            let run = if let Some(run) = kept {
                run.shown_as(options)
            } else {
                let network = match &mut network {
                    Some(network) => network,
                    unread => unread.insert(subject.read()?),
                };
                let run = Run::solve(network, catalog, options, seed)
                    .map_err(|error| error.within(&network.name))?;
                if options.solve.is_cancelled() {
                    break;
                }
                self.keep(&run, shelf.as_ref(), name);
                run
            };
            if runs.is_empty() {
                run.solution.warnings.iter().for_each(|warning| self.warn(named(name, warning)));
            }
            for problem in run.solution.methods.iter().filter_map(MethodRun::warning) {
                self.complain(named(&place, &problem));
            }
            let shortfalls = [run.solution.cut_short_warning(), run.solution.wide_gap_warning()];
            shortfalls.iter().flatten().for_each(|warning| self.warn(named(&place, warning)));
            // One such warning says it for all networks and seeds.
            let is_new = |warning: &Warning| {
                self.warnings.iter().all(|earlier| earlier.code != warning.code)
            };
            if let Some(warning) = run.solution.unequal_cpu_warning().filter(is_new) {
                self.warn(named(&place, &warning));
            }
            runs.push(run);
        }
        self.provenance.add(subject);
        match reused {
            0 => {}
            1 => (self.tell)("note", &format!("{name}: reusing its earlier result")),
            _ => (self.tell)("note", &format!("{name}: reusing {reused} earlier results")),
        }
        Ok(runs)
    }

    fn keep(&mut self, run: &Run, shelf: Option<&std::result::Result<Shelf, String>>, name: &str) {
        let is_shard = self.options.shard.is_some();
        let lost = |cause: &dyn Display| named(name, &Warning::new("result-not-kept", cause));
        match shelf {
            Some(Ok(shelf)) if run.is_sound() || is_shard => {
                if let Err(error) = shelf.save(run, self.options) {
                    self.complain(lost(&error));
                }
            }
            Some(Err(cause)) => {
                let warning = lost(&format!("its result is not kept: {cause}"));
                // Only a shard has then worked for nothing.
                if is_shard { self.complain(warning) } else { self.warn(warning) }
            }
            _ => {}
        }
    }

    pub fn warn(&mut self, warning: Warning) {
        (self.tell)("warning", &warning.message);
        self.warnings.push(warning);
    }

    /// Warns of something that `--strict` does not allow.
    fn complain(&mut self, problem: Warning) {
        self.problems.push(problem.message.clone());
        self.warn(problem);
    }
}

fn named(place: &str, warning: &Warning) -> Warning {
    Warning::new(&warning.code, format!("{place}: {warning}"))
}

struct Solved {
    name: String,
    stem: String,
    runs: Vec<Run>,
    known: BTreeMap<usize, f64>,
}

/// The columns, and a series for each network.
fn tabulated(solved: Vec<Solved>) -> (Vec<String>, Vec<Series>) {
    let entries = solved.iter().flat_map(|one| &one.runs).flat_map(|run| &run.solution.methods);
    // The sets that a proof finds are no method's, and have no column.
    let names = entries.filter(|method| !method.is_of_host() && method.name != RANDOM);
    let names: indexmap::IndexSet<&str> =
        names.map(|method| &*method.name).chain([RANDOM]).collect();
    let methods: Vec<String> = names.into_iter().map(str::to_owned).collect();
    let mut networks: Vec<Series> = Vec::new();
    for Solved { name, stem, runs, known } in solved {
        let mut own = stem.clone();
        for number in 2.. {
            if !networks.iter().any(|other| other.stem.eq_ignore_ascii_case(&own)) {
                break;
            }
            own = format!("{stem}-{number}");
        }
        networks.push(Series::new(name, own, runs, known, &methods));
    }
    (methods, networks)
}
