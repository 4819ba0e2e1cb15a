//! Cost tables: a row for each client and site, or a row for each client and a column for each site.

mod routing;
mod wide;

use std::collections::HashSet;

use super::table;
use crate::draft::edges::Id;
use crate::draft::input::Input;
use crate::draft::quantity::Carried;
use crate::message::error::quoted;
use crate::message::words::name_of;
use crate::text::cells::is_no_route;
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::text::{columns, names};
use crate::{Error, Result};
use wide::Wide;

pub(crate) fn read(input: &mut Input) -> Result<()> {
    input.graph.start_costs();
    if input.head.is_json() {
        return routing::read(input);
    }
    match Wide::find(input)? {
        Some(wide) => read_wide(input, &wide),
        None => table::read(input),
    }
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
    let is_aside = |title: &str| is_total(title) || names::is_surely_demand(title);
    let mut stray = (columns.iter().filter_map(|&at| titles.get(at)))
        .find(|title| is_aside(title) || names::is_coordinate(title) && title.len() > 1)
        .map(|title| format!("the column {} as a site", quoted(title)));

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
        if stray.is_none() && is_total(&label) {
            stray = Some(format!("the row {} as a client", quoted(&label)));
        }
        for carried in &mut graph.carried {
            carried.add(&label, row.get(carried.column)).map_err(at_line)?;
        }
        for (number, &(at, site)) in sites.iter().enumerate() {
            if !is_no_route(row.get(at)) {
                graph.edges.push([client, site], graph.amounts.read(row.get(at)).map_err(at_line)?);
            } else if number == 0 || clients.len() == 1 {
                // The first row and column name every site and client.
                graph.edges.push([client, site], f64::INFINITY);
            }
        }
    }
    if let Some(stray) = stray {
        let message = format!(
            "took {stray}; if it is none, delete it, or name a column of demand with --demand-column"
        );
        graph.reading.warn("possible-totals", message);
    }
    graph.reading.columns = wide.label.map(|at| columns::name(&titles, at)).into_iter().collect();
    graph.reading.separator = Some(name_of(wide.separator));
    graph.reading.header_line = wide.header_line;
    Ok(())
}

fn is_total(label: &str) -> bool {
    ["total", "grandtotal", "sum", "summe", "gesamt", "average", "mean", "min", "max"]
        .contains(&&*names::folded(label))
}
