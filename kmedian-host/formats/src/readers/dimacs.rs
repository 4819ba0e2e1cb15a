//! DIMACS: `c` comments, `p KIND vertices edges`, then `a u v length` or `e u v`. PACE's files
//! leave out the letter.

use crate::draft::edges::Edges;
use crate::draft::input::Input;
use crate::draft::numbered::{check_count, edge_count, vertex, vertex_count};
use crate::message::error::quoted;
use crate::text::lines::Head;
use crate::{Error, Result};

pub(crate) fn recognises(head: &Head) -> bool {
    let first = head
        .text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with(['c', '%', '#']));
    let is_whole = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    matches!(first.unwrap_or_default().split_whitespace().collect::<Vec<_>>()[..],
        ["p", kind, vertices, edges] if is_whole(vertices) && is_whole(edges) && ["sp", "edge", "edges", "col", "clq", "tw", "td", "ds", "cep", "max", "mat", "min", "asn"].contains(&kind))
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (graph, mut sizes, mut before_length) = (&mut input.graph, None, 0);
    let mut has_arcs = false;
    while let Some(line) = input.text.next_line()? {
        let (number, mut words) = (line.number, line.text.split_whitespace().peekable());
        match (words.next_if(|word| !word.starts_with(|char: char| char.is_ascii_digit())), sizes) {
            (None, _) if words.peek().is_none() => {}
            (Some(word), _) if word.starts_with(['c', '%', '#']) || word == "n" || word == "v" => {}
            (Some("p"), None) => {
                let kind = words.next();
                // An arc of a minimum-cost flow has two bounds before its cost.
                before_length = if kind == Some("min") { 2 } else { 0 };
                has_arcs = kind == Some("sp");
                if has_arcs {
                    graph.edges = Edges::new(input.options.weighted != Some(false))
                        .directed(input.options.keeps_direction());
                }
                sizes =
                    Some((vertex_count(number, words.next())?, edge_count(number, words.next())?));
            }
            (kind @ (Some("a" | "e") | None), Some((count, _))) => {
                let ends =
                    [vertex(number, words.next(), count)?, vertex(number, words.next(), count)?];
                graph.add(number, ends, words.nth(before_length))?;
                graph.reading.directed |= kind == Some("a");
                // A line without a letter is an arc only among shortest paths.
                if kind == Some("e") || (kind.is_none() && !has_arcs) {
                    graph.edges.run_last_back();
                }
            }
            (_, None) => {
                return Err(Error::at_line(
                    number,
                    "expected the line \"p KIND vertices edges\" first",
                ));
            }
            (word, _) => {
                return Err(Error::at_line(
                    number,
                    format!("a line cannot start with {} here", quoted(word.unwrap_or_default())),
                ));
            }
        }
    }
    let (count, declared) = sizes.unwrap_or_default();
    graph.edges.declare_numbers(1..count + 1);
    // Some files count an edge once and list it both ways.
    let found = graph.edges.ends.len() as u64;
    check_count(
        input.text.line_number(),
        found,
        if found == 2 * declared { found } else { declared },
        "edges",
    )
}
