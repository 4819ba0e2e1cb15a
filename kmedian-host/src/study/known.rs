//! The best known values, which a study's methods are held against.

use std::collections::BTreeMap;
use std::path::Path;

use kmedian_formats::sites::answers;

use super::files;
use crate::support::error::quoted;
use crate::{Error, Result};

/// For each name of a network, the value for each k.
#[derive(Default)]
pub(super) struct Known(BTreeMap<String, BTreeMap<usize, f64>>);

impl Known {
    pub fn read(path: &Path) -> Result<Self> {
        let mut known = Self::default();
        answers::references(path, &mut |network, k, value| match known
            .0
            .entry(network.to_owned())
            .or_default()
            .insert(k, value)
        {
            Some(other) if other != value => Err(Error::input(format!(
                "{} has another value for k = {k} already",
                quoted(network)
            ))),
            _ => Ok(()),
        })?;
        Ok(known)
    }

    /// The values for the file at `path`, which go by its stem or by its whole name.
    pub fn of(&self, path: &Path) -> BTreeMap<usize, f64> {
        names(path)
            .iter()
            .rev()
            .filter_map(|name| self.0.get(name))
            .flatten()
            .map(|(&k, &value)| (k, value))
            .collect()
    }

    /// The names that are of none of `paths`.
    pub fn strangers<'a>(&self, paths: impl Iterator<Item = &'a Path>) -> Vec<&str> {
        let found = Vec::from_iter(paths.flat_map(names));
        self.0.keys().filter(|name| !found.contains(name)).map(String::as_str).collect()
    }
}

fn names(path: &Path) -> [String; 2] {
    [path.file_name().unwrap_or_default().to_string_lossy().into_owned(), files::stem(path)]
}
