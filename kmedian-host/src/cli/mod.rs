//! The command line: one module for each command.

mod allocator;
mod caller;
mod convert;
mod diff;
mod distribution;
mod eval;
mod exit;
mod files;
mod flags;
mod help;
mod info;
mod interrupt;
mod manual;
mod plugins;
mod problem;
mod run;
mod study;
mod values;

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::support::progress;
use crate::{Error, Options, Result};
pub use allocator::Allocator;
use interrupt::Interrupt;

/// Finds the k vertices from which the rest of a network is nearest
#[derive(Parser)]
#[command(name = "kmhost", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The most threads to keep busy, over all processes [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = values::threads)]
    #[arg(display_order = help::places().count())]
    threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Find the best centers for each k
    Run(run::Run),
    /// Score a given set of centers
    Eval(eval::Eval),
    /// Show what was read from a file, and what was dropped
    Info(info::Info),
    /// Store a graph in the binary .kmg form, which opens without parsing
    Convert(convert::Convert),
    /// Show the distribution of the average distance over all sets of k vertices
    Distribution(distribution::Distribute),
    /// Compare methods over many networks, in the paper's tables
    Study(study::StudyFlags),
    /// Compare two runs or two studies, and fail if anything is worse
    Diff(diff::DiffFlags),
    /// Write the man pages and the shell completions
    Manual(manual::Manual),
    /// List, export, create and check plugins
    #[command(subcommand)]
    Plugins(plugins::Plugins),
}

/// Runs `kmhost` with this process's arguments.
pub fn main() -> ExitCode {
    crate::serve_if_worker();
    let outcome = parse()
        .and_then(|cli| Ok((Interrupt::install()?, cli)))
        .map(|(interrupt, cli)| (run(cli, &interrupt), interrupt.was_pressed()));
    let (outcome, interrupted) = outcome.unwrap_or_else(|error| (Err(error), false));
    progress::finish();
    let code = match outcome {
        Err(error) if !error.is_closed_pipe() => {
            progress::say("error", &error);
            if error.is_bad_input() { exit::BAD_INPUT } else { exit::FAILURE }
        }
        _ => 0,
    };
    ExitCode::from(if interrupted { exit::INTERRUPTED } else { code })
}

/// The one source of the parser, the help, the man pages and the completions.
fn definition() -> clap::Command {
    help::arranged(Cli::command())
}

fn parse() -> Result<Cli> {
    let parsed = definition().try_get_matches().and_then(|found| Cli::from_arg_matches(&found));
    parsed.map_err(|error| match error.kind() {
        // A bad value needs one line. For the rest, clap's usage text helps.
        ErrorKind::ValueValidation => Error::input(
            error
                .to_string()
                .trim_start_matches("error: ")
                .split("\n\n")
                .next()
                .unwrap_or_default(),
        ),
        _ => error.exit(),
    })
}

fn run(cli: Cli, interrupt: &Interrupt) -> Result<()> {
    let options =
        Options { threads: cli.threads, cancel: interrupt.pressed.clone(), ..Options::default() };
    rayon::ThreadPoolBuilder::new()
        .num_threads(options.thread_count())
        .use_current_thread()
        .build_global()
        .map_err(|error| Error::failure(format!("cannot start the threads: {error}")))?;
    // A write past `ulimit -f` then fails with an error, where the signal would kill us.
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::new(AtomicBool::new(false)))?;
    progress::enable();
    match cli.command {
        Command::Run(command) => command.run(options, interrupt),
        Command::Eval(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Distribution(command) => command.run(),
        Command::Study(command) => command.run(options, interrupt),
        Command::Diff(command) => command.run(),
        Command::Manual(command) => command.run(definition()),
        Command::Plugins(command) => command.run(options),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    #[test]
    fn the_help_has_one_place_for_each_flag() {
        let root = super::definition();
        let flags = root.get_subcommands().flat_map(clap::Command::get_arguments);
        let shown = flags.filter(|flag| !flag.is_positional() && !flag.is_hide_set());
        let ids: BTreeSet<&str> = shown.map(|flag| flag.get_id().as_str()).collect();
        let mut placed: Vec<&str> = super::help::places().map(|place| place.id).collect();
        placed.sort_unstable();
        assert_eq!(placed, Vec::from_iter(ids));
    }
}
