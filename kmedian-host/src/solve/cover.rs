//! `--cover`: the fewest centers that have a share of the demand within the radius.
//!
//! The constructors find some k that does, and the refiners a smaller one. A search below that asks
//! the bound about one k at a time. A k that is proved too small rules out all smaller ones.

use kmedian_core::lagrangian::{Aim, Task};
use kmedian_core::problem::assignment::Assignment;
use kmedian_core::proof::{Enough, enough, least_size};

use kmedian_core::{Vertex, problem};

use super::options::Options;
use super::schedule::Schedule;
use super::scoreboard::Scoreboard;
use super::trial::Trials;
use super::{fallback, ks, log};
use crate::plugins::catalog::Catalog;
use crate::support::clock::Clock;
use crate::support::error::quoted;
use crate::support::progress;
use crate::support::text::{amount, count};
use crate::{Error, Network, Objective, Result};

/// The constructors are asked for this many values of k at a time, up to this many times the least.
/// A ranking is then never much longer than the answer.
const RUNGS: usize = 16;
const GROWTH: usize = 4;
/// The search goes down by at most one part in this many, as constructors are seldom further off.
const STRIDE: usize = 8;
/// It ends once one size in this many is in doubt, which is as much as the seed changes.
const PRECISION: usize = 100;
/// From so many centers on, a proof of the size is out of reach. Unless one is asked for, the bound
/// then ends at this gap in the covered demand, and `swap` searches with this effort until the last run.
const ROUGH_GAP: f64 = 0.05;
const ROUGH_EFFORT: (&str, &str) = ("swap.effort", "0.1");
/// Branching is tried if the multipliers leave no more sizes than this in doubt. A wider gap does not
/// close without `--exact`.
const BRANCHING_RANGE: usize = 3;
/// Under a time limit, the search leaves the rest to the last run. Each question gets the second
/// share of what the search has left.
const SEARCH_TIME: f64 = 0.8;
const QUESTION_TIME: f64 = 0.5;
/// A share of the demand is met up to this factor below it, so that 0.7 of 10 is 7.
const SHARE_MARGIN: f64 = 1.0 - 1e-12;
/// A message names this many clients.
const NAMED: usize = 5;

/// The smallest set found that covers the share.
pub(super) struct Fewest {
    pub set: Vec<Vertex>,
    /// No smaller size can.
    pub k_bound: usize,
    pub was_cut_short: bool,
}

struct Search<'a> {
    network: &'a Network,
    catalog: &'a Catalog,
    /// The user's, without what only the last run needs.
    options: Options,
    clock: Clock,
    radius: f64,
    need: f64,
}

