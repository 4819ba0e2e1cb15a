//! What an input's coordinates refer to, and how the other inputs are brought into line with the main one.

use super::geometry::{Geometry, extent, is_degrees};
use super::reading::Reading;
use super::system::System;
use crate::message::error::quoted;
use crate::{ReadOptions, Result};

/// A plane is left for the globe if its lengths are off by more than this share. A sphere's own are off by
/// about as much at worst.
const MAX_DISTORTION: f64 = 0.005;

/// Places so far from a plane's origin have nothing to do with those near it.
const FAR_UNITS: f64 = 10_000.0;

#[derive(Clone)]
pub struct Reference {
    /// What the places mean now.
    pub geometry: Geometry,
    /// The system that they were written in, if that is known.
    system: Option<System>,
    /// Whether all of them, as they were written, could be longitudes and latitudes.
    could_be_degrees: bool,
    /// Whether they all lie far from any that could.
    is_far_from_degrees: bool,
}

impl Reference {
    /// For places that have no system.
    pub fn bare(geometry: Geometry) -> Self {
        Self {
            geometry,
            system: None,
            could_be_degrees: geometry == Geometry::Degrees,
            is_far_from_degrees: false,
        }
    }

    /// For `places` whose file has `stated` a system, or else whose format or columns suggest a `geometry`.
    /// Degrees that are such only by default, as GeoJSON's are, give way to `--crs` if they cannot be any.
    pub fn of(
        places: &[[f64; 2]],
        stated: Option<System>,
        geometry: Geometry,
        options: &ReadOptions,
    ) -> Result<Self> {
        let could_be_degrees = places.iter().copied().all(is_degrees);
        let given = options.crs.as_deref().map(System::given).transpose()?;
        let system =
            stated.or(given.filter(|_| geometry != Geometry::Degrees || !could_be_degrees));
        let geometry = match &system {
            Some(system) if system.is_geographic() && (system.is_known() || could_be_degrees) => {
                Geometry::Degrees
            }
            Some(_) => Geometry::Plane,
            None => geometry,
        };
        let is_far_from_degrees = places.iter().all(|place| place[0].hypot(place[1]) > FAR_UNITS);
        Ok(Self { geometry, system, could_be_degrees, is_far_from_degrees })
    }

    /// The system that the places are in now.
    fn current(&self) -> Option<System> {
        match &self.system {
            Some(system) if self.geometry == Geometry::Plane => Some(system.clone()),
            Some(system) if system.is_geographic() && system.is_known() => Some(system.clone()),
            _ => (self.geometry == Geometry::Degrees).then(System::wgs84),
        }
    }

    /// The metres in a unit of length, if that is known.
    pub(crate) fn metres(&self) -> Option<f64> {
        match self.geometry {
            Geometry::Degrees => Some(1.0),
            _ => self.system.as_ref()?.metres(),
        }
    }

    /// Settles how the `places` of the main input are measured. Those of a plane that is far from true
    /// become degrees. Any other plane is noted in `reading`.
    pub fn settle(&mut self, places: &mut [[f64; 2]], reading: &mut Reading) -> Result<()> {
        let Some(system) = self.system.as_ref().filter(|_| self.geometry == Geometry::Plane) else {
            return Ok(());
        };
        let [across, up] = extent(places);
        let corners = across.into_iter().flat_map(|x| up.map(|y| [x, y]));
        let distortion = corners.filter_map(|corner| system.distortion(corner)).fold(0.0, f64::max);
        if distortion <= MAX_DISTORTION {
            reading.crs = system.is_known().then(|| system.code().to_owned());
            return Ok(());
        }
        reading.notes.retain(|note| note.code != "projected-coordinates");
        reading.notes.extend(system.convert(&System::wgs84(), places)?);
        let kind = if system.is_same(&System::parse("EPSG:3857")) { ", Web Mercator," } else { "" };
        let message = format!(
            "measured in metres on the globe, as lengths in {}{kind} are off by up to {:.1}% here",
            quoted(system.name()),
            100.0 * distortion
        );
        reading.warn("distorted-coordinates", message);
        self.geometry = Geometry::Degrees;
        Ok(())
    }

    /// Says that a file's own system makes it a plane.
    pub(crate) fn note_plane(&self, reading: &mut Reading) {
        if let Some(system) = self.system.as_ref().filter(|_| self.geometry == Geometry::Plane) {
            let message = format!(
                "took the coordinates for x and y in a plane, in the units of {}",
                quoted(system.name())
            );
            reading.warn("projected-coordinates", message);
        }
    }

    /// Whether places in the plane of `other` need no conversion.
    pub(super) fn shares_plane_with(&self, other: &Self) -> bool {
        self.geometry == Geometry::Plane
            && match (&self.system, &other.system) {
                (Some(own), Some(other)) => own.is_same(other),
                _ => !self.could_be_degrees,
            }
    }

    /// Converts `places` to the coordinates of `main`, if the systems of both are known. A plane without one
    /// is taken to be that of the other input.
    pub(super) fn bring(
        &mut self,
        places: &mut [[f64; 2]],
        main: &mut Self,
        reading: &mut Reading,
    ) -> Result<()> {
        reading.notes.retain(|note| note.code != "projected-coordinates");
        if self.system.is_none() && self.geometry == Geometry::Plane {
            let is_main_placed = main.current().is_some_and(|system| system.is_known())
                && (main.is_far_from_degrees
                    || main.system.as_ref().is_none_or(System::is_geographic));
            if self.could_be_degrees && is_main_placed {
                reading.notes.retain(|note| note.code != "possible-degrees");
                reading.warn("taken-for-degrees", "took the x and y for longitude and latitude");
                self.geometry = Geometry::Degrees;
            } else {
                self.system = main.system.clone().filter(|system| !system.is_geographic());
            }
        }
        match (self.current(), main.current()) {
            (Some(own), Some(wanted)) => {
                reading.notes.extend(own.convert(&wanted, places)?);
                *self = main.clone();
            }
            (Some(own), None) if self.geometry == Geometry::Plane => main.system = Some(own),
            _ => {}
        }
        Ok(())
    }
}
