//! The lines of a layer. They meet wherever they share a point, and their attributes count as tags.

use foldhash::HashMap;

use super::map::{Drawing, Map};
use super::properties::{self, FEATURE_CLASS};
use super::rules::{self, Passage, Tags};
use crate::draft::geometry::{Geometry, great_circle};
use crate::draft::input::Draft;
use crate::draft::layout::Layout;
use crate::draft::options::{Measure, Travel};
use crate::draft::reading::Reading;
use crate::draft::reference::Reference;
use crate::draft::shape::Shape;
use crate::message::error::quoted;
use crate::message::words::count;
use crate::readers::attributes::{SECONDS_PER_MINUTE, TIME};
use crate::text::amount::Amounts;
use crate::typed::layer::{Feature, Layer};
use crate::{Error, ReadOptions, Result};

/// Keys that make a line something other than a street, if it has no `highway`.
const OTHER_THINGS: [&str; 10] = [
    "waterway",
    "railway",
    "aerialway",
    "barrier",
    "power",
    "man_made",
    "boundary",
    "natural",
    "landuse",
    "building",
];

/// One feature. Whether it counts may depend on the others.
struct Line {
    number: u64,
    /// The nodes of each of its parts.
    parts: Vec<Vec<u32>>,
    /// How it can be passed by its tags, if it is open.
    passage: Option<Passage>,
    has_highway: bool,
    is_other_thing: bool,
    /// Whether its `oneway` is F or T, which are directions only where some line has a B.
    letter: Option<[bool; 2]>,
    own_length: Option<f64>,
}

struct Reader<'a> {
    options: &'a ReadOptions,
    /// The column of the lines' own lengths, if any would count.
    length_key: Option<String>,
    amounts: Amounts,
    keys: Vec<String>,
    ids: HashMap<[u64; 2], u32>,
    places: Vec<[f64; 2]>,
    /// The first feature that has each place.
    owners: Vec<u64>,
    lines: Vec<Line>,
    barriers: Vec<[f64; 2]>,
    others: usize,
    closed_to_cars: usize,
    has_letters: bool,
    is_osm: bool,
    unknown_direction: Option<(String, u64)>,
}

fn bits(place: [f64; 2]) -> [u64; 2] {
    place.map(|value| (value + 0.0).to_bits())
}

pub(crate) fn read(layer: &mut dyn Layer, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
    if options.columns.len() == 2 || options.length_name().is_some() && options.measure.is_some() {
        return Err(Error::input(
            "--columns does not apply to lines, unless it names their lengths in place of --measure, as source,target,NAME",
        ));
    }
    let has_own_times = options.measure == Some(Measure::Time) && options.travel.is_none();
    let mut reader = Reader {
        options,
        length_key: options
            .length_name()
            .map(|name| properties::key(name))
            .or(has_own_times.then(|| TIME.to_owned())),
        amounts: graph.amounts,
        keys: Vec::new(),
        ids: HashMap::default(),
        places: Vec::new(),
        owners: Vec::new(),
        lines: Vec::new(),
        barriers: Vec::new(),
        others: 0,
        closed_to_cars: 0,
        has_letters: false,
        is_osm: false,
        unknown_direction: None,
    };
    layer.each(&mut |feature| reader.add(feature))?;
    let facts = layer.facts();
    let within =
        |number: u64, cause: &str| Error::input(format!("{} {number}: {cause}", facts.unit));
    let mut reference =
        Reference::of(&reader.places, facts.system.clone(), facts.geometry, options)?;
    for (&place, &number) in reader.places.iter().zip(&reader.owners) {
        reference.geometry.fault(place).map_or(Ok(()), |fault| Err(within(number, &fault)))?;
    }
    if facts.system.is_some() {
        reference.note_plane(&mut graph.reading);
    }
    let mut places = reader.places.clone();
    reference.settle(&mut places, &mut graph.reading)?;
    reader.choose(&mut graph.reading, facts.unit, &within)?;

    let mut map = Map { nodes: (0..).zip(places).collect(), ..Map::default() };
    map.barriers = reader
        .barriers
        .iter()
        .filter_map(|&place| reader.ids.get(&bits(place)))
        .map(|&id| id.into())
        .collect();
    for Line { parts, passage, own_length, .. } in &reader.lines {
        let Some(mut passage) = *passage else { continue };
        let step = |&[a, b]: &[u32; 2]| match [a, b].map(|node| map.nodes[node as usize].1) {
            [a, b] if reference.geometry == Geometry::Degrees => great_circle(a, b),
            [a, b] => (a[0] - b[0]).hypot(a[1] - b[1]),
        };
        let span = || parts.iter().flat_map(|part| part.array_windows()).map(step).sum::<f64>();
        let per_unit = if has_own_times { SECONDS_PER_MINUTE } else { 1.0 };
        passage.own_pace = own_length.map(|length| {
            Some(length / per_unit / span()).filter(|pace| pace.is_finite()).unwrap_or(0.0)
        });
        parts.iter().for_each(|part| map.add_way(part.iter().map(|&node| node.into()), passage));
    }
    let label = |id: i64| {
        let [x, y] = reader.places[id as usize];
        format!("{x} {y}")
    };
    let layout = Layout { is_osm: reader.is_osm, ..Layout::new(reference) };
    map.finish(
        graph,
        Drawing { layout, is_directed: options.keeps_direction(), are_lines: true, label: &label },
        options,
    )
}

