//! Writes random graphs in each format and reads them back, whole and damaged.

use std::collections::BTreeSet;

use kmedian_core::reference;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Edges as pairs of labels in order, with their lengths' bits.
type EdgeSet = BTreeSet<(String, String, u64)>;

/// How a format labels the vertex of a given number.
type Label = fn(usize) -> String;

/// A connected graph. Each edge is listed once, lower end first.
struct RandomGraph {
    count: usize,
    edges: Vec<(usize, usize, f64)>,
}

impl RandomGraph {
    fn new(seed: u64, count: u32) -> Self {
        let ends = reference::random_edges(seed, count).into_iter().filter(|[u, v]| u != v);
        let pairs: BTreeSet<(usize, usize)> =
            ends.map(|[u, v]| (u.min(v) as usize, u.max(v) as usize)).collect();
        Self {
            count: count as usize,
            edges: pairs
                .into_iter()
                .map(|(u, v)| (u, v, ((u * 3 + v) % 7 + 1) as f64 / 2.0))
                .collect(),
        }
    }

    fn length(&self, a: usize, b: usize) -> Option<f64> {
        self.edges.iter().find(|edge| (edge.0, edge.1) == (a.min(b), a.max(b))).map(|edge| edge.2)
    }

    fn each_edge(&self, line: impl Fn(usize, usize, f64) -> String) -> String {
        self.edges.iter().map(|&(u, v, length)| line(u, v, length)).collect()
    }

    fn each_vertex(&self, line: impl Fn(usize) -> String) -> String {
        (0..self.count).map(line).collect()
    }

