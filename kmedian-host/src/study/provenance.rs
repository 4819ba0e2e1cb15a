//! What a study was made from and on, so that it can be checked and made again.

use std::io::Read;
use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use kmedian_formats::source;
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::key;
use super::options::StudyOptions;
use super::run::Run;
use super::subject::Subject;
use crate::Objective;
use crate::plugins::catalog::Plugin;
use crate::plugins::protocol::Library;
use crate::plugins::stock;

/// Its file in a study's folder.
pub(crate) const FILE: &str = "provenance.json";

/// The hashes are SHA-256, as `sha256sum` prints them. Without timings, it has only what every build of
/// kmhost would say alike.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Provenance {
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<String>,
    /// Shards may have run on several.
    #[serde(skip_serializing_if = "IndexSet::is_empty")]
    pub machines: IndexSet<String>,
    #[serde(skip_serializing_if = "IndexSet::is_empty")]
    pub threads: IndexSet<usize>,
    objective: Objective,
    radius: Option<f64>,
    /// For each network, the hash of each of its files, by their roles.
    pub inputs: IndexMap<String, IndexMap<String, String>>,
    /// For each method, that of its library, or of each file that a program's command names.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub plugins: IndexMap<String, IndexMap<String, String>>,
}

impl Provenance {
    pub(super) fn new(options: &StudyOptions, plugins: &[&Plugin]) -> Self {
        let hashes = |Plugin { library, about }: &&Plugin| {
            let files = match library {
                Library::Stock(index) => Vec::from_iter(
                    hash(stock::LIBRARIES[*index].1).map(|hash| (library.file_name(), hash)),
                ),
                _ => key::files(library)
                    .iter()
                    .filter_map(|path| Some((path.display().to_string(), hash_file(path)?)))
                    .collect(),
            };
            (about.name.clone(), files.into_iter().collect())
        };
        Self {
            version: (!options.no_timings).then_some(env!("CARGO_PKG_VERSION")),
            objective: options.objective,
            radius: options.radius,
            plugins: plugins.iter().filter(|_| !options.no_timings).map(hashes).collect(),
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, Subject { name, path, options }: &Subject) {
        let tables = [
            ("demand", &options.demand),
            ("candidates", &options.candidates),
            ("clients", &options.read.clients),
            ("sites", &options.read.sites),
            ("mappings", &options.read.mappings),
            ("reference", &options.reference),
        ];
        let tables =
            tables.into_iter().filter_map(|(role, path)| Some((role.to_owned(), path.as_ref()?)));
        let answers =
            options.solve.outside().map(|(name, path)| (format!("answers of {name}"), path));
        let others =
            tables.chain(answers).map(|(role, path): (String, &PathBuf)| (role, path.as_path()));
        let files = [("network".to_owned(), *path)].into_iter().chain(others);
        // The other files of a Shapefile go by their endings.
        let hashes = |(role, path): (String, &Path)| {
            source::path::files(path).into_iter().enumerate().filter_map(move |(at, file)| {
                let ending = file
                    .extension()
                    .filter(|_| at > 0)
                    .map(|ending| format!(" .{}", ending.display()));
                Some((role.clone() + &ending.unwrap_or_default(), hash_file(&file)?))
            })
        };
        self.inputs.insert((*name).to_owned(), files.flat_map(hashes).collect());
    }

    pub(super) fn with_runs<'a>(mut self, runs: impl Iterator<Item = &'a Run>) -> Self {
        for run in runs {
            self.machines.extend(run.machine.clone());
            self.threads.extend(run.solution.threads);
        }
        self
    }

    /// The same with the `command` that made the study.
    pub fn of_command(&self, command: &str) -> Self {
        Self { command: self.version.map(|_| command.to_owned()), ..self.clone() }
    }
}

/// A pipe has none, as it can be read only once.
fn hash_file(path: &Path) -> Option<String> {
    hash(std::fs::File::open(Some(path).filter(|path| path.is_file())?).ok()?)
}

fn hash(mut source: impl Read) -> Option<String> {
    let (mut hasher, mut block) = (Sha256::new(), vec![0; 1 << 16]);
    while let count @ 1.. = source.read(&mut block).ok()? {
        hasher.update(&block[..count]);
    }
    Some(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
