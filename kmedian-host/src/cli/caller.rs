//! What the Python package says about a call, so that results speak of the user's own objects. This is no
//! public interface: it changes with the package.

use std::path::PathBuf;

use serde::Deserialize;

use crate::pages::page::Recipe;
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
    /// What the package itself guessed.
    warnings: Vec<Warning>,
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
        network.summary.reading.notes.splice(0..0, self.warnings.iter().cloned());
        network.summary.warnings()
    }

    pub fn recipe(&self, timings: bool) -> Recipe {
        match self.call.clone() {
            Some(command) => Recipe { command, with_versions: timings },
            None => Recipe::of_command(timings),
        }
    }
}
