//! From the attributes of a line back to the OpenStreetMap tags that they were exported from.

use crate::text::cells::is_unknown;
use crate::text::rows::Row;

/// The keys that exports shorten to ten letters, or in which they replace the colon.
const KEYS: &str = "highway oneway maxspeed travel_time other_tags motor_vehicle public_transport \
    oneway:bicycle oneway:foot oneway:motorcar oneway:motor_vehicle maxspeed:forward maxspeed:backward maxspeed:type \
    source:maxspeed zone:maxspeed cycleway:left cycleway:right cycleway:both cycleway:left:oneway cycleway:right:oneway \
    motor_vehicle:forward motor_vehicle:backward vehicle:forward vehicle:backward bicycle:forward bicycle:backward";
/// The longest name of a field in a Shapefile.
const SHORT: usize = 10;
/// Geofabrik's column for the kind of way.
pub(super) const FEATURE_CLASS: &str = "fclass";

/// The key that a column's `title` stands for.
pub(super) fn key(title: &str) -> String {
    let (title, plain) = (title.to_lowercase(), |text: &str| text.replace([':', '.'], "_"));
    let own = plain(&title);
    let mut known = KEYS
        .split_whitespace()
        .filter(|key| plain(key) == own || own.len() == SHORT && plain(key).starts_with(&own));
    known.next().map_or(title, str::to_owned)
}

/// The tags of `row`, whose columns have these `keys`.
pub(super) fn tags<'a>(row: &'a Row, keys: &'a [String]) -> Vec<(&'a str, String)> {
    let mut tags = Vec::new();
    for (at, cell) in row.filled().filter(|(_, cell)| !is_unknown(cell)) {
        match &*keys[at] {
            // GDAL writes the tags that have no column as "key"=>"value","key"=>"value".
            "other_tags" => {
                let pairs = cell
                    .trim_start_matches('"')
                    .split("\",\"")
                    .filter_map(|pair| pair.split_once("\"=>\""));
                tags.extend(
                    pairs.map(|(key, value)| (key, value.trim_end_matches('"').to_owned())),
                );
            }
            FEATURE_CLASS => {
                tags.push((FEATURE_CLASS, cell.to_owned()));
                tags.push(("highway", cell.split("_grade").next().unwrap_or(cell).to_owned()));
            }
            key => tags.push((key, unlisted(cell))),
        }
    }
    tags
}

/// `cell` with its values between semicolons, if it is a list as JSON, Python or GDAL writes one.
fn unlisted(cell: &str) -> String {
    let of_gdal = || Some(cell.strip_prefix('(')?.strip_suffix(')')?.split_once(':')?.1);
    match cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).or_else(of_gdal) {
        Some(list) => list
            .split(',')
            .map(|value| value.trim().trim_matches(['"', '\'']))
            .collect::<Vec<_>>()
            .join(";"),
        None => cell.to_owned(),
    }
}
