//! Results on arcs, components, cost tables and points, and what plugins see of them.

use serde_json::{Value, json};

use crate::support::{Folder, items, method, number};

/// Two paths and a pair. The middle of the longer path reaches the most, at the greatest farness.
const ISLANDS: &str = "a b\nb c\nc d\nd e\nx y\ny z\np q\n";
const COSTS: &str = "g.txt --input-format costs";
/// Only site 1 reaches client 3, and the names of both sides are the same.
const TABLE: &str = "origin,destination,minutes\n1,1,9\n1,2,2\n2,1,8\n2,2,7\n3,1,1\n";
const POINTS: &str = "id,x,y\na,0,0\nb,3,4\nc,6,8\n";

fn figures(result: &Value) -> [f64; 5] {
    ["unreached_demand", "farness", "average_distance", "mean_distance", "worst_distance"]
        .map(|name| number(&result[name]))
}

#[track_caller]
fn assert_finite(text: &str) {
    let mut words = text.split(|char: char| !char.is_alphabetic());
    assert!(!words.any(|word| ["inf", "NaN"].contains(&word)), "{text}");
}

#[test]
fn unreached_demand_counts_before_farness() {
    let folder = Folder::with_graph(ISLANDS);
    folder.write("near.csv", "1,p\n");
    let line =
        "run g.txt --all-components -k 1 --methods degree,greedy --sets near=near.csv --no-timings";
    let best = &folder.json(line)["results"][0];
    assert_eq!((&best["centers"], &best["shells"]), (&json!(["c"]), &json!([1, 2, 2])));
    assert_eq!(figures(best), [5.0, 6.0, 1.5, 1.2, 2.0]);
    assert_eq!(number(&best["methods"]["near"]["farness"]), 1.0);
    // Five, three and two of the ten single centers leave 5, 7 and 8 unreached.
    assert!((number(&best["baseline"]["unreached_demand"]) - 6.2).abs() < 1e-12);
    let table = folder.run(&format!("{line} --report r.html")).success();
    let row = |start: &str| -> Vec<&str> {
        let mut rows = table.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
        rows.find(|cells| cells.first() == Some(&start)).unwrap()
    };
    assert_eq!(row("k")[2..7], ["unreached", "average", "baseline", "unreached", "better"]);
    // The ten sets reach 28 others in all, over 50 hops.
    assert_eq!(row("1")[2..7], ["5", "1.5000", "1.7857", "6.2", "-"], "{table}");
    assert_eq!(row("near")[1..7], ["0", "of", "1", "-", "reaches", "less"], "{table}");
    assert_finite(&folder.read("r.html"));
    assert_finite(&folder.run(&format!("{line} --format csv")).success());

    let eval = folder.json("eval g.txt --all-components --centers y,p --assign a.csv");
    assert_eq!(figures(&eval), [5.0, 3.0, 1.0, 0.6, 1.0]);
    let rows = folder.read("a.csv");
    assert!(rows.contains("\n2,e,,\n2,p,p,0\n2,q,p,1\n"), "{rows}");
}

#[test]
fn every_stock_method_takes_vertices_without_edges() {
    let folder = Folder::with_graph(format!("{ISLANDS}u u\nv v\n"));
    let result = folder.json("run g.txt --all-components -k 1..12 --exact");
    assert!(items(&result["methods"]).iter().all(|run| run["status"] == "ok"), "{result}");
    let results = items(&result["results"]);
    assert!(results.iter().all(|best| best["optimal"] == true));
    let unreached: Vec<f64> = results.iter().map(|best| figures(best)[0]).collect();
    assert_eq!(unreached[..6], [7.0, 4.0, 2.0, 1.0, 0.0, 0.0]);
    // A vertex without edges has the least PageRank.
    let prank = method(&result, "prank");
    assert_eq!(items(&prank["ranking"])[10..], [json!("u"), json!("v")]);
}

#[test]
fn a_study_compares_only_sets_that_reach_as_much() {
    let folder = Folder::with_graph(ISLANDS);
    folder.write("near.csv", "1,p\n");
    let line = "study g.txt --all-components -k 1 --methods greedy,swap --sets near=near.csv --certify --out out";
    let tables = &folder.json(line)["tables"];
    let (quality, unreached) = (&tables["quality"][0], &tables["unreached"][0]);
    assert_eq!(
        [&quality["greedy"], &quality["near"], &quality["random"]],
        [&json!(0), &Value::Null, &Value::Null]
    );
    assert_eq!([&unreached["greedy"], &unreached["near"]], [&json!(5), &json!(8)]);
    assert_eq!(
        [&tables["ranks"][0]["greedy"], &tables["ranks"][0]["near"]],
        [&json!(1), &json!(4)]
    );
    for file in ["report.html", "runs.csv", "overall.tex", "unreached.tex", "gaps.csv"] {
        assert_finite(&folder.read(&format!("out/{file}")));
    }
    assert_eq!(&folder.json(line)["tables"], tables);
}

#[test]
fn a_cost_table_has_a_row_for_each_client() {
    let folder = Folder::with_graph(TABLE);
    let result = folder.json(&format!("run {COSTS} --exact --assign a.csv --report r.html"));
    let [one, two] = items(&result["results"]) else { panic!("{result}") };
    assert_eq!((figures(one), figures(two)[1]), ([0.0, 18.0, 6.0, 6.0, 9.0], 10.0));
    assert_eq!(one["loads"], json!([{"center": "1", "vertices": 3, "demand": 3, "farthest": 9}]));
    assert_eq!((&one["shells"], &one["optimal"]), (&Value::Null, &json!(true)));
    let rows = "k,vertex,center,distance\n1,1,1,9\n1,2,1,8\n1,3,1,1\n2,1,2,2\n2,2,2,7\n2,3,1,1\n";
    assert_eq!(folder.read("a.csv"), rows);
    assert_finite(&folder.read("r.html"));
    assert_eq!(
        figures(&folder.json(&format!("eval {COSTS} --centers 2"))),
        [1.0, 9.0, 4.5, 4.5, 7.0]
    );
}

