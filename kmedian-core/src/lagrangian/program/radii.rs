//! The dual of a table of radii, which is maximum coverage.
//!
//! Each row has a multiplier from 0 to 1: the part of its weight that it offers to every site that
//! covers it. The rest is its slack. A multiplier rises while its row is covered less than once.

use std::ops::Range;

use rayon::prelude::*;

use super::pdhg::Dual;
use super::{Narrowed, Pass, Program};
use crate::problem::{Rules, State};
use crate::search::radii::{Block, Member, RadiusTable};
use crate::search::table::Reach;

/// A row sits out a round if its multiplier is at an end, and its cover is this far from 1 on the side
/// that holds it there. Openings seldom move that much in a round.
const IDLE_MARGIN: f32 = 0.3;
/// What a row, each of its codes and each site of a block cost in a pass, in edge visits.
const ROW_WORK: u64 = 12;
const CODE_WORK: u64 = 2;
const SITE_WORK: u64 = 64;

/// The slack of each row of `table`, as the sum of `slack` over its members.
fn summed(table: &RadiusTable, slack: impl Fn(Member) -> f64 + Sync) -> Vec<f64> {
    let of_block = |block: &Block| {
        let mut slacks = vec![0.0; block.weights.len()];
        block.members.iter().for_each(|&member| slacks[member.row as usize] += slack(member));
        slacks
    };
    table.blocks.par_iter().map(of_block).collect::<Vec<_>>().concat()
}

/// Each block of `table` with its part of `slacks`.
fn by_block<'a>(table: &'a RadiusTable, mut slacks: &'a [f64]) -> Vec<(&'a Block, &'a [f64])> {
    let part = |block: &'a Block| Some((block, slacks.split_off(..block.weights.len())?));
    table.blocks.iter().filter_map(part).collect()
}

pub(super) fn slacks(table: &RadiusTable, reach: &Reach, multipliers: &[f64]) -> Vec<f64> {
    summed(table, |member| {
        let Range { start, end } = table.stretch(member);
        reach.weights[member.client] * (end - multipliers[member.client].clamp(start, end))
    })
}

pub(super) fn multipliers(table: &RadiusTable, reach: &Reach, slacks: &[f64]) -> Vec<f64> {
    let top = |(&reach, &weight): (&f64, &f64)| if weight > 0.0 { reach } else { 0.0 };
    let mut multipliers: Vec<f64> = reach.values().iter().zip(&reach.weights).map(top).collect();
    for (block, slacks) in by_block(table, slacks) {
        for &member in &block.members {
            let (Range { start, end }, row) = (table.stretch(member), member.row as usize);
            multipliers[member.client] -= (end - start) * (slacks[row] / block.weights[row]);
        }
    }
    multipliers.into_iter().map(|multiplier| multiplier.max(0.0)).collect()
}

impl Program for RadiusTable {
    fn dual(&self, slacks: &[f64]) -> Box<dyn Dual + '_> {
        let part = |(block, slacks): (&Block, &[f64])| {
            let multiplier = |(slack, weight): (&f64, &f64)| (1.0 - slack / weight).max(0.0) as f32;
            Part {
                multipliers: slacks.iter().zip(&block.weights).map(multiplier).collect(),
                ..Part::default()
            }
        };
        Box::new(Parts {
            table: self,
            parts: by_block(self, slacks).into_par_iter().map(part).collect(),
        })
    }

    fn narrowed(&self, rules: &Rules, slacks: &[f64]) -> Narrowed {
        let [free, open] =
            [State::Free, State::Open].map(|state| Vec::from_iter(rules.sites(state)));
        let (table, saved) = self.residual(&free, &open);
        let (slacks, work) = (summed(&table, |member| slacks[member.client]), table.work);
        Narrowed { program: Box::new(table), slacks, saved, work }
    }

    fn bytes(&self) -> usize {
        self.blocks.iter().map(Block::bytes).sum()
    }
}

struct Parts<'a> {
    table: &'a RadiusTable,
    parts: Vec<Part>,
}

/// The multipliers of one block.
#[derive(Default)]
struct Part {
    multipliers: Vec<f32>,
    /// The rows that take part in this round, each with the sum of its multipliers so far.
    moving: Vec<(u32, f32)>,
    /// What the others add to every pass.
    idle: Pass,
}

