//! Any bytes give points, streets or a refusal. The first byte chooses the options and the wrapping.

#![no_main]

use std::path::Path;

use kmedian_host::{Measure, Network, ReadOptions, Travel};

/// This stands between the files of a Shapefile, or between a GeoPackage's system and its shapes.
const GAP: &[u8] = b"\n==\n";

fn parts(content: &[u8]) -> Vec<&[u8]> {
    let ends = memchr::memmem::find_iter(content, GAP).chain([content.len()]);
    ends.scan(0, |start, end| Some(&content[std::mem::replace(start, end + GAP.len())..end]))
        .collect()
}

/// SQLite has fuzzers of its own, so only what it hands over varies.
fn write_geopackage(path: &Path, parts: &[&[u8]]) -> rusqlite::Result<()> {
    let database = rusqlite::Connection::open(path)?;
    database.execute_batch(
        "PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF;
         CREATE TABLE gpkg_contents AS SELECT 'a' table_name, 'features' data_type;
         CREATE TABLE gpkg_geometry_columns AS SELECT 'a' table_name, 'shape' column_name, 1 srs_id;
         CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
         CREATE TABLE a (shape, highway);",
    )?;
    database.execute(
        "INSERT INTO gpkg_spatial_ref_sys VALUES (1, 'NONE', 1, ?)",
        [String::from_utf8_lossy(parts[0])],
    )?;
    parts[1..].iter().try_for_each(|shape| {
        database.execute("INSERT INTO a VALUES (?, 'road')", [shape]).map(drop)
    })
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, content)) = bytes.split_first() else { return };
    let (mut options, folder) = (ReadOptions::default(), tempfile::tempdir().unwrap());
    options.travel = [None, Some(Travel::Bike)][usize::from(choice >> 2 & 1)];
    options.measure = (choice & 8 != 0).then_some(Measure::Time);
    options.snap = (choice & 16 != 0).then_some(50.0);
    let path = folder.path().join("a.shp");
    if choice & 32 != 0 {
        std::fs::write(folder.path().join("s.csv"), "lon,lat\n10,50\n").unwrap();
        options.sites = Some(folder.path().join("s.csv"));
    }
    match choice & 3 {
        1 => {
            for (ending, part) in ["shp", "dbf", "prj", "cpg", "shx"].iter().zip(parts(content)) {
                std::fs::write(path.with_extension(ending), part).unwrap();
            }
        }
        2 => write_geopackage(&path, &parts(content)).unwrap(),
        _ => std::fs::write(&path, content).unwrap(),
    }
    match Network::read_with(&path, &options) {
        Ok(network) => assert!(network.vertex_count() > 0),
        Err(error) => assert!(error.is_bad_input(), "{error}"),
    }
});
