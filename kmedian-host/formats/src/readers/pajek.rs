//! Pajek's `.net` and `.paj`: `*Vertices` with their names, then edges in any of five kinds of section.

use crate::draft::input::{Draft, Input};
use crate::draft::numbered::{check_count, edge_count, vertex, vertex_count};
use crate::draft::roster::Roster;
use crate::draft::symmetry::Symmetry;
use crate::message::error::quoted;
use crate::text::amount::{is_number, is_zero};
use crate::text::lines::Head;
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::{Error, Result};

pub(crate) fn recognises(head: &Head) -> bool {
    let opens = |line: &str| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(|word| word.eq_ignore_ascii_case("*vertices"))
            && words.next().is_none_or(is_number)
    };
    head.text.lines().filter(|line| !line.starts_with('%')).take(200).any(opens)
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    /// Text above the network, or a partition or vector below it.
    #[default]
    Other,
    Vertices,
    Edges,
    Lists,
    Matrix,
}

#[derive(Default)]
struct Reader {
    section: Part,
    roster: Roster,
    vertices: Option<u32>,
    /// In a two-mode network, how many vertices the first mode has.
    first_mode: Option<u32>,
    /// How many rows or matrix entries the section has had, and how many it must have.
    found: u64,
    declared: Option<u64>,
    /// Whether a second list of vertices has begun, so that edges would belong to it.
    is_past_network: bool,
    symmetry: Symmetry,
    /// Whether the section has edges, which run both ways.
    is_two_way: bool,
    /// Whether any edge has come with a weight.
    has_weights: bool,
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (graph, mut reader, mut row) = (&mut input.graph, Reader::default(), Row::default());
    let mut is_over = false;
    while let Some(line) = input.text.next_line()? {
        let (number, text) = (line.number, line.text.trim());
        if is_over || text.is_empty() || text.starts_with(['%', '#']) {
            continue;
        }
        if !row.split(text, Separator::Space) && reader.section == Part::Vertices {
            return Err(Error::at_line(number, "a quote is opened and never closed"));
        }
        row.line = number;
        row.check_length()?;
        if !text.starts_with('*') {
            let before = graph.edges.ends.len();
            reader.take(&row, graph)?;
            if reader.is_two_way {
                (before..graph.edges.ends.len()).for_each(|at| graph.edges.run_back(at));
            }
        } else if reader.starts_another(&row.get(0).to_lowercase()) {
            graph.reading.warn(
                "several-networks",
                format!("read only the first network; another starts on line {number}"),
            );
            is_over = true;
        } else {
            reader.close(number)?;
            reader.open(&row, graph)?;
        }
    }
    reader.close(input.text.line_number())?;
    graph.reading.notes.extend(reader.symmetry.warning().filter(|_| reader.first_mode.is_none()));
    if graph.edges.is_weighted() && !reader.has_weights {
        graph.reading.warn("no-lengths", "no edge has a weight, so every length is 1");
    }
    graph.edges.declare_numbers(
        1..reader.vertices.ok_or_else(|| Error::input("there is no line *Vertices"))? + 1,
    );
    graph
        .edges
        .listed
        .iter()
        .chain(graph.edges.ends.as_flattened())
        .for_each(|&id| _ = reader.roster.name(id, None));
    reader.roster.apply(graph)
}

impl Reader {
    /// Whether the section `keyword` belongs to a second network.
    fn starts_another(&self, keyword: &str) -> bool {
        let has_edges =
            ["*edges", "*arcs", "*links", "*matrix"].iter().any(|start| keyword.starts_with(start));
        (keyword == "*network" && self.vertices.is_some()) || (has_edges && self.is_past_network)
    }

