//! Gives a cost table the places of its clients and sites, for the map.

use std::collections::HashMap;

use bytemuck::cast_slice;
use kmedian_core::Vertex;
use kmedian_formats::draft::geometry::Geometry;
use kmedian_formats::parse::{self, Places};

use super::section::{Role, Section};
use super::summary::MapFacts;
use crate::support::error::quoted;
use crate::{Error, Network, ReadOptions, Result};

impl Network {
    /// The same table, with the points that `options` name. Where clients and sites have the same names, one
    /// file will do for both.
    pub(super) fn placed(mut self, options: &ReadOptions) -> Result<Self> {
        let mut reference = None;
        let clients = options
            .clients
            .as_deref()
            .map(|path| parse::clients(path, &mut reference, options))
            .transpose()?;
        let mut sites = options
            .sites
            .as_deref()
            .map(|path| parse::sites(path, &mut reference, options))
            .transpose()?;
        let Some(reference) = reference else { return Ok(self) };
        if let (Some(clients), Some(sites)) = (&clients, &mut sites) {
            parse::compare(&clients.points, sites)?;
        }
        let by_position = |set: &Places| -> HashMap<usize, [f64; 2]> {
            let places = set.points.labels.iter().zip(&set.points.places);
            places.filter_map(|(label, &place)| Some((self.position(label)?, place))).collect()
        };
        let known = [&clients, &sites].map(|set| set.as_ref().map(by_position));
        let place = |(vertex, &position): (usize, &u32)| {
            let is_site = Role::Site.is_at(self.image.all(Section::Roles), vertex);
            let own =
                known[usize::from(is_site)].as_ref().or(known[usize::from(!is_site)].as_ref());
            own.and_then(|own| own.get(&(position as usize))).copied().ok_or_else(|| {
                let (noun, label) = (if is_site { "site" } else { "client" }, quoted(&self.label(Vertex(vertex as u32))));
                Error::input(format!("the {noun} {label} of the cost table has no point in --{noun}s; its labels must be the table's, and --label-column picks them"))
            })
        };
        let places: Vec<[f64; 2]> =
            self.label_order().iter().enumerate().map(place).collect::<Result<_>>()?;
        self.image = self.image.with(&[(Section::Places, cast_slice(&places))])?;
        let degrees = reference.geometry == Geometry::Degrees;
        self.summary.map =
            Some(MapFacts { degrees, openstreetmap: false, travel: None, unit: None });
        for (role, set) in [(Role::Client, clients), (Role::Site, sites)] {
            let Some(Places { reading, mut carried, .. }) = set else { continue };
            self.summary.reading.crs = self.summary.reading.crs.take().or(reading.crs.clone());
            self.summary.take_reading(role, reading);
            // A site without any costs is of no use.
            for carried in carried.iter_mut().filter(|_| role == Role::Site) {
                carried.values.retain(|label, _| self.find(label).is_ok());
            }
            self = self.carrying(&carried)?;
        }
        Ok(self)
    }
}
