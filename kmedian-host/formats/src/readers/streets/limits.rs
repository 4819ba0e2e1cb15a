//! Speed limits as OpenStreetMap writes them: a number with a unit, or a zone such as `DE:rural`.

/// Speeds are in km/h.
pub(super) const WALKING: f64 = 5.0;
const KM_PER_MILE: f64 = 1.609_344;
const KM_PER_KNOT: f64 = 1.852;
/// A limit outside this range is a typing error.
const LIKELY_SPEEDS: std::ops::RangeInclusive<f64> = 1.0..=200.0;
/// The countries whose zones are in miles an hour.
const MILES: [&str; 3] = ["gb", "uk", "us"];

/// The limits in each kind of zone, each with the countries that have it. The last is for all others. The
/// figures are those of OSRM's profile for cars.
const ZONES: [(&str, &[(f64, &str)]); 9] = [
    ("urban", &[(30.0, "be-bru"), (40.0, "ar ph"), (60.0, "by ru za"), (50.0, "")]),
    (
        "rural",
        &[
            (70.0, "be-bru be-vlg"),
            (80.0, "ca-on ch dk fr nl no ph"),
            (100.0, "at de za"),
            (110.0, "ar"),
            (90.0, ""),
        ],
    ),
    ("trunk", &[(90.0, "es"), (100.0, "at ch nl ro"), (110.0, "")]),
    (
        "motorway",
        &[
            (100.0, "ph"),
            (110.0, "by no ru"),
            (70.0 * KM_PER_MILE, "gb uk"),
            (120.0, "be ch"),
            (140.0, "bg pl"),
            (130.0, ""),
        ],
    ),
    ("living_street", &[(7.0, "de"), (20.0, "lv ru"), (10.0, "")]),
    ("nsl_single", &[(60.0 * KM_PER_MILE, "")]),
    ("nsl_dual", &[(70.0 * KM_PER_MILE, "")]),
    ("nsl_restricted", &[(30.0 * KM_PER_MILE, "")]),
    ("walk", &[(WALKING, "")]),
];

/// The speed that `text` allows. Of several it is the least.
pub(super) fn speed(text: &str) -> Option<f64> {
    let one = |text: &str| number(text.trim()).or_else(|| zone(&text.trim().to_ascii_lowercase()));
    text.split([';', '|'])
        .filter_map(one)
        .filter(|speed| LIKELY_SPEEDS.contains(speed))
        .reduce(f64::min)
}

fn number(text: &str) -> Option<f64> {
    let unit = text.trim_start_matches(|char: char| char.is_ascii_digit() || char == '.');
    let factor = match unit.trim() {
        "" | "km/h" | "kmh" | "kph" => 1.0,
        "mph" => KM_PER_MILE,
        "knots" => KM_PER_KNOT,
        _ => return None,
    };
    Some(factor * text[..text.len() - unit.len()].parse::<f64>().ok()?)
}

/// As in `de:urban`, `fr:zone30` and `de:zone:30`.
fn zone(text: &str) -> Option<f64> {
    let (country, kind) = (text.split(':').next()?, text.rsplit(':').next()?);
    let Some((_, limits)) = ZONES.iter().find(|zone| zone.0 == kind) else {
        let unit = if MILES.contains(&country) { KM_PER_MILE } else { 1.0 };
        return Some(unit * kind.trim_start_matches("zone").parse::<f64>().ok()?);
    };
    limits
        .iter()
        .find(|(_, own)| own.is_empty() || own.split(' ').any(|own| own == country))
        .map(|limit| limit.0)
}
