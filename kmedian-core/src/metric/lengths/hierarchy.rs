//! A [contracted](super::contraction) graph, laid out for [vector search](super::vector_search).

use super::contraction::Contracted;
use super::links::{Length, Link, Lists};
use crate::graph::Vertex;
use crate::metric::Side;
use crate::support::memory;

/// A distance in a lane. Whole numbers take a half or a quarter of the room, where they are exact.
pub(crate) trait Lane:
    'static
    + Copy
    + Default
    + std::panic::RefUnwindSafe
    + std::panic::UnwindSafe
    + PartialOrd
    + Send
    + Sync
    + Into<f64>
    + std::ops::Add<Output = Self>
{
    /// Beyond every distance. A length can still be added to it.
    const FAR: Self;
    /// The least value that is not below `value`, or else [`Lane::FAR`].
    fn above(value: f64) -> Self;
}

impl Lane for i16 {
    const FAR: Self = (1 << 14) - 1;

    #[inline(always)]
    fn above(value: f64) -> Self {
        lesser(value, Self::FAR.into()).ceil() as Self
    }
}

impl Lane for i32 {
    const FAR: Self = (1 << 30) - 1;

    #[inline(always)]
    fn above(value: f64) -> Self {
        lesser(value, Self::FAR.into()).ceil() as Self
    }
}

impl Lane for f64 {
    const FAR: Self = Self::INFINITY;

    #[inline(always)]
    fn above(value: f64) -> Self {
        value
    }
}

/// Unlike `min` and `max` on floats, these are one instruction.
#[inline(always)]
pub(crate) fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// Its vertices go by *rank*: the core first, and the first removed last.
pub(crate) struct Hierarchy<T> {
    pub ranks: Vec<u32>,
    pub vertices: Vec<Vertex>,
    core_size: usize,
    /// The arcs that lead up, and then, with direction, those that lead down.
    halves: Vec<Half<T>>,
}

/// The arcs of one direction, listed at the end that was removed first.
struct Half<T> {
    /// Each vertex's links to those that outlasted it, or within the core.
    up: Lists<Link<T>>,
    /// The vertices outside the core that link to each.
    down: Lists<u32>,
}

/// A hierarchy as a search from one side sees it.
pub(crate) struct Course<'h, T> {
    pub vertices: &'h [Vertex],
    pub core_size: usize,
    /// The ways from each vertex to those that outlasted it, or within the core.
    pub up: &'h Lists<Link<T>>,
    /// The ways to each vertex from those that outlasted it.
    pub from_above: &'h Lists<Link<T>>,
    /// The vertices outside the core that each has such a way to.
    pub down: &'h Lists<u32>,
}

impl<T: Lane> Hierarchy<T> {
    /// The arcs of `contracted` lead from the sites to their clients.
    pub fn new<L: Length>(contracted: Contracted<L>, has_direction: bool) -> Self {
        let Contracted { order: mut vertices, links, core_size } = contracted;
        vertices.reverse();
        let mut ranks = memory::filled(vertices.len(), 0);
        vertices.iter().zip(0..).for_each(|(&vertex, rank)| ranks[vertex] = rank);
        let half = |way: usize| {
            let open = |link: &Link<L>| {
                let length = link.length.each_way()[way];
                length
                    .is_finite()
                    .then(|| Link { to: ranks[link.to as usize], length: T::above(length) })
            };
            let up = Lists::making(links.count(), |rank, up| {
                up.push(links.of(links.count() - 1 - rank).iter().filter_map(open))
            });
            let pairs = (core_size..up.count())
                .flat_map(|rank| up.of(rank).iter().map(move |link| (link.to, rank as u32)));
            Half { down: Lists::grouping(up.count(), pairs), up }
        };
        Self {
            halves: (0..=usize::from(has_direction)).map(half).collect(),
            ranks,
            vertices,
            core_size,
        }
    }

    pub fn has_direction(&self) -> bool {
        self.halves.len() > 1
    }

    pub fn course(&self, side: Side) -> Course<'_, T> {
        let (first, last) = (&self.halves[0], &self.halves[self.halves.len() - 1]);
        let (rising, falling) = if side == Side::Site { (first, last) } else { (last, first) };
        Course {
            vertices: &self.vertices,
            core_size: self.core_size,
            up: &rising.up,
            from_above: &falling.up,
            down: &falling.down,
        }
    }
}
