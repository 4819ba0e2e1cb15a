//! Recognises UTF-16 and turns it into UTF-8, refusing broken characters instead of replacing them.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE};

use super::source::Stream;
use crate::{Error, Result};

const BLOCK: u64 = 64 << 10;

/// `stream`, which starts with `first`, without UTF-16, and the name of its encoding.
pub(super) fn to_utf8(first: &[u8], stream: Stream) -> Result<(Stream, &'static str)> {
    // Without a byte-order mark, UTF-16 shows in the zero halves of digits and separators.
    let zeros = |half: usize| first.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |half: usize| zeros(half) > first.len() / 8 + 4 * zeros(1 - half);
    let encoding = match first {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Error::input("this is UTF-32 text; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] => UTF_16LE,
        [0xfe, 0xff, ..] => UTF_16BE,
        _ if mostly(1) => UTF_16LE,
        _ if mostly(0) => UTF_16BE,
        _ => return Ok((stream, "UTF-8")),
    };
    let decoder = Some(encoding.new_decoder_with_bom_removal());
    Ok((
        Box::new(Utf16 { stream, decoder, ready: io::Cursor::default(), broken: false }),
        encoding.name(),
    ))
}

struct Utf16 {
    stream: Stream,
    decoder: Option<Decoder>,
    ready: io::Cursor<String>,
    broken: bool,
}

impl Read for Utf16 {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(out)?;
            if count == 0 && self.broken {
                return Err(io::Error::other("the UTF-16 text is damaged or cut short"));
            }
            let Some(decoder) = self.decoder.as_mut().filter(|_| count == 0 && !out.is_empty())
            else {
                return Ok(count);
            };
            let mut bytes = Vec::new();
            let last = self.stream.by_ref().take(BLOCK).read_to_end(&mut bytes)? == 0;
            let mut text = String::with_capacity(2 * bytes.len() + 16);
            self.broken = decoder.decode_to_string_without_replacement(&bytes, &mut text, last).0
                != DecoderResult::InputEmpty;
            self.ready = io::Cursor::new(text);
            self.decoder.take_if(|_| last);
        }
    }
}
