//! Street maps: OpenStreetMap's two formats, and GeoJSON lines. Each gives nodes and the ways
//! through them, which are cut into edges where they meet.

mod blocks;
pub(crate) mod lines;
mod messages;
pub(crate) mod pbf;
pub(crate) mod rules;
pub(crate) mod text;

use rayon::prelude::*;

use self::rules::Passage;
use crate::draft::edges::Edges;
use crate::draft::input::{Content, Draft};
use crate::draft::layout::Layout;
use crate::draft::options::{Direction, Measure, Travel};
use crate::draft::points::Geometry;
use crate::message::words::{count, name_of};
use crate::{Error, ReadOptions, Result};

/// The most nodes in a map. They take 24 bytes each, and this keeps their numbers in 32 bits.
const MAX_NODES: usize = u32::MAX as usize - 1;
/// Stands for a node that a way names and the file lacks.
const MISSING: u32 = u32::MAX;

/// The nodes of a map, and those of its ways that count.
#[derive(Default)]
struct Map {
    nodes: Vec<(i64, [f64; 2])>,
    /// The nodes of all ways.
    references: Vec<i64>,
    /// Each way's number of nodes, and how it can be passed.
    ways: Vec<(usize, Passage)>,
}

impl Map {
    /// Adds a node at a longitude and a latitude.
    fn add_node(&mut self, id: i64, place: [f64; 2]) -> std::result::Result<(), String> {
        if let Some(fault) = Geometry::Degrees.fault(place) {
            return Err(format!("node {id}: {fault}"));
        }
        self.nodes.push((id, place));
        Ok(())
    }

    fn add_way(&mut self, nodes: impl IntoIterator<Item = i64>, passage: Passage) {
        let start = self.references.len();
        self.references.extend(nodes);
        self.ways.push((self.references.len() - start, passage));
    }

    fn append(&mut self, other: Self) {
        self.nodes.extend(other.nodes);
        self.references.extend(other.references);
        self.ways.extend(other.ways);
    }

    /// Makes `graph` the streets of an OpenStreetMap file.
    fn finish_osm(self, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
        if !options.columns.is_empty() {
            return Err(Error::input("--columns does not apply to a street map; see --measure"));
        }
        let layout = Layout { is_osm: true, ..Layout::new(Geometry::Degrees) };
        let is_directed = options.direction != Some(Direction::Ignore);
        self.finish(graph, layout, is_directed, options, |id, _| id.to_string())
    }

    /// Cuts the ways into the edges of `graph`, whose vertices get their `label`.
    fn finish(
        mut self,
        graph: &mut Draft,
        mut layout: Layout,
        is_directed: bool,
        options: &ReadOptions,
        label: impl Fn(i64, [f64; 2]) -> String,
    ) -> Result<()> {
        let (travel, measure) =
            (options.travel.unwrap_or_default(), options.measure.unwrap_or_default());
        let numbers = self.number_references()?;
        let mut rest = &numbers[..];
        let mut runs = Vec::new();
        for &(size, passage) in &self.ways {
            let way = rest.split_off(..size).unwrap_or_default();
            let present = way.split(|&node| node == MISSING).filter(|run| run.len() > 1);
            runs.extend(present.map(|run| (run, passage)));
        }
        let mut uses = vec![0u8; self.nodes.len()];
        for (run, _) in &runs {
            for &node in run.iter().chain([&run[0], &run[run.len() - 1]]) {
                uses[node as usize] = uses[node as usize].saturating_add(1);
            }
        }
        let mut edges =
            Edges::new(options.weighted != Some(false)).verbatim().directed(is_directed);
        for (run, passage) in runs {
            let (paces, mut start) = (passage.paces(measure), 0);
            graph.reading.directed |= paces[0] != paces[1];
            for end in (1..run.len()).filter(|&at| uses[run[at] as usize] > 1) {
                let stretch = &run[std::mem::replace(&mut start, end)..=end];
                let mut nodes: Vec<_> =
                    stretch.iter().map(|&node| self.nodes[node as usize]).collect();
                // A loop keeps no way back, so that becomes an edge of its own.
                let is_loop = stretch[0] == stretch[stretch.len() - 1];
                for way in 0..2 {
                    let back = paces[1 - way];
                    if let Some(pace) = paces[way].filter(|_| way == 0 || back.is_none() || is_loop)
                    {
                        add(&mut edges, &mut layout, &nodes, pace, passage.rank, &label);
                        let back = back.map(|back| (edges.ends.len() - 1, back));
                        edges.returns.iter_mut().for_each(|returns| returns.extend(back));
                    }
                    nodes.reverse();
                }
            }
        }
        let missing = numbers.iter().filter(|&&node| node == MISSING).count();
        if edges.ends.is_empty() {
            return Err(no_streets(travel, missing));
        }
        if missing > 0 {
            let nodes = count(missing, "node");
            let message = format!(
                "the extract is clipped: its streets end where {nodes} of theirs are missing"
            );
            graph.reading.warn("clipped-extract", message);
        }
        let is_metric = layout.geometry == Geometry::Degrees;
        (layout.has_paces, layout.measure) = (true, is_metric.then_some(measure));
        layout.offside_pace = Some(match measure {
            Measure::Distance => 1.0,
            Measure::Time => rules::offside_pace(travel),
        });
        (graph.edges, graph.content) = (edges, Content::Streets(layout));
        Ok(())
    }

    /// Sorts the nodes, and gives each reference as a position among them.
    fn number_references(&mut self) -> Result<Vec<u32>> {
        if self.nodes.len() > MAX_NODES {
            return Err(Error::input(format!("there are more than {MAX_NODES} nodes")));
        }
        if !self.nodes.is_sorted_by_key(|node| node.0) {
            self.nodes.sort_by_key(|node| node.0);
        }
        self.nodes.dedup_by_key(|node| node.0);
        let number = |id: i64| {
            self.nodes.binary_search_by_key(&id, |node| node.0).map_or(MISSING, |at| at as u32)
        };
        Ok(std::mem::take(&mut self.references).into_par_iter().map(number).collect())
    }
}

fn add(
    edges: &mut Edges,
    layout: &mut Layout,
    nodes: &[(i64, [f64; 2])],
    pace: f64,
    rank: u8,
    label: &impl Fn(i64, [f64; 2]) -> String,
) {
    let ends = [nodes[0], nodes[nodes.len() - 1]].map(|(id, place)| edges.id(&label(id, place)));
    edges.push(ends, pace);
    layout.push(nodes.iter().map(|node| node.1), rank);
}

fn no_streets(travel: Travel, missing: usize) -> Error {
    Error::input(match missing {
        0 => format!("no way of the map is open to --travel {}", name_of(travel)),
        _ => "the map has streets but not their nodes; export it again with them".to_owned(),
    })
}
