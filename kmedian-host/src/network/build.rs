//! From what a reader found to a [`Network`]: a graph, a cost table or points.

use bytemuck::cast_slice;
use kmedian_core::Graph;
use kmedian_core::graph::builder::{self, Built, Keep};
use kmedian_core::metric::{CostTable, PointSet, Rounding, Space, Surface};
use kmedian_formats::draft::edges::{Edges, Numbered};
use kmedian_formats::draft::geometry::Geometry;
use kmedian_formats::draft::options::{Direction, Round};
use kmedian_formats::draft::points::Points;
use kmedian_formats::draft::reading::Reading;

use super::image::Image;
use super::labels::Labels;
use super::look_alikes;
use super::section::{COSTS, INWARD, Lists, OUTWARD, Role, Section, VIEW};
use super::summary::{Distances, Summary};
use crate::{Error, Network, ReadOptions, Result};

type Sections<'a> = Vec<(Section, &'a [u8])>;

fn lists<'a>(names: Lists, graph: Graph<'a>) -> Sections<'a> {
    let (offsets, neighbors, lengths) = graph.csr();
    let arrays =
        [cast_slice(offsets), cast_slice(neighbors), cast_slice(lengths.unwrap_or_default())];
    names.into_iter().zip(arrays).collect()
}

pub(super) fn labels(input: &Numbered) -> Labels<'_> {
    Labels { numbers: &input.numbers, ends: &input.text_ends, text: input.text.as_bytes() }
}

/// The vertices before they are an image.
pub(super) struct Vertices<'a> {
    pub labels: Labels<'a>,
    /// The position of each one's label.
    pub order: &'a [u32],
    /// Empty if each is a client and a site.
    pub roles: &'a [u8],
    pub is_connected: bool,
}

impl Vertices<'_> {
    pub fn network(self, distances: Sections, mut summary: Summary) -> Result<Network> {
        let Self { labels, order, roles, is_connected } = self;
        summary.vertices = order.len();
        summary.reading.notes.extend(look_alikes::warning(labels));
        let has = |role: Role| roles.iter().map(move |bits| u8::from(bits & role as u8 != 0));
        let demand: Vec<f64> = has(Role::Client).map(f64::from).collect();
        let candidates: Vec<u8> = has(Role::Site).collect();
        let own = [
            (Section::LabelOrder, cast_slice(order)),
            (Section::LabelNumbers, cast_slice(labels.numbers)),
            (Section::LabelEnds, cast_slice(labels.ends)),
            (Section::LabelText, labels.text),
            (Section::Roles, roles),
            (Section::Demand, cast_slice(&demand)),
            (Section::Candidates, &candidates),
            (Section::Disconnected, if is_connected { &[] } else { &[1] }),
        ];
        Ok(Network::of(Image::create(&[&distances[..], &own].concat())?, summary))
    }
}

impl Network {
    /// The network of a graph, with the direction and the components that `options` keep.
    pub(crate) fn of_graph(
        mut input: Numbered,
        reading: Reading,
        options: &ReadOptions,
    ) -> Result<Self> {
        let (ends, lengths) = (std::mem::take(&mut input.ends), input.lengths.take());
        let built = largest(&input, ends, lengths, options)?;
        let (sections, summary) = graph_parts(&built, &input, reading, options);
        let (labels, is_connected) = (labels(&input), built.is_connected);
        Vertices { labels, order: &built.origin, roles: &[], is_connected }
            .network(sections, summary)
    }

    /// The network of a cost table. Each edge runs from a client to a site, and is infinitely long
    /// if there is no route.
    pub(crate) fn of_costs(mut input: Numbered, reading: Reading) -> Result<Self> {
        let (mut pairs, mut costs) =
            (std::mem::take(&mut input.ends), input.lengths.take().unwrap_or_default());
        let labels = labels(&input);
        let [clients, sites] = [0, 1].map(|side| number_side(&mut pairs, side, labels.len()));
        let mut has_route = costs.iter().map(|cost| cost.is_finite());
        pairs.retain(|_| has_route.next() == Some(true));
        costs.retain(|cost| cost.is_finite());
        if pairs.is_empty() {
            return Err(Error::input("no client has a cost at any site"));
        }
        let table = CostTable::build(sites.len(), clients.len(), pairs, costs);
        let rows = table.rows();
        let mut sections = lists(VIEW, table.view.graph());
        let arrays = [cast_slice(rows.offsets), cast_slice(rows.others), cast_slice(rows.costs)];
        sections.extend(COSTS.into_iter().zip(arrays));
        let roles = [vec![Role::Site as u8; sites.len()], vec![Role::Client as u8; clients.len()]];
        let summary = Summary {
            edges: rows.others.len() / 2,
            weighted: true,
            dropped_repeats: table.repeats,
            distances: Distances::Costs,
            clients: Some(clients.len()),
            sites: Some(sites.len()),
            missing_routes: Some(clients.len() * sites.len() - rows.others.len() / 2),
            reading,
            ..Summary::default()
        };
        let order = [sites, clients].concat();
        Vertices { labels, order: &order, roles: &roles.concat(), is_connected: table.is_complete }
            .network(sections, summary)
    }

