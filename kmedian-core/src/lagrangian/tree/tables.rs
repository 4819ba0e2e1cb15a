//! The linear relaxation of a table, as the [tree](super) uses it.
//!
//! A table never overstates a farness, so its bounds hold for the graph. A set counts as better only
//! once the graph has scored it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Effort, Presolved, Relaxation, Relaxed, in_doubt};
use crate::lagrangian::aim::Goal;
use crate::lagrangian::incumbent::Incumbent;
use crate::lagrangian::program::pdhg::{self, Round};
use crate::lagrangian::program::{Iterate, Layout, Program};
use crate::lagrangian::rounding::Descent;
use crate::problem::{Rules, State};
use crate::support::Stop;

/// A node gets a table of its own once its free sites are no more than this share of its table's.
/// That costs about two rounds.
const NARROWING_SHARE: f64 = 0.7;
/// Every so many nodes, a local search starts from the rounded openings. It costs about a node.
const SEARCH_EVERY: u64 = 16;
/// A search ends once the farness has fallen by this factor, as its table is then needlessly coarse.
const OUTGROWN: f64 = 16.0;

impl Effort {
    /// The most steps. Short of them, a solve ends once the best multipliers could take it no more than
    /// the given share of the way to the cutoff. Its children go on from there.
    fn steps_and_share(self) -> (usize, f64) {
        match self {
            Self::Root => (1000, 0.1),
            Self::Node => (150, 0.5),
            Self::Trial => (24, 0.0),
        }
    }
}

/// A node's table and where its solver starts.
pub struct Start {
    /// `None` stands for the table of the root.
    program: Option<Arc<dyn Program>>,
    /// The farness without any site of that table.
    empty_farness: f64,
    iterate: Iterate,
}

impl Start {
    pub fn at_root(layout: &Layout, iterate: Iterate) -> Self {
        Self { program: None, empty_farness: layout.empty_farness(), iterate }
    }
}

/// The sets that a table put below the cutoff and the graph did not, as they leave some clients beyond
/// their reach. No bound cuts such a set off, so the next table must look further.
#[derive(Default)]
pub struct Flattered {
    /// Each client's greatest distance in any of them, unless there are none.
    pub distances: Vec<f64>,
    /// Their number, which a search's stop may read.
    pub count: Arc<AtomicUsize>,
}

impl Flattered {
    fn add(&mut self, mut distances: Vec<f64>) {
        distances.iter_mut().zip(&self.distances).for_each(|(new, old)| *new = new.max(*old));
        self.distances = distances;
        self.count.fetch_add(1, Ordering::Relaxed);
    }
}

pub(in crate::lagrangian) struct TableRelaxation<'a> {
    goal: Goal<'a>,
    layout: &'a Layout,
    /// Those of the root.
    rules: &'a Rules,
    incumbent: &'a mut Incumbent,
    /// The farness that the table was made for.
    first_farness: f64,
    target: f64,
    node_work: u64,
    descent: Descent<'a>,
    flattered: &'a mut Flattered,
    tries: u64,
    stop: Stop<'a>,
}

impl<'a> TableRelaxation<'a> {
    /// Only sets below `target` matter, and one node takes about `node_work` at most.
    pub fn new(
        goal: Goal<'a>,
        (layout, rules): (&'a Layout, &'a Rules),
        incumbent: &'a mut Incumbent,
        flattered: &'a mut Flattered,
        target: f64,
        node_work: u64,
        stop: Stop<'a>,
    ) -> Self {
        let descent = Descent::new(
            goal.problem,
            layout,
            rules,
            incumbent.set.len() - goal.problem.fixed().len(),
        );
        let first_farness = incumbent.farness;
        Self {
            goal,
            layout,
            rules,
            incumbent,
            first_farness,
            target,
            node_work,
            descent,
            flattered,
            tries: 0,
            stop,
        }
    }

    fn program<'s>(&'s self, start: &'s Start) -> &'s dyn Program {
        start.program.as_deref().unwrap_or(self.layout.program())
    }

