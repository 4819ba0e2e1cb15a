//! GeoJSON lines. They meet wherever they share a point, and their properties count as tags.

use foldhash::HashMap;
use serde::Deserialize;

use super::Map;
use super::rules::{self, Passage, Tags};
use crate::draft::input::Input;
use crate::draft::layout::Layout;
use crate::draft::options::{Measure, Travel};
use crate::message::error::quoted;
use crate::message::words::count;
use crate::readers::points::geojson::{self, Collection, Ring};
use crate::text::lines::Head;
use crate::{Error, Result};

pub(crate) fn recognises(head: &Head) -> bool {
    geojson::recognises(head) && head.text.contains("LineString\"")
}

#[derive(Deserialize)]
#[serde(tag = "type", content = "coordinates")]
enum Shape {
    LineString(Ring),
    MultiLineString(Vec<Ring>),
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (text, options, graph) = (input.text.rest()?, input.options, &mut input.graph);
    if !options.columns.is_empty() {
        return Err(Error::input(
            "--columns does not apply to lines, which are as long as they are drawn",
        ));
    }
    let Collection { features, geometry } = Collection::parse(&text, &mut graph.reading)?;
    let is_timed = options.measure == Some(Measure::Time);
    let travel = options.travel.or(is_timed.then_some(Travel::Drive));
    let (mut map, mut ids, mut others, mut is_osm) = (Map::default(), HashMap::default(), 0, false);
    let mut unknown = None;
    for (feature, number) in features.iter().zip(1..) {
        let within = |cause: &str| Error::input(format!("feature {number}: {cause}"));
        let shape =
            feature.geometry.map(|shape| shape.get()).filter(|text| text.contains("LineString"));
        let lines = match shape.map(serde_json::from_str) {
            Some(Ok(Shape::LineString(line))) => vec![line],
            Some(Ok(Shape::MultiLineString(lines))) => lines,
            Some(Err(_)) => return Err(within("its coordinates are not those of a line")),
            None => {
                others += 1;
                continue;
            }
        };
        let properties = geojson::properties(feature).map_err(|cause| within(&cause))?;
        let cells: Vec<_> = properties
            .iter()
            .map(|(key, value)| (key.to_lowercase(), geojson::cell(value)))
            .collect();
        let pairs: Vec<_> = cells
            .iter()
            .map(|(key, value)| (&**key, &**value))
            .filter(|tag| !tag.1.is_empty())
            .collect();
        let tags = Tags(&pairs);
        is_osm |= ["highway", "osmid", "osm_id"].iter().any(|key| tags.get(key).is_some());
        if let Some(value) = tags.get("oneway").filter(|value| rules::one_way(value).is_none()) {
            unknown.get_or_insert_with(|| format!("{} in feature {number}", quoted(value)));
        }
        let passage = match travel {
            Some(_) if tags.get("highway").is_none() => {
                return Err(within(
                    "--travel and --measure time need OpenStreetMap's highway among its properties",
                ));
            }
            Some(travel) => tags.passage(travel),
            None => {
                let speeds = tags.ways(Travel::Drive).map(|is_open| is_open.then_some(1.0));
                let rank = rules::rank(tags.get("highway").unwrap_or_default());
                (speeds != [None; 2]).then_some(Passage { speeds, rank })
            }
        };
        for (line, passage) in lines.iter().filter_map(|line| Some((line, passage?))) {
            let mut node = |position: &Vec<f64>| {
                let &place = position
                    .first_chunk()
                    .ok_or_else(|| within("a point has too few coordinates"))?;
                geometry.fault(place).map_or(Ok(()), |fault| Err(within(&fault)))?;
                Ok(*ids.entry(place.map(|value| (value + 0.0).to_bits())).or_insert_with(|| {
                    map.nodes.push((map.nodes.len() as i64, place));
                    map.nodes.len() as i64 - 1
                }))
            };
            let nodes = line.iter().map(&mut node).collect::<Result<Vec<i64>>>()?;
            map.add_way(nodes, passage);
        }
    }
    if others > 0 {
        graph.reading.warn(
            "other-features",
            format!("left out {} without a line", count(others, "feature")),
        );
    }
    if let Some(first) = unknown.filter(|_| options.keeps_direction()) {
        let message = format!("ignored each oneway other than yes, no and -1, first {first}");
        graph.reading.warn("unknown-directions", message);
    }
    let layout = Layout { is_osm, ..Layout::new(geometry) };
    map.finish(graph, layout, options.keeps_direction(), options, |_, [x, y]| format!("{x} {y}"))
}
