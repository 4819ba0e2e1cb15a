//! Holds advice against scoring every changed set from scratch.

use kmedian_core::support;
use kmedian_formats::draft::options::Direction;
use rand::RngExt;

use super::*;
use crate::{Objective, ReadOptions};

/// Arcs in several components, a cost table with gaps, or points.
fn network(seed: u64) -> Network {
    let mut rng = support::rng(seed, 0);
    let mut number = |end: u32| rng.random_range(0..end);
    let triples: Vec<_> =
        (0..24).map(|_| (number(12), number(12), f64::from(1 + number(9)))).collect();
    let mut options = ReadOptions::default();
    match seed % 3 {
        0 => {
            (options.direction, options.all_components) = (Some(Direction::ToCenters), true);
            Network::from_edges_with(triples, &options)
        }
        1 => Network::from_costs(triples),
        _ => Network::from_points(
            (0..14).map(|at| (at, f64::from(at), triples[at as usize].2)),
            &options,
        ),
    }
    .unwrap()
}

#[test]
fn each_change_has_its_true_figures_and_none_is_better() {
    use Objective::{Center, Coverage, Harmonic, Median};
    for (seed, objective) in
        (0..18).flat_map(|seed| [Median, Center, Coverage, Harmonic].map(|aim| (seed, aim)))
    {
        let network = network(seed).with_objective(objective, Some(4.0)).unwrap();
        let sites: Vec<Vertex> = network.in_label_order().collect();
        let (centers, free) = sites.split_at(1 + seed as usize / 3 % 3);
        let (plan, k) = (Plan::of(&network, centers.to_vec()).unwrap(), centers.len());
        let changed = |place: usize, site: Option<Vertex>| {
            let kept = (0..k).filter(|&at| at != place).map(|at| centers[at]);
            Plan::of(&network, kept.chain(site).collect()).unwrap()
        };
        for most in [usize::MAX, 3] {
            let advice = Advice::trying(&network, &plan, most);
            assert_eq!(advice.exact, most >= free.len());
            let closings =
                advice.centers.iter().map(|own| &own.close).enumerate().filter(|_| k > 1);
            let openings = advice.centers.iter().map(|own| &own.relocate).chain([&advice.add]);
            for (place, change) in closings.chain(openings.enumerate()) {
                let change = change.as_ref().unwrap();
                let truth = changed(place, change.vertex);
                let [own, expected] = [change.figures, truth.figures()].map(|all| {
                    let covered = all.covered_demand.unwrap();
                    [
                        all.value,
                        all.unreached_demand,
                        all.mean_distance,
                        all.worst_distance,
                        covered,
                    ]
                });
                assert!(own.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{seed}");
                assert_eq!(change.improves, truth.score.beats(plan.score));
                let mut rivals = free.iter().filter(|_| advice.exact && change.vertex.is_some());
                assert!(rivals.all(|&site| !changed(place, Some(site)).score.beats(truth.score)));
            }
        }
    }
}
