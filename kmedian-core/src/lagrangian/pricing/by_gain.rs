//! Pricing where the sites of highest gain join. Each client credits the sites within its multiplier,
//! so exact gains cost one short search for each client.

use std::cmp::Reverse;

use rand::RngExt;

use super::{GainBounds, Pricer};
use crate::graph::Vertex;
use crate::lagrangian::master::Master;
use crate::problem::Problem;
use crate::search::gains::{GainCounter, Gains};
use crate::search::table::{FEW_PICKS, Reach, Span, Zones};
use crate::strategy::{Strategy, Work};
use crate::support::{Cost, Rng, Stop};

/// The work of bounding all gains by hops. Counting the highest may take this many times that.
const BY_HOPS: Work = Work::new(1e9, 100.0);
const COUNTING: u64 = 4;
/// The work of exact gains where distances are no hops. Beyond it, lower multipliers are the better deal.
const EXACT_WORK: u64 = 80_000_000_000;

pub(in crate::lagrangian) struct ByGain<'a> {
    counter: GainCounter<'a>,
    picks: usize,
}

impl<'a> ByGain<'a> {
    /// A master around `set`, and its pricer.
    pub fn around(problem: Problem<'a>, strategy: Strategy, set: &[Vertex]) -> (Master<'a>, Self) {
        let (picks, nearest) = (set.len() - problem.fixed().len(), problem.distances(set));
        let is_whole = strategy == Strategy::Complete && picks <= FEW_PICKS;
        let reach = Reach::new(problem, set, if is_whole { Span::Whole } else { Span::Wide });
        let master = Master::new(
            strategy,
            reach.capped(problem.weigh(&nearest) + problem.charges(set)),
            set,
            &nearest,
        );
        (master, Self { counter: GainCounter::new(problem), picks })
    }
}

impl Pricer for ByGain<'_> {
    fn sample(&self, master: &Master, rng: &mut Rng, stop: Stop) -> Gains {
        let work = master.strategy.budgets().sample.on(master.problem);
        self.counter.estimate(&master.multipliers, work, rng.random(), stop)
    }

    fn bound(
        &self,
        master: &mut Master,
        centers: &[Vertex],
        full_work: Option<u64>,
        stop: Stop,
    ) -> Option<GainBounds> {
        let (problem, least, multipliers) =
            (master.problem, master.least_price(), &mut master.multipliers);
        if problem.metric().hop_kernels().is_some() {
            let budget = BY_HOPS.on(problem);
            let (mut bounds, work) = GainBounds::by_hops(problem, multipliers, budget, stop)?;
            master.work += work
                + bounds.tighten(problem, multipliers, centers, least, COUNTING * budget, stop);
            return Some(bounds);
        }
        if full_work.is_none_or(|work| work > EXACT_WORK) {
            let each = (EXACT_WORK / 8) as usize / multipliers.len();
            *multipliers = self.counter.affordable(multipliers, each, stop);
        }
        let gains = self.counter.exact(multipliers, stop)?;
        master.work += gains.work;
        Some(GainBounds::exact(gains.values))
    }

    fn joining(&self, master: &Master, gains: Gains, _: &mut Rng) -> Vec<Vertex> {
        let (budgets, mut gains) = (master.strategy.budgets(), gains.values);
        master.sites().for_each(|site| gains[site] = 0.0);
        let least = budgets.joining_gain * master.prices.threshold;
        let mut sites: Vec<Vertex> =
            master.problem.free_sites().filter(|&site| gains[site] > least).collect();
        let (count, order) = (budgets.joining.count(self.picks), |&site: &Vertex| {
            (Reverse(Cost::new(gains[site])), site)
        });
        if sites.len() > count {
            sites.select_nth_unstable_by_key(count, order);
            sites.truncate(count);
        }
        sites.sort_unstable_by_key(order);
        sites
    }

    fn zones(&self, _: usize) -> Option<Zones> {
        None
    }

    fn has_few_sites(&self) -> bool {
        false
    }
}
