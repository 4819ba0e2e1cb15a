//! A network with coordinates, and the clients and sites that join its streets.

mod fit;
mod join;
mod map;

use std::collections::HashSet;

use bytemuck::cast_slice;
use kmedian_core::graph::builder::{self, Built, Keep};
use kmedian_core::metric::Space;
use kmedian_formats::draft::edges::{Edges, Numbered};
use kmedian_formats::draft::geometry::Geometry;
use kmedian_formats::draft::layout::Layout;
use kmedian_formats::draft::options::{Direction, Measure};
use kmedian_formats::draft::reading::Reading;
use kmedian_formats::parse::{self, Places};

use self::map::{Street, StreetMap};
use super::atlas::Unit;
use super::build::{Vertices, graph_parts, labels, largest, surface};
use super::section::{Role, Section};
use super::summary::MapFacts;
use crate::{Network, ReadOptions, Result};

impl Network {
    /// The network of `edges`, which lie as `layout` says, with the points that `options` name.
    pub(super) fn of_streets(
        mut edges: Edges,
        mut layout: Layout,
        mut reading: Reading,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut main = Some(layout.reference.clone());
        let clients = options
            .clients
            .as_deref()
            .map(|path| parse::clients(path, &mut main, options))
            .transpose()?;
        let sites = options
            .sites
            .as_deref()
            .map(|path| parse::sites(path, &mut main, options))
            .transpose()?;
        let sets = [(Role::Client, &clients), (Role::Site, &sites)];
        let sets: Vec<(Role, &Places)> =
            sets.into_iter().filter_map(|(role, set)| Some((role, set.as_ref()?))).collect();
        for &(role, set) in &sets {
            set.reading
                .notes
                .iter()
                .for_each(|note| reading.warn(&note.code, format!("--{}s: {note}", role.noun())));
            layout.reference.geometry = fit::agreed(&layout, role, &set.points, &mut reading)?;
            set.points.labels.iter().for_each(|label| edges.push_loop(label));
        }
        let mut input = edges.finish()?;
        let own = layout.classes.len()..input.ends.len() - input.returns.len();
        let mut names =
            input.ends.drain(own.clone()).map(|ends| ends[0]).collect::<Vec<_>>().into_iter();
        input.lengths.iter_mut().for_each(|lengths| drop(lengths.drain(own.clone())));
        let space = Space { surface: surface(layout.reference.geometry).0, ..Space::default() };
        measure(&mut input, &mut layout, space, !sets.is_empty());

        // A street map has one-way streets unless the user says otherwise.
        let mut options = options.clone();
        let is_implied = options.direction.is_none() && reading.format == "osm";
        reading.directed &= !is_implied || input.is_directed;
        options.direction =
            options.direction.or((is_implied && input.is_directed).then_some(Direction::ToCenters));
        let mut built = largest(&input, input.ends.clone(), input.lengths.clone(), &options)?;
        let mut dropped = built.dropped;
        dropped.loops = dropped.loops.saturating_sub(layout.lone_vertices);
        // The label of a point is no vertex of the streets, unless a junction has it too.
        let mut spare: HashSet<u32> = names.clone().collect();
        if !spare.is_empty() {
            input.ends.as_flattened().iter().for_each(|end| _ = spare.remove(end));
        }
        if options.all_components {
            built.origin.retain(|label| !spare.contains(label));
        } else {
            dropped.vertices -= spare.len();
            dropped.components -= spare.len();
        }
        let mut map = StreetMap::new(&input, &layout, &built.origin);
        if !sets.is_empty() {
            map.roles
                .fill(sets.iter().fold(Role::Client as u8 | Role::Site as u8, |left, set| {
                    left & !(set.0 as u8)
                }));
            let points = sets
                .iter()
                .flat_map(|&(role, set)| set.points.places.iter().map(move |&place| (role, place)));
            let points: Vec<_> = points
                .zip(&mut names)
                .map(|((role, place), label)| join::Point { role, place, label })
                .collect();
            let mut gaps = &join::join(&mut map, &points, space, layout.offside_pace)[..];
            for &(role, set) in &sets {
                let gaps = gaps.split_off(..set.points.places.len()).unwrap_or_default();
                reading.notes.extend(fit::far_away(&map, role, &set.points, gaps, space)?);
            }
            let (ends, lengths) = map.edges(input.is_directed);
            let keep = Keep { direction: input.is_directed, all_components: true };
            built = builder::build_with(map.places.len(), ends, Some(lengths), keep);
        } else {
            built.origin = (0..map.places.len() as u32).collect();
        }
        // Parallel streets and loops are no fault of a map, and points can join them.
        if layout.has_paces || !sets.is_empty() {
            (dropped.loops, dropped.repeats) = (0, 0);
        }
        let mut network = assemble(Built { dropped, ..built }, &map, &input, reading, &options)?;
        let count = |role: Role| map.roles.iter().filter(|&&bits| bits & role as u8 != 0).count();
        let (summary, columns) = (&mut network.summary, |set: &Option<Places>| {
            set.iter().flat_map(|set| set.reading.columns.clone()).collect()
        });
        if !sets.is_empty() {
            (summary.clients, summary.sites) = (Some(count(Role::Client)), Some(count(Role::Site)));
        }
        (summary.client_columns, summary.site_columns) = (columns(&clients), columns(&sites));
        summary.map = Some(MapFacts {
            degrees: layout.reference.geometry == Geometry::Degrees,
            openstreetmap: layout.is_osm,
            travel: options.travel.or((summary.reading.format == "osm").then(Default::default)),
            unit: layout.measure.filter(|_| summary.weighted).map(|measure| match measure {
                Measure::Distance => Unit::Metres,
                Measure::Time => Unit::Minutes,
            }),
        });
        sets.iter().try_fold(network, |network, set| network.carrying(&set.1.carried))
    }
}