pub(super) fn fewest(
    network: &Network,
    catalog: &Catalog,
    options: &Options,
    clock: &Clock,
    share: f64,
) -> Result<Fewest> {
    let (radius, need) = check(network, options, share)?;
    let plain = Options { certify: false, gap: None, exact: false, start: None, ..options.clone() };
    let clock = clock.share(SEARCH_TIME);
    let mut search = Search { network, catalog, options: plain, clock, radius, need };
    let (problem, mut set) = (network.problem(), search.first_cover()?);
    let report = log::rounds(options);
    let mut k_bound = *ks::allowed(problem).start();
    // The sizes from `k_bound` up to this may do, but no set was found for them.
    let (mut floor, mut unproved) = (k_bound, set.len());
    // Set cover has a better search of its own.
    if share < 1.0 {
        let (name, effort) = ROUGH_EFFORT;
        if set.len() >= PRECISION
            && !options.wants_proof()
            && options.parameters.iter().all(|given| given.0 != name)
        {
            search.options.parameters.push((name.to_owned(), effort.to_owned()));
        }
        set = search.shrunk(set);
        set.sort_by_key(|&site| problem.is_free(site));
        if set.len() > k_bound {
            progress::show(format!("asking whether {} can do", count(set.len() - 1, "center")));
            let own = search.clock.share(QUESTION_TIME);
            let timer = |share| own.share(share).into_stop();
            let is_rough = set.len() >= PRECISION && !options.wants_proof();
            let aim = if is_rough { Aim::Gap(ROUGH_GAP) } else { Aim::Fair };
            let task = Task { timer: &timer, report: &report, ..Task::new(aim) };
            k_bound = k_bound.max(least_size(problem, radius, need, &set[..set.len() - 1], task));
        }
        let is_in_reach = set.len() - k_bound <= BRANCHING_RANGE || options.exact;
        (floor, unproved) = (set.len(), if is_in_reach { set.len() } else { k_bound });
    }
    while k_bound < set.len() && !search.clock.is_up() {
        let is_seeking = floor < set.len();
        let range = if is_seeking { floor..set.len() } else { k_bound..unproved.min(set.len()) };
        if range.is_empty() {
            break;
        }
        let k = range.start.midpoint(range.end).max(range.end - range.end.div_ceil(STRIDE));
        set.sort_by_key(|&site| problem.is_free(site));

        progress::show(format!("asking whether {} can do", count(k, "center")));
        let own = search.clock.share(QUESTION_TIME);
        let timer = |share| own.share(share).into_stop();
        let task = Task { timer: &timer, report: &report, ..Task::new(options.aim_without_gap()) };
        match enough(problem, radius, need, &set[..k], task) {
            Enough::Yes(better) => set = better,
            Enough::No => (k_bound, floor) = (k + 1, floor.max(k + 1)),
            Enough::Unknown => (floor, unproved) = (floor.max(k + 1), unproved.min(k)),
        }
    }
    Ok(Fewest { set, k_bound, was_cut_short: search.clock.was_up() })
}

impl Search<'_> {
    /// The first set on a ladder of sizes that covers the need. All sites together do.
    fn first_cover(&self) -> Result<Vec<Vertex>> {
        let problem = self.network.problem();
        let (mut least, most) = ks::allowed(problem).into_inner();
        while least <= most {
            let top = most.min((GROWTH * least).max(RUNGS));
            let mut ks: Vec<usize> = (least..top).step_by((top - least) / RUNGS + 1).collect();
            ks.push(top);
            let mut sets = self.best_sets(&ks, false)?.into_iter();
            if let Some(set) = sets.find(|set| problem.worth(set).value >= self.need) {
                return Ok(set);
            }
            least = top + 1;
        }
        Ok(problem.all_sites())
    }

    /// The smallest set that covers the need of those that the methods find below the size of `set`.
    fn shrunk(&self, mut set: Vec<Vertex>) -> Vec<Vertex> {
        let problem = self.network.problem();
        let (mut floor, mut guess) = (*ks::allowed(problem).start(), 0);
        // The demand that the last set to fall short lacked.
        let mut shortfall = None;
        loop {
            set = self.pruned(set);
            let is_close = set.len() >= PRECISION && guess + set.len() / PRECISION >= set.len();
            if floor >= set.len() || is_close || self.clock.is_up() {
                return set;
            }
            let k = guess.max(set.len() - set.len().div_ceil(STRIDE)).clamp(floor, set.len() - 1);
            let Some(found) = self.best_sets(&[k], true).ok().and_then(|mut sets| sets.pop())
            else {
                return set;
            };
            let lacking = self.need - problem.worth(&found).value;
            if lacking > 0.0 {
                // Further centers gain less than the weakest one does, and too many are easy to prune.
                let gain = self.weakest(&found).map_or(0.0, |(_, loss)| loss / 2.0);
                let halfway = (set.len() - k).div_ceil(2);
                guess = k + ((lacking / gain).ceil() as usize).min(halfway);
                (floor, shortfall) = (k + 1, Some(lacking));
            } else {
                // The secant through the two sizes (regula falsi).
                let secant =
                    |short: f64| floor + (short / (short - lacking) * (k - floor) as f64) as usize;
                (set, guess) = (found, shortfall.map_or(0, secant));
            }
        }
    }

    /// `set` without its weakest centers, for as long as it covers the need.
    fn pruned(&self, mut set: Vec<Vertex>) -> Vec<Vertex> {
        while set.len() > 1
            && !self.clock.is_up()
            && let Some((weakest, _)) = self.weakest(&set)
        {
            let rest: Vec<Vertex> =
                set.iter().copied().filter(|&center| center != weakest).collect();
            if self.network.problem().worth(&rest).value < self.need {
                break;
            }
            set = rest;
        }
        set
    }

    /// The free center of `set` that alone covers least, and that demand.
    fn weakest(&self, set: &[Vertex]) -> Option<(Vertex, f64)> {
        let (problem, end) = (self.network.problem(), problem::Objective::beyond(self.radius));
        let (assignment, mut losses) =
            (Assignment::new(problem, set), vec![0.0; self.network.vertex_count()]);
        let (first, second) = (assignment.distances(), assignment.second_distances());
        for client in problem.graph().vertices().filter(|&at| first[at] < end && second[at] >= end)
        {
            losses[assignment.owners()[client]] += problem.demand(client);
        }
        let free = set.iter().filter(|&&center| problem.is_free(center));
        free.map(|&center| (center, losses[center])).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The methods' best set for each of `ks`. Unless it `refines`, refiners run only if they must.
    fn best_sets(&self, ks: &[usize], refines: bool) -> Result<Vec<Vec<Vertex>>> {
        let Self { network, catalog, ref options, .. } = *self;
        let (trials, clock) =
            (Trials { network, catalog, options, ks }, self.clock.share(QUESTION_TIME));
        let schedule = Schedule::new(trials, &clock)?.without_baseline();
        let mut board = Scoreboard::new(trials);
        schedule.run_constructors(Vec::new(), |entries| board.enter(entries, &clock))?;
        if refines || board.winners().is_err() {
            schedule.run_refiners(&mut board, &clock)?;
        }
        fallback::complete(&mut board, &clock);
        Ok(board.winners()?.into_iter().map(|winner| winner.set.to_vec()).collect())
    }
}

