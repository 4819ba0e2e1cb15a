//! What one change to a set of centers would do: closing one, moving one, or adding one.

mod cells;
mod shortlist;

use kmedian_core::problem::Worth;
use kmedian_core::{Problem, Vertex};
use rayon::prelude::*;
use serde::Serialize;

use super::figures::Plan;
use super::plan::Figures;
use crate::Network;
use crate::support::text::{count, grouped};
use cells::Cells;

/// The work for trying sites, in edge visits: about a second on one core.
const WORK: u64 = 60_000_000;
/// This many sites are tried whatever they cost. Fewer would seldom hold a good one.
const LEAST_SITES: usize = 8;
/// Under capacities, the most pairs of a client and a center in all changes together. Each change
/// needs an assignment of its own, and this many take some seconds.
const CAPACITY_PAIRS: usize = 500_000;
/// This many sites are scored at once: enough for all threads, while all could fill the memory.
const BATCH: usize = 256;

#[derive(Serialize)]
pub(crate) struct Advice {
    /// Whether every free site was tried. The figures are true either way.
    pub exact: bool,
    pub sites_tried: usize,
    /// The candidates that are not centers.
    pub free_sites: usize,
    /// Why it is not exact.
    pub note: Option<String>,
    /// In the order of the plan's centers. It is empty if no change could be scored.
    pub centers: Vec<Prospect>,
    /// The best site to add.
    pub add: Option<Change>,
}

/// What could become of one center.
#[derive(Serialize)]
pub(crate) struct Prospect {
    pub center: String,
    /// A fixed site does not move.
    pub fixed: bool,
    /// None if the other centers get no assignment within their capacities.
    pub close: Option<Change>,
    /// The best other site for it, even if that is worse than staying.
    #[serde(rename = "move")]
    pub relocate: Option<Change>,
}

/// The set after a change.
#[derive(Clone, Serialize)]
pub(crate) struct Change {
    /// The site that opens.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<String>,
    #[serde(flatten)]
    pub figures: Figures,
    /// The value less that of the present set.
    pub change: f64,
    /// Whether it beats the present set.
    pub improves: bool,
    #[serde(skip)]
    pub vertex: Option<Vertex>,
}

/// The best site so far in the place of each center, and last the best beside them all.
struct Leaders {
    is_gain: bool,
    best: Vec<Option<(Vertex, Figures)>>,
}

impl Leaders {
    fn beats(&self, one: Figures, other: Figures) -> bool {
        let worth = |Figures { value, farness, unreached_demand, .. }| Worth {
            value,
            farness,
            unreached: unreached_demand,
            is_gain: self.is_gain,
        };
        worth(one).beats(&worth(other))
    }

    /// Tries `sites`, whose figures in each place `score` gives. Of equals the first stays.
    fn try_all(&mut self, sites: &[Vertex], score: impl Fn(Vertex) -> Vec<Option<Figures>> + Sync) {
        for batch in sites.chunks(BATCH) {
            let rows: Vec<_> = batch.par_iter().map(|&site| score(site)).collect();
            for (&site, row) in batch.iter().zip(rows) {
                for (place, figures) in row.into_iter().enumerate() {
                    let leads =
                        |new: &Figures| self.best[place].is_none_or(|old| self.beats(*new, old.1));
                    if let Some(figures) = figures.filter(leads) {
                        self.best[place] = Some((site, figures));
                    }
                }
            }
        }
    }
}

/// Whether `changed` may take the place of `centers`. Any set may if those break a rule themselves.
fn keeps_to_rules(problem: Problem, centers: &[Vertex], changed: &[Vertex]) -> bool {
    problem.rules().breach(changed).is_none() || problem.rules().breach(centers).is_some()
}

/// The `figures` with `site` or none in the place of each of `centers`, and last beside them, once they have
/// their opening costs. A move or an addition that breaks a rule has none.
fn under_rules(
    problem: Problem,
    centers: &[Vertex],
    site: Option<Vertex>,
    figures: Vec<Figures>,
) -> Vec<Option<Figures>> {
    let rules = problem.rules();
    let each = |(place, mut figures): (usize, Figures)| {
        if rules.opening.is_some() || rules.has_limits() {
            let kept = centers.iter().enumerate().filter(|center| center.0 != place);
            let set: Vec<Vertex> = kept.map(|center| *center.1).chain(site).collect();
            site.is_none_or(|_| keeps_to_rules(problem, centers, &set)).then_some(())?;
            figures.opening_cost = rules.opening.map(|_| rules.opening_cost(&set));
            figures.value = problem
                .charged(Worth { value: figures.value, ..Worth::of_farness(figures.farness) }, &set)
                .value;
        }
        Some(figures)
    };
    figures.into_iter().enumerate().map(each).collect()
}

