//! `--verbose` and `strategy`: what the solver did.

use crate::support::{Folder, items, path_of};

#[test]
fn each_result_names_its_strategy() {
    let names = |flags: &str| {
        let result =
            Folder::with_graph(path_of(3000)).json(&format!("run g.txt --methods degree {flags}"));
        Vec::from_iter(
            items(&result["results"])
                .iter()
                .map(|best| best["strategy"].as_str().unwrap().to_owned()),
        )
    };
    assert_eq!(names("-k 1,5"), ["1-median", "zones"]);
    assert_eq!(names("-k 5 --objective center"), ["set cover"]);
    assert_eq!(names("-k 2 --capacity 3000"), ["knapsack"]);
}

#[test]
fn each_stage_and_round_has_a_line_and_the_result_is_the_same() {
    let (folder, line) = (
        Folder::with_graph(path_of(30)),
        "run g.txt -k 1..3 --methods degree --exact --no-timings",
    );
    let (quiet, verbose) = (folder.run(line), folder.run(&format!("{line} -v")));
    assert_eq!(quiet.stderr, "");
    let has = |start: &str, part: &str| {
        verbose.stderr.lines().any(|line| line.starts_with(start) && line.contains(part))
    };
    assert!(
        has("strategy: k = 1,", "1-median") && has("strategy: k = 2 to 3,", "complete"),
        "{}",
        verbose.stderr
    );
    assert!(
        has("constructors: k = 3,", "by degree") && has("exact pricing: k = 3,", ", work "),
        "{}",
        verbose.stderr
    );
    // Two stretches of 15 vertices each have a farness of 56.
    assert!(has("result: k = 2,", "value 112, bound 112, gap 0.000%"), "{}", verbose.stderr);
    assert_eq!(verbose.success(), quiet.success());
}
