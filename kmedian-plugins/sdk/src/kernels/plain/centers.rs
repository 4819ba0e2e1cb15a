//! A set of centers on the plain kernels. Each price takes a whole search.

use std::sync::OnceLock;

use kmedian_base::breadth::OpenLevels;

use super::Plain;
use crate::kernels::{CenterKernels, Checked, Kernels, NOBODY};
use crate::{Search, Swap, Vertex};

pub(super) struct PlainCenters<'p, 'a> {
    plain: &'p Plain<'a>,
    centers: Vec<Vertex>,
    pub nearest: Vec<Vertex>,
    /// Each vertex's distance to its center, and what it pays for that.
    pub lengths: Vec<f64>,
    pub costs: Vec<f64>,
    /// The same for its second center.
    second: OnceLock<(Vec<f64>, Vec<f64>)>,
}

impl<'p, 'a> PlainCenters<'p, 'a> {
    pub fn new(plain: &'p Plain<'a>, centers: &[Vertex]) -> Self {
        let count = plain.graph.vertex_count();
        let mut served = Self {
            plain,
            centers: centers.to_vec(),
            nearest: vec![NOBODY; count],
            lengths: vec![f64::INFINITY; count],
            costs: Vec::new(),
            second: OnceLock::new(),
        };
        served.spread(centers.iter().map(|&center| (center, center, 0.0)).collect());
        served
    }

    /// Each of `starts` is a vertex, its center and their distance. Hands those centers all the vertices
    /// that they bring closer.
    fn spread(&mut self, starts: Vec<(Vertex, Vertex, f64)>) {
        starts.iter().for_each(|&(vertex, center, _)| self.nearest[vertex] = center);
        let starts = starts.into_iter().map(|(vertex, _, length)| (vertex, length));
        // The levels decide which of equally near parents a search in hops finds first.
        let (limits, levels) =
            (self.lengths.clone(), OpenLevels::new(self.plain.graph, &self.lengths));
        Search::new(self.plain.graph).run_within(starts, &limits, Some(&levels), |step| {
            self.lengths[step.vertex] = step.distance;
            self.nearest[step.vertex] = self.nearest[step.parent];
        });
        (self.costs, self.second) = (self.plain.costs(&self.lengths), OnceLock::new());
    }

    /// The shortest way into `vertex` from a neighbour that `counts`, as a start.
    fn way_in(
        &self,
        vertex: Vertex,
        counts: impl Fn(Vertex) -> bool,
    ) -> Option<(Vertex, Vertex, f64)> {
        let edges = self.plain.graph.edges(vertex).filter(|edge| counts(edge.0));
        let ways =
            edges.map(|(tail, length)| (vertex, self.nearest[tail], self.lengths[tail] + length));
        ways.min_by(|a, b| a.2.total_cmp(&b.2))
    }

    /// The way from a second center enters a vertex's cell by some edge, so one search finds them all.
    pub fn second(&self) -> &(Vec<f64>, Vec<f64>) {
        self.second.get_or_init(|| {
            let (graph, mut lengths) = (self.plain.graph, vec![f64::INFINITY; self.nearest.len()]);
            let way_in =
                |vertex| self.way_in(vertex, |tail| self.nearest[tail] != self.nearest[vertex]);
            let starts =
                graph.vertices().filter_map(way_in).map(|(vertex, _, length)| (vertex, length));
            Search::new(graph).run_from(starts, f64::INFINITY, |step| {
                lengths[step.vertex] = step.distance;
                true
            });
            let costs = self.plain.costs(&lengths);
            (lengths, costs)
        })
    }

    /// For each center, the `join` of every client's demand and cost before and after `site` takes its place.
    fn fold_swaps(&self, site: Vertex, join: impl Fn(f64, [f64; 3]) -> f64) -> Checked<Vec<f64>> {
        let (own, second) = (self.plain.distances(&[site])?, &self.second().1);
        let fold = |&closed: &Vertex| {
            let clients =
                self.plain.graph.vertices().filter(|&client| self.plain.demand(client) > 0.0);
            clients.fold(0.0, |all, client| {
                let rest = if self.nearest[client] == closed {
                    second[client]
                } else {
                    self.costs[client]
                };
                join(all, [self.plain.demand(client), self.costs[client], own[client].min(rest)])
            })
        };
        Ok(self.centers.iter().map(fold).collect())
    }
}

impl CenterKernels for PlainCenters<'_, '_> {
    fn centers(&self) -> &[Vertex] {
        &self.centers
    }

    fn nearest(&self) -> &[Vertex] {
        &self.nearest
    }

    fn distances(&self) -> &[f64] {
        &self.costs
    }

    fn second_distances(&self) -> &[f64] {
        &self.second().1
    }

    fn change(&mut self, opens: &[Vertex], closes: &[Vertex]) -> Checked<()> {
        self.plain.check(&[opens, closes].concat())?;
        for &site in opens {
            self.centers.push(site);
            self.lengths[site] = f64::INFINITY;
            self.spread(vec![(site, site, 0.0)]);
        }
        self.centers.retain(|center| !closes.contains(center));
        let is_orphan = |&vertex: &Vertex| closes.contains(&self.nearest[vertex]);
        let orphans: Vec<Vertex> = self.plain.graph.vertices().filter(is_orphan).collect();
        orphans.iter().for_each(|&vertex| {
            (self.nearest[vertex], self.lengths[vertex]) = (NOBODY, f64::INFINITY)
        });
        let way_in = |&vertex: &Vertex| self.way_in(vertex, |tail| self.nearest[tail] != NOBODY);
        self.spread(orphans.iter().filter_map(way_in).collect());
        Ok(())
    }

    fn gains(&self, sites: &[Vertex]) -> Checked<Vec<f64>> {
        let gain = |&site: &Vertex| {
            let own = self.plain.distances(&[site])?;
            let saving =
                |client| self.plain.demand(client) * (self.costs[client] - own[client]).max(0.0);
            Ok(if self.centers.is_empty() {
                f64::INFINITY
            } else {
                self.plain.graph.vertices().map(saving).sum()
            })
        };
        sites.iter().map(gain).collect()
    }

    fn profits(&self, site: Vertex) -> Checked<Vec<f64>> {
        let profits =
            self.fold_swaps(site, |sum, [demand, before, after]| sum + demand * (before - after))?;
        let is_barred = |center| self.centers.contains(&site) || self.plain.fixed.contains(center);
        let allowed = |(profit, center)| if is_barred(center) { f64::NEG_INFINITY } else { profit };
        Ok(profits.into_iter().zip(&self.centers).map(allowed).collect())
    }

    fn best_swaps(&self, sites: &[Vertex]) -> Checked<Vec<Option<Swap>>> {
        let best = |&site: &Vertex| {
            let swaps = Swap::each(site, &self.centers, self.profits(site)?);
            Ok(swaps.into_iter().rev().max_by(|a, b| a.profit.total_cmp(&b.profit)))
        };
        sites.iter().map(best).collect()
    }

    fn worst_distances(&self, site: Vertex) -> Checked<Vec<f64>> {
        self.fold_swaps(site, |worst, [_, _, after]| worst.max(after))
    }
}
