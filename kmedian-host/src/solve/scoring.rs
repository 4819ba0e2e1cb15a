//! Scores the methods' answers, within the time that is left.

use kmedian_core::Vertex;
use kmedian_core::problem::sets;
use kmedian_core::support::Deadline;

use super::entry::Entry;
use super::score::Score;
use super::trial::Trials;

/// Under a time limit, the clock is read after this much work on sets: some tenths of a second.
const BATCH_WORK: u64 = 30_000_000;
/// So many sets share one search where distances are few hops.
const SETS_PER_BIT_SEARCH: usize = 64;

/// Fills in the scores of `entries`. Their rankings share one search. After the deadline's `stop`,
/// a set is scored only if there is no `best` set yet at the place of its k.
pub(super) fn score_all<'a>(
    trials: &Trials,
    entries: &mut [Entry],
    best: impl Fn(usize) -> Option<(&'a [Vertex], Score)>,
    deadline: Deadline,
) {
    let (problem, ks) = (trials.network.problem(), trials.ks);
    let rankings = entries.iter().map(|entry| &entry.ranking[..]);
    let rankings: Vec<&[Vertex]> = rankings.filter(|ranking| !ranking.is_empty()).collect();
    let mut by_rankings = Score::of_rankings(problem, &rankings, ks, deadline).into_iter();
    for entry in entries {
        let by_ranking = if entry.ranking.is_empty() { None } else { by_rankings.next() };
        let by_ranking = by_ranking.unwrap_or_default();
        let known = |(at, set): (usize, &Option<Vec<Vertex>>)| match (set, entry.allocation(ks[at]))
        {
            (Some(set), Some(own)) => Some(Score::of(problem, own.worth, set)),
            // A refiner often hands back its start.
            (Some(set), None) => {
                best(at).filter(|(best, _)| sorted(best) == sorted(set)).map(|(_, score)| score)
            }
            (None, _) => by_ranking.get(at).copied(),
        };
        let mut scores: Vec<Option<Score>> = entry.sets.iter().enumerate().map(known).collect();
        let is_new = |&at: &usize| scores[at].is_none() && entry.sets[at].is_some();
        let new: Vec<usize> = (0..scores.len()).filter(is_new).collect();
        for some in new.chunks(batch_size(trials)) {
            if (deadline.stop)() && some.iter().all(|&at| best(at).is_some()) {
                continue;
            }
            let sets: Vec<&[Vertex]> = some.iter().map(|&at| entry.set(at, ks[at])).collect();
            for (&at, score) in some.iter().zip(Score::of_sets(problem, &sets, deadline)) {
                scores[at] = Some(score);
            }
        }
        scores.resize(ks.len(), None);
        entry.scores =
            scores.into_iter().map(|score| score.filter(|score| score.has_assignment())).collect();
        drop_breaches(trials, entry);
    }
}

/// Takes the scores from the sets of `entry` that break a rule on sites, and notes that.
fn drop_breaches(trials: &Trials, entry: &mut Entry) {
    let rules = *trials.network.problem().rules();
    let breach = |(at, &k): (usize, &usize)| Some((at, rules.breach(entry.given(at, k)?)?));
    let breaches: Vec<_> =
        trials.ks.iter().enumerate().filter(|_| rules.has_limits()).filter_map(breach).collect();
    breaches.iter().for_each(|&(at, _)| entry.scores[at] = None);
    if let Some(&(at, breach)) = breaches.first() {
        let more = if breaches.len() > 1 {
            format!(" and {} more", breaches.len() - 1)
        } else {
            String::new()
        };
        entry.run.notes.push(format!(
            "breaks {} at k = {}{more}",
            sets::flag(breach),
            trials.ks[at]
        ));
    }
}

/// How many sets are scored between two looks at the clock.
fn batch_size(trials: &Trials) -> usize {
    if trials.options.time_limit.is_none() {
        return usize::MAX;
    }
    let problem = trials.network.problem();
    let (shape, work) = (problem.metric().shape(), problem.metric().search_work());
    let searches = ((BATCH_WORK / work.max(1)) as usize).max(rayon::current_num_threads());
    let share_a_search = problem.is_plain() && shape.is_shallow && shape.counts_hops;
    if share_a_search { searches * SETS_PER_BIT_SEARCH } else { searches }
}

pub(super) fn sorted(set: &[Vertex]) -> Vec<Vertex> {
    let mut set = set.to_vec();
    set.sort_unstable();
    set
}
