//! The nodes and ways of a street map, and how they are cut into edges where they meet.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::rules::{self, Passage, Tags};
use super::snap::{self, Run};
use crate::draft::edges::Edges;
use crate::draft::geometry::Geometry;
use crate::draft::input::{Content, Draft};
use crate::draft::layout::Layout;
use crate::draft::options::{Direction, Measure, Travel};
use crate::draft::reference::Reference;
use crate::message::words::{count, name_of};
use crate::{Error, ReadOptions, Result};

/// The most nodes in a map. They take 24 bytes each, and this keeps their numbers in 32 bits.
const MAX_NODES: usize = u32::MAX as usize - 1;
/// Stands for a node that a way names and the file lacks.
const MISSING: u32 = u32::MAX;

/// The nodes of a map, and those of its ways that count.
#[derive(Default)]
pub(super) struct Map {
    pub nodes: Vec<(i64, [f64; 2])>,
    /// The nodes of all ways.
    pub references: Vec<i64>,
    /// Each way's number of nodes, and how it can be passed.
    pub ways: Vec<(usize, Passage)>,
    /// The nodes that cannot be passed.
    pub barriers: Vec<i64>,
}

/// How a map was drawn.
pub(super) struct Drawing<'a> {
    pub layout: Layout,
    pub is_directed: bool,
    /// Whether the ways are lines, which meet only by their coordinates and may be drawn twice.
    pub are_lines: bool,
    /// The label of the node with an id.
    pub label: &'a dyn Fn(i64) -> String,
}

impl Map {
    /// Adds a node at a longitude and a latitude.
    pub fn add_node(&mut self, id: i64, place: [f64; 2]) -> std::result::Result<(), String> {
        if let Some(fault) = Geometry::Degrees.fault(place) {
            return Err(format!("node {id}: {fault}"));
        }
        self.nodes.push((id, place));
        Ok(())
    }

    pub fn tag_node(&mut self, id: i64, tags: Tags, travel: Travel) {
        self.barriers.extend(tags.blocks(travel).then_some(id));
    }

    pub fn add_way(&mut self, nodes: impl IntoIterator<Item = i64>, passage: Passage) {
        let start = self.references.len();
        self.references.extend(nodes);
        self.ways.push((self.references.len() - start, passage));
    }

    pub fn append(&mut self, other: Self) {
        self.nodes.extend(other.nodes);
        self.references.extend(other.references);
        self.ways.extend(other.ways);
        self.barriers.extend(other.barriers);
    }

    /// Makes `graph` the streets of an OpenStreetMap file.
    pub fn finish_osm(self, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
        if !options.columns.is_empty() || options.length_column.is_some() {
            return Err(Error::input("--columns does not apply to a street map; see --measure"));
        }
        let layout = Layout { is_osm: true, ..Layout::new(Reference::bare(Geometry::Degrees)) };
        let is_directed = options.direction != Some(Direction::Ignore);
        self.finish(
            graph,
            Drawing { layout, is_directed, are_lines: false, label: &|id| id.to_string() },
            options,
        )
    }

    /// Cuts the ways into the edges of `graph`.
    pub fn finish(
        mut self,
        graph: &mut Draft,
        drawing: Drawing,
        options: &ReadOptions,
    ) -> Result<()> {
        let Drawing { mut layout, is_directed, are_lines, label } = drawing;
        let (travel, measure) =
            (options.travel.unwrap_or_default(), options.measure.unwrap_or_default());
        let (mut runs, missing) = self.runs()?;
        let (geometry, metres) = (layout.reference.geometry, layout.reference.metres());
        if are_lines || options.snap.is_some() {
            graph.reading.notes.extend(snap::settle(
                &mut runs,
                &mut self.nodes,
                geometry,
                metres,
                options.snap,
                label,
            ));
        }
        let copies = self.part_at_barriers(&mut runs);
        let uses = uses(&runs, self.nodes.len(), are_lines);
        let name = |node: u32| match copies.get(&node) {
            Some(copy) => format!("{} ({copy})", label(self.nodes[node as usize].0)),
            None => label(self.nodes[node as usize].0),
        };
        // A plane keeps its own unit, unless minutes or metres are asked for.
        let unit = metres.filter(|_| options.measure.is_some()).unwrap_or(1.0);
        let mut edges =
            Edges::new(options.weighted != Some(false)).verbatim().directed(is_directed);
        for Run { nodes, passage } in &runs {
            let (paces, mut start) = (passage.paces(measure, unit), 0);
            graph.reading.directed |= paces[0] != paces[1];
            for end in (1..nodes.len()).filter(|&at| uses[nodes[at] as usize] > 1) {
                let mut stretch = nodes[std::mem::replace(&mut start, end)..=end].to_vec();
                // A loop keeps no way back, so that becomes an edge of its own.
                let is_loop = stretch[0] == nodes[end];
                for way in 0..2 {
                    let back = paces[1 - way];
                    if let Some(pace) = paces[way].filter(|_| way == 0 || back.is_none() || is_loop)
                    {
                        let ends = [stretch[0], stretch[stretch.len() - 1]]
                            .map(|node| edges.id(&name(node)));
                        edges.push(ends, pace);
                        layout.push(
                            stretch.iter().map(|&node| self.nodes[node as usize].1),
                            passage.class,
                        );
                        let back = back.map(|back| (edges.ends.len() - 1, back));
                        edges.returns.iter_mut().for_each(|returns| returns.extend(back));
                    }
                    stretch.reverse();
                }
            }
        }
        if edges.ends.is_empty() {
            return Err(no_streets(travel, missing));
        }
        if missing > 0 {
            let message = format!(
                "the extract is clipped: its streets end where {} of theirs are missing",
                count(missing, "node")
            );
            graph.reading.warn("clipped-extract", message);
        }
        let has_own_lengths = options.length_name().is_some();
        (layout.has_paces, layout.measure) =
            (true, (metres == Some(unit) && !has_own_lengths).then_some(measure));
        layout.offside_pace = match measure {
            _ if runs.iter().any(|run| run.passage.own_pace.is_some()) => None,
            Measure::Distance => Some(unit),
            Measure::Time => Some(unit * rules::offside_pace(travel)),
        };
        (graph.edges, graph.content) = (edges, Content::Streets(layout));
        Ok(())
    }

