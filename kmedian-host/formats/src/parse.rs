//! From the bytes of a file to its edges, costs or points.

use std::path::Path;

use crate::draft::edges::Edges;
use crate::draft::format::Format;
use crate::draft::input::{Content, Draft, Input};
use crate::draft::points::Points;
use crate::draft::quantity::{Carried, Quantity};
use crate::draft::reading::Reading;
use crate::draft::reference::Reference;
use crate::draft::system::System;
use crate::message::error::quoted;
use crate::message::words::name_of;
use crate::readers::{foreign, frames, layers, points, streets, tsplib};
use crate::source::wish::Wish;
use crate::source::{self, Source};
use crate::text::amount::Amounts;
use crate::text::lines::{self, Text};
use crate::text::stream::peek;
use crate::text::transcode;
use crate::typed::frame::{self, Frame};
use crate::typed::layer::{self, Holds, Layer};
use crate::typed::{self, geojson};
use crate::{Decimal, Error, ReadOptions, Result, Separator};

/// No slip of the hand is more metres than this, and a wider reach would join every street to its neighbours.
const MAX_SNAP: f64 = 1000.0;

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
    // A file of clients has their amounts.
    let wanted = if options.clients.is_some() { Vec::new() } else { Quantity::of_clients(options) };
    let Draft { edges, mut reading, mut content, carried, .. } =
        fill(source, options, wanted, Role::Main)?;
    check_flags(&content, options)?;
    if let Content::Points(points) = &mut content {
        points.reference.settle(&mut points.places, &mut reading)?;
    }
    if options.direction.is_some() {
        reading.notes.retain(|note| note.code != "ignored-direction");
    }
    reading.notes.extend(carried.iter().filter_map(Carried::warning));
    Ok(Parsed { edges, reading, content, carried })
}

/// Which of the inputs a file is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Main,
    Clients,
    Sites,
}

/// Reads the points at `path` as clients, in the coordinates of the `main` input. If that has none yet, they
/// become its own.
pub fn clients(path: &Path, main: &mut Option<Reference>, options: &ReadOptions) -> Result<Places> {
    let mut wanted = Quantity::of_clients(options);
    wanted.retain(|&(quantity, _)| !quantity.is_of_sites());
    places(path, Role::Clients, wanted, main, options)
}

/// The same for sites.
pub fn sites(path: &Path, main: &mut Option<Reference>, options: &ReadOptions) -> Result<Places> {
    let wanted = Quantity::of_sites(options);
    let mut sites = places(path, Role::Sites, wanted, main, options)?;
    sites.reading.notes.retain(|note| note.code != "ignored-demand");
    Ok(sites)
}

/// Refuses `sites` whose coordinates are of another kind than those of `clients`, and doubts far ones.
pub fn compare(clients: &Points, sites: &mut Places) -> Result<()> {
    let were_taken = sites.reading.notes.iter().any(|note| note.code == "taken-for-degrees");
    sites.reading.notes.extend(points::compare(clients, &sites.points, were_taken)?);
    Ok(())
}

/// Of `options`, only those count that are not about the layout of one file.
fn places(
    path: &Path,
    role: Role,
    wanted: Vec<(Quantity, String)>,
    main: &mut Option<Reference>,
    options: &ReadOptions,
) -> Result<Places> {
    let ReadOptions { label_columns, decimal, crs, .. } = options.clone();
    let options = ReadOptions {
        format: Some(Format::Points),
        label_columns,
        decimal,
        crs,
        ..ReadOptions::default()
    };
    let read = || {
        let source = Source::open_with(path, wish(role, &options))?;
        let Draft { content, mut reading, carried, .. } = fill(source, &options, wanted, role)?;
        let Content::Points(mut points) = content else {
            return Err(Error::input("--clients and --sites need points"));
        };
        match main {
            Some(main) => points.bring_to(main, &mut reading)?,
            None => {
                points.reference.settle(&mut points.places, &mut reading)?;
                *main = Some(points.reference.clone());
            }
        }
        reading.notes.retain(|note| note.code != "ignored-flags");
        reading.notes.extend(carried.iter().filter_map(Carried::warning));
        Ok(Places { points, reading, carried })
    };
    read().map_err(|error| error.within(source::display_name(path)))
}

