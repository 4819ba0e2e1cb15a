//! Takes the one graph out of a zip or tar archive. Members go to nameless temporary files, so
//! their paths are never used.

use std::cell::Cell;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek};

use super::path::{SIDE_FILES, has_ending};
use super::wish::{Member, Wish};
use super::workbook;
use crate::draft::format::Format;
use crate::message::error::{quoted, reason, suggestion};
use crate::text::stream::Stream;
use crate::{Error, Result, Warning};

/// The most members that could be the graph. Each of a tar archive's is an open file until one is
/// chosen, and some systems allow only 256.
const MAX_MEMBERS: usize = 200;
/// The largest member, in bytes: above the text of any graph that fits in memory, so that only a
/// bomb is refused.
const MAX_SIZE: u64 = 256 << 30;
/// The most bytes that may describe one file of a tar archive. They are held in memory, and real
/// ones take a few thousand.
const MAX_TAR_HEADER: u64 = 1 << 20;
/// The most bytes in all the names of a tar archive, which are held in memory: enough for a million
/// files.
const MAX_TAR_NAMES: usize = 64 << 20;

/// `path` with the slashes that some tools on Windows write backwards.
fn with_slashes(path: &str) -> String {
    path.replace('\\', "/")
}

/// The member of a zip archive, or the sheet of a workbook.
pub(super) fn zip(mut stream: Stream, wish: Wish, notes: &mut Vec<Warning>) -> Result<Member> {
    let damaged =
        |error| Error::input(format!("the zip archive is cut short or cannot be read ({error})"));
    let mut archive =
        zip::ZipArchive::new(io::BufReader::new(spool(&mut stream, 0, "the archive")?))
            .map_err(damaged)?;
    let names: Vec<String> = archive
        .file_names()
        .map(|name| name.map(|name| with_slashes(&name)))
        .collect::<zip::result::ZipResult<_>>()
        .map_err(damaged)?;
    if names.iter().any(|name| name.ends_with("/workbook.xml")) {
        return workbook::sheet(archive, wish, notes);
    }
    if names.iter().any(|name| name == "[Content_Types].xml" || name == "mimetype") {
        return Err(Error::input(
            "this is an office document other than an .xlsx workbook; save it as .xlsx or CSV",
        ));
    }
    let at = choose(&names, wish, notes)?;
    member("zip", &names, at, |at| {
        let mut member = archive.by_index(at).map_err(damaged)?;
        let size = member.size();
        spool(&mut member, size, &names[at])
    })
}

/// The file number `at` among `names`, with the others of its Shapefile. `take` unpacks one.
fn member(
    kind: &'static str,
    names: &[String],
    at: usize,
    mut take: impl FnMut(usize) -> Result<File>,
) -> Result<Member> {
    let (name, mut sides) = (names[at].clone(), HashMap::new());
    for ending in SIDE_FILES.into_iter().filter(|_| has_ending(&name, "shp")) {
        let wanted = format!("{}{ending}", &name[..name.len() - "shp".len()]);
        if let Some(side) = names.iter().position(|other| other.eq_ignore_ascii_case(&wanted)) {
            sides.insert(ending, take(side)?);
        }
    }
    Ok(Member { kind, name, content: take(at)?, sides })
}

/// A stream that fails once it has given as many bytes as are `left`.
struct Rationed<'a> {
    stream: Stream,
    left: &'a Cell<u64>,
}

impl Read for Rationed<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.left.get() == 0 {
            return Err(io::ErrorKind::QuotaExceeded.into());
        }
        let count = self.stream.read(out)?;
        self.left.set(self.left.get().saturating_sub(count as u64));
        Ok(count)
    }
}

