//! Holds each of the paper's methods against its definition, written out plainly.

use kmedian_core::reference::{self, Instance};
use kmedian_core::{Graph, Vertex};
use proptest::prelude::*;

use crate::support::{Folder, cases, edge_list, items, number};

fn neighbor_sums(graph: Graph, values: &[f64]) -> Vec<f64> {
    graph
        .vertices()
        .map(|vertex| graph.neighbors(vertex).iter().map(|&other| values[other]).sum())
        .collect()
}

/// The score that `method` gives each vertex once `elected` are chosen.
fn scores(
    method: &str,
    graph: Graph,
    elected: &[Vertex],
    damping: f64,
    f: Option<f64>,
) -> Vec<f64> {
    let degrees: Vec<f64> = graph.vertices().map(|vertex| graph.degree(vertex) as f64).collect();
    let cores: Vec<f64> = reference::core_numbers(graph).into_iter().map(f64::from).collect();
    match method {
        "degree" => degrees,
        "degree+" => neighbor_sums(graph, &degrees),
        "core" => neighbor_sums(graph, &cores),
        "core+" => neighbor_sums(graph, &neighbor_sums(graph, &cores)),
        "h-index" => {
            let holds = |vertex, h| {
                graph.neighbors(vertex).iter().filter(|&&other| graph.degree(other) >= h).count()
                    >= h
            };
            graph
                .vertices()
                .map(|vertex| (1..).take_while(|&h| holds(vertex, h)).count() as f64)
                .collect()
        }
        "prank" => (0..200).fold(vec![1.0; degrees.len()], |ranks, _| {
            let shares: Vec<f64> =
                ranks.iter().zip(&degrees).map(|(rank, degree)| rank / degree).collect();
            neighbor_sums(graph, &shares).iter().map(|sum| 1.0 - damping + damping * sum).collect()
        }),
        "vrank" => {
            let f = f.unwrap_or(degrees.len() as f64 / degrees.iter().sum::<f64>());
            let mut votes = vec![1.0f64; degrees.len()];
            for &vertex in elected {
                votes[vertex] = 0.0;
                graph
                    .neighbors(vertex)
                    .iter()
                    .for_each(|&other| votes[other] = (votes[other] - f).max(0.0));
            }
            neighbor_sums(graph, &votes)
        }
        other => panic!("{other} has no definition"),
    }
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn rankings_follow_their_definitions(seed: u64, count in 2..40u32, tuned: bool) {
        let edges = reference::random_edges(seed, count);
        let (damping, f, flags) = if tuned { (0.5, Some(0.25), "--param prank.damping=0.5 --param vrank.f=0.25") } else { (0.85, None, "") };
        let result = Folder::with_graph(edge_list(&edges)).json(&format!("run g.txt -k 1..{count} --methods paper {flags}"));
        let instance = Instance::from_edges(edges, None);
        let (problem, graph, labels) = (instance.problem(), instance.problem().graph(), &instance.built.origin);
        prop_assert_eq!(items(&result["methods"]).len(), 8);
        for method in items(&result["methods"]) {
            let name = method["name"].as_str().unwrap();
            let vertex_of = |label: &serde_json::Value| graph.vertices().find(|&vertex| *label == *labels[vertex].to_string()).unwrap();
            let ranking: Vec<Vertex> = items(&method["ranking"]).iter().map(vertex_of).collect();
            for (at, best) in items(&result["results"]).iter().enumerate() {
                let farness = reference::farness(problem, &ranking[..=at]);
                prop_assert_eq!(number(&best["methods"][name]["farness"]), farness);
                prop_assert!(number(&best["farness"]) <= farness);
                if name != "random" {
                    let scores = scores(name, graph, &ranking[..at], damping, f);
                    let top = ranking[at..].iter().map(|&vertex| scores[vertex]).fold(0.0, f64::max);
                    let tied = ranking[at..].iter().filter(|&&vertex| scores[vertex] > top - 1e-8);
                    prop_assert!(scores[ranking[at]] > top - 1e-8, "{name}, place {at}");
                    prop_assert!(name == "prank" || tied.min_by_key(|&&vertex| labels[vertex]) == Some(&ranking[at]), "{name}, place {at}");
                }
            }
        }
    }
}

#[test]
fn random_is_uniform_over_seeds() {
    let folder = Folder::with_graph("0 1\n0 2\n");
    let pick = |seed| {
        folder.json(&format!("run g.txt -k 1 --methods random --seed {seed}"))["results"][0]["centers"][0].take()
    };
    let picks: Vec<_> = (0..60).map(pick).collect();
    for label in ["0", "1", "2"] {
        assert!(
            (10..=30).contains(&picks.iter().filter(|&pick| pick == label).count()),
            "{picks:?}"
        );
    }
}
