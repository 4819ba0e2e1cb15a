//! Cytoscape's SIF: a source, a kind of interaction, then any number of targets.

use std::collections::HashSet;

use crate::input::Input;
use crate::input::amount::is_number;
use crate::input::rows::Row;
use crate::input::separator::Separator;
use crate::input::table::names;
use crate::input::text::Head;
use crate::{Error, Result};

/// The kinds of interaction in Cytoscape's manual.
const KINDS: [&str; 8] = ["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"];

/// Names may hold spaces only in a file with tabs.
fn separator(head: &Head) -> Separator {
    if head.text.contains('\t') { Separator::Tab } else { Separator::Space }
}

/// The second column holds words that are no vertices, and the third holds vertices.
pub(super) fn recognises(head: &Head) -> bool {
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

pub(super) fn read(input: &mut Input) -> Result<()> {
    let (separator, graph) =
        (input.options.separator.unwrap_or_else(|| separator(&input.head)), &mut input.graph);
    let mut row = Row::default();
    while row.read(&mut input.text, separator)? {
        if row.commented {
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
        for target in row.cells().skip(2).filter(|cell| !cell.is_empty()) {
            let target = graph.edges.id(target);
            graph.add(row.line, [source, target], None)?;
        }
    }
    graph.reading.separator = Some(separator.name().to_owned());
    Ok(())
}
