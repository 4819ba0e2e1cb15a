//! Any program is a method, and is timed and contained as a plugin is.

use serde_json::{Value, json};

use crate::support::{Folder, codes, eventually, items, method, number, path_of};

/// A folder with a path of nine vertices, and `script` as `p.sh`.
fn with_script(script: &str) -> Folder {
    let folder = Folder::with_graph(path_of(9));
    folder.write("p.sh", script);
    folder
}

fn run(folder: &Folder, words: &str, flags: &str) -> Value {
    folder.json(&format!("run g.txt --methods degree --program 'mine=sh p.sh {words}' {flags}"))
}

/// A script's function `middle`, which prints the vertex of a path's graph file that is as far from both ends.
const MIDDLE: &str = r#"middle() { awk '{ n[$1] = n[$1] " " $2; n[$2] = n[$2] " " $1 } END {
    for (v in n) if (split(n[v], a) == 1) at = v
    for (step = 0; step < 4; step++) { split(n[at], a); to = a[1] == from && step ? a[2] : a[1]; from = at; at = to }
    print at }' "$1"; }
"#;

#[test]
fn the_best_valid_line_counts() {
    let folder =
        with_script(&format!("{MIDDLE} echo starting; echo 99; middle $1; echo 0 0; echo 0"));
    let result = run(&folder, "{graph}", "-k 1");
    assert_eq!(result["results"][0]["methods"]["mine"]["farness"], 20);
    assert_eq!(result["results"][0]["centers"], json!(["4"]));
    assert_eq!(method(&result, "mine")["notes"], json!(["ignored 2 invalid sets"]));
    assert!(number(&method(&result, "mine")["megabytes"]) > 0.0);
}

#[test]
fn it_starts_for_each_k_and_seed_and_no_shell_reads_its_words() {
    let folder = with_script(r#"echo "$@" >>calls; seq -s ' ' $1"#);
    folder.write("g.txt", "$(touch_a) b\nb `c`\n`c` d\n");
    let program = r#"--program 'mine=sh p.sh {k} {seed} {seconds} "a  b" $HOME ; *'"#;
    folder.json(&format!(
        "study g.txt -k 1..2 --seeds 2 --seed 5 --methods degree --budget 8 {program}"
    ));
    let expected = ["1 5", "2 5", "1 6", "2 6"].map(|call| format!("{call} 4 a  b $HOME ; *\n"));
    assert_eq!(folder.read("calls"), expected.concat());
}

#[test]
fn a_failure_is_its_own_and_shows_the_end_of_its_errors() {
    for (script, cause) in [
        ("echo the cause >&2; exit 3", "exited with code 3; its standard error ends: the cause"),
        ("echo 1 2; kill -SEGV $$", "signal 11"),
        ("true", "printed no set"),
        ("echo 1 1", "twice"),
        ("echo 1", "returned 1 vertex for k = 2"),
        ("echo 1 -2", "printed -2, which is no vertex"),
        ("yes", "flooded its output"),
        ("yes >&2", "flooded its output"),
        ("echo ready; sleep 600", "printed no set in its 2.000 s"),
    ] {
        let result = run(&with_script(script), "", "-k 2 --budget 2");
        let error = method(&result, "mine")["error"].as_str().unwrap_or_default();
        assert!(error.contains(cause), "{script}: {error}");
        assert_eq!(result["results"][0]["winner"], "degree");
        assert!(codes(&result).contains(&"method-failed"));
    }
    let missing = Folder::with_graph("a b\n").json("run g.txt -k 1 --program mine=./absent");
    assert!(method(&missing, "mine")["error"].as_str().unwrap().contains("cannot be started"));
}

#[test]
fn one_that_has_answered_is_stopped_with_all_its_children() {
    let folder = with_script("setsid sleep 600 & echo $! >child; echo ready; echo 1 2; sleep 600");
    let result = run(&folder, "", "-k 2 --budget 1");
    assert_eq!(method(&result, "mine")["status"], "ok");
    assert_eq!(method(&result, "mine")["notes"], json!(["used its whole time"]));
    let child = format!("/proc/{}", folder.read("child").trim());
    assert!(eventually(|| !std::path::Path::new(&child).exists()));
}

#[test]
fn starting_up_is_free_only_before_ready() {
    let late = run(&with_script("sleep 1.5; echo 1"), "", "-k 1 --budget 1");
    assert!(method(&late, "mine")["error"].as_str().unwrap().contains("`ready` starts the clock"));
    let ready = run(&with_script("sleep 1.5; echo ready; echo 1"), "", "-k 1 --budget 1");
    assert_eq!(method(&ready, "mine")["status"], "ok");
}

#[test]
fn it_is_skipped_unless_it_names_each_table_of_the_problem() {
    let folder = with_script(
        r#"sort $1 | tr '\n' ' ' >demand; grep -n 1 $2 | cut -d: -f1 | awk '{ print $1 - 1 }'"#,
    );
    folder.write("d.csv", "label,demand\n3,2.5\n7,4\n");
    let flags = "-k 1 --demand d.csv --fixed 7";
    assert_eq!(method(&run(&folder, "{demand}", flags), "mine")["status"], "skipped");
    let result = run(&folder, "{demand} {fixed}", flags);
    assert_eq!(result["results"][0]["methods"]["mine"]["farness"], 10);
    assert_eq!(folder.read("demand"), "0 0 0 0 0 0 0 2.5 4 ");
}

#[test]
fn a_parallel_method_beside_a_serial_one_is_unequal_under_a_budget() {
    let folder = with_script("echo ready; echo 1 2; sleep 600");
    let result = run(&folder, "", "-k 2 --budget 1 --variant long=swap,effort=inf");
    assert!(codes(&result).contains(&"unequal-cpu"), "{:?}", codes(&result));
    assert!(items(&result["methods"]).iter().all(|method| method["cpu_seconds"].is_number()));
    assert!(!codes(&run(&with_script("echo 1 2"), "", "-k 2")).contains(&"unequal-cpu"));
}

#[test]
fn bad_flags_are_refused() {
    let folder = with_script("");
    for (flags, cause) in [
        ("--program mine=", "command"),
        ("--program \"mine=sh 'p.sh\"", "quote"),
        ("--program degree=true", "already a method"),
        ("--param swap.effort=inf", "--budget"),
        ("--sweep swap.speed=1,2", "speed"),
        ("--sweep nobody.effort=1,2", "nobody"),
    ] {
        let error = folder.error(&format!("run g.txt -k 1 {flags}"));
        assert!(error.contains(cause), "{flags}: {error}");
    }
}
