//! Which OpenStreetMap ways can be passed, which way and how fast. `docs/maps.md` has the same in words.

use crate::draft::options::{Measure, Travel};

/// Speeds are in km/h.
const WALKING: f64 = 5.0;
const CYCLING: f64 = 15.0;
/// A car covers the way between a street and a door as it does a service road.
const DRIVEWAY: f64 = 15.0;
const KM_PER_MILE: f64 = 1.609_344;
const KM_PER_KNOT: f64 = 1.852;
/// A limit outside this range is a typing error.
const LIKELY_SPEEDS: std::ops::RangeInclusive<f64> = 1.0..=200.0;

/// A kind of `highway`.
struct Kind {
    name: &'static str,
    /// A car's speed where there is no limit: about the usual limit in town.
    speed: f64,
    rank: u8,
    /// Whether cars, walkers and bicycles may use it, unless a tag says otherwise.
    open: [bool; 3],
}

const fn kind(name: &'static str, speed: f64, rank: u8, open: [bool; 3]) -> Kind {
    Kind { name, speed, rank, open }
}

const ALL: [bool; 3] = [true; 3];
const CARS: [bool; 3] = [true, false, false];
const SLOW: [bool; 3] = [false, true, true];
const FEET: [bool; 3] = [false, true, false];
const NONE: [bool; 3] = [false; 3];

const KINDS: &[Kind] = &[
    kind("motorway", 100.0, 3, CARS),
    kind("motorway_link", 60.0, 2, CARS),
    kind("trunk", 80.0, 3, ALL),
    kind("trunk_link", 50.0, 2, ALL),
    kind("primary", 50.0, 2, ALL),
    kind("primary_link", 40.0, 1, ALL),
    kind("secondary", 50.0, 2, ALL),
    kind("secondary_link", 40.0, 1, ALL),
    kind("tertiary", 40.0, 1, ALL),
    kind("tertiary_link", 30.0, 1, ALL),
    kind("unclassified", 30.0, 0, ALL),
    kind("residential", 30.0, 0, ALL),
    kind("road", 30.0, 0, ALL),
    kind("living_street", 10.0, 0, ALL),
    // Most are yards and back lanes, which would give cars short cuts that nobody takes.
    kind("service", DRIVEWAY, 0, SLOW),
    kind("track", DRIVEWAY, 0, SLOW),
    kind("path", 10.0, 0, SLOW),
    kind("cycleway", 10.0, 0, [false, false, true]),
    kind("pedestrian", 10.0, 0, FEET),
    kind("footway", 10.0, 0, FEET),
    kind("steps", WALKING, 0, FEET),
    kind("corridor", WALKING, 0, FEET),
    kind("platform", WALKING, 0, FEET),
    kind("bridleway", 10.0, 0, NONE),
    kind("busway", 30.0, 0, NONE),
];

/// Values of an access tag that let the public through, and those that do not.
const OPEN: &[&str] =
    &["yes", "designated", "permissive", "destination", "customers", "official", "dismount"];
const CLOSED: &[&str] = &[
    "no",
    "private",
    "permit",
    "agricultural",
    "forestry",
    "delivery",
    "emergency",
    "military",
    "restricted",
    "psv",
    "bus",
    "use_sidepath",
];
/// Service roads that lead only to one door or through a car park.
const BYWAYS: &[&str] =
    &["driveway", "parking_aisle", "parking", "drive-through", "emergency_access", "private"];

/// The tags of one way.
pub(super) struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

/// How a way can be passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Passage {
    /// The speed along its nodes and against them, where that is allowed. One of them is.
    pub speeds: [Option<f64>; 2],
    pub rank: u8,
}

impl Passage {
    /// What a metre costs each way.
    pub fn paces(self, measure: Measure) -> [Option<f64>; 2] {
        self.speeds.map(|speed| {
            speed.map(|speed| if measure == Measure::Time { pace(speed) } else { 1.0 })
        })
    }
}

/// The minutes for a metre.
fn pace(speed: f64) -> f64 {
    60.0 / (1000.0 * speed)
}

