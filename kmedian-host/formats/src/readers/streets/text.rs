//! OpenStreetMap's XML, as the website, Overpass and JOSM write it.

use super::map::Map;
use super::rules::Tags;
use crate::draft::input::Input;
use crate::message::error::quoted;
use crate::readers::xml::{self, Element};
use crate::{Error, Result};

/// The most nodes and tags of one way. OpenStreetMap itself allows 2,000 nodes.
const MAX_PARTS: usize = 1_000_000;

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (mut map, travel) = (Map::default(), input.options.travel.unwrap_or_default());
    let (mut nodes, mut tags) = (Vec::new(), Vec::<[String; 2]>::new());
    xml::walk(&mut input.text, |element, around| {
        let is_gone =
            || element.get("action") == Some("delete") || element.get("visible") == Some("false");
        let mut place = |id: i64| {
            let place = [number(element, "lon")?, number(element, "lat")?];
            map.add_node(id, place).map_err(|cause| Error::at_line(element.line, cause))
        };
        match (&*element.name, around.last().map_or("", |parent| &parent.name)) {
            ("node", parent) => {
                if parent == "osm" && !is_gone() {
                    let id = number(element, "id")?;
                    place(id)?;
                    map.tag_node(id, Tags(&pairs(&tags)), travel);
                }
                tags.clear();
            }
            ("nd", "way") => {
                let id = number(element, "ref")?;
                nodes.push(id);
                // Overpass can write a node's place here.
                element.get("lat").map(|_| place(id)).transpose()?;
            }
            ("tag", "way" | "node") => {
                tags.push([element.required("k")?.to_owned(), element.required("v")?.to_owned()])
            }
            ("way", parent) => {
                if let Some(passage) =
                    Tags(&pairs(&tags)).passage(travel).filter(|_| parent == "osm" && !is_gone())
                {
                    map.add_way(nodes.iter().copied(), passage);
                }
                nodes.clear();
                tags.clear();
            }
            ("remark", "osm") if element.text.contains("error") => {
                let cause = format!("the download is incomplete: {}", quoted(element.text.trim()));
                return Err(Error::at_line(element.line, cause));
            }
            _ => {}
        }
        match nodes.len() + tags.len() > MAX_PARTS {
            true => Err(Error::at_line(
                element.line,
                format!("a way has more than {MAX_PARTS} nodes and tags"),
            )),
            false => Ok(()),
        }
    })?;
    map.finish_osm(&mut input.graph, input.options)
}

fn pairs(tags: &[[String; 2]]) -> Vec<(&str, &str)> {
    tags.iter().map(|[key, value]| (&**key, &**value)).collect()
}

fn number<T: std::str::FromStr>(element: &Element, key: &str) -> Result<T> {
    let text = element.required(key)?;
    text.parse().map_err(|_| {
        Error::at_line(element.line, format!("the {key} {} is not a number", quoted(text)))
    })
}
