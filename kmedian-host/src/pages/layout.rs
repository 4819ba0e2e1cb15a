//! Places a small graph in the plane so that distances there match hops: stress minimisation by
//! stochastic gradient descent (Zheng, Pawar and Goodman, 2018). O(|V|^2).

use kmedian_core::metric::{Paths, SearchKernels};
use kmedian_core::{Graph, support};
use rand::RngExt;
use rand::seq::SliceRandom;

/// Each round visits every pair. Fewer leave a drawing tangled, and more slow the report and change
/// little.
const ROUNDS: i32 = 24;
/// The step of the last round, for a pair of neighbours: small enough that no vertex still moves
/// visibly.
const LAST_STEP: f64 = 0.05;

/// A position for each vertex, with the longer side of the drawing along x.
pub(super) fn positions(graph: Graph) -> Vec<[f64; 2]> {
    let (graph, mut rng) = (graph.without_lengths(), support::rng(0, 0));
    let hops = Paths::along(graph, [graph; 2], false, Some(false));
    let below = |vertex: kmedian_core::Vertex| {
        hops.distances(&[vertex])
            .into_iter()
            .take(vertex.index())
            .zip(0u32..)
            .map(move |(hops, other)| (vertex.0, other, hops as f32))
    };
    let mut pairs: Vec<(u32, u32, f32)> = graph.vertices().flat_map(below).collect();
    // Components lie as far apart as the ends of the longest one.
    let longest =
        pairs.iter().map(|pair| pair.2).filter(|hops| hops.is_finite()).fold(1.0, f32::max);
    pairs.iter_mut().for_each(|pair| pair.2 = pair.2.min(longest + 1.0));
    let first_step = f64::from(longest).powi(2);
    let mut points: Vec<[f64; 2]> =
        graph.vertices().map(|_| [rng.random(), rng.random()]).collect();
    for round in 0..ROUNDS {
        let step =
            first_step * (LAST_STEP / first_step).powf(f64::from(round) / f64::from(ROUNDS - 1));
        pairs.shuffle(&mut rng);
        for &(a, b, hops) in &pairs {
            let (a, b, hops) = (a as usize, b as usize, f64::from(hops));
            let apart = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            let pull = (step / (hops * hops)).min(1.0)
                * (1.0 - hops / (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(1e-9))
                / 2.0;
            for axis in 0..2 {
                points[a][axis] -= pull * apart[axis];
                points[b][axis] += pull * apart[axis];
            }
        }
    }
    let mean = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let moment = |a: usize, b: usize| {
        points.iter().map(|point| (point[a] - mean[a]) * (point[b] - mean[b])).sum::<f64>()
    };
    let (sin, cos) = (0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1))).sin_cos();
    points.iter().map(|[x, y]| [x * cos + y * sin, y * cos - x * sin]).collect()
}
