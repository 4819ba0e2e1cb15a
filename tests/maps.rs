//! Clients and sites on streets, with distances that can be checked by hand.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::support::{Folder, codes, number};

/// The metres in a thousandth of a degree. The maps here lie at the equator, on a grid of such steps.
pub const STEP: f64 = 111.195_08;
const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];

fn degrees([x, y]: [f64; 2]) -> [f64; 2] {
    [10.0 + x / 1000.0, y / 1000.0]
}

/// A folder whose `m.osm` has `nodes`, numbered from 1, and `ways` with tags as in `a=b,c=d`.
fn map(nodes: &[[f64; 2]], ways: &[(&[u32], &str)]) -> Folder {
    let mut text = "<?xml version='1.0'?>\n<osm version='0.6'>\n".to_owned();
    for ([lon, lat], id) in nodes.iter().copied().map(degrees).zip(1..) {
        text += &format!("<node id='{id}' lon='{lon}' lat='{lat}'/>\n");
    }
    for (nodes, tags) in ways {
        text += "<way>";
        text.extend(nodes.iter().map(|node| format!("<nd ref='{node}'/>")));
        let tags = tags.split(',').filter_map(|tag| tag.split_once('='));
        text.extend(tags.map(|(key, value)| format!("<tag k='{key}' v='{value}'/>")));
        text += "</way>\n";
    }
    let folder = Folder::new();
    folder.write("m.osm", text + "</osm>\n");
    folder
}

fn write_points(folder: &Folder, name: &str, points: &[(&str, [f64; 2])]) {
    let row = |&(id, place): &(&str, [f64; 2])| {
        let [lon, lat] = degrees(place);
        format!("{id},{lon},{lat}\n")
    };
    folder.write(name, "id,lon,lat\n".to_owned() + &points.iter().map(row).collect::<String>());
}

/// A one-way block, with a home on either side of a shop.
fn block() -> Folder {
    let tags = "highway=residential,oneway=yes";
    let folder = map(&SQUARE, &[(&[1, 2, 3], tags), (&[3, 4, 1], tags)]);
    write_points(&folder, "c.csv", &[("before", [1.0, -1.0]), ("after", [3.0, 0.0])]);
    write_points(&folder, "s.csv", &[("shop", [2.0, 0.0])]);
    folder
}

const TO_SHOP: &str = "--clients c.csv --sites s.csv --centers shop";

/// Checks the distance of each client in `eval LINE`, in multiples of `unit`.
#[track_caller]
pub fn assert_trips(folder: &Folder, line: &str, unit: f64, expected: &[(&str, f64)]) -> Value {
    let result = folder.json(&format!("eval {line} --assign a.csv"));
    let text = folder.read("a.csv");
    assert_eq!(text.lines().count(), expected.len() + 1, "{text}");
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let rows: Vec<HashMap<String, String>> = reader.deserialize().map(Result::unwrap).collect();
    for (client, distance) in expected {
        let row = rows.iter().find(|row| row["vertex"] == *client).unwrap();
        let found: f64 = row["distance"].parse().unwrap();
        assert!((found / unit - distance).abs() < 1e-4, "{client}: {} in {line}", found / unit);
    }
    result
}

#[test]
fn a_point_joins_a_one_way_street_between_its_junctions() {
    let folder = block();
    // At 30 km/h a metre takes 0.002 minutes, and off the street twice that.
    for (flags, unit, before, after) in [
        ("", STEP, 2.0, 15.0),
        ("--direction from-centers", STEP, 16.0, 1.0),
        ("--direction ignore", STEP, 2.0, 1.0),
        ("--travel walk", STEP, 2.0, 1.0),
        ("--measure time", STEP * 0.002, 3.0, 15.0),
        ("--measure time --travel bike", STEP * 0.004, 2.0, 15.0),
    ] {
        let line = format!("m.osm {TO_SHOP} {flags}");
        let result = assert_trips(&folder, &line, unit, &[("before", before), ("after", after)]);
        assert_eq!(codes(&result), [""; 0], "{flags}");
    }
}

