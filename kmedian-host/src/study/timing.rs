//! Times that can be compared: short ones repeated, and interim answers with theirs.

use std::time::{Duration, Instant};

use bytemuck::cast_slice;
use kmedian_core::baseline::{Allowance, baseline};
use kmedian_core::problem::sets;
use kmedian_core::support::Deadline;
use kmedian_core::{Problem, Vertex};
use serde::{Deserialize, Serialize};

use crate::plugins::catalog::Catalog;
use crate::plugins::launch::Launch;
use crate::plugins::protocol::{Library, Order, Place};
use crate::solve::record::Turn;
use crate::support::clock::Clock;
use crate::support::progress;
use crate::{Network, Options, Result, Score, Solution, Status};

/// A time below this many seconds is repeated, as one interruption by the system can double it.
const SHORT: f64 = 0.05;
/// How many more times it is taken. Interruptions only add time, so the least counts.
const REPEATS: usize = 4;
/// A repeat that takes this long has hung.
const REPEAT_LIMIT: Duration = Duration::from_secs(2);

/// What a method had reached after some time.
#[derive(Serialize, Deserialize)]
pub(crate) struct Moment {
    pub seconds: f64,
    /// For each value of k that it had answered.
    pub scores: Vec<Option<Score>>,
}

/// Replaces each short time by the least of several, which are taken with nothing else running.
pub(super) fn repeat_short(
    solution: &mut Solution,
    network: &Network,
    catalog: &Catalog,
    options: &Options,
) -> Result<()> {
    for method in solution.methods.iter_mut().filter(|method| method.status == Status::Ok) {
        // A program starts once for each k and seed.
        let turn = method.record.turn.as_ref();
        let Some(turn) = turn.filter(|turn| !matches!(turn.library, Library::Program(_))) else {
            continue;
        };
        progress::show(format!("timing {}", method.name));
        let order = Order::Solve(turn.job.clone());
        method.seconds = steady(method.seconds, options, || {
            let launch = Launch {
                place: Place::Process,
                program: &catalog.program,
                library: &turn.library,
                name: &method.name,
                graph: Some(network.image.file()),
                clock: Clock::new(Some(REPEAT_LIMIT), options.cancel.clone()),
                grace: Duration::ZERO,
                memory_limit: options.memory_limit,
            };
            let report = launch.run(&order)?;
            Ok((report.failure.is_none() && !report.stopped).then_some(report.seconds))
        })?;
    }
    let ks: Vec<usize> = solution.results.iter().map(|best| best.k).collect();
    if let Some(stages) = solution.stages.as_mut()
        && let Some(first) = stages.get("baseline")
    {
        let seconds = steady(first, options, || {
            let (started, clock) =
                (Instant::now(), Clock::new(Some(REPEAT_LIMIT), options.cancel.clone()));
            let stop = &clock.into_stop();
            let allowance = Allowance { hurry: stop, stop, ..Allowance::default() };
            let found = baseline(network.problem(), &ks, options.seed, allowance);
            Ok(found.map(|_| started.elapsed().as_secs_f64()))
        })?;
        stages.set("baseline", seconds);
    }
    Ok(())
}

/// The `first` time, or if that is short the least of it and those that `again` gives.
fn steady(
    first: f64,
    options: &Options,
    mut again: impl FnMut() -> Result<Option<f64>>,
) -> Result<f64> {
    let mut times = vec![first];
    while first < SHORT && times.len() <= REPEATS && !options.is_cancelled() {
        let Some(time) = again()? else { break };
        times.push(time);
    }
    Ok(times.into_iter().fold(first, f64::min))
}

/// Scores the interim answers of a turn that took `seconds`. One that breaks a rule does not count.
pub(super) fn moments(problem: Problem, turn: &Turn, seconds: f64) -> Vec<Moment> {
    let (ks, periods) = (&turn.job.ks, turn.interim.periods());
    // The last period ends with the final answers, which have their scores.
    let before_last = periods.len().saturating_sub(1);
    let (mut by_ranking, mut by_set) = (Vec::new(), vec![None; ks.len()]);
    let mut moments = Vec::new();
    for period in periods.take(before_last) {
        if let Some(ranking) = &period.ranking {
            let ranking: &[Vertex] = cast_slice(ranking);
            let mut covered = ks.iter().filter(|&&k| k <= ranking.len());
            let is_sound = sets::check(Problem::new(problem.metric()), ranking.len(), ranking)
                .is_ok()
                && covered.all(|&k| sets::check(problem, k, &ranking[..k]).is_ok());
            if is_sound && !ranking.is_empty() {
                by_ranking = Score::of_rankings(problem, &[ranking], ks, Deadline::NONE).concat();
            }
        }
        let proposed = period.sets.iter().map(|(&k, set)| (k, cast_slice::<_, Vertex>(set)));
        let (sizes, sound): (Vec<_>, Vec<_>) = proposed
            .filter(|&(k, set)| ks.contains(&k) && sets::check(problem, k, set).is_ok())
            .unzip();
        for (k, score) in sizes.into_iter().zip(Score::of_sets(problem, &sound, Deadline::NONE)) {
            by_set[ks.partition_point(|&other| other < k)] = Some(score);
        }
        let score = |at: usize| by_set[at].or(by_ranking.get(at).copied());
        let scores = (0..ks.len()).map(|at| score(at).filter(|one| one.has_assignment())).collect();
        moments.push(Moment { seconds: period.seconds.clamp(0.0, seconds), scores });
    }
    moments
}

#[cfg(test)]
mod tests {
    use super::steady;
    use crate::Options;

    #[test]
    fn only_a_short_time_is_repeated() {
        let mut times = [2e-6, 9e-3, 3e-6, 1e-6].into_iter();
        assert_eq!(steady(0.04, &Options::default(), || Ok(times.next())).unwrap(), 1e-6);
        assert_eq!(steady(0.5, &Options::default(), || unreachable!()).unwrap(), 0.5);
    }
}
