//! GeoJSON (RFC 7946): one collection, or a feature a line. The properties are the columns.

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::records::Records;
use crate::draft::input::Input;
use crate::draft::points::Geometry;
use crate::draft::reading::Reading;
use crate::message::error::quoted;
use crate::message::words::count;
use crate::text::columns::{self, MAX_COLUMNS};
use crate::text::lines::Head;
use crate::text::rows::Row;
use crate::{Error, Result};

/// EPSG gives these numbers to systems of longitude and latitude, such as WGS 84 and NAD83.
const GEOGRAPHIC_CODES: std::ops::RangeInclusive<u32> = 4000..=4999;

pub(crate) fn recognises(head: &Head) -> bool {
    head.is_json()
        && ["\"FeatureCollection\"", "\"Feature\""].iter().any(|kind| head.text.contains(kind))
}

/// A feature, or a collection of them.
#[derive(Deserialize)]
pub(crate) struct Object<'a> {
    #[serde(borrow)]
    features: Option<Vec<Object<'a>>>,
    crs: Option<Box<Value>>,
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    properties: Option<&'a RawValue>,
    #[serde(borrow)]
    pub geometry: Option<&'a RawValue>,
}

pub(crate) type Ring = Vec<Vec<f64>>;

#[derive(Deserialize)]
#[serde(tag = "type", content = "coordinates")]
enum Shape {
    Point(Vec<f64>),
    MultiPoint(Ring),
    Polygon(Vec<Ring>),
    MultiPolygon(Vec<Vec<Ring>>),
}

/// The features of a file, and what their coordinates mean.
pub(crate) struct Collection<'a> {
    pub features: Vec<Object<'a>>,
    pub geometry: Geometry,
}

impl<'a> Collection<'a> {
    pub fn parse(text: &'a str, reading: &mut Reading) -> Result<Self> {
        let (mut features, mut system) = (Vec::new(), None);
        for object in serde_json::Deserializer::from_str(text).into_iter::<Object>() {
            let mut object =
                object.map_err(|error| Error::input(format!("this is not GeoJSON: {error}")))?;
            system = system.or(object.crs.take());
            match object.features.take() {
                Some(all) => features.extend(all),
                None => features.push(object),
            }
        }
        let name = system.as_ref().and_then(|system| system.pointer("/properties/name")?.as_str());
        let projection = name.filter(|name| is_projected(name));
        if let Some(name) = projection {
            let message = format!(
                "took the coordinates for x and y in a plane, in the units of {}",
                quoted(name)
            );
            reading.warn("projected-coordinates", message);
        }
        reading.format = "geojson".to_owned();
        let geometry = if projection.is_some() { Geometry::Plane } else { Geometry::Degrees };
        Ok(Self { features, geometry })
    }
}

/// Whether the coordinate system `name` has x and y in a plane.
pub(crate) fn is_projected(name: &str) -> bool {
    let code = name.rsplit(':').next().and_then(|code| code.trim().parse().ok());
    code.is_some_and(|code| !GEOGRAPHIC_CODES.contains(&code)) || name.contains("proj=utm")
}

pub(super) fn read(input: &mut Input) -> Result<Records> {
    if !input.options.columns.is_empty() {
        return Err(Error::input(
            "--columns does not apply to GeoJSON; name the labels with --label-column",
        ));
    }
    let (text, reading) = (input.text.rest()?, &mut input.graph.reading);
    let Collection { features, geometry } = Collection::parse(&text, reading)?;
    let (mut titles, mut rows, mut places, mut areas) =
        (IndexSet::new(), Vec::new(), Vec::new(), 0);
    for (feature, number) in features.iter().zip(1..) {
        let within = |cause: String| Error::input(format!("feature {number}: {cause}"));
        let (place, is_area) = place(feature.geometry).map_err(within)?;
        let mut cells = Vec::new();
        for (name, value) in properties(feature).map_err(within)? {
            cells.push((titles.insert_full(name).0, cell(value)));
        }
        if titles.len() > MAX_COLUMNS {
            return Err(within(format!("there are more than {MAX_COLUMNS} properties")));
        }
        rows.push(Row::of_cells(number, cells));
        places.push(place);
        areas += usize::from(is_area);
    }
    if areas > 0 {
        reading.warn("centroids", format!("took the centroid of {}", count(areas, "polygon")));
    }
    Ok(Records {
        titles: titles.into_iter().collect(),
        rows,
        places,
        geometry,
        coordinates: Vec::new(),
        label: None,
        unit: "feature",
        has_semicolons: false,
    })
}

