//! Each run's result, kept so that a study can resume and so that shards can share a folder. A file
//! is named by its [`Key`], so a result never replaces one that other inputs gave.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::key::Key;
use super::options::StudyOptions;
use super::run::Run;
use super::subject::Subject;
use crate::plugins::catalog::Catalog;
use crate::support::error::reason;
use crate::support::file;
use crate::support::writable::check_outputs;
use crate::{Error, Result};

pub(super) struct Store {
    folder: PathBuf,
    /// Or why the inputs have none.
    key: std::result::Result<Key, String>,
}

/// The results of one network.
pub(super) struct Shelf {
    folder: PathBuf,
    key: Key,
}

#[derive(Serialize, Deserialize)]
struct Kept<R> {
    /// A shard's result is final even if a method failed or ran out of time.
    is_from_shard: bool,
    run: R,
}

impl Store {
    pub fn open(out: &Path, catalog: &Catalog, options: &StudyOptions) -> Result<Self> {
        let folder = out.join("results");
        file::create_folder(&folder)?;
        check_outputs(&[&folder.join(file_name(0))], &[])?;
        let key = Key::of_methods(catalog, &options.solve, out).map_err(|error| error.to_string());
        Ok(Self { folder, key })
    }

    /// How many results another version has left here. Its plugins were others, so they stay unused.
    pub fn older_results(&self) -> usize {
        let is_older = |path: &PathBuf| {
            let text = std::fs::read(path).unwrap_or_default();
            let Ok(kept) = serde_json::from_slice::<serde_json::Value>(&text) else { return false };
            // The first release kept a solution where later ones keep a run.
            let version =
                kept.pointer("/run/solution/version").and_then(|version| version.as_str());
            kept.get("solution").is_some()
                || version.is_some_and(|own| own != env!("CARGO_PKG_VERSION"))
        };
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        entries.map(|entry| entry.path()).filter(is_older).count()
    }

    /// The part of the store for one network, or why its results cannot be kept.
    pub fn shelf(&self, subject: &Subject) -> std::result::Result<Shelf, String> {
        let key =
            self.key.clone()?.with_subject(subject).map_err(|error| reason(&error).to_string())?;
        Ok(Shelf { folder: self.folder.clone(), key })
    }
}

impl Shelf {
    /// The result for `seed`, if it has all that `options` ask for.
    pub fn load(&self, seed: u64, options: &StudyOptions) -> Option<Run> {
        let Kept::<Run> { is_from_shard, run } =
            serde_json::from_slice(&std::fs::read(self.path(seed)).ok()?).ok()?;
        let is_timed_alike =
            |threads| options.solve.threads.is_none_or(|asked| asked.get() == threads);
        let serves = !options.fresh
            && (run.is_sound() || (is_from_shard && options.shard.is_none()))
            && (options.no_timings || run.solution.threads.is_some_and(is_timed_alike))
            && (!options.centers || run.has_centers);
        serves.then_some(run)
    }

    pub fn save(&self, run: &Run, options: &StudyOptions) -> Result<()> {
        let kept = Kept { is_from_shard: options.shard.is_some(), run };
        file::write(&self.path(run.solution.seed), |out| {
            serde_json::to_writer(out, &kept).map_err(Error::failure)
        })
    }

    fn path(&self, seed: u64) -> PathBuf {
        self.folder.join(file_name(self.key.clone().with_seed(seed)))
    }
}

fn file_name(key: u128) -> String {
    format!("run-{key:032x}.json")
}
