//! An overlay graph (Holzer, Schulz and Wagner, 2008): some of the vertices, at their true distances.
//!
//! In a [hierarchy](super::hierarchy), a shortest path only climbs and then descends. So vertices keep their
//! distances if all those above them are kept too. It takes one pass up the ranks and one down.

use super::hierarchy::{Hierarchy, Lane};
use super::links::Link;
use crate::graph::Vertex;
use crate::graph::builder::{Built, Keep, build_with};
use crate::metric::Side;

/// A smaller graph that stands for a connected one.
pub struct Overlay {
    /// The graph. Its `origin` has each vertex's number in the large one.
    pub built: Built,
    /// For each vertex of the large graph, the vertex of the overlay that would serve it best.
    pub stand_ins: Vec<Vertex>,
}

/// What an [`Overlay`] must keep.
#[derive(Clone, Copy)]
pub struct OverlayQuery<'a> {
    /// Vertices that it has in any case.
    pub kept: &'a [Vertex],
    /// A width for each vertex. A patch is merged into one vertex only while its widths add up to less than 1.
    pub width: &'a (dyn Fn(Vertex) -> f32 + Sync),
    /// There is no overlay if that takes more vertices than this.
    pub most: usize,
}

impl<T: Lane> Hierarchy<T> {
    /// Its overlay. Every vertex must reach every other.
    pub fn overlay(&self, query: OverlayQuery) -> Option<Overlay> {
        let has_direction = self.has_direction();
        let (course, is_kept) = (self.course(Side::Site), self.kept_ranks(query));
        let kept: Vec<usize> = (0..is_kept.len()).filter(|&rank| is_kept[rank]).collect();
        if kept.len() > query.most {
            return None;
        }
        // For each rank, the nearest of `kept` and the way from there.
        let mut nearest = vec![(0, T::default()); is_kept.len()];
        kept.iter().zip(0..).for_each(|(&rank, number)| nearest[rank].0 = number);
        for rank in (0..is_kept.len()).filter(|&rank| !is_kept[rank]) {
            let way = |&Link { to, length }: &Link<T>| {
                (nearest[to as usize].0, nearest[to as usize].1 + length)
            };
            let ways = course.from_above.of(rank).iter().map(way);
            nearest[rank] = ways.reduce(|a, b| if b.1 < a.1 { b } else { a })?;
        }

        let (mut rows, mut lengths) = (Vec::new(), Vec::new());
        for (&rank, own) in kept.iter().zip(0..) {
            let falling = if has_direction { course.from_above.of(rank) } else { &[] };
            let rising = course
                .up
                .of(rank)
                .iter()
                .map(|link| ([own, nearest[link.to as usize].0], link.length));
            let falling =
                falling.iter().map(|link| ([nearest[link.to as usize].0, own], link.length));
            for (row, length) in rising.chain(falling) {
                rows.push(row);
                lengths.push(length.into());
            }
        }
        let keep = Keep { direction: has_direction, all_components: true };
        let mut built = build_with(kept.len(), rows, Some(lengths), keep);
        let mut numbers = vec![Vertex(0); kept.len()];
        for (origin, number) in built.origin.iter_mut().zip(0..) {
            numbers[*origin as usize] = Vertex(number);
            *origin = self.vertices[kept[*origin as usize]].0;
        }
        let stand_in = |&rank: &u32| numbers[nearest[rank as usize].0 as usize];
        Some(Overlay { built, stand_ins: self.ranks.iter().map(stand_in).collect() })
    }

    /// Whether each rank stays. One that goes hands its width on to the nearest one above it.
    fn kept_ranks(&self, query: OverlayQuery) -> Vec<bool> {
        let course = self.course(Side::Site);
        let mut is_kept: Vec<bool> =
            (0..self.ranks.len()).map(|rank| rank < course.core_size).collect();
        query.kept.iter().for_each(|&vertex| is_kept[self.ranks[vertex] as usize] = true);
        let mut widths: Vec<f32> =
            self.vertices.iter().map(|&vertex| (query.width)(vertex)).collect();
        for rank in (course.core_size..is_kept.len()).rev() {
            let above = course.from_above.of(rank);
            is_kept[rank] |= widths[rank] >= 1.0;
            if is_kept[rank] {
                above
                    .iter()
                    .chain(course.up.of(rank))
                    .for_each(|link| is_kept[link.to as usize] = true);
            } else if let Some(link) =
                above.iter().reduce(|a, b| if { b.length } < { a.length } { b } else { a })
            {
                widths[link.to as usize] += widths[rank];
            }
        }
        is_kept
    }
}
