//! Points with labels, as a table, a GIS layer or TSPLIB gives them.

use std::collections::HashSet;

use super::geometry::Geometry;
use super::options::Round;
use super::reading::Reading;
use super::reference::Reference;
use crate::message::error::quoted;
use crate::{Error, Result};

pub struct Points {
    /// No two are the same.
    pub labels: Vec<String>,
    pub places: Vec<[f64; 2]>,
    pub reference: Reference,
    /// The rounding that the file's own type has.
    pub round: Round,
    /// The same places in a Python frame's own projected system, beside their degrees.
    pub(crate) projected: Option<(Reference, Vec<[f64; 2]>)>,
}

impl Points {
    pub(crate) fn new(labels: Vec<String>, places: Vec<[f64; 2]>, reference: Reference) -> Self {
        Self { labels, places, reference, round: Round::None, projected: None }
    }

    /// Points from memory. Fails on a repeated label or an impossible place.
    pub fn checked(
        labels: Vec<String>,
        places: Vec<[f64; 2]>,
        reference: Reference,
    ) -> Result<Self> {
        let mut seen = HashSet::new();
        for (label, &place) in labels.iter().zip(&places) {
            let repeat = || (!seen.insert(label)).then(|| "its label is taken".to_owned());
            if let Some(fault) = reference.geometry.fault(place).or_else(repeat) {
                return Err(Error::input(format!("the point {}: {fault}", quoted(label))));
            }
        }
        if labels.is_empty() {
            return Err(Error::input("there are no points"));
        }
        Ok(Self::new(labels, places, reference))
    }

    pub fn geometry(&self) -> Geometry {
        self.reference.geometry
    }

    /// Brings the points into the coordinates of the `main` input, as far as both are known.
    pub fn bring_to(&mut self, main: &mut Reference, reading: &mut Reading) -> Result<()> {
        if let Some(own) = self.projected.take().filter(|(own, _)| main.shares_plane_with(own)) {
            (self.reference, self.places) = own;
        }
        self.reference.bring(&mut self.places, main, reading)
    }
}
