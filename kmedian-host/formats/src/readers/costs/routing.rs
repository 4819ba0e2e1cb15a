//! The JSON in which OSRM, OpenRouteService, GraphHopper and Valhalla answer a request for a matrix. Its
//! sources are the clients and its destinations the sites, both numbered from 0.

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::draft::input::Input;
use crate::message::error::quoted;
use crate::text::lines::Head;
use crate::{Error, Result};

type Matrix = Vec<Vec<Option<f64>>>;

#[derive(Deserialize)]
struct Answer<'a> {
    durations: Option<Matrix>,
    distances: Option<Matrix>,
    times: Option<Matrix>,
    weights: Option<Matrix>,
    /// Valhalla's: an answer of its own, or rows of pairs.
    #[serde(borrow)]
    sources_to_targets: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct Pair {
    time: Option<f64>,
    distance: Option<f64>,
}

pub(crate) fn recognises(head: &Head) -> bool {
    let marks = head.text.chars().filter(|char| !char.is_whitespace()).take(1 << 16);
    let has_matrix = |text: String| {
        ["\"durations\":[[", "\"distances\":[[", "\"times\":[[", "\"sources_to_targets\":"]
            .iter()
            .any(|key| text.contains(key))
    };
    head.is_json() && has_matrix(marks.collect())
}

/// Each matrix in `text` with its name, the likeliest costs first.
fn matrices(text: &str) -> serde_json::Result<Vec<(&'static str, Matrix)>> {
    let mut answer: Answer = serde_json::from_str(text)?;
    if let Some(inner) = answer.sources_to_targets.map(RawValue::get) {
        if inner.starts_with('[') {
            let rows: Vec<Vec<Pair>> = serde_json::from_str(inner)?;
            let of = |pick: fn(&Pair) -> Option<f64>| {
                rows.iter().map(|row| row.iter().map(pick).collect()).collect()
            };
            return Ok(vec![
                ("time", of(|pair| pair.time)),
                ("distance", of(|pair| pair.distance)),
            ]);
        }
        answer = serde_json::from_str(inner)?;
    }
    let all = [
        ("durations", answer.durations),
        ("distances", answer.distances),
        ("times", answer.times),
        ("weights", answer.weights),
    ];
    Ok(all.into_iter().filter_map(|(name, matrix)| Some((name, matrix?))).collect())
}

pub(super) fn read(input: &mut Input) -> Result<()> {
    let all = matrices(&input.text.rest()?)
        .map_err(|error| Error::input(format!("the JSON is no matrix of costs: {error}")))?;
    let (graph, wanted) = (&mut input.graph, input.options.length_name());
    if let ([(name, _), (other, _), ..], None) = (&all[..], wanted) {
        let message = format!(
            "took the costs from \"{name}\", but \"{other}\" could serve too; choose with --columns sources,destinations,{other}"
        );
        graph.reading.warn("ambiguous-length", message);
    }
    let (name, matrix) = all.into_iter().find(|(name, _)| wanted.is_none_or(|wanted| wanted == name)).ok_or_else(|| match wanted {
        Some(name) => Error::input(format!("the JSON has no matrix {}", quoted(name))),
        None => Error::input("the JSON has neither \"durations\" nor \"distances\", \"times\" or \"sources_to_targets\""),
    })?;
    if let Some((quantity, _)) = input.wanted.first() {
        return Err(Error::input(format!("the JSON has no columns for {}", quantity.flag())));
    }
    for (row, client) in matrix.iter().zip(0..) {
        if row.len() != matrix[0].len() {
            return Err(Error::input(format!(
                "row {client} of {name} is not as long as the first"
            )));
        }
        for (&cost, site) in row.iter().zip(0..) {
            let check = |cost| graph.amounts.checked(cost, &|| format!("from {client} to {site}"));
            let cost = cost.map_or(Ok(f64::INFINITY), check).map_err(Error::input)?;
            graph.edges.push([client, site], cost);
        }
    }
    graph.reading.columns = ["sources", "destinations", name].map(str::to_owned).into();
    Ok(())
}
