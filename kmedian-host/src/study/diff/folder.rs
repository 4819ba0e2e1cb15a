//! Reads the folder of a study, as any release has written it.
//!
//! Its tables are those of its last study, while `results` may also hold those of earlier ones. The first
//! release had no table of runs, so its results are matched with the rows of its other tables.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use super::outcomes::{self, Answer, Case, Facts, Outcomes};
use crate::study::provenance;
use crate::study::run::RANDOM;
use crate::{Error, Objective, Result};

type Row = HashMap<String, String>;

pub(super) fn read(folder: &Path) -> Result<Outcomes> {
    if !folder.join("networks.csv").exists() {
        return Err(Error::input("it has no networks.csv, so it is no finished study's folder"));
    }
    let (networks, stored) = (table(folder, "networks.csv")?, stored_runs(folder));
    let mut outcomes = Outcomes { is_study: true, ..Outcomes::default() };
    if !folder.join("runs.csv").exists() {
        let times = table(folder, "times.csv").unwrap_or_default();
        for network in &networks {
            outcomes.add(
                network.get("network").cloned(),
                first_release_run(network, &times, &stored)?,
            )?;
        }
        // Later releases keep the host's own sets out of their tables.
        outcomes.answers.retain(|case, _| !outcomes.best.contains_key(case));
        return Ok(outcomes);
    }
    let provenance = outcomes::json(&folder.join(provenance::FILE)).ok();
    for network in &networks {
        let run = stored.iter().find(|run| has_size(run, network));
        let objective =
            provenance.as_ref().or(run).map(|own| own["objective"].clone()).unwrap_or_default();
        outcomes.is_gain |= serde_json::from_value(objective.clone()).is_ok_and(Objective::is_gain);
        // A result of another objective is an earlier study's.
        let mut facts = run
            .filter(|run| run["objective"] == objective)
            .map_or_else(Facts::new, outcomes::facts);
        facts.extend(objective.as_str().map(|name| ("objective", name.to_owned())));
        facts.extend(network.get("vertices").map(|count| ("vertices", count.clone())));
        facts.extend(
            network
                .get("edges")
                .filter(|count| !count.is_empty())
                .map(|count| ("edges", count.clone())),
        );
        outcomes.problems.insert(network.get("network").cloned(), facts);
    }
    for (line, row) in (2..).zip(table(folder, "runs.csv")?) {
        add_row(&mut outcomes, &row)
            .map_err(|cause| Error::input(format!("runs.csv: line {line}: {cause}")))?;
    }
    Ok(outcomes)
}

fn table(folder: &Path, name: &str) -> Result<Vec<Row>> {
    let read =
        || csv::Reader::from_path(folder.join(name))?.deserialize().collect::<csv::Result<_>>();
    read().map_err(|error| Error::input(error).within(name))
}

/// The runs that are kept in `results`, the latest first.
fn stored_runs(folder: &Path) -> Vec<Value> {
    let mut files =
        Vec::from_iter(folder.join("results").read_dir().into_iter().flatten().flatten());
    files.sort_by_cached_key(|file| {
        std::cmp::Reverse(file.metadata().and_then(|about| about.modified()).ok())
    });
    let run = |mut kept: Value| {
        let place = if kept.get("run").is_some() { "/run/solution" } else { "/solution" };
        kept.pointer_mut(place).map(Value::take)
    };
    files.iter().filter_map(|file| run(outcomes::json(&file.path()).ok()?)).collect()
}

/// Whether `run` is on a graph of the sizes in a row of `networks.csv`.
fn has_size(run: &Value, network: &Row) -> bool {
    let agrees = |name: &str| {
        network
            .get(name)
            .is_none_or(|size| size.is_empty() || size.parse().ok() == run["graph"][name].as_u64())
    };
    ["vertices", "edges", "max_degree"].into_iter().all(agrees)
}

/// The one of the `stored` runs that a row of `networks.csv` is about. Among those of its size, its `times` tell.
fn first_release_run<'a>(network: &Row, times: &[Row], stored: &'a [Value]) -> Result<&'a Value> {
    let name = network.get("network").map_or("", String::as_str);
    let own_times = times.iter().find(|row| row.get("network") == network.get("network"));
    let took = |method: &Value| {
        let time = own_times.and_then(|row| {
            row.get(method["name"].as_str().filter(|name| *name != RANDOM)?)?.parse::<f64>().ok()
        });
        time.is_none_or(|time| method["seconds"] == time)
    };
    let mut runs = Vec::from_iter(stored.iter().filter(|run| has_size(run, network)));
    if runs.len() > 1 {
        runs.retain(|run| {
            run["methods"].as_array().is_some_and(|methods| methods.iter().all(took))
        });
    }
    match runs[..] {
        [] => Err(Error::input(format!("it keeps no result for {name}"))),
        [first, ref others @ ..]
            if others.iter().all(|other| other["results"] == first["results"]) =>
        {
            Ok(first)
        }
        _ => Err(Error::input(format!("its results do not say which is that of {name}"))),
    }
}

fn add_row(outcomes: &mut Outcomes, row: &Row) -> std::result::Result<(), String> {
    fn cell<T: std::str::FromStr>(
        row: &Row,
        column: &str,
    ) -> std::result::Result<Option<T>, String> {
        let text = row.get(column).filter(|text| !text.is_empty());
        text.map(|text| text.parse().map_err(|_| format!("the {column} is not a number")))
            .transpose()
    }
    let method = row.get("method").ok_or("there is no column `method`")?.clone();
    if method == RANDOM {
        return Ok(());
    }
    let case =
        Case { network: row.get("network").cloned(), seed: cell(row, "seed")?, method, k: None };
    outcomes.seconds.extend(cell(row, "seconds")?.map(|seconds: f64| (case.clone(), seconds)));
    if let Some(value) = cell(row, if row.contains_key("value") { "value" } else { "farness" })? {
        let unreached = cell(row, "unreached_demand")?.unwrap_or(0.0);
        outcomes.answers.insert(Case { k: cell(row, "k")?, ..case }, Answer { value, unreached });
    }
    Ok(())
}
