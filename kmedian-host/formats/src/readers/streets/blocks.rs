//! The blocks of OpenStreetMap's binary format, unpacked and measured. So a block that would take too
//! much memory is refused before it is decoded.

use std::io::Read;

use flate2::read::ZlibDecoder;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

use crate::message::error::reason;
use crate::text::stream::Stream;

/// The format's own limits on the bytes of a block's header, and of a block, packed or not.
const MAX_HEADER: u64 = 64 << 10;
pub(super) const MAX_BLOCK: u64 = 32 << 20;
/// The most elements and texts in a block, each of which takes up to 200 bytes once decoded. Most
/// writers put 8,000 elements in one.
const MAX_ELEMENTS: u64 = 1 << 21;
/// The fields of a header: the block's type and size.
const TYPE: u32 = 1;
const SIZE: u32 = 3;
/// The fields of a block: its plain bytes, or their number and their packed form.
const PLAIN: u32 = 1;
const UNPACKED_SIZE: u32 = 2;
const ZLIB: u32 = 3;
/// The field of the plain bytes that is a group of elements, and the fields of a group.
const GROUP: u32 = 2;
const NODES: [u32; 2] = [1, 2];
const WAY: u32 = 3;

pub(super) type Fault<T> = Result<T, String>;

/// A block as the file has it.
pub(super) struct Block {
    pub kind: String,
    /// Its bytes in the file, with those of its header.
    pub size: usize,
    /// Its bytes once it is unpacked.
    pub unpacked_size: u64,
    body: Vec<u8>,
}

/// A block that is safe to decode.
pub(super) struct Unpacked {
    pub plain: Vec<u8>,
    pub has_nodes: bool,
    pub has_ways: bool,
}

/// The value of a field.
enum Value<'a> {
    Number(u64),
    Bytes(&'a [u8]),
}

impl Block {
    /// The next block of `stream`, unless that has ended.
    pub fn next(stream: &mut Stream) -> Fault<Option<Self>> {
        let mut take = |count: u64| {
            let mut bytes = Vec::new();
            stream.take(count).read_to_end(&mut bytes).map_err(|error| reason(&error))?;
            Fault::Ok(bytes)
        };
        let cut_short = || "the file is cut short".to_owned();
        let first = take(4)?;
        if first.is_empty() {
            return Ok(None);
        }
        let size = u32::from_be_bytes(first.try_into().map_err(|_| cut_short())?);
        let mut whole = |count: u64| {
            take(count).and_then(|bytes| {
                (bytes.len() as u64 == count).then_some(bytes).ok_or_else(cut_short)
            })
        };
        let header = whole(within(size.into(), MAX_HEADER, "its header has")?)?;
        let size = number(&header, SIZE)?.ok_or("it is damaged: its header gives no size")?;
        let body = whole(within(size, MAX_BLOCK, "it has")?)?;
        let unpacked_size = number(&body, UNPACKED_SIZE)?.unwrap_or(size);
        Ok(Some(Self {
            kind: String::from_utf8_lossy(bytes(&header, TYPE)?.unwrap_or_default()).into_owned(),
            size: 4 + header.len() + body.len(),
            unpacked_size: within(unpacked_size, MAX_BLOCK, "it unpacks to")?,
            body,
        }))
    }

    pub fn unpack(&self) -> Fault<Unpacked> {
        let mut plain = bytes(&self.body, PLAIN)?.unwrap_or_default().to_vec();
        if let Some(packed) = bytes(&self.body, ZLIB)? {
            ZlibDecoder::new(packed).take(MAX_BLOCK).read_to_end(&mut plain).map_err(damaged)?;
            within(plain.len() as u64, MAX_BLOCK, "it unpacks to at least")?;
        } else if bytes(&self.body, PLAIN)?.is_none() {
            return Err("it is not packed with zlib; write the file again with that".to_owned());
        }
        let (mut count, mut has_nodes, mut has_ways) = (0, false, false);
        if self.kind == "OSMData" {
            each_field(&plain, &mut |outer, value| {
                count += 1;
                let Value::Bytes(list) = value else { return Ok(()) };
                each_field(list, &mut |inner, _| {
                    count += 1;
                    has_nodes |= outer == GROUP && NODES.contains(&inner);
                    has_ways |= outer == GROUP && inner == WAY;
                    Ok(())
                })
            })?;
        }
        if count > MAX_ELEMENTS {
            return Err(format!(
                "it has {count} elements and texts, and the limit is {MAX_ELEMENTS}"
            ));
        }
        Ok(Unpacked { plain, has_nodes, has_ways })
    }
}

pub(super) fn damaged(error: impl std::fmt::Display) -> String {
    format!("it is damaged ({error})")
}

fn within(size: u64, limit: u64, what: &str) -> Fault<u64> {
    if size < limit {
        Ok(size)
    } else {
        Err(format!("{what} {size} bytes, and the format's limit is {limit}"))
    }
}

/// Shows `visit` each field of `message` that is a whole number or bytes, with its number.
fn each_field<'a>(
    mut message: &'a [u8],
    visit: &mut dyn FnMut(u32, Value<'a>) -> Fault<()>,
) -> Fault<()> {
    while !message.is_empty() {
        let (number, kind) = decode_key(&mut message).map_err(damaged)?;
        match kind {
            WireType::Varint => {
                visit(number, Value::Number(decode_varint(&mut message).map_err(damaged)?))?
            }
            WireType::LengthDelimited => {
                let size = prost::decode_length_delimiter(&mut message).map_err(damaged)?;
                let bytes =
                    message.split_off(..size).ok_or_else(|| damaged("a field is cut short"))?;
                visit(number, Value::Bytes(bytes))?
            }
            _ => {
                skip_field(kind, number, &mut message, DecodeContext::default()).map_err(damaged)?
            }
        }
    }
    Ok(())
}

/// The last value of the field `wanted`.
fn field(message: &[u8], wanted: u32) -> Fault<Option<Value<'_>>> {
    let mut found = None;
    each_field(message, &mut |number, value| {
        if number == wanted {
            found = Some(value);
        }
        Ok(())
    })?;
    Ok(found)
}

fn number(message: &[u8], wanted: u32) -> Fault<Option<u64>> {
    Ok(if let Some(Value::Number(number)) = field(message, wanted)? { Some(number) } else { None })
}

fn bytes(message: &[u8], wanted: u32) -> Fault<Option<&[u8]>> {
    Ok(if let Some(Value::Bytes(bytes)) = field(message, wanted)? { Some(bytes) } else { None })
}