fn wish(role: Role, options: &ReadOptions) -> Wish<'static> {
    let hints: &[&str] = match role {
        Role::Main => &[],
        Role::Clients => &["client", "demand", "home"],
        Role::Sites => &["site", "candidate", "facilit"],
    };
    Wish { hints, decimal: options.decimal, ..Wish::default() }
}

/// Refuses the `options` that mean nothing for `content` that came from no file.
pub fn check_in_memory(content: &Content, options: &ReadOptions) -> Result<()> {
    check_flags(content, options)?;
    if options.measure.is_some() {
        return Err(Error::input("--measure applies only to street maps"));
    }
    match (content, Quantity::of_clients(options).iter().find(|wanted| !wanted.0.is_group())) {
        (Content::Points(_), Some((quantity, column))) => Err(Error::input(format!(
            "points in memory have no column {} for the {}; give the amounts to the network",
            quoted(column),
            quantity.noun()
        ))),
        _ => Ok(()),
    }
}

/// Refuses the flags that mean nothing for `content`.
fn check_flags(content: &Content, options: &ReadOptions) -> Result<()> {
    let (is_map, is_points) =
        (matches!(content, Content::Streets(_)), matches!(content, Content::Points(_)));
    let (is_costs, has_tags) = (
        matches!(content, Content::Costs),
        matches!(content, Content::Streets(layout) if layout.has_paces),
    );
    let is_plain = matches!(content, Content::Graph);
    options.crs.as_deref().map(System::given).transpose()?;
    let faults = [
        (!is_points && options.round.is_some(), "--round applies only to points"),
        (
            is_plain && options.sites.is_some(),
            "--sites needs points, a cost table or a network with coordinates; name the sites of another graph with --candidates",
        ),
        (
            !is_map && !is_costs && options.clients.is_some(),
            "--clients needs a cost table or a network with coordinates: an OpenStreetMap extract, OSMnx's GraphML or lines",
        ),
        (!has_tags && options.travel.is_some(), "--travel applies only to OpenStreetMap's ways"),
        (
            !has_tags && options.snap.is_some(),
            "--snap applies only to lines and OpenStreetMap's ways",
        ),
        (
            !is_map && !is_plain && options.measure.is_some(),
            "--measure applies only to street maps",
        ),
        (!is_costs && options.no_route.is_some(), "--no-route applies only to cost tables"),
        (
            (is_plain || is_costs && !options.has_places()) && options.crs.is_some(),
            "--crs applies only to inputs with coordinates",
        ),
        (
            is_map && options.has_places() && options.weighted == Some(false),
            "--unweighted does not go with --clients or --sites, which join a street between its junctions",
        ),
        (
            (is_costs || is_points) && options.weighted == Some(false),
            "--unweighted applies only to graphs: costs and points have no hops",
        ),
        (
            is_costs && options.keeps_direction(),
            "--direction does not apply to a cost table, where each client pays its own row; to swap clients and sites, pass --columns CLIENT,SITE,COST",
        ),
        (is_points && options.keeps_direction(), "--direction does not apply to points"),
    ];
    faults.iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::input(fault.1)))
}

fn draft(format: Format, source: &Source, options: &ReadOptions, role: Role) -> Draft {
    Draft {
        is_sites: role == Role::Sites,
        edges: Edges::new(options.weighted.unwrap_or(options.length_name().is_some()))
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
    }
}

fn fill(
    mut source: Source,
    options: &ReadOptions,
    wanted: Vec<(Quantity, String)>,
    role: Role,
) -> Result<Draft> {
    if options.snap.is_some_and(|snap| !(0.0..=MAX_SNAP).contains(&snap)) {
        return Err(Error::input(format!("--snap must be from 0 to {MAX_SNAP} metres")));
    }
    let first = peek(&mut source.stream, streets::pbf::MARK_BYTES)?;
    foreign::check_bytes(&first)?;
    let wants_lines = match options.format {
        Some(Format::Points) => Some(false),
        Some(Format::Lines) => Some(true),
        None => {
            (options.clients.is_some() || options.travel.is_some() || options.measure.is_some())
                .then_some(true)
        }
        _ => None,
    };
    let mut graph = if streets::pbf::recognises(&first) {
        let mut graph = draft(Format::Osm, &source, options, role);
        streets::pbf::read(source.stream, &mut graph, options).map(|()| graph)
    } else if first.starts_with(frame::MAGIC) {
        let options = &ReadOptions { decimal: Some(Decimal::Point), ..options.clone() };
        let graph = draft(Format::Edgelist, &source, options, role);
        frames::read(Frame::read(source.stream)?, graph, options, wanted)
    } else if let Some(mut layer) =
        typed::open_layer(&mut source, wish(role, options), wants_lines)?
    {
        fill_from_layer(&mut *layer, source, options, wanted, role)
    } else {
        fill_from_text(source, options, wanted, role)
    }?;
    graph.reading.ignored_lengths &= options.weighted.is_none();
    Ok(graph)
}

