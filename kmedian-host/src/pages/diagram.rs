//! A diagram of a graph without coordinates, with each vertex in the colour and shape of its center.

use kmedian_core::Vertex;
use maud::Markup;
use plotters::prelude::*;

use super::canvas::{WIDTH, svg};
use super::layout::positions;
use super::marker::mark;
use crate::network::section::{Role, Section};
use crate::output::words::Names;
use crate::solve::service::Service;
use crate::support::text::{clipped, count, visible};
use crate::{Network, Result};

/// The most vertices that are drawn. The layout takes time and memory for every pair of them.
const MAX_VERTICES: usize = 2000;
/// The most edges that are drawn. More make a blot, and a page of megabytes.
const MAX_EDGES: usize = 20_000;
/// The drawing's pixels along x and y. With its legend it is as wide as a chart.
const SIZE: [f64; 2] = [690.0, 560.0];
/// Pixels around the drawing, so that no marker or number is cut off.
const MARGIN: f64 = 20.0;
/// Up to this many centers are numbered and listed: as many rows as fit beside the drawing.
const MAX_NAMED: usize = 24;

/// Why `network` is not drawn, if it is not.
pub(super) fn why_not(network: &Network) -> Option<String> {
    let (vertices, edges) = (network.vertex_count(), network.edge_count());
    if !network.summary.distances.is_graph() {
        return Some("A cost table says nothing of where its clients and sites are.".to_owned());
    }
    (vertices > MAX_VERTICES || edges > MAX_EDGES).then(|| {
        let (vertices, edges) = (count(MAX_VERTICES, "vertex"), count(MAX_EDGES, "edge"));
        format!("Without coordinates, only networks of up to {vertices} and {edges} are drawn.")
    })
}

/// `service` is at `centers`.
pub(super) fn diagram(
    network: &Network,
    names: Names,
    centers: &[Vertex],
    service: &Service,
) -> Result<Markup> {
    let graph = network.image.graph();
    let points = positions(graph);
    let roles = network.image.all(Section::Roles);
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| points.iter().map(|point| point[axis]).reduce(pick).unwrap_or(0.0))
    };
    let (low, high) = (extreme(f64::min), extreme(f64::max));
    let scale = [0, 1]
        .map(|axis| (SIZE[axis] - 2.0 * MARGIN) / (high[axis] - low[axis]))
        .into_iter()
        .fold(f64::MAX, f64::min);
    let place = |vertex: Vertex| {
        let [x, y] = [0, 1].map(|axis| {
            (SIZE[axis] / 2.0 + scale * (points[vertex][axis] - (low[axis] + high[axis]) / 2.0))
                as i32
        });
        (x, y)
    };
    let radius = (60.0 / (points.len() as f64).sqrt()).clamp(2.5, 6.0);
    svg((WIDTH, SIZE[1] as u32), "The network, with each vertex marked by its center", |canvas| {
        for vertex in graph.vertices() {
            for &other in graph.neighbors(vertex).iter().filter(|&&other| other < vertex) {
                canvas.draw(&PathElement::new([place(vertex), place(other)], BLACK.mix(0.16)))?;
            }
        }
        for vertex in graph.vertices().filter(|vertex| Role::Client.is_at(roles, vertex.index())) {
            let center = service.serving(vertex).map(|(center, _)| center);
            match centers.iter().position(|&other| Some(other) == center) {
                Some(series) => mark(canvas, series, place(vertex), radius)?,
                None => canvas.draw(&Circle::new(place(vertex), radius, BLACK.mix(0.4)))?,
            }
        }
        for (series, &center) in centers.iter().enumerate() {
            let (x, y) = place(center);
            canvas.draw(&Circle::new((x, y), radius + 6.0, WHITE.filled()))?;
            canvas.draw(&Circle::new((x, y), radius + 6.0, BLACK.stroke_width(2)))?;
            if centers.len() > MAX_NAMED {
                mark(canvas, series, (x, y), radius + 1.0)?;
                continue;
            }
            let (number, row) =
                ((series + 1).to_string(), (SIZE[0] as i32 + 10, 20 + 22 * series as i32));
            canvas.draw(&Text::new(
                number.clone(),
                (x - 4 * number.len() as i32, y - 5),
                ("sans-serif", 15, FontStyle::Bold),
            ))?;
            mark(canvas, series, row, 6.0)?;
            canvas.draw(&Text::new(
                clipped(&format!("({number}) {}", visible(&names(center))), 25),
                (row.0 + 14, row.1 - 6),
                ("sans-serif", 17),
            ))?;
        }
        Ok(())
    })
}
