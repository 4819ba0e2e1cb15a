//! Formats that kmhost does not read, and that the reader of edge tables could misread.

use std::collections::HashSet;

use crate::text::amount::is_number;
use crate::text::lines::Head;

/// What the file `name` that starts with `head` is, if it is one of them.
pub(crate) fn kind(head: &Head, name: &str) -> Option<&'static str> {
    let lines =
        head.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    let start = lines
        .take(2)
        .flat_map(str::chars)
        .filter(|char| !char.is_whitespace())
        .take(200)
        .collect::<String>()
        .to_lowercase();
    let begins = |starts: &[&str]| starts.iter().any(|text| start.starts_with(text));
    match () {
        () if begins(&["<!doctypehtml", "<html"]) => Some("a web page"),
        () if begins(&["<?xml"]) => Some("XML other than GraphML, GEXF and OpenStreetMap's"),
        () if begins(&["{\"", "[{", "[[", "[\""]) => Some("JSON"),
        () if begins(&["graph", "digraph", "strict"])
            && start.contains('{')
            && head.text.contains(['-', '}'])
            && !start.contains("{'")
            && !start.contains("{}") =>
        {
            Some("Graphviz DOT")
        }
        () if begins(&["nodedef>"]) => Some("GUESS GDF"),
        () if begins(&["dln=", "dl,n="]) => Some("UCINET DL"),
        () if begins(&["versionhttps://git-lfs"]) => Some("a Git LFS pointer"),
        () if is_tgf(head, name.ends_with(".tgf")) => Some("Trivial Graph Format"),
        () if is_lgl(head, name.ends_with(".lgl")) => Some("LGL"),
        () => None,
    }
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