impl Reader<'_> {
    /// The way to travel, if the rules apply.
    fn travel(&self) -> Option<Travel> {
        self.options
            .travel
            .or((self.options.measure == Some(Measure::Time)).then_some(Travel::Drive))
    }

    fn add(&mut self, Feature { titles, row, shape }: Feature) -> std::result::Result<(), String> {
        self.keys.extend(titles[self.keys.len()..].iter().map(|title| properties::key(title)));
        let owned = properties::tags(&row, &self.keys);
        let pairs: Vec<(&str, &str)> = owned.iter().map(|(key, value)| (*key, &**value)).collect();
        let (tags, Shape { lines, points, .. }) = (Tags(&pairs), shape);
        if lines.is_empty() {
            let is_barrier = self.travel().is_some_and(|travel| tags.blocks(travel));
            self.barriers.extend(points.iter().filter(|_| is_barrier));
            self.others += usize::from(!is_barrier);
            return Ok(());
        }
        self.is_osm |= ["highway", "osmid", "osm_id"].iter().any(|key| tags.get(key).is_some());
        let oneway = tags.get("oneway");
        self.has_letters |= oneway == Some("B") || tags.get(FEATURE_CLASS).is_some();
        let letter = [("F", [true, false]), ("T", [false, true])]
            .into_iter()
            .find(|known| Some(known.0) == oneway);
        if let Some(value) = oneway.filter(|&value| {
            rules::one_way(value).is_none() && !(letter.is_some() && self.has_letters)
        }) {
            self.unknown_direction.get_or_insert_with(|| (value.to_owned(), row.line));
        }
        let own_length = self.length_key.as_deref().and_then(|key| tags.get(key));
        let own_length = own_length.map(|length| self.amounts.read(length)).transpose()?;
        let has_highway = tags.highway().is_some();
        let passage = match self
            .travel()
            .filter(|_| own_length.is_none() || self.options.travel.is_some())
        {
            Some(travel) => tags.passage(travel),
            None => {
                self.closed_to_cars += usize::from(
                    has_highway && own_length.is_none() && tags.passage(Travel::Drive).is_none(),
                );
                let speeds = tags.ways(Travel::Drive).map(|is_open| is_open.then_some(1.0));
                (speeds != [None; 2]).then(|| Passage {
                    speeds,
                    own_pace: None,
                    class: tags.class(),
                })
            }
        };
        let is_other_thing = !has_highway && OTHER_THINGS.iter().any(|key| tags.get(key).is_some());
        let mut node = |&place: &[f64; 2]| {
            *self.ids.entry(bits(place)).or_insert_with(|| {
                self.places.push(place);
                self.owners.push(row.line);
                self.places.len() as u32 - 1
            })
        };
        let parts = lines.iter().map(|line| line.iter().map(&mut node).collect()).collect();
        let letter = letter.map(|letter| letter.1);
        self.lines.push(Line {
            number: row.line,
            parts,
            passage,
            has_highway,
            is_other_thing,
            letter,
            own_length,
        });
        Ok(())
    }

    /// Settles what depends on all the lines, and says what was left out or guessed.
    fn choose(
        &mut self,
        reading: &mut Reading,
        unit: &str,
        within: &dyn Fn(u64, &str) -> Error,
    ) -> Result<()> {
        let (travel, has_highways) =
            (self.travel(), self.lines.iter().any(|line| line.has_highway));
        if self.lines.is_empty() {
            return Err(Error::input("there are no lines"));
        }
        for line in &mut self.lines {
            let needs_rules =
                travel.is_some() && (line.own_length.is_none() || self.options.travel.is_some());
            if has_highways && (line.is_other_thing || needs_rules && !line.has_highway) {
                (line.passage, self.others) = (None, self.others + 1);
            } else if needs_rules && !line.has_highway {
                return Err(within(
                    line.number,
                    "--travel and --measure time need OpenStreetMap's highway among its properties, or for minutes the seconds in travel_time",
                ));
            }
            if let Some(name) = self
                .options
                .length_name()
                .filter(|_| line.own_length.is_none() && line.passage.is_some())
            {
                return Err(within(
                    line.number,
                    &format!("it has no length in {}, which --columns names", quoted(name)),
                ));
            }
            let letter = line.letter.filter(|_| self.has_letters && travel != Some(Travel::Walk));
            if let (Some(open), Some(passage)) = (letter, &mut line.passage) {
                let speed = passage.speeds[0].or(passage.speeds[1]);
                passage.speeds = open.map(|is_open| speed.filter(|_| is_open));
            }
        }
        if self.others > 0 {
            reading.warn(
                "other-features",
                format!("left out {} without a line of a street", count(self.others, "feature")),
            );
        }
        if self.closed_to_cars > 0 {
            let message = format!(
                "took every line, also {} that cars may not use; choose with --travel",
                self.closed_to_cars
            );
            reading.warn("all-ways", message);
        }
        if let Some(name) = self
            .length_key
            .as_ref()
            .filter(|_| self.lines.iter().any(|line| line.own_length.is_some()))
        {
            reading.columns = ["geometry", "geometry", name].map(str::to_owned).into();
            if self.options.length_name().is_none() {
                reading.warn("own-times", format!("took the times from the seconds in {}; pass --travel for those by the rules", quoted(name)));
            }
        }
        let is_unknown =
            |(value, _): &(String, u64)| !(self.has_letters && ["F", "T"].contains(&&**value));
        if let Some((value, number)) = self
            .unknown_direction
            .take()
            .filter(is_unknown)
            .filter(|_| self.options.keeps_direction())
        {
            let message = format!(
                "ignored each oneway other than yes, no and -1, first {} in {unit} {number}",
                quoted(&value)
            );
            reading.warn("unknown-directions", message);
        }
        Ok(())
    }
}
