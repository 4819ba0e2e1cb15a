//! GML: nested lists of keys and values, with `node` and `edge` lists inside one `graph`.

use super::attributes::{Attributes, MAX_DEPTH};
use crate::draft::input::{Draft, Input};
use crate::draft::roster::Roster;
use crate::message::error::quoted;
use crate::text::cells::truth;
use crate::text::columns::MAX_COLUMNS;
use crate::text::lines::{Head, MAX_LINE, Text};
use crate::{Error, ReadOptions, Result};

pub(crate) fn recognises(head: &Head) -> bool {
    let (mut text, mut words) = (Text::over(head), Words::default());
    for _ in 0..16 {
        match (words.next(&mut text), words.next(&mut text)) {
            (Ok(Some(Word::Text(key))), Ok(Some(Word::Open))) => {
                return key.eq_ignore_ascii_case("graph");
            }
            (Ok(Some(Word::Text(_))), Ok(Some(Word::Text(_)))) => {}
            _ => break,
        }
    }
    false
}

enum Word {
    Open,
    Close,
    Text(String),
}

#[derive(Default)]
struct Words {
    line: String,
    at: usize,
}

impl Words {
    fn next(&mut self, text: &mut Text) -> Result<Option<Word>> {
        loop {
            let rest = self.line[self.at..].trim_start();
            self.at = self.line.len() - rest.len();
            let (word, length) = match rest.chars().next() {
                None | Some('#') => {
                    let Some(line) = text.next_line()? else { return Ok(None) };
                    (self.line, self.at) = (line.text.into_owned(), 0);
                    continue;
                }
                Some('[') => (Word::Open, 1),
                Some(']') => (Word::Close, 1),
                Some('"') => return self.string(text).map(|string| Some(Word::Text(string))),
                Some(_) => {
                    let length = rest
                        .find(|char: char| char.is_whitespace() || "[]\"".contains(char))
                        .unwrap_or(rest.len());
                    (Word::Text(rest[..length].to_owned()), length)
                }
            };
            self.at += length;
            return Ok(Some(word));
        }
    }

    fn string(&mut self, text: &mut Text) -> Result<String> {
        let (opened, start) = (text.line_number(), self.at + 1);
        let mut searched = start;
        while !self.line[searched..].contains('"') {
            searched = self.line.len();
            let line = text.next_line()?.filter(|_| searched < MAX_LINE);
            self.line.extend([
                "\n",
                &line
                    .ok_or_else(|| Error::at_line(opened, "a quote is opened and never closed"))?
                    .text,
            ]);
        }
        let raw = self.line[start..].split('"').next().unwrap_or_default();
        self.at = start + raw.len() + 1;
        Ok(html_escape::decode_html_entities(raw).into_owned())
    }
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (text, graph) = (&mut input.text, &mut input.graph);
    let (mut words, mut roster) = (Words::default(), Roster::default());
    // The keys of the open lists, and the values of the node or edge among them.
    let (mut path, mut values): (Vec<String>, Vec<(String, String)>) = (Vec::new(), Vec::new());
    let (mut opened, mut graphs, mut attributes) = (0, 0, Attributes::default());
    // What each edge says of its own direction. The graph may say its own only after them.
    let mut own_directions = Vec::new();
    while let Some(word) = words.next(text)? {
        let line = text.line_number();
        let in_graph = path.first().is_some_and(|key| key == "graph");
        let key = match word {
            Word::Text(key) => key.to_lowercase(),
            Word::Open => return Err(Error::at_line(line, "a [ has no key before it")),
            Word::Close => {
                match &*path.pop().ok_or_else(|| Error::at_line(line, "a ] closes nothing"))? {
                    "node" if in_graph && path.len() == 1 => {
                        let name =
                            value(&values, "label").or(value(&values, "name")).map(str::to_owned);
                        roster.declare(
                            &mut graph.edges,
                            opened,
                            required(&values, "id", opened)?,
                            name,
                        )?;
                    }
                    "edge" if in_graph && path.len() == 1 => {
                        add_edge(
                            graph,
                            &mut roster,
                            opened,
                            &values,
                            &mut attributes,
                            input.options,
                        )?;
                        own_directions.push(value(&values, "directed").and_then(truth));
                    }
                    _ => {}
                }
                continue;
            }
        };
        match words.next(text)? {
            Some(Word::Open) if path.len() == MAX_DEPTH => {
                return Err(Error::at_line(
                    line,
                    format!("lists are nested more than {MAX_DEPTH} deep"),
                ));
            }
            Some(Word::Open) => {
                graphs += usize::from(path.is_empty() && key == "graph");
                if graphs > 1 {
                    return Err(Error::at_line(
                        line,
                        "a second graph starts here, and a file may hold only one",
                    ));
                }
                if path.len() == 1 {
                    (opened, values) = (line, Vec::new());
                }
                path.push(key);
            }
            Some(Word::Text(_)) if values.len() > MAX_COLUMNS => {
                return Err(Error::at_line(
                    line,
                    format!("the list has more than {MAX_COLUMNS} values"),
                ));
            }
            Some(Word::Text(value)) if in_graph && path.len() == 2 => values.push((key, value)),
            Some(Word::Text(value)) => {
                graph.reading.directed |= path.len() == 1 && key == "directed" && value == "1"
            }
            _ => {
                return Err(Error::at_line(line, format!("the key {} has no value", quoted(&key))));
            }
        }
    }
    if let Some(key) = path.last() {
        return Err(Error::at_line(
            text.line_number(),
            format!("the file ends inside the list {}", quoted(key)),
        ));
    }
    for (at, own) in own_directions.iter().enumerate() {
        if !own.unwrap_or(graph.reading.directed) {
            graph.edges.run_back(at);
        }
    }
    graph.reading.directed |= own_directions.contains(&Some(true));
    attributes.report(graph, input.options);
    roster.apply(graph)
}

fn value<'a>(values: &'a [(String, String)], key: &str) -> Option<&'a str> {
    values.iter().find(|pair| pair.0 == key).map(|pair| pair.1.as_str())
}

fn required<'a>(values: &'a [(String, String)], key: &str, line: u64) -> Result<&'a str> {
    value(values, key).ok_or_else(|| Error::at_line(line, format!("the list has no {key}")))
}

/// The first edge that has a length settles which attribute that is.
fn add_edge(
    graph: &mut Draft,
    roster: &mut Roster,
    line: u64,
    values: &[(String, String)],
    attributes: &mut Attributes,
    options: &ReadOptions,
) -> Result<()> {
    let ends = [required(values, "source", line)?, required(values, "target", line)?]
        .map(|key| roster.refer(&mut graph.edges, line, key));
    let numbers =
        values.iter().map(|(key, _)| attributes.add(line, key)).collect::<Result<Vec<_>>>()?;
    let chosen = attributes.length(options);
    let length = numbers.iter().position(|&number| Some(number) == chosen);
    graph.add(line, ends, length.map(|at| values[at].1.as_str()))
}
