//! Which OpenStreetMap ways can be passed, which way and how fast. `docs/maps.md` has the same in words.

use super::limits::{self, WALKING};
use crate::draft::layout::Class;
use crate::draft::options::{Measure, Travel};

/// Speeds are in km/h.
const CYCLING: f64 = 15.0;
/// A car covers the way between a street and a door as it does a service road.
const DRIVEWAY: f64 = 15.0;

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

/// Barriers, each with whether it lets cars, walkers and bicycles through. Any other, such as a gate, is open
/// unless an access tag closes it.
const BARRIERS: [(&str, [bool; 3]); 3] = [
    (
        "bollard block bus_trap chain cycle_barrier debris jersey_barrier log motorcycle_barrier planter sump_buster",
        SLOW,
    ),
    ("full-height_turnstile kissing_gate stile turnstile", FEET),
    ("fence wall", NONE),
];
/// The keys of a cycle lane or track beside a street.
const LANES: [&str; 4] = ["cycleway", "cycleway:left", "cycleway:right", "cycleway:both"];

/// The tags of one way or node.
pub(super) struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

/// How a way can be passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Passage {
    /// The speed along its nodes and against them, where that is allowed. One of them is.
    pub speeds: [Option<f64>; 2],
    /// What a unit of its length costs, if the file says so.
    pub own_pace: Option<f64>,
    pub class: Class,
}

impl Passage {
    /// What a unit of its length costs each way, where that unit has so many `metres`.
    pub fn paces(self, measure: Measure, metres: f64) -> [Option<f64>; 2] {
        let by_rule = |speed| metres * if measure == Measure::Time { pace(speed) } else { 1.0 };
        self.speeds.map(|speed| speed.map(|speed| self.own_pace.unwrap_or_else(|| by_rule(speed))))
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

/// Adds to `class` what one tag says of it.
pub(crate) fn classify(class: &mut Class, key: &str, value: &str) {
    // OSMnx lists the values of the ways that it merged. Some of such an edge may have doors, or be on land.
    let words = || {
        value
            .split(|char: char| !char.is_alphanumeric() && char != '_')
            .filter(|word| !word.is_empty())
    };
    let is_set = || {
        words().next().is_some()
            && !words().any(|word| {
                ["no", "f", "false", "0", "nan", "building_passage"]
                    .contains(&&*word.to_lowercase())
            })
    };
    match key {
        "highway" => {
            class.rank = words().find_map(known_kind).map_or(0, |kind| kind.rank);
            class.is_doorless |= is_set() && words().all(|word| word.starts_with("motorway"));
        }
        "tunnel" | "bridge" | "motorroad" => class.is_doorless |= is_set(),
        _ => {}
    }
}

fn known_kind(name: &str) -> Option<&'static Kind> {
    KINDS.iter().find(|kind| kind.name == name)
}

/// The access tags for `travel` alone, and those for others too, each from the most specific.
fn access_keys(travel: Travel) -> [&'static [&'static str]; 2] {
    match travel {
        Travel::Drive => [&["motorcar", "motor_vehicle"], &["vehicle", "access"]],
        Travel::Walk => [&["foot"], &["access"]],
        Travel::Bike => [&["bicycle"], &["vehicle", "access"]],
    }
}

