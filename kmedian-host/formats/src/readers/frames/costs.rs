//! A table of costs from clients to sites: long or wide, or an array with a row for each client.

use std::rc::Rc;

use foldhash::HashSet;

use super::{bulk, edges};
use crate::draft::edges::Id;
use crate::draft::input::Draft;
use crate::draft::quantity::{Carried, Quantity};
use crate::readers::costs::{self, Wide};
use crate::readers::table::Layout;
use crate::text::cells::are_distinct;
use crate::text::columns;
use crate::typed::frame::{Column, Part, Table};
use crate::typed::view::View;
use crate::{Error, ReadOptions, Result};

pub(super) fn read(
    table: &Rc<Table>,
    is_array: bool,
    mut graph: Draft,
    options: &ReadOptions,
    wanted: Vec<(Quantity, String)>,
) -> Result<Draft> {
    let (named, levels) = (bulk::named(table), table.levels());
    let Some(&index) = levels.first().filter(|_| table.rows > 0) else {
        return Err(Error::input("there are no costs"));
    };
    graph.start_costs(options);
    let own: Vec<usize> =
        table.all(|column| column.part == Part::Column && column.roles.is_empty());
    let is_index_data = levels.len() > 1 || table.columns[index].part == Part::Named;
    let mut view = View::new(table, [if is_index_data { &levels[..] } else { &[] }, &own].concat());
    let mut options = options.clone();
    options.columns = named.iter().map(|&at| view.name_for(at)).collect();
    options.length_column = table.role("length").map(|at| view.name_for(at));
    let mut wanted = bulk::with_roles(&mut view, wanted);
    wanted.retain(|wanted| !wanted.0.is_of_sites());

    let is_bare = named.is_empty() && options.length_column.is_none() && levels.len() == 1;
    let names: Vec<_> = (0..table.rows.min(if is_bare { usize::MAX } else { 0 }))
        .map(|row| table.columns[index].text(row))
        .collect();
    let has_only_costs = is_bare
        && own.iter().all(|&at| table.columns[at].is_numeric())
        && are_distinct(names.iter().map(|name| &**name));
    let says_nothing = own.iter().all(|&at| table.columns[at].is_numbered)
        || !table.columns[index].is_numeric()
        || own.len() < 3;
    if is_array || has_only_costs && says_nothing {
        wide(&view, index, &own, &wanted, &mut graph)?;
        costs::check(&mut graph);
        return Ok(graph);
    }
    bulk::through(&view, graph, &options, wanted, |input| {
        let before = input.graph.reading.notes.len();
        if let Some(found) = Wide::find(input)? {
            // Numbers in a first column are costs, unless its title says that they are labels.
            let notes = &mut input.graph.reading.notes;
            let is_guess =
                notes.extract_if(before.., |note| note.code == "ambiguous-label").count() > 0;
            let (label, sites) = match found.label.filter(|_| !is_guess) {
                Some(label) => (
                    view.columns[label],
                    found
                        .sites
                        .iter()
                        .map(|&at| view.columns[at])
                        .filter(|at| own.contains(at))
                        .collect(),
                ),
                None => (index, own),
            };
            wide(&view, label, &sites, &input.wanted, &mut input.graph)?;
        } else {
            let layout = Layout::settle(input)?;
            edges::fill(input, layout, &view)?;
        }
        costs::check(&mut input.graph);
        Ok(())
    })
}

/// Reads the table's columns `sites`, for the clients in its column `label`.
fn wide(
    view: &View,
    label: usize,
    sites: &[usize],
    wanted: &[(Quantity, String)],
    graph: &mut Draft,
) -> Result<()> {
    let table = &*view.table;
    let clients = bulk::ids(table, &table.columns[label], &mut graph.edges)?;
    let titles: Vec<&str> = view.columns.iter().map(|&at| &*table.columns[at].title).collect();
    for (quantity, name) in wanted {
        let at = match columns::find_within(&quantity.flag(), name, &titles, titles.len()) {
            Err(_) if quantity.is_group() => continue,
            found => view.columns[found?],
        };
        let (column, amounts) = (&table.columns[at], graph.amounts.called(quantity.noun()));
        let mut carried = Carried::new(*quantity, column.title.clone(), at, amounts);
        for row in 0..table.rows {
            carried
                .add(&table.columns[label].text(row), &column.text(row))
                .map_err(|cause| table.error(row, cause))?;
        }
        graph.carried.push(carried);
    }
    let is_site = |&&at: &&usize| graph.carried.iter().all(|carried| carried.column != at);
    let columns: Vec<&Column> =
        sites.iter().filter(is_site).map(|&at| &table.columns[at]).collect();
    let sites: Vec<Id> = columns
        .iter()
        .map(|column| graph.edges.id(column.label.as_ref().unwrap_or(&column.title)))
        .collect();
    for (noun, all) in [("client", &clients), ("site", &sites)] {
        if all.is_empty() || all.iter().collect::<HashSet<_>>().len() < all.len() {
            return Err(Error::input(if all.is_empty() {
                format!("there are no {noun}s")
            } else {
                format!("two {noun}s have the same name")
            }));
        }
    }
    for (row, &client) in clients.iter().enumerate() {
        for (column, &site) in columns.iter().zip(&sites) {
            let cost = bulk::length(graph, [client, site], column, row)?;
            // The first row and column name every site and client.
            if cost.is_finite() || row == 0 || site == sites[0] {
                graph.edges.push([client, site], cost);
            }
        }
    }
    graph.reading.notes.extend(costs::stray_site(columns.iter().map(|column| &*column.title)));
    bulk::note_durations(graph, columns);
    graph.reading.columns = vec![table.columns[label].title.clone()];
    Ok(())
}
