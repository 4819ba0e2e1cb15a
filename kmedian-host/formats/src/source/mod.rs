//! Opens a file or standard input, and takes off its compression and archives.

pub mod archive;
pub mod path;
pub(crate) mod wish;
mod workbook;

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

pub use self::path::display_name;
use self::wish::Wish;
use crate::message::error::reason;
use crate::text::decompress;
use crate::text::stream::{Stream, peek};
use crate::{Error, ReadOptions, Result, Warning};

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
    /// The plain file that the stream reads, if there is one.
    pub file: Option<PathBuf>,
    /// The other files of a Shapefile, by their endings.
    pub(crate) sides: HashMap<&'static str, File>,
    /// The name that was asked for, if no archive or workbook has taken it.
    pub(crate) layer: Option<String>,
}

/// How a database of SQLite starts, and so a GeoPackage.
pub(crate) const SQLITE: &[u8] = b"SQLite format 3\0";

impl Source {
    /// Opens `path`, or standard input for `-`. From an archive it takes the member that the path or
    /// `options` name, or else the graph.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        Self::open_with(
            path,
            Wish { name: options.member.as_deref(), decimal: options.decimal, ..Wish::default() },
        )
    }

    pub(crate) fn open_with(path: &Path, wish: Wish) -> Result<Self> {
        if path == Path::new("-") {
            return Self::unpack(Box::new(io::stdin()), "", wish);
        }
        let (file, name) = path::split(path);
        if name.is_some() && wish.name.is_some() {
            return Err(Error::input("give --member or FILE:NAME, not both"));
        }
        // Any of a Shapefile's files stands for the whole.
        let is_side =
            path::SIDE_FILES.iter().any(|ending| path::has_ending(&file.to_string_lossy(), ending));
        let file = path::beside(file, "shp").filter(|_| is_side).unwrap_or(file.to_owned());
        let open = |path: &Path| File::open(path).map_err(|error| Error::input(reason(&error)));
        let wish = Wish { name: name.as_deref().or(wish.name), ..wish };
        let mut source = Self::unpack(
            Box::new(open(&file)?),
            &file.file_name().unwrap_or_default().to_string_lossy(),
            wish,
        )?;
        if source.compression.is_empty() && file.is_file() {
            for ending in
                path::SIDE_FILES.into_iter().filter(|_| path::has_ending(&source.name, "shp"))
            {
                if let Some(side) = path::beside(&file, ending) {
                    source
                        .sides
                        .insert(ending, open(&side).map_err(|error| error.within(side.display()))?);
                }
            }
            source.file = Some(file);
        }
        Ok(source)
    }

    /// The same for a `stream` without a name.
    pub fn of_stream(stream: Stream) -> Result<Self> {
        Self::unpack(stream, "", Wish::default())
    }

    fn unpack(stream: Stream, name: &str, mut wish: Wish) -> Result<Self> {
        let mut source = Self {
            stream,
            name: name.to_lowercase(),
            compression: Vec::new(),
            member: None,
            notes: Vec::new(),
            file: None,
            sides: HashMap::new(),
            layer: None,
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
                    let (own, notes) = (Wish { name: wish.name.take(), ..wish }, &mut source.notes);
                    let member = if kind == "zip" {
                        archive::zip(inner, own, notes)
                    } else {
                        archive::tar(inner, own, notes)
                    }?;
                    source.compression.pop();
                    source.compression.push(member.kind.to_owned());
                    source.name = member.name.rsplit('/').next().unwrap_or_default().to_lowercase();
                    // A name that is not the member's own is that of a layer in it.
                    wish.name = own
                        .name
                        .filter(|_| member.kind != "xlsx")
                        .and_then(|name| archive::inner_name(&member.name, name));
                    (source.stream, source.member) = (Box::new(member.content), Some(member.name));
                    source.sides = member.sides;
                    continue;
                }
            };
            let suffix =
                [".gz", ".bz2", ".xz", ".zst"].iter().find(|suffix| source.name.ends_with(*suffix));
            source.name.truncate(source.name.len() - suffix.map_or(0, |suffix| suffix.len()));
        }
        source.layer = wish.name.map(str::to_owned);
        if source.layer.is_some() && peek(&mut source.stream, 16)? != SQLITE {
            return Err(Error::input(
                "--member needs a zip or tar archive, a workbook or a GeoPackage, and so does FILE:NAME",
            ));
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
