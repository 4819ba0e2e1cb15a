//! The super-algorithm: run every method, keep the best set for each k, and set it against the
//! random baseline.

pub(crate) mod advice;
mod allot;
mod awkward;
mod comparison;
mod cover;
mod entry;
mod fallback;
pub(crate) mod feasibility;
pub(crate) mod figures;
pub(crate) mod ks;
mod log;
mod names;
mod options;
mod outside;
pub(crate) mod plan;
pub(crate) mod plugin_check;
mod proof;
pub(crate) mod record;
pub(crate) mod rules;
mod schedule;
pub(crate) mod score;
mod scoreboard;
mod scoring;
pub(crate) mod service;
mod sizing;
pub(crate) mod solution;
mod trial;
mod warnings;

use std::collections::HashMap;
use std::time::Instant;

use kmedian_core::strategy;

use crate::plugins::catalog::Catalog;
use crate::support::clock::{Clock, Stages};
use crate::{Network, Result, Warning};
use cover::Fewest;
use figures::{Comparison, Plan};
pub use options::Options;
use schedule::Schedule;
use scoreboard::Scoreboard;
use sizing::Sized;
use solution::{Best, SCHEMA, Solution, Status};
use trial::Trials;

/// Finds the best set of centers in `network` for each k. A method that fails is reported in the
/// solution; it is an error only if no method answers.
pub fn solve(network: &Network, options: &Options) -> Result<Solution> {
    let clock = options.start_clock();
    network.check_goal()?;
    options.in_own_pool(|| solve_with(network, &options.catalog()?, options, &clock))
}

/// What a search for the number of centers hands to the run for that number.
#[derive(Default)]
struct Found {
    fewest: Option<Fewest>,
    sized: Option<Sized>,
}

/// One run, or a search for k and then a run for that: under `--cover`, and where opening costs leave k free.
pub(crate) fn solve_with(
    network: &Network,
    catalog: &Catalog,
    options: &Options,
    clock: &Clock,
) -> Result<Solution> {
    names::check(network, catalog, options)?;
    // Reading may have used up the time.
    let clock = &clock.caught_up();
    comparison::today(network)?;
    let (mut stages, mut found, mut last) = (Stages::default(), Found::default(), options.clone());
    if let Some(share) = options.cover {
        let fewest =
            stages.time("cover", || cover::fewest(network, catalog, options, clock, share))?;
        (last.k, last.certify, last.exact) =
            (vec![fewest.set.len()..=fewest.set.len()], options.wants_proof(), false);
        found.fewest = Some(fewest);
    } else if is_k_free(network, options) {
        let sized = stages.time("sizing", || sizing::best(network, catalog, options, clock))?;
        let k = sized.certificate.set.len();
        (last.k, last.certify, last.gap, last.exact) = (vec![k..=k], false, None, false);
        found.sized = Some(sized);
    }
    let mut solution = run(network, catalog, [&last, options], clock, found)?;
    solution.stages.iter_mut().for_each(|all| all.add(stages.clone()));
    Ok(solution)
}

/// Whether opening costs leave the number of centers to the search.
pub(crate) fn is_k_free(network: &Network, options: &Options) -> bool {
    options.k.is_empty() && network.image.rules().opening.is_some()
}

