//! The center, coverage and harmonic objectives, and `--cover`.

use serde_json::Value;

use crate::support::{Folder, data, data_table, items, number, path_of};

fn path(count: u32) -> Folder {
    Folder::with_graph(path_of(count))
}

fn names(result: &Value) -> Vec<&str> {
    items(&result["methods"]).iter().filter_map(|run| run["name"].as_str()).collect()
}

#[test]
fn each_objective_is_solved_proved_and_evaluated() {
    let folder = path(15);
    let cases = [("median", 18.0), ("center", 2.0), ("coverage", 9.0), ("harmonic", 9.0)];
    for (objective, value) in cases {
        let flags = format!("g.txt --objective {objective} --radius 1");
        let result = folder.json(&format!("run {flags} -k 3 --exact --report r.html"));
        let best = &result["results"][0];
        assert_eq!((&result["objective"], &best["optimal"]), (&objective.into(), &true.into()));
        for field in ["value", "bound"] {
            assert!((number(&best[field]) - value).abs() < 1e-6, "{objective}: {best}");
        }
        assert_eq!(best["lower_bound"].is_null(), objective != "median");
        assert_eq!(names(&result).contains(&"center"), objective == "center");
        let is_gain = ["coverage", "harmonic"].contains(&objective);
        assert_eq!(number(&best["baseline"]["value"]) < value, is_gain);
        assert!(number(&best["gain_over_paper"]) >= 0.0);
        assert_eq!(folder.read("r.html").contains("Higher is better"), is_gain);

        let centers: Vec<_> = items(&best["centers"]).iter().filter_map(Value::as_str).collect();
        let given = folder.json(&format!("eval {flags} --centers {}", centers.join(",")));
        assert_eq!((&given["value"], number(&given["covered_demand"])), (&best["value"], 9.0));
    }
}

#[test]
fn tables_lead_with_the_value() {
    let folder = path(15);
    let lines = [
        "run g.txt -k 3 --objective center --radius 1 --certify --methods degree,center",
        "run g.txt -k 1..2 --objective coverage --radius 2 --certify --methods degree,greedy",
        "run g.txt --cover 0.8 --radius 1 --methods greedy --format csv",
        "eval g.txt --centers 2,7 --objective harmonic --radius 2",
    ];
    let outputs = lines.map(|line| folder.run(&format!("{line} --no-timings")).success());
    insta::assert_snapshot!(outputs.join("\n"));
}

#[test]
fn cover_finds_and_proves_the_fewest_centers() {
    let folder = path(30);
    // Degree alone needs nearly all vertices, so the search has to find the set.
    let cases = [
        ("1", 10.0),
        ("0.7", 7.0),
        ("0", 1.0),
        ("1 --fixed 0", 11.0),
        ("1 --methods degree", 10.0),
    ];
    for (flags, k) in cases {
        let result = folder.json(&format!("run g.txt --radius 1 --cover {flags}"));
        let [best] = items(&result["results"]) else { panic!("{result}") };
        assert_eq!([&best["k"], &best["k_bound"]].map(number), [k, k], "{flags}");
        assert!(
            best["optimal"] == true && number(&best["value"]) >= 30.0 * number(&result["cover"])
        );
    }
}

#[test]
fn what_has_no_answer_is_refused_with_its_cause() {
    let folder = path(9);
    folder.write("c.txt", "0\n");
    folder.write("zero.txt", "a b 1\nb c 0\n");
    let lines = [
        "run g.txt --objective coverage",
        "run g.txt --radius -1",
        "run g.txt --radius 1 --cover 95",
        "run g.txt --radius 1 --cover 1 --objective center",
        "run g.txt --radius 1 --cover 0.5 --candidates c.txt",
        "run zero.txt --weighted --objective harmonic",
        "distribution g.txt -k 1 --objective center",
        "convert g.txt g.kmg --objective center",
    ];
    insta::assert_snapshot!(lines.map(|line| folder.error(line)).join("\n"));
}

#[test]
fn a_study_keeps_objectives_apart_and_counts_a_shortfall_as_worse() {
    let folder = path(15);
    let line = "study g.txt -k 3 --methods degree,greedy --out out --no-timings --objective";
    for (flags, degree) in
        [("center", 11.0), ("coverage --radius 2", 6.0), ("coverage --radius 1", 5.0)]
    {
        // The second run reads what the first has kept.
        let tables = [(); 2].map(|()| folder.run(&format!("{line} {flags}")).success());
        assert_eq!(tables[0], tables[1]);
        let runs = folder.read("out/runs.csv");
        let row = runs.lines().find(|row| row.contains(",degree,")).unwrap();
        assert_eq!(row.rsplit(',').nth(2).unwrap().parse(), Ok(degree), "{runs}");
        assert!(!folder.read("out/quality.csv").contains(",-"));
    }
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn published_radii_are_found_and_proved() {
    let rows = data_table("benchmarks.tsv");
    let is_small = |file: &str| {
        ["pmed1.txt", "pmed5.txt", "pmed9.txt"].iter().any(|name| file.ends_with(name))
    };
    let rows: Vec<_> =
        rows.iter().filter(|row| row["set"] == "center" && is_small(&row["file"])).collect();
    assert_eq!(rows.len(), 3);
    for row in rows {
        let file = data(&format!("benchmarks/{}", row["file"]));
        let result =
            Folder::new().json(&format!("run {file} {} -k {} --exact", row["flags"], row["k"]));
        let (best, radius) = (&result["results"][0], row["value"].parse().unwrap());
        let found = [&best["methods"]["center"]["value"], &best["bound"]].map(number);
        assert_eq!((found, &best["optimal"]), ([radius; 2], &true.into()));
    }
}
