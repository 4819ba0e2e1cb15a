//! A table of what each site costs each client. No cost is a sum of others.

use rayon::prelude::*;

use crate::graph::builder::Csr;
use crate::graph::{Graph, Step, Vertex};
use crate::metric::{BatchKernels, Curve, HopKernels, Limits, Metric, Rates, SearchKernels, Shape};
use crate::support::pool::Pool;
use crate::support::{Cost, memory, units};

/// A search shows this many steps at once: few, as one from a client often ends early.
const BATCH: usize = 64;

/// The table by rows: each site's clients, and then each client's sites, by rising cost.
#[derive(Clone, Copy, Debug)]
pub struct CostRows<'a> {
    /// The sites are the vertices below this, and the clients the rest.
    pub site_count: usize,
    /// Where each vertex's row starts, and then where the last ends.
    pub offsets: &'a [u64],
    /// The other end of each pair.
    pub others: &'a [Vertex],
    /// Its cost.
    pub costs: &'a [f64],
}

impl<'a> CostRows<'a> {
    /// The other ends of `vertex`, each with its cost.
    #[inline]
    pub fn row(
        &self,
        vertex: Vertex,
    ) -> impl DoubleEndedIterator<Item = (Vertex, f64)> + ExactSizeIterator + use<'a> {
        let range = self.offsets[vertex] as usize..self.offsets[vertex.index() + 1] as usize;
        self.others[range.clone()].iter().copied().zip(self.costs[range].iter().copied())
    }
}

/// A cost table that owns its arrays.
#[derive(Clone, Debug)]
pub struct CostTable {
    /// A path through the vertices, which stands in for a graph.
    pub view: Csr,
    /// Whether every client has a cost at every site.
    pub is_complete: bool,
    /// How many pairs repeat an earlier one.
    pub repeats: usize,
    site_count: usize,
    offsets: Vec<u64>,
    others: Vec<Vertex>,
    costs: Vec<f64>,
}

impl CostTable {
    /// Each of `pairs` is a client and a site, both numbered from 0, with its finite cost in `costs`.
    /// The vertices are the sites and then the clients. Of repeated pairs the least counts.
    pub fn build(sites: usize, clients: usize, pairs: Vec<[u32; 2]>, costs: Vec<f64>) -> Self {
        let mut offsets = vec![0u64; sites + clients + 1];
        let ends = |&[client, site]: &[u32; 2]| [client as usize + sites, site as usize];
        pairs.iter().flat_map(ends).for_each(|end| offsets[end + 1] += 1);
        (1..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
        let mut table = Self {
            view: Csr::path(std::iter::repeat_n(1.0, (sites + clients).saturating_sub(1))),
            is_complete: false,
            repeats: 0,
            site_count: sites,
            others: memory::filled(2 * pairs.len(), Vertex(0)),
            costs: memory::filled(2 * pairs.len(), 0.0),
            offsets: offsets.clone(),
        };
        for ([a, b], cost) in pairs.iter().map(ends).zip(costs) {
            for (end, other) in [(a, b), (b, a)] {
                let at = offsets[end] as usize;
                (table.others[at], table.costs[at]) = (Vertex(other as u32), cost);
                offsets[end] += 1;
            }
        }
        table.sort_rows();
        table.repeats = pairs.len() - table.others.len() / 2;
        table.is_complete = table.others.len() / 2 == sites * clients;
        table
    }

    /// Borrows the arrays.
    pub fn rows(&self) -> CostRows<'_> {
        CostRows {
            site_count: self.site_count,
            offsets: &self.offsets,
            others: &self.others,
            costs: &self.costs,
        }
    }

    /// Puts each row in its order, without its repeats.
    fn sort_rows(&mut self) {
        let (mut others, mut costs) = (&mut self.others[..], &mut self.costs[..]);
        let split = |pair: &[u64]| {
            let size = (pair[1] - pair[0]) as usize;
            others.split_off_mut(..size).zip(costs.split_off_mut(..size))
        };
        let rows: Vec<_> = self.offsets.windows(2).filter_map(split).collect();
        let sort = |(others, costs): (&mut [Vertex], &mut [f64])| {
            let mut row: Vec<_> = others
                .iter()
                .zip(&*costs)
                .map(|(&other, &cost)| (other, Cost::new(cost)))
                .collect();
            row.sort_unstable();
            row.dedup_by_key(|pair| pair.0);
            row.sort_unstable_by_key(|&(other, cost)| cost.packed(other.0.into()));
            for (at, &(other, cost)) in row.iter().enumerate() {
                (others[at], costs[at]) = (other, cost.get());
            }
            row.len()
        };
        let sizes: Vec<usize> = rows.into_par_iter().map(sort).collect();
        let mut end = 0;
        for (offset, size) in self.offsets.iter_mut().zip(sizes.into_iter().chain([0])) {
            let start = std::mem::replace(offset, end as u64) as usize;
            if start != end {
                self.others.copy_within(start..start + size, end);
                self.costs.copy_within(start..start + size, end);
            }
            end += size;
        }
        self.others.truncate(end);
        self.costs.truncate(end);
    }
}

