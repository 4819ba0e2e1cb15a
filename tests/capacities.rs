//! Capacities, from the flags to every output.

use std::collections::HashMap;

use kmedian_host::Network;
use serde_json::Value;

use crate::support::{C_EXAMPLE, Folder, codes, data, data_table, items, method, number, options};

const POINTS: &str = "id,x,y,beds,room\na,0,0,2,4\nb,1,0,2,4\nc,2,0,2,4\nd,10,0,1,3\n";
const ON_POINTS: &str = "p.csv --input-format points --usage-column beds";
const QUICK: &str = "--methods degree,greedy,capacity";

fn folder() -> Folder {
    let folder = Folder::with_graph("a b\nb c\nc d\n");
    folder.write("p.csv", POINTS);
    folder.write("sites.csv", "name,x,y,room\nwest,0,0,4\neast,10,0,3\n");
    folder.write("demand.csv", "id,beds,people\na,2,1\nb,2,1\nc,2,1\nd,2,1\n");
    folder.write("candidates.csv", "room,site\n6,a\n2,d\n");
    folder.write("costs.csv", "client,S,T,beds\na,1,,2\nb,2,9,2\nc,3,4,2\n");
    folder
}

#[test]
fn every_kind_of_input_has_its_optimum() {
    let folder = folder();
    let tables = "--demand demand.csv --usage-column beds --candidates candidates.csv --capacity-column room";
    folder.run(&format!("convert g.txt g.kmg {tables}")).success();
    folder.write("parts.txt", "a b\nb c\nd e\n");
    for (input, farness) in [
        (format!("{ON_POINTS} --capacity 4"), 9.0),
        (format!("{ON_POINTS} --capacity-column room --sites sites.csv"), 9.0),
        (format!("{ON_POINTS} --capacity 5 --split --fixed a,d"), 6.0),
        (format!("g.txt {tables}"), 3.0),
        ("g.kmg".to_owned(), 3.0),
        ("g.txt --capacity 2 --direction from-centers --all-components".to_owned(), 2.0),
        ("parts.txt --capacity 3 --all-components".to_owned(), 3.0),
        ("costs.csv --input-format costs --usage-column beds --capacity 4".to_owned(), 7.0),
    ] {
        let result = folder.json(&format!("run {input} -k 2 --exact {QUICK}"));
        let best = &result["results"][0];
        assert_eq!(
            (number(&best["farness"]), &best["optimal"]),
            (farness, &true.into()),
            "{input}"
        );
    }
}

#[test]
fn the_rows_the_loads_and_the_farness_are_one_assignment() {
    let folder = Folder::new();
    let row = |at: u32| format!("{at},{},{},{}\n", at * at % 37, at * 11 % 41, 1 + at * 5 % 9);
    folder.write("p.csv", "id,x,y,pop\n".to_owned() + &(0..40).map(row).collect::<String>());
    for split in ["", "--split"] {
        let problem =
            format!("p.csv --input-format points --demand-column pop --capacity 52 {split}");
        let run = |threads| {
            let outputs = "--no-timings --assign a.csv --report r.html --param capacity.effort=0.1";
            folder.json(&format!("run {problem} -k 4 --threads {threads} {outputs} {QUICK}"))
        };
        let result = run(1);
        assert_eq!(result, run(3));
        let (mut farness, mut loads) = (0.0, HashMap::<String, f64>::new());
        for line in folder.read("a.csv").lines().skip(1) {
            let cells: Vec<&str> = line.split(',').collect();
            let cell = |at: usize| cells.get(at).map_or(1.0, |cell| cell.parse().unwrap());
            let demand = cell(4) * (1.0 + cell(1) * 5.0 % 9.0);
            farness += demand * cell(3);
            *loads.entry(cells[2].to_owned()).or_default() += demand;
        }
        let best = &result["results"][0];
        assert!((number(&best["farness"]) - farness).abs() < 1e-9);
        for load in items(&best["loads"]) {
            let usage = loads[load["center"].as_str().unwrap()];
            assert!((number(&load["usage"]) - usage).abs() < 1e-9 && usage < 52.0 + 1e-9);
        }
        let centers = loads.into_keys().collect::<Vec<_>>().join(",");
        let again = folder.json(&format!("eval {problem} --centers {centers}"));
        assert!((number(&again["farness"]) - farness).abs() < 1e-9);
        assert!(folder.read("r.html").contains(">capacity<"));
    }
}

