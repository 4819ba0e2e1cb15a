//! OpenStreetMap's binary format. The ways are read first, and then only the nodes that they name.

use foldhash::HashSet;
use prost::Message;
use rayon::prelude::*;

use super::blocks::{Block, Fault, MAX_BLOCK, Unpacked, damaged};
use super::map::Map;
use super::messages::{HeaderBlock, PrimitiveBlock, PrimitiveGroup, summed};
use super::rules::Tags;
use crate::draft::input::Draft;
use crate::draft::options::Travel;
use crate::message::error::quoted;
use crate::text::stream::Stream;
use crate::{Error, ReadOptions, Result};

/// What a file may require of its reader.
const FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];
/// How many bytes it takes to tell such a file.
pub(crate) const MARK_BYTES: u64 = 32;

pub(crate) fn recognises(first: &[u8]) -> bool {
    first.starts_with(&[0, 0]) && first.windows(9).any(|bytes| bytes == b"OSMHeader")
}

/// A block, and where the file has it.
struct Placed {
    block: Block,
    number: usize,
    offset: usize,
}

pub(crate) fn read(mut stream: Stream, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
    let (mut map, travel) = (Map::default(), options.travel.unwrap_or_default());
    let (mut blocks, mut offset) = (Vec::new(), 0);
    while let Some(block) =
        Block::next(&mut stream).map_err(|cause| error_at(blocks.len() + 1, offset, cause))?
    {
        let size = block.size;
        blocks.push(Placed { block, number: blocks.len() + 1, offset });
        offset += size;
    }
    let mut have_nodes = Vec::new();
    let ways_of = |block: &Block| ways(block, travel);
    each_block(&blocks, ways_of, |(part, has_nodes)| {
        map.append(part);
        have_nodes.push(has_nodes);
    })?;
    let named: HashSet<i64> = map.references.iter().copied().collect();
    blocks.retain(|placed| have_nodes[placed.number - 1] && !named.is_empty());
    each_block(&blocks, |block| nodes(block, &named, travel), |part| map.append(part))?;
    drop((blocks, named));
    map.finish_osm(graph, options)
}

fn error_at(number: usize, offset: usize, cause: String) -> Error {
    Error::input(format!("block {number}, at byte {offset}: {cause}"))
}

/// Lets `take` have what `work` makes of each block, in order. Blocks are worked on side by side, as
/// many as unpack to the size of the largest that the format allows.
fn each_block<T: Send>(
    mut blocks: &[Placed],
    work: impl Fn(&Block) -> Fault<T> + Sync,
    mut take: impl FnMut(T),
) -> Result<()> {
    while !blocks.is_empty() {
        let mut size = 0;
        let fitting = blocks.iter().take_while(|placed| {
            size += placed.block.unpacked_size;
            size <= MAX_BLOCK
        });
        let batch;
        (batch, blocks) = blocks.split_at(fitting.count());
        let parts: Vec<Fault<T>> = batch.par_iter().map(|placed| work(&placed.block)).collect();
        for (part, placed) in parts.into_iter().zip(batch) {
            take(part.map_err(|cause| error_at(placed.number, placed.offset, cause))?);
        }
    }
    Ok(())
}

/// The elements of a block, unless it is the file's header, which is checked.
fn decode(kind: &str, Unpacked { plain, .. }: Unpacked) -> Fault<Option<PrimitiveBlock>> {
    match kind {
        "OSMData" => PrimitiveBlock::decode(&plain[..]).map(Some).map_err(damaged),
        "OSMHeader" => {
            let needed = HeaderBlock::decode(&plain[..]).map_err(damaged)?.required_features;
            match needed.iter().find(|name| !FEATURES.contains(&name.as_str())) {
                Some(name) => {
                    Err(format!("the file needs {}, which kmhost does not read", quoted(name)))
                }
                None => Ok(None),
            }
        }
        _ => Err(damaged(format!("its type is {}", quoted(kind)))),
    }
}

/// The ways of `block` that are open to `travel`, and whether it has nodes.
fn ways(block: &Block, travel: Travel) -> Fault<(Map, bool)> {
    let mut map = Map::default();
    // The format lets other programs add blocks of their own.
    if !block.kind.starts_with("OSM") {
        return Ok((map, false));
    }
    let unpacked = block.unpack()?;
    let has_nodes = unpacked.has_nodes;
    let is_needed = unpacked.has_ways || !has_nodes;
    let Some(block) = is_needed.then(|| decode(&block.kind, unpacked)).transpose()?.flatten()
    else {
        return Ok((map, has_nodes));
    };
    for way in block.groups.iter().flat_map(|group| &group.ways) {
        if let Some(passage) =
            Tags(&texts(&block, way.keys.iter().zip(&way.values))?).passage(travel)
        {
            for (id, place) in block.placed(&way.nodes, &way.lons, &way.lats) {
                map.add_node(id, place)?;
            }
            map.add_way(summed(&way.nodes), passage);
        }
    }
    Ok((map, has_nodes))
}

/// The tags whose keys and values have these `places` among the texts of `block`.
fn texts<'a>(
    block: &'a PrimitiveBlock,
    places: impl Iterator<Item = (&'a u32, &'a u32)>,
) -> Fault<Vec<(&'a str, &'a str)>> {
    let text = |&index: &u32| -> Fault<&str> {
        let bytes =
            block.texts.all.get(index as usize).ok_or_else(|| damaged("a tag has no text"))?;
        Ok(std::str::from_utf8(bytes).unwrap_or_default())
    };
    places.map(|(key, value)| Ok((text(key)?, text(value)?))).collect()
}

/// The nodes of `block` that are `named`, and those of them that stop `travel`.
fn nodes(block: &Block, named: &HashSet<i64>, travel: Travel) -> Fault<Map> {
    let mut map = Map::default();
    let Some(block) = decode(&block.kind, block.unpack()?)? else { return Ok(map) };
    for PrimitiveGroup { nodes, dense, .. } in &block.groups {
        for node in nodes.iter().filter(|node| named.contains(&node.id)) {
            map.add_node(node.id, block.degrees(node.lon, node.lat))?;
            map.tag_node(
                node.id,
                Tags(&texts(&block, node.keys.iter().zip(&node.values))?),
                travel,
            );
        }
        let mut rest = &dense.tags[..];
        for (id, place) in block.placed(&dense.ids, &dense.lons, &dense.lats) {
            // A value may be the empty text, whose place is 0 too.
            let size = 2 * rest.iter().step_by(2).take_while(|&&key| key != 0).count();
            let own = rest.split_off(..rest.len().min(size + 1)).unwrap_or_default();
            if named.contains(&id) {
                map.add_node(id, place)?;
                map.tag_node(
                    id,
                    Tags(&texts(
                        &block,
                        own.as_chunks().0.iter().map(|[key, value]| (key, value)),
                    )?),
                    travel,
                );
            }
        }
    }
    Ok(map)
}
