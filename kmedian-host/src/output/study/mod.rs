//! A study's tables.

mod comparison;
pub(crate) mod curves;
mod paper;
pub(crate) mod parts;
mod raw;
mod reference;
pub(crate) mod significance;
mod spread;

use super::sheet::Sheet;
use crate::Study;

/// The name of every table for people that a study can have.
pub(crate) const SUMMARIES: [&str; 19] = [
    "networks",
    "error",
    "error_overall",
    "within",
    "cost",
    "quality",
    "ranks",
    "times",
    "overall",
    "failures",
    "unreached",
    "gains",
    "gaps",
    "reach",
    "pairs",
    "friedman",
    "mean_ranks",
    "reference",
    "intervals",
];
/// The name of every table of data, which programs read and figures show.
pub(crate) const DATA: [&str; 6] = ["profile", "anytime", "runs", "bounds", "centers", "spread"];

impl Study {
    /// The paper's tables in its order, then the other comparisons, then the data behind them.
    /// `docs/study.md` describes each.
    pub fn tables(&self) -> Vec<Sheet> {
        if self.options.shard.is_some() {
            return Vec::new();
        }
        let parts = [
            paper::all(self),
            comparison::all(self),
            reference::all(self),
            curves::all(self),
            raw::all(self),
            spread::all(self),
        ];
        parts.into_iter().flatten().collect()
    }
}
