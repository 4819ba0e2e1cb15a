//! Bounds on a graph of several components, each of which is a problem of its own.
//!
//! A set reaches most if it has a center in the components of most demand. Dynamic programming then
//! shares k among them by what is known to bound each. Only the shares that it picks are worked on,
//! until it picks none that is new.

use std::collections::HashMap;

use rayon::prelude::*;

use super::certificate::Certificate;
use crate::graph::Vertex;
use crate::graph::builder::{self, Built};
use crate::graph::components::Components;
use crate::lagrangian::{Aim, Incumbent, Solver, Task};
use crate::metric::Paths;
use crate::problem::assignment::Assignment;
use crate::problem::{Problem, is_below};
use crate::support::Cost;

/// The table of choices has 4 bytes for each entry, and may take a quarter of the memory.
const CHOICE_BYTES: usize = 16;
/// For one certificate, a large component is worked on for at most this many of its shares. The
/// multipliers of those bound the shares around them nearly as well.
const MAX_LARGE_ROUNDS: usize = 3;
/// A component counts as large above this many vertices.
const LARGE: usize = 316;
/// A component of up to this many vertices is solved outright, which takes no longer than a bound.
const TINY: usize = 40;
/// The most that rounding adds to a sum for each of its terms, as a share of it.
const TERM_ERROR: f64 = 2.0 * f64::EPSILON;

/// One component.
struct Part {
    /// Its vertices, in ascending order.
    members: Vec<Vertex>,
    demand: f64,
    has_fixed: bool,
    /// Whether it has demand and a free site, but no fixed one.
    needs_center: bool,
    /// For each number of free centers from 0, a bound on its farness.
    bounds: Vec<f64>,
    incumbents: HashMap<usize, Incumbent>,
}

/// Returns false, and does nothing, if there are too many ways to share the centers.
pub(super) fn prove(problem: Problem, certificates: &mut [Certificate], task: Task) -> bool {
    let Components { of, sizes } = Components::connected(problem.graph());
    let picks = |certificate: &Certificate| certificate.set.len() - problem.fixed().len();
    let most = certificates.iter().map(picks).max().unwrap_or(0);
    let mut members = vec![Vec::new(); sizes.len()];
    problem.graph().vertices().for_each(|vertex| members[of[vertex] as usize].push(vertex));
    let mut parts: Vec<Part> =
        members.into_iter().map(|all| Part::new(problem, all, most)).collect();
    let needy = parts.iter().filter(|part| part.needs_center).count();
    if parts.len() * most.saturating_sub(needy) > problem.memory() / CHOICE_BYTES {
        return false;
    }
    for (at, certificate) in certificates.iter_mut().enumerate() {
        if at > 0 && task.is_stopped() {
            break;
        }
        let mut starts = vec![Vec::new(); parts.len()];
        let free = certificate.set.iter().filter(|&&center| problem.is_free(center));
        free.for_each(|&center| starts[of[center] as usize].push(center));
        settle(problem, &mut parts, &starts, certificate, Task { report: &|_| (), ..task });
        certificate.tell(task, "components", 0);
    }
    true
}

