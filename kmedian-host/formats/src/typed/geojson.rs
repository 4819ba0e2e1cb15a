//! GeoJSON (RFC 7946): collections, or features one after another. The properties are the columns.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde::de::{Error as _, IgnoredAny, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::layer::{Facts, Feature, Holds, Layer, Take};
use crate::draft::geometry::Geometry;
use crate::draft::shape::{Course, Ring, Shape};
use crate::draft::system::System;
use crate::message::error::quoted;
use crate::text::columns::{self, MAX_COLUMNS};
use crate::text::json::{self, Json};
use crate::text::lines::{Head, MAX_LINE, Text};
use crate::text::rows::Row;
use crate::{Error, Result};

/// What the text that starts with `head` holds, if it is GeoJSON.
pub(crate) fn holds(head: &Head) -> Option<Holds> {
    let has = |text: &str| head.text.contains(text);
    let is_geojson = head.is_json() && (has("\"FeatureCollection\"") || has("\"Feature\""));
    is_geojson.then_some(if has("LineString\"") { Holds::Lines } else { Holds::Places })
}

pub(crate) struct GeoJson<'a> {
    text: &'a mut Text,
    facts: Facts,
}

impl<'a> GeoJson<'a> {
    pub fn new(text: &'a mut Text, holds: Holds) -> Self {
        Self {
            text,
            facts: Facts { geometry: Geometry::Degrees, ..Facts::new("geojson", holds, None) },
        }
    }
}

impl Layer for GeoJson<'_> {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn each(&mut self, take: Take) -> Result<()> {
        let (mut titles, mut columns, mut number) = (Vec::new(), HashMap::new(), 0);
        let mut add = |parsed: Parsed| {
            number += 1;
            let add = |(pairs, shape): (Row, Shape)| {
                let mut cells = Vec::new();
                for at in (0..pairs.len()).step_by(2) {
                    let name = pairs.get(at);
                    if !columns.contains_key(name) {
                        columns.insert(name.to_owned(), titles.len());
                        titles.push(name.to_owned());
                    }
                    cells.push((columns[name], pairs.get(at + 1).trim()));
                }
                if titles.len() > MAX_COLUMNS {
                    return Err(format!("there are more than {MAX_COLUMNS} properties"));
                }
                take(Feature { titles: &titles, row: Row::of_some(number, cells), shape })
            };
            parsed.and_then(add).map_err(|cause| Error::input(format!("feature {number}: {cause}")))
        };
        let mut json = Json::new(self.text, "GeoJSON");
        while json.open_object()? {
            // The members that make it a feature, if it turns out to be no collection.
            let (mut own, mut is_collection, mut is_first) = (Vec::new(), false, true);
            while let Some(key) = json.key(std::mem::take(&mut is_first))? {
                match &*key {
                    "features" => {
                        is_collection = true;
                        json.items(feature, &mut add)?;
                    }
                    "crs" if self.facts.system.is_none() => {
                        self.facts.system = system(json.value()?)
                    }
                    "id" | "properties" | "geometry" if own.len() < 3 => {
                        own.push(format!("\"{key}\":{}", json.value()?))
                    }
                    _ => _ = json.value()?,
                }
            }
            if !is_collection {
                add(feature(&format!("{{{}}}", own.join(","))))?;
            }
        }
        Ok(())
    }
}

/// The system of a member `crs`, as the format had it before RFC 7946.
fn system(text: &str) -> Option<System> {
    let crs: Value =
        serde_json::from_str(Some(text).filter(|text| text.len() < MAX_LINE >> 10)?).ok()?;
    let code = || Some(format!("EPSG:{}", crs.pointer("/properties/code")?.as_u64()?));
    let name = crs.pointer("/properties/name").and_then(Value::as_str).map(str::to_owned);
    name.or_else(code).map(|name| System::parse(&name))
}

/// A feature's names and values in turn, and its shape.
type Parsed = std::result::Result<(Row, Shape), String>;

#[derive(Deserialize)]
struct Object<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    properties: Option<&'a RawValue>,
    #[serde(borrow)]
    geometry: Option<Part<'a>>,
}

