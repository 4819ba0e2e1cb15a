//! The Lagrangian subproblem: the most that an allowed set gains.
//!
//! The [counts](super::counts) are kept exactly. Each row gets a price, which is taken off the gains of the
//! sites that use it. Any prices give a true bound. The best is where the lines of a set that uses too much
//! and of one that does not cross (Handler and Zang, 1980), which takes about eight tries for each row.

use super::counts::{Counts, Picks};
use super::terms::{NEW, SPEND};
use super::{Rules, Terms};

/// While the best set is over a limit, such as that on spending, the limit's price is multiplied by this.
const GROWTH: f64 = 16.0;
/// The price is raised at most so many times, and then refined at most twice as often.
const MAX_STEPS: usize = 24;
/// A price is the best once it is this close to the lines, as a share of the sums behind them.
const CLOSE: f64 = 1e-13;

/// What a site must gain to be chosen.
#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// The usual price, which is that of every site unless they have terms.
    pub threshold: f64,
    rows: [f64; 2],
    /// See [`Picks::margins`].
    margins: Vec<[f64; 2]>,
    has_terms: bool,
}

/// The allowed set that gains most.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Its free sites, each with its opening. That is 1, unless a row is met by a blend of sets.
    pub picked: Vec<(u32, f64)>,
    /// At least what any allowed set gains, less its charges. It is minus infinity if the counts allow none.
    pub gain: f64,
    /// The prices behind it.
    pub prices: Prices,
}

impl Prices {
    /// Those before any are known, at which a site pays only its charge.
    pub fn unknown(has_terms: bool) -> Self {
        Self { has_terms, ..Self::default() }
    }

    fn surcharge(&self, site: Terms) -> f64 {
        site.charge + self.rows[SPEND] * site.share(SPEND) + self.rows[NEW] * site.share(NEW)
    }

    /// The gain from which on `site` is as good as a chosen one.
    pub fn of(&self, site: Terms) -> f64 {
        self.surcharge(site) + self.margins.get(site.class).map_or(0.0, |margins| margins[0])
    }

    /// The `gain` of `site` as if it had the usual price, so that any two sites compare. It is not negative.
    #[inline]
    pub fn levelled(&self, site: Terms, gain: f64) -> f64 {
        if self.has_terms { (gain - self.of(site) + self.threshold).max(0.0) } else { gain }
    }

    /// By how much less a set gains if it must have this free `site`, which has this `gain`.
    pub fn opening_penalty(&self, site: Terms, gain: f64) -> f64 {
        (self.of(site) - gain).max(0.0)
    }

    /// The same if it must not have it.
    pub fn closing_penalty(&self, site: Terms, gain: f64) -> f64 {
        let replacement = self.margins.get(site.class).map_or(f64::INFINITY, |margins| margins[1]);
        (gain - self.surcharge(site) - replacement).max(0.0)
    }
}

/// A blend of picks that is best at some prices.
struct Blend {
    picked: Vec<(u32, f64)>,
    /// What they gain less their charges, and what they use of each row.
    profit: f64,
    usage: [f64; 2],
    prices: Prices,
    /// The bound at those prices, and the sum of the sizes of its terms.
    bound: f64,
    size: f64,
}

struct Subproblem<'a> {
    rules: &'a Rules,
    gains: &'a [f64],
    counts: Counts,
    room: [Option<f64>; 2],
}

impl Rules {
    /// The best choice at `gains`, which are not negative.
    pub fn best(&self, gains: &[f64]) -> Choice {
        let Some(counts) = Counts::of(self) else {
            return Choice {
                picked: Vec::new(),
                gain: f64::NEG_INFINITY,
                prices: Prices::default(),
            };
        };
        let open = self.open();
        let room = [SPEND, NEW].map(|row| self.tally(&open).row_room(row));
        let Blend { picked, mut prices, bound, size, .. } =
            Subproblem { rules: self, gains, counts, room }.solve(SPEND, [0.0; 2]);
        let (fixed, charges) =
            (open.iter().fold(0.0, |sum, &site| sum + gains[site as usize]), self.charges(&open));
        let mut gain = fixed - charges + bound;
        prices.threshold = prices.margins[0][0];
        if self.has_terms() {
            // A difference of sums has their rounding, however small it is.
            gain += 4.0
                * f64::EPSILON
                * (open.len() + picked.len() + 4) as f64
                * (fixed + charges + size);
            let sum: f64 =
                picked.iter().map(|&(site, _)| prices.of(self.terms(site)).max(0.0)).sum();
            prices.threshold = sum / picked.len().max(1) as f64;
        }
        Choice { picked, gain, prices }
    }
}

