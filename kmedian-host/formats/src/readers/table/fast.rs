//! The parallel path for rows that start with two plain integers. It stops at any row that it
//! is not sure of, and the general reader takes that one.

use rayon::prelude::*;

use super::layout::Layout;
use crate::Result;
use crate::draft::edges::Edges;
use crate::draft::labels::NUMBER_LIMIT;
use crate::text::amount::MAX_AMOUNT;
use crate::text::lines::Text;
use crate::text::separator::Separator;

/// Bytes per parallel task: some thousands of rows, and still many tasks to a block.
const CHUNK: usize = 128 << 10;

pub(super) struct Fast {
    separator: u8,
    spaced: bool,
    /// The least and most cells in a row.
    widths: (usize, usize),
    length: Option<usize>,
}

#[derive(Default)]
struct Parsed {
    ends: Vec<[u32; 2]>,
    lengths: Vec<f64>,
    bytes: usize,
}

impl Fast {
    /// The fast path for `layout`, if it has one.
    pub fn new(layout: &Layout) -> Option<Self> {
        let (least, most) = layout.widths.unwrap_or((2, usize::MAX));
        let fits = layout.ends == [0, 1]
            && layout.costs.is_none()
            && layout.ways.is_none()
            && layout.carried.is_empty()
            && layout.amounts.no_route.is_none()
            && layout.length.is_none_or(|column| column > 1 && layout.amounts.reads_points());
        fits.then_some(Self {
            separator: layout.separator.char() as u8,
            spaced: layout.separator == Separator::Space,
            widths: (least.max(layout.length.map_or(2, |column| column.saturating_add(1))), most),
            length: layout.length,
        })
    }

    /// Adds the next rows of `text`, up to the first that it is not sure of.
    pub fn read(&self, text: &mut Text, edges: &mut Edges) -> Result<()> {
        let mut parts = Vec::new();
        loop {
            let block = text.block()?;
            // Fresh memory is slow to touch, so one block's rows are stored while the next is parsed.
            (parts, ()) = rayon::join(|| self.parse_all(block), || store(parts, edges));
            let (size, bytes) = (block.len(), parts.iter().map(|part| part.bytes).sum());
            text.skip(bytes, parts.iter().map(|part| part.ends.len() as u64).sum());
            if size == 0 || bytes < size {
                store(parts, edges);
                return Ok(());
            }
        }
    }

    /// The rows at the start of `block`.
    fn parse_all(&self, mut block: &[u8]) -> Vec<Parsed> {
        let mut chunks = Vec::new();
        while !block.is_empty() {
            let end = block
                .get(CHUNK..)
                .and_then(|rest| memchr::memchr(b'\n', rest))
                .map_or(block.len(), |at| CHUNK + at + 1);
            chunks.extend(block.split_off(..end));
        }
        let mut parts: Vec<Parsed> = chunks.par_iter().map(|chunk| self.parse(chunk)).collect();
        let whole = parts.iter().zip(chunks).take_while(|(part, chunk)| part.bytes == chunk.len());
        parts.truncate(whole.count() + 1);
        parts
    }

    fn parse(&self, chunk: &[u8]) -> Parsed {
        let mut parsed = Parsed { ends: Vec::with_capacity(chunk.len() / 10), ..Parsed::default() };
        while let Some((ends, length, next)) = self.row(chunk, parsed.bytes) {
            parsed.ends.push(ends);
            parsed.lengths.extend(length);
            parsed.bytes = next;
        }
        parsed
    }

    /// The row at `at`: its ends, its length if one is wanted, and where the next row starts.
    #[inline]
    fn row(&self, bytes: &[u8], at: usize) -> Option<([u32; 2], Option<f64>, usize)> {
        let (source, at) = integer(bytes, at)?;
        let (target, mut at) = integer(bytes, self.gap(bytes, at)?)?;
        let (mut cells, mut length) = (2, None);
        while let Some(start) = self.gap(bytes, at) {
            let count = bytes[start..]
                .iter()
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-'))
                .count();
            at = start + count;
            if count == 0 {
                break;
            }
            if self.length == Some(cells) {
                let value: f64 = std::str::from_utf8(&bytes[start..at]).ok()?.parse().ok()?;
                length = Some(Some(value).filter(|value| (0.0..=MAX_AMOUNT).contains(value))?);
            }
            cells += 1;
        }
        at += usize::from(bytes.get(at) == Some(&b'\r'));
        let whole =
            bytes.get(at) == Some(&b'\n') && self.widths.0 <= cells && cells <= self.widths.1;
        whole.then_some(([source, target], length, at + 1))
    }

    /// Where the next cell starts, if a separator stands at `at`.
    #[inline]
    fn gap(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        let is_separator = |at: usize| {
            bytes
                .get(at)
                .is_some_and(|&byte| byte == self.separator || (self.spaced && byte == b'\t'))
        };
        if !is_separator(at) {
            return None;
        }
        at += 1;
        while self.spaced && is_separator(at) {
            at += 1;
        }
        Some(at)
    }
}

fn store(parts: Vec<Parsed>, edges: &mut Edges) {
    for part in parts {
        edges.ends.extend(part.ends);
        edges.lengths.iter_mut().for_each(|lengths| lengths.extend(&part.lengths));
    }
}

/// The small integer at `start`, in its usual spelling, and where it ends.
#[inline]
fn integer(bytes: &[u8], start: usize) -> Option<(u32, usize)> {
    let rest = &bytes[start..];
    let (value, count) = rest.first_chunk().and_then(few_digits).unwrap_or_else(|| digits(rest));
    let usual = (1..=10).contains(&count) && (rest[0] != b'0' || count == 1);
    (usual && value < u64::from(NUMBER_LIMIT)).then_some((value as u32, start + count))
}

/// The value of the digits that start `bytes`, and how many they are.
fn digits(bytes: &[u8]) -> (u64, usize) {
    let next = |(value, count): (u64, usize), digit: &u8| {
        (value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0')), count + 1)
    };
    bytes.iter().take_while(|byte| byte.is_ascii_digit()).fold((0, 0), next)
}

/// The same in one word, if they are one to seven. Their number is hard to predict, so this has no loop.
#[inline]
fn few_digits(bytes: &[u8; 8]) -> Option<(u64, usize)> {
    const EACH: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(*bytes) ^ (EACH * u64::from(b'0'));
    let from_ten_up = (((word & (EACH * 127)) + EACH * (128 - 10)) | word) & (EACH * 128);
    let count =
        Some(from_ten_up.trailing_zeros() as usize / 8).filter(|count| (1..8).contains(count))?;
    // Neighbours merge into groups of two digits, then four, then eight.
    let ones = word << (64 - 8 * count);
    let twos = (10 * ones + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (100 * twos + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some((10_000 * (fours & 0xffff) + (fours >> 32), count))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_of_digits_reads_as_they_do_one_by_one() {
        for (text, count, end) in [b"99999999", b"10203040", b"07654321"]
            .into_iter()
            .flat_map(|text| (0..8).map(move |count| (text, count)))
            .flat_map(|(text, count)| (0..=255).map(move |end| (text, count, end)))
        {
            let mut bytes = *text;
            bytes[count] = end;
            let plain = Some(digits(&bytes)).filter(|plain| (1..8).contains(&plain.1));
            assert_eq!(few_digits(&bytes), plain, "{bytes:?}");
        }
    }
}
