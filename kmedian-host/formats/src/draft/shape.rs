//! The geometry of one feature, from any format, and the point that stands for it.

use geo_traits::{
    CoordTrait, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait,
    MultiLineStringTrait, MultiPointTrait, MultiPolygonTrait, PointTrait, PolygonTrait,
};

use super::geometry::is_degrees;

pub(crate) type Course = Vec<[f64; 2]>;

pub(crate) struct Ring {
    pub corners: Course,
    pub is_hole: bool,
}

/// Only a collection has parts of several kinds, and a feature without a geometry has none.
#[derive(Default)]
pub(crate) struct Shape {
    pub points: Course,
    pub lines: Vec<Course>,
    pub rings: Vec<Ring>,
}

impl Shape {
    /// From well-known binary.
    pub fn of_binary(bytes: &[u8]) -> Result<Self, String> {
        let geometry = wkb::reader::read_wkb(bytes)
            .map_err(|error| format!("its geometry is damaged or curved ({error})"))?;
        Ok(Self::default().with(&geometry))
    }

    /// From well-known text, unless that is a collection, which could be nested without end.
    pub fn of_text(text: &str) -> Option<Self> {
        let kind = text.split_once('(')?.0.trim().to_uppercase();
        let is_simple = ["POINT", "LINESTRING", "POLYGON"]
            .iter()
            .any(|known| kind.trim_start_matches("MULTI").starts_with(known));
        // PostGIS writes a height without the Z that announces it.
        let with_height = || format!("{kind} Z {}", &text[text.find('(')?..]).parse().ok();
        let geometry: wkt::Wkt<f64> =
            is_simple.then(|| text.parse().ok().or_else(with_height))??;
        Some(Self::default().with(&geometry))
    }

    fn with(mut self, geometry: &impl GeometryTrait<T = f64>) -> Self {
        self.add(geometry);
        self
    }

    fn add(&mut self, geometry: &impl GeometryTrait<T = f64>) {
        match geometry.as_type() {
            GeometryType::Point(point) => self.add_point(point),
            GeometryType::MultiPoint(all) => all.points().for_each(|point| self.add_point(&point)),
            GeometryType::LineString(line) => self.lines.push(course(line)),
            GeometryType::MultiLineString(all) => {
                self.lines.extend(all.line_strings().map(|line| course(&line)))
            }
            GeometryType::Polygon(polygon) => self.add_polygon(polygon),
            GeometryType::MultiPolygon(all) => {
                all.polygons().for_each(|polygon| self.add_polygon(&polygon))
            }
            GeometryType::GeometryCollection(all) => {
                all.geometries().for_each(|part| self.add(&part))
            }
            // Neither well-known form has these.
            GeometryType::Rect(_) | GeometryType::Triangle(_) | GeometryType::Line(_) => {}
        }
    }

    fn add_point(&mut self, point: &impl PointTrait<T = f64>) {
        // An empty point may be stored as one of NaN.
        self.points.extend(
            point.coord().map(|place| [place.x(), place.y()]).filter(|place| !place[0].is_nan()),
        );
    }

    fn add_polygon(&mut self, polygon: &impl PolygonTrait<T = f64>) {
        self.rings
            .extend(polygon.exterior().map(|ring| Ring { corners: course(&ring), is_hole: false }));
        self.rings
            .extend(polygon.interiors().map(|ring| Ring { corners: course(&ring), is_hole: true }));
    }

    /// Its one point, or the centroid of its polygons. Those in degrees may cross the date line.
    pub fn place(&self, may_be_degrees: bool) -> Result<[f64; 2], String> {
        let corners = || self.rings.iter().flat_map(|ring| &ring.corners).copied();
        match (&self.points[..], corners().next()) {
            (_, Some(_)) if may_be_degrees && crosses_date_line(corners()) => {
                let [x, y] = centroid(&self.rings, |[x, y]| [x.rem_euclid(360.0), y]);
                Ok([if x > 180.0 { x - 360.0 } else { x }, y])
            }
            (_, Some(_)) => Ok(centroid(&self.rings, |corner| corner)),
            _ if !self.lines.is_empty() => {
                Err("it is a \"LineString\", and only points and polygons are read".to_owned())
            }
            (&[only], _) => Ok(only),
            ([], _) => Err("it has no geometry".to_owned()),
            (all, _) => Err(format!("it has {} points; give each a feature of its own", all.len())),
        }
    }
}

fn course(line: &impl LineStringTrait<T = f64>) -> Course {
    line.coords().map(|place| [place.x(), place.y()]).collect()
}

/// Whether a shape is cut at the date line, as GeoJSON asks, or has corners only beside it.
fn crosses_date_line(corners: impl Iterator<Item = [f64; 2]> + Clone) -> bool {
    let reaches =
        |east: f64| [1.0, -1.0].iter().all(|side| corners.clone().any(|[x, _]| side * x >= east));
    let keeps_away =
        |from: f64| corners.clone().all(|corner| is_degrees(corner) && corner[0].abs() >= from);
    reaches(150.0) && (keeps_away(150.0) || reaches(179.99) && keeps_away(0.0))
}

/// The center of mass of `rings` after their corners have `moved`, by the shoelace formula.
fn centroid(rings: &[Ring], moved: impl Fn([f64; 2]) -> [f64; 2]) -> [f64; 2] {
    let origin =
        rings.iter().find_map(|ring| ring.corners.first()).map_or([0.0; 2], |&first| moved(first));
    let near = |&corner: &[f64; 2]| [0, 1].map(|axis| moved(corner)[axis] - origin[axis]);
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    for Ring { corners, is_hole } in rings {
        let (mut own_area, mut own_moment) = (0.0, [0.0; 2]);
        for (a, b) in corners.iter().map(near).zip(corners.iter().cycle().skip(1).map(near)) {
            let cross = a[0] * b[1] - b[0] * a[1];
            own_area += cross;
            own_moment = [0, 1].map(|axis| own_moment[axis] + cross * (a[axis] + b[axis]));
        }
        // A ring may run either way round.
        let sign = if *is_hole { -own_area.signum() } else { own_area.signum() };
        area += sign * own_area;
        moment = [0, 1].map(|axis| moment[axis] + sign * own_moment[axis]);
    }
    [0, 1].map(|axis| origin[axis] + if area > 0.0 { moment[axis] / (3.0 * area) } else { 0.0 })
}