impl Subproblem<'_> {
    /// The best prices of the rows from `row` on, where the earlier ones have these `prices`.
    fn solve(&mut self, row: usize, mut prices: [f64; 2]) -> Blend {
        if row == prices.len() {
            return self.at(prices);
        }
        let mut over = self.solve(row + 1, prices);
        let Some(room) =
            self.room[row].filter(|&room| over.usage[row] > room && over.bound.is_finite())
        else {
            return over;
        };
        // What a blend is worth at a price of 0 for this row.
        let (spend_price, spend_room) = (prices[SPEND], self.room[SPEND].unwrap_or(0.0));
        let height = |blend: &Blend| blend.profit + spend_price * (spend_room - blend.usage[SPEND]);

        prices[row] =
            (over.size / over.usage[row]).clamp(f64::MIN_POSITIVE.sqrt(), f64::MAX.sqrt());
        prices[row] = if over.size > 0.0 { prices[row] } else { 1.0 };
        let mut under = self.solve(row + 1, prices);
        for _ in 0..MAX_STEPS {
            if under.usage[row] <= room {
                break;
            }
            prices[row] *= GROWTH;
            over = std::mem::replace(&mut under, self.solve(row + 1, prices));
        }
        if under.usage[row] > room {
            return under;
        }
        for step in 1.. {
            let slope = over.usage[row] - under.usage[row];
            prices[row] = ((height(&over) - height(&under)) / slope).max(0.0);
            let found = self.solve(row + 1, prices);
            let lines = height(&under) + prices[row] * (room - under.usage[row]);
            if found.bound <= lines + CLOSE * found.size || step == 2 * MAX_STEPS {
                let part = (room - under.usage[row]) / slope;
                return blended(found, [(over, part), (under, 1.0 - part)]);
            }
            let end = if found.usage[row] > room { &mut over } else { &mut under };
            *end = found;
        }
        under
    }

    fn at(&mut self, rows: [f64; 2]) -> Blend {
        let Self { rules, gains, .. } = *self;
        let mut prices = Prices { rows, ..Prices::unknown(rules.has_terms()) };
        let Picks { sites, margins } = match rules.has_terms() {
            true => {
                self.counts.best(|site| gains[site as usize] - prices.surcharge(rules.terms(site)))
            }
            false => self.counts.best(|site| gains[site as usize]),
        };
        prices.margins = margins;
        let sum = |term: &dyn Fn(u32) -> f64| sites.iter().fold(0.0, |sum, &site| sum + term(site));
        let (gain, charge) =
            (sum(&|site| gains[site as usize]), sum(&|site| rules.terms(site).charge));
        let usage = [SPEND, NEW].map(|row| sum(&|site| rules.terms(site).share(row)));
        let (mut bound, mut size) = (gain - charge, gain + charge);
        for ((room, usage), price) in self.room.iter().zip(usage).zip(rows) {
            bound += price * (room.unwrap_or(0.0) - usage);
            size += price * (room.unwrap_or(0.0).abs() + usage);
        }
        Blend {
            picked: sites.into_iter().map(|site| (site, 1.0)).collect(),
            profit: gain - charge,
            usage,
            prices,
            bound,
            size,
        }
    }
}

/// The `parts` together, with the prices and the bound of `priced`.
fn blended(priced: Blend, parts: [(Blend, f64); 2]) -> Blend {
    let mut blend = Blend { picked: Vec::new(), profit: 0.0, usage: [0.0; 2], ..priced };
    for (Blend { picked, profit, usage, .. }, part) in parts.into_iter().filter(|part| part.1 > 0.0)
    {
        blend.picked.extend(picked.into_iter().map(|(site, opening)| (site, part * opening)));
        blend.profit += part * profit;
        blend.usage = [SPEND, NEW].map(|row| blend.usage[row] + part * usage[row]);
    }
    blend.picked.sort_by_key(|&(site, _)| site);
    blend.picked.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
        next.0 == kept.0
    });
    blend
}
