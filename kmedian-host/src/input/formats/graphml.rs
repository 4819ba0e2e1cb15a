//! GraphML. Names come from the key `name` or `label`, or from yEd's node labels.

use super::length_attribute;
use super::xml::{self, Element};
use crate::input::Input;
use crate::input::roster::Roster;
use crate::{Error, Result};

/// A declared attribute.
struct Key {
    id: String,
    name: String,
    default: Option<String>,
}

pub(super) fn read(input: &mut Input) -> Result<()> {
    let (graph, options, mut roster) = (&mut input.graph, input.options, Roster::default());
    let (mut edge_keys, mut name_keys, mut length_key): (Vec<Key>, Vec<Key>, Option<usize>) =
        Default::default();
    // What the children of the current key or edge have said.
    let (mut default, mut length, mut graphs) = (None, None, 0);
    let visit = |element: &Element, around: &[Element]| {
        let (line, parent) = (element.line, around.last());
        let mut name_node = |node: &Element| {
            let id = graph.edges.id(node.required("id")?);
            roster.suggest(id, element.text.trim_end());
            Ok::<_, Error>(())
        };
        match (&*element.name, parent.map_or("", |parent| &parent.name)) {
            ("default", "key") => default = Some(element.text.clone()),
            ("key", _) => {
                let (id, domain) = (element.required("id")?, element.get("for").unwrap_or("all"));
                let key = |default| Key {
                    id: id.to_owned(),
                    name: element.get("attr.name").unwrap_or(id).to_lowercase(),
                    default,
                };
                if domain != "edge" && ["name", "label"].contains(&&*key(None).name) {
                    name_keys.push(key(None));
                } else if ["edge", "all"].contains(&domain) {
                    edge_keys.push(key(default.clone()));
                    length_key = length_attribute(
                        &edge_keys.iter().map(|key| &*key.name).collect::<Vec<_>>(),
                        options,
                    );
                }
                default = None;
            }
            ("data", "node") if name_keys.iter().any(|key| element.get("key") == Some(&key.id)) => {
                name_node(&around[around.len() - 1])?
            }
            ("NodeLabel", _) => {
                around.iter().rfind(|outer| outer.name == "node").map_or(Ok(()), name_node)?
            }
            ("data", "edge")
                if length_key.is_some_and(|at| is_namesake(&edge_keys, at, element.get("key"))) =>
            {
                length = Some(element.text.clone())
            }
            ("node", "graph") => {
                _ = roster.declare(&mut graph.edges, line, element.required("id")?, None)?
            }
            ("edge", "graph") => {
                let ends = [element.required("source")?, element.required("target")?]
                    .map(|key| roster.refer(&mut graph.edges, line, key));
                let length = length.take().or_else(|| edge_keys[length_key?].default.clone());
                graph.add(line, ends, length.as_deref())?;
                graph.reading.directed |= element.get("directed") == Some("true");
            }
            ("hyperedge", _) => {
                return Err(Error::at_line(line, "a hyperedge cannot be part of a graph"));
            }
            ("graph", "graphml") if graphs > 0 => {
                return Err(Error::at_line(
                    line,
                    "a second graph starts here, and a file may hold only one",
                ));
            }
            ("graph", "graphml") => {
                graphs += 1;
                graph.reading.directed |= element.get("edgedefault") == Some("directed");
            }
            _ => {}
        }
        Ok(())
    };
    xml::walk(&mut input.text, visit)?;
    roster.apply(graph)
}

/// Whether the key `id` is named as key number `at` is. networkx has one key for each type of value.
fn is_namesake(keys: &[Key], at: usize, id: Option<&str>) -> bool {
    keys.iter().any(|key| id == Some(&key.id) && key.name == keys[at].name)
}
