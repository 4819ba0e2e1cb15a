//! Draws graphs, cost tables and points, with awkward numbers among their distances.

use rand::RngExt;

use super::Draw;
use crate::case::{Case, Direction, Distances, Link, Measure, Objective};

/// A cost table has no more pairs than this, so that its file is quick to write and read.
const MAX_PAIRS: usize = 200_000;
/// What spreadsheets hold in place of a missing route.
const NINES: f64 = 999_999_999.0;
/// Points lie in a square of this side.
const SIDE: f64 = 10_000.0;

/// A problem of about `size` vertices that has nothing but its distances. Only if it `may_touch`
/// is any distance between two vertices 0.
pub(super) fn draw(draw: &mut Draw, size: usize, may_touch: bool) -> Case {
    let (clients, sites, distances) = match draw.below(4) {
        0 => {
            let sites = (draw.magnitude(0.03, 0.6) * size as f64) as usize + 2;
            let clients = size.saturating_sub(sites).max(2);
            (clients, sites, table(draw, clients, sites, may_touch))
        }
        1 if draw.maybe("own-sites", 0.3) => {
            let sites = (draw.magnitude(0.03, 0.5) * size as f64) as usize + 2;
            let clients = size.saturating_sub(sites).max(2);
            (clients, sites, points(draw, clients, Some(sites), may_touch))
        }
        1 => (size, size, points(draw, size, None, may_touch)),
        _ => (size, size, graph(draw, size, may_touch)),
    };
    Case {
        traits: Vec::new(),
        clients,
        sites,
        distances,
        demand: None,
        candidates: None,
        fixed: Vec::new(),
        objective: Objective::Median,
        capacities: None,
        rules: Default::default(),
        ks: Vec::new(),
    }
}

fn graph(draw: &mut Draw, count: usize, may_touch: bool) -> Distances {
    let shape = draw.one_of(&["social", "social", "random", "grid", "grid", "tree", "long-tail"]);
    let direction = match draw.one_of(&["undirected", "undirected", "from-centers", "to-centers"]) {
        "from-centers" => Direction::FromCenters,
        "to-centers" => Direction::ToCenters,
        _ => Direction::Ignore,
    };
    let is_broken = draw.maybe("broken", 0.45);
    // Each part is the vertices from its start on. The first is the largest.
    let mut starts = vec![0];
    if is_broken && (direction == Direction::Ignore || draw.chance(0.5)) {
        let mut start = count - (draw.magnitude(0.002, 0.5) * count as f64).ceil() as usize;
        while start < count {
            starts.push(start);
            start += draw.heavy().powi(2) as usize;
        }
    }
    let returning = if is_broken { [0.0, 0.3, 0.9][draw.below(3)] } else { 0.5 };
    let mut links = Vec::new();
    for (&start, &end) in starts.iter().zip(starts[1..].iter().chain([&count])) {
        let mut last_head = None;
        for [head, tail] in connected(draw, shape, end - start) {
            let (from, to) = (start + head, start + tail);
            // Each vertex's first edge is part of a spanning tree.
            let holds_together = !is_broken && last_head.replace(head) != Some(head);
            links.push(Link { from, to, length: 1.0 });
            if direction != Direction::Ignore && (holds_together || draw.chance(returning)) {
                links.push(Link { from: to, to: from, length: 1.0 });
            }
        }
    }
    let has_lengths = draw.chance(0.5);
    if has_lengths {
        random_lengths(draw, &mut links);
        awkward_lengths(draw, &mut links, may_touch);
    }
    Distances::Graph { links, has_lengths, direction, is_broken }
}

/// The edges of a connected graph, each from a vertex to an earlier one, by that vertex.
fn connected(draw: &mut Draw, shape: &str, count: usize) -> Vec<[usize; 2]> {
    let (mut edges, width, density) = (Vec::<[usize; 2]>::new(), count.isqrt(), 1 + draw.below(4));
    for vertex in 1..count {
        match shape {
            "grid" => {
                let (left, above) =
                    ((vertex % width > 0).then(|| vertex - 1), vertex.checked_sub(width));
                let mut both: Vec<usize> = left.into_iter().chain(above).collect();
                if both.len() == 2 && draw.chance(0.1 * (density - 1) as f64) {
                    both.remove(draw.below(2));
                }
                edges.extend(both.into_iter().map(|other| [vertex, other]));
            }
            "tree" => edges.push([vertex, vertex - 1 - draw.below(vertex.min(10 * density))]),
            "long-tail" if vertex > count * 4 / 5 => edges.push([vertex, vertex - 1]),
            "random" => edges.extend((0..density).map(|_| [vertex, draw.below(vertex)])),
            // The end of a random edge is a vertex drawn by its degree.
            _ => {
                let earlier = edges.len();
                for _ in 0..=draw.below(2 * density) {
                    let other =
                        edges[..earlier].get(draw.below(earlier)).map(|edge| edge[draw.below(2)]);
                    edges.push([vertex, other.unwrap_or(0)]);
                }
            }
        }
    }
    edges
}