#[test]
fn junctions_stand_in_for_the_clients_or_the_sites() {
    let folder = block();
    assert_trips(&folder, "m.osm --sites s.csv --centers shop", STEP, &[("1", 2.0), ("3", 10.0)]);
    let trips = [("before", 16.0), ("after", 13.0)];
    assert_trips(&folder, "m.osm --clients c.csv --centers 1", STEP, &trips);
    folder.write("d.csv", "node,demand\n1,3\n");
    let result = folder.json("eval m.osm --sites s.csv --demand d.csv --centers shop");
    assert!((number(&result["farness"]) / STEP - 6.0).abs() < 1e-4);
}

#[test]
fn points_join_loops_and_the_longer_of_two_parallel_streets() {
    let road = "highway=residential";
    let nodes = [&SQUARE[..], &[[-2.0, 0.0], [-2.0, -2.0], [0.0, -2.0]]].concat();
    let one_way = "highway=residential,oneway=-1";
    let folder =
        map(&nodes, &[(&[2, 1], one_way), (&[1, 4, 3, 2], road), (&[1, 5, 6, 7, 1], road)]);
    write_points(
        &folder,
        "c.csv",
        &[("bow", [1.0, 5.0]), ("loop", [-2.0, -1.0]), ("back", [-1.0, 0.0])],
    );
    write_points(&folder, "s.csv", &[("shop", [1.0, 0.0])]);
    assert_trips(
        &folder,
        &format!("m.osm {TO_SHOP}"),
        STEP,
        &[("bow", 7.0), ("loop", 4.0), ("back", 2.0)],
    );
}

#[test]
fn a_clipped_way_ends_at_the_gap_and_points_join_the_solved_component() {
    let road = "highway=residential";
    let folder =
        map(&SQUARE, &[(&[1, 2, 99, 3, 4], road), (&[5, 1], road), (&[2, 3], "highway=path")]);
    write_points(&folder, "c.csv", &[("north", [1.0, 3.0])]);
    write_points(&folder, "s.csv", &[("shop", [0.0, 0.0])]);
    let result = assert_trips(&folder, &format!("m.osm {TO_SHOP}"), STEP, &[("north", 4.0)]);
    assert!(codes(&result).contains(&"clipped-extract"));
    assert_trips(&folder, &format!("m.osm {TO_SHOP} --travel walk"), STEP, &[("north", 12.0)]);
}

#[test]
fn a_point_joins_both_arcs_of_a_two_way_street_in_graphml() {
    let edge = |from: &str, to: &str, line: &str, seconds: u32| {
        format!(
            "<edge source='{from}' target='{to}'><data key='l'>200</data><data key='t'>{seconds}</data>\
             <data key='g'>LINESTRING ({line})</data></edge>"
        )
    };
    let text = format!(
        "<graphml><key id='x' for='node' attr.name='x'/><key id='y' for='node' attr.name='y'/>\
         <key id='l' for='edge' attr.name='length'/><key id='t' for='edge' attr.name='travel_time'/>\
         <key id='g' for='edge' attr.name='geometry'/><key id='c' for='graph' attr.name='crs'/>\
         <graph edgedefault='directed'><data key='c'>EPSG:32633</data>\
         <node id='a'><data key='x'>0</data><data key='y'>0</data></node>\
         <node id='b'><data key='x'>100</data><data key='y'>100</data></node>\
         <node id='alone'><data key='x'>7</data><data key='y'>8</data></node>{}{}</graph></graphml>",
        edge("a", "b", "0 0, 100 0, 100 100", 60),
        edge("b", "a", "100 100, 100 0, 0 0", 120),
    );
    let folder = Folder::with_graph(text);
    folder.write("c.csv", "id,x,y\nwest,20,0\nnorth,100,60\n");
    folder.write("s.csv", "id,x,y\nshop,60,0\n");
    let line = format!("g.txt {TO_SHOP} --direction to-centers");
    assert_trips(&folder, &line, 1.0, &[("west", 40.0), ("north", 100.0)]);
    assert_trips(&folder, &format!("{line} --measure time"), 1.0, &[("west", 0.2), ("north", 1.0)]);
    assert!(folder.error(&format!("eval {line} --travel walk")).contains("--travel"));
    let all = folder.json("info g.txt --sites s.csv --all-components --direction to-centers");
    assert_eq!((codes(&all), &all["graph"]["clients"]), (vec![], &json!(3)));
}

