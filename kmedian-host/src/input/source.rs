//! Opens a file or standard input, and takes off its compression and archives.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::archive;
use crate::error::reason;
use crate::{Error, Result};

/// The most wrappers around one graph.
const MAX_LAYERS: usize = 4;
/// The most memory that an xz file may ask for.
const MAX_XZ_KIB: u32 = 1 << 20;

pub(crate) type Stream = Box<dyn Read>;

/// The bytes of a graph or a table, uncompressed.
pub(crate) struct Source {
    pub stream: Stream,
    /// The innermost file name in lower case, as a hint at the format.
    pub name: String,
    pub compression: Vec<String>,
    /// The file that was taken from an archive.
    pub member: Option<String>,
}

impl Source {
    /// Opens `path`, or standard input for `-`. From an archive it takes `member`, or else the graph.
    pub fn open(path: &Path, member: Option<&str>) -> Result<Self> {
        let stream: Stream = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(|error| Error::input(reason(&error)))?)
        };
        Self::unwrap(stream, &path.file_name().unwrap_or_default().to_string_lossy(), member)
    }

    pub fn unwrap(stream: Stream, name: &str, member: Option<&str>) -> Result<Self> {
        let mut source =
            Self { stream, name: name.to_lowercase(), compression: Vec::new(), member: None };
        while let Some(kind) = wrapper(&peek(&mut source.stream, 512)?) {
            if source.compression.len() == MAX_LAYERS {
                return Err(Error::input(format!(
                    "it is packed more than {MAX_LAYERS} times over"
                )));
            }
            source.compression.push(kind.to_owned());
            let inner = source.stream;
            let decoder: Stream = match kind {
                "gzip" => Box::new(flate2::read::MultiGzDecoder::new(inner)),
                "bzip2" => Box::new(bzip2::read::MultiBzDecoder::new(inner)),
                "xz" => Box::new(lzma_rust2::XzReader::new_mem_limit(
                    BufReader::new(inner),
                    true,
                    MAX_XZ_KIB,
                )),
                "zstd" => {
                    Box::new(Zstd { stream: BufReader::new(inner), frame: FrameDecoder::new() })
                }
                _ => {
                    let wanted = member.filter(|_| source.member.is_none());
                    let (name, file) = if kind == "zip" {
                        archive::zip(inner, wanted)
                    } else {
                        archive::tar(inner, wanted)
                    }?;
                    source.name = name.rsplit('/').next().unwrap_or_default().to_lowercase();
                    (source.stream, source.member) = (Box::new(file), Some(name));
                    continue;
                }
            };
            source.stream = Box::new(Named { kind, decoder });
            let suffix =
                [".gz", ".bz2", ".xz", ".zst"].iter().find(|suffix| source.name.ends_with(*suffix));
            source.name.truncate(source.name.len() - suffix.map_or(0, |suffix| suffix.len()));
        }
        if member.is_some() && source.member.is_none() {
            return Err(Error::input("--member needs a zip or tar archive"));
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

/// A decoder whose errors say which layer is at fault.
struct Named {
    kind: &'static str,
    decoder: Stream,
}

impl Read for Named {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(out).map_err(|error| match reason(&error) {
            cause if cause.contains(DAMAGED) => error,
            cause => io::Error::other(format!("the {} {DAMAGED} ({cause})", self.kind)),
        })
    }
}

const DAMAGED: &str = "data is cut short or damaged";

/// Reads every frame of a zstd stream, and checks each one's checksum.
struct Zstd {
    stream: BufReader<Stream>,
    frame: FrameDecoder,
}

impl Read for Zstd {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if !self.frame.is_finished() {
                self.frame
                    .decode_blocks(&mut self.stream, BlockDecodingStrategy::UptoBlocks(1))
                    .map_err(io::Error::other)?;
                continue;
            }
            if self
                .frame
                .get_checksum_from_data()
                .is_some_and(|sum| Some(sum) != self.frame.get_calculated_checksum())
            {
                return Err(io::Error::other("wrong checksum"));
            }
            if self.stream.fill_buf()?.is_empty() {
                return Ok(0);
            }
            match self.frame.reset(&mut self.stream) {
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    io::copy(&mut self.stream.by_ref().take(length.into()), &mut io::sink())?;
                }
                other => other.map_err(io::Error::other)?,
            }
        }
        self.frame.read(out)
    }
}

/// The first `count` bytes of `stream`, which stay unread.
pub(crate) fn peek(stream: &mut Stream, count: u64) -> Result<Vec<u8>> {
    let mut first = Vec::new();
    stream
        .by_ref()
        .take(count)
        .read_to_end(&mut first)
        .map_err(|error| Error::input(reason(&error)))?;
    let rest = std::mem::replace(stream, Box::new(io::empty()));
    *stream = Box::new(io::Cursor::new(first.clone()).chain(rest));
    Ok(first)
}

/// What to call `path` in a message.
pub(crate) fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}
