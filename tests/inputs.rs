//! Arcs, cost tables and points through workbooks, `.kmg` files, studies and the library.

use std::io::{Cursor, Write};

use kmedian_host::{Network, ReadOptions};
use serde_json::json;

use crate::support::{Folder, number};

const SOLVE: &str = "-k 1 --methods greedy --exact";

fn files() -> Folder {
    let folder = Folder::with_graph("a b 1\nb c 2\nc a 4\nc d 1\n");
    folder.write("costs.csv", ",S,a\na,1,\nb,5,2\nc,3,1\n");
    folder.write("points.csv", "id,x,y,pop\na,0,0,1\nb,1,1,2\nc,5,5,9\n");
    folder.write("sites.csv", "id,x,y\na,4,4\nz,0,1\n");
    folder
}

fn version(folder: &Folder) -> u8 {
    std::fs::read(folder.path("g.kmg")).unwrap()[8]
}

#[test]
fn a_kmg_keeps_each_kind_and_is_checked() {
    let folder = files();
    for given in [
        "g.txt --weighted --direction to-centers --all-components",
        "costs.csv --input-format costs",
        "points.csv --input-format points --sites sites.csv --demand-column pop --round up",
    ] {
        folder.run(&format!("convert {given} g.kmg")).success();
        assert_eq!(version(&folder), 2);
        let [original, stored] =
            [given, "g.kmg"].map(|file| folder.json(&format!("run {file} {SOLVE}")));
        for field in ["centers", "farness", "unreached_demand"] {
            assert_eq!(original["results"][0][field], stored["results"][0][field], "{given}");
        }

        // Under a right checksum, a section that is cut short or full of ones makes no network.
        let bytes = std::fs::read(folder.path("g.kmg")).unwrap();
        let word = |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize;
        for section in (8..word(16)).filter(|section| word(32 + 16 * section) > 1) {
            let (start, size) = (word(24 + 16 * section), word(32 + 16 * section));
            let (mut filled, mut short) = (bytes.clone(), bytes.clone());
            filled[start..start + size].fill(0xff);
            short[32 + 16 * section..][..8].copy_from_slice(&(size as u64 - 1).to_le_bytes());
            for mut damaged in [filled, short] {
                let checksum = crc32fast::hash(&damaged[16..]);
                damaged[12..16].copy_from_slice(&checksum.to_le_bytes());
                folder.write("bad.kmg", damaged);
                let refusal = Network::read_with(folder.path("bad.kmg"), &ReadOptions::default());
                assert!(refusal.is_err_and(|error| error.is_bad_input()), "{given}: {section}");
            }
        }
    }
}

#[test]
fn a_kmg_turns_its_arcs_round_and_refuses_what_it_lacks() {
    let folder = files();
    folder.run("convert g.txt g.kmg --weighted --direction to-centers").success();
    let farness =
        |flags: &str| number(&folder.json(&format!("eval g.kmg --centers a {flags}"))["farness"]);
    assert_eq!(
        [farness(""), farness("--direction from-centers"), farness("--unweighted")],
        [10.0, 4.0, 3.0]
    );
    assert!(folder.error("info g.kmg --all-components").contains("only the largest component"));

    folder.run("convert g.txt g.kmg --weighted").success();
    assert_eq!(version(&folder), 1);
    assert!(folder.error("info g.kmg --direction to-centers").contains("has no directions"));
}

#[test]
fn each_table_finds_its_sheet() {
    let folder = Folder::new();
    folder.write("book.xlsx", include_bytes!("fixtures/book.xlsx"));
    let result = folder.json(&format!(
        "run book.xlsx --input-format costs --demand book.xlsx --candidates book.xlsx {SOLVE}"
    ));
    assert_eq!(result["graph"]["member"], "Times");
    assert_eq!(result["warnings"][0]["code"], "ambiguous-sheet");
    assert_eq!(result["results"][0]["centers"], json!(["Store, North"]));
    assert_eq!(number(&result["results"][0]["farness"]), 10.0);

    let roads = folder.json("info book.xlsx --member roads --weighted --direction to-centers");
    assert_eq!((&roads["graph"]["arcs"], &roads["warnings"]), (&json!(2), &json!([])));
    assert!(folder.error("info book.xlsx --member Point").contains("did you mean \"Points\""));
}

#[test]
fn a_workbook_that_declares_too_much_is_refused() {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(b"<workbook/>").unwrap();
    let mut bytes = zip.finish().unwrap().into_inner();
    let entry = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bytes[entry + 24..][..4].copy_from_slice(&(1u32 << 30).to_le_bytes());
    assert!(Folder::with_graph(bytes).error("info g.txt").contains("limit of 256 MiB"));
}

#[test]
fn a_study_solves_again_when_its_sites_change() {
    let folder = files();
    let study = || {
        let flags = "--input-format points --sites sites.csv --round nearest --out out";
        folder
            .run(&format!("study points.csv {flags} -k 1 --methods greedy --no-timings"))
            .success();
        folder.read("out/runs.csv")
    };
    assert!(study().contains(",greedy,0,1,8,"));
    folder.write("sites.csv", "id,x,y\nz,5,5\n");
    assert!(study().contains(",greedy,0,1,13,"));
}

#[test]
fn the_library_takes_costs_and_points_from_memory() -> kmedian_host::Result<()> {
    let costs = Network::from_costs([(1, 1, 0.0), (1, 2, f64::NAN), (2, 2, 3.0)])?;
    assert_eq!((costs.vertex_count(), costs.edge_count()), (4, 2));
    assert!(costs.with_fixed([3]).is_err_and(|error| error.to_string().contains("no site")));

    let options = ReadOptions::default().with_round("down")?;
    assert_eq!(
        Network::from_points([("a", 0.0, 0.0), ("b", 500.0, 1.0)], &options)?.vertex_count(),
        2
    );
    let swapped = Network::from_degrees([("a", 37.7, -122.4)], &options);
    assert!(swapped.is_err_and(|error| error.to_string().contains("swapped")));
    Ok(())
}
