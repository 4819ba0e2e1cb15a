//! Files that are easy to misread: each gives the right answer, a warning or a refusal.

use indexmap::IndexMap;
use kmedian_host::{Network, ReadOptions};
use serde_json::{Value, json};

use crate::support::{Folder, data, items, number};

/// `expect` holds fields of the graph or of the first result. Its `error` is a part of the
/// refusal, and `says` has parts of the warnings, or is empty if there must be none.
#[derive(serde::Deserialize)]
struct Case {
    name: String,
    files: IndexMap<String, String>,
    command: String,
    expect: IndexMap<String, Value>,
}

impl Case {
    /// The expectations that are not met.
    fn faults(&self, method: &str) -> Vec<String> {
        let folder = Folder::new();
        self.files.iter().for_each(|(name, text)| folder.write(name, text));
        let outcome =
            folder.run(&format!("{} --methods {method} --exact --format json", self.command));
        let result: Value = serde_json::from_str(&outcome.stdout).unwrap_or_default();
        let found =
            |field: &str| result["graph"].get(field).unwrap_or(&result["results"][0][field]);
        let says = |part: &Value| outcome.stderr.contains(part.as_str().unwrap());
        let is_met = |field: &str, value: &Value| match field {
            "error" => outcome.code == Some(2) && says(value),
            "says" if items(value).is_empty() => outcome.stderr.is_empty(),
            "says" => outcome.code == Some(0) && items(value).iter().all(says),
            _ => {
                found(field) == value
                    || value.as_f64().is_some_and(|value| found(field).as_f64() == Some(value))
            }
        };
        let unmet = self.expect.iter().filter(|(field, value)| !is_met(field, value));
        unmet
            .map(|(field, value)| {
                format!(
                    "{}: {field} is {}, not {value}\n{}",
                    self.name,
                    found(field),
                    outcome.stderr
                )
            })
            .collect()
    }
}

#[track_caller]
fn assert_met(json: &str, method: &str) {
    let cases: Vec<Case> = serde_json::from_str(json).unwrap();
    let faults: Vec<String> = cases.iter().flat_map(|case| case.faults(method)).collect();
    assert!(!cases.is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn small_files() {
    assert_met(include_str!("fixtures/misreads.json"), "degree");
}

#[test]
fn small_files_of_arcs_costs_and_points() {
    assert_met(include_str!("fixtures/inputs.json"), "greedy");
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn san_francisco_as_pysal_ships_it() {
    let [costs, tracts, stores] =
        ["costs", "tracts", "stores"].map(|name| data(&format!("benchmarks/sf-{name}.csv")));
    let result = Folder::new().json(&format!(
        "run {costs} --weighted --demand {tracts} --candidates {stores} -k 4 --label-column NAME --demand-column POP2000"
    ));
    let best = &result["results"][0];
    assert_eq!(best["centers"], json!(["Store_11", "Store_12", "Store_15", "Store_2"]));
    assert!((number(&best["farness"]) - 2_848_268_129.71).abs() < 0.01, "{best}");
}

fn towns() -> Folder {
    let folder = Folder::with_graph("from;to;km;minutes\na;b;1,5;9\nb;c;2;9\n");
    folder.write("d.csv", "town,POP2020,households\na,5,1\nc,1,5\n");
    folder.write("c.csv", "town,eligible\na,no\nc,yes\n");
    folder
}

#[test]
fn info_names_the_columns_and_a_kmg_keeps_the_warnings() {
    let folder = towns();
    folder.run("convert g.txt g.kmg --weighted").success();
    for graph in ["g.txt", "g.kmg"] {
        let result =
            folder.json(&format!("info {graph} --weighted --demand d.csv --candidates c.csv"));
        let codes: Vec<&Value> =
            items(&result["warnings"]).iter().map(|warning| &warning["code"]).collect();
        assert_eq!(codes, ["ambiguous-length", "ambiguous-demand"]);
        assert_eq!(result["graph"]["columns"], json!(["from", "to", "km"]));
        assert_eq!(result["graph"]["demand_columns"], json!(["town", "households"]));
        assert_eq!(result["graph"]["candidate_columns"], json!(["town", "eligible"]));
    }
}

#[test]
fn the_library_reads_tables_as_the_command_does() -> kmedian_host::Result<()> {
    let (folder, mut options) = (towns(), ReadOptions::default().with_decimal("comma")?);
    options.weighted = Some(true);
    options.demand_column = Some("POP2020".to_owned());
    let network = Network::read_with(folder.path("g.txt"), &options)?
        .with_demand_file(folder.path("d.csv"), &options)?
        .with_candidates_file(folder.path("c.csv"), &options)?;
    assert_eq!(
        network.columns()[2..6],
        [("length", "km"), ("client", "town"), ("demand", "POP2020"), ("candidate", "town")]
    );
    let codes: Vec<String> =
        network.coded_warnings().into_iter().map(|warning| warning.code).collect();
    assert_eq!(codes, ["ambiguous-length"]);
    Ok(())
}

#[test]
fn an_xml_comment_of_countless_short_lines_is_refused() {
    let folder = Folder::with_graph(format!("<graphml><!--{}", "\n".repeat(1_100_000)));
    let outcome = folder.run("info g.txt");
    assert!(outcome.stderr.contains("1048576 lines"), "{}", outcome.stderr);
}
