//! Searches within any limits at all, which a metric's own searches do not take.

use crate::graph::Vertex;
use crate::metric::{Limits, Metric};

/// A limit for each client, and the wider ones by which searches can be pruned.
pub struct Within<'a> {
    metric: &'a dyn Metric,
    limits: &'a [f64],
    pruning: Option<Limits<'a>>,
}

impl<'a> Within<'a> {
    /// `limits` are not negative. About one search.
    pub fn new(metric: &'a dyn Metric, limits: &'a [f64]) -> Self {
        // Costs end at a top, as do those that a table has for no pair. No pruned search shows that.
        let has_tops = !metric.shape().is_graph || metric.cap().is_finite();
        let tops = has_tops.then(|| metric.farthest(Vertex(0)));
        let prunes = |(at, &limit): (usize, &f64)| {
            limit.is_finite()
                && tops.as_ref().is_none_or(|tops| limit <= tops[at].min(metric.cap()))
        };
        let pruning = limits.iter().enumerate().all(prunes);
        Self { metric, limits, pruning: pruning.then(|| metric.limits(metric.envelope(limits))) }
    }

    /// Shows `visit` each client that is strictly nearer to `site` than its limit, with its distance.
    pub fn search(&self, site: Vertex, mut visit: impl FnMut(Vertex, f64)) {
        let Some(pruning) = &self.pruning else {
            let all = self.metric.graph().vertices().zip(self.metric.distances(&[site]));
            let near = all.filter(|&(client, distance)| distance < self.limits[client]);
            return near.for_each(|(client, distance)| visit(client, distance));
        };
        self.metric.clients_near(&[site], Some(pruning), &mut |steps| {
            let near = steps.iter().filter(|step| step.distance < self.limits[step.vertex]);
            near.for_each(|step| visit(step.vertex, step.distance));
        });
    }
}