    /// The network of `clients`. They are the sites too, unless there are `sites`.
    pub(crate) fn of_points(
        clients: Points,
        sites: Option<Points>,
        reading: Reading,
        round: Option<Round>,
    ) -> Result<Self> {
        // As a loop, each label learns its place in the sorted list.
        let mut loops = Edges::new(false).verbatim();
        let mut points = Vec::new();
        let sets = [(Role::Client, Some(&clients)), (Role::Site, sites.as_ref())];
        for (role, set) in sets.into_iter().filter_map(|(role, set)| Some((role, set?))) {
            for (label, &place) in set.labels.iter().zip(&set.places) {
                loops.push_loop(label);
                points.push((0, role as u8, place));
            }
        }
        let input = loops.finish()?;
        points.iter_mut().zip(&input.ends).for_each(|(point, ends)| point.0 = ends[0]);
        points.sort_unstable_by_key(|&(position, role, _)| (position, role));

        let round = round.unwrap_or(clients.round);
        let (surface, measure) = surface(clients.geometry());
        let space = Space { surface, rounding: rounding(round) };
        let set = PointSet::build(&points.iter().map(|point| point.2).collect::<Vec<_>>(), space);
        let (order, roles): (Vec<u32>, Vec<u8>) =
            set.origin.iter().map(|&at| (points[at as usize].0, points[at as usize].1)).unzip();
        let (mut sections, code) = (lists(VIEW, set.view.graph()), space.code().to_le_bytes());
        sections.extend([(Section::Places, cast_slice(&set.places)), (Section::Space, &code[..])]);
        let summary = Summary {
            weighted: true,
            distances: Distances::Points,
            clients: Some(clients.labels.len()),
            sites: Some(sites.as_ref().unwrap_or(&clients).labels.len()),
            measure: Some(measure.to_owned()),
            round: Some(round),
            reading,
            ..Summary::default()
        };
        let roles = if sites.is_some() { &roles[..] } else { &[] };
        Vertices { labels: labels(&input), order: &order, roles, is_connected: true }
            .network(sections, summary)
    }
}

/// The graph of `ends` and `lengths`, between the labels of `input`, with the components that `options` keep.
pub(super) fn largest(
    input: &Numbered,
    ends: Vec<[u32; 2]>,
    lengths: Option<Vec<f64>>,
    options: &ReadOptions,
) -> Result<Built> {
    if ends.iter().all(|[u, v]| u == v) {
        let loops = if ends.is_empty() { "" } else { " other than loops" };
        return Err(Error::input(format!("there are no edges{loops}")));
    }
    let (labels, unlisted) = (labels(input), input.unlisted);
    if options.all_components && unlisted > 0 {
        return Err(Error::input(format!(
            "--all-components cannot keep the {unlisted} vertices that the file declares but never names, as they far outnumber its edges"
        )));
    }
    let keep = Keep { direction: input.is_directed, all_components: options.all_components };
    let built = builder::build_with(labels.len(), ends, lengths, keep);
    if built.origin.len() < 2 {
        return Err(Error::input(
            "no two vertices reach each other along the arcs; pass --all-components to keep them all",
        ));
    }
    Ok(built)
}

/// The arrays of `built`, and what there is to say of them.
pub(super) fn graph_parts<'a>(
    built: &'a Built,
    input: &Numbered,
    mut reading: Reading,
    options: &ReadOptions,
) -> (Sections<'a>, Summary) {
    if options.keeps_direction() && !input.is_directed {
        reading
            .warn("undirected-file", "every edge runs both ways, so --direction changes nothing");
    }
    let graph = built.csr.graph();
    let mut sections = lists(VIEW, graph);
    if let Some(arcs) = &built.arcs {
        let is_as_written = options.direction == Some(Direction::FromCenters);
        let names = if is_as_written { [OUTWARD, INWARD] } else { [INWARD, OUTWARD] };
        sections
            .extend(names.into_iter().zip(arcs).flat_map(|(names, csr)| lists(names, csr.graph())));
    }
    let summary = Summary {
        edges: graph.edge_count(),
        max_degree: graph.vertices().map(|vertex| graph.degree(vertex)).max().unwrap_or(0),
        weighted: graph.csr().2.is_some(),
        dropped_vertices: built.dropped.vertices + input.unlisted,
        dropped_edges: built.dropped.edges,
        dropped_components: built.dropped.components + input.unlisted,
        dropped_loops: built.dropped.loops,
        dropped_repeats: built.dropped.repeats,
        direction: options.direction,
        arcs: built.arcs.as_ref().map(|[written, _]| written.graph().arc_count()),
        components: options.all_components.then_some(built.components),
        reading,
        ..Summary::default()
    };
    (sections, summary)
}

/// Numbers the labels on one `side` of `pairs` from 0, and returns the position of each.
fn number_side(pairs: &mut [[u32; 2]], side: usize, label_count: usize) -> Vec<u32> {
    let mut numbers = vec![None; label_count];
    pairs.iter().for_each(|pair| numbers[pair[side] as usize] = Some(0));
    let positions: Vec<u32> =
        (0..label_count as u32).filter(|&at| numbers[at as usize].is_some()).collect();
    positions.iter().zip(0..).for_each(|(&at, number)| numbers[at as usize] = Some(number));
    pairs.iter_mut().for_each(|pair| pair[side] = numbers[pair[side] as usize].unwrap_or(0));
    positions
}

/// The surface of `geometry`, and what output calls its distances.
pub(super) fn surface(geometry: Geometry) -> (Surface, &'static str) {
    match geometry {
        Geometry::Plane => (Surface::Plane, "euclidean"),
        Geometry::Degrees => (Surface::Sphere, "great-circle"),
        Geometry::TsplibGeo => (Surface::TsplibGeo, "tsplib-geo"),
        Geometry::TsplibAtt => (Surface::TsplibAtt, "tsplib-att"),
        Geometry::Manhattan => (Surface::Manhattan, "manhattan"),
        Geometry::Maximum => (Surface::Maximum, "maximum"),
    }
}

pub(super) fn rounding(round: Round) -> Rounding {
    match round {
        Round::None => Rounding::None,
        Round::Down => Rounding::Down,
        Round::Nearest => Rounding::Nearest,
        Round::Up => Rounding::Up,
    }
}
