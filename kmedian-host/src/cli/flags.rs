//! The groups of flags that commands share, and their conversion to validated options.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::values::{Variant, gap, named_path, program, seconds, setting, size, sweep, variant};
use crate::network::summary::Summary;
use crate::output::preface;
use crate::support::progress;
use crate::support::writable::{check_outputs, misnamed};
use crate::{Options, Warning};

#[derive(Args)]
pub(super) struct MethodFlags {
    /// The methods to run, or `paper` for the paper's eight [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    methods: Vec<String>,
    /// Add the plugins in this folder. One with a stock name replaces the stock one
    #[arg(long = "plugins", value_name = "DIR")]
    plugin_folders: Vec<PathBuf>,
    /// Set a method's parameter, as in prank.damping=0.9. `plugins list` shows them
    #[arg(long = "param", value_name = "METHOD.NAME=VALUE", value_parser = setting)]
    parameters: Vec<(String, String)>,
    /// Also run a plugin or a library under another name, as in long=swap,effort=4 or old=./libmine.so
    #[arg(long = "variant", value_name = "NAME=METHOD[,PARAMETER=VALUE]...", value_parser = variant)]
    variants: Vec<Variant>,
    /// Add a variant for each value, as in prank.damping=0.5,0.85. Several sweeps of one method multiply
    #[arg(long = "sweep", value_name = "METHOD.PARAMETER=A,B,C", value_parser = sweep)]
    sweeps: Vec<(String, Vec<String>)>,
    /// Run a program as a method, once for each k. No shell runs COMMAND, in which {graph}, {demand},
    /// {candidates}, {fixed}, {k}, {seed} and {seconds} are replaced. It prints lines of k vertex numbers
    #[arg(long = "program", value_name = "NAME=COMMAND", value_parser = program)]
    programs: Vec<(String, Vec<String>)>,
    /// Run this plugin inside kmhost itself, where a debugger sees it
    #[arg(long, value_name = "NAME")]
    in_process: Option<String>,
    /// Add a ranking made elsewhere: rows of label,score, of which the highest comes first
    #[arg(long, value_name = "NAME=PATH", value_parser = named_path)]
    scores: Vec<(String, PathBuf)>,
    /// Add sets made elsewhere: rows of k,label, and perhaps seed and seconds
    #[arg(long, value_name = "NAME=PATH", value_parser = named_path)]
    sets: Vec<(String, PathBuf)>,
    /// Start every refiner from this method's sets [default: the best so far]
    #[arg(long, value_name = "METHOD")]
    start: Option<String>,
    /// Give each method this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    budget: Option<Duration>,
    /// The seed for every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop after this long, with the best results so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop a plugin that holds more memory than this, such as 500M or 4G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<u64>,
    /// Say what each stage and round finds, on standard error
    #[arg(short, long)]
    verbose: bool,
}

impl MethodFlags {
    pub fn options(&self, common: Options) -> Options {
        let of_variants = self.variants.iter().flat_map(|variant| &variant.parameters);
        let names = |variant: &Variant| (variant.name.clone(), variant.method.clone());
        Options {
            methods: self.methods.iter().map(|name| name.trim().to_owned()).collect(),
            plugin_folders: self.plugin_folders.clone(),
            parameters: of_variants.chain(&self.parameters).cloned().collect(),
            variants: self.variants.iter().map(names).collect(),
            sweeps: self.sweeps.clone(),
            programs: self.programs.clone(),
            in_process: self.in_process.clone(),
            scores: self.scores.clone(),
            sets: self.sets.clone(),
            start: self.start.clone(),
            budget: self.budget,
            seed: self.seed,
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
            verbose: self.verbose,
            ..common
        }
    }
}

#[derive(Args)]
pub(super) struct ProofFlags {
    /// Prove how far from optimal each set can be
    #[arg(long, conflicts_with = "exact")]
    certify: bool,
    /// Certify until the gap is this small, such as 1% or 0.01
    #[arg(long, value_parser = gap, conflicts_with = "exact", allow_hyphen_values = true)]
    gap: Option<f64>,
    /// Search until each set is proved optimal. Large graphs need --time-limit
    #[arg(long)]
    exact: bool,
}

impl ProofFlags {
    pub fn options(&self, common: Options) -> Options {
        let Self { certify, gap, exact } = *self;
        Options { certify, gap, exact, ..common }
    }
}

#[derive(Args)]
pub(super) struct OutputFlags {
    /// The form of the result [default: table, or as the name after -o suggests]
    #[arg(long)]
    format: Option<OutputFormat>,
    /// Write the result to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Leave out times, the thread count and versions, for snapshots
    #[arg(long)]
    no_timings: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum OutputFormat {
    Table,
    Json,
    Csv,
}

impl OutputFlags {
    pub fn format(&self) -> OutputFormat {
        let by_name =
            || OutputFormat::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        self.format.or_else(by_name).unwrap_or(OutputFormat::Table)
    }

    pub fn timings(&self) -> bool {
        !self.no_timings
    }

    /// Before long work, checks the result's file and the `others`, each with the kind of text that
    /// it will hold. Returns a warning for each name that promises another kind.
    pub fn check(
        &self,
        others: &[(Option<&Path>, &str)],
        inputs: &[&Path],
    ) -> crate::Result<Vec<Warning>> {
        let content = match self.format() {
            OutputFormat::Table => "plain text",
            OutputFormat::Json => "json",
            OutputFormat::Csv => "csv",
        };
        let all = [&[(self.output.as_deref(), content)], others].concat();
        check_outputs(&all.iter().filter_map(|output| output.0).collect::<Vec<_>>(), inputs)?;
        Ok(all.iter().filter_map(|&(path, content)| misnamed(path?, content)).collect())
    }

    /// Tells the user the `warnings`, and the columns of `graph` if the result has no place for them.
    pub fn tell(&self, graph: &Summary, warnings: &[Warning]) {
        if let Some(columns) =
            preface::columns(graph).filter(|_| self.format() == OutputFormat::Csv)
        {
            progress::say("note", format!("columns: {columns}"));
        }
        progress::warn(warnings);
    }

    /// Writes a result in the chosen form to the chosen place.
    pub fn print(
        &self,
        table: impl FnOnce() -> String,
        json: &impl serde::Serialize,
        csv: impl FnOnce(&mut dyn std::io::Write) -> crate::Result<()>,
    ) -> crate::Result<()> {
        crate::support::file::write_or_print(self.output.as_deref(), |out| match self.format() {
            OutputFormat::Table => Ok(out.write_all(table().as_bytes())?),
            OutputFormat::Json => crate::output::json::write(out, json),
            OutputFormat::Csv => csv(out),
        })
    }
}
