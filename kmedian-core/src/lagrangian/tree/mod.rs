//! Branch and bound on the sites (Land and Doig, 1960), over any [`Relaxation`].
//!
//! A node is the [`Rules`] with some sites decided. A visit solves its relaxation, looks for a better
//! set, [fixes](fixing) the sites that it can, and branches on one of the rest. The node of the lowest
//! bound goes first, so the bound of the whole tree is true and rising wherever it is stopped. The
//! number of nodes can grow exponentially with the gap.

pub mod fixing;
mod pseudocosts;
mod queue;
pub(super) mod tables;

use std::sync::Arc;

pub use pseudocosts::{Pseudocosts, in_doubt};
use queue::Queue;
use rayon::prelude::*;

use crate::problem::{Rules, State};
use crate::support::Stop;

/// The most nodes that are worth solving side by side.
pub const WIDTH: usize = 8;
/// Before it branches, a node tries out up to this many sites whose pseudocosts are not reliable. The
/// first so many nodes, whose choices matter most, get that many times the trials.
const TRIALS: usize = 8;
const TOP_NODES: u64 = 8;
/// Trials cost about as much as nodes, and pay only in a large tree. So they take no more than one part in
/// this many of the work so far, beside one in the second number of the limit.
const TRIAL_PARTS: [u64; 2] = [3, 64];
/// A node is solved again before it branches if fixing leaves less than this share of its free sites.
const SHRUNK: f64 = 2.0 / 3.0;
/// A branch that raises no bound still counts for this share of the way to the cutoff.
const LEAST_RISE: f64 = 0.01;

/// How closely a relaxation is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// From a poor start, and for all that follows.
    Root,
    /// From the multipliers of the parent.
    Node,
    /// Just enough to compare branches.
    Trial,
}

/// A solved relaxation.
pub struct Relaxed<S> {
    /// What the children start from.
    pub start: S,
    /// The Lagrangian's value.
    pub value: f64,
    /// At least each site's gain there, and just that for the chosen ones.
    pub gains: Vec<f64>,
    /// The free sites that are worth branching on, each with a weight, the best first.
    pub candidates: Vec<(u32, f64)>,
    /// A good set that the rules allow, if it knows one.
    pub rounded: Option<Vec<u32>>,
    /// The work done.
    pub work: u64,
}

/// A smaller problem in place of a node's.
pub struct Presolved<S> {
    /// Its start.
    pub start: S,
    /// The free sites that it keeps, in the order of their new numbers.
    pub sites: Vec<u32>,
    /// The work done.
    pub work: u64,
}

/// What a tree bounds with, and the keeper of its best set. Sets are of the sites of the root.
pub trait Relaxation: Sync {
    /// What a node inherits: multipliers, and any smaller problem.
    type Start: Send + Sync;

    /// A smaller problem, if that pays. It may open further sites of `rules` that some best set has.
    fn presolve(&self, start: &Self::Start, rules: &mut Rules) -> Option<Presolved<Self::Start>>;

    /// Solves a node that allows more than one set.
    fn solve(&self, start: &Self::Start, rules: &Rules, effort: Effort) -> Relaxed<Self::Start>;

    /// The true bound that follows from a Lagrangian `value`, which was computed with rounding.
    fn bound(&self, value: f64) -> f64;

    /// The least bound that ends a branch. It never rises.
    fn cutoff(&self) -> f64;

    /// Looks for a better set at or near `set`. Returns the work done.
    fn try_set(&mut self, set: &[u32]) -> u64;

    /// Takes `set` if it is better. Returns whether that is settled for good, and the work done.
    fn settle(&mut self, set: &[u32]) -> (bool, u64);

    /// About the memory of `start`, with its part of what it shares.
    fn bytes(&self, start: &Self::Start) -> usize;
}

/// What a search may spend.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// The work after which no further node is begun. The root always is.
    pub work: u64,
    /// The bytes for the nodes that wait. With none, the search is depth first.
    pub memory: usize,
    /// The most nodes that are solved side by side. The result depends on it, and not on the threads.
    pub width: usize,
    /// Ends the search at once.
    pub stop: Stop<'a>,
}

/// How a search ended.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// No set is below this, which is the cutoff if the search is complete.
    pub bound: f64,
    /// The work done.
    pub work: u64,
}

struct Node<S> {
    rules: Rules,
    start: Arc<S>,
    /// Each site's number at the root, and the open sites that presolving has taken out.
    names: Arc<(Vec<u32>, Vec<u32>)>,
    bound: f64,
    /// The site that was branched on with its new state, and the parent's value.
    origin: Option<(u32, State, f64)>,
}