pub(super) fn tar(stream: Stream, wish: Wish, notes: &mut Vec<Warning>) -> Result<Member> {
    let damaged = |error: io::Error| match error.kind() {
        io::ErrorKind::QuotaExceeded => Error::input(format!(
            "a name or header in the tar archive is above the limit of {} MiB",
            MAX_TAR_HEADER >> 20
        )),
        _ => Error::input(format!("the tar archive is cut short or damaged ({})", reason(&error))),
    };
    let left = Cell::new(MAX_TAR_HEADER);
    let mut archive = tar::Archive::new(Rationed { stream, left: &left });
    let (mut names, mut files, mut name_bytes) = (Vec::new(), HashMap::new(), 0);
    for entry in archive.entries().map_err(damaged)? {
        let mut entry = entry.map_err(damaged)?;
        let (name, size) =
            (with_slashes(&String::from_utf8_lossy(&entry.path_bytes())), entry.size());
        let is_sparse = entry.header().entry_type().is_gnu_sparse();
        let stored = if is_sparse { entry.header().entry_size().map_err(damaged)? } else { size };
        left.set(stored.saturating_add(MAX_TAR_HEADER));
        name_bytes += name.len();
        if name_bytes > MAX_TAR_NAMES {
            return Err(Error::input(format!(
                "the names in the tar archive are above the limit of {} MiB",
                MAX_TAR_NAMES >> 20
            )));
        }
        if entry.header().entry_type().is_file() {
            if rank(&name, wish) > 0 || SIDE_FILES.iter().any(|ending| has_ending(&name, ending)) {
                files.insert(names.len(), spool(&mut entry, size, &name)?);
            }
            names.push(name);
        }
        if files.len() > MAX_MEMBERS {
            return Err(Error::input(format!(
                "the archive has more than {MAX_MEMBERS} files; pass --member NAME"
            )));
        }
    }
    // The checksum of a compressed archive comes after its end.
    io::copy(&mut archive.into_inner().stream, &mut io::sink()).map_err(damaged)?;
    let at = choose(&names, wish, notes)?;
    member("tar", &names, at, |at| {
        files.remove(&at).ok_or_else(|| Error::input("the archive holds no graph"))
    })
}

/// Copies `from`, which declares `size` bytes, to a temporary file.
pub fn spool(from: &mut dyn Read, size: u64, name: &str) -> Result<File> {
    if size > MAX_SIZE {
        return Err(Error::input(format!("{name} is above the limit of {} GiB", MAX_SIZE >> 30)));
    }
    let mut file = tempfile::tempfile()
        .map_err(|error| Error::from(error).within("cannot make a temporary file"))?;
    let limit = if size == 0 { MAX_SIZE } else { size + 1 };
    let copied = io::copy(&mut from.take(limit), &mut file)
        .map_err(|error| Error::input(format!("cannot unpack {name}: {}", reason(&error))))?;
    if size > 0 && copied != size {
        return Err(Error::input(format!(
            "{name} is cut short or damaged: it has {copied} of its {size} bytes"
        )));
    }
    file.rewind()?;
    Ok(file)
}

fn is_called(name: &str, wanted: &str) -> bool {
    name == wanted || name.strip_suffix(wanted).is_some_and(|folder| folder.ends_with('/'))
}

/// The part of the `wanted` name that is left for a layer, once it has led to the member `name`.
pub(super) fn inner_name<'a>(name: &str, wanted: &'a str) -> Option<&'a str> {
    let is_layer = has_ending(name, "gpkg") && !is_called(name, &with_slashes(wanted));
    is_layer.then(|| {
        wanted
            .split_once(':')
            .filter(|parts| is_called(name, parts.0))
            .map_or(wanted, |parts| parts.1)
    })
}

/// How well the member `name` meets `wish`: 0 if it does not.
fn rank(name: &str, wish: Wish) -> u8 {
    let Some(wanted) = wish.name.map(with_slashes) else {
        let likelihood = likelihood(name);
        return likelihood
            + 2 * u8::from(
                likelihood > 0 && wish.is_hinted(name.rsplit('/').next().unwrap_or(name)),
            );
    };
    // A layer is named by its Shapefile's stem, or lies in a GeoPackage.
    let (stem, file) = (
        name.rsplit_once('.').map_or(name, |parts| parts.0),
        wanted.split(':').next().unwrap_or_default(),
    );
    let fits = [
        has_ending(name, "gpkg"),
        likelihood(name) > 0
            && (is_called(stem, &wanted) || has_ending(name, "gpkg") && is_called(name, file)),
        is_called(name, &wanted),
        name == wanted,
    ];
    fits.iter().rposition(|&fits| fits).map_or(0, |at| at as u8 + 1)
}