    /// Scores `open` on the graph, unless the table shows that it is no better. Returns the work done.
    fn offer(&mut self, open: &[u32]) -> u64 {
        let (Goal { problem, granularity, .. }, table) = (self.goal, self.layout.table());
        let in_table = self.descent.fits().then(|| {
            self.bound(self.layout.empty_farness() - table.value(open) + self.rules.charges(open))
        });
        if in_table.is_some_and(|bound| granularity.meets(bound, self.incumbent.farness)) {
            return 0;
        }
        let set = table.set(problem.fixed(), open);
        let distances = problem.distances(&set);
        self.incumbent.offer(problem.weigh(&distances) + problem.charges(&set), set, granularity);
        if in_table.is_some_and(|bound| bound < self.cutoff()) {
            self.flattered.add(distances);
        }
        problem.metric().search_work()
    }
}

impl Relaxation for TableRelaxation<'_> {
    type Start = Start;

    fn presolve(&self, start: &Start, rules: &mut Rules) -> Option<Presolved<Start>> {
        if rules.count(State::Free) as f64 > NARROWING_SHARE * rules.states().len() as f64 {
            return None;
        }
        let narrowed = self.program(start).narrowed(rules, &start.iterate.slacks);
        let sites: Vec<u32> = rules.sites(State::Free).collect();
        let openings = sites.iter().map(|&site| start.iterate.openings[site as usize]).collect();
        let start = Start {
            program: Some(narrowed.program.into()),
            empty_farness: start.empty_farness - narrowed.saved,
            iterate: Iterate { slacks: narrowed.slacks, openings, step: start.iterate.step },
        };
        Some(Presolved { start, sites, work: narrowed.work })
    }

    fn solve(&self, start: &Start, rules: &Rules, effort: Effort) -> Relaxed<Start> {
        let (cutoff, (steps, share)) = (self.cutoff(), effort.steps_and_share());
        // Any value above this is rounded up to the cutoff.
        let needed = cutoff - self.goal.granularity.step();
        let is_done = |round: Round| {
            let value = start.empty_farness - round.most;
            let is_settled = round.steps > 0 && round.most - round.least < share * (needed - value);
            let is_spent = round.steps >= steps || round.work > self.node_work || (self.stop)();
            self.bound(value) >= cutoff || is_settled || is_spent
        };
        let solution = pdhg::solve(self.program(start), rules, &start.iterate, &is_done);
        let openings = &solution.iterate.openings;
        Relaxed {
            value: start.empty_farness - solution.most,
            gains: solution.gains,
            candidates: in_doubt(rules, openings),
            rounded: rules.rounded(openings),
            work: solution.work,
            start: Start { program: start.program.clone(), iterate: solution.iterate, ..*start },
        }
    }

    fn bound(&self, value: f64) -> f64 {
        let (empty, granularity) = (self.layout.empty_farness(), self.goal.granularity);
        // A sum over elements has a term for each radius of a client, so its rounding is that many times larger.
        let radii = if let Layout::Radii(table) = self.layout { table.radii } else { 0 };
        granularity.bound(empty, empty - value + radii as f64 * granularity.error(2.0 * empty))
    }

    fn cutoff(&self) -> f64 {
        let farness = self.incumbent.farness;
        let is_outgrown = farness < self.first_farness / OUTGROWN;
        if is_outgrown {
            0.0
        } else {
            self.goal.granularity.least_meeting(farness).min(self.target)
        }
    }

    fn try_set(&mut self, set: &[u32]) -> u64 {
        self.tries += 1;
        if self.tries % SEARCH_EVERY != 1 {
            return self.offer(set);
        }
        let (improved, work) = self.descent.from(set, self.tries as usize, self.stop);
        work + self.offer(&improved)
    }

    fn settle(&mut self, set: &[u32]) -> (bool, u64) {
        (true, self.offer(set))
    }

    fn bytes(&self, start: &Start) -> usize {
        let shared = start.program.as_ref().map_or(0, |own| own.bytes() / Arc::strong_count(own));
        shared + size_of_val(&start.iterate.slacks[..]) + size_of_val(&start.iterate.openings[..])
    }
}
