//! METIS: `vertices edges [fmt [ncon]]`, then one line for each vertex with its neighbours.

use std::collections::HashSet;

use crate::draft::format::Format;
use crate::draft::input::Input;
use crate::draft::numbered::{check_count, edge_count, integers, vertex, vertex_count};
use crate::draft::symmetry::Symmetry;
use crate::text::lines::Head;
use crate::{Error, Result};

/// How a file's lines are laid out.
#[derive(Clone, Copy)]
struct Header {
    vertices: u32,
    edges: u64,
    /// How many numbers about the vertex itself start its line.
    skipped: usize,
    has_lengths: bool,
}

impl Header {
    fn read(line: u64, text: &str) -> Result<Self> {
        let mut words = text.split_whitespace();
        let (vertices, edges) =
            (vertex_count(line, words.next())?, edge_count(line, words.next())?);
        let code = words
            .next()
            .unwrap_or("0")
            .parse::<u8>()
            .ok()
            .filter(|code| [0, 1, 10, 11, 100, 101, 110, 111].contains(code));
        let weights =
            words.next().unwrap_or("1").parse::<u8>().ok().filter(|_| words.next().is_none());
        let (code, weights) = code.zip(weights).ok_or_else(|| {
            Error::at_line(line, "the first line must be: vertices edges [fmt [ncon]]")
        })?;
        Ok(Self {
            vertices,
            edges,
            skipped: usize::from(code / 100)
                + usize::from(code / 10 % 10) * usize::from(weights.max(1)),
            has_lengths: code % 10 == 1,
        })
    }
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('%')
}

/// Every edge is listed at both ends, which other files of numbers hardly do by chance.
pub(crate) fn recognises(head: &Head, named: bool) -> Result<bool> {
    let mut lines = head
        .text
        .lines()
        .filter(|line| !is_comment(line))
        .skip_while(|line| line.trim().is_empty());
    let first = lines.next().unwrap_or_default();
    let Ok(header) = Header::read(1, first) else {
        return Ok(named
            && matches!(integers(first).as_deref(), Some([vertices, _]) if *vertices >= 1 << 31)
            && lines.nth(8).is_none());
    };
    let mut rows: Vec<&str> = lines.collect();
    while rows.len() > header.vertices as usize
        && rows.pop_if(|row| row.trim().is_empty()).is_some()
    {}
    let widths: HashSet<usize> = rows
        .iter()
        .chain([&first])
        .map(|row| row.split_whitespace().count())
        .filter(|&width| width > 0)
        .collect();
    let mut arcs = HashSet::new();
    for (row, from) in rows.iter().zip(1..) {
        for word in
            row.split_whitespace().skip(header.skipped).step_by(1 + usize::from(header.has_lengths))
        {
            match word.parse().ok().filter(|&to| to != from && (1..=header.vertices).contains(&to))
            {
                Some(to) => arcs.insert((from, to)),
                None => return Ok(named && widths.len() > 1),
            };
        }
    }
    let inside = || arcs.iter().filter(|&&(_, to)| to as usize <= rows.len());
    let is_mirrored = rows.len() <= header.vertices as usize
        && inside().all(|&(from, to)| arcs.contains(&(to, from)));
    let is_complete = head.whole
        && rows.len() == header.vertices as usize
        && arcs.len() as u64 == 2 * header.edges;
    match () {
        () if widths.len() > 1 => Ok(named
            || (is_mirrored
                && (is_complete || inside().count() >= 8 || (!head.whole && widths.len() > 3)))),
        () if is_mirrored && is_complete && !named => {
            Err(Format::Metis.or_edgelist("a METIS file"))
        }
        () => Ok(is_mirrored && (named || inside().count() >= 100)),
    }
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (graph, mut header) = (&mut input.graph, None);
    let (mut from, mut entries, mut loops, mut symmetry) = (0, 0, 0, Symmetry::default());
    // An edge adds to this at one end and takes the same away at the other.
    let mut balance = 0u64;
    while let Some(line) = input.text.next_line()? {
        let is_blank = line.text.trim().is_empty();
        if is_comment(&line.text)
            || (is_blank && header.is_none_or(|header: Header| from == header.vertices))
        {
            continue;
        }
        let Some(Header { vertices, skipped, has_lengths, .. }) = header else {
            header = Some(Header::read(line.number, &line.text)?);
            continue;
        };
        if from == vertices {
            return Err(Error::at_line(
                line.number,
                format!(
                    "there are more lines than the {vertices} vertices that the header declares"
                ),
            ));
        }
        from += 1;
        let mut words = line.text.split_whitespace().skip(skipped);
        while let Some(word) = words.next() {
            let to = vertex(line.number, Some(word), vertices)?;
            let length = has_lengths
                .then(|| {
                    words.next().ok_or_else(|| {
                        Error::at_line(line.number, "the last neighbour has no length")
                    })
                })
                .transpose()?;
            let mark = (u64::from(from) * u64::from(to)).wrapping_mul(u64::from(from ^ to));
            balance =
                if from < to { balance.wrapping_add(mark) } else { balance.wrapping_sub(mark) };
            entries += 1;
            loops += u64::from(from == to);
            length.iter().for_each(|length| symmetry.add([from, to], length));
            if from <= to || graph.edges.is_directed() {
                graph.add(line.number, [from, to], length)?;
            }
        }
    }
    let (line, Some(header)) = (input.text.line_number(), header) else { return Ok(()) };
    // The empty lines of the last vertices are often lost, and no edge with them.
    // A loop is listed once, and writers count it as half an edge, as one or as none.
    if ![entries, entries + loops, entries - loops].contains(&(2 * header.edges)) {
        check_count(line, from.into(), header.vertices.into(), "vertices")?;
        check_count(line, entries, 2 * header.edges, "ends of edges")?;
    }
    if balance != 0 {
        return Err(Error::at_line(line, "some edge is listed at only one of its ends"));
    }
    graph.reading.notes.extend(symmetry.warning().filter(|_| graph.edges.is_weighted()));
    if header.skipped > 0 {
        let message = "ignored the vertices' weights; only --demand gives them demand";
        graph.reading.warn("ignored-vertex-weights", message);
    }
    graph.edges.declare_numbers(1..header.vertices + 1);
    Ok(())
}
