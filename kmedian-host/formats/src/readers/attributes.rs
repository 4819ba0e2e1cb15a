//! The named attributes of edges in GML, GraphML and GEXF, and which of them is the length.

use indexmap::IndexSet;

use crate::draft::input::Draft;
use crate::message::error::quoted;
use crate::text::columns::{MAX_COLUMNS, Role, same_name};
use crate::text::names;
use crate::{Error, ReadOptions, Result};

/// The deepest nesting in GML and XML. Real files stay below 20, and every open level is held.
pub(super) const MAX_DEPTH: usize = 256;
/// OSMnx's attribute for metres. Where points join the edges, it wins over any other.
pub(super) const LENGTH: &str = "length";
/// OSMnx's attribute for seconds.
pub(super) const TIME: &str = "travel_time";
pub(super) const SECONDS_PER_MINUTE: f64 = 60.0;

#[derive(Default)]
pub(crate) struct Attributes {
    names: IndexSet<String>,
    /// The format's own attribute for weights, once it is met. It wins a tie.
    pub built_in: Option<usize>,
    length: Option<usize>,
    /// How many of the names have been considered for the length.
    considered: usize,
}

impl Attributes {
    /// The number of the attribute `name`, which is met on `line`.
    pub fn add(&mut self, line: u64, name: &str) -> Result<usize> {
        if self.names.len() > MAX_COLUMNS {
            return Err(Error::at_line(
                line,
                format!("the edges have more than {MAX_COLUMNS} attributes"),
            ));
        }
        Ok(self
            .names
            .get_index_of(name)
            .unwrap_or_else(|| self.names.insert_full(name.to_owned()).0))
    }

    /// The attribute in `--columns`, or else the one most like a length. Once found, it stays.
    pub fn length(&mut self, options: &ReadOptions) -> Option<usize> {
        if self.length.is_none() && self.considered < self.names.len() {
            let mut new: Vec<usize> = (self.considered..self.names.len()).collect();
            new.sort_by_key(|&at| Some(at) != self.built_in);
            let titles: Vec<&str> = new.iter().map(|&at| &*self.names[at]).collect();
            let found = match options.length_name() {
                Some(wanted) => (titles.iter().position(|title| title == wanted))
                    .or_else(|| titles.iter().position(|title| same_name(title, wanted))),
                None => (titles.iter().position(|&title| title == LENGTH && options.has_places()))
                    .or_else(|| names::lengths(&titles).first().copied()),
            };
            (self.length, self.considered) = (found.map(|at| new[at]), self.names.len());
        }
        self.length
    }

    /// Whether attribute number `at` is the length, in whatever letter case.
    pub fn is_length(&self, at: usize) -> bool {
        self.length.is_some_and(|length| self.names[at].eq_ignore_ascii_case(&self.names[length]))
    }

    /// Says which attribute was the length, which others could have been, and which gave directions.
    pub fn report(&self, graph: &mut Draft, options: &ReadOptions) {
        let titles: Vec<&str> = self.names.iter().map(String::as_str).collect();
        let reading = &mut graph.reading;
        if let Some(length) = self.length.filter(|_| graph.edges.is_weighted()) {
            reading.columns = ["source", "target", titles[length]].map(str::to_owned).into();
            let mut rivals = names::lengths(&titles);
            let is_settled =
                options.length_name().is_some() || options.has_places() && titles[length] == LENGTH;
            rivals.retain(|&at| !self.is_length(at) && !is_settled);
            reading.notes.extend(Role::Length.doubt(&titles, &[length], &rivals));
        }
        let direction = titles.iter().find(|title| names::is_direction(title) && !reading.directed);
        if let Some(title) = direction {
            let message = format!(
                "ignored the directions in {}, as the file declares no arcs; for --direction, save it as a directed graph or as a table",
                quoted(title)
            );
            let is_asked = options.keeps_direction();
            reading.warn(if is_asked { "undirected-file" } else { "ignored-direction" }, message);
        }
    }
}
