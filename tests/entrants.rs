//! Any method can enter, and all meet on the same terms.

use serde_json::{Value, json};

use crate::comparison::{bench, column};
use crate::support::{Folder, items, method, number};

const PATH: &str = "a b\nb c\nc d\nd k\n";

fn farness(run: &Value, name: &str) -> Value {
    items(&run["results"]).iter().map(|best| best["methods"][name]["farness"].clone()).collect()
}

#[test]
fn scores_rank_the_free_sites() {
    let folder = Folder::with_graph(PATH);
    for table in [
        "label,score\nk,-1\nd,2.5\nb,2.5\na,1e3\n",
        "k -inf\nd 2\nb 2\na 3\n",
        "score;node\n-1;k\n2,5;d\n2,5;b\n2,75;a\n",
        ",node,score\n0,k,0\n1,d,2\n2,b,2\n3,a,3\n",
    ] {
        folder.write("s.csv", table);
        let run = folder.json("run g.txt -k 1..3 --methods mine --scores mine=s.csv");
        assert_eq!(method(&run, "mine")["ranking"], json!(["a", "b", "d"]), "{table}");
        assert_eq!((farness(&run, "mine"), items(&run["methods"]).len()), (json!([10, 6, 2]), 1));
    }
    folder.write("c.txt", "d\nk\n");
    let run = folder.json("run g.txt -k 2 --scores mine=s.csv --candidates c.txt --fixed c");
    assert_eq!(method(&run, "mine")["ranking"], json!(["c", "d"]));
    let run = folder.json("run g.txt -k 5 --scores mine=s.csv");
    assert_eq!(method(&run, "mine")["error"], "has scores for 4 free sites, too few for k = 5");
    let table = folder.run("run g.txt -k 2 --scores mine=s.csv --report r.html").success();
    assert!(table.contains("mine") && !(table + &folder.read("r.html")).contains("NaN"));
}

#[test]
fn sets_are_checked_and_keep_a_tie_from_a_refiner() {
    let folder = Folder::with_graph(PATH);
    folder.write("s.csv", "k,label\n1,c\n2,a\n2,k\n");
    folder.write("c.txt", "a\nb\nc\n");
    let run = folder.json("run g.txt -k 1..2 --methods swap --sets mine=s.csv");
    assert_eq!(farness(&run, "mine"), json!([6, 4]));
    assert_eq!(run["results"][0]["winner"], "mine");
    for (flags, cause) in [
        ("-k 3", "has no set for k = 3"),
        ("-k 2 --fixed b", "its set for k = 2 leaves out a fixed site"),
        ("-k 2 --candidates c.txt", "its set for k = 2 has a vertex that is no candidate"),
    ] {
        let run = folder.json(&format!("run g.txt --methods greedy --sets mine=s.csv {flags}"));
        assert_eq!(method(&run, "mine")["error"], cause);
        assert_eq!(farness(&run, "mine"), json!([null]));
    }
}

#[test]
fn bad_files_and_names_are_refused() {
    let folder = Folder::with_graph(PATH);
    for (flags, table, cause) in [
        ("--scores m=s", "a,1\nb,nan\n", "s: line 2: the score \"nan\" is not a number"),
        ("--scores m=s", "a,x\nb,1\n", "line 1: the score \"x\""),
        ("--scores m=s", "z,1\nb,1\n", "line 1: the graph has no vertex \"z\""),
        ("--scores m=s", "a,1\nb,2\na,3\n", "line 3: \"a\" has a score already"),
        ("--scores m=s", "a,1\nb,2,3\n", "line 2: the row has 3 cells"),
        ("--scores m=s", "label,score\n", "no rows"),
        ("--sets m=s", "1,a\n0,b\n", "line 2: k is \"0\""),
        ("--sets m=s", "2,a\n2,a\n", "line 2: \"a\" is in the set"),
        ("--sets m=s", "1,a\n2,b\n", "line 2: the set for k = 2 ends with 1 vertex"),
        ("--scores degree=s", "a,1\n", "already a method \"degree\""),
        ("--scores m=s -o s", "a,1\n", "cannot write s"),
        ("--variant v=swop", "", "did you mean \"swap\""),
        ("--variant v=swap,efort=1", "", "v has no parameter"),
        ("--start swap", "", "swap is a refiner"),
        ("--budget 0", "", "more than 0"),
    ] {
        folder.write("s", table);
        let error = folder.error(&format!("run g.txt -k 1 {flags}"));
        assert!(error.contains(cause), "{flags}: {error}");
    }
}

