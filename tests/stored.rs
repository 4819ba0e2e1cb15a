//! `kmhost convert` and the `.kmg` format.

use crate::support::{Folder, number};

/// What version 1 made of [`ROADS`] with `--weighted`. Every later kmhost must open it.
const VERSION_1: &[u8] = include_bytes!("fixtures/v1.kmg");
const ROADS: &str = "7,Örby,1.5\nÖrby,007,2.25\n007,12,4\nx,y,1\n";

#[test]
fn version_1_opens_with_its_labels_and_lengths() {
    let folder = Folder::with_graph(VERSION_1);
    folder.run("eval g.txt --centers Örby --assign to.csv").success();
    assert_eq!(
        folder.read("to.csv"),
        "k,vertex,center,distance\n1,7,Örby,1.5\n1,12,Örby,6.25\n1,007,Örby,2.25\n1,Örby,Örby,0\n"
    );
    assert_eq!(
        number(
            &Folder::new().pipe("info - --format json", VERSION_1).json()["graph"]["dropped_vertices"]
        ),
        2.0
    );
}

#[test]
fn a_converted_graph_gives_the_same_results() {
    let folder = Folder::with_graph(ROADS);
    folder.write("d.csv", "7,3\n12,1\n");
    for (converting, stored, text) in [
        ("", "", ""),
        ("", "--weighted", "--weighted"),
        ("--weighted", "", "--weighted"),
        ("--weighted", "--unweighted", ""),
    ] {
        folder.run(&format!("convert g.txt g.kmg {converting}")).success();
        for more in ["", "--demand d.csv"] {
            assert_eq!(
                folder.json(&format!("run g.kmg {stored} {more}"))["results"],
                folder.json(&format!("run g.txt {text} {more}"))["results"]
            );
        }
    }
}

#[test]
fn damaged_and_newer_files_are_refused() {
    let changed = |at: usize, mend: bool| {
        let mut bytes = VERSION_1.to_vec();
        bytes[at] += 1;
        if mend {
            let checksum = crc32fast::hash(&bytes[16..]);
            bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
        }
        bytes
    };
    let files = [
        VERSION_1[..10].to_vec(),
        VERSION_1[..300].to_vec(),
        [&VERSION_1[..8], &[4], &VERSION_1[9..]].concat(),
        changed(256, false),
        changed(256, true),
    ];
    insta::assert_snapshot!(
        files.map(|bytes| Folder::with_graph(bytes).error("run g.txt")).concat()
    );
}
