//! A k-d tree (Bentley, 1975) over points that are numbered in its order.
//!
//! A block is a run of [`BLOCK`] vertices, and a node covers an aligned run of blocks. Node 1 is the
//! root, and node i has the children 2i and 2i + 1, so nothing but the boxes need be stored.

use multiversion::multiversion;

use super::space::Space;
use crate::graph::Vertex;
use crate::graph::builder::Csr;
use crate::metric::lengths::hierarchy::greater;
use crate::metric::limits::{BLOCK, Maxima};

/// Runs of more points than this are split on two threads.
const PARALLEL_POINTS: usize = 1 << 14;
/// What looking at a box costs, in the units of work.
const BOX_WORK: u64 = 4;

/// Points in the order that [`PointSet::build`] gave them.
#[derive(Clone, Copy, Debug)]
pub struct Coordinates<'a> {
    /// Each vertex's two coordinates.
    pub places: &'a [[f64; 2]],
    /// What they mean.
    pub space: Space,
}

/// Points, numbered so that near ones are together.
#[derive(Clone, Debug)]
pub struct PointSet {
    /// Each vertex's number in the input.
    pub origin: Vec<u32>,
    /// A path through the vertices, which stands in for a graph.
    pub view: Csr,
    /// Each vertex's coordinates.
    pub places: Vec<[f64; 2]>,
}

impl PointSet {
    /// Numbers the finite `points`, of which there is at least one. O(n log n).
    pub fn build(points: &[[f64; 2]], space: Space) -> Self {
        let mut embedded: Vec<_> = points.iter().map(|&at| space.embed(at)).zip(0..).collect();
        arrange(&mut embedded);
        let origin: Vec<u32> = embedded.into_iter().map(|(_, number)| number).collect();
        let places: Vec<[f64; 2]> = origin.iter().map(|&number| points[number as usize]).collect();
        let lengths = places.windows(2).map(|pair| space.distance(pair[0], pair[1]));
        Self { origin, view: Csr::path(lengths), places }
    }
}

fn arrange(points: &mut [([f64; 3], u32)]) {
    let count = points.len();
    if count <= 1 {
        return;
    }
    let Bounds { low, high } = Bounds::around(points.iter().map(|point| point.0));
    let width = |axis: &usize| high[*axis] - low[*axis];
    let axis = (0..3).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or_default();
    let middle = count.next_power_of_two() / 2;
    points
        .select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1)));
    let (left, right) = points.split_at_mut(middle);
    if count > PARALLEL_POINTS {
        rayon::join(|| arrange(left), || arrange(right));
    } else {
        [left, right].into_iter().for_each(arrange);
    }
}

#[derive(Clone, Copy)]
struct Bounds {
    low: [f64; 3],
    high: [f64; 3],
}

impl Bounds {
    const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    fn around(points: impl Iterator<Item = [f64; 3]>) -> Self {
        points.fold(Self::EMPTY, |all, point| all.with(Self { low: point, high: point }))
    }

    fn with(self, other: Self) -> Self {
        Self {
            low: [0, 1, 2].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1, 2].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    /// The least span from `at` to a point inside.
    #[inline]
    fn nearest(&self, space: Space, at: [f64; 3]) -> f64 {
        let gap = |axis: usize| {
            greater(greater(self.low[axis] - at[axis], at[axis] - self.high[axis]), 0.0)
        };
        space.span([gap(0), gap(1), gap(2)])
    }

    /// The greatest.
    #[inline]
    fn farthest(&self, space: Space, at: [f64; 3]) -> f64 {
        let gap = |axis: usize| greater(at[axis] - self.low[axis], self.high[axis] - at[axis]);
        space.span([gap(0), gap(1), gap(2)])
    }
}

/// One number for each vertex of a block.
pub(crate) type Lanes = [f64; BLOCK];

/// A source of a search, with its place.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub vertex: Vertex,
    at: [f64; 3],
}

