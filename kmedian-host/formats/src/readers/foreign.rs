//! Formats that kmhost does not read, and that the reader of edge tables could misread.

use std::collections::HashSet;

use crate::draft::numbered::{data_lines, integers};
use crate::text::amount::is_number;
use crate::text::lines::Head;
use crate::{Error, Result};

const AS_GRAPH: &str = "save it as GraphML or an edge list";
const AS_LAYER: &str = "save it as GeoPackage or GeoJSON";
const AS_TABLE: &str = "save it as CSV";
const IN_PYTHON: &str = "load it in Python and pass the object to kmedian.solve, or save it as CSV";

/// How binary formats start, their names, and what to do.
const BINARY: [(&[u8], &str, &str); 14] = [
    (
        b"PAR1\x15",
        "Parquet",
        "it works from Python, with kmedian.solve and its path, or save it as CSV",
    ),
    (b"ARROW1\0", "Arrow or Feather", IN_PYTHON),
    (b"\x93NUMPY", "NumPy's .npy", IN_PYTHON),
    (b"\x80\x04\x95", "a Python pickle", IN_PYTHON),
    (b"\x80\x05\x95", "a Python pickle", IN_PYTHON),
    (b"\x89HDF", "HDF5", IN_PYTHON),
    (b"MATLAB 5.0 MAT", "MATLAB's .mat", IN_PYTHON),
    (b"X\n\0\0\0", "R's .rds", AS_TABLE),
    (b"RDX3\n", "R's .RData", AS_TABLE),
    (b"\xd0\xcf\x11\xe0", "an old office document, such as .xls", "save it as .xlsx or CSV"),
    (b"fgb\x03fgb", "FlatGeobuf", AS_LAYER),
    (b"\xff\xe0\x04o5", "o5m", "save it as .osm.pbf"),
    (b"7z\xbc\xaf", "a 7z archive", "unpack it first"),
    (b"Rar!\x1a", "a RAR archive", "unpack it first"),
];

fn refusal(kind: &str, advice: &str) -> Error {
    Error::input(format!("this is {kind}, which kmhost does not read; {advice}"))
}

/// Refuses a file whose `first` bytes are those of a binary format that is not read.
pub(crate) fn check_bytes(first: &[u8]) -> Result<()> {
    BINARY
        .iter()
        .find(|known| first.starts_with(known.0))
        .map_or(Ok(()), |known| Err(refusal(known.1, known.2)))
}

/// Refuses the text that starts with `head` if it is a map in a format that is not read.
pub(crate) fn check_map(head: &Head) -> Result<()> {
    let (has, is_xml) =
        (|text: &str| head.text.contains(text), head.text.trim_start().starts_with('<'));
    let kinds = [
        (is_xml && has("<kml"), "KML"),
        (is_xml && has("<gpx"), "GPX"),
        (is_xml && has("opengis.net/gml"), "the Geography Markup Language"),
        (head.is_json() && has("\"Topology\""), "TopoJSON"),
        (head.is_json() && has("\"esriGeometry"), "Esri's JSON"),
    ];
    kinds.iter().find(|kind| kind.0).map_or(Ok(()), |kind| Err(refusal(kind.1, AS_LAYER)))
}

