//! `kmhost plugins check`: tries a plugin on small and awkward problems.

use std::time::Duration;

use kmedian_core::Vertex;
use kmedian_core::problem::sets;
use serde::Serialize;

use super::awkward::{graphs, network};
use super::entry::Entry;
use super::ks;
use super::options::Options;
use super::solution::Status;
use super::trial::{Grant, Trials};
use crate::Result;
use crate::network::feature::Feature;
use crate::plugins::about::About;
use crate::plugins::catalog::{Catalog, Plugin};
use crate::plugins::supervisor::GRACE;
use crate::support::clock::Clock;

/// How long a plugin may take on one problem, unless the user says otherwise. The stock ones take
/// milliseconds, so this is ample for a debug build.
const TIME: Duration = Duration::from_secs(10);
/// Every k is asked for on graphs up to this size. On larger ones that would slow the check and
/// find no more.
const SMALL: usize = 20;
/// Larger graphs get the least k and these: two in a row, and one after a gap.
const SOME_KS: [usize; 3] = [7, 8, 30];
/// A parallel plugin is also run on this many threads, which share no work evenly.
const THREADS: usize = 3;

/// How one kind of check went.
#[derive(Serialize)]
pub(crate) struct Finding {
    pub check: &'static str,
    /// `ok`, `failed` or `skipped`.
    pub status: &'static str,
    /// What went wrong and what to do about it, or why it was skipped.
    pub detail: String,
}

/// A kind of problem that a plugin is tried on.
struct Kind {
    check: &'static str,
    /// The features of each of its problems.
    mixes: Vec<Vec<Feature>>,
    is_declared: bool,
    /// What to do if the plugin fails on it.
    advice: &'static str,
}

/// Plain graphs, each feature alone, and then the declared ones together. A specialist has its
/// first aim in all of them.
fn kinds(about: &About) -> Vec<Kind> {
    let declared = about.supports();
    let plain = Kind {
        check: "plain graphs",
        mixes: vec![Vec::new()],
        is_declared: true,
        advice: "Return k distinct vertices for every k, also when scores tie or k is the number of vertices.",
    };
    let alone = Feature::ALL.map(|feature| Kind {
        check: feature.name(),
        mixes: vec![vec![feature]],
        is_declared: declared.contains(&feature),
        advice: advice(feature),
    });
    // A problem is a graph, a cost table or points.
    let without = |others: &[Feature]| -> Vec<Feature> {
        declared.iter().copied().filter(|own| !others.contains(own) && !own.is_aim()).collect()
    };
    let mut mixes = vec![without(&[Feature::Costs, Feature::Points])];
    mixes.extend(declared.contains(&Feature::Costs).then(|| without(&[Feature::Points])));
    mixes.extend(declared.contains(&Feature::Points).then(|| without(&[Feature::Costs])));
    let aims: Vec<Feature> = declared.iter().copied().filter(|own| own.is_aim()).collect();
    // It has one aim at most. Each is tried on the last mix, which has the most features.
    let fullest = mixes[mixes.len() - 1].clone();
    mixes.extend(aims.iter().map(|&aim| [&fullest[..], &[aim]].concat()));
    let together = Kind {
        check: "all that it declares",
        mixes,
        is_declared: declared.len() > 1,
        advice: "A fixed site need not be a candidate, and k may leave nothing to choose.",
    };
    let mut kinds: Vec<Kind> = [plain].into_iter().chain(alone).chain([together]).collect();
    for mix in kinds.iter_mut().flat_map(|kind| &mut kind.mixes).filter(|_| about.is_specialist()) {
        if !mix
            .iter()
            .any(|&feature| feature.is_aim() && (feature != Feature::Rules || aims == [feature]))
        {
            mix.extend(aims.first());
        }
    }
    kinds
}

fn advice(feature: Feature) -> &'static str {
    match feature {
        Feature::Rules => "Keep every set within the rules on sites, or do not declare rules.",
        Feature::Lengths => "Cope with lengths of zero, or do not declare lengths.",
        Feature::Demand => "Cope with vertices of no demand, or do not declare demand.",
        Feature::Candidates => "Choose only candidates, or do not declare candidates.",
        Feature::Fixed => {
            "Put the fixed sites first in every answer, or do not declare fixed sites."
        }
        Feature::Direction => "Cope with arcs that have no reverse, or do not declare direction.",
        Feature::Components => {
            "Cope with vertices without edges and with infinite distances, or do not declare components."
        }
        Feature::Costs => {
            "Declare lengths, demand and candidates too, and choose only candidates, or do not declare cost tables."
        }
        Feature::Points => {
            "Declare lengths too, and cope with points at one place, or do not declare points."
        }
        Feature::Capacities => {
            "Return k distinct vertices even where they cannot serve all, or do not declare capacities."
        }
        Feature::Center | Feature::Coverage | Feature::Harmonic => {
            "Return k distinct vertices even where fewer do as well, or do not declare this objective."
        }
    }
}