#[test]
fn rankings_stand_aside_on_points_unless_they_are_named() {
    let folder = Folder::with_graph(POINTS);
    let line = "run g.txt --input-format points -k 1";
    let result = folder.json(&format!("{line} --report r.html"));
    assert_eq!(
        (&method(&result, "degree")["status"], &result["warnings"]),
        (&json!("skipped"), &json!([]))
    );
    assert_eq!(figures(&result["results"][0]), [0.0, 10.0, 5.0, 10.0 / 3.0, 5.0]);
    assert!(!folder.run(line).success().contains("degree"));
    assert_finite(&folder.read("r.html"));
    let named = folder.json(&format!("{line} --methods degree,random"));
    assert_eq!(named["warnings"][0]["message"], "degree skipped: does not support points");
    assert!(
        folder
            .error(&format!("{line} --methods degree"))
            .contains("degree does not support points")
    );
}

#[test]
fn what_a_kind_cannot_do_is_refused() {
    let folder = Folder::with_graph("o,d,cost\na,S,1\nb,S,2\n");
    folder.write("islands.txt", ISLANDS);
    for (line, cause) in [
        (format!("eval {COSTS} --centers S --spread cascade:0.5"), "--spread needs a graph"),
        (format!("distribution {COSTS} -k 1"), "separate clients and sites"),
        (format!("run {COSTS} -k 2"), "the input has 1 site"),
        (
            "distribution islands.txt --all-components -k 1".to_owned(),
            "does not support components",
        ),
    ] {
        assert!(folder.error(&line).contains(cause), "{line}");
    }
}

#[test]
fn a_spread_goes_from_centers_to_their_clients() {
    let folder = Folder::with_graph("a b\nb c\nc d\n");
    let reach = |direction| {
        let flags = format!("--all-components --direction {direction} --spread cascade:1");
        number(&folder.json(&format!("eval g.txt --centers b {flags}"))["spread"]["mean"])
    };
    assert_eq!(["ignore", "from-centers", "to-centers"].map(reach), [4.0, 3.0, 2.0]);
}

#[test]
fn a_released_plugin_takes_part_where_the_view_is_connected() {
    let folder = Folder::with_graph("a b\nb c\nc a\nc d\n");
    folder.install("frozen", "plugins/frozen.so");
    folder.write("islands.txt", ISLANDS);
    folder.write("points.csv", POINTS);
    for (problem, expected) in [
        ("g.txt --direction to-centers", "ok"),
        ("g.txt --direction to-centers --all-components", "ok"),
        ("islands.txt --direction to-centers --all-components", "skipped"),
        ("islands.txt --all-components", "skipped"),
        ("points.csv --input-format points", "skipped"),
    ] {
        let result =
            folder.json(&format!("run {problem} -k 1 --plugins plugins --methods frozen,random"));
        assert_eq!(method(&result, "frozen")["status"], expected, "{problem}");
    }
}

#[test]
fn a_c_plugin_sees_each_kind_that_it_declares() {
    let folder = Folder::with_graph(TABLE);
    folder.write("arcs.txt", "a b 2\nb c 5\n");
    folder.write("points.csv", POINTS);
    let source = include_str!("witness.c");
    folder.compile(source, "plugins/all.so");
    folder.compile(&source.replace("| KMEDIAN_SUPPORTS_COMPONENTS", ""), "few/few.so");
    let arcs = "arcs.txt --direction from-centers --all-components";
    for (problem, seen) in [
        (format!("{arcs} --weighted --plugins plugins"), "kind 1, connected 0: a>b 2 b>c 5"),
        (format!("{arcs} --plugins plugins"), "kind 1, connected 0: a>b 1 b>c 1"),
        (format!("{arcs} --plugins few"), "kind 0, connected 1:"),
        (
            format!("{COSTS} --plugins plugins"),
            "kind 2, connected 0: 1>3 1 1>2 8 1>1 9 2>1 2 2>2 7",
        ),
        (
            "points.csv --input-format points --round up --plugins plugins".to_owned(),
            "kind 3, connected 1: a 0 0 b 3 4 c 6 8 up",
        ),
    ] {
        let result = folder.json(&format!("run {problem} -k 1 --methods witness"));
        assert_eq!(result["methods"][0]["notes"], json!([seen]), "{problem}");
    }
    let checks = folder.json("plugins check plugins/all.so");
    let points = items(&checks["checks"]).iter().find(|check| check["check"] == "points");
    assert_eq!(points.unwrap()["status"], "ok");
}

/// Beside a long path lie five single edges, which a sample of the clients would miss.
#[test]
fn small_components_of_a_deep_graph_get_their_centers() {
    let path = (1..9000).map(|at| [at - 1, at]);
    let edges: Vec<_> = path.chain((0..5).map(|at| [9000 + 2 * at, 9001 + 2 * at])).collect();
    let folder = Folder::with_graph(crate::support::edge_list(&edges));
    let result = folder.json("run g.txt --all-components -k 4,6 --methods greedy");
    assert_eq!(
        [0, 1].map(|at| result["results"][at]["unreached_demand"].as_f64()),
        [Some(4.0), Some(0.0)]
    );
}
