//! Finds coordinates that are impossible, swapped or of another kind than their names say.

use super::records::Records;
use crate::draft::points::{Geometry, Points, is_degrees};
use crate::{Error, Result, Warning};

/// Hardly anyone lives outside these latitudes, so points that all do are likely swapped.
const SETTLED_LATITUDES: std::ops::RangeInclusive<f64> = -60.0..=72.0;
/// x and y look like degrees if they span less than this, far from the origin: about a country.
const REGION_DEGREES: f64 = 15.0;
/// Sites look swapped if swapping brings them this many times nearer to the clients.
const SWAP_GAIN: f64 = 10.0;

/// The least and the greatest value on each axis.
fn extent(places: &[[f64; 2]]) -> [[f64; 2]; 2] {
    [0, 1].map(|axis| {
        let values = || places.iter().map(|place| place[axis]);
        [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
    })
}

/// Refuses impossible coordinates, and doubts unlikely ones.
pub(super) fn check(records: &Records) -> Result<Vec<Warning>> {
    let places = &records.places;
    let first = |test: &dyn Fn([f64; 2]) -> bool| places.iter().position(|&place| test(place));
    for (row, &place) in records.rows.iter().zip(places) {
        records.geometry.fault(place).map_or(Ok(()), |fault| Err(records.error(row, fault)))?;
    }
    let swapped = |[x, y]: [f64; 2]| [y, x];
    let mut warnings = Vec::new();
    if records.geometry != Geometry::Degrees {
        let [[left, right], [low, high]] = extent(places);
        let span = (right - left).max(high - low);
        let is_fine = |value: &f64| (value * 100.0 - (value * 100.0).round()).abs() > 1e-6;
        if places.iter().all(|&place| is_degrees(place))
            && span < REGION_DEGREES
            && left.abs().max(low.abs()) > 2.0 * span
            && places.as_flattened().iter().any(is_fine)
        {
            let message = "the coordinates look like degrees, but were taken for x and y in a plane; for metres on the globe, put them in columns called lon and lat";
            warnings.push(Warning::new("possible-degrees", message));
        }
        return Ok(warnings);
    }
    if places
        .iter()
        .all(|&place| !SETTLED_LATITUDES.contains(&place[1]) && is_degrees(swapped(place)))
    {
        let message = "every point lies in the Arctic or the Antarctic, so longitude and latitude may be swapped";
        warnings.push(Warning::new("possible-swap", message));
    }
    let is_far = |place: &[f64; 2]| place[0].hypot(place[1]) > REGION_DEGREES || *place == [0.0; 2];
    if let Some(at) = first(&|place| place == [0.0; 2]).filter(|_| places.iter().all(is_far)) {
        let (unit, line) = (records.unit, records.rows[at].line);
        let message = format!(
            "the point of {unit} {line} lies at 0, 0, where geocoders put what they cannot find"
        );
        warnings.push(Warning::new("zero-coordinates", message));
    }
    Ok(warnings)
}

/// Refuses `sites` whose coordinates are of another kind than those of `clients`, and doubts those
/// that lie far from them.
pub(crate) fn compare(clients: &Points, sites: &Points) -> Result<Option<Warning>> {
    let [are_clients, are_sites] =
        [clients, sites].map(|points| points.geometry == Geometry::Degrees);
    if are_clients != are_sites {
        let kind = |is_degrees| if is_degrees { "longitude and latitude" } else { "x and y" };
        let (sites, clients) = (kind(are_sites), kind(are_clients));
        return Err(Error::input(format!(
            "the sites have {sites}, but the clients have {clients}"
        )));
    }
    let [ours, theirs] = [clients, sites].map(|points| extent(&points.places));
    let gap = |theirs: [[f64; 2]; 2]| {
        let apart =
            |axis: usize| (ours[axis][0] - theirs[axis][1]).max(theirs[axis][0] - ours[axis][1]);
        apart(0).max(apart(1)).max(0.0)
    };
    let span = ours.iter().chain(&theirs).map(|[low, high]| high - low).fold(0.0, f64::max);
    let is_swapped = gap(theirs) > SWAP_GAIN * gap([theirs[1], theirs[0]]) && gap(theirs) > span;
    let message =
        "the sites lie far from the clients, and near them with their two coordinates swapped";
    Ok(is_swapped.then(|| Warning::new("possible-swap", message)))
}
