//! Cytoscape's SIF: a source, a kind of interaction, then any number of targets.

use std::collections::HashSet;

use crate::draft::input::Input;
use crate::message::words::name_of;
use crate::text::amount::is_number;
use crate::text::cells::{are_distinct, is_missing};
use crate::text::lines::Head;
use crate::text::names;
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::{Error, Result};

/// The kinds of interaction in Cytoscape's manual.
const KINDS: [&str; 8] = ["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"];

/// Names may hold spaces only in a file with tabs.
fn separator(head: &Head) -> Separator {
    if head.text.contains('\t') { Separator::Tab } else { Separator::Space }
}

/// The second column holds words that are no vertices, and the third holds vertices.
pub(crate) fn recognises(head: &Head) -> bool {
    let rows = Row::sample(head, separator(head));
    let edges: Vec<&Row> = rows.iter().filter(|row| !row.commented && row.width() > 1).collect();
    let column = |at: usize| edges.iter().map(|row| row.get(at)).collect::<HashSet<_>>();
    let (sources, kinds, targets) = (column(0), column(1), column(2));
    edges.first().is_some_and(|first| names::ends(&first.cells().collect::<Vec<_>>()).is_none())
        && edges.iter().all(|row| row.width() > 2 && !row.get(2).starts_with('{'))
        && kinds
            .iter()
            .all(|kind| !is_number(kind) && !sources.contains(kind) && !targets.contains(kind))
        && (kinds.iter().all(|kind| KINDS.contains(kind)) || !sources.is_disjoint(&targets))
}

fn is_value(cell: &str) -> bool {
    is_number(cell) || is_missing(cell)
}

/// Whether the cells after the first target are numbers about the edge, rather than more targets.
fn has_values(edges: &[&Row]) -> bool {
    let has_fraction = |cell: &str| is_number(cell) && cell.parse::<i64>().is_err();
    let names = || edges.iter().flat_map(|row| [row.get(0), row.get(2)]);
    let values =
        || edges.iter().flat_map(|row| row.cells().skip(3)).filter(|cell| !cell.is_empty());
    values().any(is_number)
        && values().all(is_value)
        && (!names().any(is_number) || (values().any(has_fraction) && !names().any(has_fraction)))
}

/// Whether all `edges` have the same further cells, which name no vertex that the first three do.
fn has_attributes(edges: &[&Row]) -> bool {
    let vertices: HashSet<&str> = edges.iter().flat_map(|row| [row.get(0), row.get(2)]).collect();
    let fits = |row: &&Row| {
        row.len() == edges[0].len()
            && row.width() > 3
            && !row.cells().skip(3).any(|cell| vertices.contains(cell))
    };
    let repeats = |at: usize| !are_distinct(edges.iter().map(|row| row.get(at)));
    edges.len() > 3 && edges.iter().all(fits) && (3..edges[0].len()).any(repeats)
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (separator, graph) =
        (input.options.separator.unwrap_or_else(|| separator(&input.head)), &mut input.graph);
    let sample = Row::sample(&input.head, separator);
    let edges: Vec<&Row> = sample.iter().filter(|row| !row.commented && row.width() > 2).collect();
    let kinds: HashSet<&str> = edges.iter().map(|row| row.get(1)).chain(KINDS).collect();
    let has_values = has_values(&edges);
    if has_values {
        let message =
            "read the numbers after each target as values of the edge, not as more targets";
        graph.reading.warn("numbers-as-values", message);
        graph.reading.columns = ["1", "3", "4"].map(str::to_owned).into();
        graph.reading.columns.truncate(2 + usize::from(graph.edges.is_weighted()));
    }
    let has_attributes = !has_values && has_attributes(&edges);
    let is_declared = input.options.format.is_some() || input.name.ends_with(".sif");
    if has_attributes {
        let message = match is_declared {
            true => {
                "took the cells after each first target for more targets, though they look like attributes; if they are, pass --input-format edgelist --columns 1,3"
            }
            false => {
                "took the edges' ends from the columns 1 and 3, as with --columns 1,3; if the later ones are more targets, pass --input-format sif"
            }
        };
        graph.reading.warn("ambiguous-ends", message);
    }
    let names_ends = |row: &&&Row| {
        names::ends(&row.cells().collect::<Vec<_>>()) == Some(([0, 2], names::Naming::Words))
    };
    let header = edges.first().filter(names_ends).filter(|_| input.options.header != Some(false));
    graph.reading.header_line =
        header.or(edges.first().filter(|_| input.options.header == Some(true))).map(|row| row.line);
    let (mut row, mut hashed) = (Row::default(), Vec::new());
    row.has_hash_names = true;
    while row.read(&mut input.text, separator)? {
        // SIF has no comments, but people add them.
        let is_edge = row.get(0).len() > 1 && row.width() > 2 && kinds.contains(row.get(1));
        if row.commented && !is_edge || graph.reading.header_line == Some(row.line) {
            hashed.extend(row.could_be_data().then_some(row.line));
            continue;
        }
        if row.width() == 2 || row.get(0).is_empty() {
            return Err(Error::at_line(
                row.line,
                "the row needs a source, a kind of interaction and a target",
            ));
        }
        let source = graph.edges.id(row.get(0));
        graph.edges.listed.push(source);
        let is_target = |&(column, cell): &(usize, &str)| {
            !cell.is_empty()
                && (column == 2
                    || (!has_values || !is_value(cell)) && (is_declared || !has_attributes))
        };
        for (_, target) in row.cells().enumerate().skip(2).filter(is_target) {
            let target = graph.edges.id(target);
            graph.add(row.line, [source, target], has_values.then(|| row.get(3)))?;
        }
    }
    graph.reading.skipped_comments(&hashed);
    graph.reading.separator = Some(name_of(separator));
    Ok(())
}
