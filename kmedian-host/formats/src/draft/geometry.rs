//! What two coordinates mean, and which are impossible.

use crate::text::amount::MAX_AMOUNT;

/// The mean radius of the Earth.
const EARTH_METRES: f64 = 6_371_008.8;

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
            () => "; give projected coordinates as x and y, and name their system with --crs",
        };
        Some(fault + hint)
    }
}

/// The metres along the great circle between two longitudes and latitudes, by the haversine formula.
pub(crate) fn great_circle(a: [f64; 2], b: [f64; 2]) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let narrowing = a[1].to_radians().cos() * b[1].to_radians().cos();
    2.0 * EARTH_METRES
        * (haversine(a[1] - b[1]) + narrowing * haversine(a[0] - b[0])).sqrt().min(1.0).asin()
}

/// `place` in space, where near places are as far apart as they are on the map.
pub(crate) fn embedded([x, y]: [f64; 2], geometry: Geometry) -> [f64; 3] {
    if geometry != Geometry::Degrees {
        return [x, y, 0.0];
    }
    let ((east, west), (up, level)) = (x.to_radians().sin_cos(), y.to_radians().sin_cos());
    [level * west, level * east, up].map(|part| EARTH_METRES * part)
}

/// The least and the greatest value on each axis.
pub(crate) fn extent(places: &[[f64; 2]]) -> [[f64; 2]; 2] {
    [0, 1].map(|axis| {
        let values = || places.iter().map(|place| place[axis]);
        [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
    })
}
