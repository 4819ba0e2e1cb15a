//! The story of how a file was read.

use serde::{Deserialize, Serialize};

use crate::Warning;
use crate::message::error::quoted;

/// The choices that a reader made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Reading {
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
    /// The columns that said which ways a row runs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub direction_columns: Vec<String>,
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
