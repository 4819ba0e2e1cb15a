//! Adjacency lists: a vertex, then its neighbours.

use crate::draft::input::Input;
use crate::message::words::name_of;
use crate::text::lines::Head;
use crate::text::rows::Row;
use crate::text::sniff;
use crate::{Error, Result};

/// networkx writes the time into the second of three comments.
pub(crate) fn recognises(head: &Head) -> bool {
    head.text.starts_with('#')
        && head.text.lines().nth(1).is_some_and(|line| line.starts_with("# GMT "))
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (separator, graph) = (
        input.options.separator.unwrap_or_else(|| sniff::separator(&input.head)),
        &mut input.graph,
    );
    // networkx starts with the command that wrote the file.
    let (mut row, mut hashed, first) =
        (Row::default(), Vec::new(), u64::from(recognises(&input.head)));
    while row.read(&mut input.text, separator)? {
        if row.commented {
            hashed.extend((row.could_be_data() && row.line > first).then_some(row.line));
            continue;
        }
        if row.get(0).is_empty() || row.cells().any(|cell| cell.starts_with('{')) {
            return Err(Error::at_line(
                row.line,
                "the row must be a vertex and its neighbours, with nothing else",
            ));
        }
        // Both "a: b c" and "a: b, c" are common.
        let (source, first) = row
            .get(0)
            .split_once(": ")
            .unwrap_or((row.get(0).strip_suffix(':').unwrap_or(row.get(0)), ""));
        let source = graph.edges.id(source);
        graph.edges.listed.push(source);
        for target in
            std::iter::once(first.trim()).chain(row.cells().skip(1)).filter(|cell| !cell.is_empty())
        {
            let target = graph.edges.id(target);
            graph.add(row.line, [source, target], None)?;
        }
    }
    graph.reading.skipped_comments(&hashed);
    graph.reading.separator = Some(name_of(separator));
    Ok(())
}