#[test]
fn a_variant_has_its_own_parameters() {
    let flags = "--methods prank --variant low=prank,damping=0.1 --param prank.damping=0.9";
    let run = Folder::with_graph(PATH).json(&format!("run g.txt -k 1 {flags}"));
    assert_eq!(method(&run, "low")["parameters"]["damping"], "0.1");
    assert_eq!(method(&run, "prank")["parameters"]["damping"], "0.9");
}

#[test]
fn refiners_start_where_they_are_told() {
    let folder = bench(&[9], &[("idle", "IDLE"), ("flaky", "FAILS_IF_ODD")]);
    let line = "run nets/path9.txt -k 1 --plugins p --methods greedy,idle";
    assert_eq!(farness(&folder.json(line), "idle"), json!([20]));
    assert_eq!(farness(&folder.json(&format!("{line} --start degree")), "idle"), json!([29]));
    let run = folder.json(&format!("{line} --start flaky"));
    assert_eq!(method(&run, "idle")["error"], "its start, flaky, gave no set for k = 1");
}

#[test]
fn a_study_takes_a_file_for_each_network_and_sees_it_change() {
    let folder = bench(&[5, 9], &[]);
    folder.write("nets/s/path5.csv", "2,1\n");
    let line = "study nets -k 1 --methods greedy --scores mine=nets/s --out o";
    for (scores, above) in [("4,1\n", 0), ("0,1\n", 80)] {
        folder.write("nets/s/path9.csv", scores);
        assert_eq!(column(&folder.json(line), "quality", "mine"), json!([0, above]));
    }
    let again = folder.run(line);
    assert!(again.stderr.contains("path9.txt: reusing"));
    assert!(!(again.success() + &folder.read("o/report.html")).contains("NaN"));
}

/// A refiner that keeps its start, notes the time that it was given, and can wait to be stopped.
const TIMED: &str = r#"
#include <stdio.h>
#include <unistd.h>
#include "kmedian.h"
static int32_t solve(const kmedian_problem *problem, const kmedian_request *request,
                     const kmedian_host *host) {
    char text[32];
    snprintf(text, sizeof text, "%f", request->seconds_left);
    host->note(host->context, text);
    host->set(host->context, 1, request->best_sets[0], 1);
    while (problem && request->seed && !host->should_stop(host->context)) usleep(1000);
    return 0;
}
const kmedian_descriptor *kmedian_plugin_c_v1(void) {
    static const kmedian_descriptor descriptor = {
        .abi_version = KMEDIAN_ABI_VERSION, .stage = KMEDIAN_STAGE_REFINER,
        .name = "timed", .version = "1", .summary = "Timed", .solve = solve,
    };
    return &descriptor;
}
"#;

#[test]
fn time_is_shared_equally() {
    let folder = Folder::with_graph(PATH);
    folder.compile(TIMED, "p/timed.so");
    let line = "g.txt -k 1 --threads 1 --plugins p --methods degree,timed --variant twin=timed";
    for (flags, seconds) in [("--time-limit 10000", 5000.0), ("--budget 3000", 3000.0)] {
        let run = folder.json(&format!("run {line} {flags}"));
        for name in ["timed", "twin"] {
            let given: f64 = method(&run, name)["notes"][0].as_str().unwrap().parse().unwrap();
            assert!((given / seconds - 1.0).abs() < 0.01, "{flags}: {name} has {given}");
        }
    }
    let run = folder.json(&format!("run {line} --budget 0.3 --seed 1 --strict"));
    assert_eq!(method(&run, "twin")["notes"][1], "used its whole budget");
    assert_eq!((number(&farness(&run, "twin")[0]), &run["cut_short"]), (7.0, &json!(false)));
}