/// Whether only the attributes of a layer that `holds` this are wanted, as those of a cost table are.
fn is_table(holds: Holds, options: &ReadOptions) -> bool {
    holds == Holds::Rows || matches!(options.format, Some(Format::Costs | Format::Edgelist))
}

fn fill_from_layer(
    layer: &mut dyn Layer,
    mut source: Source,
    options: &ReadOptions,
    wanted: Vec<(Quantity, String)>,
    role: Role,
) -> Result<Draft> {
    if !is_table(layer.facts().holds, options) {
        let mut graph = draft(Format::Points, &source, options, role);
        return layers::read(layer, &mut graph, options, &wanted).map(|()| graph);
    }
    source.stream = layer::as_csv(layer)?;
    let (separator, decimal) = (Some(Separator::Comma), options.decimal.or(Some(Decimal::Point)));
    let options = ReadOptions { separator, decimal, header: Some(true), ..options.clone() };
    let by_feature =
        |message: &str| layer::by_row(message, 2, |row| Some(format!("feature {}", row + 1)));
    let mut graph = fill_from_text(source, &options, wanted, role)
        .map_err(|error| Error::input(by_feature(&error.to_string())))?;
    graph.reading.notes.iter_mut().for_each(|note| note.message = by_feature(&note.message));
    (graph.reading.separator, graph.reading.header_line, graph.reading.encoding) =
        (None, None, None);
    Ok(graph)
}

fn fill_from_text(
    mut source: Source,
    options: &ReadOptions,
    mut wanted: Vec<(Quantity, String)>,
    role: Role,
) -> Result<Draft> {
    let mut text = Text::new(std::mem::replace(&mut source.stream, Box::new(std::io::empty())))?;
    let head = text.head()?;
    foreign::check_map(&head)?;
    if let Some(holds) = geojson::holds(&head).filter(|&holds| is_table(holds, options)) {
        return fill_from_layer(
            &mut geojson::GeoJson::new(&mut text, holds),
            source,
            options,
            wanted,
            role,
        );
    }
    let format = match options.format {
        Some(Format::Points | Format::Costs) if tsplib::recognises(&head) => Format::Tsplib,
        Some(Format::Points) if geojson::holds(&head) == Some(Holds::Lines) => Format::Lines,
        Some(format) => format,
        None => Format::detect(&head, &source.name, options)?,
    };
    // The rows of any other file are not sites.
    wanted.retain(|&(quantity, _)| format == Format::Points || !quantity.is_of_sites());
    wanted.retain(|&(quantity, _)| {
        matches!(format, Format::Points | Format::Costs) || !quantity.is_group()
    });
    let graph = draft(format, &source, options, role);
    let mut input = Input { text, head, name: source.name, options, wanted, graph };
    let explained = |error| if options.format.is_some() { error } else { format.explain(error) };
    // Another sheet or member may be the one that was meant.
    let with_doubt = |error: Error| {
        source.notes.iter().fold(error, |error, note| Error::input(format!("{error} ({note})")))
    };
    format.read(&mut input).map_err(explained).map_err(with_doubt)?;
    if input.text.encoding == lines::FALLBACK {
        input.graph.reading.notes.extend(transcode::unknown(&input.head.text));
    }
    input.graph.reading.encoding = Some(input.text.encoding.to_owned());
    if options.measure.is_some()
        && matches!(input.graph.content, Content::Graph)
        && format != Format::Graphml
    {
        return Err(Error::input("--measure applies only to street maps"));
    }
    Ok(input.graph)
}
