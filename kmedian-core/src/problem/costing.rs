//! Any problem as a k-median problem with finite costs, which is all that methods and bounds know.
//!
//! | Problem | A client pays |
//! |---|---|
//! | Median and center | Its distance, or a penalty without a route |
//! | Coverage | 1 unless it is covered |
//! | Harmonic | A constant less the inverse of its distance, and nothing as a center |
//!
//! For the harmonic sum, each free site's constant times its demand is the same. The centers of any set
//! then save the same amount by paying nothing, which is the correction for leaving them out.

use super::assignment::Assignment;
use super::{Objective, Problem};
use crate::graph::Vertex;
use crate::metric::{Capped, Curved, Metric, Ramp};
use crate::support::units::common_step;

/// A penalty is at most this many times the longest distance, which leaves a sum half of its digits.
const MAX_PENALTY: f64 = (1 << 24) as f64;
/// Where amounts of demand have no common step, sums of them are taken to differ by the least over this.
const AMOUNT_PARTS: f64 = 16.0;

/// The costs that stand for a problem.
pub struct Costing<'a> {
    original: Problem<'a>,
    metric: Option<Box<dyn Metric + 'a>>,
    demand: Option<Vec<f64>>,
    /// For a gain, the farness without any center and what each center saves at no value.
    empty: f64,
    bonus: f64,
}

impl<'a> Costing<'a> {
    /// The costs under which a lower farness is a better set. A center problem gets the median's.
    pub fn of(problem: Problem<'a>) -> Self {
        match problem.objective {
            Objective::Coverage { radius } => Self::covering(problem, radius),
            Objective::Harmonic => Self::harmonic(problem),
            _ if problem.metric.shape().is_connected => Self::on(problem, None),
            _ => Self::penalizing(problem, safe_penalty(problem)),
        }
    }

    /// The same for the sets that are about as good as one of this `farness` with its charges, and reach as much. A cost
    /// that none of them can use is clipped, so that it does not drown the others in rounding.
    pub fn clipped(problem: Problem<'a>, farness: f64) -> Self {
        if problem.objective.is_gain() || problem.metric.shape().is_connected {
            return Self::of(problem);
        }
        let penalty = safe_penalty(problem).min(2.0 * farness / demand_step(problem));
        // Clients that no site reaches would only add a constant.
        let nearest = problem.distances(&problem.all_sites());
        let is_lost =
            |client: Vertex| problem.demand(client) > 0.0 && nearest[client].is_infinite();
        let amount = |client| if is_lost(client) { 0.0 } else { problem.demand(client) };
        let vertices = || problem.graph.vertices();
        let are_some_lost =
            vertices().any(is_lost) && vertices().any(|client| amount(client) > 0.0);
        let demand = are_some_lost.then(|| vertices().map(amount).collect());
        Self { demand, ..Self::penalizing(problem, penalty) }
    }

    /// Distances that end at about `penalty`.
    pub fn penalizing(problem: Problem<'a>, penalty: f64) -> Self {
        Self::on(problem, Some(Box::new(Capped::new(problem.metric, penalty))))
    }

    /// The farness is the demand that is not within `radius`, which may be infinite.
    pub fn covering(problem: Problem<'a>, radius: f64) -> Self {
        let (ground, end) = ground(problem);
        let metric = Curved::step_at(ground, Objective::beyond(radius).min(end));
        Self {
            empty: problem.total_demand(),
            ..Self::on(problem.without_charges(), Some(Box::new(metric)))
        }
    }

    /// It is right only if [`Costing::touching`] finds nothing.
    fn harmonic(problem: Problem<'a>) -> Self {
        let (sites, gaps): (Vec<Vertex>, _) = (problem.free_sites().collect(), gaps(problem));
        let most = |client: Vertex| if gaps[client] > 0.0 { gaps[client].recip() } else { 0.0 };
        let bonus = sites.iter().map(|&site| problem.demand(site) * most(site)).fold(0.0, f64::max);
        let ramp = |client| Ramp { top: most(client), share: 1.0 };
        let mut ramps: Vec<Ramp> = problem.graph.vertices().map(ramp).collect();
        // A fixed site adds nothing to any set, however near its neighbour is.
        problem.fixed.iter().for_each(|&site| ramps[site] = Ramp { top: 0.0, share: 0.0 });
        let mut demand = problem.demand.map(<[f64]>::to_vec);
        let usual = problem.total_demand() / problem.clients().len() as f64;
        for &site in sites.iter().filter(|_| bonus > 0.0) {
            ramps[site] = match &mut demand {
                Some(demand) if demand[site] == 0.0 => {
                    demand[site] = usual;
                    Ramp { top: bonus / usual, share: 0.0 }
                }
                _ => Ramp { top: bonus / problem.demand(site), share: 1.0 },
            };
        }
        let tops: Vec<f64> = ramps.iter().map(|ramp| ramp.top).collect();
        let empty = problem.with_demand(demand.as_deref()).weigh(&tops);
        let (ground, end) = ground(problem);
        let metric = Box::new(Curved::inverse(ground, ramps, end));
        Self { original: problem, metric: Some(metric), demand, empty, bonus }
    }

