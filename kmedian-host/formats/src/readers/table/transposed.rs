//! An edge list in two long rows, of sources and of targets, as PyTorch Geometric's `edge_index` is saved.

use crate::draft::input::Input;
use crate::message::words::name_of;
use crate::text::amount;
use crate::text::rows::Row;
use crate::text::sniff;
use crate::{Error, Result};

/// No edge has this many columns of whole numbers.
const FEW_EDGES: usize = 6;

/// Reads `input` if it is such a list, and returns whether it was.
pub(super) fn read(input: &mut Input) -> Result<bool> {
    let (options, graph) = (input.options, &mut input.graph);
    let lines = input.head.text.lines().filter(|line| !line.trim().is_empty()).take(3).count();
    if lines > 2
        || !options.columns.is_empty()
        || options.header.is_some()
        || options.format.is_some()
    {
        return Ok(false);
    }
    let separator = options.separator.unwrap_or_else(|| sniff::separator(&input.head));
    let is_whole = |cell: &str| amount::value(cell).is_some_and(|value| value.fract() == 0.0);
    let is_long =
        |row: &Row| row.width() >= FEW_EDGES && row.cells().take(row.width() - 1).all(is_whole);
    // The head ends inside a very long first row.
    if lines < 1 + usize::from(input.head.whole)
        || !Row::sample(&input.head, separator).iter().all(is_long)
    {
        return Ok(false);
    }
    let mut rows: [Row; 3] = Default::default();
    let found: Vec<bool> =
        rows.iter_mut().map(|row| row.read(&mut input.text, separator)).collect::<Result<_>>()?;
    if found != [true, true, false] || rows[0].width() != rows[1].width() {
        return Err(Error::at_line(
            rows[0].line,
            "the row is too long for an edge; give each edge a row, or pass --input-format",
        ));
    }
    for (source, target) in rows[0].cells().zip(rows[1].cells()).take(rows[0].width()) {
        let ends = [source, target].map(|label| graph.edges.id(label));
        graph.add(rows[0].line, ends, None)?;
    }
    graph.reading.separator = Some(name_of(separator));
    graph.reading.warn("transposed-edges", "took the first row for the sources and the second for the targets; if each row is an edge, pass --columns 1,2");
    Ok(true)
}
