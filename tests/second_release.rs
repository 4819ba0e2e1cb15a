//! What the release 4c9d920 took, printed and stored.
//!
//! `release/4c9d920/` holds its flags, its C header, and what it made of `inputs/`: the `.kmg` files,
//! a study's folder, the output of each of `commands.tsv`, and what `witness.c` saw. Never edit them.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::promises::{assert_columns_hold, assert_holds, frozen};
use crate::support::{Folder, method};

fn kept(name: &str) -> String {
    frozen(&format!("4c9d920/{name}"))
}

/// The two cells of each row of a table.
fn rows(name: &str) -> Vec<[String; 2]> {
    let cells = |line: &str| <[&str; 2]>::from(line.split_once('\t').unwrap()).map(str::to_owned);
    let rows: Vec<_> = kept(name).lines().map(cells).collect();
    assert!(!rows.is_empty());
    rows
}

/// Copies the files of the release's folder `from` into `to`, and returns their new paths.
fn copy(from: &str, folder: &Folder, to: &str) -> Vec<String> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/release/4c9d920").join(from);
    let paths = source.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let copy = |path: PathBuf| {
        let name = format!("{to}/{}", path.file_name().unwrap().display());
        folder.write(&name, std::fs::read(path).unwrap());
        name
    };
    paths.filter(|path| path.is_file()).map(copy).collect()
}

pub fn inputs() -> Folder {
    let folder = Folder::new();
    copy("inputs", &folder, ".");
    folder
}

#[test]
fn its_commands_and_stored_networks_keep_their_fields() {
    let folder = inputs();
    for [name, command] in rows("commands.tsv") {
        let mut old: Value = serde_json::from_str(&kept(&format!("outputs/{name}.json"))).unwrap();
        let mut new = folder.json(&command);
        // With missing routes, its baseline counted a set that reaches nobody as one at distance 0.
        let is_corrected = name == "components";
        if is_corrected {
            let place = "/results/0/baseline/average_distance";
            *old.pointer_mut(place).unwrap() = new.pointer(place).unwrap().clone();
        }
        // It made intervals and tests from copies of one number.
        if let Some(warnings) = new.get_mut("warnings").and_then(Value::as_array_mut) {
            warnings.retain(|warning| warning["code"] != "no-test");
        }
        for table in ["/tables/intervals", "/tables/pairs"] {
            for row in old.pointer_mut(table).and_then(Value::as_array_mut).into_iter().flatten() {
                let row = row.as_object_mut().unwrap().iter_mut();
                row.filter(|(field, _)| field.starts_with("ci_") || field.starts_with("p_"))
                    .for_each(|(_, value)| *value = Value::Null);
            }
        }
        assert_holds(&new, &old, false, &name);
        let new = folder.run(&format!("{command} --format csv")).success();
        let old = kept(&format!("outputs/{name}.csv"));
        assert_columns_hold(&new, &old, is_corrected.then_some(1), &name);
    }
}

#[test]
fn its_flags_stay() {
    for [command, flags] in rows("flags.tsv") {
        let help = Folder::new().run(&format!("{command} --help")).success();
        let heads =
            help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
        let words: Vec<&str> = heads.flat_map(|line| line.split([' ', ','])).collect();
        for flag in flags.split(' ') {
            assert!(words.contains(&flag), "{command} {flag}");
        }
    }
}

#[test]
fn a_plugin_built_on_its_header_sees_the_same() {
    let folder = inputs();
    let source = kept("witness.c").replace("#include \"kmedian.h\"", &kept("kmedian.h"));
    folder.compile(&source, "p/witness.so");
    let flags = "-k 1 --plugins p --methods greedy,witness --strict";
    for [problem, seen] in rows("witness.tsv") {
        let result = folder.json(&format!("run {problem} {flags}"));
        assert_eq!(method(&result, "witness")["notes"][0], seen, "{problem}");
        let values =
            ["greedy", "witness"].map(|name| &result["results"][0]["methods"][name]["value"]);
        assert!(values[0].is_number() && values[0] == values[1], "{problem}");
    }
    let specialist = "| KMEDIAN_SUPPORTS_CAPACITIES | KMEDIAN_SPECIALIST,";
    folder.compile(&source.replace("| KMEDIAN_SUPPORTS_CAPACITIES,", specialist), "p/witness.so");
    let status = |problem: &str| {
        let line = format!("run {problem} -k 1 --plugins p --methods greedy,witness");
        method(&folder.json(&line), "witness")["status"].clone()
    };
    assert_eq!(["roads.csv", "roads.csv --objective center"].map(status), ["skipped", "ok"]);
}

#[test]
fn a_study_goes_on_in_its_folder_and_loses_nothing() {
    let folder = inputs();
    let (tables, results) =
        (copy("folder", &folder, "out"), copy("folder/results", &folder, "out/results"));
    let old = |name: &str| kept(&name.replacen("out", "folder", 1));
    let outcome = folder.run(
        "study roads.csv --weighted -k 1,2 --methods degree,greedy --seeds 2 --exact --threads 1 --out out --strict",
    );
    assert!(outcome.stderr.contains("leaving 2 results of an earlier kmhost in place"));
    outcome.success();
    for name in &tables {
        let has_times =
            ["anytime", "cost", "runs", "times"].iter().any(|table| name.contains(table));
        // Its intervals and tests came from copies of one number.
        let is_corrected = ["intervals", "pairs"].iter().any(|table| name.contains(table));
        let rows = (has_times || is_corrected).then_some(1);
        assert_columns_hold(&folder.read(name), &old(name), rows, name);
    }
    for name in &results {
        assert_eq!(folder.read(name), old(name));
        let stored = &serde_json::from_str::<Value>(&old(name)).unwrap()["run"]["solution"];
        let solution: kmedian_host::Solution = serde_json::from_value(stored.clone()).unwrap();
        assert_holds(&serde_json::to_value(solution).unwrap(), stored, false, name);
    }
}
