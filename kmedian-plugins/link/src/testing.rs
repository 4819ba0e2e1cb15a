//! Tests of a [`SolverMethod`] on the solver's random problems, of every kind of distance.

use kmedian_core::Vertex;
use kmedian_core::reference::Instance;
use kmedian_sdk::testing::Trial;

use crate::SolverMethod;

/// The SDK's trial with the vertices, demand and sites of `instance`.
pub fn trial(instance: &Instance) -> Trial {
    let (problem, numbers) = (instance.problem(), &instance.built.origin);
    let numbered = |sites: &[Vertex]| Vec::from_iter(sites.iter().map(|&site| numbers[site]));
    let trial = Trial::on(problem.graph(), numbers).fixed(&numbered(problem.fixed()));
    let trial = match problem.has_demand() {
        true => trial.demand(|number| problem.demand(instance.vertex(number))),
        false => trial,
    };
    if instance.candidates.is_some() {
        trial.candidates(&numbered(&problem.all_sites()))
    } else {
        trial
    }
}

/// The checked answer of `M` for `k`, with these `parameters`. Panics if it has none.
pub fn answer<M: SolverMethod>(
    instance: &Instance,
    k: usize,
    parameters: &[(&str, &str)],
) -> Vec<Vertex> {
    let trial = parameters
        .iter()
        .fold(trial(instance), |trial, (name, value)| trial.parameter(name, value));
    let sets = trial.sets(M::ABOUT, [k], |request| M::solve(request, instance.problem()));
    sets.expect("the method answers").remove(0)
}

/// The graph of `edges`, which are hops.
pub fn graph(edges: impl IntoIterator<Item = (u32, u32)>) -> Instance {
    Instance::from_edges(edges.into_iter().map(|(u, v)| [u, v]).collect(), None)
}