    /// Sorts the nodes. Returns the parts of ways whose nodes are all there, and how many nodes are not.
    fn runs(&mut self) -> Result<(Vec<Run>, usize)> {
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
        let numbers: Vec<u32> =
            std::mem::take(&mut self.references).into_par_iter().map(number).collect();
        let (mut rest, mut runs) = (&numbers[..], Vec::new());
        for (size, passage) in std::mem::take(&mut self.ways) {
            let parts = rest.split_off(..size).unwrap_or_default().split(|&node| node == MISSING);
            runs.extend(
                parts
                    .filter(|nodes| nodes.len() > 1)
                    .map(|nodes| Run { nodes: nodes.to_vec(), passage }),
            );
        }
        Ok((runs, numbers.iter().filter(|&&node| node == MISSING).count()))
    }

    /// Ends the ways at each barrier, where each side gets a node of its own. Returns the number of each such
    /// copy, from 2.
    fn part_at_barriers(&mut self, runs: &mut Vec<Run>) -> HashMap<u32, usize> {
        let barriers: HashSet<i64> = self.barriers.iter().copied().collect();
        // For each barrier, the node that it becomes towards each of its neighbours.
        let (mut sides, mut copies) =
            (HashMap::<u32, Vec<(u32, u32)>>::default(), HashMap::default());
        let is_barrier: Vec<bool> = self
            .nodes
            .iter()
            .map(|node| !barriers.is_empty() && barriers.contains(&node.0))
            .collect();
        let mut side = |node: u32, towards: u32| {
            if !is_barrier[node as usize] {
                return node;
            }
            let known = sides.entry(node).or_default();
            known.iter().find(|side| side.0 == towards).map(|side| side.1).unwrap_or_else(|| {
                let own = if known.is_empty() { node } else { self.nodes.len() as u32 };
                known.push((towards, own));
                if own != node {
                    self.nodes.push(self.nodes[node as usize]);
                    copies.insert(own, known.len());
                }
                own
            })
        };
        let mut parts = Vec::new();
        runs.retain(|Run { nodes, passage }| {
            let is_whole = !nodes.iter().any(|&node| is_barrier[node as usize]);
            let mut start = 0;
            for end in (1..nodes.len()).filter(|&at| {
                !is_whole && (is_barrier[nodes[at] as usize] || at + 1 == nodes.len())
            }) {
                let mut part = nodes[start..=end].to_vec();
                (part[0], part[end - start]) =
                    (side(nodes[start], nodes[start + 1]), side(nodes[end], nodes[end - 1]));
                parts.push(Run { nodes: part, passage: *passage });
                start = end;
            }
            is_whole
        });
        runs.append(&mut parts);
        copies
    }
}

/// How often each node is passed, where an end counts twice. A line that `may_repeat` another, as OSMnx's
/// does for the way back, does not make a junction of every bend.
fn uses(runs: &[Run], node_count: usize, may_repeat: bool) -> Vec<u8> {
    let (mut uses, mut seen) = (vec![0u8; node_count], HashSet::default());
    for Run { nodes, .. } in runs {
        let either_way = || Vec::from_iter(nodes.iter().rev().copied()).min(nodes.clone());
        if !may_repeat || seen.insert(either_way()) {
            for &node in nodes.iter().chain([&nodes[0], &nodes[nodes.len() - 1]]) {
                uses[node as usize] = uses[node as usize].saturating_add(1);
            }
        }
    }
    uses
}

fn no_streets(travel: Travel, missing: usize) -> Error {
    Error::input(match missing {
        0 => format!("no way of the map is open to --travel {}", name_of(travel)),
        _ => "the map has streets but not their nodes; export it again with them".to_owned(),
    })
}
