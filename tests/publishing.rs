//! Seeds, shards, and the files that a study gives a paper. `.ci/study` compiles its LaTeX.

use kmedian_host::{Cell, StudyOptions};
use serde_json::json;

use crate::comparison::{bench, column};
use crate::support::{Folder, number};

/// The name and text of each table and figure in `out`.
fn written(folder: &Folder, out: &str) -> Vec<(String, String)> {
    let names = folder.path(out).read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.retain(|name| name != "results" && name != "report.html");
    names.sort();
    names.into_iter().map(|name| (name.clone(), folder.read(&format!("{out}/{name}")))).collect()
}

#[test]
fn shards_make_the_tables_of_a_single_run() {
    let folder = bench(&[6, 9], &[("seeded", "PLAIN"), ("flaky", "FAILS_IF_ODD")]);
    let line = "study nets -k 1,2 --plugins p --methods seeded,flaky,swap --seeds 3 --centers --no-timings";
    let whole = folder.run(&format!("{line} --out whole")).success();
    for part in 1..=4 {
        folder.run(&format!("{line} --out parts --shard {part}/4")).success();
    }
    assert_eq!(written(&folder, "parts"), []);
    let outcome = folder.run(&format!("{line} --out parts"));
    assert_eq!(outcome.stderr.matches("reusing 3 earlier results").count(), 2);
    assert_eq!(outcome.success(), whole);
    assert_eq!(written(&folder, "parts"), written(&folder, "whole"));
}

#[test]
fn seeds_give_runs_centers_and_intervals() {
    let folder = bench(&[5], &[("seeded", "PLAIN")]);
    let line =
        "study nets -k 1 --plugins p --methods seeded --seed 1 --seeds 2 --certify --centers";
    folder.run(&format!("{line} --no-timings --out out")).success();
    let files = ["runs.csv", "centers.csv", "bounds.csv", "gaps.csv", "intervals.tex", "pairs.tex"];
    insta::assert_snapshot!(files.map(|name| folder.read(&format!("out/{name}"))).join("\n"));
}

#[test]
fn the_papers_k_stops_at_a_quarter() {
    let study = bench(&[3, 11], &[]).json("study nets -k paper --methods degree");
    assert_eq!(column(&study, "runs", "k"), json!([1, 2, 1, 2]));
    assert_eq!(
        study["problems"],
        json!(["left out nets/path3.txt: the paper's k stops at a quarter of its 3 vertices"])
    );
}

#[test]
fn bad_flags_are_refused() {
    let folder = bench(&[5], &[]);
    for (flags, cause) in [
        ("--seeds 0", "from 1 to 10000"),
        ("--seed 18446744073709551615 --seeds 2", "past the greatest"),
        ("--shard 1/2", "needs --out"),
        ("--shard 0/2 --out out", "parts count from 1"),
        ("--shard 3/2 --out out", "no part 3 of 2"),
        ("--shard 3 --out out", "I/N"),
        ("--centers", "needs --out or --format json"),
        ("--demand missing", "missing: "),
    ] {
        assert!(folder.error(&format!("study nets {flags}")).contains(cause), "{flags}");
    }
}

#[test]
fn an_earlier_studys_figures_go_and_the_users_stay() {
    let folder = bench(&[5, 9], &[]);
    folder.write("out/bars-mine.svg", "<svg/>");
    folder.run("study nets --methods degree --exact --out out").success();
    assert!(folder.read("out/bars-path9.svg").contains("optimum"));
    folder.run("study nets/path5.txt --methods degree --no-timings --out out").success();
    let names: Vec<_> = written(&folder, "out").into_iter().map(|file| file.0).collect();
    let figures: Vec<_> = names.iter().filter(|name| name.ends_with(".svg")).collect();
    assert_eq!(figures, ["bars-mine.svg", "distance-path5.svg", "profile.svg", "quality.svg"]);
    assert!(!names.contains(&"error.tex".to_owned()));
}

#[test]
fn a_method_looks_the_same_everywhere() {
    let folder = bench(&[9], &[]);
    folder.run("study nets --methods degree,vrank --exact --out out").success();
    folder.run("run nets/path9.txt --methods vrank --chart out/run.svg").success();
    for name in ["quality", "profile", "anytime", "distance-path9", "bars-path9", "run"] {
        // The outline of a legend's marker comes just before its name.
        let svg = folder.read(&format!("out/{name}.svg"));
        let marker = svg.split_once("\nvrank\n").unwrap().0.rsplit_once("<polyline").unwrap().1;
        assert!(marker.contains("stroke=\"#882255\""), "{name}: {marker}");
        assert_eq!(marker.matches(',').count(), 13, "{name}: {marker}");
    }
}

#[test]
fn the_library_makes_a_study() {
    let (folder, mut options) = (bench(&[9], &[]), StudyOptions::default());
    options.solve = crate::support::options();
    (options.solve.methods, options.solve.k) =
        (vec!["degree".into(), "greedy".into()], vec![1..=1]);
    let study = kmedian_host::study(&[folder.path("nets")], &options).unwrap();
    let overall = study.tables().into_iter().find(|table| table.name == "overall").unwrap();
    assert_eq!(overall.rows[2][..2], [Cell::Text("degree".into()), Cell::Number(45.0, 1)]);
    assert_eq!(number(&serde_json::to_value(&overall).unwrap()[2]["above_best"]), 45.0);
    study.write(folder.path("out")).unwrap();
    assert!(folder.read("out/overall.tex").contains(r"greedy & \textbf{0.0}"));
}
