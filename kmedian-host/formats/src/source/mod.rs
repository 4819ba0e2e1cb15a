//! Opens a file or standard input, and takes off its compression and archives.

pub mod archive;
mod workbook;

use std::fs::File;
use std::io;
use std::path::Path;

use crate::message::error::reason;
use crate::text::decompress;
use crate::text::stream::{Stream, peek};
use crate::{Error, Result, Warning};

/// The most wrappers around one graph. A .gz in a .tar.gz has three, and an archive that holds
/// itself has no end.
const MAX_LAYERS: usize = 4;

/// The bytes of a graph or a table, uncompressed.
pub struct Source {
    pub stream: Stream,
    /// The innermost file name in lower case, as a hint at the format.
    pub(crate) name: String,
    pub compression: Vec<String>,
    /// The file that was taken from an archive.
    pub(crate) member: Option<String>,
    pub(crate) notes: Vec<Warning>,
}

impl Source {
    /// Opens `path`, or standard input for `-`. From an archive it takes `member`, or else the graph.
    pub fn open(path: &Path, member: Option<&str>) -> Result<Self> {
        Self::open_with(path, member, &[])
    }

    /// Opens a further table. From a workbook it prefers a sheet whose name has one of `hints`.
    pub(crate) fn open_table(path: &Path, hints: &[&str]) -> Result<Self> {
        Self::open_with(path, None, hints)
    }

    fn open_with(path: &Path, member: Option<&str>, hints: &[&str]) -> Result<Self> {
        let stream: Stream = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(|error| Error::input(reason(&error)))?)
        };
        Self::unpack(stream, &path.file_name().unwrap_or_default().to_string_lossy(), member, hints)
    }

    /// The same for a `stream` of this `name`.
    pub fn of_stream(stream: Stream, name: &str, member: Option<&str>) -> Result<Self> {
        Self::unpack(stream, name, member, &[])
    }

    fn unpack(stream: Stream, name: &str, member: Option<&str>, hints: &[&str]) -> Result<Self> {
        let mut source = Self {
            stream,
            name: name.to_lowercase(),
            compression: Vec::new(),
            member: None,
            notes: Vec::new(),
        };
        while let Some(kind) = wrapper(&peek(&mut source.stream, 512)?) {
            if source.compression.len() == MAX_LAYERS {
                return Err(Error::input(format!(
                    "it is packed more than {MAX_LAYERS} times over"
                )));
            }
            source.compression.push(kind.to_owned());
            let inner = source.stream;
            source.stream = match kind {
                "gzip" => decompress::gzip(inner),
                "bzip2" => decompress::bzip2(inner),
                "xz" => decompress::xz(inner),
                "zstd" => decompress::zstd(inner),
                _ => {
                    let wanted =
                        member.filter(|_| source.member.is_none()).map(archive::with_slashes);
                    let wanted = wanted.as_deref();
                    let notes = &mut source.notes;
                    let (kind, name, file) = if kind == "zip" {
                        archive::zip(inner, wanted, hints, notes)
                    } else {
                        archive::tar(inner, wanted, notes).map(|(name, file)| (kind, name, file))
                    }?;
                    source.compression.pop();
                    source.compression.push(kind.to_owned());
                    source.name = name.rsplit('/').next().unwrap_or_default().to_lowercase();
                    (source.stream, source.member) = (Box::new(file), Some(name));
                    continue;
                }
            };
            let suffix =
                [".gz", ".bz2", ".xz", ".zst"].iter().find(|suffix| source.name.ends_with(*suffix));
            source.name.truncate(source.name.len() - suffix.map_or(0, |suffix| suffix.len()));
        }
        if member.is_some() && source.member.is_none() {
            return Err(Error::input("--member needs a zip or tar archive, or a workbook"));
        }
        Ok(source)
    }
}

fn wrapper(first: &[u8]) -> Option<&'static str> {
    match first {
        [0x1f, 0x8b, ..] => Some("gzip"),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, 0x26, ..]
        | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => Some("bzip2"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some("xz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some("zstd"),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some("zip"),
        _ => (first.get(257..262) == Some(b"ustar") && first.contains(&0)).then_some("tar"),
    }
}

/// What to call `path` in a message.
pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}
