//! What a column's name says about its contents, in the languages that we know of.

const SOURCES: &str = "source src from origin orig start tail sender parent caller citing regulator bait \
    von quelle anfang ursprung absender de depuis origine départ depart début origen desde fuente inicio origem fonte da \
    partenza sorgente van bron fra från od z źródło zdroj kaynak от из откуда источник начало 起点 源 来源 始点 出発 출발";
const TARGETS: &str = "target tgt trg dst dest to destination end head receiver recipient child callee cited prey sink \
    nach ziel bis zu ende empfänger à a vers cible arrivée arrivee fin destino hasta objetivo para alvo destinazione arrivo \
    naar doel til till do cel cíl hedef до в куда цель конец 终点 目标 終点 到着 도착";
/// Words that may stand before or after those, or before a number that tells two ends apart.
const NOUNS: &str = "node nodeid id vertex name label protein gene user author actor person city station airport interactor participant \
    symbol key point junction stop stopid site character knoten noeud nœud sommet nodo nó узел 节点";
/// Names for lengths, the surest first.
const LENGTHS: [&str; 2] = [
    "length len distance dist länge laenge entfernung distanz strecke longueur longitud distancia distância comprimento \
     lunghezza distanza lengte afstand długość odległość длина расстояние 长度 距离 距離 km miles meters metres",
    "weight w cost time traveltime minutes duration value gewicht kosten zeit poids coût peso costo coste custo waga вес 权重 重み",
];
/// Names that mean a length only where no column has a better one.
const VAGUE_LENGTHS: &str =
    "kilometers kilometres feet seconds hours impedance leng metros fahrzeit tiempo temps";
/// Units and the like, after which a name still counts as exact.
const UNITS: &str = "in m km mi ft meter meters metre metres miles feet s sec seconds min mins minutes h hours t kg eur usd";
/// Words that make a column a rate, whatever unit it names.
const RATES: &str = "speed maxspeed velocity geschwindigkeit vitesse velocidad velocidade";
/// Words for the vertex that a client or a site was joined to.
const NEAREST: &str = "nearest closest snapped centroid";
/// Names for the two ends that belong together.
const PAIRS: [[&str; 2]; 5] = [
    ["source", "target"],
    ["from", "to"],
    ["origin", "destination"],
    ["src", "dst"],
    ["von", "nach"],
];
/// The same in a knowledge graph. Alone, neither names an end.
const TRIPLES: [[&str; 2]; 2] = [["subject", "object"], ["subjectid", "objectid"]];
/// Names for the two ends that are too short to show that a row is a header.
const LETTERS: [[&str; 2]; 6] = [
    ["fnode", "tnode"],
    ["initnode", "termnode"],
    ["a", "b"],
    ["i", "j"],
    ["anode", "bnode"],
    ["inode", "jnode"],
];
const EDGE_NOUNS: &str = "link arc segment edge road way gid osm kante";
const DATES: &str = "year date month timestamp jahr datum année fecha";
const COORDINATES: &str = "x y z lat lon lng long latitude longitude easting northing";
const DIRECTIONS: &str =
    "oneway isoneway twoway bidirectional direction einbahn einbahnstraße sensunique";
/// Words for the column that says which rows are candidates.
const FLAGS: &str = "candidate candidates eligible allowed feasible selectable kandidat kandidaat candidat candidato";
/// Words that turn such a name round.
const NEGATIONS: &str = "no not non kein nicht";
/// Names that mean demand only where no column has a better one.
const VAGUE_DEMANDS: &str = "residents inhabitants people persons patients visits trips jobs";
const INDEXES: &str =
    "id index idx unnamed0 row rowid rownames edge edgeid eid fid objectid no nr key";
const DEMANDS: &str = "demand amount population pop customers quantity qty count load volume orders units households \
    nachfrage bedarf menge einwohner demande quantité demanda cantidad población domanda vraag popyt спрос 需求";
const SITES: &str = "candidate site depot location facility place town zone kandidat standort ort candidat lieu candidato sitio";
const KINDS: &str = "type typ kind directed interaction relation";

