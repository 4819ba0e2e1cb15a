//! Why a problem with capacities or rules on sites has no answer, in the user's numbers.

use std::sync::Arc;

use kmedian_core::Vertex;
use kmedian_core::transport::Obstacle;
use kmedian_core::transport::allocation::{Allocation, Allocator, MAX_PAIRS, Unassigned};

use super::rules;
use crate::support::error::quoted;
use crate::support::text::{amount, count, grouped};
use crate::{Error, Network, Result, Warning};

/// A value of k without an answer.
pub(super) struct Miss {
    pub k: usize,
    cause: Cause,
}

enum Cause {
    /// The proof that there is none.
    Proved(String),
    /// The same where the rules allow only smaller sets.
    TooLarge(String),
    /// What ended the search.
    Stopped(&'static str),
    Unknown,
}

impl Miss {
    /// A search has found no set of `k` with an assignment.
    pub fn searched(k: usize, why: Unassigned, has_limits: bool) -> Self {
        let allowed = if has_limits { " that keep to the rules on sites" } else { "" };
        let proof = format!(
            "no {}{allowed} can serve every client within the capacities",
            count(k, "center")
        );
        let cause =
            if why == Unassigned::Impossible { Cause::Proved(proof) } else { Cause::Unknown };
        Self { k, cause }
    }

    /// The same where `cause` ended the search.
    pub fn stopped(k: usize, cause: &'static str) -> Self {
        Self { k, cause: Cause::Stopped(cause) }
    }

