//! Links kmhost's solver into a plugin. The four stock searches do this, as they work on its tables
//! and relaxations. **Anything here may change in any release.** Other plugins need only the SDK.

pub mod testing;

use std::marker::PhantomData;

use kmedian_core::metric::{Coordinates, CostRows, Kind, Source, Space};
use kmedian_core::{Objective, Problem};
use kmedian_sdk::{About, Answer, Method, Request, Result, raw};

/// A method that gets the request's problem in the solver's own terms.
pub trait SolverMethod {
    /// As [`Method::ABOUT`].
    const ABOUT: About;

    /// As [`Method::solve`].
    fn solve(request: &Request, problem: Problem) -> Result<Answer>;
}

/// A [`SolverMethod`] as a [`Method`], to export.
pub struct Linked<M>(PhantomData<M>);

impl<M: SolverMethod> Method for Linked<M> {
    const ABOUT: About = M::ABOUT;

    fn solve(request: &Request) -> Result<Answer> {
        let ((given, demand, candidates), seen) = (raw::arrays(request), request.problem());
        let metric = Problem::metric_under(source(request, given)?.metric(), &seen.rules());
        let problem = Problem::new(&*metric)
            .with_demand(demand)
            .with_candidates(candidates)
            .with_fixed(seen.fixed())
            .with_capacities(seen.capacities())
            .with_rules(seen.rules())
            .with_objective(objective(seen.objective()));
        M::solve(request, problem)
    }
}

fn source<'a>(request: &Request<'a>, given: raw::Source<'a>) -> Result<Source<'a>> {
    let kind = match given.kind {
        raw::Kind::Edges => Kind::Edges,
        raw::Kind::Arcs([outward, inward]) => Kind::Arcs { outward, inward },
        raw::Kind::Costs(rows, site_count) => {
            let (offsets, others, costs) = rows.csr();
            Kind::Costs(CostRows { site_count, offsets, others, costs: costs.unwrap_or_default() })
        }
        raw::Kind::Points(places, code) => {
            let space =
                Space::from_code(code).ok_or("this plugin does not know the points' space")?;
            Kind::Points(Coordinates { places, space })
        }
    };
    Ok(Source {
        graph: request.graph(),
        kind,
        is_connected: given.is_connected,
        is_shallow: given.is_shallow,
    })
}

fn objective(seen: kmedian_sdk::Objective) -> Objective {
    match seen {
        kmedian_sdk::Objective::Center => Objective::Center,
        kmedian_sdk::Objective::Coverage { radius } => Objective::Coverage { radius },
        kmedian_sdk::Objective::Harmonic => Objective::Harmonic,
        _ => Objective::Median,
    }
}

/// The parameter `effort`, by which a search scales its work.
pub fn effort(request: &Request) -> Result<f64> {
    match request.parameter("effort")? {
        effort @ 0.0..=1e6 => Ok(effort),
        effort => Err(format!("effort must be from 0 to 1000000, not {effort}").into()),
    }
}
