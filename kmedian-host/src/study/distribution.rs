//! The distribution of the average distance over the sets of k vertices.

use kmedian_core::baseline::distribution::{self, Histogram};
use kmedian_core::problem::sets::binomial;
use serde::Serialize;

use crate::network::feature::Feature;
use crate::support::progress;
use crate::{Error, Network, Result};

/// The most bins in a histogram. No chart shows more, and the JSON stays small.
const BINS: usize = 400;

#[derive(Serialize)]
pub(crate) struct Distribution {
    pub k: usize,
    /// The number of sets of that size, unless it is too large to write.
    pub sets: f64,
    pub evaluated: u64,
    /// Whether every set was scored. Otherwise all below is about a sample.
    pub exact: bool,
    pub minimum: f64,
    /// A set that has the minimum.
    pub centers: Vec<String>,
    pub mean: f64,
    pub std_error: f64,
    pub std_deviation: f64,
    pub maximum: f64,
    pub histogram: Vec<Bin>,
}

/// The sets whose average distance is at least `from` and below `to`.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Bin {
    pub from: f64,
    pub to: f64,
    pub count: u64,
}

impl Distribution {
    /// Refuses a network in which not every set of vertices has an average over all the others.
    pub fn check(network: &Network) -> Result<()> {
        let unfit = [
            Feature::Costs,
            Feature::Components,
            Feature::Demand,
            Feature::Candidates,
            Feature::Fixed,
            Feature::Rules,
        ];
        let Some(feature) = unfit.into_iter().find(|feature| feature.is_in(&network.image)) else {
            return Ok(());
        };
        Err(Error::input(format!(
            "distribution does not support {}: it needs every vertex to be a site that reaches all others, with equal demand",
            if network.has_roles() { "separate clients and sites" } else { feature.name() }
        )))
    }

    /// Enumerates the sets if it can and no size of a sample is given.
    pub fn of(network: &Network, k: usize, samples: Option<u64>, seed: u64) -> Self {
        let (problem, report) = (network.problem(), |share: f64| {
            progress::show(format!("scoring sets of {k}: {:.0}%", 100.0 * share))
        });
        let all = samples.is_none().then(|| distribution::enumerate(problem, k, &report)).flatten();
        let exact = all.is_some();
        let draw = || {
            distribution::draw(
                problem,
                k,
                samples.unwrap_or_else(|| distribution::sample_size(problem)),
                seed,
                &report,
            )
        };
        let Histogram { counts, width, least, most, sums } = all.unwrap_or_else(draw);

        let (outside, evaluated) =
            ((network.vertex_count() - k).max(1) as f64, counts.iter().sum::<u64>());
        let mean = sums[0] / evaluated as f64;
        let std_deviation = (sums[1] / evaluated as f64 - mean * mean).max(0.0).sqrt() / outside;
        let edge = |bin: usize| bin as f64 * width / outside;
        let bins = counts.iter().enumerate().map(|(bin, &count)| Bin {
            from: edge(bin),
            to: edge(bin + 1),
            count,
        });
        Self {
            k,
            sets: binomial(network.vertex_count(), k),
            evaluated,
            exact,
            minimum: least.0 / outside,
            centers: network.label_all(&least.1),
            mean: mean / outside,
            std_error: if exact { 0.0 } else { std_deviation / (evaluated as f64 - 1.0).sqrt() },
            std_deviation,
            maximum: most / outside,
            histogram: merged(&bins.skip_while(|bin| bin.count == 0).collect::<Vec<_>>(), BINS),
        }
    }
}

/// `bins` as at most `most` wider ones.
pub(crate) fn merged(bins: &[Bin], most: usize) -> Vec<Bin> {
    let size = bins.len().div_ceil(most);
    let merge = |some: &[Bin]| Bin {
        from: some[0].from,
        to: some[0].from + size as f64 * (some[0].to - some[0].from),
        count: some.iter().map(|bin| bin.count).sum(),
    };
    bins.chunks(size).map(merge).collect()
}
