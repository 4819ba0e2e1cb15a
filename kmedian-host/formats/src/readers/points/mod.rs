//! Points in a table or in GeoJSON. Both become [`Records`], from which the labels and any further
//! columns are taken in one way.

mod checks;
pub(super) mod geojson;
mod records;
mod table;

pub(crate) use self::checks::compare;
pub(crate) use self::geojson::recognises;
use self::records::Records;
use crate::draft::input::{Content, Input};
use crate::draft::options::Round;
use crate::draft::points::Points;
use crate::draft::quantity::{Carried, Quantity};
use crate::message::error::quoted;
use crate::text::names;
use crate::text::rows::{Row, SAMPLE_ROWS};
use crate::{Error, Result};

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let records: Records =
        if input.head.is_json() { geojson::read(input)? } else { table::read(input)? };
    if records.rows.is_empty() {
        return Err(Error::input("there are no points"));
    }
    let (graph, titles) = (&mut input.graph, records.titles());
    graph.reading.notes.extend(checks::check(&records)?);
    let sample: Vec<&Row> = records.rows.iter().take(SAMPLE_ROWS).collect();
    graph.carried =
        Carried::find_all(&input.wanted, &titles, &sample, graph.amounts, records.has_semicolons)?;
    let taken: Vec<usize> = graph.carried.iter().map(|carried| carried.column).collect();
    let labels = records.labels(&taken, input.options, &mut graph.reading)?;
    for carried in &mut graph.carried {
        for (row, label) in records.rows.iter().zip(&labels) {
            carried
                .add(label, row.get(carried.column))
                .map_err(|cause| records.error(row, cause))?;
        }
    }
    if let Some(title) = titles.iter().find(|title| names::is_demand(title))
        && graph
            .carried
            .iter()
            .all(|carried| carried.quantity != Quantity::Demand && carried.title != *title)
    {
        let message = format!(
            "every point has a demand of 1; to take it from the column {}, pass --demand-column",
            quoted(title)
        );
        graph.reading.warn("ignored-demand", message);
    }
    let Records { places, geometry, .. } = records;
    graph.content = Content::Points(Points { labels, places, geometry, round: Round::None });
    Ok(())
}
