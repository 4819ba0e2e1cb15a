//! Pricing: the gains of the sites that a restricted master lacks, and which of them join it.
//!
//! On a shallow problem the highest gains stand out, and those sites join. On a deep one they all lie
//! side by side, so each patch of the map sends its best.

mod bounds;
mod by_gain;
mod by_patch;
mod reach;

pub use bounds::GainBounds;
pub(super) use by_gain::ByGain;
pub(super) use by_patch::ByPatch;

use super::master::Master;
use crate::graph::Vertex;
use crate::search::gains::Gains;
use crate::search::table::Zones;
use crate::support::{Rng, Stop};

pub(super) trait Pricer: Sync {
    /// An estimate of every gain at the multipliers of `master`.
    fn sample(&self, master: &Master, rng: &mut Rng, stop: Stop) -> Gains;

    /// An upper bound on every gain, which is the gain itself above the master's least price, unless it is
    /// stopped. `centers` are spread over the map, and a sample may have foretold the `full_work`.
    fn bound(
        &self,
        master: &mut Master,
        centers: &[Vertex],
        full_work: Option<u64>,
        stop: Stop,
    ) -> Option<GainBounds>;

    /// The sites that `master` lacks and should get by these [levelled](Master::level) `gains`, the best first.
    fn joining(&self, master: &Master, gains: Gains, rng: &mut Rng) -> Vec<Vertex>;

    /// About `count` zones, or `None` if clients are better left apart.
    fn zones(&self, count: usize) -> Option<Zones>;

    /// Whether the first round takes every site.
    fn has_few_sites(&self) -> bool;
}
