//! What the Python package says about a call, so that results speak of the user's own objects.
//!
//! The package numbers the vertices of a graph in memory, and passes demand and candidates in
//! temporary files. This is no public interface: it changes with the package.

use std::collections::HashMap;
use std::path::PathBuf;

use serde::Deserialize;

use crate::network::look_alikes;
use crate::output::sheet::{Cell, Sheet};
use crate::pages::page::Recipe;
use crate::support::error::quoted;
use crate::{Error, Network, Result, Warning};

#[derive(clap::Args)]
pub(super) struct CallerFlag {
    /// A JSON file from the Python package
    #[arg(long, hide = true)]
    caller: Option<PathBuf>,
}

/// Whatever is set here replaces what the command would say.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Caller {
    /// The Python expression that repeats the run.
    call: Option<String>,
    graph_name: Option<String>,
    /// The user's name for each numbered vertex.
    vertex_names: Vec<String>,
    /// The same for each network of a study.
    study_vertex_names: HashMap<String, Vec<String>>,
    columns: Option<Vec<String>>,
    demand_columns: Option<Vec<String>>,
    candidate_columns: Option<Vec<String>>,
    /// What the package itself dropped or guessed.
    warnings: Vec<Warning>,
    /// The codes of warnings that say nothing about this kind of graph.
    needless_warnings: Vec<String>,
}

impl CallerFlag {
    pub fn read(&self) -> Result<Caller> {
        let Some(path) = &self.caller else { return Ok(Caller::default()) };
        let read = || serde_json::from_slice(&std::fs::read(path)?).map_err(Error::input);
        read().map_err(|error| error.within(path.display()))
    }
}

impl Caller {
    /// Describes `network` in the user's terms, and returns its warnings.
    pub fn adopt(&self, network: &mut Network) -> Vec<Warning> {
        network.name = self.graph_name.as_ref().unwrap_or(&network.name).clone();
        let graph = &mut network.summary;
        for (columns, own) in [
            (&mut graph.reading.columns, &self.columns),
            (&mut graph.demand_columns, &self.demand_columns),
            (&mut graph.candidate_columns, &self.candidate_columns),
        ] {
            own.iter().for_each(|own| columns.clone_from(own));
        }
        for note in &mut graph.reading.notes {
            note.message = self.with_name(&note.message).unwrap_or_else(|| note.message.clone());
        }
        graph.reading.notes.splice(0..0, self.warnings.iter().cloned());
        graph.reading.notes.extend(look_alikes::among(&self.vertex_names));
        let mut warnings = graph.warnings();
        warnings.retain(|warning| !self.needless_warnings.contains(&warning.code));
        warnings
    }

    /// The user's name for `vertex`.
    pub fn name_of(&self, network: &Network, vertex: kmedian_core::Vertex) -> String {
        let label = network.label(vertex);
        self.name(&label).cloned().unwrap_or_else(|| label.into_owned())
    }

    /// A study's `sheets` with the user's names for the centers.
    pub fn named_sheets(&self, sheets: &[Sheet]) -> Vec<Sheet> {
        let mut sheets = sheets.to_vec();
        let centers = sheets.iter_mut().filter(|sheet| sheet.name == "centers");
        for row in centers.flat_map(|sheet| &mut sheet.rows) {
            if let [Cell::Text(network), .., Cell::Text(label)] = &mut row[..]
                && let Some(names) = self.study_vertex_names.get(network)
                && let Some(name) = label.parse().ok().and_then(|at: usize| names.get(at))
            {
                label.clone_from(name);
            }
        }
        sheets
    }

    pub fn recipe(&self, timings: bool) -> Recipe {
        match self.call.clone() {
            Some(command) => Recipe { command, with_versions: timings },
            None => Recipe::of_command(timings),
        }
    }

    fn name(&self, label: &str) -> Option<&String> {
        self.vertex_names.get(label.parse::<usize>().ok()?)
    }

    /// `message` with the user's name for the vertex that it ends with, if it does.
    fn with_name(&self, message: &str) -> Option<String> {
        let (start, label) = message.strip_suffix('"')?.rsplit_once(", first \"")?;
        Some(format!("{start}, first {}", quoted(self.name(label)?)))
    }
}
