//! Whether points belong on a map.

use kmedian_core::metric::{Space, Surface};
use kmedian_formats::draft::geometry::{Geometry, is_degrees};
use kmedian_formats::draft::layout::Layout;
use kmedian_formats::draft::points::Points;
use kmedian_formats::draft::reading::Reading;

use super::map::StreetMap;
use crate::network::section::Role;
use crate::support::error::quoted;
use crate::support::text::{count, grouped};
use crate::{Error, Result, Warning};

/// In a town, no door is this many metres from a street, so it lies beyond the map or its component.
const FAR_METRES: f64 = 500.0;
/// In unknown units, that is this share of the map's diagonal.
const FAR_SHARE: f64 = 0.05;
/// Points are on another map if all are this many times that far, and farther than the map is wide.
const ELSEWHERE: f64 = 20.0;

/// What the coordinates of both `layout` and `points` mean. Fails if they are of two kinds.
pub(super) fn agreed(
    layout: &Layout,
    role: Role,
    points: &Points,
    reading: &mut Reading,
) -> Result<Geometry> {
    let (noun, are_degrees) =
        (role.noun(), |places: &[[f64; 2]]| places.iter().copied().all(is_degrees));
    let (ours, theirs) = match (
        layout.reference.geometry == Geometry::Degrees,
        points.geometry() == Geometry::Degrees,
    ) {
        (true, false) => ("longitude and latitude", "x and y"),
        (false, true)
            if !(0..layout.classes.len()).all(|edge| are_degrees(layout.course(edge))) =>
        {
            ("x and y", "longitude and latitude")
        }
        (false, true) => {
            reading.warn(
                "taken-for-degrees",
                "took the x and y of the network for longitude and latitude",
            );
            return Ok(Geometry::Degrees);
        }
        _ => return Ok(layout.reference.geometry),
    };
    Err(Error::input(format!(
        "the network has {ours}, but the {noun}s have {theirs}; give both the same coordinates, or name the system of x and y with --crs"
    )))
}

/// Doubts those of `points` whose `gaps` to the streets are wide, and fails if all lie elsewhere.
pub(super) fn far_away(
    map: &StreetMap,
    role: Role,
    points: &Points,
    gaps: &[f64],
    space: Space,
) -> Result<Option<Warning>> {
    let corner = |pick: fn(f64, f64) -> f64| {
        let starts = map.streets.iter().flat_map(|street| street.course.iter().copied());
        starts.reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])]).unwrap_or_default()
    };
    let (low, noun) = (corner(f64::min), role.noun());
    let diagonal = space.distance(low, corner(f64::max));
    let (far, unit) = if space.surface == Surface::Sphere {
        (FAR_METRES, " m")
    } else {
        (FAR_SHARE * diagonal, "")
    };
    let shown = |gap: f64| {
        if gap >= 100.0 { grouped(gap.round() as u128) + unit } else { format!("{gap:.3}{unit}") }
    };
    let least = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    if space.surface == Surface::Sphere && least > (ELSEWHERE * far).max(diagonal) {
        let is_swapped =
            points.places.iter().any(|&[x, y]| space.distance([y, x], low) < diagonal + far);
        let hint = if is_swapped { "; longitude and latitude seem to be swapped" } else { "" };
        return Err(Error::input(format!(
            "no {noun} lies on this map: the nearest is {} from a street{hint}",
            shown(least)
        )));
    }
    let wide = gaps.iter().zip(&points.labels).filter(|&(&gap, _)| gap > far);
    Ok(wide.clone().max_by(|a, b| a.0.total_cmp(b.0)).map(|(&gap, label)| {
        let message = format!(
            "joined {} to a street more than {} away, and the way there counts; the farthest is {}, at {}",
            count(wide.count(), noun),
            shown(far),
            quoted(label),
            shown(gap)
        );
        Warning::new(&format!("far-{noun}s"), message)
    }))
}
