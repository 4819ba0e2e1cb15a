//! All that is said of one set of centers, and of what it changes from today.

use std::sync::Arc;

use kmedian_core::Vertex;
use kmedian_core::transport::allocation::Allocation;
use serde::{Deserialize, Serialize};

use super::score::Score;

/// One set of centers, scored. Serialised, it has the figures of `kmhost eval`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The number of centers.
    pub k: usize,
    /// Their labels.
    pub centers: Vec<String>,
    /// As [`Best::opening_cost`](crate::Best::opening_cost).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opening_cost: Option<f64>,
    /// How good they are.
    #[serde(flatten)]
    pub score: Score,
    /// As [`Best::worst_distance`](crate::Best::worst_distance).
    pub worst_distance: f64,
    /// As [`Best::covered_demand`](crate::Best::covered_demand).
    pub covered_demand: Option<f64>,
    /// As [`Best::shells`](crate::Best::shells).
    pub shells: Option<Vec<u64>>,
    /// What each center serves, in the order of `centers`.
    pub loads: Vec<Load>,
    /// As [`Best::groups`](crate::Best::groups).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Group>,
    #[serde(skip)]
    pub(crate) vertices: Vec<Vertex>,
    #[serde(skip)]
    pub(crate) allocation: Option<Arc<Allocation>>,
}

/// What one center serves, itself included.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Load {
    /// The center's label.
    pub center: String,
    /// The number of clients. One that is shared counts at each of its centers.
    pub vertices: u64,
    /// Their demand.
    pub demand: f64,
    /// The distance to the farthest of them that has demand, or 0 if none has.
    pub farthest: f64,
    /// Under capacities, what its clients take of its capacity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub usage: Option<f64>,
    /// That capacity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity: Option<f64>,
}

/// How one group of clients is served.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// Its name, which is empty for the clients that are in none.
    pub group: String,
    /// The number of centers in the group of sites with that name.
    pub centers: usize,
    /// The demand of its clients.
    pub demand: f64,
    /// The part of that which no center reaches.
    pub unreached_demand: f64,
    /// The mean distance of the rest.
    pub mean_distance: f64,
    /// Its greatest distance.
    pub worst_distance: f64,
    /// Its demand within the radius, if one was given.
    pub covered_demand: Option<f64>,
}

/// Today's sites, and what a plan changes. Serialised, it is `compared` in the JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Today's sites, scored.
    #[serde(flatten)]
    pub today: Plan,
    /// The plan's centers that are none of today's.
    pub opened: Vec<String>,
    /// Today's sites that it lacks.
    pub closed: Vec<String>,
    /// Those that it has.
    pub kept: Vec<String>,
    /// Who gains and loses, among all clients.
    #[serde(flatten)]
    pub shift: Shift,
    /// The same in each group of clients, in the order of [`Plan::groups`].
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by_group: Vec<Shift>,
    /// The few clients whose distance grows most, the worst first.
    pub losers: Vec<Loser>,
}

/// Who gains and who loses. A client that is reached only by one of the two counts too.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Shift {
    /// The group that it is about, if it is about one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The demand that is nearer to its center than today.
    pub better_demand: f64,
    /// The clients that it belongs to.
    pub better_clients: usize,
    /// By how much in the mean, where both reach it.
    pub mean_gain: f64,
    /// The demand that is farther.
    pub worse_demand: f64,
    /// The clients that it belongs to.
    pub worse_clients: usize,
    /// By how much in the mean, where both reach it.
    pub mean_loss: f64,
    /// The demand that has a center today, and another one or none in the plan.
    pub moved_demand: f64,
    /// The clients that it belongs to.
    pub moved_clients: usize,
    /// The demand behind the two means.
    #[serde(skip)]
    pub(super) weights: [f64; 2],
}

/// A client that is farther from its center than today.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Loser {
    /// Its label.
    pub client: String,
    /// Its demand.
    pub demand: f64,
    /// Its center today.
    pub today_center: String,
    /// The distance to that.
    pub today_distance: f64,
    /// Its center in the plan, unless none reaches it.
    pub center: Option<String>,
    /// The distance to that.
    pub distance: Option<f64>,
}

impl std::ops::Deref for Comparison {
    type Target = Shift;

    fn deref(&self) -> &Shift {
        &self.shift
    }
}
