//! The plugins on offer: the stock ones, and those in the folders that the user names.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::loader::check_name;
use super::protocol::{About, Library, Order};
use super::stock;
use super::supervisor::Launch;
use crate::network::image::Image;
use crate::support::clock::Clock;
use crate::support::error::{quoted, reason, suggestion};
use crate::{Error, Result, Warning};

/// The methods of Pozo's paper, cheapest first but for the control. Ties go to the earlier one.
pub(crate) const PAPER: [&str; 8] =
    ["degree", "degree+", "core", "core+", "h-index", "prank", "vrank", "random"];
/// How long a user's library may take to load. One on a slow network drive needs seconds.
const LOAD_TIME: Duration = Duration::from_secs(10);
/// Under a time limit, loading gets this share, so that a library that hangs leaves time to solve.
const LOAD_SHARE: f64 = 0.25;
/// However short the limit, a sound library on a busy machine must not be taken for one that hangs.
const LEAST_LOAD_TIME: Duration = Duration::from_millis(500);

/// How libraries are loaded.
#[derive(Clone, Copy)]
pub(crate) struct Loading<'a> {
    /// The program that serves as a worker, unless it is the running one.
    pub worker: Option<&'a Path>,
    /// The limit of the whole run.
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<u64>,
}

impl Loading<'_> {
    fn time(&self) -> Duration {
        let share = |limit: Duration| limit.mul_f64(LOAD_SHARE).clamp(LEAST_LOAD_TIME, LOAD_TIME);
        self.time_limit.map_or(LOAD_TIME, share)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Plugin {
    pub library: Library,
    pub about: About,
}

/// A library that cannot be used.
#[derive(Clone, Debug)]
pub(crate) struct Refused {
    pub library: Library,
    pub cause: String,
}

pub(crate) struct Catalog {
    /// The program that serves as a worker.
    pub program: PathBuf,
    /// In the order that breaks ties.
    pub plugins: Vec<Plugin>,
    pub refused: Vec<Refused>,
    /// The names of the methods that ran elsewhere.
    outside: Vec<String>,
    /// The plugins that run even if the user's list of methods lacks them.
    implied: Vec<String>,
}

impl Refused {
    pub fn warning(&self) -> Warning {
        let message = format!("{} was refused: {}", self.library.origin(), self.cause);
        Warning::new("method-failed", message)
    }
}

impl Library {
    pub fn origin(&self) -> String {
        match self {
            Self::Stock(_) => "stock".to_owned(),
            Self::File(path) => path.display().to_string(),
        }
    }

    pub fn file_name(&self) -> String {
        match self {
            Self::Stock(index) => stock::LIBRARIES[*index].0.to_owned(),
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }
}

impl Catalog {
    pub fn discover(folders: &[PathBuf], loading: Loading) -> Result<Self> {
        let mut libraries: Vec<Library> = (0..stock::LIBRARIES.len()).map(Library::Stock).collect();
        let mut seen = std::collections::HashSet::new();
        for folder in folders {
            let files = libraries_in(folder).map_err(|error| {
                Error::input(format!("--plugins {}: {}", folder.display(), reason(&error)))
            })?;
            let new = files
                .into_iter()
                .filter(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
            libraries.extend(new.map(Library::File));
        }
        if libraries.is_empty() {
            return Err(Error::failure(stock::MISSING));
        }
        let catalog = Self::load(libraries, loading)?;
        match (&catalog.plugins[..], &catalog.refused[..]) {
            ([], [Refused { library, cause }, ..]) => Err(Error::failure(format!(
                "no plugin can be used: {}: {cause}",
                library.file_name()
            ))),
            _ => Ok(catalog),
        }
    }

    /// Asks each of `libraries` what it is. Stock libraries must come first.
    pub fn load(libraries: Vec<Library>, loading: Loading) -> Result<Self> {
        super::worker::check_serves(loading.worker)?;
        let program = loading.worker.map(Path::to_owned).map_or_else(own_program, Ok)?;
        let describe = |library: &Library| {
            let limit = matches!(library, Library::File(_)).then(|| loading.time());
            let clock = Clock::new(limit, Default::default());
            let launch = Launch {
                program: &program,
                library,
                name: "",
                graph: None,
                clock,
                grace: Duration::ZERO,
                memory_limit: loading.memory_limit,
            };
            launch.run(&Order::Describe).map_err(|error| {
                Error::from(error).within(format!("cannot start {}", program.display()))
            })
        };
        let reports: Vec<_> = libraries.par_iter().map(describe).collect::<Result<_>>()?;
        let mut catalog = Self {
            program,
            plugins: Vec::new(),
            refused: Vec::new(),
            outside: Vec::new(),
            implied: Vec::new(),
        };
        for (library, report) in libraries.into_iter().zip(reports) {
            match (report.about, report.failure) {
                (Some(about), None) => catalog.admit(Plugin { library, about }),
                (_, cause) => catalog.refused.push(Refused {
                    library,
                    cause: cause.unwrap_or_else(|| "hung while it was loaded".to_owned()),
                }),
            }
        }
        catalog.plugins.sort_by_key(|Plugin { about, .. }| {
            let place = PAPER.iter().position(|&name| name == about.name).unwrap_or(PAPER.len());
            (about.stage, place, about.name.clone())
        });
        Ok(catalog)
    }

    /// A user's plugin replaces the stock one of its name. Of two users' plugins the first stands.
    fn admit(&mut self, plugin: Plugin) {
        match self.plugins.iter_mut().find(|other| other.about.name == plugin.about.name) {
            None => self.plugins.push(plugin),
            Some(other) if matches!(other.library, Library::Stock(_)) => *other = plugin,
            Some(other) => {
                let cause = format!(
                    "claims the name {}, which {} already has",
                    quoted(&plugin.about.name),
                    other.library.origin()
                );
                self.refused.push(Refused { library: plugin.library, cause });
            }
        }
    }

    /// Offers the plugin `method` again as `name`. It loses ties to those that are there.
    pub fn add_variant(&mut self, name: &str, method: &str) -> Result<()> {
        self.check_new(name)?;
        let mut variant = self.find(method)?.clone();
        variant.about.name = name.to_owned();
        let place = self.plugins.partition_point(|other| other.about.stage <= variant.about.stage);
        self.plugins.insert(place, variant);
        self.implied.push(name.to_owned());
        Ok(())
    }

    /// Takes `name` for a method that ran elsewhere.
    pub fn add_outside(&mut self, name: &str) -> Result<()> {
        self.check_new(name)?;
        self.outside.push(name.to_owned());
        Ok(())
    }

    /// Makes sure that the method `name` runs before the refiners.
    pub fn add_start(&mut self, name: &str) -> Result<()> {
        if !self.is_outside(name) && self.find(name)?.about.is_refiner() {
            return Err(Error::input(format!("{name} is a refiner, and needs a start itself")));
        }
        self.implied.push(name.to_owned());
        Ok(())
    }

    /// Where `name` stands in a tie: constructors, methods from elsewhere, refiners, and the rest.
    pub fn place(&self, name: &str) -> usize {
        let named = |is_refiner| {
            let abouts = self.plugins.iter().map(|plugin| &plugin.about);
            abouts.filter(move |about| about.is_refiner() == is_refiner).map(|about| &about.name)
        };
        let mut names = named(false).chain(&self.outside).chain(named(true));
        names.position(|other| other == name).unwrap_or(usize::MAX)
    }

    fn is_outside(&self, name: &str) -> bool {
        self.outside.iter().any(|other| other == name)
    }

    fn check_new(&self, name: &str) -> Result<()> {
        check_name(name).map_err(Error::input)?;
        if self.is_outside(name) || self.find(name).is_ok() {
            return Err(Error::input(format!("there is already a method {}", quoted(name))));
        }
        Ok(())
    }

    /// What the user should know of the `given` parameters that will have no effect.
    pub fn unused(&self, methods: &[String], given: &[(String, String)]) -> Result<Vec<Warning>> {
        let selected = self.select(methods)?;
        let remark = |(at, (key, value)): (usize, &(String, String))| {
            let method = key.split_once('.')?.0;
            if !selected.iter().any(|plugin| plugin.about.name == method) {
                return Some(format!(
                    "the parameter {key} has no effect, as {method} is not among the methods"
                ));
            }
            let last = given[at..]
                .iter()
                .rfind(|later| later.0 == *key)
                .filter(|last| last.1 != *value)?;
            Some(format!(
                "the parameter {key} is set more than once: {} counts, and not {}",
                quoted(&last.1),
                quoted(value)
            ))
        };
        let remarks = given.iter().enumerate().filter_map(remark);
        Ok(remarks.map(|remark| Warning::new("unused-parameter", remark)).collect())
    }

    /// Finds a misspelt method or parameter before any long work.
    pub fn check(&self, methods: &[String], given: &[(String, String)]) -> Result<()> {
        self.select(methods)?
            .into_iter()
            .try_for_each(|plugin| self.settings(plugin, given).map(drop))
    }

    /// The plugins that `methods` names or that are implied, or all of them if it is empty.
    pub fn select(&self, methods: &[String]) -> Result<Vec<&Plugin>> {
        for name in spelled_out(methods).filter(|name| !self.is_outside(name)) {
            self.find(name)?;
        }
        let is_selected =
            |plugin: &&Plugin| methods.is_empty() || self.is_named(&plugin.about.name, methods);
        Ok(self.plugins.iter().filter(is_selected).collect())
    }

    /// The same without the specialists for other problems than that in `image`, unless named.
    pub fn select_for(&self, methods: &[String], image: &Image) -> Result<Vec<&Plugin>> {
        let mut plugins = self.select(methods)?;
        plugins.retain(|Plugin { about, .. }| {
            about.is_for(image) || self.is_named(&about.name, methods)
        });
        Ok(plugins)
    }

    /// Whether the user asked for the method `name`, in `methods` or by another flag.
    pub fn is_named(&self, name: &str, methods: &[String]) -> bool {
        spelled_out(methods)
            .chain(self.implied.iter().map(String::as_str))
            .any(|other| other == name)
    }

    /// The value of each of `plugin`'s parameters, given the user's `METHOD.NAME` settings.
    pub fn settings(
        &self,
        plugin: &Plugin,
        given: &[(String, String)],
    ) -> Result<Vec<(String, String)>> {
        let mut settings: Vec<_> = plugin
            .about
            .parameters
            .iter()
            .map(|parameter| (parameter.name.clone(), parameter.default.clone()))
            .collect();
        for (key, value) in given {
            let Some((method, name)) = key.split_once('.') else {
                let keys = self.plugins.iter().flat_map(|plugin| {
                    plugin
                        .about
                        .parameters
                        .iter()
                        .map(|parameter| (&parameter.name, &plugin.about.name))
                });
                let example = keys
                    .into_iter()
                    .find(|(name, _)| *name == key)
                    .map_or("METHOD.NAME".to_owned(), |(name, method)| format!("{method}.{name}"));
                return Err(Error::input(format!(
                    "the parameter {} needs its method, as in {example}",
                    quoted(key)
                )));
            };
            let known = || {
                self.find(method).map(|owner| {
                    owner.about.parameters.iter().map(|parameter| parameter.name.as_str())
                })
            };
            if !known()?.any(|known| known == name) {
                return Err(Error::input(format!(
                    "{method} has no parameter {}; {}",
                    quoted(name),
                    suggestion(name, known()?)
                )));
            }
            for setting in settings
                .iter_mut()
                .filter(|setting| method == plugin.about.name && setting.0 == name)
            {
                setting.1.clone_from(value);
            }
        }
        Ok(settings)
    }

    fn find(&self, name: &str) -> Result<&Plugin> {
        if self.is_outside(name) {
            return Err(Error::input(format!("{name} ran elsewhere, and is no plugin")));
        }
        self.plugins.iter().find(|plugin| plugin.about.name == name).ok_or_else(|| {
            let plugins = self.plugins.iter().map(|plugin| &plugin.about.name);
            let known = plugins.chain(&self.outside).map(String::as_str).chain(["paper"]);
            let refused = self.refused.first().map(|refused| {
                format!(" ({} was refused: {})", refused.library.file_name(), refused.cause)
            });
            Error::input(format!(
                "there is no method {}{}; {}",
                quoted(name),
                refused.unwrap_or_default(),
                suggestion(name, known)
            ))
        })
    }
}

/// `methods`, with the paper's in place of `paper`.
fn spelled_out(methods: &[String]) -> impl Iterator<Item = &str> {
    methods
        .iter()
        .flat_map(|name| if name == "paper" { PAPER.to_vec() } else { vec![name.as_str()] })
}

/// The running program. Linux can start it even after its file has been replaced.
fn own_program() -> std::io::Result<PathBuf> {
    std::env::current_exe().map(|path| if path.exists() { path } else { "/proc/self/exe".into() })
}

fn libraries_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| {
        !path.is_dir()
            && path.extension().is_some_and(|extension| {
                ["so", "dylib", "dll"].iter().any(|known| extension == *known)
            })
    });
    paths.sort();
    Ok(paths)
}