    /// About `self`, and about the `others` of its kind, which are smaller.
    fn message(&self, others: &[&Self]) -> String {
        let (k, all) = (self.k, others.iter().map(|miss| miss.k).chain([self.k]));
        let ks = match others.first() {
            Some(first) if k - first.k == others.len() => format!("{}..{k}", first.k),
            _ => all.map(|k| k.to_string()).collect::<Vec<_>>().join(","),
        };
        match &self.cause {
            Cause::Proved(cause) | Cause::TooLarge(cause) => {
                format!("k = {ks} is impossible: {cause}")
            }
            Cause::Stopped(cause) => format!(
                "{cause} ended the search before it found centers for k = {ks} that serve every client within the capacities; give it more time"
            ),
            Cause::Unknown => format!(
                "found no centers for k = {ks} that serve every client within the capacities, nor a proof that there are none; try a larger k or --exact"
            ),
        }
    }
}

/// Those of `ks` that are not among the `misses`, and the warnings about the others.
pub(super) fn sift(ks: &[usize], mut misses: Vec<Miss>) -> Result<(Vec<usize>, Vec<Warning>)> {
    misses.sort_by_key(|miss| miss.k);
    let is_kept = |k: &usize| misses.binary_search_by_key(k, |miss| miss.k).is_err();
    let kept: Vec<usize> = ks.iter().copied().filter(is_kept).collect();
    report(&misses, !kept.is_empty()).map(|warnings| (kept, warnings))
}

/// The warnings about the ascending `misses`. It is an error unless some other k `has_answer`.
fn report(misses: &[Miss], has_answer: bool) -> Result<Vec<Warning>> {
    let of_kind = |is_of_kind: fn(&Cause) -> bool| {
        Vec::from_iter(misses.iter().filter(|miss| is_of_kind(&miss.cause)))
    };
    let (proved, large) = (
        of_kind(|cause| matches!(cause, Cause::Proved(_))),
        of_kind(|cause| matches!(cause, Cause::TooLarge(_))),
    );
    let open = of_kind(|cause| matches!(cause, Cause::Stopped(_) | Cause::Unknown));
    let warning = |(code, some): (&str, &[&Miss])| {
        some.split_last().map(|(last, others)| Warning::new(code, last.message(others)))
    };
    let kinds =
        [("impossible-k", &proved[..]), ("impossible-k", &large[..]), ("unanswered-k", &open[..])];
    let warnings: Vec<Warning> = kinds.into_iter().filter_map(warning).collect();
    let text = || warnings.iter().map(|one| &*one.message).collect::<Vec<_>>().join("; ");
    if has_answer {
        return Ok(warnings);
    }
    Err(if open.is_empty() { Error::input(text()) } else { Error::failure(text()) })
}

/// Takes the values that are plainly impossible out of `ks`. It is an error if that is all of them.
pub(super) fn screen(network: &Network, ks: &mut Vec<usize>) -> Result<Vec<Miss>> {
    let mut misses = against_rules(network, ks)?;
    ks.retain(|&k| misses.iter().all(|miss| miss.k != k));
    misses.extend(against_capacities(network, ks)?);
    ks.retain(|&k| misses.iter().all(|miss| miss.k != k));
    misses.sort_by_key(|miss| miss.k);
    report(&misses, !ks.is_empty()).map(|_| misses)
}

fn against_rules(network: &Network, ks: &[usize]) -> Result<Vec<Miss>> {
    if !network.problem().rules().has_limits() {
        return Ok(Vec::new());
    }
    let Some(sizes) = rules::sizes(network.problem()) else {
        let k = Some(ks[0]).filter(|_| ks.len() == 1);
        return Err(Error::input(format!(
            "the problem is impossible: {}",
            rules::obstacle(network, k)
        )));
    };
    // A warning tells of its largest k, so only those two need their causes.
    let told = [ks.iter().rfind(|k| *k < sizes.start()), ks.last()];
    let miss = |k: &usize| {
        let cause = if told.contains(&Some(k)) {
            rules::obstacle(network, Some(*k))
        } else {
            String::new()
        };
        Miss {
            k: *k,
            cause: if k < sizes.start() { Cause::Proved(cause) } else { Cause::TooLarge(cause) },
        }
    };
    Ok(ks.iter().filter(|k| !sizes.contains(k)).map(miss).collect())
}

fn against_capacities(network: &Network, ks: &[usize]) -> Result<Vec<Miss>> {
    if network.problem().capacities().is_none() {
        return Ok(Vec::new());
    }
    let allocator = Allocator::new(network.problem());
    check_size(&allocator, ks.last().copied().unwrap_or(0))?;
    let sites = allocator.largest_sites();
    if let Some(obstacle) = allocator.oversized(&sites) {
        let cause = explain(network, obstacle, sites.len(), "site");
        return Err(Error::input(format!("the problem is impossible: {cause}")));
    }
    let miss = |&k: &usize| {
        Some(Miss {
            k,
            cause: Cause::Proved(explain(network, allocator.shortage(&sites[..k])?, k, "site")),
        })
    };
    Ok(ks.iter().filter_map(miss).collect())
}

/// The best assignment to `centers` that a thorough search finds, if there are capacities. A client
/// that none of them reaches is left unreached.
pub(crate) fn allocate(network: &Network, centers: &[Vertex]) -> Result<Option<Arc<Allocation>>> {
    if network.problem().capacities().is_none() {
        return Ok(None);
    }
    let (mut sorted, none) = (centers.to_vec(), vec![0; network.vertex_count()]);
    sorted.sort_unstable();
    // Under a longest trip every client has its place, as in a run.
    let problem = network.problem();
    let allocator = Allocator::new(if problem.rules().max_distance.is_some() {
        problem
    } else {
        problem.with_candidates(Some(&none)).with_fixed(&sorted)
    });
    check_size(&allocator, centers.len())?;
    let impossible = |cause| Error::input(format!("an assignment is impossible: {cause}"));
    if let Some(obstacle) = allocator.oversized(&sorted).or_else(|| allocator.shortage(&sorted)) {
        return Err(impossible(explain(network, obstacle, centers.len(), "center")));
    }
    match allocator.allocate(&sorted, &|| false) {
        Ok(allocation) => Ok(Some(allocation.into())),
        Err(Unassigned::Impossible) => {
            Err(impossible("the clients do not fit into these centers".to_owned()))
        }
        Err(Unassigned::NotFound) => Err(Error::failure(
            "found no assignment within the capacities, nor a proof that there is none",
        )),
    }
}

fn check_size(allocator: &Allocator, k: usize) -> Result<()> {
    let clients = allocator.clients().len();
    if clients.saturating_mul(k) <= MAX_PAIRS {
        return Ok(());
    }
    Err(Error::input(format!(
        "capacities take at most {} pairs of a client and a center, and {} at k = {k} are more; merge nearby clients",
        grouped(MAX_PAIRS as u128),
        count(clients, "client")
    )))
}

/// `obstacle` for `k` places, each of which is a `noun`.
fn explain(network: &Network, obstacle: Obstacle, k: usize, noun: &str) -> String {
    let problem = network.problem();
    let has_usage = problem.capacities().is_some_and(|all| all.usage.is_some());
    let what = if has_usage { "usage" } else { "demand" };
    // Two amounts that differ must not print alike.
    let pair = |a: f64, b: f64| match amount(a) == amount(b) {
        true => [a, b].map(|value| value.to_string()),
        false => [a, b].map(amount),
    };
    match obstacle {
        Obstacle::Total { usage, capacity } => {
            let [usage, capacity] = pair(usage, capacity);
            let centers = count(k, "center");
            format!(
                "the total {what} is {usage}, but the capacity of {centers} is at most {capacity}"
            )
        }
        Obstacle::Client { client, capacity } => {
            let [usage, capacity] = pair(problem.usage(client), capacity);
            let limit = match problem.is_split() {
                true => format!("the {noun}s that reach it hold {capacity} in all"),
                false => format!(
                    "no {noun} that reaches it holds more than {capacity}; --split shares a client between centers"
                ),
            };
            format!(
                "the client {} has a {what} of {usage}, but {limit}",
                quoted(&network.label(client))
            )
        }
        Obstacle::Large { clients, capacity } => format!(
            "{} each take more than half of the largest capacity, {}, and so each needs a center of its own",
            count(clients, "client"),
            amount(capacity)
        ),
    }
}
