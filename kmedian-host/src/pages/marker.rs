//! Colours and shapes that tell series apart, so that neither has to do it alone.

use plotters::prelude::*;

use super::canvas::{Canvas, Drawn};

pub(super) const COLOUR_COUNT: usize = 13;
/// Dark enough for thin lines, and mostly distinct to the colour-blind.
const COLOURS: [RGBColor; COLOUR_COUNT] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(170, 68, 153),
    RGBColor(190, 140, 0),
    RGBColor(51, 34, 136),
    RGBColor(136, 34, 85),
    RGBColor(60, 160, 210),
    RGBColor(17, 119, 51),
    RGBColor(204, 102, 119),
    RGBColor(110, 110, 40),
    RGBColor(220, 20, 40),
    RGBColor(120, 70, 20),
];
/// Their number has no factor in common with that of the colours, so pairs are slow to repeat.
const SHAPES: [Outline; 6] = [
    Outline { corners: 12, turn: 0.0, inner: 1.0 },
    Outline { corners: 4, turn: 45.0, inner: 1.0 },
    Outline { corners: 3, turn: 0.0, inner: 1.0 },
    Outline { corners: 4, turn: 0.0, inner: 1.0 },
    Outline { corners: 3, turn: 180.0, inner: 1.0 },
    Outline { corners: 10, turn: 0.0, inner: 0.45 },
];

/// The shape of a marker.
#[derive(Clone, Copy)]
struct Outline {
    corners: usize,
    /// In degrees.
    turn: f64,
    /// How far every other corner reaches, as a share of the radius.
    inner: f64,
}

pub(super) fn colour(series: usize) -> RGBColor {
    COLOURS[series % COLOURS.len()]
}

/// Draws the marker of `series`. Every second round of shapes is hollow.
pub(super) fn mark(canvas: &Canvas, series: usize, (x, y): (i32, i32), radius: f64) -> Drawn {
    let Outline { corners, turn, inner } = SHAPES[series % SHAPES.len()];
    let corner = |at: usize| {
        let angle = (turn + 360.0 * at as f64 / corners as f64).to_radians();
        let reach = radius
            * if corners == 12 { 0.85 } else { 1.15 }
            * if at % 2 == 1 { inner } else { 1.0 };
        (x + (reach * angle.sin()).round() as i32, y - (reach * angle.cos()).round() as i32)
    };
    let (outline, is_hollow): (Vec<_>, _) =
        ((0..=corners).map(corner).collect(), series / SHAPES.len() % 2 == 1);
    canvas.draw(&Polygon::new(outline.clone(), if is_hollow { WHITE } else { colour(series) }))?;
    canvas.draw(&PathElement::new(
        outline,
        colour(series).stroke_width(if is_hollow { 2 } else { 1 }),
    ))
}