impl Tags<'_> {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1.trim())
    }

    /// The value of `key:suffix`.
    fn below(&self, key: &str, suffix: &str) -> Option<&str> {
        let is_wanted = |own: &str| {
            own.strip_prefix(key).and_then(|rest| rest.strip_prefix(':')) == Some(suffix)
        };
        self.0.iter().find(|tag| is_wanted(tag.0)).map(|tag| tag.1.trim())
    }

    fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }

    pub fn class(&self) -> Class {
        let mut class = Class::default();
        self.0.iter().for_each(|(key, value)| classify(&mut class, key, value));
        class
    }

    /// Its kinds of `highway`. Platforms and piers count as paths, though they have other keys.
    pub fn highway(&self) -> Option<&str> {
        let is_platform =
            self.is("railway", &["platform"]) || self.is("public_transport", &["platform"]);
        self.get("highway")
            .or((is_platform || self.is("man_made", &["pier"])).then_some("platform"))
    }

    /// `None` unless it is a street that is open to `travel`. A line that was merged from ways of several kinds
    /// must be open on each, and has the least of their speeds.
    pub fn passage(&self, travel: Travel) -> Option<Passage> {
        let kinds = self.highway()?.split(';').filter_map(|name| known_kind(name.trim()));
        let slowest = kinds.clone().min_by(|a, b| a.speed.total_cmp(&b.speed))?;
        if self.is("area", &["yes"]) && travel != Travel::Walk || self.is("impassable", &["yes"]) {
            return None;
        }
        let speed = |way: &str| match travel {
            Travel::Drive => {
                let zones = [
                    "maxspeed",
                    "maxspeed:type",
                    "source:maxspeed",
                    "zone:maxspeed",
                    "zone:traffic",
                ];
                let mut all = self
                    .below("maxspeed", way)
                    .into_iter()
                    .chain(zones.iter().filter_map(|key| self.get(key)));
                all.find_map(limits::speed).unwrap_or(slowest.speed)
            }
            Travel::Bike
                if kinds.clone().all(|kind| kind.name != "steps")
                    && !self.is("bicycle", &["dismount"]) =>
            {
                CYCLING
            }
            _ => WALKING,
        };
        let open = self.ways(travel);
        let speeds = [(open[0], "forward"), (open[1], "backward")].map(|(is_open, way)| {
            (is_open && kinds.clone().all(|kind| self.is_open(kind, travel, way)))
                .then(|| speed(way))
        });
        (speeds != [None; 2]).then(|| Passage { speeds, own_pace: None, class: self.class() })
    }

    /// What the first of `keys` with a known value says: for one `way` if it can, and else for both.
    fn verdict(&self, keys: &[&str], way: &str) -> Option<bool> {
        let verdict = |values: &str| {
            let says =
                |known: &[&str]| values.split(';').any(|value| known.contains(&value.trim()));
            (says(OPEN) || says(CLOSED)).then(|| says(OPEN))
        };
        keys.iter().find_map(|key| {
            self.below(key, way).and_then(verdict).or_else(|| verdict(self.get(key)?))
        })
    }

    /// The most specific tag decides. Only one for the traveller's own kind opens a closed kind of way.
    fn is_open(&self, kind: &Kind, travel: Travel, way: &str) -> bool {
        let [own, general] = access_keys(travel);
        let is_barred = match travel {
            Travel::Drive if self.is("service", BYWAYS) || kind.name == "steps" => return false,
            Travel::Drive => false,
            _ => self.is("motorroad", &["yes"]),
        };
        let usually = || {
            kind.open[travel as usize] && !is_barred && self.verdict(general, way) != Some(false)
        };
        self.verdict(own, way).unwrap_or_else(usually)
    }

    /// Whether a node with these tags is a barrier that stops `travel`.
    pub fn blocks(&self, travel: Travel) -> bool {
        let Some(barrier) = self.get("barrier").filter(|&barrier| barrier != "no") else {
            return false;
        };
        let listed =
            BARRIERS.iter().find(|(names, _)| names.split(' ').any(|name| name == barrier));
        let lets_through =
            listed.is_none_or(|(_, open)| open[travel as usize]) || self.is("bollard", &["rising"]);
        let [own, general] = access_keys(travel);
        !self
            .verdict(own, "")
            .unwrap_or_else(|| lets_through && self.verdict(general, "") != Some(false))
    }

    /// Whether `travel` may go along its nodes, and against them.
    pub fn ways(&self, travel: Travel) -> [bool; 2] {
        let keys: &[&str] = match travel {
            Travel::Drive => {
                &["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"]
            }
            Travel::Walk => &["oneway:foot"],
            Travel::Bike => &["oneway:bicycle", "oneway:vehicle", "oneway"],
        };
        let is_implied =
            self.is("junction", &["roundabout", "circular"]) || self.is("highway", &["motorway"]);
        let tagged = keys.iter().find_map(|key| one_way(self.get(key)?));
        let mut open = tagged.unwrap_or([true, !is_implied || travel == Travel::Walk]);
        if travel == Travel::Bike && self.get("oneway:bicycle").is_none() {
            // A lane or a track may run against the traffic, and so may cyclists who are let in that way.
            for lane in LANES.into_iter().filter(|lane| !self.is(lane, &["no", "none", "separate"]))
            {
                let is_opposite = self.get(lane).is_some_and(|kind| kind.starts_with("opposite"));
                let own = if is_opposite {
                    [true; 2]
                } else {
                    self.below(lane, "oneway").and_then(one_way).unwrap_or(open)
                };
                open = [open[0] || own[0], open[1] || own[1]];
            }
            open[1] |= self.below("bicycle", "backward").is_some_and(|value| OPEN.contains(&value));
        }
        open
    }
}

