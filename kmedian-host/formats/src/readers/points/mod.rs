//! Points in a table or in a layer. Both become [`Records`], from which the labels and any further
//! columns are taken in one way.

mod checks;
mod records;
mod table;

pub(crate) use self::checks::compare;
pub(crate) use self::records::Records;
pub(crate) use self::table::{guessed_axes, names_axes, read as of_table};
use crate::draft::input::{Content, Draft, Input};
use crate::draft::points::Points;
use crate::draft::quantity::{Carried, Quantity};
use crate::draft::reference::Reference;
use crate::message::error::quoted;
use crate::message::words::count;
use crate::text::rows::Row;
use crate::text::{cells, names};
use crate::typed::layer::{Feature, Layer};
use crate::{Error, ReadOptions, Result};

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let records = of_table(input)?;
    finish(records, &mut input.graph, input.options, &input.wanted)
}

pub(crate) fn of_layer(
    layer: &mut dyn Layer,
    options: &ReadOptions,
    wanted: &[(Quantity, String)],
) -> Result<Records> {
    let may_be_degrees = layer.facts().may_be_degrees();
    let mut records = Records::new(layer.facts().unit, options, wanted);
    layer.each(&mut |Feature { titles, row, shape }| {
        records.titles.extend_from_slice(&titles[records.titles.len()..]);
        records.areas += usize::from(!shape.rings.is_empty());
        shape.place(may_be_degrees).map(|place| records.push(&row, place))
    })?;
    let facts = layer.facts();
    records.is_stated = facts.system.is_some();
    records.reference =
        Reference::of(&records.places, facts.system.clone(), facts.geometry, options)?;
    Ok(records)
}

/// Makes `graph` the points of `records`, with the `wanted` columns.
pub(crate) fn finish(
    records: Records,
    graph: &mut Draft,
    options: &ReadOptions,
    wanted: &[(Quantity, String)],
) -> Result<()> {
    if records.places.is_empty() {
        return Err(Error::input("there are no points"));
    }
    if records.is_stated {
        records.reference.note_plane(&mut graph.reading);
    }
    if records.areas > 0 {
        graph
            .reading
            .warn("centroids", format!("took the centroid of {}", count(records.areas, "polygon")));
    }
    graph.reading.notes.extend(checks::check(&records)?);
    graph.carried = columns(&records, graph, options, wanted)?;
    let taken: Vec<usize> = graph.carried.iter().map(|carried| carried.column).collect();
    let labels = records.labels(&taken, options, &mut graph.reading)?;
    for carried in &mut graph.carried {
        carried.values.reserve(labels.len());
        for (at, label) in labels.iter().enumerate() {
            carried
                .add(label, records.cell(at, carried.column))
                .map_err(|cause| records.error(at, cause))?;
        }
    }
    if let Some(title) = records.titles.iter().find(|title| names::is_demand(title))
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
    if graph.reading.notes.iter().all(|note| note.code != "zero-coordinates") {
        graph.reading.notes.extend(checks::stray(&records, &labels));
    }
    graph.content = Content::Points(Points::new(labels, records.places, records.reference));
    Ok(())
}

/// The `wanted` columns, and for sites the one that says which are candidates.
fn columns(
    records: &Records,
    graph: &mut Draft,
    options: &ReadOptions,
    wanted: &[(Quantity, String)],
) -> Result<Vec<Carried>> {
    let (titles, sample) = (records.titles(), Vec::<&Row>::from_iter(&records.sample));
    let column = |at: usize| sample.iter().map(move |row| row.get(at));
    let mut all =
        Carried::find_all(wanted, &titles, &sample, graph.amounts, records.has_semicolons)?;
    for carried in all.iter_mut().filter(|_| options.decimal.is_none()) {
        if carried.amounts.learn_beside(
            column(carried.column),
            records.coordinates.iter().flat_map(|&at| column(at)),
        ) {
            let message = format!(
                "read the column {} with the decimal mark of the coordinates; if it has another, pass --decimal",
                quoted(&carried.title)
            );
            graph.reading.warn("ambiguous-decimal", message);
        }
    }
    let says_yes_or_no = |&at: &usize| {
        let answers =
            column(at).filter(|cell| cells::truth(cell).is_some() || cells::is_unknown(cell));
        2 * answers.count() > sample.len() && column(at).any(|cell| !cell.is_empty())
    };
    let is_free =
        |&at: &usize| all.iter().all(|carried| carried.column != at) && records.label != Some(at);
    let is_flag = |&at: &usize| names::is_candidate_flag(titles[at]) && !names::is_id(titles[at]);
    match (0..titles.len()).filter(is_flag).filter(is_free).find(says_yes_or_no) {
        Some(at) if graph.is_sites => {
            all.push(Carried::new(Quantity::Eligibility, titles[at].to_owned(), at, graph.amounts))
        }
        Some(at) if !options.has_places() => {
            let message = format!(
                "ignored the yes and no in the column {}; to choose the candidates by it, pass this file as --candidates too",
                quoted(titles[at])
            );
            graph.reading.warn("ignored-flags", message);
        }
        _ => {}
    }
    Ok(all)
}