/// Works on `certificate`, whose free centers in each part are its `starts`.
fn settle(
    problem: Problem,
    parts: &mut [Part],
    starts: &[Vec<Vertex>],
    certificate: &mut Certificate,
    task: Task,
) {
    let picks = starts.iter().map(Vec::len).sum();
    let (mut shares, mut large_rounds) = (starts.iter().map(Vec::len).collect::<Vec<_>>(), 0);
    let mut is_first = true;
    loop {
        let is_new =
            |part: &Part, share| part.counts(share) && !part.incumbents.contains_key(&share);
        let is_large = |part: &Part| part.members.len() > LARGE;
        let waiting = || parts.iter().zip(&shares).filter(|&(part, &share)| is_new(part, share));
        // Small parts go first, as their loose bounds would lure centers from the large ones.
        let takes_large = is_first || waiting().all(|(part, _)| is_large(part));
        let is_done = waiting().next().is_none() && !is_first;
        large_rounds += usize::from(takes_large && waiting().any(|(part, _)| is_large(part)));
        let is_spent = large_rounds > MAX_LARGE_ROUNDS && !task.is_exact();
        let is_late = task.is_stopped() && !is_first;
        if is_spent || is_late {
            break;
        }
        let all = parts.par_iter_mut().zip(&shares).zip(starts).with_max_len(1);
        all.filter(|((part, share), _)| is_new(part, **share) && (takes_large || !is_large(part)))
            .for_each(|((part, &share), start)| part.work(problem, share, start, task));
        if takes_large {
            let sets =
                parts.iter().zip(&shares).flat_map(|(part, &share)| part.centers(problem, share));
            certificate
                .offer(problem, &problem.fixed().iter().copied().chain(sets).collect::<Vec<_>>());
        }
        if is_done {
            break;
        }
        (shares, is_first) = (share_out(parts, picks), false);
    }
    // The bound is about the sets that reach most, so it says nothing if ours does not.
    let unserved = |(part, &share): (&Part, &usize)| {
        if share > 0 || part.has_fixed { 0.0 } else { part.demand }
    };
    certificate.least_unreached = parts.iter().zip(&shares).map(unserved).sum();
    if !is_below(
        certificate.least_unreached,
        certificate.worth.unreached * (1.0 - TERM_ERROR * problem.graph().vertex_count() as f64),
    ) {
        let bound: f64 = parts.iter().zip(&shares).map(|(part, &share)| part.bounds[share]).sum();
        let error = if bound.fract() == 0.0 { 0.0 } else { TERM_ERROR * parts.len() as f64 };
        certificate.bound = (bound * (1.0 - error)).min(certificate.worth.value);
    }
}

/// How many of `picks` each part gets in a set that reaches most, with the least sum of bounds.
fn share_out(parts: &[Part], picks: usize) -> Vec<usize> {
    let mut needy: Vec<usize> = (0..parts.len()).filter(|&at| parts[at].needs_center).collect();
    if (1..needy.len()).contains(&picks) {
        needy.sort_by(|&a, &b| parts[b].demand.total_cmp(&parts[a].demand));
        // Among those that tie with the last to get a center, the farness decides.
        let last = parts[needy[picks - 1]].demand;
        let ties = needy.partition_point(|&at| is_below(last, parts[at].demand))
            ..needy.partition_point(|&at| !is_below(parts[at].demand, last));
        needy[ties].sort_by_key(|&at| Cost::new(parts[at].bounds[1]));
    }
    let mut shares = vec![0; parts.len()];
    needy.iter().take(picks).for_each(|&at| shares[at] = 1);
    let spare = picks.saturating_sub(needy.len());
    if spare == 0 {
        return shares;
    }
    // The least sum for each number of spare centers among the parts so far, and each part's choice.
    let (mut least, mut choices) = (vec![f64::INFINITY; spare + 1], Vec::new());
    least[0] = 0.0;
    for (part, &share) in parts.iter().zip(&shares) {
        let mut choice = vec![0u32; spare + 1];
        for used in (0..=spare).rev() {
            let sums =
                part.bounds[share..].iter().zip(least[..=used].iter().rev()).map(|(a, b)| a + b);
            (least[used], choice[used]) =
                sums.zip(0..).min_by_key(|&(sum, _)| Cost::new(sum)).unwrap_or_default();
        }
        choices.push(choice);
    }
    let mut left = spare;
    for (share, choice) in shares.iter_mut().zip(choices).rev() {
        *share += choice[left] as usize;
        left -= choice[left] as usize;
    }
    shares
}

impl Part {
    /// No set has more than `most` free centers.
    fn new(problem: Problem, members: Vec<Vertex>, most: usize) -> Self {
        let demand = members.iter().map(|&client| problem.demand(client)).sum();
        let free = members.iter().filter(|&&site| problem.is_free(site)).count();
        let has_fixed = members.iter().any(|site| problem.fixed().binary_search(site).is_ok());
        Self {
            members,
            demand,
            has_fixed,
            needs_center: demand > 0.0 && free > 0 && !has_fixed,
            bounds: vec![0.0; free.min(most) + 1],
            incumbents: HashMap::new(),
        }
    }