impl<S> Node<S> {
    fn child(&self, site: u32, state: State, value: f64) -> Self {
        let (start, names, mut rules) =
            (self.start.clone(), self.names.clone(), self.rules.clone());
        rules.decide(site, state);
        Self {
            rules,
            start,
            names,
            bound: self.bound,
            origin: Some((self.name(site), state, value)),
        }
    }

    fn name(&self, site: u32) -> u32 {
        self.names.0[site as usize]
    }

    /// `sites` by their numbers at the root, after those that were taken out.
    fn set(&self, sites: impl IntoIterator<Item = u32>) -> Vec<u32> {
        self.names.1.iter().copied().chain(sites.into_iter().map(|site| self.name(site))).collect()
    }

    fn has_a_choice(&self) -> bool {
        self.rules.is_feasible() && self.rules.only_set().is_none()
    }
}

struct Tree<'a, R: Relaxation> {
    relaxation: &'a mut R,
    pseudocosts: &'a mut Pseudocosts,
    limits: Limits<'a>,
    queue: Queue<R::Start>,
    /// The lowest bound of the sets that could not be settled.
    unsettled: f64,
    nodes: u64,
    work: u64,
    /// The part of that which went into trials.
    trial_work: u64,
}

/// Searches the sets that `rules` allow, from `start`.
pub fn search<R: Relaxation>(
    relaxation: &mut R,
    rules: Rules,
    start: R::Start,
    pseudocosts: &mut Pseudocosts,
    limits: Limits,
) -> Outcome {
    let names = Arc::new(((0..rules.states().len() as u32).collect(), Vec::new()));
    let (queue, unsettled) = (Queue::new(limits.memory), f64::INFINITY);
    let mut tree = Tree {
        relaxation,
        pseudocosts,
        limits,
        queue,
        unsettled,
        nodes: 0,
        work: 0,
        trial_work: 0,
    };
    tree.push(Node { rules, start: start.into(), names, bound: 0.0, origin: None });
    while (tree.nodes == 0 || tree.work < limits.work) && !(limits.stop)() && tree.visit_some() {}
    let bound = tree.queue.bound().min(tree.unsettled).min(tree.relaxation.cutoff());
    Outcome { bound, work: tree.work }
}