/// `name` in lower case, with only its letters and digits.
pub(crate) fn folded(name: &str) -> String {
    name.to_lowercase().chars().filter(|char| char.is_alphanumeric()).collect()
}

pub(super) fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// The words of `name` in lower case. Digits part them, as in `POP2020`.
pub(super) fn words(name: &str) -> Vec<String> {
    let words = name.split(|char: char| !char.is_alphabetic()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

/// How well a column's name fits a list of names, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// As in `length (km)`.
    WithUnit,
    /// As in `total_cost`.
    Total,
    /// As in `entry_cost`.
    Partial,
}

fn fit(list: &str, name: &str) -> Option<Fit> {
    if is_in(list, &folded(name)) {
        return Some(Fit::Exact);
    }
    let words = words(name);
    let at = words.iter().position(|word| word.len() > 1 && is_in(list, word))?;
    Some(match &words[..] {
        [_, units @ ..]
            if at == 0 && !units.is_empty() && units.iter().all(|unit| is_in(UNITS, unit)) =>
        {
            Fit::WithUnit
        }
        _ if words.iter().any(|word| word == "total") => Fit::Total,
        _ => Fit::Partial,
    })
}

/// The positions of the `cells` that have a `rank`, the lowest first.
fn ranked<R: Ord>(cells: &[&str], rank: impl Fn(&str) -> Option<R>) -> Vec<usize> {
    let mut found: Vec<(R, usize)> =
        cells.iter().enumerate().filter_map(|(at, cell)| Some((rank(cell)?, at))).collect();
    found.sort();
    found.into_iter().map(|(_, at)| at).collect()
}

/// The first of `pairs` whose two names are both among the folded `names`.
fn find_pair(pairs: &[[&str; 2]], names: &[String]) -> Option<(usize, usize)> {
    let position = |word: &str| names.iter().position(|name| name == word);
    pairs.iter().filter_map(|pair| position(pair[0]).zip(position(pair[1]))).min()
}

/// How a header names the two ends of an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Naming {
    /// As in `source, target`.
    Words,
    /// As in `node1, node2` or `u, v`, which could be vertices as well.
    Numbered,
}

/// The columns that `cells` name as source and target.
pub(crate) fn ends(cells: &[&str]) -> Option<([usize; 2], Naming)> {
    let names: Vec<String> = cells.iter().take(256).map(|cell| folded(cell)).collect();
    let exact = |list: &str| names.iter().position(|name| is_in(list, name));
    let with_noun = |list: &str| {
        let fits = |name: &String, noun: &str| {
            name.strip_suffix(noun)
                .or(name.strip_prefix(noun))
                .is_some_and(|word| word.len() > 1 && is_in(list, word))
        };
        names.iter().position(|name| NOUNS.split_whitespace().any(|noun| fits(name, noun)))
    };
    // In `source,from,to` the first column says where the data came from.
    let exact_pair = exact(SOURCES).zip(exact(TARGETS)).map(|(source, target)| {
        let shares_one = |pair: &(usize, usize)| pair.0 == source || pair.1 == target;
        find_pair(&PAIRS, &names).filter(shares_one).unwrap_or((source, target))
    });
    if let Some((source, target)) = exact_pair
        .or_else(|| with_noun(SOURCES).zip(with_noun(TARGETS)))
        .or_else(|| find_pair(&TRIPLES, &names))
    {
        let short = names[source].len() + names[target].len() <= 3;
        return (source != target)
            .then_some(([source, target], if short { Naming::Numbered } else { Naming::Words }));
    }
    let partner = |name: &String| {
        let pairs = [("1", "2"), ("a", "b")].into_iter();
        let numbered = pairs.filter_map(|(first, second)| {
            name.strip_suffix(first)
                .filter(|stem| is_in(NOUNS, stem))
                .map(|stem| stem.to_owned() + second)
        });
        let wanted = numbered.chain((name == "u").then(|| "v".to_owned())).next()?;
        names.iter().position(|other| *other == wanted)
    };
    names
        .iter()
        .enumerate()
        .find_map(|(source, name)| Some(([source, partner(name)?], Naming::Numbered)))
}

