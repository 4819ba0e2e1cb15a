//! Ranks methods on the networks that all of them answered.

use super::run::RANDOM;
use super::series::{Reference, Series};
use super::statistics::Estimate;

/// Percentages closer than this are equal but for rounding, which is a thousand times smaller
/// still.
pub(crate) const TIE: f64 = 1e-9;

/// How a method fares on some networks.
pub(crate) struct Standing<'a> {
    pub method: &'a str,
    /// Its percent above the reference on each of them, or nothing if it is not ranked.
    pub values: Vec<f64>,
    pub estimate: Option<Estimate>,
    /// From 1. Methods that tie share one.
    pub rank: Option<usize>,
    /// Whether it is a refiner that improved on no start.
    pub is_idle: bool,
    /// The networks, common or not, on which it left some k unanswered, or reached less than the best.
    pub failures: usize,
}

/// The networks that all `methods` answered in full. While there are none, the method that answered
/// the fewest is left out.
pub(crate) fn common<'a>(networks: &'a [Series], methods: &[String]) -> Vec<&'a Series> {
    let mut methods: Vec<&String> = methods.iter().collect();
    methods.sort_by_cached_key(|method| failures(networks, method));
    loop {
        let is_common =
            |series: &&Series| methods.iter().all(|method| series.is_answered_by(method));
        let common: Vec<_> = networks.iter().filter(is_common).collect();
        if !common.is_empty() || methods.pop().is_none() {
            return common;
        }
    }
}

fn failures(networks: &[Series], method: &str) -> usize {
    networks.iter().filter(|series| !series.is_answered_by(method)).count()
}

/// The standing of each of `methods` on the `common` networks, which are some of `all`.
///
/// A method that fails more often loses ties. An idle refiner only hands on the best of the others'
/// sets, so it counts as no better than the best of those others, and loses ties too.
pub(crate) fn standings<'a>(
    all: &[Series],
    common: &[&Series],
    methods: &'a [String],
    reference: Reference,
) -> Vec<Standing<'a>> {
    let standing = |method: &'a String| {
        // The optimum may reach more than any method.
        let compares =
            |series: &Series| !series.has(reference) || series.above(reference, method).is_some();
        let is_ranked =
            common.iter().all(|series| series.is_answered_by(method) && compares(series));
        let values = common.iter().filter_map(|series| series.above(reference, method));
        let values: Vec<f64> = values.filter(|_| is_ranked).collect();
        Standing {
            method,
            estimate: Estimate::of(&values),
            values,
            rank: None,
            is_idle: common.iter().all(|series| series.is_idle(method)),
            failures: failures(all, method),
        }
    };
    let mut standings: Vec<Standing> = methods.iter().map(standing).collect();
    let working = standings.iter().filter(|other| !other.is_idle && other.method != RANDOM);
    let floor = working.filter_map(|other| Some(other.estimate?.mean)).reduce(f64::min);
    let merit = |standing: &Standing| {
        let own = standing.estimate?.mean;
        let counted = floor.filter(|_| standing.is_idle).map_or(own, |floor| own.max(floor));
        Some((counted, (standing.is_idle, standing.failures)))
    };
    let merits: Vec<_> = standings.iter().map(merit).collect();
    for (standing, own) in standings.iter_mut().zip(&merits) {
        standing.rank = own.map(|(value, flaws)| {
            let is_ahead = |&&(other, others_flaws): &&(f64, _)| {
                other < value - TIE || (other <= value + TIE && others_flaws < flaws)
            };
            1 + merits.iter().flatten().filter(is_ahead).count()
        });
    }
    standings
}