fn random_lengths(draw: &mut Draw, links: &mut [Link]) {
    let kind = draw.one_of(&["whole", "decimal", "real", "heavy"]);
    for link in links {
        link.length = match kind {
            "whole" => (1 + draw.below(100)) as f64,
            "decimal" => (1 + draw.below(2000)) as f64 / 100.0,
            "real" => draw.magnitude(0.5, 20.0),
            _ => draw.heavy(),
        };
    }
}

fn awkward_lengths(draw: &mut Draw, links: &mut [Link], may_touch: bool) {
    if may_touch && draw.maybe("zeros", 0.2) {
        links.iter_mut().filter(|_| draw.chance(0.1)).for_each(|link| link.length = 0.0);
    }
    for (name, lengths) in [("one-huge", [1e9, 1e15, 1e20]), ("one-tiny", [1e-6, 1e-9, 1e-12])] {
        if !links.is_empty() && draw.maybe(name, 0.15) {
            links[draw.below(links.len())].length = lengths[draw.below(3)];
        }
    }
}

fn table(draw: &mut Draw, clients: usize, sites: usize, may_touch: bool) -> Distances {
    let gaps = draw.one_of(&["full-table", "gaps", "few-routes", "nines"]);
    let share = if gaps == "full-table" { 1.0 } else { draw.magnitude(0.1, 0.9) };
    let each = if gaps == "few-routes" { 2 + draw.below(8) } else { sites };
    let each = each.min(sites).min(MAX_PAIRS / clients);
    let places = [places(draw, clients), places(draw, sites)];
    let mut links = Vec::new();
    for from in 0..clients {
        let length = |to: usize| {
            let (client, site) = (places[0][from], places[1][to]);
            ((client[0] - site[0]).hypot(client[1] - site[1]) / 10.0).round() + 1.0
        };
        let mut row: Vec<Link> =
            (0..sites).map(|to| Link { from, to, length: length(to) }).collect();
        row.select_nth_unstable_by(each - 1, |a, b| a.length.total_cmp(&b.length));
        links.extend(&row[..each]);
    }
    if draw.maybe("random-costs", 0.4) {
        random_lengths(draw, &mut links);
    }
    if gaps == "gaps" || gaps == "nines" {
        links.retain(|_| draw.chance(share));
    }
    if gaps == "nines" {
        links.iter_mut().filter(|_| draw.chance(0.3)).for_each(|link| link.length = NINES);
    }
    links.extend(links.is_empty().then_some(Link { from: 0, to: 0, length: 1.0 }));
    awkward_lengths(draw, &mut links, may_touch);
    Distances::Table(links)
}

/// Places that are spread evenly, or lie in towns of very different sizes.
fn places(draw: &mut Draw, count: usize) -> Vec<[f64; 2]> {
    let anywhere = |draw: &mut Draw| [0; 2].map(|_| SIDE * draw.rng.random::<f64>());
    let towns: Vec<[f64; 2]> = (0..draw.below(2) * 12).map(|_| anywhere(draw)).collect();
    let mut place = |_| {
        let town = draw.below(towns.len()).min(draw.below(towns.len()));
        let spread = draw.magnitude(0.005, 0.1);
        let offset = anywhere(draw);
        towns.get(town).map_or(offset, |town| [0, 1].map(|axis| town[axis] + spread * offset[axis]))
    };
    (0..count).map(&mut place).collect()
}

fn points(draw: &mut Draw, clients: usize, sites: Option<usize>, may_touch: bool) -> Distances {
    let measure = match draw.one_of(&["plane", "plane", "rounded", "sphere"]) {
        "rounded" if may_touch => Measure::Nearest,
        "rounded" => Measure::Up,
        "sphere" => Measure::Sphere,
        _ => Measure::Plane,
    };
    let mut all = places(draw, clients + sites.unwrap_or(0));
    if measure == Measure::Sphere {
        all.iter_mut().for_each(|place| *place = [10.0 + place[0] / SIDE, 50.0 + place[1] / SIDE]);
    } else if may_touch && draw.maybe("lattice", 0.2) {
        all.iter_mut().flatten().for_each(|at| *at = (*at / 250.0).round() * 250.0);
    }
    if measure != Measure::Sphere && draw.maybe("twins", 0.3) {
        for _ in 0..1 + draw.below(3) {
            let (first, gap) = (draw.below(all.len() - 1), draw.magnitude(1e-11, 1e-6));
            all[first + 1] = [all[first][0] + gap, all[first][1]];
        }
    }
    if measure != Measure::Sphere && draw.maybe("outlier", 0.15) {
        all[draw.below(clients)][0] = draw.magnitude(1e6, 1e12).round();
    }
    Distances::Points { sites: sites.map(|_| all.split_off(clients)), clients: all, measure }
}
