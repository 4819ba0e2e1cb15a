//! A stream of bytes as numbered lines, whatever its encoding and line ends.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::WINDOWS_1252;

use super::stream::{Stream, peek};
use super::transcode;
use crate::message::error::reason;
use crate::{Error, Result};

/// The encoding of a line that is not UTF-8.
pub(crate) const FALLBACK: &str = "Windows-1252";
/// The longest line, in bytes. It holds the neighbours of a hub of millions, and keeps a file
/// without line ends from filling the memory.
pub(crate) const MAX_LINE: usize = 64 << 20;
/// The largest text that is held whole: a router's matrix of a hundred million costs.
const MAX_WHOLE_GIB: usize = 1;
/// How much is read at once: enough to share among threads, and little beside the edges. Formats
/// are recognised from the first read.
const BLOCK: usize = 4 << 20;
/// How much of the start [`Text::head`] shows, unless its lines are very long. It holds a sample of
/// rows, and every format can afford to look at it.
const HEAD: usize = 512 << 10;
/// The head has at least this many lines, however long: a header and two rows to compare.
const HEAD_LINES: usize = 3;
/// The head ends inside a line that is longer than this, since recognition reads it many times.
const HEAD_LINE: usize = 1 << 20;

pub(crate) struct Line<'a> {
    pub number: u64,
    pub text: Cow<'a, str>,
    /// Whether this is only a piece of a long line of XML or JSON, which the next piece continues.
    pub continues: bool,
}

/// The first lines of a text, each ending in `\n`.
pub(crate) struct Head {
    pub text: String,
    /// Whether that is all of it.
    pub whole: bool,
}

impl Head {
    /// Whether the text starts as a JSON object does.
    pub fn is_json(&self) -> bool {
        starts_json(self.text.as_bytes())
    }
}

/// The character before each record in a JSON text sequence (RFC 7464).
pub(crate) const RECORD_SEPARATOR: u8 = 0x1e;

fn starts_json(first: &[u8]) -> bool {
    let mut marks =
        first.iter().filter(|&&byte| !byte.is_ascii_whitespace() && byte != RECORD_SEPARATOR);
    (marks.next(), marks.next()) == (Some(&b'{'), Some(&b'"'))
}

pub(crate) struct Text {
    stream: Stream,
    buffer: Vec<u8>,
    /// The unread whole lines are `buffer[start..end]`.
    start: usize,
    end: usize,
    finished: bool,
    /// The long lines of XML and JSON come in pieces, which end with this.
    piece_end: Option<u8>,
    /// Whether the last line read was such a piece.
    continues: bool,
    /// The number of lines read.
    line: u64,
    pub encoding: &'static str,
}

impl Text {
    pub fn new(mut stream: Stream) -> Result<Self> {
        let first = peek(&mut stream, 1024)?;
        let (mut stream, encoding) = transcode::to_utf8(&first, stream)?;
        if peek(&mut stream, 3)? == "\u{feff}".as_bytes() {
            stream.read_exact(&mut [0; 3])?;
        }
        let first = peek(&mut stream, 64)?;
        let is_xml = ["<?xml", "<!", "<graphml", "<gexf"]
            .iter()
            .any(|start| first.trim_ascii_start().starts_with(start.as_bytes()));
        let is_json = starts_json(&first);
        let piece_end = is_xml.then_some(b'>').or(is_json.then_some(b','));
        Ok(Self { piece_end, ..Self::utf8(stream, encoding) })
    }

    /// A second reader over `head`, for looking ahead.
    pub fn over(head: &Head) -> Self {
        Self::utf8(Box::new(io::Cursor::new(head.text.clone())), "UTF-8")
    }

    fn utf8(stream: Stream, encoding: &'static str) -> Self {
        Self {
            stream,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            finished: false,
            piece_end: None,
            continues: false,
            line: 0,
            encoding,
        }
    }

