//! The definitions in their slowest form: distances, the worth of a set, and the best of all sets.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::case::{Case, Direction, Distances, Measure, Objective};

const EARTH_METRES: f64 = 6_371_008.8;
/// A distance counts as within a radius up to this factor above it, as the manual says.
const RADIUS_MARGIN: f64 = 1.0 + 1e-12;
/// Two sums of the same terms in another order differ by less than this share.
pub const ROUNDING: f64 = 1e-11;

/// The figures by which a set is judged.
#[derive(Clone, Copy, Debug)]
pub struct Worth {
    /// The objective's own figure.
    pub value: f64,
    /// The demand that no center reaches.
    pub unreached: f64,
}

/// Whether `low` is below `high` by more than this `share` of it.
pub fn is_below(low: f64, high: f64, share: f64) -> bool {
    low < high * (1.0 - share)
}

/// Whether neither figure is below the other by more than this `share`.
pub fn is_near(one: f64, other: f64, share: f64) -> bool {
    !is_below(one, other, share) && !is_below(other, one, share)
}

impl Worth {
    /// Whether it reaches more than `other` where that comes first, or else has a value that is
    /// better by more than this `share`.
    pub fn beats(self, other: Self, objective: Objective, share: f64) -> bool {
        if objective.is_gain() {
            is_below(other.value, self.value, share)
        } else if is_near(self.unreached, other.unreached, ROUNDING) {
            is_below(self.value, other.value, share)
        } else {
            self.unreached < other.unreached
        }
    }
}

/// Each client's distance to the nearest of `centers`, which is infinite beyond the longest trip.
pub fn distances(case: &Case, centers: &[usize]) -> Vec<f64> {
    let cut = |distance| if is_too_far(case, distance) { f64::INFINITY } else { distance };
    lengths(case, centers).into_iter().map(cut).collect()
}

fn is_too_far(case: &Case, distance: f64) -> bool {
    case.rules.max_distance.is_some_and(|most| distance > most * RADIUS_MARGIN)
}

/// The same, however long the trip is.
fn lengths(case: &Case, centers: &[usize]) -> Vec<f64> {
    let mut nearest = vec![f64::INFINITY; case.clients];
    match &case.distances {
        Distances::Graph { links, direction, .. } => {
            let mut arcs = vec![Vec::new(); case.clients];
            for link in links {
                if *direction != Direction::ToCenters {
                    arcs[link.from].push((link.to, link.length));
                }
                if *direction != Direction::FromCenters {
                    arcs[link.to].push((link.from, link.length));
                }
            }
            // Dijkstra's search. Numbers that are not negative order as their bits do.
            let mut queue: BinaryHeap<_> = centers.iter().map(|&at| Reverse((0, at))).collect();
            while let Some(Reverse((bits, vertex))) = queue.pop() {
                if nearest[vertex].is_infinite() {
                    nearest[vertex] = f64::from_bits(bits);
                    for &(head, length) in &arcs[vertex] {
                        queue.push(Reverse(((nearest[vertex] + length).to_bits(), head)));
                    }
                }
            }
        }
        Distances::Table(links) => {
            let mut is_center = vec![false; case.sites];
            centers.iter().for_each(|&center| is_center[center] = true);
            for link in links.iter().filter(|link| is_center[link.to]) {
                nearest[link.from] = nearest[link.from].min(link.length);
            }
        }
        Distances::Points { clients, sites, measure } => {
            for &center in centers {
                let site = sites.as_ref().unwrap_or(clients)[center];
                for (nearest, &client) in nearest.iter_mut().zip(clients) {
                    *nearest = nearest.min(between(client, site, *measure));
                }
            }
        }
    }
    nearest
}

fn between(one: [f64; 2], other: [f64; 2], measure: Measure) -> f64 {
    let (across, along) = (one[0] - other[0], one[1] - other[1]);
    let straight = (across * across + along * along).sqrt();
    match measure {
        Measure::Plane => straight,
        Measure::Nearest => straight.round(),
        Measure::Up => straight.ceil(),
        Measure::Sphere => {
            let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
            let widths = one[1].to_radians().cos() * other[1].to_radians().cos();
            2.0 * EARTH_METRES * (haversine(along) + widths * haversine(across)).sqrt().asin()
        }
    }
}