impl Advice {
    pub fn on(network: &Network, plan: &Plan) -> Self {
        let work = network.problem().metric().search_work() + network.vertex_count() as u64;
        Self::trying(network, plan, ((WORK / work) as usize).max(LEAST_SITES))
    }

    /// Tries at most `most` sites, where there are no capacities.
    fn trying(network: &Network, plan: &Plan, most: usize) -> Self {
        let (problem, centers, k) = (network.problem(), &plan.vertices[..], plan.k);
        let taken: std::collections::HashSet<_> = centers.iter().collect();
        let is_free = |site: &Vertex| problem.is_free(*site) && !taken.contains(site);
        let free: Vec<Vertex> = network.in_label_order().filter(is_free).collect();
        let is_gain = plan.score.higher_is_better;
        let mut leaders = Leaders { is_gain, best: vec![None; k + 1] };

        let (closed, sites_tried, note) = if problem.capacities().is_some() {
            let changes = k + (k + 1) * free.len();
            let pairs = problem.clients().len() * (k + 1);
            let score = |place: usize, site: Option<Vertex>| {
                let kept = (0..k).filter(|&at| at != place).map(|at| centers[at]);
                let set = Some(kept.chain(site).collect::<Vec<_>>()).filter(|set| !set.is_empty());
                let set = set.filter(|set| site.is_none() || keeps_to_rules(problem, centers, set));
                Some(Plan::of(network, set?).ok()?.figures())
            };
            let closed = || (0..k).into_par_iter().map(|place| score(place, None)).collect();
            if changes.saturating_mul(pairs) <= CAPACITY_PAIRS {
                leaders.try_all(&free, |site| (0..=k).map(|at| score(at, Some(site))).collect());
                (closed(), free.len(), None)
            } else {
                let note = format!(
                    "Under capacities each change needs an assignment of its own, and {} are too many, so no move or addition was tried. `kmhost run` searches among them.",
                    count(changes, "change")
                );
                (if k * pairs <= CAPACITY_PAIRS { closed() } else { Vec::new() }, 0, Some(note))
            }
        } else {
            let cells = Cells::new(problem, network.goal().radius, centers);
            let score = |site| under_rules(problem, centers, Some(site), cells.opening(Some(site)));
            let tried = if free.len() <= most {
                leaders.try_all(&free, score);
                free.len()
            } else {
                shortlist::search(problem, centers, &free, most, |sites| {
                    leaders.try_all(sites, score);
                    leaders.best.iter().flatten().map(|best| best.0).collect()
                })
            };
            let note = (tried < free.len()).then(|| {
                let [tried, all] = [tried, free.len()].map(|sites| grouped(sites as u128));
                format!(
                    "Moves and additions were tried at a sample of {tried} of the {all} free sites. Their figures are true, but a better site may exist."
                )
            });
            (
                under_rules(problem, centers, None, cells.opening(None))
                    .into_iter()
                    .take(k)
                    .collect(),
                tried,
                note,
            )
        };

        let change = |vertex: Option<Vertex>, figures: Figures| Change {
            site: vertex.map(|site| network.label(site).into_owned()),
            figures,
            change: figures.value - plan.score.value,
            improves: leaders.beats(figures, plan.figures()),
            vertex,
        };
        let opening = |place: usize| leaders.best[place].map(|best| change(Some(best.0), best.1));
        let prospect = |(place, closed): (usize, Option<Figures>)| {
            let fixed = problem.fixed().contains(&centers[place]);
            Prospect {
                center: plan.centers[place].clone(),
                fixed,
                close: closed.map(|figures| change(None, figures)),
                relocate: opening(place).filter(|_| !fixed),
            }
        };
        Self {
            exact: note.is_none(),
            sites_tried,
            free_sites: free.len(),
            note,
            centers: closed.into_iter().enumerate().map(prospect).collect(),
            add: opening(k),
        }
    }
}

#[cfg(test)]
mod tests;
