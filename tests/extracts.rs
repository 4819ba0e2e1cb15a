//! OpenStreetMap's binary format: a file that is written here, its damaged forms, and real extracts.

use crate::maps::{STEP, assert_trips};
use crate::support::{Folder, data, number};

fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

/// Protocol Buffers' fields of a number, of bytes, and of signed numbers.
fn whole(field: u64, value: u64) -> Vec<u8> {
    [varint(field << 3), varint(value)].concat()
}

fn bytes(field: u64, content: &[u8]) -> Vec<u8> {
    [&varint(field << 3 | 2), &varint(content.len() as u64), content].concat()
}

fn signed(field: u64, values: &[i64]) -> Vec<u8> {
    let zigzag = |&value: &i64| varint(((value << 1) ^ (value >> 63)) as u64);
    bytes(field, &values.iter().flat_map(zigzag).collect::<Vec<_>>())
}

/// A block whose header claims that `blob` has `size` bytes.
fn framed(kind: &str, blob: &[u8], size: usize) -> Vec<u8> {
    let header = [bytes(1, kind.as_bytes()), whole(3, size as u64)].concat();
    [&(header.len() as u32).to_be_bytes()[..], &header, blob].concat()
}

fn block(kind: &str, blob: &[u8]) -> Vec<u8> {
    framed(kind, blob, blob.len())
}

fn header(feature: &str) -> Vec<u8> {
    block("OSMHeader", &bytes(1, &bytes(4, feature.as_bytes())))
}

/// One street of three nodes, with a bend. The value of its `highway` is text number `value`.
fn street(value: u8) -> Vec<u8> {
    let texts = ["", "highway", "residential"].map(|text| bytes(1, text.as_bytes())).concat();
    // Each number is the step from the last, in units of 100 nanodegrees.
    let nodes =
        [signed(1, &[1, 1, 1]), signed(8, &[0, 0, 20_000]), signed(9, &[100_000_000, 10_000, 0])];
    let way = [whole(1, 1), bytes(2, &[1]), bytes(3, &[value]), signed(8, &[1, 1, 1])];
    let groups = [bytes(2, &bytes(2, &nodes.concat())), bytes(2, &bytes(3, &way.concat()))];
    block("OSMData", &bytes(1, &[bytes(1, &texts), groups.concat()].concat()))
}

#[test]
fn a_binary_extract_is_known_by_its_content() {
    let folder = Folder::with_graph([header("DenseNodes"), street(2)].concat());
    assert_trips(&folder, "g.txt --centers 1", STEP, &[("1", 0.0), ("3", 3.0)]);
}

#[test]
fn damaged_cut_and_oversized_blocks_are_refused_with_their_place() {
    let (first, good) = (header("DenseNodes"), street(2));
    let place = format!("block 2, at byte {}: ", first.len());
    for (second, cause) in [
        (good[..2].to_vec(), "cut short"),
        (good[..4].to_vec(), "cut short"),
        (good[..good.len() - 1].to_vec(), "cut short"),
        (vec![0xff; 8], "limit is 65536"),
        (framed("OSMData", b"", 1 << 30), "limit is 33554432"),
        (block("OSMData", &[whole(2, 1 << 30), bytes(3, b"x")].concat()), "unpacks to"),
        (block("OSMData", &[whole(2, 9), bytes(3, b"not zlib")].concat()), "damaged"),
        (block("OSMData", &bytes(1, &[0xff; 20])), "damaged"),
        (block("OSMData", &[whole(2, 9), bytes(7, b"zstd")].concat()), "zlib"),
        (
            block("OSMData", &bytes(1, &bytes(2, &bytes(3, &[]).repeat(1 << 21)))),
            "limit is 2097152",
        ),
        (street(9), "a tag has no text"),
        (header("HistoricalInformation"), "HistoricalInformation"),
    ] {
        let message = Folder::with_graph([&first[..], &second].concat()).error("info g.txt");
        assert!(message.contains(&place) && message.contains(cause), "{cause}: {message}");
    }
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn monacos_two_files_give_the_same_answer() {
    let [binary, text] = ["monaco.osm.pbf", "monaco.osm.gz"].map(|name| {
        let path = data(&format!("benchmarks/{name}"));
        Folder::new().json(&format!("run {path} -k 3 --measure time --methods greedy"))
    });
    assert_eq!(binary["graph"]["arcs"], text["graph"]["arcs"]);
    for field in ["centers", "farness"] {
        assert!(!binary["results"][0][field].is_null());
        assert_eq!(binary["results"][0][field], text["results"][0][field]);
    }
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn helsinki_reads_though_it_is_clipped() {
    let path = data("benchmarks/Helsinki.osm.pbf");
    let result = Folder::new().json(&format!("info {path} --travel walk"));
    assert!(number(&result["graph"]["vertices"]) > 1000.0);
    assert!(result["warnings"].to_string().contains("clipped-extract"));
}
