//! `--spread`, beside values that are worked out exactly.

use serde_json::{Value, json};

use crate::support::{Folder, items, number};

const TRIANGLE: &str = "a b\nb c\nc a\n";
const STAR: &str = "a b\na c\na d\na e\n";
const PATH: &str = "a b\nb c\n";

fn spread(graph: &str, flags: &str) -> Value {
    Folder::with_graph(graph).json(&format!("eval g.txt {flags}"))["spread"].take()
}

#[test]
fn means_and_errors_match_exact_values() {
    // The probabilities of the sizes 1, 2, 3 and so on. Under sir:1, one vertex infects each number
    // of its neighbours with the same probability, which no cascade does.
    let cases: [(_, _, &[f64]); 6] = [
        (PATH, "a --spread cascade:0.3", &[0.7, 0.21, 0.09]),
        (PATH, "a,c --spread cascade:0.3", &[0.0, 0.49, 0.51]),
        (TRIANGLE, "a --spread cascade:0.5", &[0.25, 0.25, 0.5]),
        (PATH, "a --spread sir:3", &[0.25, 0.1875, 0.5625]),
        (TRIANGLE, "a --spread sir:1", &[1.0 / 3.0, 1.0 / 6.0, 0.5]),
        (STAR, "a --spread sir:1", &[0.2; 5]),
    ];
    for (graph, flags, odds) in cases {
        let moment = |power| -> f64 {
            odds.iter().zip(1..).map(|(odds, size)| odds * f64::from(size).powi(power)).sum()
        };
        let found = spread(graph, &format!("--centers {flags}"));
        let error = ((moment(2) - moment(1).powi(2)) / number(&found["simulations"])).sqrt();
        assert!((number(&found["mean"]) - moment(1)).abs() < 3.5 * error, "{flags}: {found}");
        assert!((number(&found["std_error"]) / error - 1.0).abs() < 0.1, "{flags}: {found}");
    }
}

#[test]
fn certain_spreads_have_no_error() {
    for (model, size) in [("cascade:0", 2), ("sir:0", 2), ("cascade:1", 5)] {
        let found = spread(STAR, &format!("--centers b,c --spread {model}"));
        assert_eq!([&found["mean"], &found["std_error"]], [&json!(size), &json!(0)]);
    }
    let run = |flags| {
        Folder::with_graph(STAR).run(&format!("eval g.txt --centers a --spread cascade:1 {flags}"))
    };
    assert!(run("").success().contains("5.00 vertices, standard error 0.00 (cascade:1)"));
    assert!(
        run("--format csv")
            .success()
            .ends_with("spread_std_error,unreached_demand\n1,4,1,a,0.8,1,5,0,0\n")
    );
}

#[test]
fn the_seed_matters_and_the_threads_do_not() {
    let with = |flags| spread(STAR, &format!("--centers a --spread sir:1 {flags}"));
    assert_eq!(with("--threads 1"), with("--threads 3"));
    assert_ne!(with("--seed 1")["mean"], with("--seed 2")["mean"]);
}

#[test]
fn a_bad_model_is_refused() {
    for model in ["cascade", "cascade:1.5", "cascade:NaN", "sir:-1", "sir:inf", "sis:1"] {
        let outcome = Folder::with_graph(PATH).run(&format!("study g.txt --spread {model}"));
        assert_eq!(outcome.code, Some(2), "{model}");
        assert!(outcome.stderr.contains("--spread"), "{}", outcome.stderr);
    }
}

#[test]
fn a_study_agrees_with_eval_and_reuses_no_other_model() {
    let folder = Folder::with_graph("a b\nb c\nc d\nd e\ne f\nf g\nb h\n");
    let study = "study g.txt -k 1..3 --methods degree,swap --seed 4 --no-timings --centers --out o";
    folder.json(study);
    for model in ["cascade:0.4", "sir:2", "cascade:0.4"] {
        let tables = folder.json(&format!("{study} --spread {model}"))["tables"].take();
        assert_eq!(items(&tables["spread"]).len(), 6);
        for row in items(&tables["spread"]) {
            let is_own =
                |other: &&Value| other["method"] == row["method"] && other["k"] == row["k"];
            let own = items(&tables["centers"]).iter().filter(is_own);
            let centers: Vec<_> = own.map(|center| center["label"].as_str().unwrap()).collect();
            let line =
                format!("eval g.txt --seed 4 --spread {model} --centers {}", centers.join(","));
            assert_eq!(folder.json(&line)["spread"]["mean"], row["mean"]);
        }
        assert_eq!(tables["reach"][1]["mean"], tables["spread"][5]["mean"]);
    }
    assert!(folder.read("o/spread.csv").starts_with("network,method,seed,k,mean,std_error\n"));
    assert!(folder.read("o/reach.tex").contains("Vertices reached"));
}
