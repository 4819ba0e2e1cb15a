//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) by swaps, for tables in which each site
//! touches only a few centers. A swap is made with the probability min(1, exp(profit / heat)).
//!
//! One pass over a site's column gives the profit of opening it in place of any center (Whitaker,
//! 1983). Nothing is kept for pairs of sites, so time and memory grow only with the table.

use std::collections::BTreeSet;

use rand::RngExt;

use super::served::Served;
use super::{Move, NONE, Table};
use crate::metric::Entry;
use crate::problem::{Rules, State, Tally};
use crate::support::{Rng, Signed, Stop};

/// What an entry costs when a site is tried and when it opens or closes, in edge visits.
const TRY_WORK: u64 = 1;
const MOVE_WORK: u64 = 4;
/// What trying a site costs beside its entries.
const SITE_WORK: u64 = 24;

/// The state of the search.
pub struct Annealer<'a> {
    table: &'a Table,
    /// The terms of its sites, and what the open ones use.
    terms: &'a Rules,
    tally: Tally,
    served: Vec<Served>,
    is_open: Vec<bool>,
    /// For each open site, by how much the value falls if it closes. The last is for no site.
    losses: Vec<f64>,
    /// The open sites by their loss as it was last filed, and that loss.
    by_loss: BTreeSet<(Signed, u32)>,
    filed: Vec<Signed>,
    /// For the site being tried, what it makes good of each loss, and the sites for which that is not 0.
    reliefs: Vec<f64>,
    touched: Vec<u32>,
    value: f64,
    /// The work done so far, in the units of [`crate::Search::work`].
    pub work: u64,
}

impl<'a> Annealer<'a> {
    /// Starts with the distinct sites `open`, which keep to the limits of `terms`.
    pub fn new(table: &'a Table, terms: &'a Rules, open: &[u32]) -> Self {
        let count = table.sites.len();
        let mut state = Self {
            table,
            terms,
            tally: terms.tally(&[]),
            served: vec![Served { savings: [0.0; 2], sites: [NONE; 2] }; table.rows.count()],
            is_open: vec![false; count],
            losses: (0..=count as u32).map(|site| -terms.terms(site).charge).collect(),
            by_loss: BTreeSet::new(),
            filed: vec![Signed::default(); count],
            reliefs: vec![0.0; count + 1],
            touched: Vec::new(),
            value: -terms.charges(&[]),
            work: 0,
        };
        open.iter().for_each(|&site| state.open_site(site));
        state.refile();
        state
    }

    /// The open sites, in ascending order.
    pub fn open(&self) -> Vec<u32> {
        (0..self.is_open.len() as u32).filter(|&site| self.is_open[site as usize]).collect()
    }

    /// What the open sites save in all, less their charges.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether `site` is open.
    pub fn is_open(&self, site: u32) -> bool {
        self.is_open[site as usize]
    }

    /// What `row` would be saved without the open sites that are `gone`.
    pub(crate) fn saving_without(&self, row: u32, gone: impl Fn(u32) -> bool) -> f64 {
        let Served { savings, sites } = self.served[row as usize];
        let stays = |site| self.is_open(site) && !gone(site);
        match sites.iter().position(|&site| site == NONE || !gone(site)) {
            Some(at) => savings[at],
            None => Served::among(self.table.rows.get(row as usize), stays).0.savings[0],
        }
    }

    /// Of the free sites of `rules`, so many that would gain most, and as many open ones that are missed least.
    pub(crate) fn extremes(&mut self, rules: &Rules, count: usize) -> [Vec<u32>; 2] {
        let gain = |site: u32| {
            let beyond =
                |entry: &Entry| (entry.saving - self.served[entry.id as usize].savings[0]).max(0.0);
            let gain: f64 = self.table.columns[site as usize].iter().map(beyond).sum();
            (Signed::new(self.terms.terms(site).charge - gain), site)
        };
        let mut closed: Vec<_> =
            rules.sites(State::Free).filter(|&site| !self.is_open(site)).map(gain).collect();
        closed.sort_unstable();
        self.work += TRY_WORK * self.table.rows.size() as u64;
        [
            closed.iter().take(count).map(|site| site.1).collect(),
            self.by_loss.iter().take(count).map(|site| site.1).collect(),
        ]
    }

    /// Opens some sites in place of others, if that is still possible, keeps to the limits and loses no more than is allowed.
    pub(crate) fn try_exchange(&mut self, closing: &[u32], opening: &[u32], allowed_loss: f64) {
        if closing.iter().all(|&site| self.is_open(site))
            && !opening.iter().any(|&site| self.is_open(site))
        {
            let before = self.value;
            self.exchange(closing, opening);
            if self.value < before - allowed_loss || !self.tally.is_allowed() {
                self.exchange(opening, closing);
            }
        }
    }

    fn exchange(&mut self, closing: &[u32], opening: &[u32]) {
        opening.iter().for_each(|&site| self.open_site(site));
        closing.iter().for_each(|&site| self.close_site(site));
        self.refile();
    }