/// The properties of `feature`, and its own id unless one of them has that name.
pub(crate) fn properties<'a>(
    feature: &Object<'a>,
) -> std::result::Result<IndexMap<String, &'a RawValue>, String> {
    let text = feature.properties.map_or("{}", RawValue::get);
    let found: std::collections::BTreeMap<String, &RawValue> =
        serde_json::from_str(text).map_err(|_| "its properties are not an object")?;
    let has_id = found.keys().any(|name| columns::same_name(name, "id"));
    // GeoPandas numbers the features, whatever else names them.
    let own = feature.id.filter(|_| !has_id).map(|id| {
        let is_count = cell(id).parse::<u32>().is_ok();
        (if is_count { "fid" } else { "id" }.to_owned(), id)
    });
    Ok(own.into_iter().chain(found).collect())
}

/// `value` as a table would have it. A number stays as it is typed.
pub(crate) fn cell(value: &RawValue) -> String {
    match value.get() {
        "null" => String::new(),
        text => serde_json::from_str(text).unwrap_or_else(|_| text.to_owned()),
    }
}

/// The point of `geometry`, and whether it stands for an area.
fn place(geometry: Option<&RawValue>) -> std::result::Result<([f64; 2], bool), String> {
    let text = geometry.ok_or("it has no geometry")?.get();
    let shape = serde_json::from_str(text).map_err(|_| {
        let all: Value = serde_json::from_str(text).unwrap_or_default();
        match all["type"].as_str() {
            Some(kind) if !kind.contains("Point") && !kind.contains("Polygon") => {
                format!("it is a {}, and only points and polygons are read", quoted(kind))
            }
            _ => "its coordinates are not numbers in the order that its type needs".to_owned(),
        }
    })?;
    let (found, is_area) = match shape {
        Shape::Point(position) => (position.first_chunk().copied(), false),
        Shape::MultiPoint(all) if all.len() > 1 => {
            return Err(format!("it has {} points; give each a feature of its own", all.len()));
        }
        Shape::MultiPoint(all) => (all.first().and_then(|only| only.first_chunk().copied()), false),
        Shape::Polygon(rings) => (centroid(&[rings]), true),
        Shape::MultiPolygon(polygons) => (centroid(&polygons), true),
    };
    Ok((found.ok_or("its geometry is empty")?, is_area))
}

/// The center of mass of `polygons`, whose later rings are holes, by the shoelace formula.
fn centroid(polygons: &[Vec<Ring>]) -> Option<[f64; 2]> {
    let origin: [f64; 2] = *polygons.first()?.first()?.first()?.first_chunk()?;
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    for (at, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
        let shifted = |position: &Vec<f64>| {
            position.first_chunk().map(|&[x, y]| [x - origin[0], y - origin[1]])
        };
        let corners: Vec<[f64; 2]> =
            ring.iter().chain(ring.first()).map(shifted).collect::<Option<_>>()?;
        let cross = |[a, b]: &[[f64; 2]; 2]| a[0] * b[1] - b[0] * a[1];
        let turn = corners.array_windows().map(cross).sum::<f64>().signum();
        let sign = if at == 0 { turn } else { -turn };
        for side in corners.array_windows() {
            area += sign * cross(side);
            (0..2).for_each(|axis| {
                moment[axis] += sign * cross(side) * (side[0][axis] + side[1][axis])
            });
        }
    }
    Some(
        [0, 1]
            .map(|axis| origin[axis] + if area > 0.0 { moment[axis] / (3.0 * area) } else { 0.0 }),
    )
}