const REPEAT_ADVICE: &str = "Draw all randomness from the seed, break ties by label order, and let no result depend on the clock, a hash order or the number of threads.";

pub(crate) fn check(catalog: &Catalog, plugin: &Plugin, options: &Options) -> Result<Vec<Finding>> {
    catalog.settings(plugin, &options.parameters)?;
    let (mut findings, mut unsteady, mut is_stuck) = (Vec::new(), None, false);
    for Kind { check, mixes, is_declared, advice } in kinds(&plugin.about) {
        if is_stuck || !is_declared {
            let detail = if is_stuck { "it would hang again" } else { "not declared" };
            findings.push(Finding { check, status: "skipped", detail: detail.to_owned() });
            continue;
        }
        let mut failure = None;
        for (features, (shape, edges)) in
            mixes.iter().flat_map(|mix| std::iter::repeat(mix).zip(graphs()))
        {
            let network = network(&edges, features)?;
            if network.check_goal().is_err() {
                continue;
            }
            let size = network.summary.size();
            let shape = if network.summary.distances.is_graph() { shape } else { &size };
            let allowed = ks::allowed(network.problem());
            let ks: Vec<usize> = allowed
                .clone()
                .filter(|&k| {
                    network.vertex_count() <= SMALL || k == *allowed.start() || SOME_KS.contains(&k)
                })
                .filter(|&k| sets::following(network.problem(), k, &[]).is_some())
                .collect();
            let trials = Trials { network: &network, catalog, options, ks: &ks };
            let parallel = if plugin.about.is_parallel() { THREADS } else { 1 };
            let mut runs = Vec::new();
            for (threads, has_starts) in [(1, true), (parallel, true), (1, false)]
                .into_iter()
                .take(2 + usize::from(plugin.about.is_refiner()))
            {
                let entry = attempt(&trials, plugin, threads, has_starts)?;
                is_stuck = entry.run.status == Status::Timeout;
                failure = entry.run.error.as_ref().map(|error| match () {
                    () if is_stuck => format!("On {shape} it was {error}. Look for a loop that never ends, or pass a longer --time-limit."),
                    () if !has_starts => format!("On {shape}, with no best set to start from: {error}. A refiner must also work alone."),
                    () => format!("On {shape}: {error}. {advice}"),
                });
                if failure.is_some() {
                    break;
                }
                runs.push((entry.ranking, entry.sets));
            }
            if failure.is_some() {
                break;
            }
            unsteady = unsteady.or((runs[0] != runs[1])
                .then(|| format!("Two runs on {shape} gave different answers. {REPEAT_ADVICE}")));
        }
        findings.push(Finding::of(check, failure));
    }
    findings.push(match findings[0].status {
        "failed" if unsteady.is_none() => Finding {
            check: "repeatability",
            status: "skipped",
            detail: "it needs valid answers first".to_owned(),
        },
        _ => Finding::of("repeatability", unsteady),
    });
    Ok(findings)
}

impl Finding {
    fn of(check: &'static str, failure: Option<String>) -> Self {
        Self {
            check,
            status: if failure.is_some() { "failed" } else { "ok" },
            detail: failure.unwrap_or_default(),
        }
    }
}

fn attempt(trials: &Trials, plugin: &Plugin, threads: usize, has_starts: bool) -> Result<Entry> {
    let problem = trials.network.problem();
    let sites: Vec<Vertex> = problem.free_sites().collect();
    let start = |&k: &usize| {
        let set = (has_starts && plugin.about.is_refiner())
            .then(|| sets::following(problem, k, &sites))??;
        Some(set.into_iter().map(|Vertex(site)| site).collect())
    };
    let best_sets: Vec<_> = trials.ks.iter().map(start).collect();
    let clock = Clock::new(trials.options.time_limit.or(Some(TIME)), trials.options.cancel.clone());
    trials.run(plugin, Grant { threads, clock, grace: Some(GRACE), best_sets: &best_sets })
}
