//! Iterative deepening (Korf, 1985) of the [tree](super::tree): each search shows that no set is below
//! a target, and the next aims higher.
//!
//! A low target lets reduced-cost fixing rule out most sites, so its table is small and its tree short.
//! Each search may take some times the work of the last, so all the earlier ones cost a fraction of the
//! final one. All start from the same multipliers, and each inherits the pseudocosts.

use std::sync::atomic::Ordering;

use super::aim::{Aim, Goal};
use super::incumbent::Incumbent;
use super::multipliers::Multipliers;
use super::target::Searcher;
use crate::support::Stop;

/// The first target closes this share of the gap, and no target less than the second.
const FIRST_STRIDE: f64 = 0.25;
const LEAST_STRIDE: f64 = 0.01;
/// Where the user insists, the first search may take this much work. One that takes more than one part
/// in this many of its limit makes the next limit that many times as high.
const FIRST_WORK: u64 = 2_000_000_000;
const GROWTH: u64 = 4;
/// Under `--certify`, the first search gets the work that its target is worth divided by this, and another
/// follows only a search that was worth this many times its work.
const MARGIN: u64 = 2;
/// A search starts again with a wider reach once its table has flattered this many sets more than all before it.
const FLATTERED: usize = 4;

/// The targets for one k.
pub(super) struct Deepening {
    pub searcher: Searcher,
    /// The farness that the multipliers were found for.
    farness: f64,
    /// By how much the next target is above the bound.
    stride: f64,
    /// The work of the next search, where the user insists.
    limit: u64,
}

impl Deepening {
    pub fn new(multipliers: Multipliers, incumbent: &Incumbent) -> Self {
        let (searcher, stride) = (Searcher::new(multipliers), FIRST_STRIDE * incumbent.gap());
        Self { searcher, farness: incumbent.farness, stride, limit: FIRST_WORK }
    }

    /// Searches until `incumbent` meets the `goal`, that no longer pays, or the `allowance` is spent.
    /// Returns the work done.
    pub fn run(
        &mut self,
        goal: Goal,
        incumbent: &mut Incumbent,
        allowance: u64,
        stop: Stop,
    ) -> u64 {
        let (mut work, flattered) = (0, self.searcher.flattered.count.clone());
        self.searcher.is_out_of_room = false;
        while work < allowance
            && !goal.is_met(incumbent)
            && !self.searcher.is_out_of_room
            && !stop()
        {
            let (gap, target) = (incumbent.gap(), self.next_target(goal, incumbent));
            let limit = match goal.aim {
                Aim::Fair => {
                    let worth = goal.worth(target - incumbent.lower_bound, gap, incumbent.farness);
                    (if work == 0 { worth / MARGIN } else { worth }).min(allowance - work)
                }
                Aim::Gap(_) => self.limit.saturating_mul(GROWTH).min(allowance - work),
                Aim::Optimal => self.limit,
            };
            let most = 2 * flattered.load(Ordering::Relaxed) + FLATTERED;
            let is_too_narrow = || flattered.load(Ordering::Relaxed) >= most;
            let spent =
                self.searcher.search(goal, incumbent, target, limit, &|| stop() || is_too_narrow());
            if spent > 0 {
                goal.tell(incumbent, "branching", spent);
            }
            work += spent;

            let is_complete = incumbent.lower_bound >= target || incumbent.is_closed();
            if self.is_outgrown(goal, incumbent) {
                break;
            } else if !is_complete && is_too_narrow() {
                continue;
            }
            let rise = gap - incumbent.gap();
            let was_easy = is_complete && rise > 0.0 && GROWTH * spent < limit;
            self.stride *= if was_easy {
                2.0
            } else if is_complete {
                1.0
            } else {
                0.5
            };
            self.stride = self.stride.min(incumbent.gap()).max(LEAST_STRIDE * incumbent.gap());
            let has_paid = is_complete && goal.pays(MARGIN * spent, rise, gap, incumbent.farness);
            if goal.aim == Aim::Fair && !has_paid {
                break;
            } else if goal.aim != Aim::Fair && !was_easy {
                // A search that could afford no table still uses up some of the allowance.
                work += limit.saturating_sub(spent) / GROWTH;
                self.limit = self.limit.saturating_mul(GROWTH);
            }
        }
        work
    }

    /// A stride above the bound of `incumbent`, rounded up to a value that a set can have.
    fn next_target(&self, goal: Goal, incumbent: &Incumbent) -> f64 {
        let (next, end) = (incumbent.lower_bound + self.stride, goal.bound(incumbent.farness));
        // A last stride that would be short is taken at once.
        let target = if next + self.stride / 2.0 >= end { end } else { next };
        let proof = goal.granularity.least_meeting(incumbent.farness);
        goal.granularity.bound(target, 0.0).max(target).min(proof)
    }

    /// Whether `incumbent` has become so much better that it deserves multipliers of its own.
    pub fn is_outgrown(&self, goal: Goal, incumbent: &Incumbent) -> bool {
        let fall = self.farness - incumbent.farness;
        fall > goal.strategy.budgets().poor_start * goal.problem.size(self.farness)
            && fall > incumbent.gap()
    }
}
