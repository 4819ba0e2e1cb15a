//! Finds a study's networks, and names them.

use std::path::{Path, PathBuf};

use crate::input::archive::likelihood;
use crate::progress;

/// The files at or below `paths`, each once, by file name unless two share one. What is in `out`
/// is no network.
pub(super) fn find(paths: &[PathBuf], out: Option<&Path>) -> Vec<(String, PathBuf)> {
    let mut seen: Vec<PathBuf> = out.and_then(|out| out.canonicalize().ok()).into_iter().collect();
    let mut files = Vec::new();
    paths.iter().for_each(|path| visit(path, &mut seen, &mut files));
    let named = |path: &PathBuf| {
        let is_shared =
            files.iter().filter(|other| other.file_name() == path.file_name()).count() > 1;
        let name = path.file_name().filter(|_| !is_shared).unwrap_or(path.as_os_str());
        (name.to_string_lossy().into_owned(), path.clone())
    };
    files.iter().map(named).collect()
}

fn visit(path: &Path, seen: &mut Vec<PathBuf>, files: &mut Vec<PathBuf>) {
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
            name if entry.is_dir() || likelihood(&name) > 0 => visit(&entry, seen, files),
            _ => progress::say(
                "note",
                format!("{}: skipped, as it is not named like a network", entry.display()),
            ),
        }
    }
}
