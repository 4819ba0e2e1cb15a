//! What a column's name says in a table of costs or of points.

use super::names::{self, Naming, folded, is_in, words};

const CLIENTS: &str = "client customer demand incident tract block blockgroup cell zone household home patient \
    pupil student resident village kunde cliente";
const SITES: &str = "site facility candidate depot store warehouse school hospital clinic center centre \
    supply supplier plant hub shop dc standort lager";
/// What may follow those words in the name of a column of labels.
const ENDINGS: [&str; 9] = ["", "s", "id", "oid", "name", "label", "code", "index", "idx"];
const ORIGINS: &str = "origin orig from source input";
const LONGITUDES: &str = "lon lng long longitude longitud longitudine längengrad laengengrad lengtegraad \
    intptlon долгота 经度 経度 경도";
const LATITUDES: &str = "lat latitude latitud latitudine breitengrad breite breedtegraad \
    intptlat широта 纬度 緯度 위도";
const EASTINGS: &str = "x xcoord coordx xcoordinate easting eastings east rechtswert";
const NORTHINGS: &str = "y ycoord coordy ycoordinate northing northings north hochwert";

fn has_stem(list: &str, name: &str) -> bool {
    let name = folded(name);
    ENDINGS.iter().any(|end| name.strip_suffix(end).is_some_and(|stem| is_in(list, stem)))
}

/// Whether the column called `name` holds clients.
pub(crate) fn is_client(name: &str) -> bool {
    has_stem(CLIENTS, name) || has_stem(ORIGINS, name)
}

/// Whether the column called `name` holds sites.
pub(crate) fn is_site(name: &str) -> bool {
    has_stem(SITES, name)
}

/// The columns that `titles` name as a cost table's client and site. An origin is a client, unless
/// it stands beside a column that is named for clients.
pub(crate) fn cost_ends(titles: &[&str]) -> Option<[usize; 2]> {
    // Alone, `demand` is an amount.
    let first = |list: &str| {
        let all = || (0..titles.len()).filter(|&at| has_stem(list, titles[at]));
        all().find(|&at| folded(titles[at]) != "demand").or_else(|| all().next())
    };
    let named = names::ends(titles).filter(|(_, naming)| *naming == Naming::Words);
    let (origin, destination) = (first(ORIGINS), first("destination dest to target"));
    let pairs = [
        named.map(|([client, site], _)| (client, site)),
        origin.zip(destination),
        first(CLIENTS).zip(first(SITES)),
        origin.zip(first(SITES)),
        first(CLIENTS).filter(|&at| folded(titles[at]) != "demand").zip(destination.or(origin)),
    ];
    pairs.into_iter().flatten().next().map(<[usize; 2]>::from)
}

/// The columns named by one of `list`: first as a whole, and then by a word, as in `stop_lat`.
fn named_by(list: &str, titles: &[&str]) -> Vec<usize> {
    let is_whole = |title: &str| is_in(list, folded(title).trim_end_matches(char::is_numeric));
    let has_word = |title: &str| {
        // `decimalLatitude` is one word.
        let ends_so = |name: &str| name.len() > "north".len() && folded(title).ends_with(name);
        words(title).iter().any(|word| is_in(list, word)) || list.split_whitespace().any(ends_so)
    };
    let mut found: Vec<usize> =
        (0..titles.len()).filter(|&at| is_whole(titles[at]) || has_word(titles[at])).collect();
    found.sort_by_key(|&at| !is_whole(titles[at]));
    found
}

/// The columns that could be the longitude, and those that could be the latitude, the surest first.
pub(crate) fn degrees(titles: &[&str]) -> [Vec<usize>; 2] {
    [LONGITUDES, LATITUDES].map(|list| named_by(list, titles))
}

/// The same for x and y.
pub(crate) fn axes(titles: &[&str]) -> [Vec<usize>; 2] {
    [EASTINGS, NORTHINGS].map(|list| named_by(list, titles))
}
