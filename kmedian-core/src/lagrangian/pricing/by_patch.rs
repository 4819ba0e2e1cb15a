//! Pricing on a deep problem, where gains change smoothly over the map: the best site of each patch
//! joins. The master merges near clients into zones (demand point aggregation; Francis, Lowe and
//! Tamir, 2002), so a round's table grows with k and not with the graph.

use rand::RngExt;

use super::{GainBounds, Pricer, reach};
use crate::graph::Vertex;
use crate::lagrangian::generation::Purpose;
use crate::lagrangian::master::Master;
use crate::problem::Problem;
use crate::problem::assignment::Assignment;
use crate::search::cells::Cells;
use crate::search::gains::Gains;
use crate::search::table::Zones;
use crate::strategy::Strategy;
use crate::support::{Rng, Stop};

/// A master starts with this many zones for each center, at which a table overstates every set by much
/// the same half percent. With few centers it can afford more.
const ZONES_PER_CENTER: usize = 48;
const LEAST_ZONES: usize = 2000;
/// Where clients pay all or nothing, every zone on the rim of a center errs, so there are more.
const LEAST_STEP_ZONES: usize = 9000;
/// A sample has this many clients for each center. With fewer, its peaks are too far from the true ones
/// for a climb to find them.
const DRAWS: usize = 128;
/// Counts of sites are for this many centers more than there are, as a few centers can move far.
const EXTRA_CENTERS: usize = 4;
/// The first sites are the best of this many patches for each center, which covers the map. Later ones
/// are the best of the second number.
const FIRST_PATCHES: usize = 8;
const PATCHES: usize = 32;
/// With at most this many sites for each center, the rounds would bring in most of them anyway.
const FEW_SITES: usize = 12;
/// Multipliers fit a master too closely if its sites are far apart. So for a bound, the usual number
/// join for each so many sites of a cell, up to this many times that number.
const SITES_PER_DENSITY: usize = 600;
const MAX_DENSITY: usize = 4;

pub(in crate::lagrangian) struct ByPatch<'a> {
    cells: Cells<'a>,
    centers: usize,
    density: usize,
    has_few_sites: bool,
}

impl<'a> ByPatch<'a> {
    /// A master around `set` for about so many `centers`, and its pricer.
    pub fn around(
        problem: Problem<'a>,
        set: &[Vertex],
        centers: usize,
        purpose: Purpose,
    ) -> (Master<'a>, Self) {
        let (assignment, sites) = (Assignment::new(problem, set), problem.free_sites().count());
        let has_few_sites = sites <= FEW_SITES * (centers + EXTRA_CENTERS);
        let (cells, mut reach) = rayon::join(
            || Cells::new(problem, &assignment),
            || reach::around(problem, &assignment, has_few_sites),
        );
        let least = if problem.is_step() { LEAST_STEP_ZONES } else { LEAST_ZONES };
        reach.zones = cells.zones(least.max(ZONES_PER_CENTER * centers));
        let density = match purpose {
            Purpose::Search => 1,
            Purpose::Bound => (sites / centers / SITES_PER_DENSITY).clamp(1, MAX_DENSITY),
        };
        let master = Master::new(Strategy::Zones, reach, set, assignment.distances());
        (master, Self { cells, centers, density, has_few_sites })
    }
}

impl Pricer for ByPatch<'_> {
    fn sample(&self, master: &Master, rng: &mut Rng, stop: Stop) -> Gains {
        // Near sites share their error, so it says nothing about how far a gain is off.
        let mut gains = Gains { values: Vec::new(), noise: f64::INFINITY, work: 0, full_work: 0 };
        if !self.has_few_sites {
            let count = DRAWS * (self.density.isqrt() * self.centers).max(EXTRA_CENTERS - 1);
            let found = self.cells.estimate_gains(&master.multipliers, count, rng.random(), stop);
            (gains.values, gains.work) = (found.values, found.work);
        }
        gains
    }

    fn bound(
        &self,
        master: &mut Master,
        centers: &[Vertex],
        _: Option<u64>,
        stop: Stop,
    ) -> Option<GainBounds> {
        let (problem, mut bounds) = (master.problem, GainBounds::unknown(master.problem));
        master.work += bounds.tighten(
            problem,
            &master.multipliers,
            centers,
            master.least_price(),
            u64::MAX,
            stop,
        );
        bounds.values.iter().all(|bound| bound.is_finite()).then_some(bounds)
    }

    fn joining(&self, master: &Master, gains: Gains, rng: &mut Rng) -> Vec<Vertex> {
        let (is_exact, mut gains) = (gains.noise == 0.0, gains.values);
        let (budgets, centers) = (master.strategy.budgets(), self.centers + EXTRA_CENTERS);
        if self.has_few_sites && !is_exact {
            return self.cells.sites().to_vec();
        } else if !master.is_solved() {
            // The first multipliers mean little, so the first sites are spread evenly.
            return self.cells.peaks(&gains, FIRST_PATCHES * centers, rng.random());
        }
        master.sites().for_each(|site| gains[site] = 0.0);
        let peaks =
            self.cells.peaks(&gains, PATCHES * self.density.isqrt() * centers, rng.random());
        let least = if is_exact { budgets.joining_gain * master.prices.threshold } else { 0.0 };
        let peaks = peaks.into_iter().take_while(|&site| gains[site] > least);
        peaks.take(self.density * budgets.joining.count(self.centers)).collect()
    }

    fn zones(&self, count: usize) -> Option<Zones> {
        self.cells.zones(count)
    }

    fn has_few_sites(&self) -> bool {
        self.has_few_sites
    }
}
