//! `kmhost convert`.

use std::path::PathBuf;

use super::problem::{GoalFlags, ProblemFlags};
use crate::Result;
use crate::network::stored;
use crate::support::writable::{check_outputs, misnamed};
use crate::support::{file, progress};

#[derive(clap::Args)]
#[command(mut_args(GoalFlags::hidden))]
pub(super) struct Convert {
    /// The graph's file, or - for standard input
    graph: PathBuf,
    /// The .kmg file to write
    #[arg(value_name = "OUT.kmg")]
    output: PathBuf,
    #[command(flatten)]
    problem: ProblemFlags,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        check_outputs(&[&self.output], &self.problem.inputs(Some(&self.graph)))?;
        if !self.problem.goal.goal().is_plain() {
            return Err(crate::Error::input(
                "a .kmg file holds no objective or radius; give them to the command that reads it",
            ));
        }
        let mut options = self.problem.options();
        let network = self.problem.load_with(Some(&self.graph), &options)?;
        progress::warn(
            network
                .coded_warnings()
                .into_iter()
                .chain(misnamed(&self.output, "the binary .kmg format")),
        );
        // Lengths that were not asked for are stored too, so that --weighted works later.
        let mut with_lengths = None;
        if network.summary.reading.ignored_lengths {
            let again = self.graph.is_file().then(|| {
                options.weighted = Some(true);
                self.problem.load_with(Some(&self.graph), &options)
            });
            with_lengths = again.and_then(Result::ok);
            if with_lengths.is_none() {
                progress::say(
                    "warning",
                    "the lengths are not stored; convert with --weighted to keep them",
                );
            }
        }
        file::write_or_print(Some(&self.output), |out| {
            stored::write(out, with_lengths.as_ref().unwrap_or(&network), with_lengths.is_some())
        })
    }
}