/// What `centers` are worth if each client goes to the nearest.
pub fn worth(case: &Case, centers: &[usize]) -> Worth {
    let mut worth = Worth { value: 0.0, unreached: 0.0 };
    for (client, distance) in distances(case, centers).into_iter().enumerate() {
        let demand = case.demand(client);
        if distance.is_infinite() {
            worth.unreached += demand;
        } else if demand > 0.0 {
            worth.value = match case.objective {
                Objective::Median => worth.value + demand * distance,
                Objective::Center => worth.value.max(distance),
                Objective::Coverage(radius) if distance > radius * RADIUS_MARGIN => worth.value,
                Objective::Coverage(_) => worth.value + demand,
                Objective::Harmonic if distance == 0.0 => worth.value,
                Objective::Harmonic => worth.value + demand / distance,
            };
        }
    }
    with_costs(case, centers, worth)
}

/// The worth of `centers` whose trips are worth `travel`.
pub fn with_costs(case: &Case, centers: &[usize], travel: Worth) -> Worth {
    let value = |rate| rate * travel.value + opening_cost(case, centers);
    Worth { value: case.rules.rate.map_or(travel.value, value), ..travel }
}

fn opening_cost(case: &Case, centers: &[usize]) -> f64 {
    case.rules.opening.as_ref().map_or(0.0, |costs| centers.iter().map(|&site| costs[site]).sum())
}

/// Whether `centers` keep to the limits on spending, on new sites and on groups.
pub fn keeps_rules(case: &Case, centers: &[usize]) -> bool {
    let rules = &case.rules;
    let new = centers.iter().filter(|site| !rules.today.contains(site)).count();
    let keeps_groups = |groups: &Vec<usize>| {
        let named: BTreeSet<usize> = case.listed_sites().iter().map(|&site| groups[site]).collect();
        named.into_iter().all(|group| {
            let members = centers.iter().filter(|&&site| groups[site] == group).count();
            (rules.per_group[0]..=rules.per_group[1]).contains(&members)
        })
    };
    rules.spend.is_none_or(|most| opening_cost(case, centers) <= most)
        && rules.max_new.is_none_or(|most| new <= most)
        && rules.groups.as_ref().is_none_or(keeps_groups)
}

/// The clients that must be served under capacities: those with demand that some site reaches,
/// however far it is.
pub fn clients_to_serve(case: &Case) -> Vec<usize> {
    let nearest = lengths(case, &case.allowed_sites());
    let counts = |&client: &usize| case.demand(client) > 0.0 && nearest[client].is_finite();
    (0..case.clients).filter(counts).collect()
}

/// The best worth of any set of `k`, unless none keeps to the rules and the capacities.
pub fn optimum(case: &Case, k: usize) -> Option<Worth> {
    let free: Vec<usize> =
        case.allowed_sites().into_iter().filter(|site| !case.fixed.contains(site)).collect();
    let choices =
        (0u32..1 << free.len()).filter(|bits| bits.count_ones() as usize + case.fixed.len() == k);
    let worths = choices.filter_map(|bits| {
        let chosen = (0..free.len()).filter(|at| bits >> at & 1 == 1).map(|at| free[at]);
        let set: Vec<usize> = case.fixed.iter().copied().chain(chosen).collect();
        match case.capacities {
            _ if !keeps_rules(case, &set) => None,
            Some(_) => best_assignment(case, &set),
            None => Some(worth(case, &set)),
        }
    });
    worths.reduce(|best, other| if other.beats(best, case.objective, 0.0) { other } else { best })
}

/// An assignment problem: the clients' demand, the centers' room, and a row of distances for each center.
struct Transport {
    demand: Vec<f64>,
    room: Vec<f64>,
    distances: Vec<Vec<f64>>,
}

