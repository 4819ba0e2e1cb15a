//! The published values for direction, cost tables, points and coverage.

use std::collections::HashMap;

use serde_json::Value;

use crate::support::{Folder, data_path, data_table, items, number};

/// Each row that `keep` takes by its set and k, run with `flags`: its value, and the result.
fn results(flags: &str, keep: impl Fn(&str, &str) -> bool) -> Vec<(f64, Value)> {
    let rows = data_table("benchmarks.tsv");
    let run = |row: &HashMap<String, String>| {
        let line =
            format!("run {} {} -k {} {flags} --format json", row["file"], row["flags"], row["k"]);
        let output =
            Folder::new().command(&line).current_dir(data_path("benchmarks")).output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        (row["value"].parse().unwrap(), result["results"][0].clone())
    };
    let found: Vec<_> = rows.iter().filter(|row| keep(&row["set"], &row["k"])).map(run).collect();
    assert!(!found.is_empty());
    found
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn small_cases_of_each_distance() {
    let cases: Value =
        serde_json::from_slice(&std::fs::read(data_path("distances.json")).unwrap()).unwrap();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    for case in items(&cases) {
        let folder = Folder::new();
        folder.write(&text(&case["file"]), text(&case["text"]));
        let others = case["files"].as_object().into_iter().flatten();
        others.for_each(|(name, content)| folder.write(name, text(content)));
        let flags: Vec<String> = items(&case["args"]).iter().map(text).collect();
        let result = folder.json(&format!("run {} {}", text(&case["file"]), flags.join(" ")));
        for (field, expected) in case["expect"].as_object().unwrap() {
            let found = &result["results"][0][field];
            let is_met = match expected.as_f64() {
                _ if field == "says" => items(expected)
                    .iter()
                    .all(|word| result["warnings"].to_string().contains(&text(word))),
                Some(expected) => number(found) == expected,
                None => found == expected,
            };
            assert!(is_met, "{}: {field} is {found}", case["name"]);
        }
    }
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn one_way_streets_and_costs_are_proved() {
    for (optimum, best) in
        results("--methods greedy --exact", |set, _| ["one-way", "costs"].contains(&set))
    {
        assert!(
            (number(&best["value"]) - optimum).abs() < 0.01 && best["optimal"] == true,
            "{best}"
        );
    }
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn points_are_solved_and_bounded_closely() {
    let keep = |set: &str, k: &str| [("tsplib", "50"), ("coverage", "50")].contains(&(set, k));
    for (optimum, best) in results("--certify", keep) {
        let [value, bound] = ["value", "bound"].map(|field| number(&best[field]) / optimum - 1.0);
        assert!(
            value * bound <= 0.0 && value.abs() < 0.005 && bound.abs() < 0.015,
            "{value}, {bound}"
        );
    }
}
