//! The primal-dual hybrid gradient method (Chambolle and Pock, 2011), with the restarts and step sizes
//! of PDLP (Applegate and others, 2021), in the form of Hamedani and Aybat (2021).
//!
//! ```text
//! y <- project(y + step (2 gain - last gain - charge))   a site opens while its gain is high
//! v <- prox(v + step (cover of the row by y - 1))        a slack rises while its row is covered more than once
//! ```
//!
//! Each round restarts from the mean of its steps. A step is one pass over the entries above the slacks.

use super::{Iterate, Pass, Program, Solution};
use crate::problem::Rules;

/// The first round takes this many steps. Rounds grow by half, up to the second number, while one
/// leaves more than this share of the duality gap, as an ill-conditioned program needs long ones.
const ROUND_STEPS: [usize; 2] = [12, 80];
const SLOW_DECAY: f64 = 0.8;
/// The first step size. It then stays this share of what the last step could have taken, and grows by
/// no more than this factor.
const FIRST_STEP: f64 = 0.3;
const CAUTION: f64 = 0.8;
const GROWTH: f64 = 1.1;
/// A longer step would take a slack from one end past the other.
const GREATEST_STEP: f64 = 1.0;
/// A step caps each site's opening cost at this many times a site's usual gain. A larger one would drown
/// the sites' fractional openings in rounding.
const MAX_CHARGE: f64 = 1e9;
/// What projecting and extrapolating cost for each site in a step, in edge visits.
const SITE_WORK: u64 = 24;

/// The slacks of a [`Program`] while they move.
pub trait Dual {
    /// Moves them by a `step` for the `openings`. It measures the squared move, each row's over its scale.
    fn step(&mut self, openings: &[f64], step: f64) -> Pass;

    /// Moves them to their mean over the last `steps`, if there were any. It measures what the
    /// `openings` save.
    fn restart(&mut self, openings: &[f64], steps: usize) -> Pass;

    /// Where they are.
    fn slacks(&self) -> Vec<f64>;
}

/// How far it has got, after a round.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    /// No set saves more.
    pub most: f64,
    /// What the openings save, which no slacks take `most` below.
    pub least: f64,
    /// The steps so far.
    pub steps: usize,
    /// The work so far.
    pub work: u64,
}

/// Solves `program` for the sets that `rules` allow, from `start`, until it `is_done`.
pub fn solve(
    program: &dyn Program,
    rules: &Rules,
    start: &Iterate,
    is_done: &dyn Fn(Round) -> bool,
) -> Solution {
    let (mut dual, mut openings) = (program.dual(&start.slacks), start.openings.clone());
    rules.project(&mut openings);
    let (mut step, mut work) = (start.step.unwrap_or(FIRST_STEP), 0);
    let (mut steps, mut length, mut last_gap) = (0, ROUND_STEPS[0], f64::INFINITY);
    loop {
        let mut pass = dual.restart(&openings, if steps == 0 { 0 } else { length });
        let choice = rules.best(&pass.gains);
        let (most, least) =
            (pass.slack + choice.gain, pass.measure - rules.mean_charges(&openings));
        work += pass.work;
        if is_done(Round { most, least, steps, work }) {
            let iterate = Iterate { slacks: dual.slacks(), openings, step: Some(step) };
            return Solution {
                iterate,
                gains: pass.gains,
                prices: choice.prices,
                most,
                least,
                work,
            };
        }
        if most - least > SLOW_DECAY * last_gap {
            length = (length + length / 2).min(ROUND_STEPS[1]);
        }
        last_gap = most - least;
        // An opening of 1 counts as the gain of the sites in doubt. If that is 0, the whole must do.
        let usual = (most + rules.mean_charges(&openings)) / choice.picked.len().max(1) as f64;
        let threshold = choice.prices.threshold;
        let unit = if threshold > 0.0 && threshold.is_finite() {
            threshold
        } else {
            usual.max(f64::MIN_POSITIVE)
        };
        let (mut sums, mut earlier) = (vec![0.0; openings.len()], pass.gains.clone());
        for _ in 0..length {
            let before = openings.clone();
            for (opening, (new, old)) in openings.iter_mut().zip(pass.gains.iter().zip(&earlier)) {
                *opening += step * ((2.0 * new - old) / unit);
            }
            if rules.has_terms() {
                (0..).zip(&mut openings).for_each(|(site, opening)| {
                    *opening -= step * (rules.terms(site).charge / unit).min(MAX_CHARGE)
                });
            }
            rules.project(&mut openings);
            earlier = std::mem::replace(&mut pass, dual.step(&openings, step)).gains;
            // The step was safe if the two sides moved further than they pushed each other.
            let (mut moved, mut pushed) = (pass.measure, 0.0);
            for site in 0..openings.len() {
                let change = openings[site] - before[site];
                moved += unit * change * change;
                pushed += change * (pass.gains[site] - earlier[site]);
                sums[site] += openings[site];
            }
            step = (GROWTH * step).min(CAUTION * moved / (2.0 * pushed.abs())).min(GREATEST_STEP);
            work += pass.work + SITE_WORK * openings.len() as u64;
        }
        openings = sums.into_iter().map(|sum| sum / length as f64).collect();
        steps += length;
    }
}
