//! From the bytes of a file to its edges, costs or points.

use std::path::Path;

use crate::draft::edges::Edges;
use crate::draft::format::Format;
use crate::draft::input::{Content, Draft, Input};
use crate::draft::points::Points;
use crate::draft::quantity::{Carried, Quantity};
use crate::draft::reading::Reading;
use crate::message::error::quoted;
use crate::message::words::name_of;
use crate::readers::{arrays, points, streets, tsplib};
use crate::source::{self, Source};
use crate::text::amount::Amounts;
use crate::text::lines::{self, Text};
use crate::text::stream::peek;
use crate::text::transcode;
use crate::{Error, ReadOptions, Result};

/// A problem as its file has it.
pub struct Parsed {
    pub edges: Edges,
    pub reading: Reading,
    pub content: Content,
    /// What the file says of its clients.
    pub carried: Vec<Carried>,
}

/// A file of points that are clients or sites.
pub struct Places {
    pub points: Points,
    pub reading: Reading,
    /// What the file says of them.
    pub carried: Vec<Carried>,
}

/// Recognises the format of `source`, unless `options` name it, and reads it.
pub fn graph(source: Source, options: &ReadOptions) -> Result<Parsed> {
    let wanted = Quantity::of_clients(options);
    let Draft { edges, mut reading, content, carried, .. } = fill(source, options, wanted)?;
    check_flags(&content, &reading.format, options)?;
    if options.direction.is_some() {
        reading.notes.retain(|note| note.code != "ignored-direction");
    }
    reading.notes.extend(carried.iter().filter_map(Carried::warning));
    Ok(Parsed { edges, reading, content, carried })
}

/// Reads the points at `path` as clients.
pub fn clients(path: &Path, options: &ReadOptions) -> Result<Places> {
    let mut wanted = Quantity::of_clients(options);
    wanted.retain(|&(quantity, _)| quantity != Quantity::Capacity);
    places(path, &["client", "demand", "home"], wanted, options)
}

/// Reads the points at `path` as sites, which must be of the same kind as any `clients`.
pub fn sites(path: &Path, clients: Option<&Points>, options: &ReadOptions) -> Result<Places> {
    let wanted = options.capacity_column.iter().map(|name| (Quantity::Capacity, name)).collect();
    let mut sites = places(path, &["site", "candidate", "facilit"], wanted, options)?;
    sites.reading.notes.retain(|note| note.code != "ignored-demand");
    let doubt = clients.map_or(Ok(None), |clients| points::compare(clients, &sites.points));
    sites.reading.notes.extend(doubt.map_err(|error| error.within(source::display_name(path)))?);
    Ok(sites)
}

/// Of `options`, only those count that are not about the layout of one file.
fn places(
    path: &Path,
    sheets: &[&str],
    wanted: Vec<(Quantity, &String)>,
    options: &ReadOptions,
) -> Result<Places> {
    let ReadOptions { label_columns, decimal, .. } = options.clone();
    let format = Some(Format::Points);
    let options = ReadOptions { format, label_columns, decimal, ..ReadOptions::default() };
    let read = || {
        let source = Source::open_table(path, sheets)?;
        let Draft { content, mut reading, carried, .. } = fill(source, &options, wanted)?;
        let Content::Points(points) = content else {
            return Err(Error::input("--clients and --sites need points"));
        };
        reading.notes.extend(carried.iter().filter_map(Carried::warning));
        Ok(Places { points, reading, carried })
    };
    read().map_err(|error| error.within(source::display_name(path)))
}

/// Refuses the `options` that mean nothing for `content` that came from no file.
pub fn check_in_memory(content: &Content, options: &ReadOptions) -> Result<()> {
    check_flags(content, "memory", options)?;
    match (content, Quantity::of_clients(options).first()) {
        (Content::Points(_), Some((quantity, column))) => Err(Error::input(format!(
            "points in memory have no column {} for the {}; give the amounts to the network",
            quoted(column),
            quantity.noun()
        ))),
        _ => Ok(()),
    }
}

