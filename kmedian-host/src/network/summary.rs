//! What was read and what was dropped: the `graph` object of the JSON output.

use serde::{Deserialize, Serialize};

use crate::output::text::count;

/// The choices that a reader made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Reading {
    pub format: String,
    /// The wrappers around the graph, outermost first.
    pub compression: Vec<String>,
    /// The file that was taken from an archive.
    pub member: Option<String>,
    pub encoding: Option<String>,
    pub separator: Option<String>,
    /// The line of a table's header.
    pub header_line: Option<u64>,
    /// The table's source, target and length columns, by name or else by number.
    pub columns: Vec<String>,
    /// Whether the file says that its edges have directions.
    pub directed: bool,
    /// Whether the file seems to have lengths that were not used.
    pub ignored_lengths: bool,
    /// The k that the file itself asks for.
    pub default_k: Option<usize>,
    /// Guesses that the user should know of.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Summary {
    pub vertices: usize,
    pub edges: usize,
    pub max_degree: usize,
    pub weighted: bool,
    pub dropped_vertices: usize,
    pub dropped_edges: usize,
    pub dropped_components: usize,
    pub dropped_loops: usize,
    pub dropped_repeats: usize,
    /// The demand and the candidates that lie outside the component.
    pub dropped_demand: f64,
    pub dropped_candidates: usize,
    #[serde(flatten)]
    pub reading: Reading,
}

impl Summary {
    /// What the user should hear before a result.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.reading.notes.clone();
        if self.dropped_vertices > 0 {
            warnings.push(format!("solving the largest component: dropped {}", self.outside()));
        }
        let edges =
            [(self.dropped_loops, "loop"), (self.dropped_repeats, "repeated or reversed edge")];
        let mut dropped: Vec<String> = edges
            .iter()
            .filter(|kind| kind.0 > 0)
            .map(|&(number, noun)| count(number, noun))
            .collect();
        dropped.extend(self.reading.directed.then(|| "the edges' directions".to_owned()));
        if !dropped.is_empty() {
            warnings.push(format!(
                "made the graph simple and undirected: dropped {}",
                dropped.join(" and ")
            ));
        }
        if self.reading.ignored_lengths {
            warnings.push(
                "the edges seem to have lengths, which were ignored; pass --weighted to use them"
                    .to_owned(),
            );
        }
        warnings
    }

    /// What lies outside the largest component.
    pub fn outside(&self) -> String {
        let (vertices, edges) =
            (count(self.dropped_vertices, "vertex"), count(self.dropped_edges, "edge"));
        format!("{vertices} and {edges} in {}", count(self.dropped_components, "other component"))
    }
}