    fn open(&mut self, row: &Row, graph: &mut Draft) -> Result<()> {
        let keyword = row.get(0).to_lowercase();
        graph.reading.directed |= keyword.starts_with("*arcs");
        self.is_two_way = keyword.starts_with("*edges");
        self.is_past_network |=
            keyword == "*vertices" && self.vertices.is_some() && !graph.edges.ends.is_empty();
        (self.found, self.declared) = (0, None);
        self.section = match (&*keyword, self.vertices) {
            ("*vertices", None) => {
                let count = vertex_count(row.line, row.cells().nth(1))?;
                (self.vertices, self.first_mode) = (
                    Some(count),
                    row.get(2).parse().ok().filter(|first| (1..count).contains(first)),
                );
                Part::Vertices
            }
            ("*edges" | "*arcs" | "*links", Some(_)) => {
                self.declared = is_number(row.get(1))
                    .then(|| edge_count(row.line, Some(row.get(1))))
                    .transpose()?;
                Part::Edges
            }
            ("*edgeslist" | "*arcslist", Some(_)) => Part::Lists,
            ("*matrix", Some(count)) => {
                self.declared = Some(
                    u64::from(self.first_mode.unwrap_or(count))
                        * u64::from(count - self.first_mode.unwrap_or(0)),
                );
                Part::Matrix
            }
            (_, None)
            | (
                "*vertices" | "*partition" | "*vector" | "*permutation" | "*cluster" | "*hierarchy"
                | "*description",
                _,
            ) => Part::Other,
            _ => {
                return Err(Error::at_line(
                    row.line,
                    format!("the section {} is not known", quoted(row.get(0))),
                ));
            }
        };
        Ok(())
    }

    fn close(&self, line: u64) -> Result<()> {
        let Some(declared) = self.declared else { return Ok(()) };
        // The number after *Edges is their count in some files, and that of a relation in others.
        let found = if self.section == Part::Edges { self.found.min(declared) } else { self.found };
        check_count(line, found, declared, "entries")
    }

    fn take(&mut self, row: &Row, graph: &mut Draft) -> Result<()> {
        let (line, count) = (row.line, self.vertices.unwrap_or(0));
        // A row may start with its relation, as in "2: 1 5".
        let mut cells = row.cells().skip(usize::from(row.get(0).ends_with(':')));
        match self.section {
            Part::Other => {}
            Part::Vertices => {
                let key = vertex(line, cells.next(), count)?.to_string();
                self.roster.declare(
                    &mut graph.edges,
                    line,
                    &key,
                    cells.next().map(|name| html_escape::decode_html_entities(name).into_owned()),
                )?;
            }
            Part::Edges => {
                let ends = [vertex(line, cells.next(), count)?, vertex(line, cells.next(), count)?];
                let length = cells.next().filter(|cell| {
                    is_number(cell)
                        || cell.parse::<f64>().is_ok()
                        || !cell.starts_with(|char: char| char.is_alphabetic() || char == '[')
                });
                self.has_weights |= length.is_some();
                graph.add(line, ends, length.or(Some("1")))?;
                self.found += 1;
            }
            Part::Lists => {
                // A minus marks a negative tie, which is an edge all the same.
                let mut cells = cells.map(|cell| cell.strip_prefix('-').unwrap_or(cell));
                let source = vertex(line, cells.next(), count)?;
                cells.try_for_each(|cell| {
                    graph.add(line, [source, vertex(line, Some(cell), count)?], Some("1"))
                })?;
            }
            Part::Matrix => {
                let first_column = self.first_mode.unwrap_or(0);
                let columns = u64::from(count - first_column).max(1);
                for cell in cells {
                    if !is_number(cell) {
                        return Err(Error::at_line(
                            line,
                            format!("the entry {} is not a number", quoted(cell)),
                        ));
                    }
                    if !is_zero(cell) && Some(self.found) < self.declared {
                        let ends = [
                            (self.found / columns) as u32 + 1,
                            (self.found % columns) as u32 + first_column + 1,
                        ];
                        self.has_weights = true;
                        self.symmetry.add(ends, cell);
                        graph.add(line, ends, Some(cell))?;
                    }
                    self.found += 1;
                }
            }
        }
        Ok(())
    }
}
