//! Pseudocosts: by how much closing or opening each site has raised bounds. Reliability branching
//! (Achterberg, Koch and Martin, 2005) tries a site out until it has enough of these.

use crate::problem::{Rules, State};

/// A pseudocost is reliable after this many observations. It follows the last so many, as they drift
/// with the depth.
const RELIABLE: f64 = 2.0;
const REMEMBERED: f64 = 8.0;

#[derive(Clone, Copy, Default)]
struct Mean {
    value: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64, remembered: f64) {
        self.count += 1.0;
        self.value += (value - self.value) / self.count.min(remembered);
    }
}

/// Those of all sites, by their numbers at the root.
#[derive(Default)]
pub struct Pseudocosts {
    sites: Vec<[Mean; 2]>,
    /// What stands in for a site without observations.
    overall: [Mean; 2],
}

impl Pseudocosts {
    /// Notes that putting `site` in `state` has raised a bound by `rise`.
    pub(super) fn observe(&mut self, site: u32, state: State, rise: f64) {
        let (site, side) = (site as usize, usize::from(state == State::Open));
        self.sites.resize(self.sites.len().max(site + 1), Default::default());
        self.sites[site][side].add(rise.max(0.0), REMEMBERED);
        self.overall[side].add(rise.max(0.0), REMEMBERED * REMEMBERED);
    }

    pub(super) fn is_reliable(&self, site: u32) -> bool {
        self.sites.get(site as usize).is_some_and(|both| both.iter().all(|at| at.count >= RELIABLE))
    }

    /// The geometric mean of both branches' rises, each of which counts as `least` more.
    pub(super) fn score(&self, site: u32, least: f64) -> f64 {
        let own = self.sites.get(site as usize).copied().unwrap_or_default();
        let rise = |side: usize| if own[side].count > 0.0 { own[side] } else { self.overall[side] };
        (rise(0).value + least).sqrt() * (rise(1).value + least).sqrt()
    }
}

/// The free sites whose `openings` are most in doubt, with a weight for that. It is highest a little
/// above a half: opening a site seldom leaves much to search, so it is the closing that must count.
pub fn in_doubt(rules: &Rules, openings: &[f64]) -> Vec<(u32, f64)> {
    let opening = |site: u32| openings[site as usize].clamp(0.0, 1.0);
    let doubt = |site: u32| (site, opening(site) * opening(site).sqrt() * (1.0 - opening(site)));
    let mut sites: Vec<(u32, f64)> = rules.sites(State::Free).map(doubt).collect();
    let most = sites.iter().map(|site| site.1).fold(0.0, f64::max);
    if most == 0.0 {
        // The openings are a set already, and only the bound lags behind.
        let most_open = sites.iter().rev().max_by(|a, b| opening(a.0).total_cmp(&opening(b.0)));
        return most_open.map(|site| (site.0, 1.0)).into_iter().collect();
    }
    sites.retain(|site| site.1 > most / 2.0);
    sites.sort_by(|a, b| b.1.total_cmp(&a.1));
    sites.into_iter().map(|(site, doubt)| (site, doubt.sqrt())).collect()
}
