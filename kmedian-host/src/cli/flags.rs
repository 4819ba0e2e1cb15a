//! The groups of flags that commands share, and their conversion to validated options.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use crate::input::amount::Decimal;
use crate::input::rows::{Row, Separator};
use crate::input::{ReadOptions, formats, sites};
use crate::network::siting::Siting;
use crate::{Network, Options};

/// More threads than this are a typing error.
const MAX_THREADS: usize = 1024;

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

/// Comma-separated text, with CSV's quoting.
#[derive(Clone)]
pub(super) struct List(pub Vec<String>);

/// The entries of a flag that was given any number of times.
pub(super) fn joined(lists: &[List]) -> Vec<String> {
    lists.iter().flat_map(|list| list.0.clone()).collect()
}

pub(super) fn list(text: &str) -> Result<List, String> {
    let mut row = Row::default();
    if !row.split(text, Separator::Comma) {
        return Err("a quote is opened and never closed".to_owned());
    }
    if row.cells().any(str::is_empty) {
        return Err("an entry is empty".to_owned());
    }
    Ok(List(row.cells().map(str::to_owned).collect()))
}

fn columns(text: &str) -> Result<List, String> {
    Some(list(text)?)
        .filter(|list| (2..=3).contains(&list.0.len()))
        .ok_or_else(|| "give two or three columns".to_owned())
}

fn setting(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(key, value)| (key.to_owned(), value.to_owned()))
        .ok_or_else(|| "write it as METHOD.NAME=VALUE".to_owned())
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "give a number of seconds, 0 or more".to_owned())
}

pub(super) fn threads(text: &str) -> Result<NonZeroUsize, String> {
    text.parse()
        .ok()
        .filter(|count: &NonZeroUsize| count.get() <= MAX_THREADS)
        .ok_or_else(|| format!("give a number from 1 to {MAX_THREADS}"))
}

fn size(text: &str) -> Result<u64, String> {
    if !cfg!(target_os = "linux") {
        return Err("only Linux can hold a plugin to a memory limit".to_owned());
    }
    let upper = text.to_uppercase();
    let (number, unit) = upper.split_at(upper.find(char::is_alphabetic).unwrap_or(upper.len()));
    let power = ["K", "M", "G", "T"]
        .iter()
        .position(|&prefix| prefix == unit.trim_end_matches('B').trim_end_matches('I'));
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| number * 1024f64.powi(power as i32 + 1));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "give a size with its unit, such as 500M or 4G".to_owned())
}
