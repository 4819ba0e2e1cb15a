//! Holds the distances between points against their formulas.

use kmedian_core::metric::{Rounding, Space, Surface};

/// The mean radius that the IUGG gives.
const EARTH_METRES: f64 = 6_371_008.8;

#[test]
fn the_sphere_agrees_with_the_haversine_formula() {
    let sphere = Space { surface: Surface::Sphere, rounding: Rounding::None };
    for [a, b] in [
        [[13.4, 52.5], [13.401, 52.502]],
        [[179.9, -3.0], [-179.8, -3.1]],
        [[2.35, 48.86], [5.0, 44.0]],
        [[-74.0, 40.7], [151.2, -33.9]],
    ] {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let widths = f64::to_radians(a[1]).cos() * f64::to_radians(b[1]).cos();
        let sine = (haversine(a[1] - b[1]) + widths * haversine(a[0] - b[0])).sqrt();
        assert!((sphere.distance(a, b) - 2.0 * EARTH_METRES * sine.asin()).abs() < 1e-6);
    }
}

#[test]
fn each_surface_and_rounding_has_its_distance_and_code() {
    let cases = [
        (Surface::Plane, Rounding::Down, 5.0),
        (Surface::Plane, Rounding::Nearest, 6.0),
        (Surface::TsplibAtt, Rounding::Up, 2.0),
        (Surface::Manhattan, Rounding::None, 8.0),
        (Surface::Maximum, Rounding::None, 5.0),
    ];
    for (surface, rounding, distance) in cases {
        let space = Space { surface, rounding };
        assert_eq!(space.distance([1.0, 1.0], [4.0, -4.0]), distance);
        assert_eq!(Space::from_code(space.code()), Some(space));
    }
    // The first two cities of burma14.
    let geo = Space { surface: Surface::TsplibGeo, rounding: Rounding::Up };
    assert_eq!(geo.distance([16.47, 96.10], [16.47, 94.44]), 153.0);
}