/// The metric of a cost table. A client's vertex serves only itself, and a site's only itself serves.
pub(crate) struct Costs<'a> {
    graph: Graph<'a>,
    rows: CostRows<'a>,
    /// Each vertex's place among the steps of a search from several sites, from 1, or else 0.
    places: Pool<Vec<u32>>,
}

impl<'a> Costs<'a> {
    pub fn new(graph: Graph<'a>, rows: CostRows<'a>) -> Self {
        Self { graph, rows, places: Pool::default() }
    }

    fn clients_of(&self, site: Vertex) -> impl ExactSizeIterator<Item = (Vertex, f64)> {
        self.rows.row(site).take(if site.index() < self.rows.site_count { usize::MAX } else { 0 })
    }

    fn sites_of(&self, client: Vertex) -> impl DoubleEndedIterator<Item = (Vertex, f64)> {
        self.rows.row(client).take(if client.index() < self.rows.site_count {
            0
        } else {
            usize::MAX
        })
    }
}

impl Metric for Costs<'_> {
    fn graph(&self) -> Graph<'_> {
        self.graph
    }

    fn shape(&self) -> Shape {
        Shape {
            counts_hops: false,
            // Nothing says which sites are near each other, as on a deep graph.
            is_shallow: true,
            is_symmetric: false,
            has_triangle_inequality: false,
            is_graph: false,
            is_connected: false,
        }
    }

    fn rates(&self) -> Rates {
        let (count, sites) = (self.graph.vertex_count(), self.rows.site_count);
        let pass = (count + self.rows.others.len() / 2) as u64;
        Rates {
            pass,
            // A search looks only at the rows of its sites, which are seldom more than the root of all.
            search: count as u64 + pass / sites.isqrt().max(1) as u64,
            profile: 4 * pass.div_ceil((count - sites).max(1) as u64),
            pairs: pass as usize,
        }
    }

    fn step(&self) -> f64 {
        units::common_step(&self.rows.costs[..self.rows.costs.len() / 2])
    }

    fn cap(&self) -> f64 {
        f64::INFINITY
    }

    fn ground(&self) -> Option<(&dyn Metric, Curve<'_>)> {
        None
    }

    fn uncut(&self) -> Option<(&dyn Metric, f64)> {
        None
    }

    fn clients_near(
        &self,
        sites: &[Vertex],
        limits: Option<&Limits>,
        visit: &mut dyn FnMut(&[Step]),
    ) -> u64 {
        let is_within =
            |step: &Step| limits.is_none_or(|limits| step.distance < limits.values()[step.vertex]);
        let own = |&site: &Vertex| Step::new(site, site, 0.0);
        let served = |&site: &Vertex| {
            self.clients_of(site).map(move |(vertex, distance)| Step::new(vertex, site, distance))
        };
        let all = sites.iter().map(own).chain(sites.iter().flat_map(served)).filter(is_within);
        let mut steps: Vec<Step> = Vec::new();
        if sites.len() == 1 {
            all.for_each(|step| steps.push(step));
        } else {
            self.places.lend(
                || vec![0; self.graph.vertex_count()],
                |places| {
                    all.for_each(|step| match places[step.vertex] as usize {
                        0 => {
                            steps.push(step);
                            places[step.vertex] = steps.len() as u32;
                        }
                        place if step.distance < steps[place - 1].distance => {
                            steps[place - 1] = step
                        }
                        _ => {}
                    });
                    steps.iter().for_each(|step| places[step.vertex] = 0);
                },
            );
        }
        visit(&steps);
        sites.iter().map(|&site| 1 + self.clients_of(site).len() as u64).sum()
    }

    fn sites_near(
        &self,
        client: Vertex,
        horizon: f64,
        visit: &mut dyn FnMut(&[Step]) -> bool,
    ) -> u64 {
        let all = [(client, 0.0)].into_iter().chain(self.sites_of(client));
        let mut all = all
            .take_while(|&(_, distance)| distance < horizon)
            .map(|(vertex, distance)| Step::new(vertex, client, distance));
        let (mut steps, mut work) = (Vec::with_capacity(BATCH), 0);
        loop {
            steps.clear();
            steps.extend(all.by_ref().take(BATCH));
            work += steps.len() as u64;
            if !visit(&steps) || steps.len() < BATCH {
                return work;
            }
        }
    }

    fn farthest(&self, _: Vertex) -> Vec<f64> {
        let last = |client| self.sites_of(client).next_back().map_or(0.0, |(_, cost)| cost);
        self.graph.vertices().map(last).collect()
    }

    fn free_buffers(&self) {
        self.places.clear();
    }

    fn search_kernels(&self) -> Option<&dyn SearchKernels> {
        None
    }

    fn batch_kernels(&self) -> Option<&dyn BatchKernels> {
        None
    }

    fn hop_kernels(&self) -> Option<&dyn HopKernels> {
        None
    }
}
