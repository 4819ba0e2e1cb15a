//! The Lagrangian bound under capacities, where a site's gain is a [`knapsack`], and the
//! subgradient ascent on its prices.

use rayon::prelude::*;

use super::knapsack::{self, Item};
use crate::support::Stop;
use crate::transport::Table;

/// The share of the last direction that the next keeps, which damps the zigzag.
const MOMENTUM: f64 = 0.6;
/// An ascent ends once its steps have shrunk to this share of Polyak's.
const LEAST_PACE: f64 = 1e-3;
/// Without a known set, steps aim this share above the bound.
const BLIND_AIM: f64 = 0.3;

/// What a branch has decided about a site.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Open,
    Free,
    Closed,
}

/// The relaxation at some prices.
#[derive(Clone, Default)]
pub(super) struct Point {
    pub prices: Vec<f64>,
    /// No set that the states allow costs less. Rounding is taken off.
    pub bound: f64,
    /// At least each site's gain, and just that for the chosen.
    pub gains: Vec<f64>,
    /// The open sites, then the best free ones by falling gain.
    pub chosen: Vec<usize>,
    /// No other free site gains more.
    pub next_gain: f64,
}

/// How long an ascent goes on.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The first steps' share of Polyak's.
    pub first: f64,
    /// It is halved after this many steps without a better bound.
    pub patience: usize,
    pub steps: usize,
}

pub(super) struct Filling<'a> {
    pub table: &'a Table,
    /// Each client's sites, by rising cost.
    orders: Vec<Vec<u32>>,
    items: Vec<Vec<Item>>,
    pub work: u64,
}

impl<'a> Filling<'a> {
    pub fn new(table: &'a Table) -> Self {
        let order = |client: usize| {
            let sites = table.row(client).iter().zip(0..).filter(|(cost, _)| cost.is_finite());
            let mut sites: Vec<(u64, u32)> = sites.map(|(cost, at)| (cost.to_bits(), at)).collect();
            sites.sort_unstable();
            sites.iter().map(|&(_, site)| site).collect()
        };
        let orders = (0..table.clients()).into_par_iter().map(order).collect();
        Self { table, orders, items: vec![Vec::new(); table.sites()], work: 0 }
    }

    /// Prices to start from: each client's cost if its sites were evenly spread.
    pub fn first_prices(&self, k: usize) -> Vec<f64> {
        let price = |(client, order): (usize, &Vec<u32>)| {
            order.get(order.len() / (2 * k)).map_or(0.0, |&at| self.table.cost(client, at as usize))
        };
        self.orders.iter().enumerate().map(price).collect()
    }

    /// `states` must leave at least `k` sites, and open at most that many.
    fn at(&mut self, prices: Vec<f64>, states: &[State], k: usize) -> Point {
        let table = self.table;
        self.items.iter_mut().for_each(Vec::clear);
        for (client, (order, price)) in self.orders.iter().zip(&prices).enumerate() {
            let (row, usage) = (table.row(client), table.usage[client]);
            for site in order.iter().map(|&site| site as usize).take_while(|&at| row[at] < *price) {
                self.work += 4;
                if states[site] != State::Closed {
                    self.items[site].push(Item {
                        client,
                        gain: price - row[site],
                        usage,
                        taken: 0.0,
                    });
                }
            }
        }
        // A site's gain is bounded without its capacity, then with split clients, then with whole
        // ones. Only the site that leads moves on to the next stage.
        let last_stage = if table.is_split { 1 } else { 2 };
        let sum = |items: &Vec<Item>| items.iter().fold(0.0, |sum, item| sum + item.gain);
        let mut gains: Vec<f64> = self.items.iter().map(sum).collect();
        let key = |site: usize, gain: f64, stage: u8| {
            (states[site] == State::Open, gain.to_bits(), stage, site)
        };
        let possible = (0..gains.len()).filter(|&site| states[site] != State::Closed);
        let mut queue: std::collections::BinaryHeap<_> =
            possible.map(|site| key(site, gains[site], 0)).collect();
        self.work += 8 * (gains.len() + prices.len()) as u64;
        let (mut chosen, mut next_gain) = (Vec::with_capacity(k), 0.0);
        while let Some((_, _, stage, site)) = queue.pop() {
            let (items, room) = (&mut self.items[site], table.capacity[site]);
            if stage == last_stage && chosen.len() == k {
                next_gain = gains[site];
                break;
            } else if stage == last_stage {
                chosen.push(site);
                continue;
            } else if stage == 0 {
                self.work += 20 * items.len() as u64;
                gains[site] = gains[site].min(knapsack::continuous(items, room));
            } else if let Some(gain) = knapsack::whole(items, room, &mut self.work) {
                gains[site] = gains[site].min(gain);
            }
            queue.push(key(site, gains[site], stage + 1));
        }
        let plus: f64 = prices.iter().sum();
        let minus: f64 = chosen.iter().map(|&site| gains[site]).sum();
        let error = 4.0 * f64::EPSILON * (prices.len() + k + 16) as f64 * (plus + minus);
        Point { prices, bound: plus - minus - error, gains, chosen, next_gain }
    }

    /// The best point on the way up from `prices`. It ends early at the bound `enough`, which is
    /// about the cost `aim` of the best set, or once its work is beyond `limit`.
    pub fn ascend(
        &mut self,
        prices: Vec<f64>,
        (states, k): (&[State], usize),
        [aim, enough]: [f64; 2],
        pace: Pace,
        (limit, stop): (u64, Stop),
    ) -> Point {
        let mut point = self.at(prices, states, k);
        let (mut best, mut direction) = (point.clone(), vec![0.0; point.prices.len()]);
        let (mut share, mut stalled) = (pace.first, 0);
        for _ in 0..pace.steps {
            if best.bound >= enough || share < LEAST_PACE || self.work > limit || stop() {
                break;
            }
            direction.iter_mut().for_each(|slope| *slope = MOMENTUM * *slope + 1.0);
            for item in point.chosen.iter().flat_map(|&site| &self.items[site]) {
                direction[item.client] -= item.taken;
            }
            // A dear client's price has further to go.
            let mean = point.prices.iter().sum::<f64>() / direction.len() as f64;
            let scale = |price: f64| if mean > 0.0 { 1.0 + price / mean } else { 1.0 };
            let slopes = || best.prices.iter().zip(&direction);
            let norm: f64 = slopes().map(|(&price, slope)| scale(price) * slope * slope).sum();
            if norm < f64::EPSILON {
                break;
            }
            let aim =
                if aim.is_finite() { aim } else { (1.0 + BLIND_AIM) * best.bound.abs() + 1.0 };
            let length = share * (aim - best.bound) / norm;
            for (price, (&old, slope)) in point.prices.iter_mut().zip(slopes()) {
                *price = (*price + length * scale(old) * slope).max(0.0);
            }
            point = self.at(point.prices, states, k);
            stalled += 1;
            if point.bound > best.bound {
                (best, stalled) = (point.clone(), 0);
            } else if stalled >= pace.patience {
                (share, stalled) = (share / 2.0, 0);
            }
        }
        best
    }
}