#[test]
fn a_range_answers_what_is_possible() {
    let folder = Folder::with_graph("a b\nb c\nc d\nd e\n");
    // Two centers hold the total, but each takes only two clients.
    folder.write("d.csv", "a,3\nb,3\nc,3\nd,3\ne,3\n");
    let problem = format!("g.txt --demand d.csv --capacity 8 -k 1..4 {QUICK}");
    let result = folder.json(&format!("run {problem} --certify"));
    let ks: Vec<f64> = items(&result["results"]).iter().map(|best| number(&best["k"])).collect();
    assert_eq!((ks, codes(&result)), (vec![3.0, 4.0], vec!["impossible-k"]));

    let study = |more| folder.json(&format!("study {problem} --out study {more}"));
    assert_ne!(study("")["tables"], study("--split")["tables"]);
}

#[test]
fn what_has_no_answer_says_why() {
    let folder = folder();
    let lines = [
        format!("run {ON_POINTS} --capacity 3 -k 1..2"),
        format!("run {ON_POINTS} --capacity 1.5 -k 4"),
        format!("run {ON_POINTS} --capacity 3.5 -k 2"),
        format!("eval {ON_POINTS} --capacity-column room --centers a"),
        "run g.txt --capacity 0.9 --split -k 4 --direction from-centers --all-components"
            .to_owned(),
        "run g.txt --capacity 3 --objective center".to_owned(),
        "run g.txt --capacity -1".to_owned(),
        "run g.txt --split".to_owned(),
        "run g.txt --capacity-column room".to_owned(),
        "run g.txt --capacity 3 --usage-column beds".to_owned(),
        "run g.txt --candidates candidates.csv --capacity-column room --fixed b".to_owned(),
    ];
    let errors: String =
        lines.iter().map(|line| format!("{line}\n{}", folder.error(line))).collect();
    insta::assert_snapshot!(errors);
}

#[test]
fn the_host_checks_the_assignment_of_a_plugin() {
    let hand_over = "
        const kmedian_capacities *limits = host->extension(host->context, KMEDIAN_EXTENSION_CAPACITIES);
        uint32_t centers[] = {0, 1}, owners[] = {OWNERS};
        limits->assign(host->context, 2, centers, owners);
        free(entries);";
    let folder = folder();
    for (owners, error) in [
        ("1, 0, 1, 0", Value::Null),
        ("0, 0, 0, 1", "exceeded the capacity of vertex id 0 for k = 2".into()),
        ("0, 0, 1, 2", "assigned vertex id 3 to no center for k = 2".into()),
    ] {
        let source = C_EXAMPLE
            .replace(".flags = ", ".flags = KMEDIAN_SUPPORTS_CAPACITIES | ")
            .replace("free(entries);", &hand_over.replace("OWNERS", owners));
        folder.compile(&source, "p/own.so");
        let result =
            folder.json("run g.txt -k 2 --capacity 2 --plugins p --methods greedy,my-method");
        assert_eq!(method(&result, "my-method")["error"], error);
    }
}

#[test]
fn the_library_takes_capacities() {
    let path = Network::from_edges([(1, 2), (2, 3), (3, 4)]).unwrap();
    let network =
        path.with_candidates([1, 4]).unwrap().with_capacities([(1, 3.0), (4, 1.0)]).unwrap();
    let mut options = options();
    options.k = vec![2..=2];
    let best = &kmedian_host::solve(&network, &options).unwrap().results[0];
    assert_eq!(best.farness, 3.0);
    assert!(best.loads.iter().all(|load| load.usage.is_some() && load.usage == load.capacity));
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn published_optima_are_found_and_bounded() {
    let rows = data_table("benchmarks.tsv");
    for row in rows.iter().filter(|row| ["cpmp03.csv", "SJC1.csv"].contains(&&*row["file"])) {
        let file = data(&format!("benchmarks/{}", row["file"]));
        let result =
            Folder::new().json(&format!("run {file} {} -k {} --certify", row["flags"], row["k"]));
        let (best, optimum) = (&result["results"][0], row["value"].parse::<f64>().unwrap());
        assert!((0.9999..1.005).contains(&(number(&best["farness"]) / optimum)), "{best}");
        assert!((0.97..1.0001).contains(&(number(&best["lower_bound"]) / optimum)), "{best}");
    }
}