    /// Tries the free sites of `rules` again and again for about `work`, while the heat falls from `hot` to `cold`.
    /// A swap that loses as much as the heat is made about one time in three.
    pub fn anneal(
        &mut self,
        rules: &Rules,
        [hot, cold]: [f64; 2],
        work: u64,
        rng: &mut Rng,
        stop: Stop,
    ) {
        let (start, sites) = (self.work, Vec::from_iter(rules.sites(State::Free)));
        while self.work < start + work && !sites.is_empty() && hot > 0.0 && !stop() {
            let heat = hot * (cold / hot).powf((self.work - start) as f64 / work as f64);
            for &site in sites.iter().take_while(|_| !stop()) {
                self.try_site(site, rules, || heat * rng.random::<f64>().ln());
            }
        }
    }

    /// Makes swaps that `rules` allow until none has a profit, or it has tried each site `sweeps` times.
    pub fn descend(&mut self, rules: &Rules, sweeps: usize, stop: Stop) {
        for _ in 0..sweeps {
            let before = self.value;
            rules
                .sites(State::Free)
                .take_while(|_| !stop())
                .for_each(|site| self.try_site(site, rules, || 0.0));
            if self.value <= before {
                return;
            }
        }
    }

    /// The best swap that opens the closed `site`, of those that `rules` allow.
    pub fn best_opening(&mut self, site: u32, rules: &Rules) -> Option<Move> {
        let (column, nobody) = (&self.table.columns[site as usize], self.is_open.len());
        self.work += TRY_WORK * column.len() as u64;
        let mut gain = -self.terms.terms(site).charge;
        for &Entry { id, saving } in column {
            let Served { savings: [first, second], sites: [owner, _] } = self.served[id as usize];
            let (kept, owner) =
                (if saving < first { saving } else { first }, nobody.min(owner as usize));
            gain += saving - kept;
            let relief = if kept > second { kept - second } else { 0.0 };
            if self.reliefs[owner] == 0.0 && relief > 0.0 {
                self.touched.push(owner as u32);
            }
            self.reliefs[owner] += relief;
        }
        let cheapest =
            self.by_loss.iter().find(|open| rules.allows_swap(&self.tally, site, open.1));
        let mut best =
            cheapest.map(|&(loss, closes)| Move { opens: site, closes, profit: gain - loss.get() });
        for closes in self.touched.drain(..) {
            let profit = gain - self.losses[closes as usize]
                + std::mem::take(&mut self.reliefs[closes as usize]);
            if closes as usize != nobody
                && best.is_some_and(|best| profit > best.profit)
                && rules.allows_swap(&self.tally, site, closes)
            {
                best = Some(Move { opens: site, closes, profit });
            }
        }
        best
    }

    fn try_site(&mut self, site: u32, rules: &Rules, least_profit: impl FnOnce() -> f64) {
        self.work += SITE_WORK;
        if !self.is_open[site as usize]
            && let Some(swap) = self.best_opening(site, rules)
            && swap.profit > least_profit()
        {
            self.exchange(&[swap.closes], &[swap.opens]);
        }
    }

    fn open_site(&mut self, site: u32) {
        let column = &self.table.columns[site as usize];
        self.work += MOVE_WORK * column.len() as u64;
        let terms = self.terms.terms(site);
        self.tally.add(terms);
        self.value -= terms.charge;
        (self.is_open[site as usize], self.filed[site as usize]) =
            (true, Signed::new(-terms.charge));
        self.by_loss.insert((Signed::new(-terms.charge), site));
        for &Entry { id, saving } in column {
            if let Some(served) = self.served[id as usize].with(site, saving) {
                self.serve(id as usize, served);
            }
        }
    }

    fn close_site(&mut self, site: u32) {
        let column = &self.table.columns[site as usize];
        self.work += MOVE_WORK * column.len() as u64;
        self.is_open[site as usize] = false;
        self.tally.remove(self.terms.terms(site));
        self.value += self.terms.terms(site).charge;
        self.by_loss.remove(&(self.filed[site as usize], site));
        for row in column.iter().map(|entry| entry.id as usize) {
            if self.served[row].sites.contains(&site) {
                let (served, looked_at) =
                    Served::among(self.table.rows.get(row), |site| self.is_open[site as usize]);
                self.work += looked_at / 2;
                self.serve(row, served);
            }
        }
    }

    /// Marks the sites whose loss changes in `reliefs` and `touched`, for [`Self::refile`].
    fn serve(&mut self, row: usize, served: Served) {
        let old = std::mem::replace(&mut self.served[row], served);
        self.value += served.savings[0] - old.savings[0];
        for (Served { savings: [first, second], sites: [owner, _] }, sign) in
            [(old, -1.0), (served, 1.0)]
        {
            let owner = self.is_open.len().min(owner as usize);
            self.losses[owner] += sign * (first - second);
            if std::mem::replace(&mut self.reliefs[owner], 1.0) == 0.0 {
                self.touched.push(owner as u32);
            }
        }
    }

    fn refile(&mut self) {
        for site in self.touched.drain(..) {
            self.reliefs[site as usize] = 0.0;
            if self.is_open.get(site as usize) == Some(&true) {
                let loss = Signed::new(self.losses[site as usize]);
                self.by_loss
                    .remove(&(std::mem::replace(&mut self.filed[site as usize], loss), site));
                self.by_loss.insert((loss, site));
                self.work += SITE_WORK;
            }
        }
    }
}
