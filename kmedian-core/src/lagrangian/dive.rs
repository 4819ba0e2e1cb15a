//! Diving (Berthold, 2006): open the sites that the linear relaxation favours a few at a time, and solve
//! it again in between.
//!
//! Where many sets nearly tie, the relaxation is a blend of several. Each site that is settled pushes
//! it towards one of them, which no swap from another would have found. A dive costs some solves on
//! ever fewer rows and sites.

use std::cmp::Reverse;

use rand::RngExt;

use super::program::volume::Volume;
use super::program::{Iterate, Solution};
use super::tree::fixing;
use crate::problem::{Rules, State};
use crate::search::table::Rows;
use crate::support::{Cost, Rng, Stop};

/// The steps of the first solve, and those after each choice, when the slacks are nearly right already.
const STEPS: [usize; 2] = [60, 25];
/// The volume algorithm needs a target below its bound on the savings. That target is lower by at least this share of
/// what one center usually saves.
const LEAST_AIM: f64 = 0.05;
/// After a solve, a dive opens sites in its order of preference, for as long as their fractional opening is above this.
const SURE_OPENING: f64 = 0.9;
/// Each solve also opens at least the number of sites that are still needed, divided by this.
const SETTLED_PART: usize = 10;
/// Each fractional opening is raised by a random share of up to this, so that two dives on one part differ.
const BLUR: f64 = 0.2;
/// After a solve, a dive keeps this many candidates for each site that it still needs, and closes those of lower gain.
const RIVALS: usize = 30;

/// A small problem, and where its relaxation starts.
pub(super) struct Dive {
    pub rows: Rows,
    pub rules: Rules,
    pub slacks: Vec<f64>,
    pub paces: Vec<f64>,
    /// How many sites are to be opened.
    pub picks: usize,
    /// What the set that is known saves, less its charges.
    pub known: f64,
    /// What one center usually saves.
    pub cell: f64,
}

impl Dive {
    /// The sites that it opens, unless a bound shows on the way that they would be worse than the known ones.
    /// It adds its work to `work`.
    pub fn run(self, rng: &mut Rng, work: &mut u64, stop: Stop) -> Option<Vec<u32>> {
        let Self { mut rows, mut rules, mut slacks, mut paces, picks: count, mut known, cell } =
            self;
        let (whole, mut open) = (rules.clone(), Vec::new());
        let mut names: Vec<u32> = (0..rules.states().len() as u32).collect();
        loop {
            let picks = Some(count - open.len()).filter(|&picks| {
                picks <= rules.count(State::Free) && rules.is_feasible() && !stop()
            })?;
            let columns = rows.columns(names.len());
            let volume = Volume { rows: &rows, columns: &columns, paces: &paces, rules: &rules };
            let start = Iterate { slacks, openings: Vec::new(), step: None };
            let steps = STEPS[usize::from(!open.is_empty())];
            let Solution { iterate, gains, most, work: spent, .. } =
                volume.solve(start, steps, &|most| known.min(most - LEAST_AIM * cell), stop);
            *work += spent;
            if most < known {
                return None;
            }

            let (openings, mut order) = (
                &iterate.openings,
                Vec::from_iter(rules.sites(State::Free).map(|site| site as usize)),
            );
            order.sort_by_cached_key(|&site| {
                Reverse(Cost::new(openings[site] * (1.0 + BLUR * rng.random::<f64>())))
            });
            let sure = order.iter().take_while(|&&site| openings[site] > SURE_OPENING).count();
            let (opening, others) =
                order.split_at_mut(sure.max(picks / SETTLED_PART).clamp(1, picks));
            open.extend(opening.iter().map(|&site| names[site]));
            if open.len() == count {
                return whole.allows(&open).then_some(open);
            }
            let mut fixed = rules.clone();
            fixing::fix(&mut fixed, &gains, |penalty| most - penalty < known);
            let net = |site: usize| gains[site] - rules.terms(site as u32).charge;
            others.sort_by(|&a, &b| net(b).total_cmp(&net(a)));
            for (place, &site) in others.iter().enumerate() {
                if place >= RIVALS * (picks + 1) || fixed.states()[site] == State::Closed {
                    rules.decide(site as u32, State::Closed);
                }
            }
            opening.iter().for_each(|&site| rules.decide(site as u32, State::Open));

            let (residual, kept) =
                (rows.residual(&rules), Vec::from_iter(rules.sites(State::Free)));
            names = kept.iter().map(|&site| names[site as usize]).collect();
            (slacks, paces) = (residual.slacks(&iterate.slacks), residual.kept(&paces));
            (known, *work) = (known - residual.saved, *work + residual.work);
            (rows, rules) = (residual.rows, rules.narrowed(&kept));
        }
    }
}
