//! The table, JSON and CSV, and the files that a run writes.

use insta::assert_snapshot;

use crate::support::{Folder, items};

/// Two triangles joined by a path, with a loop, a repeat and a stray edge.
const GRAPH: &str = "a b\nb c\nc a\nc d\nd e\ne f\nf g\ng e\na a\nb a\nx y\n";

/// Blanks out what depends on the clock or the machine.
fn steady<T>(test: impl FnOnce() -> T) -> T {
    let mut settings = insta::Settings::clone_current();
    settings.add_filter(r"(?m)% +\d+\.\d{3}$", "%  [time]");
    settings.add_filter(r#"seconds": [-\d.e]+"#, r#"seconds": [time]"#);
    settings.add_filter(r#""megabytes": [-\d.e]+"#, r#""megabytes": [size]"#);
    settings.add_filter(r#"(?s)"stages": \{.*?\}"#, r#""stages": [times]"#);
    settings.add_filter(r#""version": "[\d.]+""#, r#""version": [version]"#);
    settings.bind(test)
}

#[test]
fn table_of_the_example() {
    steady(|| assert_snapshot!(Folder::new().run("run").success()));
}

#[test]
fn a_hundred_rows_fit_80_columns() {
    let graph: String = (1..400).map(|v| format!("station-{v} station-{}\n", v / 3)).collect();
    let table = Folder::with_graph(graph).run("run g.txt -k 1..100").success();
    assert!(table.lines().all(|line| line.chars().count() <= 80), "{table}");
    assert!(table.lines().count() < 260, "{table}");
}

#[test]
fn json_and_warnings() {
    let outcome = Folder::with_graph(GRAPH)
        .run("run g.txt -k 2 --methods degree,vrank --threads 2 --format json");
    steady(|| assert_snapshot!(format!("{}{}", outcome.stderr, outcome.stdout)));
}

#[test]
fn csv_and_assignment() {
    let folder = Folder::with_graph(GRAPH);
    assert_eq!(
        folder.run("run g.txt -k 1..2 --methods paper -o out.csv --assign to.csv").success(),
        ""
    );
    assert_snapshot!(folder.read("out.csv") + &folder.read("to.csv"));
}

#[test]
fn eval_and_info() {
    let folder = Folder::with_graph(GRAPH);
    let lines = ["eval g.txt --centers c,e", "eval g.txt --centers c,e --format csv", "info g.txt"];
    assert_snapshot!(lines.map(|line| folder.run(line).success()).join("\n"));
}

#[test]
fn exported_plugins_replace_the_stock_ones() {
    let folder = Folder::new();
    folder.run("plugins export mine").success();
    let listed = folder.json("plugins list --plugins mine");
    assert_eq!(
        items(&listed["plugins"]).len(),
        items(&folder.json("plugins list")["plugins"]).len()
    );
    assert!(
        items(&listed["plugins"])
            .iter()
            .all(|plugin| plugin["origin"].as_str().unwrap().starts_with("mine/"))
    );
    assert_eq!(folder.json("run --plugins mine")["results"], folder.json("run")["results"]);
}

#[test]
fn labels_stay_text() {
    let folder = Folder::with_graph("=1+1\t\x1b[31mred\n\x1b[31mred\t-5\n-5\t@me\n");
    let table = folder.run("run g.txt -k 4 --assign to.csv").success();
    assert!(!table.contains('\x1b') && table.contains(r"\u{1b}[31mred"), "{table}");
    assert_snapshot!(folder.read("to.csv"));
    let result = folder.json("run g.txt -k 4");
    assert!(
        ["=1+1", "\x1b[31mred"]
            .iter()
            .all(|&label| items(&result["results"][0]["centers"]).contains(&label.into()))
    );
}