/// Refuses the flags that mean nothing for `content`.
fn check_flags(content: &Content, format: &str, options: &ReadOptions) -> Result<()> {
    let (is_map, is_points) =
        (matches!(content, Content::Streets(_)), matches!(content, Content::Points(_)));
    let (is_graph, has_tags) =
        (is_map || matches!(content, Content::Graph), is_map && format != "graphml");
    let fault = match () {
        () if !is_points && options.round.is_some() => "--round applies only to points",
        () if !is_points && !is_map && options.sites.is_some() => {
            "--sites needs points or a network with coordinates; name the sites of another graph or a cost table with --candidates"
        }
        () if !is_map && options.clients.is_some() => {
            "--clients needs a network with coordinates: an OpenStreetMap extract, OSMnx's GraphML or GeoJSON lines"
        }
        () if !has_tags && options.travel.is_some() => {
            "--travel applies only to OpenStreetMap's ways"
        }
        () if !has_tags && format != "graphml" && options.measure.is_some() => {
            "--measure applies only to street maps"
        }
        () if is_map && options.has_places() && options.weighted == Some(false) => {
            "--unweighted does not go with --clients or --sites, which join a street between its junctions"
        }
        () if !is_graph && options.weighted == Some(false) => {
            "--unweighted applies only to graphs: costs and points have no hops"
        }
        () if !is_graph && !is_points && options.keeps_direction() => {
            "--direction does not apply to a cost table, where each client pays its own row; to swap clients and sites, pass --columns CLIENT,SITE,COST"
        }
        () if is_points && options.keeps_direction() => "--direction does not apply to points",
        () => return Ok(()),
    };
    Err(Error::input(fault))
}

fn fill<'a>(
    mut source: Source,
    options: &'a ReadOptions,
    mut wanted: Vec<(Quantity, &'a String)>,
) -> Result<Draft> {
    let first = peek(&mut source.stream, streets::pbf::MARK_BYTES)?;
    let draft = |format: Format| Draft {
        edges: Edges::new(options.weighted.unwrap_or(options.columns.len() == 3))
            .directed(options.keeps_direction()),
        reading: Reading {
            format: name_of(format),
            compression: source.compression.clone(),
            member: source.member.clone(),
            notes: source.notes.clone(),
            ..Reading::default()
        },
        amounts: Amounts::new("length", options.decimal),
        content: Content::Graph,
        carried: Vec::new(),
    };
    if streets::pbf::recognises(&first) {
        let mut graph = draft(Format::Osm);
        return streets::pbf::read(source.stream, &mut graph, options).map(|()| graph);
    }
    if first.starts_with(arrays::MAGIC) {
        let mut graph = draft(Format::Edgelist);
        return arrays::read(source.stream, &mut graph, options).map(|()| graph);
    }
    let mut text = Text::new(source.stream)?;
    let head = text.head()?;
    let format = match options.format {
        Some(Format::Points | Format::Costs) if tsplib::recognises(&head) => Format::Tsplib,
        Some(Format::Points) if streets::lines::recognises(&head) => Format::Lines,
        Some(format) => format,
        None => Format::detect(&head, &source.name, options)?,
    };
    // The rows of any other file are not sites.
    wanted.retain(|&(quantity, _)| quantity != Quantity::Capacity || format == Format::Points);
    let mut input = Input { text, head, options, wanted, graph: draft(format) };
    format
        .read(&mut input)
        .map_err(|error| if options.format.is_some() { error } else { format.explain(error) })?;
    if input.text.encoding == lines::FALLBACK {
        input.graph.reading.notes.extend(transcode::unknown(&input.head.text));
    }
    input.graph.reading.encoding = Some(input.text.encoding.to_owned());
    input.graph.reading.ignored_lengths &= options.weighted.is_none();
    Ok(input.graph)
}
