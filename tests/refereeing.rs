//! What a referee asks of a study: true tests, published values, sweeps, and a record of how it was made.

use serde_json::{Value, json};

use crate::support::{Folder, codes, data, data_path, data_table, items, method, number, path_of};

/// A tree in which each vertex hangs from the one at `1 / arity` of its number.
fn tree(count: u32, arity: u32) -> String {
    (1..count).map(|v| format!("{v} {}\n", v / arity)).collect()
}

fn with_trees() -> Folder {
    let folder = Folder::new();
    (0..7).for_each(|at| folder.write(&format!("nets/t{at}.txt"), tree(30 + 7 * at, 2)));
    folder
}

fn rows<'a>(study: &'a Value, table: &str) -> &'a [Value] {
    items(&study["tables"][table])
}

#[test]
fn copies_of_one_number_get_no_test() {
    let study = Folder::with_graph(tree(40, 2))
        .json("study g.txt -k 1..5 --methods degree,vrank --seeds 3");
    assert!(codes(&study).contains(&"no-test"));
    for pair in rows(&study, "pairs") {
        let figures = ["ci_low", "ci_high", "p_value", "p_holm", "p_wilcoxon", "p_wilcoxon_holm"];
        assert!(figures.iter().all(|name| pair[name].is_null()), "{pair}");
    }
}

#[test]
fn one_method_is_tested_against_the_others_and_the_page_opens_with_that() {
    let folder = with_trees();
    let study =
        folder.json("study nets -k 1..4 --methods degree,core,greedy --against greedy --out out");
    let pairs = rows(&study, "pairs");
    assert!(pairs.len() == 3 && pairs.iter().all(|pair| pair["method"] == "greedy"));
    let chance = pairs.iter().find(|pair| pair["other"] == "random").unwrap();
    // Seven wins of seven have the chance 2 / 2^7, and there are three tests.
    assert_eq!([&chance["wins"], &chance["ties"], &chance["losses"]], [7, 0, 0]);
    assert_eq!([&chance["p_wilcoxon"], &chance["p_wilcoxon_holm"]], [0.015625, 0.046875]);
    let page = folder.read("out/report.html");
    assert!(page.find("significantly better than").unwrap() < page.find("<table").unwrap());
    assert!(!page.contains("so few"));
    let all_pairs = folder.run("study nets -k 1..4 --methods degree,core,greedy").success();
    assert!(all_pairs.contains("so few"), "{all_pairs}");
    assert!(folder.read("out/critical-difference.svg").contains("greedy"));
    assert!(folder.error("study nets --methods degree --against swap").contains("swap"));
}

