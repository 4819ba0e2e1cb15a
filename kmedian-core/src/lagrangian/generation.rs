//! Column generation (Gilmore and Gomory, 1961; for this problem, Avella, Sassano and Vasil'ev, 2007).
//!
//! Few sites are ever open in the linear relaxation. So a round solves it on the sites of a restricted
//! [`Master`], and [pricing](super::pricing) then finds the others whose gains at its multipliers are
//! above those that count. A round costs the columns of the new sites, one solve, and one pricing.
//!
//! The search stops at samples, as it wants only the openings. A bound needs every gain.

use super::master::Master;
use super::pricing::{ByGain, ByPatch, GainBounds, Pricer};
use super::program::Layout;
use crate::graph::Vertex;
use crate::problem::Problem;
use crate::search::gains::Gains;
use crate::strategy::Strategy;
use crate::support::{Rng, Stop};

/// What the multipliers are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To suggest sets.
    Search,
    /// To prove a bound, which takes more sites.
    Bound,
}

/// A master and its pricer.
pub struct ColumnGeneration<'a> {
    /// The restricted master.
    pub master: Master<'a>,
    pub(super) pricer: Box<dyn Pricer + 'a>,
    /// What the last pricing found.
    pub(super) gains: Option<Gains>,
}

impl<'a> ColumnGeneration<'a> {
    /// Starts around `set`, for sets of about `k`. `problem` has a free site.
    pub fn new(
        problem: Problem<'a>,
        strategy: Strategy,
        set: &[Vertex],
        k: usize,
        purpose: Purpose,
    ) -> Self {
        let (master, pricer): (_, Box<dyn Pricer>) = if strategy == Strategy::Zones {
            let (master, pricer) = ByPatch::around(problem, set, k, purpose);
            (master, Box::new(pricer))
        } else {
            let (master, pricer) = ByGain::around(problem, strategy, set);
            (master, Box::new(pricer))
        };
        Self { master, pricer, gains: None }
    }

    /// Whether its sites are so few for each center that the first round takes them all.
    pub fn has_few_sites(&self) -> bool {
        self.pricer.has_few_sites()
    }

    /// Prices by a sample of the clients.
    pub fn sample(&mut self, rng: &mut Rng, stop: Stop) -> &Gains {
        let gains = self.pricer.sample(&self.master, rng, stop);
        self.master.work += gains.work;
        self.gains.insert(gains)
    }

    /// Prices exactly, unless it is stopped. If that would take too long, the multipliers are lowered.
    pub(super) fn price(&mut self, centers: &[Vertex], stop: Stop) -> Option<GainBounds> {
        let sample = self.gains.take();
        let bounds = match sample {
            Some(Gains { values, noise: 0.0, .. }) => GainBounds::exact(values),
            _ => self.pricer.bound(
                &mut self.master,
                centers,
                sample.map(|gains| gains.full_work),
                stop,
            )?,
        };
        self.gains =
            Some(Gains { values: bounds.values.clone(), noise: 0.0, work: 0, full_work: 0 });
        Some(bounds)
    }

    /// Lets `centers` and the sites that the last pricing favours join the master. Returns its table,
    /// unless it is stopped or has no room for `picks` sites.
    pub fn extend(
        &mut self,
        centers: &[Vertex],
        picks: usize,
        rng: &mut Rng,
        stop: Stop,
    ) -> Option<Layout> {
        self.master.admit(centers.to_vec(), stop);
        if let Some(mut gains) = self.gains.take() {
            self.master.level(&mut gains.values);
            let joining = self.pricer.joining(&self.master, gains, rng);
            self.master.admit(joining, stop);
        }
        self.master.layout(picks, stop)
    }

    /// Makes `factor` times as many zones, if the master has any.
    pub(super) fn split_zones(&mut self, factor: usize, stop: Stop) {
        if self.master.reach.zones.is_some() {
            let zones = self.pricer.zones(factor * self.master.row_count());
            self.master.change_zones(zones, stop);
        }
    }
}