/// Refuses the file `name` that starts with `head` if it is any other text that is not read.
pub(crate) fn check(head: &Head, name: &str) -> Result<()> {
    let text = head.text.trim_start();
    let text = text
        .strip_prefix("/*")
        .and_then(|rest| rest.split_once("*/"))
        .map_or(text, |parts| parts.1);
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    let start = lines
        .take(2)
        .flat_map(str::chars)
        .filter(|char| !char.is_whitespace())
        .take(200)
        .collect::<String>()
        .to_lowercase();
    let begins = |starts: &[&str]| starts.iter().any(|text| start.starts_with(text));
    let is_dot = begins(&["graph", "digraph", "strict"])
        && start.contains('{')
        && text.contains(['-', '}'])
        && !start.contains("{'")
        && !start.contains("{}");
    let kinds = [
        (begins(&["<!doctypehtml", "<html"]), "a web page", AS_GRAPH),
        (begins(&["<?xml"]), "XML other than GraphML, GEXF and OpenStreetMap's", AS_GRAPH),
        (begins(&["{\"", "[{", "[[", "[\""]), "JSON", AS_GRAPH),
        (is_dot, "Graphviz DOT", AS_GRAPH),
        (begins(&["nodedef>"]), "GUESS GDF", AS_GRAPH),
        (begins(&["dln=", "dl,n="]), "UCINET DL", AS_GRAPH),
        (begins(&["(tlp\""]), "Tulip's TLP", AS_GRAPH),
        (begins(&["leda.graph"]), "LEDA's graph format", AS_GRAPH),
        (
            begins(&[">>graph6<<", ">>sparse6<<"])
                || name.ends_with(".g6")
                || name.ends_with(".s6"),
            "graph6 or sparse6",
            AS_GRAPH,
        ),
        (begins(&["33d32945", "sectiongraph", "sectioncomment"]), "SteinLib's STP", AS_GRAPH),
        (
            begins(&["[title]", "[junctions]"]),
            "an input of EPANET or SWMM",
            "save its section of pipes as a table",
        ),
        (begins(&["functionmpc="]), "a MATPOWER case", "save its branches as a table"),
        (
            begins(&["versionhttps://git-lfs"]),
            "a Git LFS pointer",
            "fetch the file itself with git lfs pull",
        ),
        (is_tgf(head, name.ends_with(".tgf")), "Trivial Graph Format", AS_GRAPH),
        (is_lgl(head, name.ends_with(".lgl")), "LGL", AS_GRAPH),
        (
            is_capacitated(head),
            "OR-Library's capacitated p-median format",
            "save its rows under the header id,x,y,demand, and pass --input-format points --usage-column demand --capacity N",
        ),
    ];
    kinds.iter().find(|kind| kind.0).map_or(Ok(()), |kind| Err(refusal(kind.1, kind.2)))
}

/// A problem's number and value, then its size, p and capacity, and then numbered points with their demand.
/// The number of problems may come first.
fn is_capacitated(head: &Head) -> bool {
    let rows: Vec<Vec<u64>> =
        data_lines(head).take(1000).map_while(integers).skip_while(|row| row.len() == 1).collect();
    let [title, sizes, points @ ..] = &rows[..] else { return false };
    let count = sizes.first().map_or(0, |&count| count as usize).min(points.len());
    title.len() == 2
        && sizes.len() == 3
        && count > 2
        && points[..count].iter().zip(1..).all(|(row, number)| row.len() == 4 && row[0] == number)
}

/// The words of each line of `head` that has any.
fn rows(head: &Head) -> Vec<Vec<&str>> {
    let rows = head.text.lines().map(|line| line.split_whitespace().take(3).collect::<Vec<_>>());
    rows.filter(|words| !words.is_empty()).collect()
}

/// Ids with their labels, a line `#`, and then edges between those ids.
fn is_tgf(head: &Head, named: bool) -> bool {
    let rows = rows(head);
    let Some(at) = rows.iter().position(|words| words == &["#"]) else {
        return named && !head.whole;
    };
    let (vertices, edges) = (&rows[..at], &rows[at + 1..]);
    let ids: HashSet<&str> = vertices.iter().map(|words| words[0]).collect();
    let is_edge =
        |words: &Vec<&str>| words.len() > 1 && words[..2].iter().all(|end| ids.contains(end));
    named
        || (ids.len() == vertices.len()
            && !edges.is_empty()
            && edges.iter().all(is_edge)
            && !vertices.iter().any(is_edge))
}

/// `# vertex`, and then a line for each neighbour, perhaps with a length.
fn is_lgl(head: &Head, named: bool) -> bool {
    if !head.text.trim_start().starts_with('#') {
        return false;
    }
    let rows = rows(head);
    let (sources, targets): (Vec<_>, Vec<_>) = rows.iter().partition(|words| words[0] == "#");
    let fits = sources.iter().all(|words| words.len() == 2)
        && targets
            .iter()
            .all(|words| words.len() < 3 && words[1..].iter().all(|word| is_number(word)));
    if !fits || sources.is_empty() {
        return false;
    }
    // In an edge list with a comment above each vertex's edges, the next row starts with that vertex.
    let repeats_source =
        rows.array_windows().any(|[above, row]| above[0] == "#" && above[1] == row[0]);
    let names: HashSet<&str> = targets.iter().map(|words| words[0]).collect();
    let known = sources.iter().filter(|words| names.contains(words[1])).count();
    named || (sources.len() > 1 && !repeats_source && 2 * known >= sources.len())
}
