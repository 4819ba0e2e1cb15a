//! GraphML. Names come from the key `name` or `label`, or from yEd's node labels.

use std::collections::{HashMap, HashSet};

use super::attributes::Attributes;
use super::courses::{self, Courses};
use super::xml::{self, Element};
use crate::draft::input::{Draft, Input};
use crate::draft::roster::Roster;
use crate::{Error, ReadOptions, Result};

#[derive(Default)]
struct Reader {
    roster: Roster,
    /// The name of each key. networkx has one key for each type of an attribute's values.
    keys: HashMap<String, String>,
    /// The keys that name a vertex.
    name_keys: HashSet<String>,
    attributes: Attributes,
    /// The attributes' defaults, and their values on the current edge.
    defaults: Vec<(usize, String)>,
    values: indexmap::IndexMap<usize, String>,
    /// The default of the current key.
    default: Option<String>,
    has_graph: bool,
    /// The first line that points to another file.
    locator: Option<u64>,
    courses: Courses,
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let options = &courses::with_measure(input.options)?;
    let (graph, mut reader) = (&mut input.graph, Reader::default());
    xml::walk(&mut input.text, |element, around| reader.visit(element, around, graph, options))?;
    reader.attributes.report(graph, options);
    if let Some(line) = reader.locator {
        let message =
            format!("left out a part of the graph that is in another file, first on line {line}");
        graph.reading.warn("external-part", message);
    }
    courses::to_minutes(graph, options);
    reader.courses.finish(graph, options)?;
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
        let (line, key) = (element.line, element.get("key").unwrap_or_default());
        let name = self.keys.get(key).map_or(key, String::as_str);
        match (&*element.name, around.last().map_or("", |parent| &parent.name)) {
            ("default", "key") => self.default = Some(element.text.clone()),
            ("key", _) => self.declare_key(element)?,
            ("data", "node") if self.name_keys.contains(key) => {
                self.name(element, around, graph)?
            }
            ("data", "node") => {
                let id = || Ok(graph.edges.id(around[around.len() - 1].required("id")?));
                self.courses.note_vertex(id, name, &element.text)?;
            }
            ("data", "graph") => self.courses.note_graph(name, &element.text),
            ("NodeLabel", _) => self.name(element, around, graph)?,
            // Cytoscape uses keys on edges that it declares only for nodes.
            ("data", "edge") => {
                let at = self.attributes.add(line, name)?;
                self.courses.note_edge(name, &element.text);
                self.values.insert(at, element.text.clone());
            }
            ("node", "graph") => {
                self.roster.declare(&mut graph.edges, line, element.required("id")?, None)?;
            }
            ("edge", "graph") => {
                self.add_edge(element, graph, options)?;
                let default = around.last().and_then(|graph| graph.get("edgedefault"));
                let is_false = |own: &str| ["false", "0"].contains(&own);
                if element.get("directed").map_or(default == Some("undirected"), is_false) {
                    graph.edges.run_last_back();
                }
            }
            ("hyperedge", _) => {
                return Err(Error::at_line(line, "a hyperedge cannot be part of a graph"));
            }
            ("locator", _) => {
                self.locator.get_or_insert(line);
            }
            ("graph", "graphml") if self.has_graph => {
                return Err(Error::at_line(
                    line,
                    "a second graph starts here, and a file may hold only one",
                ));
            }
            ("graph", parent) => {
                self.has_graph |= parent == "graphml";
                graph.reading.directed |= element.get("edgedefault") == Some("directed");
            }
            _ => {}
        }
        Ok(())
    }

    fn declare_key(&mut self, key: &Element) -> Result<()> {
        let (id, domain) = (key.required("id")?, key.get("for").unwrap_or("all"));
        let (name, default) = (key.get("attr.name").unwrap_or(id), self.default.take());
        if domain != "edge" && ["name", "label"].contains(&&*name.to_lowercase()) {
            self.name_keys.insert(id.to_owned());
        } else if ["edge", "all"].contains(&domain) {
            let at = self.attributes.add(key.line, name)?;
            self.defaults.extend(default.map(|default| (at, default)));
        }
        // Some files use one id for a key of nodes and a key of edges.
        if domain == "edge" || !self.keys.contains_key(id) {
            self.keys.insert(id.to_owned(), name.to_owned());
        }
        Ok(())
    }

    /// Takes the text of `element` as the name of the node around it.
    fn name(&mut self, element: &Element, around: &[Element], graph: &mut Draft) -> Result<()> {
        if let Some(node) = around.iter().rfind(|outer| outer.name == "node") {
            self.roster.suggest(graph.edges.id(node.required("id")?), element.text.trim_end());
        }
        Ok(())
    }

    fn add_edge(&mut self, edge: &Element, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
        let ends = [edge.required("source")?, edge.required("target")?]
            .map(|key| self.roster.refer(&mut graph.edges, edge.line, key));
        let (mut length, has_length) = (None, self.attributes.length(options).is_some());
        if let Some(name) = options.measure.and(options.columns.get(2)).filter(|_| !has_length) {
            let cause = format!(
                "--measure needs the edges to have the attribute {name}, as OSMnx can add it"
            );
            return Err(Error::at_line(edge.line, cause));
        }
        // Hops mean nothing on a map.
        let is_map =
            options.measure.is_some() || options.has_places() && options.weighted.is_none();
        if has_length && is_map && graph.edges.ends.is_empty() {
            graph.edges.lengths = Some(Vec::new());
        }
        self.courses.end_edge(graph.edges.ends.len());
        if has_length {
            // Only the length's default is ever needed again.
            self.defaults.retain(|(at, _)| self.attributes.is_length(*at));
            self.defaults.truncate(1);
            let own = self.values.iter().find(|(at, _)| self.attributes.is_length(**at));
            length = own.map(|(_, text)| text).or(self.defaults.first().map(|(_, text)| text));
        }
        graph.add(edge.line, ends, length.map(String::as_str))?;
        graph.reading.directed |= matches!(edge.get("directed"), Some("true" | "1"));
        self.values.clear();
        Ok(())
    }
}
