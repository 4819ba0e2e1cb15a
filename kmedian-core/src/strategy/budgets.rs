//! What each strategy may spend, in one table.
//!
//! Work is counted in edge visits and never by the clock, so that a run can be repeated. One core
//! does about a billion a second.

use super::Strategy;
use crate::problem::Problem;

/// The most that a bound spends on branching unless the user insists, however wide its gap is.
pub const BRANCHING: Work = Work::new(1e10, 0.0);

/// Under the center objective, the work of a bound for one k.
pub const SET_COVER: Work = Work::new(2e9, 0.0).and_searches(300.0);
/// Under capacities: the work of a bound for one k, that of a proof, and that of deciding whether any
/// set has an assignment, unless a proof is asked for.
pub const KNAPSACK_BOUND: Work = Work::new(2e9, 0.0);
/// See [`KNAPSACK_BOUND`].
pub const KNAPSACK_PROOF: Work = Work::new(1e11, 0.0);
/// See [`KNAPSACK_BOUND`].
pub const KNAPSACK_DECISION: Work = Work::new(3e8, 0.0);

/// An amount of work that grows with the problem.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    base: f64,
    passes: f64,
    searches: f64,
}

impl Work {
    /// So much work, and so many passes over the graph on top.
    pub const fn new(base: f64, passes: f64) -> Self {
        Self { base, passes, searches: 0.0 }
    }

    /// The same with so many whole searches on top.
    pub const fn and_searches(self, searches: f64) -> Self {
        Self { searches, ..self }
    }

    /// The amount for `problem`.
    pub fn on(self, problem: Problem) -> u64 {
        let (pass, search) = (problem.metric().pass_work(), problem.metric().search_work());
        (self.base + self.passes * pass as f64 + self.searches * search as f64) as u64
    }
}

/// A number of sites: some, and some more for each center.
#[derive(Clone, Copy, Debug)]
pub struct Sites(usize, usize);

impl Sites {
    /// The number for so many `centers`.
    pub fn count(self, centers: usize) -> usize {
        self.0 + self.1 * centers
    }
}

/// How long column generation prices by samples of the clients, before it counts them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// For so many rounds.
    Rounds(usize),
    /// Until a sample shows that the master lacks little.
    WhileSitesLack,
}

/// The sizes of one strategy's tables, and the work on them.
#[derive(Clone, Copy, Debug)]
pub struct Budgets {
    /// One table serves a search for the values of k up to this many times the first.
    pub tier_ratio: f64,
    /// The sites that such a table wants beside its centers.
    pub searched: Sites,
    /// The number of samples that find those sites, and the work of each.
    pub scouting: (usize, Work),
    /// The share of a search's work that it needs on this kind of table.
    pub search_share: f64,
    /// Multipliers start this share of the way from the nearest center to the reach.
    pub first_markup: f64,
    /// When column generation turns from samples to exact pricing.
    pub sampling: Sampling,
    /// The work of one sample.
    pub sample: Work,
    /// The sites that join the master in one round. More slow every step, and fewer take more rounds.
    pub joining: Sites,
    /// A site joins above this share of the least gain that counts.
    pub joining_gain: f64,
    /// It leaves below this share. The room between the two keeps sites from coming and going.
    pub leaving_gain: f64,
    /// The most steps on one restricted master.
    pub master_steps: usize,
    /// Column generation starts again around a set that is better by this share, as its clients look
    /// only so far past the set that it began with.
    pub poor_start: f64,
    /// The work that it is worth to close a gap of 1%. That of any other gap goes with its square.
    pub one_percent: Work,
}

const SPARSE: Budgets = Budgets {
    tier_ratio: 4.0,
    searched: Sites(48, 2),
    scouting: (5, Work::new(1e7, 1.0)),
    search_share: 1.0 / 4.0,
    first_markup: 0.2,
    sampling: Sampling::WhileSitesLack,
    sample: Work::new(6e8, 0.0),
    joining: Sites(150, 3),
    joining_gain: 0.8,
    leaving_gain: 0.5,
    master_steps: 200,
    poor_start: 0.02,
    one_percent: Work::new(1e10, 2500.0),
};

/// A table of radii takes longer to make than to search, and its sites are cheap.
const RADII: Budgets = Budgets {
    tier_ratio: 8.0,
    searched: Sites(150, 4),
    scouting: (4, Work::new(1.5e6, 1.0)),
    search_share: 1.0 / 8.0,
    sample: Work::new(1e8, 10.0),
    joining: Sites(128, 4),
    joining_gain: 0.7,
    leaving_gain: 0.6,
    master_steps: 360,
    ..SPARSE
};

/// Hubs stand out in a small sample. Each 256 sites cost seconds, and each move misses the cache.
const HUBS: Budgets = Budgets {
    searched: Sites(48, 3),
    scouting: (2, Work::new(1.5e6, 0.5)),
    search_share: 1.0 / 12.0,
    ..RADII
};

/// Thousands of sites gain nearly the same, and those that suit one k suit only its neighbours. A
/// tree seldom fits, so the rounds are worth more.
const ZONES: Budgets = Budgets {
    tier_ratio: 2.2,
    first_markup: 0.3,
    sampling: Sampling::Rounds(4),
    joining: Sites(20, 5),
    joining_gain: 1.0,
    leaving_gain: 0.9,
    master_steps: 140,
    poor_start: 0.0025,
    one_percent: Work::new(3e10, 1e4),
    ..SPARSE
};

impl Strategy {
    /// Its row of the table.
    pub fn budgets(self) -> Budgets {
        match self {
            Self::Median | Self::Complete => {
                Budgets { tier_ratio: f64::INFINITY, search_share: 1.0, ..SPARSE }
            }
            Self::Sparse => SPARSE,
            Self::Radii => RADII,
            Self::Hubs => HUBS,
            Self::Zones => ZONES,
        }
    }
}
