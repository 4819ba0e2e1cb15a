//! GEXF, Gephi's format. The length is an attribute that is named as one, or else the weight.

use super::length_attribute;
use super::numbered::{check_count, edge_count};
use super::xml::{self, Element};
use crate::Result;
use crate::input::Input;
use crate::input::roster::Roster;

pub(super) fn read(input: &mut Input) -> Result<()> {
    let (graph, options, mut roster) = (&mut input.graph, input.options, Roster::default());
    // The ids and titles of the edges' attributes. The built-in weight has no id.
    let (mut ids, mut titles) = (vec![None], vec!["weight".to_owned()]);
    let choose = |titles: &[String]| {
        length_attribute(&titles.iter().map(String::as_str).collect::<Vec<_>>(), options)
    };
    let (mut chosen, mut length) = (choose(&titles), None);
    let visit = |element: &Element, around: &[Element]| {
        let line = element.line;
        let is_inside = |depth: usize, test: &dyn Fn(&Element) -> bool| {
            around.iter().rev().nth(depth).is_some_and(test)
        };
        match &*element.name {
            "attribute" if is_inside(0, &|list| list.get("class") == Some("edge")) => {
                ids.push(Some(element.required("id")?.to_owned()));
                titles.push(element.get("title").unwrap_or_default().to_owned());
                chosen = choose(&titles);
            }
            "attvalue"
                if is_inside(1, &|owner| owner.name == "edge")
                    && chosen.is_some_and(|at| {
                        ids[at].as_deref() == element.get("for").or(element.get("id"))
                    }) =>
            {
                length = element.get("value").map(str::to_owned);
            }
            "node" => {
                _ = roster.declare(
                    &mut graph.edges,
                    line,
                    element.required("id")?,
                    element.get("label").map(str::to_owned),
                )?
            }
            "edge" => {
                let ends = [element.required("source")?, element.required("target")?]
                    .map(|key| roster.refer(&mut graph.edges, line, key));
                let length = length.take();
                graph.add(
                    line,
                    ends,
                    if chosen == Some(0) {
                        element.get("weight").or(Some("1"))
                    } else {
                        length.as_deref()
                    },
                )?;
                graph.reading.directed |= element.get("type") == Some("directed");
            }
            "edges" if element.get("count").is_some() => {
                let (found, declared) =
                    (graph.edges.ends.len() as u64, edge_count(line, element.get("count"))?);
                check_count(line, found.min(declared), declared, "edges")?;
            }
            "graph" => graph.reading.directed |= element.get("defaultedgetype") == Some("directed"),
            _ => {}
        }
        Ok(())
    };
    xml::walk(&mut input.text, visit)?;
    roster.apply(graph)
}