fn best_assignment(case: &Case, centers: &[usize]) -> Option<Worth> {
    let (capacities, clients) = (case.capacities.as_ref()?, clients_to_serve(case));
    // A trip that is too long costs more than all others can together. Demands are whole numbers.
    let penalty = 2.0 * case.total_demand() * case.rules.max_distance.unwrap_or(0.0);
    let row = |&center: &usize| {
        let all = lengths(case, &[center]);
        let cost = |length: f64| {
            if length.is_finite() && is_too_far(case, length) { penalty } else { length }
        };
        clients.iter().map(|&client| cost(all[client])).collect()
    };
    let mut transport = Transport {
        demand: clients.iter().map(|&client| case.demand(client)).collect(),
        room: centers.iter().map(|&center| capacities.of_site[center]).collect(),
        distances: centers.iter().map(row).collect(),
    };
    let served: f64 = transport.demand.iter().sum();
    let cost = if capacities.is_split { transport.split() } else { transport.whole(0) };
    let beyond = if penalty > 0.0 { (cost / penalty + 0.25).floor() } else { 0.0 };
    let travel = Worth {
        value: (cost - beyond * penalty).max(0.0),
        unreached: case.total_demand() - served + beyond,
    };
    cost.is_finite().then(|| with_costs(case, centers, travel))
}

impl Transport {
    /// The least cost of the clients from `first` on, by trying each at each center.
    fn whole(&mut self, first: usize) -> f64 {
        let Some(&demand) = self.demand.get(first) else { return 0.0 };
        let mut least = f64::INFINITY;
        for center in 0..self.room.len() {
            let room = self.room[center];
            if demand <= room {
                self.room[center] = room - demand;
                least = least.min(demand * self.distances[center][first] + self.whole(first + 1));
                self.room[center] = room;
            }
        }
        least
    }

    /// The least cost if clients may be split. Demand goes along a cheapest path, by Bellman and Ford's relaxation.
    fn split(&mut self) -> f64 {
        let (clients, centers) = (self.demand.len(), self.room.len());
        let mut sent = vec![vec![0.0; clients]; centers];
        while let Some(source) = self.demand.iter().position(|&left| left > 0.0) {
            // For each center, the cost of making room there, and the center and the client that
            // the last move comes from.
            let mut costs: Vec<f64> = self.distances.iter().map(|row| row[source]).collect();
            let mut moves: Vec<Option<(usize, usize)>> = vec![None; centers];
            for _ in 0..centers {
                for (from, to) in (0..centers * centers).map(|at| (at / centers, at % centers)) {
                    for client in (0..clients).filter(|&client| sent[from][client] > 0.0) {
                        let detour = self.distances[to][client] - self.distances[from][client];
                        let doubt = ROUNDING * (detour.abs() + costs[from].abs()).min(f64::MAX);
                        if costs[from] + detour + doubt < costs[to] {
                            (costs[to], moves[to]) = (costs[from] + detour, Some((from, client)));
                        }
                    }
                }
            }
            let open = (0..centers).filter(|&at| self.room[at] > 0.0 && costs[at].is_finite());
            let Some(target) = open.min_by(|&a, &b| costs[a].total_cmp(&costs[b])) else {
                return f64::INFINITY;
            };
            let path = std::iter::successors(Some(target), |&at| moves[at].map(|step| step.0));
            let path: Vec<usize> = path.take(centers).collect();
            let movable =
                path.iter().filter_map(|&at| moves[at]).map(|(from, client)| sent[from][client]);
            let amount = movable.fold(self.demand[source].min(self.room[target]), f64::min);
            (self.demand[source], self.room[target]) =
                (self.demand[source] - amount, self.room[target] - amount);
            for at in path {
                moves[at].into_iter().for_each(|(from, client)| sent[from][client] -= amount);
                sent[at][moves[at].map_or(source, |step| step.1)] += amount;
            }
        }
        let pairs = sent.iter().flatten().zip(self.distances.iter().flatten());
        pairs.filter(|(amount, _)| **amount > 0.0).map(|(amount, distance)| amount * distance).sum()
    }
}
