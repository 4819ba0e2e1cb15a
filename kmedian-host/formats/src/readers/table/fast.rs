//! The parallel path for rows that start with two plain integers. It stops at any row that it
//! is not sure of, and the general reader takes that one.

use rayon::prelude::*;

use super::layout::Layout;
use crate::draft::edges::Edges;
use crate::draft::labels::NUMBER_LIMIT;
use crate::text::amount::MAX_AMOUNT;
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
            && layout.length.is_none_or(|column| column > 1 && layout.amounts.reads_points());
        fits.then_some(Self {
            separator: layout.separator.char() as u8,
            spaced: layout.separator == Separator::Space,
            widths: (least.max(layout.length.map_or(2, |column| column.saturating_add(1))), most),
            length: layout.length,
        })
    }

    /// Adds the rows at the start of `block`. Returns how many bytes and lines they take.
    pub fn read(&self, mut block: &[u8], edges: &mut Edges) -> (usize, u64) {
        let mut chunks = Vec::new();
        while !block.is_empty() {
            let end = block
                .get(CHUNK..)
                .and_then(|rest| memchr::memchr(b'\n', rest))
                .map_or(block.len(), |at| CHUNK + at + 1);
            chunks.extend(block.split_off(..end));
        }
        let parts: Vec<Parsed> = chunks.par_iter().map(|chunk| self.parse(chunk)).collect();
        let (mut bytes, mut lines) = (0, 0);
        for (part, chunk) in parts.into_iter().zip(chunks) {
            (bytes, lines) = (bytes + part.bytes, lines + part.ends.len() as u64);
            edges.ends.extend(part.ends);
            edges.lengths.iter_mut().for_each(|lengths| lengths.extend(&part.lengths));
            if part.bytes < chunk.len() {
                break;
            }
        }
        (bytes, lines)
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

/// The small integer at `start`, in its usual spelling, and where it ends.
#[inline]
fn integer(bytes: &[u8], start: usize) -> Option<(u32, usize)> {
    let (mut value, mut at) = (0u64, start);
    while let Some(digit) =
        bytes.get(at).map(|byte| byte.wrapping_sub(b'0')).filter(|&digit| digit < 10)
    {
        value = value.wrapping_mul(10).wrapping_add(u64::from(digit));
        at += 1;
    }
    let usual = (1..=10).contains(&(at - start)) && (bytes[start] != b'0' || at == start + 1);
    (usual && value < u64::from(NUMBER_LIMIT)).then_some((value as u32, at))
}
