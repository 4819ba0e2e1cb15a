//! The groups of flags that commands share, and their conversion to validated options.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::values::{List, columns, joined, list, seconds, setting, size};
use crate::input::amount::Decimal;
use crate::input::separator::Separator;
use crate::input::{ReadOptions, formats, sites};
use crate::network::siting::Siting;
use crate::{Network, Options};

#[derive(Args)]
#[command(next_help_heading = "Reading the graph")]
pub(super) struct ReadFlags {
    /// The file's format [default: recognised from its content and name]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    input_format: Option<formats::Format>,
    /// The file to read in a zip or tar archive that holds several
    #[arg(long, value_name = "NAME")]
    member: Option<String>,
    /// A table's columns, by name or by number from 1. Naming LENGTH implies --weighted
    #[arg(long, value_name = "SOURCE,TARGET[,LENGTH]", value_parser = columns)]
    columns: Option<List>,
    /// Use the edges' lengths
    #[arg(long, conflicts_with = "unweighted")]
    weighted: bool,
    /// Count hops, whatever lengths the file has
    #[arg(long)]
    unweighted: bool,
    /// What stands between a table's cells
    #[arg(long, value_name = "NAME")]
    separator: Option<Separator>,
    /// A table's first row names its columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// A table's first row is an edge
    #[arg(long)]
    no_header: bool,
    /// The decimal mark in lengths and demand
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        let either = |yes: bool, no: bool| (yes || no).then_some(yes);
        ReadOptions {
            format: self.input_format,
            member: self.member.clone(),
            weighted: either(self.weighted, self.unweighted),
            columns: self.columns.clone().map(|list| list.0).unwrap_or_default(),
            separator: self.separator,
            header: either(self.header, self.no_header),
            decimal: self.decimal,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Siting")]
pub(super) struct SitingFlags {
    /// Rows of label,amount. A vertex that is left out has no demand
    #[arg(long, value_name = "FILE")]
    demand: Option<PathBuf>,
    /// The only vertices that may be chosen, a label a line
    #[arg(long, value_name = "FILE")]
    candidates: Option<PathBuf>,
    /// Sites that every set contains, comma-separated, with CSV's quoting. They count towards k
    #[arg(long, value_name = "LABELS", value_parser = list, allow_hyphen_values = true)]
    fixed: Vec<List>,
}

impl SitingFlags {
    /// The files that the command reads, `graph` among them.
    pub fn inputs<'a>(&'a self, graph: Option<&'a Path>) -> Vec<&'a Path> {
        [graph, self.demand.as_deref(), self.candidates.as_deref()].into_iter().flatten().collect()
    }

    pub fn apply(&self, network: Network, options: &ReadOptions) -> crate::Result<Network> {
        if self.inputs(None).is_empty() && self.fixed.is_empty() {
            return Ok(network);
        }
        let mut siting = Siting::new(&network);
        self.demand.iter().try_for_each(|path| sites::read_demand(path, options, &mut siting))?;
        self.candidates.iter().try_for_each(|path| sites::read_candidates(path, &mut siting))?;
        siting.fix(&joined(&self.fixed)).map_err(|error| error.within("--fixed"))?;
        siting.finish()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Methods")]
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
    /// The seed for every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop after this long, with the best results so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop a plugin that holds more memory than this, such as 500M or 4G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<u64>,
}

impl MethodFlags {
    pub fn options(&self, common: Options) -> Options {
        Options {
            methods: self.methods.iter().map(|name| name.trim().to_owned()).collect(),
            plugin_folders: self.plugin_folders.clone(),
            parameters: self.parameters.clone(),
            seed: self.seed,
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
            ..common
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// The form of the result [default: table, or as the name after -o suggests]
    #[arg(long)]
    format: Option<Format>,
    /// Write the result to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Table,
    Json,
    Csv,
}

impl OutputFlags {
    pub fn format(&self) -> Format {
        let by_name = || Format::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        self.format.or_else(by_name).unwrap_or(Format::Table)
    }

    /// Writes a result in the chosen form to the chosen place.
    pub fn print(
        &self,
        table: impl FnOnce() -> String,
        json: &impl serde::Serialize,
        csv: impl FnOnce(&mut dyn std::io::Write) -> crate::Result<()>,
    ) -> crate::Result<()> {
        crate::output::file::write_or_print(self.output.as_deref(), |out| match self.format() {
            Format::Table => Ok(out.write_all(table().as_bytes())?),
            Format::Json => crate::output::json::write(out, json),
            Format::Csv => csv(out),
        })
    }
}