    /// The first lines, which stay unread.
    pub fn head(&mut self) -> Result<Head> {
        self.block()?;
        let (mut text, mut at, mut lines) = (String::new(), self.start, 0);
        while at < self.end && (text.len() < HEAD || lines < HEAD_LINES) {
            let (line, length) = first_line(&self.buffer[at..self.end]);
            let line = decode(line);
            text.extend([&line[..line.floor_char_boundary(HEAD_LINE)], "\n"]);
            if line.len() > HEAD_LINE {
                break;
            }
            (at, lines) = (at + length, lines + 1);
        }
        Ok(Head { text, whole: self.finished && at == self.end })
    }

    /// The number of the last line read.
    pub fn line_number(&self) -> u64 {
        self.line
    }

    pub fn next_line(&mut self) -> Result<Option<Line<'_>>> {
        if self.block()?.is_empty() {
            return Ok(None);
        }
        let (bytes, length) = first_line(&self.buffer[self.start..self.end]);
        (self.start, self.line) = (self.start + length, self.line + u64::from(!self.continues));
        self.continues = length == bytes.len() && !self.finished;
        if bytes.contains(&0) {
            return Err(Error::at_line(
                self.line,
                "there is a NUL byte, so this is not text or it is damaged",
            ));
        }
        let text = decode(bytes);
        if matches!(text, Cow::Owned(_)) {
            self.encoding = FALLBACK;
        }
        Ok(Some(Line { number: self.line, text, continues: self.continues }))
    }

    /// All that is unread, for a format that is parsed as a whole.
    pub fn rest(&mut self) -> Result<String> {
        let mut all = String::new();
        while let Some(line) = self.next_line()? {
            all.extend([&*line.text, if line.continues { "" } else { "\n" }]);
            if all.len() > MAX_WHOLE_GIB << 30 {
                return Err(Error::input(format!("it is above the limit of {MAX_WHOLE_GIB} GiB")));
            }
        }
        Ok(all)
    }

    /// Some unread whole lines, or none at the end. [`Text::skip`] marks them as read.
    pub fn block(&mut self) -> Result<&[u8]> {
        while self.start == self.end && !self.finished {
            self.buffer.drain(..self.end);
            self.buffer.reserve(BLOCK);
            let read =
                self.stream.by_ref().take(BLOCK as u64).read_to_end(&mut self.buffer).map_err(
                    |error| {
                        let line =
                            self.line + 1 + memchr::memchr_iter(b'\n', &self.buffer).count() as u64;
                        Error::at_line(line, reason(&error))
                    },
                )?;
            self.finished = read < BLOCK;
            // A CR at the very end may be half of a CRLF.
            let settled = self.buffer.strip_suffix(b"\r").unwrap_or(&self.buffer);
            let after_last_line = memchr::memrchr2(b'\n', b'\r', settled)
                .or_else(|| memchr::memrchr(self.piece_end?, settled))
                .map_or(0, |at| at + 1);
            (self.start, self.end) =
                (0, if self.finished { self.buffer.len() } else { after_last_line });
            if self.buffer.len() > MAX_LINE && first_line(&self.buffer).0.len() > MAX_LINE {
                return Err(Error::at_line(
                    self.line + u64::from(!self.continues),
                    format!("the line is longer than {} MiB", MAX_LINE >> 20),
                ));
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    pub fn skip(&mut self, bytes: usize, lines: u64) {
        (self.start, self.line) = (self.start + bytes, self.line + lines);
    }
}

/// The first line of `bytes`, and its length with its line end.
fn first_line(bytes: &[u8]) -> (&[u8], usize) {
    match memchr::memchr2(b'\n', b'\r', bytes) {
        Some(at) => (&bytes[..at], at + if bytes[at..].starts_with(b"\r\n") { 2 } else { 1 }),
        None => (bytes, bytes.len()),
    }
}

/// UTF-8 if it is valid, or else Windows-1252. Joined files leave byte-order marks and DOS leaves
/// Ctrl-Z, and neither is part of a label.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.trim_start_matches('\u{feff}').trim_end_matches('\x1a').into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}
