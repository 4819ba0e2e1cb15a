//! Draws a problem from a seed: its size, its distances, and then every other feature.

mod distances;
mod rules;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use crate::case::{Capacities, Case, Objective};
use crate::{Rng, plain};

/// Problems up to this many vertices are held against brute force.
pub const SMALL: usize = 16;
/// The numbers of vertices at which kmhost changes its way, and the most that the memory limit covers.
const SIZE_THRESHOLDS: [usize; 8] = [40, 447, 1000, 1024, 2000, 8000, 10_000, 20_000];
/// The same for the number of centers.
const K_THRESHOLDS: [usize; 3] = [16, 250, 1024];

/// The draws of one problem, and a word for each choice so far.
struct Draw {
    rng: Rng,
    traits: Vec<String>,
}

impl Draw {
    fn chance(&mut self, chance: f64) -> bool {
        self.rng.random_bool(chance)
    }

    /// Whether the problem gets the trait `name`.
    fn maybe(&mut self, name: &str, chance: f64) -> bool {
        let has = self.chance(chance);
        self.traits.extend(has.then(|| name.to_owned()));
        has
    }

    fn one_of<'a>(&mut self, names: &[&'a str]) -> &'a str {
        let name = names[self.below(names.len())];
        self.traits.push(name.to_owned());
        name
    }

    fn below(&mut self, end: usize) -> usize {
        self.rng.random_range(0..end.max(1))
    }

    /// From `least` to `most`, where each factor of ten is as likely as any other.
    fn magnitude(&mut self, least: f64, most: f64) -> f64 {
        least * (most / least).powf(self.rng.random())
    }

    /// From 1 up, with Pareto's tail.
    fn heavy(&mut self) -> f64 {
        (1.0 - self.rng.random::<f64>()).powf(-1.1)
    }

    /// Just below, at or just above `threshold`.
    fn around(&mut self, threshold: usize) -> usize {
        threshold + 1 - self.below(3) + [0, 0, threshold / 16][self.below(3)]
    }
}

/// The problem of `seed`, with no more than about `most` vertices.
pub fn case(seed: u64, most: usize) -> Case {
    let mut draw = Draw { rng: Rng::seed_from_u64(seed), traits: Vec::new() };
    let aim = draw.one_of(&[
        "median",
        "median",
        "median",
        "capacities",
        "center",
        "coverage",
        "harmonic",
    ]);
    let size = match draw.below(6) {
        0 | 1 => 3 + draw.below(if aim == "capacities" { 6 } else { SMALL - 4 }),
        2 | 3 => {
            let threshold = SIZE_THRESHOLDS[draw.below(SIZE_THRESHOLDS.len())];
            draw.around(threshold).min(SIZE_THRESHOLDS[SIZE_THRESHOLDS.len() - 1])
        }
        _ => draw.magnitude(60.0, 6000.0) as usize,
    };
    // The harmonic sum is not defined where a client is 0 away from another site.
    let mut case = distances::draw(&mut draw, size.min(most), aim != "harmonic");
    case.demand = demand(&mut draw, case.clients, aim == "capacities");
    choose_sites(&mut draw, &mut case);
    case.ks = ks(&mut draw, &case);
    match aim {
        "center" => case.objective = Objective::Center,
        "coverage" => case.objective = Objective::Coverage(radius(&mut draw, &case)),
        "harmonic" => case.objective = Objective::Harmonic,
        "capacities" => case.capacities = Some(capacities(&mut draw, &case)),
        _ => {}
    }
    if draw.chance(0.4) {
        case.rules = rules::draw(&mut draw, &case);
    }
    Case { traits: draw.traits, ..case }
}

/// Under capacities the amounts `are_whole`, so that whether they fit is no matter of rounding.
fn demand(draw: &mut Draw, clients: usize, are_whole: bool) -> Option<Vec<f64>> {
    if draw.chance(0.4) {
        return None;
    }
    let kind = draw.one_of(&["whole-demand", "real-demand", "heavy-demand", "sparse-demand"]);
    let mut amount = |_| match kind {
        "real-demand" => draw.magnitude(0.1, 50.0),
        "heavy-demand" => draw.heavy().floor(),
        "sparse-demand" if draw.chance(0.85) => 0.0,
        _ => (1 + draw.below(20)) as f64,
    };
    let mut demand: Vec<f64> = (0..clients).map(&mut amount).collect();
    let is_huge = !are_whole && draw.maybe("huge-demand", 0.1);
    demand[draw.below(clients)] = if is_huge { 1e9 } else { 3.0 };
    Some(demand.into_iter().map(|amount| if are_whole { amount.ceil() } else { amount }).collect())
}

fn choose_sites(draw: &mut Draw, case: &mut Case) {
    let mut sites: Vec<usize> = (0..case.sites).collect();
    sites.shuffle(&mut draw.rng);
    if draw.maybe("candidates", 0.3) {
        let count = (draw.magnitude(0.02, 0.8) * case.sites as f64) as usize;
        sites.truncate(count.max(4));
        let mut candidates = sites.clone();
        candidates.sort_unstable();
        case.candidates = Some(candidates);
    }
    if draw.maybe("fixed", 0.3) {
        case.fixed = sites[..(1 + draw.below(3)).min(sites.len() - 1)].to_vec();
    }
}

fn ks(draw: &mut Draw, case: &Case) -> Vec<usize> {
    let (least, most) = (case.fixed.len().max(1), case.allowed_sites().len());
    let fitting: Vec<usize> = K_THRESHOLDS.into_iter().filter(|k| 3 * k < most).collect();
    let last = match fitting.choose(&mut draw.rng) {
        Some(&threshold) if draw.chance(0.25) => case.fixed.len() + draw.around(threshold),
        _ if case.vertices() <= SMALL => least + draw.below(4),
        _ => least + draw.magnitude(1.0, 60.0) as usize,
    };
    let last = last.min(most);
    let others = [0, 0, 1, 2][draw.below(4)];
    let mut ks: Vec<usize> = (0..others).map(|_| least + draw.below(last - least)).collect();
    ks.push(last);
    ks.sort_unstable();
    ks.dedup();
    ks
}

/// The distance of some client from a random set, so that good sets cover much and seldom all.
fn radius(draw: &mut Draw, case: &Case) -> f64 {
    let count = case.ks[case.ks.len() - 1];
    let set: Vec<usize> = case.allowed_sites().sample(&mut draw.rng, count).copied().collect();
    let mut distances = plain::distances(case, &set);
    distances.retain(|distance| distance.is_finite() && *distance > 0.0);
    distances.sort_by(f64::total_cmp);
    distances.get(draw.below(distances.len() * 2 / 3)).copied().unwrap_or(1.0)
}

/// Room for the largest client at most sites, and for all clients at the largest k, or nearly.
fn capacities(draw: &mut Draw, case: &Case) -> Capacities {
    let largest = (0..case.clients).map(|client| case.demand(client)).fold(0.0, f64::max);
    let even = case.total_demand() / case.ks[case.ks.len() - 1] as f64;
    let usual = largest.max(even * draw.magnitude(1.03, 2.0));
    let are_unequal = draw.maybe("unequal", 0.5);
    let mut capacity =
        |_| (usual * if are_unequal { draw.magnitude(0.4, 1.6) } else { 1.0 }).ceil();
    Capacities {
        of_site: (0..case.sites).map(&mut capacity).collect(),
        is_split: draw.maybe("split", 0.35),
    }
}
