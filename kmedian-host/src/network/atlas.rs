//! Where a network lies: what a map and GeoJSON are made from.

use kmedian_core::Vertex;
use kmedian_core::metric::{Coordinates, Kind, Surface};

use kmedian_formats::draft::system::System;

use super::image::{Image, Section};
pub(crate) use super::summary::Unit;
use super::summary::{MapFacts, Summary};

pub(crate) struct Atlas {
    /// The place of each vertex.
    pub places: Vec<[f64; 2]>,
    /// Whether a place is a longitude and a latitude. Otherwise it is x and y on a plane.
    pub is_degrees: bool,
    /// The system of such a plane, if that is known.
    pub system: Option<System>,
    /// Each street once. Points and cost tables have none.
    pub streets: Vec<Street>,
    /// Whether OpenStreetMap must be credited.
    pub is_osm: bool,
}

pub(crate) struct Street {
    pub ends: [Vertex; 2],
    /// The points between the ends.
    pub shape: Vec<[f64; 2]>,
    /// From 0 for a minor street to 3 for a motorway.
    pub rank: u8,
}

impl Atlas {
    /// `None` if the vertices have no coordinates.
    pub(super) fn of(image: &Image, summary: &Summary) -> Option<Self> {
        let atlas = match image.source().kind {
            Kind::Points(coordinates) => Self::of_points(coordinates),
            _ => Self::of_streets(image, summary.map?)?,
        };
        Some(Self { system: system(summary), ..atlas })
    }

    fn of_streets(image: &Image, facts: MapFacts) -> Option<Self> {
        let mut shapes: &[[f64; 2]] = image.all(Section::Shapes);
        let street = |&[from, to, rank, size]: &[u32; 4]| Street {
            ends: [from, to].map(Vertex),
            shape: shapes.split_off(..size as usize).unwrap_or_default().to_vec(),
            rank: rank as u8,
        };
        Some(Self {
            places: image.get(Section::Places)?.to_vec(),
            is_degrees: facts.degrees,
            system: None,
            streets: image.all(Section::Streets).iter().map(street).collect(),
            is_osm: facts.openstreetmap,
        })
    }

    fn of_points(Coordinates { places, space }: Coordinates) -> Self {
        // TSPLIB puts the latitude first, and minutes after the point.
        let degrees = |angle: f64| angle.trunc() + 5.0 * angle.fract() / 3.0;
        let place = |&[a, b]: &[f64; 2]| match space.surface {
            Surface::TsplibGeo => [degrees(b), degrees(a)],
            _ => [a, b],
        };
        Self {
            places: places.iter().map(place).collect(),
            is_degrees: matches!(space.surface, Surface::Sphere | Surface::TsplibGeo),
            system: None,
            streets: Vec::new(),
            is_osm: false,
        }
    }
}

/// The unit of the distances, if that is known.
pub(super) fn unit(image: &Image, summary: &Summary) -> Option<Unit> {
    match image.source().kind {
        Kind::Points(points) if points.space.surface == Surface::Sphere => Some(Unit::Metres),
        Kind::Points(_) => (system(summary)?.metres() == Some(1.0)).then_some(Unit::Metres),
        _ => summary.map?.unit.filter(|_| summary.weighted),
    }
}

fn system(summary: &Summary) -> Option<System> {
    summary.reading.crs.as_deref().map(System::parse)
}