impl Parts<'_> {
    /// Lets `visit` work on each block, with the sum of the `openings` in each code.
    fn pass(
        &mut self,
        openings: &[f64],
        visit: impl Fn(&Block, &mut Part, &[f32], &mut Offers) + Sync,
    ) -> Pass {
        let mut covers = vec![0.0; 256 * self.table.groups()];
        for (covers, openings) in covers.chunks_mut(256).zip(openings.chunks(8)) {
            for bits in 1..1usize << openings.len() {
                covers[bits] =
                    covers[bits & (bits - 1)] + openings[bits.trailing_zeros() as usize] as f32;
            }
        }
        let blank = || Offers { by_code: vec![0.0; covers.len()], pass: Pass::default() };
        let task = |offers: &mut Offers, (block, part): (&Block, &mut Part)| {
            visit(block, part, &covers, offers);
            offers.take().plus(&part.idle)
        };
        let all: Vec<Pass> =
            self.table.blocks.par_iter().zip(&mut self.parts).map_init(blank, task).collect();
        let mut pass = all.iter().fold(Pass::default(), Pass::plus);
        pass.gains.truncate(openings.len());
        pass.work += SITE_WORK * (all.len() * openings.len()) as u64;
        pass
    }
}

impl Dual for Parts<'_> {
    fn step(&mut self, openings: &[f64], step: f64) -> Pass {
        self.pass(openings, |block, part, covers, offers| {
            for (row, sum) in &mut part.moving {
                let (row, old) = (*row as usize, part.multipliers[*row as usize]);
                let new = (old + step as f32 * (1.0 - cover(block, row, covers))).clamp(0.0, 1.0);
                (part.multipliers[row], *sum) = (new, *sum + new);
                offers.pass.measure += block.weights[row] * f64::from((new - old) * (new - old));
                offers.add(block, row, new);
            }
        })
    }

    fn restart(&mut self, openings: &[f64], steps: usize) -> Pass {
        self.pass(openings, |block, part, covers, offers| {
            for (row, sum) in part.moving.drain(..) {
                part.multipliers[row as usize] = (sum / steps as f32).min(1.0);
            }
            let mut saved = 0.0;
            for (row, &multiplier) in part.multipliers.iter().enumerate() {
                let cover = cover(block, row, covers);
                saved += block.weights[row] * f64::from(cover.min(1.0));
                let is_held_down = multiplier == 0.0 && cover > 1.0 + IDLE_MARGIN;
                let is_held_up = multiplier == 1.0 && cover < 1.0 - IDLE_MARGIN;
                if is_held_down || is_held_up {
                    offers.add(block, row, multiplier);
                } else {
                    part.moving.push((row as u32, 0.0));
                }
            }
            part.idle = offers.take();
            (offers.pass.measure, offers.pass.work) = (saved, std::mem::take(&mut part.idle.work));
            for &(row, _) in &part.moving {
                offers.add(block, row as usize, part.multipliers[row as usize]);
            }
        })
    }

    fn slacks(&self) -> Vec<f64> {
        let rows = self.table.blocks.iter().zip(&self.parts);
        let rows = rows.flat_map(|(block, part)| block.weights.iter().zip(&part.multipliers));
        rows.map(|(weight, &multiplier)| weight * (1.0 - f64::from(multiplier))).collect()
    }
}

/// Adds up offers by code, which takes one addition for eight sites.
struct Offers {
    by_code: Vec<f64>,
    pass: Pass,
}

impl Offers {
    #[inline(always)]
    fn add(&mut self, block: &Block, row: usize, multiplier: f32) {
        let (codes, weight) = (block.row(row), block.weights[row]);
        let offer = weight * f64::from(multiplier);
        self.pass.slack += weight - offer;
        self.pass.work += ROW_WORK + CODE_WORK * codes.len() as u64;
        if multiplier > 0.0 {
            codes.iter().for_each(|&code| self.by_code[code as usize] += offer);
        }
    }

    /// The sums so far, after which it is blank.
    fn take(&mut self) -> Pass {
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
        Pass { gains, ..std::mem::take(&mut self.pass) }
    }
}

/// How often the openings cover `row`.
#[inline(always)]
fn cover(block: &Block, row: usize, covers: &[f32]) -> f32 {
    block.row(row).iter().map(|&code| covers[code as usize]).sum()
}
