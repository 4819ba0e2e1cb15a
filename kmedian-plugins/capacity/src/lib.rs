//! Capacity: local search on the centers and their assignment together.
//!
//! It works on a table of costs at a [`pool`] of sites, which is all of them unless the problem is
//! large. From a [`start`] that has an assignment, the [`search`] solves a few adjacent centers at a
//! time again, by [`moves`] that alternate between assigning clients and moving centers.

mod moves;
mod parts;
mod pool;
mod search;
mod start;

use kmedian_core::problem::sets::following;
use kmedian_core::support;
use kmedian_core::transport::Plan;
use kmedian_core::transport::allocation::Allocator;
use kmedian_core::{Problem, Vertex};
use kmedian_link::SolverMethod;
use kmedian_sdk::{About, Answer, Parameter, Request, Result, Support};
use moves::Layout;
use pool::Pool;
use rayon::prelude::*;
use search::Search;

/// The work at effort 1 for ten centers, a few tenths of a second. It grows with k to the power 1.5,
/// as more centers have more ways to go wrong, up to the most for a whole run: under a minute.
const WORK: f64 = 2e8;
const MAX_WORK: f64 = 1e10;
/// A move costs more where a center has many clients. So a k gets at least this much work for each
/// client, up to that of some seconds.
const CLIENT_WORK: f64 = 5e5;
const MAX_CLIENTS_WORK: f64 = 1.5e9;
/// A range of k gets at most this many times the work of its largest.
const MAX_SHARES: f64 = 4.0;
/// A pool that lacks some sites is drawn this often, each time around the centers so far.
const POOLS: u64 = 3;

struct Capacity;

impl SolverMethod for Capacity {
    const ABOUT: About = About::new("capacity", "Local search on centers and their assignment")
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .supports(Support::COSTS)
        .supports(Support::POINTS)
        .supports(Support::CAPACITIES)
        .supports(Support::RULES)
        .specialist()
        .parallel()
        .refiner()
        .parameters(&[Parameter::new(
            "effort",
            "1",
            "How much work to spend; 0 only descends to a local optimum",
        )]);

    fn solve(request: &Request, problem: Problem) -> Result<Answer> {
        let effort = kmedian_link::effort(request)?;
        let (ks, allocator) = (request.ks(), Allocator::new(problem));
        let largest = allocator.largest_sites();
        let first = |&k: &usize| {
            request.best_set(k).map(<[Vertex]>::to_vec).or_else(|| following(problem, k, &largest))
        };
        let sets: Vec<Vec<Vertex>> =
            ks.iter().map(first).collect::<Option<_>>().ok_or("no set keeps to the rules")?;
        request.propose(&Answer::Sets(sets.clone()));
        if allocator.clients().is_empty() {
            return Ok(Answer::Sets(sets));
        }

        let least = (CLIENT_WORK * allocator.clients().len() as f64).min(MAX_CLIENTS_WORK);
        let need = |k: usize| least.max(WORK * (k as f64 / 10.0) * (k as f64 / 10.0).sqrt());
        let all: f64 = ks.iter().map(|&k| need(k)).sum();
        let scale = effort * all.min(MAX_SHARES * need(request.max_k())).min(MAX_WORK) / all;
        let stop = || request.should_stop();
        let run = |pool: &Pool, known: Known, round: u64, share: f64| {
            let (k, stop) = (known.set.len(), &stop);
            if allocator.shortage(&largest[..k]).is_some() {
                return known;
            }
            let rng = support::rng(request.seed(), POOLS * k as u64 + round);
            let search = Search { pool, work: (share * scale * need(k)) as u64, rng, stop };
            refine(request, &allocator, search, known)
        };
        let all: Vec<Known> = sets.into_iter().map(|set| Known { set, plan: None }).collect();
        if let Some(pool) = Pool::whole(&allocator, &stop) {
            let all = all.into_par_iter().with_max_len(1);
            return Ok(Answer::Sets(all.map(|known| run(&pool, known, 0, 1.0).set).collect()));
        }
        let in_rounds = |mut known: Known| {
            let k = known.set.len();
            if parts::are_needed(&allocator, k) {
                let (work, rng) = ((scale * need(k)) as u64, &mut support::rng(request.seed(), 0));
                let show = |set: &[Vertex], plan: &Plan| hand_over(request, &allocator, set, plan);
                parts::refine(&allocator, &mut known.set, work, rng, &stop, &show);
                return known.set;
            }
            for round in (0..POOLS).take_while(|_| !stop()) {
                let rng = &mut support::rng(request.seed(), round);
                if let Some(pool) = Pool::around(&allocator, &known.set, ks.len(), rng, &stop) {
                    known = run(&pool, known, round, 1.0 / POOLS as f64);
                }
            }
            known.set
        };
        Ok(Answer::Sets(all.into_iter().map(in_rounds).collect()))
    }
}

/// The best set so far for one k, and its assignment if it has one.
struct Known {
    set: Vec<Vertex>,
    plan: Option<Plan>,
}

/// Improves `known`, and hands each better set to the host with its assignment.
fn refine(request: &Request, allocator: &Allocator, mut search: Search, known: Known) -> Known {
    let (pool, sites) = (search.pool, search.pool.columns(&known.set));
    let start = match known.plan {
        Some(plan) => Some(Layout { sites, plan }),
        None => start::find(&mut search, sites),
    };
    let Some(start) = start else { return Known { set: known.set, plan: None } };
    let show = |layout: &Layout| {
        hand_over(request, allocator, &pool.vertices(&layout.sites), &layout.plan)
    };
    let best = search.run(start, &show);
    Known { set: pool.vertices(&best.sites), plan: Some(best.plan) }
}

fn hand_over(request: &Request, allocator: &Allocator, set: &[Vertex], plan: &Plan) {
    match allocator.problem().is_split() {
        true => request.propose_set(set),
        false => request.propose_assignment(set, &allocator.owners(set, plan)),
    }
}

kmedian_sdk::export!(kmedian_link::Linked<Capacity>);
