//! A kmhost refiner. It prices the sites in random batches, and makes the swaps that help, best first.

use kmedian_sdk::{
    About, Answer, Centers, Costed, Method, Parameter, Problem, Request, Result, Support, Vertex,
};

/// The sites that are priced at once.
const BATCH: usize = 256;
/// A profit below this share of the farness may be rounding, and taking it could go on for ever.
const ROUNDING: f64 = 1e-9;

struct Plugin;

impl Method for Plugin {
    const ABOUT: About = About::new("my-method", "Swaps a center for a site, while that helps")
        .refiner()
        .parallel()
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .supports(Support::COSTS)
        .supports(Support::POINTS)
        .supports(Support::COVERAGE)
        .supports(Support::HARMONIC)
        .parameters(&[Parameter::new("batches", "2", "The most batches for each center")]);

    fn solve(request: &Request) -> Result<Answer> {
        let batches: usize = request.parameter("batches")?;
        // On these costs, a lower farness is a better set for each kind of problem above.
        let costed = Costed::new(request.problem());
        let mut sets = Vec::new();
        for &k in request.ks() {
            let set = refine(request, costed.problem(), k, batches.saturating_mul(k));
            // This stands even if the method is stopped during a later k.
            request.propose_set(&set);
            sets.push(set);
            request.progress(sets.len() as f64 / request.ks().len() as f64);
        }
        Ok(Answer::Sets(sets))
    }
}

fn refine(request: &Request, problem: Problem, k: usize, batches: usize) -> Vec<Vertex> {
    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    // With a stream for each k, its draws do not depend on which others are asked for.
    request.random(k as u64).shuffle(&mut sites);
    // A refiner that runs alone has no best set.
    let drawn = || problem.fixed().iter().chain(&sites).copied().take(k).collect();
    let start = request.best_set(k).map_or_else(drawn, <[Vertex]>::to_vec);
    if request.should_stop() {
        return start;
    }
    let mut centers = Centers::new(problem, &start);
    let least = ROUNDING * centers.farness();
    // The sites that have been priced since the last swap. Once that is all of them, none helps.
    let mut fruitless = 0;
    for batch in sites.chunks(BATCH).cycle().take(batches) {
        if fruitless >= sites.len() || request.should_stop() {
            break;
        }
        fruitless += batch.len();
        let mut swaps = centers.best_swaps(batch);
        while !request.should_stop() {
            swaps.retain(|swap| swap.profit > least);
            let Some(&best) = swaps.iter().max_by(|a, b| a.profit.total_cmp(&b.profit)) else {
                break;
            };
            centers.apply(best);
            request.propose_set(centers.as_slice());
            fruitless = 0;
            // The other sites that helped may still do so.
            swaps = centers.best_swaps(&Vec::from_iter(swaps.iter().map(|swap| swap.opens)));
        }
    }
    centers.as_slice().to_vec()
}

kmedian_sdk::export!(Plugin);

#[cfg(test)]
mod tests {
    use kmedian_sdk::Objective;
    use kmedian_sdk::testing::Trial;

    use super::Plugin;

    /// Two stars, whose hubs 1 and 4 are neighbours.
    fn from_two_leaves() -> Trial {
        Trial::new(&[(1, 0), (1, 2), (1, 3), (1, 4), (4, 5), (4, 6)]).start(&[0, 2])
    }

    #[test]
    fn finds_the_hubs() {
        let outcomes = from_two_leaves().run_many::<Plugin>(1..=2).unwrap();
        assert_eq!([outcomes[0].farness, outcomes[1].farness], [8.0, 5.0]);
    }

    #[test]
    fn covers_all() {
        let trial = from_two_leaves().objective(Objective::Coverage { radius: 1.0 });
        assert_eq!(trial.run::<Plugin>(2).unwrap().value, 7.0);
    }

    #[test]
    fn keeps_its_start_without_batches() {
        let outcome = from_two_leaves().parameter("batches", "0").run::<Plugin>(2).unwrap();
        assert_eq!(outcome.centers, [0, 2]);
    }

    #[test]
    fn keeps_to_fixed_sites_and_candidates() {
        let outcome = from_two_leaves().fixed(&[0]).candidates(&[2, 5]).run::<Plugin>(2).unwrap();
        assert_eq!(outcome.centers, [0, 5]);
    }
}