impl<R: Relaxation> Tree<'_, R> {
    /// Lets `node` wait, unless it allows only one set or none.
    fn push(&mut self, node: Node<R::Start>) {
        if let Some(set) = node.rules.only_set() {
            let (is_settled, work) = self.relaxation.settle(&node.set(set));
            self.unsettled =
                self.unsettled.min(if is_settled { f64::INFINITY } else { node.bound });
            self.work += work + 1;
        } else if node.rules.is_feasible() {
            self.queue.push(node);
        }
    }

    /// Visits the next few nodes. Returns whether there were any.
    fn visit_some(&mut self) -> bool {
        let (relaxation, cutoff) = (&*self.relaxation, self.relaxation.cutoff());
        self.queue.count_memory(|node| {
            let shared = relaxation.bytes(&node.start) / Arc::strong_count(&node.start);
            size_of_val(node) + size_of_val(node.rules.states()) + shared
        });
        let affordable =
            self.limits.work.saturating_sub(self.work) / (self.work / self.nodes.max(1) + 1);
        let width = self.limits.width.min(affordable as usize).max(1);
        let open = std::iter::from_fn(|| self.queue.pop()).filter(|node| node.bound < cutoff);
        let nodes: Vec<_> = open.take(width).collect();
        let effort = if self.nodes == 0 { Effort::Root } else { Effort::Node };
        let solve = |mut node: Node<R::Start>| {
            let work = presolve(relaxation, &mut node);
            let relaxed =
                node.has_a_choice().then(|| relaxation.solve(&node.start, &node.rules, effort));
            (node, relaxed, work)
        };
        let solved: Vec<_> = nodes.into_par_iter().with_max_len(1).map(solve).collect();
        let has_any = !solved.is_empty();
        for (node, relaxed, work) in solved.into_iter().rev() {
            (self.nodes, self.work) = (self.nodes + 1, self.work + work);
            match relaxed {
                Some(relaxed) => self.branch(node, relaxed),
                None => self.push(node),
            }
        }
        has_any
    }

    /// Ends `node`, or lets its children wait.
    fn branch(&mut self, mut node: Node<R::Start>, relaxed: Relaxed<R::Start>) {
        let Relaxed { start, value, gains, mut candidates, rounded, work } = relaxed;
        self.work += work;
        self.observe(node.origin.take(), value);
        if let Some(set) = rounded.filter(|_| !self.is_cut_off(value)) {
            self.work += self.relaxation.try_set(&node.set(set));
        }
        if self.is_cut_off(value) {
            return;
        }
        (node.start, node.bound) = (start.into(), node.bound.max(self.relaxation.bound(value)));
        let free = node.rules.count(State::Free);
        fixing::fix(&mut node.rules, &gains, |penalty| self.is_cut_off(value + penalty));
        let has_shrunk = (node.rules.count(State::Free) as f64) < SHRUNK * free as f64;
        if has_shrunk || !node.has_a_choice() {
            return self.push(node);
        }
        candidates.retain(|&(site, _)| node.rules.states()[site as usize] == State::Free);
        if self.try_out(&mut node, &candidates, value, work) {
            return self.push(node);
        }
        let least = LEAST_RISE * (self.relaxation.cutoff() - value);
        let score =
            |&(site, weight): &(u32, f64)| weight * self.pseudocosts.score(node.name(site), least);
        let best = candidates.iter().rev().max_by(|a, b| score(a).total_cmp(&score(b)));
        match best.map(|candidate| candidate.0) {
            Some(site) => [State::Closed, State::Open]
                .into_iter()
                .for_each(|state| self.push(node.child(site, state, value))),
            // Fixing has decided every candidate, so the relaxation will name others.
            None => self.push(node),
        }
    }

    /// Solves both branches of the first `candidates` whose pseudocosts are not reliable. The `node`
    /// has this `value`, which took `work`. Returns whether that has decided any site.
    fn try_out(
        &mut self,
        node: &mut Node<R::Start>,
        candidates: &[(u32, f64)],
        value: f64,
        work: u64,
    ) -> bool {
        let wanted = if self.nodes < TOP_NODES { TOP_NODES as usize * TRIALS } else { TRIALS };
        let allowed = self.work / TRIAL_PARTS[0] + self.limits.work / TRIAL_PARTS[1];
        let affordable = allowed.saturating_sub(self.trial_work) / (2 * work).max(1);
        let count = if candidates.len() > 1 { wanted.min(affordable as usize) } else { 0 };
        let sites = candidates.iter().map(|candidate| candidate.0);
        let unknown = sites.filter(|&site| !self.pseudocosts.is_reliable(node.name(site)));
        let trials: Vec<(u32, State)> = unknown
            .take(count)
            .flat_map(|site| [(site, State::Closed), (site, State::Open)])
            .collect();
        let (relaxation, stop) = (&*self.relaxation, self.limits.stop);
        let solve = |&(site, state): &(u32, State)| {
            let child = Some(node.child(site, state, value))
                .filter(|child| child.has_a_choice() && !stop())?;
            let relaxed = relaxation.solve(&child.start, &child.rules, Effort::Trial);
            Some((site, state, relaxed.value, relaxed.work))
        };
        let found: Vec<_> = trials.par_iter().with_max_len(1).filter_map(solve).collect();
        let mut has_decided = false;
        for (site, state, own, work) in found {
            (self.work, self.trial_work) = (self.work + work, self.trial_work + work);
            self.observe(Some((node.name(site), state, value)), own);
            if self.is_cut_off(own) && node.rules.states()[site as usize] == State::Free {
                node.rules
                    .decide(site, if state == State::Open { State::Closed } else { State::Open });
                has_decided = true;
            }
        }
        has_decided
    }

    /// Notes how far a child's `value` has risen, up to the cutoff.
    fn observe(&mut self, origin: Option<(u32, State, f64)>, value: f64) {
        if let Some((site, state, before)) = origin {
            self.pseudocosts.observe(site, state, value.min(self.relaxation.cutoff()) - before);
        }
    }

    fn is_cut_off(&self, value: f64) -> bool {
        self.relaxation.bound(value) >= self.relaxation.cutoff()
    }
}

/// Gives `node` a smaller problem, if `relaxation` has one. Returns the work done.
fn presolve<R: Relaxation>(relaxation: &R, node: &mut Node<R::Start>) -> u64 {
    let Some(Presolved { start, sites, work }) = relaxation.presolve(&node.start, &mut node.rules)
    else {
        return 0;
    };
    let names = sites.iter().map(|&site| node.name(site)).collect();
    node.names = Arc::new((names, node.set(node.rules.sites(State::Open))));
    (node.start, node.rules) = (start.into(), node.rules.narrowed(&sites));
    work
}
