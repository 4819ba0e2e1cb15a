//! Grouped bar charts as SVG, as in the paper's Figure 2.

use maud::Markup;
use plotters::prelude::*;

use super::canvas::{Canvas, Drawn, WIDTH, svg};
use super::chart::{Chart, FONT, Style, builder, plot_area, tick};
use super::marker::{colour, mark};
use crate::Result;

/// The share of a group's width that its bars fill. The rest parts it from the next.
const FILL: f64 = 0.84;
/// The top of the axis, as a multiple of the highest bar: room for its marker.
const HEADROOM: f64 = 1.08;

/// Draws a bar for each point of `chart`. Those with the same x form a group.
pub(super) fn bars(chart: Chart) -> Result<Markup> {
    let Some(chart) = chart.drawable() else { return Ok(Markup::default()) };
    svg((WIDTH, chart.height()), &chart.description(), |canvas| draw(&chart, canvas))
}

/// A reference has no colour, so its bar is a shade of grey.
fn fill(style: Style) -> RGBColor {
    match style {
        Style::Marked(series) => colour(series),
        Style::Dashed => RGBColor(175, 175, 175),
        Style::Dotted | Style::Plain(_) => BLACK,
    }
}

fn draw(chart: &Chart, canvas: &Canvas) -> Drawn {
    let points = || chart.lines.iter().flat_map(|line| &line.points);
    let mut groups: Vec<f64> = points().map(|point| point.0).collect();
    groups.sort_by(f64::total_cmp);
    groups.dedup();
    let top =
        points().map(|point| point.1).reduce(f64::max).filter(|&top| top > 0.0).unwrap_or(1.0);
    let (area, up) = (plot_area(canvas), 0.0..top * HEADROOM);
    let mut plot = builder(&area, &up).build_cartesian_2d(-0.5..groups.len() as f64 - 0.5, up)?;
    let group = |at: &f64| {
        groups.get(*at as usize).filter(|_| at.fract() == 0.0).map(tick).unwrap_or_default()
    };
    plot.configure_mesh()
        .disable_x_mesh()
        .x_desc(chart.x_label)
        .y_desc(chart.y_label)
        .label_style(FONT)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .x_labels(groups.len() + 1)
        .x_label_formatter(&group)
        .y_label_formatter(&tick)
        .draw()?;
    let width = FILL / chart.lines.len() as f64;
    for (row, line) in chart.lines.iter().enumerate() {
        for &(x, y) in &line.points {
            let left =
                groups.partition_point(|&other| other < x) as f64 - FILL / 2.0 + row as f64 * width;
            let [from, to] =
                [(left, y), (left + width, 0.0)].map(|corner| plot.backend_coord(&corner));
            canvas.draw(&Rectangle::new([from, (to.0 - 1, to.1)], fill(line.style).filled()))?;
            if let Style::Marked(series) = line.style {
                mark(canvas, series, (from.0.midpoint(to.0), from.1 - 8), 4.0)?;
            }
        }
    }
    chart.legend(canvas, |style, (x, y)| {
        let right = if matches!(style, Style::Marked(_)) { x + 10 } else { x + 24 };
        canvas.draw(&Rectangle::new([(x, y - 6), (right, y + 6)], fill(style).filled()))
    })
}
