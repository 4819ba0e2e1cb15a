//! From a file to a [`Network`]: unwrap it, read it, build the graph.

use std::fs::File;
use std::path::Path;

use kmedian_formats::draft::format::Format;
use kmedian_formats::draft::input::Content;
use kmedian_formats::draft::points::Points;
use kmedian_formats::draft::reading::Reading;
use kmedian_formats::parse::{self, Parsed};
use kmedian_formats::source::{self, Source, archive};
use kmedian_formats::text::stream::peek;

use super::section::Role;
use super::{image, stored};
use crate::support::clock::Stages;
use crate::support::progress;
use crate::{Error, Network, ReadOptions, Result};

const EXAMPLE: &str = include_str!("../../data/les-miserables.txt");

impl Network {
    /// Reads a file in any format that `kmhost` recognises. Edge lengths count if `weighted`.
    pub fn read(path: impl AsRef<Path>, weighted: bool) -> Result<Self> {
        let mut options = ReadOptions::default();
        options.weighted = Some(weighted);
        Self::read_with(path, &options)
    }

    /// Reads a file, or standard input for `-`, as `options` say.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        if ![0, 2, 3].contains(&options.columns.len()) {
            return Err(Error::input("give two or three columns"));
        }
        let (path, name) = (path.as_ref(), source::display_name(path.as_ref()));
        progress::show(format!("reading {name}"));
        let network = Source::open(path, options)
            .and_then(|source| read_source(source, options))
            .map_err(|error| error.within(&name))?;
        Ok(Self { name, ..network })
    }

    /// The network of `clients`, and of any sites that `options` name.
    pub(super) fn of_clients(
        clients: Points,
        reading: Reading,
        options: &ReadOptions,
    ) -> Result<Self> {
        let read = |path| {
            let mut sites = parse::sites(path, &mut Some(clients.reference.clone()), options)?;
            parse::compare(&clients, &mut sites)
                .map_err(|error| error.within(source::display_name(path)))
                .map(|()| sites)
        };
        let sites = options.sites.as_deref().map(read).transpose()?;
        let (sites, own, carried) = sites
            .map(|sites| (Some(sites.points), sites.reading, sites.carried))
            .unwrap_or_default();
        let mut network = Self::of_points(clients, sites, reading, options.round)?;
        network.summary.take_reading(Role::Site, own);
        network.carrying(&carried)
    }

    /// The built-in example.
    pub(crate) fn example(options: &ReadOptions) -> Result<Self> {
        let source = Source::of_stream(Box::new(EXAMPLE.as_bytes()))?;
        let name = "Built-in example, Les Misérables (Knuth 1993)".to_owned();
        Ok(Self { name, ..read_source(source, options)? })
    }
}

fn read_source(mut source: Source, options: &ReadOptions) -> Result<Network> {
    let mut stages = Stages::default();
    let first = peek(&mut source.stream, 8)?;
    let mut network =
        if first.starts_with(&image::MAGIC[..4]) || options.format == Some(Format::Kmg) {
            let file = match &source.file {
                Some(path) => File::open(path)?,
                None => archive::spool(&mut source.stream, 0, "the graph")?,
            };
            stages.time("read", || stored::open(file, options))?
        } else {
            let parsed = stages.time("read", || parse::graph(source, options))?;
            progress::show("building the graph");
            stages.time("build", || build(parsed, options))?
        };
    network.stages = stages;
    network.with_capacity_of(options)
}

pub(super) fn build(parsed: Parsed, options: &ReadOptions) -> Result<Network> {
    let Parsed { edges, reading, content, carried } = parsed;
    let network = match content {
        Content::Graph => Network::of_graph(edges.finish()?, reading, options)?,
        Content::Streets(layout) => Network::of_streets(edges, layout, reading, options)?,
        Content::Costs => Network::of_costs(edges.finish()?, reading)?.placed(options)?,
        Content::Points(clients) => Network::of_clients(clients, reading, options)?,
    };
    network.carrying(&carried)
}

#[cfg(test)]
mod tests;
