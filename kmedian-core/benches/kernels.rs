//! Each kernel on a seeded graph with hubs, beside the plain way to the same result.

#![allow(missing_docs, reason = "criterion generates public functions")]

use criterion::{Criterion, criterion_group, criterion_main};
use kmedian_core::baseline::{self, distribution};
use kmedian_core::graph::{builder, core_numbers};
use kmedian_core::problem::score;
use kmedian_core::reference::{self, Instance};
use kmedian_core::search::gains::GainCounter;
use kmedian_core::{Vertex, support};
use rand::RngExt;

const VERTICES: u32 = 100_000;

fn edges(count: u32) -> Vec<[u32; 2]> {
    let mut rng = support::rng(0, 0);
    (0..4 * count)
        .map(|edge| [edge / 4, (f64::from(count) * rng.random::<f64>().powi(3)) as u32])
        .collect()
}

fn kernels(criterion: &mut Criterion) {
    let instance = Instance::from_edges(edges(VERTICES), None);
    let (problem, graph) = (instance.problem(), instance.problem().graph());
    let (hubs, ks): (Vec<Vertex>, Vec<usize>) =
        (graph.vertices().take(100).collect(), (1..=100).collect());
    let sets: Vec<&[Vertex]> = ks.iter().map(|&k| &hubs[..k]).collect();
    let (counter, limits) = (GainCounter::new(problem), problem.distances(&hubs));
    let (small, rows) = (Instance::from_edges(edges(300), None), edges(VERTICES));

    let mut group = criterion.benchmark_group("kernels");
    let mut time = |name: &str, work: &dyn Fn() -> f64| {
        _ = group.bench_function(name, |bencher| bencher.iter(work))
    };
    time("build", &|| builder::build(VERTICES as usize, rows.clone(), None).origin.len() as f64);
    time("one search", &|| problem.farness(&hubs[..1]));
    time("one search, plain", &|| reference::farness(problem, &hubs[..1]));
    time("100 prefixes", &|| score::rankings(problem, &[&hubs], &ks)[0][99]);
    time("100 sets", &|| score::sets(problem, &sets)[99]);
    time("100 sets, a search each", &|| sets.iter().map(|set| problem.farness(set)).sum());
    time("all gains", &|| counter.exact(&limits, &|| false).unwrap().values[0]);
    time("core numbers", &|| core_numbers(graph)[0].into());
    time("baseline", &|| {
        baseline::baseline(problem, &ks, 0, Default::default()).unwrap()[0].average_distance
    });
    time("4 million sets", &|| distribution::enumerate(small.problem(), 3, &|_| ()).unwrap().most);
    group.finish();
}

criterion_group! { name = benches; config = Criterion::default().sample_size(10); targets = kernels }
criterion_main!(benches);