/// The columns that a header names with a pair of letters, as in `A,B`.
pub(crate) fn lettered_ends(titles: &[&str]) -> Option<[usize; 2]> {
    let names: Vec<String> = titles.iter().map(|title| folded(title)).collect();
    find_pair(&LETTERS, &names).map(<[usize; 2]>::from)
}

/// The first two `titles` that differ only in a last number or letter, and have no third beside them: `bus0`
/// and `bus1`, or `Interactor A` and `Interactor B`.
pub(crate) fn twins(titles: &[&str]) -> Option<[usize; 2]> {
    let names: Vec<String> = titles.iter().take(256).map(|title| folded(title)).collect();
    let position =
        |stem: &str, end: char| names.iter().position(|name| name.strip_suffix(end) == Some(stem));
    names.iter().enumerate().find_map(|(first, name)| {
        let (stem, [before, next, after]) =
            [('0', ['-', '1', '-']), ('1', ['0', '2', '3']), ('a', ['-', 'b', 'c'])]
                .into_iter()
                .find_map(|(end, others)| Some((name.strip_suffix(end)?, others)))?;
        let is_pair = stem.len() > 2 && position(stem, before).or(position(stem, after)).is_none();
        Some([first, position(stem, next).filter(|_| is_pair)?])
    })
}

/// Whether the column called `name` is one that a GIS fills from each shape, as ArcGIS does `Shape_Length`.
pub(crate) fn is_of_shape(name: &str) -> bool {
    ["shape", "stlength", "geom"].iter().any(|start| folded(name).starts_with(start))
}

/// Whether the column called `name` holds ids, as `zone_id` and `IN_FID` do.
pub(crate) fn is_id(name: &str) -> bool {
    let last = words(name).pop().unwrap_or_default();
    is_in("id fid oid objectid geoid index idx code nr", &last)
        || name.ends_with("ID")
        || name.ends_with("Id")
}

/// The columns that `cells` name as lengths, the surest first. An exact name beats a partial one.
pub(crate) fn lengths(cells: &[&str]) -> Vec<usize> {
    // Beside a latitude, the Spanish word for a length is a longitude.
    let has_latitude = cells.iter().any(|cell| folded(cell) == "latitud");
    ranked(cells, |cell| {
        let is_longitude = has_latitude && folded(cell) == "longitud";
        let fits = LENGTHS.iter().enumerate().filter_map(|(list, names)| {
            fit(names, cell).map(|fit| (fit > Fit::WithUnit, list, fit))
        });
        let vague = || fit(VAGUE_LENGTHS, cell).map(|fit| (true, LENGTHS.len(), fit));
        fits.min().or_else(vague).filter(|_| !is_rate(cell) && !is_longitude)
    })
}

/// Whether the column called `name` holds speeds or the like.
pub(crate) fn is_rate(name: &str) -> bool {
    let words = words(name);
    let has = |list: &str| words.iter().any(|word| is_in(list, word));
    let is_per_unit = words.array_windows().any(|[per, unit]| {
        per == "per" && (is_in(UNITS, unit) || is_in("hour minute second mile", unit))
    });
    has(RATES) || is_per_unit || (has("km miles") && has("h hour"))
}

/// Whether `name` is that of a length as a whole, unlike `weight_limit`.
pub(crate) fn is_surely_length(name: &str) -> bool {
    LENGTHS.iter().any(|list| fit(list, name).is_some_and(|fit| fit < Fit::Partial))
}

/// The columns whose titles differ only in a word for each end, as `from_bus` and `to_bus` do.
pub(crate) fn worded_ends(titles: &[&str]) -> Option<[usize; 2]> {
    let stems = |list: &str| -> Vec<(usize, Vec<String>)> {
        let stem = |(column, title): (usize, &&str)| {
            let mut words = words(title);
            words.remove(words.iter().position(|word| word.len() > 1 && is_in(list, word))?);
            Some((column, words))
        };
        titles.iter().enumerate().filter_map(stem).collect()
    };
    let targets = stems(TARGETS);
    stems(SOURCES).into_iter().find_map(|(source, stem)| {
        let partner = targets.iter().find(|target| target.0 != source && target.1 == stem)?;
        (!stem.iter().any(|word| is_in(DATES, word))).then_some([source, partner.0])
    })
}

