//! The graph builder: from a list of edges or arcs to a simple graph, by default its largest
//! component. The vertices get new numbers, which do not depend on the order of the rows.

mod lists;

use kmedian_base::order;
use rayon::prelude::*;

pub use self::lists::Csr;
use self::lists::renumber;
use super::components::Components;

/// What the builder keeps beyond the undirected, largest component.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Keep {
    /// Each row is an arc from its first end to its second, and components are strongly connected.
    pub direction: bool,
    /// No vertex is dropped, not even one without edges.
    pub all_components: bool,
}

/// What the builder left out. With direction, it counts arcs instead of edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dropped {
    /// Edges from a vertex to itself.
    pub loops: usize,
    /// Edges that repeat an earlier one. An arc does not repeat its reverse.
    pub repeats: usize,
    /// Components other than the largest.
    pub components: usize,
    /// The vertices of those components.
    pub vertices: usize,
    /// The edges at those vertices.
    pub edges: usize,
}

/// The builder's result.
#[derive(Clone, Debug)]
pub struct Built {
    /// The undirected graph on the vertices that are kept. Of equally large components, that is the
    /// one with the lowest-numbered vertex. An edge is as long as the shorter of its arcs.
    pub csr: Csr,
    /// With direction, the arcs as the rows have them, and then turned round.
    pub arcs: Option<[Csr; 2]>,
    /// Whether every vertex reaches every other.
    pub is_connected: bool,
    /// The number of components that are kept.
    pub components: usize,
    /// Each vertex's number in the input.
    pub origin: Vec<u32>,
    /// What was left out.
    pub dropped: Dropped,
}

/// Builds the undirected, largest component of `edges`. See [`build_with`].
pub fn build(count: usize, edges: Vec<[u32; 2]>, lengths: Option<Vec<f64>>) -> Built {
    build_with(count, edges, lengths, Keep::default())
}

/// Builds the graph of `edges`, whose ends are below `count`, which is at least 1. Of repeated
/// edges the shortest counts. O(|E| log |V|).
pub fn build_with(
    count: usize,
    edges: Vec<[u32; 2]>,
    lengths: Option<Vec<f64>>,
    keep: Keep,
) -> Built {
    let loops = edges.par_iter().filter(|[u, v]| u == v).count();
    let listed = edges.len() - loops;
    let (whole, entries_per_row) = match keep.direction {
        true => (Csr::of_rows::<false>(count, edges, lengths), 1),
        false => (Csr::of_rows::<true>(count, edges, lengths), 2),
    };
    let distinct = whole.entry_count() / entries_per_row;
    let divide = if keep.direction { Components::strong } else { Components::connected };
    let found = divide(whole.graph());
    let (members, components) = match keep.all_components {
        true => ((0..count as u32).collect(), found.sizes.len()),
        false => (found.largest(), 1),
    };
    let dropped_components = found.sizes.len() - components;
    drop(found);

    let (csr, arcs, origin) = if keep.direction {
        let (view, arcs, origin) = directed(whole, &members);
        (view, Some(arcs), origin)
    } else {
        let origin = order::for_cache(whole.graph(), members);
        (renumber(whole.graph(), &origin, true), None, origin)
    };
    let kept = arcs.as_ref().map_or(&csr, |[written, _]| written);
    let dropped = Dropped {
        loops,
        repeats: listed - distinct,
        components: dropped_components,
        vertices: count - origin.len(),
        edges: distinct - kept.entry_count() / entries_per_row,
    };
    Built { csr, arcs, is_connected: components == 1, components, origin, dropped }
}

/// The undirected view, the arcs both ways and the origin of the subgraph of `whole` on `members`.
fn directed(whole: Csr, members: &[u32]) -> (Csr, [Csr; 2], Vec<u32>) {
    let written = renumber(whole.graph(), members, false);
    drop(whole);
    let view = written.turned::<true>();
    let order = order::for_cache(view.graph(), (0..members.len() as u32).collect());
    let [view, written] = [view, written].map(|csr| renumber(csr.graph(), &order, true));
    let reversed = written.turned::<false>();
    (view, [written, reversed], order.iter().map(|&at| members[at as usize]).collect())
}
