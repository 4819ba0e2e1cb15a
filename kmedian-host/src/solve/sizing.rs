//! The best number of centers, where opening costs leave it free.
//!
//! The methods take one size at a time. The constructors show about where the best one lies, and the refiners
//! search a window of sizes there, which moves and narrows around the best. Any proof is then about the sets
//! of every size.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use kmedian_core::proof::Certificate;
use kmedian_core::transport::allocation::Allocator;

use super::entry::Entry;
use super::feasibility::{self, Miss};
use super::names::SIZING;
use super::options::Options;
use super::schedule::Schedule;
use super::score::unknown;
use super::scoreboard::Scoreboard;
use super::trial::Trials;
use super::{allot, fallback, ks, proof, rules};
use crate::plugins::catalog::Catalog;
use crate::support::clock::Clock;
use crate::{Error, Network, Objective, Result};

/// The constructors are asked for this many sizes at a time, up to this many times the least.
const RUNGS: usize = 16;
const GROWTH: usize = 4;
/// A window has this many sizes on each side of the best.
const SIDE: usize = 2;
/// At first they are one part in this many apart, as constructors are seldom further off. The search ends
/// once they are one in the second number apart, where the value is flat.
const FIRST_PARTS: usize = 20;
const LAST_PARTS: usize = 50;
/// Under a time limit, the searches get this share and each window the second of what they have left. A proof
/// gets the third of the rest.
const SEARCH_TIME: f64 = 0.6;
const WINDOW_TIME: f64 = 0.6;
const PROOF_TIME: f64 = 0.85;

/// The best set of any size.
pub(super) struct Sized {
    /// Its bound is 0 or infinite unless a proof was asked for.
    pub certificate: Certificate,
    /// It as the host's own, and as the proof's if there was one.
    pub entries: Vec<Entry>,
    pub was_cut_short: bool,
}

struct Search<'a> {
    network: &'a Network,
    catalog: &'a Catalog,
    /// The user's, without what only the last run needs.
    options: Options,
    clock: Clock,
    sizes: RangeInclusive<usize>,
    best: Option<Certificate>,
    /// Why the last window had no set.
    failure: Option<Error>,
}

pub(super) fn best(
    network: &Network,
    catalog: &Catalog,
    options: &Options,
    clock: &Clock,
) -> Result<Sized> {
    let plain = Options { certify: false, gap: None, exact: false, start: None, ..options.clone() };
    let mut search = Search {
        network,
        catalog,
        options: plain,
        clock: clock.share(SEARCH_TIME),
        sizes: sizes(network)?,
        best: None,
        failure: None,
    };
    search.climb()?;
    search.narrow()?;
    let Search { best, failure, clock: searching, .. } = search;
    let mut certificates =
        [best.ok_or_else(|| failure.unwrap_or(Error::failure("no method gave a set")))?];
    let (problem, proving) = (network.problem(), clock.share(PROOF_TIME));
    let (found, mut entries) = (certificates[0].clone(), Vec::new());
    if options.wants_proof() {
        let entry = proof::settle(problem.with_free_size(), &mut certificates, options, &proving);
        entries
            .extend((options.exact || certificates[0].worth.beats(&found.worth)).then_some(entry));
    }
    if !certificates[0].worth.beats(&found.worth) {
        let Certificate { bound, least_unreached, .. } = certificates[0];
        entries.insert(0, proof::entry(problem, std::slice::from_ref(&found), SIZING));
        entries[0].run.seconds = unknown();
        // The proof may have kept a set as good of another size.
        entries[1..].iter_mut().for_each(|entry| {
            *entry = Entry {
                run: entry.run.clone(),
                ..proof::entry(problem, std::slice::from_ref(&found), SIZING)
            }
        });
        certificates = [Certificate { bound, least_unreached, ..found }];
    }
    let [certificate] = certificates;
    Ok(Sized { certificate, entries, was_cut_short: searching.was_up() || proving.was_up() })
}

