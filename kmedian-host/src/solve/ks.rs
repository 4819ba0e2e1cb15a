//! The values of k: how they are written, and which a problem allows.

use std::ops::RangeInclusive;

use kmedian_core::Problem;

use super::rules;
use crate::support::error::quoted;
use crate::support::text::count;
use crate::{Error, Network, Result};

/// How many values of k a run takes unless told: enough to show a trend, on one screen.
const DEFAULT_COUNT: usize = 10;

/// Reads one part of `-k`, such as `7` or `1..100`.
pub(crate) fn parse(part: &str) -> std::result::Result<RangeInclusive<usize>, String> {
    let (first, last) = part
        .split_once("..")
        .map_or((part, part), |(first, last)| (first, last.trim_start_matches('=')));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        (Ok(_), Ok(_)) => Err(format!("the range {part} runs backwards")),
        _ => Err(format!("{} is not a whole number or a range such as 1..100", quoted(part))),
    }
}

/// The least and the greatest k that `problem` allows.
pub(crate) fn allowed(problem: Problem) -> RangeInclusive<usize> {
    problem.fixed().len().max(1)..=problem.fixed().len() + problem.free_sites().count()
}

/// The ascending values in `asked`, or the default ones if it is empty.
pub(crate) fn resolve(asked: &[RangeInclusive<usize>], network: &Network) -> Result<Vec<usize>> {
    let (problem, vertices) = (network.problem(), network.vertex_count());
    let sites = network.summary.sites.unwrap_or(vertices);
    let (least, most) = allowed(problem).into_inner();
    let limited =
        (asked.is_empty() && problem.rules().has_limits()).then(|| rules::sizes(problem)).flatten();
    let (first, last) = limited.map_or((least, most), RangeInclusive::into_inner);
    let default = [network
        .summary
        .reading
        .default_k
        .map_or(first..=last.min(first.max(DEFAULT_COUNT)), |k| k..=k)];
    let asked = if asked.is_empty() { &default } else { asked };
    for (&low, &high) in asked.iter().map(|range| (range.start(), range.end())) {
        let place = if network.summary.dropped_vertices > 0 {
            "the graph's largest component"
        } else {
            "the graph"
        };
        return Err(Error::input(match () {
            () if low == 0 || low > high => "k must be at least 1".to_owned(),
            () if !network.summary.distances.is_graph() && high > sites => {
                format!("k = {high} is too large: the input has {}", count(sites, "site"))
            }
            () if high > vertices => {
                format!("k = {high} is too large: {place} has {}", count(vertices, "vertex"))
            }
            () if low < least => format!(
                "k = {low} is too small: there are {least} fixed sites, and they count towards k"
            ),
            () if high > most => {
                format!("k = {high} is too large: the candidates and fixed sites are only {most}")
            }
            () => continue,
        }));
    }
    let mut ks: Vec<usize> = asked.iter().cloned().flatten().collect();
    ks.sort_unstable();
    ks.dedup();
    Ok(ks)
}
