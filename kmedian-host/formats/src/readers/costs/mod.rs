//! Cost tables: a row for each client and site, or a row for each client and a column for each site.

mod margins;
pub(crate) mod routing;
mod square;
mod wide;

use std::collections::HashSet;

use super::table;
use crate::draft::edges::Id;
use crate::draft::input::{Draft, Input};
use crate::draft::quantity::Carried;
use crate::message::error::quoted;
use crate::message::words::name_of;
use crate::text::cells::{is_infinite, is_no_route};
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::text::{amount, columns, names};
use crate::{Error, Result, Warning};
pub(super) use wide::Wide;

/// A cost this many times all the others is likely a marker. For one that is all nines, less will do.
const MARKER_FACTORS: [f64; 2] = [1000.0, 10.0];

pub(crate) fn read(input: &mut Input) -> Result<()> {
    input.graph.start_costs(input.options);
    if input.head.is_json() {
        routing::read(input)?;
    } else if let Some(wide) = Wide::find(input)? {
        read_wide(input, &wide)?;
    } else {
        table::read(input)?;
    }
    check(&mut input.graph);
    Ok(())
}

/// Settles or doubts what the costs themselves show, whatever held them.
pub(super) fn check(graph: &mut Draft) {
    margins::settle(graph);
    square::settle(graph);
    let costs = || graph.edges.lengths.iter().flatten().copied().filter(|cost| cost.is_finite());
    let top = costs().fold(0.0, f64::max);
    let next = costs().filter(|&cost| cost < top).fold(0.0, f64::max);
    let is_nines = top >= 999.0 && top.to_string().bytes().all(|byte| b"9.".contains(&byte));
    if next > 0.0 && top >= next * MARKER_FACTORS[usize::from(is_nines)] {
        let message = format!(
            "one cost is {:.0} times as large as any other; {}",
            top / next,
            amount::no_route_advice(top)
        );
        graph.reading.warn("possible-no-route", message);
    }
}

/// The warning if one of the `titles` that were taken for sites is named as something else.
pub(super) fn stray_site<'a>(mut titles: impl Iterator<Item = &'a str>) -> Option<Warning> {
    let title = titles.find(|title| {
        names::is_surely_demand(title) || names::is_coordinate(title) && title.len() > 1
    })?;
    Some(margins::doubt(&format!("the column {} as a site", quoted(title))))
}

fn read_wide(input: &mut Input, wide: &Wide) -> Result<()> {
    let (graph, semicolons) = (&mut input.graph, wide.separator == Separator::Semicolon);
    let titles: Vec<&str> = wide.titles.iter().map(String::as_str).collect();
    let sample: Vec<&Row> = wide.sample.iter().collect();
    graph.carried = Carried::find_all(&input.wanted, &titles, &sample, graph.amounts, semicolons)?;
    let mut columns = wide.sites.clone();
    columns.retain(|&at| graph.carried.iter().all(|carried| carried.column != at));
    let cells = sample.iter().flat_map(|row| columns.iter().map(|&at| row.get(at)));
    graph.amounts = graph.amounts.learn(cells, semicolons);

    let top = wide.header_line.unwrap_or(wide.first_line);
    let (mut sites, mut seen): (Vec<(usize, Id)>, _) = (Vec::new(), HashSet::new());
    for (number, &at) in columns.iter().enumerate() {
        let label = titles.get(at).map_or(number.to_string(), |&title| title.to_owned());
        if label.is_empty() {
            return Err(Error::at_line(top, format!("column {} has no site's name", at + 1)));
        }
        sites.push((at, graph.edges.id(&label)));
        if !seen.insert(sites[number].1) {
            return Err(Error::at_line(
                top,
                format!("the site {} has two columns", quoted(&label)),
            ));
        }
    }
    graph
        .reading
        .notes
        .extend(stray_site(columns.iter().filter_map(|&at| titles.get(at).copied())));

    let (mut row, mut clients) = (Row::default(), HashSet::new());
    while row.read(&mut input.text, wide.separator)? {
        if row.line < wide.first_line || (row.commented && row.len() < wide.width) {
            continue;
        }
        let at_line = |cause: String| Error::at_line(row.line, cause);
        // Spreadsheets leave out empty cells at the end, but between spaces a cell cannot be empty.
        if row.width() > wide.width || (row.len() < wide.width && !wide.is_ragged) {
            let found = if row.width() > wide.width { row.width() } else { row.len() };
            return Err(at_line(format!("the row has {found} cells, not {}", wide.width)));
        }
        let label = wide.label.map_or(clients.len().to_string(), |at| row.get(at).to_owned());
        let client = graph.edges.id(&label);
        if label.is_empty() {
            return Err(at_line("the row has no client's name".to_owned()));
        }
        if !clients.insert(client) {
            return Err(at_line(format!(
                "the client {} has a second row; if each row is one pair, pass --columns CLIENT,SITE,COST",
                quoted(&label)
            )));
        }
        for carried in &mut graph.carried {
            carried.add(&label, row.get(carried.column)).map_err(at_line)?;
        }
        for (number, &(at, site)) in sites.iter().enumerate() {
            let cell = row.get(at);
            let cost = if is_no_route(cell) {
                f64::INFINITY
            } else {
                graph.amounts.read(cell).map_err(at_line)?
            };
            graph.amounts.has_infinity |= cost.is_infinite() && is_infinite(cell);
            // The first row and column name every site and client.
            if cost.is_finite() || number == 0 || clients.len() == 1 {
                graph.edges.push([client, site], cost);
            }
        }
    }
    graph.reading.columns = wide.label.map(|at| columns::name(&titles, at)).into_iter().collect();
    graph.reading.separator = Some(name_of(wide.separator));
    graph.reading.header_line = wide.header_line;
    Ok(())
}
