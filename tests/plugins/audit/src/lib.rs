//! A plugin that reaches each kernel twice: through the host's services, and in the solver that it links.
//! It fails if the two differ. With `timed` sites, it notes how long each way takes to price their swaps.

use std::time::Instant;

use kmedian_core::Problem;
use kmedian_core::problem::Costing;
use kmedian_core::search::centers::Centers as Linked;
use kmedian_core::transport::allocation::Allocator;
use kmedian_link::SolverMethod;
use kmedian_sdk::{About, Answer, Centers, Costed, Parameter, Request, Result, Support, Vertex};

struct Audit;

impl SolverMethod for Audit {
    const ABOUT: About = About::new("audit", "Compares the services with the solver")
        .refiner()
        .supports(Support::ALL)
        .supports(Support::DIRECTION)
        .supports(Support::COMPONENTS)
        .supports(Support::COSTS)
        .supports(Support::POINTS)
        .supports(Support::CENTER)
        .supports(Support::COVERAGE)
        .supports(Support::HARMONIC)
        .supports(Support::CAPACITIES)
        .parameters(&[Parameter::new("timed", "0", "How many sites to time")]);

    fn solve(request: &Request, linked: Problem) -> Result<Answer> {
        let (served, set) =
            (request.problem(), request.best_set(request.max_k()).ok_or("no start")?);
        match request.parameter("timed")? {
            0 => {
                compare(served, linked, set);
                compare(Costed::new(served).problem(), Costing::of(linked).problem(0), set);
            }
            count => request.note(&time(request, linked, set, count)),
        }
        Ok(Answer::Sets(vec![set.to_vec()]))
    }
}

fn compare(served: kmedian_sdk::Problem, linked: Problem, set: &[Vertex]) {
    let (sites, clients) = (linked.all_sites(), linked.clients());
    let distances = served.distances(set);
    assert_eq!(distances, linked.distances(set));
    assert_eq!(served.farness(set), linked.farness(set));

    let (mut found, limits) = (Vec::new(), Vec::from_iter(distances.iter().map(|at| at + 1.0)));
    served.search(&sites, &limits, |site, client, distance| found.push((site, client, distance)));
    let all = sites.iter().flat_map(|&site| {
        (0..).zip(linked.distances(&[site])).map(move |(client, at)| (site, Vertex(client), at))
    });
    let near = Vec::from_iter(all.filter(|&(_, client, at)| at < limits[client]));
    assert!(found.len() == near.len() && near.iter().all(|pair| found.contains(pair)));

    let allocation =
        linked.capacities().map(|_| Allocator::new(linked).allocate(set, &|| false).unwrap());
    let worth = allocation.as_ref().map_or(linked.worth(set), |found| found.worth);
    let (owners, assigned) = served.assign(set).unwrap();
    for given in [served.worths(&[set.to_vec()])[0], assigned] {
        assert_eq!(
            [given.value, given.farness, given.unreached],
            [worth.value, worth.farness, worth.unreached]
        );
    }
    for share in allocation.iter().flat_map(|found| &found.shares).filter(|share| share.share > 0.5)
    {
        assert_eq!(owners[share.client], Some(share.center));
    }

    let (mut centers, mut model) = (Centers::new(served, set), Linked::new(linked, set));
    for &site in &sites {
        assert_eq!(centers.gains(&sites), model.gains(&sites));
        assert_eq!(centers.worst_distances(site), model.worst_distances(site));
        for &client in &clients {
            assert_eq!(centers.distance(client), model.assignment().distances()[client]);
            assert_eq!(
                centers.second_distance(client),
                model.second_distances().map_or(f64::INFINITY, |all| all[client])
            );
        }
        let profits = model.profits(site).into_iter().filter(|&profit| profit > f64::NEG_INFINITY);
        assert!(centers.swaps(site).iter().map(|swap| swap.profit).eq(profits));
        let swap = centers.best_swap(site);
        assert_eq!(swap.map(|swap| (swap.closes, swap.profit)), model.best_swaps(&[site])[0]);
        if let Some(swap) = swap {
            centers.apply(swap);
            model.change(&[site], &[swap.closes]);
        }
        assert_eq!(centers.as_slice(), model.assignment().centers());
    }
}

/// Each way prices one site a call, which is the worst case for the services. They take turns, and the
/// best of some turns counts.
fn time(request: &Request, linked: Problem, set: &[Vertex], count: usize) -> String {
    let mut sites: Vec<Vertex> = linked.free_sites().collect();
    request.random(0).shuffle(&mut sites);
    let (centers, model) = (Centers::new(request.problem(), set), Linked::new(linked, set));
    let ways: [&dyn Fn(Vertex) -> Option<f64>; 2] =
        [&|site| centers.best_swap(site).map(|swap| swap.profit), &|site| {
            model.best_swaps(&[site])[0].map(|swap| swap.1)
        }];
    let mut seconds = [f64::INFINITY; 2];
    for turn in 0..10 {
        let started = Instant::now();
        std::hint::black_box(
            sites.iter().cycle().take(count).filter_map(|&site| ways[turn % 2](site)).sum::<f64>(),
        );
        seconds[turn % 2] = seconds[turn % 2].min(started.elapsed().as_secs_f64());
    }
    let [served, own] = seconds.map(|all| 1e6 * all / count as f64);
    format!(
        "a site takes {served:.1} µs through the services and {own:.1} in the solver: {:.2} times",
        served / own
    )
}

kmedian_sdk::export!(kmedian_link::Linked<Audit>);
