//! Finds the ends of lines that nearly meet another line, and joins them if that is asked for.
//!
//! An end counts if no other line goes on from it, or if the line nearby is in another component. It moves to
//! the end of that line if one is in reach, and otherwise to the nearest place on it. The ends are held in an
//! R-tree, which each stretch of each line is looked up in.

use foldhash::HashMap;
use rayon::prelude::*;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::rules::Passage;
use crate::Warning;
use crate::draft::geometry::{Geometry, embedded, extent};
use crate::message::words::count;

/// Ends within so many metres of a line are reported. Nobody draws a real gap so narrow.
const NEAR_METRES: f64 = 1.0;
/// In unknown units, that is this share of the map's width.
const NEAR_SHARE: f64 = 1e-5;
/// Each stretch is compared with so many ends at most, so that a heap of them takes no longer than a street.
const MAX_ENDS_NEAR: usize = 64;

/// A way, or a part of one, with its nodes as positions in the map's list.
pub(super) struct Run {
    pub nodes: Vec<u32>,
    pub passage: Passage,
}

type Node = (i64, [f64; 2]);

/// A place on a line that is near the `end` of another.
struct Approach {
    end: u32,
    run: usize,
    /// The stretch of the run, and how far along it.
    stretch: usize,
    share: f64,
    gap: f64,
    /// The run's own end, if that is in reach.
    other_end: Option<u32>,
}

/// Disjoint sets of nodes, by union-find with path halving.
struct Sets(Vec<u32>);

impl Sets {
    fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    fn root(&mut self, mut node: u32) -> u32 {
        while self.0[node as usize] != node {
            self.0[node as usize] = self.0[self.0[node as usize] as usize];
            node = self.0[node as usize];
        }
        node
    }

    /// Lets the set of `node` join that of `target`.
    fn join(&mut self, node: u32, target: u32) {
        let (own, other) = (self.root(node), self.root(target));
        self.0[own as usize] = other;
    }
}

/// Joins the ends within `snap` metres of another line, or else only warns of those that are very near. A unit
/// of the coordinates has so many `metres`, if that is known.
pub(super) fn settle(
    runs: &mut [Run],
    nodes: &mut [Node],
    geometry: Geometry,
    metres: Option<f64>,
    snap: Option<f64>,
    label: &dyn Fn(i64) -> String,
) -> Option<Warning> {
    let width = || {
        extent(&Vec::from_iter(nodes.iter().map(|node| node.1)))
            .iter()
            .map(|[low, high]| high - low)
            .fold(0.0, f64::max)
    };
    let near = || metres.map_or_else(|| NEAR_SHARE * width(), |metres| NEAR_METRES / metres);
    let mut found = approaches(
        runs,
        nodes,
        geometry,
        snap.map_or_else(near, |snap| snap / metres.unwrap_or(1.0)),
    );
    found.sort_by(|a, b| {
        (a.end, a.gap).partial_cmp(&(b.end, b.gap)).unwrap_or(std::cmp::Ordering::Equal)
    });
    let ends = count(found.chunk_by(|a, b| a.end == b.end).count(), "end");
    let first = label(nodes[found.first()?.end as usize].0);
    if snap.is_none() {
        let reach = near() * metres.unwrap_or(1.0);
        let message = format!(
            "left {ends} apart from a line that is very near, first at {first}; to join them, pass --snap {}",
            reach as f32
        );
        return Some(Warning::new("unjoined-lines", message));
    }
    join(runs, nodes, &found);
    Some(Warning::new("snapped-lines", format!("joined {ends} to a line nearby, first at {first}")))
}

