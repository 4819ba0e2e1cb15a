//! Holds the tree of set cover against brute force. Every proof for the center objective rests on it.

use kmedian_core::cover::can_cover;
use kmedian_core::problem::sets::for_each_set;
use kmedian_core::reference::Instance;

#[test]
fn the_tree_refutes_just_the_sizes_that_have_no_cover() {
    for seed in 0..150 {
        let instance = Instance::hops(seed, 10 + seed as u32 % 7);
        let problem = instance.problem().with_demand(None).with_candidates(None).with_fixed(&[]);
        let has_cover = |k: usize| {
            let mut has = false;
            for_each_set(problem, k, |set| has |= problem.distances(set).iter().all(|&d| d < 1.5));
            has
        };
        let fewest = (1..).find(|&k| has_cover(k)).unwrap();
        assert_eq!(can_cover(problem, 1.5, fewest), Some(true), "seed {seed}");
        assert_eq!(can_cover(problem, 1.5, fewest - 1), Some(false), "seed {seed}");
    }
}
