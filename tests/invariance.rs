//! What must not change an answer, and sizes that must not overflow.

use kmedian_core::{reference, support as core_support};
use rand::seq::SliceRandom;

use crate::support::{Folder, edge_list, number, path_of};

#[test]
fn row_order_and_threads_change_no_answer() {
    for (seed, count) in [(1, 40), (2, 300), (3, 300), (4, 900), (6, 30_000)] {
        let mut edges = reference::random_edges(seed, count);
        let results = |edges: &[[u32; 2]], threads: usize| {
            Folder::with_graph(edge_list(edges))
                .json(&format!("run g.txt -k 1..3,12 --threads {threads}"))["results"]
                .take()
        };
        let first = results(&edges, 1);
        edges.shuffle(&mut core_support::rng(seed, 9));
        edges.iter_mut().step_by(2).for_each(|edge| edge.reverse());
        assert_eq!(results(&edges, 3), first, "seed {seed}");
    }
}

#[test]
fn a_path_of_200_000_vertices() {
    let folder = Folder::with_graph(path_of(200_000));
    assert_eq!(number(&folder.json("eval g.txt --centers 0")["farness"]), 199_999.0 * 100_000.0);
    let best = &folder.json("run g.txt -k 1 --methods degree")["results"][0];
    assert_eq!(best["centers"][0], "1");
    assert_eq!(number(&best["farness"]), 1.0 + 199_998.0 * 199_999.0 / 2.0);
    // Two random points of a path lie a third of its length apart.
    assert!((number(&best["baseline"]["average_distance"]) * 3.0 / 200_001.0 - 1.0).abs() < 0.02);
}