/// Gives each edge its true length, if it has only a pace, or has none and `needs_lengths`.
fn measure(input: &mut Numbered, layout: &mut Layout, space: Space, needs_lengths: bool) {
    if input.lengths.is_none() && needs_lengths {
        (input.lengths, layout.has_paces) = (Some(vec![1.0; input.ends.len()]), true);
        layout.measure =
            (layout.reference.geometry == Geometry::Degrees).then_some(Measure::Distance);
    }
    if let Some(lengths) = input.lengths.as_mut().filter(|_| layout.has_paces) {
        let spans: Vec<f64> =
            (0..layout.classes.len()).map(|edge| map::span(layout.course(edge), space)).collect();
        let edges = (0..spans.len()).chain(input.returns.iter().copied());
        lengths.iter_mut().zip(edges).for_each(|(length, edge)| *length *= spans[edge]);
    }
}

/// The network of `built`, whose `origin` holds vertices of `map`.
fn assemble(
    built: Built,
    map: &StreetMap,
    input: &Numbered,
    reading: Reading,
    options: &ReadOptions,
) -> Result<Network> {
    let mut numbers = vec![0; built.origin.len()];
    built.origin.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
    let origin = || built.origin.iter().map(|&vertex| vertex as usize);
    let places: Vec<[f64; 2]> = origin().map(|vertex| map.places[vertex]).collect();
    let order: Vec<u32> = origin().map(|vertex| map.labels[vertex]).collect();
    let roles: Vec<u8> =
        origin().filter(|_| options.has_places()).map(|vertex| map.roles[vertex]).collect();
    let (mut streets, mut shapes) = (Vec::<[u32; 4]>::new(), Vec::new());
    for Street { ends, course, class, .. } in &map.streets {
        let [from, to] = ends.map(|end| numbers[end as usize]);
        streets.push([from, to, class.rank.into(), course.len() as u32 - 2]);
        shapes.extend_from_slice(&course[1..course.len() - 1]);
    }
    let (mut sections, summary) = graph_parts(&built, input, reading, options);
    sections.extend([
        (Section::Places, cast_slice(&places)),
        (Section::Streets, cast_slice(&streets)),
        (Section::Shapes, cast_slice(&shapes)),
    ]);
    Vertices {
        labels: labels(input),
        order: &order,
        roles: &roles,
        is_connected: built.is_connected,
    }
    .network(sections, summary)
}