#[test]
fn each_network_has_its_own_k_and_best_known_value() {
    let folder = Folder::new();
    folder.write("nets/short.txt", path_of(5));
    folder.write("nets/long.txt", path_of(9));
    folder.write("known.csv", "network,k,value\nshort,1,5\nlong,3,8\nlong,1,20\n");
    let study = folder.json("study nets --methods swap --reference known.csv");
    let shown = |row: &Value| {
        json!([
            row["network"],
            row["k"],
            row["value"],
            row["above"],
            row["seconds_to_target"].is_number()
        ])
    };
    assert_eq!(
        Value::from_iter(rows(&study, "reference").iter().map(shown)),
        json!([["long", 1, 20, 0, true], ["long", 3, 6, -25, true], ["short", 1, 6, 20, false]])
    );
    folder.write("known.csv", "network,k,value\nshort,1,5\nshort,1,6\n");
    assert!(folder.error("study nets --reference known.csv").contains("line 3"));
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn the_or_library_table_is_one_command() {
    let (folder, known) = (Folder::new(), &data_table("orlib.tsv")[..5]);
    let row = |row: &std::collections::HashMap<String, String>| {
        let text = std::fs::read_to_string(data_path(&format!("orlib/{}", row["file"]))).unwrap();
        let p = text.split_whitespace().nth(2).unwrap();
        format!("{},{p},{}\n", row["file"].trim_end_matches(".txt"), row["optimum"])
    };
    folder.write("known.csv", String::from_iter(known.iter().map(row)));
    let files =
        Vec::from_iter(known.iter().map(|row| data(&format!("orlib/{}", row["file"])))).join(" ");
    let study = folder.json(&format!("study {files} --methods swap --reference known.csv"));
    assert_eq!(
        Vec::from_iter(rows(&study, "reference").iter().map(|row| number(&row["above"]))),
        [0.0; 5]
    );
}

#[test]
fn sweeps_of_one_method_multiply() {
    let folder = Folder::with_graph(tree(40, 2));
    let sweeps = "--sweep prank.damping=0.1,0.9 --sweep prank.arcs=ignore,follow";
    let run = folder.json(&format!("run g.txt -k 3 --methods degree {sweeps}"));
    let names = items(&run["methods"]).iter().map(|method| method["name"].as_str().unwrap());
    assert_eq!(names.filter(|name| name.starts_with("prank:")).count(), 4);
    let alone = folder.json("run g.txt -k 3 --methods prank --param prank.damping=0.1");
    assert_eq!(
        method(&run, "prank:damping=0.1:arcs=follow")["ranking"],
        method(&alone, "prank")["ranking"]
    );
}

#[test]
fn sets_have_their_own_seeds_and_times() {
    let folder = Folder::with_graph(path_of(5));
    folder.write("sets/g.csv", "k,label,seed,seconds\n1,2,0,1.5\n1,0,1,2.5\n");
    let study = folder.json("study g.txt -k 1 --seeds 2 --methods mine --sets mine=sets");
    let own = rows(&study, "runs").iter().filter(|row| row["method"] == "mine");
    assert_eq!(
        Value::from_iter(own.map(|row| json!([row["seed"], row["farness"], row["seconds"]]))),
        json!([[0, 6, 1.5], [1, 10, 2.5]])
    );
}

#[test]
fn rankings_follow_the_arcs_if_asked() {
    // All point to "sink", and "well" points to all.
    let arcs = String::from_iter((0..5).map(|v| format!("{v} sink\nwell {v}\n")));
    let folder = Folder::with_graph(arcs + "sink well\n");
    for name in ["degree", "prank", "vrank"] {
        for (direction, expected) in [("to-centers", "sink"), ("from-centers", "well")] {
            let line = format!("run g.txt -k 1 --methods {name} --direction {direction}");
            let run = folder.json(&format!("{line} --param {name}.arcs=follow"));
            assert_eq!(run["results"][0]["centers"], json!([expected]), "{name} {direction}");
            assert!(method(&folder.json(&line), name)["notes"].to_string().contains("arcs=follow"));
        }
    }
}

#[test]
fn methods_that_leave_demand_unreached_are_ranked_by_that() {
    let folder = Folder::with_graph(include_str!("../examples/follows.csv"));
    let study = folder.json("study g.txt -k 1..4 --direction to-centers --all-components");
    let unreached =
        |row: &Value| number(&rows(&study, "unreached")[0][row["method"].as_str().unwrap()]);
    let ranked = rows(&study, "overall");
    assert!(ranked.len() == 10 && ranked.iter().all(|row| row["rank"].is_number()));
    assert!(ranked.iter().map(unreached).is_sorted());
}

#[test]
fn a_study_records_how_it_was_made() {
    let folder = Folder::with_graph("a b\n");
    folder.json("study g.txt -k 1 --methods degree --threads 1 --out out");
    let record: Value = serde_json::from_str(&folder.read("out/provenance.json")).unwrap();
    assert_eq!(
        (&record["version"], &record["threads"]),
        (&json!(env!("CARGO_PKG_VERSION")), &json!([1]))
    );
    assert!(
        record["command"].to_string().contains("--threads") && record["machines"][0].is_string()
    );
    // This is what sha256sum prints for the graph.
    assert!(
        record
            .to_string()
            .contains("01186fcf04b4b447f393e552964c08c7b419c1ad7a25c342a0b631b1967d3a27")
    );
}
