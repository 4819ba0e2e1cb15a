//! Finds a study's networks, names them, and finds the files that belong to each.

use std::path::{Path, PathBuf};

use kmedian_formats::source::{self, archive::likelihood};

use crate::{Error, Result};

/// The endings that come after a file's own.
const WRAPPERS: [&str; 7] = ["gz", "bz2", "xz", "zst", "zip", "tar", "tgz"];

/// What lies at or below a study's paths.
pub(super) struct Found {
    /// Each network once, by its file's name unless two share one.
    pub networks: Vec<(String, PathBuf)>,
    /// The files that are not named like networks.
    pub skipped: Vec<PathBuf>,
}

/// Looks at and below `paths`. What is at or in one of the `others` is no network.
pub(super) fn find<'a>(paths: &[PathBuf], others: impl Iterator<Item = &'a PathBuf>) -> Found {
    let mut seen: Vec<PathBuf> = others.filter_map(|other| other.canonicalize().ok()).collect();

    let (mut files, mut skipped) = (Vec::new(), Vec::new());
    paths.iter().for_each(|path| visit(path, &mut seen, &mut files, &mut skipped));
    let named = |path: &PathBuf| {
        let is_shared =
            files.iter().filter(|other| other.file_name() == path.file_name()).count() > 1;
        let name = path.file_name().filter(|_| !is_shared).unwrap_or(path.as_os_str());
        (name.to_string_lossy().into_owned(), path.clone())
    };
    Found { networks: files.iter().map(named).collect(), skipped }
}

/// A file's name without its ending, and without those of compression: `a` for `a.txt.gz`. Of `FILE:NAME` it
/// is that of the name.
pub(super) fn stem(path: &Path) -> String {
    if let (_, Some(name)) = source::path::split(path) {
        return stem(Path::new(&name));
    }
    let is_wrapped = path
        .extension()
        .is_some_and(|ending| WRAPPERS.iter().any(|known| ending.eq_ignore_ascii_case(known)));
    let stem = path.file_stem().unwrap_or_default();
    if is_wrapped { self::stem(Path::new(stem)) } else { stem.to_string_lossy().into_owned() }
}

/// The file that `given` has for `network`: itself, or in a folder the one with the network's stem.
pub(super) fn for_network(given: &Path, network: &Path) -> Result<PathBuf> {
    let Ok(entries) = given.read_dir() else { return Ok(given.to_owned()) };
    let wanted = stem(network);
    let mut found: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    let has =
        |path: &PathBuf, name: &str| stem(path) == name || path.file_name() == Some(name.as_ref());
    // The network's whole name tells `a.txt` from `a.gml`.
    let whole = network.file_name().unwrap_or_default().to_string_lossy();
    let is_exact = |path: &PathBuf| stem(path) == whole;
    let has_exact = found.iter().any(is_exact);
    found.retain(|path| if has_exact { is_exact(path) } else { has(path, &wanted) });
    found.retain(|path| !path.is_dir() && path.canonicalize().ok() != network.canonicalize().ok());
    let sides: Vec<PathBuf> =
        found.iter().flat_map(|path| source::path::files(path).split_off(1)).collect();
    found.retain(|path| !sides.contains(path));
    found.sort();
    match &found[..] {
        [only] => Ok(only.clone()),
        [] => Err(Error::input(format!(
            "{} has no file named {wanted}, with any ending",
            given.display()
        ))),
        [one, other, ..] => Err(Error::input(format!(
            "both {} and {} are named for it",
            one.display(),
            other.display()
        ))),
    }
}

fn visit(
    path: &Path,
    seen: &mut Vec<PathBuf>,
    files: &mut Vec<PathBuf>,
    skipped: &mut Vec<PathBuf>,
) {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if seen.contains(&real) {
        return;
    }
    seen.push(real);
    // Whatever cannot be listed is left to the reader, which says why.
    let Ok(entries) = path.read_dir() else { return files.push(path.to_owned()) };
    let mut entries: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    entries.sort();
    for entry in entries {
        match entry.file_name().unwrap_or_default().to_string_lossy() {
            name if name.starts_with('.') => {}
            name if entry.is_dir() || likelihood(&name) > 0 => visit(&entry, seen, files, skipped),
            _ => skipped.push(entry),
        }
    }
}
