//! OpenStreetMap's binary format. Blocks are measured here before `osmpbf` decodes them, as it
//! would take one of any size, and a cut between two fields for the end.

use std::io::Read;

use osmpbf::{BlobDecode, BlobReader, PrimitiveBlock};
use protobuf::{CodedInputStream, rt};
use rayon::prelude::*;

use super::Map;
use super::rules::Tags;
use crate::draft::input::Draft;
use crate::draft::options::Travel;
use crate::message::error::{quoted, reason};
use crate::text::stream::Stream;
use crate::{Error, ReadOptions, Result};

/// The format's own limits on the bytes of a block's header, and of a block, packed or not.
const MAX_HEADER: u64 = 64 << 10;
const MAX_BLOCK: u64 = 32 << 20;
/// The fields that give the size of a block in its header, and its unpacked size in itself.
const SIZE_FIELD: u32 = 3;
const UNPACKED_FIELD: u32 = 2;
/// So many blocks are decoded at once: enough for all threads, and a few megabytes.
const BATCH: usize = 16;
/// What a file may require of its reader.
const FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];
/// Coordinates are in these parts of a degree.
const NANO: f64 = 1e9;
/// How many bytes it takes to tell such a file.
pub(crate) const MARK_BYTES: u64 = 32;

type Fault<T> = std::result::Result<T, String>;

pub(crate) fn recognises(first: &[u8]) -> bool {
    first.starts_with(&[0, 0]) && first.windows(9).any(|bytes| bytes == b"OSMHeader")
}

pub(crate) fn read(mut stream: Stream, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
    let (mut map, travel) = (Map::default(), options.travel.unwrap_or_default());
    let (mut number, mut offset) = (1, 0);
    let at = |number: usize, offset: usize| {
        move |cause| Error::input(format!("block {number}, at byte {offset}: {cause}"))
    };
    loop {
        let mut batch = Vec::new();
        while batch.len() < BATCH
            && let Some(bytes) = next_block(&mut stream).map_err(at(number, offset))?
        {
            let size = bytes.len();
            batch.push((at(number, offset), bytes));
            (number, offset) = (number + 1, offset + size);
        }
        if batch.is_empty() {
            return map.finish_osm(graph, options);
        }
        let parts: Vec<_> = batch.par_iter().map(|(_, bytes)| decode(bytes, travel)).collect();
        for (part, (place, _)) in parts.into_iter().zip(batch) {
            map.append(part.map_err(place)?);
        }
    }
}

/// The bytes of the next block, with its header and the size of that.
fn next_block(stream: &mut Stream) -> Fault<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    let mut take = |bytes: &mut Vec<u8>, count: u64| match stream.take(count).read_to_end(bytes) {
        Ok(found) if found as u64 == count || bytes.is_empty() => Ok(bytes.len() - found),
        Ok(_) => Err("the file is cut short".to_owned()),
        Err(error) => Err(reason(&error)),
    };
    take(&mut bytes, 4)?;
    let Some(&size) = bytes.first_chunk() else { return Ok(None) };
    let start =
        take(&mut bytes, within(u32::from_be_bytes(size).into(), MAX_HEADER, "its header has")?)?;
    let size =
        field(&bytes[start..], SIZE_FIELD)?.ok_or("it is damaged: its header gives no size")?;
    let start = take(&mut bytes, within(size, MAX_BLOCK, "it has")?)?;
    within(field(&bytes[start..], UNPACKED_FIELD)?.unwrap_or(0), MAX_BLOCK, "it unpacks to")?;
    Ok(Some(bytes))
}

fn within(size: u64, limit: u64, what: &str) -> Fault<u64> {
    if size < limit {
        Ok(size)
    } else {
        Err(format!("{what} {size} bytes, and the format's limit is {limit}"))
    }
}

/// The whole number in field `number` of `message`, if it has one.
fn field(message: &[u8], number: u32) -> Fault<Option<u64>> {
    let mut input = CodedInputStream::from_bytes(message);
    let mut scan = || {
        while let Some(tag) = input.read_raw_tag_or_eof()? {
            if tag == number << 3 {
                return input.read_uint64().map(Some);
            }
            rt::skip_field_for_tag(tag, &mut input)?;
        }
        Ok(None)
    };
    scan().map_err(damaged)
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("it is damaged ({error})")
}

fn decode(bytes: &[u8], travel: Travel) -> Fault<Map> {
    let blob = BlobReader::new(bytes).next().ok_or("it is empty")?.map_err(damaged)?;
    let unread = |error: osmpbf::Error| match error.kind() {
        osmpbf::ErrorKind::Blob(osmpbf::BlobError::Empty) => {
            "it is not packed with zlib; write the file again with that".to_owned()
        }
        _ => damaged(error),
    };
    match blob.decode().map_err(unread)? {
        BlobDecode::OsmData(block) => contents(&block, travel),
        BlobDecode::OsmHeader(header) => {
            match header.required_features().iter().find(|name| !FEATURES.contains(&name.as_str()))
            {
                Some(name) => {
                    Err(format!("the file needs {}, which kmhost does not read", quoted(name)))
                }
                None => Ok(Map::default()),
            }
        }
        BlobDecode::Unknown(kind) if kind.starts_with("OSM") => {
            Err(damaged(format!("its type is {}", quoted(kind))))
        }
        BlobDecode::Unknown(_) => Ok(Map::default()),
    }
}

fn contents(block: &PrimitiveBlock, travel: Travel) -> Fault<Map> {
    let mut map = Map::default();
    let text = |index: u32| -> Fault<&str> {
        let bytes = block
            .raw_stringtable()
            .get(index as usize)
            .ok_or_else(|| damaged("a tag has no text"))?;
        Ok(std::str::from_utf8(bytes).unwrap_or_default())
    };
    for group in block.groups() {
        let single = group.nodes().map(|node| (node.id(), [node.nano_lon(), node.nano_lat()]));
        let dense = group.dense_nodes().map(|node| (node.id(), [node.nano_lon(), node.nano_lat()]));
        for (id, place) in single.chain(dense) {
            map.add_node(id, place.map(|angle| angle as f64 / NANO))?;
        }
        for way in group.ways() {
            let tags = way.raw_tags().map(|(key, value)| Ok((text(key)?, text(value)?)));
            if let Some(passage) = Tags(&tags.collect::<Fault<Vec<_>>>()?).passage(travel) {
                for (id, node) in way.refs().zip(way.node_locations()) {
                    map.add_node(
                        id,
                        [node.nano_lon(), node.nano_lat()].map(|angle| angle as f64 / NANO),
                    )?;
                }
                map.add_way(way.refs(), passage);
            }
        }
    }
    Ok(map)
}