/// The stages of a run with these `options`, for a user who has `asked` for those. The [`Schedule`] gives each
/// its threads and time, and fits the baseline in.
fn run(
    network: &Network,
    catalog: &Catalog,
    [options, asked]: [&Options; 2],
    clock: &Clock,
    mut found: Found,
) -> Result<Solution> {
    let mut ks = ks::resolve(&options.k, network)?;
    let mut misses = feasibility::screen(network, &mut ks)?;
    let trials = Trials { network, catalog, options, ks: &ks };
    let outside = outside::entries(trials)?;
    let schedule = Schedule::new(trials, clock)?;
    let mut board = Scoreboard::new(trials);
    let strategies = strategy::names(network.problem(), &ks);
    log::strategies(options, &ks, &strategies);

    let started = Instant::now();
    schedule.run_constructors(outside, |entries| board.enter(entries, clock))?;
    fallback::start_within_rules(&mut board, clock);
    log::stage("constructors", &board, started);
    let started = Instant::now();
    schedule.run_refiners(&mut board, clock)?;
    log::stage("refiners", &board, started);
    found.fewest.iter().for_each(|fewest| proof::enter_cover(&mut board, &fewest.set));
    found
        .sized
        .iter_mut()
        .for_each(|sized| proof::enter_sized(&mut board, std::mem::take(&mut sized.entries)));
    schedule.time("scoring", || fallback::complete(&mut board, clock));
    misses.extend(schedule.time("scoring", || allot::allot(&mut board, clock)));
    let (kept, unanswered) = feasibility::sift(&ks, misses)?;
    let mut board = board.keeping(&kept);
    let mut certificates = schedule.run_proof(|clock| proof::prove(&mut board, clock))?;
    certificates.extend(
        found.sized.iter().filter(|_| asked.wants_proof()).map(|sized| sized.certificate.clone()),
    );
    let (results, baselines) =
        schedule.beside_baseline("loads", || board.best_per_k(&certificates));
    let baselines = ks.iter().copied().zip(baselines.iter().copied()).collect();
    let mut solution =
        assemble(&schedule, board, results?, baselines, unanswered, &found, asked.gap)?;
    for best in &mut solution.results {
        best.strategy = strategies[ks.partition_point(|&k| k < best.k)].to_owned();
    }
    log::results(options, &solution);
    Ok(solution)
}

fn assemble(
    schedule: &Schedule,
    board: Scoreboard,
    mut results: Vec<Best>,
    baselines: HashMap<usize, score::Baseline>,
    unanswered: Vec<Warning>,
    Found { fewest, sized }: &Found,
    wanted_gap: Option<f64>,
) -> Result<Solution> {
    let (Trials { network, catalog, options, .. }, fewest) = (board.trials, fewest.as_ref());
    let plans: Vec<Plan> =
        results.iter().filter(|_| !network.today().is_empty()).map(Best::plan).collect();
    for best in &mut results {
        // Under capacities, too few random sets may have an assignment.
        best.baseline = baselines.get(&best.k).copied().filter(|found| found.std_error.is_finite());
    }
    for (best, &Fewest { k_bound, .. }) in results.iter_mut().zip(fewest) {
        (best.k_bound, best.optimal) = (Some(k_bound), k_bound == best.k);
    }
    let methods = board.into_runs();
    let unused = catalog.unused(&options.methods, &options.parameters)?;
    let compared = Comparison::of(network, &plans)?;
    let overfull = compared.as_ref().and_then(|compared| compared.overfull(network));
    let mut solution = Solution {
        schema: SCHEMA,
        version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        seed: options.seed,
        threads: Some(options.thread_count()),
        objective: network.goal().objective,
        radius: network.goal().radius,
        cover: options.cover,
        free_k: sized.is_some(),
        rules: rules::phrases(network),
        wanted_gap,
        budget: options.budget.map(|budget| budget.as_secs_f64()),
        cut_short: schedule.was_cut_short()
            || fewest.is_some_and(|fewest| fewest.was_cut_short)
            || sized.as_ref().is_some_and(|sized| sized.was_cut_short)
            || methods.iter().any(|run| run.status == Status::Timeout),
        warnings: [network.summary.warnings(), unused].concat(),
        graph: network.summary.clone(),
        methods,
        results,
        stages: Some(schedule.stages()),
        compared,
        unanswered: unanswered
            .into_iter()
            .chain(rules::ungrouped(network))
            .chain(overfull)
            .collect(),
    };
    solution.warnings.extend(solution.solving_warnings());
    Ok(solution)
}
