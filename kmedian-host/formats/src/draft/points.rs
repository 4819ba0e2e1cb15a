//! Points with labels, as a table, GeoJSON or TSPLIB gives them.

use std::collections::HashSet;

use super::options::Round;
use crate::message::error::quoted;
use crate::text::amount::MAX_AMOUNT;
use crate::{Error, Result};

/// What two coordinates mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Geometry {
    Plane,
    /// Longitude and then latitude, in degrees.
    Degrees,
    TsplibGeo,
    TsplibAtt,
    Manhattan,
    Maximum,
}

pub struct Points {
    /// No two are the same.
    pub labels: Vec<String>,
    pub places: Vec<[f64; 2]>,
    pub geometry: Geometry,
    /// The rounding that the file's own type has.
    pub round: Round,
}

impl Points {
    /// Points from memory. Fails on a repeated label or an impossible place.
    pub fn checked(labels: Vec<String>, places: Vec<[f64; 2]>, geometry: Geometry) -> Result<Self> {
        let mut seen = HashSet::new();
        for (label, &place) in labels.iter().zip(&places) {
            let repeat = || (!seen.insert(label)).then(|| "its label is taken".to_owned());
            if let Some(fault) = geometry.fault(place).or_else(repeat) {
                return Err(Error::input(format!("the point {}: {fault}", quoted(label))));
            }
        }
        if labels.is_empty() {
            return Err(Error::input("there are no points"));
        }
        Ok(Self { labels, places, geometry, round: Round::None })
    }
}

/// Whether `place` can be a longitude and a latitude.
pub fn is_degrees([longitude, latitude]: [f64; 2]) -> bool {
    longitude.abs() <= 180.0 && latitude.abs() <= 90.0
}

impl Geometry {
    /// Why there is no such `place`, if there is none.
    pub(crate) fn fault(self, place @ [x, y]: [f64; 2]) -> Option<String> {
        if !place.iter().all(|value| value.abs() <= MAX_AMOUNT) {
            return Some(format!(
                "a coordinate is not finite, or above the limit of {MAX_AMOUNT:e}"
            ));
        }
        if self != Self::Degrees || is_degrees(place) {
            return None;
        }
        let fault = match y.abs() > 90.0 {
            true => format!("the latitude {y} is not between -90 and 90"),
            false => format!("the longitude {x} is not between -180 and 180"),
        };
        let hint = match () {
            () if is_degrees([y, x]) => "; longitude and latitude seem to be swapped",
            () if x.abs().max(y.abs()) <= 360.0 => "",
            () => "; give projected coordinates as x and y, or in GeoJSON with their \"crs\"",
        };
        Some(fault + hint)
    }
}
