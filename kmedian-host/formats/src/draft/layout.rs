//! Where the edges of a network lie.

use super::options::Measure;
use super::reference::Reference;

/// What kind of street an edge is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Class {
    /// From 0 for a minor street to 3 for a motorway.
    pub rank: u8,
    /// Whether no door opens onto it, as on a motorway, on a bridge or in a tunnel.
    pub is_doorless: bool,
}

/// The course of each edge, in the order of the edges.
pub struct Layout {
    /// The points of all edges, each from its source to its target.
    pub(crate) points: Vec<[f64; 2]>,
    /// Where each edge's points end.
    pub(crate) ends: Vec<usize>,
    /// One for each edge.
    pub classes: Vec<Class>,
    pub reference: Reference,
    /// Whether an edge's length is still to be multiplied by that of its course.
    pub has_paces: bool,
    /// What the lengths measure, if that is known.
    pub measure: Option<Measure>,
    /// What a metre off the streets costs, if that is known.
    pub offside_pace: Option<f64>,
    /// Whether the data is OpenStreetMap's.
    pub is_osm: bool,
    /// So many of the last edges are loops that only give a vertex its place.
    pub lone_vertices: usize,
}

impl Layout {
    pub(crate) fn new(reference: Reference) -> Self {
        Self {
            points: Vec::new(),
            ends: Vec::new(),
            classes: Vec::new(),
            reference,
            has_paces: false,
            measure: None,
            offside_pace: None,
            is_osm: false,
            lone_vertices: 0,
        }
    }

    /// Adds the next edge, which has two points or more.
    pub(crate) fn push(&mut self, course: impl IntoIterator<Item = [f64; 2]>, class: Class) {
        self.points.extend(course);
        self.ends.push(self.points.len());
        self.classes.push(class);
    }

    /// The points of `edge`, with both of its ends.
    pub fn course(&self, edge: usize) -> &[[f64; 2]] {
        &self.points[edge.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[edge]]
    }
}
