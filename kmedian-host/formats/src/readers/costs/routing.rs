//! The JSON in which OSRM and OpenRouteService answer a request for a matrix. Its sources are the
//! clients and its destinations the sites, both numbered from 0.

use serde::Deserialize;

use crate::draft::input::Input;
use crate::text::amount;
use crate::{Error, Result};

type Matrix = Vec<Vec<Option<f64>>>;

#[derive(Deserialize)]
struct Answer {
    durations: Option<Matrix>,
    distances: Option<Matrix>,
}

pub(super) fn read(input: &mut Input) -> Result<()> {
    let Answer { durations, distances } = serde_json::from_str(&input.text.rest()?)
        .map_err(|error| Error::input(format!("the JSON is no matrix of costs: {error}")))?;
    let (graph, wanted) = (&mut input.graph, input.options.columns.get(2));
    if durations.is_some() && distances.is_some() && wanted.is_none() {
        let message = "took the costs from \"durations\", but \"distances\" could serve too; choose with --columns sources,destinations,distances";
        graph.reading.warn("ambiguous-length", message);
    }
    let (name, matrix) = [("durations", durations), ("distances", distances)]
        .into_iter()
        .filter(|(name, _)| wanted.is_none_or(|wanted| wanted == name))
        .find_map(|(name, matrix)| Some((name, matrix?)))
        .ok_or_else(|| match wanted {
            Some(name) => Error::input(format!("the JSON has no matrix \"{name}\"")),
            None => Error::input("the JSON has neither \"durations\" nor \"distances\""),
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
            let check = |cost| amount::check("cost", cost, &|| format!("from {client} to {site}"));
            let cost = cost.map_or(Ok(f64::INFINITY), check).map_err(Error::input)?;
            graph.edges.push([client, site], cost);
        }
    }
    graph.reading.columns = ["sources", "destinations", name].map(str::to_owned).into();
    Ok(())
}
