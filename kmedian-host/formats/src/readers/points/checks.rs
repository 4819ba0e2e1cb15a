//! Finds coordinates that are impossible, swapped or of another kind than their names say.

use super::records::Records;
use crate::draft::geometry::{Geometry, embedded, extent, is_degrees};
use crate::draft::points::Points;
use crate::message::error::quoted;
use crate::{Error, Result, Warning};

/// Hardly anyone lives outside these latitudes, so points that all do are likely swapped.
const SETTLED_LATITUDES: std::ops::RangeInclusive<f64> = -60.0..=72.0;
/// x and y look like degrees if they span less than this, far from the origin: about a country.
const REGION_DEGREES: f64 = 15.0;
/// Sites look swapped if swapping brings them this many times nearer to the clients.
const SWAP_GAIN: f64 = 10.0;
/// A point is astray if it is this many times as far from the middle as nine in ten are.
const STRAY_FACTOR: f64 = 50.0;
/// Fewer points show no middle.
const FEW_POINTS: usize = 10;

/// Refuses impossible coordinates, and doubts unlikely ones.
pub(super) fn check(records: &Records) -> Result<Vec<Warning>> {
    let places = &records.places;
    let first = |test: &dyn Fn([f64; 2]) -> bool| places.iter().position(|&place| test(place));
    let geometry = records.reference.geometry;
    for (at, &place) in places.iter().enumerate() {
        geometry.fault(place).map_or(Ok(()), |fault| Err(records.error(at, fault)))?;
    }
    let swapped = |[x, y]: [f64; 2]| [y, x];
    let mut warnings = Vec::new();
    if geometry != Geometry::Degrees {
        let [[left, right], [low, high]] = extent(places);
        let span = (right - left).max(high - low);
        let is_fine = |value: &f64| (value * 100.0 - (value * 100.0).round()).abs() > 1e-6;
        if records.reference.metres().is_none()
            && places.iter().all(|&place| is_degrees(place))
            && span < REGION_DEGREES
            && left.abs().max(low.abs()) > 2.0 * span
            && places.as_flattened().iter().any(is_fine)
        {
            let message = "the coordinates look like degrees, but were taken for x and y in a plane; for metres on the globe, put them in columns called lon and lat, or pass --crs EPSG:4326";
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
        let place = records.place_of(at);
        let message =
            format!("the point of {place} lies at 0, 0, where geocoders put what they cannot find");
        warnings.push(Warning::new("zero-coordinates", message));
    }
    Ok(warnings)
}

/// The warning that a point lies far from all the others, as after a slip of a geocoder or of the hand.
pub(super) fn stray(records: &Records, labels: &[String]) -> Option<Warning> {
    let Records { places, reference, .. } =
        Some(records).filter(|records| records.places.len() >= FEW_POINTS)?;
    let quantile = |mut values: Vec<f64>, tenths: usize| {
        *values.select_nth_unstable_by((places.len() - 1) * tenths / 10, f64::total_cmp).1
    };
    let middle = embedded(
        [0, 1].map(|axis| quantile(places.iter().map(|place| place[axis]).collect(), 5)),
        reference.geometry,
    );
    let apart = |&place: &[f64; 2]| {
        let own = embedded(place, reference.geometry);
        (0..3).map(|axis| (own[axis] - middle[axis]).powi(2)).sum::<f64>().sqrt()
    };
    let distances: Vec<f64> = places.iter().map(apart).collect();
    let (at, farthest) =
        distances.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let usual = quantile(distances, 9);
    let message = format!(
        "the point {} of {} lies {:.0} times as far from the middle as most others; check its coordinates",
        quoted(&labels[at]),
        records.place_of(at),
        farthest / usual
    );
    (usual > 0.0 && farthest > STRAY_FACTOR * usual).then(|| Warning::new("stray-point", message))
}

/// Refuses `sites` whose coordinates are of another kind than those of `clients`, and doubts those
/// that lie far from them. If their x and y `were_taken` for degrees, they must lie near.
pub(crate) fn compare(
    clients: &Points,
    sites: &Points,
    were_taken: bool,
) -> Result<Option<Warning>> {
    let [ours, theirs] = [clients, sites].map(|points| extent(&points.places));
    let gap = |theirs: [[f64; 2]; 2]| {
        let apart =
            |axis: usize| (ours[axis][0] - theirs[axis][1]).max(theirs[axis][0] - ours[axis][1]);
        apart(0).max(apart(1)).max(0.0)
    };
    let span = ours.iter().chain(&theirs).map(|[low, high]| high - low).fold(0.0, f64::max);
    let are_clients = clients.geometry() == Geometry::Degrees;
    let are_sites =
        sites.geometry() == Geometry::Degrees && !(were_taken && gap(theirs) > span.max(1.0));
    if are_clients != are_sites {
        let kind = |is_degrees| if is_degrees { "longitude and latitude" } else { "x and y" };
        let (sites, clients) = (kind(are_sites), kind(are_clients));
        return Err(Error::input(format!(
            "the sites have {sites}, but the clients have {clients}; name the system of x and y with --crs"
        )));
    }
    let is_swapped = gap(theirs) > SWAP_GAIN * gap([theirs[1], theirs[0]]) && gap(theirs) > span;
    let message =
        "the sites lie far from the clients, and near them with their two coordinates swapped";
    Ok(is_swapped.then(|| Warning::new("possible-swap", message)))
}
