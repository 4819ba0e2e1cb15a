//! The coordinates of a GraphML file, as OSMnx writes them.

use foldhash::{HashMap, HashSet};

use super::attributes::LENGTH;
use super::points::geojson::is_projected;
use super::streets::rules;
use crate::draft::edges::Id;
use crate::draft::input::{Content, Draft};
use crate::draft::layout::Layout;
use crate::draft::options::Measure;
use crate::draft::points::{Geometry, is_degrees};
use crate::message::error::quoted;
use crate::{Error, ReadOptions, Result};

/// OSMnx's attribute for seconds.
const TIME: &str = "travel_time";
const SECONDS_PER_MINUTE: f64 = 60.0;

#[derive(Default)]
pub(super) struct Courses {
    places: HashMap<Id, [Option<f64>; 2]>,
    /// Whether an attribute is called longitude or latitude.
    names_degrees: bool,
    /// The graph's coordinate system.
    system: Option<String>,
    is_osm: bool,
    /// The course and the rank of each edge so far, and of the one that is being read.
    edges: Vec<(Vec<[f64; 2]>, u8)>,
    current: (Vec<[f64; 2]>, u8),
}

/// `options` with the attribute that their `--measure` stands for.
pub(super) fn with_measure(options: &ReadOptions) -> Result<ReadOptions> {
    let mut options = options.clone();
    if let Some(measure) = options.measure {
        if options.columns.len() == 3 || options.weighted == Some(false) {
            return Err(Error::input(
                "--measure picks the lengths, so leave out --columns and --unweighted",
            ));
        }
        let name = if measure == Measure::Time { TIME } else { LENGTH };
        options.columns = ["source", "target", name].map(str::to_owned).into();
    }
    Ok(options)
}

impl Courses {
    pub fn note_graph(&mut self, name: &str, text: &str) {
        match name {
            "crs" => self.system = Some(text.trim().to_owned()),
            "created_with" => self.is_osm |= text.contains("OSMnx"),
            _ => {}
        }
    }

    pub fn note_vertex(
        &mut self,
        id: impl FnOnce() -> Result<Id>,
        name: &str,
        text: &str,
    ) -> Result<()> {
        let (axis, is_degrees) = match &*name.to_lowercase() {
            "x" => (0, false),
            "y" => (1, false),
            "lon" | "lng" | "long" | "longitude" => (0, true),
            "lat" | "latitude" => (1, true),
            _ => return Ok(()),
        };
        // A projected graph has both, and its lines follow x and y.
        let known = &mut self.places.entry(id()?).or_default()[axis];
        if !is_degrees || known.is_none() {
            *known = text.trim().parse().ok();
        }
        self.names_degrees |= is_degrees;
        Ok(())
    }

    pub fn note_edge(&mut self, name: &str, text: &str) {
        match name {
            "geometry" => self.current.0 = line(text).unwrap_or_default(),
            "highway" => self.current.1 = rules::rank(text),
            "osmid" => self.is_osm = true,
            _ => {}
        }
    }

    /// Ends the edge at `position`.
    pub fn end_edge(&mut self, position: usize) {
        if !self.current.0.is_empty() || self.current.1 > 0 {
            self.edges.resize(position, Default::default());
            self.edges.push(std::mem::take(&mut self.current));
        }
    }

    /// Gives `graph` its layout, if the coordinates are those of a map. A drawing has x and y too.
    pub fn finish(self, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
        let is_needed = options.has_places();
        if self.places.is_empty() || !(is_needed || self.names_degrees || self.system.is_some()) {
            return Ok(());
        }
        match self.layout(graph) {
            Ok(mut layout) => {
                if options.all_components {
                    self.place_lone_vertices(graph, &mut layout);
                }
                layout.measure = match graph.reading.columns.get(2).map(String::as_str) {
                    Some(TIME) if options.measure.is_some() => Some(Measure::Time),
                    Some(LENGTH) if self.is_osm || options.measure.is_some() => {
                        Some(Measure::Distance)
                    }
                    _ => None,
                };
                graph.content = Content::Streets(layout);
                Ok(())
            }
            Err(fault) if is_needed => Err(Error::input(fault)),
            Err(_) => Ok(()),
        }
    }

    /// Gives each vertex without edges a loop, as only edges have places.
    fn place_lone_vertices(&self, graph: &mut Draft, layout: &mut Layout) {
        let ends: HashSet<Id> = graph.edges.ends.as_flattened().iter().copied().collect();
        let mut lone: Vec<_> = self.places.iter().filter(|(id, _)| !ends.contains(id)).collect();
        lone.sort_by_key(|&(&id, _)| id);
        for (&id, &place) in lone {
            if let [Some(x), Some(y)] = place
                && layout.geometry.fault([x, y]).is_none()
            {
                graph.edges.push([id, id], 0.0);
                graph.edges.run_last_back();
                layout.push([[x, y]; 2], 0);
                layout.lone_vertices += 1;
            }
        }
    }

    fn layout(&self, graph: &Draft) -> std::result::Result<Layout, String> {
        let whole = |&[x, y]: &[Option<f64>; 2]| Some([x?, y?]);
        let are_degrees = self.places.values().filter_map(whole).all(is_degrees)
            && self.system.as_deref().map_or(self.names_degrees, |name| !is_projected(name));
        let geometry = if are_degrees { Geometry::Degrees } else { Geometry::Plane };
        let mut layout = Layout { is_osm: self.is_osm, ..Layout::new(geometry) };
        let is_fit = |place: &[f64; 2]| geometry.fault(*place).is_none();
        for (at, &ends) in graph.edges.ends.iter().enumerate() {
            let [from, to] = ends.map(|id| {
                let place = self.places.get(&id).and_then(whole).filter(is_fit);
                place.ok_or_else(|| {
                    format!("the vertex {} has no coordinates", quoted(&graph.edges.label(id)))
                })
            });
            let (from, to) = (from?, to?);
            let (mut course, rank) = self.edges.get(at).cloned().unwrap_or_default();
            if course.len() < 2 || !course.iter().all(is_fit) {
                course = vec![from, to];
            }
            // An undirected edge can be drawn from either end.
            let apart = |[x, y]: [f64; 2]| (x - course[0][0]).hypot(y - course[0][1]);
            if apart(to) < apart(from) {
                course.reverse();
            }
            layout.push(
                [from].into_iter().chain(course[1..course.len() - 1].iter().copied()).chain([to]),
                rank,
            );
        }
        Ok(layout)
    }
}

/// Turns the seconds of `graph` into minutes, if `options` ask for those.
pub(super) fn to_minutes(graph: &mut Draft, options: &ReadOptions) {
    if options.measure == Some(Measure::Time) {
        let returns = graph.edges.returns.iter_mut().flatten().map(|way| &mut way.1);
        graph
            .edges
            .lengths
            .iter_mut()
            .flatten()
            .chain(returns)
            .for_each(|time| *time /= SECONDS_PER_MINUTE);
    }
}

/// The points of `LINESTRING (x y, x y)`.
fn line(text: &str) -> Option<Vec<[f64; 2]>> {
    let points = text.trim().strip_prefix("LINESTRING")?.split_once('(')?.1.strip_suffix(')')?;
    let point = |text: &str| {
        let mut numbers = text.split_whitespace().map(|word| word.parse().ok());
        Some([numbers.next()??, numbers.next()??])
    };
    points.split(',').map(point).collect()
}
