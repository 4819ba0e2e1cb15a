//! Narrows the gap for one k by branching in [`RadiusTable`], always where the bound is lowest.
//!
//! The table has the sites that the prices favour. A set with any other site has a bound from the
//! prices alone.

use std::collections::BTreeMap;

use super::incumbent::Incumbent;
use super::prices::Priced;
use super::saddle::{Saddle, State};
use crate::problem::Granularity;
use crate::problem::Problem;
use crate::search::radii::{MAX_SITES, RadiusTable};
use crate::search::table::{Reach, Searchable};
use crate::support::{Cost, Stop};

/// A node is tuned until the best prices could take it no more than this share of the way to the
/// goal, or for this many rounds. Its children go on from there.
const SETTLED: f64 = 0.5;
const MAX_ADVANCES: usize = 4;
/// A node gets a table of its own once its free sites are no more than this share of its table's.
/// That costs about two rounds.
const NARROWING_SHARE: f64 = 0.7;

/// It branches on the site whose share is nearest to this. Opening a site seldom leaves much to
/// search, so it is the closing that must count.
const BRANCHING_SHARE: f64 = 0.6;

/// Offers `incumbent` the sites that `saddle` opens most.
pub(crate) fn offer(
    problem: Problem,
    saddle: &Saddle,
    incumbent: &mut Incumbent,
    granularity: Granularity,
) {
    let set = saddle.rounded(problem.fixed());
    incumbent.offer(problem.farness(&set), set, granularity);
}

/// Raises the bound of `incumbent` towards `goal` for about `budget`, and takes any better set. No price
/// is above `reach`. Returns the work done.
pub fn branch(
    reach: &Reach,
    incumbent: &mut Incumbent,
    priced: &Priced,
    granularity: Granularity,
    (goal, budget): (f64, u64),
    stop: Stop,
) -> u64 {
    let (problem, picks) = (reach.problem, incumbent.set.len() - reach.problem.fixed().len());
    let bound_with = |gain: f64| granularity.bound(priced.total, priced.top(picks - 1) + gain);
    let count =
        priced.ranked.partition_point(|site| bound_with(site.0) < goal).clamp(picks, MAX_SITES);
    let goal = priced.ranked.get(count).map_or(goal, |site| goal.min(bound_with(site.0)));
    let sites = priced.ranked[..count].iter().map(|site| site.1).collect();
    let Some(table) = RadiusTable::new(reach, sites, stop) else { return 0 };
    let shares = table.sites().iter().map(|site| f64::from(incumbent.set.contains(site))).collect();
    let (ceiling, radii) = (table.ceiling, table.radii as f64);
    // A sum over elements has more terms than one over vertices, so rounding is allowed for at each radius.
    let bound_of =
        |most: f64| granularity.bound(ceiling, most + radii * granularity.error(ceiling + most));
    let root = Saddle::new(table, &reach.weights, &priced.prices, shares, picks);
    let floor = Cost::new(granularity.bound(priced.total, priced.top(picks)));
    let (mut waiting, mut made, mut work) = (BTreeMap::from([((floor, 0), root)]), 0u64, 0);

    while work < budget
        && waiting.values().map(Saddle::bytes).sum::<usize>() < problem.memory() * 2 / 3
        && !stop()
        && let Some(((bound, _), mut node)) = waiting.pop_first()
    {
        let (mut bound, goal) = (bound.get(), goal.min(incumbent.farness));
        let free = node.sites(State::Free).len();
        if [0, free].contains(&node.free_picks()) {
            offer(problem, &node, incumbent, granularity);
            work += problem.metric().search_work();
            continue;
        }
        if free as f64 <= NARROWING_SHARE * node.states.len() as f64 {
            node = node.narrowed();
        }
        for _ in 0..MAX_ADVANCES {
            node.advance();
            bound = bound.max(bound_of(node.most));
            if bound >= goal || node.most - node.least < SETTLED * (goal - bound) || stop() {
                break;
            }
        }
        work += std::mem::take(&mut node.work);
        if bound >= goal {
            continue;
        }
        node.states = settle(&node, |loss| bound_of(node.most - loss) >= goal);
        let (free, mut children) = (node.sites(State::Free), vec![node.clone()]);
        let distance =
            |&&site: &&u32| Cost::new((node.shares[site as usize] - BRANCHING_SHARE).abs());
        if let Some(&site) = free
            .iter()
            .min_by_key(distance)
            .filter(|_| ![0, free.len()].contains(&node.free_picks()))
        {
            children.push(node.clone());
            (children[0].states[site as usize], children[1].states[site as usize]) =
                (State::Open, State::Closed);
        }
        for child in children {
            made += 1;
            waiting.insert((Cost::new(bound), made), child);
        }
    }
    let lowest = waiting.keys().next().map_or(goal, |(bound, _)| goal.min(bound.get()));
    incumbent.raise(lowest.min(granularity.below(incumbent.farness)), granularity);
    work
}

/// The states of `saddle`, where a site is settled if the loss from going against the prices `is_too_much`.
fn settle(saddle: &Saddle, is_too_much: impl Fn(f64) -> bool) -> Vec<State> {
    let [picked, passed] = saddle.ranked();
    let (Some(&last_in), Some(&first_out)) = (picked.last(), passed.first()) else {
        return saddle.states.clone();
    };
    let settled = |(&state, &gain): (&State, &f64)| match state {
        State::Free if gain > first_out && is_too_much(gain - first_out) => State::Open,
        State::Free if gain < last_in && is_too_much(last_in - gain) => State::Closed,
        _ => state,
    };
    saddle.states.iter().zip(&saddle.gains).map(settled).collect()
}
