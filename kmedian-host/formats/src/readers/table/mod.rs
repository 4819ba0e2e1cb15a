//! Edge lists and edge tables: one edge a row, as SNAP, KONECT, Gephi, networkx, pandas and R
//! write them.

mod attributes;
mod choice;
mod fast;
mod header;
mod konect;
mod layout;
mod other;
mod row;
mod shifted;
mod transposed;
mod ways;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::draft::edges::Edges;
use crate::draft::input::Input;
use crate::draft::numbered::check_count;
use crate::message::words::count;
use crate::text::amount::is_number;
use crate::text::columns::KEEP_DIRECTION;
use crate::text::lines::Head;
use crate::text::rows::Row;
use crate::{Error, Result};
use fast::Fast;
use konect::Konect;
pub(super) use layout::Layout;
use row::{add, open_ways};

/// After the fast path stops, the general reader takes up to this many rows before it resumes. Each
/// vain try wastes a block, so in a file of odd rows they must be rare.
const MAX_SLOW_ROWS: usize = 1 << 20;

pub(crate) fn read(input: &mut Input) -> Result<()> {
    if transposed::read(input)? {
        return Ok(());
    }
    let konect = Konect::read(&input.head, &mut input.graph.reading);
    let says = |kind: &str| input.head.text.starts_with(&format!("# {kind} graph"));
    let (is_snap_directed, is_snap_undirected) = (says("Directed"), says("Undirected"));
    let mut layout = Layout::settle(input)?;
    if konect.is_some() {
        // KONECT leaves out the weight and time of some rows.
        (layout.widths, layout.later_ends) = (None, None);
    }
    read_rows(input, &mut layout, konect.as_ref().is_some_and(|konect| konect.two_sided))?;
    let edges = &mut input.graph.edges;
    if is_snap_undirected || konect.as_ref().is_some_and(|konect| konect.is_undirected) {
        edges.undirect();
    }
    if is_snap_directed && !is_mirrored(edges) {
        let message = format!("ignored the directions that the file declares; {KEEP_DIRECTION}");
        input.graph.reading.warn("ignored-direction", message);
    }
    let found = edges.ends.len() as u64;
    // SNAP may count an edge both ways and list it once.
    let stated =
        snap_edges(&input.head).or(layout.declared_edges).filter(|&declared| declared != 2 * found);
    let declared = konect.as_ref().and_then(|konect| konect.rows).or(stated);
    finish(input, layout, konect.is_none());
    check_count(input.text.line_number(), found, declared.unwrap_or(0).max(found), "edges")
}

/// Adds the edge of each row of `input`. Those of a graph that is `two_sided` join two sets of labels.
pub(super) fn read_rows(input: &mut Input, layout: &mut Layout, two_sided: bool) -> Result<()> {
    let fast = Fast::new(layout).filter(|_| !two_sided);
    let (text, edges) = (&mut input.text, &mut input.graph.edges);
    let (mut row, mut hashed, mut closed, mut endless) =
        (Row::default(), Vec::new(), Vec::new(), Vec::new());
    let (mut slow_rows, mut patience) = (0, 1);
    while row.read(text, layout.separator)? {
        if row.line < layout.first_line
            || layout
                .header
                .as_ref()
                .is_some_and(|header| header.line == row.line || header.cells().eq(row.cells()))
        {
            continue;
        }
        let edge_like = row.commented && looks_like_edge(&row, layout);
        if !row.commented
            && layout.header.is_some()
            && !layout.is_costs
            && layout.ends.iter().all(|&end| row.get(end).is_empty())
        {
            // Some databases export their vertices and their edges as one table.
            endless.push(row.line);
        } else if !row.commented || (edge_like && layout.hash_labels) {
            let at_line = |cause| Error::at_line(row.line, cause);
            match open_ways(&row, layout).map_err(at_line)? {
                [false, false] => {
                    closed.push(row.line);
                    for end in layout.ends.iter().filter(|_| input.options.all_components) {
                        let id = edges.id(row.get(*end));
                        edges.listed.push(id);
                    }
                }
                open => add(&row, open, layout, two_sided, edges).map_err(at_line)?,
            }
        } else if edge_like && !is_number(row.get(layout.ends[1])) {
            hashed.push(row.line);
        }
        slow_rows += 1;
        if let Some(fast) = fast.as_ref().filter(|_| slow_rows >= patience) {
            fast.read(text, edges)?;
            (slow_rows, patience) = (0, (4 * patience).min(MAX_SLOW_ROWS));
        }
    }

    if let (Some(header), Some(name)) =
        (&layout.header, layout.doubtful.iter().find(|name| edges.has_name(name)))
    {
        return Err(header::ambiguous(header.line, name));
    }
    if let Some(first) = closed.first() {
        let rows = count(closed.len(), "edge");
        let how = if layout.costs.is_some() { "with a negative cost" } else { "closed" };
        let message = format!("left out {rows} {how} both ways, first on line {first}");
        input.graph.reading.warn("closed-edges", message);
    }
    if let Some(first) = endless.first() {
        let message = format!(
            "skipped {} without either end, first on line {first}",
            count(endless.len(), "row")
        );
        input.graph.reading.warn("skipped-rows", message);
    }
    input.graph.reading.skipped_comments(&hashed);
    Ok(())
}

