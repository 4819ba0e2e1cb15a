//! What every chart and diagram is drawn on.

use plotters::coord::Shift;
use plotters::prelude::*;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The pixels across every picture, which fill the page's column of text.
pub(super) const WIDTH: u32 = 900;

/// How every picture starts.
pub(super) const SVG_START: &str = "<svg role=\"img\"";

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
        &format!("{SVG_START} aria-label=\"{}\" ", maud::html! { (label) }.0),
        1,
    )))
}
