//! The passes of a [`Saddle`](super::Saddle) over one block: prices move, and their offers add up to gains.

use crate::search::radii::Block;

/// A row sits out a round if its price is at an end, and its cover is this far from 1 on the side
/// that holds it there. Shares seldom move that much in a round.
const IDLE_MARGIN: f32 = 0.3;
/// What a row and each of its codes cost in a pass, in edge visits.
const ROW_WORK: u64 = 12;
const CODE_WORK: u64 = 2;

/// The prices of one block.
#[derive(Clone, Default)]
pub(crate) struct Part {
    pub prices: Vec<f32>,
    /// The rows that take part in this round, each with the sum of its prices so far.
    moving: Vec<(u32, f32)>,
    /// What the others add to every step.
    pub idle: Totals,
}

/// Sums over rows.
#[derive(Clone, Default)]
pub(crate) struct Totals {
    pub gains: Vec<f64>,
    /// The parts of their weights that the rows keep.
    pub kept: f64,
    /// What the shares save, in a round's first pass. In a step, how far the prices moved, squared.
    pub measure: f64,
    pub work: u64,
}

impl Totals {
    pub fn plus(mut self, other: &Self) -> Self {
        self.gains.resize(other.gains.len(), 0.0);
        self.gains.iter_mut().zip(&other.gains).for_each(|(sum, gain)| *sum += gain);
        let (kept, measure) = (self.kept + other.kept, self.measure + other.measure);
        Self { kept, measure, work: self.work + other.work, ..self }
    }
}

/// Adds up offers by code, which takes one addition for eight sites.
pub(crate) struct Offers {
    by_code: Vec<f64>,
    totals: Totals,
}

impl Offers {
    /// Blank sums for `groups` of sites.
    pub fn new(groups: usize) -> Self {
        Self { by_code: vec![0.0; 256 * groups], totals: Totals::default() }
    }

    #[inline(always)]
    fn add(&mut self, block: &Block, row: usize, price: f32) {
        let (codes, weight) = (block.row(row), block.weights[row]);
        let offer = weight * f64::from(price);
        self.totals.kept += weight - offer;
        self.totals.work += ROW_WORK + CODE_WORK * codes.len() as u64;
        if price > 0.0 {
            codes.iter().for_each(|&code| self.by_code[code as usize] += offer);
        }
    }

    /// The totals so far, after which it is blank.
    pub fn take(&mut self) -> Totals {
        let mut gains = vec![0.0; self.by_code.len() / 32];
        for (sums, gains) in self.by_code.chunks_mut(256).zip(gains.chunks_mut(8)) {
            for bit in (0..8).rev() {
                let (without, with) = sums[..2 << bit].split_at_mut(1 << bit);
                for (without, with) in without.iter_mut().zip(with) {
                    gains[bit] += *with;
                    *without += std::mem::take(with);
                }
            }
            sums[0] = 0.0;
        }
        Totals { gains, ..std::mem::take(&mut self.totals) }
    }
}

impl Part {
    pub fn new(prices: Vec<f32>) -> Self {
        Self { prices, ..Self::default() }
    }

    /// Finds the rows that take part in a round, and what the shares behind `covers` save.
    pub fn sort_out(&mut self, block: &Block, covers: &[f32], offers: &mut Offers) {
        let mut saved = 0.0;
        self.moving.clear();
        for (row, &price) in self.prices.iter().enumerate() {
            let cover = cover(block, row, covers);
            saved += block.weights[row] * f64::from(cover.min(1.0));
            if price == 0.0 && cover > 1.0 + IDLE_MARGIN
                || price == 1.0 && cover < 1.0 - IDLE_MARGIN
            {
                offers.add(block, row, price);
            } else {
                self.moving.push((row as u32, 0.0));
            }
        }
        self.idle = offers.take();
        (offers.totals.measure, offers.totals.work) = (saved, std::mem::take(&mut self.idle.work));
        self.moving
            .iter()
            .for_each(|&(row, _)| offers.add(block, row as usize, self.prices[row as usize]));
    }

    pub fn step(&mut self, block: &Block, covers: &[f32], rate: f32, offers: &mut Offers) {
        for (row, sum) in &mut self.moving {
            let (row, old) = (*row as usize, self.prices[*row as usize]);
            let price = (old + rate * (1.0 - cover(block, row, covers))).clamp(0.0, 1.0);
            (self.prices[row], *sum) = (price, *sum + price);
            offers.totals.measure += block.weights[row] * f64::from((price - old) * (price - old));
            offers.add(block, row, price);
        }
    }

    pub fn average(&mut self, block: &Block, steps: usize, offers: &mut Offers) {
        for (row, sum) in std::mem::take(&mut self.moving) {
            self.prices[row as usize] = (sum / steps as f32).min(1.0);
            offers.add(block, row as usize, self.prices[row as usize]);
        }
    }
}

/// How often the shares cover `row`.
#[inline(always)]
fn cover(block: &Block, row: usize, covers: &[f32]) -> f32 {
    block.row(row).iter().map(|&code| covers[code as usize]).sum()
}