/// The minutes for a metre between a street and a place beside it.
pub(super) fn offside_pace(travel: Travel) -> f64 {
    pace(match travel {
        Travel::Drive => DRIVEWAY,
        Travel::Walk => WALKING,
        Travel::Bike => CYCLING,
    })
}

/// How boldly a map draws this kind of `highway`.
pub(crate) fn rank(highway: &str) -> u8 {
    // OSMnx lists the kinds of the ways that it merged.
    let mut words = highway.split(|char: char| !char.is_alphabetic() && char != '_');
    words.find_map(|word| KINDS.iter().find(|kind| kind.name == word)).map_or(0, |kind| kind.rank)
}

impl Tags<'_> {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1.trim())
    }

    fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }

    /// `None` unless it is a street that is open to `travel`.
    pub fn passage(&self, travel: Travel) -> Option<Passage> {
        let highway = self.get("highway")?;
        let kind = KINDS.iter().find(|kind| kind.name == highway)?;
        if self.is("area", &["yes"]) && travel != Travel::Walk || !self.is_open(kind, travel) {
            return None;
        }
        let speed = |way: &str| match travel {
            Travel::Drive => {
                let limits = [self.get(&format!("maxspeed:{way}")), self.get("maxspeed")];
                limits.into_iter().flatten().find_map(limit).unwrap_or(kind.speed)
            }
            Travel::Bike if highway != "steps" && !self.is("bicycle", &["dismount"]) => CYCLING,
            _ => WALKING,
        };
        let [forward, backward] = self.ways(travel);
        let speeds = [forward.then(|| speed("forward")), backward.then(|| speed("backward"))];
        (forward || backward).then_some(Passage { speeds, rank: kind.rank })
    }

    /// The most specific tag decides. Only one for the traveller's own kind opens a closed kind of way.
    fn is_open(&self, kind: &Kind, travel: Travel) -> bool {
        let (own, general): (&[&str], &[&str]) = match travel {
            Travel::Drive => (&["motorcar", "motor_vehicle"], &["vehicle", "access"]),
            Travel::Walk => (&["foot"], &["access"]),
            Travel::Bike => (&["bicycle"], &["vehicle", "access"]),
        };
        let verdict = |key: &&str| {
            let values = || self.get(key).into_iter().flat_map(|all| all.split(';').map(str::trim));
            let says = |known: &[&str]| values().any(|value| known.contains(&value));
            (says(OPEN) || says(CLOSED)).then(|| says(OPEN))
        };
        let is_barred = match travel {
            Travel::Drive if self.is("service", BYWAYS) || kind.name == "steps" => return false,
            Travel::Drive => false,
            _ => self.is("motorroad", &["yes"]),
        };
        let usually = || {
            kind.open[travel as usize]
                && !is_barred
                && general.iter().find_map(verdict) != Some(false)
        };
        own.iter().find_map(verdict).unwrap_or_else(usually)
    }

    /// Whether `travel` may go along its nodes, and against them.
    pub fn ways(&self, travel: Travel) -> [bool; 2] {
        let keys: &[&str] = match travel {
            Travel::Drive => &["oneway:motorcar", "oneway:motor_vehicle", "oneway"],
            Travel::Walk => &["oneway:foot"],
            Travel::Bike => &["oneway:bicycle", "oneway"],
        };
        let is_against =
            |key: &&str| self.get(key).is_some_and(|lane| lane.starts_with("opposite"));
        let lanes = ["cycleway", "cycleway:left", "cycleway:right", "cycleway:both"];
        if travel == Travel::Bike
            && self.get("oneway:bicycle").is_none()
            && lanes.iter().any(is_against)
        {
            return [true; 2];
        }
        let tagged = |key: &&str| one_way(self.get(key)?);
        let is_implied =
            self.is("junction", &["roundabout", "circular"]) || self.is("highway", &["motorway"]);
        keys.iter().find_map(tagged).unwrap_or([true, !is_implied || travel == Travel::Walk])
    }
}

