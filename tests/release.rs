//! What the release 02feec0 printed, which later versions may add to and never change.
//!
//! `release/` holds its output for each of [`COMMANDS`], a study's folder and its Rust example.
//! Never edit them.

use serde_json::Value;

use crate::promises::{assert_columns_hold, assert_holds, frozen};
use crate::support::Folder;

const GRAPH: &str =
    "from,to,km\na,b,1\nb,c,2\nc,a,4\nc,d,1\nd,e,3\ne,f,1\nf,g,2\ng,e,2\na,a,1\nx,y,1\n";
const DEMAND: &str = "town,orders\na,5\nb,1\nc,1\nd,2\ne,1\nf,1\ng,3\nx,1\n";
/// Each command by the name of its files.
const COMMANDS: [(&str, &str); 8] = [
    ("run", "run g.csv -k 1,2 --methods degree,prank --exact"),
    ("siting", "run g.csv -k 2 --weighted --demand d.csv --fixed a --methods greedy"),
    ("eval", "eval g.csv --centers c,e"),
    ("info", "info g.csv"),
    ("distribution", "distribution g.csv -k 2"),
    ("study", "study g.csv -k 1,2 --methods degree --exact"),
    ("plugins-list", "plugins list"),
    ("plugins-check", "plugins check mine.so"),
];

fn inputs() -> Folder {
    let folder = Folder::new();
    folder.write("g.csv", GRAPH);
    folder.write("d.csv", DEMAND);
    folder.compile(include_str!("../kmedian-host/examples/plugin.c"), "mine.so");
    folder
}

#[test]
fn json_keeps_its_fields() {
    let folder = inputs();
    for (name, command) in COMMANDS {
        let old = serde_json::from_str(&frozen(&format!("{name}.json"))).unwrap();
        assert_holds(&folder.json(command), &old, false, name);
    }
}

#[test]
fn csv_keeps_its_columns_in_their_places() {
    let folder = inputs();
    for (name, command) in COMMANDS {
        let new = folder.run(&format!("{command} --format csv")).success();
        // The rows about plugins are prose and versions.
        let count = name.starts_with("plugins").then_some(1);
        assert_columns_hold(&new, &frozen(&format!("{name}.csv")), count, name);
    }
}

#[test]
fn the_library_reads_its_json() {
    let solution: kmedian_host::Solution = serde_json::from_str(&frozen("run.json")).unwrap();
    let best = &solution.results[1];
    assert_eq!((best.farness, best.optimal, best.mean_distance.is_nan()), (5.0, true, true));
    let again: Value = serde_json::to_value(&solution).unwrap();
    assert_holds(&again, &serde_json::from_str(&frozen("run.json")).unwrap(), false, "run");
}

#[test]
fn a_study_goes_on_in_its_folder_and_loses_nothing() {
    const RESULT: &str = "out/results/8ac9b8dc55448feed313984540379dd7.json";
    let tables = ["networks", "error", "error_overall", "within", "quality", "ranks", "overall"]
        .map(|name| format!("out/{name}.csv"));
    let (folder, old) = (Folder::new(), |name: &str| frozen(&format!("folder/{name}")));
    let others = ["g.txt", RESULT, "out/cost.csv", "out/times.csv"];
    for name in tables.iter().map(String::as_str).chain(others) {
        folder.write(name, old(name));
    }
    let line = "study g.txt -k 1..2 --methods degree,vrank --exact --threads 1 --out out --strict";
    let outcome = folder.run(line);
    assert!(outcome.stderr.contains("leaving 1 result of an earlier kmhost in place"));
    outcome.success();
    assert_eq!(folder.read(RESULT), old(RESULT));
    for name in &tables {
        assert_columns_hold(&folder.read(name), &old(name), None, name);
    }
    let kept: Value = serde_json::from_str(&old(RESULT)).unwrap();
    let solution: kmedian_host::Solution =
        serde_json::from_value(kept["solution"].clone()).unwrap();
    assert_holds(&serde_json::to_value(solution).unwrap(), &kept["solution"], false, "result");
}
