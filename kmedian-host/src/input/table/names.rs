//! What a column's name says about its contents, in the languages that we know of.

const SOURCES: &str = "source src from origin orig start tail sender parent caller citing regulator bait \
    von quelle anfang ursprung absender de depuis origine départ depart début origen desde fuente inicio origem fonte da \
    partenza sorgente van bron fra från od z źródło zdroj kaynak от из откуда источник начало 起点 源 来源 始点 出発 출발";
const TARGETS: &str = "target tgt trg dst dest to destination end head receiver recipient child callee cited prey sink \
    nach ziel bis zu ende empfänger à a vers cible arrivée arrivee fin destino hasta objetivo para alvo destinazione arrivo \
    naar doel til till do cel cíl hedef до в куда цель конец 终点 目标 終点 到着 도착";
/// Words that may stand before or after those, or before a number that tells two ends apart.
const NOUNS: &str = "node nodeid id vertex name label protein gene user author actor person city station airport interactor \
    symbol key point junction stop stopid site character knoten noeud nœud sommet nodo nó узел 节点";
/// Names for lengths, the surest first.
const LENGTHS: [&str; 2] = [
    "length len distance dist länge laenge entfernung distanz strecke longueur longitud distancia distância comprimento \
     lunghezza distanza lengte afstand długość odległość длина расстояние 长度 距离 距離 km miles meters metres",
    "weight w cost time traveltime minutes duration value gewicht kosten zeit poids coût peso costo coste custo waga вес 权重 重み",
];
const INDEXES: &str =
    "id index idx unnamed0 row rowid rownames edge edgeid eid fid objectid no nr key";
const DEMANDS: &str = "demand amount population pop customers quantity qty count load volume orders units households \
    nachfrage bedarf menge einwohner demande quantité demanda cantidad población domanda vraag popyt спрос 需求";
const SITES: &str = "candidate site depot location facility place town zone kandidat standort ort candidat lieu candidato sitio";
const KINDS: &str = "type typ kind directed interaction relation";

/// `name` in lower case, with only its letters and digits.
fn folded(name: &str) -> String {
    name.to_lowercase().chars().filter(|char| char.is_alphanumeric()).collect()
}

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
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
    let exact_pair = exact(SOURCES).zip(exact(TARGETS));
    if let Some((source, target)) =
        exact_pair.or_else(|| with_noun(SOURCES).zip(with_noun(TARGETS)))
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

/// The column that `cells` name as the length. A unit may follow the word, as in `length (km)`.
pub(crate) fn length(cells: &[&str]) -> Option<usize> {
    let has_word = |list: &str, cell: &str| {
        is_in(list, &folded(cell))
            || cell
                .split(|char: char| !char.is_alphanumeric())
                .any(|word| word.len() > 1 && is_in(list, &folded(word)))
    };
    LENGTHS.iter().find_map(|list| cells.iter().position(|cell| has_word(list, cell)))
}

/// Whether the column called `name` numbers the rows.
pub(crate) fn is_index(name: &str) -> bool {
    folded(name).is_empty() || is_in(INDEXES, &folded(name))
}

/// Whether the column called `name` says what kind of edge a row is.
pub(super) fn is_kind(name: &str) -> bool {
    is_in(KINDS, &folded(name))
}

/// Whether the column called `name` holds demand. A unit may follow the word.
pub(crate) fn is_demand(name: &str) -> bool {
    name.split(|char: char| !char.is_alphanumeric()).any(|word| is_in(DEMANDS, &folded(word)))
        || is_in(LENGTHS[1], &folded(name))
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
