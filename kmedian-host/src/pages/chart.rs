//! Line charts as SVG, with the legend beside the plot.

use maud::{Markup, html};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::canvas::{Canvas, Drawn, WIDTH, svg};
use super::marker::{colour, mark};
use crate::Result;
use crate::support::text::{amount, clipped, visible};

/// The least height in pixels, at which a chart and its table share a laptop's screen.
const HEIGHT: u32 = 400;
/// The plot on a phone, and the characters of a name in each of the two columns below it.
const NARROW: (u32, u32) = (380, 300);
const NARROW_CHARS: usize = 17;
/// Pixels for the legend: a sample of a line, and [`LEGEND_CHARS`] of its name.
const LEGEND_WIDTH: u32 = 210;
/// A name is clipped to this, which holds every stock method's and most files'.
const LEGEND_CHARS: usize = 22;
/// Pixels per row of the legend: a line of text, with room for a marker.
const LEGEND_ROW: i32 = 23;
/// A line has about this many markers: enough to follow it without colour, too few to hide others.
const MARKERS: usize = 8;
/// The most ticks that plotters puts on an axis, and the pixels of a digit in a wide font.
const MAX_TICKS: usize = 11;
const DIGIT_WIDTH: u32 = 9;
/// The size of text, which plotters draws at about four fifths: a little below the page's own.
pub(super) const FONT: (&str, u32) = ("sans-serif", 17);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// A colour and a marker, by number.
    Marked(usize),
    /// A black reference line.
    Dashed,
    Dotted,
    /// A line that is no method's: from 0, ever lighter and wider.
    Plain(u8),
}

pub(super) struct Curve {
    pub name: String,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
}

pub(super) struct Chart<'a> {
    pub x_label: &'a str,
    pub y_label: &'a str,
    pub lines: Vec<Curve>,
}

impl Chart<'_> {
    pub fn svg(self) -> Result<Markup> {
        self.picture(false)
    }

    /// The same for a page, which shows a narrow twin on a phone. That has its legend below it.
    pub fn for_page(self) -> Result<Markup> {
        let Some(chart) = self.drawable() else { return Ok(Markup::default()) };
        let below = LEGEND_ROW as u32 * chart.lines.len().div_ceil(2) as u32;
        let picture = |size| svg(size, &chart.description(), |canvas| chart.draw(canvas, false));
        let (wide, narrow) =
            (picture((WIDTH, chart.height()))?, picture((NARROW.0, NARROW.1 + below + 12))?);
        Ok(html! { div.wide { (wide) } div.narrow { (narrow) } })
    }

    /// The same with a logarithmic x axis.
    pub fn log_svg(mut self) -> Result<Markup> {
        self.lines
            .iter_mut()
            .flat_map(|line| &mut line.points)
            .for_each(|point| point.0 = point.0.log10());
        self.picture(true)
    }

    fn picture(self, is_log: bool) -> Result<Markup> {
        let Some(chart) = self.drawable() else { return Ok(Markup::default()) };
        svg((WIDTH, chart.height()), &chart.description(), |canvas| chart.draw(canvas, is_log))
    }

    /// The chart with its finite points, if it has any.
    pub fn drawable(mut self) -> Option<Self> {
        self.lines.iter_mut().for_each(|line| {
            line.points.retain(|point| point.0.is_finite() && point.1.is_finite())
        });
        self.lines.retain(|line| !line.points.is_empty());
        (!self.lines.is_empty()).then_some(self)
    }

    pub fn height(&self) -> u32 {
        HEIGHT.max(LEGEND_ROW as u32 * (self.lines.len() as u32 + 1))
    }

    pub fn description(&self) -> String {
        format!("{} against {}", self.y_label, self.x_label)
    }

    /// Draws each name with its marker, and a `sample` that starts at the given place.
    pub fn legend(&self, canvas: &Canvas, sample: impl Fn(Style, (i32, i32)) -> Drawn) -> Drawn {
        for (line, row) in self.lines.iter().zip(1..) {
            let ((x, y), chars) = match is_narrow(canvas) {
                true => (
                    (
                        4 + (row - 1) % 2 * NARROW.0 as i32 / 2,
                        NARROW.1 as i32 - 8 + LEGEND_ROW * ((row + 1) / 2),
                    ),
                    NARROW_CHARS,
                ),
                false => (((WIDTH - LEGEND_WIDTH) as i32, LEGEND_ROW * row), LEGEND_CHARS),
            };
            sample(line.style, (x, y))?;
            if let Style::Marked(series) = line.style {
                mark(canvas, series, (x + 18, y), 5.0)?;
            }
            let name = clipped(&visible(&line.name), chars);
            canvas.draw(&Text::new(name, (x + 44, y - 6), FONT))?;
        }
        Ok(())
    }

    /// The range of one coordinate, with a margin.
    fn range(&self, coordinate: impl Fn(&(f64, f64)) -> f64) -> std::ops::Range<f64> {
        let values = || self.lines.iter().flat_map(|line| &line.points).map(&coordinate);
        let (low, high) =
            (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
        let margin = if high - low > 1e-9 * high.abs() {
            (high - low) * 0.03
        } else {
            (high.abs() * 0.1).max(1.0)
        };
        low - margin..high + margin
    }

    fn draw(&self, canvas: &Canvas, is_log: bool) -> Drawn {
        let mut across = self.range(|point| point.0);
        if is_log && across.end - across.start < 2.0 {
            // Only powers of ten have labels, and an axis needs two.
            across = across.start.floor()..across.end.ceil();
        }
        let area = plot_area(canvas);
        // Long numbers get fewer ticks, so that they do not run into each other.
        let digits = if is_log { 1 } else { tick(&across.end.round()).len() as u32 };
        let x_ticks = area.dim_in_pixel().0 / (DIGIT_WIDTH * (digits + 3));
        let up = self.range(|point| point.1);
        let mut chart = builder(&area, &up).build_cartesian_2d(across, up)?;
        let is_whole =
            self.lines.iter().flat_map(|line| &line.points).all(|point| point.0.fract() == 0.0);
        let x_tick = |value: &f64| match value {
            _ if (is_whole || is_log) && value.fract() != 0.0 => String::new(),
            _ if is_log => tick(&10f64.powf(*value)),
            _ => tick(value),
        };
        chart
            .configure_mesh()
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .label_style(FONT)
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .x_labels(MAX_TICKS.min(x_ticks as usize))
            .x_label_formatter(&x_tick)
            .y_label_formatter(&tick)
            .draw()?;
        for (line, row) in self.lines.iter().zip(1..) {
            let points = line.points.iter().map(|point| chart.backend_coord(point)).collect();
            stroke(canvas, line.style, points, row)?;
        }
        self.legend(canvas, |style, (x, y)| stroke(canvas, style, vec![(x, y), (x + 36, y)], 0))
    }
}

