//! What the user says about the files.

use std::path::PathBuf;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::format::Format;
use crate::message::error::{quoted, suggestion};
use crate::text::amount::Decimal;
use crate::text::separator::Separator;
use crate::{Error, Result};

/// Which way a path follows the arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// Every edge runs both ways
    Ignore,
    /// From a center to its client, as an ambulance drives
    FromCenters,
    /// From a client to its center, as a pupil walks
    ToCenters,
}

/// How each distance between points is made whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Round {
    None,
    Down,
    Nearest,
    Up,
}

/// Which OpenStreetMap ways count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Travel {
    #[default]
    Drive,
    Walk,
    Bike,
}

/// What the length of a street is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Measure {
    /// Metres
    #[default]
    Distance,
    /// Minutes
    Time,
}

/// How to read files, as the flags of the same names say it. Whatever is left open is found from
/// the content. A column is given by its name, or by its number from 1.
///
/// ```
/// let mut options = kmedian_formats::ReadOptions::default();
/// options.separator = Some(kmedian_formats::Separator::Semicolon);
/// options.demand_column = Some("POP2000".to_owned());
/// assert!(options.with_format("xlsx").is_err());
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The file's format.
    pub format: Option<Format>,
    /// The file to take from an archive, the sheet from a workbook, or the layer from a GeoPackage. A path
    /// may name it too, as `FILE:NAME`.
    pub member: Option<String>,
    /// Whether the edges' lengths count.
    pub weighted: Option<bool>,
    /// The source, target and perhaps length columns. Of a cost table, the client, site and cost.
    /// Of points, perhaps the label and then the two coordinates.
    pub columns: Vec<String>,
    /// What stands between the graph's cells.
    pub separator: Option<Separator>,
    /// Whether the first row of a table of edges names its columns.
    pub header: Option<bool>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The columns that name a client or a candidate. Each table takes the first that it has.
    pub label_columns: Vec<String>,
    /// The column of the demand: in a table of demand, of points or of costs.
    pub demand_column: Option<String>,
    /// How paths follow arcs.
    pub direction: Option<Direction>,
    /// Whether every component is kept, and not only the largest.
    pub all_components: bool,
    /// How distances between points are rounded.
    pub round: Option<Round>,
    /// Which OpenStreetMap ways count.
    pub travel: Option<Travel>,
    /// What the length of a street is.
    pub measure: Option<Measure>,
    /// A file of points that join a network with coordinates, and are its only clients.
    pub clients: Option<PathBuf>,
    /// A file of points that are the only sites: beside other points, or on such a network.
    pub sites: Option<PathBuf>,
    /// The most usage that any center serves.
    pub capacity: Option<f64>,
    /// The column of each site's capacity: in a table of candidates, of sites or of points.
    pub capacity_column: Option<String>,
    /// The column of what each client takes of a capacity, where that of the demand would be.
    pub usage_column: Option<String>,
    /// Whether a client may be shared between centers with capacities.
    pub split: bool,
    /// The column of what it costs to have each site open, where that of the capacity would be.
    pub opening_column: Option<String>,
    /// The column of each site's group there, and of each client's if they have it too.
    pub group_column: Option<String>,
    /// The column that says yes for today's sites.
    pub compare_column: Option<String>,
    /// The column that says yes for the fixed sites.
    pub fixed_column: Option<String>,
    /// The coordinate system of the files that do not state theirs, such as `EPSG:25832`.
    pub crs: Option<String>,
    /// Joins lines whose ends are within so many metres of another line.
    pub snap: Option<f64>,
    /// The number that stands for a missing route in a cost table.
    pub no_route: Option<f64>,
    /// For the Python package: the column of the lengths, where that of the ends is left open.
    #[doc(hidden)]
    pub length_column: Option<String>,
    /// For the Python package: its mappings from vertices to amounts, as typed tables.
    #[doc(hidden)]
    pub mappings: Option<PathBuf>,
}

/// The same fields by the names that the flags take.
impl ReadOptions {
    /// Sets the file's format, such as `graphml`, `costs` or `points`.
    pub fn with_format(self, name: &str) -> Result<Self> {
        Ok(Self { format: Some(by_name("format", name)?), ..self })
    }

    /// Sets what stands between the graph's cells: `tab`, `semicolon`, `comma`, `pipe` or `space`.
    pub fn with_separator(self, name: &str) -> Result<Self> {
        Ok(Self { separator: Some(by_name("separator", name)?), ..self })
    }

    /// Sets the decimal mark: `point` or `comma`.
    pub fn with_decimal(self, name: &str) -> Result<Self> {
        Ok(Self { decimal: Some(by_name("decimal mark", name)?), ..self })
    }

    /// Sets how paths follow arcs: `ignore`, `from-centers` or `to-centers`.
    pub fn with_direction(self, name: &str) -> Result<Self> {
        Ok(Self { direction: Some(by_name("direction", name)?), ..self })
    }

    /// Sets how distances between points are rounded: `none`, `down`, `nearest` or `up`.
    pub fn with_round(self, name: &str) -> Result<Self> {
        Ok(Self { round: Some(by_name("rounding", name)?), ..self })
    }

    /// Sets which OpenStreetMap ways count: `drive`, `walk` or `bike`.
    pub fn with_travel(self, name: &str) -> Result<Self> {
        Ok(Self { travel: Some(by_name("way to travel", name)?), ..self })
    }

    /// Sets what the length of a street is: `distance` in metres, or `time` in minutes.
    pub fn with_measure(self, name: &str) -> Result<Self> {
        Ok(Self { measure: Some(by_name("measure", name)?), ..self })
    }

    /// Whether it names points that would join a network.
    #[doc(hidden)]
    pub fn has_places(&self) -> bool {
        self.clients.is_some() || self.sites.is_some()
    }

    /// The column or attribute that is named as the length.
    pub(crate) fn length_name(&self) -> Option<&String> {
        self.columns.get(2).or(self.length_column.as_ref())
    }

    /// Whether paths must follow the arcs.
    #[doc(hidden)]
    pub fn keeps_direction(&self) -> bool {
        self.direction.is_some_and(|direction| direction != Direction::Ignore)
    }
}

fn by_name<T: ValueEnum>(noun: &str, name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let known: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        let hint = suggestion(name, known.iter().map(|value| value.get_name()));
        Error::input(format!("there is no {noun} {}; {hint}", quoted(name)))
    })
}
