//! The streets and the clients of a map as a few paths, thinned until they fit a page.

use std::collections::{BTreeMap, HashSet};

use kmedian_core::{Problem, Vertex};

use super::frame::{Frame, Spot, Trace};
use crate::network::atlas::{Atlas, Street};

/// Bytes for streets and for clients. With the plans and the charts, a page stays under 5 MB.
const STREET_BYTES: usize = 2_200_000;
const CLIENT_BYTES: usize = 600_000;
/// About the bytes that a path takes beside its data.
const PATH_BYTES: usize = 60;
/// By how many units a street may stray from its course, at full detail.
const TOLERANCE: i64 = 1;
/// Dots come in this many sizes.
const SIZES: f64 = 5.0;

/// A path for each class of width, and in it for each patch, or for none if it has no colour.
pub(super) type Layer = BTreeMap<(u8, Option<u32>), Trace>;

fn bytes(layer: &Layer) -> usize {
    layer.values().map(|trace| PATH_BYTES + trace.text.len()).sum()
}

/// The streets, coloured by any `patches`, and whether they had to be thinned. A street between
/// two patches changes colour at its middle point.
pub(super) fn streets(atlas: &Atlas, frame: &Frame, patches: Option<&[u32]>) -> (Layer, bool) {
    let draw = |grid: i64| {
        let (mut layer, mut seen) = (Layer::new(), HashSet::new());
        let snapped = |place| frame.spot(place).map(|at| (at + grid / 2).div_euclid(grid) * grid);
        let mut streets: Vec<&Street> = atlas.streets.iter().collect();
        streets.sort_by_key(|street| std::cmp::Reverse(street.rank));
        for street in streets {
            let [from, to] = street.ends.map(|end| atlas.places[end]);
            let course = [from].into_iter().chain(street.shape.iter().copied()).chain([to]);
            let mut spots: Vec<Spot> = course.map(snapped).collect();
            spots.dedup();
            let (first, last) = (spots[0], spots[spots.len() - 1]);
            // On a coarse grid, many streets fall on the same line.
            if spots.len() < 2 || (grid > 1 && !seen.insert([first.min(last), first.max(last)])) {
                continue;
            }
            let [own, other] = street.ends.map(|end| patches.map(|all| all[end]));
            let mut trace = |patch, spots: &[Spot]| {
                layer.entry((street.rank, patch)).or_default().line(spots, TOLERANCE * grid)
            };
            if own == other {
                trace(own, &spots);
                continue;
            }
            if spots.len() == 2 {
                spots.insert(1, [0, 1].map(|axis| first[axis].midpoint(last[axis])));
            }
            trace(own, &spots[..=spots.len() / 2]);
            trace(other, &spots[spots.len() / 2..]);
        }
        layer
    };
    fitted(STREET_BYTES, draw)
}

/// A dot for each of `clients`, larger for more demand, and whether near ones had to be merged.
pub(super) fn dots(
    problem: Problem,
    clients: &[Vertex],
    spot: impl Fn(Vertex) -> Spot,
    patches: &[u32],
) -> (Layer, bool) {
    let demands = || clients.iter().map(|&client| problem.demand(client));
    let most = demands().fold(0.0, f64::max);
    let is_even = demands().all(|demand| demand == most);
    let size = |client| match is_even {
        true => 2,
        false => (SIZES * (problem.demand(client) / most).sqrt()).ceil() as u8,
    };
    fitted(CLIENT_BYTES, |grid| {
        let (mut layer, mut seen) = (Layer::new(), HashSet::new());
        for &client in clients {
            if grid == 1 || seen.insert(spot(client).map(|at| at.div_euclid(grid))) {
                layer.entry((size(client), Some(patches[client]))).or_default().dot(spot(client));
            }
        }
        layer
    })
}

/// What `draw` gives on the finest grid that fits `room`, and whether that is a coarse one.
fn fitted(room: usize, draw: impl Fn(i64) -> Layer) -> (Layer, bool) {
    let mut grid = 1;
    loop {
        let layer = draw(grid);
        if bytes(&layer) <= room {
            return (layer, grid > 1);
        }
        // A first coarse grid of about a pixel is the finest that saves much.
        grid = (grid * 3 / 2).max(24);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_network_is_thinned_to_fit() {
        let side = 520;
        let places: Vec<_> =
            (0..side * side).map(|at| [at % side, at / side].map(f64::from)).collect();
        let street =
            |at, step| Street { ends: [Vertex(at), Vertex(at + step)], shape: vec![], rank: 0 };
        let streets = (0..side * (side - 1)).map(|at| street(at, side)).collect();
        let atlas = Atlas { places, streets, is_degrees: false, system: None, is_osm: false };
        let (layer, is_thinned) =
            super::streets(&atlas, &Frame::around(&atlas.places, false), None);
        assert!(is_thinned && (STREET_BYTES / 4..STREET_BYTES).contains(&bytes(&layer)));
    }
}