/// The part of `canvas` beside the legend.
pub(super) fn plot_area<'a>(canvas: &Canvas<'a>) -> Canvas<'a> {
    if is_narrow(canvas) {
        canvas.split_vertically(NARROW.1).0
    } else {
        canvas.split_horizontally(WIDTH - LEGEND_WIDTH).0
    }
}

fn is_narrow(canvas: &Canvas) -> bool {
    canvas.dim_in_pixel().0 < WIDTH
}

/// A plot in `area`, with room for its axes' titles beside the widest tick of the y range `up`.
pub(super) fn builder<'a, 'b>(
    area: &'a Canvas<'b>,
    up: &std::ops::Range<f64>,
) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let ticks = RangedCoordf64::from(up.clone()).key_points(MAX_TICKS);
    let widest = ticks.iter().map(|value| tick(value).len() as u32).max().unwrap_or(0);
    let mut builder = ChartBuilder::on(area);
    builder.margin(12).x_label_area_size(48).y_label_area_size(36 + DIGIT_WIDTH * widest.max(4));
    builder
}

/// A value on an axis, without the noise of its last digits.
pub(super) fn tick(value: &f64) -> String {
    amount(format!("{value:.9e}").parse::<f64>().unwrap_or(*value) + 0.0)
}

/// Draws a line. Its markers, if `phase` is not 0, are shifted by it so that equal lines all show.
fn stroke(canvas: &Canvas, style: Style, mut points: Vec<(i32, i32)>, phase: usize) -> Drawn {
    points.dedup();
    if let Style::Plain(shade) = style {
        let grey = RGBColor(85 * shade, 85 * shade, 85 * shade);
        if let [point] = points[..] {
            return canvas.draw(&Circle::new(point, 4, grey.filled()));
        }
        return canvas.draw(&PathElement::new(points, grey.stroke_width(2 + u32::from(shade))));
    }
    let Style::Marked(series) = style else {
        if let [(x, y)] = points[..] {
            points = vec![(x - 30, y), (x + 30, y)];
        }
        let (dash, gap) = if style == Style::Dashed { (9, 5) } else { (2, 3) };
        return canvas.draw(&plotters::element::DashedPathElement::new(
            points,
            dash,
            gap,
            BLACK.stroke_width(2),
        ));
    };
    canvas.draw(&PathElement::new(points.clone(), colour(series).stroke_width(1)))?;
    let every = (points.len() / MARKERS).max(1);
    points
        .into_iter()
        .skip(phase % every)
        .step_by(every)
        .filter(|_| phase > 0)
        .try_for_each(|point| mark(canvas, series, point, 5.0))
}