    /// The graph in every format: the format's name, the text, how it labels vertices, and whether it has lengths.
    fn files(&self) -> Vec<(&'static str, String, Label, bool)> {
        let (n, m) = (self.count, self.edges.len());
        let [number, word, name]: [Label; 3] =
            [|v| (v + 1).to_string(), |v| format!("n#{v}é"), |v| format!("Sören & Co, {v}")];
        let escaped = |v| name(v).replace('&', "&amp;");
        let triples = |start: &str| {
            self.each_edge(|u, v, length| format!("{start}{} {} {length}\n", v + 1, u + 1))
        };
        let row = |u: usize, gap: &str| {
            self.each_vertex(|v| format!("{gap}{}", self.length(u, v).unwrap_or(0.0)))
        };
        vec![
            (
                "edgelist",
                format!(
                    "# Nodes: {n}\n{}",
                    self.each_edge(|u, v, length| format!("{}\t{}\t{length:.1}\n", u + 1, v + 1))
                ),
                number,
                true,
            ),
            ("konect", format!("% sym posweighted\n% {m} {n} {n}\n{}", triples("")), number, true),
            (
                "edgelist",
                self.each_edge(|u, v, length| {
                    format!("{} {} {{'color': 'red', 'weight': {length}}}\n", word(u), word(v))
                }),
                word,
                true,
            ),
            (
                "edgelist",
                format!(
                    ",Weight,TARGET,source\n{}",
                    self.each_edge(|u, v, length| format!(
                        "{u},{length},\"{}\",\"{}\"\n",
                        name(u),
                        name(v)
                    ))
                ),
                name,
                true,
            ),
            (
                "edgelist",
                format!(
                    "Straßen;;\n;;\nvon;nach;Länge\n{}",
                    self.each_edge(|u, v, length| format!(
                        "{} ; {};{}\n",
                        name(u),
                        name(v),
                        length.to_string().replace('.', ",")
                    ))
                ),
                name,
                true,
            ),
            (
                "adjlist",
                format!(
                    "#x.py\n# GMT Mon\n# \n{}",
                    self.each_vertex(|u| word(u)
                        + &self.each_edge(|a, b, _| if a == u {
                            format!(" {}", word(b))
                        } else {
                            String::new()
                        })
                        + "\n")
                ),
                word,
                false,
            ),
            (
                "matrix",
                self.each_vertex(|v| format!(";{}", name(v)))
                    + "\n"
                    + &self.each_vertex(|u| name(u) + &row(u, ";") + "\n"),
                name,
                true,
            ),
            ("matrix", self.each_vertex(|u| row(u, " ") + "\n"), |v| v.to_string(), true),
            (
                "mtx",
                format!(
                    "%%MatrixMarket matrix coordinate real symmetric\n% a\n{n} {n} {m}\n{}",
                    triples("")
                ),
                number,
                true,
            ),
            (
                "mtx",
                format!(
                    "%%MatrixMarket matrix array real general\n{n} {n}{}\n",
                    self.each_vertex(|u| row(u, "\n"))
                ),
                number,
                true,
            ),
            (
                "mtx",
                format!(
                    "%%MatrixMarket matrix array real symmetric\n{n} {n}\n{}",
                    self.each_vertex(|u| row(u, "\n")
                        .lines()
                        .skip(u + 1)
                        .map(|cell| format!("{cell}\n"))
                        .collect())
                ),
                number,
                true,
            ),
            (
                "pajek",
                format!(
                    "*Vertices {n}\n{}*Arcs\n*Edges\n{}",
                    self.each_vertex(|v| format!("{} \"{}\" 0.1 0.2\n", v + 1, name(v))),
                    triples("")
                ),
                name,
                true,
            ),
            (
                "pajek",
                format!("*vertices {n}\n*matrix\n{}", self.each_vertex(|u| row(u, " ") + "\n")),
                number,
                true,
            ),
            (
                "gml",
                format!(
                    "graph [\n{}{}]\n",
                    self.each_vertex(|v| format!(
                        "node [ id {v} label \"{}\" graphics [ id 9 ] ]\n",
                        escaped(v)
                    )),
                    self.each_edge(|u, v, length| format!(
                        "edge [\nsource {u} target {v} value {length}]\n"
                    ))
                ),
                name,
                true,
            ),
            (
                "graphml",
                format!(
                    "<?xml version=\"1.0\"?>\n<graphml><key id=\"a\" for=\"node\" attr.name=\"name\"/><key id=\"b\" for=\"edge\" attr.name=\"weight\"><default>0.5</default></key><graph>\n{}{}</graph></graphml>",
                    self.each_edge(|u, v, length| format!(
                        "<edge source=\"n{u}\" target=\"n{v}\">{}</edge>\n",
                        if length == 0.5 {
                            String::new()
                        } else {
                            format!("<data key=\"b\">{length}</data>")
                        }
                    )),
                    self.each_vertex(|v| format!(
                        "<node id=\"n{v}\"><data key=\"a\">{}</data></node>\n",
                        escaped(v)
                    )),
                ),
                name,
                true,
            ),
            (
                "gexf",
                format!(
                    "<gexf><graph><nodes>{}</nodes><edges count=\"{m}\">{}</edges></graph></gexf>",
                    self.each_vertex(|v| format!("<node id=\"{v}\" label=\"{}\"/>", escaped(v))),
                    self.each_edge(|u, v, length| format!(
                        "<edge source=\"{u}\" target=\"{v}\" weight=\"{length}\"/>"
                    )),
                ),
                name,
                true,
            ),
            (
                "metis",
                format!(
                    "% a\n{n} {m} 011\n{}",
                    self.each_vertex(|u| format!(
                        "9{}\n",
                        self.each_vertex(|v| self
                            .length(u, v)
                            .map_or(String::new(), |length| format!(" {} {length}", v + 1)))
                    ))
                ),
                number,
                true,
            ),
            ("dimacs", format!("c a\np sp {n} {m}\n{}", triples("a ")), number, true),
            (
                "sif",
                self.each_edge(|u, v, _| format!("{}\tpp\t{}\n", name(u), name(v))),
                name,
                false,
            ),
            (
                "orlib",
                format!(
                    "{n} {} 2\n{}{}",
                    2 * m,
                    self.each_edge(|u, v, _| format!("{} {} 0\n", u + 1, v + 1)),
                    triples(" ")
                ),
                number,
                true,
            ),
        ]
    }
}

