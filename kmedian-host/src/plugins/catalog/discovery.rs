//! Fills a catalog: with the stock plugins, and with those in the folders that the user names.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::{Catalog, PAPER, Plugin, Refused};
use crate::plugins::launch::Launch;
use crate::plugins::protocol::{Library, Order, Place};
use crate::plugins::supervisor::Report;
use crate::plugins::{stock, worker};
use crate::support::clock::Clock;
use crate::support::error::{quoted, reason};
use crate::{Error, Result};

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
        worker::check_serves(loading.worker)?;
        let program = loading.worker.map(Path::to_owned).map_or_else(own_program, Ok)?;
        let describe = |library: &Library| {
            // Another program may have other stock plugins.
            if let (&Library::Stock(index), None) = (library, loading.worker) {
                return Ok(Report { about: Some(stock::about(index)), ..Report::default() });
            }
            let limit = matches!(library, Library::File(_)).then(|| loading.time());
            let clock = Clock::new(limit, Default::default());
            let launch = Launch {
                program: &program,
                library,
                place: Place::Process,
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

    /// Offers the plugin `method`, or the library of that path, as `name`. It loses ties to those that
    /// are there.
    pub fn add_variant(&mut self, name: &str, method: &str, loading: Loading) -> Result<()> {
        self.check_new(name)?;
        let mut variant = match self.find(method) {
            _ if method.contains('/') => Plugin::load(Path::new(method), loading)?,
            Err(_) if Path::new(method).is_file() => {
                let hint = format!(
                    "there is no method {}; for the library, write ./{method}",
                    quoted(method)
                );
                return Err(Error::input(hint));
            }
            found => found?.clone(),
        };
        variant.about.name = name.to_owned();
        self.add(variant);
        Ok(())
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
}

impl Plugin {
    /// The plugin in one library, which the user has named.
    fn load(path: &Path, loading: Loading) -> Result<Self> {
        let within = |cause: String| Error::input(format!("{}: {cause}", path.display()));
        std::fs::metadata(path).map_err(|error| within(reason(&error)))?;
        let Catalog { mut plugins, mut refused, .. } =
            Catalog::load(vec![Library::File(path.into())], loading)?;
        plugins
            .pop()
            .ok_or_else(|| within(refused.pop().map(|only| only.cause).unwrap_or_default()))
    }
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
