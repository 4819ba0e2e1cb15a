//! Small metrics of every kind that own their arrays, drawn from a seed.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Matrix, distances, random_edges};
use crate::graph::builder::{self, Built, Csr, Keep};
use crate::graph::{Graph, Vertex};
use crate::metric::{
    Coordinates, CostTable, Kind, Metric, PointSet, Rounding, Source, Space, Surface,
};
use crate::support;

#[derive(Debug)]
struct Arrays {
    built: Built,
    table: Option<CostTable>,
    points: Option<(PointSet, Space)>,
}

impl Arrays {
    fn source(&self) -> Source<'_> {
        let kind = match (&self.built.arcs, &self.table, &self.points) {
            (Some(arcs), ..) => Kind::Arcs { outward: arcs[0].graph(), inward: arcs[1].graph() },
            (_, Some(table), _) => Kind::Costs(table.rows()),
            (.., Some((set, space))) => {
                Kind::Points(Coordinates { places: &set.places, space: *space })
            }
            _ => Kind::Edges,
        };
        Source {
            graph: self.built.csr.graph(),
            kind,
            is_connected: self.built.is_connected,
            is_shallow: None,
        }
    }
}

type AnyMetric<'a> = Box<dyn Metric + 'a>;

self_cell::self_cell!(
    struct Cell {
        owner: Arrays,
        #[covariant]
        dependent: AnyMetric,
    }
    impl {Debug}
);

/// A built graph, or the view of a cost table or of points, with its metric.
#[derive(Clone, Debug)]
pub struct Measured(Arc<Cell>);

impl std::ops::Deref for Measured {
    type Target = Built;

    fn deref(&self) -> &Built {
        &self.0.borrow_owner().built
    }
}

impl Measured {
    /// Shortest paths in `built`.
    pub fn graph(built: Built) -> Self {
        Self::new(Arrays { built, table: None, points: None })
    }

    /// A table of whole costs, zero included, that may have gaps. Its first `sites` vertices are the sites.
    pub fn table(seed: u64, sites: u32, clients: u32) -> Self {
        let rng = &mut support::rng(seed, 7);
        let share = [1.0, 1.0, 0.8, 0.3][rng.random_range(0..4)];
        let all = (0..clients).flat_map(|client| (0..sites).map(move |site| [client, site]));
        let pairs: Vec<[u32; 2]> = all.filter(|_| rng.random_bool(share)).collect();
        let least = rng.random_range(0..2);
        let costs = pairs.iter().map(|_| f64::from(rng.random_range(least..40))).collect();
        let table = CostTable::build(sites as usize, clients as usize, pairs, costs);
        let built = Built { is_connected: table.is_complete, ..viewed(&table.view) };
        Self::new(Arrays { built, table: Some(table), points: None })
    }

    /// `count` points, some at the same place, on any surface and with any rounding.
    pub fn points(seed: u64, count: u32) -> Self {
        let rng = &mut support::rng(seed, 8);
        let surface = [Surface::Plane, Surface::Sphere, Surface::Manhattan, Surface::TsplibAtt]
            [rng.random_range(0..4)];
        let rounding = [Rounding::None, Rounding::Down, Rounding::Nearest, Rounding::Up]
            [rng.random_range(0..4)];
        let (space, side) = (Space { surface, rounding }, rng.random_range(4..80));
        let places: Vec<[f64; 2]> =
            (0..count).map(|_| [(); 2].map(|()| f64::from(rng.random_range(0..side)))).collect();
        let set = PointSet::build(&places, space);
        Self::new(Arrays { built: viewed(&set.view), table: None, points: Some((set, space)) })
    }

    fn new(arrays: Arrays) -> Self {
        Self(Arc::new(Cell::new(arrays, |arrays| arrays.source().metric())))
    }

    /// Its arrays.
    pub fn source(&self) -> Source<'_> {
        self.0.borrow_owner().source()
    }

    /// Its metric.
    pub fn metric(&self) -> &dyn Metric {
        &**self.0.borrow_dependent()
    }

    /// The same distances by their definition, in a metric that has only the plain form of everything.
    pub fn twin(&self) -> Matrix<'_> {
        let Source { graph, kind, .. } = self.source();
        Matrix::new(graph, |site| row(graph, kind, site))
    }
}

fn viewed(view: &Csr) -> Built {
    let origin = view.graph().vertices().map(|vertex| vertex.0).collect();
    Built { csr: view.clone(), origin, ..builder::build(1, Vec::new(), None) }
}

fn row(graph: Graph, kind: Kind, site: Vertex) -> Vec<f64> {
    match kind {
        Kind::Edges => distances(graph, &[site]),
        Kind::Arcs { outward, .. } => distances(outward, &[site]),
        Kind::Points(Coordinates { places, space }) => {
            let to = |client| {
                if client == site { 0.0 } else { space.distance(places[site], places[client]) }
            };
            graph.vertices().map(to).collect()
        }
        Kind::Costs(rows) => {
            let mut row = vec![f64::INFINITY; graph.vertex_count()];
            row[site] = 0.0;
            rows.row(site)
                .filter(|_| site.index() < rows.site_count)
                .for_each(|(client, cost)| row[client] = cost);
            row
        }
    }
}

/// A graph or grid that counts hops or has small or large whole lengths or quarters, zero included. With
/// direction some of its edges are one-way, and with all components some are cut.
pub fn random_graph(seed: u64, count: u32, keep: Keep) -> Built {
    let (rng, side) = (&mut support::rng(seed, 5), count.isqrt());
    let across = (1..count).filter(|at| at % side > 0).map(|at| [at - 1, at]);
    let grid = across.chain((side..count).map(|at| [at - side, at]));
    let mut rows = if seed.is_multiple_of(3) { grid.collect() } else { random_edges(seed, count) };
    let cut = if keep.all_components { [0.0, 0.1, 0.5][rng.random_range(0..3)] } else { 0.0 };
    rows.retain(|_| !rng.random_bool(cut));
    if keep.direction {
        let two_way = [0.0, 0.5, 0.9][rng.random_range(usize::from(!keep.all_components)..3)];
        rows.iter_mut().for_each(|row| row.shuffle(rng));
        let back: Vec<_> =
            rows.iter().filter(|_| rng.random_bool(two_way)).map(|&[u, v]| [v, u]).collect();
        rows.extend(back);
    }
    let unit = [None, Some(1.0), Some(4096.0), Some(0.25)][rng.random_range(0..4)];
    let lengths =
        unit.map(|unit| rows.iter().map(|_| unit * f64::from(rng.random_range(0..12))).collect());
    builder::build_with(count as usize, rows, lengths, keep)
}
