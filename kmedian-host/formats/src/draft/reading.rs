//! The story of how a file was read.

use serde::{Deserialize, Serialize};

use crate::Warning;
use crate::message::error::quoted;
use crate::message::words::count;

/// The format of a graph or a matrix from Python, in which loops and repeated edges are no mistakes.
pub const STRUCTURE: &str = "arrays";

/// The choices that a reader made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Reading {
    pub format: String,
    /// The wrappers around the graph, outermost first.
    pub compression: Vec<String>,
    /// The file that was taken from an archive, or the sheet or layer from its file.
    pub member: Option<String>,
    pub encoding: Option<String>,
    pub separator: Option<String>,
    /// The line of a table's header.
    pub header_line: Option<u64>,
    /// The table's source, target and length columns, by name or else by number.
    pub columns: Vec<String>,
    /// The columns that said which ways a row runs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub direction_columns: Vec<String>,
    /// The projected system that the coordinates are in: its EPSG code, or else its PROJ string.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crs: Option<String>,
    /// Whether the file says that its edges have directions.
    pub directed: bool,
    /// Whether the file seems to have lengths that were not used.
    pub ignored_lengths: bool,
    /// The k that the file itself asks for.
    pub default_k: Option<usize>,
    /// Guesses that the user should know of.
    #[serde(with = "messages")]
    pub notes: Vec<Warning>,
}

impl Reading {
    pub fn warn(&mut self, code: &str, message: impl std::fmt::Display) {
        self.notes.push(Warning::new(code, message));
    }

    /// Says that `lines` were left out as comments, though they could be data.
    pub(crate) fn skipped_comments(&mut self, lines: &[u64]) {
        if let Some(first) = lines.first() {
            let lines = count(lines.len(), "line");
            let message = format!(
                "skipped {lines} as comments, first line {first}; quote a name that starts with # or %"
            );
            self.warn("skipped-comments", message);
        }
    }

    /// Says that `line` stood above the table, and was left out.
    pub(crate) fn skipped_title(&mut self, line: u64, text: &str) {
        self.warn("skipped-title", format!("skipped line {line} as a title: {}", quoted(text)));
    }
}

/// The JSON's `notes` are the messages alone. Read back, they have the code `note`.
mod messages {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::Warning;

    pub fn serialize<S: Serializer>(notes: &[Warning], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(notes.iter().map(|note| &note.message))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Vec<Warning>, D::Error> {
        let messages = Vec::<String>::deserialize(from)?;
        Ok(messages.iter().map(|message| Warning::new("note", message)).collect())
    }
}