/// 2 if `path` is named as a graph, 1 if it could be one, and 0 for what collections add to one.
pub fn likelihood(path: &str) -> u8 {
    let name = path.rsplit('/').next().unwrap_or_default().to_lowercase();
    let name = name.trim_end_matches(".gz").trim_end_matches(".bz2");
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let starts = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
    // CITATION.txt is about the data, but citations.txt and licenses.csv are data.
    let is_data = ["csv", "tsv", "edges", "edgelist", "kmg"].contains(&extension)
        || Format::by_name(name).is_some();
    let is_extra = starts(&[".", "readme", "thumbs.db", "desktop.ini"])
        || name == "citation"
        || (!is_data
            && starts(&["license", "licence", "copying", "citation.", "meta.", "ent.", "rel."]))
        || ["html", "htm", "md", "pdf", "png", "jpg", "bib", "json", "clu", "vec", "nodes"]
            .contains(&extension)
        || SIDE_FILES.contains(&extension)
        || ["sbn", "sbx", "qix", "qpj", "qmd", "gpkg-wal", "gpkg-shm"].contains(&extension)
        || name.ends_with(".shp.xml");
    match name {
        _ if name.starts_with("out.") => 2,
        _ if name.is_empty() || is_extra => 0,
        _ if Format::by_name(name).is_some()
            || name.contains("edges")
            || name.contains("edgelist")
            || extension == "kmg" =>
        {
            2
        }
        _ => 1,
    }
}

/// The position of the member that is wished for among `names`.
fn choose(names: &[String], wish: Wish, notes: &mut Vec<Warning>) -> Result<usize> {
    let at = best(names, wish)?;
    notes.extend(
        passed_over(names, at).filter(|_| wish.name.is_none() && !wish.is_hinted(&names[at])),
    );
    Ok(at)
}

fn best(names: &[String], wish: Wish) -> Result<usize> {
    let (rank, wanted) = (|name: &String| rank(name, wish), wish.name);
    let best = names.iter().map(rank).max().unwrap_or(0).max(1);
    let mut found: Vec<usize> = (0..names.len()).filter(|&at| rank(&names[at]) == best).collect();
    found.sort_by_key(|&at| names[at].len());
    // SuiteSparse puts NAME_coord.mtx and the like beside NAME.mtx.
    let is_main = |main: usize| {
        names[main].strip_suffix(".mtx").is_some_and(|stem| {
            found[1..].iter().all(|&at| names[at].starts_with(&format!("{stem}_")))
        })
    };
    match (&found[..], wanted) {
        ([], Some(wanted)) => Err(Error::input(format!(
            "the archive has no file {}; {}",
            quoted(wanted),
            suggestion(wanted, names.iter().take(20).map(String::as_str))
        ))),
        ([], None) => Err(Error::input("the archive holds no graph; name its file with --member")),
        ([only], _) => Ok(*only),
        ([main, ..], None) if is_main(*main) => Ok(*main),
        _ => {
            let some: Vec<String> = found.iter().take(4).map(|&at| quoted(&names[at])).collect();
            Err(Error::input(format!(
                "{} files in the archive could be the graph, such as {}; choose one with --member or FILE:NAME",
                found.len(),
                some.join(", ")
            )))
        }
    }
}

/// The warning that the file number `chosen` was preferred to a table that could be the graph too.
fn passed_over(names: &[String], chosen: usize) -> Option<Warning> {
    let could_serve = |name: &&String| {
        let lower = name.to_lowercase();
        **name != names[chosen]
            && likelihood(name) > 0
            && [".csv", ".tsv", ".txt"].iter().any(|end| lower.ends_with(end))
            && !["node", "vertices"].iter().any(|word| lower.contains(word))
    };
    let (chosen, other) = (quoted(&names[chosen]), quoted(names.iter().find(could_serve)?));
    let message = format!(
        "took {chosen} from the archive, but {other} could serve too; choose with --member or FILE:NAME"
    );
    Some(Warning::new("ambiguous-member", message))
}