/// How far a search goes.
#[derive(Clone, Copy)]
pub(crate) enum Range<'a> {
    /// To this span.
    Span(f64),
    /// To each vertex's own limit.
    Limits(&'a Maxima),
    /// To the vertices that have no finite limit.
    Unlimited(&'a Maxima),
}

pub(crate) struct PointTree {
    pub space: Space,
    count: usize,
    /// Each block's coordinates, axis by axis. The last block repeats its last point.
    blocks: Vec<[Lanes; 3]>,
    boxes: Vec<Bounds>,
}

impl PointTree {
    /// O(n). Points in another order only make it slow.
    pub fn new(Coordinates { places, space }: Coordinates) -> Self {
        let leaves = places.len().div_ceil(BLOCK).next_power_of_two();
        let (mut blocks, mut boxes) = (Vec::new(), vec![Bounds::EMPTY; 2 * leaves]);
        for (block, some) in places.chunks(BLOCK).enumerate() {
            let points: [_; BLOCK] =
                std::array::from_fn(|at| space.embed(some[at.min(some.len() - 1)]));
            boxes[leaves + block] = Bounds::around(points.into_iter());
            blocks.push([0, 1, 2].map(|axis| points.map(|point| point[axis])));
        }
        (1..leaves).rev().for_each(|node| boxes[node] = boxes[2 * node].with(boxes[2 * node + 1]));
        Self { space, count: places.len(), blocks, boxes }
    }

    #[inline]
    pub fn source(&self, vertex: Vertex) -> Source {
        let block = &self.blocks[vertex.index() / BLOCK];
        Source { vertex, at: [0, 1, 2].map(|axis| block[axis][vertex.index() % BLOCK]) }
    }

    /// The vertices of `block`.
    #[inline]
    pub fn vertices(&self, block: usize) -> std::ops::Range<usize> {
        block * BLOCK..self.count.min((block + 1) * BLOCK)
    }

    /// A span from `vertex` that no point is beyond.
    pub fn farthest(&self, vertex: Vertex) -> f64 {
        self.boxes[1].farthest(self.space, self.source(vertex).at)
    }

    /// The span from `source` to each vertex of `block`.
    #[inline]
    pub fn spans(&self, block: usize, source: Source) -> Lanes {
        spans(self.space, &self.blocks[block], source.at)
    }

    /// The distance from the nearest of `sources` to each vertex of `block`.
    #[inline]
    pub fn distances(&self, block: usize, sources: &[Source]) -> Lanes {
        distances(self.space, &self.blocks[block], sources)
    }

    /// Shows `visit` the blocks that `sources` may reach within `range`, in their order. Each comes
    /// with those sources that may be among the `NEAREST`, 1 or 2, of one of its vertices. Returns the work.
    pub fn walk<const NEAREST: usize>(
        &self,
        sources: &[Vertex],
        range: Range,
        mut visit: impl FnMut(usize, &[Source]),
    ) -> u64 {
        let mut sources: Vec<Source> = sources.iter().map(|&vertex| self.source(vertex)).collect();
        self.descend::<NEAREST>(1, &mut sources, range, &mut visit)
    }

    fn descend<const NEAREST: usize>(
        &self,
        node: usize,
        sources: &mut [Source],
        range: Range,
        visit: &mut impl FnMut(usize, &[Source]),
    ) -> u64 {
        let (space, bounds, leaves) = (self.space, &self.boxes[node], self.boxes.len() / 2);
        let mut cutoff = match range {
            Range::Span(span) => span,
            Range::Limits(maxima) if maxima.at(node) <= 0.0 => return 0,
            Range::Limits(maxima) => space.span_within(maxima.at(node)),
            Range::Unlimited(maxima) if maxima.at(node).is_finite() => return 0,
            Range::Unlimited(_) => f64::INFINITY,
        };
        if bounds.low[0] > bounds.high[0] {
            return 0;
        }
        if sources.len() > NEAREST {
            let mut least = [f64::INFINITY; 2];
            for span in sources.iter().map(|source| bounds.farthest(space, source.at)) {
                least = [least[0].min(span), least[1].min(least[0].max(span))];
            }
            cutoff = cutoff.min(least[NEAREST - 1]);
        }
        let (mut kept, work) = (0, BOX_WORK * sources.len() as u64);
        for at in 0..sources.len() {
            if bounds.nearest(space, sources[at].at) <= cutoff {
                sources.swap(kept, at);
                kept += 1;
            }
        }
        let sources = &mut sources[..kept];
        match () {
            () if kept == 0 => work,
            () if node >= leaves => {
                visit(node - leaves, sources);
                work + (kept * BLOCK) as u64
            }
            () => {
                let left = self.descend::<NEAREST>(2 * node, sources, range, visit);
                work + left + self.descend::<NEAREST>(2 * node + 1, sources, range, visit)
            }
        }
    }
}

#[inline(always)]
fn spans(space: Space, [x, y, z]: &[Lanes; 3], at: [f64; 3]) -> Lanes {
    let mut spans = [0.0; BLOCK];
    for lane in 0..BLOCK {
        spans[lane] = space.span([x[lane] - at[0], y[lane] - at[1], z[lane] - at[2]]);
    }
    spans
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn distances(space: Space, block: &[Lanes; 3], sources: &[Source]) -> Lanes {
    let mut least = spans(space, block, sources[0].at);
    for source in &sources[1..] {
        for (least, span) in least.iter_mut().zip(spans(space, block, source.at)) {
            *least = if span < *least { span } else { *least };
        }
    }
    space.distances_at(least)
}