    /// A vertex for which the harmonic sum is not defined, and the site that is 0 away from it: a
    /// client, or any site if some have demand.
    pub fn touching(problem: Problem) -> Option<[Vertex; 2]> {
        let (sites, gaps) = (problem.all_sites(), gaps(problem));
        let have_demand = sites.iter().any(|&site| problem.demand(site) > 0.0);
        let clients = problem.clients().into_iter();
        let mut counted = clients.chain(sites.iter().copied().filter(|_| have_demand));
        let vertex = counted.find(|&vertex| gaps[vertex] == 0.0)?;
        let others: Vec<Vertex> = sites.iter().copied().filter(|&site| site != vertex).collect();
        Some([vertex, Assignment::new(problem, &others).owners()[vertex]])
    }

    fn on(original: Problem<'a>, metric: Option<Box<dyn Metric + 'a>>) -> Self {
        Self { original, metric, demand: None, empty: 0.0, bonus: 0.0 }
    }

    /// The k-median problem, for sets of about `k`.
    pub fn problem(&self, k: usize) -> Problem<'_> {
        Problem {
            metric: self.metric.as_deref().unwrap_or(self.original.metric),
            demand: self.demand.as_deref().or(self.original.demand),
            objective: Objective::Median,
            capacities: None,
            zero: self.empty - k.saturating_sub(self.original.fixed.len()) as f64 * self.bonus,
            ..self.original
        }
    }

    /// Whether [`Costing::problem`] is the same for every k.
    pub fn is_steady(&self) -> bool {
        self.bonus == 0.0
    }
}

/// About the least by which two amounts of unreached demand differ.
fn demand_step(problem: Problem) -> f64 {
    let amounts = problem.clients().into_iter().map(|client| problem.demand(client));
    let least = amounts.fold(f64::INFINITY, f64::min) / AMOUNT_PARTS;
    problem.demand.map_or(1.0, common_step).max(least)
}

/// A penalty under which a set that reaches more is better, whatever routes it takes.
pub fn safe_penalty(problem: Problem) -> f64 {
    let charges =
        if problem.rules().is_charged() { problem.charges(&problem.all_sites()) } else { 0.0 };
    (2.0 * problem.total_demand() / demand_step(problem)).min(MAX_PENALTY)
        * (longest(problem) + charges / problem.total_demand())
}

/// A distance above 0 that no route is longer than.
pub fn longest(problem: Problem) -> f64 {
    let longest = problem.metric.farthest(Vertex(0)).into_iter().fold(0.0, f64::max);
    // A longest trip of 0 ends at the least number above it, whose multiples have no digits to spare.
    if longest >= f64::MIN_POSITIVE { longest } else { 1.0 }
}

/// The problem's metric with a distance in place of each missing route, and the least that stands for none.
fn ground(problem: Problem<'_>) -> (Box<dyn Metric + '_>, f64) {
    let (metric, cut) = problem.metric.uncut().unwrap_or((problem.metric, f64::INFINITY));
    let capped = Capped::new(metric, 2.0 * longest(Problem { metric, ..problem }));
    let end = capped.cap().min(cut);
    (Box::new(if metric.shape().is_connected { capped.complete() } else { capped }), end)
}

/// Each vertex's distance to the nearest site at another vertex.
fn gaps(problem: Problem) -> Vec<f64> {
    let (sites, metric) = (problem.all_sites(), problem.metric);
    if sites.len() == problem.graph.vertex_count() {
        return problem.graph.vertices().map(|client| metric.nearest_other(client)).collect();
    }
    let (ground, end) = ground(problem);
    let assignment = Assignment::new(Problem { metric: &*ground, ..problem }, &sites);
    let (mut gaps, second) = (assignment.distances().to_vec(), assignment.second_distances());
    sites.iter().for_each(|&site| gaps[site] = second[site].min(end));
    gaps
}
