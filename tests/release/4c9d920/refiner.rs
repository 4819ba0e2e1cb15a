//! A kmhost refiner. It tries the sites in a random order, and makes each swap that helps.

use kmedian_sdk::{
    About, Answer, Centers, Method, Parameter, Request, Result, Support, Swap, Vertex,
};

/// A profit below this share of the farness may be rounding, and taking it could go on for ever.
const ROUNDING: f64 = 1e-9;

struct Descent;

impl Method for Descent {
    const ABOUT: About = About::new("descent", "Swaps in a random order, while they help")
        .refiner()
        .supports(Support::ALL)
        .parameters(&[Parameter::new("rounds", "10", "The most passes over the sites")]);

    fn solve(request: &Request) -> Result<Answer> {
        let rounds = request.parameter("rounds")?;
        let mut sets = Vec::new();
        for &k in request.ks() {
            let set = refine(request, k, rounds);
            // This stands even if the method is stopped during a later k.
            request.propose_set(&set);
            sets.push(set);
            request.progress(sets.len() as f64 / request.ks().len() as f64);
        }
        Ok(Answer::Sets(sets))
    }
}

fn refine(request: &Request, k: usize, rounds: usize) -> Vec<Vertex> {
    let problem = request.problem();
    // With a stream for each k, its draws do not depend on which others are asked for.
    let mut random = request.random(k as u64);
    let mut sites: Vec<Vertex> = problem.free_sites().collect();
    random.shuffle(&mut sites);
    // A refiner that runs alone has no best set.
    let drawn = || problem.fixed().iter().chain(&sites).copied().take(k).collect();
    let start = request.best_set(k).map_or_else(drawn, <[Vertex]>::to_vec);
    if request.should_stop() {
        return start;
    }
    let mut centers = Centers::new(problem, &start);
    for _ in 0..rounds {
        let (least, mut has_moved) = (ROUNDING * centers.farness(), false);
        for &site in sites.iter().take_while(|_| !request.should_stop()) {
            if let Some(swap) = centers.best_swap(site).filter(|swap: &Swap| swap.profit > least) {
                centers.apply(swap);
                has_moved = true;
            }
        }
        if !has_moved {
            break;
        }
        random.shuffle(&mut sites);
    }
    centers.as_slice().to_vec()
}

kmedian_sdk::export!(Descent);

#[cfg(test)]
mod tests {
    use kmedian_sdk::testing::Trial;

    use super::Descent;

    /// Two stars, whose hubs 1 and 4 are neighbours.
    fn from_two_leaves() -> Trial {
        Trial::new(&[(1, 0), (1, 2), (1, 3), (1, 4), (4, 5), (4, 6)]).start(&[0, 2])
    }

    #[test]
    fn finds_the_hubs() {
        let outcomes = from_two_leaves().run_many::<Descent>(1..=2).unwrap();
        assert_eq!([outcomes[0].farness, outcomes[1].farness], [8.0, 5.0]);
    }

    #[test]
    fn keeps_its_start_without_rounds() {
        let outcome = from_two_leaves().parameter("rounds", "0").run::<Descent>(2).unwrap();
        assert_eq!(outcome.centers, [0, 2]);
    }

    #[test]
    fn keeps_to_fixed_sites_and_candidates() {
        let outcome = from_two_leaves().fixed(&[0]).candidates(&[2, 5]).run::<Descent>(2).unwrap();
        assert_eq!(outcome.centers, [0, 5]);
    }
}
