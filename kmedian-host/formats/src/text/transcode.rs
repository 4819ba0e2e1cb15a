//! Turns UTF-16, and the encoding that an XML file declares, into UTF-8. A broken character is
//! refused rather than replaced.

use std::io::BufReader;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_rw::DecodingReader;

use super::stream::Stream;
use crate::message::error::quoted;
use crate::{Error, Result, Warning};

/// The bytes that are decoded at once: few enough to stay in the cache.
const BLOCK: usize = 64 << 10;

/// `stream`, which starts with `first`, as UTF-8 or Windows-1252, and the name of its encoding.
pub(crate) fn to_utf8(first: &[u8], stream: Stream) -> Result<(Stream, &'static str)> {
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
        _ => match declared(first) {
            Some(encoding) => encoding,
            None => return Ok((stream, "UTF-8")),
        },
    };
    let decoder = encoding.new_decoder_with_bom_removal();
    Ok((
        Box::new(DecodingReader::new(BufReader::with_capacity(BLOCK, stream), decoder)),
        encoding.name(),
    ))
}

/// The encoding that the XML declaration at the start of `first` names.
fn label(first: &[u8]) -> Option<String> {
    let first = String::from_utf8_lossy(first);
    let declaration = first.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1).map(str::to_owned)
}

fn by_label(label: &str) -> Option<&'static Encoding> {
    let spellings = [label.to_owned(), label.replace('_', "-"), label.replace(['_', '-'], "")];
    spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

/// The declared encoding, unless the lines' own decoding covers it. A declaration that can be read
/// byte by byte is not in UTF-16, whatever it says.
fn declared(first: &[u8]) -> Option<&'static Encoding> {
    by_label(&label(first)?)
        .filter(|known| ![UTF_8, WINDOWS_1252, UTF_16LE, UTF_16BE].contains(known))
}

/// The warning for a text that starts with `first` and is not UTF-8, if its encoding is not known.
pub(crate) fn unknown(first: &str) -> Option<Warning> {
    let label = label(first.as_bytes()).filter(|label| by_label(label).is_none())?;
    let message = format!(
        "the encoding {} is not known, so names were read as Windows-1252; save the file as UTF-8",
        quoted(&label)
    );
    Some(Warning::new("unknown-encoding", message))
}