#[test]
fn geojson_lines_meet_where_they_share_a_point() {
    let line = |points: &[[f64; 2]], oneway: &str| {
        let coordinates: Vec<_> = points.iter().copied().map(degrees).collect();
        let geometry = json!({"type": "LineString", "coordinates": coordinates});
        json!({"type": "Feature", "properties": {"oneway": oneway}, "geometry": geometry})
    };
    let (folder, [a, b, c, d]) = (block(), SQUARE);
    let write = |oneway| {
        let features = [line(&[a, b, [6.0, 0.0]], oneway), line(&[b, c, d, a], "no")];
        folder.write(
            "l.geojson",
            json!({"type": "FeatureCollection", "features": features}).to_string(),
        );
    };
    write("yes");
    let command = format!("l.geojson {TO_SHOP}");
    let result = assert_trips(&folder, &command, STEP, &[("before", 2.0), ("after", 1.0)]);
    assert_eq!(codes(&result), ["ignored-direction"]);
    let directed = format!("{command} --direction to-centers");
    assert_trips(&folder, &directed, STEP, &[("before", 2.0), ("after", 15.0)]);
    assert!(folder.error(&format!("eval {command} --measure time")).contains("highway"));
    assert!(folder.error("info l.geojson --columns a,b,km").contains("--columns"));
    write("up");
    assert!(codes(&folder.json(&format!("eval {directed}"))).contains(&"unknown-directions"));
}

#[test]
fn far_blank_and_swapped_points_are_named() {
    let folder = block();
    folder.write("c.csv", "id,lon,lat,people\nnear,10.001,0,\nfarm,10.001,-0.01,2\n");
    let line = format!("m.osm {TO_SHOP} --demand-column people");
    let result = folder.json(&format!("eval {line}"));
    assert_eq!(codes(&result), ["blank-amounts", "far-clients"]);
    assert!(result["warnings"][1]["message"].as_str().unwrap().contains("\"farm\", at 1,112 m"));
    assert!((number(&result["farness"]) / STEP - 22.0).abs() < 1e-4);
    folder.write("c.csv", "id,lat,lon,people\nnear,10.001,0,1\n");
    assert!(folder.error(&format!("eval {line}")).contains("swapped"));
    folder.write("c.csv", "id,x,y,people\nnear,500000,4000000,1\n");
    assert!(folder.error(&format!("eval {line}")).contains("the same coordinates"));
    folder.write("c.csv", "id,lon,lat,people\na,10,0,1\nb,,0,1\n");
    assert!(folder.error(&format!("eval {line}")).contains("c.csv: line 3"));
}

#[test]
fn a_stored_map_and_a_study_give_the_same_trips() {
    let (folder, flags) = (block(), "--clients c.csv --sites s.csv --measure time");
    folder.run(&format!("convert m.osm m.kmg {flags}")).success();
    let trips = [("before", 3.0), ("after", 15.0)];
    let stored = assert_trips(&folder, "m.kmg --centers shop", STEP * 0.002, &trips);
    assert_eq!(stored["graph"]["map"]["unit"], "minutes");
    assert!(folder.error("info m.kmg --travel walk").contains("--travel"));
    let study = folder.json(&format!("study m.osm {flags} -k 1 --methods greedy"));
    assert_eq!(study["tables"]["runs"][0]["farness"], stored["farness"]);
}

#[test]
fn the_town_reads_without_a_warning() {
    let town = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/town");
    for travel in ["drive", "walk", "bike"] {
        let result = Folder::new().json(&format!(
            "info '{town}/town.osm' --clients '{town}/homes.csv' --sites '{town}/schools.csv' \
             --demand-column people --travel {travel}"
        ));
        assert_eq!((codes(&result), &result["graph"]["clients"]), (vec![], &json!(120)));
    }
}
