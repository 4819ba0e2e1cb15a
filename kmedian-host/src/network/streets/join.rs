//! Joins each point to the nearest place on a street that may have doors, which is cut there.

use std::borrow::Cow;

use kmedian_core::metric::{Space, Surface};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::map::{Street, StreetMap, span};
use crate::network::section::Role;

/// A place this close to a junction or a bend, as a share of the stretch between two, is that one.
/// Rounding would otherwise put a door at a junction on one of its one-way streets.
const NEAR_END: f64 = 1e-6;

/// A client or a site.
pub(super) struct Point {
    pub role: Role,
    pub place: [f64; 2],
    /// The position of its label.
    pub label: u32,
}

/// Where a point meets the streets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Foot {
    street: usize,
    /// The stretch of its course, and how far along that, from 0 to below 1. The last point of a
    /// course is the start of a stretch beyond it.
    stretch: usize,
    share: f64,
}

/// Adds `points` to `map`, and returns how far each lies from its street. A unit of that way costs
/// `pace`, or else what it does on a middling street.
pub(super) fn join(
    map: &mut StreetMap,
    points: &[Point],
    space: Space,
    pace: Option<f64>,
) -> Vec<f64> {
    let pace = pace.unwrap_or_else(|| middling_pace(&map.streets, space));
    let mut feet: Vec<(Foot, usize)> =
        feet(&map.streets, points, space).into_iter().zip(0..).collect();
    feet.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let mut gaps = vec![0.0; points.len()];
    for some in feet.chunk_by(|a, b| a.0.street == b.0.street) {
        let vertices = cut(map, some, space);
        for (&(_, at), vertex) in some.iter().zip(vertices) {
            let Point { role, place, label } = points[at];
            gaps[at] = space.distance(place, map.places[vertex as usize]);
            let own = map.add_vertex(place, label, role as u8);
            map.links.push(([own, vertex], pace * gaps[at]));
        }
    }
    gaps
}

/// The median of the streets' lengths over those of their courses.
fn middling_pace(streets: &[Street], space: Space) -> f64 {
    let pace = |street: &Street| {
        Some(street.lengths[0].or(street.lengths[1])? / span(&street.course, space))
    };
    let mut paces: Vec<f64> =
        streets.iter().filter_map(pace).filter(|pace| pace.is_finite()).collect();
    paces.sort_by(f64::total_cmp);
    paces.get(paces.len() / 2).copied().unwrap_or(1.0)
}

/// On the globe the search is among chords, which know no date line.
fn feet(streets: &[Street], points: &[Point], space: Space) -> Vec<Foot> {
    let mut stretches = Vec::new();
    let has_doors = streets.iter().any(|street| !street.class.is_doorless);
    for (street, number) in
        streets.iter().zip(0u32..).filter(|(street, _)| !(has_doors && street.class.is_doorless))
    {
        let course: Vec<[f64; 3]> = street.course.iter().map(|&place| space.embed(place)).collect();
        let stretch = |(&[a, b], at): (&[_; 2], u32)| {
            (a != b).then(|| GeomWithData::new(Line::new(a, b), [number, at]))
        };
        stretches.extend(course.array_windows().zip(0..).filter_map(stretch));
    }
    let tree = RTree::bulk_load(stretches);
    let foot = |point: &Point| {
        let place = space.embed(point.place);
        let Some(nearest) = tree.nearest_neighbor(place) else {
            return Foot { street: 0, stretch: 0, share: 0.0 };
        };
        let (Line { from, to }, [street, stretch]) =
            (*nearest.geom(), nearest.data.map(|number| number as usize));
        let along = |end: [f64; 3]| {
            (0..3).map(|axis| (end[axis] - from[axis]) * (to[axis] - from[axis])).sum::<f64>()
        };
        match along(place) / along(to) {
            share if share > 1.0 - NEAR_END => Foot { street, stretch: stretch + 1, share: 0.0 },
            share => Foot { street, stretch, share: if share > NEAR_END { share } else { 0.0 } },
        }
    };
    points.iter().map(foot).collect()
}

/// Cuts one street at its `feet`, which are in order, and returns the vertex at each.
fn cut(map: &mut StreetMap, feet: &[(Foot, usize)], space: Space) -> Vec<u32> {
    let number = feet[0].0.street;
    let Street { ends, ref course, lengths, class } = map.streets[number];
    let (course, label) = (course.to_vec(), map.labels[ends[0] as usize]);
    let whole = span(&course, space);
    let mut pieces = Vec::new();
    let mut add_piece = |ends: [u32; 2], course: Vec<[f64; 2]>| {
        let share = if whole > 0.0 { span(&course, space) / whole } else { 1.0 };
        let lengths = lengths.map(|length| length.map(|length| share * length));
        pieces.push(Street { ends, course: Cow::Owned(course), lengths, class });
    };
    let (mut last, mut vertex) = (Foot { street: number, stretch: 0, share: 0.0 }, ends[0]);
    let since = |last: Foot, start: [f64; 2], end: usize| {
        [&[start], &course[last.stretch + 1..end]].concat()
    };
    let mut vertices = Vec::new();
    for &(foot, _) in feet {
        if foot.stretch + 1 == course.len() {
            vertices.push(ends[1]);
            continue;
        }
        if foot != last {
            let place = between(course[foot.stretch], course[foot.stretch + 1], foot.share, space);
            let mut piece = since(last, map.places[vertex as usize], foot.stretch + 1);
            piece.extend((foot.share > 0.0).then_some(place));
            let next = map.add_vertex(place, label, 0);
            add_piece([vertex, next], piece);
            (last, vertex) = (foot, next);
        }
        vertices.push(vertex);
    }
    add_piece([vertex, ends[1]], since(last, map.places[vertex as usize], course.len()));
    map.streets[number] = pieces.swap_remove(0);
    map.streets.extend(pieces);
    vertices
}

/// The place at `share` of the way from `a` to `b`.
fn between(a: [f64; 2], b: [f64; 2], share: f64, space: Space) -> [f64; 2] {
    if space.surface != Surface::Sphere || share == 0.0 {
        return [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]));
    }
    let (a, b) = (space.embed(a), space.embed(b));
    let [x, y, z] = [0, 1, 2].map(|axis| a[axis] + share * (b[axis] - a[axis]));
    [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
}
