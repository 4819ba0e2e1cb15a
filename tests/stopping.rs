//! The time limit and Ctrl-C leave the best results so far.

use std::io::{BufRead, BufReader};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::support::{Folder, Outcome, edge_list, eventually, items, number};

/// A torus, whose symmetry puts a proof out of reach. Its loop makes the run print a warning.
pub fn torus() -> Folder {
    let edges: Vec<[u32; 2]> = (0..2500)
        .flat_map(|v| [[v, (v + 50) % 2500], [v, v / 50 * 50 + (v + 1) % 50]])
        .chain([[0, 0]])
        .collect();
    Folder::with_graph(edge_list(&edges))
}

fn assert_cut_short(result: &Value) {
    assert_eq!(result["cut_short"], true);
    assert_eq!(items(&result["results"]).len(), 2);
    for best in items(&result["results"]) {
        assert!(
            best["optimal"] == false
                && (1.0..number(&best["farness"])).contains(&number(&best["lower_bound"])),
            "{best}"
        );
    }
}

#[test]
fn time_limit() {
    for limit in ["0", "1.5"] {
        assert_cut_short(
            &torus().json(&format!("run g.txt -k 37,61 --exact --time-limit {limit}")),
        );
    }
}

#[test]
fn ctrl_c() {
    let folder = torus();
    let mut child = folder.command("run g.txt -k 37,61 --exact --format json").spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(700));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let outcome = Outcome::from(child.wait_with_output().unwrap());
    assert_eq!(outcome.code, Some(130));
    assert_cut_short(&serde_json::from_str(&outcome.stdout).unwrap());
}

/// Ctrl-C comes while the plugin hangs, which is before the baseline has started.
#[test]
fn ctrl_c_keeps_the_baseline() {
    let folder = Folder::new();
    folder.install("faulty", "p/faulty.so");
    let line = "run --plugins p --methods degree,faulty --param faulty.fault=hang-with-child";
    let child = folder.command(&format!("{line} --threads 1 --format json")).spawn().unwrap();
    assert!(eventually(|| folder.path("pids").exists()));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let outcome = Outcome::from(child.wait_with_output().unwrap());
    assert_eq!(outcome.code, Some(130));
    assert_has_the_whole_baseline(&serde_json::from_str(&outcome.stdout).unwrap());
}

#[test]
fn a_time_limit_that_has_passed_leaves_a_small_graph_its_baseline() {
    assert_has_the_whole_baseline(&Folder::new().json("run --time-limit 0"));
}

/// `result` is about the built-in example, and was cut short.
fn assert_has_the_whole_baseline(result: &Value) {
    let whole = Folder::new().json("run --methods degree");
    assert_eq!(result["cut_short"], true);
    assert_eq!(result["results"][9]["baseline"]["exact"], true);
    assert_eq!(result["results"][9]["baseline"], whole["results"][9]["baseline"]);
}

#[test]
fn a_bound_without_time_is_true_and_called_weak() {
    let result = torus().json("run g.txt -k 37,61 --certify --time-limit 0");
    assert_cut_short(&result);
    assert!(items(&result["warnings"]).iter().any(|warning| warning["code"] == "weak-bound"));
}
