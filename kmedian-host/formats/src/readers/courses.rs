//! The coordinates of a graph's vertices and edges, as OSMnx has them in GraphML and in Python.

use foldhash::{HashMap, HashSet};

use super::attributes::{LENGTH, SECONDS_PER_MINUTE, TIME};
use super::streets::rules;
use crate::draft::edges::Id;
use crate::draft::geometry::{Geometry, is_degrees};
use crate::draft::input::{Content, Draft};
use crate::draft::layout::{Class, Layout};
use crate::draft::options::Measure;
use crate::draft::reference::Reference;
use crate::draft::shape::{Course, Shape};
use crate::draft::system::System;
use crate::message::error::quoted;
use crate::{Error, ReadOptions, Result};

/// The attributes of an edge that say where it runs, and what kind of street it is.
pub(super) const KEYS: [&str; 5] = ["geometry", "osmid", "highway", "tunnel", "bridge"];

#[derive(Default)]
pub(super) struct Courses {
    places: HashMap<Id, [Option<f64>; 2]>,
    /// Whether an attribute is called longitude or latitude.
    names_degrees: bool,
    /// The graph's coordinate system.
    system: Option<String>,
    is_osm: bool,
    /// The course and the class of each edge so far, and of the one that is being read.
    edges: Vec<(Course, Class)>,
    current: (Course, Class),
}

/// `options` with the attribute that their `--measure` stands for.
pub(super) fn with_measure(options: &ReadOptions) -> Result<ReadOptions> {
    let mut options = options.clone();
    if let Some(measure) = options.measure {
        if options.length_name().is_some() || options.weighted == Some(false) {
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
            "geometry" => self.note_course(Shape::of_text(text).unwrap_or_default()),
            "osmid" => self.is_osm = true,
            _ => rules::classify(&mut self.current.1, name, text),
        }
    }

    pub fn note_course(&mut self, mut shape: Shape) {
        self.current.0 = shape.lines.pop().filter(|_| shape.lines.is_empty()).unwrap_or_default();
    }

    pub fn place_vertex(&mut self, id: Id, place: [f64; 2]) {
        self.places.insert(id, place.map(Some));
    }

    /// Ends the edge at `position`.
    pub fn end_edge(&mut self, position: usize) {
        if !self.current.0.is_empty() || self.current.1 != Class::default() {
            self.edges.resize(position, Default::default());
            self.edges.push(std::mem::take(&mut self.current));
        }
    }

    /// Gives `graph` its layout, if the coordinates are those of a map. A drawing has x and y too.
    pub fn finish(self, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
        let is_needed = options.has_places();
        if self.places.is_empty()
            || !(is_needed || self.names_degrees || self.system.is_some() || options.crs.is_some())
        {
            return Ok(());
        }
        match self.layout(graph, self.reference(options)?) {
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
                layout.reference.settle(&mut layout.points, &mut graph.reading)?;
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
                && layout.reference.geometry.fault([x, y]).is_none()
            {
                graph.edges.push([id, id], 0.0);
                graph.edges.run_last_back();
                layout.push([[x, y]; 2], Class::default());
                layout.lone_vertices += 1;
            }
        }
    }

    fn reference(&self, options: &ReadOptions) -> Result<Reference> {
        let places: Vec<[f64; 2]> = self.places.values().filter_map(whole).collect();
        let could_be_degrees = places.iter().copied().all(is_degrees);
        let stated = self
            .system
            .as_deref()
            .map(System::parse)
            .filter(|system| could_be_degrees || !system.is_geographic());
        let geometry = if could_be_degrees && self.names_degrees {
            Geometry::Degrees
        } else {
            Geometry::Plane
        };
        Reference::of(&places, stated, geometry, options)
    }

    fn layout(&self, graph: &Draft, reference: Reference) -> std::result::Result<Layout, String> {
        let geometry = reference.geometry;
        let mut layout = Layout { is_osm: self.is_osm, ..Layout::new(reference) };
        let is_fit = |place: &[f64; 2]| geometry.fault(*place).is_none();
        for (at, &ends) in graph.edges.ends.iter().enumerate() {
            let [from, to] = ends.map(|id| {
                let place = self.places.get(&id).and_then(whole).filter(is_fit);
                place.ok_or_else(|| {
                    format!("the vertex {} has no coordinates", quoted(&graph.edges.label(id)))
                })
            });
            let (from, to) = (from?, to?);
            let (mut course, class) = self.edges.get(at).cloned().unwrap_or_default();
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
                class,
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

fn whole(&[x, y]: &[Option<f64>; 2]) -> Option<[f64; 2]> {
    Some([x?, y?])
}