/// Whether a `oneway` lets one go along a way and against it, if it is a known value.
pub(super) fn one_way(value: &str) -> Option<[bool; 2]> {
    match value.to_ascii_lowercase().trim_end_matches(".0") {
        "yes" | "true" | "1" | "ft" => Some([true, false]),
        "-1" | "reverse" | "tf" => Some([false, true]),
        "no" | "false" | "0" | "alternating" | "b" => Some([true; 2]),
        // It changes with the time of day.
        "reversible" => Some([false; 2]),
        // A line that was merged from several ways is open where all of them are.
        list if list.contains(';') => list.split(';').try_fold([true; 2], |open, value| {
            one_way(value).map(|own| [open[0] && own[0], open[1] && own[1]])
        }),
        _ => None,
    }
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
            (
                "highway=residential,oneway=yes,cycleway:left=lane,cycleway:left:oneway=-1",
                Bike,
                [15.0, 15.0],
            ),
            (
                "highway=residential,oneway=-1,cycleway:right=track,cycleway:right:oneway=no",
                Bike,
                [15.0, 15.0],
            ),
            ("highway=residential,oneway=yes,cycleway:left=lane", Bike, [15.0, 0.0]),
            ("highway=residential,oneway=yes,bicycle:backward=yes", Bike, [15.0, 15.0]),
            ("highway=residential,motor_vehicle:forward=no", Drive, [0.0, 30.0]),
            ("highway=residential,motor_vehicle:forward=no", Bike, [15.0, 15.0]),
            ("highway=residential,vehicle:backward=no,bicycle=yes", Bike, [15.0, 15.0]),
            ("highway=residential,access=no,motorcar:backward=yes", Drive, [0.0, 30.0]),
            ("highway=residential;tertiary", Drive, [30.0, 30.0]),
            ("highway=residential;footway", Drive, [0.0, 0.0]),
            ("railway=platform", Walk, [5.0, 5.0]),
            ("man_made=pier", Drive, [0.0, 0.0]),
            ("highway=primary,maxspeed=DE:rural", Drive, [100.0, 100.0]),
            ("highway=primary,maxspeed:type=GB:zone20", Drive, [32.18688, 32.18688]),
            ("highway=primary,zone:maxspeed=FR:30,source:maxspeed=sign", Drive, [30.0, 30.0]),
            ("highway=footway", Bike, [0.0, 0.0]),
            ("highway=footway,bicycle=dismount", Bike, [5.0, 5.0]),
        ] {
            assert_eq!(speeds(tags, travel), expected, "{tags}");
        }
    }

    #[test]
    fn barriers_stop_whom_they_are_built_or_signed_for() {
        for (tags, expected) in [
            ("barrier=bollard", [true, false, false]),
            ("barrier=bollard,access=yes", [true, false, false]),
            ("barrier=bollard,motor_vehicle=yes", [false; 3]),
            ("barrier=stile", [true, false, true]),
            ("barrier=gate", [false; 3]),
            ("barrier=gate,access=private,foot=yes", [true, false, true]),
            ("barrier=kerb", [false; 3]),
            ("highway=crossing,bicycle=no", [false; 3]),
        ] {
            let pairs: Vec<_> = tags.split(',').filter_map(|tag| tag.split_once('=')).collect();
            assert_eq!(
                [Drive, Walk, Bike].map(|travel| Tags(&pairs).blocks(travel)),
                expected,
                "{tags}"
            );
        }
    }
}