/// `text` as Unix, Windows, old Macs and spreadsheets save it.
fn saved(text: &str, way: u8) -> Vec<u8> {
    match way {
        0 => text.into(),
        1 => format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        2 => encoding_rs::WINDOWS_1252.encode(&text.trim_end().replace('\n', "\r")).0.into(),
        _ => format!("\u{feff}{text}\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    }
}

fn with_lengths(weighted: Option<bool>) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.weighted = weighted;
    options
}

fn read_bytes(bytes: Vec<u8>, options: &ReadOptions) -> Result<Network> {
    read_source(Source::of_stream(Box::new(std::io::Cursor::new(bytes)))?, options)
}

fn edge_set(edges: impl Iterator<Item = (String, String, f64)>) -> EdgeSet {
    edges.map(|(a, b, length)| (a.clone().min(b.clone()), a.max(b), length.to_bits())).collect()
}

fn edges_of(network: &Network) -> EdgeSet {
    let (graph, label) = (network.problem().graph(), |vertex| network.label(vertex).into_owned());
    edge_set(
        graph
            .vertices()
            .flat_map(|u| graph.edges(u).map(move |(v, length)| (label(u), label(v), length))),
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_format_is_recognised_and_read_back(seed: u64, count in 5..25u32, way in 0..4u8, weighted: bool) {
        let sample = RandomGraph::new(seed, count);
        for (format, text, label, has_lengths) in sample.files() {
            let weighted = weighted && has_lengths;
            let network = read_bytes(saved(&text, way), &with_lengths(Some(weighted)));
            let network = network.map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?;
            let expected = edge_set(sample.edges.iter().map(|&(u, v, length)| (label(u), label(v), if weighted { length } else { 1.0 })));
            prop_assert_eq!((&*network.summary.reading.format, edges_of(&network)), (format, expected), "{}", text);
        }
    }

    #[test]
    fn damage_gives_a_graph_or_an_error(seed: u64, changes in prop::collection::vec((any::<usize>(), 0..4u8, any::<u8>()), 1..5), weighted: Option<bool>) {
        const TELLING: &[u8] = b"09-. \t\n\"',;#%*[]<>/&(e\xff";
        for (_, text, ..) in RandomGraph::new(seed, 6).files() {
            let mut bytes = text.into_bytes();
            for &(at, kind, byte) in &changes {
                let at = at % bytes.len();
                match kind {
                    0 => bytes.truncate(at + 1),
                    1 => bytes[at] = byte,
                    2 => bytes[at] = TELLING[usize::from(byte) % TELLING.len()],
                    _ => bytes.insert(at, TELLING[usize::from(byte) % TELLING.len()]),
                }
            }
            match read_bytes(bytes, &with_lengths(weighted)) {
                Ok(network) => prop_assert_eq!(edges_of(&network).len(), network.edge_count()),
                Err(error) => prop_assert!(error.is_bad_input(), "{error}"),
            }
        }
    }

    /// Quotes keep a row off the parallel path.
    #[test]
    fn the_parallel_path_agrees_with_the_general_one(rows in prop::collection::vec((0..40u32, 0..40u32, 0..9u8), 8..80)) {
        let text = |quote: &str| -> Vec<u8> {
            let row = |&(u, v, odd): &(u32, u32, u8)| format!("{quote}{}{u}{quote} {v} {odd}.5{}", if odd == 0 { "0" } else { "" }, ["\n", "\r\n", "\n\n"][usize::from(odd % 3)]);
            format!("1 2 0.5\n{}", rows.iter().map(row).collect::<String>()).into()
        };
        let options = with_lengths(Some(true));
        prop_assert_eq!(edges_of(&read_bytes(text(""), &options).unwrap()), edges_of(&read_bytes(text("\""), &options).unwrap()));
    }
}