/// Whether a `oneway` lets one go along a way and against it, if it is a known value.
pub(super) fn one_way(value: &str) -> Option<[bool; 2]> {
    match value.to_ascii_lowercase().as_str() {
        "yes" | "true" | "1" => Some([true, false]),
        "-1" | "reverse" => Some([false, true]),
        "no" | "false" | "0" | "alternating" => Some([true; 2]),
        // It changes with the time of day.
        "reversible" => Some([false; 2]),
        _ => None,
    }
}

/// The speed that a `maxspeed` allows. Of several it is the least.
fn limit(text: &str) -> Option<f64> {
    let one = |text: &str| {
        let text = text.trim();
        let end =
            text.find(|char: char| !char.is_ascii_digit() && char != '.').unwrap_or(text.len());
        if let Ok(number) = text[..end].parse::<f64>() {
            let factor = match text[end..].trim() {
                "" | "km/h" | "kmh" | "kph" => 1.0,
                "mph" => KM_PER_MILE,
                "knots" => KM_PER_KNOT,
                _ => return None,
            };
            return Some(number * factor);
        }
        // The limits that most countries imply, as in DE:urban and FR:zone30.
        match text.rsplit(':').next()? {
            "walk" => Some(WALKING),
            "living_street" => Some(10.0),
            "urban" => Some(50.0),
            "rural" => Some(90.0),
            zone => zone.trim_start_matches("zone").parse().ok(),
        }
    };
    text.split([';', '|'])
        .filter_map(one)
        .filter(|speed| LIKELY_SPEEDS.contains(speed))
        .reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::Tags;
    use crate::draft::options::Travel::{self, Bike, Drive, Walk};

    /// The speeds along and against a way, with 0 for a closed one.
    fn speeds(tags: &str, travel: Travel) -> [f64; 2] {
        let tags: Vec<_> = tags.split(',').filter_map(|tag| tag.split_once('=')).collect();
        Tags(&tags)
            .passage(travel)
            .map_or([0.0; 2], |passage| passage.speeds.map(|speed| speed.unwrap_or(0.0)))
    }

    #[test]
    fn tags_give_access_direction_and_speed() {
        for (tags, travel, expected) in [
            ("highway=residential", Drive, [30.0, 30.0]),
            ("highway=residential,oneway=-1,maxspeed=DE:zone:20", Drive, [0.0, 20.0]),
            ("highway=primary,junction=roundabout,maxspeed=25 mph", Drive, [40.2336, 0.0]),
            ("highway=primary,maxspeed=70;60,maxspeed:backward=40", Drive, [60.0, 40.0]),
            ("highway=motorway,maxspeed=none", Drive, [100.0, 0.0]),
            ("highway=motorway,oneway=no,maxspeed=0", Drive, [100.0, 100.0]),
            ("highway=primary,oneway=reversible", Drive, [0.0, 0.0]),
            ("highway=residential,access=private", Drive, [0.0, 0.0]),
            ("highway=residential,access=no,motor_vehicle=destination", Drive, [30.0, 30.0]),
            ("highway=residential,motor_vehicle=yes,motorcar=no", Drive, [0.0, 0.0]),
            ("highway=service", Drive, [0.0, 0.0]),
            ("highway=service,motor_vehicle=yes", Drive, [15.0, 15.0]),
            ("highway=service,service=driveway,motorcar=yes", Drive, [0.0, 0.0]),
            ("highway=footway,access=yes", Drive, [0.0, 0.0]),
            ("highway=construction", Walk, [0.0, 0.0]),
            ("highway=motorway", Walk, [0.0, 0.0]),
            ("highway=trunk,motorroad=yes", Bike, [0.0, 0.0]),
            ("highway=primary,oneway=yes,junction=roundabout,vehicle=no", Walk, [5.0, 5.0]),
            ("highway=residential,oneway=yes", Bike, [15.0, 0.0]),
            ("highway=residential,oneway=yes,oneway:bicycle=no", Bike, [15.0, 15.0]),
            ("highway=residential,oneway=yes,cycleway=opposite_lane", Bike, [15.0, 15.0]),
            ("highway=footway", Bike, [0.0, 0.0]),
            ("highway=footway,bicycle=dismount", Bike, [5.0, 5.0]),
        ] {
            assert_eq!(speeds(tags, travel), expected, "{tags}");
        }
    }
}