/// Says what the edges as a whole show. Unless the file's kind rules it out, they `may_be_costs`.
pub(super) fn finish(input: &mut Input, layout: Layout, may_be_costs: bool) {
    let edges = &mut input.graph.edges;
    let may_have_header = layout.header.is_none()
        && input.options.header.is_none()
        && !layout.is_costs
        && layout.declared_edges.is_none();
    if may_have_header && starts_with_stray_names(edges) {
        input.graph.reading.warn(
            "possible-header",
            "the first row shares no vertex with the others; if it is a header, pass --header",
        );
    }
    if may_have_header && starts_with_sizes(edges) {
        let note =
            "the first row may give the numbers of vertices and edges; if it does, pass --header";
        input.graph.reading.warn("possible-sizes", note);
    }
    let reading = &mut input.graph.reading;
    let has_lengths = edges.is_weighted() || reading.ignored_lengths;
    if has_lengths && input.options.format.is_none() && may_be_costs {
        let is_said = reading.notes.iter().any(|note| note.code == "possible-costs");
        reading.notes.extend(other::long_costs(edges, layout.names_roles).filter(|_| !is_said));
    }
    if reading
        .notes
        .iter()
        .all(|note| !["ambiguous-ends", "possible-index", "possible-costs"].contains(&&*note.code))
    {
        reading.notes.extend(layout.later_ends.and_then(|later| shifted::doubt(edges, later)));
    }
    if layout.ways.as_ref().is_some_and(|ways| ways.lists_both) {
        ways::drop_listed_returns(edges);
    }
    input.graph.amounts.has_infinity = layout.amounts.has_infinity;
    input.graph.carried = layout.carried;
}

/// Whether each edge is listed both ways, as in many files that SNAP calls directed.
fn is_mirrored(edges: &Edges) -> bool {
    let mark = |from: u32, to: u32| xxh3_64(bytemuck::bytes_of(&[from, to]));
    let marks = edges.ends.par_iter().map(|&[u, v]| mark(u, v).wrapping_sub(mark(v, u)));
    marks.reduce(|| 0, u64::wrapping_add) == 0
}

/// The number in SNAP's comment `# Nodes: 5 Edges: 10`.
fn snap_edges(head: &Head) -> Option<u64> {
    let comment = head
        .text
        .lines()
        .take_while(|line| line.starts_with('#'))
        .find(|line| line.starts_with("# Nodes:"))?;
    comment.split_once("Edges:")?.1.split_whitespace().next()?.parse().ok()
}

/// Whether a row that starts with a comment's mark could be an edge from a name like `#rust`.
fn looks_like_edge(row: &Row, layout: &Layout) -> bool {
    row.could_be_data()
        && layout.widths.is_none_or(|(least, most)| least <= row.len() && row.width() <= most)
}

fn starts_with_sizes(edges: &Edges) -> bool {
    let Some((&[vertices, count], rest)) = edges.ends.split_first() else { return false };
    count > 2
        && count as usize == rest.len()
        && rest
            .as_flattened()
            .iter()
            .max()
            .is_some_and(|&top| top == vertices || top.checked_add(1) == Some(vertices))
}

fn starts_with_stray_names(edges: &Edges) -> bool {
    let Some((first, rest)) = edges.ends.split_first() else { return false };
    let is_text = first.iter().all(|&id| id >= crate::draft::labels::NUMBER_LIMIT);
    is_text && rest.len() > 1 && !rest.as_flattened().iter().any(|id| first.contains(id))
}
