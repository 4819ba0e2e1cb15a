//! A study compares fairly, and reuses a result only while all its inputs stay.

use serde_json::{Value, json};

use crate::support::{Folder, items, number, path_of};

/// A folder with a path of each of `sizes` in `nets`, and a plugin for each name and way in `p`.
pub fn bench(sizes: &[u32], plugins: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for &size in sizes {
        folder.write(&format!("nets/path{size}.txt"), path_of(size));
    }
    for (name, way) in plugins {
        let source = include_str!("contender.c");
        let source = format!("#define NAME \"{name}\"\n#define WAY {way}\n{source}");
        folder.compile(&source, &format!("p/{name}.so"));
    }
    folder
}

pub fn column(study: &Value, table: &str, name: &str) -> Value {
    items(&study["tables"][table]).iter().map(|row| row[name].clone()).collect()
}

#[test]
fn failing_on_hard_networks_does_not_pay() {
    let folder = bench(&[2, 9], &[("flaky", "FAILS_IF_ODD"), ("twin", "PLAIN")]);
    let study = folder.json("study nets -k 1 --plugins p --methods flaky,twin,greedy");
    let overall = |name| column(&study, "overall", name);
    assert_eq!(overall("method"), json!(["greedy", "twin", "random", "flaky"]));
    assert_eq!(
        (overall("networks"), overall("failures")),
        (json!([1, 1, 1, 1]), json!([0, 0, 0, 1]))
    );
    assert_eq!(column(&study, "quality", "flaky"), json!([0, null]));
    assert_eq!(column(&study, "failures", "network"), json!(["path9.txt"]));
    assert_eq!(study["warnings"][1]["code"], "few-common-networks");
    assert!(
        items(&study["tables"]["runs"])
            .iter()
            .any(|row| row["status"] == "failed" && row["farness"].is_null())
    );
}

#[test]
fn a_method_that_always_fails_is_left_unranked() {
    let folder = bench(&[5, 9], &[("flaky", "FAILS_IF_ODD")]);
    let study = folder.json("study nets -k 1 --plugins p --methods flaky,greedy");
    assert_eq!(column(&study, "overall", "rank"), json!([1, 2, null]));
    assert_eq!(column(&study, "overall", "networks"), json!([2, 2, 0]));
}

#[test]
fn a_refiner_ranks_first_only_if_it_gains() {
    let folder = bench(&[9], &[("idle", "IDLE")]);
    // Greedy is the better for k = 1 and vrank for k = 2, so their best sets beat both.
    let study = folder.json("study nets -k 1..3 --plugins p --methods vrank,greedy,idle,degree");
    assert_eq!(study["tables"]["quality"][0]["idle"], 0);
    assert_eq!(study["tables"]["ranks"][0]["idle"], 2);
    assert_eq!(study["tables"]["overall"][1]["method"], "idle");
    assert_eq!(study["tables"]["gains"][0]["idle"], 0);

    // From the second vertex, with a farness of 29, to the middle one, with 20.
    let study = folder.json("study nets -k 1 --plugins p --methods degree,swap");
    let first = &study["tables"]["overall"][0];
    assert_eq!((&first["method"], number(&first["gain"])), (&json!("swap"), 900.0 / 29.0));
}

#[test]
fn a_file_that_a_parameter_names_is_an_input() {
    let folder = bench(&[9], &[("reader", "READS_A_FILE")]);
    let farness = |first: &str| {
        folder.write("input.txt", first);
        let outcome =
            folder.run("study nets -k 1 --plugins p --methods reader --out out --format json");
        (
            outcome.stderr.contains("reusing"),
            number(&outcome.json()["tables"]["runs"][0]["farness"]),
        )
    };
    assert_eq!(["4", "0", "4"].map(farness), [(false, 20.0), (false, 36.0), (true, 20.0)]);
}

#[test]
fn siting_takes_a_file_or_a_folder_and_sees_a_change() {
    let folder = bench(&[5, 9], &[]);
    let farness = |flags: &str| {
        let study = folder.json(&format!("study nets -k 1 --methods greedy --out out {flags}"));
        let rows = items(&study["tables"]["runs"]).iter().filter(|row| row["method"] == "greedy");
        rows.map(|row| number(&row["farness"])).collect::<Vec<_>>()
    };
    folder.write("nets/d.csv", "id,a,b\n0,1,5\n4,2,7\n");
    assert_eq!(farness("--demand nets/d.csv --label-column id --demand-column a"), [4.0, 4.0]);
    assert_eq!(farness("--demand nets/d.csv --label-column id --demand-column b"), [20.0, 20.0]);
    folder.write("nets/d.csv", "id,a,b\n0,1,6\n4,2,7\n");
    assert_eq!(farness("--demand nets/d.csv --label-column id --demand-column b"), [24.0, 24.0]);
    std::fs::remove_file(folder.path("nets/d.csv")).unwrap();
    assert_eq!(farness("--fixed 0"), [10.0, 36.0]);
    folder.write("sites/path5.csv", "1\n");
    assert_eq!(farness("--candidates sites"), [7.0]);
    assert!(folder.read("out/report.html").contains("sites has no file named path9"));
    folder.write("sites/path9.txt", "1\n3\n");
    assert_eq!(farness("--candidates sites"), [7.0, 21.0]);
}

#[test]
fn with_demand_methods_are_compared_by_farness() {
    let folder = bench(&[5], &[]);
    folder.write("d.csv", "vertex,demand\n0,10\n4,1\n");
    let study = folder.json("study nets -k 1 --methods degree,greedy --demand d.csv");
    // The farness is 4 at vertex 0 and 13 at vertex 1, and 22 in the mean.
    let row = &study["tables"]["quality"][0];
    assert_eq!((number(&row["degree"]), number(&row["random"]).round()), (225.0, 450.0));
}

#[test]
fn times_are_repeated_only_if_they_are_shown() {
    let folder = bench(&[5], &[("logs", "LOGS")]);
    let calls = |flags: &str| {
        folder.write("input.txt", "");
        let study = folder.json(&format!("study nets --plugins p --methods logs {flags}"));
        (folder.read("input.txt").len(), study["tables"]["times"][0]["logs"].as_f64())
    };
    assert_eq!(calls("--no-timings"), (1, None));
    // A busy machine may stretch the first time so that it is not short.
    let (count, seconds) = calls("");
    assert!(count == 5 || seconds.unwrap() >= 0.05, "{count} calls");
}

#[test]
fn interim_answers_are_scored() {
    let folder = bench(&[9], &[("slow", "SLOWLY_BETTER")]);
    let study = folder.json("study nets -k 1 --plugins p --methods slow");
    let rows = items(&study["tables"]["anytime"]).iter().filter(|row| row["method"] == "slow");
    // An end of the path has a farness of 36, and the middle 20.
    assert_eq!(rows.map(|row| number(&row["above_best"])).collect::<Vec<_>>(), [80.0, 0.0]);
}

#[test]
fn a_pipe_is_studied_and_not_kept() {
    let outcome = Folder::new().pipe("study - --methods degree --out out --strict", b"a b\n");
    assert!(outcome.stderr.contains("its result is not kept: - is not a plain file"));
    outcome.success();
}