/// The radius and the demand to cover. It is an error if not even all sites together cover that.
fn check(network: &Network, options: &Options, share: f64) -> Result<(f64, f64)> {
    let (goal, problem) = (network.goal(), network.problem());
    let radius = match goal.radius {
        _ if !(0.0..=1.0).contains(&share) => Err(format!(
            "--cover is a share of the demand from 0 to 1, such as 0.95, and not {share}"
        )),
        _ if !options.k.is_empty() => Err("--cover finds k itself, so give no -k".to_owned()),
_ if problem.rules().has_limits() => Err("--cover does not go with --spend, --max-new or --per-group, under which more centers need not do; give -k with --objective coverage".to_owned()),
        Some(radius) if goal.objective == Objective::Coverage => Ok(radius),
        _ => Err("--cover goes only with the coverage objective".to_owned()),
    };
    let (radius, total) = (radius.map_err(Error::input)?, problem.total_demand());
    let need = if share < 1.0 { share * total * SHARE_MARGIN } else { total };
    let nearest = problem.distances(&problem.all_sites());
    let is_far = |&client: &Vertex| {
        problem.demand(client) > 0.0 && nearest[client] >= problem::Objective::beyond(radius)
    };
    let far: Vec<Vertex> = network.clients().filter(is_far).collect();
    let most = problem.demand_within(radius, &nearest);
    if far.is_empty() || (share < 1.0 && most >= need) {
        return Ok((radius, need));
    }
    let name = |&client: &Vertex| match nearest[client] {
        f64::INFINITY => format!("{} (no route)", quoted(&network.label(client))),
        distance => format!("{} (at {})", quoted(&network.label(client)), amount(distance)),
    };
    let mut names: Vec<String> = far.iter().take(NAMED).map(name).collect();
    names.extend((far.len() > NAMED).then(|| format!("{} more", far.len() - NAMED)));
    Err(Error::input(format!(
        "no set can cover a demand of {}: all sites together cover {} of {}. No site is within {} \
         of {}, with a demand of {}: {}. Raise --radius, or lower --cover",
        amount(share * total),
        amount(most),
        amount(total),
        amount(radius),
        count(far.len(), "client"),
        amount(far.iter().map(|&client| problem.demand(client)).sum()),
        names.join(", ")
    )))
}
