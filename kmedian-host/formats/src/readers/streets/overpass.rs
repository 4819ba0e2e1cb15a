//! OpenStreetMap's JSON, as Overpass and the website write it.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::map::Map;
use super::rules::Tags;
use crate::draft::input::Input;
use crate::message::error::quoted;
use crate::text::json::{self, Json};
use crate::text::lines::Head;
use crate::{Error, Result};

pub(crate) fn recognises(head: &Head) -> bool {
    let has = |text: &str| head.text.contains(text);
    head.is_json()
        && has("\"elements\"")
        && (has("\"osm3s\"") || has("\"lat\""))
        && !has("\"Feature")
}

#[derive(Deserialize)]
struct Element {
    #[serde(rename = "type")]
    kind: String,
    id: i64,
    lat: Option<f64>,
    lon: Option<f64>,
    #[serde(default)]
    nodes: Vec<i64>,
    /// After `out geom`, the place of each of a way's nodes that is within the bounds.
    #[serde(default)]
    geometry: Vec<Option<Place>>,
    #[serde(default)]
    tags: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Place {
    lat: f64,
    lon: f64,
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (mut map, travel, mut number) =
        (Map::default(), input.options.travel.unwrap_or_default(), 0);
    let mut add = |Element { kind, id, lat, lon, nodes, geometry, tags }| {
        let pairs: Vec<(&str, &str)> = tags.iter().map(|(key, value)| (&**key, &**value)).collect();
        if let ("node", Some(lon), Some(lat)) = (&*kind, lon, lat) {
            map.add_node(id, [lon, lat])?;
            map.tag_node(id, Tags(&pairs), travel);
        } else if let Some(passage) = Tags(&pairs).passage(travel).filter(|_| kind == "way") {
            for (&id, place) in nodes.iter().zip(geometry) {
                place.map_or(Ok(()), |Place { lat, lon }| map.add_node(id, [lon, lat]))?;
            }
            map.add_way(nodes, passage);
        }
        Ok(())
    };
    let parse =
        |text: &str| serde_json::from_str::<Element>(text).map_err(|error| json::cause(&error));
    let mut json = Json::new(&mut input.text, "OpenStreetMap's JSON");
    while json.open_object()? {
        let mut is_first = true;
        while let Some(key) = json.key(std::mem::take(&mut is_first))? {
            if key == "elements" {
                json.items(parse, |element| {
                    number += 1;
                    element
                        .and_then(&mut add)
                        .map_err(|cause| Error::input(format!("element {number}: {cause}")))
                })?;
            } else if let Some(remark) =
                Some(json.value()?).filter(|value| key == "remark" && value.contains("error"))
            {
                return Err(Error::input(format!(
                    "the download is incomplete: {}",
                    quoted(remark.trim_matches('"'))
                )));
            }
        }
    }
    map.finish_osm(&mut input.graph, input.options)
}