/// The columns that `cells` name as demand, the surest first.
pub(crate) fn demands(cells: &[&str]) -> Vec<usize> {
    ranked(cells, |cell| match fit(DEMANDS, cell) {
        Some(fit) if fit <= Fit::WithUnit => Some((0, Fit::Exact)),
        Some(fit) => Some((2, fit)),
        None if is_in("weight w value gewicht poids peso", &folded(cell)) => Some((1, Fit::Exact)),
        None if is_in(LENGTHS[1], &folded(cell)) => Some((3, Fit::Exact)),
        None => fit(VAGUE_DEMANDS, cell).map(|fit| (4, fit)),
    })
}

/// Whether `name` means demand and nothing else.
pub(crate) fn is_surely_demand(name: &str) -> bool {
    fit(DEMANDS, name).is_some_and(|fit| fit <= Fit::WithUnit)
}

/// Whether the column called `name` identifies edges, as `LINK` and `segment_id` do.
pub(crate) fn is_edge_id(name: &str) -> bool {
    let name = folded(name);
    ["", "id", "no", "nr"]
        .iter()
        .any(|end| name.strip_suffix(end).is_some_and(|noun| is_in(EDGE_NOUNS, noun)))
}

/// Whether the column called `name` says when a row applies.
pub(crate) fn is_date(name: &str) -> bool {
    is_in(DATES, &folded(name))
}

/// Whether any word of `name` is one for a vertex, as in `nearest_node`.
pub(crate) fn mentions_vertex(name: &str) -> bool {
    is_vertex(name)
        || words(name)
            .iter()
            .any(|word| is_in(NOUNS, word) || is_in(SITES, word) || is_in(NEAREST, word))
}

/// Whether the column called `name` could hold a coordinate.
pub(crate) fn is_coordinate(name: &str) -> bool {
    words(name).iter().any(|word| is_in(COORDINATES, word))
}

/// Whether the column called `name` says which way an edge may be travelled.
pub(crate) fn is_direction(name: &str) -> bool {
    is_in(DIRECTIONS, &folded(name))
        || folded(name).starts_with("oneway")
        || forward_of(name).is_some_and(|forward| forward.starts_with("cost"))
}

/// The folded name of the column for the way there, if `name` is that for the way back, as
/// pgRouting's `reverse_cost` is.
pub(crate) fn forward_of(name: &str) -> Option<String> {
    folded(name).strip_prefix("reverse").map(str::to_owned)
}

/// Whether the column called `name` could say which rows are candidates.
pub(crate) fn is_candidate_flag(name: &str) -> bool {
    (fit(FLAGS, name).is_some() && !words(name).iter().any(|word| is_in(NEGATIONS, word)))
        || folded(name).strip_prefix("is").is_some_and(|rest| is_in(FLAGS, rest))
}

/// Whether the column called `name` numbers the rows.
pub(crate) fn is_index(name: &str) -> bool {
    folded(name).is_empty() || is_in(INDEXES, &folded(name))
}

/// Whether the column called `name` says what kind of edge a row is.
pub(crate) fn is_kind(name: &str) -> bool {
    is_in(KINDS, &folded(name))
}

/// Whether the column called `name` could hold demand.
pub(crate) fn is_demand(name: &str) -> bool {
    !demands(&[name]).is_empty()
}

/// Whether the column called `name` holds vertices.
pub(crate) fn is_vertex(name: &str) -> bool {
    let is_noun = |word: &str| is_in(NOUNS, word) || is_in(SITES, word) || word == "vertices";
    let word = folded(name);
    is_noun(&word)
        || ["s", "en", "id", "name", "label"]
            .iter()
            .any(|ending| word.strip_suffix(ending).is_some_and(is_noun))
        || name
            .split(|char: char| !char.is_alphanumeric())
            .all(|word| is_noun(folded(word).trim_end_matches('s')))
}