    /// Whether it can add to the farness with `share` free centers.
    fn counts(&self, share: usize) -> bool {
        self.demand > 0.0 && self.members.len() > 1 && (share > 0 || self.has_fixed)
    }

    /// Its best `share` free centers, once it has been worked on.
    fn centers(&self, problem: Problem, share: usize) -> Vec<Vertex> {
        let sites = self.incumbents.get(&share).map_or(&self.members, |incumbent| &incumbent.set);
        sites.iter().copied().filter(|&site| problem.is_free(site)).take(share).collect()
    }

    /// Makes an incumbent for `share` free centers, from as many of `start` as fit.
    fn work(&mut self, whole: Problem, share: usize, start: &[Vertex], task: Task) {
        let number =
            |vertex: &Vertex| self.members.partition_point(|member| member < vertex) as u32;
        let (mut edges, mut lengths) = (Vec::new(), Vec::new());
        for vertex in &self.members {
            for (other, length) in whole.graph().edges(*vertex).filter(|edge| edge.0 > *vertex) {
                edges.push([number(vertex), number(&other)]);
                lengths.push(length);
            }
        }
        let lengths = (!whole.metric().shape().counts_hops).then_some(lengths);
        let Built { csr, origin, .. } = builder::build(self.members.len(), edges, lengths);
        let outer: Vec<Vertex> = origin.iter().map(|&at| self.members[at as usize]).collect();
        let demand: Vec<f64> = outer.iter().map(|&client| whole.demand(client)).collect();
        let candidates: Vec<u8> = outer.iter().map(|&site| whole.is_free(site).into()).collect();
        let metric = Paths::new(csr.graph());
        let among = |sorted: &[Vertex]| -> Vec<Vertex> {
            csr.graph()
                .vertices()
                .filter(|&site| sorted.binary_search(&outer[site]).is_ok())
                .collect()
        };
        let (fixed, mut start) = (among(whole.fixed()), start.to_vec());
        start.sort_unstable();
        let problem = Problem::new(&metric)
            .with_demand(whole.has_demand().then_some(&demand))
            .with_candidates(Some(&candidates))
            .with_fixed(&fixed)
            // Parts are worked on side by side.
            .with_memory(whole.memory() / whole.graph().vertex_count() * outer.len());

        let set = resized(problem, [fixed.clone(), among(&start)].concat(), fixed.len() + share);
        let mut incumbents = [Incumbent::new(set.clone(), problem.farness(&set))];
        let task = if outer.len() <= TINY { Task { aim: Aim::Optimal, ..task } } else { task };
        let bounds =
            Solver::new(problem, task).solve_and_bound(&mut incumbents, self.bounds.len() - 1);
        let [mut incumbent] = incumbents;
        self.bounds.iter_mut().zip(bounds).for_each(|(bound, found)| *bound = bound.max(found));
        // Fewer centers do no better.
        let fewer = &mut self.bounds[usize::from(!self.has_fixed)..=share];
        fewer.iter_mut().for_each(|bound| *bound = bound.max(incumbent.lower_bound));
        incumbent.set.iter_mut().for_each(|center| *center = outer[*center]);
        self.incumbents.insert(share, incumbent);
    }
}

/// `set`, which starts with the fixed sites, without the centers that serve least or with the most
/// remote sites, until it has `k`.
fn resized(problem: Problem, mut set: Vec<Vertex>, k: usize) -> Vec<Vertex> {
    let mut assignment = Assignment::new(problem, &set);
    if set.len() > k {
        let (second, mut losses) =
            (assignment.second_distances(), vec![0.0; assignment.owners().len()]);
        for client in problem.clients() {
            let detour = second[client] - assignment.distances()[client];
            losses[assignment.owners()[client]] += problem.demand(client) * detour;
        }
        set[problem.fixed().len()..].sort_by(|&a, &b| losses[b].total_cmp(&losses[a]));
        set.truncate(k);
    }
    while set.len() < k {
        let closed = problem.free_sites().filter(|&site| assignment.owners()[site] != site);
        let Some(site) = closed.max_by_key(|&site| Cost::new(assignment.distances()[site])) else {
            break;
        };
        assignment.add(site);
        set.push(site);
    }
    set
}
