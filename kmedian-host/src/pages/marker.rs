//! Colours and shapes that tell series apart, so that neither has to do it alone.

use plotters::coord::Shift;
use plotters::prelude::*;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Dark enough for thin lines, and mostly distinct to the colour-blind.
const COLOURS: [(u8, u8, u8); 11] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (170, 68, 153),
    (190, 140, 0),
    (51, 34, 136),
    (136, 34, 85),
    (60, 160, 210),
    (17, 119, 51),
    (204, 102, 119),
    (110, 110, 40),
];
/// Each shape's number of corners, its turn in degrees, and how far every other corner reaches.
const SHAPES: [(usize, f64, f64); 6] = [
    (12, 0.0, 1.0),
    (4, 45.0, 1.0),
    (3, 0.0, 1.0),
    (4, 0.0, 1.0),
    (3, 180.0, 1.0),
    (10, 0.0, 0.45),
];

pub(super) fn colour(series: usize) -> RGBColor {
    let (red, green, blue) = COLOURS[series % COLOURS.len()];
    RGBColor(red, green, blue)
}

/// Draws the marker of `series`. Every second round of shapes is hollow.
pub(super) fn mark(canvas: &Canvas, series: usize, (x, y): (i32, i32), radius: f64) -> Drawn {
    let (corners, turn, inner) = SHAPES[series % SHAPES.len()];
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

/// An SVG image of `size` that `draw` fills, described as `label` for those who cannot see it.
pub(super) fn svg(
    size: (u32, u32),
    label: &str,
    draw: impl FnOnce(&Canvas) -> Drawn,
) -> crate::Result<maud::Markup> {
    let mut text = String::new();
    let canvas = SVGBackend::with_string(&mut text, size).into_drawing_area();
    canvas
        .fill(&WHITE)
        .and_then(|()| draw(&canvas))
        .and_then(|()| canvas.present())
        .map_err(crate::Error::failure)?;
    drop(canvas);
    Ok(maud::PreEscaped(text.replacen(
        "<svg ",
        &format!("<svg role=\"img\" aria-label=\"{}\" ", maud::html! { (label) }.0),
        1,
    )))
}
