//! What a path names: a file, or as `FILE:NAME` one sheet, layer or member of it.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// The endings of the files that make a Shapefile beside its `.shp`, as far as they are read.
pub(super) const SIDE_FILES: [&str; 4] = ["dbf", "shx", "prj", "cpg"];

/// The file behind `path`, and the name after its colon. A file that has the whole name comes first.
pub fn split(path: &Path) -> (&Path, Option<String>) {
    let bytes = path.as_os_str().as_bytes();
    let colons =
        memchr::memrchr_iter(b':', bytes).filter(|&at| at + 1 < bytes.len() && !path.exists());
    let mut parts = colons.map(|at| (Path::new(OsStr::from_bytes(&bytes[..at])), &bytes[at + 1..]));
    let found = parts.find(|(file, _)| file.exists() && !file.is_dir());
    found.map_or((path, None), |(file, name)| {
        (file, Some(String::from_utf8_lossy(name).into_owned()))
    })
}

/// The file beside `path` that has another `ending`, in lower or upper case.
pub(super) fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    [ending.to_owned(), ending.to_uppercase()]
        .map(|ending| path.with_extension(ending))
        .into_iter()
        .find(|path| path.is_file())
}

pub(super) fn has_ending(name: &str, ending: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, own)| own.eq_ignore_ascii_case(ending))
}

/// All the files that are read for `path`.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let file = split(path).0;
    let sides = SIDE_FILES.iter().filter(|_| has_ending(&file.to_string_lossy(), "shp"));
    [file.to_owned()].into_iter().chain(sides.filter_map(|ending| beside(file, ending))).collect()
}

/// What to call `path` in a message.
pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}
