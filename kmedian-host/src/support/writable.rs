//! Finds out before long work whether its outputs can be written, and are named for what they hold.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use kmedian_formats::source;
use rustix::fs::{Access, access};

use super::error::reason;
use super::file::{behind_links, is_stream};
use crate::{Error, Result, Warning};

/// Endings of formats that kmhost never writes, and that no program would open as text.
const FOREIGN_ENDINGS: &str = "pdf png jpg jpeg gif webp bmp tif tiff eps ps emf svgz doc docx odt pptx \
    xls xlsx ods parquet feather shp gpkg sqlite gz bz2 xz zst zip";
/// Endings that promise one kind of text.
const TEXT_ENDINGS: &str = "csv tsv json geojson html svg xml";

/// Endings that promise a graph as text.
const GRAPH_ENDINGS: &str =
    "txt edges edgelist adjlist graphml gml gexf net mtx graph metis gr sif dot osm";

/// Refuses `outputs` that cannot be written or would replace another file of the run.
pub(crate) fn check_outputs(outputs: &[&Path], inputs: &[&Path]) -> Result<()> {
    let mut taken: Vec<_> = inputs
        .iter()
        .flat_map(|path| source::path::files(path))
        .filter_map(|path| path.canonicalize().ok())
        .collect();
    for &path in outputs.iter().filter(|&&path| path != Path::new("-")) {
        check(path, &mut taken).map_err(|error| {
            Error::input(format!("cannot write {}: {}", path.display(), reason(&error)))
        })?;
    }
    Ok(())
}

/// A warning if the name of `path` promises another kind of text than `content`.
pub(crate) fn misnamed(path: &Path, content: &str) -> Option<Warning> {
    let of_graphs = || ending_among(path, GRAPH_ENDINGS).filter(|_| content.contains(".kmg"));
    let ending =
        ending_among(path, TEXT_ENDINGS).or_else(of_graphs).filter(|ending| ending != content)?;
    let message = format!("{} will hold {content}, not {ending}", path.display());
    Some(Warning::new("misnamed-output", message))
}

fn ending_among(path: &Path, endings: &str) -> Option<String> {
    let ending = path.extension()?.to_str()?.to_lowercase();
    endings.split(' ').any(|known| known == ending).then_some(ending)
}

fn check(path: &Path, taken: &mut Vec<PathBuf>) -> io::Result<()> {
    let refuse = |cause: &str| Err(io::Error::other(cause));
    if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return refuse("it is a folder");
    }
    if is_stream(path) {
        return Ok(access(path, Access::WRITE_OK)?);
    }
    if let Some(ending) = ending_among(path, FOREIGN_ENDINGS) {
        return refuse(&format!(
            "kmhost writes no {ending} files; charts are SVG, reports HTML, and results text, CSV or JSON"
        ));
    }
    let file = behind_links(path);
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    let Ok(folder) = folder.unwrap_or(Path::new(".")).canonicalize() else {
        return refuse("its folder does not exist");
    };
    if let Some(error) = path.metadata().err().filter(|error| error.kind() != ErrorKind::NotFound) {
        return Err(error);
    }
    let name = file.file_name().unwrap_or_default();
    if taken.contains(&folder.join(name)) {
        return refuse("this command reads or writes that file already");
    }
    taken.push(folder.join(name));

    // The real write goes through a hidden file with a name as long as this one's.
    let prefix = OsString::from_iter([".".as_ref(), name, ".".as_ref()]);
    let create = |probe: &Path| std::fs::File::create_new(probe);
    tempfile::Builder::new().prefix(&prefix).make_in(folder, create).map(drop)
}
