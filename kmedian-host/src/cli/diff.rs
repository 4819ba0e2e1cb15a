//! `kmhost diff`.

use std::path::PathBuf;

use super::flags::OutputFlags;
use crate::output::sheet::{Cell, Sheet};
use crate::solve::solution::SCHEMA;
use crate::support::numbers::percent_above;
use crate::support::progress;
use crate::support::text::count;
use crate::{Change, Diff, DiffOptions, Error, Result};

/// A terminal shows so many changes, of which the faults come first.
const MAX_SHOWN: usize = 40;

#[derive(clap::Args)]
#[command(
    after_help = "It exits with 0 if nothing is worse, with 1 if a value is worse or an answer is lost, and with 2 if the two cannot be compared."
)]
pub(super) struct DiffFlags {
    /// A JSON file of `run`, or a folder of `study --out`, from any release
    old: PathBuf,
    /// Another of the same kind
    new: PathBuf,
    /// By how much a value may be worse [default: 0.1%]
    #[arg(long, value_parser = super::values::gap, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// Also fail if a method takes more than this many times as long
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    slower: Option<f64>,
    #[command(flatten)]
    output: OutputFlags,
}

#[derive(serde::Serialize)]
struct Answer<'a> {
    schema: u32,
    faults: usize,
    #[serde(flatten)]
    diff: &'a Diff,
}

impl DiffFlags {
    pub fn run(self) -> Result<()> {
        progress::warn(self.output.check(&[], &[&self.old, &self.new])?);
        let tolerance = self.tolerance.unwrap_or(DiffOptions::default().tolerance);
        let diff =
            crate::diff(&self.old, &self.new, &DiffOptions { tolerance, slower: self.slower })?;
        let (faults, changes) = (diff.faults(), &diff.changes);
        let text = || {
            let summary = format!(
                "Compared {}: {faults} worse, {} better.\n",
                count(diff.compared, "answer"),
                changes.len() - faults
            );
            let (shown, rest) = changes.split_at(changes.len().min(MAX_SHOWN));
            let table =
                if shown.is_empty() { String::new() } else { sheet(shown, false).text() + "\n" };
            let more = if rest.is_empty() {
                String::new()
            } else {
                format!("--format csv has {} more.\n", rest.len())
            };
            table + &more + &summary
        };
        self.output.print(text, &Answer { schema: SCHEMA, faults, diff: &diff }, |out| {
            sheet(changes, true).csv(out)
        })?;
        if faults == 0 {
            Ok(())
        } else {
            Err(Error::failure(format!("{} for the worse", count(faults, "change"))))
        }
    }
}

/// The columns about a study stay for a run too if it is `whole`.
fn sheet(changes: &[Change], whole: bool) -> Sheet {
    let first = if whole || changes.iter().any(|change| change.network.is_some()) { 0 } else { 2 };
    let figure = |value: Option<f64>| {
        Cell::number(value, if value.is_some_and(|value| value.fract() == 0.0) { 0 } else { 4 })
    };
    let row = |change: &Change| {
        let kind = serde_json::json!(change.kind).as_str().unwrap_or_default().to_owned();
        let cells = [
            change.network.clone().map_or(Cell::Empty, Cell::Text),
            change.seed.map_or(Cell::Empty, |seed| Cell::Text(seed.to_string())),
            Cell::Text(change.method.clone()),
            figure(change.k.map(|k| k as f64)),
            Cell::Text(kind),
            figure(Some(change.old)),
            figure(change.new),
            Cell::number(change.new.map(|new| percent_above(new, change.old)), 2),
        ];
        cells[first..].to_vec()
    };
    let header = ["network", "seed", "method", "k", "kind", "old", "new", "percent"];
    Sheet::new(
        "changes",
        "What has changed",
        header[first..].iter().copied(),
        changes.iter().map(row),
    )
}
