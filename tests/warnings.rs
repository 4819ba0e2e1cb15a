//! Every output says what was dropped or guessed, and which columns were read.

use kmedian_host::{Network, solve};

use crate::support::{Folder, codes, items, options};

const COLUMNS: &str = r#"source "from", target "to", length "km""#;

fn roads() -> Folder {
    let folder = Folder::with_graph("from,to,km\na,b,1\nb,c,2\nx,y,1\n");
    folder.write("p/broken.so", "no library");
    folder
}

#[test]
fn the_json_the_page_and_the_terminal_have_the_same_warnings() {
    let folder = roads();
    let study = "study g.txt --plugins p --out out";
    for (command, page, expected) in [
        (
            "run g.txt --plugins p --report r.html",
            Some("r.html"),
            &["dropped-vertices", "method-failed"][..],
        ),
        ("eval g.txt --centers a", None, &["dropped-vertices"]),
        ("distribution g.txt -k 1 --report d.html", Some("d.html"), &["dropped-vertices"]),
        (study, Some("out/report.html"), &["method-failed", "dropped-vertices"]),
        // The second time, it reuses the result.
        (study, Some("out/report.html"), &["method-failed", "dropped-vertices"]),
    ] {
        let outcome = folder.run(&format!("{command} --weighted --format json"));
        let (said, result) = (outcome.stderr.clone(), outcome.json());
        assert_eq!(codes(&result), expected, "{command}");
        let messages: Vec<&str> = items(&result["warnings"])
            .iter()
            .map(|warning| warning["message"].as_str().unwrap())
            .collect();
        assert_eq!(
            said.lines().filter_map(|line| line.strip_prefix("warning: ")).collect::<Vec<_>>(),
            messages
        );
        if let Some(page) = page.map(|page| folder.read(page).replace("&quot;", "\"")) {
            assert!(messages.iter().all(|message| page.contains(message)), "{command}");
            assert!(page.contains(COLUMNS), "{command}");
        }
        assert!(
            folder.run(&format!("{command} --weighted")).success().contains(COLUMNS),
            "{command}"
        );
        assert!(
            folder.run(&format!("{command} --weighted --format csv")).stderr.contains(COLUMNS),
            "{command}"
        );
    }
}

#[test]
fn a_strict_study_allows_dropped_vertices() {
    let result = roads().json("study g.txt --weighted --strict");
    assert_eq!((codes(&result), items(&result["problems"])), (vec!["dropped-vertices"], &[][..]));
}

#[test]
fn a_parameter_without_effect_is_a_warning() {
    for command in ["run", "study"] {
        let line = format!("{command} g.txt --param prank.damping=0.5 --param prank.damping=0.9");
        assert_eq!(codes(&Folder::with_graph("a b\n").json(&line)), ["unused-parameter"]);
    }
}

#[test]
fn a_time_limit_is_a_warning() {
    let result = Folder::new().json("run --time-limit 0");
    assert!(["method-timeout", "cut-short"].iter().all(|code| codes(&result).contains(code)));
}

#[test]
fn the_library_has_them_too() {
    let network = Network::from_edges([(1, 2), (2, 3), (8, 9)]).unwrap();
    let mut options = options();
    options.k = vec![1..=1];
    let solution = solve(&network, &options).unwrap().without_timings();
    let (best, warning) = (&solution.results[0], &solution.warnings[0]);
    assert_eq!((&*warning.code, &warning.message), ("dropped-vertices", &network.warnings()[0]));
    assert_eq!((best.mean_distance, best.worst_distance), (2.0 / 3.0, 1.0));
    assert!(solution.methods.iter().all(|run| run.seconds.is_nan()));
}
