//! `--gap`: the user names the gap that is good enough.

use kmedian_host::{Network, StudyOptions, solve, study};
use serde_json::{Value, json};

use crate::stopping::torus;
use crate::support::{Folder, codes, items, number, options};

const PATH: &str = "a b\nb c\nc d\nd e\n";

/// The messages of the warnings in `result` that have this `code`.
fn messages<'a>(result: &'a Value, code: &str) -> Vec<&'a str> {
    let own = items(&result["warnings"]).iter().filter(|warning| warning["code"] == code);
    own.map(|warning| warning["message"].as_str().unwrap()).collect()
}

#[test]
fn a_gap_is_a_percentage_or_a_share_and_asks_for_a_bound() {
    let run = |flags| Folder::new().json(&format!("run -k 3 --methods greedy {flags}"));
    for (flags, share) in
        [("--gap 1%", 0.01), ("--gap 0.01", 0.01), ("--gap 50% --certify", 0.5), ("--gap 0", 0.0)]
    {
        let result = run(flags);
        let best = &result["results"][0];
        assert_eq!((number(&result["wanted_gap"]), codes(&result)), (share, vec![]), "{flags}");
        assert!(number(&best["farness"]) <= (1.0 + share) * number(&best["lower_bound"]), "{best}");
    }
    assert_eq!(run("--certify").get("wanted_gap"), None);
}

#[test]
fn what_is_no_gap_is_refused() {
    let folder = Folder::with_graph(PATH);
    for command in ["run", "study"] {
        for (gap, cause) in [
            ("1", "a number alone is a share up to 0.1; for percent, write 1%"),
            ("-1%", "give a percentage from 0 to below 100, such as 1%"),
            ("100%", "give a percentage"),
            ("nan", "give a percentage"),
            ("x", "give a percentage"),
        ] {
            let error = folder.error(&format!("{command} g.txt --gap {gap}"));
            assert!(error.contains("--gap") && error.contains(cause), "{error}");
        }
        let both = folder.run(&format!("{command} g.txt --gap 1% --exact"));
        assert_eq!(both.code, Some(2));
        assert!(both.stderr.contains("'--gap <GAP>' cannot be used with '--exact'"));
    }
}

#[test]
fn the_library_takes_and_refuses_the_same() {
    let path = Network::from_edges([(1, 2), (2, 3), (3, 4), (4, 5)]).unwrap();
    let with = |gap, exact| {
        let mut options = options();
        (options.k, options.methods) = (vec![1..=1], vec!["greedy".to_owned()]);
        (options.gap, options.exact) = (Some(gap), exact);
        solve(&path, &options)
    };
    let bound = with(0.01, false).unwrap().results[0].lower_bound.unwrap();
    assert!((6.0 / 1.01..=6.0).contains(&bound), "{bound}");
    for (gap, exact, cause) in [
        (1.0, false, "from 0 to below 100%"),
        (-0.01, false, "from 0 to below 100%"),
        (f64::NAN, false, "from 0 to below 100%"),
        (0.01, true, "--exact leaves no gap"),
    ] {
        let error = with(gap, exact).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(cause), "{gap}: {error}");
    }
}

#[test]
fn a_study_has_its_gaps_and_keeps_a_result_for_each_gap() {
    let folder = Folder::with_graph(PATH);
    let reuses = |flags: &str| {
        let line = "study g.txt -k 1 --methods degree --no-timings --out out --format json";
        let outcome = folder.run(&format!("{line} {flags}"));
        let reuses = outcome.stderr.contains("reusing");
        // The first vertex of the greatest degree has a farness of 7, and the middle one 6.
        let gap = number(&outcome.json()["tables"]["gaps"][0]["degree"]);
        assert!((16.6..19.1).contains(&gap), "{flags}: {gap}");
        reuses
    };
    let flags = ["--gap 1%", "--gap 0.01", "--gap 1% --certify", "--gap 2%", "--certify"];
    assert_eq!(flags.map(reuses), [false, true, true, false, false]);
}

#[test]
fn the_study_of_the_library_needs_only_the_gap() {
    let (folder, mut asked) = (Folder::with_graph(PATH), StudyOptions::default());
    asked.solve = options();
    (asked.solve.methods, asked.solve.gap) = (vec!["degree".to_owned()], Some(0.0));
    (asked.solve.k, asked.no_timings) = (vec![1..=1], true);
    let tables = study(&[folder.path("g.txt")], &asked).unwrap().tables();
    let gaps = tables.iter().find(|table| table.name == "gaps").unwrap();
    assert_eq!(number(&json!(gaps)[0]["degree"]), 100.0 / 6.0);
    assert!(tables.iter().any(|table| table.name == "bounds"));
}

#[test]
fn a_gap_that_was_not_reached_is_a_warning() {
    let (folder, line) = (torus(), "g.txt -k 37,61 --gap 0.1% --methods degree --time-limit 0");
    let message = "the gap for k = 37 and 1 more is wider than --gap asks for; give it more time";
    let run = folder.json(&format!("run {line}"));
    assert_eq!(messages(&run, "wide-gap"), [message]);
    assert!(!codes(&run).contains(&"weak-bound"));
    let study = folder.json(&format!("study {line} --no-timings"));
    assert_eq!(messages(&study, "wide-gap"), [format!("g.txt: {message}")]);
}
