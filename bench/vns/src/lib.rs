//! Variable neighbourhood search for the p-median (Hansen and Mladenović, 1997), with the SDK's fast
//! interchange. It swaps s centers for random sites and descends. A better set is kept, and s goes back to
//! 1; otherwise s grows, up to k.
//!
//! The paper's descent prices all sites for each swap. This one takes the best of a batch, or it would make
//! no swap at all on a large graph in a short time.

use std::time::Instant;

use kmedian_sdk::{About, Answer, Centers, Method, Random, Request, Result, Support, Vertex};

const BATCH: usize = 64;
/// A swap is taken only if it lowers the farness by more than this share. A smaller gain may be rounding.
const ROUNDING: f64 = 1e-9;

struct Vns;

impl Method for Vns {
    const ABOUT: About = About::new("vns", "Variable neighbourhood search, until its time is up")
        .refiner()
        .parallel()
        .supports(Support::LENGTHS)
        .supports(Support::DEMAND);

    fn solve(request: &Request) -> Result<Answer> {
        if request.seconds_left().is_infinite() {
            return Err("it needs --budget".into());
        }
        let (started, mut sets) = (Instant::now(), Vec::new());
        for (done, &k) in (1..).zip(request.ks()) {
            let end = request.seconds_left() * f64::from(done) / request.ks().len() as f64;
            let stop = || started.elapsed().as_secs_f64() > end || request.should_stop();
            sets.push(search(request, request.best_set(k).ok_or("it needs a start")?, &stop));
        }
        Ok(Answer::Sets(sets))
    }
}

fn search(request: &Request, start: &[Vertex], stop: &dyn Fn() -> bool) -> Vec<Vertex> {
    let (problem, k, random) =
        (request.problem(), start.len(), &mut request.random(start.len() as u64));
    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    let (mut best, mut least, mut strength) = (start.to_vec(), f64::INFINITY, 0);
    while !stop() {
        random.shuffle(&mut sites);
        let mut centers = Centers::new(problem, &shaken(&best, &sites, strength, random));
        descend(&mut centers, &sites, stop);
        if centers.farness() < least * (1.0 - ROUNDING) {
            (best, least, strength) = (centers.as_slice().to_vec(), centers.farness(), 0);
            request.propose_set(&best);
        }
        strength = strength % k + 1;
    }
    best
}

/// `set` with `strength` of its centers swapped for the last of `sites` that it lacks.
fn shaken(set: &[Vertex], sites: &[Vertex], strength: usize, random: &mut Random) -> Vec<Vertex> {
    let mut shaken = set.to_vec();
    random.shuffle(&mut shaken);
    let new = sites.iter().rev().filter(|site| !set.contains(site)).take(strength);
    shaken.iter_mut().zip(new).for_each(|(center, &site)| *center = site);
    shaken
}

fn descend(centers: &mut Centers, sites: &[Vertex], stop: &dyn Fn() -> bool) {
    let (least, mut fruitless) = (ROUNDING * centers.farness(), 0);
    for batch in sites.chunks(BATCH).cycle() {
        if fruitless >= sites.len() || stop() {
            return;
        }
        fruitless += batch.len();
        let best =
            centers.best_swaps(batch).into_iter().max_by(|a, b| a.profit.total_cmp(&b.profit));
        if let Some(swap) = best.filter(|swap| swap.profit > least) {
            centers.apply(swap);
            fruitless = 0;
        }
    }
}

kmedian_sdk::export!(Vns);
