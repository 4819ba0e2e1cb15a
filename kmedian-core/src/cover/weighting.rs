//! Row weighting local search (Gao, Yao, Weise and Li, 2015) for a cover with a given number of sites.
//!
//! Each step covers one uncovered row by the swap that leaves the least weight uncovered, and costs the
//! columns of that row's sites. Every row that is then uncovered gains weight, which drives the search out
//! of local optima.

use rand::RngExt;

use super::rows::Rows;
use crate::support::Rng;

/// A step tries at most this many sites. More would make it slower than it makes it better.
const MAX_TRIED: usize = 192;
/// Where a row has more, each try is the longest column of this many random ones.
const DRAWS: usize = 3;
/// A site that has moved stays for up to this many steps, so that no step undoes the last.
const TENURE: u64 = 3;

#[derive(Clone, Copy, Default)]
struct Row {
    weight: i64,
    /// How many centers cover it.
    count: u32,
    /// The xor of their places, which is the place of the only one.
    places: u32,
}

pub(super) struct Weighting {
    /// The free centers.
    pub centers: Vec<u32>,
    /// For each of them, the weight that only it covers.
    losses: Vec<i64>,
    /// For each of them, the part of that which the site on trial covers too.
    kept: Vec<i64>,
    rows: Vec<Row>,
    uncovered: Vec<u32>,
    /// For each site, the first step in which it may move again.
    thaws: Vec<u64>,
    step: u64,
    rng: Rng,
}

impl Weighting {
    pub fn new(centers: Vec<u32>, rng: Rng) -> Self {
        let (losses, kept) = (vec![0; centers.len()], vec![0; centers.len()]);
        let (rows, uncovered, thaws) = Default::default();
        Self { centers, losses, kept, rows, uncovered, thaws, step: 0, rng }
    }

    /// Forgets the weights.
    pub fn level(&mut self) {
        self.rows.clear();
    }

    pub fn is_cover(&self) -> bool {
        self.uncovered.is_empty()
    }

    /// Follows a change of `rows` or of the centers. Returns false if no step can lead to a cover.
    pub fn recount(&mut self, rows: &Rows) -> bool {
        let weight = self.rows.iter().map(|row| row.weight).sum::<i64>() / rows.len().max(1) as i64;
        self.rows.resize(rows.len(), Row { weight: weight.max(1), ..Row::default() });
        self.rows.iter_mut().for_each(|row| (row.count, row.places) = (0, 0));
        self.thaws.resize(rows.site_count(), 0);
        self.losses.fill(0);
        (0..self.centers.len()).for_each(|place| self.open(rows, place));
        let is_uncovered = |&row: &usize| rows.is_open(row) && self.rows[row].count == 0;
        self.uncovered = (0..rows.len()).filter(is_uncovered).map(|row| row as u32).collect();
        let has_hope =
            |&row: &u32| !self.centers.is_empty() && !rows.sites(row as usize).is_empty();
        self.uncovered.iter().all(has_hope)
    }

    /// One swap. Returns the work done.
    pub fn step(&mut self, rows: &Rows) -> u64 {
        self.step += 1;
        let row = self.uncovered[self.rng.random_range(0..self.uncovered.len())];
        let (swap, work) = self.best_swap(rows, rows.sites(row as usize));
        if let Some((site, place)) = swap {
            self.close(rows, place);
            let gone = std::mem::replace(&mut self.centers[place], site);
            self.open(rows, place);
            for moved in [gone, site] {
                self.thaws[moved as usize] = self.step + 1 + self.rng.random_range(1..=TENURE);
            }
        }
        self.uncovered.retain(|&row| self.rows[row as usize].count == 0);
        self.uncovered.iter().for_each(|&row| self.rows[row as usize].weight += 1);
        work + (self.uncovered.len() + self.centers.len()) as u64
    }

    /// The best of `sites` to open with the place that it takes, and the work done. Ties go to
    /// the swap that spends least, and then to the sites that have rested longest.
    fn best_swap(&mut self, rows: &Rows, sites: &[u32]) -> (Option<(u32, usize)>, u64) {
        let Self { centers, losses, kept, thaws, rng, step, .. } = self;
        let thaw = |place: usize| thaws[centers[place] as usize];
        let tally = rows.tally(centers);
        let allows = |site: u32, place: usize| {
            tally
                .as_ref()
                .is_none_or(|tally| tally.allows_swap(rows.terms(site), rows.terms(centers[place])))
        };
        let cheapest_for = |site: Option<u32>| {
            let places =
                (0..centers.len()).filter(|&place| site.is_none_or(|site| allows(site, place)));
            places.min_by_key(|&place| (thaw(place) > *step, losses[place], thaw(place)))
        };
        let cheapest = cheapest_for(None).unwrap_or_default();
        let (mut best, mut least, mut touched, mut work) = (None, (i64::MAX, 0, 0), Vec::new(), 0);
        for at in 0..sites.len().min(MAX_TRIED) {
            let mut site = sites[at];
            if sites.len() > MAX_TRIED {
                let drawn = (0..DRAWS).map(|_| sites[rng.random_range(0..sites.len())]);
                site = drawn.max_by_key(|&site| rows.column(site).len()).unwrap_or(site);
                work += 8 * DRAWS as u64;
            }
            if thaws[site as usize] > *step {
                continue;
            }
            work += tally.as_ref().map_or(0, |_| centers.len() as u64);
            let Some(cheapest) =
                allows(site, cheapest).then_some(cheapest).or_else(|| cheapest_for(Some(site)))
            else {
                continue;
            };
            let mut gain = 0;
            for &row in rows.column(site) {
                let Row { weight, count, places } = self.rows[row as usize];
                if count == 0 {
                    gain += weight;
                } else if count == 1 {
                    if kept[places as usize] == 0 {
                        touched.push(places as usize);
                    }
                    kept[places as usize] += weight;
                }
            }
            work += 8 + rows.column(site).len() as u64;
            for &place in touched
                .iter()
                .filter(|&&place| thaw(place) <= *step && allows(site, place))
                .chain([&cheapest])
            {
                let spent = rows.terms(site).spend() - rows.terms(centers[place]).spend();
                let key =
                    (losses[place] - kept[place] - gain, spent, thaws[site as usize] + thaw(place));
                if key < least {
                    (least, best) = (key, Some((site, place)));
                }
            }
            touched.drain(..).for_each(|place| kept[place] = 0);
        }
        (best, work)
    }

    fn open(&mut self, rows: &Rows, place: usize) {
        for &at in rows.column(self.centers[place]) {
            let row = &mut self.rows[at as usize];
            match row.count {
                0 => self.losses[place] += row.weight,
                1 => self.losses[row.places as usize] -= row.weight,
                _ => {}
            }
            (row.count, row.places) = (row.count + 1, row.places ^ place as u32);
        }
    }

    fn close(&mut self, rows: &Rows, place: usize) {
        self.losses[place] = 0;
        for &at in rows.column(self.centers[place]) {
            let row = &mut self.rows[at as usize];
            (row.count, row.places) = (row.count - 1, row.places ^ place as u32);
            match row.count {
                0 => self.uncovered.push(at),
                1 => self.losses[row.places as usize] += row.weight,
                _ => {}
            }
        }
    }
}