/// Each place within `reach` of an end that should lead there.
fn approaches(runs: &[Run], nodes: &[Node], geometry: Geometry, reach: f64) -> Vec<Approach> {
    let ends_of = |run: &Run| [run.nodes[0], run.nodes[run.nodes.len() - 1]];
    let mut components = Sets::new(nodes.len());
    // A node is loose if all the lines that reach it come from one neighbour.
    let (mut neighbours, mut is_loose) = (vec![None; nodes.len()], vec![true; nodes.len()]);
    for &[a, b] in runs.iter().flat_map(|run| run.nodes.array_windows()).filter(|[a, b]| a != b) {
        components.join(b, a);
        for [node, other] in [[a, b], [b, a]] {
            is_loose[node as usize] &= *neighbours[node as usize].get_or_insert(other) == other;
        }
    }
    let component: Vec<u32> = (0..nodes.len() as u32).map(|node| components.root(node)).collect();
    let is_whole = runs
        .iter()
        .all(|run| component[run.nodes[0] as usize] == component[runs[0].nodes[0] as usize]);
    // Each end, with the far end of one of its lines.
    let mut ends: Vec<[u32; 2]> =
        runs.iter().map(ends_of).flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    ends.retain(|&[end, _]| is_loose[end as usize] || !is_whole);
    ends.par_sort_unstable();
    ends.dedup_by_key(|ends| ends[0]);
    let place = |node: u32| embedded(nodes[node as usize].1, geometry);
    let tree = RTree::bulk_load(
        ends.iter().map(|&ends| GeomWithData::new(place(ends[0]), ends)).collect(),
    );

    let near_run = |(at, run): (usize, &Run)| {
        let mut found = Vec::new();
        for (stretch, &[from, to]) in run.nodes.array_windows().enumerate() {
            let (a, b) = (place(from), place(to));
            // A chord sags below the globe by its square over eight radii.
            let sag = if geometry == Geometry::Degrees {
                distance(a, b).powi(2) / (8.0 * distance(a, [0.0; 3]))
            } else {
                0.0
            };
            let corner = |pick: fn(f64, f64) -> f64, margin: f64| {
                [0, 1, 2].map(|axis| pick(a[axis], b[axis]) + margin)
            };
            let around =
                AABB::from_corners(corner(f64::min, -reach - sag), corner(f64::max, reach + sag));
            let near =
                tree.locate_in_envelope(around).map(|end| (end, foot(*end.geom(), a, b, geometry)));
            for (end, (share, gap)) in
                near.filter(|(_, (_, gap))| *gap <= reach).take(MAX_ENDS_NEAR)
            {
                let (own, [end, far_end]) = (*end.geom(), end.data);
                let is_apart = component[end as usize] != component[from as usize];
                // A short spur is near the line that it leaves.
                let is_spur = distance(own, place(far_end)) <= reach && !is_apart;
                let other_end =
                    ends_of(run).into_iter().find(|&other| distance(own, place(other)) <= reach);
                let is_beside = other_end.is_none() && run.passage.class.is_doorless;
                if (is_apart || is_loose[end as usize] && !run.nodes.contains(&end))
                    && !is_spur
                    && !is_beside
                {
                    found.push(Approach { end, run: at, stretch, share, gap, other_end });
                }
            }
        }
        found
    };
    runs.par_iter().enumerate().flat_map_iter(near_run).collect()
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

/// How far along the stretch from `a` to `b` it is nearest to `place`, and how near.
fn foot(place: [f64; 3], a: [f64; 3], b: [f64; 3], geometry: Geometry) -> (f64, f64) {
    let along =
        |end: [f64; 3]| (0..3).map(|axis| (end[axis] - a[axis]) * (b[axis] - a[axis])).sum::<f64>();
    let share = if a == b { 0.0 } else { (along(place) / along(b)).clamp(0.0, 1.0) };
    let foot = [0, 1, 2].map(|axis| a[axis] + share * (b[axis] - a[axis]));
    let lift = if geometry == Geometry::Degrees {
        distance(a, [0.0; 3]) / distance(foot, [0.0; 3])
    } else {
        1.0
    };
    (share, distance(place, foot.map(|part| lift * part)))
}

/// `found` is sorted by end, and then by gap.
fn join(runs: &mut [Run], nodes: &mut [Node], found: &[Approach]) {
    let (mut merged, mut cuts) =
        (Sets::new(nodes.len()), HashMap::<usize, Vec<(usize, f64, u32)>>::default());
    let mut moves = Vec::new();
    for own in found.chunk_by(|a, b| a.end == b.end) {
        own.iter()
            .filter_map(|near| near.other_end)
            .for_each(|other| merged.join(own[0].end, other));
        let Some(&Approach { end, run, stretch, share, .. }) =
            own.iter().find(|near| near.other_end.is_none())
        else {
            continue;
        };
        let [a, b] = [stretch, stretch + 1].map(|at| runs[run].nodes[at]);
        if share == 0.0 || share == 1.0 {
            merged.join(end, if share == 0.0 { a } else { b });
        } else {
            let [from, to] = [a, b].map(|node| nodes[node as usize].1);
            moves.push((end, [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))));
            cuts.entry(run).or_default().push((stretch, share, end));
        }
    }
    moves.into_iter().for_each(|(end, place)| nodes[merged.root(end) as usize].1 = place);
    for (at, run) in runs.iter_mut().enumerate() {
        let mut own = cuts.remove(&at).unwrap_or_default();
        own.sort_by(|a, b| b.partial_cmp(a).unwrap_or(std::cmp::Ordering::Equal));
        own.into_iter().for_each(|(stretch, _, end)| run.nodes.insert(stretch + 1, end));
        run.nodes.iter_mut().for_each(|node| *node = merged.root(*node));
    }
}
