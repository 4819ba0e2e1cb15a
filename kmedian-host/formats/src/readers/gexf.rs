//! GEXF, Gephi's format. The length is an attribute that is named as one, or else the weight.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::attributes::Attributes;
use super::xml::{self, Element};
use crate::draft::edges::Id;
use crate::draft::input::{Draft, Input};
use crate::draft::numbered::{check_count, edge_count};
use crate::draft::roster::Roster;
use crate::{ReadOptions, Result};

/// The attribute that an edge may have without a declaration. It is 1 where it is left out.
const WEIGHT: &str = "weight";

struct Edge {
    line: u64,
    ends: [Id; 2],
    is_arc: bool,
    /// Its attributes' values, by their numbers.
    values: IndexMap<usize, String>,
}

#[derive(Default)]
struct Reader {
    roster: Roster,
    attributes: Attributes,
    /// The attributes' numbers by their ids, and their defaults by their numbers.
    numbers: HashMap<String, usize>,
    defaults: IndexMap<usize, String>,
    /// The edges since the last that had a weight. Until one has, the length cannot be chosen.
    waiting: Vec<Edge>,
    /// What the children of the current attribute or edge have said.
    default: Option<String>,
    values: IndexMap<usize, String>,
    /// The first line on which an edge has two values for one attribute, by that attribute.
    changing: IndexMap<usize, u64>,
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (graph, options, mut reader) = (&mut input.graph, input.options, Reader::default());
    xml::walk(&mut input.text, |element, around| reader.visit(element, around, graph, options))?;
    reader.add_waiting(graph, options)?;
    reader.attributes.report(graph, options);
    if graph.edges.is_weighted() {
        if reader.attributes.length(options).is_none() {
            graph.reading.warn("no-lengths", "no edge has a weight, so every length is 1");
        }
        if let Some((_, line)) =
            reader.changing.iter().find(|(at, _)| reader.attributes.is_length(**at))
        {
            let message =
                format!("took the last of a length that changes over time, first on line {line}");
            graph.reading.warn("changing-lengths", message);
        }
    }
    reader.roster.apply(graph)
}

impl Reader {
    fn visit(
        &mut self,
        element: &Element,
        around: &[Element],
        graph: &mut Draft,
        options: &ReadOptions,
    ) -> Result<()> {
        let (line, outer) = (element.line, |depth: usize| around.iter().rev().nth(depth));
        match &*element.name {
            "default" => self.default = Some(element.text.clone()),
            "attribute" => {
                let default = self.default.take();
                if outer(0).is_some_and(|list| list.get("class") == Some("edge")) {
                    let id = element.required("id")?;
                    let at = self.attribute(line, element.get("title").unwrap_or(id))?;
                    self.numbers.insert(id.to_owned(), at);
                    self.defaults.extend(default.map(|default| (at, default)));
                }
            }
            "attvalue" if outer(1).is_some_and(|owner| owner.name == "edge") => {
                let id = element.get("for").or(element.get("id")).unwrap_or_default();
                let at =
                    self.numbers.get(id).copied().map_or_else(|| self.attribute(line, id), Ok)?;
                let value = element.get("value").unwrap_or_default();
                if self.values.insert(at, value.to_owned()).is_some_and(|before| before != value) {
                    self.changing.entry(at).or_insert(line);
                }
            }
            "node" => {
                let (id, label) = (element.required("id")?, element.get("label"));
                self.roster.declare(&mut graph.edges, line, id, label.map(str::to_owned))?;
            }
            "edge" => {
                let ends = [element.required("source")?, element.required("target")?]
                    .map(|key| self.roster.refer(&mut graph.edges, line, key));
                let mut values = std::mem::take(&mut self.values);
                if let Some(weight) = element.get(WEIGHT) {
                    values.insert(self.attribute(line, WEIGHT)?, weight.to_owned());
                }
                let default = around.iter().find_map(|outer| outer.get("defaultedgetype"));
                let is_arc = element.get("type").or(default) == Some("directed");
                self.waiting.push(Edge { line, ends, is_arc, values });
                if self.attributes.built_in.is_some() {
                    self.add_waiting(graph, options)?;
                }
                graph.reading.directed |= element.get("type") == Some("directed");
            }
            "edges" if element.get("count").is_some() => {
                let found = (graph.edges.ends.len() + self.waiting.len()) as u64;
                let declared = edge_count(line, element.get("count"))?;
                check_count(line, found.min(declared), declared, "edges")?;
            }
            "graph" => graph.reading.directed |= element.get("defaultedgetype") == Some("directed"),
            _ => {}
        }
        Ok(())
    }

    /// The number of the attribute `title`. A declared weight is the same as the built-in one.
    fn attribute(&mut self, line: u64, title: &str) -> Result<usize> {
        if !title.eq_ignore_ascii_case(WEIGHT) {
            return self.attributes.add(line, title);
        }
        let at = self.attributes.add(line, WEIGHT)?;
        self.attributes.built_in = Some(at);
        Ok(at)
    }

    fn add_waiting(&mut self, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
        let chosen = self.attributes.length(options);
        let is_weight = chosen == self.attributes.built_in
            && (chosen.is_some() || options.length_name().is_none());
        for Edge { line, ends, is_arc, values } in self.waiting.drain(..) {
            let length = chosen.and_then(|at| values.get(&at).or(self.defaults.get(&at)));
            graph.add(line, ends, length.map(String::as_str).or(is_weight.then_some("1")))?;
            if !is_arc {
                graph.edges.run_last_back();
            }
        }
        Ok(())
    }
}
