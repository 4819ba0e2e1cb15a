//! Opens a file or standard input, and takes off its compression.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::reason;
use crate::{Error, Result};

pub(crate) type Stream = Box<dyn Read>;

/// The bytes of a graph or a table, uncompressed.
pub(crate) struct Source {
    pub stream: Stream,

    pub compression: Vec<String>,
}

impl Source {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        let stream: Stream = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(|error| Error::input(reason(&error)))?)
        };
        Self::unwrap(stream)
    }

    pub fn unwrap(mut stream: Stream) -> Result<Self> {
        let mut compression = Vec::new();
        if peek(&mut stream, 2)? == b"\x1f\x8b" {
            compression.push("gzip".to_owned());
            stream = Box::new(flate2::read::MultiGzDecoder::new(stream));
        }
        Ok(Self { stream, compression })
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
