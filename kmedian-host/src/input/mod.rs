//! From a file to a [`Network`]: unwrap it, recognise its format, read it, build the graph.

pub(crate) mod amount;
pub(crate) mod edges;
pub(crate) mod rows;
pub(crate) mod source;
mod table;
mod text;
mod utf16;

use std::path::Path;

use crate::clock::Stages;
use crate::network::summary::Reading;
use crate::{Network, Result, progress};
use amount::Decimal;
use edges::Edges;
use rows::Separator;
use source::Source;
use text::{Head, Text};

const EXAMPLE: &str = include_str!("../../data/les-miserables.txt");

/// What the user says about a file. Whatever is left open is found from its content.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    pub weighted: Option<bool>,
    /// The source, target and perhaps length columns, by name or by number from 1.
    pub columns: Vec<String>,
    pub separator: Option<Separator>,
    pub header: Option<bool>,
    pub decimal: Option<Decimal>,
}

/// What a reader works on: it takes lines from `text`, adds to `edges`, and notes its choices.
struct Input<'a> {
    text: Text,
    head: Head,
    options: &'a ReadOptions,
    edges: Edges,
    reading: Reading,
}

/// Reads the graph at `path`, or on standard input for `-`.
pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Network> {
    let name = source::display_name(path);
    progress::show(format!("reading {name}"));
    let mut network = Source::open(path)
        .and_then(|source| read_source(source, options))
        .map_err(|error| error.within(&name))?;
    network.name = name;
    Ok(network)
}

/// The built-in example.
pub(crate) fn example(options: &ReadOptions) -> Result<Network> {
    let mut network = read_source(Source::unwrap(Box::new(EXAMPLE.as_bytes()))?, options)?;
    network.name = "Built-in example, Les Misérables (Knuth 1993)".to_owned();
    Ok(network)
}

fn read_source(source: Source, options: &ReadOptions) -> Result<Network> {
    let mut stages = Stages::default();
    let (edges, reading) = stages.time("read", || parse(source, options))?;
    progress::show("building the graph");
    let mut network = stages.time("build", || Network::build(edges.finish()?, reading))?;
    network.stages = stages;
    Ok(network)
}

fn parse(source: Source, options: &ReadOptions) -> Result<(Edges, Reading)> {
    let mut text = Text::new(source.stream)?;
    let head = text.head()?;
    let reading = Reading {
        format: "edgelist".to_owned(),
        compression: source.compression,
        ..Reading::default()
    };
    let mut input = Input {
        text,
        head,
        options,
        edges: Edges::new(options.weighted.unwrap_or(options.columns.len() == 3)),
        reading,
    };
    table::read(&mut input)?;
    input.reading.encoding = Some(input.text.encoding.to_owned());
    input.reading.ignored_lengths &= options.weighted.is_none();
    Ok((input.edges, input.reading))
}