/// A geometry, or one in a collection of them.
#[derive(Deserialize)]
struct Part<'a> {
    #[serde(borrow, rename = "type")]
    kind: Cow<'a, str>,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
    #[serde(borrow, default)]
    geometries: Vec<Part<'a>>,
}

/// A text that is copied only if it has escapes.
#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

fn feature(text: &str) -> Parsed {
    let object: Object = serde_json::from_str(text)
        .map_err(|error| format!("this is not GeoJSON: {}", json::cause(&error)))?;
    let properties: BTreeMap<Name, &RawValue> =
        serde_json::from_str(object.properties.map_or("{}", RawValue::get))
            .map_err(|_| "its properties are not an object")?;
    // GeoPandas numbers the features, whatever else names them.
    let own_id =
        object.id.filter(|_| !properties.keys().any(|name| columns::same_name(&name.0, "id")));
    let own_id = own_id.map(|id| (if cell(id).parse::<u32>().is_ok() { "fid" } else { "id" }, id));
    let pairs =
        own_id.filter(|(name, _)| !properties.contains_key(&Name((*name).into()))).into_iter();
    let pairs = pairs.chain(properties.iter().map(|(name, &value)| (&*name.0, value)));
    let mut shape = Shape::default();
    object.geometry.iter().try_for_each(|part| add(&mut shape, part))?;
    Ok((Row::of_all(0, pairs.flat_map(|(name, value)| [name.into(), cell(value)])), shape))
}

/// `value` as a table would have it. A number stays as it is typed.
fn cell(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        "null" => "".into(),
        text if text.starts_with('"') => {
            serde_json::from_str(text).map_or(text.into(), |Name(text)| text)
        }
        text => text.into(),
    }
}

fn add(shape: &mut Shape, part: &Part) -> std::result::Result<(), String> {
    fn parsed<'a, T: Deserialize<'a>>(text: &'a str) -> std::result::Result<T, &'static str> {
        serde_json::from_str(text)
            .map_err(|_| "its coordinates are not numbers in the order that its type needs")
    }
    let course =
        |all: Vec<Position>| all.into_iter().map(|position| position.0).collect::<Course>();
    let rings = |all: Vec<Vec<Position>>| {
        all.into_iter()
            .enumerate()
            .map(move |(at, ring)| Ring { corners: course(ring), is_hole: at > 0 })
    };
    let text = part.coordinates.map_or("[]", RawValue::get);
    match &*part.kind {
        "Point" if text == "[]" => {}
        "Point" => shape.points.push(parsed::<Position>(text)?.0),
        "MultiPoint" => shape.points.extend(course(parsed(text)?)),
        "LineString" => shape.lines.push(course(parsed(text)?)),
        "MultiLineString" => shape.lines.extend(parsed::<Vec<_>>(text)?.into_iter().map(course)),
        "Polygon" => shape.rings.extend(rings(parsed(text)?)),
        "MultiPolygon" => shape.rings.extend(parsed::<Vec<_>>(text)?.into_iter().flat_map(rings)),
        "GeometryCollection" => part.geometries.iter().try_for_each(|part| add(shape, part))?,
        other => return Err(format!("its geometry is of the unknown type {}", quoted(other))),
    }
    Ok(())
}

/// The first two numbers of a position. A height may follow them.
struct Position([f64; 2]);

impl<'a> Deserialize<'a> for Position {
    fn deserialize<D: serde::Deserializer<'a>>(from: D) -> std::result::Result<Self, D::Error> {
        from.deserialize_seq(Self([0.0; 2]))
    }
}

impl<'a> Visitor<'a> for Position {
    type Value = Self;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a position")
    }

    fn visit_seq<A: SeqAccess<'a>>(
        mut self,
        mut numbers: A,
    ) -> std::result::Result<Self, A::Error> {
        for value in &mut self.0 {
            *value =
                numbers.next_element()?.ok_or_else(|| A::Error::custom("too few coordinates"))?;
        }
        while numbers.next_element::<IgnoredAny>()?.is_some() {}
        Ok(self)
    }
}