/// The sizes that the rules allow and the capacities do not plainly rule out.
fn sizes(network: &Network) -> Result<RangeInclusive<usize>> {
    let problem = network.problem();
    if network.goal().objective == Objective::Harmonic {
        return Err(Error::input(
            "the harmonic sum leaves the centers out, so it compares only sets of one size; give -k",
        ));
    }
    let impossible =
        || Error::input(format!("the problem is impossible: {}", rules::obstacle(network, None)));
    let sizes = if problem.rules().has_limits() {
        rules::sizes(problem).ok_or_else(impossible)?
    } else {
        ks::allowed(problem)
    };
    let (mut least, most) = sizes.into_inner();
    if problem.capacities().is_some() {
        let allocator = Allocator::new(problem);
        let largest = allocator.largest_sites();
        least =
            (least..most).find(|&k| allocator.shortage(&largest[..k]).is_none()).unwrap_or(most);
    }
    feasibility::screen(network, &mut vec![least])?;
    Ok(least..=most)
}

impl Search<'_> {
    /// Asks the constructors for ever larger sizes, until the best is well below the largest.
    fn climb(&mut self) -> Result<()> {
        let (mut least, most) = self.sizes.clone().into_inner();
        loop {
            let top = most.min((GROWTH * least).max(RUNGS));
            let ks: Vec<usize> =
                (least..top).step_by((top - least) / RUNGS + 1).chain([top]).collect();
            self.try_sizes(&ks, false)?;
            let is_past = self.best.as_ref().is_some_and(|best| 4 * best.set.len() <= 3 * top);
            if top == most || is_past || self.clock.is_up() {
                return Ok(());
            }
            least = top + 1;
        }
    }

    /// Lets the refiners search the sizes around the best, until its neighbours are worse.
    fn narrow(&mut self) -> Result<()> {
        let (mut tried, Some(first)) = (BTreeSet::new(), &self.best) else { return Ok(()) };
        let (mut step, (least, most)) =
            ((first.set.len() / FIRST_PARTS).max(1), self.sizes.clone().into_inner());
        while let Some(k) =
            self.best.as_ref().map(|best| best.set.len()).filter(|_| !self.clock.is_up())
        {
            let around = |side: usize| {
                (0..=2 * side)
                    .map(move |at| (k + at * step).saturating_sub(side * step).clamp(least, most))
            };
            if around(1).all(|k| tried.contains(&k)) {
                if step <= (k / LAST_PARTS).max(1) {
                    break;
                }
                step = step.div_ceil(SIDE + 1);
                continue;
            }
            let ks: Vec<usize> = around(SIDE).filter(|&k| tried.insert(k)).collect();
            self.try_sizes(&ks, true)?;
            // A best size at the edge may still be far from the best of all.
            if tried.len() > 2 * SIDE + 1
                && self.best.as_ref().is_some_and(|best| best.set.len().abs_diff(k) == SIDE * step)
            {
                step *= 2;
            }
        }
        Ok(())
    }

    /// Keeps the methods' best set among `ks`. Unless it `refines`, refiners run only if they must.
    fn try_sizes(&mut self, ks: &[usize], refines: bool) -> Result<()> {
        let Self { network, catalog, ref options, .. } = *self;
        let (trials, clock) =
            (Trials { network, catalog, options, ks }, self.clock.share(WINDOW_TIME));
        let schedule = Schedule::new(trials, &clock)?.without_baseline();
        let mut board = Scoreboard::new(trials);
        schedule.run_constructors(Vec::new(), |entries| board.enter(entries, &clock))?;
        let has_none = |board: &Scoreboard| {
            self.best.is_none() && (0..ks.len()).all(|at| board.winner(at).is_none())
        };
        let mut misses: Vec<Miss> = Vec::new();
        if refines || has_none(&board) {
            schedule.run_refiners(&mut board, &clock)?;
        }
        fallback::complete(&mut board, &clock);
        if refines || has_none(&board) {
            misses = allot::allot(&mut board, &clock);
        }
        if has_none(&board) {
            self.failure = feasibility::sift(ks, misses).err().or_else(|| board.winners().err());
        }
        for (at, &k) in ks.iter().enumerate() {
            let Some(winner) = board.winner(at) else { continue };
            let mut found =
                Certificate::new(network.problem(), winner.set.to_vec(), winner.score.worth());
            found.allocation =
                board.leader(at).and_then(|entry| entry.allocation(k)).map(|own| (**own).clone());
            // Of equally good sets the smaller wins, and one with an assignment of its own.
            let is_better = |best: &Certificate| {
                found.worth.beats(&best.worth)
                    || k <= best.set.len() && !best.worth.beats(&found.worth)
            };
            if self.best.as_ref().is_none_or(is_better) {
                self.best = Some(found);
            }
        }
        Ok(())
    }
}
