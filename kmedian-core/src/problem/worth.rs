//! What a set is worth, and which of two sets is better.

use super::{Objective, Problem};
use crate::graph::Vertex;

/// Two sums of the same fractions in another order can differ by this share, some hundreds of
/// units in the last place. With less, rounding would pick winners; with more, real gains would tie.
const ROUNDING: f64 = 1e-13;

/// The figures by which a set is judged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Worth {
    /// The objective's own figure.
    pub value: f64,
    /// The sum of demand times distance over the clients that a center reaches.
    pub farness: f64,
    /// The demand of the others.
    pub unreached: f64,
    /// Whether a higher value is better.
    pub is_gain: bool,
}

impl Worth {
    /// That of a set which reaches every client, where the farness is the objective.
    pub fn of_farness(farness: f64) -> Self {
        Self { value: farness, farness, unreached: 0.0, is_gain: false }
    }

    /// Whether it is better than `other` by more than rounding. Where a lower value is better,
    /// unreached demand comes before it. The farness breaks ties.
    pub fn beats(&self, other: &Self) -> bool {
        let (unreached, farness) =
            ([self.unreached, other.unreached], [self.farness, other.farness]);
        let pairs = match self.is_gain {
            true => [[other.value, self.value], unreached, farness],
            false => [unreached, [self.value, other.value], farness],
        };
        let differ = |&[a, b]: &[f64; 2]| is_below(a, b) || is_below(b, a);
        pairs.into_iter().find(differ).is_some_and(|[a, b]| a < b)
    }
}

/// Whether `sum` is below `other` by more than rounding, of which whole numbers have none.
pub fn is_below(sum: f64, other: f64) -> bool {
    let are_whole = sum.fract() == 0.0 && other.fract() == 0.0;
    sum < if are_whole { other } else { other * (1.0 - ROUNDING) }
}

impl Problem<'_> {
    /// Whether a set's farness and charges say all about its worth, so that the metric's kernels can score it.
    #[doc(hidden)]
    pub fn is_plain(&self) -> bool {
        self.objective == Objective::Median
            && self.metric.shape().is_connected
            && self.capacities.is_none()
    }

    /// What `centers` are worth if each client goes to the nearest. One search.
    #[doc(hidden)]
    pub fn worth(&self, centers: &[Vertex]) -> Worth {
        self.charged(self.worth_at(&self.distances(centers)), centers)
    }

    /// What centers are worth that serve each vertex at these `distances`, before they are [charged](Problem::charged).
    #[doc(hidden)]
    pub fn worth_at(&self, distances: &[f64]) -> Worth {
        let (mut farness, mut unreached) = (0.0, 0.0);
        for (client, &distance) in self.graph.vertices().zip(distances) {
            if distance.is_finite() {
                farness += self.demand(client) * distance;
            } else {
                unreached += self.demand(client);
            }
        }
        let value = match self.objective {
            Objective::Median => farness,
            Objective::Center => self.worst_distance(distances),
            Objective::Coverage { radius } => self.demand_within(radius, distances),
            Objective::Harmonic => {
                let served = self.served(distances).filter(|&(_, distance)| distance > 0.0);
                served.fold(0.0, |sum, (demand, distance)| sum + demand / distance)
            }
        };
        Worth { value, farness, unreached, is_gain: self.objective.is_gain() }
    }

    /// The greatest of `distances` at which a client with demand is reached, or 0.
    #[doc(hidden)]
    pub fn worst_distance(&self, distances: &[f64]) -> f64 {
        self.served(distances).fold(0.0, |worst, (_, distance)| distance.max(worst))
    }

    /// The demand at `distances` of `radius` or less.
    #[doc(hidden)]
    pub fn demand_within(&self, radius: f64, distances: &[f64]) -> f64 {
        let end = Objective::beyond(radius);
        let covered = self.served(distances).filter(|&(_, distance)| distance < end);
        covered.fold(0.0, |sum, (demand, _)| sum + demand)
    }

    /// The demand and the distance of each client that is reached.
    fn served(&self, distances: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        let all = self.graph.vertices().map(|client| (self.demand(client), distances[client]));
        all.filter(|&(demand, distance)| demand > 0.0 && distance.is_finite())
    }

    /// The farness of `centers`, which are worth `worth`, divided by the demand outside them that
    /// they reach.
    #[doc(hidden)]
    pub fn average_of(&self, worth: &Worth, centers: &[Vertex]) -> f64 {
        if worth.farness == 0.0 {
            return 0.0;
        }
        let reached = self.demand_outside(centers) - worth.unreached;
        // Nearly all demand may be unreached, and the difference then loses its digits.
        if reached > worth.unreached * ROUNDING.sqrt() {
            return worth.farness / reached;
        }
        let mut distances = self.distances(centers);
        centers.iter().for_each(|&center| distances[center] = f64::INFINITY);
        let clients = self.graph.vertices().filter(|&client| distances[client].is_finite());
        match clients.map(|client| self.demand(client)).sum::<f64>() {
            // Under capacities, the demand at the centers may be all that travels.
            0.0 => worth.farness / (self.total_demand() - worth.unreached),
            outside => worth.farness / outside,
        }
    }
}
